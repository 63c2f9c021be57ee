//! Parallel, cache-blocked sweeps in the rounds of [`refine`], for walks that spread over a large graph.
//!
//! Each block of the [`layout`] collects what the latest pushes have handed to it, and then pushes all its nodes.
//!
//! - If most edges run one way, the waves take turns, and each reads the pushes of earlier ones. That is Gauss–Seidel.
//! - Otherwise all read the previous sweep, and each push repeats a part of the last. That is Richardson's second-order
//!   method, which in the long run gains as much in a sweep as Chebyshev's.
//!
//! Blocks and waves are fixed, so the number of threads changes nothing.

mod block;
pub mod blocking;
mod inflow;
mod layout;
mod strip;

use std::ops::ControlFlow;

use block::{Block, Flows, Swept};
use blocking::WAVES;
use itertools::izip;
use layout::Layout;
pub use layout::MOST_UNMAILED;

use super::Solution;
use super::lanes::Lanes;
use super::refine::{self, HeadStart, Lane, LanesF32, Rounds, Sweeper, Task};
use super::relaxation::Relaxation;
use crate::graph::Graph;
use crate::support::simd::simd;
use crate::support::{cancel, parallel};

pub struct Tiles {
    graph: Graph,
    beta: f64,
    layout: Layout,
    relaxation: Relaxation,
    takes_turns: bool,
    /// Where the pushes of each block go.
    flows: Vec<Flows>,
}

impl Tiles {
    pub fn new(graph: &Graph, beta: f64, is_mostly_mutual: bool, is_mailed: bool) -> Self {
        let layout = Layout::new(graph, is_mailed);
        let takes_turns = !is_mostly_mutual;
        let flows = |block: usize| Flows::new(graph, layout.blocking, block, 1.0 - beta, takes_turns);
        let flows = parallel::map(0..layout.blocking.count, flows);
        let relaxation = Relaxation::new(graph, beta, is_mostly_mutual);
        Self { graph: graph.clone(), beta, layout, relaxation, takes_turns, flows }
    }

    pub fn solve<const L: usize>(&self, task: &Task, head_starts: Vec<Option<HeadStart>>) -> Vec<Solution> {
        let mut sweeps = Sweeps::<L> {
            tiles: self,
            blocks: parallel::map(&self.flows, Block::new),
            handed: self.layout.blank_values(),
            to_hand: self.layout.blank_values(),
            mail: self.layout.blank_mail(),
            exact_handed: self.layout.blank_values(),
            exact_mail: self.layout.blank_mail(),
        };
        let mut rounds = Rounds::new(task, self.relaxation);
        rounds.take_over(head_starts, &mut sweeps);
        _ = rounds.run(sweeps);
        rounds.solutions()
    }
}

/// The state of a round.
struct Sweeps<'a, const L: usize> {
    tiles: &'a Tiles,
    blocks: Vec<Block<L>>,
    /// For each node, what its latest push gives to each edge. Every block collects that once.
    handed: Vec<LanesF32<L>>,
    /// The next values of `handed`. They replace it once all blocks that run together have collected.
    to_hand: Vec<LanesF32<L>>,
    mail: Vec<LanesF32<L>>,
    /// Buffers in double precision for the steps between rounds. They are kept, since fresh memory is slow to map.
    exact_handed: Vec<Lanes<L>>,
    exact_mail: Vec<Lanes<L>>,
}

impl<const L: usize> Sweeper<L> for Sweeps<'_, L> {
    fn run_round(&mut self, lanes: &mut [Lane], estimate: &mut [Lanes<L>], stepped: &[Lanes<L>]) -> ControlFlow<()> {
        let (size, units) = (self.tiles.layout.blocking.size, refine::units(lanes));
        let parts = izip!(&mut self.blocks, estimate.chunks(size), stepped.chunks(size), self.handed.chunks_mut(size));
        parallel::for_each(parts, |(block, estimate, stepped, handed)| {
            block.start_round(estimate, stepped, units);
            handed.fill([0.0; L]);
        });
        self.converge(lanes);
        let parts = estimate.chunks_mut(size).zip(&self.blocks);
        parallel::for_each(parts, |(estimate, block)| block.end_round(estimate, units));
        ControlFlow::Continue(())
    }

    fn step(&mut self, values: &[Lanes<L>], next: &mut [Lanes<L>]) {
        let Tiles { graph, beta, layout, flows, .. } = self.tiles;
        let (size, follow) = (layout.blocking.size, 1.0 - beta);
        let parts = izip!(0.., values.chunks(size), self.exact_handed.chunks_mut(size), next.chunks_mut(size));
        parallel::for_each(parts, |(block, values, handed, next)| {
            for (node, value, handed) in izip!(layout.blocking.nodes_of(block..block + 1), values, handed) {
                let onward = block::onward(graph, node, follow);
                *handed = value.map(|value| value * onward);
            }
            next.fill([0.0; L]);
            for (returning, value, next) in izip!(&flows[block].returning, values, next) {
                *next = value.map(|value| value * returning);
            }
        });
        let waves = if layout.is_mailed() { WAVES } else { 1 };
        for wave in 0..waves {
            let delivered = layout.deliver(wave, &self.exact_handed, &mut self.exact_mail);
            let members = next.chunks_mut(size).enumerate().skip(wave).step_by(waves);
            parallel::for_each(members, |(block, next)| {
                simd(
                    #[inline(always)]
                    || layout.collect(block, delivered, next),
                );
            });
        }
    }
}

impl<const L: usize> Sweeps<'_, L> {
    fn converge(&mut self, lanes: &mut [Lane]) {
        let blocking = self.tiles.layout.blocking;
        for _ in 0..refine::most_sweeps(self.tiles.beta) {
            let swept = self.sweep(refine::relaxation_factors(lanes));
            for (l, lane) in lanes.iter_mut().enumerate().filter(|(_, lane)| lane.is_open) {
                let total = |part: fn(&Swept<L>) -> Lanes<L>| swept.iter().map(|block| part(block)[l]).sum::<f64>();
                let (norm, sum) = (total(|block| block.norm), total(|block| block.sum));
                lane.record_sweep(total(|block| block.pushed), norm);
                if self.tiles.takes_turns && lane.rebalance(sum, norm) {
                    for &(node, weight) in &lane.restart {
                        let residual = &mut self.blocks[blocking.block_of(node)].residual;
                        residual[usize::from(blocking.offset_of(node))][l] -= (sum * weight) as f32;
                    }
                }
            }
            if !lanes.iter().any(|lane| lane.is_open) || cancel::is_requested() {
                return;
            }
        }
    }

    /// Each lane pushes the share `taken` of its residuals. Returns the sums over each block.
    fn sweep(&mut self, taken: LanesF32<L>) -> Vec<Swept<L>> {
        let Self { tiles, blocks, handed, to_hand, mail, .. } = self;
        let Tiles { layout, flows, takes_turns, .. } = tiles;
        let size = layout.blocking.size;
        let waves = if *takes_turns || layout.is_mailed() { WAVES } else { 1 };
        let mut swept = Vec::with_capacity(blocks.len());
        for wave in 0..waves {
            let delivered = layout.deliver(wave, handed, mail);
            let members = blocks.iter_mut().zip(to_hand.chunks_mut(size)).enumerate().skip(wave).step_by(waves);
            swept.extend(parallel::map(members, |(number, (block, to_hand))| {
                simd(
                    #[inline(always)]
                    || {
                        layout.collect(number, delivered, &mut block.residual);
                        block.push(&flows[number], taken, to_hand)
                    },
                )
            }));
            if *takes_turns {
                let parts = handed.chunks_mut(size).zip(to_hand.chunks(size)).take(blocks.len());
                parallel::for_each(parts.skip(wave).step_by(waves), |(old, new)| old.copy_from_slice(new));
            }
        }
        if !*takes_turns {
            std::mem::swap(handed, to_hand);
        }
        swept
    }
}
