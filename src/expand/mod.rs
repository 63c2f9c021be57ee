//! From doubtful seeds to an answer: who belongs with them, which of them do not, and whether to trust any of it.
//!
//! The ranker is [`rank::expand`](pprlab_engine::rank::methods::expand). This adds what one query can afford and an experiment cannot, and
//! puts the answer into words, a page and GraphML.

mod expander;
#[cfg(feature = "harness")]
mod graphml;
#[cfg(feature = "harness")]
mod page;
#[cfg(test)]
mod tests;
#[cfg(feature = "harness")]
mod text;
mod words;

use std::collections::HashMap;

pub use expander::{Ending, ExpandOptions, Expander};
use pprlab_engine::error::Result;
use pprlab_engine::graph::{Graph, Orientation};
use pprlab_engine::rank::methods::consensus::strays::FEWEST_JUDGED;
use pprlab_engine::rank::methods::expand::Approximation;
use pprlab_engine::rank::methods::expand::recall::RecallCurve;
use pprlab_engine::rank::{CompactRanking, Route, Seeds, paths};
use pprlab_engine::solve::Settings;

/// A node that belongs with the seeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member {
    /// The node's number in the graph.
    pub node: u32,
    /// The score that the node has in the ranking.
    pub score: f64,
    /// Up to three seeds whose walks bring it most, the strongest first.
    pub supporters: Vec<u32>,
    /// How often random seeds of like degree are as close to it, if that was asked for.
    pub p_value: Option<f64>,
    /// That p-value, corrected by Benjamini and Hochberg's method for having looked at every node. It tests whether the node is
    /// closer to the seeds than chance would have it, and is not the chance that it does not belong.
    pub q_value: Option<f64>,
}

/// A seed, and what the others make of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JudgedSeed {
    /// The seed's number in the graph.
    pub node: u32,
    /// The probability that it does not belong with the others.
    pub stray: f64,
    /// Whether that is 0.75 or more.
    pub is_doubtful: bool,
    /// Where the others rank it, among the nodes that are not seeds.
    pub rank_when_hidden: f64,
}

/// The nodes that belong with some seeds, and a judgement of those seeds. An [`Expander`] makes one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// The best first, without the seeds.
    pub members: Vec<Member>,
    /// The likeliest stray first.
    pub seeds: Vec<JudgedSeed>,
    /// Seeds that are not in the graph. Put them here, and the text and the page list them.
    pub missing: Vec<String>,
    /// Every node's score.
    pub ranking: CompactRanking,
    /// How often random nodes of like degree agree as well as the seeds do. One seed has none.
    pub p_value: Option<f64>,
    /// Whether the seeds are enough, and agree enough, for a stray to stand out.
    pub can_tell_strays: bool,
    /// Of the members and the seeds that are not doubtful: the weight of the edges that leave them, as a share of all
    /// their edges' weight, or of the other nodes' if that is less.
    pub conductance: f64,
    /// The share of the group that the list should hold, counting the nodes that the filters leave out. That is an average over
    /// seeds that are an even sample of their group. It takes three seeds.
    pub recall: Option<f64>,
    /// What it was made from, each with a heading, such as a file or a command. Put them here, and the page lists them.
    pub origin: Vec<(String, String)>,
    curve: RecallCurve,
    /// Of the last member, counting the nodes that the filters leave out.
    last_rank: usize,
    /// How many random nodes, one of like degree for each seed, would be ranked that high.
    by_chance: f64,
    /// Each seed with the weight that it got.
    restart: Vec<(u32, f64)>,
    columns: Vec<OwnColumn>,
    method: Method,
    /// The graph, with its edges in the direction of the walk.
    graph: Graph,
    /// Every node that the seeds reach, best first.
    reached: Vec<u32>,
    names: HashMap<u32, String>,
    titles: HashMap<u32, String>,
}

/// What was done, for saying so.
#[derive(Clone, Debug)]
struct Method {
    /// Which way the walks followed the edges, if the graph is directed.
    direction: Option<Orientation>,
    ending: Ending,
    wanted_recall: Option<f64>,
    strays: f64,
    settings: Settings,
    pools: Option<Pools>,
    /// How many nodes above the cut the filters left out.
    filtered: usize,
    approximation: Option<Approximation>,
}

#[derive(Clone, Copy, Debug)]
enum Pools {
    DealtOnce,
    /// With the size of the answer from another deal, and how many members both have.
    DealtAgain {
        members: usize,
        shared: usize,
    },
}

/// A column of the user's, for the page.
#[derive(Clone, Debug)]
struct OwnColumn {
    heading: String,
    cells: HashMap<u32, String>,
}

impl Expansion {
    /// For each of these `nodes`, up to `count` paths from the seeds that bring it most, as [`paths`](crate::paths) finds them. The
    /// seeds have the weights that the ranking gave them. It takes one walk over the whole graph.
    pub fn paths(&self, nodes: &[u32], count: usize) -> Result<Vec<Vec<Route>>> {
        paths(&self.graph, &Seeds::from_indices(&self.graph, &self.restart)?, nodes, count, &self.method.settings)
    }

    /// Adds a column of text to the page's tables. Cells for a heading that it has already join that column.
    pub fn add_column(&mut self, heading: &str, cells: impl IntoIterator<Item = (u32, String)>) {
        match self.columns.iter_mut().find(|column| column.heading == heading) {
            Some(column) => column.cells.extend(cells),
            None => self.columns.push(OwnColumn { heading: heading.into(), cells: cells.into_iter().collect() }),
        }
    }

    /// The seeds, and then the members.
    fn nodes(&self) -> impl Iterator<Item = u32> + '_ {
        self.seeds.iter().map(|seed| seed.node).chain(self.members.iter().map(|member| member.node))
    }

    /// Gives the seeds and members other names than their labels, in everything that is written.
    pub fn rename(&mut self, name: impl Fn(u32) -> String) {
        self.names = self.nodes().map(|node| (node, name(node))).collect();
    }

    /// `titles` has one for each of the first nodes, which may be empty.
    pub(crate) fn add_titles(&mut self, titles: &[String]) {
        let titled = |node: u32| Some((node, titles.get(node as usize).filter(|title| !title.is_empty())?.clone()));
        self.titles = self.nodes().filter_map(titled).collect();
    }

    fn name(&self, node: u32) -> &str {
        self.names.get(&node).map_or_else(|| self.graph.label(node), String::as_str)
    }

    /// What a person knows a node by.
    fn shown(&self, node: u32) -> &str {
        self.titles.get(&node).map_or_else(|| self.name(node), String::as_str)
    }

    /// How many nodes are ranked beside the seeds.
    fn others(&self) -> usize {
        self.ranking.node_count - self.seeds.len()
    }

    fn were_seeds_judged(&self) -> bool {
        self.seeds.len() >= FEWEST_JUDGED
    }

    fn has_significance(&self) -> bool {
        self.members.iter().any(|member| member.p_value.is_some())
    }
}
