//! One row of an item-to-item matrix, and cutting it to its largest entries.

use super::Accumulator;
use crate::metrics::TIE;
use crate::metrics::top_k::contenders;

pub const ENTRY_BYTES: usize = size_of::<u32>() + size_of::<f64>();

/// A sparse row: ascending items, each with a value above 0.
#[derive(Default)]
pub struct Row {
    pub items: Vec<u32>,
    pub values: Vec<f64>,
}

/// A sort key for the entries of one row or column: the value, to about six digits, and then a hash of the two items'
/// numbers. Ids often follow popularity or time, so they must not break ties directly.
#[inline(always)]
pub(super) fn precedence(value: f64, own: u32, other: u32) -> u64 {
    let scrambled = (other ^ own.wrapping_mul(0x85EB_CA6B)).wrapping_mul(0x9E37_79B1);
    (value.to_bits() >> 31) << 32 | u64::from(scrambled)
}

/// The `count`-th highest precedence, or 0 if there are no more than `count`.
pub(super) fn lowest_kept(precedences: &mut [u64], count: usize) -> u64 {
    precedences.len().checked_sub(count).filter(|&cut| cut > 0).map_or(0, |cut| *precedences.select_nth_unstable(cut).1)
}

impl Row {
    /// Empties `sums` into the row of item `own`, keeping each other node whose `value(node, sum)` is positive.
    #[inline]
    pub fn drained(sums: &mut Accumulator, own: u32, value: impl Fn(u32, f64) -> f64) -> Self {
        let mut items = sums.touched();
        let mut values: Vec<f64> = items.iter().map(|&other| value(other, sums.take(other))).collect();
        if let Ok(at) = items.binary_search(&own) {
            items.remove(at);
            values.remove(at);
        }
        let mut row = Self { items, values };
        if !row.values.iter().all(|&value| value > 0.0) {
            row.retain(|_, value| value > 0.0);
        }
        row
    }

    /// The `count` largest scores above 0, and any tied with the last.
    pub fn best_of(scores: &[f64], count: usize) -> Self {
        let (values, items) = contenders(scores, count, f64::MIN_POSITIVE).into_iter().unzip();
        Self { items, values }.nearest(count)
    }

    pub fn entries(&self) -> impl Iterator<Item = (u32, f64)> + Clone + '_ {
        self.items.iter().copied().zip(self.values.iter().copied())
    }

    /// `keep` is unpredictable, so it is evaluated for 64 entries without a branch before any is moved.
    #[inline(always)]
    pub(super) fn retain(&mut self, keep: impl Fn(u32, f64) -> bool) {
        const RUN: usize = u64::BITS as usize;
        let mut kept = 0;
        for first in (0..self.items.len()).step_by(RUN) {
            let run = self.items[first..].iter().zip(&self.values[first..]).take(RUN);
            let mut staying =
                run.zip(0..).fold(0u64, |bits, ((&item, &value), at)| bits | u64::from(keep(item, value)) << at);
            while staying != 0 {
                let at = first + staying.trailing_zeros() as usize;
                (self.items[kept], self.values[kept]) = (self.items[at], self.values[at]);
                kept += 1;
                staying &= staying - 1;
            }
        }
        self.items.truncate(kept);
        self.values.truncate(kept);
    }

    /// Drops spare capacity by copying, since shrinking in place would leave holes that later rows seldom fit.
    pub(super) fn packed(self) -> Self {
        Self { items: self.items.as_slice().into(), values: self.values.as_slice().into() }
    }

    /// Keeps the `count` largest entries and any tied with the last, so that ids never decide.
    pub fn nearest(mut self, count: usize) -> Self {
        if self.items.len() <= count {
            return self;
        }
        let mut bits: Vec<u64> = self.values.iter().map(|value| value.to_bits()).collect();
        let floor = f64::from_bits(lowest_kept(&mut bits, count)) * (1.0 - TIE);
        self.retain(|_, value| value >= floor);
        self.packed()
    }

    /// Keeps exactly the `count` largest entries of this row of item `own`, as the published programs do.
    pub fn exactly_nearest(mut self, own: u32, count: usize) -> Self {
        if self.items.len() <= count {
            return self;
        }
        let floor = self.floor(own, count);
        self.retain(|other, value| precedence(value, own, other) >= floor);
        self.packed()
    }

    pub(super) fn floor(&self, own: u32, count: usize) -> u64 {
        let mut all: Vec<u64> = self.entries().map(|(other, value)| precedence(value, own, other)).collect();
        lowest_kept(&mut all, count)
    }

    #[inline(never)]
    pub(super) fn add_to(&self, scores: &mut [f64], weight: f64) {
        const RUN: usize = 4;
        let ((items, last_items), (values, last_values)) =
            (self.items.as_chunks::<RUN>(), self.values.as_chunks::<RUN>());
        // A row's items all differ, so a run's scores can be loaded before any of them is stored.
        for (items, values) in items.iter().zip(values) {
            let sums: [f64; RUN] = std::array::from_fn(|at| scores[items[at] as usize] + weight * values[at]);
            items.iter().zip(sums).for_each(|(&item, sum)| scores[item as usize] = sum);
        }
        last_items.iter().zip(last_values).for_each(|(&item, value)| scores[item as usize] += weight * value);
    }

    pub(super) fn bytes(&self) -> i64 {
        (ENTRY_BYTES * self.items.len()) as i64
    }
}
