//! `scoreⱼ ∝ (Σᵢ √(Nᵢ vᵢ[j]))²`, with `Nᵢ ∝ sᵢ dᵢ (C − ln dᵢ)` and `C` the largest degree
//!
//! Pixie's multi-hit booster: each seed `i` gets `Nᵢ` steps of its own, and a node visited from several seeds beats one
//! visited as often from one. `vᵢ = (πᵢ − β eᵢ) / (1 − β)` is the share of those steps that end at each node, so this
//! is what the simulation tends to, free of its sampling noise. Eksombatchai and others, "Pixie: A system for
//! recommending 3+ billion items to 200+ million users in real-time".

use super::rpr_1::discount;
use crate::error::Result;
use crate::rank::singles::SingleSeedWalks;
use crate::rank::{Context, Loops, Params, Ranker, Scorer, SeriesColour};
use crate::solve::normalise;

pub const RANKER: Ranker = Ranker::new("pixie-boost", "Pixie's multi-hit booster over each seed's own visits", fit)
    .shown_as("Pixie booster")
    .drawn_in(SeriesColour::Forest)
    .usually_compared();

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let (graph, walker) = (context.graph(), context.walker(Loops::Plain)?);
    let degree = |node: u32| graph.targets(node).len().max(1) as f64;
    let largest_degree = graph.nodes().map(degree).fold(1.0, f64::max);
    Ok(Scorer::new(move |seeds| {
        let nodes: Vec<u32> = seeds.nodes().collect();
        let mut scores = vec![0.0; context.candidates()];
        SingleSeedWalks::new(walker, seeds)?.each(&nodes, |position, walk| {
            let (node, weight) = seeds.weights()[position];
            let steps = weight * degree(node) * (largest_degree - degree(node).ln());
            let visits = discount(walk.to_vec(), &[(node, 1.0)], walker.walk.beta);
            // An approximate walk may give a node a share below 0.
            scores.iter_mut().zip(visits).for_each(|(score, share)| *score += (steps * share.max(0.0)).sqrt());
        })?;
        scores.iter_mut().for_each(|score| *score *= *score);
        normalise(&mut scores);
        Ok(scores)
    }))
}
