//! `scoreⱼ = the number of edges into j`
//!
//! A baseline with no personalisation.

use crate::error::Result;
use crate::rank::{Context, Family, Input, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("popularity", "the number of in-edges; takes no seeds", fit)
    .in_family(Family::Global)
    .taking(Input::History)
    .shown_as("Popularity")
    .drawn_in(SeriesColour::Silver)
    .usually_compared();

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let reversed = context.graph().reversed();
    let counts: Vec<f64> =
        reversed.nodes().take(context.candidates()).map(|node| reversed.targets(node).len() as f64).collect();
    Ok(Scorer::new(move |_| Ok(counts.clone())))
}
