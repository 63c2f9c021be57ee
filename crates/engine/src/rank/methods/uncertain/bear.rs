//! `r₂ = S⁻¹ (b₂ − H₂₁ H₁₁⁻¹ b₁)`, `r₁ = H₁₁⁻¹ (b₁ − H₁₂ r₂)`, with `H = I − α T''`, `S = H₂₂ − H₂₁ H₁₁⁻¹ H₁₂`, `b = β s`
//!
//! BEAR (Shin, Jung, Sael and Kang, "BEAR: block elimination approach for random walk with restart on large graphs")
//! on the flattened graph. Non-hubs come first, so `H₁₁` is block-diagonal. Both inverses are kept as inverted
//! LU factors, and stored entries below `drop_tolerance` are dropped; at 0 the result equals flatPPR's.

use std::time::Instant;

use faer::linalg::triangular_inverse::{invert_unit_lower_triangular, invert_upper_triangular};
use faer::{Mat, Par};
use itertools::Itertools;

use super::flat::flatten;
use super::slash_burn::{HubsAndSpokes, slash_burn};
use super::transitions::linear_scorer;
use crate::error::Result;
use crate::graph::{Edge, Matrix, inverse_permutation, row, sum_entries};
use crate::rank::{Context, Family, Param, Params, Ranker, Scorer, SeriesColour};
use crate::solve::DENSE_FLOPS;
use crate::solve::factors::Lu;

pub const RANKER: Ranker = Ranker::new("bear", "block elimination on the flattened graph", fit)
    .in_family(Family::Uncertain)
    .with_params(&[Param::new("drop_tolerance", 0.0, 0.0, 1.0)])
    .shown_as("BEAR")
    .drawn_in(SeriesColour::Pink);

/// `L⁻¹` and `U⁻¹` of a block-diagonal matrix.
struct Factors([Matrix; 2]);

impl Factors {
    /// Every block is diagonally dominant by columns, so pivoting never swaps rows.
    fn new(blocks: impl IntoIterator<Item = Mat<f64>>) -> Self {
        let (mut entries, mut size) = ([Vec::<Edge>::new(), Vec::new()], 0);
        for block in blocks {
            let order = block.nrows();
            let factors = Lu::new(block).packed;
            let mut inverse = Mat::zeros(order, order);
            invert_unit_lower_triangular(inverse.as_mut(), factors.as_ref(), Par::Seq);
            let entry =
                |inverse: &Mat<f64>, i: usize, j: usize| ((size + i) as u32, (size + j) as u32, inverse[(i, j)]);
            (0..order).for_each(|at| inverse[(at, at)] = 1.0);
            entries[0]
                .extend((0..order).flat_map(|j| (j..order).map(move |i| (i, j))).map(|(i, j)| entry(&inverse, i, j)));
            invert_upper_triangular(inverse.as_mut(), factors.as_ref(), Par::Seq);
            entries[1]
                .extend((0..order).flat_map(|j| (0..=j).map(move |i| (i, j))).map(|(i, j)| entry(&inverse, i, j)));
            size += order;
        }
        Self(entries.map(|entries| sum_entries((size, size), entries.iter().copied().filter(|entry| entry.2 != 0.0))))
    }

    fn solve(&self, vector: &[f64]) -> Vec<f64> {
        multiply(&self.0[1], &multiply(&self.0[0], vector))
    }
}

fn multiply(matrix: &Matrix, vector: &[f64]) -> Vec<f64> {
    (0..matrix.rows() as u32)
        .map(|at| row(matrix, at).map(|(column, value)| value * vector[column as usize]).sum())
        .collect()
}

fn subtract(a: &[f64], b: Vec<f64>) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn pruned(matrix: Matrix, tolerance: f64) -> Matrix {
    if tolerance == 0.0 {
        return matrix;
    }
    let entries =
        (0..matrix.rows() as u32).flat_map(|at| row(&matrix, at).map(move |(column, value)| (at, column, value)));
    sum_entries(matrix.shape(), entries.filter(|entry| entry.2.abs() >= tolerance))
}

fn dense_block(matrix: &Matrix, start: usize, size: usize) -> Mat<f64> {
    let mut block = Mat::zeros(size, size);
    for at in 0..size {
        row(matrix, (start + at) as u32).for_each(|(column, value)| block[(at, column as usize - start)] = value);
    }
    block
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (flat, settings, tolerance) = (flatten(context)?, *context.settings(), params.get("drop_tolerance")?);
    let can_factor = |size: usize| {
        settings.check_memory("bear", 56.0 * (size as f64).powi(2))?;
        context.check_forecast(Instant::now(), 1.4 * (size as f64).powi(3) / DENSE_FLOPS)
    };
    let HubsAndSpokes { spokes, hubs } = slash_burn(&flat.graph, can_factor)?;
    spokes.iter().try_for_each(|spoke| can_factor(spoke.len()))?;
    let order = spokes.iter().flatten().chain(&hubs).copied().collect_vec();
    let (position, split) = (inverse_permutation(&order), order.len() - hubs.len());

    let steps = flat
        .chances()
        .map(|(a, b, chance)| (position[b as usize], position[a as usize], (settings.beta - 1.0) * chance));
    let entries = steps.chain(flat.graph.nodes().map(|at| (at, at, 1.0))).collect_vec();
    let (first, second) = (0..split as u32, split as u32..order.len() as u32);
    let quarter = |rows: &std::ops::Range<u32>, columns: &std::ops::Range<u32>| {
        let inside = entries.iter().filter(|entry| rows.contains(&entry.0) && columns.contains(&entry.1));
        sum_entries(
            (rows.len(), columns.len()),
            inside.map(|&(i, j, value)| (i - rows.start, j - columns.start, value)),
        )
    };
    let (h11, h12, h21) = (quarter(&first, &first), quarter(&first, &second), quarter(&second, &first));
    let starts =
        spokes.iter().scan(0, |start, spoke| Some((std::mem::replace(start, *start + spoke.len()), spoke.len())));
    let spoke_factors = Factors::new(starts.map(|(start, size)| dense_block(&h11, start, size)));
    let mut schur = dense_block(&quarter(&second, &second), 0, hubs.len());
    if !hubs.is_empty() {
        let through_spokes: Matrix = &(&h21 * &spoke_factors.0[1]) * &(&spoke_factors.0[0] * &h12);
        through_spokes.iter().for_each(|(value, (i, j))| schur[(i as usize, j as usize)] -= value);
    }
    let prune = |factors: Factors| Factors(factors.0.map(|matrix| pruned(matrix, tolerance)));
    let hub_factors = prune(Factors::new((!hubs.is_empty()).then_some(schur)));
    let (spoke_factors, h12, h21) = (prune(spoke_factors), pruned(h12, tolerance), pruned(h21, tolerance));

    linear_scorer(settings, flat.dead_chances(), move |restart| {
        let right = order.iter().map(|&node| settings.beta * restart[node as usize]).collect_vec();
        let (on_spokes, on_hubs) = right.split_at(split);
        let hub_scores = hub_factors.solve(&subtract(on_hubs, multiply(&h21, &spoke_factors.solve(on_spokes))));
        let scores = [spoke_factors.solve(&subtract(on_spokes, multiply(&h12, &hub_scores))), hub_scores].concat();
        Ok(position.iter().map(|&at| scores[at as usize]).collect())
    })
}
