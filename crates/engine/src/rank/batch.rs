//! PPR for many seed sets on one graph.

use super::Seeds;
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::solve::{Restart, Settings, Walk};

/// A graph prepared for personalized PageRank. Seed sets given together share passes over the edges, which is many
/// times faster than ranking them one by one.
///
/// ```
/// use pprlab::{Graph, Ppr, Seeds, Settings};
/// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0)])?;
/// let queries = [Seeds::new(&graph, ["a"])?, Seeds::new(&graph, ["b"])?];
/// let on_a = Ppr::new(&graph, &Settings::default(), queries.len())?.solve_each(&queries, |_, scores| scores[0])?;
/// assert!((on_a[0] - 1.0 / 1.85).abs() < 1e-10 && (on_a[1] - 0.85 / 1.85).abs() < 1e-10);
/// # Ok::<(), pprlab::Error>(())
/// ```
pub struct Ppr {
    walk: Walk,
}

impl Ppr {
    /// Prepares the solver. `expected_solves` only steers the choice of method.
    pub fn new(graph: &Graph, settings: &Settings, expected_solves: usize) -> Result<Self> {
        Ok(Self { walk: Walk::new(graph, settings, graph.node_count(), expected_solves)? })
    }

    /// Calls `digest` with each query's index and scores, and returns its results in order. Only a few vectors exist at
    /// once unless `digest` keeps them.
    pub fn solve_each<T: Send>(
        &self,
        queries: &[Seeds],
        digest: impl Fn(usize, Vec<f64>) -> T + Sync,
    ) -> Result<Vec<T>> {
        if !queries.iter().all(|seeds| seeds.are_among(self.walk.solver.node_count())) {
            return Err(bad_input!("every query needs seeds, and all must be nodes of this graph"));
        }
        self.walk.ppr_each(&queries.iter().map(|seeds| Restart::Weighted(seeds.weights())).collect::<Vec<_>>(), digest)
    }
}
