//! `scoreⱼ ∝ bⱼ^popularity · (∏ᵢ (floor + πᵢ[j] / bⱼ)^wᵢ)^(1 − a) · (Σᵢ wᵢ πᵢ[j])^a`
//!
//! `πᵢ` is the PPR of seed `i` alone and `b` the [`background`] PPR, which restarts by degree, so `πᵢ[j] / bⱼ` is how
//! much likelier seed `i` makes node `j`. PPR adds the walks, so one bad seed lifts its whole neighbourhood. The
//! product asks for support from many seeds, like the AND query of Tong and Faloutsos's "Center-piece subgraphs", and
//! `floor` keeps any one seed from vetoing a node. Three things are estimated from the seeds:
//!
//! - `wᵢ ∝ sᵢ · supportᵢ^trust`: a seed that the others do not reach counts for little ([`support`]).
//! - `b` is raised by `smoothing` times the seeds' typical `b`. Otherwise a leaf, whose one edge says little, scores
//!   as high as its neighbour.
//! - `a`, the `blend`, moves from the product towards PPR as far as that helps recover left-out seeds ([`blend`]).

mod background;
mod blend;
mod combined;
mod hidden;
mod seed_walks;
pub mod strays;
pub(super) mod support;

use combined::Combined;
pub use seed_walks::{MOST_WALKS, SeedWalks};
use strays::{HiddenRank, Strays};

use crate::error::Result;
use crate::graph::Graph;
use crate::rank::{Context, Loops, Param, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};

pub const RANKER: Ranker = Ranker::new("consensus", "the nodes that most seeds agree on; for doubtful seeds", fit)
    .hurt_by_direction()
    .walking_from_each_seed(cheaper_rankers)
    .with_params(&[
        Param::new("floor", 0.1, 1e-9, 1e9).tuned(0.003, 3.0),
        Param::new("popularity", 0.0, -4.0, 4.0).tuned(-0.2, 0.8),
        Param::new("trust", 0.5, 0.0, 8.0).tuned(0.0, 2.0),
        Param::new("smoothing", 0.05, 0.0, 1e3),
        Param::estimated("blend", 0.0, 1.0),
    ])
    .shown_as("Consensus")
    .drawn_in(SeriesColour::Indigo)
    .usually_compared();

/// A seed counts as ignored if it keeps less than this share of the weight that it was given.
const NEXT_TO_NO_WEIGHT: f64 = 0.05;

/// What `consensus` found out about a seed set. The lists are in seed order.
#[derive(Clone)]
pub struct Findings {
    pub weights: Vec<f64>,
    pub hidden_ranks: Vec<HiddenRank>,
    /// The number of ranked nodes that are not seeds.
    pub others: usize,
    /// Whether most seeds get almost no support from the others.
    pub is_unconnected: bool,
    pub blend: f64,
}

impl Findings {
    pub fn strays(&self) -> Strays {
        Strays::of(&self.hidden_ranks, self.others)
    }

    /// Scores that carry these findings.
    pub fn beside(self, values: Vec<f64>) -> Scores {
        let mut scores = Scores { flags: Some(flags), ..Scores::plain(values) };
        scores.details.put(self);
        scores
    }
}

fn flags(scores: &Scores) -> Vec<bool> {
    let Some(findings) = scores.details.get::<Findings>() else { return Vec::new() };
    let strays = findings.strays();
    (0..findings.hidden_ranks.len()).map(|position| strays.is_doubtful(position)).collect()
}

/// Suggests other rankers, if they would solve fewer walks for this number of seeds.
fn cheaper_rankers(seeds: usize) -> Option<String> {
    (seeds > MOST_WALKS).then(|| format!("`expand` solves {MOST_WALKS} at most, and `ppr` one"))
}

#[derive(Clone, Copy)]
struct Options {
    floor: f64,
    popularity: f64,
    trust: f64,
    smoothing: f64,
    blend: Option<f64>,
}

/// The `consensus` ranker, fitted to one graph.
pub struct Consensus {
    options: Options,
    is_directed: bool,
    pub background: Vec<f64>,
    /// For each node, how many others have an edge to it.
    neighbours: Vec<u32>,
    /// The number of nodes that the last entry of these lists stands for: 1, or all unreached nodes after `among`.
    last_multiplicity: usize,
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (consensus, walker) = (Consensus::new(context, params)?, context.walker(Loops::Plain)?);
    Ok(Scorer::detailed(move |seeds| {
        let seed_walks = SeedWalks::one_each(walker, seeds)?;
        let Judged { support, findings, combined } = consensus.judge(&seed_walks, seeds)?;
        let values = combined.scores(findings.blend);
        Ok(Scores {
            warning: warning(seeds, &findings),
            support: Some(support),
            iterations: seed_walks.iterations(),
            ..findings.beside(values)
        })
    }))
}

pub struct Judged {
    pub support: Vec<f64>,
    pub findings: Findings,
    /// The seeds' walks, combined with the weights in the findings.
    combined: Combined,
}

impl Consensus {
    pub fn new(context: &Context, params: &Params) -> Result<Self> {
        let options = Options {
            floor: params.get("floor")?,
            popularity: params.get("popularity")?,
            trust: params.get("trust")?,
            smoothing: params.get("smoothing")?,
            blend: params.given("blend"),
        };
        let (graph, walk) = (context.graph(), context.walker(Loops::Plain)?.walk);
        let is_directed = !graph.is_nearly_symmetric();
        let background = background::of(graph, is_directed, walk, context.candidates())?;
        Ok(Self { options, is_directed, background, neighbours: count_neighbours(graph), last_multiplicity: 1 })
    }

    /// A copy for local walks, restricted to these `nodes` plus one last entry that stands for all the others.
    pub fn among(&self, nodes: &[u32]) -> Self {
        Self {
            background: nodes.iter().map(|&node| self.background[node as usize]).chain([1.0]).collect(),
            neighbours: nodes.iter().map(|&node| self.neighbours[node as usize]).chain([0]).collect(),
            last_multiplicity: self.background.len() - nodes.len(),
            ..*self
        }
    }

    pub fn floor(&self) -> f64 {
        self.options.floor
    }

    pub fn judge(&self, seed_walks: &SeedWalks, seeds: &Seeds) -> Result<Judged> {
        let measure_support = if self.is_directed { support::by_overlap } else { support::by_reach };
        let support = measure_support(seed_walks, seeds, &self.background)?;
        let combined = self.combine(seed_walks, support::weights(seeds, &support, self.options.trust))?;
        let hidden = hidden::some(seed_walks, &combined)?;
        let hidden_rank =
            |(rank, &seed): (f64, &u32)| HiddenRank { rank, neighbours: self.neighbours[seed as usize] as usize };
        let findings = Findings {
            weights: combined.weights.clone(),
            hidden_ranks: hidden::product_ranks(seed_walks, &combined, &hidden)
                .into_iter()
                .zip(&seed_walks.seeds)
                .map(hidden_rank)
                .collect(),
            others: combined.others(),
            is_unconnected: support::is_unconnected(&support),
            blend: self.options.blend.unwrap_or_else(|| blend::estimate(&hidden, &combined.weights)),
        };
        Ok(Judged { support, findings, combined })
    }

    /// `weights` must have one entry per seed, and sum to 1.
    pub fn combine(&self, seed_walks: &SeedWalks, weights: Vec<f64>) -> Result<Combined> {
        Combined::new(seed_walks, weights, self)
    }
}

fn count_neighbours(graph: &Graph) -> Vec<u32> {
    let has_loop = |node: u32| u32::from(graph.loop_weight(node) > 0.0);
    if graph.is_symmetric() {
        return graph.nodes().map(|node| graph.targets(node).len() as u32 - has_loop(node)).collect();
    }
    let mut counts = vec![0; graph.node_count()];
    graph.edges().for_each(|(source, target, _)| counts[target as usize] += u32::from(source != target));
    counts
}

/// Warns that some seeds were all but ignored. Seeds that hardly reach each other are seldom flagged as strays.
fn warning(seeds: &Seeds, findings: &Findings) -> Option<String> {
    let is_ignored = |&(&(_, given), &weight): &(&(u32, f64), &f64)| weight < NEXT_TO_NO_WEIGHT * given;
    let ignored = seeds.weights().iter().zip(&findings.weights).filter(is_ignored).count();
    (findings.is_unconnected && ignored > 0).then(|| {
        format!(
            "the seeds hardly reach each other, and {ignored} of the {} get next to no weight; the ranking follows the \
             rest. `ppr` treats all seeds alike, as consensus does with `trust` 0",
            findings.weights.len()
        )
    })
}
