//! `(D − W) u = s − sink`, with `Σⱼ dⱼ uⱼ = 0`
//!
//! Poisson learning: Calder, Cook, Thorpe and Slepčev, "Poisson learning: graph based semi-supervised learning at very
//! low label rates". Its seeds are sources of heat, and the seeds of the other classes are the sinks. Here there is one
//! class, so the sink takes the seeds' weight back from all nodes of their component, in proportion to the degree. That
//! gives the order that the paper's iteration tends to, and the order of `ppr-degree` as `β` tends to 0.
//!
//! Direction is ignored. Nodes in a component without a seed come last.

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::components::{self, Groups};
use crate::rank::{Context, Family, Ink, Params, Ranker, Scorer, Scores, Seeds};
use crate::solve::solve_laplacian;

pub const RANKER: Ranker = Ranker::new("poisson", "Poisson learning: the potential when the seeds are sources", fit)
    .in_family(Family::Spreading)
    .shown_as("Poisson")
    .drawn_in(Ink::Orange);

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
    Ok(Scorer::detailed(move |seeds| network.score(seeds, context.settings().tolerance)))
}

impl Network {
    fn score(&self, seeds: &Seeds, tolerance: f64) -> Result<Scores> {
        let component = |node: usize| self.components.of[node] as usize;
        let mut supplies = vec![0.0; self.components.count];
        seeds.weights().iter().for_each(|&(seed, weight)| supplies[component(seed as usize)] += weight);

        let mut sources = seeds.dense(self.degrees.len());
        for (node, source) in sources.iter_mut().enumerate() {
            let volume = self.volumes[component(node)];
            let share = if volume > 0.0 { self.degrees[node] / volume } else { 1.0 };
            *source -= share * supplies[component(node)];
        }
        let potential = solve_laplacian(&self.graph, &self.degrees, sources, tolerance)?;

        let mut values = potential.values;
        let lowest = values.iter().copied().fold(0.0, f64::min);
        let below_all = if lowest < 0.0 { 2.0 * lowest } else { -1.0 };
        for (node, value) in values.iter_mut().enumerate() {
            if supplies[component(node)] == 0.0 {
                *value = below_all;
            }
        }
        Ok(Scores { iterations: Some(potential.iterations), ..Scores::plain(values) })
    }
}
