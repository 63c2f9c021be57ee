//! Which nodes a list shows.

use super::{Ranking, Seeds};
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::metrics::order_with_ties;

/// A filter on the nodes that a list shows. It changes no score: a walk still passes through the nodes left out.
///
/// ```
/// use pprlab::{Graph, Listing, Problem, Registry, Seeds, Settings};
/// let graph = Graph::from_edges([("ann", "tea", 1.0), ("tea", "bo", 1.0), ("bo", "jam", 1.0)])?;
/// let seeds = Seeds::new(&graph, ["ann"])?;
/// let ranking = Registry::default().fit("ppr", &[], &Problem::new(&graph, &Settings::default()))?.rank(&seeds)?;
/// let food = [graph.node("tea")?, graph.node("jam")?];
/// let new_food = Listing::of_all(&graph).only(food).without_neighbours(&graph, &seeds);
/// assert_eq!(graph.label(new_food.top(&ranking, 1)?[0].0), "jam");
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Listing {
    is_listed: Vec<bool>,
}

impl Listing {
    /// Every node of the graph.
    pub fn of_all(graph: &Graph) -> Self {
        Self { is_listed: vec![true; graph.node_count()] }
    }

    /// Leaves out all but these nodes.
    pub fn only(mut self, nodes: impl IntoIterator<Item = u32>) -> Self {
        let others = Self { is_listed: vec![true; self.is_listed.len()] }.without(nodes);
        self.is_listed.iter_mut().zip(others.is_listed).for_each(|(is_listed, is_other)| *is_listed &= !is_other);
        self
    }

    /// Leaves out these nodes.
    pub fn without(mut self, nodes: impl IntoIterator<Item = u32>) -> Self {
        for node in nodes {
            if let Some(is_listed) = self.is_listed.get_mut(node as usize) {
                *is_listed = false;
            }
        }
        self
    }

    /// Leaves out every other node with an edge to or from a seed, such as the films that a user has rated.
    pub fn without_neighbours(self, graph: &Graph, seeds: &Seeds) -> Self {
        let in_graph = seeds.nodes().filter(|&seed| (seed as usize) < graph.node_count());
        let targets = in_graph.flat_map(|seed| graph.targets(seed)).copied();
        let leads_to_seed = |&node: &u32| graph.targets(node).iter().any(|&target| seeds.contains(target));
        let sources = (!graph.is_symmetric()).then(|| graph.nodes().filter(leads_to_seed));
        self.without(targets.chain(sources.into_iter().flatten()).filter(|&node| !seeds.contains(node)))
    }

    #[doc(hidden)]
    pub fn contains(&self, node: u32) -> bool {
        self.is_listed[node as usize]
    }

    #[doc(hidden)]
    pub fn check_fits(&self, node_count: usize) -> Result<()> {
        if node_count != self.is_listed.len() {
            return Err(bad_input!("the ranking and the listing belong to different graphs"));
        }
        Ok(())
    }

    /// The nodes that the filters leave, ascending. It is an error if there is none.
    pub fn nodes(&self) -> Result<Vec<u32>> {
        let listed: Vec<u32> =
            (0..).zip(&self.is_listed).filter(|(_, is_listed)| **is_listed).map(|(node, _)| node).collect();
        if listed.is_empty() {
            return Err(bad_input!("the filters leave no node to list"));
        }
        Ok(listed)
    }

    /// Like [`Ranking::top`], among the nodes that the filters leave.
    pub fn top(&self, ranking: &Ranking, count: usize) -> Result<Vec<(u32, f64)>> {
        self.check_fits(ranking.scores.len())?;
        let nodes = self.nodes()?;
        let scores: Vec<f64> = nodes.iter().map(|&node| ranking.scores[node as usize]).collect();
        let best = order_with_ties(&scores, count, |a, b| a.cmp(&b));
        Ok(best.into_iter().map(|(position, _)| (nodes[position as usize], scores[position as usize])).collect())
    }
}
