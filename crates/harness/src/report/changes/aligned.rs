//! Pairing the rows of a later run with those of an earlier one by key, allowing for values that the spec changed.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::{Filter, Table, Value, find_table};

use crate::report::observations::ALGORITHM;
use crate::report::row_keys::{Key, keys_of, partners};
use crate::report::{Results, TableInfo};

/// The values of these columns mean different things, so a new one is never paired with an old one.
const NEVER_MOVED: [&str; 4] = ["criterion", "measure", "metric", "against"];

/// Two tables with the same rows and columns. A changed key reads `0.15 → 0.3` in both.
pub struct Aligned {
    /// The earlier run's values. The measured columns are empty where that run has no such row.
    pub before: Table,
    pub after: Table,
}

struct Side<'a> {
    results: &'a Results,
    info: &'a TableInfo,
    table: &'a Table,
}

impl<'a> Side<'a> {
    fn of(results: &'a Results, name: &str) -> Option<Self> {
        let info = results.record.tables.iter().find(|info| info.name == name && !info.raw)?;
        Some(Self { results, info, table: find_table(&results.tables, name).ok()? })
    }

    /// The key of each row. A key that this run did not sweep takes the value that `other` implies, or else its spec's.
    fn keys(&self, columns: &[String], other: &Self) -> Vec<Key> {
        keys_of(self.table, columns, |key| {
            match (other.info.implied(key), &self.results.record.spec[key.trim_start_matches("grid.")]) {
                (Some(implied), _) if !implied.is_empty() => implied.into(),
                (_, serde_json::Value::Null) => "default".into(),
                (_, serde_json::Value::String(word)) => word.to_lowercase(),
                (_, value) => value.as_f64().map_or_else(|| value.to_string(), |number| number.to_string()),
            }
        })
    }
}

/// Maps each value of a key column that only the `later` run has to the `earlier` value that it replaces.
///
/// A method replaces one with the same ranker, and a number replaces the nearest number. Other new values replace the
/// removed values in order, or else the only earlier value.
fn moves(column: &str, earlier: &[&String], later: &[&String]) -> HashMap<String, String> {
    let gone = earlier.iter().filter(|value| !later.contains(value)).collect_vec();
    let ranker = |label: &str| label.split(' ').next().map(str::to_owned);
    let number = |text: &str| text.parse::<f64>().ok();
    let origin = |order: usize, value: &str| {
        let distance = |other: &str| Some((number(other)? - number(value)?).abs());
        let numbers = earlier.iter().filter_map(|other| Some((distance(other)?, other)));
        match numbers.min_by(|a, b| a.0.total_cmp(&b.0)) {
            _ if NEVER_MOVED.contains(&column) => None,
            _ if column == ALGORITHM => {
                gone.iter().copied().chain(earlier).find(|other| ranker(other) == ranker(value))
            }
            Some((_, nearest)) => Some(nearest),
            None => gone.get(order).copied().or(earlier.iter().exactly_one().ok()),
        }
    };
    let added = later.iter().filter(|value| !earlier.contains(value)).enumerate();
    added.filter_map(|(order, &value)| Some((value.clone(), origin(order, value)?.to_string()))).collect()
}

impl Aligned {
    /// Aligns the rows of `new` that pass the filter. The column `along`, a curve's x axis, keeps each run's own
    /// number. Returns `None` unless both runs have the table and its `measured` columns.
    pub fn new(
        [old, new]: [&Results; 2],
        name: &str,
        filter: &Filter,
        measured: &[&str],
        along: Option<&str>,
    ) -> Result<Option<Self>> {
        let Some((old, new)) = Side::of(old, name).zip(Side::of(new, name)) else { return Ok(None) };
        if old.table.columns_named(measured).is_err() || measured.is_empty() {
            return Ok(None);
        }
        let keys = new.info.keys.iter().chain(&old.info.keys).unique().cloned().collect_vec();
        let (old_keys, new_keys) = (old.keys(&keys, &new), new.keys(&keys, &old));
        let moves_in = |at: usize| {
            let [earlier, later] =
                [&old_keys, &new_keys].map(|all| all.iter().map(|key| &key[at]).unique().collect_vec());
            moves(&keys[at], &earlier, &later)
        };
        let moves = (0..keys.len()).map(moves_in).collect_vec();
        let put_back = |key: &Key| {
            key.iter().zip(&moves).map(|(value, moves)| moves.get(value).unwrap_or(value).clone()).collect()
        };
        let old_rows = partners(&old_keys, &new_keys.iter().map(put_back).collect_vec());

        let (mut before, mut after) = (Table::new(name, &new.table.columns), Table::new(name, &new.table.columns));
        for row in new.table.matching(filter)? {
            let moved_from = |column: &String| {
                let at = keys.iter().position(|key| key == column)?;
                moves[at].get(&new_keys[row][at])
            };
            let arrow =
                |(at, column): (usize, &String)| Some(format!("{} → {}", moved_from(column)?, new.table.get(row, at)));
            let arrows = new.table.columns.iter().enumerate().map(arrow).collect_vec();
            let (mut earlier, mut later) = (Vec::new(), Vec::new());
            for (at, column) in new.table.columns.iter().enumerate() {
                let own = new.table.get(row, at);
                let is_along = along == Some(column);
                later.push(arrows[at].as_deref().filter(|_| !is_along).map_or(own, Value::Text));
                earlier.push(match () {
                    () if is_along => moved_from(column).and_then(|text| text.parse().ok()).map_or(own, Value::Float),
                    () if measured.contains(&column.as_str()) || column == "status" => {
                        let place = old_rows[row].zip(old.table.column(column).ok());
                        place.map_or(Value::Null, |(row, column)| old.table.get(row, column))
                    }
                    () => later[at],
                });
            }
            before.push(&[&earlier]);
            after.push(&[&later]);
        }
        Ok(Some(Self { before, after }))
    }
}
