//! The best few nodes for each of many seed sets, without holding their whole rankings.

use itertools::{Either, Itertools};
use rayon::prelude::*;

use super::{Fitted, Listing, Scores, Seeds};
use crate::error::Result;
use crate::graph::{Graph, id_order};
use crate::metrics::order_with_ties;
use crate::solve::PANEL;
use crate::support::parallel;

/// The memory for whole rankings held at once. It is exceeded only to keep all threads busy.
const BATCH_BYTES: usize = 1 << 27;
const FEWEST_FOR_A_THREAD: usize = 2;
const MOST_FOR_A_THREAD: usize = 128;
const UNLISTED: u32 = u32::MAX;

/// What [`Fitted::top_many`] may list. The default is every node.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TopOptions {
    /// A filter that applies to every seed set's list.
    pub listing: Option<Listing>,
    /// Each list leaves out its own seeds.
    pub exclude_seeds: bool,
    /// Each list leaves out the other nodes with an edge to or from its seeds.
    pub exclude_neighbours: bool,
}

/// The answer for one seed set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Top {
    /// The best nodes, best first. There are fewer than requested only if the filters leave no more.
    pub nodes: Vec<Best>,
    /// Why these scores should not be trusted.
    pub warning: Option<String>,
    /// A proven bound on the L1 error of all scores, where the ranker has one.
    pub error_bound: Option<f64>,
}

impl Top {
    /// Whether nodes are listed and none has a score, so that their order means nothing.
    pub fn is_all_zero(&self) -> bool {
        !self.nodes.is_empty() && self.nodes.iter().all(|best| best.score == 0.0)
    }
}

/// One of the best nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Best {
    /// The node's number in the graph.
    pub node: u32,
    /// The score that the node has in the whole ranking.
    pub score: f64,
    /// The node's rank, from 1, among the nodes that may be listed. Tied nodes share their mean rank.
    pub rank: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TieOrder {
    ByNumber,
    ById,
}

impl Fitted {
    /// The best `count` nodes for each seed set, in query order, with ties ordered by node number. The iterator is
    /// lazy: it scores one batch at a time, on all threads.
    ///
    /// ```
    /// use pprlab::{Graph, Problem, Registry, Seeds, Settings, TopOptions};
    /// let graph = Graph::from_arrays(4, &[0, 1, 2], &[1, 2, 3], None, true)?;
    /// let fitted = Registry::default().fit("push", &[], &Problem::new(&graph, &Settings::default()))?;
    /// let ends = [Seeds::new(&graph, ["0"])?, Seeds::new(&graph, ["3"])?];
    /// let mut options = TopOptions::default();
    /// (options.exclude_seeds, options.exclude_neighbours) = (true, true);
    /// let tops = fitted.top_many(&ends, 1, &options)?.collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!([tops[0].nodes[0].node, tops[1].nodes[0].node], [2, 1]);
    /// # Ok::<(), pprlab::Error>(())
    /// ```
    pub fn top_many<'a>(
        &'a self,
        queries: &'a [Seeds],
        count: usize,
        options: &TopOptions,
    ) -> Result<impl Iterator<Item = Result<Top>> + use<'a>> {
        self.top_many_in(TieOrder::ByNumber, queries, count, options)
    }

    #[doc(hidden)]
    pub fn top_many_in<'a>(
        &'a self,
        tie_order: TieOrder,
        queries: &'a [Seeds],
        count: usize,
        options: &TopOptions,
    ) -> Result<impl Iterator<Item = Result<Top>> + use<'a>> {
        let (graph, threads) = (self.context().graph(), rayon::current_num_threads());
        let shortlist = Shortlist::new(graph, self.context().candidates(), options, tie_order)?;
        let fitting = BATCH_BYTES / (size_of::<f64>() * self.context().candidates());
        let batch_size = (fitting / threads).clamp(FEWEST_FOR_A_THREAD, MOST_FOR_A_THREAD) * threads;
        // The threads must not change the ranker's batches or leave one query alone, or the last digits would change.
        let batch_size = if self.batch() > PANEL { batch_size.next_multiple_of(self.batch()) } else { batch_size };
        let whole_batches = queries.len().saturating_sub(2) / batch_size;
        let (most, last) = queries.split_at(whole_batches * batch_size);
        let answer = move |batch: &[Seeds]| -> Result<Vec<Top>> {
            let rankings = self.score_each(batch)?.into_iter().zip(batch);
            Ok(parallel::map(rankings, |(scores, seeds)| shortlist.top(scores, seeds, count)))
        };
        Ok(most.chunks(batch_size).chain([last]).map(answer).flatten_ok())
    }
}

/// The filters, precomputed so that applying them costs no more than reading a query's scores.
struct Shortlist {
    /// The nodes that may be listed, in tie-breaking order.
    nodes: Vec<u32>,
    /// Each node's index in `nodes`, or [`UNLISTED`].
    places: Vec<u32>,
    exclude_seeds: bool,
    /// The graph, and its reverse if it is directed, whose targets of a seed are left out. Empty to keep neighbours.
    neighbours_in: Vec<Graph>,
}

impl Shortlist {
    fn new(graph: &Graph, candidates: usize, options: &TopOptions, tie_order: TieOrder) -> Result<Self> {
        let mut nodes = match &options.listing {
            Some(listing) => listing.check_fits(graph.node_count()).and_then(|()| listing.nodes())?,
            None => graph.nodes().collect(),
        };
        nodes.retain(|&node| (node as usize) < candidates);
        if tie_order == TieOrder::ById {
            nodes.par_sort_unstable_by(|&a, &b| id_order(graph.label(a), graph.label(b)));
        }
        let mut places = vec![UNLISTED; graph.node_count()];
        nodes.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        let neighbours_in = match options.exclude_neighbours {
            false => Vec::new(),
            true if graph.is_symmetric() => vec![graph.clone()],
            true => vec![graph.clone(), graph.reversed()],
        };
        Ok(Self { nodes, places, exclude_seeds: options.exclude_seeds, neighbours_in })
    }

    fn is_listed(&self, node: u32) -> bool {
        self.places[node as usize] != UNLISTED
    }

    /// The listed nodes that this query leaves out, ascending.
    fn left_out(&self, seeds: &Seeds) -> Vec<u32> {
        let neighbours = self.neighbours_in.iter().flat_map(|graph| seeds.nodes().flat_map(|seed| graph.targets(seed)));
        let others = neighbours.copied().filter(|&node| !seeds.contains(node));
        let own = seeds.nodes().filter(|_| self.exclude_seeds);
        others.chain(own).filter(|&node| self.is_listed(node)).sorted_unstable().dedup().collect()
    }

    fn top(&self, scores: Scores, seeds: &Seeds, count: usize) -> Top {
        let left_out = self.left_out(seeds);
        let entries = match &scores.nodes {
            Some(nodes) => Either::Left(nodes.iter().copied().zip(&scores.values).filter(|&(_, &score)| score > 0.0)),
            None => Either::Right((0..).zip(&scores.values)),
        };
        let is_shown = |node: u32| self.is_listed(node) && left_out.binary_search(&node).is_err();
        let (shown, values): (Vec<u32>, Vec<f64>) = entries.filter(|&(node, _)| is_shown(node)).unzip();
        let place = |position: u32| self.places[shown[position as usize] as usize];
        let order = order_with_ties(&values, count, |a, b| place(a).cmp(&place(b)));
        let best = |(position, rank): (u32, f64)| Best {
            node: shown[position as usize],
            score: values[position as usize],
            rank,
        };
        let mut nodes = order.into_iter().map(best).collect_vec();
        if nodes.len() < count && scores.nodes.is_some() {
            let scored = shown.iter().sorted_unstable().collect_vec();
            let unreached = self.nodes.iter().filter(|&node| is_shown(*node) && scored.binary_search(&node).is_err());
            let last_rank = self.nodes.len() - left_out.len();
            let rank = (shown.len() + 1 + last_rank) as f64 / 2.0;
            nodes.extend(unreached.take(count - shown.len()).map(|&node| Best { node, score: 0.0, rank }));
        }
        Top { nodes, warning: scores.warning, error_bound: scores.error_bound.map(super::Bound::size) }
    }
}
