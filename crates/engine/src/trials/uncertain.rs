//! Random uncertain edges, for the experiments on uncertain graphs.

use hashbrown::HashMap;
use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::error::{Result, bad_input};
use crate::graph::{Graph, Semantics, Uncertain, UncertainEdge};

#[derive(Clone, Copy, PartialEq)]
pub struct Scenario {
    pub semantics: Semantics,
    pub edges: usize,
    /// The number of candidate targets of each edge, including ε, the absence of the edge.
    pub degree: usize,
}

/// Makes random edges with distinct sources uncertain. Each keeps its target, and gains ε and random nodes that its
/// source has no edge to. Returns the graph of the edges that stay certain, and the uncertain edges.
pub fn generate(
    graph: &Graph,
    Scenario { semantics, edges, degree }: Scenario,
    rng: &mut ChaCha8Rng,
) -> Result<(Graph, Uncertain)> {
    let mut open = graph.nodes().filter(|&node| !graph.is_dead_end(node)).collect_vec();
    open.retain(|&node| graph.targets(node).len() + degree - 2 < graph.node_count());
    let (mut chosen, mut removed) = (Vec::new(), HashMap::new());
    for _ in 0..edges {
        let too_few = |_| bad_input!("the graph has too few nodes for {edges} uncertain edges of degree {degree}");
        let source = *open.choose_weighted(rng, |&node| graph.targets(node).len() as u64).map_err(too_few)?;
        open.retain(|&node| node != source);
        let certain = graph.targets(source);
        let mut targets = vec![certain[rng.random_range(0..certain.len() as u32) as usize]];
        while targets.len() < degree - 1 {
            let node = rng.random_range(graph.nodes());
            let is_new = node != source && !targets.contains(&node) && certain.binary_search(&node).is_err();
            targets.extend(is_new.then_some(node));
        }
        removed.insert(source, targets[0]);
        chosen.push(UncertainEdge::new(source, targets, true)?);
    }
    Ok((graph.filter_edges(|from, to| removed.get(&from) != Some(&to)), Uncertain::new(chosen, semantics)))
}
