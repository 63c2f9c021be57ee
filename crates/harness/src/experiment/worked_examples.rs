//! `kind = "worked-examples"`: small graphs written into the spec, iterated by hand as a textbook would, and the
//! Pixie walk's error against its steps.

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_engine::error::{Error, Result};
use pprlab_engine::graph::Graph;
use pprlab_engine::metrics::stats::{mean, mean_interval};
use pprlab_engine::rank::{Algorithm, Context, Model, Registry, Seeds, pixie_distribution};
use pprlab_engine::solve::{Estimate, Restart, Settings, Walk, l1_distance, power_step};
use pprlab_output::table::{Schema, Table, values};
use pprlab_read::text::Format;
use pprlab_read::{EdgeOptions, Notes, Source, read_edges};

use super::{Environment, Experiment, Job, Sink, common};
use crate::report::{Figure, Mark, Scale, View};
use crate::spec::{Section, parse};

const SUMMARY: Schema = Schema::new("summary", &["example", "iteration", "node"], &["score"]);
const PIXIE: Schema = Schema {
    intervals: &[["l1_error", "ci_low", "ci_high"]],
    ..Schema::new("pixie", &["walk", "steps"], &["l1_error", "ci_low", "ci_high", "error_times_root_steps"])
};

const MAX_LAZY_STEPS: usize = 1_000_000;

/// A graph with its seeds and the settings of its walk.
struct SeededGraph {
    graph: Graph,
    seeds: Seeds,
    settings: Settings,
}

struct Example {
    name: String,
    setting: SeededGraph,
    start: Seeds,
    iterations: usize,
}

struct Pixie {
    setting: SeededGraph,
    algorithm: Algorithm,
    steps: Vec<usize>,
    repeats: u64,
}

struct WorkedExamples {
    examples: Vec<Example>,
    pixie: Option<Pixie>,
}

/// A list of labels, a table of weights, or all nodes if the key is absent.
fn distribution(section: &Section, key: &str, graph: &Graph) -> Result<Seeds> {
    let given = section.optional(key, |value| match value.as_table() {
        Some(table) => {
            // A key matches a label in any case, if only one label matches.
            let label = |key: &str| {
                let alike = graph.labels().iter().filter(|label| label.to_lowercase() == key.to_lowercase());
                alike.exactly_one().unwrap_or(key).to_owned()
            };
            let weights = table.iter().map(|(key, weight)| Ok((label(key), parse::finite(weight)?)));
            Seeds::weighted(graph, weights.collect::<Result<Vec<_>>>()?)
        }
        None => Seeds::new(graph, parse::ids(value)?),
    })?;
    given.map_or_else(|| Seeds::from_nodes(graph.nodes()), Ok)
}

fn read_setting(section: &Section, rng_seed: u64) -> Result<SeededGraph> {
    let undirected = section.value("undirected", false, parse::flag)?;
    let graph = section.required("edges", |value| {
        let source = Source::new("the list", parse::text(value)?.replace(',', "\n"));
        let format = Format { header: Some(false), delimiter: Some("space".into()), ..Format::default() };
        let options = EdgeOptions { format, ..EdgeOptions::undirected_if(undirected) };
        let mut notes = Notes::default();
        read_edges(source, &options, &mut notes)?.into_graph(&mut notes)
    })?;
    // Without restarts the flow equations still have a limit, so beta may be 0 here.
    let beta =
        section.value("beta", 0.15, |value| parse::number(0.0, 0.0)(value).or_else(|_| parse::probability(value)))?;
    let dead_ends = section.value("dead_ends", "restart", parse::choice)?;
    let mut settings = Settings::default().with_beta(beta);
    settings.dead_ends = dead_ends;
    settings.rng_seed = rng_seed;
    Ok(SeededGraph { seeds: distribution(section, "seeds", &graph)?, graph, settings })
}

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    const SHARED: [&str; 5] = ["edges", "undirected", "seeds", "beta", "dead_ends"];
    common::allow_keys(spec, &[&["example", "pixie"]])?;
    let (rng_seed, mut examples) = (common::rng_seed(spec)?, Vec::<Example>::new());
    for entry in spec.sections("example")? {
        entry.allow(&[&SHARED[..], &["name", "start", "iterations"]].concat())?;
        let (name, setting) = (entry.required("name", parse::text)?, read_setting(&entry, rng_seed)?);
        if examples.iter().any(|earlier| earlier.name == name) {
            return Err(entry.error("name", "an earlier example has this name"));
        }
        let start = distribution(&entry, "start", &setting.graph)?;
        examples.push(Example {
            name,
            start,
            setting,
            iterations: entry.value("iterations", 0, parse::whole(0, 1000))?,
        });
    }
    let section = spec.section("pixie")?;
    section.allow(&[&SHARED[..], &["steps", "repeats"]].concat())?;
    let read_pixie = |_| {
        section.optional("beta", parse::probability)?;
        Result::<_>::Ok(Pixie {
            setting: read_setting(&section, rng_seed)?,
            algorithm: registry.find("pixie")?,
            steps: section.required("steps", parse::list(parse::whole(1, 10_000_000_000)))?,
            repeats: section.value("repeats", 20, parse::whole(1, 10_000))? as u64,
        })
    };
    let pixie = spec.raw("pixie").map(read_pixie).transpose()?;
    if examples.is_empty() && pixie.is_none() {
        return Err(spec.error("example", "give at least one [[example]], or a [pixie] table"));
    }
    Ok(Box::new(WorkedExamples { examples, pixie }))
}

impl Example {
    fn table(&self) -> Result<Table> {
        let (SeededGraph { graph, seeds, settings }, mut table) = (&self.setting, SUMMARY.empty());
        let restart = seeds.dense(graph.node_count());
        let step = |mass: &[f64]| power_step(graph, mass, &restart, settings.beta, settings.dead_ends);
        let mut add = |iteration: &str, scores: &[f64]| {
            for (node, &score) in graph.labels().iter().zip(scores) {
                table.push(&[&values![&self.name, iteration, node, score]]);
            }
        };
        let mut mass = self.start.dense(restart.len());
        for iteration in (0..=self.iterations).filter(|_| self.iterations > 0) {
            add(&iteration.to_string(), &mass);
            mass = step(&mass);
        }
        if settings.beta > 0.0 {
            add("limit", &Walk::new(graph, settings, restart.len(), 1)?.ppr(Restart::Dense(&restart))?);
            return Ok(table);
        }
        // The lazy walk has the same limit, and reaches it on a periodic graph too.
        for _ in 0..MAX_LAZY_STEPS {
            let next = step(&mass);
            if l1_distance(&next, &mass) < 1e-14 {
                add("limit", &next);
                return Ok(table);
            }
            mass.iter_mut().zip(next).for_each(|(mass, next)| *mass = (*mass + next) / 2.0);
        }
        Err(Error::Run(format!("example `{}` does not settle without restarts; give it a beta above 0", self.name)))
    }
}

impl Pixie {
    fn table(&self) -> Result<Table> {
        let (SeededGraph { graph, seeds, settings }, mut table) = (&self.setting, PIXIE.empty());
        let context = |repeat: u64| {
            let rng_seed = settings.rng_seed.wrapping_mul(self.repeats).wrapping_add(repeat);
            let mut settings = *settings;
            settings.rng_seed = rng_seed;
            Context::for_one_query(Model::new(graph.clone(), settings), seeds)
        };
        for (hops, walk) in [(2, "two hops a step"), (1, "one hop a step")] {
            let (exact, mut algorithm) = (pixie_distribution(&context(0), seeds, hops), self.algorithm.clone());
            algorithm.params.set("hops", hops as f64)?;
            for &steps in &self.steps {
                algorithm.params.set("steps", steps as f64)?;
                let error =
                    |repeat: u64| Ok(l1_distance(&algorithm.fit(&context(repeat))?.score(seeds)?.values, &exact));
                let errors: Vec<f64> = (0..self.repeats).map(error).collect::<Result<_>>()?;
                let (error, (low, high)) = (mean(errors.iter().copied()), mean_interval(&errors).unzip());
                table.push(&[&values![
                    walk,
                    steps,
                    error,
                    low,
                    high,
                    error.map(|error| error * (steps as f64).sqrt())
                ]]);
            }
        }
        Ok(table)
    }
}

impl Experiment for WorkedExamples {
    fn cells(&self) -> Vec<String> {
        let examples = self.examples.iter().map(|example| format!("example={}", example.name));
        examples.chain(self.pixie.iter().map(|_| "pixie".into())).collect()
    }

    fn schemas(&self) -> &'static [Schema] {
        &[SUMMARY, PIXIE]
    }

    fn prepare<'a>(&'a self, _: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        Ok(Box::new(self))
    }

    fn figures(&self) -> Vec<Figure> {
        let figure = |pixie: &Pixie| {
            Figure::new("pixie", &PIXIE, Mark::Lines, "walk")
                .x(&["steps"], "steps (log)", Scale::Log)
                .y("l1_error", "L1 error", Scale::Log)
                .caption(format!("The Pixie walk against its exact distribution; lower is better. Means of {} runs, with 95% intervals.", pixie.repeats))
        };
        self.pixie.iter().map(figure).collect()
    }

    fn views(&self) -> Vec<View> {
        // Neighbouring examples on the same nodes share a table.
        let same_nodes = |a: &Example, b: &Example| a.setting.graph.labels().iter().eq(b.setting.graph.labels().iter());
        let view = |group: &[Example]| {
            let view = View::new("Score of each node", &SUMMARY, &["example", "iteration"]).pivot("node", "score");
            view.only("example", group.iter().map(|example| &example.name))
        };
        let pixie =
            self.pixie.iter().map(|_| View::new("Pixie's L1 error", &PIXIE, &["steps"]).pivot("walk", "l1_error"));
        self.examples.chunk_by(same_nodes).map(view).chain(pixie).collect_vec()
    }
}

impl Job for &WorkedExamples {
    fn provenance(&self) -> Vec<Provenance> {
        Vec::new()
    }

    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let pixie = self.pixie.as_ref().filter(|_| cell == self.examples.len());
        let steps = pixie.map_or(0.0, |pixie| pixie.steps.iter().sum::<usize>() as f64 * pixie.repeats as f64);
        Ok(Estimate { cpu_seconds: 1e-3 + 60e-9 * steps, bytes: 1.0 })
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        super::each_cell(cells, done, |cell| match self.examples.get(cell) {
            Some(example) => Ok(vec![example.table()?]),
            None => self.pixie.iter().map(Pixie::table).collect(),
        })
    }
}
