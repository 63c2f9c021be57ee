//! Where a step from each uncertain source leads: in one world, or averaged over worlds in one of three ways.

use hashbrown::HashMap;

use super::mean_over_worlds;
use super::transitions::Transitions;
use crate::error::{Result, bad_input};
use crate::graph::{Graph, Probabilities, Semantics, Uncertain, UncertainEdge, Worlds, sum_by_index};
use crate::rank::Context;

pub struct Mixture {
    /// For each source, the chance of taking a certain edge, per unit of that edge's weight.
    pub certain: Vec<f64>,
    /// For each source, the chance that it has no edge at all.
    pub dead: Vec<f64>,
    /// For each candidate, the chance of stepping to it.
    pub candidates: Vec<f64>,
}

/// The weight of each source's certain edges.
pub fn certain_weights(graph: &Graph, uncertain: &Uncertain) -> Vec<f64> {
    uncertain.sources.iter().map(|&source| graph.out_weight(source)).collect()
}

impl Mixture {
    fn from_flat(mut flat: Vec<f64>, sources: usize) -> Self {
        let (candidates, dead) = (flat.split_off(2 * sources), flat.split_off(sources));
        Self { certain: flat, dead, candidates }
    }

    /// Adds one world to `flat`, which is `certain`, `dead` and `candidates` end to end. `totals` is scratch space.
    fn add_world(uncertain: &Uncertain, weights: &[f64], picks: &[usize], totals: &mut [f64], flat: &mut [f64]) {
        let sources = weights.len();
        totals.copy_from_slice(weights);
        picks.iter().for_each(|&pick| totals[uncertain.candidates[pick].source_index] += 1.0);
        for (source, total) in totals.iter_mut().enumerate() {
            if *total > 0.0 {
                *total = 1.0 / *total;
                flat[source] += *total;
            } else {
                flat[sources + source] += 1.0;
            }
        }
        picks.iter().for_each(|&pick| flat[2 * sources + pick] += totals[uncertain.candidates[pick].source_index]);
    }

    pub fn of_world(graph: &Graph, uncertain: &Uncertain, picks: &[usize]) -> Self {
        let weights = certain_weights(graph, uncertain);
        let mut flat = vec![0.0; 2 * weights.len() + uncertain.candidates.len()];
        Self::add_world(uncertain, &weights, picks, &mut weights.clone(), &mut flat);
        Self::from_flat(flat, weights.len())
    }

    /// The mean over worlds by visiting each, as the paper's collapsing methods do (Section 4.2).
    pub fn collapsed(context: &Context, uncertain: &Uncertain, worlds: &Worlds) -> Result<Self> {
        let weights = &certain_weights(context.graph(), uncertain);
        let flat = mean_over_worlds(context, worlds, 2 * weights.len() + uncertain.candidates.len(), || {
            let mut totals = weights.clone();
            move |picks: &[usize], flat: &mut [f64]| {
                Self::add_world(uncertain, weights, picks, &mut totals, flat);
                Ok(())
            }
        })?;
        Ok(Self::from_flat(flat, weights.len()))
    }

    /// The same mean without visiting any world (Section 5.2). The number of a source's picks is a sum of binomials,
    /// one for each of its edges, and all candidates of one edge are alike, unless they have probabilities.
    pub fn averaged(graph: &Graph, uncertain: &Uncertain) -> Self {
        let mut mixture = Self::from_flat(Vec::new(), 0);
        for (edges, weight) in uncertain.by_source().zip(certain_weights(graph, uncertain)) {
            let counts: Vec<Vec<f64>> = edges.iter().map(|edge| pick_counts(edge, uncertain.semantics)).collect();
            let total_without = |left_out: usize| {
                let others = counts.iter().enumerate().filter(|other| other.0 != left_out);
                others.fold(vec![1.0], |sum, (_, count)| convolve(&sum, count))
            };
            let mean_share = |counts: &[f64], beside: f64| -> f64 {
                let totals = counts.iter().enumerate().map(|(picked, chance)| (chance, beside + picked as f64));
                totals.filter(|total| total.1 > 0.0).map(|(chance, total)| chance / total).sum()
            };
            let all = total_without(usize::MAX);
            mixture.certain.push(mean_share(&all, weight));
            mixture.dead.push(if weight == 0.0 { all[0] } else { 0.0 });
            let mut by_shape = HashMap::new();
            for (index, edge) in edges.iter().enumerate() {
                if let Some(Probabilities { of_targets, .. }) = &edge.chances {
                    let others = total_without(index);
                    for (at, chance) in of_targets.iter().enumerate() {
                        let rivals = match uncertain.semantics {
                            Semantics::Exclusive => others.clone(),
                            Semantics::Multiple => {
                                with_coins(&others, of_targets[..at].iter().chain(&of_targets[at + 1..]))
                            }
                        };
                        mixture.candidates.push(chance * mean_share(&rivals, weight + 1.0));
                    }
                    continue;
                }
                let chance = *by_shape.entry((edge.targets.len(), edge.optional)).or_insert_with(|| {
                    let others = total_without(index);
                    let term =
                        |(own, chance): (usize, &f64)| chance * own as f64 * mean_share(&others, weight + own as f64);
                    counts[index].iter().enumerate().map(term).sum::<f64>() / edge.targets.len() as f64
                });
                mixture.candidates.extend(edge.targets.iter().map(|_| chance));
            }
        }
        mixture
    }

    /// Flattening (Section 4.3): each edge gets an equal share, split among its candidates evenly or by their
    /// probabilities, and ε's part goes to the certain edges. The semantics play no part.
    pub fn flattened(graph: &Graph, uncertain: &Uncertain) -> Result<Self> {
        if uncertain.semantics == Semantics::Multiple && uncertain.has_probabilities() {
            return Err(bad_input!(
                "this ranker splits each uncertain edge among its candidates, so it cannot use the independent \
                 probabilities of the semantics `multiple`; `exact`, `sampled`, `uppr` and `coll-ppr` can"
            ));
        }
        let mut mixture = Self::from_flat(Vec::new(), 0);
        for (edges, weight) in uncertain.by_source().zip(certain_weights(graph, uncertain)) {
            let (share, mut absent) = (1.0 / (weight + edges.len() as f64), 0.0);
            for edge in edges {
                if let Some(Probabilities { of_targets, of_none }) = &edge.chances {
                    mixture.candidates.extend(of_targets.iter().map(|chance| share * chance));
                    absent += share * of_none.unwrap_or(0.0);
                } else {
                    let each = share / edge.degree() as f64;
                    mixture.candidates.extend(edge.targets.iter().map(|_| each));
                    absent += if edge.optional { each } else { 0.0 };
                }
            }
            mixture.certain.push(if weight > 0.0 { share + absent / weight } else { 0.0 });
            mixture.dead.push(if weight > 0.0 { 0.0 } else { absent });
        }
        Ok(mixture)
    }

    /// Each source's `(target, chance)` pairs.
    pub fn rows(&self, graph: &Graph, uncertain: &Uncertain) -> Vec<Vec<(u32, f64)>> {
        let certain_row =
            |(&source, share): (&u32, &f64)| graph.out_edges(source).map(|(to, w)| (to, w * share)).collect();
        let mut rows: Vec<Vec<(u32, f64)>> = uncertain.sources.iter().zip(&self.certain).map(certain_row).collect();
        for (candidate, &chance) in uncertain.candidates.iter().zip(&self.candidates) {
            rows[candidate.source_index].push((candidate.target, chance));
        }
        for row in &mut rows {
            row.retain(|entry| entry.1 > 0.0);
            sum_by_index(row);
        }
        rows
    }

    pub fn transitions(&self, graph: &Graph, uncertain: &Uncertain) -> Transitions {
        let rows = self.rows(graph, uncertain);
        let graph = graph.map_rows(|node, row| match uncertain.sources.binary_search(&node) {
            Ok(source) => row.extend(rows[source].iter().copied()),
            Err(_) => row.extend(graph.out_edges(node)),
        });
        let leaks = uncertain.sources.iter().copied().zip(self.dead.iter().copied()).filter(|leak| leak.1 > 0.0);
        Transitions { graph, leaks: leaks.collect() }
    }
}

/// The chance that an edge has 0, 1, 2, ... picks.
fn pick_counts(edge: &UncertainEdge, semantics: Semantics) -> Vec<f64> {
    match (semantics, &edge.chances) {
        (Semantics::Multiple, Some(chances)) => with_coins(&[1.0], &chances.of_targets),
        (Semantics::Exclusive, chances) => {
            let even = f64::from(edge.optional) / edge.degree() as f64;
            let absent = chances.as_ref().map_or(even, |chances| chances.of_none.unwrap_or(0.0));
            vec![absent, 1.0 - absent]
        }
        (Semantics::Multiple, None) => {
            let mut binomial = edge.targets.iter().fold(vec![1.0], |sum, _| convolve(&sum, &[0.5, 0.5]));
            binomial[0] *= f64::from(edge.optional);
            crate::solve::normalise(&mut binomial);
            binomial
        }
    }
}

/// The distribution `counts` after adding one independent Bernoulli trial for each of these `chances`.
fn with_coins<'a>(counts: &[f64], chances: impl IntoIterator<Item = &'a f64>) -> Vec<f64> {
    chances.into_iter().fold(counts.to_vec(), |sum, &chance| convolve(&sum, &[1.0 - chance, chance]))
}

fn convolve(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; a.len() + b.len() - 1];
    for (shift, weight) in b.iter().enumerate() {
        sum[shift..].iter_mut().zip(a).for_each(|(sum, a)| *sum += weight * a);
    }
    sum
}
