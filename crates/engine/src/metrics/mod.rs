//! Ranks with ties, the measures built on them, and their uncertainty.

pub mod bootstrap;
pub mod lists;
pub mod paired;
mod ranks;
pub mod stats;
pub mod top_k;

pub use ranks::{Place, TIE, order_with_ties, places, spearman_on_top, tied_with_best};

#[cfg(test)]
mod tests;
