//! Edges in the order that they were given.

use rayon::prelude::*;

use super::Edge;

/// An edge list. Most graphs are unweighted, so weights are stored only once one differs from 1.
#[derive(Clone, Default)]
pub struct Edges {
    pub ends: Vec<[u32; 2]>,
    /// Each edge's weight, unless all are 1.
    pub weights: Option<Vec<f64>>,
}

impl Edges {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn push(&mut self, (source, target, weight): Edge) {
        if weight != 1.0 || self.weights.is_some() {
            self.weights.get_or_insert_with(|| vec![1.0; self.ends.len()]).push(weight);
        }
        self.ends.push([source, target]);
    }

    /// Keeps one edge for each pair of nodes, with its largest weight, so that the input order does not matter.
    pub fn without_repeats(&self, undirected: bool) -> Self {
        let in_order = |(a, b, weight): Edge| if undirected && a > b { (b, a, weight) } else { (a, b, weight) };
        let mut edges: Vec<Edge> = self.iter().map(in_order).collect();
        edges.par_sort_unstable_by_key(|&(a, b, _)| (a, b));
        edges.dedup_by(|later, kept| {
            let is_repeat = (later.0, later.1) == (kept.0, kept.1);
            if is_repeat {
                kept.2 = kept.2.max(later.2);
            }
            is_repeat
        });
        edges.into_iter().collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        let weight = |at: usize| self.weights.as_ref().map_or(1.0, |weights| weights[at]);
        self.ends.iter().enumerate().map(move |(at, &[source, target])| (source, target, weight(at)))
    }
}

impl Extend<Edge> for Edges {
    fn extend<I: IntoIterator<Item = Edge>>(&mut self, edges: I) {
        edges.into_iter().for_each(|edge| self.push(edge));
    }
}

impl FromIterator<Edge> for Edges {
    fn from_iter<I: IntoIterator<Item = Edge>>(edges: I) -> Self {
        let mut all = Self::default();
        all.extend(edges);
        all
    }
}
