//! `kind = "rpr-timing"`: the time to answer a changed seed set, with and without a cached inverse.
//! Figure 8 of the robust PPR paper.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use itertools::{Itertools, iproduct};
use pprlab_data::{GraphKind, Provenance};
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::metrics::stats::quantile;
use pprlab_engine::rank::{Algorithm, Context, Loops, Model, Registry, SeedVectors, Seeds};
use pprlab_engine::solve::{Estimate, Method, Settings, plan};
use pprlab_engine::support::named::Named;
use pprlab_engine::support::rng::stream;
use pprlab_output::table::{Schema, Table, values};
use rand::seq::SliceRandom;
use strum::{IntoStaticStr, VariantArray};

use super::baseline;
use super::common::{self, MovieData, RatingsKeys, WALK_KEYS};
use super::seed_noise::PAPER_ALGORITHMS;
use super::{Environment, Experiment, Job, Sink, entries};
use crate::report::observations::{MeasureColumn, Observations};
use crate::report::{Better, Figure, Mark, Scale, View};
use crate::spec::{Section, parse};

const SUMMARY: Schema = Schema {
    intervals: &[["median_ms", "min_ms", "max_ms"]],
    timed: &["median_ms", "min_ms", "max_ms"],
    ..Schema::new(
        "summary",
        &["graph", "seeds", "inverse", "threads", "overlap", "algorithm"],
        &["median_ms", "min_ms", "max_ms", "new_seeds", "solves"],
    )
};

const REPEATS: Schema = Schema {
    raw: true,
    timed: &["milliseconds"],
    ..Schema::new(
        "repeats",
        &["graph", "seeds", "inverse", "threads", "overlap", "algorithm", "repeat"],
        &["milliseconds"],
    )
};

const ONE_NEW: &str = "1 new";

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Inverse {
    Fresh,
    Cached,
}

#[derive(Clone, Copy)]
struct Cell {
    graph: GraphKind,
    seeds: usize,
    inverse: Inverse,
    /// The number of threads, or `None` for all.
    threads: Option<usize>,
}

impl Cell {
    fn threads_label(&self) -> String {
        self.threads.map_or("all".into(), |threads| threads.to_string())
    }
}

struct Timing {
    dataset: RatingsKeys,
    settings: Settings,
    algorithms: Vec<Algorithm>,
    /// The position of the algorithm that the others are tested against, if the spec names one.
    baseline: Option<usize>,
    repeats: usize,
    /// The percentages of seeds that the two sets share. `None` means all but one seed.
    overlaps: Vec<Option<usize>>,
    graphs: Vec<GraphKind>,
    cells: Vec<Cell>,
    seeds_place: String,
}

pub const GRID_KEYS: &[&str] = &["graph", "seeds", "inverse", "threads"];

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    common::allow_keys(
        spec,
        &[&["algorithms", "beta", "repeats", "overlap_percent", "grid", baseline::KEY], &RatingsKeys::KEYS, &WALK_KEYS],
    )?;
    let grid = spec.section("grid")?;
    let graphs = grid.values("graph", "um", parse::choice)?;
    let sizes = grid.values("seeds", 10, parse::whole(1, 100_000))?;
    let inverses = grid.values("inverse", vec!["fresh", "cached"], parse::choice)?;
    let threads = grid.values("threads", 1, parse::or_word("all", parse::whole(1, 1024)))?;
    common::limit_grid(spec, &[graphs.len(), sizes.len(), inverses.len(), threads.len()])?;
    let cell = |(&graph, &seeds, &inverse, &threads)| Cell { graph, seeds, inverse, threads };
    let algorithms = entries::algorithms(spec, registry, &PAPER_ALGORITHMS)?;
    common::check_blocks(spec, &algorithms, &graphs)?;
    let solver = spec.value("solver", Method::Dense.name(), parse::choice)?;
    let beta = spec.value("beta", 0.15, parse::probability)?;
    let mut settings = common::walk_settings(spec)?.with_beta(beta);
    settings.solver = solver;
    Ok(Box::new(Timing {
        baseline: baseline::if_named(spec, &algorithms)?,
        dataset: RatingsKeys::read(spec)?,
        settings,
        repeats: spec.value("repeats", 5, parse::whole(1, 10_000))?,
        overlaps: spec.values("overlap_percent", 0, parse::or_word(ONE_NEW, parse::whole(0, 100)))?,
        cells: iproduct!(&graphs, &sizes, &inverses, &threads).map(cell).collect(),
        seeds_place: grid.place("seeds"),
        algorithms,
        graphs,
    }))
}

impl Experiment for Timing {
    fn cells(&self) -> Vec<String> {
        let label = |cell: &Cell| {
            let (graph, inverse) = (cell.graph.name(), cell.inverse.name());
            format!("graph={graph} seeds={} inverse={inverse} threads={}", cell.seeds, cell.threads_label())
        };
        self.cells.iter().map(label).collect()
    }

    fn schemas(&self) -> &'static [Schema] {
        &[SUMMARY, REPEATS]
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        let data = self.dataset.load(&self.graphs, environment)?;
        for cell in &self.cells {
            let movies = data.graph(cell.graph)?.items.len();
            if 2 * cell.seeds > movies {
                return Err(bad_input!(
                    "{}: two sets of {} seeds do not fit in {movies} movies",
                    self.seeds_place,
                    cell.seeds
                ));
            }
        }
        Ok(Box::new(TimingJob { spec: self, data }))
    }

    fn observations(&self) -> Option<Observations> {
        let measures = vec![MeasureColumn::new(REPEATS.values[0], Some(Better::Lower))];
        let baseline = &self.algorithms[self.baseline.unwrap_or(0)].label;
        Some(Observations::new(REPEATS.name, &SUMMARY.keys[..5], "repeat", measures, baseline))
    }

    fn figures(&self) -> Vec<Figure> {
        let figure = |threads: String| {
            Figure::new(&format!("time-{threads}-threads"), &SUMMARY, Mark::Points, "algorithm")
                .caption(format!(
                    "Time to answer a changed seed set on {threads} thread(s). Medians of {} runs, with their \
                     range; lower is better.",
                    self.repeats
                ))
                .only("threads", [threads])
                .panels(&["graph"], &["inverse"])
                .x(&["overlap", "seeds"], "", Scale::Categories)
                .y("median_ms", "milliseconds", Scale::Log)
        };
        self.cells.iter().map(Cell::threads_label).unique().map(figure).collect()
    }

    fn views(&self) -> Vec<View> {
        let times = View::new("Median time in ms", &SUMMARY, &SUMMARY.keys[..5]).pivot("algorithm", "median_ms");
        let solves =
            View::new("Linear systems solved", &SUMMARY, &["seeds", "inverse", "overlap"]).pivot("algorithm", "solves");
        vec![times.best_by("median_ms", Better::Lower).without_intervals().digits(2), solves]
    }
}

struct TimingJob<'a> {
    spec: &'a Timing,
    data: MovieData,
}

impl TimingJob<'_> {
    fn model(&self, cell: &Cell) -> Result<Arc<Model>> {
        let settings = self.data.settings(self.spec.settings, self.spec.settings.beta);
        Ok(Arc::new(self.data.graph(cell.graph)?.model(settings, cell.seeds)))
    }

    /// Answers `before` untimed, and then times the answer to `after`. Returns milliseconds and solves.
    fn measure(
        &self,
        cell: &Cell,
        warm: &Arc<Model>,
        algorithm: &Algorithm,
        [before, after]: [&[u32]; 2],
    ) -> Result<(f64, usize)> {
        let mut kept = match algorithm.ranker.name {
            "rpr-2" => Some((Loops::Plain, SeedVectors::new(Loops::Plain))),
            "rpr-3" => Some((Loops::Looped, SeedVectors::new(Loops::Looped))),
            _ => None,
        };
        let mut answer = |model: &Arc<Model>, nodes: &[u32]| match &mut kept {
            Some((loops, vectors)) => {
                vectors.set(model, &BTreeSet::from_iter(nodes.iter().copied()))?;
                vectors.scores(model.walk(*loops)?)
            }
            None => {
                let seeds = Seeds::from_nodes(nodes.iter().copied())?;
                Ok(algorithm.fit(&Context::for_one_query(model.clone(), &seeds))?.score(&seeds)?.values)
            }
        };
        answer(warm, before)?;
        let model = if cell.inverse == Inverse::Fresh { self.model(cell)? } else { warm.clone() };
        let (solved, start) = (model.solves(), Instant::now());
        std::hint::black_box(answer(&model, after)?);
        Ok((1e3 * start.elapsed().as_secs_f64(), model.solves() - solved))
    }

    fn cell(&self, cell: &Cell) -> Result<Vec<Table>> {
        let (spec, warm, mut table) = (self.spec, self.model(cell)?, SUMMARY.empty());
        let mut repeats = REPEATS.empty();
        for &overlap in &spec.overlaps {
            let new = overlap.map_or(1, |percent| cell.seeds - (cell.seeds * percent + 50) / 100);
            let mut runs = vec![Vec::new(); spec.algorithms.len()];
            // Algorithms take turns, so that a slow spell of the machine hits them all.
            for repeat in 0..spec.repeats as u64 {
                let mut movies = (0..warm.candidates as u32).collect_vec();
                movies.shuffle(&mut stream(spec.settings.rng_seed, "timing", &[repeat]));
                for (algorithm, runs) in spec.algorithms.iter().zip(&mut runs) {
                    runs.push(self.measure(
                        cell,
                        &warm,
                        algorithm,
                        [&movies[..cell.seeds], &movies[new..new + cell.seeds]],
                    )?);
                }
            }
            let (threads, overlap) =
                (cell.threads_label(), overlap.map_or(ONE_NEW.into(), |percent| format!("{percent}%")));
            for (algorithm, runs) in spec.algorithms.iter().zip(runs) {
                let mut times = runs.iter().map(|run| run.0).collect_vec();
                let key =
                    values![cell.graph.name(), cell.seeds, cell.inverse.name(), &threads, &overlap, &algorithm.label];
                for (&time, repeat) in times.iter().zip(1usize..) {
                    repeats.push(&[&key, &values![repeat, time]]);
                }
                table.push(&[
                    &key,
                    &[0.5, 0.0, 1.0].map(|share| quantile(&mut times, share).into()),
                    &values![new, runs.iter().map(|run| run.1).max()],
                ]);
            }
        }
        Ok(vec![table, repeats])
    }
}

impl Job for TimingJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        vec![self.data.ratings.provenance.clone()]
    }

    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let (spec, cell) = (self.spec, &self.spec.cells[cell]);
        let model = self.model(cell)?;
        let once = plan(&model.graph, &model.settings, cell.seeds)?.estimate;
        let fresh =
            if cell.inverse == Inverse::Fresh { spec.overlaps.len() * spec.repeats * spec.algorithms.len() } else { 0 };
        Ok(Estimate { cpu_seconds: once.cpu_seconds * (2 + fresh) as f64, bytes: 3.0 * once.bytes })
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        super::each_cell(cells, done, |number| {
            let cell = &self.spec.cells[number];
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(cell.threads.unwrap_or(rayon::current_num_threads()))
                .build();
            pool.map_err(|cause| Error::Run(format!("cannot start threads: {cause}")))?.install(|| self.cell(cell))
        })
    }
}
