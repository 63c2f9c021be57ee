//! A reproducible synthetic graph that resembles a web graph.

use rand::{Rng, RngExt};
use rand_distr::{Distribution, StandardNormal};

use super::{Edge, Graph, Labels};
use crate::error::{Result, bad_input};
use crate::support::rng::stream;

/// The share of a synthetic graph's edges that stay inside their cluster.
const INSIDE_SHARE: f64 = 0.9;
const DEAD_END_SHARE: f64 = 0.05;
pub const MAX_SIZE: usize = 200_000_000;

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "trials", derive(serde::Deserialize), serde(deny_unknown_fields))]
pub struct GraphShape {
    pub nodes: usize,
    pub edges: usize,
    pub clusters: usize,
}

/// Splits `total` in proportion to `weights`, with each share between `least` and `most`.
pub fn apportion(total: usize, weights: &[f64], least: usize, most: usize) -> Vec<usize> {
    let scale = (total - least * weights.len()) as f64 / weights.iter().sum::<f64>();
    let mut counts: Vec<usize> = weights.iter().map(|weight| (least + (weight * scale) as usize).min(most)).collect();
    let mut missing = total.saturating_sub(counts.iter().sum());
    while missing > 0 {
        let open = counts.iter_mut().zip(weights).filter(|(count, weight)| **count < most && **weight > 0.0);
        missing -= open.take(missing).map(|(count, _)| *count += 1).count();
    }
    counts
}

pub fn normal(rng: &mut impl Rng) -> f64 {
    StandardNormal.sample(rng)
}

/// A directed graph with exactly this many nodes and edges. Out-degrees are log-normal, in-degrees follow a power
/// law, and clusters are runs of consecutive nodes, as sites are in a web crawl.
pub fn clustered_graph(GraphShape { nodes, edges, clusters }: GraphShape) -> Result<Graph> {
    let size = nodes / clusters.max(1);
    if size < 8 || edges > (nodes.saturating_mul(size) / 8).min(MAX_SIZE) || nodes > MAX_SIZE {
        return Err(bad_input!("a synthetic graph needs nodes ≥ 8 × clusters, and edges ≤ nodes² / (8 × clusters)"));
    }
    let mut rng = stream(0, "synthetic graph", &[nodes as u64, edges as u64, clusters as u64]);
    let is_dead_end = |node: usize, rng: &mut _| node % 2 == 1 && RngExt::random_bool(rng, 2.0 * DEAD_END_SHARE);
    let activity: Vec<f64> =
        (0..nodes).map(|node| if is_dead_end(node, &mut rng) { 0.0 } else { (0.8 * normal(&mut rng)).exp() }).collect();
    let (mut list, mut linked_from) = (Vec::<Edge>::with_capacity(edges), vec![usize::MAX; nodes]);
    for (source, count) in apportion(edges, &activity, 0, size / 2).into_iter().enumerate() {
        let end = list.len() + count;
        while list.len() < end {
            let anchor = if rng.random_bool(INSIDE_SHARE) { source } else { rng.random_range(0..nodes) };
            let start = (anchor / size).min(clusters - 1) * size;
            let length = if start + size * 2 > nodes || anchor / size >= clusters - 1 { nodes - start } else { size };
            let draw: f64 = rng.random();
            let target = start + (draw * draw * length as f64) as usize;
            if target != source && std::mem::replace(&mut linked_from[target], source) != source {
                list.push((source as u32, target as u32, 1.0));
            }
        }
    }
    Graph::build(Labels::numbered(nodes), &list, false)
}
