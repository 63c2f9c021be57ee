//! What the experiments on noisy seeds share.
//!
//! A [`Group`] is what a ranker should find: a community, or the movies that a user likes. A [`Trial`] gives it some of
//! the members as seeds, among others that [`Noise`] draws. The [`Bench`] ranks and takes each [`Measure`], and a
//! [`Comparison`] turns those into means with intervals. A new noise model belongs in `noise.rs` and a new measure in
//! `measure.rs`; both kinds then have it.

mod bench;
mod brought;
mod comparison;
mod contest;
mod control;
mod measure;
mod noise;
mod trial;
mod validation;

pub use bench::{Bench, Measured};
pub use brought::Brought;
pub use comparison::{Resampler, Unit};
pub use contest::{Contest, Defaults};
pub use control::Control;
pub use measure::{F1_SHARE, GENERAL, Kind, Measure, PAPER};
pub use noise::{Noise, Population, noisy_seeds};
pub use trial::{Case, Group, Trial, draw_from, ids};
pub use validation::{TUNING_VALUES, tune};

/// A row takes about 500 bytes until the results are written.
pub const MAX_ROWS: usize = 10_000_000;

#[cfg(test)]
mod tests;
