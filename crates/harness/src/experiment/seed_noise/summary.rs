//! The tables: every trial, and the comparisons between algorithms over users.

use itertools::Itertools;
use pprlab_engine::graph::Graph;
use pprlab_engine::trials::{Case, Measured, Unit, compare_algorithms, ids, ranker_rows};
use pprlab_output::table::{Schema, Table, Value, estimate_cells, test_cells, values};

use super::approximation::STORAGE;
use super::cell::Cell;
use crate::experiment::claims::ROLE;
use crate::experiment::seeded::{Contest, Control, TUNING_VALUES};
use crate::experiment::tuning;

pub const LATER_KEYS: &[(&str, &str)] = &[("noise", "disliked"), Control::LATER_KEY];

#[rustfmt::skip]
pub const SUMMARY: Schema = Schema {
    intervals: &[["relative_rank", "ci_low", "ci_high"]],
    later_keys: LATER_KEYS,
    ..Schema::new(
        "summary",
        &["graph", "beta", "seeds", "noise_percent", "holdout", "algorithm", "criterion"],
        &[
            "avg_rank", "relative_rank", "ci_low", "ci_high", "users", "users_with_value", "p_value", "p_holm", "dataset",
            "mean", ROLE, "dropped_seeds", "trials_with_drops",
        ],
    )
};

/// Methods share users and seeds, so the ratio of a pair is far more precise than either's ratio to the baseline.
const PAIRS: Schema = Schema {
    intervals: &[["relative_rank", "ci_low", "ci_high"]],
    later_keys: LATER_KEYS,
    ..Schema::new(
        "pairs",
        &["graph", "beta", "seeds", "noise_percent", "holdout", "algorithm", "against", "criterion"],
        &["relative_rank", "ci_low", "ci_high"],
    )
};

pub const TUNING: Schema = Schema {
    later_keys: &[Control::LATER_KEY],
    ..Schema::new(
        tuning::TABLE,
        &["graph", "beta", "seeds", "noise_percent", "holdout", "noise", "algorithm"],
        &TUNING_VALUES,
    )
};

/// The summary, the pairs, the trials, the choices if anything is tuned, and the sizes if the walks are approximate.
pub fn schemas(contest: &Contest, is_approximate: bool) -> Vec<Schema> {
    #[rustfmt::skip]
    let keys = &["graph", "beta", "seeds", "noise_percent", "holdout", "user", "trial", "liked_seeds", "noise_seeds", "algorithm"];
    let trials = Schema {
        raw: true,
        later_keys: LATER_KEYS,
        ..Schema::new("trials", keys, contest.columns_before(&["dropped_seeds"]))
    };
    let optional = [(contest.tuning.budget > 0).then_some(TUNING), is_approximate.then_some(STORAGE)];
    [SUMMARY, PAIRS, trials].into_iter().chain(optional.into_iter().flatten()).collect()
}

/// One cell's outcome. There is a case for each user.
pub struct Rows<'a> {
    pub contest: &'a Contest,
    pub cell: &'a Cell,
    pub cases: &'a [Case<'a>],
    pub measured: &'a [Measured],
}

impl Rows<'_> {
    pub fn trials(&self, schema: &Schema, graph: &Graph) -> Table {
        let (key, later_key, mut table) = (self.cell.key(), self.cell.later_key(), schema.empty());
        let labels = self.contest.labels().collect_vec();
        for (case, measured) in self.cases.iter().zip(self.measured) {
            for (position, trial) in case.trials.iter().enumerate() {
                let (liked, noise, dropped) =
                    (ids(graph, &trial.true_seeds), ids(graph, &trial.noise_seeds), ids(graph, &trial.dropped));
                let who = values![&case.group.name, position + 1, Value::Text(&liked), Value::Text(&noise)];
                let rows = ranker_rows(&labels, case, measured, position, graph);
                table.push_trial(
                    &[&key, &who],
                    &rows,
                    &[&[case.group.activity.into(), Value::Text(&dropped)], &later_key],
                );
            }
        }
        table
    }

    pub fn comparisons(&self, dataset: &str, rng_seed: u64) -> [Table; 2] {
        let (contest, key, later_key) = (self.contest, self.cell.key(), self.cell.later_key());
        let drops = self.cases.iter().flat_map(|case| &case.trials).map(|trial| trial.dropped.len());
        let drops = values![drops.clone().sum::<usize>(), drops.filter(|&count| count > 0).count()];
        let (mut summary, mut pairs) = (SUMMARY.empty(), PAIRS.empty());
        let mut bootstraps = contest.bootstraps(rng_seed);
        for (position, measure) in contest.measures.iter().enumerate() {
            let Some(compared) = compare_algorithms(self.measured, position, Unit::Groups, &mut bootstraps) else {
                continue;
            };
            let tests = compared.tests_against(contest.baseline, &contest.oracle_positions());
            for algorithm in compared.methods() {
                let mean = compared.value(algorithm);
                summary.push(&[
                    &key,
                    &values![contest.entries[algorithm].label(), measure.name, mean.filter(|_| measure.is_rank())],
                    &estimate_cells(compared.ratio(algorithm, contest.baseline)),
                    &values![self.cases.len(), compared.units()],
                    &test_cells(tests[algorithm]),
                    &values![dataset, mean, contest.role(algorithm)],
                    &drops,
                    &later_key,
                ]);
            }
            for (algorithm, against) in contest.pairs() {
                let (ratio, labels) =
                    (compared.ratio(algorithm, against), [algorithm, against].map(|at| contest.entries[at].label()));
                if ratio.value.is_some() {
                    pairs.push(&[
                        &key,
                        &values![labels[0], labels[1], measure.name],
                        &estimate_cells(ratio),
                        &later_key,
                    ]);
                }
            }
        }
        [summary, pairs]
    }
}

/// Says how many seeds were dropped in all, if any were.
pub fn report_drops(summary: &Table) -> Option<String> {
    let first_rows = vec![("algorithm".into(), vec!["ppr".into()]), ("criterion".into(), vec!["n_up".into()])];
    let rows = summary.matching(&first_rows).ok()?;
    let total = |name: &str| Some(summary.numbers(&rows, summary.column(name).ok()?).iter().sum::<f64>());
    let (seeds, trials) = (total("dropped_seeds")?, total("trials_with_drops")?);
    (seeds > 0.0).then(|| {
        format!(
            "the holdout left {seeds} seed(s) in {trials} trial(s) without an edge, and no ranker was given those; \
             summary.csv counts them by cell, and isolated_seeds = \"keep\" keeps them"
        )
    })
}
