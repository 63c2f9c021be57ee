//! A movie's nearest neighbours, by similarity: on a graph with users, nearly all movies share a rater.

use itertools::Itertools;
use pprlab_engine::metrics::order_with_ties;

use crate::MovieGraph;

/// The `count` movies whose closed neighbourhoods have the largest cosine similarity with that of `movie`. No walk is
/// involved, so the choice favours no ranker. The `seeds`, and movies with nothing in common, are left out.
pub fn nearest(movies: &MovieGraph, movie: u32, count: usize, seeds: &[u32]) -> Vec<u32> {
    let around = |node: u32| movies.graph.targets(node).iter().copied().chain([node]);
    let mut shared = vec![0.0; movies.graph.node_count()];
    around(movie).flat_map(around).for_each(|other| shared[other as usize] += 1.0);
    let likeness = |other: u32| match !seeds.contains(&other) {
        true => shared[other as usize] / (around(other).count() as f64).sqrt(),
        false => 0.0,
    };
    let likenesses = (0..movies.items.len() as u32).map(likeness).collect_vec();
    let order = order_with_ties(&likenesses, count, |a, b| a.cmp(&b));
    order.into_iter().map(|(other, _)| other).filter(|&other| likenesses[other as usize] > 0.0).collect()
}
