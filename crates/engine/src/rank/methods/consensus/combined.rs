//! The seeds' walks combined both ways: as a product and as a sum.

use itertools::izip;

use super::{Consensus, Options, SeedWalks};
use crate::error::Result;
use crate::solve::normalise;
use crate::support::simd::{ln, simd};

/// Added to the sum of the walks, so that a node which none reaches has a logarithm.
pub const UNREACHED: f64 = 1e-12;

/// One walk's term in a node's log-product, from the walk's `mass` there and the node's `share` of the background.
#[inline(always)]
pub fn log_factor(floor: f64, mass: f64, share: f64) -> f64 {
    ln(floor + mass / share)
}

/// The fields from `background` to `log_sum` have a value for each candidate.
pub struct Combined {
    pub floor: f64,
    pub seeds: Vec<u32>,
    pub weights: Vec<f64>,
    /// For each seed, the [`log_factor`] of its own walk at its own node.
    pub own_factors: Vec<f64>,
    pub pool_weights: Vec<f64>,
    /// The background after smoothing.
    pub background: Vec<f64>,
    /// The logarithm of `b^popularity`.
    pub tilt: Vec<f64>,
    pub log_product: Vec<f64>,
    pub sum: Vec<f64>,
    pub log_sum: Vec<f64>,
    /// The number of nodes that the last entry of each list stands for.
    pub last_multiplicity: usize,
}

impl Combined {
    pub(super) fn new(seed_walks: &SeedWalks, weights: Vec<f64>, consensus: &Consensus) -> Result<Self> {
        let Options { floor, popularity, smoothing, .. } = consensus.options;
        let (background, last_multiplicity) = (&consensus.background, consensus.last_multiplicity);
        let seeds = seed_walks.seeds.clone();
        let log_share = |(&seed, weight): (&u32, &f64)| weight * background[seed as usize].ln();
        let typical_share = seeds.iter().zip(&weights).map(log_share).sum::<f64>().exp();
        let background: Vec<f64> = background.iter().map(|share| share + smoothing * typical_share).collect();

        let pool_weights = seed_walks.totals(&weights);
        let mut own_factors = vec![0.0; seeds.len()];
        let mut log_product = vec![0.0; background.len()];
        let mut sum = vec![0.0; background.len()];
        seed_walks.all(|pool, walk| {
            let weight = pool_weights[pool];
            simd(
                #[inline(always)]
                || {
                    for (log_product, sum, &mass, &share) in izip!(&mut log_product, &mut sum, walk, &background) {
                        *log_product += weight * log_factor(floor, mass, share);
                        *sum += weight * mass;
                    }
                },
            );
            for &position in &seed_walks.pools[pool] {
                let seed = seeds[position] as usize;
                own_factors[position] = log_factor(floor, walk[seed], background[seed]);
            }
        })?;
        let mut log_sum = sum.clone();
        simd(
            #[inline(always)]
            || log_sum.iter_mut().for_each(|mass| *mass = ln(*mass + UNREACHED)),
        );
        let tilt = match popularity {
            0.0 => vec![0.0; background.len()],
            _ => background.iter().map(|share| popularity * share.ln()).collect(),
        };
        Ok(Self {
            floor,
            seeds,
            weights,
            own_factors,
            pool_weights,
            background,
            tilt,
            log_product,
            sum,
            log_sum,
            last_multiplicity,
        })
    }

    /// The number of ranked nodes that are not seeds.
    pub fn others(&self) -> usize {
        self.sum.len() - 1 + self.last_multiplicity - self.seeds.len()
    }

    /// The scores at this `blend`, which sum to 1.
    pub fn scores(&self, blend: f64) -> Vec<f64> {
        let log_score =
            |node: usize| (1.0 - blend) * self.log_product[node] + blend * self.log_sum[node] + self.tilt[node];
        let mut values: Vec<f64> = (0..self.sum.len()).map(log_score).collect();
        let highest = values.iter().copied().fold(f64::MIN, f64::max);
        values.iter_mut().for_each(|value| *value = (*value - highest).exp());
        normalise(&mut values);
        values
    }

    pub fn reaches(&self, node: u32) -> bool {
        self.sum[node as usize] > UNREACHED
    }
}
