//! `kind = "bt-convergence"`: power iterations that BT-Rank and PageRank need, from two starts.

use itertools::iproduct;
use pprlab_data::{GraphKind, Provenance};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::components::Groups;
use pprlab_engine::rank::{Chain, Registry, Seeds, half_and_half};
use pprlab_engine::solve::Estimate;
use pprlab_engine::support::named::Named;
use pprlab_engine::support::parallel;
use pprlab_output::table::{Schema, Table, values};

use super::common::{self, MovieData, RatingsKeys};
use super::{Environment, Experiment, Job, Sink};
use crate::report::{Better, Figure, Mark, Scale, View};
use crate::spec::{Section, parse};

const SUMMARY: Schema = Schema::new("summary", &["graph", "eta", "method"], &["iterations", "beta"]);
const RESIDUALS: Schema = Schema::new("residuals", &["graph", "eta", "method", "iteration"], &["l1_step"]);

struct Convergence {
    dataset: RatingsKeys,
    step_tolerance: f64,
    graphs: Vec<GraphKind>,
    cells: Vec<(GraphKind, f64)>,
}

pub const GRID_KEYS: &[&str] = &["graph", "beta"];

pub fn read(spec: &Section, _: &Registry) -> Result<Box<dyn Experiment>> {
    common::allow_keys(spec, &[&["dataset", "step_tolerance", "grid"]])?;
    let grid = spec.section("grid")?;
    let graphs = grid.values("graph", "um", common::multipartite)?;
    let betas = grid.values("beta", 0.15, parse::probability)?;
    common::limit_grid(spec, &[graphs.len(), betas.len()])?;
    Ok(Box::new(Convergence {
        dataset: RatingsKeys::read(spec)?,
        step_tolerance: spec.value("step_tolerance", 1e-6, parse::number(1e-14, 1.0))?,
        cells: iproduct!(graphs.iter().copied(), betas).collect(),
        graphs,
    }))
}

impl Experiment for Convergence {
    fn cells(&self) -> Vec<String> {
        self.cells.iter().map(|(graph, beta)| format!("graph={} beta={beta}", graph.name())).collect()
    }

    fn schemas(&self) -> &'static [Schema] {
        &[SUMMARY, RESIDUALS]
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        Ok(Box::new(ConvergenceJob { spec: self, data: self.dataset.load(&self.graphs, environment)? }))
    }

    fn figures(&self) -> Vec<Figure> {
        let iterations = Figure::new("iterations", &SUMMARY, Mark::Lines, "method")
            .panels(&[], &["graph"])
            .x(&["eta"], "η = 1 − β", Scale::Linear)
            .y("iterations", "iterations", Scale::Linear)
            .caption(format!("Iterations to an L1 step below {:e}; fewer is better.", self.step_tolerance));
        let residuals = Figure::new("residuals", &RESIDUALS, Mark::Lines, "method")
            .panels(&["eta"], &["graph"])
            .x(&["iteration"], "iteration", Scale::Linear)
            .y("l1_step", "L1 step", Scale::Log)
            .caption("The L1 change in each iteration; a steeper fall is better.");
        vec![iterations, residuals]
    }

    fn views(&self) -> Vec<View> {
        let title = format!("Iterations to an L1 step below {:e}", self.step_tolerance);
        vec![
            View::new(&title, &SUMMARY, &["graph", "eta"])
                .pivot("method", "iterations")
                .best_by("iterations", Better::Lower),
        ]
    }
}

struct ConvergenceJob<'a> {
    spec: &'a Convergence,
    data: MovieData,
}

impl ConvergenceJob<'_> {
    fn cell(&self, (kind, beta): (GraphKind, f64)) -> Result<Vec<Table>> {
        let movies = self.data.graph(kind)?;
        let (graph, nodes) = (&movies.graph, movies.graph.node_count());
        let blocks = movies.blocks.as_ref().map(|blocks| &blocks.groups);
        let halves = blocks.and_then(|blocks| Some((blocks, half_and_half(graph, blocks)?)));
        let (blocks, halves) = halves.ok_or_else(|| bad_input!("the graph `{}` is not 2-chromatic", kind.name()))?;
        let (everything, uniform) = (Groups { of: vec![0; nodes], count: 1 }, vec![1.0 / nodes as f64; nodes]);
        let (mut summary, mut residuals) = (SUMMARY.empty(), RESIDUALS.empty());
        let methods =
            iproduct!([("pagerank", &everything), ("bt-rank", blocks)], [("uniform", &uniform), ("half", &halves)]);
        for ((algorithm, blocks), (start_name, start)) in methods {
            let is_done = |steps: &[f64]| steps.last().is_some_and(|&step| step < self.spec.step_tolerance);
            let (_, steps) = Chain::new(graph, blocks, &Seeds::default(), beta).iterate(start.clone(), is_done)?;
            let method = format!("{algorithm}, {start_name} start");
            let key = values![kind.name(), 1.0 - beta, &method];
            summary.push(&[&key, &values![steps.len(), beta]]);
            steps
                .iter()
                .zip(1usize..)
                .for_each(|(&step, iteration)| residuals.push(&[&key, &values![iteration, step]]));
        }
        Ok(vec![summary, residuals])
    }
}

impl Job for ConvergenceJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        vec![self.data.ratings.provenance.clone()]
    }

    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let (kind, beta) = self.spec.cells[cell];
        let edges = self.data.graph(kind)?.graph.edge_count() as f64;
        Ok(Estimate {
            cpu_seconds: 6e-9 * edges * self.spec.step_tolerance.ln() / (1.0 - beta).ln(),
            bytes: 40.0 * edges,
        })
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        parallel::try_for_each(cells, |&cell| self.cell(self.spec.cells[cell]).map(|tables| done(cell, tables)))
    }
}
