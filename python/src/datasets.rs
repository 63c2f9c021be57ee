//! The known datasets.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::graph::Graph;
use crate::run::as_dict;
use crate::work;

#[pyclass(frozen, module = "pprlab._native")]
pub struct Datasets(pprlab::Datasets);

#[pymethods]
impl Datasets {
    #[new]
    fn new(data_dir: Option<PathBuf>, offline: bool) -> Self {
        Self(pprlab::Datasets::new(data_dir, offline))
    }

    #[staticmethod]
    fn names() -> Vec<(&'static str, &'static str)> {
        pprlab::Datasets::names().collect()
    }

    fn graph(&self, py: Python, name: &str, kind: Option<&str>) -> PyResult<Graph> {
        work::run(py, || self.0.graph(name, kind)).map(Graph::of)
    }

    fn ratings<'py>(&self, py: Python<'py>, name: &str, part: Option<&str>) -> PyResult<Bound<'py, PyDict>> {
        as_dict(py, work::run(py, || self.0.ratings(name, part))?)
    }

    fn groups(&self, py: Python, name: &str) -> PyResult<Vec<(String, Vec<String>)>> {
        work::run(py, || self.0.groups(name))
    }
}
