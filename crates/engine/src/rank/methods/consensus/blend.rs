//! How far to move from the product of the walks towards their sum.
//!
//! The product wins where members are many or hubs are shared by all. PPR wins where a small group depends on a few
//! well-linked members. The seeds show which: each is hidden in turn, and ranked from the others at every blend. A
//! blend `a` has the weight
//!
//! ```text
//! exp(−PRIOR · a − EVIDENCE · Σᵢ k wᵢ ln(rankᵢ(a) + HEAD))
//! ```
//!
//! over `k` hidden seeds, and the estimate is the weighted mean.

use super::hidden::Hidden;

/// The blends tried are 0, 1/8, ..., 1.
pub const STEPS: usize = 9;
/// The strength of the prior for the product, which decides where the seeds give little evidence.
const PRIOR: f64 = 3.0;
const EVIDENCE: f64 = 8.0;
/// An offset on the ranks, so that one seed's luck among the first few ranks does not decide.
const HEAD: f64 = 50.0;

pub fn blend_at(step: usize) -> f64 {
    step as f64 / (STEPS - 1) as f64
}

/// The weighted mean of the blends, as above. `weights` has one entry per seed.
pub fn estimate(hidden: &[Hidden], weights: &[f64]) -> f64 {
    let mean_weight = hidden.iter().map(|seed| weights[seed.position]).sum::<f64>() / hidden.len() as f64;
    let mut losses: [f64; STEPS] = std::array::from_fn(|step| PRIOR * blend_at(step));
    for seed in hidden {
        let share = weights[seed.position] / mean_weight;
        for (loss, rank) in losses.iter_mut().zip(seed.ranks) {
            *loss += EVIDENCE * share * (rank + HEAD).ln();
        }
    }
    let least = losses.iter().copied().fold(f64::MAX, f64::min);
    let odds = losses.map(|loss| (least - loss).exp());
    odds.iter().enumerate().map(|(step, odds)| odds * blend_at(step)).sum::<f64>() / odds.iter().sum::<f64>()
}
