//! `scoreⱼ ~ uniform(0, 1)`, drawn anew for each seed set
//!
//! A baseline with no information.

use rand::RngExt;

use crate::error::Result;
use crate::rank::{Context, Family, Input, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("random", "a seeded random order", fit)
    .in_family(Family::Global)
    .taking(Input::History)
    .shown_as("Random")
    .drawn_in(SeriesColour::Olive);

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    Ok(Scorer::new(|seeds| {
        let mut rng = context.stream("random", seeds, 0);
        Ok((0..context.candidates()).map(|_| rng.random()).collect())
    }))
}
