//! The data of pprlab's experiments in memory: ratings and the graphs built from them, communities, and splits into
//! training and test data, with the loops that measure a recommender on those. The harness fetches known datasets.

pub mod communities;
pub mod dates;
pub mod evaluate;
mod items;
pub mod link_ids;
pub mod lists;
mod movie_graphs;
pub mod neighbours;
mod provenance;
mod ratings;
pub mod splits;
pub mod synthetic;
pub mod times;
pub mod unit_column;

pub use movie_graphs::{GraphKind, MovieGraph};
pub use provenance::Provenance;
pub use ratings::{Ratings, RatingsOptions};
