//! Reading a graph, for callers of the library.

use std::path::Path;

use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::saved::SavedGraph;
use pprlab_engine::graph::{Blocks, Graph};

use super::text::{Format, OptionSyntax};
use super::{Direction, EdgeOptions, Notes, Repeats, read_graph};

/// Options for reading a graph's file. By default everything is detected from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether the edges are directed. With `None` the file decides, and a plain edge list is directed.
    pub directed: Option<bool>,
    /// Sources and targets are two sets of nodes, `left:ID` and `right:ID` where they share ids.
    pub bipartite: bool,
    /// The table is an adjacency matrix.
    pub matrix: bool,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// The field separator: one character, `::`, `tab` or `space`.
    pub delimiter: Option<String>,
    /// The columns of the source, the target and optionally the weight, each by name or by position from 1.
    pub columns: Vec<String>,
    /// The column or attribute that holds the edges' weights, or `none`.
    pub weight: Option<String>,
    /// Lines that start with `#` or `%` are rows, as in a graph of hashtags.
    pub no_comments: bool,
    /// An edge that appears in several rows counts once, with its largest weight. Otherwise the rows' weights add up.
    pub repeats_once: bool,
    /// For a table in memory, how messages refer to each column, in place of its position.
    #[doc(hidden)]
    pub spellings: Vec<String>,
    /// Whether messages spell options as Python does.
    #[doc(hidden)]
    pub is_for_python: bool,
}

impl ReadOptions {
    pub(super) fn for_edges(&self) -> Result<EdgeOptions> {
        let Self { directed, bipartite, matrix, header, no_comments, repeats_once, .. } = *self;
        let Self { delimiter, columns, weight, spellings, .. } = self.clone();
        if columns.len() > 3 {
            return Err(bad_input!("`columns` takes the source, the target and the weight, and no more"));
        }
        let columns = columns.into_iter().map(Some).collect();
        let advice = if self.is_for_python { OptionSyntax::PythonArguments } else { OptionSyntax::RustArguments };
        let format = Format { header, delimiter, columns, no_comments, advice, spellings, ..Format::default() };
        let direction = directed.map(|one_way| if one_way { Direction::Directed } else { Direction::Undirected });
        let repeats = if repeats_once { Repeats::Once } else { Repeats::Add };
        Ok(EdgeOptions { format: format.weighted_by(weight.as_deref()), direction, bipartite, matrix, repeats })
    }
}

/// A graph, and how its file was understood.
///
/// ```
/// use pprlab::{GraphFile, ReadOptions};
/// let path = std::env::temp_dir().join(format!("pprlab-example-{}.csv", std::process::id()));
/// std::fs::write(&path, "from,to,weight\na,b,2\nb,c,1\n")?;
/// let mut options = ReadOptions::default();
/// options.directed = Some(false);
/// let file = GraphFile::read(&path, &options)?;
/// assert!(file.graph.edge_count() == 4 && file.warnings.is_empty());
/// # std::fs::remove_file(&path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphFile {
    /// The graph, whose labels are the file's ids exactly as written.
    pub graph: Graph,
    /// For a bipartite graph, the name of each node's side, as
    /// [`Problem::with_blocks`](pprlab_engine::Problem::with_blocks) takes them.
    pub sides: Option<Vec<String>>,
    /// Whether the graph was saved with [`has_integer_ids`](pprlab_engine::SaveOptions::has_integer_ids).
    pub has_integer_ids: bool,
    /// One line with the graph's size and direction, and the columns that were used.
    pub summary: String,
    /// What was guessed or left out. Show these to the user.
    pub warnings: Vec<String>,
}

impl GraphFile {
    /// Reads any format that `pprlab rank --edges` does. A file with two plausible readings is an error that says
    /// which option settles it.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let options = options.for_edges()?;
        let mut notes = Notes::default();
        let SavedGraph { graph, sides, has_integer_ids, .. } = read_graph(path.as_ref(), &options, &mut notes)?;
        let name_each = |sides: Blocks| sides.groups.of.iter().map(|&side| sides.names.get(side).into()).collect();
        let (summary, warnings) = (notes.summaries.concat(), notes.warnings);
        Ok(Self { graph, sides: sides.map(name_each), has_integer_ids, summary, warnings })
    }
}
