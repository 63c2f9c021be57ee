//! `(D − W) u = s − sink`, with `Σⱼ dⱼ uⱼ = 0`
//!
//! Poisson learning: Calder, Cook, Thorpe and Slepčev, "Poisson learning: graph based semi-supervised learning at very
//! low label rates". Its seeds are sources of heat, and the seeds of the other classes are the sinks. Here there is one
//! class, so the sink takes the seeds' weight back from all nodes of their component, in proportion to the degree. That
//! gives the order that the paper's iteration tends to, and the order of `ppr-degree` as `β` tends to 0.
//!
//! Direction is ignored. The paper's graph is connected, and the potentials of two components cannot be compared: each
//! has its own zero. So a component with more of the seeds' weight comes wholly before one with less, and those without
//! a seed come last.

use itertools::Itertools;

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::components::{self, Groups};
use crate::rank::{Context, Family, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::solve::{Potential, WIDEST, solve_laplacian};

pub const RANKER: Ranker = Ranker::new("poisson", "Poisson learning: the potential when the seeds are sources", fit)
    .in_family(Family::Spreading)
    .shown_as("Poisson")
    .drawn_in(SeriesColour::Orange);

struct Network {
    graph: Graph,
    degrees: Vec<f64>,
    components: Groups,
    /// The sum of the degrees in each component.
    volumes: Vec<f64>,
}

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let graph = context.graph().undirected()?;
    let degrees: Vec<f64> = graph.nodes().map(|node| graph.out_weight(node)).collect();
    let components = components::weak(&graph);
    let mut volumes = vec![0.0; components.count];
    components.of.iter().zip(&degrees).for_each(|(&component, degree)| volumes[component as usize] += degree);
    let network = Network { graph, degrees, components, volumes };
    Ok(Scorer::of_batches(WIDEST, move |queries| {
        let supplies = queries.iter().map(|seeds| network.supplies(seeds)).collect_vec();
        let sources =
            queries.iter().zip(&supplies).map(|(seeds, supplies)| network.sources(seeds, supplies)).collect_vec();
        let potentials = solve_laplacian(&network.graph, &network.degrees, &sources, context.settings().tolerance)?;
        Ok(potentials
            .into_iter()
            .zip(&supplies)
            .map(|(potential, supplies)| network.scores(potential, supplies))
            .collect())
    }))
}

/// Components whose shares of the seeds' weight differ by less than this count as tied.
const TIED: f64 = 1e-9;

impl Network {
    /// The seeds' weight in each component.
    fn supplies(&self, seeds: &Seeds) -> Vec<f64> {
        let mut supplies = vec![0.0; self.components.count];
        seeds
            .weights()
            .iter()
            .for_each(|&(seed, weight)| supplies[self.components.of[seed as usize] as usize] += weight);
        supplies
    }

    fn sources(&self, seeds: &Seeds, supplies: &[f64]) -> Vec<f64> {
        let mut sources = seeds.dense(self.degrees.len());
        for (node, source) in sources.iter_mut().enumerate() {
            let component = self.components.of[node] as usize;
            let volume = self.volumes[component];
            let share = if volume > 0.0 { self.degrees[node] / volume } else { 1.0 };
            *source -= share * supplies[component];
        }
        sources
    }

    fn scores(&self, Potential { mut values, iterations }: Potential, supplies: &[f64]) -> Scores {
        let supply_at = |node: usize| supplies[self.components.of[node] as usize];
        let mut levels =
            supplies.iter().copied().filter(|&supply| supply > 0.0).sorted_by(|a, b| b.total_cmp(a)).collect_vec();
        levels.dedup_by(|lighter, heavier| *heavier - *lighter <= TIED);
        let farthest = values.iter().map(|value| value.abs()).fold(0.0, f64::max);
        let drop = if farthest > 0.0 { 3.0 * farthest } else { 1.0 };
        for (node, value) in values.iter_mut().enumerate().filter(|&(node, _)| supply_at(node) > 0.0) {
            *value -= drop * levels.partition_point(|level| level - supply_at(node) > TIED) as f64;
        }
        let lowest = values.iter().copied().fold(0.0, f64::min);
        let below_all = if lowest < 0.0 { 2.0 * lowest } else { -1.0 };
        for (node, value) in values.iter_mut().enumerate() {
            if supply_at(node) == 0.0 {
                *value = below_all;
            }
        }
        Scores { iterations: Some(iterations), ..Scores::plain(values) }
    }
}
