//! `(D − W) u = b` on an undirected graph, by conjugate gradients with `D` as the preconditioner.
//!
//! The matrix is singular: `b` must sum to 0 on every component, and a constant may be added to `u` on each. Starting
//! from 0, every step keeps `Σ dⱼ uⱼ` at 0 on each component. With no restarts a residual proves no bound on the error.

use itertools::izip;

use super::lanes::{InLanes, Iterate, Lanes, count, each, in_lanes, lane_of, side_by_side, sum_around};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::support::cancel;
use crate::support::simd::simd;

/// The step limit is this many times the number of nodes. Exact arithmetic needs at most one step per node.
const SPARE_STEPS: usize = 10;
const FEWEST_STEPS: usize = 1000;

pub struct Potential {
    pub values: Vec<f64>,
    pub iterations: usize,
}

/// Solves for up to [`WIDEST`](super::WIDEST) right sides, until each residual's L1 norm is within `tolerance`.
pub fn solve_laplacian(graph: &Graph, degrees: &[f64], sources: &[Vec<f64>], tolerance: f64) -> Result<Vec<Potential>> {
    in_lanes(sources.len(), Laplacian { graph, degrees, sources, tolerance })
}

struct Laplacian<'a> {
    graph: &'a Graph,
    degrees: &'a [f64],
    sources: &'a [Vec<f64>],
    tolerance: f64,
}

impl InLanes for Laplacian<'_> {
    type Output = Result<Vec<Potential>>;

    fn run<const L: usize>(self) -> Self::Output {
        let Iterate { values, iterations } = simd(
            #[inline(always)]
            || self.iterate::<L>(),
        )?;
        let potential = |lane: usize| Potential { values: lane_of(&values, lane), iterations: iterations[lane] };
        Ok((0..self.sources.len()).map(potential).collect())
    }
}

impl Laplacian<'_> {
    #[inline(always)]
    fn iterate<const L: usize>(&self) -> Result<Iterate<L>> {
        let Self { graph, degrees, sources, tolerance } = *self;
        let inverses: Vec<f64> =
            degrees.iter().map(|&degree| if degree > 0.0 { degree.recip() } else { 0.0 }).collect();
        let mut residual = side_by_side::<L>(sources);
        let [mut values, mut direction, mut product] = [(); 3].map(|()| vec![[0.0; L]; degrees.len()]);
        let (mut step, mut last_energy, mut iterations) = ([0.0; L], [f64::INFINITY; L], [0; L]);
        for _ in 0..=FEWEST_STEPS.max(SPARE_STEPS * degrees.len()) {
            let (mut norm, mut energy) = ([0.0; L], [0.0; L]);
            for (value, left, way, flow, inverse) in izip!(&mut values, &mut residual, &direction, &product, &inverses)
            {
                *value = each(|l| value[l] + step[l] * way[l]);
                *left = each(|l| left[l] - step[l] * flow[l]);
                norm = each(|l| norm[l] + left[l].abs());
                energy = each(|l| energy[l] + left[l] * (left[l] * inverse));
            }
            let is_active = norm.map(|norm| norm > tolerance || norm.is_nan());
            if is_active == [false; L] {
                return Ok(Iterate { values, iterations });
            }
            cancel::check()?;
            count(&mut iterations, is_active);

            let kept: Lanes<L> = each(|l| if is_active[l] { energy[l] / last_energy[l] } else { 0.0 });
            for (way, left, inverse) in izip!(&mut direction, &residual, &inverses) {
                *way = each(|l| left[l] * inverse + kept[l] * way[l]);
            }
            let mut curvature = [0.0; L];
            for (node, flow, way, degree) in izip!(graph.nodes(), &mut product, &direction, degrees) {
                let around = sum_around(graph, node, &direction);
                *flow = each(|l| degree * way[l] - around[l]);
                curvature = each(|l| curvature[l] + way[l] * flow[l]);
            }
            step = each(|l| if is_active[l] { energy[l] / curvature[l] } else { 0.0 });
            if !step.iter().all(|step| step.is_finite()) {
                break;
            }
            last_energy = energy;
        }
        Err(Error::Run(format!(
            "the solver could not reach a residual of {tolerance:e}; raise the tolerance, or rescale extreme weights"
        )))
    }
}
