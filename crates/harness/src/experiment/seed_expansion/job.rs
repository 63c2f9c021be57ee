//! Loading the graphs, checking the cells against them, and running them.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_data::communities::CommunityGraph;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::{Graph, Orientation};
use pprlab_engine::rank::Model;
use pprlab_engine::solve::Estimate;
use pprlab_engine::trials::{Case, Population, TrialRunner};
use pprlab_output::table::Table;
use pprlab_read::Notes;

use super::dataset::DatasetEntry;
use super::sampling::{self, Selection};
use super::summary::{Rows, TUNING};
use super::{CELL_KEYS, Cell, LATER_CELL_KEYS, SeedExpansion};
use crate::console::Console;
use crate::datasets::CommunitySource;
use crate::experiment::replay::{Replay, WantedTrial};
use crate::experiment::seeded::{self, Control, MAX_ROWS};
use crate::experiment::{Environment, Job, Sink};

struct LoadedDataset {
    validation: Population,
    test: Population,
    below_min_size: usize,
    /// The graph that the rankers walk, for each control and direction.
    walked: HashMap<(Control, Orientation), Graph>,
    provenance: Provenance,
}

impl LoadedDataset {
    fn new(spec: &SeedExpansion, entry: &DatasetEntry, environment: &Environment) -> Result<Self> {
        let (name, console, mut notes) = (&entry.name, &environment.console, Notes::default());
        let data = entry.source.load(&environment.catalog, &mut notes);
        console.tell(&notes);
        let CommunityGraph { graph, sides, communities, provenance } = data?;
        let sizes = communities.iter().map(|community| community.members.len()).collect_vec();
        let below_min_size = sizes.iter().filter(|&&size| size < spec.min_size).count();
        if matches!(entry.source, CommunitySource::Files { .. }) {
            let direction = if graph.is_symmetric() { "undirected" } else { "directed" };
            let weights = if graph.is_unweighted() { "unweighted" } else { "weighted" };
            let reading = notes.facts.last().map_or("", String::as_str);
            console.note(format!("{name}: {} nodes, {direction}, {weights}; {reading}", graph.node_count()));
            if let Some(empty) = communities.iter().find(|community| community.members.is_empty()) {
                let count = sizes.iter().filter(|&&size| size == 0).count();
                console.warn(format!("{name}: skipped {count} empty communities, first {}", quoted(&empty.name)));
            }
            if (1..sizes.len()).contains(&below_min_size) {
                console
                    .warn(format!("{name}: skipped {below_min_size} of {} communities as below min_size", sizes.len()));
            }
        }
        if below_min_size == sizes.len() {
            let (least, largest) = (spec.min_size, sizes.iter().max().unwrap_or(&0));
            return Err(bad_input!(
                "{}: no community of {name} has `min_size` ({least}) members in the graph; the largest has {largest}",
                spec.dataset_place
            ));
        }
        let [validation, test] = sampling::split(spec, communities, &graph);
        let mut walked = HashMap::new();
        for control in spec.cells.iter().map(|cell| cell.control).unique() {
            let controlled = control.apply(&graph, sides.as_ref(), spec.settings.rng_seed)?;
            for direction in spec.cells.iter().map(|cell| cell.direction).unique() {
                // The graph stays simple: without weights, two opposite edges become one.
                let oriented = controlled.oriented(direction)?;
                let has_gained_weights = graph.is_unweighted() && !oriented.is_unweighted();
                walked.insert(
                    (control, direction),
                    if has_gained_weights { oriented.without_weights() } else { oriented },
                );
            }
        }
        if graph.is_symmetric() && spec.cells.iter().any(|cell| cell.direction != Orientation::Forward) {
            console.warn(format!("{name} is undirected, so `grid.direction` changes nothing on it"));
        }
        Ok(Self { validation, test, below_min_size, walked, provenance })
    }
}

pub struct SeedExpansionJob<'a> {
    spec: &'a SeedExpansion,
    data: Vec<LoadedDataset>,
    memory: u64,
}

impl<'a> SeedExpansionJob<'a> {
    pub fn new(spec: &'a SeedExpansion, environment: &Environment) -> Result<Self> {
        let data = spec.datasets.iter().map(|entry| LoadedDataset::new(spec, entry, environment)).try_collect()?;
        let job = Self { spec, data, memory: environment.memory };
        let (algorithms, mut rows) = (spec.contest.entries.len(), 0);
        for cell in &spec.cells {
            let (data, console) = (&job.data[cell.dataset], &environment.console);
            let communities = job.check(cell, &data.test, "community", console)?;
            if spec.contest.tuning.budget > 0 {
                job.check(cell, &data.validation, "validation community", console)?;
            }
            rows += communities * spec.datasets[cell.dataset].trials * algorithms + algorithms * algorithms / 2;
        }
        if rows > MAX_ROWS {
            return Err(bad_input!(
                "`algorithms`, `communities`, `trials` and `grid` ask for about {rows} result rows, over the limit of {MAX_ROWS}"
            ));
        }
        Ok(job)
    }

    /// Returns how many communities of this side the cell uses.
    fn check(&self, cell: &Cell, population: &Population, which: &str, console: &Console) -> Result<usize> {
        let (name, seeds) = (&self.spec.datasets[cell.dataset].name, cell.seeds);
        let Selection { groups, too_small, without_noise } = Selection::new(self.spec, cell, population);
        let lack = format!(
            "the {} {} that `{}` noise needs at {}%",
            cell.noisy_seeds(),
            cell.noise.needs(),
            cell.noise.name(),
            cell.noise_percent
        );
        if groups.is_empty() {
            let largest = population.groups.iter().map(|group| group.members.len()).max();
            let cause = match largest {
                None => "is left: `validation_percent` puts them all in the other part of the split".into(),
                Some(_) if without_noise > 0 => format!("has {lack}"),
                Some(size) => {
                    format!("has a member left to find after {seeds} `seeds`; the largest has {size} members")
                }
            };
            return Err(bad_input!("{}: no {which} of {name} {cause}", self.spec.dataset_place));
        }
        if too_small > 0 {
            console.warn(format!(
                "{name}: each {which} with too few members for {seeds} seeds is skipped, {too_small} in all"
            ));
        }
        if without_noise > 0 {
            console.warn(format!("{name}: each {which} without {lack} is skipped there, {without_noise} in all"));
        }
        if cell.noisy_seeds() == 0 && cell.noise_percent > 0.0 {
            console.warn(format!("{seeds} seeds at {}% noise rounds to no bad seed", cell.noise_percent));
        }
        Ok(groups.len())
    }

    fn model(&self, cell: &Cell, beta: f64) -> Model {
        let LoadedDataset { test, walked, .. } = &self.data[cell.dataset];
        let mut model = Model::new(
            walked[&(cell.control, cell.direction)].clone(),
            self.spec.settings.with_beta(beta).with_memory(self.memory),
        );
        // This leaves out the noise, so that no other cell can change which solver a cell gets.
        let trials = test.groups.len().min(self.spec.communities) * self.spec.datasets[cell.dataset].trials;
        model.expected_solves = model.candidates.min(2 * trials * cell.seeds);
        model
    }

    fn cases<'p>(&self, cell: &Cell, population: &'p Population) -> Result<Vec<Case<'p>>> {
        Selection::new(self.spec, cell, population).cases(self.spec, cell, population)
    }

    /// Runs cells that differ only in their noise, and so share most seeds. With tuning, `numbers` is a single cell.
    fn run_together(&self, numbers: &[usize], done: Sink) -> Result<()> {
        let (spec, contest, first) = (self.spec, &self.spec.contest, &self.spec.cells[numbers[0]]);
        let (data, model_at) = (&self.data[first.dataset], |beta| self.model(first, beta));
        let (mut settings, mut choices) = (contest.untuned(first.beta), None::<Table>);
        if contest.tuning.budget > 0 {
            let (cases, table) = (self.cases(first, &data.validation)?, choices.insert(TUNING.empty()));
            settings =
                seeded::tune(contest, &model_at, first.beta, &cases, [&spec.key(first), &first.later_key()], table)?;
        }
        let by_cell =
            numbers.iter().map(|&number| self.cases(&spec.cells[number], &data.test)).collect::<Result<Vec<_>>>()?;
        let runner = TrialRunner { keeps_strays: contest.has_answers(), ..contest.runner(&model_at) };
        let measured = runner.run_variants(&settings, &by_cell)?;
        for ((&number, cases), measured) in numbers.iter().zip(&by_cell).zip(&measured) {
            let cell = &spec.cells[number];
            let selection = Selection::new(spec, cell, &data.test);
            let skipped = selection.too_small + selection.without_noise;
            let rows = Rows { spec, cell, cases, measured };
            let [summary, pairs] = rows.comparisons(skipped, data.below_min_size);
            done(number, [summary, pairs, rows.trials(&data.test.graph)].into_iter().chain(choices.take()).collect());
        }
        Ok(())
    }
}

fn differ_in_noise_alone(a: &Cell, b: &Cell) -> bool {
    let without_noise = |cell: &Cell| (cell.dataset, cell.control, cell.direction, cell.beta, cell.seeds);
    without_noise(a) == without_noise(b)
}

impl Job for SeedExpansionJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        self.data.iter().map(|data| data.provenance.clone()).collect()
    }

    fn estimate(&self, number: usize) -> Result<Estimate> {
        let cell = &self.spec.cells[number];
        let sharing = self.spec.cells.iter().filter(|other| differ_in_noise_alone(cell, other)).count();
        let LoadedDataset { validation, test, .. } = &self.data[cell.dataset];
        self.spec.contest.estimate(
            &self.model(cell, cell.beta),
            &self.cases(cell, test)?,
            || self.cases(cell, validation),
            sharing,
        )
    }

    fn replay(&self, wanted: &WantedTrial) -> Result<Replay> {
        let spec = self.spec;
        let is_wanted = |cell: &&Cell| {
            wanted.is_in(&CELL_KEYS, &spec.key(cell)) && wanted.is_in(&LATER_CELL_KEYS, &cell.later_key())
        };
        let cell = spec.cells.iter().find(is_wanted).ok_or_else(|| wanted.no_such_cell())?;
        let cases = self.cases(cell, &self.data[cell.dataset].test)?;
        spec.contest.replay(wanted, &cases, &|beta| self.model(cell, beta), cell.beta, &|_| String::new())
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        let is_tuned = self.spec.contest.tuning.budget > 0;
        let belong_together =
            |&a: &usize, &b: &usize| !is_tuned && differ_in_noise_alone(&self.spec.cells[a], &self.spec.cells[b]);
        cells.chunk_by(belong_together).try_for_each(|numbers| self.run_together(numbers, done))
    }
}
