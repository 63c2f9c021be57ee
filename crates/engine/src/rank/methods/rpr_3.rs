//! `ρ₃ = mean { ρ₁,ᵢ : i ∈ argmaxᵢ Σ_{j ∈ S} ρ₁,ᵢ[j] }`, with `ρ₁,ᵢ` the RPR-1 of seed `i` alone
//!
//! Teleportation-discounted, seed-set maximal PPR (Section III-D of the robust PPR paper). Discounting subtracts the
//! same `β` from every seed's sum, so the best seeds can be chosen before discounting.

use super::rpr_1::discounted;
use super::rpr_2::{chosen, maximal_seeds, mean_of_singles};
use crate::error::Result;
use crate::rank::{Context, Loops, Params, Ranker, Scorer, Scores, SeriesColour};

pub const RANKER: Ranker = Ranker::new("rpr-3", "robust PPR: RPR-2's choice of seed with RPR-1's discount", fit)
    .choosing_a_seed_on(Loops::Looped)
    .for_any_subset()
    .walking(Loops::Looped, chosen)
    .shown_as("RPR-3")
    .drawn_in(SeriesColour::Vermilion)
    .usually_compared();

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let walker = context.walker(Loops::Looped)?;
    Ok(Scorer::detailed(move |seeds| {
        let masses = walker.leading_seed_masses(seeds)?;
        let best = maximal_seeds(seeds, &masses);
        let scores = discounted(mean_of_singles(walker, &best)?, &best, walker.walk.beta);
        Ok(Scores { support: Some(masses), ..scores })
    }))
}
