//! `π = p + Σᵥ rᵥ πᵥ`, with `p` the scores so far, `r` the residuals and `πᵥ` the PPR of `v` alone
//!
//! Andersen, Chung and Lang, "Local graph partitioning using PageRank vectors". A push keeps `β` of a node's residual as
//! its score and hands the rest to its targets, which leaves the equation true. Nodes are pushed while they hold more
//! than `epsilon` for each out-edge, so at most `1 / (β · epsilon)` edges are followed, however large the graph is.
//!
//! Every score is a lower bound, and the total shortfall is the mass left in `r`.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::rank::ranker::as_given;
use crate::rank::{Bound, Context, Loops, Param, Params, Ranker, Scorer, Scores, Seeds};
use crate::solve::{DeadEnds, Settings};
use crate::support::cancel;

pub(super) const SMALLEST_EPSILON: f64 = 1e-15;

pub const RANKER: Ranker =
    Ranker::new("push", "approximate PPR near the seeds; its cost does not grow with the graph", fit)
        .with_params(&[Param::new("epsilon", LocalPush::USUAL_EPSILON, SMALLEST_EPSILON, 1.0)])
        .walking(Loops::Plain, as_given)
        .always_iterating()
        .shown_as("Local push");

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (push, epsilon) = (LocalPush::new(context.graph(), context.settings())?, params.get("epsilon")?);
    Ok(Scorer::detailed(move |seeds| {
        let found = push.scores(seeds, epsilon)?;
        let of_candidates = found.entries().iter().filter(|&&(node, _)| (node as usize) < context.candidates());
        let (nodes, values) = of_candidates.copied().unzip();
        let remark = format!(
            "push scored {} nodes; scores are lower bounds with L1 error at most {:.2e}; a smaller epsilon reduces it",
            found.entries().len(),
            found.error_bound()
        );
        Ok(Scores {
            nodes: Some(nodes),
            remark: Some(remark),
            error_bound: Some(Bound::Shortfall(found.error_bound())),
            ..Scores::plain(values)
        })
    }))
}

/// Approximate personalized PageRank that looks only near the seeds. Any number of threads may share one.
///
/// ```
/// use pprlab::{Graph, LocalPush, Seeds, Settings};
/// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0), ("far", "a", 1.0)])?;
/// let push = LocalPush::new(&graph, &Settings::default())?;
/// let scores = push.scores(&Seeds::new(&graph, ["a"])?, LocalPush::USUAL_EPSILON)?;
/// let (best, score) = scores.top(1)[0];
/// assert_eq!((graph.label(best), scores.entries().len()), ("a", 2));
/// assert!(score <= 1.0 / 1.85 && 1.0 / 1.85 <= score + scores.error_bound());
/// # Ok::<(), pprlab::Error>(())
/// ```
pub struct LocalPush {
    graph: Graph,
    settings: Settings,
    /// Zeroed workspaces, reused between queries so that no query has to initialise one.
    idle: Mutex<Vec<Workspace>>,
}

/// The nodes that a [`LocalPush`] reached. All others score 0.
#[derive(Clone, Debug)]
pub struct SparseScores {
    entries: Vec<(u32, f64)>,
    error_bound: f64,
}

impl SparseScores {
    /// `(node, score)` pairs, in no particular order.
    pub fn entries(&self) -> &[(u32, f64)] {
        &self.entries
    }

    /// A bound on the total shortfall of the scores. No score is too high.
    pub fn error_bound(&self) -> f64 {
        self.error_bound
    }

    /// The `count` best pairs, best first; among equal scores, by node.
    pub fn top(&self, count: usize) -> Vec<(u32, f64)> {
        let best_first = |a: &(u32, f64), b: &(u32, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
        itertools::Itertools::k_smallest_relaxed_by(self.entries.iter().copied(), count, best_first).collect()
    }
}

/// Which nodes get a score.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kept {
    Touched,
    /// Only the nodes that were pushed, which are several times fewer than those touched.
    Pushed,
}

struct Workspace {
    /// For each node, its residual and the threshold above which it joins the queue, which is 0 until the node is
    /// reached. They are stored together so that an edge costs one random access.
    held: Vec<[f64; 2]>,
    /// The total residual pushed from each node.
    pushed: Vec<f64>,
    reached: Vec<u32>,
    queue: VecDeque<u32>,
}

impl Workspace {
    /// Zeroed memory is mapped only where it is touched.
    fn new(nodes: usize) -> Self {
        Self { held: vec![[0.0; 2]; nodes], pushed: vec![0.0; nodes], reached: Vec::new(), queue: VecDeque::new() }
    }

    #[inline(always)]
    fn give(&mut self, graph: &Graph, epsilon: f64, node: u32, mass: f64) {
        let [residual, limit] = &mut self.held[node as usize];
        if *limit == 0.0 {
            *limit = epsilon * graph.targets(node).len().max(1) as f64;
            self.reached.push(node);
        }
        let was_queued = *residual > *limit;
        *residual += mass;
        if !was_queued & (*residual > *limit) {
            self.queue.push_back(node);
        }
    }
}

impl LocalPush {
    /// An `epsilon` small enough to find nearly all of the best hundred nodes.
    pub const USUAL_EPSILON: f64 = 1e-6;

    /// Prepares for queries in constant time. Of the settings, only `beta` and `dead_ends` are used.
    pub fn new(graph: &Graph, settings: &Settings) -> Result<Self> {
        settings.validate()?;
        Ok(Self { graph: graph.clone(), settings: *settings, idle: Mutex::default() })
    }

    /// Pushes until no node holds more than `epsilon` for each of its out-edges. On an undirected graph without weights
    /// or isolated seeds, each score is then at most `epsilon` times the node's degree too low.
    pub fn scores(&self, seeds: &Seeds, epsilon: f64) -> Result<SparseScores> {
        self.scores_of(Kept::Touched, seeds, epsilon)
    }

    pub(super) fn scores_of(&self, kept: Kept, seeds: &Seeds, epsilon: f64) -> Result<SparseScores> {
        if !seeds.are_among(self.graph.node_count()) {
            return Err(bad_input!("a local push needs seeds, and all must be nodes of its graph"));
        }
        if !(SMALLEST_EPSILON..=1.0).contains(&epsilon) {
            return Err(bad_input!("epsilon must lie from {SMALLEST_EPSILON:e} to 1, not {epsilon}"));
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut workspace = spare.unwrap_or_else(|| Workspace::new(self.graph.node_count()));
        let set_aside = self.push(&mut workspace, seeds, epsilon)?;
        let scores = self.collect(&mut workspace, kept, set_aside);
        idle().push(workspace);
        Ok(scores)
    }

    /// Returns the mass that dead ends would spread over the whole graph, which no local method can follow.
    fn push(&self, space: &mut Workspace, seeds: &Seeds, epsilon: f64) -> Result<f64> {
        let (graph, follow) = (&self.graph, 1.0 - self.settings.beta);
        let (mut restarting, mut set_aside) = (1.0, 0.0);
        let mut pushes = 0u64;
        // Mass from dead ends restarts only once the queue is empty, or each dead end would cost a pass over the seeds.
        while restarting > 0.0 {
            let mass = std::mem::take(&mut restarting);
            seeds.weights().iter().for_each(|&(seed, weight)| space.give(graph, epsilon, seed, mass * weight));
            while let Some(node) = space.queue.pop_front() {
                pushes += 1;
                if pushes.is_multiple_of(1 << 14) {
                    cancel::check()?;
                }
                let residual = std::mem::take(&mut space.held[node as usize][0]);
                space.pushed[node as usize] += residual;
                match self.settings.dead_ends {
                    DeadEnds::Restart if graph.is_dead_end(node) => restarting += follow * residual,
                    DeadEnds::Uniform if graph.is_dead_end(node) => set_aside += follow * residual,
                    _ if graph.is_unweighted() => {
                        let share = follow * residual / graph.targets(node).len() as f64;
                        graph.targets(node).iter().for_each(|&target| space.give(graph, epsilon, target, share));
                    }
                    _ => {
                        let total = graph.out_weight(node);
                        for (target, weight) in graph.out_edges(node) {
                            space.give(graph, epsilon, target, follow * residual * (weight / total));
                        }
                    }
                }
            }
        }
        Ok(set_aside)
    }

    /// Reads the scores and zeroes the workspace. A walk stops at once with chance `β`, so `β r` is added to them.
    fn collect(&self, space: &mut Workspace, kept: Kept, set_aside: f64) -> SparseScores {
        let beta = self.settings.beta;
        let mut left = 0.0;
        let entry = |node: u32| {
            let [residual, _] = std::mem::take(&mut space.held[node as usize]);
            let pushed = std::mem::take(&mut space.pushed[node as usize]);
            let is_kept = kept == Kept::Touched || pushed > 0.0;
            left += if is_kept { residual } else { residual / (1.0 - beta) };
            is_kept.then_some((node, beta * (pushed + residual)))
        };
        let entries = space.reached.drain(..).filter_map(entry).collect();
        SparseScores { entries, error_bound: (1.0 - beta) * left + set_aside }
    }
}
