//! Walks that look only near the seeds, and whether they have looked far enough.

use itertools::Itertools;

use super::Expanded;
use super::region::Region;
use crate::error::Result;
use crate::graph::Graph;
use crate::metrics::stats::quantile;
use crate::rank::methods::consensus::SeedWalks;
use crate::rank::methods::consensus::strays::FEWEST_JUDGED;
use crate::rank::methods::push::Kept;
use crate::rank::{LocalPush, Scores, Seeds};
use crate::support::parallel;

/// On a graph with fewer nodes, exact walks are as quick as local ones.
const FEWEST_NODES: usize = 1 << 16;
/// With more seeds, each pool's mass would be spread too thin to be pushed far.
const MOST_SEEDS: usize = 1 << 10;
/// With a smaller `beta`, walks cover a graph of modest size, and pushes are a slow way to do that.
const LEAST_BETA: f64 = 0.05;
const EPSILONS: [f64; 2] = [LocalPush::USUAL_EPSILON, LocalPush::USUAL_EPSILON / 10.0];
/// The list and the median hidden seed must lie in this top share of the region, far from where the walks stop.
const CORE: f64 = 0.25;

/// The values of `epsilon` to try in turn, with 0 for exact walks. The last one's result is always accepted.
pub fn attempts(graph: &Graph, beta: f64, seeds: &Seeds) -> Vec<f64> {
    if graph.node_count() < FEWEST_NODES || seeds.weights().len() > MOST_SEEDS || !graph.is_symmetric() {
        return vec![0.0];
    }
    let [usual, finer] = EPSILONS;
    let would_cover_the_graph = finer * graph.edge_count() as f64 <= 1.0;
    match would_cover_the_graph {
        true if beta < LEAST_BETA => vec![0.0],
        true => vec![usual, 0.0],
        false => vec![usual, finer],
    }
}

pub struct LocalWalks {
    pub region: Region,
    /// The seeds, numbered by their places in the region.
    pub seeds: Seeds,
    /// Each walk has a last entry of 0, which stands for all nodes outside the region.
    pub seed_walks: SeedWalks<'static>,
}

/// Runs a local push for each pool. A walk scores only the nodes that it pushed, so its scores do not depend on where
/// the other walks go, which the test of coherence needs.
pub fn walk(
    push: &LocalPush,
    seeds: &Seeds,
    pools: Vec<Vec<usize>>,
    epsilon: f64,
    candidates: usize,
) -> Result<LocalWalks> {
    let from_pool = |pool: &Vec<usize>| push.scores_of(Kept::Pushed, &seeds.subset(pool)?, epsilon);
    let walks = parallel::try_map(pools.iter(), from_pool)?;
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
    let walks = parallel::map(&walks, |walk| spread_out(walk.entries()));
    let seeds = Seeds::from_weights(in_region(seeds.weights()))?;
    Ok(LocalWalks { seed_walks: SeedWalks::given(&seeds, pools, walks), seeds, region })
}

/// Whether the first `depth` nodes and the median hidden seed lie within the [`CORE`] of the region.
pub fn is_wide_enough(expanded: &Expanded, depth: usize) -> bool {
    let mut ranks = expanded.findings.hidden_ranks.iter().map(|seed| seed.rank).collect_vec();
    let typical_rank = if ranks.len() < FEWEST_JUDGED { 0.0 } else { quantile(&mut ranks, 0.5) };
    typical_rank.max(depth as f64) <= CORE * expanded.region.len() as f64
}
