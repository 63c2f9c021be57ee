//! The background: the distribution of a walk that restarts anywhere, against which each seed's walk is measured.
//!
//! It is the PPR whose restarts land on each node in proportion to its out-weight. On an undirected graph this is the
//! node's share of the degree. On a directed one it also reflects what lies upstream, which the in-degree does not.

use crate::error::Result;
use crate::graph::Graph;
use crate::solve::{Restart, Walk, normalise};

/// The background of the first `candidates` nodes. Every value is positive.
pub fn of(graph: &Graph, is_directed: bool, walk: &Walk, candidates: usize) -> Result<Vec<f64>> {
    // Divide by the largest first, since the sum of all weights may overflow.
    let mut shares: Vec<f64> = graph.nodes().map(|node| graph.out_weight(node)).collect();
    let largest = shares.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    shares.iter_mut().for_each(|share| *share /= largest);
    normalise(&mut shares);
    if is_directed {
        shares = walk.ppr(Restart::Dense(&shares))?;
    }
    shares.truncate(candidates);
    // A node without edges counts as the rarest of the others.
    let rarest = shares.iter().copied().filter(|&share| share > 1e-200).fold(1.0, f64::min);
    shares.iter_mut().for_each(|share| *share = share.max(rarest));
    Ok(shares)
}
