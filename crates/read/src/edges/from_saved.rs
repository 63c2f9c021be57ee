//! Applying the reading options to a graph that was saved in pprlab's binary format.

use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::saved::SavedGraph;
use pprlab_engine::graph::{Graph, RowsRead};

use super::{Direction, EdgeList, EdgeOptions, Repeats};
use crate::Notes;
use crate::text::Format;

/// Makes the graph undirected if the `options` ask for that. Options that act on the original rows are refused, since a
/// saved graph no longer has those.
pub fn adjusted(mut saved: SavedGraph, name: &str, options: &EdgeOptions, notes: &mut Notes) -> Result<SavedGraph> {
    let Format { header, delimiter, columns, no_comments, .. } = &options.format;
    let drops_weights = *columns == Format::default().weighted_by(Some(Format::NO_COLUMN)).columns;
    let reading = saved.graph.reading();
    let too_late = [
        ("its header", header.is_some()),
        ("its delimiter", delimiter.is_some()),
        ("its columns", columns.iter().any(Option::is_some) && !drops_weights),
        ("its weights", drops_weights && !saved.graph.is_unweighted()),
        ("its comments", *no_comments),
        ("whether it is a matrix", options.matrix),
        ("its repeated rows", options.repeats == Repeats::Once && reading.rows != RowsRead::Once),
        ("its sides", options.bipartite && saved.sides.is_none()),
    ];
    if let Some((what, _)) = too_late.iter().find(|(_, is_given)| *is_given) {
        return Err(bad_input!(
            "{name} is a saved graph, so it is too late to choose {what}; do that when you save it"
        ));
    }
    if options.direction == Some(Direction::Undirected) {
        saved.graph = saved.graph.with_rows_both_ways()?.ok_or_else(|| {
            bad_input!("{name} was saved from rows of which only some ran both ways, so it is too late to choose its direction; do that when you save it")
        })?;
    }
    let may_have_lost_direction = reading.rows != RowsRead::InPairs && !reading.is_called_directed;
    if options.direction == Some(Direction::Directed) && saved.graph.is_symmetric() && may_have_lost_direction {
        notes
            .warnings
            .push(format!("{name} was saved with every edge running both ways, so it has no direction to follow"));
    }
    Ok(saved)
}

fn reading(graph: &Graph) -> String {
    let direction = if graph.is_symmetric() { "undirected" } else { "directed" };
    let weights = if graph.is_unweighted() { "without" } else { "with" };
    format!("{direction}; a saved graph, {weights} weights")
}

pub fn summarise(graph: &Graph, name: &str, notes: &mut Notes) {
    let edges = if graph.is_symmetric() { graph.undirected_edge_count() } else { graph.edge_count() };
    notes.summaries.push(format!("{name}: {} nodes, {edges} edges, {}", graph.node_count(), reading(graph)));
}

pub fn edge_list(SavedGraph { graph, sides, .. }: SavedGraph, name: &str) -> EdgeList {
    let undirected = graph.is_symmetric();
    let edges = graph.edges().filter(|(source, target, _)| !undirected || source <= target).collect();
    let list = EdgeList::new(graph.labels().as_ref().clone(), edges, undirected);
    EdgeList { sides, file: name.into(), reading: reading(&graph), ..list }
}
