//! One cell's rows: every trial, and the comparisons between algorithms.

use itertools::Itertools;
use pprlab_engine::graph::Graph;
use pprlab_engine::trials::{Case, Measured, RankerRow, Unit, compare_algorithms, ids};
use pprlab_output::table::{Schema, Table, Value, estimate_cells, test_cells, values};

use super::answers::{self, STRAY_COLUMNS};
use super::overall::OVERALL;
use super::{Cell, DIRECTION, SeedExpansion};
use crate::experiment::claims::ROLE;
use crate::experiment::seeded::{Contest, Control, TUNING_VALUES};
use crate::experiment::tuning;

/// With fewer communities than this a bootstrap over them is too coarse, and trials are resampled within each.
pub const ENOUGH_COMMUNITIES: usize = 10;
/// The column `over_walks` compares with the better of these rankers, among those that run.
pub const WALKS: [&str; 2] = ["ppr", "ppr-degree"];

pub const LATER_KEYS: &[(&str, &str)] = &[Control::LATER_KEY, (DIRECTION, "forward")];

#[rustfmt::skip]
pub const SUMMARY: Schema = Schema {
    later_keys: LATER_KEYS,
    intervals: &[
        ["value", "ci_low", "ci_high"], ["relative", "relative_low", "relative_high"], ["over_walks", "over_low", "over_high"],
    ],
    ..Schema::new(
        "summary",
        &["dataset", "beta", "seeds", "noise", "noise_percent", "algorithm", "measure"],
        &[
            "value", "ci_low", "ci_high", "relative", "relative_low", "relative_high", "over_walks", "over_low", "over_high",
            ROLE, "communities", "skipped", "below_min_size", "trials", "resampled", "p_value", "p_holm",
        ],
    )
};

/// The pairwise ratios, for the first measure only, since their number is quadratic in the algorithms.
const PAIRS: Schema = Schema {
    later_keys: LATER_KEYS,
    intervals: &[["relative", "ci_low", "ci_high"]],
    ..Schema::new(
        "pairs",
        &["dataset", "beta", "seeds", "noise", "noise_percent", "algorithm", "against", "measure"],
        &["relative", "ci_low", "ci_high"],
    )
};

pub const TUNING: Schema = Schema {
    later_keys: LATER_KEYS,
    ..Schema::new(tuning::TABLE, &["dataset", "beta", "seeds", "noise", "noise_percent", "algorithm"], &TUNING_VALUES)
};

pub const TRIALS: usize = 3;

pub fn schemas(contest: &Contest) -> Vec<Schema> {
    #[rustfmt::skip]
    let keys = &[
        "dataset", "beta", "seeds", "noise", "noise_percent", "community", "trial", "algorithm", "true_seeds", "noise_seeds",
        "withheld",
    ];
    let values = contest.columns_before(if contest.has_answers() { &STRAY_COLUMNS } else { &[] });
    let trials = Schema { raw: true, later_keys: LATER_KEYS, ..Schema::new("trials", keys, values) };
    let mut schemas = vec![SUMMARY, OVERALL, PAIRS, trials];
    schemas.extend((contest.tuning.budget > 0).then_some(TUNING));
    schemas.extend(answers::SCHEMAS.into_iter().filter(|_| contest.has_answers()));
    schemas
}

/// One cell's outcome. There is a case for each community.
pub struct Rows<'a> {
    pub spec: &'a SeedExpansion,
    pub cell: &'a Cell,
    pub cases: &'a [Case<'a>],
    pub measured: &'a [Measured],
}

impl Rows<'_> {
    pub fn trials(&self, graph: &Graph) -> Table {
        let (key, mut table) = (self.spec.key(self.cell), self.spec.schemas[TRIALS].empty());
        let contest = &self.spec.contest;
        for (case, measured) in self.cases.iter().zip(self.measured) {
            for (position, trial) in case.trials.iter().enumerate() {
                let lists = [&trial.true_seeds, &trial.noise_seeds, &trial.withheld].map(|nodes| ids(graph, nodes));
                let lists = lists.each_ref().map(|list| Value::Text(list));
                for (entry, by_trial) in contest.entries.iter().zip(measured) {
                    let observed = &by_trial[position];
                    let RankerRow { numbers, chosen_seed, .. } = observed.row(entry.label(), trial, graph);
                    let strays =
                        contest.has_answers().then(|| answers::stray_lists(trial, entry.is_oracle, &observed.strays));
                    table.push(&[
                        &key,
                        &values![&case.group.name, position + 1, entry.label()],
                        &lists,
                        &numbers.into_iter().map(Value::from).collect_vec(),
                        &values![&chosen_seed, case.group.activity],
                        &strays.iter().flatten().map(|list| Value::Text(list)).collect_vec(),
                        &self.cell.later_key(),
                    ]);
                }
            }
        }
        table
    }

    pub fn comparisons(&self, skipped: usize, below_min_size: usize) -> [Table; 2] {
        let (contest, key) = (&self.spec.contest, self.spec.key(self.cell));
        let (communities, trials) = (self.cases.len(), self.spec.datasets[self.cell.dataset].trials);
        let (unit, resampled) = match communities < ENOUGH_COMMUNITIES {
            true => (Unit::Trials, "trials"),
            false => (Unit::Groups, "communities"),
        };
        let walks = contest.labels().positions(|label| WALKS.contains(&label)).collect_vec();
        let label = |algorithm: usize| contest.entries[algorithm].label();

        let (mut summary, mut pairs) = (SUMMARY.empty(), PAIRS.empty());
        let mut bootstraps = contest.bootstraps(self.spec.settings.rng_seed);
        for (position, measure) in contest.measures.iter().enumerate() {
            let Some(compared) = compare_algorithms(self.measured, position, unit, &mut bootstraps) else { continue };
            let tests = compared.tests_against(contest.baseline, &contest.oracle_positions());
            for algorithm in compared.methods() {
                summary.push(&[
                    &key,
                    &values![label(algorithm), measure.name],
                    &estimate_cells(compared.mean(algorithm)),
                    &estimate_cells(compared.ratio(algorithm, contest.baseline)),
                    &estimate_cells(compared.ratio_to_best(algorithm, &walks, measure.lower_is_better)),
                    &values![contest.role(algorithm), communities, skipped, below_min_size, trials, resampled],
                    &test_cells(tests[algorithm]),
                    &self.cell.later_key(),
                ]);
            }
            for (algorithm, against) in contest.pairs().into_iter().filter(|_| position == 0) {
                let names = values![label(algorithm), label(against), measure.name];
                pairs.push(&[
                    &key,
                    &names,
                    &estimate_cells(compared.ratio(algorithm, against)),
                    &self.cell.later_key(),
                ]);
            }
        }
        [summary, pairs]
    }
}
