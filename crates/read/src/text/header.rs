//! Finding the header: which row names the columns, and where the data begins.
//!
//! A row is the header only on evidence. Where that is thin the row stays data, and a warning says so.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};

use super::counts::{self, Counts};
use super::dialect::Separator;
use super::names::{Name, are_default_names, column_key, is_missing_marker};
use super::number::looks_numeric;
use super::sample::{Sample, SampleRow};
use super::shape::{Format, Shape, find_key};
use crate::Notes;

const MAX_NAMES: usize = 100;
const MAX_TITLE_ROWS: usize = 10;
/// The fewest data rows against which a first row can be judged to be a header.
const FEWEST_ROWS: usize = 3;

#[derive(Default)]
pub struct Header {
    pub names: Option<Vec<String>>,
    /// Whether the names come from a comment, which may be only a loose description.
    pub in_comment: bool,
    /// The number of records above the data.
    pub skipped: usize,
}

pub struct HeaderDetector<'a> {
    pub sample: &'a Sample<'a>,
    pub format: &'a Format,
    pub shape: Shape<'a>,
}

impl HeaderDetector<'_> {
    pub fn find(&self, notes: &mut Notes) -> Result<Header> {
        let origin = &self.sample.content.origin;
        if self.sample.rows.is_empty() || (self.format.header == Some(false) && !origin.has_records) {
            return Ok(Header::default());
        }
        if origin.has_records {
            return self.header_at(0, notes);
        }
        if let Some(at) = self.candidates().find(|&at| self.is_plainly_header(at)) {
            return self.header_at(at, notes);
        }
        let counts = if self.shape.has_ends() { counts::find(self.sample) } else { Counts::Absent };
        if let Counts::Certain(skipped) = counts {
            self.warn_of_first_row("skipped as a line of counts", false, notes);
            return Ok(Header { skipped, ..Header::default() });
        }
        if let Some(names) = self.names_in_comment() {
            notes.facts.push(format!("{}: a comment names the columns: {}", origin.name, quoted(&names.join(", "))));
            return Ok(Header { names: Some(names), in_comment: true, skipped: 0 });
        }
        if let Some(at) = self.candidates().find(|&at| self.only_titles_above(at) && self.is_unfamiliar_header(at)) {
            return self.header_at(at, notes);
        }
        if self.format.header == Some(true) {
            let fits = |&at: &usize| self.only_titles_above(at) && self.fits_body(at);
            return self.header_at(self.candidates().find(fits).unwrap_or(0), notes);
        }
        if matches!(counts, Counts::Possible) {
            self.warn_of_first_row("read as data, but it could be a line of counts", true, notes);
        } else if self.could_be_header() {
            self.warn_of_first_row("read as data, but it could be a header", true, notes);
        }
        Ok(Header::default())
    }

    fn candidates(&self) -> std::ops::Range<usize> {
        0..self.sample.rows.len().min(MAX_TITLE_ROWS + 1)
    }

    fn row(&self, at: usize) -> &[String] {
        &self.sample.rows[at].fields
    }

    fn warn_of_first_row(&self, decision: &str, is_data: bool, notes: &mut Notes) {
        let SampleRow { line, fields, .. } = &self.sample.rows[0];
        let (place, shown) = (self.sample.content.origin.at(*line), quoted(&fields.join(", ")));
        let otherwise = self.format.advice.switch("header", is_data);
        notes.warnings.push(format!("{place}: {shown} is {decision}; {otherwise} decides otherwise"));
    }

    fn header_at(&self, at: usize, notes: &mut Notes) -> Result<Header> {
        let origin = &self.sample.content.origin;
        for SampleRow { line, fields, .. } in &self.sample.rows[..at] {
            notes.warnings.push(format!("{}: skipped as a title: {}", origin.at(*line), quoted(&fields.join(" "))));
        }
        let mut names = self.row(at).to_vec();
        let remark =
            format!("{}: taken as the header: {}", origin.at(self.sample.rows[at].line), quoted(&names.join(", ")));
        let is_over_index = names[0].is_empty() || self.lacks_name_for_row_names(at);
        let is_sure = is_over_index || (self.is_text_over_numbers(at) && has_known_names(&names));
        if self.format.header.is_some() || origin.has_records || self.has_usual_names(&names) || is_sure {
            notes.facts.push(remark);
        } else if self.shape.has_ends() {
            notes.warnings.push(format!("{remark}; {} keeps it as data", self.format.advice.switch("header", false)));
        } else {
            notes.warnings.push(remark);
        }
        self.check_parts(&names)?;
        if self.lacks_name_for_row_names(at) {
            names.insert(0, String::new());
        }
        Ok(Header { names: Some(names), in_comment: false, skipped: at + 1 })
    }

    /// Checks that either every part file repeats the header, or only the first has one.
    fn check_parts(&self, names: &[String]) -> Result<()> {
        let origin = &self.sample.content.origin;
        let opening = |at: usize| -> Vec<String> {
            let fields = self.sample.separator.split_line(&origin.parts[at].opening);
            fields.iter().map(|field| field.to_string()).collect()
        };
        let (same, other): (Vec<usize>, Vec<usize>) =
            (1..origin.parts.len()).partition(|&at| opening(at).starts_with(names));
        let looks_like_names = |at: usize| {
            let fields = opening(at);
            let below = self.sample.below(1);
            let is_name = |(at, field): (usize, &String)| {
                !field.is_empty()
                    && (names.contains(field) || (!looks_numeric(field) && below.column(at).has_numbers()))
            };
            self.has_usual_names(&fields) || fields.iter().enumerate().any(is_name)
        };
        match other.into_iter().find(|&at| origin.has_records || !same.is_empty() || looks_like_names(at)) {
            Some(at) => Err(bad_input!("{} has other columns than {}", origin.parts[at].name, origin.parts[0].name)),
            None => Ok(()),
        }
    }

    /// Whether a row holds the chosen or usual names of the first two roles, or of the only column. A chosen number is
    /// a position, and says nothing of the header.
    fn has_usual_names(&self, row: &[String]) -> bool {
        let mut found = Vec::new();
        for (at, role) in self.shape.roles.iter().enumerate().take(row.len().min(2)) {
            found.push(match self.format.chosen(at).filter(|chosen| !self.is_position(chosen, row.len())) {
                Some(chosen) => find_key(row, &column_key(chosen), &found),
                None => role.find(row, &found),
            });
        }
        found.iter().all(Option::is_some)
    }

    /// Whether a chosen number is a position. If 0 is chosen too, the numbers are pandas' default column names, unless
    /// the separator is blanks, which pandas never writes.
    fn is_position(&self, chosen: &str, width: usize) -> bool {
        let has_zero = self.format.columns.iter().flatten().any(|chosen| chosen == "0");
        let is_number = |number: usize| number <= width || self.sample.separator == Separator::Blanks;
        chosen.parse().is_ok_and(is_number) && (!has_zero || self.sample.separator == Separator::Blanks)
    }

    /// Whether the rows above `at` can be skipped as titles. A row as wide as the table could be data, so it cannot.
    fn only_titles_above(&self, at: usize) -> bool {
        self.sample.rows[..at].iter().all(|title| !self.sample.rows[at].is_as_wide_as(title))
    }

    fn fits_body(&self, at: usize) -> bool {
        let next = self.sample.rows.get(at + 1);
        let is_as_wide = next.is_none_or(|next| next.is_as_wide_as(&self.sample.rows[at]));
        !self.shape.is_ragged() && is_as_wide && self.row(at).len() >= self.shape.required
    }

    /// Whether the row has usual names, or text above numbers. It needs both to skip a title as wide as the table.
    fn is_plainly_header(&self, at: usize) -> bool {
        let is_named = self.has_usual_names(self.row(at));
        let is_over_numbers = self.is_text_over_numbers(at);
        let only_titles = self.only_titles_above(at) || (at == 1 && is_named && is_over_numbers);
        only_titles && (is_named || (is_over_numbers && self.fits_body(at)))
    }

    fn is_text_over_numbers(&self, at: usize) -> bool {
        let row = self.row(at);
        let below = || self.sample.rows[at + 1..].iter().filter(|other| other.fields != row);
        let numbers_below =
            |column: usize| below().all(|row| row.fields.get(column).is_some_and(|field| looks_numeric(field)));
        below().next().is_some()
            && row.iter().enumerate().any(|(column, field)| is_word(field) && numbers_below(column))
    }

    /// Whether the header is one field short, as R's `write.table` leaves it: the column of row names has no name.
    fn lacks_name_for_row_names(&self, at: usize) -> bool {
        let body = self.sample.below(at + 1);
        let Some(first) = body.rows.first() else { return false };
        if self.shape.is_ragged() || body.width() != self.row(at).len() + 1 || body.column(0).has_repeats() {
            return false;
        }
        let is_quoted = |line: usize| self.sample.text_of_line(line).starts_with('"');
        let is_numbered = body.column(0).is_consecutive() && first.fields[0] == "1";
        let shifted_are_ends = body.column(1).has_repeats() || !body.column(1).has_numbers();
        // In a table about nodes, the row names may be the nodes.
        let is_of_nodes = self.shape.required == 1 && self.row(at).len() > 1 && body.column(1).has_numbers();
        (is_quoted(self.sample.rows[at].line) && is_quoted(first.line))
            || (is_numbered && shifted_are_ends)
            || is_of_nodes
    }

    fn is_unfamiliar_header(&self, at: usize) -> bool {
        let (row, body) = (self.row(at), self.sample.below(at + 1));
        if self.shape.is_ragged() || row.len() < self.shape.required || body.rows.is_empty() {
            return false;
        }
        if self.lacks_name_for_row_names(at) {
            return row.iter().all(|field| is_word(field));
        }
        if body.width() > row.len() || body.width() < self.shape.required {
            return false;
        }
        let is_over_row_index = row.len() > self.shape.required && row[0].is_empty() && !body.column(0).has_repeats();
        let is_numbered = row[0] == "0" && row.iter().all(|field| looks_numeric(field)) && are_default_names(row);
        let is_numbered_over_text =
            is_numbered && (0..row.len().min(2)).any(|column| !body.column(column).has_numbers());
        let parts = &self.sample.content.origin.parts;
        let opens_every_part = at == 0 && parts.len() > 1 && parts.iter().map(|part| &part.opening).all_equal();
        if is_over_row_index || (opens_every_part && (is_numbered || row.iter().all(|field| is_word(field)))) {
            return true;
        }
        let has_names = row.iter().all(|field| is_word(field)) && reads_as_names(row, &body);
        let is_enough = body.rows.len() >= FEWEST_ROWS || row.iter().all(|field| field.len() > 3);
        is_numbered_over_text || (has_names && is_enough && !body.mentions(row))
    }

    /// The last comment above the data, if it is as wide as the rows and has a name that we know.
    fn names_in_comment(&self) -> Option<Vec<String>> {
        let comment = self.sample.content.opening_comments().last().filter(|_| !self.shape.is_ragged())?;
        let width = self.sample.width();
        [self.sample.separator, Separator::Byte(b','), Separator::Byte(b'\t'), Separator::Blanks].into_iter().find_map(
            |separator| {
                let names = separator.split_line(comment).iter().map(|name| name.to_string()).collect_vec();
                let is_known = |name: &String| {
                    let has_role = self.shape.roles.iter().any(|role| role.names.contains(&column_key(name).as_str()));
                    let name = Name::new(name);
                    has_role || name.is_time() || name.is_amount() || name.is_about_nodes()
                };
                // Any sentence splits at blanks, so with that separator the first three words must look like names.
                let is_short_or_known =
                    |name: &String| is_known(name) || name.chars().count() == 1 || name.contains('_');
                let is_prose = names.iter().any(|name| name.ends_with([':', '.', ',']))
                    || (separator == Separator::Blanks && !names.iter().take(3).all(is_short_or_known));
                let fits = names.len() == width && width > 1 && names.iter().all(|name| is_word(name));
                let is_chosen = self.format.chosen(0).is_some() && self.has_usual_names(&names);
                (fits && (is_chosen || (names.iter().any(is_known) && !is_prose))).then_some(names)
            },
        )
    }

    /// Whether the first row is words that never recur as ids, or looks like pandas' default names `0,1,2`.
    fn could_be_header(&self) -> bool {
        let (row, body) = (self.row(0), self.sample.below(1));
        if !self.shape.has_ends() || body.rows.len() < FEWEST_ROWS || row.len() < 2 {
            return false;
        }
        if row.iter().all(|field| is_word(field)) {
            return !body.mentions(row);
        }
        let is_numbered = self.sample.separator != Separator::Blanks && row[0] == "0" && are_default_names(row);
        let only_decimals_below = row.len() > 2 && body.column(2).0.iter().all(|value| value.contains('.'));
        is_numbered && (only_decimals_below || !body.mentions(&row[..1]))
    }
}

fn is_word(field: &str) -> bool {
    field.chars().any(char::is_alphabetic) && !looks_numeric(field) && !is_missing_marker(field)
}

/// Whether a row has a pair of names such as `from` and `to`, or two usual names of nodes or times.
fn has_known_names(row: &[String]) -> bool {
    // Real tables name their ends early, and a matrix may have thousands of columns to pair.
    let names = row.iter().take(MAX_NAMES).filter(|name| name.len() > 1).map(|name| Name::new(name)).collect_vec();
    let has_pair = names.iter().tuple_combinations().any(|(a, b)| a.pairs_with(b));
    has_pair || names.iter().filter(|name| name.is_about_nodes() || name.is_time()).count() >= 2
}

/// Whether a row of words is more like names of columns than like the ids below it.
fn reads_as_names(row: &[String], body: &Sample) -> bool {
    let [first, second, ..] = row else { return false };
    // Single letters are the ids of many small graphs.
    if first.chars().count() == 1 && second.chars().count() == 1 {
        let has_long_ids = body.column(0).0.iter().all(|id| id.chars().count() > 1);
        return has_long_ids && matches!((first.as_str(), second.as_str()), ("u", "v") | ("i", "j"));
    }
    let names = row.iter().map(|name| Name::new(name)).collect_vec();
    let (left, right) = (body.column(0), body.column(1));
    // `user_7` is an id among ids such as `user_8`, whatever words it is made of.
    let is_like_ids = |name: &Name| {
        let is_alike = |id: &&str| {
            Name::new(id).stem() == name.stem() || (name.is_about_nodes() && Name::new(id).is_about_nodes())
        };
        2 * left.0.iter().chain(&right.0).filter(|id| is_alike(id)).count() >= left.0.len()
    };
    let stand_out = (0..row.len()).filter(|&at| stands_out(&row[at], &body.column(at).0)).count();
    let has_digits = row.iter().any(|name| name.contains(|c: char| c.is_ascii_digit()));
    (has_known_names(row) && !names[..2].iter().all(is_like_ids) && !(has_digits && names[..2].iter().any(is_like_ids)))
        || (stand_out >= 2 && body.rows.len() > FEWEST_ROWS)
}

/// Whether all the `ids` have a trait that `name` lacks, or the other way round.
fn stands_out(name: &str, ids: &[&str]) -> bool {
    let traits: [fn(&str) -> bool; 5] = [
        |text| text.contains(|c: char| c.is_ascii_digit()),
        |text| text.contains(char::is_lowercase),
        |text| text.starts_with(char::is_uppercase),
        |text| text.contains(['.', '/', '@', ':']),
        |text| text.contains([' ', '_']),
    ];
    traits.iter().any(|has| ids.iter().all(|id| has(id) != has(name)))
}
