//! `π = (1 − β) Pᵀ π + β s`
//!
//! Personalized PageRank. With weighted seeds it is topic-specific PageRank; with one seed, random walk with restart.

use crate::error::Result;
use crate::rank::ranker::as_given;
use crate::rank::{Context, Loops, Params, Ranker, Scorer, SeriesColour};
use crate::solve::PANEL;

pub const RANKER: Ranker = Ranker::new("ppr", "personalized (topic-specific) PageRank; random walk with restart", fit)
    .or_without_seeds(&super::pagerank::RANKER)
    .for_any_subset()
    .walking(Loops::Plain, as_given)
    .shown_as("PPR")
    .drawn_in(SeriesColour::Grey)
    .usually_compared();

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let walker = context.walker(Loops::Plain)?;
    Ok(Scorer::detailed(move |seeds| walker.ppr(seeds)).with_batches(PANEL, move |queries| walker.ppr_each(queries)))
}
