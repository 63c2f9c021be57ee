//! `Π'(i) = Π(i) + Σ_{j ∈ added} πᵢ[j] − Σ_{j ∈ dropped} πᵢ[j]`
//!
//! RPR-2 and RPR-3 under a changing seed set (Section III-C4 of the robust PPR paper).

use std::collections::{BTreeMap, BTreeSet};

use super::rpr_1::discount;
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::metrics::tied_with_best;
use crate::rank::{Loops, Model};
use crate::solve::{Restart, Settings, Walk};
use crate::support::simd::add_scaled;

struct Seed {
    /// The PPR of this seed alone.
    scores: Vec<f64>,
    /// The sum of `scores` over the current seeds.
    mass: f64,
}

/// The seeds' vectors, kept apart from the solver so that timing runs can pair them with a fresh one.
pub struct SeedVectors {
    loops: Loops,
    seeds: BTreeMap<u32, Seed>,
}

impl SeedVectors {
    pub fn new(loops: Loops) -> Self {
        Self { loops, seeds: BTreeMap::new() }
    }

    /// Changes the seed set to `wanted`, solving only the new seeds. On an error nothing changes.
    pub fn set(&mut self, model: &Model, wanted: &BTreeSet<u32>) -> Result<()> {
        let added: Vec<u32> = wanted.iter().copied().filter(|node| !self.seeds.contains_key(node)).collect();
        let dropped: Vec<u32> = self.seeds.keys().copied().filter(|node| !wanted.contains(node)).collect();
        let restarts: Vec<Restart> = added.iter().copied().map(Restart::Node).collect();
        let solved =
            model.walk(self.loops)?.ppr_each(&restarts, |_, scores| Seed { mass: sum_at(&scores, wanted), scores })?;
        self.seeds.retain(|node, _| wanted.contains(node));
        for seed in self.seeds.values_mut() {
            seed.mass += sum_at(&seed.scores, &added) - sum_at(&seed.scores, &dropped);
        }
        self.seeds.extend(added.into_iter().zip(solved));
        Ok(())
    }

    pub fn scores(&self, walk: &Walk) -> Result<Vec<f64>> {
        let seeds: Vec<(&u32, &Seed)> = self.seeds.iter().collect();
        let best = tied_with_best(&seeds.iter().map(|seed| seed.1.mass).collect::<Vec<_>>());
        let share = 1.0 / best.len() as f64;
        let mut scores = vec![0.0; seeds.first().ok_or_else(|| bad_input!("there are no seeds yet"))?.1.scores.len()];
        add_scaled(&mut scores, &best.iter().map(|&at| (share, &seeds[at].1.scores[..])).collect::<Vec<_>>());
        Ok(match self.loops {
            Loops::Plain => scores,
            Loops::Looped => {
                discount(scores, &best.iter().map(|&at| (*seeds[at].0, share)).collect::<Vec<_>>(), walk.beta)
            }
        })
    }
}

fn sum_at<'a>(scores: &[f64], nodes: impl IntoIterator<Item = &'a u32>) -> f64 {
    nodes.into_iter().map(|&node| scores[node as usize]).sum()
}

/// RPR-2 or RPR-3 for a seed set that changes. Each seed is solved once, when it is added, and its vector is kept
/// until it is dropped.
///
/// ```
/// use pprlab::{Graph, IncrementalRpr, Settings};
/// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0), ("b", "c", 1.0), ("c", "b", 1.0)])?;
/// let mut rpr = IncrementalRpr::rpr_2(&graph, &Settings::default())?;
/// rpr.add([graph.node("a")?, graph.node("b")?])?;
/// rpr.add([graph.node("c")?])?;
/// rpr.remove([graph.node("a")?])?;
/// assert_eq!((rpr.solves(), rpr.masses().len(), rpr.scores()?.len()), (3, 2, 3));
/// # Ok::<(), pprlab::Error>(())
/// ```
pub struct IncrementalRpr {
    model: Model,
    vectors: SeedVectors,
}

impl IncrementalRpr {
    /// RPR-2, with no seeds yet.
    pub fn rpr_2(graph: &Graph, settings: &Settings) -> Result<Self> {
        Self::new(graph, settings, Loops::Plain)
    }

    /// RPR-3, with no seeds yet.
    pub fn rpr_3(graph: &Graph, settings: &Settings) -> Result<Self> {
        Self::new(graph, settings, Loops::Looped)
    }

    fn new(graph: &Graph, settings: &Settings, loops: Loops) -> Result<Self> {
        let model = Model::new(graph.clone(), *settings);
        model.walk(loops)?;
        Ok(Self { model, vectors: SeedVectors::new(loops) })
    }

    /// Adds seeds by node number. A node that is already a seed is ignored.
    pub fn add(&mut self, nodes: impl IntoIterator<Item = u32>) -> Result<()> {
        let wanted: BTreeSet<u32> = self.vectors.seeds.keys().copied().chain(nodes).collect();
        match wanted.last().filter(|&&node| node as usize >= self.model.graph.node_count()) {
            Some(node) => Err(bad_input!("seed node {node} is not in this graph")),
            None => self.vectors.set(&self.model, &wanted),
        }
    }

    /// Drops seeds by node number. If one of them is not a seed, nothing changes.
    pub fn remove(&mut self, nodes: impl IntoIterator<Item = u32>) -> Result<()> {
        let mut wanted: BTreeSet<u32> = self.vectors.seeds.keys().copied().collect();
        match nodes.into_iter().find(|node| !wanted.remove(node)) {
            Some(node) => Err(bad_input!("node {node} is not a seed")),
            None => self.vectors.set(&self.model, &wanted),
        }
    }

    /// Each seed with the PPR mass that its own walk puts on the seed set. The walk restarts at the largest.
    pub fn masses(&self) -> Vec<(u32, f64)> {
        self.vectors.seeds.iter().map(|(&node, seed)| (node, seed.mass)).collect()
    }

    /// The score of every node under the current seeds. It is an error if there are none.
    pub fn scores(&self) -> Result<Vec<f64>> {
        self.vectors.scores(self.model.walk(self.vectors.loops)?)
    }

    /// How many linear systems have been solved so far.
    pub fn solves(&self) -> usize {
        self.model.solves()
    }
}
