//! A ranker's answer, with a score for every node or only for those near the seeds.

use super::scorer::spread_out;
use super::{Scores, Seeds};
use crate::metrics::order_with_ties;

/// A ranker's answer for one seed set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// Each node's score; higher is better.
    pub scores: Vec<f64>,
    /// `(seed, support)` pairs from a ranker that judges its seeds; higher is more trusted. RPR-2 and RPR-3 compute the
    /// support only as precisely as their choice of seed needs, which is to 0.002 or better.
    pub support: Option<Vec<(u32, f64)>>,
    /// The seeds that `consensus` or `expand` judges to be strays (not of the group), with probability 0.75 or more.
    pub doubtful: Vec<u32>,
    /// A proven bound on the L1 error of the scores: from `pagerank`, `ppr`, `push` and the three RPR methods.
    pub error_bound: Option<f64>,
    /// The most sweeps or steps that the solver needed for any walk; 0 if it solved directly.
    pub iterations: Option<usize>,
    /// Each score's standard error, from a ranker that estimates its sampling error.
    pub standard_errors: Option<Vec<f64>>,
    /// Why these scores should not be trusted.
    pub warning: Option<String>,
}

impl Ranking {
    pub(crate) fn new(scores: Scores, seeds: &Seeds) -> Self {
        let flags = scores.flags.map(|flag| flag(&scores)).unwrap_or_default();
        Self {
            doubtful: seeds.nodes().zip(flags).filter(|&(_, is_flagged)| is_flagged).map(|(seed, _)| seed).collect(),
            support: scores.support.map(|support| seeds.nodes().zip(support).collect()),
            scores: scores.values,
            error_bound: scores.error_bound.map(super::Bound::size),
            iterations: scores.iterations,
            standard_errors: scores.standard_errors,
            warning: scores.warning,
        }
    }

    /// The `count` best `(node, score)` pairs, best first. Scores within a relative 1e-9 are ordered by node number.
    pub fn top(&self, count: usize) -> Vec<(u32, f64)> {
        let best = order_with_ties(&self.scores, count, |a, b| a.cmp(&b));
        best.into_iter().map(|(node, _)| (node, self.scores[node as usize])).collect()
    }
}

/// A [`Ranking`] that takes no room for the nodes that a local method never reached. Those score 0.
///
/// ```
/// use pprlab::{Graph, Problem, Registry, Seeds, Settings};
/// let graph = Graph::from_edges([("far", "a", 1.0), ("a", "b", 1.0)])?;
/// let push = Registry::default().fit("push", &[], &Problem::new(&graph, &Settings::default()))?;
/// let found = push.rank_compact(&Seeds::new(&graph, ["a"])?)?;
/// assert!(found.score(0) == 0.0 && found.score(1) > 0.5);
/// assert_eq!(found.clone().into_parts().0, Some(vec![1, 2]));
/// assert_eq!(found.into_dense().scores.len(), 3);
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CompactRanking {
    /// The node of each score in `ranking`, ascending, or `None` if every node has a score.
    nodes: Option<Vec<u32>>,
    ranking: Ranking,
    #[doc(hidden)]
    pub node_count: usize,
}

impl CompactRanking {
    #[doc(hidden)]
    pub fn new(mut scores: Scores, seeds: &Seeds, node_count: usize) -> Self {
        let mut nodes = scores.nodes.take();
        if let Some(nodes) = &mut nodes {
            let mut entries: Vec<(u32, f64)> = nodes.iter().copied().zip(scores.values).collect();
            entries.sort_unstable_by_key(|&(node, _)| node);
            (*nodes, scores.values) = entries.into_iter().unzip();
        }
        Self { nodes, ranking: Ranking::new(scores, seeds), node_count }
    }

    /// One node's score.
    pub fn score(&self, node: u32) -> f64 {
        let place = self.nodes.as_ref().map_or(Some(node as usize), |nodes| nodes.binary_search(&node).ok());
        place.and_then(|place| self.ranking.scores.get(place).copied()).unwrap_or(0.0)
    }

    /// The same ranking with a score for every node.
    pub fn into_dense(self) -> Ranking {
        match self.nodes {
            Some(nodes) => {
                Ranking { scores: spread_out(&nodes, &self.ranking.scores, self.node_count), ..self.ranking }
            }
            None => self.ranking,
        }
    }

    /// The scored nodes, ascending (`None` if all have a score), and a ranking with one score for each of them.
    pub fn into_parts(self) -> (Option<Vec<u32>>, Ranking) {
        (self.nodes, self.ranking)
    }
}
