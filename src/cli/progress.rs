//! What a terminal shows during one long piece of work.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::ProgressBar;
use pprlab_engine::rank::Model;
use pprlab_harness::console::Console;

/// The time between updates of a progress bar. Work that ends within it shows no bar.
const TICK: Duration = Duration::from_millis(500);

fn watching<T>(
    start: impl Fn() -> ProgressBar + Send,
    update: impl Fn(&ProgressBar) + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut bar = None;
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                update(bar.get_or_insert_with(|| start().with_elapsed(TICK)));
            }
        });
        let outcome = work();
        drop(running);
        outcome
    })
}

pub fn while_waiting<T>(what: &str, console: &Console, work: impl FnOnce() -> T) -> T {
    watching(|| console.waiting(what), |_| {}, work)
}

/// Runs `work` and shows how many walks it has solved on `model`, out of the `expected` number if that is known.
pub fn counting_walks<T>(model: &Model, expected: Option<usize>, console: &Console, work: impl FnOnce() -> T) -> T {
    let update = |bar: &ProgressBar| {
        let solved = model.solves();
        if let Some(expected) = expected {
            // Walks that do not fit in memory are solved again in each pass.
            bar.set_length((solved.div_ceil(expected.max(1)).max(1) * expected) as u64);
            bar.set_position(solved as u64);
            return;
        }
        bar.set_message(match model.percent_of_a_walk() {
            0 if solved == 0 => "ranking".into(),
            0 => format!("ranking: {solved} walk(s) solved"),
            percent => format!("ranking: walk {} is {percent}% solved", solved + 1),
        });
    };
    watching(
        || expected.map_or_else(|| console.waiting("ranking"), |walks| console.counting(walks, "walks")),
        update,
        work,
    )
}
