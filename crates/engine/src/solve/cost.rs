//! Estimates of time and memory, and the choice of solver.
//!
//! The rates are round figures for one core of a recent x86 processor. They are constants, not measurements, so
//! that a spec picks the same solver on every machine.

use super::dense::independent_set;
use super::sweeps::{HUGE, LARGE};
use super::{Method, PANEL, Settings};
use crate::error::Result;
use crate::graph::Graph;

pub const DENSE_FLOPS: f64 = 25e9;
const SCATTERS_PER_SECOND: f64 = 0.7e9;
/// Edges times vectors per second, for a full panel and for a single vector.
const PANEL_RATE: f64 = 5e9;
const LONE_RATE: f64 = 1e9;
/// Up to this many nodes a dense solve costs next to nothing, and is exact to rounding.
const TINY_GRAPH: usize = 128;

#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub cpu_seconds: f64,
    pub bytes: f64,
}

pub struct Plan {
    /// The nodes that the dense solver eliminates, or `None` if the sparse solver is chosen.
    pub eliminated: Option<Vec<bool>>,
    pub estimate: Estimate,
}

/// Whether a greedy matching reaches `count` edges. If so, the dense solver's core has at least `count` nodes.
fn has_disjoint_edges(graph: &Graph, count: usize) -> bool {
    let mut used = vec![false; graph.node_count()];
    let mut take = |a: u32, b: u32| {
        let is_free = a != b && !used[a as usize] && !used[b as usize];
        used[a as usize] |= is_free;
        used[b as usize] |= is_free;
        is_free
    };
    graph.nodes().filter(|&a| graph.targets(a).iter().any(|&b| take(a, b))).nth(count - 1).is_some()
}

/// The estimated number of passes over the edges that an iterative solver needs.
pub fn passes(graph: &Graph, settings: &Settings) -> f64 {
    let per_e_fold = if graph.is_symmetric() { 0.25 / settings.beta.sqrt() } else { 0.25 / settings.beta };
    per_e_fold * -settings.tolerance.ln()
}

/// Chooses the solver for `solves` vectors. A factorisation may take a third of the memory budget, since RPR
/// needs two of them and a cache of vectors.
pub fn plan(graph: &Graph, settings: &Settings, solves: usize) -> Result<Plan> {
    let (nodes, edges) = (graph.node_count() as f64, graph.edge_count() as f64);
    let pass = solves as f64 * (edges + 4.0 * nodes) / if solves < 4 { LONE_RATE } else { PANEL_RATE };
    let shared_bytes = 12.0 * edges + nodes * (48.0 + 48.0 * solves.min(PANEL) as f64);
    let estimate = Estimate { cpu_seconds: pass * passes(graph, settings), bytes: shared_bytes };
    let sparse = Plan { eliminated: None, estimate };
    let tiny = graph.node_count() <= TINY_GRAPH;
    if settings.solver == Method::Sparse || (settings.solver == Method::Auto && solves < PANEL && !tiny) {
        return Ok(sparse);
    }

    let largest_core = (settings.memory as f64 / 24.0).sqrt().min((sparse.estimate.cpu_seconds * DENSE_FLOPS).cbrt());
    if settings.solver == Method::Auto && !tiny && has_disjoint_edges(graph, largest_core as usize + 1) {
        return Ok(sparse);
    }

    let eliminated = independent_set(graph);
    let core = eliminated.iter().filter(|&&flag| !flag).count() as f64;
    let degrees = graph.nodes().filter(|&node| eliminated[node as usize]).map(|node| graph.targets(node).len() as f64);
    let (flops, copies) = if graph.is_symmetric() { (core.powi(3), 1.3) } else { (2.0 * core.powi(3), 2.0) };
    let set_up = flops / DENSE_FLOPS + degrees.map(|degree| degree * degree / 2.0).sum::<f64>() / SCATTERS_PER_SECOND;
    let inverse_bytes = 8.0 * copies * core * core;
    let estimate = Estimate {
        cpu_seconds: set_up + 2.0 * pass + solves as f64 * core * (edges / nodes) / PANEL_RATE,
        bytes: shared_bytes + inverse_bytes,
    };
    let fits = 3.0 * inverse_bytes <= settings.memory as f64;
    if settings.solver == Method::Dense {
        settings.check_memory("the dense solver", 3.0 * inverse_bytes)?;
    }
    let wanted = settings.solver == Method::Dense || tiny || estimate.cpu_seconds < sparse.estimate.cpu_seconds;
    Ok(if wanted && fits { Plan { eliminated: Some(eliminated), estimate } } else { sparse })
}

/// Whether [`Sweeps`](super::sweeps::Sweeps) beat the other solvers. They need no set-up, so on a small directed graph
/// they win for a few vectors. On an undirected graph they beat conjugate gradients where degrees are low and the
/// vectors outgrow the cache.
pub fn sweeping_pays(graph: &Graph, settings: &Settings, solves: usize) -> Result<bool> {
    const SHORT_ROW: usize = 32;
    let nodes = graph.node_count();
    let is_large_and_sparse = nodes > LARGE && graph.edge_count() < SHORT_ROW * nodes;
    let pays = match graph.is_symmetric() {
        true => is_large_and_sparse || nodes > HUGE,
        false => solves < PANEL || nodes > LARGE,
    };
    Ok(pays && plan(graph, settings, solves)?.eliminated.is_none())
}
