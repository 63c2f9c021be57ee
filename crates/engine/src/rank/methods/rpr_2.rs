//! `ρ₂ = mean { πᵢ : i ∈ argmaxᵢ Σ_{j ∈ S} πᵢ[j] }`, with `πᵢ` the PPR of seed `i` alone
//!
//! Seed-set maximal PPR (Section III-C of the robust PPR paper). The method chooses the restart weights itself, so
//! the seeds' weights are ignored.

use crate::error::Result;
use crate::metrics::tied_with_best;
use crate::rank::walker::Walker;
use crate::rank::{Context, Loops, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::support::simd::add_scaled;

pub const RANKER: Ranker = Ranker::new("rpr-2", "robust PPR: restart at the seed that best reaches the others", fit)
    .choosing_a_seed_on(Loops::Plain)
    .for_any_subset()
    .walking(Loops::Plain, chosen)
    .shown_as("RPR-2")
    .drawn_in(SeriesColour::Green)
    .usually_compared();

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let walker = context.walker(Loops::Plain)?;
    Ok(Scorer::detailed(move |seeds| {
        let masses = walker.leading_seed_masses(seeds)?;
        let scores = mean_of_singles(walker, &maximal_seeds(seeds, &masses))?;
        Ok(Scores { support: Some(masses), ..scores })
    }))
}

/// The seeds from which RPR-2 or RPR-3 restarted, recovered from the masses in `scores.support`.
pub fn chosen(seeds: &Seeds, scores: &Scores) -> Vec<(u32, f64)> {
    scores.support.as_ref().map_or(Vec::new(), |masses| maximal_seeds(seeds, masses))
}

/// The seeds tied for the largest seed-set mass, with equal weights.
pub fn maximal_seeds(seeds: &Seeds, masses: &[f64]) -> Vec<(u32, f64)> {
    let best = tied_with_best(masses);
    best.iter().map(|&index| (seeds.weights()[index].0, 1.0 / best.len() as f64)).collect()
}

/// The mean of the seeds' own walks. It differs from the PPR of the set where dead ends restart.
pub fn mean_of_singles(walker: Walker, seeds: &[(u32, f64)]) -> Result<Scores> {
    if seeds.len() == 1 {
        return walker.ppr_of(seeds);
    }
    let mut mean = Scores::plain(Vec::new());
    for &(node, weight) in seeds {
        let single = walker.ppr_of(&[(node, 1.0)])?;
        mean.values.resize(single.values.len(), 0.0);
        add_scaled(&mut mean.values, &[(weight, &single.values)]);
        mean.nodes = single.nodes;
        mean.error_bound = single.error_bound;
        mean.iterations = mean.iterations.max(single.iterations);
    }
    Ok(mean)
}
