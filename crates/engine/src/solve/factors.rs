//! Dense factorisations on one thread.
//!
//! faer's high-level factorisations follow a process-wide thread setting and round differently for each number of
//! threads. A library must not change that setting, so these call the low-level routines.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflect_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect,
};
use faer::linalg::lu::partial_pivoting as lu;
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::perm::PermRef;
use faer::{Col, Conj, Mat, MatRef, Par};

use crate::error::{Error, Result};

/// `P A = L U` for a square `A`.
pub struct Lu {
    /// `U`, and below the diagonal `L`, whose own diagonal is 1.
    pub packed: Mat<f64>,
    row_order: Vec<usize>,
    row_position: Vec<usize>,
}

impl Lu {
    pub fn new(mut packed: Mat<f64>) -> Self {
        let size = packed.nrows();
        let mut row_order = vec![0; size];
        let mut row_position = vec![0; size];
        let needs = lu::factor::lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(needs);
        let stack = MemStack::new(&mut scratch);
        lu::factor::lu_in_place(
            packed.as_mut(),
            &mut row_order,
            &mut row_position,
            Par::Seq,
            stack,
            Default::default(),
        );
        Self { packed, row_order, row_position }
    }

    fn permutation(&self) -> PermRef<'_, usize> {
        PermRef::new_checked(&self.row_order, &self.row_position, self.row_order.len())
    }

    pub fn solve(&self, mut right: Mat<f64>) -> Mat<f64> {
        let needs = lu::solve::solve_in_place_scratch::<usize, f64>(right.nrows(), right.ncols(), Par::Seq);
        let mut scratch = MemBuffer::new(needs);
        let stack = MemStack::new(&mut scratch);
        let packed = self.packed.as_ref();
        lu::solve::solve_in_place(packed, packed, self.permutation(), right.as_mut(), Par::Seq, stack);
        right
    }

    pub fn inverse(&self) -> Mat<f64> {
        let size = self.packed.nrows();
        let mut inverse = Mat::zeros(size, size);
        let mut scratch = MemBuffer::new(lu::inverse::inverse_scratch::<usize, f64>(size, Par::Seq));
        let stack = MemStack::new(&mut scratch);
        let packed = self.packed.as_ref();
        lu::inverse::inverse(inverse.as_mut(), packed, packed, self.permutation(), Par::Seq, stack);
        inverse
    }
}

/// Inverts a symmetric matrix, reading and returning only the lower half. `None` unless it is positive definite.
pub fn cholesky_inverse(matrix: MatRef<f64>) -> Option<Mat<f64>> {
    let size = matrix.nrows();
    let factoring = llt::factor::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(factoring.or(llt::inverse::inverse_scratch::<f64>(size, Par::Seq)));
    let stack = MemStack::new(&mut scratch);
    let mut lower = Mat::zeros(size, size);
    lower.copy_from_triangular_lower(matrix);
    llt::factor::cholesky_in_place(lower.as_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
    let mut inverse = Mat::zeros(size, size);
    llt::inverse::inverse(inverse.as_mut(), lower.as_ref(), Par::Seq, stack);
    Some(inverse)
}

/// The `Q` of a thin QR factorisation, for a matrix with no more columns than rows.
pub fn orthonormal_basis(mut matrix: Mat<f64>) -> Mat<f64> {
    let (rows, columns) = matrix.shape();
    let block = qr::recommended_block_size::<f64>(rows, columns);
    let factoring = qr::qr_in_place_scratch::<f64>(rows, columns, block, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(factoring.or(reflect_scratch::<f64>(rows, block, columns)));
    let stack = MemStack::new(&mut scratch);
    let mut coefficients = Mat::zeros(block, columns);
    qr::qr_in_place(matrix.as_mut(), coefficients.as_mut(), Par::Seq, stack, Default::default());
    let mut basis = Mat::identity(rows, columns);
    reflect(matrix.as_ref(), coefficients.as_ref(), Conj::No, basis.as_mut(), Par::Seq, stack);
    basis
}

/// The eigenvalues, descending, and their eigenvectors as columns. Only the lower half of `matrix` is read.
pub fn symmetric_eigen(matrix: MatRef<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let size = matrix.nrows();
    let needs = self_adjoint_evd_scratch::<f64>(size, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(needs);
    let stack = MemStack::new(&mut scratch);
    let mut values = Col::zeros(size);
    let mut vectors = Mat::zeros(size, size);
    self_adjoint_evd(matrix, values.as_diagonal_mut(), Some(vectors.as_mut()), Par::Seq, stack, Default::default())
        .map_err(|_| Error::Run("an eigendecomposition did not converge".into()))?;
    Ok((values.iter().rev().copied().collect(), vectors.reverse_cols().to_owned()))
}
