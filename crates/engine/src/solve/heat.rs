//! The heat kernel `h = e⁻ᵗ Σₖ tᵏ / k! (Pᵀ)ᵏ s`, summed until the tail of the series is below the tolerance.

use itertools::izip;

use super::lanes::{InLanes, Lanes, each, in_lanes, lane_of, side_by_side, sum_around};
use super::{DeadEnds, Settings};
use crate::error::Result;
use crate::graph::Graph;
use crate::support::cancel;
use crate::support::simd::simd;

pub struct Heat {
    /// The reversed graph, whose rows are in-edges.
    incoming: Graph,
    degrees: Vec<f64>,
    time: f64,
    settings: Settings,
}

struct Diffusion<'a> {
    heat: &'a Heat,
    starts: &'a [Vec<f64>],
}

impl Heat {
    pub fn new(graph: &Graph, time: f64, settings: &Settings) -> Self {
        let incoming = if graph.is_symmetric() { graph.clone() } else { graph.reversed() };
        let degrees = graph.nodes().map(|node| graph.out_weight(node)).collect();
        Self { incoming, degrees, time, settings: *settings }
    }

    /// The heat kernel of each vector in `starts`, of which there may be up to [`WIDEST`](super::WIDEST).
    pub fn diffuse(&self, starts: &[Vec<f64>]) -> Result<Vec<Vec<f64>>> {
        in_lanes(starts.len(), Diffusion { heat: self, starts })
    }

    #[inline(always)]
    fn sum_series<const L: usize>(&self, start: &[Lanes<L>]) -> Result<Vec<Lanes<L>>> {
        let Self { incoming, degrees, time, settings } = self;
        let (mut position, mut flows, mut heat) = (start.to_vec(), start.to_vec(), vec![[0.0; L]; start.len()]);
        let mut chance = (-time).exp();
        for steps in 1.. {
            let mut stuck = [0.0; L];
            for (heat, flow, mass, &degree) in izip!(&mut heat, &mut flows, &position, degrees) {
                *heat = each(|l| heat[l] + chance * mass[l]);
                if degree > 0.0 {
                    *flow = each(|l| mass[l] / degree);
                } else {
                    stuck = each(|l| stuck[l] + mass[l]);
                }
            }
            // Once the terms shrink, they do so faster than a geometric series with the present ratio.
            let ratio = time / f64::from(steps);
            if ratio < 1.0 && chance * ratio / (1.0 - ratio) <= settings.tolerance {
                break;
            }
            cancel::check()?;
            let (restarting, everywhere) = match settings.dead_ends {
                DeadEnds::Restart => (stuck, [0.0; L]),
                DeadEnds::Uniform => ([0.0; L], stuck.map(|mass| mass / start.len() as f64)),
                DeadEnds::Drop => ([0.0; L], [0.0; L]),
            };
            for (node, mass, share) in izip!(incoming.nodes(), &mut position, start) {
                let arriving = sum_around(incoming, node, &flows);
                *mass = each(|l| arriving[l] + (restarting[l] * share[l] + everywhere[l]));
            }
            chance *= ratio;
        }
        Ok(heat)
    }
}

impl InLanes for Diffusion<'_> {
    type Output = Result<Vec<Vec<f64>>>;

    fn run<const L: usize>(self) -> Self::Output {
        let start = side_by_side::<L>(self.starts);
        let heat = simd(
            #[inline(always)]
            || self.heat.sum_series(&start),
        )?;
        Ok((0..self.starts.len()).map(|lane| lane_of(&heat, lane)).collect())
    }
}
