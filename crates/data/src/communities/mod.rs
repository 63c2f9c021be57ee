//! Graphs with ground-truth communities, for the experiments that try to recover them.

mod layout;
mod planted;
mod read;

pub use layout::Layout;
pub use planted::{BlockModel, planted};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::{Blocks, Edge, Graph};
use pprlab_read::{EdgeList, Notes, Source};
pub use read::{CommunityFormat, read_communities};

use super::Provenance;

pub struct Community {
    pub name: String,
    /// The members' nodes, ascending. Members that are not in the graph are left out, so there may be none.
    pub members: Vec<u32>,
}

pub struct CommunityGraph {
    pub graph: Graph,
    /// The two sides, if the file or the user says that the graph is bipartite.
    pub sides: Option<Blocks>,
    pub communities: Vec<Community>,
    pub provenance: Provenance,
}

/// The graph without self-loops and isolated nodes, numbered by id so that the order of the rows changes nothing. An
/// edge that is repeated counts once if the list has no weights, and otherwise adds its weights.
pub fn simple_graph(list: EdgeList) -> Result<Graph> {
    let is_unweighted = list.edges.iter().all(|edge| edge.2 == 1.0);
    let (labels, number) = list.labels.sorted();
    let renumbered = |(a, b, weight): Edge| (number[a as usize], number[b as usize], weight);
    let edges: Vec<Edge> = list.edges.iter().filter(|edge| edge.0 != edge.1 && edge.2 > 0.0).map(renumbered).collect();
    if edges.is_empty() {
        return Err(bad_input!("the graph has no edge between two different nodes"));
    }
    let mut is_linked = vec![false; labels.len()];
    for &(a, b, _) in &edges {
        is_linked[a as usize] = true;
        is_linked[b as usize] = true;
    }
    let mut graph = Graph::build(labels, &edges, list.undirected)?;
    if is_unweighted {
        graph = graph.without_weights();
    }
    let linked: Vec<u32> = graph.nodes().filter(|&node| is_linked[node as usize]).collect();
    Ok(if linked.len() < graph.node_count() { graph.induced(&linked) } else { graph })
}

pub fn combine(
    list: EdgeList,
    communities: Source,
    format: &CommunityFormat,
    mut provenance: Provenance,
    notes: &mut Notes,
) -> Result<CommunityGraph> {
    let sides = list.sides.clone().map(|sides| (sides, list.labels.clone()));
    let graph = simple_graph(list).map_err(|error| error.within(&provenance.name))?;
    let sides = sides.map(|(sides, labels)| sides.renumbered(graph.labels().iter().filter_map(|id| labels.find(id))));
    provenance.record(&communities);
    let communities = read_communities(communities, graph.labels(), format, notes)?;
    Ok(CommunityGraph { graph, sides, communities, provenance })
}
