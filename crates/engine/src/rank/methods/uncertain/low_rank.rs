//! Each world as a `k × k` system, for `k` uncertain sources (Woodbury's identity).
//!
//! Remove all out-edges of the sources, and let `G v` be the PPR of `v` on what is left, with dead-end mass dropped. In
//! a world where source `i` steps by `pᵢ`, and `zᵢ` is its score,
//!
//! ```text
//! x = G s + (α / β) Σᵢ zᵢ G pᵢ
//! ```
//!
//! Read at the sources, this is `k` equations for `z`. Each `pᵢ` mixes the source's certain edges and its picks, so
//! one solve for each source and each candidate serves all worlds. `x` is `G` of a restart vector whose weights can
//! be summed over worlds, so the mean takes just one more solve.

use itertools::Itertools;

use super::mixture::certain_weights;
use crate::error::Result;
use crate::graph::{Graph, Uncertain};
use crate::rank::{Context, Seeds};
use crate::solve::{DeadEnds, Restart, Settings, Solution, Solver};

/// A solution's scores at the sources, followed by its mass. Dead-end mass is dropped.
type Trace = Vec<f64>;

pub struct LowRank {
    graph: Graph,
    uncertain: Uncertain,
    solver: Solver,
    weights: Vec<f64>,
    /// The trace of each source's certain edges, followed by the trace of each candidate.
    traces: Vec<Trace>,
    /// The trace of the uniform restart vector, under the uniform rule for dead ends.
    uniform: Option<Trace>,
    settings: Settings,
}

fn trace(sources: &[u32], solution: &Solution) -> Trace {
    sources.iter().map(|&source| solution.scores[source as usize]).chain([solution.mass]).collect()
}

impl LowRank {
    pub fn new(context: &Context, uncertain: &Uncertain) -> Result<Self> {
        let (graph, sources, settings) = (context.graph(), &uncertain.sources, *context.settings());
        let base = graph.filter_edges(|from, _| sources.binary_search(&from).is_err());
        // Tighten the tolerance: a walk passes the sources up to 1/β times, and picks up these errors each time.
        let tolerance = (settings.tolerance * settings.beta / 4.0).max(1e-14 / settings.beta).min(settings.tolerance);
        let solver =
            Solver::new(&base, &Settings { tolerance, ..settings }, sources.len() + uncertain.candidates.len())?;
        let rows = sources.iter().map(|&source| graph.out_edges(source).collect_vec()).collect_vec();
        let spreads = settings.dead_ends == DeadEnds::Uniform;
        let restarts = (rows.iter().map(|row| Restart::Weighted(row)))
            .chain(uncertain.candidates.iter().map(|candidate| Restart::Node(candidate.target)))
            .chain(spreads.then_some(Restart::Uniform));
        let mut traces =
            solver.solve_each(&restarts.collect_vec(), graph.node_count(), |_, solution| trace(sources, &solution))?;
        let (uniform, weights) = (traces.pop_if(|_| spreads), certain_weights(graph, uncertain));
        Ok(Self { graph: graph.clone(), uncertain: uncertain.clone(), solver, weights, traces, uniform, settings })
    }

    /// The number of restart weights: one for each trace, then the seeds' and the uniform vector's.
    pub fn length(&self) -> usize {
        self.traces.len() + 2
    }

    pub fn seed_trace(&self, seeds: &Seeds) -> Result<Trace> {
        Ok(trace(&self.uncertain.sources, &self.solver.solve(Restart::Weighted(seeds.weights()))?))
    }

    /// A function that adds one world's restart weights to a running sum.
    pub fn world_adder<'a>(&'a self, seed: &'a [f64]) -> impl FnMut(&[usize], &mut [f64]) -> Result<()> + 'a {
        let (k, candidates) = (self.weights.len(), &self.uncertain.candidates);
        let (height, gain) = (k + 1, (1.0 - self.settings.beta) / self.settings.beta);
        let (mut system, mut factors) = (vec![0.0; height * (k + 2)], vec![0.0; k]);
        let used = height * (k + 1 + usize::from(self.uniform.is_some()));
        move |picks, sum| {
            // `system` is column-major: the k unknowns, then the right sides. Its last row tracks the mass.
            factors.copy_from_slice(&self.weights);
            system
                .chunks_exact_mut(height)
                .zip(&self.traces[..k])
                .for_each(|(column, trace)| column.copy_from_slice(trace));
            for &pick in picks {
                let source = candidates[pick].source_index;
                factors[source] += 1.0;
                system[source * height..].iter_mut().zip(&self.traces[k + pick]).for_each(|(sum, value)| *sum += value);
            }
            for (source, (column, factor)) in system.chunks_exact_mut(height).zip(&mut factors).enumerate() {
                *factor = if *factor > 0.0 { gain / *factor } else { 0.0 };
                column.iter_mut().for_each(|value| *value *= -*factor);
                column[source] += 1.0;
            }
            for (column, right) in
                system[k * height..].chunks_exact_mut(height).zip([seed].into_iter().chain(self.uniform.as_deref()))
            {
                column.copy_from_slice(right);
            }
            eliminate(&mut system[..used], k);

            let (own, spread) = system[k * height..].split_at(height);
            let (own_share, spread_share) = match self.settings.dead_ends {
                DeadEnds::Restart => (1.0 / own[k], 0.0),
                DeadEnds::Uniform => (1.0, (1.0 - own[k]).max(0.0) / spread[k]),
                DeadEnds::Drop => (1.0, 0.0),
            };
            for source in 0..k {
                factors[source] *= own_share * own[source] + spread_share * spread[source];
                sum[source] += factors[source];
            }
            picks.iter().for_each(|&pick| sum[k + pick] += factors[candidates[pick].source_index]);
            sum[self.traces.len()] += own_share;
            sum[self.traces.len() + 1] += spread_share;
            Ok(())
        }
    }

    /// The score vector for each mean of restart weights.
    pub fn scores(&self, seeds: &Seeds, means: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        let (nodes, Uncertain { sources, candidates, .. }) = (self.graph.node_count(), &self.uncertain);
        let restart = |mean: &Vec<f64>| {
            let mut restart = vec![mean[self.traces.len() + 1] / nodes as f64; nodes];
            let from_seeds = seeds.weights().iter().map(|&(node, weight)| (node, weight * mean[self.traces.len()]));
            let certain = sources
                .iter()
                .zip(mean)
                .flat_map(|(&from, share)| self.graph.out_edges(from).map(move |(to, w)| (to, w * share)));
            let picked =
                candidates.iter().zip(&mean[sources.len()..]).map(|(candidate, &share)| (candidate.target, share));
            from_seeds
                .chain(certain)
                .chain(picked)
                .for_each(|(node, weight)| restart[node as usize] += weight.max(0.0));
            restart
        };
        let restarts = means.iter().map(restart).collect_vec();
        self.solver
            .solve_each(&restarts.iter().map(|restart| Restart::Dense(restart)).collect_vec(), nodes, |_, x| x.scores)
    }
}

/// Gauss–Jordan elimination of the first `k` columns, each `k + 1` high. They are diagonally dominant, so no pivot is
/// small. The later columns end up holding `z` and, in their last row, the mass of `x`.
fn eliminate(system: &mut [f64], k: usize) {
    for pivot in 0..k {
        let (column, rest) = system[pivot * (k + 1)..].split_at_mut(k + 1);
        let inverse = 1.0 / column[pivot];
        for other in rest.chunks_exact_mut(k + 1) {
            let multiple = other[pivot] * inverse;
            other.iter_mut().zip(&*column).for_each(|(value, entry)| *value -= multiple * entry);
            other[pivot] = multiple;
        }
    }
}
