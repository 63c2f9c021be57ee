//! The datasets that we know: fetching and verifying them, and the ratings, graphs and communities that they hold.

mod catalog;
pub mod communities;
mod community_source;
mod download;
mod items;
#[cfg(test)]
mod known_facts;
mod library;
mod link_ids;
mod lists;
mod manifest;
mod movie_graphs;
mod provenance;
mod ratings;
pub mod splits;
pub mod synthetic;
mod times;
mod web;

pub use catalog::{Catalog, GraphSource, OwnGraph, RatingsSource};
pub use community_source::CommunitySource;
pub use library::Datasets;
pub use link_ids::corrected_join;
pub use manifest::{Dataset, datasets};
pub use movie_graphs::{GraphKind, MovieGraph};
pub use provenance::Provenance;
pub use ratings::{Ratings, RatingsOptions};
pub use web::Web;
