//! Saving a graph, for callers of the library.

use std::path::Path;

use super::{SavedGraph, check_replaceable, write};
use crate::error::{Result, bad_input};
use crate::graph::{Blocks, Graph, Labels};

/// What is saved beside a graph. The default is nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// A label for each node, to save in place of the graph's own labels.
    pub labels: Option<Vec<String>>,
    /// For a bipartite graph, the name of each node's side.
    pub sides: Option<Vec<String>>,
    /// Tells readers of the file that the labels stand for whole numbers.
    pub has_integer_ids: bool,
    /// Overwrite an existing file even if it is not a saved graph, which is otherwise an error.
    pub force: bool,
}

impl Graph {
    /// Writes a file that `GraphFile::read` and the commands open far faster than text. An existing file at `path`
    /// stays intact until the new one is complete.
    ///
    /// ```
    /// use pprlab::{Graph, GraphFile, ReadOptions, SaveOptions};
    /// let path = std::env::temp_dir().join(format!("pprlab-example-{}.pprg", std::process::id()));
    /// Graph::from_edges([("a", "b", 2.0)])?.save(&path, &SaveOptions::default())?;
    /// let graph = GraphFile::read(&path, &ReadOptions::default())?.graph;
    /// assert_eq!(graph.out_edges(graph.node("a")?).collect::<Vec<_>>(), [(1, 2.0)]);
    /// # std::fs::remove_file(&path)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save(&self, path: impl AsRef<Path>, options: &SaveOptions) -> Result<()> {
        if !options.force {
            check_replaceable(path.as_ref(), "`force`")?;
        }
        let labels: Option<Labels> = options.labels.as_ref().map(|labels| labels.iter().collect());
        let counts = [options.labels.as_ref().map(Vec::len), labels.as_ref().map(Labels::len)];
        if counts.into_iter().flatten().any(|count| count != self.node_count()) {
            return Err(bad_input!("`labels` needs a distinct label for each of the {} nodes", self.node_count()));
        }
        let sides = options.sides.as_ref().map(|sides| Blocks::by_name(self, sides)).transpose()?;
        let described =
            SavedGraph { sides, has_integer_ids: options.has_integer_ids, ..SavedGraph::bare(self.clone()) };
        write(path.as_ref(), &described, labels.as_ref().unwrap_or(self.labels()))
    }
}
