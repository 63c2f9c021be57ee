//! Walks for rankers, from stored vectors or from fresh solves.

use super::{Scores, Seeds};
use crate::error::Result;
use crate::solve::{Basis, Restart, Walk};
use crate::support::parallel;

/// Answers from the pool's stored vectors where it can, and solves otherwise.
#[derive(Clone, Copy)]
pub struct Walker<'a> {
    pub walk: &'a Walk,
    pub basis: Option<&'a Basis>,
    /// How many single-seed vectors may be kept at once.
    pub pool_limit: usize,
    pub is_for_one_query: bool,
}

impl<'a> Walker<'a> {
    /// A walker without stored vectors, for a walk on a graph that the ranker has built itself.
    pub fn without_stored(walk: &'a Walk) -> Self {
        Self { walk, basis: None, pool_limit: 0, is_for_one_query: false }
    }

    pub fn stored(&self, seeds: &[(u32, f64)]) -> Option<&Basis> {
        self.basis.filter(|basis| basis.covers(seeds))
    }

    pub fn ppr(&self, seeds: &Seeds) -> Result<Scores> {
        self.ppr_of(seeds.weights())
    }

    pub fn ppr_of(&self, seeds: &[(u32, f64)]) -> Result<Scores> {
        Ok(match self.stored(seeds) {
            Some(basis) => {
                Scores { nodes: basis.nodes.clone(), ..Scores::of_walk(basis.ppr(self.walk, seeds)?, self.walk) }
            }
            None => Scores::of_walk(self.walk.walk_each(&[Restart::Weighted(seeds)])?.swap_remove(0), self.walk),
        })
    }

    /// PPR for each query. Unless all seeds are stored, the queries are solved together to share passes over the edges.
    pub fn ppr_each(&self, queries: &[Seeds]) -> Result<Vec<Scores>> {
        if queries.iter().all(|seeds| self.stored(seeds.weights()).is_some()) {
            return parallel::try_map(queries, |seeds| self.ppr(seeds));
        }
        let restarts: Vec<Restart> = queries.iter().map(|seeds| Restart::Weighted(seeds.weights())).collect();
        Ok(self.walk.walk_each(&restarts)?.into_iter().map(|walked| Scores::of_walk(walked, self.walk)).collect())
    }

    /// For each seed, the mass that the walk from it alone puts on the whole seed set.
    pub fn seed_masses(&self, seeds: &Seeds) -> Result<Vec<f64>> {
        match self.stored(seeds.weights()) {
            Some(basis) => basis.seed_masses(self.walk, seeds.weights()),
            None => self.masses_within(self.walk.tolerance(), seeds.nodes(), seeds),
        }
    }

    /// Like [`Walker::seed_masses`], but a one-off query solves each walk only until it is clear whether its mass is
    /// the largest. Every mass meets the first of [`ROUGH_TOLERANCES`], and tied leaders meet the full tolerance.
    pub fn leading_seed_masses(&self, seeds: &Seeds) -> Result<Vec<f64>> {
        if !self.is_for_one_query {
            return self.seed_masses(seeds);
        }
        let nodes: Vec<u32> = seeds.nodes().collect();
        let mut masses = vec![0.0; nodes.len()];
        let mut contenders: Vec<usize> = (0..nodes.len()).collect();
        let finest = self.walk.tolerance();
        for tolerance in ROUGH_TOLERANCES.into_iter().filter(|&rough| rough > finest).chain([finest]) {
            let found = self.masses_within(tolerance, contenders.iter().map(|&at| nodes[at]), seeds)?;
            contenders.iter().zip(&found).for_each(|(&at, &mass)| masses[at] = mass);
            // Twice the tolerance would do; the margin keeps a refined mass from falling below one that was eliminated.
            let bar = found.into_iter().fold(0.0, f64::max) - 3.0 * tolerance;
            contenders.retain(|&at| masses[at] >= bar);
            if contenders.len() == 1 {
                break;
            }
        }
        Ok(masses)
    }

    fn masses_within(&self, tolerance: f64, starts: impl Iterator<Item = u32>, seeds: &Seeds) -> Result<Vec<f64>> {
        let restarts: Vec<Restart> = starts.map(Restart::Node).collect();
        self.walk
            .ppr_each_within(tolerance, &restarts, |_, scores| seeds.nodes().map(|node| scores[node as usize]).sum())
    }
}

const ROUGH_TOLERANCES: [f64; 2] = [2e-3, 1e-5];
