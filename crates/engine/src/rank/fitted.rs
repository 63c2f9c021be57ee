//! A ranker that is fitted once and queried many times.

use std::sync::Arc;

use super::type_map::TypeMap;
use super::{Algorithm, CompactRanking, Context, ItemNodes, Model, Ranking, Scorer, Scores, Seeds};
use crate::error::{Result, bad_input};
use crate::graph::{Blocks, Graph, Semantics, Uncertain, UncertainEdge};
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
    inputs: TypeMap,
    batch_size: usize,
    /// Whether a ranker may ignore the inputs, as in an experiment, which offers them to all rankers.
    pub(super) has_optional_inputs: bool,
}

impl Problem {
    /// A problem with no further inputs. The graph is shared, not copied.
    pub fn new(graph: &Graph, settings: &Settings) -> Self {
        Self {
            graph: graph.clone(),
            settings: *settings,
            inputs: TypeMap::default(),
            batch_size: 1,
            has_optional_inputs: false,
        }
    }

    /// The walk's settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The same graph and inputs under other settings.
    pub fn with_settings(self, settings: &Settings) -> Self {
        Self { settings: *settings, ..self }
    }

    /// Names each node's block, in node order, for `bt-rank`. No edge may lie inside a block.
    pub fn with_blocks<S: AsRef<str>>(mut self, blocks: impl IntoIterator<Item = S>) -> Result<Self> {
        self.inputs.put(Blocks::by_name(&self.graph, blocks)?);
        Ok(self)
    }

    /// Adds uncertain edges to the graph's own, for `exact`, `uppr` and the other rankers of uncertain graphs.
    pub fn with_uncertain(mut self, uncertain: &[UncertainEdge], semantics: Semantics) -> Result<Self> {
        self.inputs.put(Uncertain::checked(uncertain, semantics, self.graph.node_count())?);
        Ok(self)
    }

    /// Declares which nodes are items, for `ease`, `rp3-beta` and the other item models. These then score only items,
    /// and replace a seed that is not an item by the items that it has an edge with. Other rankers ignore this.
    ///
    /// ```
    /// use pprlab::{Graph, Problem, Registry, Seeds, Settings};
    /// let graph = Graph::from_edges([("ann", "tea", 1.0), ("bo", "tea", 1.0), ("bo", "jam", 1.0)])?;
    /// let [tea, jam] = [graph.node("tea")?, graph.node("jam")?];
    /// let problem = Problem::new(&graph, &Settings::default()).with_items([tea, jam])?;
    /// let ranking = Registry::default().fit("rp3-beta", &[], &problem)?.rank(&Seeds::new(&graph, ["ann"])?)?;
    /// assert_eq!(ranking.top(1), [(jam, 0.25)]);
    /// # Ok::<(), pprlab::Error>(())
    /// ```
    pub fn with_items(mut self, items: impl IntoIterator<Item = u32>) -> Result<Self> {
        let mut is_item = vec![false; self.graph.node_count()];
        for node in items {
            let foreign = || bad_input!("`items` names node {node}, which is not in the graph");
            *is_item.get_mut(node as usize).ok_or_else(foreign)? = true;
        }
        self.inputs.put(ItemNodes(is_item));
        Ok(self)
    }

    /// Hints that [`Fitted::rank_many`] will get about this many `queries`. It only steers the choice of solver.
    pub fn expecting(self, queries: usize) -> Self {
        let least = if self.has_optional_inputs { self.batch_size } else { 1 };
        Self { batch_size: queries.max(least), ..self }
    }

    #[doc(hidden)]
    pub fn model(&self) -> Model {
        let mut model = Model::new(self.graph.clone(), self.settings);
        model.inputs = self.inputs.clone();
        model.expected_solves = self.batch_size;
        model
    }
}

impl Context {
    /// The graph with all that the experiment gives its rankers: the walk's settings, any approximation, blocks, items
    /// and uncertain edges. A built-in ranker fitted to this scores as it does in the experiment.
    pub fn problem(&self) -> Problem {
        let Model { graph, settings, candidates, expected_solves, .. } = &*self.model;
        let mut inputs = self.model.inputs.clone();
        if *candidates < graph.node_count() && inputs.get::<ItemNodes>().is_none() {
            inputs.put(ItemNodes(graph.nodes().map(|node| (node as usize) < *candidates).collect()));
        }
        Problem { inputs, batch_size: *expected_solves, has_optional_inputs: true, ..Problem::new(graph, settings) }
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
    #[doc(hidden)]
    pub fn new(algorithm: &Algorithm, model: Model) -> Result<Self> {
        let context = Context::for_unknown_queries(model);
        Ok(Self(Arc::new(ScorerWithContext::try_new(context, |context| algorithm.fit_compact(context))?)))
    }

    /// Scores every node.
    pub fn rank(&self, seeds: &Seeds) -> Result<Ranking> {
        Ok(Ranking::new(self.0.borrow_dependent().score(seeds)?.dense(self.context().candidates()), seeds))
    }

    /// Like [`Fitted::rank`], but with a local ranker such as `push` the cost does not grow with the graph.
    pub fn rank_compact(&self, seeds: &Seeds) -> Result<CompactRanking> {
        Ok(CompactRanking::new(self.0.borrow_dependent().score(seeds)?, seeds, self.context().candidates()))
    }

    /// One ranking for each seed set, on all threads. With `ppr` they also share passes over the edges.
    pub fn rank_many(&self, queries: &[Seeds]) -> Result<Vec<Ranking>> {
        let ranking =
            |(scores, seeds): (Scores, &Seeds)| Ranking::new(scores.dense(self.context().candidates()), seeds);
        Ok(self.score_each(queries)?.into_iter().zip(queries).map(ranking).collect())
    }

    pub(super) fn score_each(&self, queries: &[Seeds]) -> Result<Vec<Scores>> {
        self.0.borrow_dependent().score_each(queries)
    }

    pub(super) fn batch(&self) -> usize {
        self.0.borrow_dependent().batch()
    }

    pub(super) fn context(&self) -> &Context {
        self.0.borrow_owner()
    }
}
