//! Choosing the column of a table that holds the seeds, and the column of their weights, if any.
//!
//! The seeds' column is the one whose values are nodes. A column of numbers needs more evidence to be the weights,
//! since published tables are full of p-values, counts and other ids.

use std::cmp::Reverse;

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted};

use super::{NODE, WEIGHT};
use crate::Notes;
use crate::text::{Name, OptionSyntax, TextTable, Values, are_default_names};

/// The fewest consecutive numbers that are taken for ranks. Fewer weights are consecutive by chance too often.
const SURELY_RANKS: usize = 10;
/// Weights that look like ids get a warning from the size `POSSIBLE_IDS`, and are refused from `LIKELY_IDS`.
const POSSIBLE_IDS: f64 = 100.0;
const LIKELY_IDS: f64 = 1000.0;
const USUAL_SIGNIFICANCE: f64 = 0.05;
/// Column names that mean weights in a table of seeds, in addition to those that do in any table.
const SEED_WEIGHTS: [&str; 9] =
    ["w", "n", "value", "prior", "restart", "personalization", "importance", "share", "mass"];

struct Column<'a> {
    at: usize,
    name: Option<Name>,
    values: Values<'a>,
    /// The number of distinct values that are nodes.
    nodes: usize,
}

impl Column<'_> {
    fn is_named(&self, test: impl Fn(&Name) -> bool) -> bool {
        self.name.as_ref().is_some_and(test)
    }

    fn is_called_weights(&self) -> bool {
        self.is_named(|name| (name.is_amount() || name.is_one_of(&SEED_WEIGHTS)) && name.holds_no_weights().is_none())
    }

    /// Whether the column's name calls its numbers weights or measures. Those match numeric ids only by chance.
    fn is_no_id(&self) -> bool {
        self.values.has_numbers() && (self.is_called_weights() || self.is_named(Name::holds_measures))
    }

    fn is_called_ids(&self) -> bool {
        self.is_named(|name| name.is_about_nodes() || name.holds_ids())
    }

    fn numbers_rows(&self) -> bool {
        self.values.is_consecutive() && self.values.has_numbers()
    }

    /// Whether the column holds numbers that neither its name nor their size marks as ids. They may be nodes by chance.
    fn could_be_counts(&self) -> bool {
        self.values.has_numbers() && !self.is_called_ids() && !self.values.could_be_ids(POSSIBLE_IDS)
    }

    /// Whether two columns agree in 80% of the rows, as a gene's symbol and its current symbol do.
    fn mostly_equals(&self, other: &Self) -> bool {
        let equal = self.values.0.iter().zip(&other.values.0).filter(|(a, b)| a == b).count();
        5 * equal >= 4 * self.values.0.len()
    }
}

pub struct SeedColumnChooser<'a> {
    table: &'a TextTable,
    columns: Vec<Column<'a>>,
    rows: usize,
    advice: OptionSyntax,
}

impl<'a> SeedColumnChooser<'a> {
    pub fn new(
        table: &'a TextTable,
        rows: &'a [Vec<String>],
        advice: OptionSyntax,
        is_node: &dyn Fn(&str) -> bool,
    ) -> Self {
        let names = table.header.as_deref().unwrap_or_default();
        let column = |at: usize| {
            let values = Values(rows.iter().map(|row| row[at].as_str()).collect());
            let name = names.get(at).map(|name| Name::new(name));
            let is_row_index =
                name.as_ref().is_some_and(Name::is_unnamed) && values.is_consecutive() && table.width > 1;
            let nodes = values.0.iter().unique().filter(|value| is_node(value)).count();
            let name = name.filter(|name| !name.is_unnamed() && !are_default_names(names));
            (!is_row_index).then_some(Column { at, name, values, nodes })
        };
        Self { table, columns: (0..table.width).filter_map(column).collect(), rows: rows.len(), advice }
    }

    /// The columns of the seeds and of the weights.
    pub fn make(&self, notes: &mut Notes) -> Result<[Option<usize>; 2]> {
        let seeds = self.seeds(notes)?;
        Ok([Some(seeds.at), self.weights(seeds, notes)?])
    }

    /// The nodes' column in a table without weights. No option chooses that column, so the error suggests none.
    pub fn of_nodes(&self, notes: &mut Notes) -> Result<usize> {
        let refusal =
            |_| bad_input!("{}: cannot tell which column lists the nodes; give that one alone", self.table.name);
        self.seeds(notes).map(|column| column.at).map_err(refusal)
    }

    /// The column as an option names it: by name if that needs no shell quoting, and otherwise by position.
    fn spelling(&self, column: &Column) -> String {
        let is_plain = |name: &&String| {
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c))
        };
        let name = self.table.header.as_ref().map(|names| &names[column.at]);
        name.filter(is_plain).cloned().unwrap_or_else(|| (column.at + 1).to_string())
    }

    fn option(&self, columns: &[&Column]) -> String {
        self.advice.seed_columns(&columns.iter().map(|column| self.spelling(column)).join(","))
    }

    fn refusal<'c>(&self, doubt: String, readings: impl IntoIterator<Item = Vec<&'c Column<'c>>>) -> Error {
        let lines = readings.into_iter().take(12).map(|columns| format!("\n  {}", self.option(&columns))).join("");
        bad_input!("{}: {doubt}; say which columns to read:{lines}", self.table.name)
    }

    fn seeds(&self, notes: &mut Notes) -> Result<&Column<'a>> {
        let first = self.columns.first().ok_or_else(|| bad_input!("{} has only row numbers", self.table.name))?;
        let is_like_a_list = first.name.is_none() && self.columns.len() <= 2;
        if first.name.is_none() && self.rows == 1 && self.columns.len() > 2 {
            return Err(bad_input!(
                "{}: give one seed on each line, with an optional weight after it",
                self.table.name
            ));
        }
        let possible = self.columns.iter().filter(|column| column.nodes > 0 && !column.is_no_id());
        let possible = possible.sorted_by_cached_key(|column| Reverse(column.nodes)).collect_vec();
        let Some(&best) = possible.first() else {
            return if self.columns.len() <= 2 { Ok(first) } else { Err(self.no_nodes()) };
        };
        let mut rivals = possible.iter().copied().filter(|column| 2 * column.nodes > best.nodes).collect_vec();
        let usual = self.table.header.as_ref().and_then(|names| NODE.find(names, &[]));
        let is_bare_id = |column: &Column| column.is_named(|name| name.is_one_of(&["id"])) && column.numbers_rows();
        let by_convention = |column: &&&Column| {
            (Some(column.at) == usual && !is_bare_id(column)) || (is_like_a_list && column.at == first.at)
        };
        if let Some(column) = rivals.iter().find(by_convention) {
            return Ok(column);
        }
        if let Some(expected) = self.outnumbered_by_chance(&rivals) {
            if self.columns.len() <= 2 || expected.is_called_ids() {
                return Ok(expected);
            }
            let doubt = format!("{} names the most nodes, but could hold counts", self.table.title(best.at));
            return Err(self.refusal(doubt, [vec![expected], vec![best]]));
        }
        if rivals.iter().any(|column| column.is_called_ids()) {
            rivals.retain(|column| column.is_called_ids() || !column.values.has_numbers());
        } else if self.columns.len() == 2 && first.nodes == self.rows && !first.is_no_id() && !first.numbers_rows() {
            return Ok(first);
        }
        let (chosen, others) = (rivals[0], &rivals[1..]);
        if others.iter().any(|other| !other.mostly_equals(chosen)) {
            let doubt = format!("{} columns name nodes", rivals.len());
            return Err(self.refusal(doubt, rivals.iter().map(|&column| vec![column])));
        }
        if let Some(other) = others.iter().find(|other| other.values.0 != chosen.values.0) {
            let (title, other_title) = (self.table.title(chosen.at), self.table.title(other.at));
            notes.facts.push(format!(
                "{}: {title} names {} nodes, and {other_title} {}",
                self.table.name, chosen.nodes, other.nodes
            ));
        }
        Ok(chosen)
    }

    /// The column where seeds are expected, if the `leaders`, which match more nodes, may only hold counts or weights.
    /// Its seeds are then reported as missing, and not replaced by other nodes.
    fn outnumbered_by_chance(&self, leaders: &[&Column]) -> Option<&Column<'a>> {
        let could_be_seeds = |column: &&Column| !column.is_no_id() && (column.name.is_none() || !column.numbers_rows());
        let mut possible = self.columns.iter().filter(could_be_seeds);
        let expected = possible.clone().find(|column| column.is_called_ids()).or(possible.next())?;
        let is_weighted_list = expected.name.is_none() && self.columns.len() == 2 && expected.nodes > 0;
        let leads_by_chance = |leader: &&Column| {
            leader.at != expected.at && (leader.could_be_counts() || (is_weighted_list && leader.values.has_numbers()))
        };
        leaders.iter().all(leads_by_chance).then_some(expected)
    }

    fn no_nodes(&self) -> Error {
        let example = |column: &Column| format!("{} has {}", self.table.title(column.at), quoted(column.values.0[0]));
        let examples = self.columns.iter().take(6).map(example).join(", ");
        bad_input!("{}: no column names nodes of this graph; {examples}", self.table.name)
    }

    fn weights(&self, seeds: &Column<'a>, notes: &mut Notes) -> Result<Option<usize>> {
        if let Some(usual) = self.table.header.as_ref().and_then(|names| WEIGHT.find(names, &[Some(seeds.at)])) {
            return Ok(Some(usual));
        }
        let others = self.columns.iter().filter(|column| column.at != seeds.at).collect_vec();
        let has_usual_name = self.table.header.as_ref().is_some_and(|names| NODE.find(names, &[]).is_some());
        let Some(&numbers) = others.iter().find(|column| column.values.has_numbers()) else {
            if let (&[text], None) = (&others[..], &self.table.header) {
                self.warn(format!("{} holds no numbers, and is not used", self.table.title(text.at)), None, notes);
            }
            return Ok(None);
        };
        let (title, with_it) = (self.table.title(numbers.at), self.option(&[seeds, numbers]));
        // Position alone makes a column the weights only if it is the second of two.
        if others.len() > 1 || numbers.at < seeds.at || has_usual_name {
            let called_so = others.iter().find(|column| column.is_called_weights() && column.values.has_numbers());
            let any_column = || self.advice.seed_columns(&format!("{},COLUMN", self.spelling(seeds)));
            let option = called_so.map_or_else(any_column, |&column| self.option(&[seeds, column]));
            self.warn("no column is called `weight`, so all seeds weigh the same".into(), Some(option), notes);
            return Ok(None);
        }
        let is_code = |name: &Name| (name.is_code() || name.is_time()).then_some("ids, codes or times");
        if let Some(held) = numbers.name.as_ref().and_then(|name| name.holds_no_weights().or(is_code(name))) {
            self.warn(format!("{title} holds {held}, so all seeds weigh the same"), Some(with_it), notes);
            return Ok(None);
        }
        if !numbers.is_called_weights() {
            if let Some(held) = doubt_of(&numbers.values, seeds) {
                let doubt = format!("{title} could hold weights, or {held}");
                return Err(self.refusal(doubt, [vec![seeds], vec![seeds, numbers]]));
            }
            if numbers.name.is_some() || are_unusual_weights(&numbers.values) {
                self.warn(format!("{title} is read as the seeds' weights"), Some(self.option(&[seeds])), notes);
            }
        }
        Ok(Some(numbers.at))
    }

    fn warn(&self, remark: String, otherwise: Option<String>, notes: &mut Notes) {
        let otherwise = otherwise.map(|option| format!("; {option} decides otherwise")).unwrap_or_default();
        notes.warnings.push(format!("{}: {remark}{otherwise}", self.table.name));
    }
}

/// Whether the numbers resemble ids, ranks or p-values enough for a warning, though not for a refusal.
fn are_unusual_weights(numbers: &Values) -> bool {
    let could_be_ranks = numbers.is_consecutive() && numbers.0.len() > 2;
    let are_small = numbers.largest().is_some_and(|most| most <= USUAL_SIGNIFICANCE) && numbers.distinct() > 1;
    numbers.could_be_ids(POSSIBLE_IDS) || could_be_ranks || are_small
}

/// What the numbers probably are, if they do not look like weights.
fn doubt_of(numbers: &Values, seeds: &Column) -> Option<&'static str> {
    match () {
        () if numbers.could_be_p_values() => Some("p-values"),
        () if numbers.could_be_ids(LIKELY_IDS) && !seeds.values.has_numbers() => Some("the seeds' other ids"),
        () if numbers.is_consecutive() && numbers.0.len() >= SURELY_RANKS => Some("ranks"),
        () => None,
    }
}
