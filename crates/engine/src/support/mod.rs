//! Small tools that know nothing of graphs or experiments.

pub mod cancel;
pub mod digest;
#[cfg(feature = "files")]
pub mod files;
#[cfg(feature = "files")]
pub mod formulas;
pub mod intern;
pub mod lazy;
pub mod named;
pub mod panics;
pub mod parallel;
pub mod rng;
pub mod simd;
