//! Undirected graphs: conjugate gradients with a symmetric Gauss–Seidel preconditioner.
//!
//! Split the matrix as `A = D − L − U`. Since `A = (D − L) + (D − U) − D`,
//!
//! ```text
//! (D − L)⁻¹ A (D − U)⁻¹ p = t + (D − L)⁻¹ (p − D t),   t = (D − U)⁻¹ p
//! ```
//!
//! so a preconditioned step reads each edge once, as a plain step would (Eisenstat, "Efficient implementation of a
//! class of preconditioned conjugate gradient methods"), and about half as many steps are needed.

use super::lanes::{Iterate, Lanes, count, each};
use super::system::System;
use crate::support::cancel;
use crate::support::simd::simd;

/// Each lane has its own stopping test, so a vector does not depend on the others in its panel.
pub fn solve<const L: usize>(system: &System, right: &[Lanes<L>], target: f64) -> Iterate<L> {
    simd(
        #[inline(always)]
        || {
            let rows = system.len();
            let [mut solution, mut residual, mut direction, mut back, mut forth] =
                std::array::from_fn(|_| vec![[0.0; L]; rows]);
            let inverse: Vec<f64> = system.diagonal.iter().map(|diagonal| 1.0 / diagonal).collect();
            let (mut energy, mut restart_mass) = ([0.0; L], [0.0; L]);
            for row in 0..rows {
                let inflow = system.inflow(system.edges_before_split(row), &residual);
                residual[row] = each(|l| (right[row][l] + inflow[l]) * inverse[row]);
                energy = each(|l| energy[l] + system.diagonal[row] * residual[row][l] * residual[row][l]);
                restart_mass = each(|l| restart_mass[l] + right[row][l]);
            }
            // The scores sum to the restart mass over β if nothing leaks, and to at least the restart mass otherwise.
            let allowed: Lanes<L> = each(|l| target * restart_mass[l] * if system.leaks { system.beta } else { 1.0 });
            let mut active = energy.map(|energy| energy > 0.0);
            let mut carry = [0.0; L];
            let mut iterations = [0; L];
            for _ in 0..system.iteration_limit(target) {
                if !active.contains(&true) || cancel::is_requested() {
                    break;
                }
                count(&mut iterations, active);
                for row in (0..rows).rev() {
                    let inflow = system.inflow(system.edges_after_split(row), &back);
                    let (diagonal, r, p) = (system.diagonal[row], residual[row], direction[row]);
                    let p: Lanes<L> = each(|l| diagonal * r[l] + carry[l] * p[l]);
                    (direction[row], back[row]) = (p, each(|l| (p[l] + inflow[l]) * inverse[row]));
                }
                let mut curvature = [0.0; L];
                for row in 0..rows {
                    let inflow = system.inflow(system.edges_before_split(row), &forth);
                    let (p, t) = (direction[row], back[row]);
                    let product: Lanes<L> = each(|l| (p[l] + inflow[l]) * inverse[row]);
                    forth[row] = each(|l| product[l] - t[l]);
                    curvature = each(|l| curvature[l] + p[l] * product[l]);
                }
                let step: Lanes<L> = each(|l| if active[l] { energy[l] / curvature[l] } else { 0.0 });
                let (mut next_energy, mut norm) = ([0.0; L], [0.0; L]);
                for row in 0..rows {
                    let (t, u, y, r) = (back[row], forth[row], solution[row], residual[row]);
                    let r: Lanes<L> = each(|l| r[l] - step[l] * (t[l] + u[l]));
                    (solution[row], residual[row]) = (each(|l| y[l] + step[l] * t[l]), r);
                    let diagonal = system.diagonal[row];
                    next_energy = each(|l| next_energy[l] + diagonal * r[l] * r[l]);
                    // The true residual is (D − L) r, and this is the L1 norm of that matrix's column.
                    let column = diagonal + system.follow() * system.coupling[row];
                    norm = each(|l| norm[l] + column * r[l].abs());
                }
                // The power step of `System::verify` shrinks the error by 1 − β. Count on half of that gain, and leave
                // the rest as a margin for rounding.
                active = std::array::from_fn(|l| active[l] && norm[l] * system.follow().sqrt() > allowed[l]);
                carry = each(|l| if active[l] { next_energy[l] / energy[l] } else { 0.0 });
                energy = next_energy;
            }
            Iterate { values: solution, iterations }
        },
    )
}
