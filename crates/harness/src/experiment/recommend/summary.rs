//! The tables: the rows that a cell gives, and the comparisons between cells, which pair their users.

use hashbrown::HashMap;
use itertools::{Itertools, iproduct};
use pprlab_data::evaluate::evaluator::{Evaluation, Evaluator, UserResult};
use pprlab_data::evaluate::measure::{MeasureAtK, Measured};
use pprlab_data::splits::pairs;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::paired::Paired;
use pprlab_engine::metrics::stats::mean_interval;
use pprlab_engine::support::intern;
use pprlab_engine::trials::{FACTS, ids, median_degree, share_of_noise};
use pprlab_output::table::{Schema, Table, Value, estimate_cells, find_table, test_cells, values};

use super::data::Data;
use super::{Cell, Recommend};
use crate::experiment::claims::Draws;
use crate::experiment::tuning::{self, Choice};
use crate::report::Status;

pub const SUMMARY: Schema = Schema {
    intervals: &[["value", "ci_low", "ci_high"]],
    ..Schema::new(
        "summary",
        &["dataset", "noise_percent", "algorithm", "measure"],
        &["value", "ci_low", "ci_high", "users", "printed", "difference", "verdict", "status"],
    )
};
/// `against` is the baseline, or else the better of the two. `against_best` says whether it is the best of all.
pub const PAIRS: Schema = Schema {
    intervals: &[["difference", "ci_low", "ci_high"]],
    ..Schema::new(
        "pairs",
        &["dataset", "noise_percent", "measure", "algorithm", "against"],
        &["difference", "ci_low", "ci_high", "p_value", "p_holm", "against_best"],
    )
};
pub const DATA: Schema = Schema::new(
    "data",
    &["dataset", "noise_percent"],
    &["users", "items", "train_pairs", "false_pairs", "test_pairs", "tested_users", "protocol"],
);
/// `kept` is the value as a share of the value without noise.
pub const NOISE: Schema = Schema {
    intervals: &[["kept", "ci_low", "ci_high"]],
    ..Schema::new("noise", &["dataset", "noise_percent", "algorithm", "measure"], &["kept", "ci_low", "ci_high"])
};
pub const TUNING: Schema = Schema::new(
    tuning::TABLE,
    &["dataset", "noise_percent", "algorithm"],
    &["chosen", "settings_tried", "measure", "validation", tuning::AT_EDGE],
);
pub const QUOTED: Schema = Schema::new("quoted", &["dataset", "method", "source", "measure"], &["printed"]);
pub const USERS: &str = "users";
const CELL_KEYS: [&str; 3] = ["dataset", "noise_percent", "algorithm"];

pub fn has_noise_table(noise_percents: &[f64]) -> bool {
    noise_percents.len() > 1 && noise_percents.contains(&0.0)
}

pub fn schemas(measures: &[MeasureAtK], noise_percents: &[f64], is_tuned: bool, has_quotes: bool) -> Vec<Schema> {
    let per_user =
        measures.iter().filter(|measure| measure.is_per_user()).map(|measure| intern::name(measure.to_string()));
    let keys = &["dataset", "noise_percent", "algorithm", "user"];
    let users = Schema { raw: true, ..Schema::new(USERS, keys, intern::list(per_user.chain(FACTS))) };
    let optional = [(has_noise_table(noise_percents), NOISE), (is_tuned, TUNING), (has_quotes, QUOTED)];
    let wanted = optional.into_iter().filter_map(|(is_wanted, schema)| is_wanted.then_some(schema));
    [SUMMARY, PAIRS, DATA, users].into_iter().chain(wanted).collect()
}

pub struct CellRows<'a> {
    spec: &'a Recommend,
    cell: Cell,
    /// The cell's values in the columns [`CELL_KEYS`].
    pub key: [Value<'a>; 3],
}

impl<'a> CellRows<'a> {
    pub fn new(spec: &'a Recommend, cell: Cell) -> Self {
        let noise = Value::setting(spec.noise_percents[cell.noise]);
        Self { spec, cell, key: values![&spec.datasets[cell.dataset].name, noise, spec.entries[cell.entry].label()] }
    }

    pub fn subject(&self) -> String {
        format!("{} on {}", self.key[2], self.key[0])
    }

    fn push_summary(&self, table: &mut Table, measure: MeasureAtK, measured: [Value; 4], status: Status) {
        // The printed value, the difference and the verdict are filled in once the cells are joined.
        table.push(&[
            &self.key,
            &values![&measure.to_string()],
            &measured,
            &[Value::Null; 3],
            &values![&status.text()],
        ]);
    }

    /// `evaluator` has the split with its noise, and `data` the one without.
    pub fn measured(&self, data: &Data, evaluator: &Evaluator, evaluation: &Evaluation) -> Vec<Table> {
        let mut summary = SUMMARY.empty();
        let mut columns = Vec::new();
        for (&measure, Measured { by_user, value }) in self.spec.measures.iter().zip(&evaluation.measured) {
            let (low, high) = mean_interval(&by_user.iter().flatten().copied().collect_vec()).unzip();
            self.push_summary(&mut summary, measure, values![*value, low, high, by_user.len()], Status::Ran);
            columns.extend(measure.is_per_user().then_some(by_user));
        }
        let schema = self.spec.schemas.iter().find(|schema| schema.name == USERS);
        let mut users = schema.unwrap_or(&SUMMARY).empty();
        let graph = &evaluator.model.graph;
        for (at, (&user, UserResult { chosen, .. })) in evaluator.users.iter().zip(&evaluation.users).enumerate() {
            let (history, true_history) = (&evaluator.split.train[user as usize], &data.split.train[user as usize]);
            users.push(&[
                &self.key,
                &values![evaluator.split.users.get(user)],
                &columns.iter().map(|column| column[at].into()).collect_vec(),
                &values![median_degree(graph, history.iter().copied()), median_degree(graph, chosen.iter().copied())],
                &values![
                    share_of_noise(chosen, |item| !true_history.contains(item)),
                    &ids(graph, chosen),
                    true_history.len()
                ],
            ]);
        }
        vec![summary, users]
    }

    pub fn not_run(&self, status: Status) -> Table {
        let mut summary = SUMMARY.empty();
        for &measure in &self.spec.measures {
            self.push_summary(&mut summary, measure, [Value::Null; 4], status);
        }
        summary
    }

    pub fn chosen(&self, choice: &Choice) -> Table {
        let mut table = TUNING.empty();
        let goal = self.spec.goals[self.cell.entry].to_string();
        table.push(&[&self.key, &values![&choice.description, choice.tried, &goal, choice.quality, &choice.at_edge]]);
        table
    }

    /// `evaluator` has the split with its noise.
    pub fn data(&self, data: &Data, evaluator: &Evaluator) -> Table {
        let (split, mut table) = (&data.split, DATA.empty());
        let false_pairs = pairs(&evaluator.split.train) - pairs(&split.train);
        table.push(&[
            &self.key[..2],
            &values![split.users.len(), split.items.len(), pairs(&split.train), false_pairs, pairs(&split.test)],
            &values![evaluator.users.len(), &data.protocol],
        ]);
        table
    }
}

/// Each cell's per-user values. All cells of a dataset have the same users in the same order.
struct ByUser<'a> {
    table: &'a Table,
    rows: HashMap<Vec<String>, Vec<usize>>,
}

impl<'a> ByUser<'a> {
    fn new(table: &'a Table) -> Result<Self> {
        let keys = table.columns_named(&CELL_KEYS)?;
        Ok(Self {
            table,
            rows: table
                .group(&table.all_rows(), &keys)
                .into_iter()
                .map(|rows| (table.key(rows[0], &keys), rows))
                .collect(),
        })
    }

    /// The cell's values of `measure`, or `None` if the cell was not run.
    fn of(&self, cell: &CellRows, measure: MeasureAtK) -> Option<Vec<f64>> {
        let rows = self.rows.get(&cell.key.map(|value| value.to_string())[..])?;
        Some(self.table.numbers(rows, self.table.column(&measure.to_string()).ok()?))
    }
}

pub fn across_cells(spec: &Recommend, tables: &mut [Table]) -> Result<()> {
    let by_user = ByUser::new(find_table(tables, USERS)?)?;
    let made = [pairs_table(spec, &by_user), noise_table(spec, &by_user), quoted_table(spec)];
    for table in made {
        if let Some(place) = tables.iter_mut().find(|place| place.name == table.name) {
            *place = table;
        }
    }
    Ok(())
}

fn accuracy_measures(spec: &Recommend) -> impl Iterator<Item = MeasureAtK> + Clone {
    spec.measures.iter().copied().filter(|measure| measure.is_accuracy())
}

/// Holm's correction covers the pairs of one dataset, level of noise and measure.
fn pairs_table(spec: &Recommend, by_user: &ByUser) -> Table {
    let mut table = PAIRS.empty();
    for (dataset, noise, measure) in
        iproduct!(0..spec.datasets.len(), 0..spec.noise_percents.len(), accuracy_measures(spec))
    {
        let cells =
            (0..spec.entries.len()).map(|entry| CellRows::new(spec, Cell { dataset, noise, entry })).collect_vec();
        let paired = Paired::new(cells.iter().map(|cell| by_user.of(cell, measure).unwrap_or_default()).collect());
        let value = |entry: &usize| paired.value(*entry).unwrap_or(0.0);
        let ranked = paired.methods().into_iter().sorted_by(|a, b| value(b).total_cmp(&value(a))).collect_vec();
        let compared = match spec.baseline {
            Some(baseline) if !ranked.contains(&baseline) => Vec::new(),
            Some(baseline) => {
                ranked.iter().filter(|&&entry| entry != baseline).map(|&entry| (entry, baseline)).collect()
            }
            None => ranked.iter().tuple_combinations().map(|(&better, &worse)| (worse, better)).collect(),
        };
        for (&(entry, against), test) in compared.iter().zip(paired.tests(&compared)) {
            table.push(&[
                &cells[entry].key[..2],
                &values![&measure.to_string(), cells[entry].key[2], cells[against].key[2]],
                &estimate_cells(paired.difference(entry, against)),
                &test_cells(test),
                &values![if against == ranked[0] { "yes" } else { "no" }],
            ]);
        }
    }
    table
}

fn noise_table(spec: &Recommend, by_user: &ByUser) -> Table {
    let mut table = NOISE.empty();
    let Some(clean) = spec.noise_percents.iter().position(|&percent| percent == 0.0) else { return table };
    for (cell, measure) in iproduct!(spec.grid(), accuracy_measures(spec)).filter(|(cell, _)| cell.noise != clean) {
        let rows = CellRows::new(spec, cell);
        let Some(noisy) = by_user.of(&rows, measure) else { continue };
        let Some(clean) = by_user.of(&CellRows::new(spec, Cell { noise: clean, ..cell }), measure) else { continue };
        let kept = Paired::new(vec![noisy, clean]).ratio(0, 1);
        if kept.value.is_some() {
            table.push(&[&rows.key, &values![&measure.to_string()], &estimate_cells(kept)]);
        }
    }
    table
}

fn quoted_table(spec: &Recommend) -> Table {
    let mut table = QUOTED.empty();
    for quoted in &spec.printed.quoted {
        for &(measure, value) in &quoted.values.by_measure {
            table.push(&[&values![
                &quoted.values.dataset,
                &quoted.method,
                &quoted.source,
                &measure.to_string(),
                value
            ]]);
        }
    }
    table
}

pub fn draws_behind(table: &Table, row: usize, value: &str) -> Option<Draws> {
    let measure =
        table.text(row, "measure").filter(|name| MeasureAtK::parse(name).is_ok_and(MeasureAtK::is_per_user))?;
    let rows = Draws::matching(table, row, &CELL_KEYS)?;
    let without_noise = |(key, values): (String, Vec<String>)| match key.as_str() {
        "noise_percent" => (key, vec!["0".into()]),
        _ => (key, values),
    };
    let divisor = match value {
        "value" => None,
        "kept" => Some(rows.iter().cloned().map(without_noise).collect()),
        _ => return None,
    };
    Some(Draws { table: USERS, unit: &["user"], column: measure, rows, divisor })
}

pub fn warnings(tables: &[Table]) -> Result<Vec<String>> {
    let summary = find_table(tables, SUMMARY.name)?;
    let text = |row: usize, column: &str| summary.text(row, column).unwrap_or_default();
    let not_run = (0..summary.len()).filter(|&row| Status::of_row(summary, row) != Status::Ran);
    let warning =
        |row: usize| format!("{} on {} was {}", text(row, "algorithm"), text(row, "dataset"), text(row, "status"));
    Ok(not_run.map(warning).unique().collect())
}
