//! `r = mean over the possible worlds G of PPR(G, S)`
//!
//! The methods of Kim, Li, Candan and Sapino, "Personalized PageRank in uncertain graphs with mutually exclusive
//! edges", and two that it lacks. The paper's `α` is `1 − β`, and its `T` is `Pᵀ`.

mod approximate_walks;
mod b_lin;
pub mod bear;
mod block_inverse;
pub mod collapsed;
pub mod exact;
pub mod exhaustive;
pub mod flat;
mod low_rank;
mod mixture;
pub mod monte_carlo;
pub mod sampled;
mod slash_burn;
mod transitions;
pub mod uppr;

use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

pub use approximate_walks::ApproximateWalks;

use crate::error::Result;
use crate::graph::{PartitionOptions, Semantics, Uncertain, Worlds};
use crate::rank::{Context, Param, Params, Ranker};
use crate::support::parallel;
use crate::support::simd::add_scaled;

pub const RANKERS: &[Ranker] = &[
    exact::RANKER,
    sampled::RANKER,
    uppr::RANKER,
    uppr::HYBRID,
    exhaustive::RANKER,
    exhaustive::APPROXIMATE,
    collapsed::RANKER,
    collapsed::APPROXIMATE,
    collapsed::PARTITIONED_FIRST,
    flat::RANKER,
    flat::APPROXIMATE,
    bear::RANKER,
    monte_carlo::RANKER,
];

/// The limits on worlds: few for methods that solve or partition each world, many for those that do little with it.
const FEW_WORLDS: Param = Param::whole("max_worlds", 100_000, 1, 1 << 40);
const MANY_WORLDS: Param = Param::whole("max_worlds", 1 << 26, 1, 1 << 40);

/// The number of parts. 0 takes the dataset's number, or else one part for every 1,500 nodes.
const PARTITIONS: Param = Param::whole("partitions", 0, 0, 1_000_000);

/// The model's uncertain edges, or an empty set, which has one world.
fn uncertainty(context: &Context) -> Cow<'_, Uncertain> {
    let none = || Cow::Owned(Uncertain::new(Vec::new(), Semantics::Exclusive));
    context.model.inputs.get().map_or_else(none, Cow::Borrowed)
}

/// The parts come from the ranker's parameter, else from the model's input, else from the graph's size.
fn cut(context: &Context, params: &Params) -> Result<PartitionOptions> {
    let PartitionOptions { parts, seed } =
        context.model.inputs.get().copied().unwrap_or(PartitionOptions::into_parts(0));
    let given = [params.count("partitions")?, parts].into_iter().find(|&parts| parts > 0);
    Ok(PartitionOptions { parts: given.unwrap_or(context.graph().node_count().div_ceil(1500)), seed })
}

/// The mean over all worlds of what a visitor adds to a vector of `length` zeros. Each fixed range of worlds gets
/// its own visitor, and the ranges are summed in order, so the thread count changes nothing.
fn mean_over_worlds<V: FnMut(&[usize], &mut [f64]) -> Result<()>>(
    context: &Context,
    worlds: &Worlds,
    length: usize,
    visitor: impl Fn() -> V + Sync,
) -> Result<Vec<f64>> {
    let (start, done) = (Instant::now(), AtomicU64::new(0));
    let sum_range = |range| {
        let (mut sum, mut visit, mut seen, mut reported) = (vec![0.0; length], visitor(), 0u64, 0);
        let mut unweighted = Vec::new();
        worlds.for_each(range, |picks, weight| {
            if weight == 1.0 {
                visit(picks, &mut sum)?;
            } else if weight > 0.0 {
                unweighted.clear();
                unweighted.resize(length, 0.0);
                visit(picks, &mut unweighted)?;
                add_scaled(&mut sum, &[(weight, &unweighted)]);
            }
            seen += 1;
            // Check the clock often at first, to give up early on slow worlds; then seldom, as it slows fast ones.
            if !(seen <= 64 || seen.is_multiple_of(64) && seen < 4096 || seen.is_multiple_of(4096)) {
                return Ok(());
            }
            let finished = done.fetch_add(seen - reported, Ordering::Relaxed) + seen - reported;
            reported = seen;
            let elapsed = start.elapsed().as_secs_f64();
            let settled = finished >= 4 && elapsed > 0.25;
            context
                .check_forecast(start, if settled { elapsed * worlds.count as f64 / finished as f64 } else { elapsed })
        })?;
        Ok(sum)
    };
    let ranges = worlds.ranges(((1 << 25) / length.max(1) as u64).clamp(4, 64));
    let sums: Vec<Vec<f64>> = parallel::try_map(ranges, sum_range)?;
    let mut mean = vec![0.0; length];
    sums.iter().for_each(|sum| add_scaled(&mut mean, &[(1.0, sum)]));
    mean.iter_mut().for_each(|sum| *sum /= worlds.count as f64);
    Ok(mean)
}

#[cfg(test)]
mod tests;
