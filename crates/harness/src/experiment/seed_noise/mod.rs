//! `kind = "seed-noise"`: how well does each ranker find the movies that a user likes, when some seeds are wrong?
//! With its defaults, Figures 5 to 7 of the robust PPR paper.

mod approximation;
mod cell;
mod job;
mod presentation;
mod sampling;
mod summary;

use approximation::Approximation;
use cell::Cell;
use pprlab_data::GraphKind;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::bootstrap::Intervals;
use pprlab_engine::rank::Registry;
use pprlab_engine::solve::Settings;
use pprlab_engine::trials::{Measure, PAPER, UserFunctions};
use pprlab_output::table::{Schema, Table};
use strum::{IntoStaticStr, VariantArray};

use super::claims::Draws;
use super::common::{self, RatingThresholds, RatingsKeys, WALK_KEYS};
use super::seeded::{Contest, Control, Defaults, warning_of_rounded_noise};
use super::{Environment, Experiment, Job, tuning};
use crate::report::observations::Observations;
use crate::report::{Figure, View};
use crate::spec::{Section, parse};

pub const PAPER_ALGORITHMS: [&str; 5] = ["ppr", "ppr-g", "rpr-1", "rpr-2", "rpr-3"];

/// What to do with a seed that the holdout leaves without an edge. If kept, RPR-2 chooses it and all movies tie.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum IsolatedSeeds {
    Drop,
    Keep,
}

/// The nodes among which a movie is ranked.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Ranked {
    Movies,
    /// The movies that the user has rated, and the seeds. The paper's figures suggest this reading.
    Rated,
    /// Users and genres too.
    All,
}

/// What `users = "all"` stands for.
const ALL_USERS: usize = usize::MAX;

struct SeedNoise {
    dataset: RatingsKeys,
    settings: Settings,
    approximation: Option<Approximation>,
    is_approximation_swept: bool,
    thresholds: RatingThresholds,
    contest: Contest,
    ranked: Ranked,
    is_ranked_swept: bool,
    users: usize,
    /// If given, a user needs more liked movies than seeds, and more disliked ones than this share of the seeds.
    reserve_percent: Option<f64>,
    trials: usize,
    isolated_seeds: IsolatedSeeds,
    graphs: Vec<GraphKind>,
    cells: Vec<Cell>,
    plotted: Vec<Measure>,
    schemas: Vec<Schema>,
    seeds_place: String,
    ranked_place: String,
}

pub const GRID_KEYS: &[&str] = &["graph", "beta", "seeds", "noise_percent", "holdout", "noise", Control::KEY];

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    let own = [
        "ranked",
        "users",
        "reserve_percent",
        "trials",
        "same_users",
        "isolated_seeds",
        "grid",
        "plot.criterion",
        "plot.omit",
    ];
    common::allow_keys(
        spec,
        &[&Contest::KEYS, &own, &RatingsKeys::KEYS, &RatingThresholds::KEYS, &WALK_KEYS, &approximation::KEYS],
    )?;
    let plot = spec.section("plot")?;

    let cells = cell::read_grid(spec, &UserFunctions::of(registry))?;
    let mut graphs: Vec<GraphKind> = cells.iter().map(|cell| cell.graph).collect();
    graphs.dedup();
    let defaults = Defaults {
        algorithms: &PAPER_ALGORITHMS,
        always: &PAPER,
        measures: &[],
        tuning_measure: "n_up_without_seeds",
        // The percentile interval is the default here so that specs from the first release keep their numbers.
        intervals: Intervals::Percentile,
    };
    let contest = Contest::read(spec, registry, defaults)?;
    common::check_blocks(spec, contest.entries.iter().map(|entry| &entry.algorithm), &graphs)?;
    let approximation = Approximation::read(spec)?;
    Ok(Box::new(SeedNoise {
        ranked: spec.value("ranked", "movies", parse::choice)?,
        is_ranked_swept: spec.is_swept("ranked"),
        users: spec.value("users", 100, parse::or_word("all", parse::whole(1, 100_000_000)))?.unwrap_or(ALL_USERS),
        reserve_percent: spec.value("reserve_percent", "none", parse::or_word("none", parse::number(0.0, 1000.0)))?,
        trials: spec.value("trials", 10, parse::whole(1, 100_000))?,
        isolated_seeds: spec.value("isolated_seeds", "drop", parse::choice)?,
        dataset: RatingsKeys::read(spec)?,
        settings: common::walk_settings(spec)?,
        thresholds: RatingThresholds::read(spec)?,
        plotted: contest.plotted(&plot, "criterion")?,
        schemas: summary::schemas(&contest, approximation.is_some()),
        seeds_place: spec.section("grid")?.place("seeds"),
        ranked_place: spec.place("ranked"),
        is_approximation_swept: spec.is_swept("approximation"),
        approximation,
        contest,
        graphs,
        cells,
    }))
}

impl Experiment for SeedNoise {
    fn cells(&self) -> Vec<String> {
        self.cells.iter().map(Cell::label).collect()
    }

    fn schemas(&self) -> &[Schema] {
        &self.schemas
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        Ok(Box::new(job::SeedNoiseJob::new(self, environment)?))
    }

    fn warnings(&self, tables: &[Table]) -> Result<Vec<String>> {
        let drops = summary::report_drops(&tables[0]).into_iter();
        Ok(drops.chain(warning_of_rounded_noise(&tables[0])).chain(tuning::edge_warnings(tables)?).collect())
    }

    fn draws_behind(&self, table: &Table, row: usize, value: &str) -> Option<Draws> {
        let rows = Draws::matching(table, row, &[&cell::KEYS[..], &["noise", Control::KEY, "algorithm"]].concat())?;
        let draws =
            Draws { table: "trials", unit: &["user"], column: table.text(row, "criterion")?, rows, divisor: None };
        match value {
            "avg_rank" | "mean" => Some(draws),
            "relative_rank" => {
                Some(draws.relative_to(table.text(row, "against").as_deref().unwrap_or(self.contest.baseline_label())))
            }
            _ => None,
        }
    }

    /// Other draws of seeds estimate the same means.
    fn keys_that_keep_printed(&self) -> &'static [&'static str] {
        &["rng_seed", "trials"]
    }

    fn observations(&self) -> Option<Observations> {
        let settings = [&cell::KEYS[..], &["noise", Control::KEY]].concat();
        Some(self.contest.observations(&settings, "user", &self.plotted))
    }

    fn figures(&self) -> Vec<Figure> {
        self.plotted.iter().map(|criterion| presentation::figure(self, criterion)).collect()
    }

    fn views(&self) -> Vec<View> {
        presentation::views(self)
    }
}
