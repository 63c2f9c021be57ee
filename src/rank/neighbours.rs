//! What the item-to-item rankers share: a seed's score for each candidate is a sum over their common neighbours.

use hashbrown::HashMap;

use super::{Context, Param, Scorer};
use crate::graph::Graph;
use crate::metrics::TIE;
use crate::support::{cancel, parallel};

pub const NEIGHBOURS: Param = Param::whole("neighbours", 100, 1, 1_000_000_000).tuned(20.0, 1000.0);

/// For each candidate `j`, `Σᵤ first[item, u] · scale(u) · second[u, j]`.
pub fn two_hops(first: &Graph, second: &Graph, item: u32, candidates: usize, scale: impl Fn(u32) -> f64) -> Vec<f64> {
    let mut sums = vec![0.0; candidates];
    for (middle, weight) in first.out_edges(item) {
        let factor = weight * scale(middle);
        let onward = second.out_edges(middle).take_while(|edge| (edge.0 as usize) < candidates);
        onward.for_each(|(target, weight)| sums[target as usize] += factor * weight);
    }
    sums
}

/// The `count` most similar other items, and any tied with the last, so that ids never decide.
fn nearest(item: u32, similarities: Vec<f64>, count: usize) -> Vec<(u32, f64)> {
    let mut row: Vec<(u32, f64)> =
        (0..).zip(similarities).filter(|&(other, value)| other != item && value > 0.0).collect();
    if row.len() > count {
        let last = row.select_nth_unstable_by(count - 1, |a, b| b.1.total_cmp(&a.1)).1.1;
        row.retain(|entry| entry.1 >= last * (1.0 - TIE));
    }
    row
}

/// Scores `j` by `Σᵢ sᵢ · similarities(i)[j]` over the seeds that have `j` among their nearest.
pub fn scorer<'a>(
    context: &'a Context,
    count: usize,
    similarities: impl Fn(u32) -> Vec<f64> + Send + Sync + 'a,
) -> Scorer<'a> {
    let row = move |item: u32| nearest(item, similarities(item), count);
    let rows = parallel::map(context.pool.iter(), |&item| (item, row(item)));
    let rows: HashMap<u32, Vec<(u32, f64)>> = rows.into_iter().collect();
    Scorer::new(move |seeds| {
        let mut scores = vec![0.0; context.candidates()];
        for &(item, weight) in seeds.weights() {
            cancel::check()?;
            let unforeseen = if rows.contains_key(&item) { Vec::new() } else { row(item) };
            rows.get(&item)
                .unwrap_or(&unforeseen)
                .iter()
                .for_each(|&(other, value)| scores[other as usize] += weight * value);
        }
        Ok(scores)
    })
}
