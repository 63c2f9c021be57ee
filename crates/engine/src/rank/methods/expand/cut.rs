//! Where a ranked list should end.
//!
//! The usual answer is the prefix of least conductance, which on most real graphs is far too long. Instead, the seeds'
//! leave-one-out ranks estimate the recall `R(L)` of the first `L` nodes, and for a group of `N` nodes F1 is
//! proportional to `R(L) / (L + N)`. `N` is unknown, so a small `HEAD` stands in for it, and a clear border in the
//! graph extends the cut to the end of a larger group. The leak is the conductance divided by that of a random set of
//! the same volume. The list ends where
//!
//! ```text
//! balanced:  R(L) / ((L + HEAD) · (leak(L) + LEAST_LEAK)²),  among the lists with R(L) ≥ LEAST_RECALL
//! seeds:     R(L) / ((L + HEAD + seeds) · (leak(L) + LEAST_LEAK)^1.5)
//! ```
//!
//! is highest. The first takes `R` from the [`RecallCurve`]; the second weighs each seed by its chance of being true.

use itertools::Itertools;
use strum::{IntoStaticStr, VariantArray, VariantNames};

use super::recall::RecallCurve;
use super::region::Region;
use crate::graph::Graph;
use crate::metrics::order_with_ties;
use crate::rank::Seeds;
use crate::rank::methods::consensus::Findings;
use crate::rank::methods::consensus::strays::{FEWEST_JUDGED, HiddenRank, Strays};

const BORDER_POWER: f64 = 1.5;
const LEAST_RECALL: f64 = 0.4;
/// The leak up to which a set counts as closed.
const CLOSED: f64 = 0.15;
/// An offset on the length, so that one seed's luck among the first few ranks does not decide.
const HEAD: f64 = 20.0;
/// Added to the leak, so that a set with no outgoing edge does not outweigh all else.
const LEAST_LEAK: f64 = 0.02;
/// Once a list holds `NEARLY_ALL` of the seeds, the search ends where the leak grows by the factor `PAST_A_BORDER`. A
/// union of several closed groups leaks less than one of them, but the seeds ask for only one.
const NEARLY_ALL: f64 = 0.8;
const PAST_A_BORDER: f64 = 1.25;
/// A hidden seed counts as found by `1 / (1 + (rank / L)^SHARPNESS)`.
const SHARPNESS: i32 = 3;
/// Recall is recomputed when the list has grown by `RECALL_STEP`, from at most `MOST_HIDDEN` merged seeds.
const RECALL_STEP: f64 = 1.01;
const MOST_HIDDEN: usize = 512;
/// A list may hold half the graph, or in a small graph this many nodes.
const ALWAYS_ALLOWED: usize = 100;

const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum Rule {
    Balanced,
    Seeds,
}

#[derive(Clone, Copy, Default)]
pub struct Cut {
    /// The number of members, not counting the seeds.
    pub size: usize,
    /// The conductance of the members together with the trusted seeds.
    pub conductance: f64,
}

/// A sweep over the ranked nodes: their order, and the conductance of every prefix.
pub struct Sweep {
    pub order: Vec<u32>,
    /// The prefix of each length, from 0.
    prefixes: Vec<Prefix>,
    longest: usize,
}

#[derive(Clone, Copy)]
struct Prefix {
    conductance: f64,
    /// The prefix's share of the graph's volume.
    share: f64,
    splits_a_tie: bool,
}

/// What a sweep needs to know of the whole graph.
#[derive(Clone, Copy)]
pub struct Extent<'a> {
    pub graph: &'a Graph,
    pub volume: f64,
    pub candidates: usize,
}

pub fn volume(graph: &Graph) -> f64 {
    graph.nodes().map(|node| graph.out_weight(node)).sum()
}

impl Sweep {
    /// Sweeps over sets that start from `core` and grow by the nodes for which `is_listed` holds, best first.
    pub fn new(graph: &Graph, scores: &[f64], core: &[u32], is_listed: impl Fn(u32) -> bool) -> Self {
        let extent = Extent { graph, volume: volume(graph), candidates: scores.len() };
        Self::within(extent, &Region::Whole(graph.node_count()), scores, core, is_listed)
    }

    /// Like [`Sweep::new`], where `scores`, `core` and `is_listed` are indexed by place in `region`.
    pub fn within(
        extent: Extent,
        region: &Region,
        scores: &[f64],
        core: &[u32],
        is_listed: impl Fn(u32) -> bool,
    ) -> Self {
        let Extent { graph, volume: whole, candidates } = extent;
        let listed = (0..scores.len() as u32).filter(|&place| is_listed(place)).collect_vec();
        let listed_scores = listed.iter().map(|&place| scores[place as usize]).collect_vec();
        let ranked = order_with_ties(&listed_scores, usize::MAX, |a, b| a.cmp(&b));
        let order = ranked.iter().map(|&(position, _)| listed[position as usize]).collect_vec();

        // `joins` is the prefix length at which each node enters. The two sums are the weight that each length adds.
        let mut joins = vec![u32::MAX; region.len()];
        core.iter().for_each(|&place| joins[place as usize] = 0);
        order.iter().zip(1..).for_each(|(&place, length)| joins[place as usize] = length);
        let (mut new_volume, mut new_inside) = (vec![0.0; order.len() + 1], vec![0.0; order.len() + 1]);
        for &place in core.iter().chain(&order) {
            let own = joins[place as usize];
            for (target, weight) in graph.out_edges(region.node(place)) {
                new_volume[own as usize] += weight;
                let other = region.place(target).map_or(u32::MAX, |place| joins[place as usize]);
                if let Some(inside) = new_inside.get_mut(own.max(other) as usize) {
                    *inside += weight;
                }
            }
        }
        let (mut volume, mut inside) = (0.0, 0.0);
        let prefix = |length: usize| {
            volume += new_volume[length];
            inside += new_inside[length];
            let smaller = f64::min(volume, whole - volume);
            // A complement whose volume is only rounding error counts as empty.
            let has_two_sides = volume > 0.0 && whole - volume > ROUNDING * whole;
            Prefix {
                conductance: if has_two_sides { ((volume - inside) / smaller).clamp(0.0, 1.0) } else { 1.0 },
                share: if whole > 0.0 { volume / whole } else { 0.0 },
                splits_a_tie: length > 0 && ranked.get(length).is_some_and(|next| next.1 == ranked[length - 1].1),
            }
        };
        let prefixes = (0..=order.len()).map(prefix).collect();
        let order = order.into_iter().map(|place| region.node(place)).collect();
        Self { order, prefixes, longest: ALWAYS_ALLOWED.max(candidates / 2) }
    }

    /// `size` is at most the length of the order.
    pub fn at(&self, size: usize) -> Cut {
        Cut { size, conductance: self.prefixes[size].conductance }
    }

    pub fn is_whole_graph(&self, size: usize) -> bool {
        self.prefixes[size].share >= 1.0 - ROUNDING
    }

    /// The lengths at which a list splits no tie.
    fn ends(&self) -> impl Iterator<Item = usize> + '_ {
        (1..self.prefixes.len()).filter(|&length| !self.prefixes[length].splits_a_tie)
    }

    /// The sweep of Andersen, Chung and Lang, over sets with at most half of the graph's volume.
    pub fn by_conductance(&self) -> Cut {
        let allowed = self.ends().take_while(|&length| self.prefixes[length].share <= 0.5);
        let least = allowed.min_by(|&a, &b| self.prefixes[a].conductance.total_cmp(&self.prefixes[b].conductance));
        self.at(least.or(self.ends().next()).unwrap_or(0))
    }

    fn leak(&self, length: usize) -> f64 {
        let Prefix { conductance, share, .. } = self.prefixes[length];
        conductance / share.max(1.0 - share) + LEAST_LEAK
    }

    /// The cut by the rule `balanced`. With too few seeds to hide, it falls back on conductance.
    pub fn balanced(&self, seeds: &Seeds, findings: &Findings, strays: &Strays, curve: &RecallCurve) -> Cut {
        if findings.hidden_ranks.len() < FEWEST_JUDGED {
            return self.by_conductance();
        }
        // A hidden seed is one more member, so it needs one more place.
        let shortest = (curve.length_for(LEAST_RECALL) - 1).min(self.longest).min(self.order.len());
        let of_true_seeds = Recall::new(seeds, &findings.hidden_ranks, strays);
        let mut ends = self.ends().skip_while(|&length| length < shortest).peekable();
        let (mut best, mut highest) = (ends.peek().copied().unwrap_or(0), f64::MIN);
        // Beyond half the volume, the conductance would describe the complement.
        for length in ends.take_while(|&length| length <= self.longest && self.prefixes[length].share <= 0.5) {
            let merit = curve.share_at(length + 1) / ((length as f64 + HEAD) * self.leak(length).powi(2));
            let is_past_a_border = self.leak(best) < CLOSED && self.leak(length) > PAST_A_BORDER * self.leak(best);
            if merit > highest {
                (best, highest) = (length, merit);
            } else if is_past_a_border && of_true_seeds.at(length as f64) >= NEARLY_ALL {
                break;
            }
        }
        self.at(best)
    }

    /// The cut by the rule `seeds`. With too few seeds to hide, it falls back on conductance.
    pub fn by_hidden_seeds(&self, seeds: &Seeds, hidden_ranks: &[HiddenRank], strays: &Strays) -> Cut {
        if hidden_ranks.len() < FEWEST_JUDGED {
            return self.by_conductance();
        }
        let recall = Recall::new(seeds, hidden_ranks, strays);
        let (mut computed_at, mut found) = (0.0, 0.0);
        let (mut best, mut highest) = (self.ends().next().unwrap_or(0), f64::MIN);
        for length in self.ends().take_while(|&length| length <= self.longest) {
            if length as f64 >= RECALL_STEP * computed_at {
                computed_at = length as f64;
                found = recall.at(computed_at);
            }
            let merit = found / (((length + hidden_ranks.len()) as f64 + HEAD) * self.leak(length).powf(BORDER_POWER));
            if merit > highest {
                (best, highest) = (length, merit);
            } else if found >= NEARLY_ALL && self.leak(length) > PAST_A_BORDER * self.leak(best) {
                break;
            }
        }
        self.at(best)
    }
}

/// The share of the group that a list holds, as the hidden seeds show it.
struct Recall {
    hidden: Vec<HiddenSeed>,
    total: f64,
}

struct HiddenSeed {
    rank: f64,
    weight: f64,
}

impl Recall {
    fn new(seeds: &Seeds, hidden_ranks: &[HiddenRank], strays: &Strays) -> Self {
        let seed = |position: usize| HiddenSeed {
            rank: hidden_ranks[position].rank,
            weight: seeds.weights()[position].1 * (1.0 - strays.of_the_model[position]),
        };
        let by_rank = (0..hidden_ranks.len()).map(seed).sorted_by(|a, b| a.rank.total_cmp(&b.rank)).collect_vec();
        let merged = |neighbours: &[HiddenSeed]| HiddenSeed {
            rank: neighbours[neighbours.len() / 2].rank,
            weight: neighbours.iter().map(|seed| seed.weight).sum(),
        };
        let hidden = by_rank.chunks(by_rank.len().div_ceil(MOST_HIDDEN)).map(merged).collect_vec();
        Self { total: hidden.iter().map(|seed| seed.weight).sum(), hidden }
    }

    fn at(&self, length: f64) -> f64 {
        self.hidden.iter().map(|seed| seed.weight / (1.0 + (seed.rank / length).powi(SHARPNESS))).sum::<f64>()
            / self.total
    }
}
