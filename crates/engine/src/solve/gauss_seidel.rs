//! Directed graphs: Gauss–Seidel on one strong component after another, upstream first.
//!
//! A component of one node takes a single pass. In a larger one the slowest error is a wrong total mass, so after
//! each sweep the component is rescaled until what leaves it equals what enters. A component of several blocks is
//! swept in parallel: the flow between blocks is taken from before the sweep. The blocks are fixed, so the thread
//! count changes nothing.

use std::ops::Range;

use super::lanes::{Iterate, Lanes, count, each};
use super::system::{BLOCK_ROWS, LONGEST_SUM, System};
use crate::support::simd::simd;
use crate::support::{cancel, parallel};

/// The reported iterations are the largest number of sweeps that any component needed.
pub fn solve<const L: usize>(system: &System, right: &[Lanes<L>], target: f64) -> Iterate<L> {
    simd(
        #[inline(always)]
        || {
            let (mut values, mut entering, mut edges) = (vec![[0.0; L]; system.len()], Vec::new(), Vec::new());
            let mut iterations = [1; L];
            for rows in &system.components {
                entering.resize(rows.len(), [0.0; L]);
                collect_entering(system, right, &values, rows.start, &mut entering, &mut edges);
                match entering[..] {
                    [only] => values[rows.start] = each(|l| only[l] / system.diagonal[rows.start]),
                    _ => {
                        let sweeps = converge(system, right, rows.clone(), &mut values, &mut entering, target);
                        iterations = std::array::from_fn(|l| iterations[l].max(sweeps[l]));
                    }
                }
            }
            Iterate { values, iterations }
        },
    )
}

/// The restart mass and the flow from other blocks, for the rows from `first` on. `edges` is scratch space.
#[inline(always)]
fn collect_entering<const L: usize>(
    system: &System,
    right: &[Lanes<L>],
    values: &[Lanes<L>],
    first: usize,
    entering: &mut [Lanes<L>],
    edges: &mut Vec<(usize, usize, f64)>,
) {
    const RUN: usize = 256;
    for (slots, start) in entering.chunks_mut(RUN).zip((first..).step_by(RUN)) {
        slots.copy_from_slice(&right[start..start + slots.len()]);
        // These reads miss the cache. Listing them first removes the branches between them, so that they overlap.
        edges.clear();
        for (at, slot) in slots.iter_mut().enumerate() {
            let from_outside = system.edges_before_split(start + at);
            if from_outside.len() > LONGEST_SUM {
                let inflow = system.inflow(from_outside, values);
                *slot = each(|l| slot[l] + inflow[l]);
            } else {
                edges.extend(system.entries(from_outside).map(|(source, weight)| (at, source, weight)));
            }
        }
        for &(at, source, weight) in edges.iter() {
            let (share, value, sum) = (system.follow() * weight, &values[source], slots[at]);
            slots[at] = each(|l| sum[l] + share * value[l]);
        }
    }
}

fn converge<const L: usize>(
    system: &System,
    right: &[Lanes<L>],
    rows: Range<usize>,
    values: &mut [Lanes<L>],
    entering: &mut [Lanes<L>],
    target: f64,
) -> [usize; L] {
    let supply = entering.iter().fold(Total::ZERO, |total, &row| total.plus(row)).sum;
    let (mut active, first) = (supply.map(|supply| supply > 0.0), |block: usize| rows.start + block * BLOCK_ROWS);
    let mut iterations = [0; L];
    for _ in 0..system.iteration_limit(target) {
        if !active.contains(&true) || cancel::is_requested() {
            break;
        }
        count(&mut iterations, active);
        let blocks = values[rows.clone()].chunks_mut(BLOCK_ROWS).zip(entering.chunks(BLOCK_ROWS)).enumerate();
        let sweeps: Vec<Sweep<L>> =
            parallel::map(blocks, |(block, (own, entering))| sweep(system, first(block), own, entering, active));
        let total = |part: fn(&Sweep<L>) -> Lanes<L>| {
            sweeps.iter().fold(Total::ZERO, |total, sweep| total.plus(part(sweep))).sum
        };
        let (change, mass, leaving) =
            (total(|sweep| sweep.change), total(|sweep| sweep.mass), total(|sweep| sweep.leaving.sum));
        // The floor of 1e-300 stops the iteration on a mass so small that it has no relative precision left.
        active =
            std::array::from_fn(|l| active[l] && system.follow() * change[l] > target * system.beta * mass[l] + 1e-300);
        let scale: Lanes<L> = each(|l| if active[l] { supply[l] / leaving[l] } else { 1.0 });
        let rescale =
            |block: &mut [Lanes<L>]| block.iter_mut().for_each(|value| *value = each(|l| value[l] * scale[l]));
        parallel::for_each(values[rows.clone()].chunks_mut(BLOCK_ROWS), rescale);
        if sweeps.len() > 1 {
            parallel::for_each(entering.chunks_mut(BLOCK_ROWS).enumerate(), |(block, entering)| {
                simd(
                    #[inline(always)]
                    || collect_entering(system, right, values, first(block), entering, &mut Vec::new()),
                );
            });
        }
    }
    iterations
}

/// Sums over one sweep of one block.
struct Sweep<const L: usize> {
    /// The weighted change of the values. It bounds the residual, since only a changed value can have been read stale.
    change: Lanes<L>,
    mass: Lanes<L>,
    leaving: Total<L>,
}

/// Lanes that are no longer `active` stay as they are, so a vector does not depend on the others in its panel.
fn sweep<const L: usize>(
    system: &System,
    first: usize,
    values: &mut [Lanes<L>],
    entering: &[Lanes<L>],
    active: [bool; L],
) -> Sweep<L> {
    simd(
        #[inline(always)]
        || {
            let mut sums = Sweep { change: [0.0; L], mass: [0.0; L], leaving: Total::ZERO };
            for (at, entering) in entering.iter().enumerate() {
                let row = first + at;
                let (degree, diagonal, coupling) = (system.degree[row], system.diagonal[row], system.coupling[row]);
                let (inverse, leak) = (1.0 / diagonal, diagonal - system.follow() * coupling);
                let (inflow, old) = (system.inflow_from(first, system.edges_after_split(row), values), values[at]);
                let new: Lanes<L> = each(|l| (entering[l] + inflow[l]) * inverse);
                values[at] = each(|l| if active[l] { new[l] } else { old[l] });
                sums.change = each(|l| sums.change[l] + coupling * (new[l] - old[l]).abs());
                sums.mass = each(|l| sums.mass[l] + degree * new[l]);
                sums.leaving = sums.leaving.plus(each(|l| leak * new[l]));
            }
            sums
        },
    )
}

/// Kahan's compensated sum. Over a million rows a plain sum is off by more than the tolerance, and rescaling by it
/// would keep the sweeps from settling.
#[derive(Clone, Copy)]
struct Total<const L: usize> {
    sum: Lanes<L>,
    excess: Lanes<L>,
}

impl<const L: usize> Total<L> {
    const ZERO: Self = Self { sum: [0.0; L], excess: [0.0; L] };

    #[inline(always)]
    fn plus(self, terms: Lanes<L>) -> Self {
        let terms: Lanes<L> = each(|l| terms[l] - self.excess[l]);
        let sum: Lanes<L> = each(|l| self.sum[l] + terms[l]);
        Self { sum, excess: each(|l| (sum[l] - self.sum[l]) - terms[l]) }
    }
}
