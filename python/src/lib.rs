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
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        comparison::compare,
        datasets::Datasets,
        expansion::{Expander, Expansion},
        graph::{Graph, check_output, id_warnings, read, read_seeds, table_layout, write_file},
        ranking::{Fitted, Ranking, fit, rankers, warning_of_slow_settings},
        run::{Outcome, run_spec},
        run_cli,
        sources::{paths, rank_to, score},
        top::top_many,
        what_if::what_if,
        work::{Bug, set_threads},
    };

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        // Silences panics, which `work::run` raises as exceptions. The hook affects only this module's Rust runtime.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
