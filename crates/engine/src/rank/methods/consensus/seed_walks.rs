//! The walks that a consensus is taken over: one for each seed, or one for each pool of seeds.

use itertools::Itertools;

use crate::error::Result;
use crate::rank::singles::SingleSeedWalks;
use crate::rank::walker::Walker;
use crate::rank::{Scores, Seeds};

/// With more seeds than this, `expand` splits them into pools that each have one walk.
pub const MOST_WALKS: usize = 32;

pub struct SeedWalks<'a> {
    pub seeds: Vec<u32>,
    /// For each walk, the positions in `seeds` of the seeds that it restarts from.
    pub pools: Vec<Vec<usize>>,
    /// For each seed, the position of its walk.
    pub walk_of_seed: Vec<usize>,
    walks: Walks<'a>,
}

enum Walks<'a> {
    Single(SingleSeedWalks<'a>),
    Given(Vec<Scores>),
}

impl<'a> SeedWalks<'a> {
    pub fn one_each(walker: Walker<'a>, seeds: &Seeds) -> Result<Self> {
        let alone = (0..seeds.weights().len()).map(|position| vec![position]).collect();
        Ok(Self::new(seeds, alone, Walks::Single(SingleSeedWalks::new(walker, seeds)?)))
    }

    /// Solves one walk for each of the `pools`, which list positions among the seeds.
    pub fn pooled(walker: Walker<'a>, seeds: &Seeds, pools: Vec<Vec<usize>>) -> Result<Self> {
        let restarts: Vec<Seeds> = pools.iter().map(|pool| seeds.subset(pool)).try_collect()?;
        let walks = match walker.stored(seeds.weights()) {
            Some(_) => restarts.iter().map(|pool| walker.ppr(pool)).try_collect()?,
            None => walker.ppr_each(&restarts)?,
        };
        Ok(Self::given(seeds, pools, walks))
    }

    /// Takes `walks` that are solved already, one for each pool.
    pub fn given(seeds: &Seeds, pools: Vec<Vec<usize>>, walks: Vec<Scores>) -> Self {
        Self::new(seeds, pools, Walks::Given(walks))
    }

    fn new(seeds: &Seeds, pools: Vec<Vec<usize>>, walks: Walks<'a>) -> Self {
        let mut walk_of_seed = vec![0; seeds.weights().len()];
        for (walk, positions) in pools.iter().enumerate() {
            positions.iter().for_each(|&position| walk_of_seed[position] = walk);
        }
        Self { seeds: seeds.nodes().collect(), pools, walk_of_seed, walks }
    }

    pub fn are_pooled(&self) -> bool {
        self.pools.len() < self.seeds.len()
    }

    pub fn iterations(&self) -> Option<usize> {
        match &self.walks {
            Walks::Single(singles) => singles.iterations(),
            Walks::Given(walks) => walks.iter().filter_map(|walk| walk.iterations).max(),
        }
    }

    /// For each walk, the sum of its seeds' values.
    pub fn totals(&self, by_seed: &[f64]) -> Vec<f64> {
        self.pools.iter().map(|positions| positions.iter().map(|&position| by_seed[position]).sum()).collect()
    }

    /// Calls `visit` with each position in `wanted` and the scores of that walk, in order.
    pub fn each(&self, wanted: &[usize], mut visit: impl FnMut(usize, &[f64])) -> Result<()> {
        match &self.walks {
            Walks::Single(singles) => singles.each(&wanted.iter().map(|&walk| self.seeds[walk]).collect_vec(), visit),
            Walks::Given(walks) => {
                wanted.iter().enumerate().for_each(|(at, &walk)| visit(at, &walks[walk].values));
                Ok(())
            }
        }
    }

    /// Calls `visit` with each walk's position and its scores.
    pub fn all(&self, visit: impl FnMut(usize, &[f64])) -> Result<()> {
        self.each(&(0..self.pools.len()).collect_vec(), visit)
    }
}
