//! `kind = "reach"`: how many nodes lead to a random node, and how many it leads to. This is the experiment of Broder
//! and others, "Graph Structure in the Web", as the link-analysis lecture presents it.

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_engine::error::Result;
use pprlab_engine::graph::{Graph, components};
use pprlab_engine::metrics::stats::share_interval;
use pprlab_engine::rank::Registry;
use pprlab_engine::solve::Estimate;
use pprlab_engine::support::parallel;
use pprlab_engine::support::rng::stream;
use pprlab_output::table::{Schema, Table, values};
use pprlab_read::Notes;

use super::{Environment, Experiment, Job, Sink, common, each_cell};
use crate::datasets::GraphSource;
use crate::report::{Figure, Mark, Scale, View};
use crate::spec::{Section, parse};

#[rustfmt::skip]
const SUMMARY: Schema = Schema {
    intervals: &[["extreme_share", "extreme_share_low", "extreme_share_high"]],
    ..Schema::new("summary", &["dataset", "direction"], &[
        "extreme_share", "extreme_share_low", "extreme_share_high", "few_share", "many_share", "most_reached", "core", "nodes",
        "starts",
    ])
};
const CURVE: Schema = Schema::new("curve", &["dataset", "direction", "rank"], &["reached"]);

/// A search reaches "very few" nodes if it reaches at most this share of what the widest search does.
const FEW: f64 = 0.01;
/// A search reaches "many" nodes if it reaches at least this share.
const MANY: f64 = 0.5;

struct Reach {
    datasets: Vec<(String, GraphSource)>,
    starts: usize,
    rng_seed: u64,
}

pub const GRID_KEYS: &[&str] = &["dataset"];

pub fn read(spec: &Section, _: &Registry) -> Result<Box<dyn Experiment>> {
    common::allow_keys(spec, &[&["starts", "grid"]])?;
    let grid = spec.section("grid")?;
    Ok(Box::new(Reach {
        datasets: super::files::graphs(&grid, false)?,
        starts: spec.value("starts", 200, parse::whole(1, 100_000))?,
        rng_seed: common::rng_seed(spec)?,
    }))
}

impl Experiment for Reach {
    fn cells(&self) -> Vec<String> {
        self.datasets.iter().map(|(name, source)| format!("dataset={name}{}", source.details())).collect()
    }

    fn schemas(&self) -> &'static [Schema] {
        &[SUMMARY, CURVE]
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        let mut notes = Notes::default();
        let graphs =
            self.datasets.iter().map(|(_, source)| environment.catalog.graph(source, &mut notes)).try_collect()?;
        environment.console.tell(&notes);
        Ok(Box::new(ReachJob { spec: self, graphs }))
    }

    fn figures(&self) -> Vec<Figure> {
        let figure = Figure::new("reach", &CURVE, Mark::Lines, "direction")
            .panels(&["dataset"], &[])
            .x(&["rank"], "start nodes, by how many they reach", Scale::Linear)
            .y("reached", "nodes reached", Scale::Log);
        vec![figure.caption("Searches from random nodes, along the edges (out) and against them (in).")]
    }

    fn views(&self) -> Vec<View> {
        let title = format!(
            "Shares of searches that reach few nodes (at most {FEW} times the largest reach) or many (at least \
             {MANY} times); the core is the largest strongly connected component"
        );
        let shown = ["dataset", "direction", "few_share", "many_share", "most_reached", "core", "nodes"];
        vec![View::new(&title, &SUMMARY, &shown)]
    }
}

struct ReachJob<'a> {
    spec: &'a Reach,
    graphs: Vec<(Graph, Provenance)>,
}

impl ReachJob<'_> {
    fn cell(&self, cell: usize) -> Vec<Table> {
        let (name, graph) = (&self.spec.datasets[cell].0, &self.graphs[cell].0);
        let nodes = graph.node_count();
        let mut rng = stream(self.spec.rng_seed, "reach", &[]);
        let starts = rand::seq::index::sample(&mut rng, nodes, self.spec.starts.min(nodes)).into_vec();
        let core = components::strong(graph).sizes().into_iter().max().unwrap_or(0);
        let (mut summary, mut curve) = (SUMMARY.empty(), CURVE.empty());
        for (direction, graph) in [("in", &graph.reversed()), ("out", graph)] {
            let search = |&start: &usize| components::count_reachable(graph, start as u32);
            let mut reached: Vec<usize> = parallel::map(&starts, search);
            reached.sort_unstable();
            let most = reached.last().copied().unwrap_or(0);
            let few = reached.iter().filter(|&&count| count as f64 <= FEW * most as f64).count();
            let many = reached.iter().filter(|&&count| count as f64 >= MANY * most as f64).count();
            let share = |searches: usize| searches as f64 / starts.len() as f64;
            let (low, high) = share_interval(few + many, starts.len()).unzip();
            summary.push(&[
                &values![name, direction, share(few + many), low, high, share(few), share(many)],
                &values![most, core, nodes, starts.len()],
            ]);
            for (&count, rank) in reached.iter().zip(1usize..) {
                curve.push(&[&values![name, direction, rank, count]]);
            }
        }
        vec![summary, curve]
    }
}

impl Job for ReachJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        self.graphs.iter().map(|(_, provenance)| provenance.clone()).collect()
    }

    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let edges = self.graphs[cell].0.edge_count() as f64;
        Ok(Estimate { cpu_seconds: 5e-9 * edges * self.spec.starts as f64, bytes: 40.0 * edges })
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        each_cell(cells, done, |cell| Ok(self.cell(cell)))
    }
}
