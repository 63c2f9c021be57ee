//! Finding, fetching and verifying the known datasets and a user's files. [`pprlab_data`] reads what they hold.

mod catalog;
mod community_source;
mod download;
#[cfg(test)]
mod known_facts;
mod library;
mod manifest;
mod split_files;
mod split_source;
mod web;

pub use catalog::{Catalog, GraphSource, RatingsSource, UserGraph};
pub use community_source::CommunitySource;
pub use library::Datasets;
pub use manifest::{Dataset, datasets};
pub use split_files::{LogOptions, Part, PartLayout, Parts, SplitFiles};
pub use split_source::SplitSource;
pub use web::Web;
