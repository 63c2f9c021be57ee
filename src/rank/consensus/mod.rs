//! `scoreⱼ ∝ bⱼ^popularity · (∏ᵢ (floor + πᵢ[j] / bⱼ)^wᵢ)^(1 − a) · (Σᵢ wᵢ πᵢ[j])^a`
//!
//! `πᵢ` is the walk from seed `i` alone and `b` the [`background`], so `πᵢ[j] / bⱼ` is how much likelier seed `i`
//! makes node `j`. PPR adds the walks, and one bad seed lifts its whole neighbourhood. The product asks for support
//! from many seeds, as the AND query of Tong and Faloutsos's "Center-piece subgraphs" does, and `floor` keeps any one
//! seed from vetoing a node. Three things are taken from the seeds themselves:
//!
//! - `wᵢ ∝ sᵢ · supportᵢ^trust`: a seed that the others do not reach counts for little ([`support`]).
//! - `b` is raised by `smoothing` times the seeds' typical `b`. Otherwise a leaf, whose one edge says little, scores
//!   as high as its neighbour.
//! - `a`, the `blend`, moves from the product towards PPR as far as that finds hidden seeds again ([`blend`]).

mod background;
mod blend;
mod support;

use super::singles::Singles;
use super::{Context, Loops, Param, Params, Ranker, Scorer, Scores, Seeds};
use crate::error::Result;
use crate::solve::normalise;

pub const RANKER: Ranker = Ranker::new("consensus", "the nodes that most seeds agree on; for doubtful seeds", fit)
    .hurt_by_direction()
    .with_params(&[
        Param::new("floor", 0.1, 1e-9, 1e9).tuned(0.003, 3.0),
        Param::new("popularity", 0.0, -4.0, 4.0).tuned(-0.2, 0.8),
        Param::new("trust", 0.5, 0.0, 8.0).tuned(0.0, 2.0),
        Param::new("smoothing", 0.05, 0.0, 1e3),
        Param::estimated("blend", 0.0, 1.0),
    ]);

/// Added to the sum of the walks, so that a node which none reaches has a logarithm.
const UNREACHED: f64 = 1e-12;
/// As a share of the weight that a seed was given.
const NEXT_TO_NO_WEIGHT: f64 = 0.05;

/// What the ranker made of a seed set. The lists follow the order of the seeds.
#[derive(Clone)]
pub struct Findings {
    pub weights: Vec<f64>,
    pub doubtful: Vec<bool>,
    /// Whether most seeds get next to nothing from the others, so that they cannot be judged.
    pub is_unconnected: bool,
    pub blend: f64,
}

struct Options {
    is_directed: bool,
    floor: f64,
    popularity: f64,
    trust: f64,
    smoothing: f64,
    blend: Option<f64>,
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let options = Options {
        is_directed: !context.graph().is_nearly_symmetric(),
        floor: params.get("floor")?,
        popularity: params.get("popularity")?,
        trust: params.get("trust")?,
        smoothing: params.get("smoothing")?,
        blend: params.given("blend"),
    };
    let walker = context.walker(Loops::Plain)?;
    let background = background::of(context.graph(), options.is_directed, walker.walk, context.candidates())?;
    Ok(Scorer::detailed(move |seeds| score(&Singles::new(walker, seeds)?, seeds, &background, &options)))
}

fn score(singles: &Singles, seeds: &Seeds, background: &[f64], options: &Options) -> Result<Scores> {
    let measure_support = if options.is_directed { support::by_overlap } else { support::by_reach };
    let support = measure_support(singles, seeds, background)?;
    let weights = support::weights(seeds, &support, options.trust);
    let pooled = Pooled::new(singles, seeds.nodes().collect(), weights, background, options)?;
    let blend = options.blend.map_or_else(|| blend::estimate(singles, &pooled), Ok)?;

    let log_score =
        |node: usize| (1.0 - blend) * pooled.log_product[node] + blend * pooled.log_sum[node] + pooled.tilt[node];
    let mut values: Vec<f64> = (0..background.len()).map(log_score).collect();
    let highest = values.iter().copied().fold(f64::MIN, f64::max);
    values.iter_mut().for_each(|value| *value = (*value - highest).exp());
    normalise(&mut values);

    let findings = Findings {
        weights: pooled.weights,
        doubtful: support::doubtful(&support),
        is_unconnected: support::is_unconnected(&support),
        blend,
    };
    Ok(Scores {
        warning: warning(seeds, &findings),
        support: Some(support),
        findings: Some(findings),
        iterations: singles.iterations(),
        ..Scores::plain(values)
    })
}

/// Where most seeds cannot be judged none is flagged, so only this tells the user that some were all but ignored.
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

/// The seeds' walks combined both ways. The lists after `weights` have a value for each candidate.
struct Pooled {
    floor: f64,
    seeds: Vec<u32>,
    weights: Vec<f64>,
    /// Smoothed.
    background: Vec<f64>,
    /// The logarithm of `b^popularity`.
    tilt: Vec<f64>,
    log_product: Vec<f64>,
    sum: Vec<f64>,
    log_sum: Vec<f64>,
}

impl Pooled {
    fn new(
        singles: &Singles,
        seeds: Vec<u32>,
        weights: Vec<f64>,
        background: &[f64],
        options: &Options,
    ) -> Result<Self> {
        let &Options { floor, popularity, smoothing, .. } = options;
        let log_share = |(&seed, weight): (&u32, &f64)| weight * background[seed as usize].ln();
        let typical_share = seeds.iter().zip(&weights).map(log_share).sum::<f64>().exp();
        let background: Vec<f64> = background.iter().map(|share| share + smoothing * typical_share).collect();

        let mut log_product = vec![0.0; background.len()];
        let mut sum = vec![0.0; background.len()];
        singles.each(&seeds, |position, walk| {
            let weight = weights[position];
            for (node, &mass) in walk.iter().enumerate() {
                log_product[node] += weight * (floor + mass / background[node]).ln();
                sum[node] += weight * mass;
            }
        })?;
        let log_sum = sum.iter().map(|mass| (mass + UNREACHED).ln()).collect();
        let tilt = match popularity {
            0.0 => vec![0.0; background.len()],
            _ => background.iter().map(|share| popularity * share.ln()).collect(),
        };
        Ok(Self { floor, seeds, weights, background, tilt, log_product, sum, log_sum })
    }
}
