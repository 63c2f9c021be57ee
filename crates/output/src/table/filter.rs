//! Choosing rows by the values that they show.

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use pprlab_engine::error::Result;
use rayon::prelude::*;

use super::{Stored, Table, Value};

/// Conditions on rows: each named column must show one of the listed values.
pub type Filter = Vec<(String, Vec<String>)>;

/// One condition of a filter, resolved to one table's column index and interned strings.
struct Condition {
    column: usize,
    words: Vec<u32>,
    numbers: Vec<f64>,
    allows_null: bool,
}

impl Condition {
    fn accepts(&self, row: &[Stored]) -> bool {
        match row[self.column] {
            Stored::Null => self.allows_null,
            Stored::Int(whole) => self.numbers.contains(&(whole as f64)),
            Stored::Float(number) => self.numbers.contains(&number),
            Stored::Word(word) => self.words.contains(&word),
        }
    }
}

impl Table {
    pub fn matching(&self, filter: &Filter) -> Result<Vec<usize>> {
        let conditions = self.conditions(filter, 0..self.len())?;
        let rows = self.cells.par_chunks(self.columns.len().max(1)).with_min_len(1 << 14).enumerate();
        let kept = rows.filter(|(_, cells)| conditions.iter().all(|condition| condition.accepts(cells)));
        Ok(kept.map(|(row, _)| row).collect())
    }

    /// Splits `rows` by their values in `columns`, in order of first appearance. The values 10 and 10.0 are the same.
    ///
    /// Polars takes twenty times as long, so each grouping of the trials of Figure 5 would add a tenth to the run.
    pub fn group(&self, rows: &[usize], columns: &[usize]) -> Vec<Vec<usize>> {
        let bits = |cell: Stored| match cell {
            Stored::Null => [0, 0],
            Stored::Int(whole) => [1, whole as u64],
            Stored::Float(number) if Value::setting(number) != Value::Float(number) => [1, number as i64 as u64],
            Stored::Float(number) => [2, number.to_bits()],
            Stored::Word(word) => [3, word.into()],
        };
        let mut parts: Vec<Vec<usize>> = Vec::new();
        let mut part_numbers = HashMap::<Vec<[u64; 2]>, usize>::new();
        let mut key = Vec::new();
        for &row in rows {
            key.clear();
            key.extend(columns.iter().map(|&column| bits(self.cells[row * self.columns.len() + column])));
            let number = *part_numbers.entry_ref(&key[..]).or_insert(parts.len());
            match parts.get_mut(number) {
                Some(part) => part.push(row),
                None => parts.push(vec![row]),
            }
        }
        parts
    }

    /// Whether these `rows` have more than one value in the `column`.
    pub fn varies(&self, rows: &[usize], column: usize) -> bool {
        !rows.iter().map(|&row| self.get(row, column)).all_equal()
    }

    /// Like [`Table::matching`], but tests one row per group. `partition` groups the rows by the filter's columns.
    pub fn matching_in(&self, partition: &[Vec<usize>], filter: &Filter) -> Result<Vec<usize>> {
        let conditions = self.conditions(filter, partition.iter().map(|rows| rows[0]))?;
        let width = self.columns.len();
        let is_kept =
            |rows: &&Vec<usize>| conditions.iter().all(|condition| condition.accepts(&self.cells[rows[0] * width..]));
        let mut rows: Vec<usize> = partition.iter().filter(is_kept).flatten().copied().collect();
        rows.sort_unstable();
        Ok(rows)
    }

    /// Resolves a filter. `rows` must include every value that occurs in the filter's columns.
    fn conditions(&self, filter: &Filter, rows: impl Iterator<Item = usize> + Clone) -> Result<Vec<Condition>> {
        filter.iter().map(|(name, allowed)| Ok(self.condition(self.column(name)?, allowed, rows.clone()))).collect()
    }

    fn condition(&self, column: usize, allowed: &[String], rows: impl Iterator<Item = usize>) -> Condition {
        let word_in = |row: usize| match self.cells[row * self.columns.len() + column] {
            Stored::Word(word) => Some(word),
            _ => None,
        };
        let present: HashSet<u32> = rows.filter_map(word_in).dedup().collect();
        let mut words = Vec::new();
        for value in allowed {
            // Case is ignored only if there is no exact match, since `a` and `A` may be two nodes.
            match self.words.find(value).filter(|word| present.contains(word)) {
                Some(word) => words.push(word),
                None => words.extend(present.iter().filter(|&&word| self.words.get(word).eq_ignore_ascii_case(value))),
            }
        }
        Condition {
            column,
            words,
            numbers: allowed.iter().filter_map(|text| text.parse().ok()).collect(),
            allows_null: allowed.iter().any(String::is_empty),
        }
    }
}
