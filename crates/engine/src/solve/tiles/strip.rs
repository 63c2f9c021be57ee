//! The first half of turning out-edges into in-edges: each run of sources sorts its edges by the block of their target.

use std::ops::Range;

use super::blocking::{Blocking, WAVES};
use crate::graph::Graph;

/// The out-edges of a run of nodes, without self-loops. Those into one block are a tile, in which the sources ascend.
pub struct Strip {
    pub first_node: u32,
    /// Where each tile starts, indexed by its block's turn, and where the last one ends.
    starts: Vec<usize>,
    /// Each edge's source, counted from `first_node`.
    pub sources: Vec<u16>,
    /// Each edge's target, counted from the start of the target's block.
    pub targets: Vec<u16>,
    /// For each edge of a weighted graph, its share of its source's weight.
    pub chances: Vec<f64>,
}

impl Strip {
    /// `nodes` must span at most 2¹⁶ nodes, since offsets are `u16`.
    pub fn new(graph: &Graph, blocking: Blocking, nodes: Range<u32>) -> Self {
        let starts = tile_starts(graph, blocking, nodes.clone());
        let edges = starts[starts.len() - 1];
        let mut next_free: Vec<usize> = (0..blocking.count).map(|block| starts[blocking.turn_of(block)]).collect();
        let (mut sources, mut targets) = (vec![0; edges], vec![0; edges]);
        let mut chances = vec![0.0; if graph.is_unweighted() { 0 } else { edges }];
        for (offset, node) in nodes.clone().enumerate() {
            let mut store = |target: u32| {
                let free = &mut next_free[blocking.block_of(target)];
                let edge = *free;
                *free = edge + 1;
                sources[edge] = offset as u16;
                targets[edge] = blocking.offset_of(target);
                edge
            };
            if chances.is_empty() {
                graph.targets(node).iter().filter(|&&target| target != node).for_each(|&target| _ = store(target));
                continue;
            }
            let total = graph.out_weight(node);
            for (target, weight) in graph.out_edges(node).filter(|&(target, _)| target != node) {
                chances[store(target)] = weight / total;
            }
        }
        Self { first_node: nodes.start, starts, sources, targets, chances }
    }

    /// The edges into the blocks that have these turns.
    #[inline(always)]
    pub fn edges_into(&self, turns: Range<usize>) -> Range<usize> {
        self.starts[turns.start]..self.starts[turns.end]
    }
}

fn tile_starts(graph: &Graph, blocking: Blocking, nodes: Range<u32>) -> Vec<usize> {
    let mut counts = vec![0; blocking.count];
    for node in nodes {
        graph.targets(node).iter().for_each(|&target| counts[blocking.block_of(target)] += usize::from(target != node));
    }
    let turns = blocking.turns_of(WAVES - 1).end;
    let mut starts = vec![0; turns + 1];
    counts.iter().enumerate().for_each(|(block, &count)| starts[blocking.turn_of(block) + 1] = count);
    (0..turns).for_each(|turn| starts[turn + 1] += starts[turn]);
    starts
}
