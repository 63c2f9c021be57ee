//! `(D − W) u = b` on an undirected graph, by conjugate gradients with `D` as the preconditioner.
//!
//! The matrix is singular: `b` must sum to 0 on every component, and a constant may be added to `u` on each. Starting
//! from 0, every step keeps `Σ dⱼ uⱼ` at 0 on each component. With no restarts a residual proves no bound on the error.

use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::support::cancel;
use crate::support::simd::add_scaled;

/// Exact arithmetic would take one step for each node at most. This many times that leaves room for rounding.
const SPARE_STEPS: usize = 10;
const FEWEST_STEPS: usize = 1000;

pub struct Potential {
    pub values: Vec<f64>,
    pub iterations: usize,
}

/// Stops once the L1 norm of the residual is within `tolerance`.
pub fn solve_laplacian(graph: &Graph, degrees: &[f64], sources: Vec<f64>, tolerance: f64) -> Result<Potential> {
    let precondition = |residual: &[f64]| -> Vec<f64> {
        residual.iter().zip(degrees).map(|(&value, &degree)| if degree > 0.0 { value / degree } else { 0.0 }).collect()
    };
    let mut values = vec![0.0; sources.len()];
    let mut residual = sources;
    let mut direction = precondition(&residual);
    let mut energy = dot(&residual, &direction);
    for iterations in 0..FEWEST_STEPS.max(SPARE_STEPS * values.len()) {
        if residual.iter().map(|value| value.abs()).sum::<f64>() <= tolerance {
            return Ok(Potential { values, iterations });
        }
        cancel::check()?;
        let product = apply(graph, degrees, &direction);
        let step = energy / dot(&direction, &product);
        if !step.is_finite() {
            break;
        }
        add_scaled(&mut values, &[(step, &direction)]);
        add_scaled(&mut residual, &[(-step, &product)]);

        let mut next = precondition(&residual);
        let next_energy = dot(&residual, &next);
        add_scaled(&mut next, &[(next_energy / energy, &direction)]);
        direction = next;
        energy = next_energy;
    }
    Err(Error::Run(format!(
        "the solver could not reach a residual of {tolerance:e}; raise the tolerance, or rescale extreme weights"
    )))
}

fn apply(graph: &Graph, degrees: &[f64], values: &[f64]) -> Vec<f64> {
    let around = |node: u32| -> f64 {
        match graph.is_unweighted() {
            true => graph.targets(node).iter().map(|&other| values[other as usize]).sum(),
            false => graph.out_edges(node).map(|(other, weight)| weight * values[other as usize]).sum(),
        }
    };
    graph.nodes().map(|node| degrees[node as usize] * values[node as usize] - around(node)).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
