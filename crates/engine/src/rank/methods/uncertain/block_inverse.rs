//! `T = T_BL + T_X`, the steps within parts and across them, and `Q⁻¹ = (I − α T_BL)⁻¹`.

use itertools::Itertools;

use super::transitions::Transitions;
use crate::error::Result;
use crate::graph::components::Groups;
use crate::graph::{Edge, Graph};
use crate::solve::{Restart, Settings, Solver};
use crate::support::parallel;

/// An expected number of solves so high that each part is inverted whenever its memory allows, as in the paper.
pub const MANY_SOLVES: usize = 100_000;

pub struct Split {
    /// Each part's nodes and solver.
    parts: Vec<(Vec<u32>, Solver)>,
    /// `T_X`, as source, target and chance.
    pub crossing: Vec<Edge>,
    pub nodes: usize,
    pub beta: f64,
}

impl Split {
    pub fn new(whole: &Transitions, parts: &Groups, settings: &Settings, solves: usize) -> Result<Self> {
        let (inside, crossing) = whole.chances().partition(|&(a, b, _)| parts.of[a as usize] == parts.of[b as usize]);
        Self::from_chances(&whole.graph, inside, crossing, parts, settings, solves)
    }

    /// No edge of `inside` may leave its part.
    pub fn from_chances(
        nodes_of: &Graph,
        inside: Vec<Edge>,
        crossing: Vec<Edge>,
        parts: &Groups,
        settings: &Settings,
        solves: usize,
    ) -> Result<Self> {
        let inside = Graph::build(nodes_of.labels().clone(), &inside, false)?;
        let settings = Settings { memory: settings.memory / parts.count as u64, ..*settings };
        let factor = |nodes: Vec<u32>| {
            let part = inside.induced(&nodes);
            let leaks = part.nodes().map(|node| (node, (1.0 - part.out_weight(node)).max(0.0))).collect_vec();
            Ok((nodes, Solver::leaky(&part, &leaks, &settings, solves)?))
        };
        let parts = parallel::try_map(parts.members().into_iter().filter(|nodes| !nodes.is_empty()), factor)?;
        Ok(Self { parts, crossing, nodes: inside.node_count(), beta: settings.beta })
    }

    /// `Q⁻¹ v` for each vector. The solvers take no negative input, so if any entry is negative, a common shift vector
    /// is added to all vectors and its solution is subtracted afterwards.
    pub fn solve(&self, vectors: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        let solve_part = |(nodes, solver): &(Vec<u32>, Solver)| {
            let mut local = vectors
                .iter()
                .map(|vector| nodes.iter().map(|&node| vector[node as usize]).collect_vec())
                .collect_vec();
            if local.iter().flatten().all(|&value| value == 0.0) {
                return Ok(local);
            }
            let lift = (0..nodes.len())
                .map(|at| local.iter().fold(0.0, |lift: f64, vector| lift.max(-vector[at])))
                .collect_vec();
            let lifted = lift.iter().any(|&value| value > 0.0);
            if lifted {
                local
                    .iter_mut()
                    .for_each(|vector| vector.iter_mut().zip(&lift).for_each(|(value, lift)| *value += lift));
                local.push(lift);
            }
            let restarts = local.iter().map(|vector| Restart::Dense(vector)).collect_vec();
            let mut solved = solver.solve_each(&restarts, nodes.len(), |_, solution| solution.scores)?;
            if let Some(lift) = solved.pop_if(|_| lifted) {
                solved
                    .iter_mut()
                    .for_each(|vector| vector.iter_mut().zip(&lift).for_each(|(value, lift)| *value -= lift));
            }
            Ok(solved)
        };
        let solved: Vec<Vec<Vec<f64>>> = parallel::try_map(&self.parts, solve_part)?;
        let mut results = vec![vec![0.0; self.nodes]; vectors.len()];
        for ((nodes, _), solutions) in self.parts.iter().zip(solved) {
            for (result, solution) in results.iter_mut().zip(solutions) {
                nodes.iter().zip(solution).for_each(|(&node, value)| result[node as usize] = value / self.beta);
            }
        }
        Ok(results)
    }

    pub fn solve_one(&self, vector: Vec<f64>) -> Result<Vec<f64>> {
        Ok(self.solve(&[vector])?.swap_remove(0))
    }
}

/// `scale` times one step of `mass` along `edges`.
pub fn flow(edges: &[Edge], mass: &[f64], scale: f64) -> Vec<f64> {
    let mut moved = vec![0.0; mass.len()];
    edges.iter().for_each(|&(source, target, chance)| moved[target as usize] += scale * chance * mass[source as usize]);
    moved
}
