//! One block's in-edges, with its rows sorted by length.
//!
//! Most rows are short, and a mispredicted loop exit costs more than their edges do. So rows of equal length are stored
//! together, as a run. In an unweighted graph a run's rows also form bands, whose edges are interleaved so that many
//! reads overlap.

use std::borrow::Borrow;
use std::ops::{Add, Mul, Range};

use super::blocking::Blocking;
use super::strip::Strip;
use crate::graph::Graph;

/// A longer row is cut into pieces of this length, or rounding in a hub's million terms would exceed the tolerance.
const LONGEST_PIECE: usize = 1 << 10;
/// Terms that are added as one group, so that each addition need not wait for the last.
const STREAMS: usize = 4;
/// Pieces per band. The pieces of a run that do not fill a band are stored one after another, behind its bands.
const BAND: usize = 8;

pub trait Real: Copy + Default + Send + Sync + Add<Output = Self> + Mul<Output = Self> {
    fn of(value: f64) -> Self;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

pub struct Inflow {
    runs: Vec<Run>,
    /// For each piece, its node's offset in the block.
    rows: Vec<u16>,
    /// For each edge, the index at which to read its source's value.
    places: Vec<u32>,
    /// For each edge of a weighted graph, its share of its source's weight.
    chances: Vec<f64>,
}

/// Pieces of one length.
struct Run {
    length: usize,
    count: usize,
}

/// Where a run's pieces are stored, and how far it has been filled.
#[derive(Clone, Copy, Default)]
struct Slot {
    first_piece: usize,
    first_edge: usize,
    /// How many pieces lie in bands.
    banded: usize,
    filled: usize,
}

/// A block's in-edges in the order of its nodes.
pub struct Rows {
    starts: Vec<usize>,
    places: Vec<u32>,
    chances: Vec<f64>,
}

impl Rows {
    /// Gathers the tiles into `block`. `place(strip, edge)` is the index at which to read that edge's source value.
    pub fn of_tiles(
        strips: &[impl Borrow<Strip>],
        blocking: Blocking,
        block: usize,
        place: impl Fn(usize, usize) -> u32,
    ) -> Self {
        let (size, turn) = (blocking.size, blocking.turn_of(block));
        let strips = || strips.iter().map(Borrow::<Strip>::borrow);
        let mut starts = vec![0; size + 1];
        for strip in strips() {
            let targets = &strip.targets[strip.edges_into(turn..turn + 1)];
            targets.iter().for_each(|&target| starts[usize::from(target) + 1] += 1);
        }
        (0..size).for_each(|row| starts[row + 1] += starts[row]);
        let is_weighted = strips().any(|strip| !strip.chances.is_empty());
        let mut places = vec![0; starts[size]];
        let mut chances = vec![0.0; if is_weighted { places.len() } else { 0 }];
        let mut next_free = starts.clone();
        for (number, strip) in strips().enumerate() {
            for edge in strip.edges_into(turn..turn + 1) {
                let free = &mut next_free[usize::from(strip.targets[edge])];
                places[*free] = place(number, edge);
                if is_weighted {
                    chances[*free] = strip.chances[edge];
                }
                *free += 1;
            }
        }
        Self { starts, places, chances }
    }

    pub fn sorted(&self) -> Inflow {
        Inflow::new(&self.starts, &self.places, &self.chances)
    }
}

impl Inflow {
    /// Copies the out-edges as in-edges, which is valid for an undirected graph without weights or self-loops.
    pub fn of_plain(graph: &Graph, nodes: Range<u32>) -> Self {
        let mut starts = vec![0];
        starts.extend(nodes.clone().scan(0, |end, node| {
            *end += graph.targets(node).len();
            Some(*end)
        }));
        Self::new(&starts, graph.targets_of_run(nodes), &[])
    }

    fn new(starts: &[usize], places: &[u32], chances: &[f64]) -> Self {
        let mut counts = [0; LONGEST_PIECE + 1];
        for_each_piece(starts, |_, edges| counts[edges.len()] += 1);
        let runs: Vec<Run> = (1..=LONGEST_PIECE)
            .filter(|&length| counts[length] > 0)
            .map(|length| Run { length, count: counts[length] })
            .collect();
        let mut slots = [Slot::default(); LONGEST_PIECE + 1];
        let (mut pieces, mut edges) = (0, 0);
        for &Run { length, count } in &runs {
            let banded = if chances.is_empty() { count - count % BAND } else { 0 };
            slots[length] = Slot { first_piece: pieces, first_edge: edges, banded, filled: 0 };
            pieces += count;
            edges += count * length;
        }
        let mut sorted =
            Self { runs, rows: vec![0; pieces], places: vec![0; edges], chances: vec![0.0; chances.len()] };
        for_each_piece(starts, |row, edges| {
            let slot = &mut slots[edges.len()];
            sorted.put(slot, row, &places[edges.clone()], chances.get(edges).unwrap_or_default());
            slot.filled += 1;
        });
        sorted
    }

    /// Stores the next piece of a run.
    #[inline(always)]
    fn put(&mut self, slot: &Slot, row: u16, places: &[u32], chances: &[f64]) {
        let &Slot { first_piece, first_edge, banded, filled } = slot;
        let length = places.len();
        self.rows[first_piece + filled] = row;
        if filled < banded {
            let in_band = filled % BAND;
            let band = &mut self.places[first_edge + (filled - in_band) * length..];
            for (step, &place) in band.as_chunks_mut::<BAND>().0.iter_mut().zip(places) {
                step[in_band] = place;
            }
            return;
        }
        let start = first_edge + filled * length;
        self.places[start..start + length].copy_from_slice(places);
        if !chances.is_empty() {
            self.chances[start..start + length].copy_from_slice(chances);
        }
    }

    /// Adds to each of the block's `sums` what its in-edges bring. The length of `handed` is a power of two.
    #[inline(always)]
    pub fn collect<T: Real, const L: usize>(&self, handed: &[[T; L]], sums: &mut [[T; L]]) {
        // The mask lets the compiler drop the bounds checks.
        let Some(mask) = handed.len().checked_sub(1) else { return };
        let value = |place: u32| handed[place as usize & mask];
        let mut add_to = |row: u16, inflow: [T; L]| {
            let sum = &mut sums[usize::from(row)];
            *sum = plus(*sum, inflow);
        };
        let (mut first_piece, mut first_edge) = (0, 0);
        for &Run { length, count } in &self.runs {
            let edges = first_edge..first_edge + count * length;
            let rows = &self.rows[first_piece..first_piece + count];
            let places = &self.places[edges.clone()];
            if self.chances.is_empty() {
                let (bands, other_rows) = rows.as_chunks::<BAND>();
                let (banded_places, other_places) = places.split_at(bands.len() * BAND * length);
                for (band, places) in bands.iter().zip(banded_places.chunks_exact(BAND * length)) {
                    let totals = band_totals(places, value);
                    for at in 0..BAND {
                        add_to(band[at], totals[at]);
                    }
                }
                for (&row, places) in other_rows.iter().zip(other_places.chunks_exact(length)) {
                    add_to(row, total(places, value));
                }
            } else {
                let pieces = rows.iter().zip(places.chunks_exact(length));
                for ((&row, places), chances) in pieces.zip(self.chances[edges.clone()].chunks_exact(length)) {
                    add_to(row, weighted_total(places, chances, value));
                }
            }
            first_piece += count;
            first_edge = edges.end;
        }
    }
}

#[inline(always)]
fn band_totals<T: Real, const L: usize>(places: &[u32], value: impl Fn(u32) -> [T; L]) -> [[T; L]; BAND] {
    let mut totals = [[T::default(); L]; BAND];
    for step in places.as_chunks::<BAND>().0 {
        for at in 0..BAND {
            totals[at] = plus(totals[at], value(step[at]));
        }
    }
    totals
}

#[inline(always)]
fn for_each_piece(starts: &[usize], mut visit: impl FnMut(u16, Range<usize>)) {
    for (row, ends) in starts.windows(2).enumerate() {
        let mut start = ends[0];
        while start < ends[1] {
            let end = ends[1].min(start + LONGEST_PIECE);
            visit(row as u16, start..end);
            start = end;
        }
    }
}

#[inline(always)]
fn plus<T: Real, const L: usize>(mut sum: [T; L], terms: [T; L]) -> [T; L] {
    for l in 0..L {
        sum[l] = sum[l] + terms[l];
    }
    sum
}

#[inline(always)]
fn total<T: Real, const L: usize>(places: &[u32], value: impl Fn(u32) -> [T; L]) -> [T; L] {
    let (groups, rest) = places.as_chunks::<STREAMS>();
    let mut sum = [T::default(); L];
    for &[a, b, c, d] in groups {
        sum = plus(sum, plus(plus(value(a), value(b)), plus(value(c), value(d))));
    }
    match *rest {
        [a] => plus(sum, value(a)),
        [a, b] => plus(sum, plus(value(a), value(b))),
        [a, b, c] => plus(plus(sum, value(a)), plus(value(b), value(c))),
        _ => sum,
    }
}

#[inline(always)]
fn weighted_total<T: Real, const L: usize>(places: &[u32], chances: &[f64], value: impl Fn(u32) -> [T; L]) -> [T; L] {
    let term = |place: u32, chance: f64| value(place).map(|value| value * T::of(chance));
    let ((groups, rest), (group_chances, rest_chances)) =
        (places.as_chunks::<STREAMS>(), chances.as_chunks::<STREAMS>());
    let mut sum = [T::default(); L];
    for (&[a, b, c, d], &[p, q, r, s]) in groups.iter().zip(group_chances) {
        sum = plus(sum, plus(plus(term(a, p), term(b, q)), plus(term(c, r), term(d, s))));
    }
    for (&place, &chance) in rest.iter().zip(rest_chances) {
        sum = plus(sum, term(place, chance));
    }
    sum
}
