//! Walks that look only near the seeds, and whether they have looked far enough.

use itertools::Itertools;
use rayon::prelude::*;

use super::Expanded;
use super::region::Region;
use crate::error::Result;
use crate::graph::Graph;
use crate::metrics::stats::quantile;
use crate::rank::methods::consensus::Voices;
use crate::rank::methods::consensus::strays::FEWEST_JUDGED;
use crate::rank::methods::push::Kept;
use crate::rank::{LocalPush, Scores, Seeds};

/// On a smaller graph exact walks are as quick.
const FEWEST_NODES: usize = 1 << 16;
/// Pools of more would be spread too thin to be pushed far.
const MOST_SEEDS: usize = 1 << 10;
const EPSILONS: [f64; 2] = [LocalPush::USUAL_EPSILON, LocalPush::USUAL_EPSILON / 10.0];
/// The list, and the median hidden seed, must lie within this share of the region, far from where the walks were cut off.
const CORE: f64 = 0.25;

/// The ways to walk that are tried in turn: each an `epsilon`, or 0 for exact walks. The last is taken in any case.
pub fn attempts(graph: &Graph, seeds: &Seeds) -> Vec<f64> {
    if graph.node_count() < FEWEST_NODES || seeds.weights().len() > MOST_SEEDS || !graph.is_symmetric() {
        return vec![0.0];
    }
    let [usual, finer] = EPSILONS;
    let would_cover_the_graph = finer * graph.edge_count() as f64 <= 1.0;
    vec![usual, if would_cover_the_graph { 0.0 } else { finer }]
}

pub struct LocalWalks {
    pub region: Region,
    /// By their places in the region.
    pub seeds: Seeds,
    /// Each has a last entry of 0, which stands for all nodes outside the region.
    pub voices: Voices<'static>,
}

/// A walk scores only the nodes that it pushed, so what it gives a node does not depend on where the other walks go. The
/// test of the seeds' coherence needs that.
pub fn walk(
    push: &LocalPush,
    seeds: &Seeds,
    pools: Vec<Vec<usize>>,
    epsilon: f64,
    candidates: usize,
) -> Result<LocalWalks> {
    let from_pool = |pool: &Vec<usize>| push.scores_of(Kept::Pushed, &seeds.subset(pool)?, epsilon);
    let walks: Vec<_> = pools.par_iter().with_max_len(1).map(from_pool).collect::<Result<_>>()?;
    let reached = walks.iter().flat_map(|walk| walk.entries()).map(|&(node, _)| node);
    let region = Region::of(reached.filter(|&node| (node as usize) < candidates).chain(seeds.nodes()));
    let in_region = |entries: &[(u32, f64)]| {
        entries.iter().filter_map(|&(node, value)| Some((region.place(node)?, value))).collect_vec()
    };
    let spread_out = |entries: &[(u32, f64)]| {
        let mut values = vec![0.0; region.len() + 1];
        in_region(entries).into_iter().for_each(|(place, mass)| values[place as usize] = mass);
        Scores::plain(values)
    };
    let walks = walks.par_iter().map(|walk| spread_out(walk.entries())).collect();
    let seeds = Seeds::from_weights(in_region(seeds.weights()))?;
    Ok(LocalWalks { voices: Voices::given(&seeds, pools, walks), seeds, region })
}

/// `wanted` is the length of the list, if that is not left to the cut.
pub fn is_wide_enough(expanded: &Expanded, wanted: Option<usize>) -> bool {
    let mut ranks = expanded.findings.standings.iter().map(|seed| seed.rank).collect_vec();
    let typical_rank = if ranks.len() < FEWEST_JUDGED { 0.0 } else { quantile(&mut ranks, 0.5) };
    let length = wanted.unwrap_or(expanded.answer.cut.size) as f64;
    typical_rank.max(length) <= CORE * expanded.region.len() as f64
}
