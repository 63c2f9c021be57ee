//! Each seed's probability of being a stray: a node drawn at random, and no member of the others' group.
//!
//! Let `z = Φ⁻¹(percentile)` be where the other seeds rank a seed. A stray's `z` is standard normal. A member's is
//! normal around the group's `centre`, with its `spread`, except that a member with few neighbours may be lost, and is
//! then ranked like a stray. The centre, the spread and the share of strays are unknown, so the answer is averaged over
//! a grid of them, each weighed by its prior and by how well it explains all the seeds.
//!
//! On real graphs that model is too sure of itself, so the odds that are reported are tempered.

use itertools::{Itertools, iproduct};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::metrics::stats::quantile;

/// A seed is doubtful from this probability on.
pub const DOUBTFUL: f64 = 0.75;
/// The reported odds are `ODDS_FACTOR · odds^ODDS_POWER`, which maps a probability of 0.85 to [`DOUBTFUL`].
const ODDS_FACTOR: f64 = 0.75;
const ODDS_POWER: f64 = 0.8;
/// It takes three seeds for two to outvote one.
pub const FEWEST_JUDGED: usize = 3;

/// Shares of strays, each with its prior.
const SHARES: [(f64, f64); 6] = [(0.0, 0.3), (0.1, 0.2), (0.2, 0.2), (0.3, 0.15), (0.4, 0.1), (0.5, 0.05)];
/// The centres tried run from 0 down to −4.5, and their prior is normal.
const CENTRES: usize = 19;
const CENTRE_STEP: f64 = -0.25;
const USUAL_CENTRE: f64 = -1.7;
const CENTRE_DEVIATION: f64 = 0.8;
/// `spread = WIDEST · exp(NARROWING · centre + SPREAD_DEVIATION · t)`, with `t` standard normal: a group that is ranked
/// higher is also tighter.
const WIDEST: f64 = 1.1;
const NARROWING: f64 = 0.4;
const SPREAD_DEVIATION: f64 = 0.45;
const SPREAD_STEPS: [f64; 6] = [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0];
/// A member is lost with probability `LOST · spread / neighbours`.
const LOST: f64 = 0.2;
const MOST_LOST: f64 = 0.5;
/// Strays are detectable if a rank at the third quartile is at most this likely for a member, relative to a stray.
const TELLING: f64 = 0.15;
const THIRD_QUARTILE: f64 = 0.6745;
/// More seeds would cost time and hardly move the grid's weights.
const MOST_WEIGHED: usize = 512;
const NEGLIGIBLE: f64 = 1e-9;

/// Where one seed ranks when it is hidden, and how well it is linked.
#[derive(Clone, Copy)]
pub struct HiddenRank {
    /// The seed's rank, from 1, among the nodes that are not seeds.
    pub rank: f64,
    /// The number of other nodes with an edge to the seed.
    pub neighbours: usize,
}

pub struct Strays {
    /// Each seed's probability of being a stray.
    pub probabilities: Vec<f64>,
    /// The model's probabilities, before they are tempered.
    pub of_the_model: Vec<f64>,
    /// Whether the seeds agree well enough for a stray to stand out.
    pub can_tell: bool,
}

#[derive(Clone, Copy)]
struct Observation {
    z: f64,
    neighbours: f64,
}

struct Hypothesis {
    centre: f64,
    spread: f64,
    share: f64,
    /// A logarithm until the grid is normalised.
    weight: f64,
}

impl Hypothesis {
    fn grid() -> Vec<Self> {
        let hypothesis = |(step, t, (share, prior)): (usize, f64, (f64, f64))| {
            let centre = CENTRE_STEP * step as f64;
            let spread = WIDEST * (NARROWING * centre + SPREAD_DEVIATION * t).exp();
            let deviation = (centre - USUAL_CENTRE) / CENTRE_DEVIATION;
            Self { centre, spread, share, weight: prior.ln() - (t * t + deviation * deviation) / 2.0 }
        };
        iproduct!(0..CENTRES, SPREAD_STEPS, SHARES).map(hypothesis).collect()
    }

    /// The likelihood ratio of this observation for a member against a random node.
    fn if_member(&self, Observation { z, neighbours }: Observation) -> f64 {
        let off_centre = (z - self.centre) / self.spread;
        let if_found = ((z * z - off_centre * off_centre) / 2.0).exp() / self.spread;
        let lost = (LOST * self.spread / neighbours).min(MOST_LOST);
        (1.0 - lost) * if_found + lost
    }

    /// The same ratio for a seed, which may be a member or a stray.
    fn likelihood(&self, seed: Observation) -> f64 {
        (1.0 - self.share) * self.if_member(seed) + self.share
    }
}

impl Strays {
    /// `others` is the number of nodes that are not seeds.
    pub fn of(hidden_ranks: &[HiddenRank], others: usize) -> Self {
        if hidden_ranks.len() < FEWEST_JUDGED || others == 0 {
            let prior = SHARES.iter().map(|(share, prior)| share * prior).sum();
            let probabilities = vec![prior; hidden_ranks.len()];
            return Self { of_the_model: probabilities.clone(), probabilities, can_tell: false };
        }
        let observation = |hidden_rank: &HiddenRank| Observation {
            z: Normal::standard().inverse_cdf((hidden_rank.rank - 0.5) / (others + 1) as f64),
            neighbours: hidden_rank.neighbours as f64,
        };
        let observations = hidden_ranks.iter().map(observation).collect_vec();
        let grid = weigh(&observations);
        let probability =
            |&seed: &Observation| grid.iter().map(|case| case.weight * case.share / case.likelihood(seed)).sum();
        let of_the_model: Vec<f64> = observations.iter().map(probability).collect();
        let probabilities = of_the_model.iter().copied().map(tempered).collect_vec();
        let neighbours = quantile(&mut observations.iter().map(|seed| seed.neighbours).collect_vec(), 0.5);
        let ranked_low = Observation { z: THIRD_QUARTILE, neighbours };
        let likeness: f64 = grid.iter().map(|case| case.weight * case.if_member(ranked_low)).sum();
        let can_tell = likeness <= TELLING || probabilities.iter().any(|&probability| probability >= DOUBTFUL);
        Self { probabilities, of_the_model, can_tell }
    }

    pub fn is_doubtful(&self, position: usize) -> bool {
        self.probabilities[position] >= DOUBTFUL
    }
}

fn tempered(probability: f64) -> f64 {
    let (stray, member) = (ODDS_FACTOR * probability.powf(ODDS_POWER), (1.0 - probability).max(0.0).powf(ODDS_POWER));
    stray / (stray + member)
}

/// Formats a probability, rounded down so that it agrees with the flag, and never as a certain 0 or 1.
pub fn shown(probability: f64) -> String {
    format!("{:.2}", ((100.0 * probability).floor() / 100.0).clamp(0.01, 0.99))
}

/// The posterior over the grid, without the hypotheses of negligible weight.
fn weigh(observations: &[Observation]) -> Vec<Hypothesis> {
    let ordered = observations.iter().sorted_by(|a, b| a.z.total_cmp(&b.z));
    let stride = observations.len().div_ceil(MOST_WEIGHED);
    let sample = ordered.skip(stride / 2).step_by(stride).copied().collect_vec();
    let mut grid = Hypothesis::grid();
    for case in &mut grid {
        case.weight += sample.iter().map(|&seed| case.likelihood(seed).ln()).sum::<f64>();
    }
    let highest = grid.iter().map(|case| case.weight).fold(f64::MIN, f64::max);
    grid.iter_mut().for_each(|case| case.weight = (case.weight - highest).exp());
    grid.retain(|case| case.weight > NEGLIGIBLE);
    let total: f64 = grid.iter().map(|case| case.weight).sum();
    grid.iter_mut().for_each(|case| case.weight /= total);
    grid
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::distr::weighted::WeightedIndex;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::support::rng::stream;

    const OTHERS: usize = 1_000_000_000;

    fn of_percentiles(percentiles: &[f64]) -> Strays {
        let hidden_rank = |percentile: &f64| HiddenRank { rank: 1.0 + percentile * OTHERS as f64, neighbours: 8 };
        Strays::of(&percentiles.iter().map(hidden_rank).collect_vec(), OTHERS)
    }

    #[test]
    fn sets_drawn_from_the_model_get_calibrated_probabilities() {
        let (grid, mut rng) = (Hypothesis::grid(), stream(1, "test", &[]));
        let prior = WeightedIndex::new(grid.iter().map(|case| case.weight.exp())).unwrap();
        let (mut expected, mut observed) = ([0.0f64; 4], [0.0f64; 4]);
        for _ in 0..3000 {
            let case = &grid[rng.sample(&prior)];
            let are_strays = (0..10).map(|_| rng.random_bool(case.share)).collect_vec();
            let percentile = |&is_stray: &bool| match is_stray || rng.random_bool(LOST * case.spread / 8.0) {
                true => rng.random(),
                false => Normal::standard().cdf(case.centre + case.spread * rng.sample::<f64, _>(StandardNormal)),
            };
            let found = of_percentiles(&are_strays.iter().map(percentile).collect_vec());
            for (probability, is_stray) in found.of_the_model.into_iter().zip(are_strays) {
                expected[(4.0 * probability) as usize] += probability;
                observed[(4.0 * probability) as usize] += f64::from(is_stray);
            }
        }
        let agree = |(expected, observed): (&f64, f64)| {
            *expected > 200.0 && (expected - observed).abs() < 4.0 * expected.sqrt()
        };
        assert!(expected.iter().zip(observed).all(agree), "{expected:?} {observed:?}");
    }

    #[test]
    fn an_outlier_is_doubtful_only_beside_seeds_that_agree() {
        let tight = of_percentiles(&[1e-4, 2e-4, 4e-4, 3e-4, 5e-5, 5e-4, 2e-4, 3e-4, 1e-4, 0.5]);
        assert_eq!((0..10).filter(|&at| tight.is_doubtful(at)).collect_vec(), [9]);
        let scattered = of_percentiles(&[0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95]);
        assert!(tight.can_tell && !scattered.can_tell && !of_percentiles(&[0.001, 0.9]).can_tell);
    }
}
