//! Polars in a forked process.
//!
//! Polars keeps one pool of threads for the whole process. A fork copies the pool without its threads, so a child that
//! hands it work waits for ever. A thread may ask polars to leave the pool alone, unless it belongs to a pool itself,
//! as our workers do. So in such a child each call gets a plain thread of its own.

use std::sync::atomic::{AtomicU32, Ordering};

use pprlab_engine::error::{Error, Result};

/// The first process to have called polars, or 0.
static POOL_OWNER: AtomicU32 = AtomicU32::new(0);

/// Runs `work`, which calls polars.
pub fn guarded<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let process = std::process::id();
    match POOL_OWNER.compare_exchange(0, process, Ordering::Relaxed, Ordering::Relaxed) {
        Err(owner) if owner != process => without_the_pool(work),
        _ => work(),
    }
}

fn without_the_pool<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let started = std::thread::Builder::new().spawn_scoped(scope, || {
            polars_async::executor::ALLOW_RAYON_THREADS.set(false);
            work()
        });
        let thread = started.map_err(|cause| Error::Run(format!("cannot start a thread: {cause}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
