//! Result tables: what experiments make and reports show.
//!
//! Rows are gathered in this plain type, which keeps polars out of the numeric code. `frame` hands them to polars
//! for CSV and for reading Parquet.

mod binary;
mod filter;
mod fork;
mod frame;
pub mod matched;
pub mod pairing;
mod parquet;

use std::fmt;

pub use binary::{decode_tables, encode_tables};
pub use filter::Filter;
pub use frame::Column;
pub use parquet::ROW_GROUP;
use pprlab_engine::error::{Error, Result, unknown};
use pprlab_engine::graph::Labels;
use pprlab_engine::metrics::paired::{Test, ValueWithInterval};
use pprlab_engine::trials::RankerRow;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value<'a> {
    Null,
    Int(i64),
    Float(f64),
    Text(&'a str),
}

impl Value<'_> {
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Int(whole) => Some(whole as f64),
            Self::Float(number) => Some(number),
            Self::Null | Self::Text(_) => None,
        }
    }

    /// A setting such as a percentage, written without a decimal point if it has no fraction.
    pub fn setting(number: f64) -> Self {
        if number.fract() == 0.0 && number.abs() < 1e15 { Self::Int(number as i64) } else { Self::Float(number) }
    }
}

/// The form that keys and filters compare, in which 10 and 10.0 are the same.
impl fmt::Display for Value<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Int(whole) => whole.fmt(out),
            Self::Float(number) => number.fmt(out),
            Self::Text(text) => text.fmt(out),
        }
    }
}

impl From<f64> for Value<'_> {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Float(number) } else { Self::Null }
    }
}

impl From<usize> for Value<'_> {
    fn from(count: usize) -> Self {
        Self::Int(count as i64)
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        if text.is_empty() { Self::Null } else { Self::Text(text) }
    }
}

impl<'a> From<&'a String> for Value<'a> {
    fn from(text: &'a String) -> Self {
        text.as_str().into()
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// The value of an estimate and its bounds, as three cells.
pub fn estimate_cells(estimate: ValueWithInterval) -> [Value<'static>; 3] {
    estimate.with_bounds().map(Value::from)
}

/// A test's p-value before and after Holm's correction, as two cells.
pub fn test_cells(test: Test) -> [Value<'static>; 2] {
    [test.p_value.into(), test.p_holm.into()]
}

/// An array of [`Value`]s from anything that converts to one.
#[macro_export]
macro_rules! values {
    ($($value:expr),* $(,)?) => { [$($crate::table::Value::from($value)),*] };
}
pub use values;

/// A cell, with text as an index into the table's strings. The order of the variants is part of the stored format.
#[derive(Clone, Copy, Debug, borsh::BorshSerialize, borsh::BorshDeserialize)]
enum Stored {
    Null,
    Int(i64),
    Float(f64),
    Word(u32),
}

/// The columns of one of an experiment's tables, and how to read them.
#[derive(Clone, Copy)]
pub struct Schema {
    pub name: &'static str,
    /// The columns that identify a row.
    pub keys: &'static [&'static str],
    pub values: &'static [&'static str],
    /// Keys that earlier releases lacked, each with the value that their rows imply. These columns come last, so that
    /// the others keep their places.
    pub later_keys: &'static [(&'static str, &'static str)],
    /// A value column with the columns of its lower and upper bound.
    pub intervals: &'static [[&'static str; 3]],
    /// Columns that differ from run to run, which `--check` passes over.
    pub timed: &'static [&'static str],
    /// Whether the table holds raw rows, which are stored as Parquet and are neither committed nor checked.
    pub raw: bool,
    /// Whether raw rows are meant for other programs, and so are written as plain CSV.
    pub is_exported: bool,
}

impl Schema {
    pub const fn new(name: &'static str, keys: &'static [&'static str], values: &'static [&'static str]) -> Self {
        Self { name, keys, values, later_keys: &[], intervals: &[], timed: &[], raw: false, is_exported: false }
    }

    pub fn all_keys(&self) -> Vec<&'static str> {
        self.keys.iter().copied().chain(self.later_keys.iter().map(|key| key.0)).collect()
    }

    pub fn columns(&self) -> Vec<&'static str> {
        self.keys.iter().chain(self.values).copied().chain(self.later_keys.iter().map(|key| key.0)).collect()
    }

    /// The default value column: the first with an interval, or else the first.
    pub fn usual_value(&self) -> &'static str {
        self.intervals.first().map_or(self.values[0], |interval| interval[0])
    }

    pub fn empty(&self) -> Table {
        Table::new(self.name, self.columns())
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    pub name: String,
    pub columns: Vec<String>,
    cells: Vec<Stored>,
    words: Labels,
}

impl Table {
    pub fn new<S: Into<String>>(name: &str, columns: impl IntoIterator<Item = S>) -> Self {
        let columns = columns.into_iter().map(Into::into).collect();
        Self { name: name.into(), columns, cells: Vec::new(), words: Labels::default() }
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.columns.len().max(1)
    }

    pub fn all_rows(&self) -> Vec<usize> {
        (0..self.len()).collect()
    }

    pub fn has_rows_of(&self, other: &Self) -> bool {
        let same_row =
            |row: usize| (0..self.columns.len()).all(|column| self.get(row, column) == other.get(row, column));
        self.columns == other.columns && self.len() == other.len() && (0..self.len()).all(same_row)
    }

    /// Adds one row, which is the concatenation of `parts`.
    pub fn push(&mut self, parts: &[&[Value]]) {
        let width: usize = parts.iter().map(|part| part.len()).sum();
        assert_eq!(width, self.columns.len(), "a row does not fit table {}", self.name);
        for &value in parts.iter().copied().flatten() {
            let stored = self.store(value);
            self.cells.push(stored);
        }
    }

    /// Adds a row for each ranker in one trial. All have the same values `before` and `after` the ranker's own.
    pub fn push_trial(&mut self, before: &[&[Value]], rows: &[RankerRow], after: &[&[Value]]) {
        let [before, after] = [before, after]
            .map(|parts| parts.iter().copied().flatten().map(|&value| self.store(value)).collect::<Vec<_>>());
        for RankerRow { label, numbers, chosen_seed } in rows {
            assert_eq!(
                before.len() + 2 + numbers.len() + after.len(),
                self.columns.len(),
                "a row does not fit table {}",
                self.name
            );
            let label = self.store((*label).into());
            self.cells.extend_from_slice(&before);
            self.cells.push(label);
            for &number in numbers {
                let stored = self.store(number.into());
                self.cells.push(stored);
            }
            let chosen_seed = self.store(chosen_seed.into());
            self.cells.push(chosen_seed);
            self.cells.extend_from_slice(&after);
        }
    }

    fn store(&mut self, value: Value) -> Stored {
        match value {
            Value::Null => Stored::Null,
            Value::Int(whole) => Stored::Int(whole),
            Value::Float(number) => Stored::Float(number),
            Value::Text(text) => Stored::Word(self.words.intern(text)),
        }
    }

    /// Adds the rows of a table with the same columns.
    pub fn append(&mut self, other: &Self) {
        let words: Vec<u32> = other.words.iter().map(|word| self.words.intern(word)).collect();
        self.cells.extend(other.cells.iter().map(|&cell| match cell {
            Stored::Word(word) => Stored::Word(words[word as usize]),
            cell => cell,
        }));
    }

    /// A copy with exactly these columns. A column that this table lacks gets its `implied` text, or stays empty.
    pub fn with_columns<S: AsRef<str>>(&self, columns: &[String], implied: &[(S, S)]) -> Self {
        let sources: Vec<Option<usize>> = columns.iter().map(|name| self.column(name).ok()).collect();
        let filler = |name: &str| implied.iter().find(|pair| pair.0.as_ref() == name).map(|pair| pair.1.as_ref());
        let mut table = Self::new(&self.name, columns);
        for row in 0..self.len() {
            let value = |(source, name): (&Option<usize>, &String)| match *source {
                Some(column) => self.get(row, column),
                None => filler(name).into(),
            };
            table.push(&[&sources.iter().zip(columns).map(value).collect::<Vec<_>>()]);
        }
        table
    }

    /// The same rows with more columns, each of which has one value throughout.
    pub fn with_constants(&self, columns: &[&str], values: &[Value]) -> Self {
        let mut table = Self::new(&self.name, self.columns.iter().map(String::as_str).chain(columns.iter().copied()));
        let own = Vec::from_iter(0..self.columns.len());
        (0..self.len()).for_each(|row| table.push(&[&self.values(row, &own), values]));
        table
    }

    /// Sets a column to `numbers`, one for each row, skipping each `None`. A missing column is appended first.
    pub fn set_numbers(&mut self, name: &str, numbers: &[Option<f64>]) {
        let column = self.columns.iter().position(|own| own == name).unwrap_or_else(|| {
            *self = self.with_constants(&[name], &[Value::Null]);
            self.columns.len() - 1
        });
        for (row, number) in self.cells.chunks_mut(self.columns.len()).zip(numbers) {
            row[column] = number.map_or(row[column], Stored::Float);
        }
    }

    pub fn set_text(&mut self, row: usize, column: usize, text: &str) {
        self.cells[row * self.columns.len() + column] = Stored::Word(self.words.intern(text));
    }

    pub fn get(&self, row: usize, column: usize) -> Value<'_> {
        match self.cells[row * self.columns.len() + column] {
            Stored::Null => Value::Null,
            Stored::Int(whole) => Value::Int(whole),
            Stored::Float(number) => Value::Float(number),
            Stored::Word(word) => Value::Text(self.words.get(word)),
        }
    }

    pub fn column(&self, name: &str) -> Result<usize> {
        self.columns.iter().position(|column| column == name).ok_or_else(|| {
            let known: Vec<&str> = self.columns.iter().map(String::as_str).collect();
            Error::Input(unknown("column", name, &known)).within(format_args!("table {}", self.name))
        })
    }

    /// A cell as filters compare it; `None` if there is no such column.
    pub fn text(&self, row: usize, column: &str) -> Option<String> {
        Some(self.get(row, self.columns.iter().position(|name| name == column)?).to_string())
    }

    pub fn columns_named<S: AsRef<str>>(&self, names: &[S]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.column(name.as_ref())).collect()
    }

    pub fn values(&self, row: usize, columns: &[usize]) -> Vec<Value<'_>> {
        columns.iter().map(|&column| self.get(row, column)).collect()
    }

    pub fn key(&self, row: usize, columns: &[usize]) -> Vec<String> {
        columns.iter().map(|&column| self.get(row, column).to_string()).collect()
    }

    /// `name=value` for each of these columns.
    pub fn describe(&self, row: usize, columns: &[usize]) -> String {
        let pairs = columns.iter().map(|&column| format!("{}={}", self.columns[column], self.get(row, column)));
        pairs.collect::<Vec<_>>().join(" ")
    }

    pub fn numbers(&self, rows: &[usize], column: usize) -> Vec<f64> {
        rows.iter().filter_map(|&row| self.get(row, column).number()).collect()
    }

    pub fn is_text(&self, column: usize) -> bool {
        (0..self.len()).any(|row| matches!(self.get(row, column), Value::Text(_)))
    }

    /// Keeps twelve significant digits, so that rounding noise does not show up as a change in version control.
    pub fn round(&mut self) {
        for cell in &mut self.cells {
            if let Stored::Float(number) = cell {
                *number = format!("{number:.11e}").parse().unwrap_or(*number);
            }
        }
    }
}

pub fn find_table<'a>(tables: &'a [Table], name: &str) -> Result<&'a Table> {
    tables.iter().find(|table| table.name == name).ok_or_else(|| {
        let known: Vec<&str> = tables.iter().map(|table| table.name.as_str()).collect();
        Error::Input(unknown("table", name, &known))
    })
}
