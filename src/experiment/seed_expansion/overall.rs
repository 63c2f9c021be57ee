//! Geometric means over the datasets.

use super::summary::LATER_KEYS;
use crate::error::Result;
use crate::experiment::claims::ROLE;
use crate::experiment::seeded::Control;
use crate::metrics::stats::geometric_mean;
use crate::table::{Schema, Table, Value, values};

pub const OVERALL: Schema = Schema {
    later_keys: LATER_KEYS,
    intervals: &[["relative", "relative_low", "relative_high"], ["over_walks", "over_low", "over_high"]],
    ..Schema::new(
        "overall",
        &["beta", "seeds", "noise", "noise_percent", "algorithm", "measure"],
        &["relative", "relative_low", "relative_high", "over_walks", "over_low", "over_high", ROLE, "datasets"],
    )
};

/// A measure on which some dataset has no ratio to PPR gets no row.
pub fn fill(overall: &mut Table, summary: &Table) -> Result<()> {
    let (keys, role) = (summary.columns_named(OVERALL.keys)?, summary.column(ROLE)?);
    let control = summary.column(Control::KEY)?;
    for rows in summary.group(&Vec::from_iter(0..summary.len()), &summary.columns_named(&OVERALL.all_keys())?)? {
        let mut ratios: Vec<Value> = Vec::new();
        for names in OVERALL.intervals {
            let columns = summary.columns_named(names)?;
            let estimate = |&row: &usize| {
                let number = |position: usize| summary.get(row, columns[position]).number();
                Some((number(0)?, number(1).zip(number(2))))
            };
            let estimates: Option<Vec<_>> = rows.iter().map(estimate).collect();
            let (mean, interval) = estimates.and_then(|estimates| geometric_mean(&estimates)).unzip();
            let (low, high) = interval.flatten().unzip();
            ratios.extend(values![mean, low, high]);
        }
        if ratios[0] != Value::Null {
            overall.push(&[
                &summary.values(rows[0], &keys),
                &ratios,
                &values![summary.get(rows[0], role), rows.len(), summary.get(rows[0], control)],
            ]);
        }
    }
    Ok(())
}
