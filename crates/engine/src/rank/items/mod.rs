//! What the item models share. They compare items by their users: the nodes that an item's edges lead to.

mod accumulator;
mod interactions;
mod low_pass;
mod neighbours;
mod row;

use std::borrow::Cow;

pub use accumulator::{Accumulator, Accumulators};
pub use interactions::Interactions;
pub use low_pass::LowPass;
pub use neighbours::{NEIGHBOURS, Neighbours};
pub use row::Row;

use super::{Model, Seeds};
use crate::error::Result;
use crate::graph::{Graph, sum_by_index};

/// A model's input: whether each node is an item. Without it, all candidates are.
pub struct ItemNodes(pub Vec<bool>);

/// A graph, and which of its nodes are items.
#[derive(Clone)]
pub struct Items {
    pub graph: Graph,
    is_item: Vec<bool>,
}

impl Items {
    pub fn of(model: &Model) -> Result<Self> {
        let is_candidate = |node: u32| (node as usize) < model.candidates;
        Ok(match model.inputs.get::<ItemNodes>() {
            None => Self { graph: model.graph.clone(), is_item: model.graph.nodes().map(is_candidate).collect() },
            // An edge between a user and an item means the same in either direction.
            Some(ItemNodes(is_declared)) => Self {
                graph: model.graph.undirected()?,
                is_item: model.graph.nodes().map(|node| is_candidate(node) && is_declared[node as usize]).collect(),
            },
        })
    }

    #[inline(always)]
    pub fn contains(&self, node: u32) -> bool {
        self.is_item[node as usize]
    }

    /// The items that have a user, ascending.
    pub fn in_use(&self) -> Vec<u32> {
        self.graph.nodes().filter(|&node| self.contains(node) && !self.graph.is_dead_end(node)).collect()
    }

    /// The seeds as weighted items. A seed that is not an item splits its weight among its items, by edge weight.
    pub fn behind<'a>(&self, seeds: &'a Seeds) -> Cow<'a, [(u32, f64)]> {
        if seeds.nodes().all(|node| self.contains(node)) {
            return seeds.weights().into();
        }
        let mut weights = Vec::new();
        for &(node, weight) in seeds.weights() {
            if self.contains(node) {
                weights.push((node, weight));
                continue;
            }
            let own = self.graph.out_edges(node).filter(|&(item, _)| self.contains(item));
            let total: f64 = own.clone().map(|(_, edge)| edge).sum();
            weights.extend(own.map(|(item, edge)| (item, weight * edge / total)));
        }
        sum_by_index(&mut weights);
        weights.into()
    }
}
