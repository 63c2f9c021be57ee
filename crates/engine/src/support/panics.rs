//! Containing a dependency's panic on a damaged file.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};

static CATCHING: AtomicUsize = AtomicUsize::new(0);

/// Runs `work`, and returns `None` if it panics.
pub fn catch_quietly<T>(work: impl FnOnce() -> T) -> Option<T> {
    CATCHING.fetch_add(1, Ordering::SeqCst);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.fetch_sub(1, Ordering::SeqCst);
    outcome.ok()
}

/// Keeps caught panics off standard error. Only the command line calls this, as a library must not set the hook.
pub fn silence_caught() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if CATCHING.load(Ordering::SeqCst) == 0 {
            print(info);
        }
    }));
}
