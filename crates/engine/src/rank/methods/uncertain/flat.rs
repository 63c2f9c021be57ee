//! `r ≈ solve(T'')`, with `T''` the transition matrix once each uncertain edge is split into weighted certain ones
//!
//! flatPPR and flatApxPPR (Section 4.3 of the UPPR paper).

use super::b_lin::{self, RANK};
use super::mixture::Mixture;
use super::transitions::Transitions;
use super::{PARTITIONS, uncertainty};
use crate::error::Result;
use crate::rank::{Context, Family, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("flat-ppr", "PPR with uncertain edges turned into weights", fit)
    .in_family(Family::Uncertain)
    .shown_as("flatPPR")
    .drawn_in(SeriesColour::Vermilion);

pub const APPROXIMATE: Ranker =
    Ranker::new("flat-apx-ppr", "B_LIN with uncertain edges turned into weights", fit_approximate)
        .in_family(Family::Uncertain)
        .with_params(&[PARTITIONS, RANK])
        .shown_as("flatApxPPR")
        .drawn_in(SeriesColour::Wine);

pub(super) fn flatten(context: &Context) -> Result<Transitions> {
    let uncertain = uncertainty(context);
    Ok(Mixture::flattened(context.graph(), &uncertain)?.transitions(context.graph(), &uncertain))
}

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    flatten(context)?.scorer(context)
}

fn fit_approximate<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    b_lin::scorer(context, params, &flatten(context)?)
}
