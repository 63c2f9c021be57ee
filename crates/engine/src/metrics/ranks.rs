//! Ranks in a list of scores. Rank 1 is best, and scores within a relative [`TIE`] of each other are tied.

use std::cmp::Ordering;

use super::top_k::{contenders, for_each_tier};
use crate::support::simd::simd;

pub const TIE: f64 = 1e-9;

/// The lowest and highest score that tie with `score`.
pub(super) fn tie_band(score: f64) -> (f64, f64) {
    let (a, b) = (score * (1.0 - TIE), score * (1.0 + TIE));
    if score < 0.0 { (b, a) } else { (a, b) }
}

/// Where a score stands in a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    /// Items with a clearly higher score.
    pub above: usize,
    /// Items that tie with it, itself included if it is in the list.
    pub tied: usize,
}

impl Place {
    #[inline]
    pub fn of(score: f64, list: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = tie_band(score);
        let count = |(above, reached), other| (above + usize::from(other > high), reached + usize::from(other >= low));
        let (above, reached) = list.into_iter().fold((0, 0), count);
        Self { above, tied: reached - above }
    }

    pub fn in_ascending(score: f64, list: &[f64]) -> Self {
        let (low, high) = tie_band(score);
        let (below, reached) =
            (list.partition_point(|&other| other < low), list.partition_point(|&other| other <= high));
        Self { above: list.len() - reached, tied: reached - below }
    }

    /// The place after some items are removed from the list. `among_them` is this score's place among those items.
    pub fn without(self, among_them: Self) -> Self {
        Self { above: self.above - among_them.above, tied: self.tied - among_them.tied }
    }

    pub fn mean_rank(self) -> f64 {
        self.above as f64 + (self.tied as f64 + 1.0) / 2.0
    }

    /// The expected number of items ahead of a score that is not itself in the list.
    pub fn expected_ahead(self) -> f64 {
        self.above as f64 + self.tied as f64 / 2.0
    }
}

/// The top half of a float's bits, made to ascend with its value. Adding 0 turns −0 into +0.
#[inline(always)]
fn key(score: f64) -> i32 {
    let bits = ((score + 0.0).to_bits() >> 32) as i32;
    bits ^ ((bits >> 31) & i32::MAX)
}

/// The places of a few items in a list, without sorting it.
pub fn places(scores: &[f64], items: &[u32]) -> Vec<Place> {
    /// Up to this length, comparing each item with every score is faster than dealing the scores into buckets.
    const SHORT_LIST: usize = 384;
    if scores.len() <= SHORT_LIST { places_by_counting(scores, items) } else { places_by_buckets(scores, items) }
}

/// Counts with SIMD on 32-bit keys. Only an item whose key is too close to another's needs the full scores.
fn places_by_counting(scores: &[f64], items: &[u32]) -> Vec<Place> {
    const LANES: usize = 16;
    let mut found = Vec::with_capacity(items.len());
    simd(
        #[inline(always)]
        || {
            let mut keys = vec![0; scores.len()];
            keys.iter_mut().zip(scores).for_each(|(own, &score)| *own = key(score));
            for chunk in items.chunks(LANES) {
                let (mut lows, mut highs) = ([0; LANES], [0; LANES]);
                for (lane, &item) in chunk.iter().enumerate() {
                    let (low, high) = tie_band(scores[item as usize]);
                    (lows[lane], highs[lane]) = (key(low), key(high));
                }
                let (mut below, mut above) = ([0u32; LANES], [0u32; LANES]);
                for &other in &keys {
                    for lane in 0..LANES {
                        below[lane] += u32::from(other < lows[lane]);
                        above[lane] += u32::from(other > highs[lane]);
                    }
                    // Without this the compiler vectorises over the keys and not the items, which is far slower.
                    std::hint::black_box(());
                }
                for (lane, &item) in chunk.iter().enumerate() {
                    found.push(match scores.len() - (below[lane] + above[lane]) as usize {
                        1 => Place { above: above[lane] as usize, tied: 1 },
                        _ => Place::of(scores[item as usize], scores.iter().copied()),
                    });
                }
            }
        },
    );
    found
}

/// The scores are dealt into ordered buckets, and each item is compared only with the scores in its own.
fn places_by_buckets(scores: &[f64], items: &[u32]) -> Vec<Place> {
    // A score of 0 lies hundreds of binary orders below the rest and would crowd them into a few buckets.
    let keys = items.iter().map(|&item| scores[item as usize]).filter(|&score| score != 0.0).map(key);
    let (lowest, highest) = (keys.clone().min().unwrap_or(0), keys.max().unwrap_or(0));
    let span = highest.abs_diff(lowest);
    let shift = (u32::BITS - span.leading_zeros()).saturating_sub(scores.len().max(2).ilog2());
    let (floor, ceiling) = (lowest.saturating_sub(1), highest.saturating_add(1));
    let bucket = move |score: f64| key(score).max(floor).min(ceiling).wrapping_sub(floor) as u32 >> shift;

    const END: u32 = u32::MAX;
    // `links` first holds each score's bucket, and later the index of the next score in that bucket.
    let mut links = vec![0u32; scores.len()];
    simd(
        #[inline(always)]
        || links.iter_mut().zip(scores).for_each(|(link, &score)| *link = bucket(score)),
    );
    // Each bucket holds its first score's index and its size. The size later becomes the count in higher buckets.
    let mut buckets = vec![(END, 0u32); (ceiling.abs_diff(floor) >> shift) as usize + 1];
    for (link, index) in links.iter_mut().zip(0..) {
        let (first, size) = &mut buckets[*link as usize];
        (*link, *first, *size) = (*first, index, *size + 1);
    }
    buckets.iter_mut().rev().fold(0, |higher, bucket| higher + std::mem::replace(&mut bucket.1, higher));
    let mut budget = 8 * scores.len();
    let place = |&item: &u32| {
        let (low, high) = tie_band(scores[item as usize]);
        let near = &buckets[bucket(low) as usize..=bucket(high) as usize];
        let (mut above, mut reached) = (0, 0);
        for &(mut index, _) in near {
            while index != END {
                let other = scores[index as usize];
                (above, reached) = (above + usize::from(other > high), reached + usize::from(other >= low));
                index = links[index as usize];
                budget = budget.checked_sub(1)?;
            }
        }
        Some(Place { above: above + near[near.len() - 1].1 as usize, tied: reached - above })
    };
    let mut found = Vec::with_capacity(items.len());
    found.extend(items.iter().map_while(place));
    if found.len() == items.len() { found } else { places_by_sorting(scores, items) }
}

/// The fallback when many items share a bucket, as when a ranker gives most of a graph one score.
fn places_by_sorting(scores: &[f64], items: &[u32]) -> Vec<Place> {
    let mut ascending = scores.to_vec();
    ascending.sort_unstable_by(f64::total_cmp);
    items.iter().map(|&item| Place::in_ascending(scores[item as usize], &ascending)).collect()
}

/// The indices of the values that tie with the largest.
pub fn tied_with_best(values: &[f64]) -> Vec<usize> {
    let floor = tie_band(values.iter().copied().fold(f64::NEG_INFINITY, f64::max)).0;
    (0..values.len()).filter(|&index| values[index] >= floor).collect()
}

/// The best `count` items with their mean ranks. `tie_order` arranges tied items.
pub fn order_with_ties(scores: &[f64], count: usize, tie_order: impl Fn(u32, u32) -> Ordering) -> Vec<(u32, f64)> {
    order_by_scores(scores, count.min(scores.len()), &tie_order)
}

/// This is not generic, so that its sorts are compiled once.
#[inline(never)]
fn order_by_scores(scores: &[f64], count: usize, tie_order: &dyn Fn(u32, u32) -> Ordering) -> Vec<(u32, f64)> {
    let mut listed = Vec::with_capacity(count);
    if count == 0 {
        return listed;
    }
    for_each_tier(contenders(scores, count, f64::NEG_INFINITY), count, &mut |tier| {
        let above = listed.len();
        let rank = Place { above, tied: tier.len() }.mean_rank();
        listed.extend(tier.iter().map(|&(_, item)| (item, rank)));
        if listed.len() > count {
            listed[above..].select_nth_unstable_by(count - above - 1, |a, b| tie_order(a.0, b.0));
            listed.truncate(count);
        }
        listed[above..].sort_unstable_by(|a, b| tie_order(a.0, b.0));
    });
    listed
}

/// Spearman's correlation over the `count` best items of `truth`, and any tied with the last of them. There is none
/// if either side ranks them all alike.
pub fn spearman_on_top(truth: &[f64], estimate: &[f64], count: usize) -> Option<f64> {
    let order = order_with_ties(truth, usize::MAX, |a, b| a.cmp(&b));
    let last_rank = order.get(count.min(order.len()).checked_sub(1)?)?.1;
    let top = &order[..order.partition_point(|item| item.1 <= last_rank)];
    let estimates: Vec<f64> = top.iter().map(|item| estimate[item.0 as usize]).collect();
    let middle = (top.len() as f64 + 1.0) / 2.0;
    let (mut cross, mut true_spread, mut spread) = (0.0, 0.0, 0.0);
    for (index, rank) in order_with_ties(&estimates, usize::MAX, |a, b| a.cmp(&b)) {
        let (a, b) = (top[index as usize].1 - middle, rank - middle);
        (cross, true_spread, spread) = (cross + a * b, true_spread + a * a, spread + b * b);
    }
    (true_spread > 0.0 && spread > 0.0).then(|| cross / (true_spread * spread).sqrt())
}
