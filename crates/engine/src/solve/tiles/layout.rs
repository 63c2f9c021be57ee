//! A graph laid out so that a sweep finds what it reads in the cache, however the nodes are numbered.
//!
//! Nodes lie in blocks, and blocks in waves. A thread takes one block and sums over its in-edges. If the values of all
//! nodes fit in the shared cache, it reads them in place. Otherwise they are first mailed: each strip copies its
//! sources' values, once for each edge into the wave, sorted by target block. That is the propagation blocking of
//! Beamer, Asanović and Patterson, "Reducing PageRank communication via propagation blocking".

use std::borrow::Borrow;
use std::ops::Range;

use super::blocking::{Blocking, WAVES};
use super::inflow::{Inflow, Real, Rows};
use super::strip::Strip;
use crate::graph::Graph;
use crate::support::parallel;

const BLOCKS_PER_STRIP: usize = 8;
/// Up to this many nodes, values are read in place and not mailed.
pub const MOST_UNMAILED: usize = 1 << 21;
const CACHE_LINE: usize = 64;

pub struct Layout {
    pub blocking: Blocking,
    /// The in-edges of each block.
    inflows: Vec<Inflow>,
    /// Empty unless values are mailed.
    senders: Vec<Sender>,
}

impl Layout {
    pub fn new(graph: &Graph, is_mailed: bool) -> Self {
        let blocking = Blocking::of(graph.node_count());
        let blocks = 0..blocking.count;
        if !is_mailed && graph.is_symmetric() && graph.is_unweighted() && !graph.has_loops() {
            let inflow = |block: usize| Inflow::of_plain(graph, blocking.nodes_of(block..block + 1));
            return Self { blocking, inflows: parallel::map(blocks, inflow), senders: Vec::new() };
        }
        let strip = |first: usize| Strip::new(graph, blocking, blocking.nodes_of(first..first + BLOCKS_PER_STRIP));
        let strips: Vec<Strip> = parallel::map(blocks.clone().step_by(BLOCKS_PER_STRIP), strip);
        if !is_mailed {
            let source = |strip: usize, edge: usize| strips[strip].first_node + u32::from(strips[strip].sources[edge]);
            let inflow = |block: usize| Rows::of_tiles(&strips, blocking, block, source).sorted();
            return Self { blocking, inflows: parallel::map(blocks, inflow), senders: Vec::new() };
        }
        let mut senders = Sender::all(strips, blocking);
        let inflow = |block: usize| {
            let letter = |sender: usize, edge: usize| senders[sender].place_of(edge, block % WAVES) as u32;
            Rows::of_tiles(&senders, blocking, block, letter).sorted()
        };
        let inflows = parallel::map(blocks, inflow);
        for Sender { strip, .. } in &mut senders {
            strip.targets = Vec::new();
            strip.chances = Vec::new();
        }
        Self { blocking, inflows, senders }
    }

    pub fn is_mailed(&self) -> bool {
        !self.senders.is_empty()
    }

    /// A zeroed buffer for the value that each node sends along its edges. Its untouched padding costs no memory.
    pub fn blank_values<T: Real, const L: usize>(&self) -> Vec<[T; L]> {
        vec![[T::default(); L]; (self.blocking.size * self.blocking.count).next_power_of_two()]
    }

    /// A zeroed buffer large enough for the mail of any wave.
    pub fn blank_mail<T: Real, const L: usize>(&self) -> Vec<[T; L]> {
        let letters = self.senders.last().into_iter().flat_map(|last| &last.bags).map(|bag| bag.places.end).max();
        vec![[T::default(); L]; letters.unwrap_or(0).next_power_of_two()]
    }

    /// The values that the blocks of `wave` read: `handed` itself, or else `mail`, which this fills from `handed`.
    pub fn deliver<'a, T: Real, const L: usize>(
        &self,
        wave: usize,
        handed: &'a [[T; L]],
        mail: &'a mut [[T; L]],
    ) -> &'a [[T; L]] {
        if !self.is_mailed() {
            return handed;
        }
        let mut unfilled = &mut *mail;
        let bag = |sender: &Sender| unfilled.split_off_mut(..sender.bags[wave].places.len()).unwrap_or_default();
        let bags: Vec<&mut [[T; L]]> = self.senders.iter().map(bag).collect();
        parallel::for_each(self.senders.iter().zip(bags), |(Sender { strip, .. }, bag)| {
            let values = &handed[strip.first_node as usize..][..BLOCKS_PER_STRIP * self.blocking.size];
            warm(values);
            fill(bag, &strip.sources[strip.edges_into(self.blocking.turns_of(wave))], values);
        });
        mail
    }

    /// Adds to each of a block's `sums` what its in-edges bring.
    #[inline(always)]
    pub fn collect<T: Real, const L: usize>(&self, block: usize, delivered: &[[T; L]], sums: &mut [[T; L]]) {
        let turn = self.blocking.turn_of(block);
        for sender in &self.senders {
            let edges = sender.strip.edges_into(turn..turn + 1);
            warm(&delivered[sender.place_of(edges.start, block % WAVES)..][..edges.len()]);
        }
        self.inflows[block].collect(delivered, sums);
    }
}

/// Prefetches `values` by reading them in order, which is far faster than the scattered reads that follow.
#[inline(always)]
fn warm<T: Real, const L: usize>(values: &[[T; L]]) {
    for value in values.iter().step_by((CACHE_LINE / size_of::<[T; L]>()).max(1)) {
        std::hint::black_box(value[0]);
    }
}

/// `bag[k] = values[sources[k]]`. The length of `values` must be a power of two.
fn fill<T: Copy>(bag: &mut [T], sources: &[u16], values: &[T]) {
    // The mask lets the compiler drop the bounds checks.
    let Some(mask) = values.len().checked_sub(1) else { return };
    for (letter, &source) in bag.iter_mut().zip(sources) {
        *letter = values[usize::from(source) & mask];
    }
}

struct Sender {
    strip: Strip,
    bags: [Bag; WAVES],
}

/// One sender's part of one wave's mail.
struct Bag {
    first_edge: usize,
    places: Range<usize>,
}

impl Sender {
    fn all(strips: Vec<Strip>, blocking: Blocking) -> Vec<Self> {
        let mut filled = [0; WAVES];
        let sender = |strip: Strip| {
            let bag = |wave: usize| {
                let edges = strip.edges_into(blocking.turns_of(wave));
                filled[wave] += edges.len();
                Bag { first_edge: edges.start, places: filled[wave] - edges.len()..filled[wave] }
            };
            Self { bags: std::array::from_fn(bag), strip }
        };
        strips.into_iter().map(sender).collect()
    }

    #[inline(always)]
    fn place_of(&self, edge: usize, wave: usize) -> usize {
        self.bags[wave].places.start + (edge - self.bags[wave].first_edge)
    }
}

impl Borrow<Strip> for Sender {
    fn borrow(&self) -> &Strip {
        &self.strip
    }
}
