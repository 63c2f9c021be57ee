//! The leading eigenvectors of a symmetric operator whose eigenvalues lie from 0 to 1.
//!
//! A small operator is written out as a matrix and decomposed whole. A large one gets subspace iteration with a
//! Chebyshev filter (Zhou and Saad, "A Chebyshev–Davidson algorithm for large symmetric eigenproblems"), which needs
//! only panels and dense products. The start and the panels are fixed, so the number of threads changes nothing.

use faer::{Mat, MatRef};
use rand::RngExt;

use super::factors::symmetric_eigen;
use super::matrix::product;
use crate::error::Result;
use crate::support::rng::stream;
use crate::support::simd::simd;
use crate::support::{cancel, parallel};

const WIDTH: usize = 16;
/// The tolerance on `‖A v − λ v‖₂`.
const RESIDUAL: f64 = 1e-7;
/// Eigenvalues closer than this count as equal, and their vectors are kept or dropped together.
pub const SAME_VALUE: f64 = 1e-9;
const MOST_ROUNDS: usize = 40;
const MOST_DEGREE: usize = 40;
/// The most by which one round's filter may amplify the first vector relative to the last. From a random start, a
/// larger factor would make the vectors nearly parallel; later they are close to eigenvectors, and tolerate more.
const FIRST_LIFT: f64 = 1e5;
const LATER_LIFT: f64 = 1e9;

/// One entry of each of several vectors.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct PanelRow([f64; WIDTH]);

impl PanelRow {
    #[inline(always)]
    pub fn add(&mut self, factor: f64, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own += factor * other);
    }

    #[inline(always)]
    pub fn times(mut self, factor: f64) -> Self {
        self.0.iter_mut().for_each(|own| *own *= factor);
        self
    }
}

pub trait Operator: Sync {
    fn size(&self) -> usize;

    /// Overwrites `products` with the operator times `vectors`. `scratch` is a buffer that it may reuse between calls.
    fn apply(&self, vectors: &[PanelRow], products: &mut [PanelRow], scratch: &mut Vec<PanelRow>);
}

pub struct Eigenpairs {
    /// The positive eigenvalues, descending.
    pub values: Vec<f64>,
    /// The eigenvectors, one column for each value.
    pub vectors: Mat<f64>,
    pub has_converged: bool,
}

/// The size of the iterated subspace. The vectors beyond `count` widen the spectral gap that the filter exploits.
fn block_size(count: usize) -> usize {
    (count + count / 4 + WIDTH).next_multiple_of(WIDTH)
}

fn is_small(size: usize, count: usize) -> bool {
    size <= 3 * block_size(count)
}

pub fn bytes(size: usize, count: usize) -> f64 {
    32.0 * size as f64 * if is_small(size, count) { size } else { block_size(count) } as f64
}

/// The `count` largest eigenpairs (`count ≥ 1`), plus any that tie with the last, less any with eigenvalue 0.
pub fn leading(operator: &impl Operator, count: usize) -> Result<Eigenpairs> {
    let size = operator.size();
    let mut found = if is_small(size, count) {
        let (values, vectors) = symmetric_eigen(times(operator, Mat::identity(size, size))?.as_ref())?;
        Eigenpairs { values, vectors, has_converged: true }
    } else {
        iterate(operator, count)?
    };
    let last = found.values.get(count - 1).map_or(0.0, |last| last - SAME_VALUE);
    found.values.retain(|&value| value > SAME_VALUE && value >= last);
    found.vectors.truncate(size, found.values.len());
    Ok(found)
}

fn iterate(operator: &impl Operator, count: usize) -> Result<Eigenpairs> {
    let mut rng = stream(0, "eigenvectors", &[]);
    let start = Mat::from_fn(operator.size(), block_size(count), |_, _| rng.random::<f64>() - 0.5);
    let mut found = rayleigh_ritz(operator, times(operator, start)?)?;
    for round in 0..MOST_ROUNDS {
        let wanted = count.min(found.values.len());
        let error = largest_residual(operator, &found, wanted)?;
        found.has_converged = error <= RESIDUAL;
        if found.has_converged {
            break;
        }
        // The first round does not know the largest value yet.
        let (top, lift) = if round == 0 { (1.0, FIRST_LIFT) } else { (found.values[0], LATER_LIFT) };
        let cutoff = found.values[found.values.len() - 1].max(1e-4 * top);
        let rate = |value: f64| (2.0 * value / cutoff - 1.0).max(1.0).acosh();
        let enough = (4.0 * error / RESIDUAL).ln() / rate(found.values[wanted - 1]);
        let degree = ((lift.ln() / rate(top)).min(enough.ceil()) as usize).clamp(1, MOST_DEGREE);
        found = rayleigh_ritz(operator, filtered(operator, found.vectors, cutoff, degree)?)?;
    }
    Ok(found)
}

/// The Rayleigh–Ritz step: the best eigenpairs in the span of `block`. Numerically dependent directions are dropped.
fn rayleigh_ritz(operator: &impl Operator, block: Mat<f64>) -> Result<Eigenpairs> {
    let gram = product(block.transpose(), block.as_ref());
    let scales: Vec<f64> = (0..gram.nrows()).map(|at| gram[(at, at)].max(f64::MIN_POSITIVE).sqrt().recip()).collect();
    let cosines = Mat::from_fn(scales.len(), scales.len(), |a, b| gram[(a, b)] * scales[a] * scales[b]);
    let (spreads, axes) = symmetric_eigen(cosines.as_ref())?;
    let kept = spreads.partition_point(|&spread| spread > 1e-13 * spreads[0].max(1.0));
    let whitening = Mat::from_fn(scales.len(), kept, |a, b| scales[a] * axes[(a, b)] / spreads[b].sqrt());

    let within = product(block.transpose(), times(operator, block.clone())?.as_ref());
    let within = product(whitening.transpose(), product(within.as_ref(), whitening.as_ref()).as_ref());
    let (values, rotation) = symmetric_eigen(within.as_ref())?;
    let vectors = product(block.as_ref(), product(whitening.as_ref(), rotation.as_ref()).as_ref());
    Ok(Eigenpairs { values, vectors, has_converged: false })
}

fn largest_residual(operator: &impl Operator, found: &Eigenpairs, count: usize) -> Result<f64> {
    let products = times(operator, found.vectors.subcols(0, count).to_owned())?;
    let residual = |at: usize| {
        let entries = products.col_as_slice(at).iter().zip(found.vectors.col_as_slice(at));
        entries.map(|(product, entry)| (product - found.values[at] * entry).powi(2)).sum::<f64>().sqrt()
    };
    Ok((0..count).map(residual).fold(0.0, f64::max))
}

fn times(operator: &impl Operator, block: Mat<f64>) -> Result<Mat<f64>> {
    by_panels(block, |panel| {
        let mut products = panel.clone();
        operator.apply(&panel, &mut products, &mut Vec::new());
        Ok(products)
    })
}

/// Applies the Chebyshev polynomial that stays within ±1 on eigenvalues in `[0, cutoff]` and grows fastest above.
fn filtered(operator: &impl Operator, block: Mat<f64>, cutoff: f64, degree: usize) -> Result<Mat<f64>> {
    by_panels(block, |mut current| {
        let mut previous = vec![PanelRow::default(); current.len()];
        let mut products = previous.clone();
        let mut scratch = Vec::new();
        for step in 0..degree {
            cancel::check()?;
            operator.apply(&current, &mut products, &mut scratch);
            let factor = if step == 0 { 1.0 } else { 2.0 };
            simd(
                #[inline(always)]
                || {
                    for ((next, current), product) in previous.iter_mut().zip(&current).zip(&products) {
                        *next = next.times(-1.0);
                        next.add(2.0 * factor / cutoff, product);
                        next.add(-factor, current);
                    }
                },
            );
            std::mem::swap(&mut previous, &mut current);
        }
        Ok(current)
    })
}

/// Replaces the columns of `block`, a panel at a time on all threads.
fn by_panels(mut block: Mat<f64>, work: impl Fn(Vec<PanelRow>) -> Result<Vec<PanelRow>> + Sync) -> Result<Mat<f64>> {
    let entry = |columns: MatRef<f64>, row: usize| {
        PanelRow(std::array::from_fn(|lane| if lane < columns.ncols() { columns[(row, lane)] } else { 0.0 }))
    };
    parallel::try_for_each(super::matrix::column_tiles(block.as_mut(), WIDTH), |mut columns| {
        cancel::check()?;
        let panel = work((0..columns.nrows()).map(|row| entry(columns.as_ref(), row)).collect())?;
        for (row, lanes) in panel.iter().enumerate() {
            (0..columns.ncols()).for_each(|lane| columns[(row, lane)] = lanes.0[lane]);
        }
        Ok(())
    })?;
    Ok(block)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::on_threads;

    struct Diagonal(Vec<f64>);

    impl Operator for Diagonal {
        fn size(&self) -> usize {
            self.0.len()
        }

        fn apply(&self, vectors: &[PanelRow], products: &mut [PanelRow], _: &mut Vec<PanelRow>) {
            (0..self.size()).for_each(|at| products[at] = vectors[at].times(self.0[at]));
        }
    }

    #[test]
    fn iteration_finds_slowly_and_steeply_falling_spectra() {
        let spectra: [fn(f64) -> f64; 3] = [|at| 1.0 - at / 900.0, |at| 1.0 / (1.0 + at), |at| 0.7f64.powf(at)];
        for spectrum in spectra {
            let operator = Diagonal((0..900).map(|at| spectrum(at.into())).collect());
            let found = on_threads(1, || leading(&operator, 20).unwrap());
            assert!(found.has_converged && found.values.len() == 20);
            for at in 0..20 {
                assert!((found.values[at] - operator.0[at]).abs() < 1e-9, "value {at}");
                assert!((found.vectors[(at, at)].abs() - 1.0).abs() < 1e-6, "vector {at}");
            }
            assert!(found.vectors == on_threads(3, || leading(&operator, 20).unwrap()).vectors);
        }
    }

    #[test]
    fn an_operator_of_low_rank_gives_only_what_it_has() {
        for (size, rank) in [(900, 5), (900, 0), (30, 5), (0, 0)] {
            let operator = Diagonal((0..size).map(|at| if at < rank { 0.5 } else { 0.0 }).collect());
            let found = leading(&operator, 20).unwrap();
            assert!(found.has_converged && found.values.len() == rank && found.vectors.ncols() == rank);
        }
    }
}
