//! Where a score comes from: PPR from the target's end, and the paths from the seeds.

use pprlab::{Orientation, Seeds};
use pyo3::prelude::*;

use crate::graph::Graph;
use crate::ranking::{Query, Ranking, Request};
use crate::work;

#[derive(IntoPyObject)]
pub struct Route {
    nodes: Vec<u32>,
    share: f64,
}

pub fn routes(of_nodes: Vec<Vec<pprlab::Route>>) -> Vec<Vec<Route>> {
    let convert = |route: pprlab::Route| Route { nodes: route.nodes, share: route.share };
    of_nodes.into_iter().map(|routes| routes.into_iter().map(convert).collect()).collect()
}

fn walked(graph: &Graph, request: &Request) -> pprlab::Result<pprlab::Graph> {
    graph.0.oriented(request.direction_or(Orientation::Forward)?)
}

#[pyfunction]
pub fn rank_to(py: Python, graph: &Graph, request: Request, target: u32) -> PyResult<Ranking> {
    let found = work::run_shown(py, "ranking", || {
        pprlab::rank_to(&walked(graph, &request)?, target, &request.settings(graph)?)
    })?;
    Ok(Ranking::of_parts(py, None, found))
}

#[pyfunction]
pub fn score(py: Python, graph: &Graph, request: Request, source: u32, target: u32) -> PyResult<f64> {
    work::run_shown(py, "ranking", || {
        pprlab::score(&walked(graph, &request)?, source, target, &request.settings(graph)?)
    })
}

#[pyfunction]
pub fn paths(
    py: Python,
    graph: &Graph,
    request: Request,
    query: Query,
    node: u32,
    count: usize,
) -> PyResult<Vec<Route>> {
    let seeds = query.pairs();
    let find = || {
        let seeds = Seeds::from_indices(&graph.0, &seeds)?;
        pprlab::paths(&walked(graph, &request)?, &seeds, &[node], count, &request.settings(graph)?)
    };
    Ok(routes(work::run_shown(py, "ranking", find)?).swap_remove(0))
}
