//! A ranker that is fitted once and asked many times.

use std::sync::Arc;

use super::model::Shelf;
use super::{Algorithm, Context, Findings, Model, Scorer, Scores, Seeds};
use crate::error::{Result, bad_input};
use crate::graph::{Blocks, Graph, Semantics, Uncertain, UncertainEdge};
use crate::metrics::order_with_ties;
use crate::solve::Settings;

/// What a ranker is fitted to: a graph, the walk's settings, and what some rankers need beside them.
///
/// ```
/// use pprlab::{Graph, Problem, Registry, Seeds, Semantics, Settings, UncertainEdge};
/// let graph = Graph::from_arrays(3, &[0, 0], &[1, 2], None, true)?;
/// let problem = Problem::new(&graph, &Settings::default());
///
/// let with_blocks = problem.clone().with_blocks(["user", "film", "film"])?;
/// let ranking = Registry::default().fit("bt-rank", &[], &with_blocks)?.rank(&Seeds::default())?;
/// assert!((ranking.scores[0] - 0.5).abs() < 1e-9);
///
/// let perhaps = problem.with_uncertain(&[UncertainEdge::new(1, vec![2], true)?], Semantics::Exclusive)?;
/// let ranking = Registry::default().fit("exact", &[], &perhaps)?.rank(&Seeds::from_indices(&graph, &[(0, 1.0)])?)?;
/// assert!(ranking.scores[2] > ranking.scores[1]);
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Problem {
    graph: Graph,
    settings: Settings,
    inputs: Shelf,
    batch_size: usize,
}

impl Problem {
    /// Takes no time: the graph is shared, not copied.
    pub fn new(graph: &Graph, settings: &Settings) -> Self {
        Self { graph: graph.clone(), settings: *settings, inputs: Shelf::default(), batch_size: 1 }
    }

    /// The name of each node's block, in the order of the nodes, for `bt-rank`. No edge may lie inside a block.
    pub fn with_blocks<S: AsRef<str>>(mut self, blocks: impl IntoIterator<Item = S>) -> Result<Self> {
        self.inputs.put(Blocks::by_name(&self.graph, blocks)?);
        Ok(self)
    }

    /// Edges beside the graph's own, for `exact`, `uppr` and the other rankers of uncertain graphs.
    pub fn with_uncertain(mut self, uncertain: &[UncertainEdge], semantics: Semantics) -> Result<Self> {
        let mut nodes = uncertain.iter().flat_map(|edge| edge.targets.iter().chain([&edge.source]));
        if let Some(node) = nodes.find(|&&node| node as usize >= self.graph.node_count()) {
            return Err(bad_input!("`uncertain` names node {node}, which is not in the graph"));
        }
        self.inputs.put(Uncertain::new(uncertain.to_vec(), semantics));
        Ok(self)
    }

    /// Says that about this many `queries` will go to [`Fitted::rank_many`], so that a longer set-up may pay. It only steers
    /// the choice of solver.
    pub fn expecting(self, queries: usize) -> Self {
        Self { batch_size: queries.max(1), ..self }
    }

    pub(crate) fn model(&self) -> Model {
        let mut model = Model::new(self.graph.clone(), self.settings);
        model.inputs = self.inputs.clone();
        model.expected_solves = self.batch_size;
        model
    }
}

self_cell::self_cell!(
    struct ScorerWithContext {
        owner: Context,
        #[covariant]
        dependent: Scorer,
    }
);

/// A ranker that is ready for any seeds, from any number of threads at once. Cloning shares it.
///
/// ```
/// use pprlab::{Graph, Problem, Registry, Seeds, Settings};
/// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0), ("b", "c", 1.0)])?;
/// let fitted = Registry::default().fit("ppr", &[], &Problem::new(&graph, &Settings::default()))?;
/// let from_c = Seeds::new(&graph, ["c"])?;
/// let ranking = std::thread::spawn(move || fitted.rank(&from_c)).join().unwrap()?;
/// assert_eq!(graph.label(ranking.top(1)[0].0), "c");
/// assert_eq!(ranking.error_bound, Some(1e-10));
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Fitted(Arc<ScorerWithContext>);

impl Fitted {
    pub(super) fn new(algorithm: &Algorithm, model: Model) -> Result<Self> {
        let context = Context::for_unknown_queries(model);
        Ok(Self(Arc::new(ScorerWithContext::try_new(context, |context| algorithm.fit(context))?)))
    }

    /// Scores every node.
    pub fn rank(&self, seeds: &Seeds) -> Result<Ranking> {
        Ok(Ranking::new(self.0.borrow_dependent().score(seeds)?, seeds))
    }

    /// One ranking for each seed set, on all threads. With `ppr` they also share passes over the edges.
    pub fn rank_many(&self, queries: &[Seeds]) -> Result<Vec<Ranking>> {
        let scores = self.0.borrow_dependent().score_each(queries)?;
        Ok(scores.into_iter().zip(queries).map(|(scores, seeds)| Ranking::new(scores, seeds)).collect())
    }
}

/// A ranker's answer for one seed set.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// One for each node; higher is better.
    pub scores: Vec<f64>,
    /// `(seed, support)` pairs from a ranker that judges its seeds; higher is more trusted. RPR-2 and RPR-3 settle it only
    /// as far as their choice needs, which is to 0.002 at least.
    pub support: Option<Vec<(u32, f64)>>,
    /// The seeds that `consensus` or `expand` takes for strays, with a probability of 0.75 or more.
    pub doubtful: Vec<u32>,
    /// A proven bound on the L1 error of the scores: from `pagerank`, `ppr`, `push` and the three RPR methods.
    pub error_bound: Option<f64>,
    /// The solver's sweeps or steps for the walk that needed most; 0 if it solved directly.
    pub iterations: Option<usize>,
    /// One for each node, from a ranker that estimates its sampling error.
    pub standard_errors: Option<Vec<f64>>,
    /// Why these scores should not be trusted.
    pub warning: Option<String>,
}

impl Ranking {
    pub(crate) fn new(scores: Scores, seeds: &Seeds) -> Self {
        let strays = scores.findings.as_ref().map(Findings::strays);
        let is_doubtful = |&(position, _): &(usize, u32)| strays.as_ref().is_some_and(|all| all.is_doubtful(position));
        Self {
            doubtful: seeds.nodes().enumerate().filter(is_doubtful).map(|(_, seed)| seed).collect(),
            support: scores.support.map(|support| seeds.nodes().zip(support).collect()),
            scores: scores.values,
            error_bound: scores.error_bound,
            iterations: scores.iterations,
            standard_errors: scores.standard_errors,
            warning: scores.warning,
        }
    }

    /// The `count` best `(node, score)` pairs, best first. Scores within 1e-9 of each other, relatively, go by node.
    pub fn top(&self, count: usize) -> Vec<(u32, f64)> {
        let best = order_with_ties(&self.scores, count, |a, b| a.cmp(&b));
        best.into_iter().map(|(node, _)| (node, self.scores[node as usize])).collect()
    }
}
