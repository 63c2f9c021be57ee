//! Seed set expansion: which nodes belong with the seeds, which seeds do not, and how far to trust the result.
//!
//! The ranker is [`rank::expand`](pprlab_engine::rank::methods::expand). This module adds the analysis that is too
//! costly for an experiment's many trials, and writes the result as text, a page and GraphML.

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
    /// Up to three seeds whose walks contribute most to the node's score, the strongest first.
    pub supporters: Vec<u32>,
    /// The probability that random seeds of similar degree are as close to the node, if `significance` was set.
    pub p_value: Option<f64>,
    /// The p-value after the Benjamini–Hochberg correction over all nodes. It tests whether the node is closer to the
    /// seeds than chance would have it, and is not the probability that the node does not belong.
    pub q_value: Option<f64>,
}

/// A seed, judged by hiding it and ranking it from the other seeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JudgedSeed {
    /// The seed's number in the graph.
    pub node: u32,
    /// The probability that the seed does not belong with the others.
    pub stray: f64,
    /// Whether `stray` is 0.75 or more.
    pub is_doubtful: bool,
    /// The seed's rank among the nodes that are not seeds, when only the other seeds are used.
    pub rank_when_hidden: f64,
}

/// The nodes that belong with some seeds, and a judgement of those seeds. An [`Expander`] makes one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// The members, best first. Seeds are not members.
    pub members: Vec<Member>,
    /// The seeds, with the likeliest stray first.
    pub seeds: Vec<JudgedSeed>,
    /// Seeds that are not in the graph. The caller fills this in, and the text and the page list them.
    pub missing: Vec<String>,
    /// Every node's score.
    pub ranking: CompactRanking,
    /// The probability that random nodes of similar degree agree as well as the seeds do. `None` for a single seed.
    pub p_value: Option<f64>,
    /// Whether there are enough seeds, and they agree well enough, for a stray to stand out.
    pub can_tell_strays: bool,
    /// The conductance of the members together with the seeds that are not doubtful: the weight of the edges that leave
    /// this set, divided by the smaller of its volume and that of the other nodes.
    pub conductance: f64,
    /// The estimated share of the group that the list holds, counting the nodes that the filters leave out. It is an
    /// average, and assumes that the seeds are a uniform sample of their group. `None` for fewer than three seeds.
    pub recall: Option<f64>,
    /// Headings and texts for the page's list of inputs, such as a file or a command. The caller fills this in.
    pub origin: Vec<(String, String)>,
    curve: RecallCurve,
    /// The rank of the last member, counting the nodes that the filters leave out.
    last_rank: usize,
    /// How many random nodes, one of similar degree for each seed, are expected to rank within `last_rank`.
    by_chance: f64,
    /// Each seed with the restart weight that the ranker gave it.
    restart: Vec<(u32, f64)>,
    columns: Vec<UserColumn>,
    method: HowComputed,
    /// The graph, with its edges in the direction of the walk.
    graph: Graph,
    /// Every node that the seeds reach, best first.
    reached: Vec<u32>,
    names: HashMap<u32, String>,
    titles: HashMap<u32, String>,
}

/// How the expansion was computed, which the findings and the page report.
#[derive(Clone, Debug)]
struct HowComputed {
    /// Which way the walks followed the edges, if the graph is directed.
    direction: Option<Orientation>,
    ending: Ending,
    wanted_recall: Option<f64>,
    strays: f64,
    settings: Settings,
    pools: Option<Pooling>,
    /// How many nodes above the cut the filters left out.
    filtered: usize,
    approximation: Option<Approximation>,
}

#[derive(Clone, Copy, Debug)]
enum Pooling {
    Single,
    /// A second random pooling of the seeds gave this many `members`, of which `shared` are also in the first.
    Repeated {
        members: usize,
        shared: usize,
    },
}

/// A column that the user adds to the page's tables.
#[derive(Clone, Debug)]
struct UserColumn {
    heading: String,
    cells: HashMap<u32, String>,
}

impl Expansion {
    /// Finds up to `count` paths from the seeds that contribute most to each of `nodes`, as [`paths`](crate::paths)
    /// does. The seeds have the weights that the ranking gave them. This costs one walk over the whole graph.
    pub fn paths(&self, nodes: &[u32], count: usize) -> Result<Vec<Vec<Route>>> {
        paths(&self.graph, &Seeds::from_indices(&self.graph, &self.restart)?, nodes, count, &self.method.settings)
    }

    /// Adds a column of text to the page's tables. If a column has this heading already, the cells are added to it.
    pub fn add_column(&mut self, heading: &str, cells: impl IntoIterator<Item = (u32, String)>) {
        match self.columns.iter_mut().find(|column| column.heading == heading) {
            Some(column) => column.cells.extend(cells),
            None => self.columns.push(UserColumn { heading: heading.into(), cells: cells.into_iter().collect() }),
        }
    }

    fn nodes(&self) -> impl Iterator<Item = u32> + '_ {
        self.seeds.iter().map(|seed| seed.node).chain(self.members.iter().map(|member| member.node))
    }

    /// Replaces the labels of the seeds and members with these names in all output.
    pub fn rename(&mut self, name: impl Fn(u32) -> String) {
        self.names = self.nodes().map(|node| (node, name(node))).collect();
    }

    /// `titles` is indexed by node and may cover only the first nodes. An empty title counts as none.
    pub(crate) fn add_titles(&mut self, titles: &[String]) {
        let titled = |node: u32| Some((node, titles.get(node as usize).filter(|title| !title.is_empty())?.clone()));
        self.titles = self.nodes().filter_map(titled).collect();
    }

    fn name(&self, node: u32) -> &str {
        self.names.get(&node).map_or_else(|| self.graph.label(node), String::as_str)
    }

    fn shown(&self, node: u32) -> &str {
        self.titles.get(&node).map_or_else(|| self.name(node), String::as_str)
    }

    /// The number of ranked nodes that are not seeds.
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
