//! Each member's p-value: how often random seeds of like degree would be as close to it.
//!
//! Closeness is `Σₛ ln(1 + π[s] / (FLOOR · bₛ))`, with `π` the walk from the *member* and `b` the share of the degree.
//! On an undirected graph that is the product of `consensus` with equal weights, read from the other end; on a directed
//! one the walk runs against the edges. So one walk gives the member's closeness to any seed set, and random sets are
//! cheap.
//!
//! Plain sampling gives no p-value below one in [`DRAWS`], too large to survive a correction for testing all nodes. So
//! this uses importance sampling: random seeds are drawn with an exponential tilt towards close nodes, and reweighted.

use itertools::Itertools;
use rand::RngExt;

use crate::error::Result;
use crate::graph::Orientation;
use crate::rank::methods::expand::peers::Peers;
use crate::rank::{Context, Loops, Seeds};
use crate::solve::Restart;
use crate::support::rng::stream;

const FLOOR: f64 = 0.1;
const DRAWS: usize = 2000;
/// With more seeds than this, only the heaviest count, with ties broken at random.
const MOST_SEEDS: usize = 1000;
/// A loose tolerance is enough, since the test is just as valid for an approximate walk.
const TOLERANCE: f64 = 1e-6;
const TIED: f64 = 1e-9;
/// The range in which the tilt is bisected. Any tilt gives an unbiased estimate, so a rough one is enough.
const TILTS: [f64; 2] = [1e-2, 1e3];
const HALVINGS: usize = 10;

pub struct Significance {
    pub p_value: f64,
    pub q_value: f64,
}

pub fn of(members: &[u32], context: &Context, peers: &Peers, seeds: &Seeds) -> Result<Vec<Significance>> {
    let (graph, rng_seed) = (context.graph(), context.settings().rng_seed);
    let backwards = (!graph.is_symmetric()).then(|| graph.oriented(Orientation::Backward)).transpose()?;
    let backwards = backwards.map(|graph| context.on_graph(graph));
    let walk = backwards.as_ref().unwrap_or(context).walker(Loops::Plain)?.walk;
    let largest = graph.nodes().map(|node| graph.out_weight(node)).fold(f64::MIN_POSITIVE, f64::max);
    let degrees = graph.nodes().map(|node| graph.out_weight(node) / largest).collect_vec();
    let whole: f64 = degrees.iter().sum();

    let counted = counted_seeds(seeds, rng_seed);
    let by_class = counted.iter().map(|&seed| peers.class_of(seed)).counts().into_iter().sorted().collect_vec();
    let restarts = members.iter().map(|&member| Restart::Node(member)).collect_vec();
    let p_values = walk.ppr_each_within(TOLERANCE.max(walk.tolerance()), &restarts, |place, visits| {
        let member = members[place];
        let closeness = |&node: &u32| match degrees[node as usize] {
            0.0 => 0.0,
            degree => (visits[node as usize] * whole / degree / FLOOR).ln_1p(),
        };
        let urn = |&(class, draws): &(usize, usize)| {
            WeightedSampler::new(
                peers.classes[class].iter().filter(|&&peer| peer != member).map(closeness).collect(),
                draws,
            )
        };
        let mut rng = stream(rng_seed, "significance", &[member.into()]);
        tail(&by_class.iter().map(urn).collect_vec(), counted.iter().map(closeness).sum(), &mut rng)
    })?;
    let q_values = benjamini_hochberg(&p_values, context.candidates() - seeds.weights().len());
    Ok(p_values.into_iter().zip(q_values).map(|(p_value, q_value)| Significance { p_value, q_value }).collect())
}

fn counted_seeds(seeds: &Seeds, rng_seed: u64) -> Vec<u32> {
    let mut rng = stream(rng_seed, "seeds that count", &[]);
    let shuffled = seeds.weights().iter().map(|seed| (rng.random::<u64>(), seed)).sorted_by_key(|&(draw, _)| draw);
    shuffled
        .map(|(_, seed)| seed)
        .sorted_by(|a, b| b.1.total_cmp(&a.1))
        .take(MOST_SEEDS)
        .map(|&(seed, _)| seed)
        .collect()
}

/// The closeness of each node of one class, and how many seeds come from it.
struct WeightedSampler {
    values: Vec<f64>,
    highest: f64,
    draws: usize,
}

impl WeightedSampler {
    fn new(values: Vec<f64>, draws: usize) -> Self {
        Self { highest: values.iter().copied().fold(0.0, f64::max), values, draws }
    }

    fn odds(&self, tilt: f64) -> impl Iterator<Item = f64> + '_ {
        self.values.iter().map(move |value| (tilt * (value - self.highest)).exp())
    }

    fn expected_sum(&self, tilt: f64) -> f64 {
        let (mut weighted, mut total) = (0.0, 0.0);
        for (odds, value) in self.odds(tilt).zip(&self.values) {
            weighted += odds * value;
            total += odds;
        }
        self.draws as f64 * weighted / total
    }
}

/// The tilt at which random sets are as close as `observed` on average, or 0 if they already are without one.
fn tilt_towards(urns: &[WeightedSampler], observed: f64) -> f64 {
    let falls_short = |tilt: f64| urns.iter().map(|urn| urn.expected_sum(tilt)).sum::<f64>() < observed;
    if !falls_short(0.0) {
        return 0.0;
    }
    let [mut low, mut high] = TILTS;
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        if falls_short(middle) { low = middle } else { high = middle }
    }
    high
}

/// The probability that the draws from the urns, with replacement, add up to `observed` or more.
fn tail(urns: &[WeightedSampler], observed: f64, rng: &mut impl rand::Rng) -> f64 {
    if observed <= TIED {
        return 1.0;
    }
    let tilt = tilt_towards(urns, observed);
    let (mut sums, mut log_mean_odds) = (vec![0.0; DRAWS], 0.0);
    for urn in urns {
        let mut total = 0.0;
        let accumulate = |odds: f64| {
            total += odds;
            total
        };
        let cumulative = urn.odds(tilt).map(accumulate).collect_vec();
        log_mean_odds += urn.draws as f64 * (tilt * urn.highest + (total / urn.values.len() as f64).ln());
        for sum in &mut sums {
            for _ in 0..urn.draws {
                let point = total * rng.random::<f64>();
                *sum += urn.values[cumulative.partition_point(|&below| below < point)];
            }
        }
    }
    let weight = |sum: f64| (log_mean_odds - tilt * sum).exp();
    let hits = sums.into_iter().filter(|&sum| sum >= observed - TIED).map(weight).collect_vec();
    // Without a hit, use the largest weight that one could have had, which keeps the estimate above 0.
    let total = if hits.is_empty() { weight(observed) } else { hits.iter().sum() };
    (total / DRAWS as f64).clamp(f64::MIN_POSITIVE, 1.0)
}

/// The q-values for `tests` tests in all. The tests that are not in `p_values` count as having a p-value of 1.
fn benjamini_hochberg(p_values: &[f64], tests: usize) -> Vec<f64> {
    let ascending = (0..p_values.len()).sorted_by(|&a, &b| p_values[a].total_cmp(&p_values[b])).collect_vec();
    let (mut q_values, mut least) = (vec![1.0; p_values.len()], 1.0f64);
    for (smaller, &place) in ascending.iter().enumerate().rev() {
        least = least.min(p_values[place] * tests as f64 / (smaller + 1) as f64);
        q_values[place] = least;
    }
    q_values
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;

    #[test]
    fn a_far_tail_agrees_with_the_binomial_distribution() {
        let urn = |draws| WeightedSampler::new((0..100).map(|node| if node < 5 { 2.0 } else { 0.0 }).collect(), draws);
        for hits in [1, 3, 8, 15, 30] {
            let estimate = tail(&[urn(10), urn(20)], 2.0 * hits as f64, &mut stream(0, "test", &[]));
            let exact = Binomial::new(0.05, 30).unwrap().sf(hits - 1);
            assert!((estimate / exact - 1.0).abs() < 0.15, "{hits}: {estimate} for {exact}");
        }
    }

    #[test]
    fn q_values_allow_for_the_nodes_that_are_not_listed() {
        assert_eq!(benjamini_hochberg(&[0.5, 0.03125, 0.046875], 8), [1.0, 0.1875, 0.1875]);
    }
}
