//! `g = (1 − β) Pᵀ g + β s'`, with `s'ᵢ ∝ sᵢ pᵢ` and `p` the global PageRank
//!
//! PPR with global seed ranking (Section III-A of the robust PPR paper).

use crate::error::Result;
use crate::rank::{Context, Loops, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};

pub const RANKER: Ranker = Ranker::new("ppr-g", "PPR with each seed weighted by its PageRank", fit)
    .for_any_subset()
    .walking(Loops::Plain, |seeds, scores| by_pagerank(seeds, scores.support.as_deref().unwrap_or_default()))
    .shown_as("PPR-G")
    .drawn_in(SeriesColour::Blue);

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let walker = context.walker(Loops::Plain)?;
    let pagerank = walker.walk.pagerank()?.scores;
    Ok(Scorer::detailed(move |seeds| {
        let support: Vec<f64> = seeds.nodes().map(|node| pagerank[node as usize]).collect();
        let scores = walker.ppr(&Seeds::from_weights(by_pagerank(seeds, &support))?)?;
        // No error bound holds: the weights are solved too, and a small PageRank has a large relative error.
        Ok(Scores { support: Some(support), error_bound: None, ..scores })
    }))
}

/// Multiplies each seed's weight by its PageRank. `pageranks` is in seed order.
fn by_pagerank(seeds: &Seeds, pageranks: &[f64]) -> Vec<(u32, f64)> {
    // An approximate walk can give a negative PageRank, which is not a valid weight.
    let weighted = |(&(node, weight), pagerank): (&(u32, f64), &f64)| (node, weight * pagerank.max(f64::MIN_POSITIVE));
    seeds.weights().iter().zip(pageranks).map(weighted).collect()
}
