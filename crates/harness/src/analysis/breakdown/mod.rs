//! A breakdown: each method's result within groups of trials, formed by one column, and the users who lose most.
//!
//! Within a group, all methods are compared on the same trials. A column such as `chosen_degree` differs between
//! methods, so each method's trials are grouped by its own values. A method without values, such as PPR, uses the
//! groups of the first method that has some.

mod cell;
mod groups;
mod presentation;

use std::collections::HashMap;

use cell::Cell;
pub use groups::Grouping;
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted, unknown};
use pprlab_engine::support::intern;
use pprlab_engine::trials::FACTS;
use pprlab_output::table::{Filter, Schema, Table, Value};
use serde::{Deserialize, Serialize};

use super::comparer::{Compared, Comparer};
use super::selection::{checked, observations_of};
use crate::report::observations::{ALGORITHM, MeasureColumn, Observations, TRIAL};
use crate::report::{Record, names};

/// A stored copy of the column from the user's own file, so that a check or a rerun does not need that file.
pub const OWN_COLUMN: Schema = Schema::new("column", &["id"], &["value"]);
const GROUP: &str = "group";
/// The limit on cells, since the figure has a row of panels for each.
const MOST_CELLS: usize = 24;

/// The options of a breakdown. They are stored with it, so that it can be computed again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Request {
    pub by: String,
    pub grouping: Grouping,
    /// The `--where` conditions. In a stored breakdown they include the settings that were left at their defaults.
    pub conditions: Filter,
    /// The measure to break down; by default the run's main one.
    pub measure: Option<String>,
}

impl Request {
    /// The columns of the raw table that the breakdown may need.
    pub fn columns(&self, observations: &Observations) -> Vec<String> {
        let measures = observations.measures.iter().map(|measure| &measure.name);
        let named = observations.settings.iter().chain(measures).chain([&observations.unit]).cloned();
        let fixed = [ALGORITHM, TRIAL].into_iter().chain(FACTS).map(String::from);
        named.chain(fixed).unique().collect()
    }
}

pub struct Breakdown<'a> {
    request: &'a Request,
    observations: &'a Observations,
    measure: &'a MeasureColumn,
    raw: &'a Table,
    source: Source<'a>,
    /// The rows of each cell that is broken down.
    cells: Vec<Vec<usize>>,
    /// The settings in which those cells differ.
    varied: Vec<&'static str>,
    /// The other settings that the run varies, in words.
    held: String,
    pub groups: Schema,
    pub losers: Schema,
}

/// The source of the values by which trials are grouped.
enum Source<'a> {
    Column(usize),
    /// A column of the user's own table, with a value for each id in the raw table's `unit` column.
    ByUnit {
        unit: usize,
        values: HashMap<String, Value<'a>>,
    },
}

impl<'a> Source<'a> {
    fn value(&self, raw: &'a Table, row: usize) -> Value<'a> {
        match self {
            Self::Column(column) => raw.get(row, *column),
            Self::ByUnit { unit, values } => {
                values.get(&raw.get(row, *unit).to_string()).copied().unwrap_or(Value::Null)
            }
        }
    }
}

fn find_measure<'a>(request: &Request, observations: &'a Observations) -> Result<&'a MeasureColumn> {
    let Some(name) = &request.measure else { return Ok(&observations.measures[0]) };
    let known = observations.measures.iter().map(|measure| measure.name.as_str()).collect_vec();
    let found = observations.measures.iter().find(|measure| measure.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| Error::Input(unknown("measure", name, &known)).within("--measure"))
}

/// Finds the `--by` column. Measures are not offered: grouping by an outcome shows regression to the mean as an effect.
fn find_column(request: &Request, raw: &Table) -> Result<usize> {
    let known = FACTS.into_iter().filter(|name| raw.column(name).is_ok()).collect_vec();
    match known.iter().find(|name| name.eq_ignore_ascii_case(&request.by)) {
        Some(name) => raw.column(name),
        None => Err(bad_input!(
            "--by: {}; a column of your own table needs --users FILE",
            unknown("column", &request.by, &known)
        )),
    }
}

impl<'a> Breakdown<'a> {
    /// `raw` is the run's table of trials, and `own_column` follows [`OWN_COLUMN`].
    pub fn new(
        request: &'a Request,
        record: &'a Record,
        raw: &'a Table,
        own_column: Option<&'a Table>,
    ) -> Result<Self> {
        let observations = observations_of(record)?;
        let source = match own_column {
            Some(column) => Source::ByUnit {
                unit: raw.column(&observations.unit)?,
                values: (0..column.len()).map(|row| (column.get(row, 0).to_string(), column.get(row, 1))).collect(),
            },
            None => Source::Column(find_column(request, raw)?),
        };
        let settings = raw.columns_named(&observations.settings)?;
        let rows = raw.matching(&checked(record, raw, &request.conditions)?)?;
        let cells = raw.group(&rows, &settings);
        let (varied, held): (Vec<usize>, Vec<usize>) = settings.iter().partition(|&&column| raw.varies(&rows, column));
        let varied = varied.iter().map(|&column| intern::name(&raw.columns[column])).collect_vec();
        if cells.is_empty() || cells.len() > MOST_CELLS {
            let (count, varied) = (cells.len(), varied.join(", "));
            return Err(bad_input!(
                "a breakdown takes 1 to {MOST_CELLS} cells, not {count}; choose by {varied} with --where"
            ));
        }
        let in_words = |column: usize| names::setting(&raw.columns[column], &raw.get(cells[0][0], column).to_string());
        let all_rows = raw.all_rows();
        let held = held.into_iter().filter(|&column| raw.varies(&all_rows, column)).map(in_words).join(", ");

        let keys = |last: [&'static str; 2]| intern::list(observations.settings.iter().map(intern::name).chain(last));
        let values =
            intern::list([&Compared::columns(observations.contrast)[..], &["units", "trials", "share"]].concat());
        let intervals = intern::list([observations.contrast.columns(), ["value", "ci_low", "ci_high"]]);
        let of_losers = intern::list([intern::name(&observations.unit), GROUP, "value", "baseline", "loss"]);
        Ok(Self {
            measure: find_measure(request, observations)?,
            held,
            groups: Schema { intervals, ..Schema::new("groups", keys([ALGORITHM, GROUP]), values) },
            losers: Schema::new("losers", keys([ALGORITHM, "place"]), of_losers),
            request,
            observations,
            raw,
            source,
            cells,
            varied,
        })
    }

    /// Refuses a column without any value, and returns a warning if the user's own table lacks some.
    pub fn check_values(&self) -> Result<Option<String>> {
        let (by, unit) = (quoted(&self.request.by), &self.observations.unit);
        let has_value = |row: usize| self.source.value(self.raw, row) != Value::Null;
        let Source::ByUnit { unit: column, .. } = self.source else {
            return match self.cells.iter().flatten().any(|&row| has_value(row)) {
                true => Ok(None),
                false => {
                    Err(bad_input!("no method has a value for {by} here; only rankers such as rpr-2 choose a seed"))
                }
            };
        };
        let units = self.raw.group(&self.cells.concat(), &[column]);
        let lacking = units.iter().map(|rows| rows[0]).filter(|&row| !has_value(row)).collect_vec();
        let Some(&first) = lacking.first() else { return Ok(None) };
        let example = quoted(&self.raw.get(first, column).to_string());
        if lacking.len() == units.len() {
            return Err(bad_input!("the table gives {by} for no {unit} of this run, whose ids are like {example}"));
        }
        let (lacking, all) = (lacking.len(), units.len());
        Ok(Some(format!(
            "the table has no {by} for {lacking} of {all} ids, such as {example}; they form the group (missing)"
        )))
    }

    /// The tables `groups` and `losers`.
    pub fn tables(&self) -> Result<[Table; 2]> {
        let mut comparer = Comparer::new(self.observations, self.raw)?;
        let mut tables = [self.groups.empty(), self.losers.empty()];
        for rows in &self.cells {
            let key = self.raw.values(rows[0], &self.raw.columns_named(&self.observations.settings)?);
            let cell = Cell::new(self, key, comparer.matched(rows))?;
            cell.add_groups(&mut comparer, &mut tables[0]);
            cell.add_losers(&comparer, &mut tables[1])?;
        }
        tables.iter_mut().for_each(Table::round);
        Ok(tables)
    }
}
