//! Tables that are computed from a run's raw rows in the same way for every kind of experiment.
//!
//! A kind describes its raw table as [`Observations`](crate::report::observations::Observations). That is enough to
//! pool over RNG seeds, to make breakdowns, and to test against a baseline for kinds without tests of their own.

pub mod breakdown;
pub mod comparer;
mod pairs;
mod pooled;
pub mod selection;

pub use pairs::Pairs;
pub use pooled::Pooled;
