//! Reading an interaction log or the files of a split. The spec's columns apply only to files like the training file.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_data::splits::{Layout, Log};
use pprlab_data::{Provenance, Ratings, RatingsOptions, lists};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::support::named::Named;
use pprlab_read::text::Format;
use pprlab_read::{Notes, Source, files};
use strum::{IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Part {
    /// The training part, or a whole log.
    Train,
    Valid,
    Test,
    Negatives,
}

/// The layout that a spec can give for one file of a split.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum PartLayout {
    Table,
    Lists,
    /// Negatives without their users, with a line for each user of the test file.
    ByLine,
    /// A matrix with a row for each item.
    Transposed,
}

/// How a user's files are read.
#[derive(Clone, Debug, Default)]
pub struct LogOptions {
    pub format: Format,
    /// The layout of all parts. It is detected if not given.
    pub layout: Option<Layout>,
    /// The layouts that the spec gives for single parts.
    pub part_layouts: Vec<(Part, PartLayout)>,
    pub time_format: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Parts<T> {
    pub train: T,
    pub valid: Option<T>,
    pub test: T,
    pub negatives: Option<T>,
}

/// The logs as they were read. Without a `test`, `train` is a whole log that has yet to be split.
pub struct SplitFiles {
    pub train: Log,
    pub valid: Option<Log>,
    pub test: Option<Log>,
    pub negatives: Option<Log>,
    /// The title of each item that has one, by its id.
    pub titles: HashMap<String, String>,
    pub provenance: Provenance,
}

pub(super) struct Reader<'a> {
    pub reading: &'a LogOptions,
    /// The spec's `min_rating`. Lower ratings do not count as interactions.
    pub lowest: Option<f64>,
    pub provenance: Provenance,
    pub notes: &'a mut Notes,
}

/// The form of the training file, which the other parts are compared with.
struct Training {
    layout: Layout,
    /// The number of fields in a row, if the spec says that the file is a table.
    width: Option<usize>,
    shape: Option<[usize; 2]>,
}

impl LogOptions {
    fn layout_of(&self, part: Part) -> Option<PartLayout> {
        self.part_layouts.iter().find(|(other, _)| *other == part).map(|&(_, layout)| layout)
    }

    fn speaks_of_columns(&self) -> bool {
        self.layout == Some(Layout::Table) || self.format.columns.iter().any(Option::is_some)
    }

    fn without_columns(&self) -> Format {
        Format { columns: Vec::new(), header: None, ..self.format.clone() }
    }

    pub(super) fn options(&self) -> RatingsOptions {
        RatingsOptions {
            format: self.format.clone(),
            layout: self.layout,
            time_format: self.time_format.clone(),
            ..RatingsOptions::default()
        }
    }

    /// The number of fields that most of a file's lines have.
    fn usual_width(&self, source: &Source) -> Option<usize> {
        let counts = lists::widths(source, &self.format)?.into_iter().counts();
        counts.into_iter().max_by_key(|&(width, count)| (count, width)).map(|(width, _)| width)
    }
}

fn advice(part: Part, layout: PartLayout) -> String {
    format!("layout = {{ {} = \"{}\" }}", part.name(), layout.name())
}

impl Reader<'_> {
    fn record(&mut self, source: &Source) {
        if self.provenance.name.is_empty() {
            self.provenance.name = files::file_name(&source.name).into();
        }
        self.provenance.record(source);
    }

    /// Reads one part. `if_even` is the layout to assume if all lines are equally long and no user repeats.
    pub fn read(&mut self, source: Source, part: Part, if_even: Layout) -> Result<(Ratings, Layout)> {
        self.record(&source);
        let own_layout = self.reading.layout_of(part);
        let (layout, format) = match own_layout {
            None => (self.reading.layout, self.reading.format.clone()),
            Some(PartLayout::Lists) => (Some(Layout::Lists), self.reading.without_columns()),
            Some(_) => (Some(Layout::Table), self.reading.format.clone()),
        };
        if let Some(ratings) = lists::read(&source, &format, layout, if_even, self.notes)? {
            return Ok((ratings, Layout::Lists));
        }
        let is_transposed = own_layout == Some(PartLayout::Transposed);
        let mut options = RatingsOptions { layout: Some(Layout::Table), is_transposed, ..self.reading.options() };
        let lists = if part == Part::Train { "layout = \"lists\"".into() } else { advice(part, PartLayout::Lists) };
        options.format.advice_if_ragged = format!("; if each line has a user and then their items, give {lists}");
        Ok((Ratings::from_source(source, &options, self.notes)?, Layout::Table))
    }

    /// Tries to read the file as lists, if the spec's columns describe only the training file and this one differs.
    fn as_lists_unlike(&self, training: &Training, source: &Source, part: Part) -> Option<(Ratings, Notes)> {
        let width = training.width.filter(|_| self.reading.layout_of(part).is_none())?;
        // Negatives are tried at any width, since they are more often lists than a table with one for each user.
        if part != Part::Negatives && self.reading.usual_width(source)? <= width {
            return None;
        }
        let mut notes = Notes::default();
        let ratings = lists::read(source, &self.reading.without_columns(), None, Layout::Lists, &mut notes).ok()??;
        Some((ratings, notes))
    }

    /// Reads the validation or the test part.
    fn read_hidden(&mut self, source: Source, part: Part, training: &Training) -> Result<Ratings> {
        let name = source.name.clone();
        // A held-out table often has one row for each user, so it cannot be told from lists without asking.
        if self.as_lists_unlike(training, &source, part).is_some() {
            self.notes.warnings.push(format!(
                "{name} has more fields than the training file, and is read as a table with the same columns; give {} if \
                 each line has a user and then their items, or {} to confirm",
                advice(part, PartLayout::Lists),
                advice(part, PartLayout::Table)
            ));
        }
        let (ratings, _) = self.read(source, part, training.layout)?;
        match ratings.shape.zip(training.shape) {
            Some(([rows, columns], [users, items])) if [columns, rows] == [users, items] && users != items => {
                Err(bad_input!(
                    "{name} is {rows} × {columns}, and the training matrix is {users} × {items}; mark the one that has a row \
                     for each item, as in {}",
                    advice(part, PartLayout::Transposed)
                ))
            }
            _ => Ok(ratings),
        }
    }

    fn read_negatives(&mut self, source: Source, training: &Training, test: &Ratings) -> Result<Ratings> {
        let (reading, name) = (self.reading, source.name.clone());
        if reading.layout_of(Part::Negatives) == Some(PartLayout::ByLine) {
            self.record(&source);
            return lists::read_by_line(&source, &reading.format, test, self.notes);
        }
        let found = match self.as_lists_unlike(training, &source, Part::Negatives) {
            Some(_) if reading.usual_width(&source) == training.width => {
                return Err(bad_input!(
                    "{name} has one line for each user, as wide as the training file's; give {} if all fields \
                     after the user are negatives, or {} if it has the same columns",
                    advice(Part::Negatives, PartLayout::Lists),
                    advice(Part::Negatives, PartLayout::Table)
                ));
            }
            Some((ratings, notes)) => {
                self.record(&source);
                self.notes.warnings.extend(notes.warnings);
                self.notes.summaries.extend(notes.summaries);
                Ok(ratings)
            }
            None => self.read_negatives_as_told(source.clone(), training),
        };
        let users = test.users.len();
        let has_all_users = |found: &Ratings| test.users.iter().all(|user| found.users.find(user).is_some());
        let has_a_line_for_each =
            || lists::widths(&source, &reading.format).is_some_and(|widths| widths.len() == users && widths[0] > 2);
        if !found.as_ref().is_ok_and(has_all_users) && has_a_line_for_each() {
            return Err(bad_input!(
                "{name} has a line for each of the {users} test users, but each line needs its user first; if the lines \
                 follow the order of the test file, give {}",
                advice(Part::Negatives, PartLayout::ByLine)
            ));
        }
        found
    }

    /// Reads negatives in the spec's layout. A wide table is refused, since only one negative of each line would count.
    fn read_negatives_as_told(&mut self, source: Source, training: &Training) -> Result<Ratings> {
        const WIDEST_USUAL_TABLE: usize = 4;
        let (name, width) = (source.name.clone(), self.reading.usual_width(&source).unwrap_or(0));
        let (ratings, layout) = self.read(source, Part::Negatives, Layout::Lists)?;
        let is_wide = width > training.width.unwrap_or(WIDEST_USUAL_TABLE);
        let has_one_each = ratings.matrix.nnz() == ratings.users.len();
        let is_doubtful = has_one_each || (training.width.is_some() && width > WIDEST_USUAL_TABLE);
        if layout == Layout::Table && is_wide && is_doubtful && self.reading.layout_of(Part::Negatives).is_none() {
            return Err(bad_input!(
                "{name} has {width} fields in a line, of which only one would be a negative; give {} if all fields \
                 after the user are negatives, or else {}",
                advice(Part::Negatives, PartLayout::Lists),
                advice(Part::Negatives, PartLayout::Table)
            ));
        }
        Ok(ratings)
    }

    fn log(&mut self, ratings: &Ratings) -> Result<Log> {
        let name = &ratings.provenance.name;
        let zeros = ratings.matrix.data().iter().filter(|&&rating| rating == 0.0).count();
        if zeros > 0 && self.lowest.is_none() {
            self.notes.warnings.push(format!(
                "{name}: {zeros} pair(s) have the rating 0 and count as interactions; `min_rating` leaves them out"
            ));
        }
        let log = Log::of(ratings, self.lowest.unwrap_or(f64::NEG_INFINITY));
        if log.events.is_empty() {
            return Err(bad_input!("{name} has no rating of at least `min_rating`"));
        }
        Ok(log)
    }

    pub fn whole(mut self, ratings: &Ratings) -> Result<SplitFiles> {
        let train = self.log(ratings)?;
        let provenance = match self.provenance.sha256.is_empty() {
            true => ratings.provenance.clone(),
            false => self.provenance,
        };
        let titled = ratings.items.iter().zip(&ratings.titles).filter(|(_, title)| !title.is_empty());
        let titles = titled.map(|(id, title)| (id.into(), title.clone())).collect();
        Ok(SplitFiles { train, valid: None, test: None, negatives: None, titles, provenance })
    }

    pub fn parts(mut self, sources: Parts<Source>) -> Result<SplitFiles> {
        let width = self.reading.speaks_of_columns().then(|| self.reading.usual_width(&sources.train)).flatten();
        // An ambiguous training file is read as lists, since a table with one row per user would be too little data.
        let (train, layout) = self.read(sources.train, Part::Train, Layout::Lists)?;
        let training = Training { layout, width: width.filter(|_| layout == Layout::Table), shape: train.shape };
        let valid = sources.valid.map(|source| self.read_hidden(source, Part::Valid, &training)).transpose()?;
        let test = self.read_hidden(sources.test, Part::Test, &training)?;
        let negatives = sources.negatives.map(|source| self.read_negatives(source, &training, &test)).transpose()?;
        Ok(SplitFiles {
            train: self.log(&train)?,
            valid: valid.map(|ratings| self.log(&ratings)).transpose()?,
            test: Some(self.log(&test)?),
            negatives: negatives.map(|ratings| Log::of(&ratings, f64::NEG_INFINITY)),
            titles: HashMap::new(),
            provenance: self.provenance,
        })
    }
}
