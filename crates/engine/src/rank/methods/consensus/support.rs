//! `supportᵢ = mean over the other seeds k of ln(1 + πₖ[i] / bᵢ)`
//!
//! How strongly the other seeds' walks reach a seed: 0 if they never do, and ln 2 if they do as often as any walk. It
//! counts what arrives, where RPR-2 counts what a seed's own walk gives, so a seed gains nothing by trapping its walk.
//!
//! On a directed graph seeds can lead to the same nodes without ever reaching each other, and the one that happens to
//! lie downstream would get all the weight. There the support is how much a seed's walk meets the mean `π̄` of the
//! others', on the same scale: `ln(1 + Σⱼ πᵢ[j] π̄[j] / bⱼ)`.

use super::SeedWalks;
use crate::error::Result;
use crate::metrics::stats::quantile;
use crate::rank::Seeds;
use crate::solve::normalise;
use crate::support::simd::add_scaled;

/// Added to each support, so that the given weights still apply when no seed reaches another.
const LEAST_SUPPORT: f64 = 1e-10;
/// A support below this prints as 0, and counts as none.
const NO_SUPPORT: f64 = 0.0005;

fn given_to_pool(seed_walks: &SeedWalks, seeds: &Seeds) -> Vec<f64> {
    seed_walks.totals(&Vec::from_iter(seeds.weights().iter().map(|&(_, weight)| weight)))
}

/// The support on an undirected graph. The mean over the other seeds uses their given weights; a lone seed gets 0.
pub fn by_reach(seed_walks: &SeedWalks, seeds: &Seeds, background: &[f64]) -> Result<Vec<f64>> {
    let given = given_to_pool(seed_walks, seeds);
    let mut received = vec![0.0; seed_walks.seeds.len()];
    let mut voters = vec![0.0; seed_walks.seeds.len()];
    seed_walks.all(|voter, walk| {
        for (position, &node) in
            seed_walks.seeds.iter().enumerate().filter(|&(at, _)| seed_walks.walk_of_seed[at] != voter)
        {
            received[position] += given[voter] * (walk[node as usize] / background[node as usize]).ln_1p();
            voters[position] += given[voter];
        }
    })?;
    Ok(received.iter().zip(voters).map(|(total, voters)| if voters > 0.0 { total / voters } else { 0.0 }).collect())
}

/// The support on a directed graph. All seeds of a pool get the same value.
pub fn by_overlap(seed_walks: &SeedWalks, seeds: &Seeds, background: &[f64]) -> Result<Vec<f64>> {
    let given = given_to_pool(seed_walks, seeds);
    let mut sum = vec![0.0; background.len()];
    seed_walks.all(|pool, walk| add_scaled(&mut sum, &[(given[pool], walk)]))?;
    let mut support = vec![0.0; given.len()];
    seed_walks.all(|pool, walk| {
        let own = given[pool];
        let meeting = |node: usize| walk[node] * (sum[node] - own * walk[node]).max(0.0) / background[node];
        if own < 1.0 {
            support[pool] = ((0..walk.len()).map(meeting).sum::<f64>() / (1.0 - own)).ln_1p();
        }
    })?;
    Ok(seed_walks.walk_of_seed.iter().map(|&pool| support[pool]).collect())
}

/// The seeds' weights in the consensus, which sum to 1.
pub fn weights(seeds: &Seeds, support: &[f64], trust: f64) -> Vec<f64> {
    let weight = |(&(_, given), support): (&(u32, f64), &f64)| given * (support + LEAST_SUPPORT).powf(trust);
    let mut weights: Vec<f64> = seeds.weights().iter().zip(support).map(weight).collect();
    normalise(&mut weights);
    weights
}

pub fn is_unconnected(support: &[f64]) -> bool {
    quantile(&mut support.to_vec(), 0.5) < NO_SUPPORT
}
