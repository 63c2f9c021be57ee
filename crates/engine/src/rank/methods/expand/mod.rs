//! Seed set expansion: [`consensus`](super::consensus) turned into a list of members. It differs in five ways:
//!
//! - It ignores the direction of the edges, unless `directed` is 1.
//! - It solves at most 32 walks. More seeds are split into pools with one walk each, which cost no precision on the two
//!   development graphs of `expand-sizes`.
//! - On a large graph it uses [`local`] push, choosing `epsilon` unless given one. With 0 the walks are exact.
//! - A seed weighs `sᵢ · supportᵢ^¼ · (1 − strayᵢ)`, with `strayᵢ` the probability that it does not belong.
//! - It says where the list ends ([`cut`]), and whether the seeds have anything in common ([`coherence`]).

mod coherence;
pub mod cut;
mod local;
pub mod peers;
pub mod recall;
pub mod region;
pub mod significance;
pub mod supporters;

use cut::{Cut, Extent, Rule, Sweep};
use itertools::Itertools;
use local::LocalWalks;
use peers::Peers;
use rand::RngExt;
use recall::{RecallCurve, USUAL_STRAYS};
use region::Region;

use super::consensus::strays::{DOUBTFUL, FEWEST_JUDGED};
use super::consensus::{self, Consensus, Findings, MOST_WALKS, SeedWalks, support};
use super::push::SMALLEST_EPSILON;
use crate::error::{Result, bad_input};
use crate::graph::Orientation;
use crate::rank::{Context, LocalPush, Loops, Param, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::solve::normalise;
use crate::support::rng::stream;

pub const RANKER: Ranker = Ranker::new("expand", "consensus without direction or stray seeds, at a capped cost", fit)
    .ending_its_list()
    .with_params(&[
        Param::whole("directed", 0, 0, 1),
        Param::estimated("epsilon", 0.0, 1.0),
        Param::choice::<Rule>("cut"),
    ])
    .shown_as("Expand")
    .drawn_in(SeriesColour::Wine);

/// The largest p-value at which seeds count as having something in common.
pub const COHERENT: f64 = 0.05;
/// The exponent on support. It is lower than in `consensus`, since the probability of a stray does part of its work.
const TRUST: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Answer {
    pub cut: Cut,
    /// How many nodes could be listed.
    pub reached: usize,
    /// The probability that random nodes of similar degree agree as well as the seeds do. `None` for a single seed.
    pub p_value: Option<f64>,
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let keeps_graph = params.get("directed")? == 1.0 || context.graph().is_symmetric();
    let undirected = (!keeps_graph).then(|| context.graph().oriented(Orientation::Both)).transpose()?;
    let undirected = undirected.map(|graph| context.on_graph(graph));
    let prepared = FittedExpand::new(undirected.as_ref().unwrap_or(context))?;
    let required =
        Requirements { epsilon: params.given("epsilon"), rule: params.choice("cut")?, ..Requirements::default() };
    Ok(Scorer::detailed(move |seeds| {
        Ok(prepared.expand(undirected.as_ref().unwrap_or(context), seeds, required)?.scores)
    }))
}

/// The `expand` ranker, fitted to one graph. It follows that graph's edges as they are.
pub struct FittedExpand {
    consensus: Consensus,
    pub peers: Peers,
    volume: f64,
    push: LocalPush,
}

/// What a caller asks of one expansion.
#[derive(Clone, Copy)]
pub struct Requirements<'a> {
    /// The threshold of the local pushes, or 0 for exact walks. With `None`, walks are local where that is enough.
    pub epsilon: Option<f64>,
    /// How many nodes of the order the caller will read. By default, those up to the cut.
    pub depth: Option<&'a (dyn Fn(&Expanded) -> usize + Sync)>,
    pub rule: Rule,
    /// The assumed share of strays among the seeds.
    pub strays: f64,
    /// An offset to `rng_seed`, for an independent shuffle of the seeds.
    pub redraw: u64,
}

impl Default for Requirements<'_> {
    fn default() -> Self {
        Self { epsilon: None, depth: None, rule: Rule::Balanced, strays: USUAL_STRAYS, redraw: 0 }
    }
}

/// How far the local walks reached.
#[derive(Clone, Copy, Debug)]
pub struct Approximation {
    pub epsilon: f64,
    pub scored: usize,
    /// Whether the list and the seeds lie well within what the walks reached.
    pub is_wide_enough: bool,
}

impl std::fmt::Display for Approximation {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { epsilon, scored, .. } = self;
        write!(
            out,
            "The walks were local, with epsilon {epsilon:e}: they scored {scored} nodes, and all others count as 0."
        )
    }
}

pub struct Expanded<'a> {
    /// The scores, whose details hold copies of the `findings` and the `answer`.
    pub scores: Scores,
    pub findings: Findings,
    pub answer: Answer,
    pub region: Region,
    /// The seeds' walks, indexed by place in `region`.
    pub seed_walks: SeedWalks<'a>,
    pub sweep: Sweep,
    pub recall: RecallCurve,
    pub approximation: Option<Approximation>,
}

/// One seed set's walks, and what they are judged by. All its nodes are numbered by their places in the region.
struct WalkedSeeds<'a, 'b> {
    region: Region,
    seed_walks: SeedWalks<'a>,
    seeds: &'b Seeds,
    consensus: &'b Consensus,
    peers: &'b Peers,
}

impl FittedExpand {
    pub fn new(context: &Context) -> Result<Self> {
        let graph = context.graph();
        Ok(Self {
            consensus: Consensus::new(context, &Params::defaults(consensus::RANKER.params))?,
            peers: Peers::new(graph, context.candidates()),
            volume: cut::volume(graph),
            push: LocalPush::new(graph, context.settings())?,
        })
    }

    pub fn extent<'a>(&self, context: &'a Context) -> Extent<'a> {
        Extent { graph: context.graph(), volume: self.volume, candidates: context.candidates() }
    }

    /// `context` must be the one that was given to [`FittedExpand::new`].
    pub fn expand<'a>(&self, context: &'a Context, seeds: &Seeds, required: Requirements) -> Result<Expanded<'a>> {
        let attempts = match required.epsilon {
            None => local::attempts(context.graph(), context.settings().beta, seeds),
            Some(epsilon @ (0.0 | SMALLEST_EPSILON..=1.0)) => vec![epsilon],
            Some(other) => {
                return Err(bad_input!("epsilon must be 0, or lie from {SMALLEST_EPSILON:e} to 1, not {other}"));
            }
        };
        let shuffled = shuffle(context, seeds, required.redraw);
        for (&epsilon, number) in attempts.iter().take_while(|&&epsilon| epsilon > 0.0).zip(1..) {
            let mut expanded = self.locally(context, seeds, &shuffled, epsilon, required)?;
            let depth = required.depth.map_or(expanded.answer.cut.size, |depth| depth(&expanded));
            let is_wide_enough = local::is_wide_enough(&expanded, depth);
            if is_wide_enough || number == attempts.len() {
                let approximation = Approximation { epsilon, scored: expanded.region.len(), is_wide_enough };
                expanded.scores.remark = Some(approximation.to_string());
                return Ok(Expanded { approximation: Some(approximation), ..expanded });
            }
        }
        self.exactly(context, seeds, &shuffled, required)
    }

    fn exactly<'a>(
        &self,
        context: &'a Context,
        seeds: &Seeds,
        shuffled: &[usize],
        required: Requirements,
    ) -> Result<Expanded<'a>> {
        let walker = context.walker(Loops::Plain)?;
        let seed_walks = match shuffled.len() {
            ..=MOST_WALKS => SeedWalks::one_each(walker, seeds)?,
            _ => SeedWalks::pooled(walker, seeds, deal(seeds, shuffled))?,
        };
        let region = Region::Whole(context.candidates());
        WalkedSeeds { region, seed_walks, seeds, consensus: &self.consensus, peers: &self.peers }.conclude(
            self.extent(context),
            shuffled,
            required,
        )
    }

    fn locally(
        &self,
        context: &Context,
        seeds: &Seeds,
        shuffled: &[usize],
        epsilon: f64,
        required: Requirements,
    ) -> Result<Expanded<'static>> {
        let LocalWalks { region, seeds, seed_walks } =
            local::walk(&self.push, seeds, deal(seeds, shuffled), epsilon, context.candidates())?;
        let nodes = region.local_nodes().unwrap_or_default();
        let (consensus, peers) = (&self.consensus.among(nodes), &self.peers.among(nodes));
        WalkedSeeds { region, seed_walks, seeds: &seeds, consensus, peers }.conclude(
            self.extent(context),
            shuffled,
            required,
        )
    }
}

impl<'a> WalkedSeeds<'a, '_> {
    fn conclude(self, extent: Extent, shuffled: &[usize], required: Requirements) -> Result<Expanded<'a>> {
        let Self { region, seed_walks, seeds, consensus, peers } = self;
        let consensus::Judged { support, mut findings, .. } = consensus.judge(&seed_walks, seeds)?;
        let strays = findings.strays();
        findings.weights = support::weights(seeds, &support, TRUST);
        findings.weights.iter_mut().zip(&strays.of_the_model).for_each(|(weight, stray)| *weight *= 1.0 - stray);
        normalise(&mut findings.weights);
        let combined = consensus.combine(&seed_walks, findings.weights.clone())?;
        let mut values = combined.scores(findings.blend);
        if values.len() > region.len() {
            values.truncate(region.len());
            normalise(&mut values);
        }

        let is_trusted = |position: usize| match required.rule {
            Rule::Balanced => findings.hidden_ranks[position].rank < findings.others as f64 / 2.0,
            Rule::Seeds => strays.of_the_model[position] < DOUBTFUL,
        };
        let is_judged = findings.hidden_ranks.len() >= FEWEST_JUDGED;
        let trusted = seeds.nodes().enumerate().filter(|&(position, _)| !is_judged || is_trusted(position));
        let trusted = trusted.map(|(_, seed)| seed).collect_vec();
        let is_listed = |place: u32| !seeds.contains(place) && combined.reaches(place);
        let sweep = Sweep::within(extent, &region, &values, &trusted, is_listed);
        let recall = RecallCurve::new(&findings, required.strays);
        let cut = match required.rule {
            Rule::Balanced => sweep.balanced(seeds, &findings, &strays, &recall),
            Rule::Seeds => sweep.by_hidden_seeds(seeds, &findings.hidden_ranks, &strays),
        };
        let p_value = coherence::p_value(&seed_walks, shuffled, consensus, peers)?;
        let answer = Answer { cut, reached: sweep.order.len(), p_value };
        let mut scores = Scores {
            nodes: region.local_nodes().map(<[u32]>::to_vec),
            support: Some(support),
            iterations: seed_walks.iterations(),
            ..findings.clone().beside(values)
        };
        scores.details.put(answer);
        Ok(Expanded { scores, findings, answer, region, seed_walks, sweep, recall, approximation: None })
    }
}

/// Splits the seeds' positions into pools, one per walk. With over [`MOST_WALKS`] seeds, each goes to the lightest pool
/// so far, the heaviest seed first and ties in the order `shuffled`.
fn deal(seeds: &Seeds, shuffled: &[usize]) -> Vec<Vec<usize>> {
    let given = seeds.weights();
    if given.len() <= MOST_WALKS {
        return (0..given.len()).map(|position| vec![position]).collect();
    }
    let (mut pools, mut totals) = (vec![Vec::new(); MOST_WALKS], [0.0; MOST_WALKS]);
    for &position in shuffled.iter().sorted_by(|&&a, &&b| given[b].1.total_cmp(&given[a].1)) {
        let lightest = totals.iter().position_min_by(|a: &&f64, b| a.total_cmp(b)).unwrap_or(0);
        pools[lightest].push(position);
        totals[lightest] += given[position].1;
    }
    pools.retain(|pool| !pool.is_empty());
    pools
}

/// The seeds' positions in a random order, keyed by label so that the order of a file's rows plays no part.
fn shuffle(context: &Context, seeds: &Seeds, redraw: u64) -> Vec<usize> {
    let key = |&position: &usize| {
        let label = context.graph().label(seeds.weights()[position].0);
        stream(context.settings().rng_seed.wrapping_add(redraw), &format!("order of seed {label}"), &[]).random::<u64>()
    };
    (0..seeds.weights().len()).sorted_by_cached_key(key).collect()
}
