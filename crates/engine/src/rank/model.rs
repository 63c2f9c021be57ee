//! A graph at one setting of the walk, with the rankers' other inputs and what they have cached.

use std::any::Any;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::TypeMap;
use crate::error::Result;
use crate::graph::Graph;
use crate::solve::{Settings, Solver, Walk};
use crate::support::lazy::get_or_try;

/// Which of the two graphs a walk runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loops {
    Plain,
    /// The graph with a self-loop on every node.
    Looped,
}

/// A model outlives any one [`Context`](super::Context), so its walks and caches serve many pools of seeds.
pub struct Model {
    pub graph: Graph,
    pub settings: Settings,
    /// Only the first `candidates` nodes are ranked or used as seeds.
    pub candidates: usize,
    pub expected_solves: usize,
    /// What some rankers read beside the graph, such as its blocks.
    pub inputs: TypeMap,
    pub origin: Option<Origin>,
    caches: Mutex<TypeMap>,
    walks: [OnceLock<Walk>; 2],
}

/// An input that takes the place of the usual solver in every walk of the model.
pub struct OwnSolver(pub Box<MakeSolver>);

type MakeSolver = dyn Fn(&Graph, &Settings) -> Result<Solver> + Send + Sync;

/// The model from which this one was made by removing the edges of `node`.
pub struct Origin {
    pub whole: Arc<Model>,
    pub node: u32,
}

impl Model {
    pub fn new(graph: Graph, settings: Settings) -> Self {
        Self {
            candidates: graph.node_count(),
            graph,
            settings,
            expected_solves: 1,
            inputs: TypeMap::default(),
            origin: None,
            caches: Mutex::default(),
            walks: Default::default(),
        }
    }

    pub fn with<T: Any + Send + Sync>(mut self, input: Option<T>) -> Self {
        input.into_iter().for_each(|input| self.inputs.put(input));
        self
    }

    /// The same model once `node` has lost all its edges.
    pub fn without_node(self: &Arc<Self>, node: u32, expected_solves: usize) -> Self {
        Self {
            candidates: self.candidates,
            expected_solves,
            inputs: self.inputs.clone(),
            origin: Some(Origin { whole: self.clone(), node }),
            ..Self::new(self.graph.filter_edges(|a, b| a != node && b != node), self.settings)
        }
    }

    /// The model's cache of type `T`, in which a ranker keeps work between fits.
    pub fn cache<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut caches = self.caches.lock().unwrap_or_else(PoisonError::into_inner);
        let cache = caches.get::<Arc<T>>().cloned().unwrap_or_default();
        caches.put(cache.clone());
        cache
    }

    /// How many seeds' vectors, plain and looped, fit in a third of the memory budget.
    pub fn pool_limit(&self) -> usize {
        self.settings.memory as usize / 3 / (16 * self.candidates)
    }

    pub fn solves(&self) -> usize {
        self.walks.iter().filter_map(OnceLock::get).map(|walk| walk.solver.solves()).sum()
    }

    /// The progress of the current solve in percent, or 0 if the solver does not report it.
    pub fn percent_of_a_walk(&self) -> u8 {
        self.walks.iter().filter_map(OnceLock::get).map(|walk| walk.solver.percent_done()).max().unwrap_or(0)
    }

    pub fn walk(&self, loops: Loops) -> Result<&Walk> {
        get_or_try(&self.walks[loops as usize], || {
            let graph = match loops {
                Loops::Plain => self.graph.clone(),
                Loops::Looped => self.graph.with_self_loops(self.settings.self_loop),
            };
            match self.inputs.get() {
                Some(OwnSolver(solver_for)) => {
                    Walk::over(solver_for(&graph, &self.settings)?, &self.settings, self.candidates)
                }
                None => Walk::new(&graph, &self.settings, self.candidates, self.expected_solves),
            }
        })
    }
}
