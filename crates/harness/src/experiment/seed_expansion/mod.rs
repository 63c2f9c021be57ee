//! `kind = "seed-expansion"`: given a few members of a community, some of them wrong, how well does each ranker find
//! the rest?

mod answers;
mod dataset;
mod job;
mod overall;
mod presentation;
mod sampling;
mod summary;

use dataset::DatasetEntry;
use itertools::{Itertools, iproduct};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::Orientation;
use pprlab_engine::metrics::bootstrap::Intervals;
use pprlab_engine::rank::Registry;
use pprlab_engine::solve::Settings;
use pprlab_engine::support::named::Named;
use pprlab_engine::trials::{Measure, Noise, UserFunctions, noisy_seeds};
use pprlab_output::table::{Schema, Table, Value, values};

use super::claims::Draws;
use super::common::{self, WALK_KEYS};
use super::seeded::{Contest, Control, Defaults, parse_noise, warning_of_rounded_noise};
use super::{Environment, Experiment, Job};
use crate::report::observations::Observations;
use crate::report::{Figure, View};
use crate::spec::{Section, parse};

/// The columns of [`SeedExpansion::key`].
const CELL_KEYS: [&str; 5] = ["dataset", "beta", "seeds", "noise", "noise_percent"];

const DIRECTION: &str = "direction";
/// The columns of [`Cell::later_key`].
const LATER_CELL_KEYS: [&str; 2] = [Control::KEY, DIRECTION];

const DEFAULTS: Defaults = Defaults {
    algorithms: &["ppr", "consensus", "ppr-degree", "rpr-2", "oracle"],
    always: &[],
    measures: &["average_precision", "avg_rank", "recall_100", "recall_at_size", "seed_auc"],
    tuning_measure: "average_precision",
    intervals: Intervals::Studentised,
};

#[derive(Clone, Copy)]
struct Cell {
    /// A position in the spec's datasets.
    dataset: usize,
    control: Control,
    direction: Orientation,
    beta: f64,
    seeds: usize,
    noise: Noise,
    noise_percent: f64,
}

impl Cell {
    fn later_key(&self) -> [Value<'static>; 2] {
        values![self.control.name(), self.direction.name()]
    }

    fn noisy_seeds(&self) -> usize {
        noisy_seeds(self.seeds, self.noise_percent)
    }
}

struct SeedExpansion {
    datasets: Vec<DatasetEntry>,
    settings: Settings,
    contest: Contest,
    /// The most communities to evaluate.
    communities: usize,
    min_size: usize,
    /// Whether the intervals over datasets resample the graphs, so that they generalise to other graphs.
    resamples_graphs: bool,
    /// The cells. Those that differ only in their noise are adjacent.
    cells: Vec<Cell>,
    plotted: Vec<Measure>,
    schemas: Vec<Schema>,
    dataset_place: String,
}

pub const GRID_KEYS: &[&str] = &["dataset", "beta", "seeds", "noise", "noise_percent", Control::KEY, DIRECTION];

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    let own = ["communities", "trials", "min_size", "resample_graphs", "grid", "plot.measure", "plot.omit"];
    common::allow_keys(spec, &[&Contest::KEYS, &own, &WALK_KEYS])?;
    let (grid, plot) = (spec.section("grid")?, spec.section("plot")?);

    let datasets = dataset::read_all(&grid, spec.value("trials", 5, parse::whole(1, dataset::MAX_TRIALS))?)?;
    let contest = Contest::read(spec, registry, DEFAULTS)?;
    common::refuse_multipartite(spec, contest.entries.iter().map(|entry| &entry.algorithm), "these")?;
    Ok(Box::new(SeedExpansion {
        cells: read_cells(spec, &grid, datasets.len(), &UserFunctions::of(registry))?,
        settings: common::walk_settings(spec)?,
        communities: spec.value("communities", 100, parse::whole(1, 100_000_000))?,
        min_size: spec.value("min_size", 20, parse::whole(2, 1_000_000_000))?,
        resamples_graphs: spec.implied("resample_graphs", false, parse::flag)?,
        plotted: contest.plotted(&plot, "measure")?,
        schemas: summary::schemas(&contest),
        dataset_place: grid.place("dataset"),
        datasets,
        contest,
    }))
}

fn read_cells(spec: &Section, grid: &Section, datasets: usize, functions: &UserFunctions) -> Result<Vec<Cell>> {
    let noise = |value: &toml::Value| match parse_noise(value, functions)? {
        Noise::Disliked => {
            Err(bad_input!("`disliked` needs ratings; here the noise is random, nearby, rival or popular"))
        }
        noise => Ok(noise),
    };
    let betas = grid.values("beta", 0.15, parse::probability)?;
    let sizes = grid.values("seeds", 10, parse::whole(1, 100_000))?;
    let noises = grid.values("noise", "random", noise)?;
    let levels = grid.values("noise_percent", vec![0, 20, 40], parse::number(0.0, 100.0))?;
    let controls = Control::read(grid)?;
    let directions = grid.values(DIRECTION, "forward", parse::choice)?;
    common::limit_grid(
        spec,
        &[datasets, controls.len(), directions.len(), betas.len(), sizes.len(), noises.len(), levels.len()],
    )?;
    let cell = |(dataset, &control, &direction, &beta, &seeds, &noise, &noise_percent)| Cell {
        dataset,
        control,
        direction,
        beta,
        seeds,
        noise,
        noise_percent,
    };
    let cells =
        iproduct!(0..datasets, &controls, &directions, &betas, &sizes, &noises, &levels).map(cell).collect_vec();
    match cells.iter().find(|cell| cell.noisy_seeds() == cell.seeds) {
        Some(cell) => {
            Err(grid
                .error("noise_percent", format!("{}% leaves no true seed among {}", cell.noise_percent, cell.seeds)))
        }
        None => Ok(cells),
    }
}

impl SeedExpansion {
    /// `columns` for a figure or a printed table, with the later keys that some cell uses.
    fn with_later_keys<'a>(&self, columns: &[&'a str]) -> Vec<&'a str> {
        let mut shown = Control::beside(columns, self.cells.iter().map(|cell| cell.control));
        shown.extend(self.cells.iter().any(|cell| cell.direction != Orientation::Forward).then_some(DIRECTION));
        shown
    }

    fn key(&self, cell: &Cell) -> [Value<'_>; 5] {
        let dataset = &self.datasets[cell.dataset].name;
        values![dataset, cell.beta, cell.seeds, cell.noise.name(), Value::setting(cell.noise_percent)]
    }
}

impl Experiment for SeedExpansion {
    fn cells(&self) -> Vec<String> {
        let label = |cell: &Cell| {
            let settings =
                CELL_KEYS.iter().zip(self.key(cell)).map(|(name, value)| format!("{name}={value}")).join(" ");
            let mut label = format!("{settings} {}{}", self.datasets[cell.dataset].details(), cell.control.label());
            if cell.direction != Orientation::Forward {
                label += &format!(" {DIRECTION}={}", cell.direction.name());
            }
            label
        };
        self.cells.iter().map(label).collect()
    }

    fn schemas(&self) -> &[Schema] {
        &self.schemas
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        Ok(Box::new(job::SeedExpansionJob::new(self, environment)?))
    }

    fn summarise(&self, tables: &mut [Table]) -> Result<()> {
        let [summary, overall, ..] = tables else { return Ok(()) };
        overall::fill(self, overall, summary)?;
        if self.contest.has_answers() { answers::fill(self, tables) } else { Ok(()) }
    }

    fn draws_behind(&self, table: &Table, row: usize, value: &str) -> Option<Draws> {
        let rows = Draws::matching(table, row, &[&CELL_KEYS[..], &LATER_CELL_KEYS, &["algorithm"]].concat())?;
        let unit: &[&str] = match table.text(row, "resampled").as_deref() {
            Some("trials") => &["dataset", "community", "trial"],
            _ => &["dataset", "community"],
        };
        let draws = Draws { table: "trials", unit, column: table.text(row, "measure")?, rows, divisor: None };
        match value {
            "value" => Some(draws),
            "relative" => {
                Some(draws.relative_to(table.text(row, "against").as_deref().unwrap_or(self.contest.baseline_label())))
            }
            _ => None,
        }
    }

    fn warnings(&self, tables: &[Table]) -> Result<Vec<String>> {
        Ok(warning_of_rounded_noise(&tables[0]).into_iter().chain(super::tuning::edge_warnings(tables)?).collect())
    }

    fn observations(&self) -> Option<Observations> {
        Some(self.contest.observations(&[&CELL_KEYS[..], &LATER_CELL_KEYS].concat(), "community", &self.plotted))
    }

    fn figures(&self) -> Vec<Figure> {
        let of_measures = self.plotted.iter().flat_map(|measure| presentation::figures(self, measure));
        of_measures.chain(self.contest.has_answers().then(|| answers::figure(self))).collect()
    }

    fn views(&self) -> Vec<View> {
        let mut views = presentation::views(self);
        views.extend(answers::views(self).into_iter().filter(|_| self.contest.has_answers()));
        views
    }
}
