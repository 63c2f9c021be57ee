//! Dense products and inverses on all threads, rounded alike for any number of them.
//!
//! faer's own threading splits work by the thread count, so here the tiles are fixed and faer runs inside each.

use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::factors::{Lu, cholesky_inverse};
use crate::error::{Error, Result};
use crate::support::{cancel, parallel};

const LEAF: usize = 64;

/// `target += scale · left · right`; with `lower`, tiles wholly above the diagonal are skipped.
pub fn add_product(target: MatMut<f64>, scale: f64, left: MatRef<f64>, right: MatRef<f64>, lower: bool) {
    let width = (target.ncols() / 8).next_multiple_of(24).clamp(96, 384);
    parallel::for_each(column_tiles(target, width).into_iter().enumerate(), |(tile, target)| {
        let (start, columns) = (tile * width, target.ncols());
        let top = if lower { start } else { 0 };
        let rows = target.nrows() - top;
        let (left, right) = (left.subrows(top, rows), right.subcols(start, columns));
        matmul(target.subrows_mut(top, rows), Accum::Add, left, right, scale, Par::Seq);
    });
}

pub(super) fn column_tiles(mut rest: MatMut<f64>, width: usize) -> Vec<MatMut<f64>> {
    let mut tiles = Vec::new();
    while rest.ncols() > 0 {
        let columns = width.min(rest.ncols());
        let tile;
        (tile, rest) = rest.split_at_col_mut(columns);
        tiles.push(tile);
    }
    tiles
}

pub fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut target = Mat::zeros(left.nrows(), right.ncols());
    add_product(target.as_mut(), 1.0, left, right, false);
    target
}

/// Inverts in place by block elimination, down to Cholesky or LU factors of small blocks.
///
/// There is no pivoting between blocks, so the matrix must be diagonally dominant or positive definite. If it is
/// `symmetric`, only its lower half is read, and the work is halved.
pub fn invert(mut matrix: MatMut<f64>, symmetric: bool) -> Result<()> {
    cancel::check()?;
    let size = matrix.nrows();
    if size <= LEAF {
        if symmetric {
            let singular = || Error::Run("a matrix is singular to working precision; raise beta or lambda".into());
            let inverse = cholesky_inverse(matrix.rb()).ok_or_else(singular)?;
            matrix.copy_from(inverse);
            mirror_lower(matrix);
        } else {
            let inverse = Lu::new(matrix.to_owned()).inverse();
            matrix.copy_from(inverse);
        }
        return Ok(());
    }
    let half = (size / 2).next_multiple_of(8);
    let (mut a, mut b, mut c, mut d) = matrix.split_at_mut(half, half);
    invert(a.rb_mut(), symmetric)?;
    let c_a = product(c.rb(), a.rb());
    add_product(d.rb_mut(), -1.0, c_a.as_ref(), if symmetric { c.rb().transpose() } else { b.rb() }, symmetric);
    invert(d.rb_mut(), symmetric)?;
    c.fill(0.0);
    add_product(c.rb_mut(), -1.0, d.rb(), c_a.as_ref(), false);
    if symmetric {
        add_product(a.rb_mut(), -1.0, c_a.transpose(), c.rb(), true);
        mirror_lower(a);
        copy_transposed(b, c.rb());
    } else {
        let a_b = product(a.rb(), b.rb());
        b.fill(0.0);
        add_product(b, -1.0, a_b.as_ref(), d.rb(), false);
        add_product(a, -1.0, a_b.as_ref(), c.rb(), false);
    }
    Ok(())
}

fn mirror_lower(mut matrix: MatMut<f64>) {
    let size = matrix.nrows();
    if size <= 8 {
        return (0..size).for_each(|j| (0..j).for_each(|i| matrix[(i, j)] = matrix[(j, i)]));
    }
    let (a, b, c, d) = matrix.split_at_mut(size / 2, size / 2);
    copy_transposed(b, c.rb());
    mirror_lower(a);
    mirror_lower(d);
}

/// Copies in narrow strips, so that the strided side stays in cache.
fn copy_transposed(mut target: MatMut<f64>, source: MatRef<f64>) {
    for top in (0..target.nrows()).step_by(32) {
        let rows = 32.min(target.nrows() - top);
        target.rb_mut().subrows_mut(top, rows).copy_from(source.subcols(top, rows).transpose());
    }
}
