//! Geometric means over the datasets.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::bootstrap::Bootstrap;
use pprlab_engine::metrics::stats::{Interval, geometric_mean};
use pprlab_engine::support::rng::stream;
use pprlab_output::table::{Schema, Table, Value, values};

use super::summary::LATER_KEYS;
use super::{LATER_CELL_KEYS, SeedExpansion};
use crate::experiment::claims::ROLE;

pub const OVERALL: Schema = Schema {
    later_keys: LATER_KEYS,
    intervals: &[["relative", "relative_low", "relative_high"], ["over_walks", "over_low", "over_high"]],
    ..Schema::new(
        "overall",
        &["beta", "seeds", "noise", "noise_percent", "algorithm", "measure"],
        &[
            "relative",
            "relative_low",
            "relative_high",
            "over_walks",
            "over_low",
            "over_high",
            ROLE,
            "datasets",
            "resampled",
        ],
    )
};

/// A measure on which some dataset has no ratio to the baseline gets no row.
pub fn fill(spec: &SeedExpansion, overall: &mut Table, summary: &Table) -> Result<()> {
    let keys = summary.columns_named(OVERALL.keys)?;
    let (role, later_keys) = (summary.column(ROLE)?, summary.columns_named(&LATER_CELL_KEYS)?);
    let resampled = if spec.resamples_graphs { "graphs" } else { "within graphs" };
    for rows in summary.group(&summary.all_rows(), &summary.columns_named(&OVERALL.all_keys())?) {
        let mut ratios: Vec<Value> = Vec::new();
        for names in OVERALL.intervals {
            let columns = summary.columns_named(names)?;
            let estimate = |&row: &usize| {
                let number = |position: usize| summary.get(row, columns[position]).number();
                Some((number(0)?, number(1).zip(number(2))))
            };
            let estimates: Vec<_> = rows.iter().map(estimate).collect::<Option<_>>().unwrap_or_default();
            let (mean, within_graphs) = geometric_mean(&estimates).unzip();
            let interval = match spec.resamples_graphs && mean.is_some() {
                true => over_graphs(spec, estimates.iter().map(|(ratio, _)| *ratio)),
                false => within_graphs.flatten(),
            };
            let (low, high) = interval.unzip();
            ratios.extend(values![mean, low, high]);
        }
        if ratios[0] != Value::Null {
            let rest = values![summary.get(rows[0], role), rows.len(), resampled];
            overall.push(&[&summary.values(rows[0], &keys), &ratios, &rest, &summary.values(rows[0], &later_keys)]);
        }
    }
    Ok(())
}

/// The interval of a geometric mean, by a bootstrap over graphs. The spread between graphs includes their own errors.
pub fn over_graphs(spec: &SeedExpansion, ratios: impl Iterator<Item = f64>) -> Option<Interval> {
    let logarithms = ratios.map(f64::ln).collect_vec();
    let mut rng = stream(spec.settings.rng_seed, "bootstrap of graphs", &[]);
    let bootstrap = Bootstrap::new(spec.contest.intervals, &[logarithms.len()], &mut rng);
    let (low, high) = bootstrap.interval(&[&logarithms], |means| means[0])?;
    Some((low.exp(), high.exp()))
}
