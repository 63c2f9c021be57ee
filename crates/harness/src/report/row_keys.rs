//! Pairing the rows of two runs' tables by their keys.

use std::collections::HashMap;

use pprlab_output::table::Table;

/// A row's value in each key column, as text.
pub type Key = Vec<String>;

/// The key of each row. For a column that the table lacks, `implied` gives the value that all its rows have.
pub fn keys_of(table: &Table, columns: &[String], implied: impl Fn(&str) -> String) -> Vec<Key> {
    let positions: Vec<Option<usize>> = columns.iter().map(|name| table.column(name).ok()).collect();
    let key = |row: usize| {
        let value = |(position, name): (&Option<usize>, &String)| {
            position.map_or_else(|| implied(name), |column| table.get(row, column).to_string())
        };
        positions.iter().zip(columns).map(value).collect()
    };
    (0..table.len()).map(key).collect()
}

/// The position in `earlier` of each of the `later` keys. If a key occurs twice, the last one counts.
pub fn partners(earlier: &[Key], later: &[Key]) -> Vec<Option<usize>> {
    let positions: HashMap<&Key, usize> = earlier.iter().zip(0..).collect();
    later.iter().map(|key| positions.get(key).copied()).collect()
}
