//! Paired comparison of two summary rows, through the users, splits or draws behind them.
//!
//! Rows that share those units are correlated, so their difference is far more certain than their intervals suggest.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::bootstrap::{Bootstraps, Intervals};
use pprlab_engine::metrics::paired::Paired;
use pprlab_engine::metrics::stats::{Interval, mean};
use pprlab_engine::support::rng::stream;

use super::{Filter, Table, find_table};

/// Where a row's value comes from: it is the mean over units of `column` in the `rows` of a raw table, divided by the
/// same in `divisor` if there is one.
pub struct Draws {
    pub table: &'static str,
    /// The columns that name a unit. Rows of one unit are averaged first.
    pub unit: &'static [&'static str],
    pub column: String,
    pub rows: Filter,
    pub divisor: Option<Filter>,
}

impl Draws {
    /// A filter for the raw rows that agree with `row` of `summary` in `keys`.
    pub fn matching(summary: &Table, row: usize, keys: &[&str]) -> Option<Filter> {
        keys.iter().map(|&key| Some((key.to_owned(), vec![summary.text(row, key)?]))).collect()
    }

    /// The same draws, divided by those of another algorithm.
    pub fn relative_to(self, algorithm: &str) -> Self {
        let others = self.rows.iter().filter(|(key, _)| key != "algorithm").cloned();
        Self { divisor: Some(others.chain([("algorithm".into(), vec![algorithm.into()])]).collect()), ..self }
    }
}

type ByUnit<T> = BTreeMap<Vec<String>, T>;

/// The tables of a run, with caches that its paired comparisons share.
pub struct Pairing<'a> {
    pub tables: &'a [Table],
    /// The groups of rows found so far, by table and key columns.
    partitions: HashMap<(&'static str, Vec<usize>), Vec<Vec<usize>>>,
    bootstraps: Bootstraps,
}

impl<'a> Pairing<'a> {
    pub fn new(tables: &'a [Table]) -> Self {
        let bootstraps = Bootstraps::new(Intervals::Studentised, stream(0, "paired claim", &[]));
        Self { tables, partitions: HashMap::new(), bootstraps }
    }

    fn means(&mut self, draws: &Draws, filter: &Filter) -> Result<ByUnit<f64>> {
        let table = find_table(self.tables, draws.table)?;
        let (unit, column) = (table.columns_named(draws.unit)?, table.column(&draws.column)?);
        let filtered: Vec<usize> = filter.iter().map(|(name, _)| table.column(name)).try_collect()?;
        let key = (draws.table, filtered.into_iter().sorted().collect());
        let partition =
            self.partitions.entry(key).or_insert_with_key(|(_, columns)| table.group(&table.all_rows(), columns));
        let rows = table.matching_in(partition, filter)?;
        let mut by_unit = ByUnit::<Vec<usize>>::new();
        for run in rows.chunk_by(|&a, &b| unit.iter().all(|&at| table.get(a, at) == table.get(b, at))) {
            by_unit.entry(table.key(run[0], &unit)).or_default().extend(run);
        }
        Ok(by_unit.into_iter().filter_map(|(unit, rows)| Some((unit, mean(table.numbers(&rows, column))?))).collect())
    }

    /// Each unit's contribution to the numerator and to the denominator.
    fn shares(&mut self, draws: &Draws) -> Result<ByUnit<[f64; 2]>> {
        let divisors = draws.divisor.as_ref().map(|filter| self.means(draws, filter)).transpose()?;
        let with_divisor = |(unit, own): (Vec<String>, f64)| {
            let divisor = divisors.as_ref().map_or(Some(1.0), |all| all.get(&unit).copied())?;
            Some((unit, [own, divisor]))
        };
        Ok(self.means(draws, &draws.rows)?.into_iter().filter_map(with_divisor).collect())
    }

    /// The 95% interval for `ours − times · theirs`. The units of both sides are resampled together, so a unit on one
    /// side only adds its full variance, and a shared unit adds only the variance of its difference.
    pub fn difference(&mut self, ours: &Draws, theirs: &Draws, times: f64) -> Result<Option<Interval>> {
        let sides = [self.shares(ours)?, self.shares(theirs)?];
        let units = sides[0].keys().merge(sides[1].keys()).dedup().collect_vec();
        let column = |side: usize, part: usize| -> Vec<f64> {
            units.iter().map(|&unit| sides[side].get(unit).map_or(0.0, |shares| shares[part])).collect()
        };
        let columns = vec![column(0, 0), column(0, 1), column(1, 0), column(1, 1)];
        let paired = Paired::resampled(columns, self.bootstraps.of(&[units.len()]));
        Ok(paired.bootstrap_interval(&[0, 1, 2, 3], &|means| means[0] / means[1] - times * means[2] / means[3]))
    }
}
