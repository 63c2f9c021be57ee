//! `scoreⱼ = πⱼ / dⱼ^γ`, with `π` the PPR and `dⱼ` the weight of the edges into `j`, or 1 if there are none
//!
//! On an undirected graph a long walk is at each node in proportion to its degree, so `γ = 1` leaves only what the
//! seeds add to popularity.

use crate::error::Result;
use crate::rank::ranker::as_given;
use crate::rank::{Context, Loops, Param, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("ppr-degree", "PPR divided by degree^gamma", fit)
    .with_params(&[Param::new("gamma", 1.0, -4.0, 4.0).tuned(0.0, 1.0)])
    .walking(Loops::Plain, as_given)
    .shown_as("PPR/degree")
    .drawn_in(SeriesColour::Pink)
    .usually_compared();

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (ppr, factors) = (context.ppr()?, degree_factors(context, params.get("gamma")?));
    Ok(Scorer::new(move |seeds| Ok(ppr(seeds)?.iter().zip(&factors).map(|(score, factor)| score * factor).collect())))
}

/// `1 / dⱼ^γ` for each candidate.
pub fn degree_factors(context: &Context, gamma: f64) -> Vec<f64> {
    let reversed = context.graph().reversed();
    let factor = |node: u32| if reversed.is_dead_end(node) { 1.0 } else { reversed.out_weight(node).powf(-gamma) };
    reversed.nodes().take(context.candidates()).map(factor).collect()
}
