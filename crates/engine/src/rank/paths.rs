//! Explaining a node's score by the paths from the seeds that contribute most to it.
//!
//! PPR is a sum over walks. A walk of `l` steps gives its last node `β (1 − β)ˡ` times its seed's weight and the
//! chances of its steps. That shrinks with each step, so a best-first search finds the strongest paths first.

use std::collections::BinaryHeap;

use hashbrown::HashMap;

use super::{Registry, Seeds};
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::solve::{DeadEnds, Settings};
use crate::support::cancel;

/// A path is not listed if the strongest path to its node contributes over this many times more.
const MAX_RATIO: f64 = 100.0;

/// A path from a seed, which visits no node twice.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Route {
    /// From the seed to the node that it explains.
    pub nodes: Vec<u32>,
    /// The path's share of that node's PPR score.
    pub share: f64,
}

/// For each of `nodes`, up to `count` paths from the seeds that contribute most to its PPR score, strongest first.
///
/// The rest of the score comes from other paths and from walks with loops. The first path is the strongest of all.
/// Later ones are searched only among paths whose every prefix is one of the `count` strongest paths to its node.
///
/// ```
/// use pprlab::{Graph, Seeds, Settings};
/// let graph = Graph::from_edges([("a", "b", 3.0), ("a", "c", 1.0), ("b", "d", 1.0), ("c", "d", 1.0)])?;
/// let found = pprlab::paths(&graph, &Seeds::new(&graph, ["a"])?, &[graph.node("d")?], 3, &Settings::default())?;
/// assert!(found[0][0].nodes == [0, 1, 3] && (found[0][0].share - 0.75).abs() < 1e-9);
/// # Ok::<(), pprlab::Error>(())
/// ```
pub fn paths(
    graph: &Graph,
    seeds: &Seeds,
    nodes: &[u32],
    count: usize,
    settings: &Settings,
) -> Result<Vec<Vec<Route>>> {
    if let Some(node) = nodes.iter().find(|&&node| node as usize >= graph.node_count()) {
        return Err(bad_input!("node {node} is not in the graph"));
    }
    if count == 0 || seeds.weights().is_empty() {
        return Err(bad_input!("paths need seeds, and a count of 1 or more"));
    }
    // Restarts from dead ends scale all walks alike, so they change no share.
    let dead_ends = if settings.dead_ends == DeadEnds::Restart { DeadEnds::Drop } else { settings.dead_ends };
    let scores = Registry::default().rank("ppr", &[], graph, seeds, &Settings { dead_ends, ..*settings })?;
    let mut search = Search { count, ..Search::default() };
    search.run(graph, seeds, settings.beta, nodes)?;
    let routes = |&node: &u32| {
        let steps = search.settled.get(&node).map_or(&[][..], Vec::as_slice);
        let mass = |step: &usize| search.steps[*step].mass;
        // A distant node's score may be below the solver's error, and so below the sum of its paths.
        let whole = scores[node as usize].max(steps.iter().map(mass).sum());
        let shown = steps.iter().filter(|step| MAX_RATIO * mass(step) >= mass(&steps[0]));
        shown.map(|step| Route { nodes: search.path_to(*step), share: mass(step) / whole }).collect()
    };
    Ok(nodes.iter().map(routes).collect())
}

/// The last step of a path, linked to the step before it.
struct Step {
    node: u32,
    before: Option<usize>,
    mass: f64,
}

#[derive(Default)]
struct Search {
    count: usize,
    steps: Vec<Step>,
    /// Steps by the bits of their mass, which order positive floats. Of equal paths the earlier one comes first.
    queue: BinaryHeap<(u64, std::cmp::Reverse<usize>)>,
    /// For each node, the masses of the strongest paths that were queued for it, descending.
    offered: HashMap<u32, Vec<f64>>,
    settled: HashMap<u32, Vec<usize>>,
}

impl Search {
    fn run(&mut self, graph: &Graph, seeds: &Seeds, beta: f64, wanted: &[u32]) -> Result<()> {
        for &(node, weight) in seeds.weights() {
            self.offer(Step { node, before: None, mass: beta * weight });
        }
        let mut unseen: hashbrown::HashSet<u32> = wanted.iter().copied().collect();
        let mut least = 0.0;
        while let Some((_, std::cmp::Reverse(at))) = self.queue.pop() {
            let Step { node, mass, .. } = self.steps[at];
            if unseen.remove(&node) {
                least = mass / MAX_RATIO;
            } else if unseen.is_empty() && mass < least {
                break;
            }
            let settled = self.settled.entry(node).or_default();
            if settled.len() == self.count {
                continue;
            }
            settled.push(at);
            cancel::check()?;
            let (path, onward) = (self.path_to(at), mass * (1.0 - beta) / graph.out_weight(node));
            for (target, weight) in graph.out_edges(node).filter(|(target, _)| !path.contains(target)) {
                if !unseen.is_empty() || onward * weight >= least {
                    self.offer(Step { node: target, before: Some(at), mass: onward * weight });
                }
            }
        }
        Ok(())
    }

    fn offer(&mut self, step: Step) {
        let offered = self.offered.entry(step.node).or_default();
        let place = offered.partition_point(|&other| other >= step.mass);
        if place < self.count && step.mass > 0.0 {
            offered.insert(place, step.mass);
            offered.truncate(self.count);
            self.queue.push((step.mass.to_bits(), std::cmp::Reverse(self.steps.len())));
            self.steps.push(step);
        }
    }

    fn path_to(&self, last: usize) -> Vec<u32> {
        let steps = std::iter::successors(Some(last), |&step| self.steps[step].before);
        let mut nodes: Vec<u32> = steps.map(|step| self.steps[step].node).collect();
        nodes.reverse();
        nodes
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::support::named::Named;
    use crate::testing::*;

    /// Without cycles every walk is a path, so all of them together bring the whole score.
    #[test]
    fn on_a_graph_without_cycles_the_paths_are_the_strongest_of_an_enumeration() {
        for (case, dead_ends) in (0..6).cartesian_product([DeadEnds::Restart, DeadEnds::Drop]) {
            let (graph, seeds) =
                (random_graph(case, 30).filter_edges(|from, to| from < to), Seeds::from_nodes([0, 1, 2]).unwrap());
            let mut all = seeds.weights().iter().map(|&(seed, weight)| (seed, weight)).collect_vec();
            let mut next = 0;
            while let Some(&(end, mass)) = all.get(next) {
                all.extend(graph.out_edges(end).map(|(to, weight)| (to, 0.85 * mass * weight / graph.out_weight(end))));
                next += 1;
            }
            let nodes = graph.nodes().collect_vec();
            let found = paths(&graph, &seeds, &nodes, 3, &Settings { dead_ends, ..Settings::default() }).unwrap();
            for (node, routes) in nodes.into_iter().zip(found) {
                let masses = all
                    .iter()
                    .filter(|path| path.0 == node)
                    .map(|path| path.1)
                    .sorted_by(|a, b| b.total_cmp(a))
                    .collect_vec();
                let shown = masses.iter().take(3).filter(|&mass| MAX_RATIO * mass >= masses[0]);
                let expected = shown.map(|mass| mass / masses.iter().sum::<f64>()).collect_vec();
                assert_close(&routes.iter().map(|route| route.share).collect_vec(), &expected, 1e-6, (case, node));
            }
        }
    }

    #[test]
    fn a_share_is_that_of_the_score_under_every_rule() {
        let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0), ("b", "c", 1.0)]).unwrap();
        let seeds = Seeds::from_nodes([0]).unwrap();
        for &dead_ends in DeadEnds::ALL {
            let found = paths(&graph, &seeds, &[2], 3, &Settings { dead_ends, ..Settings::default() }).unwrap();
            let score = naive_ppr(3, &graph.edges().collect_vec(), &[1.0, 0.0, 0.0], 0.15, dead_ends)[2];
            let restarts = 0.15 + if dead_ends == DeadEnds::Restart { 0.85 * score } else { 0.0 };
            assert!(
                found[0].len() == 1 && (found[0][0].share - restarts * 0.85 * 0.425 / score).abs() < 1e-8,
                "{dead_ends:?}"
            );
        }
    }
}
