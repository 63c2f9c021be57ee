//! Running the library's work without the GIL, stopping it on Ctrl-C, and turning its failures into exceptions.

use std::any::Any;
use std::cell::Cell;
use std::io::{IsTerminal, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use pprlab::{Error, Workers};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(pprlab._native, Bug, PyRuntimeError, "A fault in pprlab itself.");

static THREADS: AtomicUsize = AtomicUsize::new(0);

/// Each Python thread has workers of its own, so that stopping one call stops no other.
struct ThreadWorkers {
    workers: Option<Workers>,
    threads: usize,
    process: u32,
}

impl Drop for ThreadWorkers {
    fn drop(&mut self) {
        // After a fork the threads are gone, and may have taken their locks with them.
        if self.process != std::process::id() {
            std::mem::forget(self.workers.take());
        }
    }
}

thread_local! {
    static IDLE: Cell<Option<ThreadWorkers>> = const { Cell::new(None) };
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Marks a worker that is about to call Python. All workers may be doing so, so calls back into pprlab get one thread.
/// It must be a separate thread: this one would steal work while waiting, and re-enter the same Python ranker.
pub fn mark_as_worker() {
    IS_WORKER.set(true);
}

/// 0 means one thread per core.
#[pyfunction]
pub fn set_threads(threads: usize) {
    THREADS.store(threads, Ordering::Relaxed);
}

fn on_own_workers<T>(work: impl FnOnce(&mut Workers) -> pprlab::Result<T>) -> pprlab::Result<T> {
    let threads = if IS_WORKER.get() { 1 } else { THREADS.load(Ordering::Relaxed) };
    let process = std::process::id();
    let idle = IDLE.take().filter(|team| team.threads == threads && team.process == process);
    let mut workers = match idle.and_then(|mut team| team.workers.take()) {
        Some(workers) => workers,
        None => Workers::new(threads)?,
    };
    let outcome = work(&mut workers);
    IDLE.set(Some(ThreadWorkers { workers: Some(workers), threads, process }));
    outcome
}

pub fn run<T: Send>(py: Python, work: impl FnOnce() -> pprlab::Result<T> + Send) -> PyResult<T> {
    run_watched(py, work, || Ok(()))
}

/// Like [`run`], but on a terminal, long work shows what it is `doing` and for how long.
pub fn run_shown<T: Send>(py: Python, doing: &str, work: impl FnOnce() -> pprlab::Result<T> + Send) -> PyResult<T> {
    const QUIET_SECONDS: u64 = 1;
    let (start, mut shown_seconds, mut width) = (Instant::now(), QUIET_SECONDS, 0);
    let show = || {
        let seconds = start.elapsed().as_secs();
        if seconds > shown_seconds && !IS_WORKER.get() && std::io::stderr().is_terminal() {
            let line = format!("pprlab is {doing}, {seconds} s");
            (shown_seconds, width) = (seconds, line.len());
            _ = write!(std::io::stderr(), "\r{line}");
        }
        Ok(())
    };
    let outcome = run_watched(py, work, show);
    if width > 0 {
        _ = write!(std::io::stderr(), "\r{:width$}\r", "");
    }
    outcome
}

/// The calling thread runs `watch` many times a second, and an exception from it stops the work.
pub fn run_watched<T: Send>(
    py: Python,
    work: impl FnOnce() -> pprlab::Result<T> + Send,
    mut watch: impl FnMut() -> PyResult<()> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let mut interruption = None;
        let should_stop = || {
            interruption = Python::try_attach(|py| py.check_signals().err()).flatten().or_else(|| watch().err());
            interruption.is_some()
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| on_own_workers(|workers| workers.run(work, should_stop))));
        match interruption {
            Some(exception) => Err(exception),
            None => outcome.map_err(bug)?.map_err(exception),
        }
    })
}

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Input(text) | Error::MissingData(text) | Error::OverBudget(text) => PyValueError::new_err(text),
        other => PyRuntimeError::new_err(other.to_string()),
    }
}

fn bug(panic: Box<dyn Any + Send>) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    Bug::new_err(format!("a bug in pprlab stopped this call: {}", text.unwrap_or("no reason was given")))
}
