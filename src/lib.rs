//! Personalized PageRank and its relatives, and a harness that reproduces the research on them.
//!
//! Build a [`Graph`], choose [`Seeds`], and rank with any method of the [`Registry`]:
//!
//! ```
//! use pprlab::{Graph, Registry, Seeds, Settings};
//!
//! let links = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d"), ("d", "e"), ("e", "d")];
//! let graph = Graph::from_edges(links.map(|(from, to)| (from, to, 1.0)))?;
//! let seeds = Seeds::new(&graph, ["a", "b"])?;
//! let scores = Registry::default().rank("rpr-2", &[], &graph, &seeds, &Settings::default())?;
//! assert!((scores.iter().sum::<f64>() - 1.0).abs() < 1e-10);
//! # Ok::<(), pprlab::Error>(())
//! ```
//!
//! An [`Expander`] grows noisy seeds into a list of members, and flags the seeds that do not belong. [`rank_to`] and
//! [`score`] compute PPR to a target, and [`paths`] finds the paths that contribute most to a score. [`Registry::fit`]
//! prepares a ranker once for many queries, and its [`Problem`] can carry blocks or uncertain edges.
//! [`Fitted::top_many`] gives the best nodes for many seed sets. [`Ppr`] streams whole vectors, [`LocalPush`] looks
//! only near the seeds, [`IncrementalRpr`] follows a changing seed set, and [`Uppr`] tries what-if sets of uncertain
//! edges. Work runs on rayon's current thread pool, or on [`Workers`], which can cancel it.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | none | graphs, solvers and rankers, in pure Rust |
//! | `metis` | partitions, for `uppr` and the other rankers with a parameter `partitions` |
//! | `files` | `GraphFile`, which reads graphs in many formats, with `Graph::save`, `SeedFile` and `TableLayout` |
//! | `harness`, the default | both of those, `Run` for specs, `Datasets`, `Comparison`, an [`Expansion`]'s page, and `run_cli` |
//!
//! # Adding a ranker
//!
//! A [`Ranker`] is a name and a function that fits it to a graph. Pass the registry to `run_cli` and the name works
//! in specs and in `pprlab rank`; `examples/custom_ranker.rs` is such a program.
//!
//! ```
//! use pprlab::{Context, Graph, Params, Ranker, Registry, Result, Scorer, Seeds, Settings};
//!
//! fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
//!     let ppr = context.ppr()?;
//!     Ok(Scorer::new(move |seeds| {
//!         let mut scores = ppr(seeds)?;
//!         seeds.weights().iter().for_each(|&(node, _)| scores[node as usize] = 0.0);
//!         Ok(scores)
//!     }))
//! }
//!
//! let registry = Registry::default().with(Ranker::new("unseen", "PPR without the seeds", fit))?;
//! let graph = Graph::from_edges([("a", "b", 1.0)])?;
//! let scores = registry.rank("unseen", &[], &graph, &Seeds::new(&graph, ["a"])?, &Settings::default())?;
//! assert!(scores[0] == 0.0 && scores[1] > 0.0);
//! # Ok::<(), pprlab::Error>(())
//! ```

#![warn(missing_docs)]
// Builds without `harness` leave some items unused, so only the full build checks for dead code.
#![cfg_attr(not(feature = "harness"), allow(dead_code, unused_imports))]

#[cfg(feature = "harness")]
mod cli;
mod expand;
#[cfg(feature = "harness")]
mod run;
#[cfg(feature = "harness")]
mod this_build;

#[cfg(feature = "harness")]
pub use cli::run_cli;
pub use expand::{Ending, ExpandOptions, Expander, Expansion, JudgedSeed, Member};
pub use pprlab_engine::{
    Best, CompactRanking, Context, DeadEnds, Error, Fitted, Graph, IncrementalRpr, Listing, LocalPush, Method,
    Orientation, Param, Params, Ppr, Problem, Ranker, Ranking, Registry, Result, Route, Scorer, Seeds, SelfLoop,
    Semantics, Settings, SparseScores, SpecFunction, Top, TopOptions, UncertainEdge, Uppr, UpprSeeds, Workers, paths,
    rank_to, score,
};
#[cfg(feature = "files")]
pub use pprlab_engine::{SaveOptions, check_output, write_file};
#[cfg(feature = "harness")]
pub use pprlab_harness::datasets::Datasets;
#[cfg(feature = "harness")]
pub use pprlab_harness::experiment::comparison::{CompareOptions, Comparison};
#[cfg(feature = "harness")]
pub use pprlab_harness::run::Outcome;
#[cfg(feature = "harness")]
pub use pprlab_output::table::Column;
#[cfg(feature = "files")]
pub use pprlab_read::edges::TableLayout;
#[cfg(feature = "files")]
pub use pprlab_read::graph_file::{GraphFile, ReadOptions};
#[cfg(feature = "files")]
pub use pprlab_read::seeds::SeedFile;
#[cfg(feature = "harness")]
pub use run::Run;
/// The version of sprs that [`Graph::from_matrix`] takes its matrices from.
pub use sprs;
