//! Trials with noisy seeds: the hot loops of the kinds `seed-noise` and `seed-expansion`.
//!
//! A [`Group`] is what a ranker should find: a community, or the movies that a user likes. A [`Trial`] gives it some of
//! the members as seeds, among others that [`Noise`] draws. The [`TrialRunner`] ranks and takes each [`Measure`], and
//! [`compare_algorithms`] turns those into means with intervals. A new noise model belongs in `noise.rs` and a new
//! measure in `measure.rs`; both kinds of seed experiment then have it.

mod comparison;
mod measure;
mod noise;
mod observed;
mod runner;
mod trial;
pub mod uncertain;
mod user_functions;

pub use comparison::{Unit, compare_algorithms};
pub use measure::{F1_SHARE, GENERAL, Kind, Measure, OF_CUTS, PAPER};
pub use noise::{Noise, Population, noisy_seeds};
pub use observed::{FACTS, RankerRow, TrialResult, median_degree, share_of_noise};
pub use runner::{Measured, TrialRunner, estimate, ranker_rows};
pub use trial::{Case, Group, Trial, draw_from, ids, pool_size};
pub use user_functions::UserFunctions;

use crate::rank::Algorithm;

/// A spec's algorithm with every value settled, ready to run.
#[derive(Clone)]
pub struct Setting {
    pub algorithm: Algorithm,
    pub beta: f64,
    pub is_oracle: bool,
}

#[cfg(test)]
mod tests;
