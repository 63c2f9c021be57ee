//! Leave-one-out ranks: where the other seeds' walks place each seed among the non-seeds. No new walk is solved.

use super::SeedWalks;
use super::blend::{STEPS, blend_at};
use super::combined::{Combined, UNREACHED, log_factor};
use crate::error::Result;
use crate::support::simd::{ln, simd};

/// More hidden seeds would cost time and hardly move an estimate.
const MOST_HIDDEN: usize = 32;
/// Log-scores this close count as partly ahead, so that rounding cannot make a rank jump.
const NEAR: f64 = 0.005;
/// Nodes that are scored side by side.
const BLOCK: usize = 8;
const NEARLY_ALL: f64 = 1.0 - 1e-6;

pub struct Hidden {
    pub position: usize,
    /// The hidden seed's rank at each blend.
    pub ranks: [f64; STEPS],
}

/// Hides up to [`MOST_HIDDEN`] seeds, each in turn.
pub fn some(seed_walks: &SeedWalks, combined: &Combined) -> Result<Vec<Hidden>> {
    let positions = seeds_to_hide(seed_walks, combined);
    let own_pool: Vec<usize> = positions.iter().map(|&position| seed_walks.walk_of_seed[position]).collect();
    let mut hidden = Vec::new();
    seed_walks.each(&own_pool, |at, walk| {
        let (position, weight) = (positions[at], combined.pool_weights[own_pool[at]]);
        hidden
            .push(Hidden { position, ranks: ranks_without(combined, combined.seeds[position] as usize, weight, walk) });
    })?;
    Ok(hidden)
}

/// Every seed's leave-one-out rank by the product. For a seed that is not in `hidden`, its walk is removed only from
/// its own score, which among so many seeds changes little. A seed that holds all the weight gets the middle rank.
pub fn product_ranks(seed_walks: &SeedWalks, combined: &Combined, hidden: &[Hidden]) -> Vec<f64> {
    let mut ranks = vec![0.0; combined.seeds.len()];
    if hidden.len() < ranks.len() {
        let is_no_seed = |&node: &usize| combined.seeds.binary_search(&(node as u32)).is_err();
        let score = |node: usize| combined.log_product[node] + combined.tilt[node];
        let mut others: Vec<f64> = (0..combined.sum.len()).filter(is_no_seed).map(score).collect();
        others.sort_unstable_by(|a, b| b.total_cmp(a));
        let (last_score, more_like_last) = (score(combined.sum.len() - 1), combined.last_multiplicity as f64 - 1.0);
        let ahead_of = |score: f64| {
            others.partition_point(|&other| other > score) as f64 + more_like_last * f64::from(last_score > score)
        };
        for (position, rank) in ranks.iter_mut().enumerate() {
            let (seed, weight) =
                (combined.seeds[position] as usize, combined.pool_weights[seed_walks.walk_of_seed[position]]);
            let from_others = combined.log_product[seed] - weight * combined.own_factors[position];
            let own = from_others / (1.0 - weight) + combined.tilt[seed];
            let ahead = if weight < NEARLY_ALL {
                ahead_of(own + NEAR) + ahead_of(own - NEAR)
            } else {
                combined.others() as f64
            };
            *rank = 1.0 + ahead / 2.0;
        }
    }
    hidden.iter().for_each(|seed| ranks[seed.position] = seed.ranks[0]);
    ranks
}

/// Picks seeds evenly from the lightest to the heaviest, skipping any that has no weight or whose walk has it all.
fn seeds_to_hide(seed_walks: &SeedWalks, combined: &Combined) -> Vec<usize> {
    let weights = &combined.weights;
    let is_usable = |&at: &usize| weights[at] > 0.0 && combined.pool_weights[seed_walks.walk_of_seed[at]] < NEARLY_ALL;
    let mut usable: Vec<usize> = (0..weights.len()).filter(is_usable).collect();
    usable.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
    let count = usable.len().min(MOST_HIDDEN);
    (0..count).map(|pick| usable[(2 * pick + 1) * usable.len() / (2 * count)]).collect()
}

/// The rank of `seed` among the non-seeds at each blend, once its own `walk`, of this `weight`, is taken out.
fn ranks_without(combined: &Combined, seed: usize, weight: f64, walk: &[f64]) -> [f64; STEPS] {
    let without = LeaveOneOut { combined, walk, weight };
    let Block { by_product: [seed_by_product], by_sum: [seed_by_sum] } = without.block(seed);
    let lead_at = |step: usize, product: f64, sum: f64| {
        let (product_lead, sum_lead) = (product - seed_by_product, sum - seed_by_sum);
        (0.5 + (product_lead + blend_at(step) * (sum_lead - product_lead)) * (0.5 / NEAR)).clamp(0.0, 1.0)
    };
    let least = weight * combined.floor.ln();
    let mut ahead = [[0.0; BLOCK]; STEPS];
    let in_blocks = walk.len() / BLOCK * BLOCK;
    simd(
        #[inline(always)]
        || {
            for first in (0..in_blocks).step_by(BLOCK) {
                // Upper bounds that take no logarithm rule out most of a large graph.
                let (products, sums) =
                    (part::<BLOCK>(&combined.log_product, first), part::<BLOCK>(&combined.log_sum, first));
                let (tilts, mut may_lead) = (part::<BLOCK>(&combined.tilt, first), false);
                for at in 0..BLOCK {
                    may_lead |= products[at] - least > (seed_by_product - NEAR - tilts[at]) * (1.0 - weight);
                    may_lead |= sums[at] + tilts[at] > seed_by_sum - NEAR;
                }
                if may_lead {
                    let Block { by_product, by_sum } = without.block::<BLOCK>(first);
                    for (step, ahead) in ahead.iter_mut().enumerate() {
                        for at in 0..BLOCK {
                            ahead[at] += lead_at(step, by_product[at], by_sum[at]);
                        }
                    }
                }
            }
        },
    );
    let mut ranks = ahead.map(|ahead| ahead.iter().sum::<f64>());
    let rest = (in_blocks..walk.len()).map(|node| (node, 1.0));
    let seeds = combined.seeds.iter().map(|&seed| (seed as usize, -1.0));
    for (node, counts) in rest.chain(seeds).chain([(walk.len() - 1, combined.last_multiplicity as f64 - 1.0)]) {
        let Block { by_product: [product], by_sum: [sum] } = without.block(node);
        ranks.iter_mut().enumerate().for_each(|(step, rank)| *rank += counts * lead_at(step, product, sum));
    }
    ranks.map(|ahead| 1.0 + ahead.max(0.0))
}

/// The combined walks less one.
struct LeaveOneOut<'a> {
    combined: &'a Combined,
    walk: &'a [f64],
    weight: f64,
}

/// The log-scores of consecutive nodes.
struct Block<const N: usize> {
    by_product: [f64; N],
    by_sum: [f64; N],
}

#[inline(always)]
fn part<const N: usize>(values: &[f64], first: usize) -> &[f64; N] {
    &values[first..first + N].as_chunks().0[0]
}

impl LeaveOneOut<'_> {
    #[inline(always)]
    fn block<const N: usize>(&self, first: usize) -> Block<N> {
        let Self { combined, walk, weight } = *self;
        let (masses, shares, tilts) =
            (part::<N>(walk, first), part::<N>(&combined.background, first), part::<N>(&combined.tilt, first));
        let (products, sums) = (part::<N>(&combined.log_product, first), part::<N>(&combined.sum, first));
        let mut block = Block { by_product: [0.0; N], by_sum: [0.0; N] };
        for at in 0..N {
            let own = weight * log_factor(combined.floor, masses[at], shares[at]);
            block.by_product[at] = (products[at] - own) / (1.0 - weight) + tilts[at];
            block.by_sum[at] = ln((sums[at] - weight * masses[at]).max(0.0) + UNREACHED) + tilts[at];
        }
        block
    }
}
