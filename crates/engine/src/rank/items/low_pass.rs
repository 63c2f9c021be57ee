//! The ideal low-pass filter `D^½ V Vᵀ D^−½`, where `D` holds the items' degrees and `V` the leading right singular
//! vectors of the interactions, each divided by the square roots of its two degrees.
//!
//! Every connected component has one such vector with singular value 1, the square roots of its degrees. These are
//! applied in closed form and always kept, so data with hundreds of small components neither stalls the eigensolver nor
//! leaves the choice among them to chance.

use std::sync::{Arc, Mutex, PoisonError};

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use super::Interactions;
use crate::error::Result;
use crate::graph::components::{self, Groups};
use crate::rank::Model;
use crate::solve::eigen::{self, Eigenpairs, Operator, PanelRow, SAME_VALUE};
use crate::support::simd::{add_scaled, simd};

/// Items whose scores are computed at once, which keeps those scores in the cache.
const TILE: usize = 1024;
const FEWEST_COMPUTED: usize = 32;

pub struct LowPass {
    interactions: Arc<Interactions>,
    spectrum: Arc<Spectrum>,
    /// How many of the spectrum's vectors are used.
    rank: usize,
}

struct Spectrum {
    asked_for: usize,
    /// The squares of the singular values, descending.
    values: Vec<f64>,
    /// A column for each item: its entries in the vectors, times the root of its degree.
    by_item: Mat<f64>,
    has_converged: bool,
    components: Groups,
    /// For each item, its share of its component's degrees.
    shares: Vec<f64>,
}

impl LowPass {
    /// Seed sets that share one pass over the singular vectors. This many amortise its cost.
    pub const BATCH: usize = 128;

    /// `method` names the ranker in the error if memory is short.
    pub fn new(method: &str, model: &Model, rank: usize, interactions: &Arc<Interactions>) -> Result<Self> {
        // Round up, so that tuning needs few spectra and a rank's filter does not depend on which ranks ran before.
        let asked_for = rank.next_power_of_two().max(FEWEST_COMPUTED);
        let cache = model.cache::<Mutex<Vec<Arc<Spectrum>>>>();
        let stored = || cache.lock().unwrap_or_else(PoisonError::into_inner);
        let known = stored().iter().find(|known| known.asked_for == asked_for).cloned();
        let spectrum = match known {
            Some(known) => known,
            None => {
                let (items, users) = (interactions.items().len(), interactions.users().len());
                let vectors = 8.0 * items as f64 * asked_for.min(items).min(users) as f64;
                model.settings.check_memory(method, 2.0 * vectors + eigen::bytes(items.min(users), asked_for))?;
                let spectrum = Arc::new(Spectrum::new(interactions, asked_for)?);
                stored().push(spectrum.clone());
                spectrum
            }
        };
        let wanted = rank.saturating_sub(spectrum.components.count).min(spectrum.values.len());
        let last = wanted.checked_sub(1).map_or(f64::INFINITY, |last| spectrum.values[last]);
        let rank = spectrum.values.partition_point(|&value| value >= last - SAME_VALUE);
        Ok(Self { interactions: interactions.clone(), spectrum, rank })
    }

    pub fn warning(&self) -> Option<String> {
        let doubt = "the leading singular values lie too close to be told apart, so the low-pass filter is approximate";
        (!self.spectrum.has_converged).then(|| doubt.into())
    }

    /// Adds `factor` times the filtered query to each query's scores. Items are numbered as in [`Interactions`].
    pub fn add_to(&self, scores: &mut [Vec<f64>], queries: &[Vec<(u32, f64)>], factor: f64) {
        let Spectrum { by_item, components, shares, .. } = &*self.spectrum;
        let mut coordinates = Mat::zeros(self.rank, queries.len());
        for (at, (query, scores)) in queries.iter().zip(&mut *scores).enumerate() {
            let mut masses = vec![0.0; components.count];
            let mut terms = Vec::with_capacity(query.len());
            for &(item, weight) in query {
                let weight = weight * factor;
                masses[components.of[item as usize] as usize] += weight;
                terms.push((weight / self.interactions.graph.out_weight(item), by_item.col_as_slice(item as usize)));
            }
            add_scaled(coordinates.col_as_slice_mut(at), &terms);
            match masses[..] {
                [mass] => add_scaled(scores, &[(mass, shares)]),
                _ => (scores.iter_mut().zip(shares).zip(&components.of))
                    .for_each(|((score, share), &component)| *score += masses[component as usize] * share),
            }
        }
        let mut tile = Mat::zeros(TILE.min(shares.len()), queries.len());
        for first in (0..shares.len()).step_by(TILE) {
            let count = TILE.min(shares.len() - first);
            let vectors = by_item.submatrix(0, first, self.rank, count).transpose();
            matmul(tile.subrows_mut(0, count), Accum::Replace, vectors, &coordinates, 1.0, Par::Seq);
            for (at, scores) in scores.iter_mut().enumerate() {
                add_scaled(&mut scores[first..first + count], &[(1.0, tile.col_as_slice(at))]);
            }
        }
    }
}

impl Spectrum {
    fn new(interactions: &Interactions, asked_for: usize) -> Result<Self> {
        let (graph, items, users) = (&interactions.graph, interactions.items(), interactions.users());
        let components = components::weak(graph);
        let mut volumes = vec![0.0; components.count];
        items.clone().for_each(|item| volumes[components.of[item as usize] as usize] += graph.out_weight(item));
        let share = |node: u32| graph.out_weight(node) / volumes[components.of[node as usize] as usize];

        let is_over_users = users.len() < items.len();
        let (near, far) = if is_over_users { (users, items.clone()) } else { (items.clone(), users) };
        let two_steps = TwoSteps {
            interactions,
            scales: interactions.degrees_to(-0.5),
            known: near.clone().map(|node| share(node).sqrt()).collect(),
            components: &components,
            near,
            far,
        };
        let Eigenpairs { values, vectors, has_converged } = eigen::leading(&two_steps, asked_for)?;
        let mut by_item = vectors.transpose().to_owned();
        drop(vectors);
        if is_over_users {
            by_item = two_steps.across(&by_item, &values);
        }
        for item in items.clone() {
            let root = graph.out_weight(item).sqrt();
            by_item.col_as_slice_mut(item as usize).iter_mut().for_each(|entry| *entry *= root);
        }
        Ok(Self { asked_for, values, by_item, has_converged, shares: items.map(share).collect(), components })
    }
}

/// The normalised operator from the `near` side to the `far` one and back, with the components' vectors deflated.
struct TwoSteps<'a> {
    interactions: &'a Interactions,
    near: std::ops::Range<u32>,
    far: std::ops::Range<u32>,
    /// For each node, one over the root of its degree.
    scales: Vec<f64>,
    /// For each near node, its entry in its component's vector.
    known: Vec<f64>,
    components: &'a Groups,
}

impl TwoSteps<'_> {
    /// The weighted sum of `values` over the neighbours of node `to`. `values` starts at node `first`.
    #[inline(always)]
    fn gather(&self, to: u32, first: u32, values: &[PanelRow]) -> PanelRow {
        let mut sum = PanelRow::default();
        for (neighbour, weight) in self.interactions.graph.out_edges(to) {
            sum.add(weight, &values[(neighbour - first) as usize]);
        }
        sum
    }

    /// The far side's singular vectors from the near side's. Both have a column for each node.
    fn across(&self, by_near: &Mat<f64>, values: &[f64]) -> Mat<f64> {
        let mut by_far = Mat::zeros(values.len(), self.far.len());
        for (at, node) in self.far.clone().enumerate() {
            let term = |(other, weight): (u32, f64)| {
                let scale = weight * self.scales[node as usize] * self.scales[other as usize];
                (scale, by_near.col_as_slice((other - self.near.start) as usize))
            };
            let terms: Vec<_> = self.interactions.graph.out_edges(node).map(term).collect();
            let column = by_far.col_as_slice_mut(at);
            add_scaled(column, &terms);
            column.iter_mut().zip(values).for_each(|(entry, value)| *entry /= value.sqrt());
        }
        by_far
    }
}

impl Operator for TwoSteps<'_> {
    fn size(&self) -> usize {
        self.near.len()
    }

    fn apply(&self, vectors: &[PanelRow], products: &mut [PanelRow], scratch: &mut Vec<PanelRow>) {
        simd(
            #[inline(always)]
            || {
                let near_scales = &self.scales[self.near.start as usize..self.near.end as usize];
                let component_of = &self.components.of[self.near.start as usize..self.near.end as usize];
                let mut along = vec![PanelRow::default(); self.components.count];
                for (at, vector) in vectors.iter().enumerate() {
                    products[at] = vector.times(near_scales[at]);
                    along[component_of[at] as usize].add(self.known[at], vector);
                }
                scratch.clear();
                for node in self.far.clone() {
                    scratch
                        .push(self.gather(node, self.near.start, products).times(self.scales[node as usize].powi(2)));
                }
                for (at, node) in self.near.clone().enumerate() {
                    products[at] = self.gather(node, self.far.start, scratch).times(near_scales[at]);
                    products[at].add(-self.known[at], &along[component_of[at] as usize]);
                }
            },
        );
    }
}
