//! Transposing and symmetrising a graph in parallel.
//!
//! Writing each edge straight to its target's row would miss the cache every time. So edges are first bucketed by block
//! of targets, and each block is then sorted by itself.

use std::ops::Range;

use itertools::{EitherOrBoth, Itertools};

use super::rows::Rows;
use crate::support::parallel;

/// Nodes per parallel task.
const BLOCK: usize = 1 << 15;

/// The edges from one block into one other, by ascending source.
#[derive(Clone, Default)]
struct Bucket {
    /// The offsets of source and target in their blocks.
    ends: Vec<[u16; 2]>,
    /// Empty in a graph without weights.
    weights: Vec<f64>,
}

/// The slices of the output arrays that hold one block's rows.
struct OutputRows<'a> {
    targets: &'a mut [u32],
    /// Empty in a graph without weights.
    weights: &'a mut [f64],
}

impl OutputRows<'_> {
    #[inline(always)]
    fn put(&mut self, at: usize, target: u32, weight: f64) {
        self.targets[at] = target;
        if let Some(slot) = self.weights.get_mut(at) {
            *slot = weight;
        }
    }
}

impl Rows {
    fn blocks(&self) -> Vec<Range<u32>> {
        let nodes = self.offsets.len() - 1;
        (0..nodes).step_by(BLOCK).map(|first| first as u32..nodes.min(first + BLOCK) as u32).collect()
    }

    fn edges(&self, node: u32) -> impl Iterator<Item = (u32, f64)> {
        self.targets[self.range(node)].iter().copied().zip(self.weights(node).iter().copied())
    }

    /// `sizes` has each block's number of edges. `fill` writes one block's rows, and returns their lengths.
    fn by_blocks(sizes: &[usize], is_weighted: bool, fill: impl Fn(usize, OutputRows) -> Vec<usize> + Sync) -> Self {
        let edges = sizes.iter().sum();
        let (mut targets, mut weights) = (vec![0; edges], vec![0.0; if is_weighted { edges } else { 0 }]);
        let (mut free_targets, mut free_weights) = (&mut targets[..], &mut weights[..]);
        let room = |&size: &usize| OutputRows {
            targets: free_targets.split_off_mut(..size).unwrap_or_default(),
            weights: free_weights.split_off_mut(..size).unwrap_or_default(),
        };
        let rooms = sizes.iter().map(room).collect_vec();
        let lengths: Vec<Vec<usize>> = parallel::map(rooms.into_iter().enumerate(), |(block, room)| fill(block, room));
        let mut offsets = vec![0];
        offsets.extend(lengths.into_iter().flatten().scan(0, |end, length| {
            *end += length;
            Some(*end)
        }));
        Self::new(offsets, targets, is_weighted.then_some(weights))
    }

    /// Distributes the out-edges of `sources` into one bucket for each block of targets.
    fn deal(&self, sources: Range<u32>, blocks: usize) -> Vec<Bucket> {
        let mut counts = vec![0; blocks];
        let edges = self.offsets[sources.start as usize]..self.offsets[sources.end as usize];
        self.targets[edges].iter().for_each(|&target| counts[target as usize / BLOCK] += 1);
        let pile = |count: usize| Bucket {
            ends: Vec::with_capacity(count),
            weights: Vec::with_capacity(if self.unweighted { 0 } else { count }),
        };
        let mut piles = counts.into_iter().map(pile).collect_vec();
        for (offset, source) in sources.enumerate() {
            for (target, weight) in self.edges(source) {
                let pile = &mut piles[target as usize / BLOCK];
                pile.ends.push([offset as u16, (target as usize % BLOCK) as u16]);
                pile.weights.extend((!self.unweighted).then_some(weight));
            }
        }
        piles
    }

    pub fn transposed(&self) -> Self {
        let blocks = self.blocks();
        let dealt: Vec<Vec<Bucket>> = parallel::map(&blocks, |sources| self.deal(sources.clone(), blocks.len()));
        let piles_of = |block: usize| dealt.iter().map(move |piles| &piles[block]);
        let sizes = (0..blocks.len()).map(|block| piles_of(block).map(|pile| pile.ends.len()).sum()).collect_vec();
        Self::by_blocks(&sizes, !self.unweighted, |block, mut room| {
            let mut lengths = vec![0; blocks[block].len()];
            piles_of(block).flat_map(|pile| &pile.ends).for_each(|&[_, target]| lengths[usize::from(target)] += 1);
            let mut next_free =
                lengths.iter().scan(0, |start, length| Some(std::mem::replace(start, *start + length))).collect_vec();
            for (pile, sources) in piles_of(block).zip(&blocks) {
                for (edge, &[source, target]) in pile.ends.iter().enumerate() {
                    let free = &mut next_free[usize::from(target)];
                    room.put(*free, sources.start + u32::from(source), pile.weights.get(edge).copied().unwrap_or(1.0));
                    *free += 1;
                }
            }
            lengths
        })
    }

    /// Every edge runs both ways. A pair of opposite edges adds its weights, and a self-loop counts once.
    pub fn mirrored(&self) -> Self {
        let (blocks, backwards) = (self.blocks(), self.transposed());
        let row = |node: u32| {
            let reversed = backwards.edges(node).filter(move |&(source, _)| source != node);
            self.edges(node).merge_join_by(reversed, |a, b| a.0.cmp(&b.0)).map(|edge| match edge {
                EitherOrBoth::Both((target, weight), (_, opposite)) => (target, weight + opposite),
                EitherOrBoth::Left(edge) | EitherOrBoth::Right(edge) => edge,
            })
        };
        let survey = |nodes: &Range<u32>| {
            nodes
                .clone()
                .flat_map(row)
                .fold((0, false), |(size, is_weighted), (_, weight)| (size + 1, is_weighted | (weight != 1.0)))
        };
        let (sizes, are_weighted): (Vec<usize>, Vec<bool>) = parallel::map(&blocks, survey).into_iter().unzip();
        Self::by_blocks(&sizes, are_weighted.contains(&true), |block, mut room| {
            let mut written = 0;
            let write_row = |node: u32| {
                let start = written;
                row(node).for_each(|(target, weight)| {
                    room.put(written, target, weight);
                    written += 1;
                });
                written - start
            };
            blocks[block].clone().map(write_row).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::graph::generator::{GraphShape, clustered_graph};
    use crate::graph::{Edge, Graph};
    use crate::testing::random_graph;

    #[test]
    fn both_are_what_a_list_of_the_edges_gives() {
        let large = clustered_graph(GraphShape { nodes: 70_000, edges: 300_000, clusters: 700 }).unwrap();
        let weighted =
            large.map_rows(|node, row| row.extend(large.targets(node).iter().map(|&to| (to, 0.1 + f64::from(to % 7)))));
        for graph in
            (0..12).map(|case| random_graph(case, 90)).filter(|graph| !graph.is_symmetric()).chain([large, weighted])
        {
            let turned: Vec<Edge> = graph.edges().map(|(source, target, weight)| (target, source, weight)).collect();
            let of_list = |undirected: bool| Graph::build(graph.labels().clone(), &turned, undirected).unwrap();
            assert!(graph.reversed().edges().eq(of_list(false).edges()));
            assert!(graph.undirected().unwrap().edges().eq(of_list(true).edges()));
        }
    }
}
