//! The BT-Rank chain itself, and the power iteration on it that the BT-Rank slides use.

use crate::error::{Error, Result};
use crate::graph::components::{Groups, two_colouring};
use crate::graph::{Graph, Labels};
use crate::rank::Seeds;
use crate::solve::{follow_edges, l1_distance, normalise};
use crate::support::cancel;

const MAX_STEPS: usize = 1_000_000;

/// `M` is kept as its two factors, the blocks and the landing chances, so a step costs O(edges) however many blocks
/// there are. With all nodes in one block this is PageRank's chain.
pub struct Chain<'a> {
    graph: &'a Graph,
    blocks: &'a Groups,
    /// The chance that a jump within a node's block lands on it.
    pub landing: Vec<f64>,
    mu: f64,
}

impl<'a> Chain<'a> {
    pub fn new(graph: &'a Graph, blocks: &'a Groups, seeds: &Seeds, mu: f64) -> Self {
        let (sizes, mut seeded) = (blocks.sizes(), vec![0.0; blocks.count]);
        seeds.weights().iter().for_each(|&(node, weight)| seeded[blocks.of[node as usize] as usize] += weight);
        let chance = |(weight, &block): (f64, &u32)| match seeded[block as usize] {
            0.0 => 1.0 / sizes[block as usize] as f64,
            total => weight / total,
        };
        Self {
            graph,
            blocks,
            landing: seeds.dense(graph.node_count()).into_iter().zip(&blocks.of).map(chance).collect(),
            mu,
        }
    }

    pub fn step(&self, mass: &[f64]) -> Vec<f64> {
        let mut jumping = vec![0.0; self.blocks.count];
        for (node, (mass, &block)) in self.graph.nodes().zip(mass.iter().zip(&self.blocks.of)) {
            jumping[block as usize] += mass * if self.graph.is_dead_end(node) { 1.0 } else { self.mu };
        }
        let mut next = follow_edges(self.graph, mass, 1.0 - self.mu);
        for ((next, chance), &block) in next.iter_mut().zip(&self.landing).zip(&self.blocks.of) {
            *next += chance * jumping[block as usize];
        }
        next
    }

    /// Steps until `is_done` accepts the L1 lengths of the steps so far, and returns the vector and those lengths.
    pub fn iterate(&self, mut mass: Vec<f64>, is_done: impl Fn(&[f64]) -> bool) -> Result<(Vec<f64>, Vec<f64>)> {
        let mut lengths = Vec::new();
        while lengths.len() < MAX_STEPS {
            cancel::check()?;
            let mut next = self.step(&mass);
            normalise(&mut next);
            lengths.push(l1_distance(&next, &mass));
            mass = next;
            if is_done(&lengths) {
                return Ok((mass, lengths));
            }
        }
        Err(Error::Run(format!("the iteration did not converge in {MAX_STEPS} steps; raise beta or the tolerance")))
    }

    /// Iterates to `tolerance`. No residual bounds this chain's error, so it is estimated as the geometric tail of the
    /// last ten steps, with a tenfold margin.
    pub fn stationary(&self, tolerance: f64) -> Result<Vec<f64>> {
        let nodes = self.graph.node_count();
        let start = half_and_half(self.graph, self.blocks).unwrap_or_else(|| vec![1.0 / nodes as f64; nodes]);
        let is_done = |lengths: &[f64]| match *lengths {
            [.., last] if last <= 4.0 * f64::EPSILON => true,
            [.., earlier, _, _, _, _, _, _, _, _, _, last] => {
                10.0 * last <= tolerance * (1.0 - (last / earlier).powf(0.1))
            }
            _ => false,
        };
        Ok(self.iterate(start, is_done)?.0)
    }
}

/// A start vector with half the mass on each colour, if the graph of the blocks is bipartite. The stationary vector is
/// split that way, so this start has no part along the slow mode with eigenvalue `−η + μ`.
pub fn half_and_half(graph: &Graph, blocks: &Groups) -> Option<Vec<f64>> {
    let links: Vec<_> = graph.edges().map(|(a, b, _)| (blocks.of[a as usize], blocks.of[b as usize], 1.0)).collect();
    let colours = two_colouring(&Graph::build(Labels::numbered(blocks.count), &links, false).ok()?)?;
    let colours = blocks.of.iter().map(|&block| colours[block as usize]);
    let first = colours.clone().filter(|&colour| colour).count();
    let second = blocks.of.len() - first;
    (first > 0 && second > 0).then(|| colours.map(|colour| 0.5 / if colour { first } else { second } as f64).collect())
}
