//! `r ≈ solve(mean over worlds w of T_w)`
//!
//! collPPR, collApxPPR and collApx2PPR (Section 4.2 of the UPPR paper). All three visit every world, but the first two
//! touch only the columns that differ. With `whole_matrices`, collPPR builds and adds every world's whole matrix, as
//! the paper describes: the same scores, at a cost that grows with the graph.

use super::b_lin::{self, RANK};
use super::block_inverse::{MANY_SOLVES, Split};
use super::mixture::Mixture;
use super::transitions::Transitions;
use super::{FEW_WORLDS, MANY_WORLDS, PARTITIONS, cut, mean_over_worlds, uncertainty};
use crate::error::Result;
use crate::graph::{Edge, Graph, components, partition};
use crate::rank::{Context, Family, Param, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("coll-ppr", "PPR on the mean of the worlds' matrices", fit)
    .in_family(Family::Uncertain)
    .with_params(&[MANY_WORLDS, Param::whole("whole_matrices", 0, 0, 1)])
    .shown_as("collPPR")
    .drawn_in(SeriesColour::Green);

pub const APPROXIMATE: Ranker =
    Ranker::new("coll-apx-ppr", "B_LIN on the mean of the worlds' matrices", fit_approximate)
        .in_family(Family::Uncertain)
        .with_params(&[MANY_WORLDS, PARTITIONS, RANK])
        .shown_as("collApxPPR")
        .drawn_in(SeriesColour::Forest);

pub const PARTITIONED_FIRST: Ranker =
    Ranker::new("coll-apx2-ppr", "B_LIN on the means of each world's own partition", fit_partitioned_first)
        .in_family(Family::Uncertain)
        .with_params(&[FEW_WORLDS, PARTITIONS, RANK])
        .shown_as("collApx2PPR")
        .drawn_in(SeriesColour::Olive);

fn collapse(context: &Context, params: &Params) -> Result<Transitions> {
    let uncertain = uncertainty(context);
    let worlds = uncertain.worlds(params.get("max_worlds")? as u64)?;
    Ok(Mixture::collapsed(context, &uncertain, &worlds)?.transitions(context.graph(), &uncertain))
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let mut mean = collapse(context, params)?;
    if params.count("whole_matrices")? == 1 {
        let [edges] = mean_of_whole_matrices(context, params, &mean, |_| Ok(|_, _| 0))?;
        // The new weights are chances, so the leaks, which already were chances, stay valid.
        mean.graph = Graph::build(context.graph().labels().clone(), &edges, false)?;
    }
    mean.scorer(context)
}

fn fit_approximate<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    b_lin::scorer(context, params, &collapse(context, params)?)
}

/// The mean over worlds of each edge's chance, split into `N` lists. `sorter` maps a world's graph to a function that
/// gives each edge's list. `mean` must have every edge of every world.
fn mean_of_whole_matrices<const N: usize, S: Fn(u32, u32) -> usize>(
    context: &Context,
    params: &Params,
    mean: &Transitions,
    sorter: impl Fn(&Graph) -> Result<S> + Sync,
) -> Result<[Vec<Edge>; N]> {
    let (graph, uncertain) = (context.graph(), uncertainty(context));
    let edges: Vec<Edge> = mean.chances().collect();
    let add_world = |picks: &[usize], sums: &mut [f64]| {
        let world = Mixture::of_world(graph, &uncertain, picks).transitions(graph, &uncertain);
        let (list_of, mut at) = (sorter(&world.graph)?, 0);
        for (a, b, chance) in world.chances() {
            // Both lists are sorted, and the mean has every edge of every world.
            at += edges[at..].iter().take_while(|edge| (edge.0, edge.1) < (a, b)).count();
            sums[N * at + list_of(a, b)] += chance;
        }
        Ok(())
    };
    let worlds = uncertain.worlds(params.get("max_worlds")? as u64)?;
    let chances = mean_over_worlds(context, &worlds, N * edges.len(), || add_world)?;
    Ok(std::array::from_fn(|list| {
        let weighted = edges.iter().zip(chances.chunks(N)).map(|(edge, chances)| (edge.0, edge.1, chances[list]));
        weighted.filter(|edge| edge.2 > 0.0).collect()
    }))
}

fn fit_partitioned_first<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (graph, cut) = (context.graph(), cut(context, params)?);
    let mean = collapse(context, params)?;
    let [inside, across] = mean_of_whole_matrices(context, params, &mean, |world| {
        let part = partition(world, cut)?.of;
        Ok(move |a: u32, b: u32| usize::from(part[a as usize] != part[b as usize]))
    })?;
    // Where the worlds' partitions differ, their parts merge into larger blocks.
    let mut blocks = components::weak(&Graph::build(graph.labels().clone(), &inside, false)?);
    blocks.count = blocks.count.min(cut.parts);
    blocks.of.iter_mut().for_each(|block| *block %= blocks.count as u32);
    let split = Split::from_chances(graph, inside, across, &blocks, context.settings(), MANY_SOLVES)?;
    b_lin::split_scorer(context, params, split, mean.dead_chances())
}
