//! Rankers, noise models and measures written in Python, added to a registry.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use numpy::{PyReadonlyArray1, ToPyArray};
use pprlab::{Error, Registry, Scorer, SpecFunction};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::graph::Graph;
use crate::work;

#[derive(FromPyObject)]
enum Function {
    #[pyo3(from_item_all)]
    Ranker {
        name: String,
        params: Vec<(String, f64)>,
        /// Takes a graph, beta, the values of `params` and any others. Returns a function from (seeds, user) to scores.
        fit: Py<PyAny>,
    },
    #[pyo3(from_item_all)]
    Noise {
        name: String,
        /// Takes a graph, the members, a count and a seed for random numbers, and returns nodes.
        draw: Py<PyAny>,
    },
    #[pyo3(from_item_all)]
    Measure {
        name: String,
        lower_is_better: bool,
        /// Takes a graph, a list of nodes and the wanted ones, and returns a number or `None`.
        judge: Py<PyAny>,
    },
}

/// All the Python that a run may call.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Functions {
    /// The functions that the caller passed as objects.
    given: Vec<Function>,
    /// Takes a [`Wanted`] function, runs its file, and returns a [`Function`] and the defaults of its parameters.
    load: Py<PyAny>,
}

#[derive(IntoPyObject)]
struct Wanted<'a> {
    key: &'a str,
    name: &'a str,
    path: &'a Path,
    source: &'a [u8],
    function: &'a str,
    fixed: Vec<String>,
    tuned: Vec<String>,
}

/// The first exception of a Python function. It is raised again, with its traceback, once the run has unwound.
#[derive(Clone, Default)]
pub struct Failure(Arc<OnceLock<PyErr>>);

impl Failure {
    fn call<T>(&self, name: &str, call: impl FnOnce(Python) -> PyResult<T>) -> pprlab::Result<T> {
        let failed = || Error::Run(format!("the Python function {name} failed"));
        if self.0.get().is_some() {
            return Err(failed());
        }
        work::mark_as_worker();
        Python::attach(call).map_err(|exception| {
            _ = self.0.set(exception);
            failed()
        })
    }

    /// The exception that ended a run, which the run reported as `error`.
    pub fn cause_of(&self, py: Python, error: PyErr) -> PyErr {
        // After Ctrl-C a ranker fails too, but only because its own calls were stopped.
        match self.0.get() {
            Some(exception) if error.is_instance_of::<PyRuntimeError>(py) => exception.clone_ref(py),
            _ => error,
        }
    }

    pub fn print_traceback(&self, py: Python) {
        self.0.get().into_iter().for_each(|exception| exception.display(py));
    }
}

impl Function {
    fn add_to(self, registry: Registry, failure: Failure) -> pprlab::Result<Registry> {
        match self {
            Self::Ranker { name, params, fit } => with_ranker(registry, name, params, fit, failure),
            Self::Noise { name, draw } => registry.with_noise(&name.clone(), move |graph, members, count, rng_seed| {
                let arguments = (Graph::of(graph.clone()), members.to_vec(), count, rng_seed);
                failure.call(&name, |py| draw.bind(py).call1(arguments)?.extract())
            }),
            Self::Measure { name, lower_is_better, judge } => {
                registry.with_measure(&name.clone(), lower_is_better, move |graph, ranking, wanted| {
                    let graph = Graph::of(graph.clone());
                    failure.call(&name, |py| {
                        judge.bind(py).call1((graph, ranking.to_pyarray(py), wanted.to_vec()))?.extract()
                    })
                })
            }
        }
    }
}

fn with_ranker(
    registry: Registry,
    name: String,
    params: Vec<(String, f64)>,
    fit: Py<PyAny>,
    failure: Failure,
) -> pprlab::Result<Registry> {
    let names: Vec<String> = params.iter().map(|(name, _)| name.clone()).collect();
    let defaults: Vec<(&str, f64)> = params.iter().map(|(name, default)| (name.as_str(), *default)).collect();
    registry.with_closure(&name.clone(), &defaults, move |context, params| {
        let values = names.iter().map(|name| params.get(name)).collect::<pprlab::Result<Vec<f64>>>()?;
        let graph = Graph(context.graph().clone(), Some(context.problem()));
        let arguments = (graph, context.settings().beta, values, params.others().to_vec());
        let score = failure.call(&name, |py| fit.call1(py, arguments))?;
        let (name, failure) = (name.clone(), failure.clone());
        Ok(Scorer::new(move |seeds| {
            failure.call(&name, |py| {
                let scores = score.bind(py).call1((seeds.weights().to_vec(), seeds.user()))?;
                Ok(scores.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
            })
        }))
    })
}

impl Functions {
    pub fn into_registry(self, failure: &Failure) -> pprlab::Result<Registry> {
        let add = |registry, function: Function| function.add_to(registry, failure.clone());
        let registry = self.given.into_iter().try_fold(Registry::default(), add)?;
        let failure = failure.clone();
        Ok(registry
            .with_loader(move |registry, function| load(&self.load, function)?.add_to(registry, failure.clone())))
    }
}

/// A file that cannot be run, or a function that does not fit the spec, is bad input.
fn load(load: &Py<PyAny>, function: &mut SpecFunction) -> pprlab::Result<Function> {
    let SpecFunction { key, name, path, source, function: own_name, fixed, tuned, .. } = &*function;
    let wanted = Wanted { key, name, path, source, function: own_name, fixed: fixed.clone(), tuned: tuned.clone() };
    work::mark_as_worker();
    let (loaded, defaults) = Python::attach(|py| {
        let answer = load.bind(py).call1((wanted,)).and_then(|answer| answer.extract());
        answer.map_err(|exception| Error::Input(exception.value(py).to_string()))
    })?;
    function.defaults = defaults;
    Ok(loaded)
}
