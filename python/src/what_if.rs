//! UPPR for many seed sets under many sets of uncertain edges.

use numpy::{PyArray3, PyArrayMethods};
use pprlab::{Seeds, Uppr};
use pyo3::prelude::*;

use crate::graph::Graph;
use crate::ranking::{MaybeEdge, Query, Request, choice, uncertain_edges};
use crate::work;

/// Fills `scores`, which is seed sets × scenarios × nodes.
#[pyfunction]
pub fn what_if(
    graph: &Graph,
    request: Request,
    partitions: usize,
    queries: Vec<Query>,
    scenarios: Vec<Vec<MaybeEdge>>,
    scores: &Bound<PyArray3<f64>>,
) -> PyResult<()> {
    let queries: Vec<_> = queries.iter().map(Query::pairs).collect();
    let mut writable = scores.try_readwrite()?;
    let mut rows = writable.as_slice_mut()?.chunks_exact_mut(graph.0.node_count());
    work::run_shown(scores.py(), "ranking", || {
        let semantics = choice("semantics", &request.semantics)?;
        let scenarios = scenarios.iter().map(|edges| uncertain_edges(edges)).collect::<pprlab::Result<Vec<_>>>()?;
        let uppr = Uppr::new(&graph.0, partitions, &request.settings(graph)?)?;
        for weights in &queries {
            let for_seeds = uppr.for_seeds(&Seeds::from_indices(&graph.0, weights)?)?;
            for (edges, row) in scenarios.iter().zip(&mut rows) {
                row.copy_from_slice(&for_seeds.scores(edges, semantics)?);
            }
        }
        Ok(())
    })
}
