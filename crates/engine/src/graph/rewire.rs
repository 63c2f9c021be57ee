//! Degree-preserving rewiring: a null model that keeps each node's popularity and destroys all other structure.
//!
//! Two edges a→b and c→d become a→d and c→b, unless that would make a loop or repeat an edge (Maslov and Sneppen,
//! "Specificity and stability in topology of protein networks").

use hashbrown::HashSet;
use itertools::Itertools;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::components::two_colouring;
use super::{Blocks, Edges, Graph};
use crate::error::Result;
use crate::support::cancel;

/// Each try involves two edges, so an edge takes part in twice this many tries on average.
const TRIES_FOR_EACH_EDGE: usize = 10;

/// The edges from one block to another, which are swapped only among themselves.
struct Class {
    ends: Vec<[u32; 2]>,
    weights: Vec<f64>,
    /// Whether an edge's ends may be exchanged, which holds for undirected edges inside one block.
    is_reversible: bool,
}

/// Every node keeps its number of edges in and out, and to each block. Without `blocks`, the sides of a graph that is
/// bipartite are kept. Self-loops stay. A weight stays with its edge's source or, between the blocks of an undirected
/// graph, with the end in the later block: a user keeps their ratings, and gives them to other films.
pub fn rewired(graph: &Graph, blocks: Option<&Blocks>, rng: &mut ChaCha8Rng) -> Result<Graph> {
    let is_undirected = graph.is_symmetric();
    let block_of: Vec<u32> = match blocks {
        Some(blocks) => blocks.groups.of.clone(),
        None => match two_colouring(graph) {
            Some(sides) => sides.into_iter().map(u32::from).collect(),
            None => vec![0; graph.node_count()],
        },
    };
    let block = |node: u32| block_of[node as usize];

    let mut edges: Edges = graph.edges().filter(|&(source, target, _)| source == target).collect();
    let is_listed = |source: u32, target: u32| match is_undirected {
        true => (block(source), source) > (block(target), target),
        false => source != target,
    };
    let listed = graph.edges().filter(|&(source, target, _)| is_listed(source, target));
    let by_blocks = listed.into_group_map_by(|&(source, target, _)| [block(source), block(target)]);
    for ([from, to], members) in by_blocks.into_iter().sorted_by_cached_key(|(blocks, _)| *blocks) {
        let mut class = Class {
            ends: members.iter().map(|&(source, target, _)| [source, target]).collect(),
            weights: members.iter().map(|&(_, _, weight)| weight).collect(),
            is_reversible: is_undirected && from == to,
        };
        class.shuffle(rng)?;
        edges.extend(class.ends.iter().zip(class.weights).map(|(&[source, target], weight)| (source, target, weight)));
    }
    Graph::from_list(graph.labels().clone(), &edges, is_undirected)
}

impl Class {
    fn shuffle(&mut self, rng: &mut ChaCha8Rng) -> Result<()> {
        let is_reversible = self.is_reversible;
        let key = |[source, target]: [u32; 2]| match is_reversible && source < target {
            true => [target, source],
            false => [source, target],
        };
        let mut present: HashSet<[u32; 2]> = self.ends.iter().copied().map(key).collect();
        let count = self.ends.len() as u64;
        for _ in 0..TRIES_FOR_EACH_EDGE {
            cancel::check()?;
            for first in 0..self.ends.len() {
                let second = rng.random_range(0..count) as usize;
                if is_reversible && rng.random() {
                    self.ends[second].reverse();
                }
                let ([a, b], [c, d]) = (self.ends[first], self.ends[second]);
                let swapped = [[a, d], [c, b]];
                if swapped.iter().any(|&[source, target]| source == target || present.contains(&key([source, target])))
                {
                    continue;
                }
                present.remove(&key([a, b]));
                present.remove(&key([c, d]));
                present.extend(swapped.map(key));
                [self.ends[first], self.ends[second]] = swapped;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Labels;
    use crate::testing::{random_graph, rng};

    fn degrees(graph: &Graph) -> Vec<usize> {
        graph.nodes().map(|node| graph.targets(node).len()).collect()
    }

    #[test]
    fn degrees_weights_and_loops_stay_and_edges_do_not() {
        for case in 0..12 {
            let graph = random_graph(case, 300);
            let shuffled = rewired(&graph, None, &mut rng(case)).unwrap();
            assert_eq!(degrees(&shuffled), degrees(&graph));
            assert_eq!(degrees(&shuffled.reversed()), degrees(&graph.reversed()));
            assert_eq!(shuffled.is_symmetric(), graph.is_symmetric());
            let weights = |graph: &Graph| graph.edges().map(|edge| edge.2).sorted_by(f64::total_cmp).collect_vec();
            assert_eq!(weights(&shuffled), weights(&graph));
            assert!(graph.nodes().all(|node| graph.loop_weight(node) == shuffled.loop_weight(node)));
            let kept = shuffled.edges().filter(|&(a, b, _)| graph.targets(a).contains(&b)).count();
            assert!(10 * kept < graph.edge_count(), "case {case} keeps {kept} edges");
        }
    }

    #[test]
    fn sides_stay_and_the_later_one_keeps_its_weights() {
        let graph = random_graph(5, 300);
        let blocks = Blocks::consecutive(&[("items", 100), ("users", 200)]);
        let shuffled = rewired(&graph, Some(&blocks), &mut rng(0)).unwrap();
        assert!(shuffled.edges().all(|(a, b, _)| (a < 100) != (b < 100)));
        assert!((100..300).all(|user| (graph.out_weight(user) - shuffled.out_weight(user)).abs() < 1e-12));
        assert!(two_colouring(&rewired(&graph, None, &mut rng(0)).unwrap()).is_some());
    }

    /// Five nodes of degree 2 always form a ring, and there are twelve rings.
    #[test]
    fn every_graph_with_these_degrees_is_as_likely() {
        let ring = (0..5).map(|node| (node, (node + 1) % 5, 1.0)).collect_vec();
        let graph = Graph::build(Labels::numbered(5), &ring, true).unwrap();
        let mut rng = rng(0);
        let draw = |_| rewired(&graph, None, &mut rng).unwrap().edges().map(|(a, b, _)| [a, b]).collect_vec();
        let counts = (0..6000).map(draw).counts();
        assert_eq!(counts.len(), 12);
        assert!(counts.values().all(|&count| count.abs_diff(500) < 90), "{:?}", counts.values());
    }
}
