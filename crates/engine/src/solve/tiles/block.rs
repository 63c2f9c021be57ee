//! Pushing all nodes of one block.

use super::blocking::Blocking;
use crate::graph::Graph;
use crate::solve::lanes::{Lanes, each};
use crate::solve::refine::{self, LanesF32, add};

/// Nodes that are processed together, so that their sums vectorise.
const GROUP: usize = 8;

/// Per-node factors for pushing one block. The `f32` lists are padded to whole groups.
pub struct Flows {
    /// The share of a node's value that its self-loop brings back in a step. Empty in a graph without self-loops.
    pub returning: Vec<f64>,
    /// The expected number of consecutive visits to a node, given its self-loop. Empty in a graph without self-loops.
    visits: Vec<f32>,
    /// The result of [`onward`] for each node, times its `visits`.
    onward: Vec<f32>,
    /// The share of a push that goes to other nodes in the same or an earlier wave. Empty unless the waves take turns.
    behind: Vec<f32>,
}

impl Flows {
    pub fn new(graph: &Graph, blocking: Blocking, block: usize, follow: f64, takes_turns: bool) -> Self {
        let nodes = blocking.nodes_of(block..block + 1);
        let wave = blocking.wave_of(nodes.start);
        let looped_nodes = if graph.has_loops() { nodes.clone() } else { 0..0 };
        let returning: Vec<f64> = looped_nodes.map(|node| follow * graph.loop_chance(node)).collect();
        let visits = |node: u32| returning.get((node - nodes.start) as usize).map_or(1.0, |share| 1.0 / (1.0 - share));
        let behind = |node: u32| {
            let is_behind = |target: u32| (blocking.wave_of(target) <= wave) & (target != node);
            let weight = match graph.is_unweighted() {
                true => graph.targets(node).iter().filter(|&&target| is_behind(target)).count() as f64,
                false => graph.out_edges(node).map(|(target, weight)| weight * f64::from(is_behind(target))).sum(),
            };
            if weight > 0.0 { follow * visits(node) * (weight / graph.out_weight(node)) } else { 0.0 }
        };
        let list = |is_needed: bool, value: &dyn Fn(u32) -> f64| {
            let mut list: Vec<f32> = nodes.clone().take_while(|_| is_needed).map(|node| value(node) as f32).collect();
            list.resize(list.len().next_multiple_of(GROUP), 0.0);
            list
        };
        Self {
            visits: list(graph.has_loops(), &visits),
            onward: list(true, &|node| visits(node) * onward(graph, node, follow)),
            behind: list(takes_turns, &behind),
            returning,
        }
    }
}

/// The share of a node's value that each out-edge carries. In a weighted graph the edge's chance is applied later.
#[inline(always)]
pub fn onward(graph: &Graph, node: u32, follow: f64) -> f64 {
    if graph.is_unweighted() { follow / graph.targets(node).len().max(1) as f64 } else { follow }
}

pub struct Block<const L: usize> {
    pub residual: Vec<LanesF32<L>>,
    pushed: Vec<LanesF32<L>>,
    /// Each node's previous push, for the momentum term. Empty if the waves take turns.
    last_push: Vec<LanesF32<L>>,
}

/// Sums over one block's push.
pub struct Swept<const L: usize> {
    pub pushed: Lanes<L>,
    /// The estimated L1 norm of the residual at the end of the sweep. `sum` is that residual's signed sum.
    pub norm: Lanes<L>,
    pub sum: Lanes<L>,
}

type Group<const L: usize> = [LanesF32<L>; GROUP];

fn total<const L: usize>(parts: Group<L>) -> Lanes<L> {
    each(|l| parts.iter().map(|part| f64::from(part[l])).sum())
}

impl<const L: usize> Block<L> {
    pub fn new(flows: &Flows) -> Self {
        let (nodes, has_momentum) = (flows.onward.len(), flows.behind.is_empty());
        let zeros = |count: usize| vec![[0.0; L]; count];
        Self { residual: zeros(nodes), pushed: zeros(nodes), last_push: zeros(if has_momentum { nodes } else { 0 }) }
    }

    pub fn start_round(&mut self, estimate: &[Lanes<L>], stepped: &[Lanes<L>], units: Lanes<L>) {
        refine::load(&mut self.residual, estimate, stepped, units);
        self.pushed.fill([0.0; L]);
        self.last_push.fill([0.0; L]);
    }

    pub fn end_round(&self, estimate: &mut [Lanes<L>], units: Lanes<L>) {
        refine::store(estimate, &self.pushed, units);
    }

    /// Each lane pushes the share `taken` of its residuals.
    #[inline(always)]
    pub fn push(&mut self, flows: &Flows, taken: LanesF32<L>, to_hand: &mut [LanesF32<L>]) -> Swept<L> {
        if self.last_push.is_empty() {
            self.push_plainly(flows, taken, to_hand)
        } else {
            self.push_with_momentum(flows, taken, to_hand)
        }
    }

    #[inline(always)]
    fn push_plainly(&mut self, flows: &Flows, taken: LanesF32<L>, to_hand: &mut [LanesF32<L>]) -> Swept<L> {
        let [mut pushed, mut norm, mut sum] = [[[0.0; L]; GROUP]; 3];
        for group in 0..flows.onward.len() / GROUP {
            let (onward, behind) = (group_of(&flows.onward, group), group_of(&flows.behind, group));
            let mut residual = group_of(&self.residual, group);
            let push: Group<L> = residual.map(|residual| std::array::from_fn(|l| taken[l] * residual[l]));
            for at in 0..GROUP {
                add(&mut residual[at], push[at].map(|push| -push));
                let waiting = push[at].map(|push| push * behind[at]);
                add(&mut norm[at], std::array::from_fn(|l| waiting[l].abs() + residual[at][l].abs()));
                add(&mut sum[at], std::array::from_fn(|l| waiting[l] + residual[at][l]));
            }
            self.residual.as_chunks_mut().0[group] = residual;
            to_hand.as_chunks_mut().0[group] = scaled(push, onward);
            self.keep(flows, group, push, &mut pushed);
        }
        Swept { pushed: total(pushed), norm: total(norm), sum: total(sum) }
    }

    /// Richardson's second-order step: each push also repeats `taken − 1` times the previous one.
    #[inline(always)]
    fn push_with_momentum(&mut self, flows: &Flows, taken: LanesF32<L>, to_hand: &mut [LanesF32<L>]) -> Swept<L> {
        let repeated = taken.map(|taken| (taken - 1.0).max(0.0));
        let [mut pushed, mut norm] = [[[0.0; L]; GROUP]; 2];
        for group in 0..flows.onward.len() / GROUP {
            let (mut residual, mut push) = (group_of(&self.residual, group), group_of(&self.last_push, group));
            for at in 0..GROUP {
                add(&mut norm[at], residual[at].map(f32::abs));
                push[at] = std::array::from_fn(|l| taken[l] * residual[at][l] + repeated[l] * push[at][l]);
                add(&mut residual[at], push[at].map(|push| -push));
            }
            self.residual.as_chunks_mut().0[group] = residual;
            self.last_push.as_chunks_mut().0[group] = push;
            to_hand.as_chunks_mut().0[group] = scaled(push, group_of(&flows.onward, group));
            self.keep(flows, group, push, &mut pushed);
        }
        // `norm` was measured before this push, so scale it by the method's asymptotic rate of convergence.
        let (norm, gain) = (total(norm), repeated.map(|repeated| if repeated > 0.0 { repeated.sqrt() } else { 1.0 }));
        Swept { pushed: total(pushed), norm: each(|l| norm[l] * f64::from(gain[l])), sum: [0.0; L] }
    }

    /// Adds a push to the estimate, with all that self-loops bring back.
    #[inline(always)]
    fn keep(&mut self, flows: &Flows, group: usize, push: Group<L>, sums: &mut Group<L>) {
        let kept = if flows.visits.is_empty() { push } else { scaled(push, group_of(&flows.visits, group)) };
        let pushed: &mut Group<L> = &mut self.pushed.as_chunks_mut().0[group];
        for at in 0..GROUP {
            add(&mut pushed[at], kept[at]);
            add(&mut sums[at], kept[at]);
        }
    }
}

#[inline(always)]
fn group_of<T: Copy>(values: &[T], group: usize) -> [T; GROUP] {
    values.as_chunks().0[group]
}

#[inline(always)]
fn scaled<const L: usize>(values: Group<L>, factors: [f32; GROUP]) -> Group<L> {
    std::array::from_fn(|at| values[at].map(|value| value * factors[at]))
}
