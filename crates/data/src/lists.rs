//! Files with a user and then all their items on each line, and telling them from tables.
//!
//! In a table a user has many rows, and all rows are equally long. So a file is read as lists only if no user appears
//! twice, and its lines differ in length or no other reading makes sense.

use std::borrow::Cow;
use std::ops::ControlFlow;

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_read::text::{Format, RaggedText, column_key, is_date};
use pprlab_read::{Notes, Source};
use strum::{IntoStaticStr, VariantArray};

use crate::Ratings;
use crate::ratings::{IN_ORDER, RATED, RATING, Rating, Rows, TIME, TIME_ROLE, USER};

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Layout {
    /// A user, an item and perhaps more on each row.
    Table,
    /// A user and then all their items.
    Lists,
}

/// A file is a table if this share of its lines have one length, so that a few broken rows are reported as errors.
const COMMONEST_WIDTH_OF_A_TABLE: f64 = 0.9;

/// How many fields of a line are checked for the column names, dates and fractions that indicate a table.
const MOST_NAMES: usize = 8;

/// The user in a line's first field. Neural Collaborative Filtering's files of negatives have `(user,test item)` there.
fn user_in(field: &str) -> &str {
    let pair = field.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).and_then(|pair| pair.split_once(','));
    pair.map_or(field, |(user, _)| user.trim())
}

/// The whole numbers of a field that lists them, as in `[3, 14]` or `3 14`.
fn numbers_in(field: &str) -> Option<Vec<&str>> {
    const MARKS: [char; 6] = [' ', ',', ';', '|', '[', ']'];
    let parts = field.contains(MARKS).then(|| field.split(MARKS).filter(|part| !part.is_empty()).collect_vec())?;
    parts.iter().all(|part| part.bytes().all(|byte| byte.is_ascii_digit())).then_some(parts)
}

#[derive(Default)]
struct Lines {
    found: Rows,
    /// How many items each line has.
    lengths: Vec<usize>,
    has_header: bool,
    /// Whether some field held a whole list.
    has_packed_lists: bool,
}

impl Lines {
    fn add(&mut self, fields: &[Cow<str>]) {
        let user = self.found.users.intern(user_in(&fields[0]));
        let before = self.found.rows.len();
        let Rows { items, rows, .. } = &mut self.found;
        let mut add = |item: &str| rows.push(Rating { user, item: items.intern(item), value: 1.0, time: None });
        match fields {
            [_, only] if let Some(numbers) = numbers_in(only) => {
                self.has_packed_lists = true;
                numbers.into_iter().for_each(add);
            }
            _ => fields[1..].iter().filter(|field| !field.is_empty()).for_each(|field| add(field)),
        }
        self.lengths.push(self.found.rows.len() - before);
    }

    /// The layout of lines whose users all differ. `if_even` is the layout of equally long lines of several items.
    fn layout(&self, if_even: Layout) -> Layout {
        let commonest = self.lengths.iter().counts().into_values().max().unwrap_or(0);
        let is_ragged = (commonest as f64) < COMMONEST_WIDTH_OF_A_TABLE * self.lengths.len() as f64;
        match () {
            () if is_ragged || self.has_packed_lists => Layout::Lists,
            () if self.has_header || self.lengths.iter().all(|&length| length <= 1) => Layout::Table,
            () => if_even,
        }
    }
}

/// Reads the file as lists if `given` says so or they are detected, and otherwise returns `None`.
pub fn read(
    source: &Source,
    format: &Format,
    given: Option<Layout>,
    if_even: Layout,
    notes: &mut Notes,
) -> Result<Option<Ratings>> {
    let is_given = given == Some(Layout::Lists);
    let is_in_order = format.chosen(TIME_ROLE) == Some(IN_ORDER);
    let names_columns = format.columns.iter().flatten().count() > usize::from(is_in_order);
    if is_given && names_columns {
        return Err(bad_input!("lists have no columns to choose; leave out the column keys or `layout`"));
    }
    // JSON, Matrix Market and Parquet never hold such lines, and can be large.
    let is_other_format = ["{", "[", "%%", "PAR1"].iter().any(|start| source.bytes.starts_with(start.as_bytes()));
    if given == Some(Layout::Table) || names_columns || (is_other_format && !is_given) {
        return Ok(None);
    }
    let (mut lines, mut own_notes) = (Lines::default(), Notes::default());
    let visit = |_, fields: &[Cow<str>]| {
        let is_first = lines.lengths.is_empty() && !lines.has_header;
        let is_name =
            |field: &Cow<str>| [USER, RATED, RATING, TIME].iter().any(|role| role.names.contains(&&*column_key(field)));
        if is_first && format.header.unwrap_or_else(|| fields.iter().take(MOST_NAMES).any(is_name)) {
            lines.has_header = true;
            return if fields.len() > 2 && !is_given { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        }
        lines.add(fields);
        let is_repeat = lines.found.users.len() < lines.lengths.len();
        let is_no_id =
            |field: &Cow<str>| field.contains(['.', ':', '-']) && (is_date(field) || field.parse::<f64>().is_ok());
        if (is_repeat || fields.iter().take(MOST_NAMES).any(is_no_id)) && !is_given {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let text = RaggedText::open_lists(source.clone(), format.delimiter.as_deref(), &mut own_notes);
    match text.and_then(|text| text.for_each_row(&mut own_notes, visit)) {
        Err(error) if is_given => return Err(error),
        Ok(ControlFlow::Continue(())) if is_given || lines.layout(if_even) == Layout::Lists => {}
        // The table reader gives better errors, so any other file is left to it.
        _ => return Ok(None),
    }
    if lines.found.users.find("").is_some() {
        return Err(bad_input!("{}: a line has items and no user", source.name));
    }
    notes.warnings.extend(own_notes.warnings);
    // Lines of only two lengths could also be a short table with a broken row.
    if !is_given && !lines.has_packed_lists && lines.lengths.iter().unique().count() == 2 {
        let name = &source.name;
        notes
            .warnings
            .push(format!("{name}: its lines differ in length, so each is read as a user and then their items"));
    }
    let mut found = Rows { columns: "a user and then their items on each line".into(), ..lines.found };
    if is_in_order {
        found.take_order_as_time();
    }
    found.into_ratings(&source.name, notes).map(Some)
}

/// The number of fields in each line, if the file is text that has such lines.
pub fn widths(source: &Source, format: &Format) -> Option<Vec<usize>> {
    let (mut widths, notes) = (Vec::new(), &mut Notes::default());
    let text = RaggedText::open_lists(source.clone(), format.delimiter.as_deref(), notes).ok()?;
    let count = |_, fields: &[Cow<str>]| {
        widths.push(fields.len());
        ControlFlow::Continue(())
    };
    text.for_each_row(notes, count).ok().map(|_| widths)
}

/// Reads lines of items without users. The nth line belongs to the nth user of the `test` file.
pub fn read_by_line(source: &Source, format: &Format, test: &Ratings, notes: &mut Notes) -> Result<Ratings> {
    let text = RaggedText::open_lists(source.clone(), format.delimiter.as_deref(), notes)?;
    let (rows, users) = (text.rows(notes)?, &test.users_in_order);
    if rows.len() != users.len() {
        let (name, lines) = (&source.name, rows.len());
        return Err(bad_input!(
            "{name} has {lines} lines, which cannot be matched to the test file's {} users",
            users.len()
        ));
    }
    let mut lines = Lines::default();
    for (row, &user) in rows.iter().zip(users) {
        lines.add(&[&[test.users.get(user).into()], &row.fields[..]].concat());
    }
    let found = Rows { columns: "the items of one test user on each line".into(), ..lines.found };
    found.into_ratings(&source.name, notes)
}
