//! Measuring recommenders on data that was hidden from them: the loops in which the kinds `recommend` and `top-n` spend their time.

pub mod evaluator;
pub mod given_lists;
pub mod lists_file;
pub mod measure;
pub mod noise;
pub mod probe;
pub mod probe_training;
pub mod scoring;
