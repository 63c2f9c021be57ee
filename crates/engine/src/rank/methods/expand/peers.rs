//! Classes of nodes of similar degree, from which the tests against chance draw their random seeds.

use itertools::Itertools;
use rayon::prelude::*;

use crate::graph::Graph;

/// A class has at least `1 / CLASSES` of the nodes, clamped to the two limits below. Smaller classes would make a
/// percentile coarse, and larger ones would put hubs beside ordinary nodes.
const CLASSES: usize = 20;
const SMALLEST_CLASS: usize = 15;
const LARGE_ENOUGH: usize = 100;

/// The nodes in classes by their out-weight. Nodes of equal degree are always in one class.
pub struct Peers {
    pub classes: Vec<Vec<u32>>,
    /// For each class, the number of its nodes that no walk reaches. They are not in `classes`.
    pub unreached: Vec<usize>,
    class_of: Vec<u32>,
}

impl Peers {
    pub fn new(graph: &Graph, candidates: usize) -> Self {
        let degrees = graph.nodes().take(candidates).map(|node| graph.out_weight(node)).collect_vec();
        let degree = |node: &u32| degrees[*node as usize];
        let mut hubs_first = (0..candidates as u32).collect_vec();
        hubs_first.par_sort_by(|a, b| degree(b).total_cmp(&degree(a)));
        let least = (candidates / CLASSES).clamp(SMALLEST_CLASS, LARGE_ENOUGH);
        let (mut classes, mut left) = (Vec::<Vec<u32>>::new(), candidates);
        for equals in hubs_first.chunk_by(|a, b| degree(a) == degree(b)) {
            match classes.last_mut() {
                Some(class) if class.len() < least || left < least => class.extend(equals),
                _ => classes.push(equals.to_vec()),
            }
            left -= equals.len();
        }
        let mut class_of = vec![0; candidates];
        for (number, class) in (0..).zip(&classes) {
            class.iter().for_each(|&node| class_of[node as usize] = number);
        }
        Self { unreached: vec![0; classes.len()], classes, class_of }
    }

    /// A copy for local walks, restricted to these `nodes` and indexed by their places in that list.
    pub fn among(&self, nodes: &[u32]) -> Self {
        let class_of = nodes.iter().map(|&node| self.class_of[node as usize]).collect_vec();
        let mut classes = vec![Vec::new(); self.classes.len()];
        class_of.iter().zip(0..).for_each(|(&class, place)| classes[class as usize].push(place));
        let unreached = self.classes.iter().zip(&classes).map(|(all, reached)| all.len() - reached.len()).collect();
        Self { classes, unreached, class_of }
    }

    /// The expected number of `listed` nodes that are hit if each seed is replaced by a random node of its class.
    pub fn expected_among(&self, listed: &[u32], seeds: &[u32]) -> f64 {
        let by_class = |nodes: &[u32]| nodes.iter().map(|&node| self.class_of(node)).counts();
        let (listed, seeds) = (by_class(listed), by_class(seeds));
        let expected = |(class, count): (usize, usize)| {
            let others = self.classes[class].len() - count;
            let on_the_list = listed.get(&class).map_or(0.0, |&listed| listed as f64);
            count as f64 * on_the_list / others.max(1) as f64
        };
        seeds.into_iter().sorted().map(expected).sum()
    }

    pub fn class_of(&self, node: u32) -> usize {
        self.class_of[node as usize] as usize
    }
}
