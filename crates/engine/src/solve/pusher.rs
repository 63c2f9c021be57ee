//! Forward push for a few vectors, with no set-up, in the rounds of [`refine`].
//!
//! A push moves a node's residual into the estimate, and `1 − β` of it on to its targets. A sweep pushes node after
//! node, which is Gauss–Seidel without a transpose, but only where the residual is large for the edges it costs. So the
//! work stays where the walk goes, as in Wu, Gan, Wei and Zhang, "Unifying the global and local approaches: an
//! efficient power iteration with forward push". Each lane has its own threshold.

use std::ops::ControlFlow;

use super::Solution;
use super::lanes::{Lanes, each};
use super::refine::{self, HeadStart, Lane, LanesF32, Rounds, Sweeper, Task, add};
use super::relaxation::Relaxation;
use crate::graph::Graph;
use crate::support::cancel;
use crate::support::simd::simd;

/// Nodes whose residuals are tested together: the bits of one mask.
const BLOCK: usize = 64;
/// What visiting a node costs, in edges.
const VISIT: f32 = 4.0;
/// A node is pushed if its residual per unit of cost is at least this share of the last sweep's mean.
const THRESHOLD: f64 = 0.1;
/// The walk counts as spread over the graph once a sweep follows this share of the edges.
const WIDESPREAD: f64 = 0.25;
/// Once the residual is below this, too few sweeps remain to repay handing the vector over to the tiles.
const LEAST_HANDED_OVER: f64 = 1e-3;
const MOST_GROUPS: usize = 16;
const SMALLEST_GROUP: usize = 1 << 16;

pub struct Pusher {
    graph: Graph,
    beta: f64,
    relaxation: Relaxation,
    /// The cost of pushing each node. It is padded to whole blocks with nodes that are never worth a push.
    cost: Vec<f32>,
    /// Each node's out-weight. Empty if the graph is unweighted.
    out_weight: Vec<f64>,
    /// The expected number of consecutive visits to each node, given its self-loop; empty if the graph has no loops. A
    /// push takes that many times the residual, so that the loop leaves none behind.
    visits: Vec<f32>,
}

impl Pusher {
    pub fn new(graph: &Graph, beta: f64, is_mostly_mutual: bool) -> Self {
        let mut cost: Vec<f32> = graph.nodes().map(|node| graph.targets(node).len() as f32 + VISIT).collect();
        cost.resize(cost.len().next_multiple_of(BLOCK), f32::MAX);
        let weighted_nodes = if graph.is_unweighted() { 0..0 } else { graph.nodes() };
        let looped_nodes = if graph.has_loops() { graph.nodes() } else { 0..0 };
        let visits = |node: u32| (1.0 / (1.0 - (1.0 - beta) * graph.loop_chance(node))) as f32;
        Self {
            graph: graph.clone(),
            beta,
            relaxation: Relaxation::new(graph, beta, is_mostly_mutual),
            cost,
            out_weight: weighted_nodes.map(|node| graph.out_weight(node)).collect(),
            visits: looped_nodes.map(visits).collect(),
        }
    }

    pub fn solve<const L: usize>(&self, task: &Task) -> Vec<Solution> {
        let mut rounds = Rounds::<L>::new(task, self.relaxation);
        _ = rounds.run(self.pushes(f64::INFINITY));
        rounds.solutions()
    }

    /// Solves one vector, or returns the partial result as `Err` if an early sweep follows this `share` of the edges.
    pub fn solve_until_it_spreads(&self, share: f64, task: &Task) -> Result<Solution, HeadStart> {
        let mut rounds = Rounds::<1>::new(task, self.relaxation);
        match rounds.run(self.pushes(share * self.whole_cost())) {
            ControlFlow::Continue(()) => Ok(rounds.solutions().swap_remove(0)),
            ControlFlow::Break(()) => Err(rounds.head_start()),
        }
    }

    fn pushes<const L: usize>(&self, most_cost: f64) -> Pushes<'_, L> {
        let zeros = || vec![[0.0; L]; self.cost.len()];
        Pushes { pusher: self, residual: zeros(), pushed: zeros(), most_cost }
    }

    fn whole_cost(&self) -> f64 {
        self.graph.edge_count() as f64 + f64::from(VISIT) * self.graph.node_count() as f64
    }

    fn scatter<const L: usize>(&self, first: u32, values: &[Lanes<L>], sums: &mut [Lanes<L>]) {
        simd(
            #[inline(always)]
            || {
                for (value, node) in values.iter().zip(first..).filter(|(value, _)| **value != [0.0; L]) {
                    let targets = self.graph.targets(node);
                    let mut add = |target: u32, share: Lanes<L>| {
                        let sum = &mut sums[target as usize];
                        *sum = each(|l| sum[l] + share[l]);
                    };
                    let flow: Lanes<L> = each(|l| (1.0 - self.beta) * value[l]);
                    if let Some(total) = self.out_weight.get(node as usize) {
                        for (target, weight) in self.graph.out_edges(node) {
                            add(target, flow.map(|flow| flow * (weight / total)));
                        }
                    } else {
                        let share = flow.map(|flow| flow / targets.len() as f64);
                        targets.iter().for_each(|&target| add(target, share));
                    }
                }
            },
        );
    }

    /// Adds `1 − β` of the residual `taken` from `node` to the residuals of its targets.
    #[inline(always)]
    fn spread<const L: usize>(&self, node: u32, taken: LanesF32<L>, residual: &mut [LanesF32<L>]) {
        let follow = (1.0 - self.beta) as f32;
        if let Some(total) = self.out_weight.get(node as usize) {
            let per_weight = f64::from(follow) / total;
            for (target, weight) in self.graph.out_edges(node) {
                let chance = (weight * per_weight) as f32;
                add(&mut residual[target as usize], taken.map(|taken| taken * chance));
            }
            return;
        }
        let targets = self.graph.targets(node);
        let chance = follow / targets.len() as f32;
        let share = taken.map(|taken| taken * chance);
        // Unrolled by four: the plain loop is 50% slower whenever the linker lays it across two cache lines.
        let (quads, rest) = targets.as_chunks::<4>();
        for quad in quads {
            quad.iter().for_each(|&target| add(&mut residual[target as usize], share));
        }
        rest.iter().for_each(|&target| add(&mut residual[target as usize], share));
    }
}

/// The state of a round.
struct Pushes<'a, const L: usize> {
    pusher: &'a Pusher,
    residual: Vec<LanesF32<L>>,
    pushed: Vec<LanesF32<L>>,
    /// The round breaks off if one sweep costs more than this in the first lane.
    most_cost: f64,
}

/// Sums over one sweep.
struct Swept<const L: usize> {
    cost: Lanes<L>,
    pushed: Lanes<L>,
}

struct ResidualSums<const L: usize> {
    norm: Lanes<L>,
    sum: Lanes<L>,
}

impl<const L: usize> Sweeper<L> for Pushes<'_, L> {
    fn run_round(&mut self, lanes: &mut [Lane], estimate: &mut [Lanes<L>], stepped: &[Lanes<L>]) -> ControlFlow<()> {
        let units = refine::units(lanes);
        refine::load(&mut self.residual, estimate, stepped, units);
        self.pushed.fill([0.0; L]);
        let ending = self.converge(lanes);
        refine::store(estimate, &self.pushed, units);
        ending
    }

    fn step(&mut self, values: &[Lanes<L>], next: &mut [Lanes<L>]) {
        // Sum the sources in a few separate groups, or rounding in a hub's million terms would exceed the tolerance.
        let group_size = (values.len() / MOST_GROUPS).max(SMALLEST_GROUP);
        let mut partial = Vec::new();
        next.fill([0.0; L]);
        for (group, first) in values.chunks(group_size).zip((0..).step_by(group_size)) {
            if first == 0 {
                self.pusher.scatter(first, group, next);
                continue;
            }
            partial.resize(values.len(), [0.0; L]);
            self.pusher.scatter(first, group, &mut partial);
            for (sum, part) in next.iter_mut().zip(&mut partial) {
                *sum = each(|l| sum[l] + part[l]);
                *part = [0.0; L];
            }
        }
    }
}

impl<const L: usize> Pushes<'_, L> {
    fn converge(&mut self, lanes: &mut [Lane]) -> ControlFlow<()> {
        let Pusher { beta, graph, .. } = self.pusher;
        let edges = graph.edge_count() as f64;
        let whole_cost = self.pusher.whole_cost();
        let is_open = |l: usize| lanes.get(l).is_some_and(|lane| lane.is_open);
        let mut thresholds: LanesF32<L> =
            std::array::from_fn(|l| if is_open(l) { (THRESHOLD / whole_cost) as f32 } else { f32::INFINITY });
        for _ in 0..refine::most_sweeps(*beta) {
            let swept = self.sweep(thresholds, refine::relaxation_factors(lanes));
            if swept.cost[0] > self.most_cost {
                return ControlFlow::Break(());
            }
            let ResidualSums { norm, sum } = self.left();
            if norm[0] < LEAST_HANDED_OVER {
                self.most_cost = f64::INFINITY;
            }
            for (l, lane) in lanes.iter_mut().enumerate().filter(|(_, lane)| lane.is_open) {
                lane.record_sweep(swept.pushed[l], norm[l]);
                thresholds[l] = match swept.cost[l] {
                    _ if !lane.is_open => f32::INFINITY,
                    0.0 => 0.0,
                    cost => (THRESHOLD * norm[l] / cost) as f32,
                };
                let is_widespread = swept.cost[l] > WIDESPREAD * edges;
                let has_one_sign = 2.0 * sum[l].abs() > norm[l];
                if is_widespread && has_one_sign && lane.rebalance(sum[l], norm[l]) {
                    for &(node, weight) in &lane.restart {
                        self.residual[node as usize][l] -= (sum[l] * weight) as f32;
                    }
                }
            }
            if !lanes.iter().any(|lane| lane.is_open) || cancel::is_requested() {
                break;
            }
        }
        ControlFlow::Continue(())
    }

    fn sweep(&mut self, thresholds: LanesF32<L>, relaxation_factors: LanesF32<L>) -> Swept<L> {
        let Self { pusher, residual, pushed, most_cost } = self;
        let residual = &mut residual[..];
        simd(
            #[inline(always)]
            || {
                let mut swept = Swept { cost: [0.0; L], pushed: [0.0; L] };
                for (costs, first) in pusher.cost.as_chunks::<BLOCK>().0.iter().zip((0..).step_by(BLOCK)) {
                    if swept.cost[0] > *most_cost {
                        break;
                    }
                    // Test the block before pushing, without branches, since most nodes of a large graph are not due.
                    let mut tested = [[0.0; L]; BLOCK];
                    tested.copy_from_slice(&residual[first..first + BLOCK]);
                    let is_due = |at: usize, l: usize| tested[at][l].abs() > thresholds[l] * costs[at];
                    let mut due = 0u64;
                    for at in 0..BLOCK {
                        let is_any_due = (0..L).fold(false, |any, l| any | is_due(at, l));
                        due |= u64::from(is_any_due) << at;
                    }
                    while due != 0 {
                        let at = due.trailing_zeros() as usize % BLOCK;
                        due &= due - 1;
                        let node = first + at;
                        let lanes_due: [bool; L] = std::array::from_fn(|l| L == 1 || is_due(at, l));
                        let visits = pusher.visits.get(node).unwrap_or(&1.0);
                        let taken: LanesF32<L> = std::array::from_fn(|l| {
                            if lanes_due[l] { relaxation_factors[l] * visits * residual[node][l] } else { 0.0 }
                        });
                        add(&mut residual[node], taken.map(|taken| -taken));
                        add(&mut pushed[node], taken);
                        swept.pushed = each(|l| swept.pushed[l] + f64::from(taken[l]));
                        swept.cost = each(|l| swept.cost[l] + if lanes_due[l] { f64::from(costs[at]) } else { 0.0 });
                        pusher.spread(node as u32, taken, residual);
                    }
                }
                swept
            },
        )
    }

    /// The residual's L1 norm and sum. Each position in a block has its own running sum, so the loop vectorises.
    fn left(&self) -> ResidualSums<L> {
        simd(
            #[inline(always)]
            || {
                let (mut norms, mut sums) = ([[0.0; L]; BLOCK], [[0.0; L]; BLOCK]);
                for block in self.residual.as_chunks::<BLOCK>().0 {
                    for at in 0..BLOCK {
                        add(&mut norms[at], block[at].map(f32::abs));
                        add(&mut sums[at], block[at]);
                    }
                }
                let total = |parts: [LanesF32<L>; BLOCK]| each(|l| parts.iter().map(|part| f64::from(part[l])).sum());
                ResidualSums { norm: total(norms), sum: total(sums) }
            },
        )
    }
}
