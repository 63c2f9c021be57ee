//! The breakdown of one cell's trials.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::matched::{Matched, TrialRows, UnitMeans};
use pprlab_output::table::{Table, Value, values};

use super::Breakdown;
use super::groups::Groups;
use crate::analysis::comparer::Comparer;

const LOSERS_KEPT: usize = 10;

/// The trials of one combination of settings.
pub struct Cell<'a> {
    breakdown: &'a Breakdown<'a>,
    key: Vec<Value<'a>>,
    matched: Matched<'a>,
    measure: usize,
    /// The means over all trials, whatever their group.
    overall: UnitMeans,
    /// For each method, the method whose values of the breakdown column put its trials into groups.
    leaders: Vec<usize>,
    groups: Groups,
}

impl<'a> Cell<'a> {
    pub fn new(breakdown: &'a Breakdown<'a>, key: Vec<Value<'a>>, matched: Matched<'a>) -> Result<Self> {
        let values_of = |method: usize| {
            let trials = matched.units.iter().flatten();
            trials
                .map(|trial| trial[method].map_or(Value::Null, |row| breakdown.source.value(breakdown.raw, row)))
                .collect_vec()
        };
        let values = (0..matched.methods.len()).map(values_of).collect_vec();
        let has_values = |own: &Vec<Value>| own.iter().any(|&value| value != Value::Null);
        let leader = |own: &Vec<Value>| {
            values.iter().position(|other| if has_values(own) { other == own } else { has_values(other) }).unwrap_or(0)
        };
        let leaders = values.iter().map(leader).collect_vec();
        let pooled = leaders.iter().unique().flat_map(|&leader| values[leader].iter().copied()).collect_vec();
        let groups = Groups::of(&pooled, breakdown.request.grouping);
        let measure = breakdown.raw.column(&breakdown.measure.name)?;
        let overall = matched.unit_means(measure, &|_| true);
        Ok(Self { measure, overall, breakdown, key, matched, leaders, groups })
    }

    fn group_of(&self, trial: &TrialRows, method: usize) -> usize {
        let Breakdown { source, raw, .. } = self.breakdown;
        self.groups.find(trial[self.leaders[method]].map_or(Value::Null, |row| source.value(raw, row)))
    }

    pub fn add_groups(&self, comparer: &mut Comparer, table: &mut Table) {
        let all_trials = self.overall.trials;
        for (group, label) in self.groups.labels.iter().enumerate() {
            let mut rows = Vec::new();
            for &leader in self.leaders.iter().unique() {
                let means = self.matched.unit_means(self.measure, &|trial| self.group_of(trial, leader) == group);
                if means.trials == 0 {
                    continue;
                }
                let sizes = values![means.rows.len(), means.trials, means.trials as f64 / all_trials as f64];
                let results = comparer.compare(&self.matched.methods, means.columns);
                rows.extend(
                    results.into_iter().filter(|own| self.leaders[own.method] == leader).map(|own| (own, sizes)),
                );
            }
            for (result, sizes) in rows.into_iter().sorted_by_cached_key(|(result, _)| result.method) {
                table.push(&[
                    &self.key,
                    &values![&self.matched.methods[result.method], label],
                    &result.cells(),
                    &sizes,
                ]);
            }
        }
    }

    /// Adds, for each method, the units whose mean falls furthest behind the baseline's.
    pub fn add_losers(&self, comparer: &Comparer, table: &mut Table) -> Result<()> {
        let Breakdown { observations, raw, measure, .. } = self.breakdown;
        let (Some(better), Some(baseline)) = (measure.better, comparer.baseline_in(&self.matched.methods)) else {
            return Ok(());
        };
        let unit_column = raw.column(&observations.unit)?;
        let means = &self.overall;
        for (method, label) in self.matched.methods.iter().enumerate() {
            let pairs = means.columns[method].iter().zip(&means.columns[baseline]);
            let losses = pairs.map(|(own, theirs)| better.sign() * (theirs - own)).enumerate();
            let worst = losses.filter(|&(_, loss)| loss > 0.0).sorted_by(|a, b| b.1.total_cmp(&a.1));
            for (place, (at, loss)) in (1usize..).zip(worst.take(LOSERS_KEPT)) {
                let row = means.rows[at];
                let trials = self.matched.units.iter().find(|trials| trials.iter().flatten().contains(&Some(row)));
                let groups = trials.into_iter().flatten().map(|trial| self.group_of(trial, method)).sorted();
                let usual_group = groups.dedup_with_count().max().map(|(_, group)| &self.groups.labels[group]);
                table.push(&[
                    &self.key,
                    &values![label, place, raw.get(row, unit_column), usual_group],
                    &values![means.columns[method][at], means.columns[baseline][at], loss],
                ]);
            }
        }
        Ok(())
    }
}
