//! What is recorded of one ranker in one trial: its measures, and the facts that may explain them.

use super::{Trial, ids};
use crate::graph::Graph;
use crate::metrics::stats::quantile;

/// The columns after the measures in a table of trials. [`TrialResult::row`] fills all but the group's `activity`.
pub const FACTS: [&str; 5] = ["seed_degree", "chosen_degree", "chosen_is_noise", "chosen_seed", "activity"];

#[derive(Clone, Default)]
pub struct TrialResult {
    /// One value for each measure.
    pub values: Vec<Option<f64>>,
    /// The median degree of the trial's seeds, on the graph that the rankers were given.
    pub seed_degree: Option<f64>,
    /// The seeds that the ranker chose to restart from, if it chooses. There are several only where they tie.
    pub chosen: Vec<u32>,
    pub chosen_degree: Option<f64>,
    /// Each given seed's probability of being a stray, if the runner keeps these and the ranker has them.
    pub strays: Vec<f64>,
    /// Each candidate's score, if the runner keeps scores.
    pub scores: Option<Vec<f64>>,
}

/// One ranker's part of a row in a table of trials.
pub struct RankerRow<'a> {
    pub label: &'a str,
    /// The measures, and then the numbers among the [`FACTS`].
    pub numbers: Vec<Option<f64>>,
    pub chosen_seed: String,
}

/// The median number of out-edges of these nodes.
pub fn median_degree(graph: &Graph, nodes: impl Iterator<Item = u32>) -> Option<f64> {
    let mut degrees: Vec<f64> = nodes.map(|node| graph.targets(node).len() as f64).collect();
    (!degrees.is_empty()).then(|| quantile(&mut degrees, 0.5))
}

/// The share of the `chosen` seeds that are noise. It is 0 or 1 unless several tie.
pub fn share_of_noise(chosen: &[u32], is_noise: impl Fn(&u32) -> bool) -> Option<f64> {
    (!chosen.is_empty()).then(|| chosen.iter().filter(|seed| is_noise(seed)).count() as f64 / chosen.len() as f64)
}

impl TrialResult {
    pub fn row<'a>(&self, label: &'a str, trial: &Trial, graph: &Graph) -> RankerRow<'a> {
        let is_noise = share_of_noise(&self.chosen, |seed| trial.noise_seeds.contains(seed));
        let numbers = [&self.values[..], &[self.seed_degree, self.chosen_degree, is_noise]].concat();
        RankerRow { label, numbers, chosen_seed: ids(graph, &self.chosen) }
    }
}
