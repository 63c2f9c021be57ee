//! Stopping long work.
//!
//! The stop flag belongs to the worker threads, and is not an argument. So one query of a shared ranker can be stopped
//! while others go on, and the innermost loop can poll without every function passing a token down.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::error::{Error, Result};

const ASK_EVERY: Duration = Duration::from_millis(25);
/// Dense inverses and deeply nested files recurse, and a waiting worker takes on further jobs.
const STACK_BYTES: usize = 16 << 20;

thread_local! {
    static STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Whether the work is cancelled. A loop that then ends early must call [`check`], so that its result is never used.
pub fn is_requested() -> bool {
    STOP.with(|stop| stop.get().is_some_and(|stop| stop.load(Ordering::Relaxed)))
}

pub fn check() -> Result<()> {
    if is_requested() { Err(Error::Cancelled) } else { Ok(()) }
}

/// A thread pool whose work can be cancelled. Anything in this crate may run on it, and stays usable afterwards.
///
/// ```
/// use std::time::{Duration, Instant};
/// use pprlab::{Error, Graph, Registry, Seeds, Settings, Workers};
///
/// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0)])?;
/// let seeds = Seeds::new(&graph, ["a"])?;
/// let long_walk = || Registry::default().rank("pixie", &[("steps", 1e11)], &graph, &seeds, &Settings::default());
/// let deadline = Instant::now() + Duration::from_millis(100);
/// let outcome = Workers::new(2)?.run(long_walk, || Instant::now() > deadline);
/// assert!(matches!(outcome, Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct Workers {
    pool: rayon::ThreadPool,
    stop: Arc<AtomicBool>,
}

impl Workers {
    /// Starts a pool of `threads` threads, or of one per core if that is 0.
    pub fn new(threads: usize) -> Result<Self> {
        let stop = Arc::new(AtomicBool::new(false));
        let shared = stop.clone();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .start_handler(move |_| STOP.with(|stop| _ = stop.set(shared.clone())))
            .build()
            .map_err(|cause| Error::Run(format!("cannot start threads: {cause}")))?;
        Ok(Self { pool, stop })
    }

    /// Runs `work`, while the calling thread polls `should_stop` forty times a second. Once that returns true, the work
    /// ends at its next step with [`Error::Cancelled`]. Reading a file, a call into METIS and a dense factorisation are
    /// one step each.
    pub fn run<T: Send>(
        &mut self,
        work: impl FnOnce() -> Result<T> + Send,
        mut should_stop: impl FnMut() -> bool,
    ) -> Result<T> {
        self.stop.store(false, Ordering::Relaxed);
        let (sender, receiver) = mpsc::channel();
        self.pool.in_place_scope(|scope| {
            scope.spawn(move |_| _ = sender.send(work()));
            loop {
                match receiver.recv_timeout(ASK_EVERY) {
                    Ok(outcome) => {
                        self.wait_until_idle();
                        return outcome;
                    }
                    // The caller may itself be work that has been cancelled.
                    Err(RecvTimeoutError::Timeout) if !is_requested() && !should_stop() => {}
                    // After a cancellation or a panic, the scope waits for the work to end and passes any panic on.
                    Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => break,
                }
            }
            self.stop.store(true, Ordering::Relaxed);
            Err(Error::Cancelled)
        })
    }

    /// Blocks a caller that is a worker of another rayon pool. It would otherwise steal that pool's jobs while the
    /// scope ends, and could re-enter a ranker. If this pool has one thread, the job below starts only once the scope
    /// is done.
    fn wait_until_idle(&self) {
        if rayon::current_thread_index().is_some() {
            let (sender, receiver) = mpsc::channel();
            self.pool.spawn(move || _ = sender.send(()));
            _ = receiver.recv();
        }
    }
}
