//! The item–user graph, renumbered so that each side is a range, for the models that do linear algebra on it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use faer::Mat;

use super::Items;
use crate::error::Result;
use crate::graph::{Edges, Graph, Labels};
use crate::rank::Model;
use crate::support::lazy::get_or_try;
use crate::support::{cancel, parallel};

const ABSENT: u32 = u32::MAX;

pub struct Interactions {
    /// Undirected. The items come first and then their users, and every one of them has an edge.
    pub graph: Graph,
    /// For each item, its node in the original graph.
    pub nodes: Vec<u32>,
    /// For each original node, its number as an item, or [`ABSENT`].
    numbers: Vec<u32>,
}

impl Interactions {
    /// Each of `items` must have out-edges in `original`. A node may be both an item and a user.
    pub fn new(original: &Graph, items: Vec<u32>) -> Result<Self> {
        let mut is_user = vec![false; original.node_count()];
        items.iter().flat_map(|&item| original.targets(item)).for_each(|&user| is_user[user as usize] = true);
        let mut user_numbers = vec![ABSENT; original.node_count()];
        let mut count = items.len() as u32;
        for user in original.nodes().filter(|&node| is_user[node as usize]) {
            user_numbers[user as usize] = count;
            count += 1;
        }
        let mut numbers = vec![ABSENT; original.node_count()];
        let mut edges = Edges::default();
        for (&node, item) in items.iter().zip(0..) {
            numbers[node as usize] = item;
            edges.extend(original.out_edges(node).map(|(user, weight)| (item, user_numbers[user as usize], weight)));
        }
        let graph = Graph::from_list(Labels::numbered(count.max(1) as usize), &edges, true)?;
        Ok(Self { graph, nodes: items, numbers })
    }

    /// The interactions of all the model's items. They are cached with the model.
    pub fn of(model: &Model, items: &Items) -> Result<Arc<Self>> {
        let cache = model.cache::<OnceLock<Arc<Self>>>();
        get_or_try(&cache, || Ok(Arc::new(Self::new(&items.graph, items.in_use())?))).cloned()
    }

    pub fn items(&self) -> Range<u32> {
        0..self.nodes.len() as u32
    }

    pub fn users(&self) -> Range<u32> {
        self.nodes.len() as u32..if self.nodes.is_empty() { 0 } else { self.graph.node_count() as u32 }
    }

    /// Each node's total weight to this power, the items first.
    pub fn degrees_to(&self, power: f64) -> Vec<f64> {
        self.graph.nodes().map(|node| self.graph.out_weight(node).powf(power)).collect()
    }

    /// Whether this original node is one of the items.
    pub fn has(&self, node: u32) -> bool {
        self.numbers.get(node as usize).is_some_and(|&number| number != ABSENT)
    }

    /// Maps weights on original nodes to item numbers, dropping the nodes that are not items.
    pub fn renumbered(&self, weights: &[(u32, f64)]) -> Vec<(u32, f64)> {
        let numbered = weights.iter().map(|&(node, weight)| (self.numbers[node as usize], weight));
        numbered.filter(|&(item, _)| item != ABSENT).collect()
    }

    /// Adds `factor` times each of `node`'s edges to the entry of the edge's other end.
    #[inline(never)]
    pub fn spread(&self, node: u32, factor: f64, sums: &mut [f64]) {
        match self.graph.is_unweighted() {
            true => self.graph.targets(node).iter().for_each(|&other| sums[other as usize] += factor),
            false => self.graph.out_edges(node).for_each(|(other, weight)| sums[other as usize] += factor * weight),
        }
    }

    /// Maps scores by item number to scores for the first `candidates` original nodes.
    pub fn in_original_order(&self, mut scores: Vec<f64>, candidates: usize) -> Vec<f64> {
        scores.resize(candidates, 0.0);
        // An item's node is never below its number, so going backwards overwrites nothing before it has moved.
        for (item, &node) in self.nodes.iter().enumerate().rev().take_while(|&(item, &node)| item != node as usize) {
            scores[node as usize] = std::mem::take(&mut scores[item]);
        }
        scores
    }

    /// The Gram matrix of one `side`: for two nodes, the sum over common neighbours of the product of their weights.
    pub fn gram(&self, side: Range<u32>) -> Result<Mat<f64>> {
        let mut gram = Mat::zeros(side.len(), side.len());
        parallel::try_for_each(gram.col_iter_mut().zip(side.clone()), |(mut column, node)| {
            for (middle, factor) in self.graph.out_edges(node) {
                for (other, weight) in self.graph.out_edges(middle) {
                    column[(other - side.start) as usize] += factor * weight;
                }
            }
            cancel::check()
        })?;
        Ok(gram)
    }
}
