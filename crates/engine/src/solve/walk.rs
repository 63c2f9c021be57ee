//! Dead-end rules, and single-seed vectors solved once and combined many times.

use std::borrow::Cow;
use std::sync::OnceLock;

use hashbrown::HashMap;
use strum::{IntoStaticStr, VariantArray};

use super::{Restart, Settings, Solution, Solver};
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::support::simd::add_scaled;

/// What a walk does at a node without out-edges.
///
/// If `x` is the vector with that mass dropped, `Restart` gives `x / ‖x‖₁`, and `Uniform` gives
/// `x + (1 − ‖x‖₁) p`, where `p` is PageRank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum DeadEnds {
    /// The mass follows the restart vector, as in NetworkX and igraph.
    Restart,
    /// The mass is spread over all nodes.
    Uniform,
    /// The mass is lost, so scores may sum to less than 1.
    Drop,
}

crate::support::named::parse_by_name!(DeadEnds);

/// Scales to sum 1, unless the sum is 0.
pub fn normalise(scores: &mut [f64]) {
    let sum: f64 = scores.iter().sum();
    if sum != 0.0 {
        scores.iter_mut().for_each(|score| *score /= sum);
    }
}

/// One vector under the dead-end rule, within the tolerance.
pub struct Walked {
    pub scores: Vec<f64>,
    pub iterations: usize,
}

/// A solver under a dead-end rule.
pub struct Walk {
    pub solver: Solver,
    pub beta: f64,
    rule: DeadEnds,
    /// How many nodes, from the first, get a score.
    kept: usize,
    uniform: OnceLock<Solution>,
}

impl Walk {
    pub fn new(graph: &Graph, settings: &Settings, kept: usize, expected_solves: usize) -> Result<Self> {
        Self::over(Solver::for_queries(graph, settings, expected_solves)?, settings, kept)
    }

    pub fn over(solver: Solver, settings: &Settings, kept: usize) -> Result<Self> {
        let walk = Self { solver, beta: settings.beta, rule: settings.dead_ends, kept, uniform: OnceLock::new() };
        if walk.spreads_uniformly() {
            walk.uniform()?;
        }
        Ok(walk)
    }

    fn spreads_uniformly(&self) -> bool {
        self.rule == DeadEnds::Uniform && self.solver.leaks
    }

    fn uniform(&self) -> Result<&Solution> {
        crate::support::lazy::get_or_try(&self.uniform, || self.solver.solve(Restart::Uniform))
    }

    pub fn pagerank(&self) -> Result<Walked> {
        let Solution { scores, mass, iterations, .. } = self.uniform()?;
        Ok(Walked { scores: self.apply_rule(scores[..self.kept].to_vec(), *mass), iterations: *iterations })
    }

    pub fn walk_each(&self, restarts: &[Restart]) -> Result<Vec<Walked>> {
        let ruled = |_, x: Solution| Walked { scores: self.apply_rule(x.scores, x.mass), iterations: x.iterations };
        self.solver.solve_each(restarts, self.kept, ruled)
    }

    /// PPR for a restart vector that sums to 1.
    pub fn ppr(&self, restart: Restart) -> Result<Vec<f64>> {
        Ok(self.ppr_each(&[restart], |_, scores| scores)?.swap_remove(0))
    }

    /// PPR for many restart vectors, each handed to `digest` with its index.
    pub fn ppr_each<T: Send>(
        &self,
        restarts: &[Restart],
        digest: impl Fn(usize, Vec<f64>) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.ppr_each_within(self.tolerance(), restarts, digest)
    }

    pub fn tolerance(&self) -> f64 {
        self.solver.tolerance
    }

    /// Like [`Walk::ppr_each`], with an L1 error of at most `tolerance`.
    pub fn ppr_each_within<T: Send>(
        &self,
        tolerance: f64,
        restarts: &[Restart],
        digest: impl Fn(usize, Vec<f64>) -> T + Sync,
    ) -> Result<Vec<T>> {
        let ruled = |index: usize, x: Solution| digest(index, self.apply_rule(x.scores, x.mass));
        self.solver.solve_each_within(tolerance, restarts, self.kept, ruled)
    }

    /// How the rule for dead ends changes a solution of this `mass`: a factor, and a multiple of PageRank to add.
    fn rule_terms(&self, mass: f64) -> (f64, Option<(f64, &[f64])>) {
        match (self.rule, self.uniform.get()) {
            (DeadEnds::Restart, _) if self.solver.leaks => (1.0 / mass, None),
            (_, Some(uniform)) if self.spreads_uniformly() => {
                (1.0, Some(((1.0 - mass).max(0.0) / uniform.mass, &uniform.scores)))
            }
            _ => (1.0, None),
        }
    }

    fn apply_rule(&self, mut scores: Vec<f64>, mass: f64) -> Vec<f64> {
        let (factor, spread) = self.rule_terms(mass);
        if factor != 1.0 {
            scores.iter_mut().for_each(|score| *score /= mass);
        }
        add_scaled(&mut scores, spread.as_slice());
        scores
    }
}

/// The single-seed vectors of a pool of nodes. They are stored with dead-end mass dropped, because only then is
/// PPR linear in the seeds.
pub struct Basis {
    vectors: HashMap<u32, Solution>,
    /// If present, the vectors hold only the scores of these nodes, which ascend.
    pub nodes: Option<Vec<u32>>,
}

impl Basis {
    pub fn new(walk: &Walk, pool: &[u32]) -> Result<Self> {
        let restarts: Vec<Restart> = pool.iter().map(|&node| Restart::Node(node)).collect();
        let vectors = walk.solver.solve_each(&restarts, walk.kept, |index, solution| (pool[index], solution))?;
        Ok(Self { vectors: vectors.into_iter().collect(), nodes: None })
    }

    /// The vectors of the seeds in `pool`, restricted to the ascending `nodes`, which must include `pool`. Returns
    /// `None` under the uniform rule for dead ends, which adds a full-length vector to each sum.
    pub fn restricted(&self, walk: &Walk, pool: &[u32], nodes: &[u32]) -> Option<Self> {
        if walk.spreads_uniformly() {
            return None;
        }
        let cut_down = |start: &u32| {
            let whole = self.vectors.get(start)?;
            let scores = nodes.iter().map(|&node| whole.scores[node as usize]).collect();
            Some((*start, Solution { scores, ..*whole }))
        };
        Some(Self { vectors: pool.iter().map(cut_down).collect::<Option<_>>()?, nodes: Some(nodes.into()) })
    }

    pub fn covers(&self, seeds: &[(u32, f64)]) -> bool {
        seeds.iter().all(|seed| self.vectors.contains_key(&seed.0))
    }

    fn vector(&self, node: u32) -> Result<&Solution> {
        self.vectors.get(&node).ok_or_else(|| bad_input!("node {node} is not in the pool of seeds"))
    }

    /// PPR for seed weights that sum to 1.
    pub fn ppr(&self, walk: &Walk, seeds: &[(u32, f64)]) -> Result<Walked> {
        let mut terms = Vec::with_capacity(seeds.len());
        let mut mass = 0.0;
        let mut iterations = 0;
        for &(node, weight) in seeds {
            let vector = self.vector(node)?;
            terms.push((weight, &vector.scores[..]));
            mass += weight * vector.mass;
            iterations = iterations.max(vector.iterations);
        }
        let mut scores = vec![0.0; self.nodes.as_ref().map_or(walk.kept, Vec::len)];
        add_scaled(&mut scores, &terms);
        Ok(Walked { scores: walk.apply_rule(scores, mass), iterations })
    }

    /// The largest number of iterations that any vector needed.
    pub fn iterations(&self) -> Option<usize> {
        self.vectors.values().map(|vector| vector.iterations).max()
    }

    /// The PPR of one node alone.
    pub fn single(&self, walk: &Walk, node: u32) -> Result<Cow<'_, [f64]>> {
        let Solution { scores, mass, .. } = self.vector(node)?;
        Ok(match walk.rule_terms(*mass) {
            (1.0, None) => scores.into(),
            _ => walk.apply_rule(scores.clone(), *mass).into(),
        })
    }

    /// For each seed, the mass that the walk from it alone puts on all the `seeds`.
    pub fn seed_masses(&self, walk: &Walk, seeds: &[(u32, f64)]) -> Result<Vec<f64>> {
        let positions: Vec<usize> = seeds.iter().map(|seed| position_among(self.nodes.as_deref(), seed.0)).collect();
        let sum = |scores: &[f64]| positions.iter().map(|&position| scores[position]).sum::<f64>();
        let mut masses = Vec::with_capacity(seeds.len());
        for &(start, _) in seeds {
            let vector = self.vector(start)?;
            let (factor, spread) = walk.rule_terms(vector.mass);
            masses.push(factor * sum(&vector.scores) + spread.map_or(0.0, |(weight, uniform)| weight * sum(uniform)));
        }
        Ok(masses)
    }
}

/// The index of `node` in a vector over the ascending `nodes`, or over all nodes if that is `None`.
pub fn position_among(nodes: Option<&[u32]>, node: u32) -> usize {
    nodes.map_or(node as usize, |nodes| nodes.partition_point(|&other| other < node))
}
