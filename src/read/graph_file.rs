//! Reading and saving a graph, for callers of the library.

use std::path::Path;

use super::saved::{self, Described};
use super::text::{Advice, Format};
use super::{Direction, EdgeOptions, Notes, Repeats, read_graph};
use crate::error::{Result, bad_input};
use crate::graph::{Blocks, Graph, Labels};

/// What the caller knows of a file. The default leaves everything to the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether each edge runs one way. An edge list that says nothing of it is directed.
    pub directed: Option<bool>,
    /// Sources and targets are two sets of nodes, `left:ID` and `right:ID` where they share ids.
    pub bipartite: bool,
    /// The table is an adjacency matrix.
    pub matrix: bool,
    /// Whether the first row is a header.
    pub header: Option<bool>,
    /// One character, `::`, `tab` or `space`.
    pub delimiter: Option<String>,
    /// The source, the target and perhaps the weight, each by name or by position from 1.
    pub columns: Vec<String>,
    /// The column or attribute that weighs an edge, or `none`.
    pub weight: Option<String>,
    /// Lines that start with `#` or `%` are rows, as in a graph of hashtags.
    pub no_comments: bool,
    /// An edge that several rows give counts once, with its largest weight. Otherwise their weights add up.
    pub repeats_once: bool,
}

impl ReadOptions {
    pub(super) fn for_edges(&self) -> Result<EdgeOptions> {
        let Self { directed, bipartite, matrix, header, delimiter, columns, weight, no_comments, repeats_once } =
            self.clone();
        if columns.len() > 3 {
            return Err(bad_input!("`columns` takes the source, the target and the weight, and no more"));
        }
        let columns = columns.into_iter().map(Some).collect();
        let format = Format { header, delimiter, columns, no_comments, advice: Advice::Arguments };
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
    /// Its labels are the file's ids, exactly as written.
    pub graph: Graph,
    /// For a bipartite graph, the name of each node's side, as [`Problem::with_blocks`](crate::Problem::with_blocks) takes them.
    pub sides: Option<Vec<String>>,
    /// Whether it was saved with [`SaveOptions::has_integer_ids`].
    pub has_integer_ids: bool,
    /// Its size and direction, and the columns that were used.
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
        let Described { graph, sides, has_integer_ids, .. } = read_graph(path.as_ref(), &options, &mut notes)?;
        let name_each = |sides: Blocks| sides.groups.of.iter().map(|&side| sides.names.get(side).into()).collect();
        let (summary, warnings) = (notes.summaries.concat(), notes.warnings);
        Ok(Self { graph, sides: sides.map(name_each), has_integer_ids, summary, warnings })
    }
}

/// What is saved beside a graph. The default is nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// One for each node, in place of the graph's own.
    pub labels: Option<Vec<String>>,
    /// For a bipartite graph, the name of each node's side.
    pub sides: Option<Vec<String>>,
    /// Tells whoever opens it that the labels stand for whole numbers.
    pub has_integer_ids: bool,
    /// Replace a file that is no saved graph. Without this, that is an error.
    pub force: bool,
}

impl Graph {
    /// Writes a file that [`GraphFile::read`] and the commands open far faster than text. Whatever was at `path` stays
    /// whole until the new file is.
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
            saved::check_replaceable(path.as_ref(), "`force`")?;
        }
        let labels: Option<Labels> = options.labels.as_ref().map(|labels| labels.iter().collect());
        let counts = [options.labels.as_ref().map(Vec::len), labels.as_ref().map(Labels::len)];
        if counts.into_iter().flatten().any(|count| count != self.node_count()) {
            return Err(bad_input!("`labels` needs a different one for each of the {} nodes", self.node_count()));
        }
        let sides = options.sides.as_ref().map(|sides| Blocks::by_name(self, sides)).transpose()?;
        let described = Described { sides, has_integer_ids: options.has_integer_ids, ..Described::bare(self.clone()) };
        saved::write(path.as_ref(), &described, labels.as_ref().unwrap_or(self.labels()))
    }
}
