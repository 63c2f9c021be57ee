//! Values that others printed in their papers, for comparison with ours.
//!
//! They come from the file that the key `printed` names, or from a `recommend` spec itself. Either way they become a
//! [`PrintedTable`], which is joined to the main table as its column `printed`. A value belongs to the spec as it was
//! where the values were given, so a row whose data or settings a later layer changed gets none.

mod closeness;
mod file;

use std::collections::HashMap;

pub use closeness::Closeness;
pub use file::Lookup;
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_output::table::Table;
use serde::{Deserialize, Serialize};

use crate::experiment::claims::Scope;
use crate::spec::{Resolved, parse};

/// The name of both the spec's key and the main table's column.
pub const PRINTED: &str = "printed";

#[derive(Clone, Serialize, Deserialize)]
pub struct PrintedTable {
    /// The file that the values came from, or `None` if they are written in the spec.
    pub file: Option<String>,
    /// The names that identify a row. Each is a key column of the main table, or a setting of the spec.
    pub keys: Vec<String>,
    /// The main table's column that the values are to be compared with.
    pub value_column: String,
    pub rows: Vec<PrintedRow>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PrintedRow {
    /// The row's key cells, normalised by [`comparable`].
    pub key: Vec<String>,
    pub value: f64,
    /// The row's line in its file, or 0 if it is written in a spec.
    pub line: usize,
}

/// Normalises a cell so that equivalent ones are equal, such as `10` and `10.0`, or `UM` and `um`.
pub fn comparable(cell: &str) -> String {
    match cell.trim().replacen(',', ".", 1).parse::<f64>() {
        Ok(number) => number.to_string(),
        Err(_) => cell.trim().to_lowercase(),
    }
}

impl PrintedTable {
    /// Finds the printed row, if any, that belongs to each row of `main`, the main table of a run of `spec`. `scope` says
    /// how `spec` differs from the spec in which the printed values were given.
    pub fn rows_for(&self, main: &Table, keys: &[&str], spec: &Resolved, scope: &Scope) -> Vec<Option<&PrintedRow>> {
        let cell = |row: usize, key: &str| {
            let text = if keys.contains(&key) { main.text(row, key) } else { spec.table.get(key).map(parse::shown) };
            comparable(&text.unwrap_or_default())
        };
        let by_key: HashMap<&[String], &PrintedRow> = self.rows.iter().map(|row| (&row.key[..], row)).collect();
        // A file names the dataset and the algorithm that each value is for. Values written in a spec take those names
        // from the spec, so after an override they would wrongly match the new ones.
        let named = if self.file.is_some() { &self.keys[..] } else { &[] };
        let find = |row: usize| {
            let key = self.keys.iter().map(|key| cell(row, key)).collect_vec();
            let printed = by_key.get(&key[..]).copied();
            printed.filter(|_| scope.keeps_printed(main, row, keys, named))
        };
        (0..main.len()).map(find).collect()
    }

    /// Refuses a file in which one value matches several rows of the whole main table, as it was printed for only one.
    pub fn check_unambiguous(&self, found: &[Option<&PrintedRow>], table: &Table, key_columns: &[&str]) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let mut first_rows = HashMap::new();
        for (row, printed) in found.iter().enumerate() {
            let Some(PrintedRow { line, .. }) = printed else { continue };
            if let Some(earlier) = first_rows.insert(line, row) {
                let differing = key_columns.iter().filter(|key| table.text(row, key) != table.text(earlier, key));
                let columns = differing.map(|key| format!("`{}`", key.trim_start_matches("grid."))).join(" and ");
                return Err(bad_input!(
                    "{file}, line {line}: this value fits several rows of the results; add {columns} to the columns"
                ));
            }
        }
        Ok(())
    }

    /// Refuses a file in which no row matches the spec. `fits(key, value)` says whether the spec has that value.
    pub fn check_some_row_fits(&self, fits: impl Fn(&str, &str) -> bool) -> Result<()> {
        let is_fitting = |row: &PrintedRow| self.keys.iter().zip(&row.key).all(|(key, cell)| fits(key, cell));
        let (Some(file), Some(first)) = (&self.file, self.rows.first()) else { return Ok(()) };
        if self.rows.iter().any(is_fitting) {
            return Ok(());
        }
        let unfitting = self.keys.iter().zip(&first.key).filter(|(key, cell)| !fits(key, cell));
        let cells = unfitting.map(|(key, cell)| format!("{key}={cell}")).join(" ");
        Err(bad_input!("{file}: no row matches a result of this spec; line {} is for {cells}", first.line))
    }
}
