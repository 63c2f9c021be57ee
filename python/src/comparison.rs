//! Comparing rankers on the caller's seeds.

use pprlab::{CompareOptions, Comparison, Registry, Seeds};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::graph::Graph;
use crate::ranking::{Query, Request, choice};
use crate::run::as_dict;
use crate::work;

/// If `algorithms` is `None`, the library's default applies.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    algorithms: Option<Vec<String>>,
    trials: usize,
    directions: Vec<String>,
}

#[derive(IntoPyObject)]
pub struct Found<'py> {
    table: Bound<'py, PyDict>,
    best: String,
    conclusion: String,
    text: String,
}

#[pyfunction]
pub fn compare<'py>(
    py: Python<'py>,
    graph: &Graph,
    request: Request,
    query: Query,
    contest: Options,
) -> PyResult<Found<'py>> {
    let seeds = query.pairs();
    let (found, text) = work::run(py, || {
        let mut options = CompareOptions::default();
        options.algorithms = contest.algorithms.unwrap_or(options.algorithms);
        options.trials = contest.trials;
        options.directions =
            contest.directions.iter().map(|name| choice("direction", name)).collect::<pprlab::Result<_>>()?;
        let seeds = Seeds::from_indices(&graph.0, &seeds)?;
        let found = Comparison::of(&Registry::default(), &request.problem(graph)?, &seeds, &options)?;
        found.text().map(|text| (found, text))
    })?;
    Ok(Found { table: as_dict(py, found.table())?, best: found.best().into(), conclusion: found.conclusion(), text })
}
