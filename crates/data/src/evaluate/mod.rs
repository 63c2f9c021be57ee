//! Measuring recommenders on held-out data: the hot loops of the kinds `recommend` and `top-n`.

pub mod evaluator;
pub mod given_lists;
pub mod lists_file;
pub mod measure;
pub mod noise;
pub mod probe;
pub mod probe_training;
pub mod scoring;
