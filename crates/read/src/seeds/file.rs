//! Reading seeds, for callers of the library.

use std::path::Path;

use pprlab_engine::error::Result;
use pprlab_engine::graph::Graph;

use super::read_seeds;
use crate::text::OptionSyntax;
use crate::{Notes, Source};

/// The seeds in a list or table, and how the file was understood.
///
/// ```
/// use pprlab::{Graph, SeedFile, Seeds};
/// let graph = Graph::from_edges([("TP53", "MDM2", 1.0)])?;
/// let path = std::env::temp_dir().join(format!("pprlab-seeds-{}.csv", std::process::id()));
/// std::fs::write(&path, "rank,gene,pvalue\n1,TP53,0.001\n2,FOO1,0.04\n")?;
/// let file = SeedFile::read(&path, &graph, &[])?;
/// let (seeds, missing) = Seeds::skipping_missing(&graph, file.seeds)?;
/// assert!(seeds.weights() == [(0, 1.0)] && missing == ["FOO1"]);
/// # std::fs::remove_file(&path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SeedFile {
    /// Each id as written, with its weight. Some may not be in the graph.
    pub seeds: Vec<(String, f64)>,
    /// One line with the number of seeds, and the columns of the seeds and of their weights.
    pub summary: String,
    /// What was guessed or left out. Show these to the user.
    pub warnings: Vec<String>,
}

impl SeedFile {
    /// Reads a file of seeds. `columns` names the seeds' column and optionally their weights', by name or by position
    /// from 1. If it is empty, the seeds are the column whose values are nodes of `graph`.
    pub fn read(path: impl AsRef<Path>, graph: &Graph, columns: &[String]) -> Result<Self> {
        let mut notes = Notes::default();
        let is_node = |id: &str| graph.find(id).is_some();
        let rows =
            read_seeds(Source::open(path.as_ref())?, columns, OptionSyntax::RustArguments, &is_node, &mut notes)?;
        let summary = format!("{}: {} seeds, {}", rows.file, rows.seeds.len(), rows.reading);
        Ok(Self { seeds: rows.seeds, summary, warnings: notes.warnings })
    }
}
