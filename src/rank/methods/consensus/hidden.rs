//! Where each seed would be ranked, among the nodes that are not seeds, if only the others were given. No further walk
//! is solved.

use super::Voices;
use super::blend::{STEPS, blend_at};
use super::pooled::{Pooled, UNREACHED};
use crate::error::Result;

/// More hidden seeds would cost time and hardly move an estimate.
const MOST_HIDDEN: usize = 32;
/// Log-scores this close count as partly ahead, so that rounding cannot make a rank jump.
const NEAR: f64 = 0.005;
const NEARLY_ALL: f64 = 1.0 - 1e-6;

pub struct Hidden {
    /// Among the seeds.
    pub position: usize,
    /// At each blend.
    pub ranks: [f64; STEPS],
}

/// Hides up to [`MOST_HIDDEN`] seeds, each in turn.
pub fn some(voices: &Voices, pooled: &Pooled) -> Result<Vec<Hidden>> {
    let positions = seeds_to_hide(voices, pooled);
    let own_voices: Vec<usize> = positions.iter().map(|&position| voices.of_seed[position]).collect();
    let mut hidden = Vec::new();
    voices.each(&own_voices, |at, walk| {
        let (position, weight) = (positions[at], pooled.voice_weights[own_voices[at]]);
        hidden.push(Hidden { position, ranks: ranks_without(pooled, pooled.seeds[position] as usize, weight, walk) });
    })?;
    Ok(hidden)
}

/// Every seed's rank by the product. Those that were not `hidden` lose their own walk while the other nodes keep it,
/// which among so many seeds changes little. One that holds all the weight is put in the middle.
pub fn product_ranks(voices: &Voices, pooled: &Pooled, hidden: &[Hidden]) -> Vec<f64> {
    let mut ranks = vec![0.0; pooled.seeds.len()];
    if hidden.len() < ranks.len() {
        let is_no_seed = |&node: &usize| pooled.seeds.binary_search(&(node as u32)).is_err();
        let score = |node: usize| pooled.log_product[node] + pooled.tilt[node];
        let mut others: Vec<f64> = (0..pooled.sum.len()).filter(is_no_seed).map(score).collect();
        others.sort_unstable_by(|a, b| b.total_cmp(a));
        let (last_score, more_like_last) = (score(pooled.sum.len() - 1), pooled.last_counts as f64 - 1.0);
        let ahead_of = |score: f64| {
            others.partition_point(|&other| other > score) as f64 + more_like_last * f64::from(last_score > score)
        };
        for (position, rank) in ranks.iter_mut().enumerate() {
            let (seed, weight) = (pooled.seeds[position] as usize, pooled.voice_weights[voices.of_seed[position]]);
            let from_others = pooled.log_product[seed] - weight * pooled.own_factors[position];
            let own = from_others / (1.0 - weight) + pooled.tilt[seed];
            let ahead =
                if weight < NEARLY_ALL { ahead_of(own + NEAR) + ahead_of(own - NEAR) } else { pooled.others() as f64 };
            *rank = 1.0 + ahead / 2.0;
        }
    }
    hidden.iter().for_each(|seed| ranks[seed.position] = seed.ranks[0]);
    ranks
}

/// Positions spread evenly from the lightest seed to the heaviest. One that holds all the weight leaves nothing to rank with.
fn seeds_to_hide(voices: &Voices, pooled: &Pooled) -> Vec<usize> {
    let weights = &pooled.weights;
    let is_usable = |&at: &usize| weights[at] > 0.0 && pooled.voice_weights[voices.of_seed[at]] < NEARLY_ALL;
    let mut usable: Vec<usize> = (0..weights.len()).filter(is_usable).collect();
    usable.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]));
    let count = usable.len().min(MOST_HIDDEN);
    (0..count).map(|pick| usable[(2 * pick + 1) * usable.len() / (2 * count)]).collect()
}

/// At each blend, the rank of one seed among the nodes that are not seeds, once its own `walk`, of this `weight`, is
/// taken out.
fn ranks_without(pooled: &Pooled, seed: usize, weight: f64, walk: &[f64]) -> [f64; STEPS] {
    let by_product = |node: usize, own_factor: f64| {
        (pooled.log_product[node] - weight * own_factor) / (1.0 - weight) + pooled.tilt[node]
    };
    let own_factor = |node: usize| (pooled.floor + walk[node] / pooled.background[node]).ln();
    let by_sum = |node: usize| ((pooled.sum[node] - weight * walk[node]).max(0.0) + UNREACHED).ln() + pooled.tilt[node];
    let (seed_by_product, seed_by_sum) = (by_product(seed, own_factor(seed)), by_sum(seed));

    let least_factor = pooled.floor.ln();
    let mut ranks = [1.0; STEPS];
    for node in 0..walk.len() {
        // Upper bounds that take no logarithm rule out most of a large graph.
        let may_lead = by_product(node, least_factor) > seed_by_product - NEAR
            || pooled.log_sum[node] + pooled.tilt[node] > seed_by_sum - NEAR;
        if !may_lead || pooled.seeds.binary_search(&(node as u32)).is_ok() {
            continue;
        }
        let product_lead = by_product(node, own_factor(node)) - seed_by_product;
        let sum_lead = by_sum(node) - seed_by_sum;
        let counts = if node + 1 == walk.len() { pooled.last_counts as f64 } else { 1.0 };
        for (step, rank) in ranks.iter_mut().enumerate() {
            let lead = product_lead + blend_at(step) * (sum_lead - product_lead);
            *rank += counts * (0.5 + lead * (0.5 / NEAR)).clamp(0.0, 1.0);
        }
    }
    ranks
}
