//! Graphs from files of any format.

mod adjacency;
mod attribute_dicts;
mod directions;
mod draft;
mod from_saved;
mod gexf;
mod gml;
mod graphml;
pub mod matrix_market;
mod neo4j;
mod network;
mod node_link;
mod pajek;
mod sif;
mod table;
mod xml;

use std::path::Path;

pub use draft::{DeclaredDirection, ParsedEdges, SIDES};
use pprlab_engine::error::Result;
use pprlab_engine::graph::saved::{self, SavedGraph};
use pprlab_engine::graph::{Blocks, Edges, Graph, Labels, Reading, RowsRead};
use strum::{IntoStaticStr, VariantArray};
pub use table::{TableLayout, layout_of};

use super::text::{Content, Format, OptionSyntax, json};
use super::{Notes, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Directed,
    Undirected,
}

/// How an edge that appears in several rows is weighted.
#[derive(Clone, Copy, Debug, Default, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Repeats {
    /// The rows' weights add up.
    #[default]
    Add,
    /// The edge counts once, with its largest weight.
    Once,
}

/// The user's options for reading a graph. They override what the file states.
#[derive(Clone, Debug, Default)]
pub struct EdgeOptions {
    /// The table's format, whose chosen columns are the source, the target and the weight.
    pub format: Format,
    pub direction: Option<Direction>,
    /// Sources and targets are two sets of nodes, even where they share an id.
    pub bipartite: bool,
    /// The table is an adjacency matrix.
    pub matrix: bool,
    pub repeats: Repeats,
}

impl EdgeOptions {
    /// Options that force an undirected reading if `undirected`, and otherwise leave the direction to the file.
    pub fn undirected_if(undirected: bool) -> Self {
        Self { direction: undirected.then_some(Direction::Undirected), ..Self::default() }
    }

    /// The options as text for the key of a stored result, since the file's checksum does not cover them.
    pub fn details(&self) -> String {
        let Self {
            format: Format { header, delimiter, columns, no_comments, .. },
            direction,
            bipartite,
            matrix,
            repeats,
        } = self;
        let mut said = String::new();
        said.extend(direction.map(|direction| format!(" direction={direction:?}")));
        said.extend(bipartite.then_some(" bipartite"));
        said.extend(matrix.then_some(" matrix"));
        said.extend((*repeats == Repeats::Once).then_some(" repeats=once"));
        said.extend(header.map(|header| format!(" header={header}")));
        said.extend(delimiter.as_ref().map(|delimiter| format!(" delimiter={delimiter:?}")));
        said.extend(no_comments.then_some(" comments=false"));
        said.extend(columns.iter().any(Option::is_some).then(|| format!(" columns={columns:?}")));
        said
    }
}

/// Edges as read. Other files may still add nodes before the graph is built.
#[derive(Default)]
pub struct EdgeList {
    pub labels: Labels,
    pub edges: Edges,
    pub undirected: bool,
    pub sides: Option<Blocks>,
    file: String,
    /// The direction and the columns that were used, in words for the summary.
    reading: String,
    /// The number of rows that [`Repeats::Once`] left out.
    dropped_repeats: usize,
    advice: OptionSyntax,
    remembered: Reading,
}

impl EdgeList {
    pub fn new(labels: Labels, edges: Edges, undirected: bool) -> Self {
        Self { labels, edges, undirected, ..Self::default() }
    }

    pub fn into_graph(self, notes: &mut Notes) -> Result<Graph> {
        let graph = Graph::from_list(self.labels, &self.edges, self.undirected)?;
        let weightless = self.edges.weights.iter().flatten().filter(|&&weight| weight == 0.0).count();
        let distinct = if self.undirected { graph.undirected_edge_count() } else { graph.edge_count() };
        let repeats = self.edges.len() - weightless - distinct;
        notes.facts.push(format!("{weightless} rows of weight 0 are no edge"));
        let of_repeats = match (repeats, self.dropped_repeats) {
            (0, 0) => String::new(),
            (0, dropped) => format!("; {dropped} repeated rows were left out"),
            (added, _) => {
                let option = self.advice.value("repeats", "once");
                format!("; {added} repeated rows added their weights, and {option} counts each edge once")
            }
        };
        let size = format!("{} nodes, {distinct} edges", graph.node_count());
        notes.summaries.push(format!("{}: {size}, {}{of_repeats}", self.file, self.reading));
        let mut reading = self.remembered;
        if reading.rows == RowsRead::Plainly && graph.is_symmetric() && !self.undirected {
            reading.rows = RowsRead::InPairs;
        }
        Ok(graph.read_as(reading))
    }

    /// The summary line for callers that do not use [`Self::into_graph`], which notes its own.
    pub fn summary(&self) -> String {
        format!("{}: {} nodes, {} rows of edges, {}", self.file, self.labels.len(), self.edges.len(), self.reading)
    }
}

pub fn read_graph(path: &Path, options: &EdgeOptions, notes: &mut Notes) -> Result<SavedGraph> {
    let (saved, name) = match saved::open_if_saved(path)? {
        Some(saved) => (saved, path.display().to_string()),
        None => match Source::open(path)? {
            Source { name, bytes, .. } if bytes.starts_with(saved::MAGIC) => (saved::read_bytes(&name, &bytes)?, name),
            source => {
                let mut list = read_edges(source, options, notes)?;
                let sides = list.sides.take();
                return Ok(SavedGraph { sides, ..SavedGraph::bare(list.into_graph(notes)?) });
            }
        },
    };
    let saved = from_saved::adjusted(saved, &name, options, notes)?;
    from_saved::summarise(&saved.graph, &name, notes);
    Ok(saved)
}

pub fn read_edges(source: Source, options: &EdgeOptions, notes: &mut Notes) -> Result<EdgeList> {
    if source.bytes.starts_with(saved::MAGIC) {
        let saved =
            from_saved::adjusted(saved::read_bytes(&source.name, &source.bytes)?, &source.name, options, notes)?;
        return Ok(from_saved::edge_list(saved, &source.name));
    }
    draft(Content::of(source, notes)?, options, notes)?.finish(options, notes)
}

fn draft(mut content: Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
    content.origin.has_no_comments = options.format.no_comments;
    // The cells of a converted table may hold anything, so only a file's own text can be of a graph format.
    let text = if content.converted_from.is_none() { &content.text } else { "" };
    if let Some(graph) = node_link::NodeLink::find(text) {
        return graph.read(&content, options, notes);
    }
    match xml::root(text).as_deref() {
        Some("graphml") => graphml::read(&content, options, notes),
        Some("gexf") => gexf::read(&content, options, notes),
        _ if matrix_market::has_banner(text) => matrix_market::read(content)?.into_draft(options),
        _ if gml::is_gml(text) => gml::read(&content, options, notes),
        _ if pajek::is_pajek(text) => pajek::read(&content, options, notes),
        _ if !text.is_empty() && attribute_dicts::has_dicts(&content) && !json::is_json(text) => {
            attribute_dicts::read(&content, options, notes)
        }
        _ => {
            let mut content = content.into_table()?;
            content.origin.has_no_comments = options.format.no_comments;
            content.check_line_lengths()?;
            if content.converted_from.is_none() && sif::is_ragged_sif(&content, options) {
                return sif::read(content, notes);
            }
            match adjacency::MatrixLayout::find(&mut content, options)? {
                Some(grid) => grid.read(&content, options),
                None => table::read(content, options, notes),
            }
        }
    }
}
