//! `pprlab._native`. It works with node numbers and arrays; the Python package maps the caller's objects to those.

mod comparison;
mod datasets;
mod expansion;
mod functions;
mod graph;
mod ranking;
mod run;
mod sources;
mod top;
mod what_if;
mod work;

use std::ffi::OsString;
use std::process::ExitCode;

use functions::{Failure, Functions};
use pyo3::prelude::*;

/// Runs the command line and returns its exit code.
#[pyfunction]
fn run_cli(py: Python, arguments: Vec<OsString>, functions: Functions) -> PyResult<u8> {
    // A command has no exception to raise, so its panics are printed as usual.
    drop(std::panic::take_hook());
    let failure = Failure::default();
    let registry = functions.into_registry(&failure).map_err(work::exception)?;
    let code = py.detach(|| pprlab::run_cli(&registry, arguments));
    failure.print_traceback(py);
    Ok((0..=u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(1))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    // Silences panics, which `work::run` raises as exceptions. The hook affects only this module's Rust runtime.
    std::panic::set_hook(Box::new(|_| {}));
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Bug", module.py().get_type::<work::Bug>())?;
    module.add_class::<graph::Graph>()?;
    module.add_class::<ranking::Fitted>()?;
    module.add_class::<ranking::Ranking>()?;
    module.add_class::<expansion::Expander>()?;
    module.add_class::<expansion::Expansion>()?;
    module.add_class::<run::Outcome>()?;
    module.add_class::<datasets::Datasets>()?;
    module.add_function(wrap_pyfunction!(what_if::what_if, module)?)?;
    module.add_function(wrap_pyfunction!(graph::read, module)?)?;
    module.add_function(wrap_pyfunction!(graph::read_seeds, module)?)?;
    module.add_function(wrap_pyfunction!(graph::table_layout, module)?)?;
    module.add_function(wrap_pyfunction!(graph::id_warnings, module)?)?;
    module.add_function(wrap_pyfunction!(graph::check_output, module)?)?;
    module.add_function(wrap_pyfunction!(graph::write_file, module)?)?;
    module.add_function(wrap_pyfunction!(ranking::warning_of_slow_settings, module)?)?;
    module.add_function(wrap_pyfunction!(ranking::fit, module)?)?;
    module.add_function(wrap_pyfunction!(ranking::rankers, module)?)?;
    module.add_function(wrap_pyfunction!(comparison::compare, module)?)?;
    module.add_function(wrap_pyfunction!(sources::rank_to, module)?)?;
    module.add_function(wrap_pyfunction!(sources::score, module)?)?;
    module.add_function(wrap_pyfunction!(sources::paths, module)?)?;
    module.add_function(wrap_pyfunction!(top::top_many, module)?)?;
    module.add_function(wrap_pyfunction!(run::run_spec, module)?)?;
    module.add_function(wrap_pyfunction!(work::set_threads, module)?)?;
    module.add_function(wrap_pyfunction!(run_cli, module)?)
}
