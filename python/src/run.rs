//! Running a spec, perhaps with rankers, noise models and measures written in Python.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use numpy::{IntoPyArray, PyReadonlyArray1, ToPyArray};
use pprlab::{Column, Error, Registry, Run, Scorer};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::graph::Graph;
use crate::work;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct OwnRanker {
    name: String,
    params: Vec<(String, f64)>,
    /// Takes a graph, beta and the parameters' values, and returns a function from seeds to scores.
    fit: Py<PyAny>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct OwnNoise {
    name: String,
    /// Takes a graph, the members, a count and a seed for random numbers, and returns nodes.
    draw: Py<PyAny>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct OwnMeasure {
    name: String,
    lower_is_better: bool,
    /// Takes a graph, a list of nodes and the wanted ones, and returns a number or `None`.
    judge: Py<PyAny>,
}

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
    rankers: Vec<OwnRanker>,
    noises: Vec<OwnNoise>,
    measures: Vec<OwnMeasure>,
}

/// The first exception of a Python function. It is raised again, with its traceback, once the run has unwound.
#[derive(Clone, Default)]
struct Failure(Arc<OnceLock<PyErr>>);

impl Failure {
    fn call<T>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> pprlab::Result<T> {
        let failed = || Error::Run("a Python function raised an exception".into());
        if self.0.get().is_some() {
            return Err(failed());
        }
        work::mark_as_worker();
        Python::attach(call).map_err(|exception| {
            _ = self.0.set(exception);
            failed()
        })
    }
}

fn register(registry: Registry, ranker: OwnRanker, failure: Failure) -> pprlab::Result<Registry> {
    let OwnRanker { name, params, fit } = ranker;
    let names: Vec<String> = params.iter().map(|(name, _)| name.clone()).collect();
    let defaults: Vec<(&str, f64)> = params.iter().map(|(name, default)| (name.as_str(), *default)).collect();
    registry.with_closure(&name, &defaults, move |context, params| {
        let values = names.iter().map(|name| params.get(name)).collect::<pprlab::Result<Vec<f64>>>()?;
        let graph = Graph(context.graph().clone());
        let score = failure.call(|py| fit.call1(py, (graph, context.settings().beta, values)))?;
        let failure = failure.clone();
        Ok(Scorer::new(move |seeds| {
            failure.call(|py| {
                let scores = score.bind(py).call1((seeds.weights().to_vec(),))?;
                Ok(scores.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
            })
        }))
    })
}

fn register_noise(registry: Registry, OwnNoise { name, draw }: OwnNoise, failure: Failure) -> pprlab::Result<Registry> {
    registry.with_noise(&name, move |graph, members, count, rng_seed| {
        failure.call(|py| draw.bind(py).call1((Graph(graph.clone()), members.to_vec(), count, rng_seed))?.extract())
    })
}

fn register_measure(registry: Registry, measure: OwnMeasure, failure: Failure) -> pprlab::Result<Registry> {
    let OwnMeasure { name, lower_is_better, judge } = measure;
    registry.with_measure(&name, lower_is_better, move |graph, ranking, wanted| {
        failure
            .call(|py| judge.bind(py).call1((Graph(graph.clone()), ranking.to_pyarray(py), wanted.to_vec()))?.extract())
    })
}

#[pyfunction]
pub fn run_spec(py: Python, request: Request) -> PyResult<Outcome> {
    let failure = Failure::default();
    let outcome = work::run(py, || {
        let add = |registry, ranker| register(registry, ranker, failure.clone());
        let registry = request.rankers.into_iter().try_fold(Registry::default(), add)?;
        let add = |registry, noise| register_noise(registry, noise, failure.clone());
        let registry = request.noises.into_iter().try_fold(registry, add)?;
        let add = |registry, measure| register_measure(registry, measure, failure.clone());
        let registry = request.measures.into_iter().try_fold(registry, add)?;
        let mut run = match &request.text {
            Some(text) => Run::of_text(&request.path, text),
            None => Run::of_file(&request.path)?,
        };
        run.set = request.set;
        run.out = request.out;
        run.data_dir = request.data_dir.or(run.data_dir);
        run.offline = request.offline;
        run.fresh = request.fresh;
        run.memory = request.memory.unwrap_or(run.memory);
        run.start(&registry)
    });
    // After Ctrl-C a ranker fails too, but only because its own calls were stopped.
    let cause = |error: PyErr| match failure.0.get() {
        Some(exception) if error.is_instance_of::<PyRuntimeError>(py) => exception.clone_ref(py),
        _ => error,
    };
    outcome.map(Outcome).map_err(cause)
}

#[pyclass(frozen, module = "pprlab._native")]
pub struct Outcome(pprlab::Outcome);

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
