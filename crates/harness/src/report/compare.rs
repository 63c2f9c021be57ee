//! The differences between two runs, for `--check` and `pprlab diff`.

use std::iter::repeat;

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::{Table, Value, find_table};

use super::prose::WordsAndNumbers;
use super::row_keys::{Key, keys_of, partners};
use super::status::{depends_on_the_clock, ran_out_of_time};
use super::{Document, Results, TableInfo, figures_and_single_tables};

#[derive(Clone, Copy)]
pub struct Tolerance {
    pub relative: f64,
    pub absolute: f64,
}

impl Tolerance {
    /// The tolerance of `--check`, which allows for rounding on another processor and for the solvers' error bound.
    pub const CHECK: Self = Self { relative: 1e-6, absolute: 1e-9 };

    pub(super) fn accepts_numbers(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.absolute + self.relative * a.abs().max(b.abs())
    }

    fn accepts(&self, a: Value, b: Value) -> bool {
        a.number().zip(b.number()).map_or(a == b, |(a, b)| self.accepts_numbers(a, b))
    }
}

/// Releases up to c5ec447 did not write this table.
const POOLED: &str = "pooled";

/// These columns repeat numbers from other tables in a sentence.
const SENTENCES: [&str; 2] = ["evidence", "finding"];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Two stored runs, of which neither is trusted more.
    Diff,
    /// A fresh run against a stored one. Only the fresh run decides what is skipped. A partial one omits some cells.
    Check { is_partial: bool },
}

pub struct Comparison {
    pub tolerance: Tolerance,
    pub differences: Vec<String>,
    /// The number of values compared.
    pub compared: usize,
    /// The number of rows skipped, because they depend on timing or lie outside a partial run.
    pub skipped: usize,
    /// Remarks that do not count as differences.
    pub notes: Vec<String>,
    purpose: Purpose,
    /// Whether the old run must have the same columns and sentences.
    is_word_for_word: bool,
    /// Whether a method that ran here may have run out of time on another machine.
    has_time_budget: bool,
}

/// The table name and row number of each row whose method ran out of time.
fn out_of_time(results: &Results) -> Vec<(&str, usize)> {
    let mut rows = Vec::new();
    for (info, table) in results.record.tables.iter().zip(&results.tables).filter(|(info, _)| !info.raw) {
        rows.extend((0..table.len()).filter(|&row| ran_out_of_time(table, row)).map(|row| (info.name.as_str(), row)));
    }
    rows
}

/// Compares all stored tables except raw ones, ignoring measured times. Tables computed across cells, such as the
/// verdicts, are compared only if both runs computed them from the same rows.
pub fn compare(
    old: &Results,
    new: &Results,
    names: [&str; 2],
    tolerance: Tolerance,
    purpose: Purpose,
) -> Result<Comparison> {
    let has_budget = |table: &serde_json::Value| !table["time_budget"].is_null();
    let mut comparison = Comparison {
        tolerance,
        differences: Vec::new(),
        compared: 0,
        skipped: 0,
        notes: Vec::new(),
        purpose,
        is_word_for_word: purpose != Purpose::Diff && old.record.is_worded_like(&new.record),
        has_time_budget: has_budget(&new.record.spec) || has_budget(&new.record.spec["grid"]),
    };
    let has_other_rows =
        comparison.is_partial() || (comparison.has_time_budget && out_of_time(old) != out_of_time(new));
    let is_passed_over = |name: &str| {
        // The old run's description of a table is used only if the new run lacks that table.
        let info = new.record.tables.iter().chain(&old.record.tables).find(|info| info.name == name);
        let came_later = |results: &Results| name == POOLED && results.record.observations.is_none();
        came_later(old) || came_later(new) || info.is_some_and(|info| info.raw || (has_other_rows && info.across_cells))
    };
    let is_compared = |info: &&TableInfo| !is_passed_over(&info.name);
    comparison.skipped += old.tables.iter().filter(|table| is_passed_over(&table.name)).map(Table::len).sum::<usize>();
    for (ours, theirs, name) in [(old, new, names[0]), (new, old, names[1])] {
        let alone = ours
            .record
            .tables
            .iter()
            .filter(is_compared)
            .filter(|info| find_table(&theirs.tables, &info.name).is_err());
        comparison.differences.extend(alone.map(|info| format!("{}: only in {name}", info.file())));
    }
    for info in new.record.tables.iter().filter(is_compared) {
        let Some(old_info) = old.record.tables.iter().find(|other| other.name == info.name) else { continue };
        // Either side may come from the later release, which has more keys.
        let keyed = if old_info.implied.len() > info.implied.len() { old_info } else { info };
        let info = TableInfo { keys: keyed.keys.clone(), implied: keyed.implied.clone(), ..info.clone() };
        let (old, new) = (find_table(&old.tables, &info.name)?, find_table(&new.tables, &info.name)?);
        comparison.add_missing_columns(&info, [old, new], names);
        comparison.add_table(&info, [old, new], names);
    }
    if comparison.compared == 0 && comparison.differences.is_empty() {
        comparison.differences.push("every row was skipped, so nothing was compared".into());
    }
    if purpose != Purpose::Diff && !comparison.is_word_for_word {
        let note = "the stored run is worded by another release, so its findings, Markdown and LaTeX are compared by their numbers";
        comparison.notes.push(note.into());
    }
    Ok(comparison)
}

/// Whether the line is a row of a Markdown or LaTeX table and contains a non-integer number.
fn is_row_of_numbers(line: &str) -> bool {
    let is_row = line.starts_with('|') || line.contains(" & ");
    is_row && WordsAndNumbers::new(line).numbers.iter().any(|number| number.fract() != 0.0)
}

/// Names a row by its key, leaving out the columns that have their implied value.
fn name_row(key: &Key, info: &TableInfo) -> String {
    let pairs = info.keys.iter().cloned().zip(key.iter().cloned()).filter(|pair| !info.implied.contains(pair));
    pairs.map(|(column, value)| format!("{column}={value}")).join(" ")
}

impl Comparison {
    fn is_partial(&self) -> bool {
        self.purpose == Purpose::Check { is_partial: true }
    }

    /// Checks a stored document against the stored tables, since a fresh run has other timings and may lack cells.
    pub fn add_document(&mut self, document: &Document, text: Option<&str>, stored: &Results) {
        let file = document.file;
        let Some(text) = text else {
            let list = if self.is_word_for_word { &mut self.differences } else { &mut self.notes };
            return list.push(format!("{file}: it is missing from the stored run"));
        };
        let difference_from = |render: fn(&Results) -> Result<String>| match render(stored) {
            Ok(expected) => self.first_difference(text, &expected),
            Err(cause) => Some(format!("the stored tables cannot render it: {cause}")),
        };
        let difference = match (difference_from(document.render), document.render_as_before) {
            // `pprlab plot` may have rewritten an old run's file in the current form, so the old form is tried second.
            (Some(_), Some(as_before)) if !self.is_word_for_word => difference_from(as_before),
            (difference, _) => difference,
        };
        self.compared += text.lines().filter(|line| self.is_compared(line)).count();
        self.differences.extend(difference.map(|difference| format!("{file}: {difference}")));
    }

    /// Checks the stored SVG figures and single LaTeX tables against the stored tables, unless their wording is old.
    pub fn add_drawn_files(&mut self, stored: &Results, read: impl Fn(&str) -> Option<String>) {
        if !self.is_word_for_word {
            return;
        }
        // A rendering error is ignored here, because it also affects the documents, where it is reported.
        for (file, expected) in figures_and_single_tables(stored).unwrap_or_default() {
            if read(&file).is_some_and(|text| !text.lines().eq(expected.lines())) {
                self.differences.push(format!("{file}: it is not what the stored tables give"));
            }
        }
    }

    /// Another release may word titles and headings differently, so then only rows of numbers are compared.
    fn is_compared(&self, line: &str) -> bool {
        self.is_word_for_word || is_row_of_numbers(line)
    }

    fn first_difference(&self, text: &str, expected: &str) -> Option<String> {
        let is_same = |(line, wanted): &(&str, &str)| match self.is_word_for_word {
            true => line == wanted,
            false => WordsAndNumbers::new(line).has_numbers_of(&WordsAndNumbers::new(wanted), self.tolerance),
        };
        let is_compared = |line: &&str| self.is_compared(line);
        let lines = text.lines().filter(is_compared).zip_longest(expected.lines().filter(is_compared));
        let (line, wanted) = lines.map(|pair| pair.or("", "")).find(|pair| !is_same(pair))?;
        let [line, wanted] = [line, wanted].map(|text| text.split_whitespace().join(" "));
        Some(format!("it has `{line}`, where the stored tables give `{wanted}`"))
    }

    /// Reports columns that only one run has. An old release may lack new ones, but never the first value column.
    fn add_missing_columns(&mut self, info: &TableInfo, [old, new]: [&Table; 2], names: [&str; 2]) {
        let is_implied = |column: &String| info.implied(column).is_some();
        let first_value = new.columns.iter().find(|column| !info.keys.contains(column));
        let is_needed = |column: &&String| {
            let is_key = info.keys.contains(column) && !is_implied(column);
            self.is_word_for_word || is_key || Some(*column) == first_value
        };
        let lost = old.columns.iter().filter(|column| new.column(column).is_err() && !is_implied(column));
        let lacking = new.columns.iter().filter(|column| old.column(column).is_err()).filter(is_needed);
        let alone = lost.zip(repeat(names[0])).chain(lacking.zip(repeat(names[1])));
        let found = alone.map(|(column, name)| format!("{}: column {column} is only in {name}", info.file()));
        self.differences.extend(found.collect_vec());
    }

    fn accepts(&self, column: &str, was: Value, is: Value) -> bool {
        if !SENTENCES.contains(&column) {
            return self.tolerance.accepts(was, is);
        }
        let [was, is] = [was, is].map(|value| WordsAndNumbers::new(&value.to_string()));
        match was.words == is.words {
            true => was.has_numbers_of(&is, self.tolerance),
            false => !self.is_word_for_word,
        }
    }

    fn add_table(&mut self, info: &TableInfo, [old, new]: [&Table; 2], names: [&str; 2]) {
        let file = info.file();
        let has_keys =
            |table: &Table| info.keys.iter().all(|key| table.columns.contains(key) || info.implied(key).is_some());
        if !has_keys(old) || !has_keys(new) {
            return;
        }
        let [old_keys, new_keys] =
            [old, new].map(|table| keys_of(table, &info.keys, |key| info.implied(key).unwrap_or_default().into()));
        // In a diff, the sentences would only repeat the differences in the other tables.
        let is_repetition = |name: &str| self.purpose == Purpose::Diff && SENTENCES.contains(&name);
        let is_compared =
            |name: &&String| !info.keys.contains(name) && !info.timed.contains(name) && !is_repetition(name);
        let shared = new
            .columns
            .iter()
            .filter(is_compared)
            .filter_map(|name| Some((name, old.column(name).ok()?, new.column(name).ok()?)));
        let shared: Vec<_> = shared.collect();
        // If several rows have the same key, only the last can be matched.
        let mut is_unmatched =
            partners(&old_keys, &old_keys).into_iter().zip(0..).map(|(last, row)| last == Some(row)).collect_vec();
        for (key, _) in old_keys.iter().zip(&is_unmatched).filter(|(_, is_last)| !**is_last) {
            self.differences.push(format!("{file}: {}: twice in {}", name_row(key, info), names[0]));
        }
        for (row, partner) in partners(&old_keys, &new_keys).into_iter().enumerate() {
            let cell = || name_row(&new_keys[row], info);
            let Some(old_row) = partner.filter(|&old_row| std::mem::take(&mut is_unmatched[old_row])) else {
                self.differences.push(format!("{file}: {}: only in {}", cell(), names[1]));
                continue;
            };
            if depends_on_the_clock(new, row) || (self.purpose == Purpose::Diff && depends_on_the_clock(old, old_row)) {
                self.skipped += 1;
                continue;
            }
            // A slower machine may have left this row empty, but any value that it has must be right.
            let may_be_empty = self.has_time_budget && ran_out_of_time(old, old_row);
            self.skipped += usize::from(may_be_empty);
            for &(name, old_column, new_column) in &shared {
                let [was, is] = [old.get(old_row, old_column), new.get(row, new_column)];
                if may_be_empty && (was == Value::Null || name == "status") {
                    continue;
                }
                self.compared += 1;
                if !self.accepts(name, was, is) {
                    let [was, is] =
                        [was, is].map(|value| if value == Value::Null { "empty".into() } else { value.to_string() });
                    self.differences.push(format!(
                        "{file}: {}: {name} is {was} in {}, {is} in {}",
                        cell(),
                        names[0],
                        names[1]
                    ));
                }
            }
        }
        let mut left_over: Vec<usize> = (0..old.len()).filter(|&row| is_unmatched[row]).collect();
        if self.is_partial() {
            self.skipped += std::mem::take(&mut left_over).len();
        }
        let only_old = |row: usize| format!("{file}: {}: only in {}", name_row(&old_keys[row], info), names[0]);
        self.differences.extend(left_over.into_iter().map(only_old));
    }
}
