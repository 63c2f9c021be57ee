//! [`consensus`](super::consensus) made into an answer. It differs in four ways:
//!
//! - It ignores the direction of the edges, unless `directed` is 1.
//! - It solves at most [`MOST_WALKS`] walks. More seeds are dealt into pools, and each pool has one walk.
//! - A seed weighs `sᵢ · supportᵢ^¼ · (1 − strayᵢ)`.
//! - It says where the list ends ([`cut`]), and whether the seeds have anything in common ([`coherence`]).

mod coherence;
pub mod cut;
pub mod peers;

use itertools::Itertools;
use rand::RngExt;

use super::consensus::{self, Consensus, Findings, Voices, support};
use super::{Context, Loops, Param, Params, Ranker, Scorer, Scores, Seeds};
use crate::error::Result;
use crate::graph::Orientation;
use crate::solve::normalise;
use crate::support::rng::stream;
use cut::{Cut, Sweep};
use peers::Peers;

pub const RANKER: Ranker = Ranker::new("expand", "consensus without direction or stray seeds, at a capped cost", fit)
    .ending_its_list()
    .with_params(&[Param::whole("directed", 0, 0, 1)]);

pub const MOST_WALKS: usize = 32;
/// The largest p-value at which seeds count as having something in common.
pub const COHERENT: f64 = 0.05;
/// Less than in `consensus`, since the probability of being a stray does part of its work.
const TRUST: f64 = 0.25;

#[derive(Clone, Copy)]
pub struct Answer {
    pub cut: Cut,
    /// Of seeds that agree this well, among random nodes of like degree. One seed has none.
    pub p_value: Option<f64>,
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let keeps_graph = params.get("directed")? == 1.0 || context.graph().is_symmetric();
    let undirected = (!keeps_graph).then(|| context.graph().oriented(Orientation::Both)).transpose()?;
    let undirected = undirected.map(|graph| context.on_graph(graph));
    let expander = Expander::new(undirected.as_ref().unwrap_or(context))?;
    Ok(Scorer::detailed(move |seeds| Ok(expander.expand(undirected.as_ref().unwrap_or(context), seeds)?.scores)))
}

/// The ranker on one graph, whose edges it follows as they are.
pub struct Expander {
    pub consensus: Consensus,
    pub peers: Peers,
}

pub struct Expanded<'a> {
    /// With copies of the next two.
    pub scores: Scores,
    pub findings: Findings,
    pub answer: Answer,
    pub voices: Voices<'a>,
    pub sweep: Sweep,
}

impl Expander {
    pub fn new(context: &Context) -> Result<Self> {
        let consensus = Consensus::new(context, &Params::defaults(consensus::RANKER.params))?;
        Ok(Self { consensus, peers: Peers::new(context.graph(), context.candidates()) })
    }

    /// `context` is the one that it was made for.
    pub fn expand<'a>(&self, context: &'a Context, seeds: &Seeds) -> Result<Expanded<'a>> {
        let (walker, shuffled) = (context.walker(Loops::Plain)?, shuffle(context, seeds));
        let voices = match shuffled.len() {
            ..=MOST_WALKS => Voices::one_each(walker, seeds)?,
            _ => Voices::pooled(walker, seeds, &shuffled, MOST_WALKS)?,
        };
        let consensus::Judged { support, mut findings, .. } = self.consensus.judge(&voices, seeds)?;
        let strays = findings.strays();
        findings.weights = support::weights(seeds, &support, TRUST);
        findings.weights.iter_mut().zip(&strays.probabilities).for_each(|(weight, stray)| *weight *= 1.0 - stray);
        normalise(&mut findings.weights);
        let pooled = self.consensus.pool(&voices, findings.weights.clone())?;
        let values = pooled.scores(findings.blend);

        let trusted = seeds.nodes().enumerate().filter(|&(position, _)| !strays.is_doubtful(position));
        let trusted = trusted.map(|(_, seed)| seed).collect_vec();
        let sweep =
            Sweep::new(context.graph(), &values, &trusted, |node| !seeds.contains(node) && pooled.reaches(node));
        let cut = sweep.by_hidden_seeds(seeds, &findings.standings, &strays);
        let p_value = coherence::p_value(&voices, &shuffled, &self.consensus, &self.peers)?;
        let answer = Answer { cut, p_value };
        let scores = Scores {
            support: Some(support),
            findings: Some(findings.clone()),
            answer: Some(answer),
            iterations: voices.iterations(),
            ..Scores::plain(values)
        };
        Ok(Expanded { scores, findings, answer, voices, sweep })
    }
}

/// The seeds' positions in a random order. It goes by their labels, so that the order of a file's rows plays no part.
fn shuffle(context: &Context, seeds: &Seeds) -> Vec<usize> {
    let key = |&position: &usize| {
        let label = context.graph().label(seeds.weights()[position].0);
        stream(context.settings().rng_seed, &format!("order of seed {label}"), &[]).random::<u64>()
    };
    (0..seeds.weights().len()).sorted_by_cached_key(key).collect()
}
