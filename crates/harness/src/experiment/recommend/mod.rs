//! `kind = "recommend"`: how many of each user's test items does a method rank at the top, as papers on top-N
//! recommendation measure it? A cell is one dataset, one level of noise and one method.

mod data;
mod exports;
mod job;
mod outside;
mod presentation;
mod printed;
mod summary;

use data::DataKeys;
use exports::{Exports, Extent};
use itertools::{Itertools, iproduct};
use outside::ExternalLists;
use pprlab_data::evaluate::evaluator::Ties;
use pprlab_data::evaluate::measure::MeasureAtK;
use pprlab_data::evaluate::noise::Noise;
use pprlab_engine::error::Result;
use pprlab_engine::rank::Registry;
use pprlab_engine::solve::Settings;
use pprlab_output::table::{Schema, Table};
use printed::Printed;

use super::claims::{Draws, ExactClaim};
use super::common::{self, WALK_KEYS};
use super::entries::{self, AllowedKeys, Entry, Tune};
use super::tuning::{self, Strategy, Tuning};
use super::{Environment, Experiment, Job, baseline};
use crate::printed::PrintedTable;
use crate::report::Better;
use crate::report::observations::{MeasureColumn, Observations};
use crate::report::{Figure, View};
use crate::spec::{Section, parse};

const EVERYONE: usize = u32::MAX as usize;

struct Recommend {
    datasets: Vec<DataKeys>,
    noise_percents: Vec<f64>,
    noise: Noise,
    entries: Vec<Entry>,
    /// Each entry's file of lists, if it has one in place of a ranker.
    outside_lists: Vec<Option<ExternalLists>>,
    exports: Exports,
    /// The position of the entry that the others are tested against. Without one, all pairs are tested.
    baseline: Option<usize>,
    /// The measure that each entry is tuned for.
    goals: Vec<MeasureAtK>,
    measures: Vec<MeasureAtK>,
    ties: Ties,
    settings: Settings,
    tuning: Tuning,
    validation_share: f64,
    /// The most users that are tested, and that settings are validated on.
    users: usize,
    validation_users: usize,
    printed: Printed,
    schemas: Vec<Schema>,
}

/// Positions in the spec's lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    dataset: usize,
    noise: usize,
    entry: usize,
}

pub const GRID_KEYS: &[&str] = &["dataset", "noise_percent"];

fn parse_measure(value: &toml::Value) -> Result<MeasureAtK> {
    MeasureAtK::parse(&parse::text(value)?)
}

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    #[rustfmt::skip]
    let own = [
        "algorithms", "measures", "ties", "beta", "noise", "users", "validation_users", "validation_percent", "tuning_measure", "grid",
        baseline::KEY, exports::KEY,
    ];
    common::allow_keys(spec, &[&own, &DataKeys::KEYS, &Printed::KEYS, &Tuning::KEYS, &WALK_KEYS])?;
    let grid = spec.section("grid")?;
    let datasets = DataKeys::read_all(spec, &grid)?;
    let noise_percents = grid.values("noise_percent", 0, parse::number(0.0, 1000.0))?;
    let measures = spec.values("measures", vec!["recall@20", "ndcg@20"], parse_measure)?;
    if let Some(twin) = measures.iter().map(MeasureAtK::to_string).duplicates().next() {
        return Err(spec.error("measures", format!("{twin} is listed twice")));
    }

    let usual = ["popularity", "item-knn", "rp3-beta", "ease", "gf-cf", "sharp-walk"];
    let mut entries = entries::read(spec, &registry.clone().with_ppr_from_users()?, &usual, AllowedKeys::Recommend)?;
    let printed = Printed::read(spec, &entries, &measures, &datasets)?;
    for (position, entry) in entries.iter_mut().enumerate() {
        entry.is_tuned_widely = true;
        // A printed value belongs to the printed settings, defaults included, so such an entry is not tuned.
        let has_own_settings = entry.algorithm.params.has_given() || entry.beta.is_some();
        if printed.has(position) && has_own_settings && entry.ranges.is_empty() && entry.tune == Tune::ByDefault {
            entry.tune = Tune::Never;
        }
    }
    let no_tuning = Tuning { budget: 0, strategy: Strategy::Adaptive, rng_seed: common::rng_seed(spec)? };
    let tuning = Tuning::read(spec, no_tuning, &entries)?;
    common::limit_grid(spec, &[datasets.len(), noise_percents.len(), entries.len()])?;

    let outside_lists = read_outside_lists(spec, &entries)?;
    let extent = Extent {
        has_several_datasets: datasets.len() > 1,
        has_noise: noise_percents != [0.0],
        may_have_negatives: datasets.iter().any(DataKeys::may_have_negatives),
        is_tuned: entries.iter().any(|entry| tuning.searches(entry)),
    };
    let exports = Exports::read(spec, extent)?;
    let mut schemas = summary::schemas(&measures, &noise_percents, tuning.budget > 0, !printed.quoted.is_empty());
    schemas.extend(outside_lists.iter().any(Option::is_some).then_some(outside::GIVEN_LISTS));
    schemas.extend(&exports.schemas);

    let sample = |key: &str| Result::<_>::Ok(spec.optional(key, parse::whole(2, EVERYONE))?.unwrap_or(EVERYONE));
    Ok(Box::new(Recommend {
        baseline: baseline::if_named(spec, entries.iter().map(|entry| &entry.algorithm))?,
        goals: goals(spec, &entries, &measures)?,
        noise: spec.value("noise", "random", parse::choice)?,
        ties: spec.value("ties", "mean", parse::choice)?,
        settings: common::walk_settings(spec)?.with_beta(spec.value("beta", 0.15, parse::probability)?),
        validation_share: spec.value("validation_percent", 10, data::percent)? / 100.0,
        users: sample("users")?,
        validation_users: sample("validation_users")?,
        schemas,
        outside_lists,
        exports,
        datasets,
        noise_percents,
        entries,
        measures,
        tuning,
        printed,
    }))
}

impl Recommend {
    fn grid(&self) -> Vec<Cell> {
        let positions = iproduct!(0..self.datasets.len(), 0..self.noise_percents.len(), 0..self.entries.len());
        positions.map(|(dataset, noise, entry)| Cell { dataset, noise, entry }).collect()
    }
}

fn read_outside_lists(spec: &Section, entries: &[Entry]) -> Result<Vec<Option<ExternalLists>>> {
    let read = |(index, entry): (usize, &Entry)| {
        let table = spec.raw("algorithms").and_then(|list| parse::items(list)[index].as_table());
        let table = table.filter(|table| table.contains_key(entries::LISTS) && !table.contains_key("ranker"));
        table
            .map(|table| ExternalLists::read(spec, index, &spec.entry("algorithms", index, table), entry.label()))
            .transpose()
    };
    entries.iter().enumerate().map(read).collect()
}

fn goals(spec: &Section, entries: &[Entry], measures: &[MeasureAtK]) -> Result<Vec<MeasureAtK>> {
    let first = measures.iter().copied().find(|measure| measure.is_accuracy()).unwrap_or(MeasureAtK::USUAL_GOAL);
    let usual = spec.value("tuning_measure", first.to_string(), |value| parse_measure(value)?.as_goal())?;
    let goal = |entry: &Entry| match &entry.tune {
        Tune::OnRequest(Some(name)) => MeasureAtK::parse(name).and_then(MeasureAtK::as_goal),
        _ => Ok(usual),
    };
    entries.iter().map(goal).collect::<Result<_>>().map_err(|cause| spec.error("algorithms", cause))
}

impl Experiment for Recommend {
    fn cells(&self) -> Vec<String> {
        let label = |cell: Cell| {
            let (data, entry) = (&self.datasets[cell.dataset], self.entries[cell.entry].label());
            let noise = self.noise_percents[cell.noise];
            format!("dataset={}{} noise_percent={noise} algorithm={entry}", data.name, data.details)
        };
        self.grid().into_iter().map(label).collect()
    }

    fn schemas(&self) -> &[Schema] {
        &self.schemas
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        Ok(Box::new(job::RecommendJob::new(self, environment)?))
    }

    fn summarise(&self, tables: &mut [Table]) -> Result<()> {
        summary::across_cells(self, tables)
    }

    fn draws_behind(&self, table: &Table, row: usize, value: &str) -> Option<Draws> {
        summary::draws_behind(table, row, value)
    }

    fn printed_values(&self) -> Option<PrintedTable> {
        self.printed.table(&self.entries)
    }

    /// The rows without noise do not depend on the noise model.
    fn keys_that_keep_printed(&self) -> &'static [&'static str] {
        &["noise"]
    }

    fn judge_printed(&self, summary: &mut Table, printed: &[Option<f64>]) -> Result<Vec<ExactClaim>> {
        self.printed.judge(summary, printed)
    }

    fn warnings(&self, tables: &[Table]) -> Result<Vec<String>> {
        Ok([summary::warnings(tables)?, outside::warnings(tables), tuning::edge_warnings(tables)?].concat())
    }

    fn observations(&self) -> Option<Observations> {
        let per_user = self.measures.iter().filter(|measure| measure.is_per_user());
        let column = |measure: &MeasureAtK| {
            MeasureColumn::new(measure.to_string(), measure.is_accuracy().then_some(Better::Higher))
        };
        let measures = per_user.sorted_by_cached_key(|measure| !measure.is_accuracy()).map(column).collect_vec();
        measures.first()?;
        let baseline = self.entries[self.baseline.unwrap_or(0)].label();
        Some(Observations {
            units_recur: true,
            ..Observations::new(summary::USERS, GRID_KEYS, "user", measures, baseline)
        })
    }

    fn figures(&self) -> Vec<Figure> {
        presentation::figures(self)
    }

    fn views(&self) -> Vec<View> {
        presentation::views(self)
    }
}
