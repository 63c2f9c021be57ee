//! Fetching, verifying and reading data, and the graphs built from it.

#[cfg(feature = "harness")]
mod catalog;
mod cells;
#[cfg(feature = "harness")]
pub mod communities;
#[cfg(feature = "harness")]
mod download;
mod edges;
mod files;
mod foreign;
pub mod graph_file;
#[cfg(feature = "harness")]
mod items;
#[cfg(all(test, feature = "harness"))]
mod known_facts;
pub mod limits;
#[cfg(feature = "harness")]
mod link_ids;
mod look_alikes;
#[cfg(feature = "harness")]
mod manifest;
mod matrix_market;
#[cfg(feature = "harness")]
mod movie_graphs;
mod node_files;
#[cfg(feature = "harness")]
mod ratings;
pub mod saved;
pub mod seeds;
mod suspect_ids;
#[cfg(feature = "harness")]
pub mod synthetic;
pub mod table_layout;
pub mod text;
#[cfg(feature = "harness")]
mod web;

#[cfg(feature = "harness")]
pub use catalog::{Catalog, GraphFile, GraphSource, Provenance, RatingsSource};
pub use edges::{Direction, EdgeList, EdgeOptions, Repeats, SIDES, read_edges, read_graph};
pub use files::Source;
#[cfg(feature = "harness")]
pub use link_ids::corrected_join;
#[cfg(feature = "harness")]
pub use manifest::{Dataset, datasets};
#[cfg(feature = "harness")]
pub use movie_graphs::{GraphKind, MovieGraph};
pub use node_files::{read_blocks, read_uncertain};
#[cfg(feature = "harness")]
pub use ratings::{Ratings, RatingsOptions};
pub use suspect_ids::Suspicion;
#[cfg(feature = "harness")]
pub use web::Web;

/// Remarks on how input was understood, so that nothing is decided silently.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// Routine facts, shown on request.
    pub facts: Vec<String>,
    /// Guesses and dropped rows, always shown.
    pub warnings: Vec<String>,
    /// One line for each graph or set of ratings: its size, and which columns it came from.
    pub summaries: Vec<String>,
}

#[cfg(feature = "harness")]
impl Notes {
    /// Shows the warnings, and then what was read.
    pub fn tell(&self, console: &crate::support::console::Console) {
        console.warn_all(&self.warnings);
        self.summaries.iter().for_each(|summary| console.note(summary));
    }
}
