//! `r = mean over worlds w of solve(T_w)`, with `T_w` the transition matrix of world `w`
//!
//! exhPPR and exhApxPPR (Section 4.1 of the UPPR paper): every world is built and solved. exhApxPPR uses B_LIN, which
//! approximates the edges between parts at this `rank`. It partitions only once, since worlds differ in few edges.

use super::b_lin::{RANK, split_scorer};
use super::block_inverse::Split;
use super::mixture::Mixture;
use super::transitions::Transitions;
use super::{FEW_WORLDS, PARTITIONS, cut, mean_over_worlds, uncertainty};
use crate::error::Result;
use crate::graph::partition;
use crate::rank::{Context, Family, Params, Ranker, Scorer, SeriesColour};
use crate::support::simd::add_scaled;

pub const RANKER: Ranker = Ranker::new("exh-ppr", "the mean of every world's PPR", fit)
    .in_family(Family::Uncertain)
    .with_params(&[FEW_WORLDS])
    .shown_as("exhPPR")
    .drawn_in(SeriesColour::Orange);

pub const APPROXIMATE: Ranker = Ranker::new("exh-apx-ppr", "the mean of every world's B_LIN", fit_approximate)
    .in_family(Family::Uncertain)
    .with_params(&[FEW_WORLDS, PARTITIONS, RANK])
    .shown_as("exhApxPPR")
    .drawn_in(SeriesColour::Sand);

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    over_worlds(context, params, move |world| world.scorer(context))
}

fn fit_approximate<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    uncertainty(context).worlds(params.get("max_worlds")? as u64)?;
    let (parts, kept) = (partition(context.graph(), cut(context, params)?)?, params.clone());
    over_worlds(context, params, move |world| {
        let split = Split::new(&world, &parts, context.settings(), kept.count("rank")?)?;
        split_scorer(context, &kept, split, world.dead_chances())
    })
}

fn over_worlds<'a>(
    context: &'a Context,
    params: &Params,
    fit_world: impl Fn(Transitions) -> Result<Scorer<'a>> + Send + Sync + 'a,
) -> Result<Scorer<'a>> {
    let (graph, uncertain, limit) = (context.graph(), uncertainty(context), params.get("max_worlds")? as u64);
    uncertain.worlds(limit)?;
    Ok(Scorer::new(move |seeds| {
        let add_world = |picks: &[usize], sum: &mut [f64]| {
            let world = Mixture::of_world(graph, &uncertain, picks).transitions(graph, &uncertain);
            add_scaled(sum, &[(1.0, &fit_world(world)?.score(seeds)?.values)]);
            Ok(())
        };
        mean_over_worlds(context, &uncertain.worlds(limit)?, graph.node_count(), || add_world)
    }))
}
