//! Turns the trials' values of one measure into a paired comparison of the algorithms.

use itertools::Itertools;

use super::Measured;
use crate::metrics::bootstrap::Bootstraps;
use crate::metrics::paired::Paired;
use crate::metrics::stats::mean;

/// The unit that the bootstrap resamples.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Groups,
    /// Trials within each group. The intervals then hold for these groups only.
    Trials,
}

/// Compares the algorithms on the measure at index `measure`. The result is `None` if no trial has a value.
pub fn compare_algorithms<'a>(
    groups: &[Measured],
    measure: usize,
    unit: Unit,
    bootstraps: &'a mut Bootstraps,
) -> Option<Paired<'a>> {
    let has_value = |&algorithm: &usize| {
        groups.iter().flat_map(|group| &group[algorithm]).any(|trial| trial.values[measure].is_some())
    };
    let algorithms = (0..groups.first()?.len()).filter(has_value).collect_vec();
    // For each group, the trials in which all those algorithms have a value.
    let complete_trials = |group: &Measured| -> Vec<Vec<f64>> {
        let row = |trial: usize| algorithms.iter().map(|&algorithm| group[algorithm][trial].values[measure]).collect();
        (0..group[0].len()).filter_map(row).collect()
    };
    let by_group = groups.iter().map(complete_trials).filter(|trials| !trials.is_empty()).collect_vec();
    let column = |column: usize| match unit {
        Unit::Groups => by_group.iter().filter_map(|trials| mean(trials.iter().map(|trial| trial[column]))).collect(),
        Unit::Trials => by_group.iter().flatten().map(|trial| trial[column]).collect(),
    };
    if algorithms.is_empty() || by_group.is_empty() {
        return None;
    }
    let of_algorithm = |algorithm: usize| algorithms.binary_search(&algorithm).map_or(Vec::new(), column);
    let columns = (0..groups[0].len()).map(of_algorithm).collect();
    let strata = match unit {
        Unit::Groups => vec![by_group.len()],
        Unit::Trials => by_group.iter().map(Vec::len).collect(),
    };
    Some(Paired::resampled(columns, bootstraps.of(&strata)))
}
