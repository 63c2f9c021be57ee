//! A bar for work that consists of many walks.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::rank::Model;
use crate::support::console::Console;

/// Work that is over sooner shows no bar.
const TICK: Duration = Duration::from_millis(500);

/// Runs `work`, which is `expected` to solve so many walks on `model`, if that is known.
pub fn counting_walks<T>(model: &Model, expected: Option<usize>, console: &Console, work: impl FnOnce() -> T) -> T {
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut bar = None;
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let (bar, solved) = (bar.get_or_insert_with(|| console.walks(expected)), model.solves());
                if let Some(expected) = expected {
                    // Walks that do not fit in memory are solved again in each pass.
                    bar.set_length((solved.div_ceil(expected.max(1)).max(1) * expected) as u64);
                }
                bar.set_position(solved as u64);
            }
        });
        let outcome = work();
        drop(running);
        outcome
    })
}
