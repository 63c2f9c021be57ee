//! The flags that choose which nodes are listed.

use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted, unknown};
use pprlab_engine::graph::{Blocks, Graph};
use pprlab_engine::rank::{Listing, Seeds, TopOptions};
use pprlab_read::seeds::read_nodes;
use pprlab_read::{Notes, Source};

use crate::cli::seeds::Finder;

#[derive(Args)]
#[command(next_help_heading = "What is listed; scores stay as they are, and ranks count only listed nodes")]
pub struct FilterArguments {
    /// Leave the seeds off the list
    #[arg(long)]
    exclude_seeds: bool,
    /// List only the nodes that this file names
    #[arg(long, value_name = "FILE")]
    only: Option<PathBuf>,
    /// Leave off the nodes that this file names
    #[arg(long, value_name = "FILE")]
    exclude: Option<PathBuf>,
    /// Leave off the nodes with an edge to or from a seed, such as the films that a user has rated
    #[arg(long, alias = "exclude-neighbors")]
    exclude_neighbours: bool,
    /// List one side: left or right; movies, users or genres of a dataset [default there: movies]; or one of --blocks
    #[arg(long, value_name = "NAME")]
    side: Option<String>,
}

/// The nodes that the filters choose from, with their titles and blocks.
pub struct NodeCatalog<'a> {
    pub graph: &'a Graph,
    /// For a graph built from ratings, the titles of its movies, which are its first nodes.
    pub titles: Option<&'a [String]>,
    pub blocks: Option<&'a Blocks>,
}

impl NodeCatalog<'_> {
    /// How many nodes, from the first, need a score if these are `listed`. Movies come first, and scoring them alone is
    /// cheaper.
    pub fn scored(&self, listed: &[u32]) -> usize {
        let movies =
            self.titles.map(<[String]>::len).filter(|&movies| listed.iter().all(|&node| (node as usize) < movies));
        movies.unwrap_or(self.graph.node_count())
    }
}

impl FilterArguments {
    pub fn files(&self) -> Vec<&Path> {
        [self.only.as_deref(), self.exclude.as_deref()].into_iter().flatten().collect()
    }

    /// The nodes to list, ascending.
    pub fn apply(&self, choices: &NodeCatalog, seeds: &Seeds, notes: &mut Notes) -> Result<Vec<u32>> {
        let mut listed = self.listing(choices, seeds, notes)?.nodes()?;
        if self.exclude_seeds {
            listed.retain(|&node| !seeds.contains(node));
        }
        Ok(listed)
    }

    /// The nodes that pass all filters except `--exclude-seeds`.
    pub fn listing(&self, choices: &NodeCatalog, seeds: &Seeds, notes: &mut Notes) -> Result<Listing> {
        let listing = self.for_any_seeds(choices, notes)?;
        match self.exclude_neighbours {
            true if seeds.weights().is_empty() => Err(bad_input!("--exclude-neighbours needs seeds")),
            true => Ok(listing.without_neighbours(choices.graph, seeds)),
            false => Ok(listing),
        }
    }

    pub fn for_many(&self, choices: &NodeCatalog, notes: &mut Notes) -> Result<TopOptions> {
        let mut options = TopOptions::default();
        options.listing = Some(self.for_any_seeds(choices, notes)?);
        options.exclude_seeds = self.exclude_seeds;
        options.exclude_neighbours = self.exclude_neighbours;
        Ok(options)
    }

    fn for_any_seeds(&self, choices: &NodeCatalog, notes: &mut Notes) -> Result<Listing> {
        let &NodeCatalog { graph, titles, blocks } = choices;
        let finder = Finder::new(graph, titles.unwrap_or_default());
        let mut listing = Listing::of_all(graph);
        match (&self.side, titles) {
            (Some(side), _) => listing = listing.only(nodes_on(side, blocks)?),
            (None, Some(titles)) if self.only.is_none() => listing = listing.only(0..titles.len() as u32),
            (None, _) => {}
        }
        if let Some(path) = &self.only {
            let NodeList { nodes, remark } = nodes_in(path, &finder, notes)?;
            match remark {
                Some(remark) if nodes.is_empty() => return Err(Error::Input(remark)),
                remark => notes.warnings.extend(remark),
            }
            listing = listing.only(nodes);
        }
        if let Some(path) = &self.exclude {
            let NodeList { nodes, remark } = nodes_in(path, &finder, notes)?;
            notes.warnings.extend(remark);
            listing = listing.without(nodes);
        }
        Ok(listing)
    }
}

pub fn nodes_on(side: &str, blocks: Option<&Blocks>) -> Result<Vec<u32>> {
    let blocks = blocks.ok_or_else(|| bad_input!("--side needs a graph with sides; give --bipartite or --blocks"))?;
    let known = || Error::Input(unknown("side", side, &blocks.names.iter().collect_vec()));
    let wanted = blocks.names.find(side).ok_or_else(known)?;
    Ok(blocks.groups.of.iter().positions(|&block| block == wanted).map(|node| node as u32).collect())
}

struct NodeList {
    nodes: Vec<u32>,
    /// A message if the file is empty, or names nodes that are not in the graph.
    remark: Option<String>,
}

fn nodes_in(path: &Path, finder: &Finder, notes: &mut Notes) -> Result<NodeList> {
    let names = read_nodes(Source::open(path)?, &|name| !matches!(finder.find(name), Ok(None)), notes)?;
    let (mut nodes, mut unknown_nodes) = (Vec::new(), Vec::new());
    for name in &names {
        match finder.find(name).map_err(|error| error.within(path.display()))? {
            Some(node) => nodes.push(node),
            None => unknown_nodes.push(name),
        }
    }
    let of_strangers = |first: &&String| {
        let (count, example) = (unknown_nodes.len(), format!("{}{}", quoted(first), finder.hint(first)));
        format!("{}: {count} of its {} nodes are not in the graph, first {example}", path.display(), names.len())
    };
    let of_nothing = names.is_empty().then(|| format!("{} is empty", path.display()));
    Ok(NodeList { remark: unknown_nodes.first().map(of_strangers).or(of_nothing), nodes })
}
