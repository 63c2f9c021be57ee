//! Generating uncertain edges, and running each method on them against the clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::graph::{Graph, PartitionOptions, Uncertain};
use pprlab_engine::metrics::spearman_on_top;
use pprlab_engine::metrics::stats::{mean, mean_interval};
use pprlab_engine::rank::{Algorithm, Context, Model, Seeds};
use pprlab_engine::solve::{Estimate, l1_distance, plan};
use pprlab_engine::support::named::Named;
use pprlab_engine::support::rng::stream;
use pprlab_engine::trials::uncertain::generate;
use pprlab_output::table::{Table, Value, values};
use pprlab_read::Notes;
use rand::seq::IndexedRandom;

use super::{Cell, DRAWS, MEASURES, Placement, SUMMARY, Scenario, TOPS, UncertainGraphs};
use crate::datasets::GraphSource;
use crate::experiment::{Environment, Job, Sink, each_cell};
use crate::report::Status;

/// Scores below this are rounding noise, and are ranked as the zeros they stand for.
const NOISE: f64 = 1e-14;

pub struct UncertainJob<'a> {
    spec: &'a UncertainGraphs,
    graphs: Vec<(Graph, Provenance)>,
    memory: u64,
}

impl<'a> UncertainJob<'a> {
    pub fn new(spec: &'a UncertainGraphs, environment: &Environment) -> Result<Self> {
        let mut notes = Notes::default();
        let graphs =
            spec.datasets.iter().map(|dataset| environment.catalog.graph(&dataset.1, &mut notes)).try_collect()?;
        environment.console.tell(&notes);
        let job = Self { spec, graphs, memory: environment.memory };
        for cell in &spec.cells {
            // The truth needs every world.
            let limit = spec.truth.params.get("max_worlds")? as u64;
            let worlds = job.model(cell, 1).and_then(|model| {
                model.inputs.get::<Uncertain>().map(|edges| edges.worlds(limit).map(drop)).transpose()
            });
            worlds.map_err(|error| error.within(&spec.scenarios_place))?;
        }
        Ok(job)
    }

    /// The RNG stream ignores the semantics and the dead-end rule, so such cells get the same uncertain edges.
    fn model(&self, cell: &Cell, draw: usize) -> Result<Model> {
        let (spec, Scenario { edges, degree, .. }) = (self.spec, cell.scenario);
        let mut rng = stream(spec.settings.rng_seed, "uncertain edges", &[edges as u64, degree as u64, draw as u64]);
        let (certain, uncertain) = generate(&self.graphs[cell.dataset].0, cell.scenario, &mut rng)?;
        let mut partitioning = PartitionOptions::into_parts(0);
        if spec.vary_partitions {
            partitioning.seed = draw as u16;
        }
        if let GraphSource::Named(dataset) = spec.datasets[cell.dataset].1 {
            partitioning.parts = dataset.graph.as_ref().map_or(0, |graph| graph.partitions);
        }
        let mut settings = spec.settings.with_memory(self.memory);
        settings.dead_ends = cell.dead_ends;
        Ok(Model::new(certain, settings).with(Some(uncertain)).with(Some(partitioning)))
    }

    /// Draws the seeds. The edges' sources were drawn in proportion to their degree, so other seeds are too.
    fn seeds(&self, cell: &Cell, draw: usize, sources: &[u32]) -> Result<Seeds> {
        let mut rng = stream(self.spec.settings.rng_seed, "seeds beside uncertain edges", &[draw as u64]);
        match cell.placement {
            Placement::Seeds => Seeds::from_nodes(sources.iter().copied()),
            Placement::Mixed => Seeds::from_nodes(sources.sample(&mut rng, sources.len().div_ceil(4)).copied()),
            Placement::Away => {
                let graph = &self.graphs[cell.dataset].0;
                let others = graph.nodes().filter(|node| !graph.is_dead_end(*node) && !sources.contains(node));
                let others = others.collect_vec();
                let chosen = others.sample_weighted(&mut rng, sources.len(), |&node| graph.targets(node).len() as f64);
                let too_few =
                    || bad_input!("the graph has no node with edges left to be a seed away from the uncertain ones");
                Seeds::from_nodes(chosen.ok().filter(|_| !others.is_empty()).ok_or_else(too_few)?.copied())
            }
        }
    }

    /// One value for each of [`MEASURES`].
    fn measure(
        &self,
        algorithm: &Algorithm,
        model: &Arc<Model>,
        seeds: &Seeds,
        truth: &[f64],
    ) -> Result<Vec<Value<'static>>> {
        let start = Instant::now();
        let deadline = start + Duration::from_secs_f64(self.spec.time_budget);
        let context = Context::for_one_query(model.clone(), seeds).with_deadline(deadline);
        context.check_deadline()?;
        let scorer = algorithm.fit(&context)?;
        let set_up = start.elapsed().as_secs_f64();
        let scores = scorer.score(seeds)?.values;
        let total = start.elapsed().as_secs_f64();
        context.check_deadline()?;
        let [wanted, found] =
            [truth, &scores].map(|all| all.iter().map(|&x| if x.abs() < NOISE { 0.0 } else { x }).collect_vec());
        let correlations = TOPS.map(|top| Value::from(spearman_on_top(&wanted, &found, top)));
        Ok([&correlations[..], &values![l1_distance(truth, &scores), set_up, total - set_up, total]].concat())
    }

    fn cell(&self, cell: &Cell) -> Result<Vec<Table>> {
        let (spec, Scenario { semantics, edges, degree }) = (self.spec, cell.scenario);
        let key = values![&spec.datasets[cell.dataset].0, cell.dead_ends.name(), semantics.name(), edges, degree];
        let later_key = values![cell.placement.name()];
        // For each algorithm, its measures in each draw, or why it was not run.
        let mut outcomes: Vec<Result<Vec<Vec<Value>>, Status>> = vec![Ok(Vec::new()); spec.algorithms.len()];
        let mut worlds = 0;
        for draw in 1..=spec.draws {
            let model = Arc::new(self.model(cell, draw)?);
            let Some(uncertain) = model.inputs.get::<Uncertain>() else { continue };
            worlds = uncertain.worlds(u64::MAX)?.count as usize;
            let seeds = self.seeds(cell, draw, &uncertain.sources)?;
            let truth = spec.truth.fit(&Context::for_one_query(model.clone(), &seeds))?.score(&seeds)?.values;
            for (algorithm, outcome) in spec.algorithms.iter().zip(&mut outcomes) {
                let Ok(draws) = outcome else { continue };
                match self.measure(algorithm, &model, &seeds, &truth) {
                    Ok(measures) => draws.push(measures),
                    Err(error @ Error::OverBudget(_)) => *outcome = Err(Status::NotRun(error.budget())),
                    Err(error) => return Err(error),
                }
            }
        }

        let (mut summary, mut all_draws) = (SUMMARY.empty(), DRAWS.empty());
        for (algorithm, outcome) in spec.algorithms.iter().zip(outcomes) {
            let (mut draws, mut statistics) = (DRAWS.empty(), vec![Value::Null; 3 * MEASURES.len()]);
            for (measures, draw) in outcome.iter().flatten().zip(1usize..) {
                draws.push(&[&key, &values![&algorithm.label, draw], measures, &later_key]);
            }
            for (measure, slots) in MEASURES.iter().zip(statistics.chunks_mut(3)) {
                let found = draws.numbers(&draws.all_rows(), draws.column(measure)?);
                // Errors and times spread over orders of magnitude, which a symmetric interval cannot show.
                let interval = match measure.starts_with("spearman") {
                    true => mean_interval(&found).map(|(low, high)| (low.max(-1.0), high.min(1.0))),
                    false => found.iter().copied().minmax().into_option(),
                };
                let (low, high) = interval.unzip();
                slots.copy_from_slice(&values![mean(found), low, high]);
            }
            let status = outcome.err().unwrap_or(Status::Ran).text();
            summary.push(&[&key, &values![&algorithm.label, worlds, &status], &statistics, &later_key]);
            all_draws.append(&draws);
        }
        Ok(vec![summary, all_draws])
    }
}

impl Job for UncertainJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        self.graphs.iter().map(|graph| graph.1.clone()).collect()
    }

    /// Each method is taken to cost a few hundred solves, or its budget if that is less.
    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let (spec, graph) = (self.spec, &self.graphs[self.spec.cells[cell].dataset].0);
        let typical = plan(graph, &spec.settings.with_memory(self.memory), 200)?.estimate;
        let runs = (spec.draws * (spec.algorithms.len() + 1)) as f64;
        let low_rank = 8.0 * 400.0 * graph.node_count() as f64;
        Ok(Estimate {
            cpu_seconds: runs * typical.cpu_seconds.min(spec.time_budget),
            bytes: 2.0 * typical.bytes + low_rank,
        })
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        each_cell(cells, done, |cell| self.cell(&self.spec.cells[cell]))
    }
}
