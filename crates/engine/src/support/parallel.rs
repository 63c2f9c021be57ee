//! Work on all threads, one job for each item.
//!
//! Each use of a parallel iterator compiles rayon's scheduler anew, which at a hundred uses is a third of the build.
//! These functions share one copy, and use plain loops, which compile to less than `collect`. A job costs about 0.1 µs,
//! so cut finer work into chunks first.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::error::{Error, Result};

pub fn for_each<I: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) + Sync) {
    map(items, work);
}

/// The results are in the order of the items.
pub fn map<I: Send, T: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) -> T + Sync) -> Vec<T> {
    let mut jobs = Job::all(items);
    run_numbered(jobs.len(), &|number| Job::run(&jobs[number], &work));
    let mut results = Vec::with_capacity(jobs.len());
    for job in &mut jobs {
        let Some(result) = Job::result(job) else { break };
        results.push(result);
    }
    results
}

pub fn try_for_each<I: Send>(items: impl IntoIterator<Item = I>, work: impl Fn(I) -> Result<()> + Sync) -> Result<()> {
    try_map(items, work).map(drop)
}

/// The error is that of the first item that fails, whatever the number of threads. Later items are then not started.
pub fn try_map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut jobs = Job::all(items);
    let first_failure = AtomicUsize::new(usize::MAX);
    run_numbered(jobs.len(), &|number| {
        if number < first_failure.load(Ordering::Relaxed) {
            let note_failure = |_: &Error| _ = first_failure.fetch_min(number, Ordering::Relaxed);
            Job::run(&jobs[number], |item| work(item).inspect_err(note_failure));
        }
    });
    let mut results = Vec::with_capacity(jobs.len());
    for job in &mut jobs {
        // A job that was not started comes after one that failed.
        let Some(result) = Job::result(job) else { break };
        results.push(result?);
    }
    Ok(results)
}

#[inline(never)]
fn run_numbered(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

struct Job<I, T> {
    item: Option<I>,
    result: Option<T>,
}

impl<I, T> Job<I, T> {
    /// Only one thread ever runs a given job. The mutex is there to satisfy the compiler.
    fn all(items: impl IntoIterator<Item = I>) -> Vec<Mutex<Self>> {
        let mut jobs = Vec::new();
        for item in items {
            jobs.push(Mutex::new(Self { item: Some(item), result: None }));
        }
        jobs
    }

    fn run(job: &Mutex<Self>, work: impl FnOnce(I) -> T) {
        let mut job = job.lock().unwrap_or_else(PoisonError::into_inner);
        job.result = job.item.take().map(work);
    }

    fn result(job: &mut Mutex<Self>) -> Option<T> {
        job.get_mut().unwrap_or_else(PoisonError::into_inner).result.take()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_the_items() {
        assert_eq!(map(0..1000, |number| 2 * number), (0..2000).step_by(2).collect::<Vec<_>>());
    }

    #[test]
    fn the_earliest_failure_wins_even_if_it_comes_last() {
        let started = AtomicUsize::new(0);
        let work = |number: usize| {
            started.fetch_add(1, Ordering::Relaxed);
            if number == 3 {
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
            if number >= 3 { Err(Error::Run(format!("item {number}"))) } else { Ok(number) }
        };
        assert_eq!(try_map(0..100_000, work).unwrap_err().to_string(), "item 3");
        assert!(started.into_inner() < 50_000);
    }
}
