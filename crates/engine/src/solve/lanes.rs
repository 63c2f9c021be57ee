//! Arithmetic on `L` vectors at once, stored side by side for each node.
//!
//! Nothing here uses fused multiply-add, so the iterative solvers round alike on every processor.

use crate::graph::Graph;

/// One node's value in each of `L` vectors.
pub type Lanes<const L: usize> = [f64; L];

/// A method's solution before its error is verified.
pub struct Iterate<const L: usize> {
    pub values: Vec<Lanes<L>>,
    pub iterations: [usize; L],
}

/// Counts one more iteration for the lanes that took part in it.
#[inline(always)]
pub fn count<const L: usize>(iterations: &mut [usize; L], active: [bool; L]) {
    iterations.iter_mut().zip(active).for_each(|(count, is_active)| *count += usize::from(is_active));
}

#[inline(always)]
pub fn each<const L: usize>(mut value: impl FnMut(usize) -> f64) -> Lanes<L> {
    let mut lanes = [0.0; L];
    for (lane, slot) in lanes.iter_mut().enumerate() {
        *slot = value(lane);
    }
    lanes
}

/// `Σ weights[k] · values[sources[k] − first]`, with unit weights if there are none.
#[inline(always)]
pub fn gather<const L: usize>(sources: &[u32], weights: Option<&[f64]>, first: u32, values: &[Lanes<L>]) -> Lanes<L> {
    let value = |source: u32| &values[source.wrapping_sub(first) as usize];
    // With one lane each addition would wait for the last, so four independent sums are kept.
    let unrolled = if L == 1 { sources.len() / 4 * 4 } else { 0 };
    let (quads, rest) = (sources[..unrolled].as_chunks::<4>().0, &sources[unrolled..]);
    let (mut partial, mut sum) = ([0.0; 4], [0.0; L]);
    if let Some(weights) = weights {
        for (quad, weights) in quads.iter().zip(weights.as_chunks::<4>().0) {
            partial = each(|k| partial[k] + weights[k] * value(quad[k])[0]);
        }
        for (&source, weight) in rest.iter().zip(&weights[unrolled..]) {
            let value = value(source);
            sum = each(|l| sum[l] + weight * value[l]);
        }
    } else {
        for quad in quads {
            partial = each(|k| partial[k] + value(quad[k])[0]);
        }
        for &source in rest {
            let value = value(source);
            sum = each(|l| sum[l] + value[l]);
        }
    }
    if L == 1 {
        sum[0] += (partial[0] + partial[1]) + (partial[2] + partial[3]);
    }
    sum
}

/// Edges that [`masked_sum`] takes at once.
pub const GROUP: usize = 8;

/// `Σ values[sources[k]][0]` for `k < count`. `sources` must hold valid indices up to a whole [`GROUP`] past those. On
/// a short row a mispredicted loop exit costs as much as the row, so the last group is read whole and masked.
#[inline(always)]
pub fn masked_sum<const L: usize>(sources: &[u32], count: usize, values: &[Lanes<L>]) -> f64 {
    const MASKS: [f64; 2 * GROUP] = [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    let Some(whole) = count.checked_sub(1).map(|last| last / GROUP) else { return 0.0 };
    let (groups, value) = (&sources.as_chunks::<GROUP>().0[..=whole], |source: u32| values[source as usize][0]);
    let mut sums = [0.0; 4];
    for group in &groups[..whole] {
        sums = each(|k| sums[k] + (value(group[k]) + value(group[k + 4])));
    }
    let (last, mask) = (&groups[whole], &MASKS[GROUP - (count - GROUP * whole)..][..GROUP]);
    sums = each(|k| sums[k] + (mask[k] * value(last[k]) + mask[k + 4] * value(last[k + 4])));
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// The most vectors that [`in_lanes`] takes at once.
pub const WIDEST: usize = 12;

/// Work on up to `L` queries at once. The spare lanes hold zeros.
pub trait InLanes {
    type Output;

    fn run<const L: usize>(self) -> Self::Output;
}

/// Runs `work` with the smallest supported number of lanes that holds `count` queries.
pub fn in_lanes<W: InLanes>(count: usize, work: W) -> W::Output {
    match count {
        0..=1 => work.run::<1>(),
        2 => work.run::<2>(),
        3..=4 => work.run::<4>(),
        5..=8 => work.run::<8>(),
        _ => work.run::<WIDEST>(),
    }
}

pub fn side_by_side<const L: usize>(vectors: &[Vec<f64>]) -> Vec<Lanes<L>> {
    (0..vectors[0].len()).map(|node| each(|lane| vectors.get(lane).map_or(0.0, |vector| vector[node]))).collect()
}

pub fn lane_of<const L: usize>(values: &[Lanes<L>], lane: usize) -> Vec<f64> {
    values.iter().map(|lanes| lanes[lane]).collect()
}

/// `Σ weight · values[target]` over a node's edges. They are added in order, so the rounding does not depend on `L`.
#[inline(always)]
pub fn sum_around<const L: usize>(graph: &Graph, node: u32, values: &[Lanes<L>]) -> Lanes<L> {
    let mut sum = [0.0; L];
    if graph.is_unweighted() {
        for &other in graph.targets(node) {
            let value = &values[other as usize];
            sum = each(|l| sum[l] + value[l]);
        }
    } else {
        for (other, weight) in graph.out_edges(node) {
            let value = &values[other as usize];
            sum = each(|l| sum[l] + weight * value[l]);
        }
    }
    sum
}
