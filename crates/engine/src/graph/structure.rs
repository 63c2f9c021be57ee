//! The structure of a graph in the terms of link analysis: degrees, dead ends, spider traps and the bow-tie.

use serde::Serialize;

use super::{Graph, components, id_order};

const EXAMPLES: usize = 5;

#[derive(Serialize)]
pub struct Degrees {
    pub min: usize,
    pub median: usize,
    pub mean: f64,
    pub max: usize,
}

/// A number of nodes, with the labels of the first few.
#[derive(Serialize)]
pub struct Count {
    pub count: usize,
    pub examples: Vec<String>,
}

#[derive(Serialize)]
pub struct Components {
    pub count: usize,
    pub largest: usize,
}

/// The split of Broder and others, "Graph structure in the web", around the largest strong component.
#[derive(Default, Serialize)]
pub struct BowTie {
    pub core: usize,
    #[serde(rename = "in")]
    pub inward: usize,
    #[serde(rename = "out")]
    pub outward: usize,
    /// Nodes on a path from IN to OUT that misses the core.
    pub tubes: usize,
    /// The rest of the core's weak component.
    pub tendrils: usize,
    pub disconnected: usize,
}

#[derive(Serialize)]
pub struct Structure {
    pub nodes: usize,
    pub edges: usize,
    pub self_loops: usize,
    pub symmetric: bool,
    pub weighted: bool,
    pub out_degree: Degrees,
    pub in_degree: Degrees,
    pub dead_ends: Count,
    /// Strong components, other than the whole graph, that have edges but no way out. One node names each.
    pub spider_traps: Count,
    pub nodes_in_spider_traps: usize,
    pub strong_components: Components,
    pub weak_components: Components,
    pub bow_tie: BowTie,
}

fn degrees(graph: &Graph) -> Degrees {
    let mut all: Vec<usize> = graph.nodes().map(|node| graph.targets(node).len()).collect();
    all.sort_unstable();
    Degrees {
        min: all[0],
        median: all[(all.len() - 1) / 2],
        mean: graph.edge_count() as f64 / all.len() as f64,
        max: all[all.len() - 1],
    }
}

fn count<'a>(labels: impl Iterator<Item = &'a str>) -> Count {
    let mut labels: Vec<&str> = labels.collect();
    labels.sort_unstable_by(|a, b| id_order(a, b));
    Count { count: labels.len(), examples: labels.into_iter().take(EXAMPLES).map(String::from).collect() }
}

impl Structure {
    pub fn of(graph: &Graph) -> Self {
        let (reversed, strong, weak) = (graph.reversed(), components::strong(graph), components::weak(graph));
        let (members, closed) = (strong.members(), strong.closed(graph));
        let is_trap = |nodes: &[u32]| !graph.is_dead_end(nodes[0]) && nodes.len() < graph.node_count();
        let traps: Vec<&Vec<u32>> =
            members.iter().zip(closed).filter(|(nodes, closed)| *closed && is_trap(nodes)).map(|trap| trap.0).collect();
        let first_label = |nodes: &[u32]| nodes.iter().map(|&node| graph.label(node)).min_by(|a, b| id_order(a, b));

        let core = &members[strong.largest() as usize];
        let from_core = components::reachable(graph, core.iter().copied(), usize::MAX);
        let to_core = components::reachable(&reversed, core.iter().copied(), usize::MAX);
        let from_in = components::reachable(graph, graph.nodes().filter(|&node| to_core[node as usize]), usize::MAX);
        let to_out =
            components::reachable(&reversed, graph.nodes().filter(|&node| from_core[node as usize]), usize::MAX);
        let mut bow_tie = BowTie::default();
        for node in 0..graph.node_count() {
            *match (to_core[node], from_core[node]) {
                (true, true) => &mut bow_tie.core,
                (true, false) => &mut bow_tie.inward,
                (false, true) => &mut bow_tie.outward,
                _ if from_in[node] && to_out[node] => &mut bow_tie.tubes,
                _ if weak.of[node] == weak.of[core[0] as usize] => &mut bow_tie.tendrils,
                _ => &mut bow_tie.disconnected,
            } += 1;
        }
        Self {
            nodes: graph.node_count(),
            edges: graph.edge_count(),
            self_loops: graph.edges().filter(|edge| edge.0 == edge.1).count(),
            symmetric: graph.is_symmetric(),
            weighted: !graph.is_unweighted(),
            out_degree: degrees(graph),
            in_degree: degrees(&reversed),
            dead_ends: count(graph.nodes().filter(|&node| graph.is_dead_end(node)).map(|node| graph.label(node))),
            spider_traps: count(traps.iter().filter_map(|nodes| first_label(nodes))),
            nodes_in_spider_traps: traps.iter().map(|nodes| nodes.len()).sum(),
            strong_components: Components { count: strong.count, largest: core.len() },
            weak_components: Components { count: weak.count, largest: weak.sizes()[weak.largest() as usize] },
            bow_tie,
        }
    }
}
