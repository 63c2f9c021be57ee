//! The walk from each seed alone, for the rankers that combine them other than by adding.

use super::Seeds;
use super::walker::Walker;
use crate::error::Result;
use crate::solve::{Basis, PANEL, Restart};

pub struct SingleSeedWalks<'a> {
    walker: Walker<'a>,
    /// The seeds' vectors, solved here if the walker has not stored them and they fit in memory.
    solved: Option<Basis>,
}

impl<'a> SingleSeedWalks<'a> {
    pub fn new(walker: Walker<'a>, seeds: &Seeds) -> Result<Self> {
        let nodes: Vec<u32> = seeds.nodes().collect();
        let is_needed = walker.stored(seeds.weights()).is_none() && nodes.len() <= walker.pool_limit;
        let solved = is_needed.then(|| Basis::new(walker.walk, &nodes)).transpose()?;
        Ok(Self { walker, solved })
    }

    pub fn iterations(&self) -> Option<usize> {
        self.solved.as_ref()?.iterations()
    }

    /// Calls `visit` with each position in `nodes` and that node's walk, in order. Walks that did not fit in memory
    /// are solved again on every call.
    pub fn each(&self, nodes: &[u32], mut visit: impl FnMut(usize, &[f64])) -> Result<()> {
        let walk = self.walker.walk;
        let as_seeds: Vec<(u32, f64)> = nodes.iter().map(|&node| (node, 1.0)).collect();
        if let Some(basis) = self.solved.as_ref().or(self.walker.stored(&as_seeds)) {
            for (position, &node) in nodes.iter().enumerate() {
                visit(position, &basis.single(walk, node)?);
            }
            return Ok(());
        }
        const BATCH: usize = 2 * PANEL;
        for (batch, first) in nodes.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let restarts: Vec<Restart> = batch.iter().copied().map(Restart::Node).collect();
            for (scores, position) in walk.ppr_each(&restarts, |_, scores| scores)?.iter().zip(first..) {
                visit(position, scores);
            }
        }
        Ok(())
    }
}
