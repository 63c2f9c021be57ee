//! A table's column that says which of its edges run both ways.

use pprlab_engine::error::{Result, bad_input, quoted};

use super::EdgeOptions;
use crate::Notes;
use crate::text::{Name, TextTable, column_key, yes_or_no};

/// How many unused columns are searched for the directions.
const MOST_SEARCHED: usize = 20;

/// The direction of each edge. Column names such as Gephi's `Type` have other uses too, so the values decide.
#[derive(Default)]
pub struct Directions {
    pub column: Option<usize>,
    /// For a yes-or-no column such as `is_directed`, whether yes means undirected.
    yes_is_both_ways: Option<bool>,
    pub both_ways: Vec<bool>,
}

impl Directions {
    pub fn in_table(table: &TextTable) -> Self {
        let of_column = |(at, name): (usize, String)| {
            let yes_is_both_ways = match column_key(&name).trim_start_matches("is") {
                "directed" => Some(false),
                "undirected" | "mutual" | "bidirectional" | "reciprocal" => Some(true),
                "type" | "direction" | "edgetype" => None,
                // Any other column counts only if it holds both directed and undirected values.
                _ => {
                    let values = table.first_values(at).ok()?;
                    let kinds: Option<Vec<bool>> = values.iter().map(|value| runs_both_ways(value)).collect();
                    kinds.filter(|kinds| kinds.contains(&true) && kinds.contains(&false)).map(|_| None)?
                }
            };
            Some(Self { column: Some(at), yes_is_both_ways, both_ways: Vec::new() })
        };
        let found = table.unused_columns().into_iter().take(MOST_SEARCHED).filter_map(of_column);
        found.min_by_key(|directions| directions.yes_is_both_ways.is_none()).unwrap_or_default()
    }

    pub fn add(&mut self, fields: &[impl AsRef<str>]) -> Result<()> {
        let Some(value) = self.column.map(|at| fields[at].as_ref()) else { return Ok(()) };
        let as_answer = self.yes_is_both_ways.zip(yes_or_no(value)).map(|(meaning, answer)| meaning == answer);
        match as_answer.or_else(|| runs_both_ways(value)) {
            Some(both_ways) => self.both_ways.push(both_ways),
            None if !self.both_ways.contains(&true) => *self = Self::default(),
            None => return Err(bad_input!("the type {} is neither Directed nor Undirected", quoted(value))),
        }
        Ok(())
    }
}

fn runs_both_ways(value: &str) -> Option<bool> {
    match value.to_lowercase().as_str() {
        "undirected" | "mutual" | "both" | "bidirectional" | "u" | "<->" | "--" => Some(true),
        "directed" | "d" | "->" => Some(false),
        _ => None,
    }
}

/// Warns of a column whose name suggests directions, but whose values could not be read as directions.
pub fn warn_of_unread_direction(table: &TextTable, options: &EdgeOptions, notes: &mut Notes) {
    if let Some((_, name)) = table.unused_columns().iter().find(|(_, name)| Name::new(name).is_direction()) {
        let remark = options.one_way_remark("row");
        notes.warnings.push(format!("{}: {} is not understood, so {remark}", table.name, quoted(name)));
    }
}

impl EdgeOptions {
    /// Says that each `edge` is read one way, and which options settle that.
    pub(super) fn one_way_remark(&self, edge: &str) -> String {
        let [one_way, both_ways] = ["directed", "undirected"].map(|way| self.format.advice.switch(way, true));
        format!("each {edge} is read one way; {one_way} confirms that, and {both_ways} reads each both ways")
    }
}
