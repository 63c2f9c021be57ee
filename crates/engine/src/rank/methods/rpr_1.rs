//! `ρ₁ = (π' − β s) / (1 − β)`, with `π'` the PPR of the graph with self-loops
//!
//! Teleportation-discounted PPR (Section III-B of the robust PPR paper).

use crate::error::Result;
use crate::rank::ranker::as_given;
use crate::rank::{Bound, Context, Loops, Params, Ranker, Scorer, Scores, SeriesColour};
use crate::solve::position_among;

pub const RANKER: Ranker = Ranker::new("rpr-1", "robust PPR: restarts do not count towards a seed's score", fit)
    .for_any_subset()
    .walking(Loops::Looped, as_given)
    .shown_as("RPR-1")
    .drawn_in(SeriesColour::Orange)
    .usually_compared();

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let walker = context.walker(Loops::Looped)?;
    Ok(Scorer::detailed(move |seeds| Ok(discounted(walker.ppr(seeds)?, seeds.weights(), walker.walk.beta))))
}

pub fn discounted(scores: Scores, restart: &[(u32, f64)], beta: f64) -> Scores {
    let error_bound = scores.error_bound.map(|bound| Bound::Tolerance(bound.size() / (1.0 - beta)));
    let placed = restart.iter().map(|&(node, weight)| (position_among(scores.nodes.as_deref(), node) as u32, weight));
    let restart: Vec<(u32, f64)> = placed.collect();
    Scores { values: discount(scores.values, &restart, beta), error_bound, ..scores }
}

pub fn discount(mut scores: Vec<f64>, restart: &[(u32, f64)], beta: f64) -> Vec<f64> {
    for &(node, weight) in restart {
        let (score, restarts) = (&mut scores[node as usize], beta * weight);
        // A seed that no walk returns to scores exactly 0, not what rounding leaves over.
        *score = if *score > restarts * (1.0 + 8.0 * f64::EPSILON) { *score - restarts } else { 0.0 };
    }
    let scale = 1.0 / (1.0 - beta);
    scores.iter_mut().for_each(|score| *score *= scale);
    scores
}
