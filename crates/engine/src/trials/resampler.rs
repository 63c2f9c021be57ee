//! Turns the trials' values of one measure into a paired comparison of the algorithms.

use hashbrown::HashMap;
use itertools::Itertools;

use super::Measured;
use crate::metrics::bootstrap::{Bootstrap, Intervals};
use crate::metrics::paired::Paired;
use crate::metrics::stats::mean;
use crate::support::rng::stream;

/// The unit that the bootstrap resamples.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Groups,
    /// Trials within each group. The intervals then hold for these groups only.
    Trials,
}

/// Builds paired comparisons, and caches one bootstrap for each list of stratum sizes.
pub struct Resampler {
    method: Intervals,
    unit: Unit,
    rng_seed: u64,
    drawn: HashMap<Vec<usize>, Bootstrap>,
}

impl Resampler {
    pub fn new(method: Intervals, unit: Unit, rng_seed: u64) -> Self {
        Self { method, unit, rng_seed, drawn: HashMap::new() }
    }

    /// Compares the algorithms on the measure at index `measure`. The result is `None` if no trial has a value.
    pub fn compare(&mut self, groups: &[Measured], measure: usize) -> Option<Paired<'_>> {
        let has_value = |&algorithm: &usize| {
            groups.iter().flat_map(|group| &group[algorithm]).any(|trial| trial.values[measure].is_some())
        };
        let algorithms = (0..groups.first()?.len()).filter(has_value).collect_vec();
        // For each group, the trials in which all those algorithms have a value.
        let complete_trials = |group: &Measured| -> Vec<Vec<f64>> {
            let row =
                |trial: usize| algorithms.iter().map(|&algorithm| group[algorithm][trial].values[measure]).collect();
            (0..group[0].len()).filter_map(row).collect()
        };
        let by_group = groups.iter().map(complete_trials).filter(|trials| !trials.is_empty()).collect_vec();
        let column = |column: usize| match self.unit {
            Unit::Groups => {
                by_group.iter().filter_map(|trials| mean(trials.iter().map(|trial| trial[column]))).collect()
            }
            Unit::Trials => by_group.iter().flatten().map(|trial| trial[column]).collect(),
        };
        if algorithms.is_empty() || by_group.is_empty() {
            return None;
        }
        let of_algorithm = |algorithm: usize| algorithms.binary_search(&algorithm).map_or(Vec::new(), column);
        let columns = (0..groups[0].len()).map(of_algorithm).collect();
        let strata = match self.unit {
            Unit::Groups => vec![by_group.len()],
            Unit::Trials => by_group.iter().map(Vec::len).collect(),
        };
        let draw =
            |strata: &Vec<usize>| Bootstrap::new(self.method, strata, &mut stream(self.rng_seed, "bootstrap", &[]));
        let bootstrap = self.drawn.entry(strata).or_insert_with_key(draw);
        Some(Paired::resampled(columns, bootstrap))
    }
}
