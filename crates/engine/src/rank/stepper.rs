//! Random steps along edges, each in constant time.

use rand::{Rng, RngExt};
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::{Context, Seeds};
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::solve::DeadEnds;

fn alias_table(weights: &[f64]) -> Result<WeightedAliasIndex<f64>> {
    let total: f64 = weights.iter().sum();
    let shares = weights.iter().map(|weight| weight / total).collect();
    WeightedAliasIndex::new(shares).map_err(|cause| bad_input!("cannot sample from these weights: {cause}"))
}

pub struct Stepper<'a> {
    graph: &'a Graph,
    rule: DeadEnds,
    /// Each node's alias table, or `None` if its edges all have the same weight.
    tables: Vec<Option<Box<WeightedAliasIndex<f64>>>>,
}

pub struct SeedSampler<'a> {
    seeds: &'a Seeds,
    table: WeightedAliasIndex<f64>,
}

impl<'a> SeedSampler<'a> {
    pub fn new(seeds: &'a Seeds) -> Result<Self> {
        Ok(Self { seeds, table: alias_table(&seeds.weights().iter().map(|seed| seed.1).collect::<Vec<_>>())? })
    }

    pub fn draw(&self, rng: &mut impl Rng) -> u32 {
        self.seeds.weights()[self.table.sample(rng)].0
    }
}

impl<'a> Stepper<'a> {
    pub fn new(context: &'a Context) -> Result<Self> {
        let graph = context.graph();
        let table = |node: u32| {
            let weights = graph.weights(node);
            weights.iter().any(|&weight| weight != weights[0]).then(|| alias_table(weights).map(Box::new)).transpose()
        };
        Ok(Self { graph, rule: context.settings().dead_ends, tables: graph.nodes().map(table).collect::<Result<_>>()? })
    }

    /// The next node; `None` if the walk is dropped at a dead end.
    pub fn step(&self, node: u32, seeds: &SeedSampler, rng: &mut impl Rng) -> Option<u32> {
        let targets = self.graph.targets(node);
        match (&self.tables[node as usize], self.rule) {
            (Some(table), _) => Some(targets[table.sample(rng)]),
            _ if !targets.is_empty() => Some(targets[rng.random_range(0..targets.len() as u32) as usize]),
            (_, DeadEnds::Restart) => Some(seeds.draw(rng)),
            (_, DeadEnds::Uniform) => Some(rng.random_range(self.graph.nodes())),
            (_, DeadEnds::Drop) => None,
        }
    }
}
