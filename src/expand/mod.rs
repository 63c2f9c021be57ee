//! From doubtful seeds to an answer: who belongs with them, which of them do not, and whether to trust any of it.
//!
//! The ranker is [`rank::expand`](crate::rank::expand). This adds what one query can afford and an experiment cannot, and
//! puts the answer into words, a page and GraphML.

#[cfg(feature = "harness")]
mod graphml;
#[cfg(feature = "harness")]
mod page;
mod significance;
mod supporters;
#[cfg(test)]
mod tests;
#[cfg(feature = "harness")]
mod text;
mod words;

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use crate::error::{Result, bad_input};
use crate::graph::{Graph, Orientation};
use crate::rank::consensus::strays::FEWEST_JUDGED;
use crate::rank::expand::cut::Sweep;
use crate::rank::expand::{Expanded, Expander};
use crate::rank::{Context, Listing, Model, Ranking, Seeds};
use crate::solve::Settings;

/// How to expand. Start from [`ExpandOptions::default`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExpandOptions {
    /// The walk's settings.
    pub settings: Settings,
    /// Which way the walks follow the edges. Default: both.
    pub direction: Orientation,
    /// Where the list of members ends.
    pub ending: Ending,
    /// Whether each member gets a p-value and a q-value, at the cost of one walk for each.
    pub significance: bool,
    /// The nodes that may be members, if not all.
    pub listing: Option<Listing>,
}

impl Default for ExpandOptions {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            direction: Orientation::Both,
            ending: Ending::HiddenSeeds,
            significance: false,
            listing: None,
        }
    }
}

/// Where a list of members ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Where it would find the most hidden seeds for its length. With under three seeds it goes by conductance.
    HiddenSeeds,
    /// At the least conductance: the usual sweep.
    Conductance,
    /// After so many members.
    Size(usize),
}

/// A node that belongs with the seeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member {
    /// Its number in the graph.
    pub node: u32,
    /// As in the ranking.
    pub score: f64,
    /// Up to three seeds whose walks bring it most, the strongest first.
    pub supporters: Vec<u32>,
    /// How often random seeds of like degree are as close to it, if that was asked for.
    pub p_value: Option<f64>,
    /// That p-value, corrected by Benjamini and Hochberg's method for having looked at every node.
    pub q_value: Option<f64>,
}

/// A seed, and what the others make of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JudgedSeed {
    /// Its number in the graph.
    pub node: u32,
    /// The probability that it does not belong with the others.
    pub stray: f64,
    /// Whether that is 0.75 or more.
    pub is_doubtful: bool,
    /// Where the others rank it, among the nodes that are not seeds.
    pub rank_when_hidden: f64,
}

/// The nodes that belong with some seeds, and a judgement of those seeds.
///
/// ```
/// use pprlab::{ExpandOptions, Expansion, Graph, Seeds};
/// // Twenty cliques of ten, each joined to the next by one edge.
/// let pairs = (0..200u32).flat_map(|a| (0..a).filter(move |b| a / 10 == b / 10 || a - b == 1).map(move |b| (a, b)));
/// let (sources, targets): (Vec<u32>, Vec<u32>) = pairs.unzip();
/// let graph = Graph::from_arrays(200, &sources, &targets, None, true)?;
/// let seeds = Seeds::new(&graph, ["1", "2", "3", "4", "5", "155"])?;
///
/// let found = Expansion::of(&graph, &seeds, &ExpandOptions::default())?;
/// assert!(found.members.len() == 5 && found.members.iter().all(|member| member.node < 10));
/// assert_eq!(found.ranking.doubtful, [155]);
/// assert!(found.p_value.unwrap() < 0.05);
/// # Ok::<(), pprlab::Error>(())
/// ```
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
    pub ranking: Ranking,
    /// How often random nodes of like degree agree as well as the seeds do. One seed has none.
    pub p_value: Option<f64>,
    /// Whether the seeds are enough, and agree enough, for a stray to stand out.
    pub can_tell_strays: bool,
    /// Of the members and the seeds that are not doubtful: the weight of the edges that leave them, as a share of all
    /// their edges' weight, or of the other nodes' if that is less.
    pub conductance: f64,
    method: Method,
    /// As it was walked.
    graph: Graph,
    /// Every node that the seeds reach, best first.
    reached: Vec<u32>,
    names: HashMap<u32, String>,
    titles: HashMap<u32, String>,
}

/// What was done, for saying so.
#[derive(Clone, Debug)]
struct Method {
    /// Given if the graph is directed.
    direction: Option<Orientation>,
    ending: Ending,
    is_pooled: bool,
    /// How many nodes above the cut the filters left out.
    filtered: usize,
}

impl Expansion {
    /// Ranks with `expand`, cuts the list and judges the seeds.
    pub fn of(graph: &Graph, seeds: &Seeds, options: &ExpandOptions) -> Result<Self> {
        Self::on(&Self::context(graph, graph.node_count(), options)?, graph, seeds, options)
    }

    /// Only the first `candidates` nodes are ranked.
    pub(crate) fn context(graph: &Graph, candidates: usize, options: &ExpandOptions) -> Result<Context> {
        options.settings.validate()?;
        let mut model = Model::new(graph.oriented(options.direction)?, options.settings);
        model.candidates = candidates;
        Ok(Context::for_unknown_queries(model))
    }

    /// `context` was made of the `given` graph.
    pub(crate) fn on(context: &Context, given: &Graph, seeds: &Seeds, options: &ExpandOptions) -> Result<Self> {
        check(context, seeds, options)?;
        let expander = Expander::new(context)?;
        let Expanded { scores, findings, answer, voices, sweep } = expander.expand(context, seeds)?;
        let strays = findings.strays();
        let judge = |(position, node): (usize, u32)| JudgedSeed {
            node,
            stray: strays.probabilities[position],
            is_doubtful: strays.is_doubtful(position),
            rank_when_hidden: findings.standings[position].rank,
        };
        let judged = seeds.nodes().enumerate().map(judge).sorted_by(|a, b| b.stray.total_cmp(&a.stray)).collect_vec();

        let ending = match options.ending {
            Ending::HiddenSeeds if judged.len() < FEWEST_JUDGED => Ending::Conductance,
            chosen => chosen,
        };
        let is_listed = |node: &u32| options.listing.as_ref().is_none_or(|listing| listing.contains(*node));
        let (above_cut, most) = match ending {
            Ending::HiddenSeeds => (answer.cut.size, usize::MAX),
            Ending::Conductance => (sweep.by_conductance().size, usize::MAX),
            Ending::Size(size) => (sweep.order.len(), size),
        };
        let nodes = sweep.order[..above_cut].iter().copied().filter(is_listed).take(most).collect_vec();
        let filtered = if most == usize::MAX { above_cut - nodes.len() } else { 0 };

        let onward = 1.0 - options.settings.beta;
        let supporters = supporters::of(&nodes, context.graph(), &voices, &findings.weights, onward)?;
        let member = |(&node, supporters): (&u32, Vec<u32>)| Member {
            node,
            score: scores.values[node as usize],
            supporters,
            p_value: None,
            q_value: None,
        };
        let mut members = nodes.iter().zip(supporters).map(member).collect_vec();
        if options.significance {
            significance::add(&mut members, context, &expander.peers, seeds)?;
        }
        let direction = (!given.is_symmetric()).then_some(options.direction);
        Ok(Self {
            conductance: conductance(context.graph(), &scores.values, &judged, &nodes),
            members,
            seeds: judged,
            missing: Vec::new(),
            ranking: Ranking::new(scores, seeds),
            p_value: answer.p_value,
            can_tell_strays: strays.can_tell,
            method: Method { direction, ending, is_pooled: voices.are_pooled(), filtered },
            graph: context.graph().clone(),
            reached: sweep.order,
            names: HashMap::new(),
            titles: HashMap::new(),
        })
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

    /// Of the last member, counting the nodes that the filters leave out.
    fn last_rank(&self) -> usize {
        let place = |last: &Member| self.reached.iter().position(|&node| node == last.node);
        self.members.last().and_then(place).map_or(0, |above| above + 1)
    }

    fn were_seeds_judged(&self) -> bool {
        self.seeds.len() >= FEWEST_JUDGED
    }

    fn has_significance(&self) -> bool {
        self.members.iter().any(|member| member.p_value.is_some())
    }
}

fn check(context: &Context, seeds: &Seeds, options: &ExpandOptions) -> Result<()> {
    if seeds.weights().is_empty() {
        return Err(bad_input!("there is nothing to expand without seeds"));
    }
    if options.ending == Ending::Size(0) {
        return Err(bad_input!("the size must be 1 or more"));
    }
    if let Some(listing) = &options.listing {
        listing.check_fits(context.graph().node_count())?;
        if listing.nodes()?.into_iter().all(|node| seeds.contains(node)) {
            return Err(bad_input!("the filters leave no node to list but seeds"));
        }
    }
    context.check_seeds(seeds)
}

fn conductance(graph: &Graph, scores: &[f64], seeds: &[JudgedSeed], members: &[u32]) -> f64 {
    let trusted = seeds.iter().filter(|seed| !seed.is_doubtful).map(|seed| seed.node).collect_vec();
    let members: HashSet<u32> = members.iter().copied().collect();
    Sweep::new(graph, scores, &trusted, |node| members.contains(&node)).at(members.len()).conductance
}
