//! Nodes of like degree.

use itertools::Itertools;

use crate::graph::Graph;

/// A class has at least a twentieth of the nodes, within these limits. Fewer would make a percentile coarse, and more
/// would put hubs beside ordinary nodes.
const CLASSES: usize = 20;
const SMALLEST_CLASS: usize = 15;
const LARGE_ENOUGH: usize = 100;

/// The nodes in classes by their out-weight. Nodes of equal degree are always in one class.
pub struct Peers {
    pub classes: Vec<Vec<u32>>,
    class_of: Vec<u32>,
}

impl Peers {
    /// Of the first `candidates` nodes.
    pub fn new(graph: &Graph, candidates: usize) -> Self {
        let degrees = graph.nodes().take(candidates).map(|node| graph.out_weight(node)).collect_vec();
        let degree = |node: &u32| degrees[*node as usize];
        let hubs_first = (0..candidates as u32).sorted_by(|a, b| degree(b).total_cmp(&degree(a))).collect_vec();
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
        Self { classes, class_of }
    }

    pub fn class_of(&self, node: u32) -> usize {
        self.class_of[node as usize] as usize
    }
}
