//! Who rated what, from any of the layouts that ratings come in.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::{Labels, Matrix, row, sum_entries};
use pprlab_read::edges::matrix_market::{self, MarketMatrix};
use pprlab_read::files::{self, Folder, Opened, without_compression_suffix};
use pprlab_read::look_alikes::{warn_of_lists, warn_of_look_alikes};
use pprlab_read::text::{Content, Format, Kind, Role, Shape, TextTable};
use pprlab_read::{Notes, Source, suspect_ids};

use super::Provenance;
use super::dates::DateFormat;
use super::items::{self, Attributes};
use super::lists::{self, Layout};
use super::times::{TimeColumn, Times};

#[rustfmt::skip]
pub(super) const RATED: Role = Role::new("item", &[
    "movieid", "itemid", "movie", "item", "productid", "filmid", "bookid", "songid", "articleid", "asin", "businessid", "trackid",
    "artistid", "videoid", "gameid", "animeid", "recipeid", "jokeid", "venueid", "isbn", "stockcode", "sku",
]);
#[rustfmt::skip]
pub(super) const USER: Role = Role::new("user", &[
    "userid", "user", "customerid", "uid", "reviewerid", "visitorid", "memberid", "clientid", "username", "sessionid",
]);
pub(super) const RATING: Role = Role::numeric("rating", &["rating", "ratings", "score", "stars", "value", "weight"]);
pub(super) const TIME: Role = Role::new("timestamp", &["timestamp", "time", "date"]);

/// The name of a time column that stands for the order of the rows.
pub const IN_ORDER: &str = "rows";
pub(super) const TIME_ROLE: usize = 3;

const RATINGS_FILES: [&str; 7] =
    ["*.inter", "u.data", "ratings.dat", "ratings.csv", "ratings.tsv", "ratings.parquet", "ratings.txt"];

#[derive(Clone, Debug, Default)]
pub struct RatingsOptions {
    /// The table's format. Its roles are the user, the item, the rating and the timestamp.
    pub format: Format,
    /// A table of titles and genres.
    pub items: Option<PathBuf>,
    /// An item–attribute table for the metadata graph.
    pub metadata: Option<PathBuf>,
    /// Whether the file is a table or [lists](super::lists). It is detected if not given.
    pub layout: Option<Layout>,
    /// A [`DateFormat`], for times that would not be recognised.
    pub time_format: Option<String>,
    /// Whether a matrix has a row for each item.
    pub is_transposed: bool,
    /// Whether the files are a dataset of the manifest, which includes the [translation of ids](super::link_ids).
    pub is_known_dataset: bool,
}

/// A set of ratings. Users and items are numbered in the order of their ids, so the order of a file's rows changes
/// nothing. Only items with a rating exist.
pub struct Ratings {
    pub users: Labels,
    pub items: Labels,
    /// Users × items.
    pub matrix: Matrix,
    /// The earliest time of each entry of the matrix.
    pub first_times: Times,
    /// The users in order of first appearance in the file.
    pub users_in_order: Vec<u32>,
    /// The numbers of users and items, if the file is a matrix that declares them.
    pub shape: Option<[usize; 2]>,
    /// Each item's title, which is empty where it is unknown.
    pub titles: Vec<String>,
    pub genres: Attributes,
    pub metadata: Attributes,
    pub provenance: Provenance,
}

/// One rating. Its time decides which of several ratings of the same user and item counts.
pub struct Rating {
    pub user: u32,
    pub item: u32,
    pub value: f64,
    pub time: Option<f64>,
}

/// Reads the files that accompany the ratings in the MovieLens and RecBole layouts.
fn read_companions(
    ratings: &mut Ratings,
    folder: &mut Folder,
    ratings_file: &str,
    given: &RatingsOptions,
    notes: &mut Notes,
) -> Result<()> {
    // One folder may hold two layouts, so companions go by the name of the ratings file.
    let stem = without_compression_suffix(ratings_file).rsplit_once('.').map_or("", |(stem, _)| stem);
    let [item, kg, link] = ["item", "kg", "link"].map(|ending| format!("{stem}.{ending}"));
    if let (None, Some(entry)) = (&given.items, folder.find(&[&item, "movies.dat", "movies.csv"])?) {
        items::read_titles(ratings, folder.read(&entry)?, notes)?;
    }
    if let (None, Some(facts), Some(links)) = (&given.metadata, folder.find(&[&kg])?, folder.find(&[&link])?) {
        items::read_knowledge_graph(
            ratings,
            folder.read(&facts)?,
            folder.read(&links)?,
            given.is_known_dataset,
            notes,
        )?;
    }
    Ok(())
}

impl Ratings {
    pub fn new(users: &Labels, items: &Labels, mut rows: Vec<Rating>, name: &str, notes: &mut Notes) -> Self {
        let ((users, user_number), (items, item_number)) = (users.sorted(), items.sorted());
        for rating in &mut rows {
            (rating.user, rating.item) = (user_number[rating.user as usize], item_number[rating.item as usize]);
        }
        let (read, timed) = (rows.len(), rows.iter().all(|rating| rating.time.is_some()));
        rows.sort_by_key(|rating| (rating.user, rating.item));
        let earliest = |repeats: &[Rating]| repeats.iter().filter_map(|rating| rating.time).fold(f64::MAX, f64::min);
        let is_repeat = |a: &Rating, b: &Rating| (a.user, a.item) == (b.user, b.item);
        let first_times = match timed {
            true => Ok(rows.chunk_by(is_repeat).map(earliest).collect()),
            false => Err(format!(
                "{name} has no column of times; name one with `timestamp`, or give timestamp = \"{IN_ORDER}\" if its rows are in order"
            )),
        };
        rows.dedup_by(|later, kept| {
            let repeated = is_repeat(later, kept);
            if repeated && (!timed || later.time >= kept.time) {
                (kept.value, kept.time) = (later.value, later.time);
            }
            repeated
        });
        if rows.len() < read {
            let rule = match timed {
                true => "the rating of the latest timestamp counts, and a split by time goes by the earliest",
                false => "the last row counts",
            };
            notes
                .warnings
                .push(format!("{name}: {} repeated rating(s); for each user and item, {rule}", read - rows.len()));
        }
        Self {
            matrix: sum_entries((users.len(), items.len()), rows.iter().map(|r| (r.user, r.item, r.value))),
            first_times,
            users_in_order: user_number,
            shape: None,
            titles: vec![String::new(); items.len()],
            users,
            items,
            genres: Attributes::default(),
            metadata: Attributes::default(),
            provenance: Provenance::named(name),
        }
    }

    /// Reads a ratings file, or a folder or zip archive in a known layout.
    pub fn read(path: &Path, options: &RatingsOptions, notes: &mut Notes) -> Result<Self> {
        let (source, mut folder) = match files::open(path)? {
            Opened::File(source) => (source, None),
            Opened::Folder(mut folder) => {
                let layouts = format!("{} holds none of {}", path.display(), RATINGS_FILES.join(", "));
                let source = match folder.find(&RATINGS_FILES)? {
                    Some(entry) => folder.read(&entry)?,
                    None => folder.read_single_table().map_err(|cause| cause.within(layouts))?,
                };
                (source, Some(folder))
            }
        };
        let ratings_file = files::file_name(&source.name).to_lowercase();
        let mut ratings = Self::from_source(source, options, notes)?;
        if let Some(path) = &options.items {
            items::read_titles(&mut ratings, Source::open(path)?, notes)?;
        }
        if let Some(path) = &options.metadata {
            items::read_attributes(&mut ratings, Source::open(path)?, notes)?;
        }
        if let Some(folder) = &mut folder {
            read_companions(&mut ratings, folder, &ratings_file, options, notes)?;
        }
        Ok(ratings)
    }

    pub fn from_source(source: Source, options: &RatingsOptions, notes: &mut Notes) -> Result<Self> {
        let mut provenance = Provenance::named(files::file_name(&source.name));
        provenance.record(&source);
        if let Some(ratings) = lists::read(&source, &options.format, options.layout, Layout::Table, notes)? {
            return Ok(Self { provenance, ..ratings });
        }
        let content = Content::of(source, notes)?;
        let name = content.origin.name.clone();
        let rows = match matrix_market::has_banner(&content.text) {
            true => Rows::of_matrix(matrix_market::read(content)?, options.is_transposed),
            false if options.is_transposed => {
                return Err(bad_input!("{name} is not a matrix, so it cannot be transposed"));
            }
            false => Rows::of_table(content.into_table()?, options, notes)?,
        };
        Ok(Self { provenance, ..rows.into_ratings(&name, notes)? })
    }

    /// The same data without the items that have fewer than `least` ratings. Users stay, even with no ratings left.
    pub fn without_rare_items(&self, least: usize) -> Result<Self> {
        let mut counts = vec![0; self.items.len()];
        self.matrix.indices().iter().for_each(|&item| counts[item as usize] += 1);
        let kept: Vec<u32> = (0..self.items.len() as u32).filter(|&item| counts[item as usize] >= least).collect();
        if kept.is_empty() {
            return Err(bad_input!("no item has {least} ratings"));
        }
        let new_number = |item: u32| kept.binary_search(&item).ok().map(|position| position as u32);
        let entries = self.matrix.iter().filter_map(|(&value, (user, item))| Some((user, new_number(item)?, value)));
        let of_kept = |times: &Vec<f64>| {
            let with_items = times.iter().zip(self.matrix.indices());
            with_items.filter(|&(_, &item)| new_number(item).is_some()).map(|(&time, _)| time).collect()
        };
        Ok(Self {
            first_times: self.first_times.as_ref().map(of_kept).map_err(String::clone),
            users_in_order: self.users_in_order.clone(),
            shape: None,
            users: self.users.clone(),
            items: kept.iter().map(|&item| self.items.get(item)).collect(),
            matrix: sum_entries((self.users.len(), kept.len()), entries.collect_vec().into_iter()),
            titles: kept.iter().map(|&item| self.titles[item as usize].clone()).collect(),
            genres: self.genres.renumbered(new_number),
            metadata: self.metadata.renumbered(new_number),
            provenance: self.provenance.clone(),
        })
    }

    /// A warning if all ratings are 0 or 1. These are labels, and an unweighted graph makes an edge of a 0 too.
    pub fn warning_of_labels(&self) -> Option<String> {
        let zeros = self.matrix.data().iter().filter(|&&rating| rating == 0.0).count();
        let are_labels = zeros > 0 && self.matrix.data().iter().all(|&rating| rating == 0.0 || rating == 1.0);
        let name = &self.provenance.name;
        are_labels.then(|| {
            format!(
                "{name}: {zeros} row(s) have the label 0; they are links in every graph but `ratings` and `umg-ratings`"
            )
        })
    }

    /// Whether the ratings differ. They do not in a log without ratings, in which each row counts as 1.
    pub fn has_different_values(&self) -> bool {
        self.matrix.data().windows(2).any(|pair| pair[0] != pair[1])
    }

    /// A user's `(item, rating)` pairs, by ascending item.
    pub fn of_user(&self, user: u32) -> impl Iterator<Item = (u32, f64)> + Clone + '_ {
        row(&self.matrix, user)
    }
}

/// Ratings in the order of their file.
#[derive(Default)]
pub(super) struct Rows {
    pub users: Labels,
    pub items: Labels,
    pub rows: Vec<Rating>,
    /// A description of the columns that were read, for the summary.
    pub columns: String,
    /// Why the column of times could not be read. This is an error only for a split by time.
    pub fault_in_times: Option<String>,
    pub shape: Option<[usize; 2]>,
}

impl Rows {
    /// Checks the ids and builds the matrix. `name` is the file's name, for messages.
    pub fn into_ratings(self, name: &str, notes: &mut Notes) -> Result<Ratings> {
        let Self { users, items, rows, columns, fault_in_times, shape } = self;
        if rows.is_empty() {
            return Err(bad_input!("{name} is empty: it has no ratings"));
        }
        [&users, &items].into_iter().for_each(|ids| warn_of_look_alikes(ids, name, notes));
        warn_of_lists(&items, name, notes);
        let by_user = |suspects: &[u32]| rows.iter().filter(|row| suspects.binary_search(&row.user).is_ok()).count();
        let by_item = |suspects: &[u32]| rows.iter().filter(|row| suspects.binary_search(&row.item).is_ok()).count();
        let suspects = [suspect_ids::warnings(users.iter(), by_user), suspect_ids::warnings(items.iter(), by_item)];
        notes.warnings.extend(suspects.iter().flatten().map(|warning| format!("{name}: {warning}")));
        let mut ratings = Ratings { shape, ..Ratings::new(&users, &items, rows, name, notes) };
        if let Some(fault) = fault_in_times {
            ratings.first_times = Err(format!("in {name}, {fault}"));
        }
        let size = format!("{} users, {} items, {} ratings", users.len(), items.len(), ratings.matrix.nnz());
        notes.summaries.push(format!("{name}: {size}; {columns}"));
        Ok(ratings)
    }

    pub fn take_order_as_time(&mut self) {
        self.rows.iter_mut().enumerate().for_each(|(position, rating)| rating.time = Some(position as f64));
        self.columns += "; the rows are in time order";
    }

    fn of_table(content: Content, options: &RatingsOptions, notes: &mut Notes) -> Result<Self> {
        let shape = Shape { roles: &[USER, RATED, RATING, TIME], required: 2, kind: Kind::Ratings };
        let mut format = options.format.clone();
        // If the file has a column named `rows`, the name refers to that column.
        let has_such_a_column = || TextTable::new(content.clone(), &format, shape, &mut Notes::default()).is_ok();
        let is_in_order = format.chosen(TIME_ROLE) == Some(IN_ORDER) && !has_such_a_column();
        if is_in_order {
            format.columns[TIME_ROLE] = Some(Format::NO_COLUMN.into());
        }
        let table = TextTable::new(content, &format, shape, notes)?;
        let implicit = if table.columns[2].is_none() { "no ratings, so each row counts as 1; " } else { "" };
        let mut found = Self { columns: format!("{implicit}{}", table.describe_columns(&[])), ..Self::default() };

        let mut times = TimeColumn::new(options.time_format.as_deref().map(DateFormat::new).transpose()?);
        let mut lines_without_user = Vec::new();
        table.for_each_row(notes, |row| {
            // Shops log guests with an empty user.
            let Ok(user) = row.text(0) else {
                lines_without_user.push(row.line);
                return Ok(());
            };
            let user = found.users.intern(user);
            let item = found.items.intern(row.text(1)?);
            found.rows.push(Rating { user, item, value: row.weight(2)?, time: None });
            row.get(TIME_ROLE).into_iter().for_each(|time| times.push(time, row.line));
            Ok(())
        })?;
        if let Some(first) = lines_without_user.first() {
            let (name, count) = (&table.name, lines_without_user.len());
            if found.rows.is_empty() {
                return Err(bad_input!("{name}: the user is empty in every row"));
            }
            notes
                .warnings
                .push(format!("{name}: {count} row(s) have no user and are left out; the first is line {first}"));
        }
        match times.into_times() {
            _ if is_in_order => found.take_order_as_time(),
            Ok(times) => found.rows.iter_mut().zip(times).for_each(|(rating, time)| rating.time = Some(time)),
            Err(fault) => found.fault_in_times = Some(fault),
        }
        Ok(found)
    }

    fn of_matrix(mut matrix: MarketMatrix, is_transposed: bool) -> Self {
        matrix.unfold();
        let turned = |[row, column]: [usize; 2]| if is_transposed { [column, row] } else { [row, column] };
        let mut found = Self {
            columns: format!("Matrix Market, with a row for each {}", if is_transposed { "item" } else { "user" }),
            shape: Some(turned([matrix.rows, matrix.columns])),
            ..Self::default()
        };
        for (row, column, value) in matrix.entries {
            let [user, item] = turned([row as usize, column as usize]);
            let user = found.users.intern(&(user + 1).to_string());
            let item = found.items.intern(&(item + 1).to_string());
            found.rows.push(Rating { user, item, value, time: None });
        }
        found
    }
}
