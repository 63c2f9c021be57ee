//! Running a spec, and what a run returns.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pprlab::{Column, Run};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::functions::{Failure, Functions};
use crate::work;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    path: PathBuf,
    text: Option<String>,
    set: Vec<String>,
    out: PathBuf,
    data_dir: Option<PathBuf>,
    offline: bool,
    fresh: bool,
    memory: Option<u64>,
    check: bool,
    functions: Functions,
    tables: Vec<GivenTable>,
}

/// A table that stands in for the file at `path`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct GivenTable {
    path: PathBuf,
    name: String,
    columns: Vec<(String, GivenColumn)>,
}

/// An array of 64-bit numbers, or a list of strings.
struct GivenColumn(Column);

impl FromPyObject<'_, '_> for GivenColumn {
    type Error = PyErr;

    fn extract(values: Borrowed<PyAny>) -> PyResult<Self> {
        Ok(Self(match (values.cast::<PyArray1<i64>>(), values.cast::<PyArray1<f64>>()) {
            (Ok(whole), _) => Column::Whole(whole.to_vec()?),
            (_, Ok(real)) => Column::Real(real.to_vec()?),
            _ => Column::Text(values.extract()?),
        }))
    }
}

#[pyfunction]
pub fn run_spec(py: Python, request: Request) -> PyResult<Outcome> {
    let failure = Failure::default();
    let outcome = work::run(py, || {
        let registry = request.functions.into_registry(&failure)?;
        let mut run = match &request.text {
            Some(text) => Run::of_text(&request.path, text),
            None => Run::of_file(&request.path)?,
        };
        run.set = request.set;
        run.out = request.out;
        run.data_dir = request.data_dir.or(run.data_dir);
        run.offline = request.offline;
        run.fresh = request.fresh;
        run.check = request.check;
        run.memory = request.memory.unwrap_or(run.memory);
        for GivenTable { path, name, columns } in request.tables {
            run.add_table(path, &name, columns.into_iter().map(|(heading, column)| (heading, column.0)).collect())?;
        }
        run.start(&registry)
    });
    outcome.map(Outcome).map_err(|error| failure.cause_of(py, error))
}

#[pyclass(frozen, module = "pprlab._native")]
pub struct Outcome(pub pprlab::Outcome);

#[pymethods]
impl Outcome {
    fn folder(&self) -> PathBuf {
        self.0.folder.clone()
    }

    fn title(&self) -> &str {
        self.0.title()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
    }

    fn text(&self, py: Python) -> PyResult<String> {
        work::run(py, || self.0.text())
    }

    fn table_names(&self) -> Vec<&str> {
        self.0.table_names().collect()
    }

    fn figure_names(&self) -> Vec<&str> {
        self.0.figure_names().collect()
    }

    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
        as_dict(py, work::run(py, || self.0.table(name))?)
    }

    fn figure<'py>(&self, py: Python<'py>, name: &str, format: &str) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &work::run(py, || self.0.figure(name, format))?))
    }
}

/// Numbers become arrays, and text a list.
pub fn as_dict(py: Python, columns: Vec<(String, Column)>) -> PyResult<Bound<PyDict>> {
    let table = PyDict::new(py);
    for (heading, column) in columns {
        let values = match column {
            Column::Whole(numbers) => numbers.into_pyarray(py).into_any(),
            Column::Real(numbers) => numbers.into_pyarray(py).into_any(),
            Column::Text(texts) => texts.into_bound_py_any(py)?,
        };
        table.set_item(heading, values)?;
    }
    Ok(table)
}
