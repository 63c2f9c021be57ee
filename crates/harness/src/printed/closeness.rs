//! How close a run came to the printed values: by graph and ranker, overall, and over each `[[closeness]]` set.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::stats::mean;
use pprlab_engine::support::intern;
use pprlab_output::table::{Filter, Schema, Table, Value, values};

use super::PRINTED;
use crate::report::View;
use crate::spec::{Section, parse};

/// The closeness table is grouped by the swept settings, and by each of these columns that the main table has.
const GROUPED_BY: [&str; 5] = ["dataset", "graph", "criterion", "measure", "algorithm"];
const MEASURES: [&str; 4] = ["typical_factor", "largest_factor", "mean_gap", "values"];

/// A `[[closeness]]` entry: the rows that match any of its filters.
struct NamedSet {
    name: String,
    filters: Vec<Filter>,
}

pub struct Closeness {
    by_group: Schema,
    overall: Schema,
    sets: Vec<NamedSet>,
}

impl NamedSet {
    fn read(entry: &Section, main: &Schema) -> Result<Self> {
        entry.allow(&["name", "where"])?;
        entry.required("where", |_| Ok(()))?;
        let filter = |conditions: &Section| conditions.filter(&main.all_keys());
        Ok(Self {
            name: entry.required("name", parse::text)?,
            filters: entry.sections("where")?.iter().map(filter).try_collect()?,
        })
    }
}

impl Closeness {
    pub const KEY: &str = "closeness";

    /// `value_column` is the main table's column that the printed values are compared with.
    pub fn read(spec: &Section, main: &Schema, swept: &[&'static str], value_column: &str) -> Result<Self> {
        let own_keys = GROUPED_BY.into_iter().filter(|key| main.all_keys().contains(key));
        let keys = intern::list(swept.iter().copied().chain(own_keys).unique());
        let timed: &[&str] = if main.timed.contains(&value_column) { &MEASURES } else { &[] };
        let sets: Vec<NamedSet> =
            spec.sections(Self::KEY)?.iter().map(|entry| NamedSet::read(entry, main)).try_collect()?;
        if let Some(twin) = sets.iter().map(|set| &set.name).duplicates().next() {
            return Err(spec.error(Self::KEY, format!("two sets are called `{twin}`")));
        }
        Ok(Self {
            by_group: Schema { timed, ..Schema::new("closeness", keys, &MEASURES) },
            overall: Schema { timed, ..Schema::new("closeness_overall", &["set"], &MEASURES) },
            sets,
        })
    }

    pub fn schemas(&self) -> [Schema; 2] {
        [self.by_group, self.overall]
    }

    /// The tables of closeness, in the order of [`Closeness::schemas`].
    pub fn tables(&self, main: &Table, value_column: &str) -> Result<[Table; 2]> {
        let [ours, theirs] = [main.column(value_column)?, main.column(PRINTED)?];
        let pair = |row: usize| main.get(row, ours).number().zip(main.get(row, theirs).number());
        let account = |rows: &[usize]| measures(&rows.iter().filter_map(|&row| pair(row)).collect_vec());
        let compared = (0..main.len()).filter(|&row| pair(row).is_some()).collect_vec();

        let keys = main.columns_named(self.by_group.keys)?;
        let mut by_group = self.by_group.empty();
        for rows in main.group(&compared, &keys) {
            by_group.push(&[&main.values(rows[0], &keys), &account(&rows)]);
        }

        let mut overall = self.overall.empty();
        overall.push(&[&values!["all printed values"], &account(&compared)]);
        for set in &self.sets {
            let accepted: Vec<Vec<usize>> = set.filters.iter().map(|filter| main.matching(filter)).try_collect()?;
            let rows =
                compared.iter().copied().filter(|row| accepted.iter().any(|rows| rows.contains(row))).collect_vec();
            if !rows.is_empty() {
                overall.push(&[&values![&set.name], &account(&rows)]);
            }
        }
        by_group.round();
        overall.round();
        Ok([by_group, overall])
    }

    pub fn views(&self) -> [View; 2] {
        let title = "The typical factor between our values and the printed ones: the geometric mean of the larger over the smaller";
        let by_group = match self.by_group.keys {
            [others @ .., "algorithm"] => View::new(title, &self.by_group, others).pivot("algorithm", MEASURES[0]),
            keys => View::new(title, &self.by_group, &[keys, &MEASURES[..1]].concat()),
        };
        let overall = View::new(
            "The typical and largest factor for each set of values",
            &self.overall,
            &["set", "values", "typical_factor", "largest_factor"],
        );
        [by_group.never_cut(), overall.never_cut()]
    }
}

/// One value for each of [`MEASURES`]. The factors are empty if any pair has a 0 or opposite signs.
fn measures(pairs: &[(f64, f64)]) -> [Value<'static>; 4] {
    let log_factor = |&(ours, theirs): &(f64, f64)| Some((ours / theirs).ln().abs()).filter(|log| log.is_finite());
    let logs: Vec<f64> = pairs.iter().map(log_factor).collect::<Option<_>>().unwrap_or_default();
    let typical = mean(logs.iter().copied()).map(f64::exp);
    let largest = logs.into_iter().reduce(f64::max).map(f64::exp);
    let mean_gap = mean(pairs.iter().map(|(ours, theirs)| (ours - theirs).abs()));
    values![typical, largest, mean_gap, pairs.len()]
}
