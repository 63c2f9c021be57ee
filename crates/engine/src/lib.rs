//! The engine of `pprlab`: graphs, solvers, rankers, metrics and trials.
//!
//! Depend on `pprlab`, which re-exports the names at the top of this crate. The modules and the `#[doc(hidden)]`
//! members of the re-exported types serve pprlab's other crates, and may change in any release.

// Builds without `trials` leave some items unused, so only the full build checks for dead code.
#![cfg_attr(not(feature = "trials"), allow(dead_code, unused_imports))]

pub mod error;
pub mod graph;
pub mod metrics;
pub mod rank;
pub mod solve;
pub mod support;
pub mod testing;
#[cfg(feature = "trials")]
pub mod trials;

pub use error::{Error, Result};
#[cfg(feature = "files")]
pub use graph::saved::SaveOptions;
pub use graph::{Graph, Orientation, SelfLoop, Semantics, UncertainEdge};
pub use rank::{
    Best, CompactRanking, Context, Fitted, IncrementalRpr, Listing, LocalPush, Param, Params, Ppr, Problem, Ranker,
    Ranking, Registry, Route, Scorer, Seeds, SparseScores, SpecFunction, Top, TopOptions, Uppr, UpprSeeds, paths,
    rank_to, score,
};
pub use solve::{DeadEnds, Method, Settings};
pub use support::cancel::Workers;
#[cfg(feature = "files")]
pub use support::files::{check_output, write_file};
