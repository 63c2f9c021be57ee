//! The graph that a command works on: a user's file, or a dataset's graph.

use std::path::{Path, PathBuf};

use clap::Args;
use pprlab_data::{GraphKind, MovieGraph, Provenance};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::saved::SavedGraph;
use pprlab_engine::graph::{Blocks, Graph, UncertainEdge};
use pprlab_engine::support::named::Named;
use pprlab_harness::console::Console;
use pprlab_harness::datasets::{Catalog, Dataset, GraphSource, RatingsSource};
use pprlab_read::text::{Format, OptionSyntax};
use pprlab_read::{Direction, EdgeOptions, Notes, Repeats, Source, read_graph, read_uncertain};

use super::flags::{DataArguments, choices};
use super::progress::while_waiting;

#[derive(Args, Clone)]
#[command(next_help_heading = "Graph")]
pub struct InputArguments {
    /// An edge list, a graph file in any usual format or a saved graph, perhaps compressed; - is standard input
    #[arg(long, value_name = "FILE", required_unless_present = "dataset", conflicts_with = "dataset")]
    edges: Option<PathBuf>,
    /// Read every edge as undirected
    #[arg(long, conflicts_with = "dataset")]
    undirected: bool,
    /// Read every edge as directed, whatever the file says
    #[arg(long, conflicts_with_all = ["dataset", "undirected"])]
    directed: bool,
    /// Sources and targets are two sets of nodes, left:ID and right:ID where they share ids; implies --undirected
    #[arg(long, conflicts_with = "dataset")]
    bipartite: bool,
    /// The table is an adjacency matrix; one with the same names on its rows and columns is recognised anyway
    #[arg(long, conflicts_with_all = ["dataset", "columns"])]
    matrix: bool,
    /// A name from `pprlab datasets list`, or a ratings file, folder or zip
    #[arg(long, value_name = "NAME|PATH")]
    dataset: Option<String>,
    /// Which graph to build from a dataset's ratings [default: um; metadata with --metadata or --relations]
    #[arg(long, value_parser = choices::<GraphKind>(), conflicts_with = "edges")]
    graph: Option<GraphKind>,
    /// An item–attribute table, for --graph metadata on your own ratings
    #[arg(long, value_name = "FILE", conflicts_with = "edges")]
    metadata: Option<PathBuf>,
    /// The attributes that link items in the metadata graph [default: actors and directors, or else all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "edges")]
    relations: Vec<String>,
    /// The first row is a header
    #[arg(long, overrides_with = "no_header")]
    header: bool,
    /// The first row is data
    #[arg(long)]
    no_header: bool,
    /// Lines that start with # or % are rows, as in a graph of hashtags
    #[arg(long)]
    no_comments: bool,
    /// One character, ::, tab or space [default: detected]
    #[arg(long)]
    delimiter: Option<String>,
    /// The columns to read, by name or by position from 1: source,target[,weight], or user,item[,rating[,timestamp]]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    columns: Vec<String>,
    /// The column or attribute that holds the edge weights, or none
    #[arg(long, value_name = "NAME|none", conflicts_with = "dataset")]
    weight: Option<String>,
    /// Whether the weights of a repeated edge are added, or it counts once with the largest [default: add]
    #[arg(long, value_parser = choices::<Repeats>(), conflicts_with = "dataset")]
    repeats: Option<Repeats>,
    #[command(flatten)]
    data: DataArguments,
}

pub struct Input {
    pub graph: Graph,
    /// For a graph built from ratings, the titles of its movies, which are its first nodes.
    pub titles: Option<Vec<String>>,
    pub blocks: Option<Blocks>,
    pub uncertain: Vec<UncertainEdge>,
    pub partitions: usize,
    /// Whether the user said, now or when they saved the graph, that its edges run one way.
    pub is_called_directed: bool,
    pub notes: Notes,
}

impl InputArguments {
    pub fn files(&self) -> Vec<&Path> {
        [self.edges.as_deref(), self.dataset.as_deref().map(Path::new), self.metadata.as_deref()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The table format that the flags describe. `--columns` may name at most `roles` columns.
    fn format(&self, roles: usize) -> Result<Format> {
        if self.columns.len() > roles {
            return Err(bad_input!("--columns takes at most {roles} names here"));
        }
        let columns = self.columns.iter().map(|column| Some(column.trim().into())).collect();
        let header = (self.header || self.no_header).then_some(self.header);
        let (delimiter, no_comments) = (self.delimiter.clone(), self.no_comments);
        let format =
            Format { header, delimiter, columns, no_comments, advice: OptionSyntax::Flags, ..Format::default() };
        Ok(format.weighted_by(self.weight.as_deref()))
    }

    fn edge_options(&self) -> Result<EdgeOptions> {
        let direction =
            self.directed.then_some(Direction::Directed).or(self.undirected.then_some(Direction::Undirected));
        let (bipartite, matrix, repeats) = (self.bipartite, self.matrix, self.repeats.unwrap_or_default());
        Ok(EdgeOptions { format: self.format(3)?, direction, bipartite, matrix, repeats })
    }

    pub fn load(&self, uncertain: Option<&Path>, console: &Console) -> Result<Input> {
        let mut notes = Notes::default();
        let SavedGraph { mut graph, sides: mut blocks, titles, partitions, .. } = self.read(&mut notes, console)?;
        let is_called_directed = self.directed || graph.reading().is_called_directed;
        let mut edges = Vec::new();
        if let Some(path) = uncertain {
            let mut labels = graph.labels().as_ref().clone();
            edges = read_uncertain(Source::open(path)?, &mut labels, &mut notes)?;
            if labels.len() > graph.node_count() {
                (graph, blocks) = (Graph::build(labels, &graph.edges().collect::<Vec<_>>(), false)?, None);
            }
        }
        Ok(Input { graph, titles, blocks, uncertain: edges, partitions, is_called_directed, notes })
    }

    pub fn read(&self, notes: &mut Notes, console: &Console) -> Result<SavedGraph> {
        let Some(path) = &self.edges else {
            return self.read_dataset(self.dataset.as_deref().unwrap_or(""), notes, console);
        };
        let options = self.edge_options()?;
        while_waiting(&format!("reading {}", path.display()), console, || read_graph(path, &options, notes))
    }

    fn read_dataset(&self, name: &str, notes: &mut Notes, console: &Console) -> Result<SavedGraph> {
        let catalog = self.data.catalog(false, console);
        let named_graph =
            Dataset::find_unless_path(name, Path::new("")).and_then(|set| Some((set, set.graph.as_ref()?)));
        let (described, provenance) = match named_graph {
            Some(_) if self.graph.is_some() => {
                return Err(bad_input!("--graph is for ratings, and {name} is a graph already"));
            }
            Some((dataset, info)) => {
                let (graph, provenance) = catalog.graph(&GraphSource::Named(dataset), notes)?;
                (SavedGraph { partitions: info.partitions, ..SavedGraph::bare(graph) }, provenance)
            }
            None => self.build_from_ratings(name, &catalog, notes)?,
        };
        if notes.summaries.is_empty() {
            let graph = &described.graph;
            let (edges, direction) = match graph.is_symmetric() {
                true => (graph.undirected_edge_count(), "undirected"),
                false => (graph.edge_count(), "directed"),
            };
            notes.summaries.push(format!("{name}: {} nodes, {edges} edges, {direction}", graph.node_count()));
        }
        notes.warnings.extend(provenance.synthetic.then(|| format!("{}: this is synthetic data", provenance.name)));
        Ok(described)
    }

    fn build_from_ratings(&self, name: &str, catalog: &Catalog, notes: &mut Notes) -> Result<(SavedGraph, Provenance)> {
        let links_items = self.metadata.is_some() || !self.relations.is_empty();
        let kind = self.graph.unwrap_or(if links_items { GraphKind::Metadata } else { GraphKind::UserMovie });
        let ratings = catalog.ratings(&self.ratings_source(name)?, kind == GraphKind::Metadata, notes)?;
        let movies = MovieGraph::build(&ratings, kind, &self.relations)?;
        let titles = movies.items.iter().map(|&item| ratings.titles[item as usize].clone()).collect();
        let (nodes, edges) = (movies.graph.node_count(), movies.graph.edge_count() / 2);
        let summary = notes.summaries.pop().unwrap_or_else(|| name.into());
        notes.summaries.push(format!("{summary}; graph `{}`: {nodes} nodes, {edges} edges, undirected", kind.name()));
        let described = SavedGraph { sides: movies.blocks, titles: Some(titles), ..SavedGraph::bare(movies.graph) };
        Ok((described, ratings.provenance.clone()))
    }

    fn ratings_source(&self, name: &str) -> Result<RatingsSource> {
        let mut source = RatingsSource::parse(name, Path::new(""))?;
        match &mut source {
            RatingsSource::Path(_, options) => {
                options.format = self.format(4)?;
                options.metadata = self.metadata.clone();
            }
            _ if self.metadata.is_some() => {
                return Err(bad_input!("--metadata goes with a path in --dataset, not a name"));
            }
            _ => {}
        }
        Ok(source)
    }
}
