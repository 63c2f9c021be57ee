//! Making an [`Expansion`].

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::{Graph, Orientation};
use pprlab_engine::metrics::order_with_ties;
use pprlab_engine::rank::methods::consensus::Findings;
use pprlab_engine::rank::methods::consensus::strays::FEWEST_JUDGED;
use pprlab_engine::rank::methods::expand::cut::{Rule, Sweep};
use pprlab_engine::rank::methods::expand::recall::USUAL_STRAYS;
use pprlab_engine::rank::methods::expand::region::Region;
use pprlab_engine::rank::methods::expand::{Expanded, FittedExpand, Requirements, significance, supporters};
use pprlab_engine::rank::{CompactRanking, Context, Listing, Model, Seeds};
use pprlab_engine::solve::Settings;

use super::{Expansion, HowComputed, JudgedSeed, Member, Pooling};

/// The options of one expansion. Start from [`ExpandOptions::default`] and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExpandOptions {
    /// Where the list of members ends.
    pub ending: Ending,
    /// Whether each member gets a p-value and a q-value, at the cost of one walk over the whole graph for each.
    pub significance: bool,
    /// The nodes that may be members. `None` allows all.
    pub listing: Option<Listing>,
    /// The epsilon of local walks, as in [`LocalPush`](crate::LocalPush), or 0 for exact walks. By default the walks
    /// are local on a large graph, if they reach far enough.
    pub epsilon: Option<f64>,
    /// End the list where its estimated recall reaches this share. This needs three seeds and the default `ending`.
    pub recall: Option<f64>,
    /// The share of the seeds that the estimate of recall assumes to be random strays. The default is 0.2.
    pub strays: Option<f64>,
}

/// Where a list of members ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Where the list recovers the most left-out seeds for its length, which is often early. With fewer than three
    /// seeds, `Conductance` is used instead.
    HiddenSeeds,
    /// At the least conductance: the usual sweep.
    Conductance,
    /// After this many members.
    Size(usize),
    /// Like `HiddenSeeds`, but the estimated recall must be at least 40%, and low conductance counts for more.
    #[default]
    Balanced,
}

/// A graph prepared for seed set expansion. Any number of threads may use it at once.
///
/// ```
/// use pprlab::{ExpandOptions, Expander, Graph, Orientation, Seeds, Settings};
/// // Twenty cliques of ten, each joined to the next by one edge.
/// let pairs = (0..200u32).flat_map(|a| (0..a).filter(move |b| a / 10 == b / 10 || a - b == 1).map(move |b| (a, b)));
/// let (sources, targets): (Vec<u32>, Vec<u32>) = pairs.unzip();
/// let graph = Graph::from_arrays(200, &sources, &targets, None, true)?;
/// let seeds = Seeds::new(&graph, ["1", "2", "3", "4", "5", "155"])?;
///
/// let expander = Expander::new(&graph, &Settings::default(), Orientation::Both)?;
/// let found = expander.expand(&seeds, &ExpandOptions::default())?;
/// assert!(found.members.len() == 5 && found.members.iter().all(|member| member.node < 10));
/// assert!(found.seeds[0].node == 155 && found.seeds[0].is_doubtful);
/// assert!(found.p_value.unwrap() < 0.05);
/// # Ok::<(), pprlab::Error>(())
/// ```
pub struct Expander {
    pub(crate) context: Context,
    fitted: FittedExpand,
    /// Which way the walks follow the edges, if the graph is directed.
    direction: Option<Orientation>,
}

impl Expander {
    /// Prepares the graph for walks in this `direction`; [`Orientation::Both`] nearly always finds more members.
    pub fn new(graph: &Graph, settings: &Settings, direction: Orientation) -> Result<Self> {
        Self::among(graph.node_count(), graph, settings, direction)
    }

    /// Like [`Expander::new`], but ranks only the first `candidates` nodes.
    pub(crate) fn among(candidates: usize, graph: &Graph, settings: &Settings, direction: Orientation) -> Result<Self> {
        settings.validate()?;
        let mut model = Model::new(graph.oriented(direction)?, *settings);
        model.candidates = candidates;
        let context = Context::for_unknown_queries(model);
        Ok(Self {
            fitted: FittedExpand::new(&context)?,
            context,
            direction: (!graph.is_symmetric()).then_some(direction),
        })
    }

    /// Ranks with `expand`, cuts the list and judges the seeds.
    pub fn expand(&self, seeds: &Seeds, options: &ExpandOptions) -> Result<Expansion> {
        self.check(seeds, options)?;
        let plan = Plan::new(seeds, options);
        let depth = |expanded: &Expanded| plan.depth(expanded);
        let required = Requirements {
            epsilon: options.epsilon,
            depth: Some(&depth),
            rule: if plan.ending == Ending::Balanced { Rule::Balanced } else { Rule::Seeds },
            strays: options.strays.unwrap_or(USUAL_STRAYS),
            redraw: 0,
        };
        let expanded = self.fitted.expand(&self.context, seeds, required)?;
        let nodes = plan.members(&expanded);
        let filtered = if plan.size().is_none() { plan.above_cut(&expanded) - nodes.len() } else { 0 };
        let pools = match expanded.approximation {
            _ if !expanded.seed_walks.are_pooled() => None,
            Some(_) => Some(Pooling::Single),
            None => {
                let redrawn = Requirements { epsilon: Some(0.0), redraw: 1, ..required };
                let again = self.fitted.expand(&self.context, seeds, redrawn)?;
                let others: HashSet<u32> = plan.members(&again).into_iter().collect();
                let shared = nodes.iter().filter(|node| others.contains(node)).count();
                Some(Pooling::Repeated { members: others.len(), shared })
            }
        };
        let supporters = supporters::of(&nodes, &self.context, &expanded)?;

        let Expanded { scores, findings, answer, sweep, recall, approximation, .. } = expanded;
        let ranking = CompactRanking::new(scores, seeds, self.context.candidates());
        let member = |(&node, supporters): (&u32, Vec<u32>)| Member {
            node,
            score: ranking.score(node),
            supporters,
            p_value: None,
            q_value: None,
        };
        let mut members = nodes.iter().zip(supporters).map(member).collect_vec();
        if options.significance {
            let tests = significance::of(&nodes, &self.context, &self.fitted.peers, seeds)?;
            for (member, test) in members.iter_mut().zip(tests) {
                member.p_value = Some(test.p_value);
                member.q_value = Some(test.q_value);
            }
        }
        let judged = judge(seeds, &findings);
        let last_rank =
            nodes.last().and_then(|last| sweep.order.iter().position(|node| node == last)).map_or(0, |above| above + 1);
        Ok(Expansion {
            recall: (judged.len() >= FEWEST_JUDGED).then(|| recall.share_at(last_rank)),
            by_chance: self.fitted.peers.expected_among(&sweep.order[..last_rank], &seeds.nodes().collect_vec()),
            last_rank,
            curve: recall,
            restart: seeds.nodes().zip(findings.weights.iter().copied()).collect(),
            origin: Vec::new(),
            columns: Vec::new(),
            conductance: self.conductance(&judged, &nodes),
            members,
            seeds: judged,
            missing: Vec::new(),
            ranking,
            p_value: answer.p_value,
            can_tell_strays: findings.strays().can_tell,
            method: HowComputed {
                direction: self.direction,
                ending: plan.ending,
                wanted_recall: options.recall,
                strays: required.strays,
                settings: *self.context.settings(),
                pools,
                filtered,
                approximation,
            },
            graph: self.context.graph().clone(),
            reached: sweep.order,
            names: HashMap::new(),
            titles: HashMap::new(),
        })
    }

    fn check(&self, seeds: &Seeds, options: &ExpandOptions) -> Result<()> {
        if seeds.weights().is_empty() {
            return Err(bad_input!("there is nothing to expand without seeds"));
        }
        if options.ending == Ending::Size(0) {
            return Err(bad_input!("the size must be 1 or more"));
        }
        if let Some(strays) = options.strays.filter(|share| !(0.0..1.0).contains(share)) {
            return Err(bad_input!(
                "the share of strays must be at least 0 and below 1, as in 0.2, and {strays} is not"
            ));
        }
        if let Some(recall) = options.recall {
            if !(recall > 0.0 && recall <= 1.0) {
                return Err(bad_input!("the recall is a share above 0 and at most 1, as in 0.8, and {recall} is not"));
            }
            if options.ending != Ending::default() {
                return Err(bad_input!("the recall sets the list's length, so give no size and no cut with it"));
            }
            if seeds.weights().len() < FEWEST_JUDGED {
                let count = seeds.weights().len();
                return Err(bad_input!(
                    "the recall is estimated by hiding each seed in turn, which takes {FEWEST_JUDGED} seeds or more, not {count}"
                ));
            }
        }
        if let Some(listing) = &options.listing {
            listing.check_fits(self.context.graph().node_count())?;
            if listing.nodes()?.into_iter().all(|node| seeds.contains(node)) {
                return Err(bad_input!("the filters leave no node to list but seeds"));
            }
        }
        self.context.check_seeds(seeds)
    }

    fn conductance(&self, seeds: &[JudgedSeed], members: &[u32]) -> f64 {
        let trusted = seeds.iter().filter(|seed| !seed.is_doubtful).map(|seed| seed.node);
        let set = Region::of(trusted.chain(members.iter().copied()));
        let all = (0..set.len() as u32).collect_vec();
        let sweep = Sweep::within(self.fitted.extent(&self.context), &set, &[], &all, |_| false);
        // A sweep gives the whole graph conductance 1 so as never to choose it, but no edge leaves the whole graph.
        if sweep.is_whole_graph(0) { 0.0 } else { sweep.at(0).conductance }
    }
}

/// Which of the ranked nodes become members.
struct Plan<'a> {
    ending: Ending,
    options: &'a ExpandOptions,
}

impl<'a> Plan<'a> {
    fn new(seeds: &Seeds, options: &'a ExpandOptions) -> Self {
        let ending = match options.ending {
            Ending::HiddenSeeds | Ending::Balanced if seeds.weights().len() < FEWEST_JUDGED => Ending::Conductance,
            chosen => chosen,
        };
        Self { ending, options }
    }

    fn size(&self) -> Option<usize> {
        if let Ending::Size(size) = self.ending { Some(size) } else { None }
    }

    fn is_listed(&self, node: u32) -> bool {
        self.options.listing.as_ref().is_none_or(|listing| listing.contains(node))
    }

    /// The rank at which the list should end, which may lie beyond the last node that the seeds reach.
    fn depth(&self, Expanded { sweep, answer, recall, .. }: &Expanded) -> usize {
        match (self.options.recall, self.ending) {
            (Some(share), _) => recall.length_for(share),
            (_, Ending::HiddenSeeds | Ending::Balanced) => answer.cut.size,
            (_, Ending::Conductance) => sweep.by_conductance().size,
            (_, Ending::Size(size)) => {
                let last = sweep.order.iter().positions(|&node| self.is_listed(node)).nth(size - 1);
                last.map_or(usize::MAX, |last| last + 1)
            }
        }
    }

    fn above_cut(&self, expanded: &Expanded) -> usize {
        self.depth(expanded).min(expanded.sweep.order.len())
    }

    fn members(&self, expanded: &Expanded) -> Vec<u32> {
        expanded.sweep.order[..self.above_cut(expanded)].iter().copied().filter(|&node| self.is_listed(node)).collect()
    }
}

/// Judges each seed, and puts the likeliest stray first.
fn judge(seeds: &Seeds, findings: &Findings) -> Vec<JudgedSeed> {
    let strays = findings.strays();
    let judge = |(position, node): (usize, u32)| JudgedSeed {
        node,
        stray: strays.probabilities[position],
        is_doubtful: strays.is_doubtful(position),
        rank_when_hidden: findings.hidden_ranks[position].rank,
    };
    let likeliest_first = order_with_ties(&strays.probabilities, usize::MAX, |a, b| a.cmp(&b));
    let position_and_node = |(position, _): (u32, f64)| (position as usize, seeds.weights()[position as usize].0);
    likeliest_first.into_iter().map(position_and_node).map(judge).collect()
}
