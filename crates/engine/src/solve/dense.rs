//! The dense solver, which stores the inverse of a Schur complement.
//!
//! Nodes with no edge between them form a diagonal block of the matrix and are eliminated for free. Only the Schur
//! complement on the other nodes, the core, is inverted: on a bipartite graph, the smaller side.

use faer::Mat;

use super::lanes::{Lanes, each};
use super::matrix::invert;
use super::system::System;
use crate::error::Result;
use crate::graph::{Graph, components};
use crate::support::simd::{add_scaled, simd};
use crate::support::{cancel, parallel};

const ELIMINATED: u32 = u32::MAX;

/// A large set of nodes no two of which share an edge.
pub fn independent_set(graph: &Graph) -> Vec<bool> {
    components::two_colouring(graph).unwrap_or_else(|| {
        let reversed = graph.reversed();
        let neighbours = |node: u32| graph.targets(node).iter().chain(reversed.targets(node));
        let mut order: Vec<u32> = graph.nodes().collect();
        order.sort_by_cached_key(|&node| graph.targets(node).len() + reversed.targets(node).len());
        let mut chosen = vec![false; order.len()];
        for node in order {
            chosen[node as usize] = !neighbours(node).any(|&other| chosen[other as usize]);
        }
        chosen
    })
}

pub struct Dense {
    core: Vec<usize>,
    eliminated: Vec<usize>,
    pub is_eliminated: Vec<bool>,
    inverse: Mat<f64>,
}

impl Dense {
    pub fn new(system: &System, eliminated_nodes: &[bool]) -> Result<Self> {
        let mut is_eliminated = vec![false; system.len()];
        system.row_of.iter().zip(eliminated_nodes).for_each(|(&row, &flag)| is_eliminated[row as usize] = flag);
        let (eliminated, core): (Vec<usize>, Vec<usize>) = (0..system.len()).partition(|&row| is_eliminated[row]);
        let mut slot = vec![ELIMINATED; system.len()];
        core.iter().zip(0..).for_each(|(&row, at)| slot[row] = at);

        // The system stores in-edges, so this fills the transpose, and only its lower half if it is symmetric.
        let mut schur = Mat::zeros(core.len(), core.len());
        parallel::try_for_each(schur.col_iter_mut().zip(&core), |(column, &row)| {
            let Some(column) = column.try_as_col_major_mut() else { unreachable!("a Mat's columns are contiguous") };
            let (column, follow) = (column.as_slice_mut(), system.follow());
            let first = if system.symmetric { row } else { 0 };
            column[slot[row] as usize] = system.diagonal[row];
            for (source, weight) in system.entries(system.edges(row)) {
                if slot[source] != ELIMINATED {
                    column[slot[source] as usize] -= follow * weight;
                    continue;
                }
                let through = follow * follow * weight / system.diagonal[source];
                for (origin, weight) in system.entries(system.edges_from(source, first)) {
                    column[slot[origin] as usize] -= through * weight;
                }
            }
            cancel::check()
        })?;
        invert(schur.as_mut(), system.symmetric)?;
        let inverse = if system.symmetric { schur } else { schur.transpose().to_owned() };
        Ok(Self { core, eliminated, is_eliminated, inverse })
    }

    /// Also adds their inflow to the eliminated rows of `right`, so that [`System::verify`] need not gather it again.
    pub fn solve<const L: usize>(&self, system: &System, right: &mut [Lanes<L>]) -> Vec<Lanes<L>> {
        simd(
            #[inline(always)]
            || {
                let mut values = vec![[0.0; L]; system.len()];
                for &row in &self.eliminated {
                    values[row] = each(|l| right[row][l] / system.diagonal[row]);
                }
                let restarts_in_core = self.eliminated.iter().all(|&row| right[row] == [0.0; L]);
                // The reduced right side is sparse for a single seed, so only the columns it names are read.
                let mut terms: [Vec<(f64, &[f64])>; L] = std::array::from_fn(|_| Vec::new());
                for (at, &row) in self.core.iter().enumerate() {
                    let inflow = if restarts_in_core { [0.0; L] } else { system.inflow(system.edges(row), &values) };
                    for (lane, terms) in terms.iter_mut().enumerate() {
                        let weight = right[row][lane] + inflow[lane];
                        if weight != 0.0 {
                            terms.push((weight, self.inverse.col_as_slice(at)));
                        }
                    }
                }
                let mut column = vec![0.0; self.core.len()];
                for (lane, terms) in terms.iter().enumerate() {
                    column.fill(0.0);
                    add_scaled(&mut column, terms);
                    self.core.iter().zip(&column).for_each(|(&row, &value)| values[row][lane] = value);
                }
                for &row in &self.eliminated {
                    let inflow = system.inflow(system.edges(row), &values);
                    right[row] = each(|l| right[row][l] + inflow[l]);
                    values[row] = each(|l| right[row][l] / system.diagonal[row]);
                }
                values
            },
        )
    }
}
