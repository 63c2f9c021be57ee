//! `pooled.csv`: one result over the runs of several RNG seeds, with the spread between those runs.
//!
//! Runs with different RNG seeds share many users. Values are first averaged within each user, and the intervals and
//! tests are over distinct users, so that none counts twice.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::stats::{mean, standard_deviation};
use pprlab_engine::support::intern;
use pprlab_output::table::{Schema, Table, Value, find_table, values};

use super::comparer::{Compared, Comparer, RNG_SEED};
use crate::report::observations::{ALGORITHM, Observations};
use crate::report::{Figure, Mark, Scale, View, names};

/// The columns that describe the single runs' contrasts: their standard deviation, range and number.
const BETWEEN_RUNS: [&str; 4] = ["spread", "lowest", "highest", "runs"];

pub struct Pooled {
    pub schema: Schema,
    /// The description of the raw table, without the RNG seed among its settings.
    observations: Observations,
}

impl Pooled {
    pub const TABLE: &str = "pooled";

    /// There is nothing to pool unless the RNG seed is among the settings.
    pub fn of(mut observations: Observations, is_timed: bool) -> Option<Self> {
        observations.settings.remove(observations.settings.iter().position(|setting| setting == RNG_SEED)?);
        let settings = observations.settings.iter().map(intern::name);
        let keys = intern::list(settings.chain([ALGORITHM]).chain(observations.measure_key()));
        let values = intern::list([&Compared::columns(observations.contrast)[..], &BETWEEN_RUNS, &["units"]].concat());
        let schema = Schema {
            intervals: intern::list([observations.contrast.columns(), ["value", "ci_low", "ci_high"]]),
            timed: if is_timed { values } else { &[] },
            ..Schema::new(Self::TABLE, keys, values)
        };
        Some(Self { schema, observations })
    }

    pub fn table(&self, tables: &[Table]) -> Result<Table> {
        let Observations { table, settings, measures, contrast, .. } = &self.observations;
        let raw = find_table(tables, table)?;
        let (settings, rng_seed) = (raw.columns_named(settings)?, raw.column(RNG_SEED)?);
        let mut comparer = Comparer::new(&self.observations, raw)?;
        let mut pooled = self.schema.empty();
        for rows in raw.group(&raw.all_rows(), &settings) {
            let all_runs = comparer.matched(&rows);
            let runs = raw.group(&rows, &[rng_seed]).iter().map(|rows| comparer.matched(rows)).collect_vec();
            for measure in measures {
                let column = raw.column(&measure.name)?;
                let by_run = runs.iter().map(|run| run.unit_means(column, &|_| true)).collect_vec();
                let contrast_in = |run: usize, label: &String| {
                    let mean_of = |method: usize| mean(by_run[run].columns[method].iter().copied());
                    let own = mean_of(runs[run].methods.iter().position(|method| method == label)?)?;
                    let baseline = mean_of(comparer.baseline_in(&runs[run].methods)?)?;
                    Some(contrast.between(own, baseline)).filter(|value| value.is_finite())
                };
                let contrasts = |label| (0..runs.len()).filter_map(|run| contrast_in(run, label)).collect_vec();
                let contrasts = all_runs.methods.iter().map(contrasts).collect_vec();

                let means = all_runs.unit_means(column, &|_| true);
                let name = self.observations.measure_key().map(|_| Value::from(&measure.name));
                for result in comparer.compare(&all_runs.methods, means.columns) {
                    let own = &contrasts[result.method];
                    let (lowest, highest) = own.iter().copied().minmax().into_option().unzip();
                    pooled.push(&[
                        &raw.values(rows[0], &settings),
                        &values![&all_runs.methods[result.method]],
                        name.as_slice(),
                        &result.cells(),
                        &values![standard_deviation(own), lowest, highest, own.len(), means.rows.len()],
                    ]);
                }
            }
        }
        pooled.round();
        Ok(pooled)
    }

    fn subject(&self) -> String {
        format!("{} {}", names::quantity(&self.observations.measures[0].name), self.observations.contrast_in_words())
    }

    fn explanation(&self) -> String {
        let Observations { unit, units_recur, .. } = &self.observations;
        let counted =
            if *units_recur { format!("Each {unit} counts once") } else { format!("Every {unit} of every run counts") };
        format!("Pooled over the RNG seeds: {}, with 95% intervals. {counted}.", self.subject())
    }

    /// The pooled table for reading. It selects the same rows as `main`, the kind's own first table.
    pub fn view(&self, main: Option<&View>) -> View {
        let Observations { measures, contrast, baseline, .. } = &self.observations;
        let title = format!("{} The spread is the standard deviation between the runs.", self.explanation());
        let shown = [self.schema.keys, &contrast.columns()[..1], &BETWEEN_RUNS, &["units"]].concat();
        let mut view = View::new(&title, &self.schema, &shown).hiding_constant_keys().without_method(baseline);
        if let Some(main) = main {
            view = view.choosing_rows_like(main, &self.observations.settings);
        }
        if let Some(key) = self.observations.measure_key() {
            view = view.only(key, [&measures[0].name]);
        }
        view.starred(contrast.columns()[0], contrast.neutral(), baseline)
    }

    pub fn figure(&self, view: &View) -> Figure {
        let Observations { settings, contrast, baseline, .. } = &self.observations;
        let label = self.observations.contrast_in_words();
        Figure::new(Self::TABLE, &self.schema, Mark::Points, ALGORITHM)
            .of_rows_in(view)
            .x(&settings.iter().rev().map(String::as_str).collect_vec(), "", Scale::Categories)
            .y(contrast.columns()[0], &label, Scale::Linear)
            .reference(contrast.neutral(), baseline)
            .caption(self.explanation())
    }
}
