//! Reading files of any format, as graphs, tables and seeds. The usual layouts, such as those of MovieLens and KONECT,
//! are recognised by their contents. The harness knows which files make up a known dataset.

mod cells;
pub mod edges;
pub mod files;
mod foreign;
pub mod graph_file;
pub mod limits;
pub mod look_alikes;
mod node_files;
pub mod seeds;
pub mod suspect_ids;
mod table_layout;
pub mod text;

pub use edges::{Direction, EdgeList, EdgeOptions, Repeats, SIDES, read_edges, read_graph};
pub use files::Source;
pub use node_files::{read_blocks, read_uncertain};
pub use suspect_ids::Suspicion;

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
