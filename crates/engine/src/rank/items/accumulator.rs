//! A sparse accumulator: sums over a few of many nodes, at a cost that hardly grows with the graph.

use std::sync::{Mutex, PoisonError};

use crate::graph::Graph;
use crate::support::simd::simd;

const WORD: usize = u64::BITS as usize;
const WORDS_IN_A_REGION: usize = 16;

/// Touched nodes are marked in a bit set, which is faster than keeping a list and yields them in order.
pub struct Accumulator {
    /// All 0 between uses, as are the marks.
    sums: Vec<f64>,
    marks: Vec<u64>,
    /// Whether each run of `WORDS_IN_A_REGION` words of `marks` has a bit set.
    regions: Vec<bool>,
}

impl Accumulator {
    fn new(nodes: usize) -> Self {
        let regions = nodes.div_ceil(WORD * WORDS_IN_A_REGION);
        Self { sums: vec![0.0; nodes], marks: vec![0; regions * WORDS_IN_A_REGION], regions: vec![false; regions] }
    }

    /// Adds `factor` times each amount to its node.
    #[inline]
    pub fn add(&mut self, amounts: impl Iterator<Item = (u32, f64)>, factor: f64) {
        let (sums, marks, regions) = (&mut self.sums[..], &mut self.marks[..], &mut self.regions[..]);
        for (node, amount) in amounts {
            let node = node as usize;
            sums[node] += factor * amount;
            marks[node / WORD] |= 1 << (node % WORD);
            regions[node / (WORD * WORDS_IN_A_REGION)] = true;
        }
    }

    /// Adds `factor` times the weight of each of `node`'s edges to that edge's target.
    #[inline]
    pub fn add_edges(&mut self, graph: &Graph, node: u32, factor: f64) {
        match graph.is_unweighted() {
            true => self.add(graph.targets(node).iter().map(|&target| (target, 1.0)), factor),
            false => self.add(graph.out_edges(node), factor),
        }
    }

    /// The nodes that have a sum, ascending. Each must then be [taken](Accumulator::take).
    pub fn touched(&mut self) -> Vec<u32> {
        let mut nodes = Vec::new();
        simd(
            #[inline(always)]
            || {
                let runs = self.marks.as_chunks_mut::<WORDS_IN_A_REGION>().0;
                let marked = runs.iter().zip(&self.regions).filter(|(_, is_marked)| **is_marked);
                nodes.reserve_exact(marked.flat_map(|(run, _)| run).map(|word| word.count_ones() as usize).sum());
                for (region, (run, is_marked)) in runs.iter_mut().zip(&mut self.regions).enumerate() {
                    if !std::mem::take(is_marked) {
                        continue;
                    }
                    for (mut word, number) in std::mem::take(run).into_iter().zip(region * WORDS_IN_A_REGION..) {
                        while word != 0 {
                            nodes.push((number * WORD) as u32 + word.trailing_zeros());
                            word &= word - 1;
                        }
                    }
                }
            },
        );
        nodes
    }

    #[inline(always)]
    pub fn take(&mut self, node: u32) -> f64 {
        std::mem::take(&mut self.sums[node as usize])
    }
}

/// A pool of accumulators, which grows to the number that threads use at once.
pub struct Accumulators {
    nodes: usize,
    idle: Mutex<Vec<Accumulator>>,
}

impl Accumulators {
    pub fn new(nodes: usize) -> Self {
        Self { nodes, idle: Mutex::default() }
    }

    /// Lends an accumulator to `work`, which must [take](Accumulator::take) every sum that it makes.
    pub fn with<T>(&self, work: impl FnOnce(&mut Accumulator) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let mut accumulator = waiting.unwrap_or_else(|| Accumulator::new(self.nodes));
        let result = work(&mut accumulator);
        idle().push(accumulator);
        result
    }
}
