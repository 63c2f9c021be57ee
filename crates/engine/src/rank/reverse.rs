//! Single-target PPR: for each node `v`, the score `π_v[t]` that PPR from `v` gives the target `t`.
//!
//! With dead-end mass dropped, that is `x = β e_t + (1 − β) P x`. The same system with 1 in place of `e_t` gives the
//! mass `m` that each node's walk keeps. The restart rule then gives `x / m`, and the uniform rule adds `1 − m` times
//! the target's PageRank.

use super::{Bound, Ranking, Registry, Scores, Seeds};
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::solve::{DeadEnds, Settings};
use crate::support::cancel;

/// The score that PPR from `source` gives `target`, to within the tolerance.
pub fn score(graph: &Graph, source: u32, target: u32, settings: &Settings) -> Result<f64> {
    check_node(graph, target)?;
    Ok(forward(graph, source, settings)?[target as usize])
}

/// For each node, the score that PPR from it gives `target`. This is not PPR on the reversed graph, and the scores need
/// not sum to 1. The error bound holds for each score.
///
/// ```
/// use pprlab::{Graph, Settings};
/// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0), ("c", "a", 1.0)])?;
/// let ([a, c], settings) = ([graph.node("a")?, graph.node("c")?], Settings::default());
/// let to_a = pprlab::rank_to(&graph, a, &settings)?;
/// assert!((to_a.scores[c as usize] - pprlab::score(&graph, c, a, &settings)?).abs() < 1e-9);
/// # Ok::<(), pprlab::Error>(())
/// ```
pub fn rank_to(graph: &Graph, target: u32, settings: &Settings) -> Result<Ranking> {
    Ok(Ranking::new(scores_to(graph, target, settings)?, &Seeds::default()))
}

pub fn scores_to(graph: &Graph, target: u32, settings: &Settings) -> Result<Scores> {
    check_node(graph, target)?;
    settings.validate()?;
    let loses_mass = settings.dead_ends != DeadEnds::Drop && graph.nodes().any(|node| graph.is_dead_end(node));
    let tolerance = match (loses_mass, settings.dead_ends) {
        (false, _) => settings.tolerance,
        (true, DeadEnds::Restart) => settings.tolerance * settings.beta / 2.0,
        (true, _) => settings.tolerance / 3.0,
    };
    let sweeper = Sweeper { graph, beta: settings.beta, tolerance };
    let mut values = sweeper.solve(first_guess(graph, target, settings)?, |node| f64::from(node == target))?;
    if loses_mass {
        let all_or_none = graph.nodes().map(|node| if graph.is_dead_end(node) { settings.beta } else { 1.0 });
        let kept = sweeper.solve(all_or_none.collect(), |_| 1.0)?;
        if settings.dead_ends == DeadEnds::Restart {
            values.iter_mut().zip(kept).for_each(|(value, kept)| *value /= kept);
        } else {
            let tighter = Settings { tolerance, ..*settings };
            let from_anywhere =
                Registry::default().rank("pagerank", &[], graph, &Seeds::default(), &tighter)?[target as usize];
            values.iter_mut().zip(kept).for_each(|(value, kept)| *value += (1.0 - kept).max(0.0) * from_anywhere);
        }
    }
    Ok(Scores { error_bound: Some(Bound::Tolerance(settings.tolerance)), ..Scores::plain(values) })
}

fn check_node(graph: &Graph, node: u32) -> Result<()> {
    if (node as usize) < graph.node_count() { Ok(()) } else { Err(bad_input!("node {node} is not in the graph")) }
}

fn forward(graph: &Graph, source: u32, settings: &Settings) -> Result<Vec<f64>> {
    Registry::default().rank("ppr", &[], graph, &Seeds::from_indices(graph, &[(source, 1.0)])?, settings)
}

/// On an undirected graph `d_v π_v[t] = d_t π_t[v]`, so one forward solve is nearly the answer. Otherwise zeros.
fn first_guess(graph: &Graph, target: u32, settings: &Settings) -> Result<Vec<f64>> {
    if !graph.is_symmetric() || graph.is_dead_end(target) {
        return Ok(vec![0.0; graph.node_count()]);
    }
    let reflect = |(node, score): (u32, f64)| match graph.is_dead_end(node) {
        true => 0.0,
        false => (score / graph.out_weight(node) * graph.out_weight(target)).clamp(0.0, 1.0),
    };
    Ok(graph
        .nodes()
        .zip(forward(graph, target, &Settings { dead_ends: DeadEnds::Drop, ..*settings })?)
        .map(reflect)
        .collect())
}

/// Gauss–Seidel on `x = β b + (1 − β) P x`. A sweep shrinks the largest error by `1 − β` at least.
struct Sweeper<'a> {
    graph: &'a Graph,
    beta: f64,
    /// The error allowed in each single value.
    tolerance: f64,
}

impl Sweeper<'_> {
    /// Sweeps from the guess `values`, with `b = supply`. The guess and the solution must lie in `[0, 1]`.
    fn solve(&self, mut values: Vec<f64>, supply: impl Fn(u32) -> f64) -> Result<Vec<f64>> {
        let Self { graph, beta, tolerance } = *self;
        let mut error: f64 = 1.0;
        while error > tolerance {
            cancel::check()?;
            let mut change: f64 = 0.0;
            for node in graph.nodes() {
                let around: f64 = graph.out_edges(node).map(|(other, weight)| weight * values[other as usize]).sum();
                let onward = if graph.is_dead_end(node) { 0.0 } else { around / graph.out_weight(node) };
                let value = beta * supply(node) + (1.0 - beta) * onward;
                change = change.max((value - values[node as usize]).abs());
                values[node as usize] = value;
            }
            error = (1.0 - beta) * error.min(change / beta);
        }
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};

    use super::*;
    use crate::support::named::Named;
    use crate::testing::*;

    #[test]
    fn it_is_a_column_of_the_walks_from_all_nodes_under_every_rule() {
        for (case, &dead_ends, is_undirected) in iproduct!(0..4, DeadEnds::ALL, [false, true]) {
            let graph = random_graph(case, 30).filter_edges(|from, to| from % 7 != 3 && to != 3);
            let graph = if is_undirected { graph.undirected().unwrap() } else { graph };
            let (edges, settings) = (graph.edges().collect_vec(), Settings { dead_ends, ..Settings::default() });
            let from =
                |node: u32| naive_ppr(30, &edges, &Seeds::from_nodes([node]).unwrap().dense(30), 0.15, dead_ends);
            let walks = graph.nodes().map(from).collect_vec();
            for target in [0, 3, 10, 29] {
                let found = rank_to(&graph, target, &settings).unwrap().scores;
                let error = |(walk, found): (&Vec<f64>, f64)| (walk[target as usize] - found).abs();
                let worst = walks.iter().zip(found).map(error).fold(0.0, f64::max);
                assert!(worst <= 1e-10, "case {case}, {dead_ends:?}, to {target}: {worst}");
                assert!((score(&graph, 5, target, &settings).unwrap() - walks[5][target as usize]).abs() <= 1e-10);
            }
        }
    }
}
