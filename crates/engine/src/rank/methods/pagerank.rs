//! `p = (1 − β) Pᵀ p + β / n`

use crate::error::Result;
use crate::rank::{Context, Family, Input, Loops, Params, Ranker, Scorer, Scores, SeriesColour};

pub const RANKER: Ranker = Ranker::new("pagerank", "PageRank; takes no seeds", fit)
    .in_family(Family::Global)
    .taking(Input::History)
    .shown_as("PageRank")
    .drawn_in(SeriesColour::Grey);

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let walk = context.model.walk(Loops::Plain)?;
    let scores = Scores::of_walk(walk.pagerank()?, walk);
    Ok(Scorer::detailed(move |_| Ok(scores.clone())))
}
