//! Comparing the methods in some rows of a raw table with their baseline.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::bootstrap::{Bootstraps, Intervals};
use pprlab_engine::metrics::paired::{Paired, Test, ValueWithInterval};
use pprlab_engine::support::rng::stream;
use pprlab_output::table::matched::{KeyColumns, Matched};
use pprlab_output::table::{Table, Value, estimate_cells, test_cells};

use crate::report::observations::{ALGORITHM, Contrast, MeasureColumn, Observations, TRIAL};

/// The column of the RNG seed, in a run that sweeps it.
pub const RNG_SEED: &str = "rng_seed";

pub struct Compared {
    /// The method's position among the methods.
    pub method: usize,
    pub mean: ValueWithInterval,
    pub contrast: ValueWithInterval,
    pub test: Test,
}

impl Compared {
    /// The names of the columns that [`Compared::cells`] fills.
    pub fn columns(contrast: Contrast) -> Vec<&'static str> {
        [&["value", "ci_low", "ci_high"][..], &contrast.columns(), &["p_value", "p_holm"]].concat()
    }

    pub fn cells(&self) -> Vec<Value<'static>> {
        [&estimate_cells(self.mean)[..], &estimate_cells(self.contrast), &test_cells(self.test)].concat()
    }
}

/// One method's result for one measure in one combination of settings.
pub struct CellResult<'a> {
    /// The method's rows of the raw table.
    pub rows: Vec<usize>,
    pub measure: &'a str,
    pub compared: Compared,
}

/// Compares the methods in each combination of settings of the `raw` table.
pub fn compare_cells<'a>(observations: &'a Observations, raw: &Table) -> Result<Vec<CellResult<'a>>> {
    let mut comparer = Comparer::new(observations, raw)?;
    let mut results = Vec::new();
    for rows in raw.group(&raw.all_rows(), &raw.columns_named(&observations.settings)?) {
        let matched = comparer.matched(&rows);
        let by_method = raw.group(&rows, &[comparer.roles.method]);
        for MeasureColumn { name, .. } in &observations.measures {
            let means = matched.unit_means(raw.column(name)?, &|_| true);
            for compared in comparer.compare(&matched.methods, means.columns) {
                results.push(CellResult { rows: by_method[compared.method].clone(), measure: name, compared });
            }
        }
    }
    Ok(results)
}

pub struct Comparer<'a> {
    observations: &'a Observations,
    raw: &'a Table,
    roles: KeyColumns,
    bootstraps: Bootstraps,
}

impl<'a> Comparer<'a> {
    /// A user who appears under several RNG seeds is one unit, with all their trials. Random splits stay separate.
    pub fn new(observations: &'a Observations, raw: &'a Table) -> Result<Self> {
        let mut roles = KeyColumns {
            method: raw.column(ALGORITHM)?,
            unit: vec![raw.column(&observations.unit)?],
            trial: Vec::from_iter(raw.column(TRIAL).ok()),
        };
        let with_seed = if observations.units_recur { &mut roles.trial } else { &mut roles.unit };
        with_seed.extend(raw.column(RNG_SEED).ok());
        let bootstraps = Bootstraps::new(Intervals::Studentised, stream(0, "analysis", &[]));
        Ok(Self { observations, raw, roles, bootstraps })
    }

    pub fn matched(&self, rows: &[usize]) -> Matched<'a> {
        Matched::new(self.raw, rows, &self.roles)
    }

    pub fn baseline_in(&self, methods: &[String]) -> Option<usize> {
        methods.iter().position(|label| *label == self.observations.baseline)
    }

    /// One result for each of the `methods` that has values in its column.
    pub fn compare(&mut self, methods: &[String], columns: Vec<Vec<f64>>) -> Vec<Compared> {
        let Observations { contrast, untested, .. } = self.observations;
        let baseline = self.baseline_in(methods);
        let units = columns.iter().map(Vec::len).max().unwrap_or(0);
        let paired = match contrast {
            Contrast::Ratio => Paired::resampled(columns, self.bootstraps.of(&[units])),
            Contrast::Difference => Paired::new(columns),
        };
        let untested = methods.iter().positions(|label| untested.contains(label)).collect_vec();
        let tests = baseline.map(|baseline| paired.tests_against(baseline, &untested));
        let result = |method: usize| Compared {
            method,
            mean: paired.mean(method),
            contrast: match (baseline, contrast) {
                (None, _) => ValueWithInterval::default(),
                (Some(baseline), Contrast::Ratio) => paired.ratio(method, baseline),
                (Some(baseline), Contrast::Difference) => paired.difference(method, baseline),
            },
            test: tests.as_ref().map_or(Test::default(), |tests| tests[method]),
        };
        paired.methods().into_iter().map(result).collect()
    }
}
