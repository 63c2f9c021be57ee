//! Checking the cells against the data, and deciding which run together.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_data::{GraphKind, MovieGraph, Provenance};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::rank::{ItemNodes, Model};
use pprlab_engine::solve::Estimate;
use pprlab_engine::support::named::Named;
use pprlab_engine::support::parallel;
use pprlab_engine::trials::{Case, Measured, Noise, Population, pool_size};
use pprlab_output::table::{Table, values};

use super::approximation::Approximated;
use super::cell::KEYS;
use super::sampling::{Users, eligible};
use super::summary::{self, TUNING};
use super::{ALL_USERS, Cell, Ranked, SeedNoise};
use crate::console::Console;
use crate::experiment::common::MovieData;
use crate::experiment::replay::{Replay, WantedTrial};
use crate::experiment::seeded::{self, Control, MAX_ROWS};
use crate::experiment::{Environment, Job, Sink};

pub struct SeedNoiseJob<'a> {
    spec: &'a SeedNoise,
    data: MovieData,
    /// The users of each of the spec's graphs.
    users: Vec<Users>,
    /// The graph that the rankers walk, for each kind of graph and control.
    walked: HashMap<(GraphKind, Control), WalkGraph>,
}

/// A graph, with its B_LIN approximation if the spec asks for one.
struct WalkGraph {
    movies: MovieGraph,
    approximated: Option<Approximated>,
}

impl<'a> SeedNoiseJob<'a> {
    pub fn new(spec: &'a SeedNoise, environment: &Environment) -> Result<Self> {
        let data = spec.dataset.load(&spec.graphs, environment)?;
        if spec.ranked == Ranked::Rated && !data.ratings.has_different_values() {
            return Err(bad_input!(
                "{}: nothing is rated in {}, whose rows all count alike; `rated` needs a column of ratings",
                spec.ranked_place,
                data.ratings.provenance.name
            ));
        }
        let users = |&kind: &GraphKind| Ok(Users::shuffled(spec, &data.ratings, data.graph(kind)?));
        let mut walked = HashMap::new();
        for (kind, control) in spec.cells.iter().map(|cell| (cell.graph, cell.control)).unique() {
            let real = data.graph(kind)?;
            let graph = control.apply(&real.graph, real.blocks.as_ref(), spec.settings.rng_seed)?;
            let approximated = spec.approximation.as_ref().map(|keys| keys.on(kind, &graph)).transpose()?;
            walked.insert((kind, control), WalkGraph { movies: real.with_edges_of(graph), approximated });
        }
        let job = Self { spec, users: spec.graphs.iter().map(users).collect::<Result<_>>()?, walked, data };
        let (algorithms, measures) = (spec.contest.entries.len(), spec.contest.measures.len());
        let mut rows = 0;
        for cell in &spec.cells {
            rows += job.check(cell, &environment.console)? * spec.trials * algorithms
                + measures * algorithms * algorithms / 2;
        }
        if rows > MAX_ROWS {
            return Err(bad_input!(
                "`algorithms`, `users`, `trials` and `grid` ask for about {rows} result rows, over the limit of {MAX_ROWS}"
            ));
        }
        Ok(job)
    }

    /// Returns the number of users that the cell evaluates.
    fn check(&self, cell: &Cell, console: &Console) -> Result<usize> {
        let spec = self.spec;
        let kind = if cell.noise == Noise::Disliked { String::new() } else { format!(" {}", cell.noise.name()) };
        let scope = format!("{} seeds at {}%{kind} noise on `{}`", cell.seeds, cell.noise_percent, cell.graph.name());
        let count = |population: &Population, who: &str| match eligible(spec, cell, population).count() {
            0 => {
                let noise = match cell.noise {
                    Noise::Disliked => format!("of at most disliked_max ({})", spec.thresholds.disliked_max),
                    _ => format!("movies to draw as{kind} noise"),
                };
                let reserve = spec.reserve_percent.map(|percent| {
                    format!(
                        ", with the more than {} liked and {} disliked movies that `reserve_percent` asks for; set that to \"none\" to ask for less",
                        cell.seeds,
                        percent * cell.seeds as f64 / 100.0
                    )
                });
                Err(bad_input!(
                    "{}: no {who} is eligible for {scope}: none has more than {} ratings of at least liked_min ({}) and {} {noise}{}",
                    spec.seeds_place,
                    cell.liked_needed(),
                    spec.thresholds.liked_min,
                    cell.noise_needed(),
                    reserve.unwrap_or_default()
                ))
            }
            users => Ok(users),
        };
        let users = count(&self.users_of(cell).test, "user")?;
        if spec.contest.tuning.budget > 0 {
            count(&self.users_of(cell).validation, "validation user")?;
        }
        if cell.noisy_seeds() == 0 && cell.noise_percent > 0.0 {
            console.warn(format!("{scope} rounds to no {} seed", cell.noise.name()));
        }
        if users < spec.users && spec.users != ALL_USERS {
            console.warn(format!("only {users} of the {} users asked for are eligible for {scope}", spec.users));
        }
        Ok(users)
    }

    fn users_of(&self, cell: &Cell) -> &Users {
        &self.users[self.spec.graphs.iter().take_while(|&&kind| kind != cell.graph).count()]
    }

    fn walked_in(&self, cell: &Cell) -> &WalkGraph {
        &self.walked[&(cell.graph, cell.control)]
    }

    fn graph_of(&self, cell: &Cell) -> &MovieGraph {
        &self.walked_in(cell).movies
    }

    /// `graph` is the cell's, or what is left of it for validation.
    fn model(&self, cell: &Cell, graph: &MovieGraph, beta: f64) -> Model {
        // This leaves out the grid, so that no other cell can change which solver a cell gets.
        let expected_solves =
            graph.items.len().min(self.spec.users.saturating_mul(self.spec.trials).saturating_mul(10));
        let mut model = graph.model(self.data.settings(self.spec.settings, beta), expected_solves);
        if self.spec.ranked == Ranked::All {
            let is_movie = |node: u32| (node as usize) < graph.items.len();
            let has_users = graph.items.len() < graph.graph.node_count();
            model = model.with(has_users.then(|| ItemNodes(graph.graph.nodes().map(is_movie).collect())));
            model.candidates = graph.graph.node_count();
        }
        model.with(self.walked_in(cell).approximated.map(|approximated| approximated.walks.as_input()))
    }

    /// Runs cells that share a graph and a beta. Those that leave the graph whole and tune nothing share their solves
    /// too, if all fit in memory.
    fn run_group(&self, numbers: &[usize], done: Sink) -> Result<()> {
        let (spec, first) = (self.spec, &self.spec.cells[numbers[0]]);
        let graph = self.graph_of(first);
        let can_share = |number: &usize| !spec.cells[*number].holds_out() && spec.contest.tuning.budget == 0;
        let (sharing, mut alone): (Vec<usize>, Vec<usize>) = numbers.iter().copied().partition(can_share);
        let cases = sharing
            .iter()
            .map(|&number| self.users_of(first).test_cases(spec, &spec.cells[number], &graph.graph))
            .collect::<Result<Vec<_>>>()?;
        if pool_size(&cases.iter().flatten().collect_vec()) <= self.model(first, graph, first.beta).pool_limit() {
            self.run_together(graph, &sharing, cases, done)?;
        } else {
            alone.extend(sharing);
        }
        alone
            .into_iter()
            .try_for_each(|number| self.run_alone(graph, &spec.cells[number]).map(|tables| done(number, tables)))
    }

    fn run_together(&self, graph: &MovieGraph, numbers: &[usize], cases: Vec<Vec<Case>>, done: Sink) -> Result<()> {
        let Some(&first) = numbers.first() else { return Ok(()) };
        let (contest, counts) = (&self.spec.contest, cases.iter().map(Vec::len).collect_vec());
        let cases = cases.into_iter().flatten().collect_vec();
        let measured = contest
            .runner(&|beta| self.model(&self.spec.cells[first], graph, beta))
            .run(&contest.untuned(self.spec.cells[first].beta), &cases)?;
        parallel::for_each(numbers.iter().enumerate(), |(position, &number)| {
            let start: usize = counts[..position].iter().sum();
            let own = start..start + counts[position];
            done(number, self.tables(graph, &self.spec.cells[number], &cases[own.clone()], &measured[own]));
        });
        Ok(())
    }

    fn run_alone(&self, graph: &MovieGraph, cell: &Cell) -> Result<Vec<Table>> {
        let (spec, contest, users) = (self.spec, &self.spec.contest, self.users_of(cell));
        let (mut settings, mut choices) = (contest.untuned(cell.beta), None);
        if contest.tuning.budget > 0 {
            let (cases, without_users) = users.validation_cases(spec, cell, &graph.graph)?;
            let graph = graph.with_edges_of(without_users);
            let key = [&cell.key()[..], &values![cell.noise.name()]].concat();
            let table = choices.insert(TUNING.empty());
            settings = seeded::tune(
                contest,
                &|beta| self.model(cell, &graph, beta),
                cell.beta,
                &cases,
                [&key, &values![cell.control.name()]],
                table,
            )?;
        }
        let cases = users.test_cases(spec, cell, &graph.graph)?;
        let measured = contest.runner(&|beta| self.model(cell, graph, beta)).run(&settings, &cases)?;
        Ok(self.tables(graph, cell, &cases, &measured).into_iter().chain(choices).collect())
    }

    fn tables(&self, graph: &MovieGraph, cell: &Cell, cases: &[Case], measured: &[Measured]) -> Vec<Table> {
        let (contest, dataset) = (&self.spec.contest, &self.data.ratings.provenance.name);
        let rows = summary::Rows { contest, cell, cases, measured };
        let [summary, pairs] = rows.comparisons(dataset, self.spec.settings.rng_seed);
        let mut tables = vec![summary, pairs, rows.trials(&self.spec.schemas[2], &graph.graph)];
        tables.extend(self.walked_in(cell).approximated.map(|approximated| approximated.storage(cell)));
        tables
    }
}

impl Job for SeedNoiseJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        vec![self.data.ratings.provenance.clone()]
    }

    fn estimate(&self, number: usize) -> Result<Estimate> {
        let (spec, cell) = (self.spec, &self.spec.cells[number]);
        let (model, users) = (self.model(cell, self.graph_of(cell), cell.beta), self.users_of(cell));
        let shares = |other: &&Cell| other.walk() == cell.walk() && !other.holds_out();
        let validation = || Ok(users.validation_cases(spec, cell, &model.graph)?.0);
        spec.contest.estimate(
            &model,
            &users.test_cases(spec, cell, &model.graph)?,
            validation,
            spec.cells.iter().filter(shares).count(),
        )
    }

    fn replay(&self, wanted: &WantedTrial) -> Result<Replay> {
        let is_wanted = |cell: &&Cell| {
            wanted.is_in(&KEYS, &cell.key()) && wanted.is_in(&["noise", Control::KEY], &cell.later_key())
        };
        let cell = self.spec.cells.iter().find(is_wanted).ok_or_else(|| wanted.no_such_cell())?;
        let graph = self.graph_of(cell);
        let cases = self.users_of(cell).test_cases(self.spec, cell, &graph.graph)?;
        let title = |node: u32| {
            let item = graph.items.get(node as usize);
            item.map_or(String::new(), |&item| self.data.ratings.titles[item as usize].clone())
        };
        self.spec.contest.replay(wanted, &cases, &|beta| self.model(cell, graph, beta), cell.beta, &title)
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        let shared = |&number: &usize| self.spec.cells[number].walk();
        let groups: Vec<&[usize]> = cells.chunk_by(|a, b| shared(a) == shared(b)).collect();
        // Small groups run side by side, which keeps all threads busy through each one's serial steps.
        let mut largest = 1;
        for &kind in &self.spec.graphs {
            let graph = &self.data.graph(kind)?.graph;
            largest = largest.max(32 * graph.node_count().pow(2) + 100 * graph.edge_count());
        }
        let side_by_side = (self.data.settings(self.spec.settings, 0.0).memory as usize / largest).max(1);
        groups
            .chunks(side_by_side)
            .try_for_each(|groups| parallel::try_for_each(groups, |group| self.run_group(group, done)))
    }
}
