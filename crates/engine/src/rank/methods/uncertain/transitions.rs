//! A transition matrix in which a node may be a dead end only some of the time.

use crate::error::Result;
use crate::graph::{Edge, Graph};
use crate::rank::{Context, Scorer};
use crate::solve::{DeadEnds, Restart, Settings, Solver, Walk};
use crate::support::simd::add_scaled;

#[derive(Clone)]
pub struct Transitions {
    pub graph: Graph,
    /// `(node, weight)` pairs of weight that leads nowhere, ascending. A uniform spread is never stored as edges.
    pub leaks: Vec<(u32, f64)>,
}

impl Transitions {
    pub fn certain(graph: &Graph) -> Self {
        Self { graph: graph.clone(), leaks: Vec::new() }
    }

    pub fn leak(&self, node: u32) -> f64 {
        self.leaks.binary_search_by_key(&node, |leak| leak.0).map_or(0.0, |at| self.leaks[at].1)
    }

    /// Each edge with the chance of taking it.
    pub fn chances(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        self.graph.nodes().flat_map(|node| {
            let total = self.graph.out_weight(node) + self.leak(node);
            self.graph.out_edges(node).map(move |(target, weight)| (node, target, weight / total))
        })
    }

    /// For each node, the chance that a step from it leads nowhere.
    pub fn dead_chances(&self) -> Vec<f64> {
        let chance = |node: u32| match self.graph.is_dead_end(node) {
            true => 1.0,
            false => self.leak(node) / (self.leak(node) + self.graph.out_weight(node)),
        };
        self.graph.nodes().map(chance).collect()
    }

    pub fn walk(&self, settings: &Settings) -> Result<Walk> {
        Walk::over(Solver::leaky(&self.graph, &self.leaks, settings, 1)?, settings, self.graph.node_count())
    }

    /// PPR to the solver's tolerance.
    pub fn scorer<'a>(&self, context: &Context) -> Result<Scorer<'a>> {
        let walk = self.walk(context.settings())?;
        Ok(Scorer::new(move |seeds| walk.ppr(Restart::Weighted(seeds.weights()))))
    }
}

/// Applies the dead-end rule to `scores`, an approximate vector with dead-end mass dropped. Sending that mass along a
/// vector `v` is a rank-one change, so by Sherman–Morrison it adds a multiple of the solution for `v`. The multiple
/// comes from the mass seen at dead ends, not from what `scores` lacks, which may be approximation error.
pub fn apply_rule(mut scores: Vec<f64>, uniform: Option<&[f64]>, dead: &[f64], settings: &Settings) -> Vec<f64> {
    let lost = |scores: &[f64]| mass_lost(scores, dead, settings.beta);
    let own = lost(&scores);
    match (settings.dead_ends, uniform) {
        (DeadEnds::Restart, _) => scores.iter_mut().for_each(|score| *score /= 1.0 - own),
        (DeadEnds::Uniform, Some(uniform)) => add_scaled(&mut scores, &[(own / (1.0 - lost(uniform)), uniform)]),
        _ => {}
    }
    scores
}

/// The mass that dead ends drop from `scores`, whose restarts sum to 1. `dead` is each node's chance of being one.
pub fn mass_lost(scores: &[f64], dead: &[f64], beta: f64) -> f64 {
    let at_dead_ends: f64 = scores.iter().zip(dead).map(|(score, chance)| score * chance).sum();
    ((1.0 - beta) / beta * at_dead_ends).min(1.0 - beta)
}

/// The uniform restart vector, if the rule for dead ends needs it.
pub fn uniform_restart(nodes: usize, settings: &Settings) -> Option<Vec<f64>> {
    (settings.dead_ends == DeadEnds::Uniform).then(|| vec![1.0 / nodes as f64; nodes])
}

/// A scorer from a linear map that approximates PPR with dead-end mass dropped.
pub fn linear_scorer<'a>(
    settings: Settings,
    dead: Vec<f64>,
    solve: impl Fn(Vec<f64>) -> Result<Vec<f64>> + Send + Sync + 'a,
) -> Result<Scorer<'a>> {
    let uniform = uniform_restart(dead.len(), &settings).map(&solve).transpose()?;
    Ok(Scorer::new(move |seeds| Ok(apply_rule(solve(seeds.dense(dead.len()))?, uniform.as_deref(), &dead, &settings))))
}
