//! `f = β s + (1 − β) D^−½ W D^−½ f`
//!
//! The symmetric diffusion of Zhou, Bousquet, Lal, Weston and Schölkopf, "Learning with local and global consistency".
//! Since `D^−½ W D^−½ = D^−½ Pᵀ D^½`, it is the PPR from `D^½ s` divided by `√degree`, and takes one walk.
//!
//! Direction is ignored. A seed without edges keeps `β` times its weight.

use crate::error::Result;
use crate::graph::Graph;
use crate::rank::walker::Walker;
use crate::rank::{Context, Loops, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::solve::Walk;

pub const RANKER: Ranker = Ranker::new("zhou", "Zhou's diffusion over edges divided by the roots of both degrees", fit)
    .shown_as("Zhou")
    .drawn_in(SeriesColour::Vermilion);

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    if context.graph().is_symmetric() {
        let (walker, roots) = (context.walker(Loops::Plain)?, root_degrees(context.graph()));
        return Ok(Scorer::detailed(move |seeds| diffuse(walker, &roots, seeds)));
    }
    let graph = context.graph().undirected()?;
    let walk = Walk::new(&graph, context.settings(), context.candidates(), context.model.expected_solves)?;
    let roots = root_degrees(&graph);
    Ok(Scorer::detailed(move |seeds| diffuse(Walker::without_stored(&walk), &roots, seeds)))
}

fn root_degrees(graph: &Graph) -> Vec<f64> {
    graph.nodes().map(|node| graph.out_weight(node).sqrt()).collect()
}

fn diffuse(walker: Walker, roots: &[f64], seeds: &Seeds) -> Result<Scores> {
    let root = |node: u32| roots[node as usize];
    let (linked, isolated): (Vec<_>, Vec<_>) = seeds.weights().iter().partition(|&&(seed, _)| root(seed) > 0.0);
    let total: f64 = linked.iter().map(|&(seed, weight)| weight * root(seed)).sum();
    let restart: Vec<(u32, f64)> = linked.iter().map(|&(seed, weight)| (seed, weight * root(seed) / total)).collect();

    let mut scores =
        if restart.is_empty() { Scores::plain(vec![0.0; roots.len()]) } else { walker.ppr_of(&restart)? };
    for (score, &root) in scores.values.iter_mut().zip(roots) {
        *score = if root > 0.0 { *score * total / root } else { 0.0 };
    }
    for (seed, weight) in isolated {
        if let Some(score) = scores.values.get_mut(seed as usize) {
            *score = walker.walk.beta * weight;
        }
    }
    // The walk's bound does not carry over to the rescaled scores.
    Ok(Scores { error_bound: None, ..scores })
}
