//! Balanced parts with few edges between them, by METIS.

use super::Graph;
use super::components::Groups;
#[cfg(feature = "metis")]
use super::metis::split;
use crate::error::Result;

#[derive(Clone, Copy)]
pub struct PartitionOptions {
    /// The number of parts. As an input of a model, 0 lets the ranker choose.
    pub parts: usize,
    /// The seed of METIS's random numbers.
    pub seed: u16,
}

impl PartitionOptions {
    pub fn into_parts(parts: usize) -> Self {
        Self { parts, seed: 1 }
    }

    /// The largest number of parts that leaves about four nodes in each.
    pub fn most_parts(graph: &Graph) -> usize {
        (graph.node_count() / 4).max(1)
    }
}

/// Partitions the graph into at most [`PartitionOptions::most_parts`] parts, ignoring directions and weights.
pub fn partition(graph: &Graph, PartitionOptions { parts, seed }: PartitionOptions) -> Result<Groups> {
    let nodes = graph.node_count();
    let count = parts.clamp(1, PartitionOptions::most_parts(graph));
    if count == 1 {
        return Ok(Groups { of: vec![0; nodes], count });
    }
    split(graph, count, seed)
}

#[cfg(not(feature = "metis"))]
fn split(_: &Graph, count: usize, _: u16) -> Result<Groups> {
    Err(crate::error::bad_input!(
        "cutting a graph into {count} parts needs pprlab's `metis` feature; without it `partitions` must be 1"
    ))
}
