//! The harness of `pprlab`: specs, known datasets, the kinds of experiment, claims, reports and results folders.
//!
//! This crate is not optimised, so that it is rebuilt in seconds. A loop over nodes, edges or trials belongs in one of
//! the crates below it. Depend on `pprlab`: the modules here may change in any release.

pub mod analysis;
pub mod console;
pub mod datasets;
pub mod experiment;
pub mod printed;
pub mod report;
pub mod run;
pub mod spec;
