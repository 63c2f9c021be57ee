//! Tables that are computed from a run's raw rows in the same way for every kind of experiment.
//!
//! A kind describes its raw table as [`Observations`](crate::report::observations::Observations). From that come the result
//! pooled over RNG seeds, breakdowns, and the tests against a baseline for the kinds that have none of their own.

pub mod breakdown;
pub mod comparer;
mod pairs;
mod pooled;
pub mod selection;

pub use pairs::Pairs;
pub use pooled::Pooled;
