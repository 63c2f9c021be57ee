//! What a ranker is given: a graph, the walk's settings, and solves that all rankers share.

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use rand_chacha::ChaCha8Rng;

use super::walker::Walker;
use super::{Loops, Model, Seeds};
use crate::error::{Budget, Result, bad_input};
use crate::graph::Graph;
use crate::solve::{Basis, Settings};
use crate::support::cancel;
use crate::support::lazy::get_or_try;

/// A ranker's view of one graph. All rankers in an experiment share one, and with it every solve.
pub struct Context {
    #[doc(hidden)]
    pub model: Arc<Model>,
    /// Every node that the coming queries may use as a seed, ascending.
    pub(crate) pool: Vec<u32>,
    /// Whether each seed of the pool is solved once, ahead of the queries.
    reuse: bool,
    is_for_one_query: bool,
    bases: [OnceLock<Basis>; 2],
    deadline: Option<Instant>,
}

impl Context {
    #[doc(hidden)]
    pub fn for_one_query(model: impl Into<Arc<Model>>, seeds: &Seeds) -> Self {
        Self { reuse: false, is_for_one_query: true, ..Self::for_pool(model, seeds.nodes()) }
    }

    /// A context without a pool, in which each query is solved by itself.
    #[doc(hidden)]
    pub fn for_unknown_queries(model: impl Into<Arc<Model>>) -> Self {
        Self::for_one_query(model, &Seeds::default())
    }

    /// The seeds of the only query to come, if they are known.
    pub(crate) fn only_seeds(&self) -> Option<&[u32]> {
        Some(&self.pool[..]).filter(|pool| self.is_for_one_query && !pool.is_empty())
    }

    #[doc(hidden)]
    pub fn for_pool(model: impl Into<Arc<Model>>, pool: impl IntoIterator<Item = u32>) -> Self {
        let mut pool: Vec<u32> = pool.into_iter().collect();
        pool.sort_unstable();
        pool.dedup();
        let model: Arc<Model> = model.into();
        Self {
            reuse: pool.len() <= model.pool_limit(),
            is_for_one_query: false,
            model,
            pool,
            bases: Default::default(),
            deadline: None,
        }
    }

    /// A context for seeds from `pool`, a subset of this one's, whose stored vectors hold only the ascending `nodes`
    /// and so are cheaper to sum. First fit the rankers to `self`, which solves the vectors. Only rankers marked
    /// [`for_any_subset`](super::Ranker::for_any_subset) may be fitted to the result.
    #[cfg(feature = "trials")]
    pub(crate) fn restricted(&self, pool: impl IntoIterator<Item = u32>, nodes: &[u32]) -> Option<Self> {
        let restricted = Self::for_pool(self.model.clone(), pool);
        for loops in [Loops::Plain, Loops::Looped] {
            if let Some(basis) = self.bases[loops as usize].get() {
                let cut_down = basis.restricted(self.model.walk(loops).ok()?, &restricted.pool, nodes)?;
                restricted.bases[loops as usize].set(cut_down).ok()?;
            }
        }
        self.reuse.then_some(restricted)
    }

    /// A context for the same queries on another graph with the same nodes. The model's inputs are not carried over.
    pub(crate) fn on_graph(&self, graph: Graph) -> Self {
        let mut model = Model::new(graph, self.model.settings);
        model.candidates = self.model.candidates;
        model.expected_solves = self.model.expected_solves;
        Self { model: model.into(), pool: self.pool.clone(), bases: Default::default(), ..*self }
    }

    #[doc(hidden)]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        Self { deadline: Some(deadline), ..self }
    }

    /// Fails if the run is cancelled or past its deadline. Slow methods call this between steps.
    #[doc(hidden)]
    pub fn check_deadline(&self) -> Result<()> {
        self.check_forecast(Instant::now(), 0.0)
    }

    /// Gives up early if work begun at `start` is going to take `seconds`, and so cannot finish in time.
    pub(crate) fn check_forecast(&self, start: Instant, seconds: f64) -> Result<()> {
        cancel::check()?;
        match self.deadline {
            Some(deadline) if seconds >= deadline.saturating_duration_since(start).as_secs_f64() => {
                Err(Budget::Time.exceeded("it cannot finish by the deadline"))
            }
            _ => Ok(()),
        }
    }

    /// A random stream that depends only on `rng_seed`, the seed set and the task's number.
    pub(crate) fn stream(&self, purpose: &str, seeds: &Seeds, task: usize) -> ChaCha8Rng {
        let coordinates: Vec<u64> = seeds.nodes().map(u64::from).chain([task as u64]).collect();
        crate::support::rng::stream(self.settings().rng_seed, purpose, &coordinates)
    }

    /// The graph.
    pub fn graph(&self) -> &Graph {
        &self.model.graph
    }

    /// The restart probability, dead-end rule and other shared choices.
    pub fn settings(&self) -> &Settings {
        &self.model.settings
    }

    /// How many scores a ranker returns. They are for the graph's first nodes: on a graph of ratings, the movies.
    pub fn candidates(&self) -> usize {
        self.model.candidates
    }

    /// Personalized PageRank for any seed set. Call this while fitting, since it does the shared solves.
    pub fn ppr(&self) -> Result<impl Fn(&Seeds) -> Result<Vec<f64>> + Send + Sync + '_> {
        let walker = self.walker(Loops::Plain)?;
        Ok(move |seeds: &Seeds| Ok(walker.ppr(seeds)?.values))
    }

    #[doc(hidden)]
    pub fn walker(&self, loops: Loops) -> Result<Walker<'_>> {
        let walk = self.model.walk(loops)?;
        let basis = self.reuse.then(|| get_or_try(&self.bases[loops as usize], || Basis::new(walk, &self.pool)));
        Ok(Walker {
            walk,
            basis: basis.transpose()?,
            pool_limit: self.model.pool_limit(),
            is_for_one_query: self.is_for_one_query,
        })
    }

    #[doc(hidden)]
    pub fn check_seeds(&self, seeds: &Seeds) -> Result<()> {
        match seeds.nodes().find(|&node| node as usize >= self.graph().node_count()) {
            Some(node) => Err(bad_input!("seed node {node} is not in this graph")),
            None => Ok(()),
        }
    }
}
