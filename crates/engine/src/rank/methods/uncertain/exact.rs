//! `r = G (mean over worlds of their restart weights)`, with `G` the PPR without the uncertain sources' out-edges
//!
//! The mean PPR over all *worlds*: the outcomes of the uncertain edges. Each costs a small system (see `low_rank.rs`).
//! Zhang and Yu publish an exact method for the same problem in "UPPR+: Scaling Uncertain Personalised PageRank
//! Computation on Billion-Sized Graphs with Mutually Exclusive Edges". This is not their algorithm.

use super::low_rank::LowRank;
use super::{MANY_WORLDS, mean_over_worlds, uncertainty};
use crate::error::Result;
use crate::rank::{Context, Family, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("exact", "the true mean over worlds, by low-rank updates", fit)
    .in_family(Family::Uncertain)
    .with_params(&[MANY_WORLDS])
    .shown_as("Exact")
    .drawn_in(SeriesColour::Black);

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (uncertain, limit) = (uncertainty(context), params.get("max_worlds")? as u64);
    uncertain.worlds(limit)?;
    let systems = LowRank::new(context, &uncertain)?;
    Ok(Scorer::new(move |seeds| {
        let seed = systems.seed_trace(seeds)?;
        let mean =
            mean_over_worlds(context, &uncertain.worlds(limit)?, systems.length(), || systems.world_adder(&seed))?;
        Ok(systems.scores(seeds, &[mean])?.swap_remove(0))
    }))
}
