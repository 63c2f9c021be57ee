//! Mixed-precision iterative refinement: rounds of sweeps in single precision, each corrected in double.
//!
//! Keep an estimate `y` and its residual `r = s + (1 − β) Pᵀ y − y`; then `x = β y` once `r = 0`. Sweeps are bound by
//! memory, and `f32` halves their traffic but gives only about five digits. After each round the residual is computed
//! afresh in `f64`, and only that one is trusted.
//!
//! Each lane has its own stopping test, so a vector does not depend on the others in its panel.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU8, Ordering};

use super::lanes::{Lanes, each};
use super::relaxation::Relaxation;
use super::{Restart, Solution};
use crate::support::{cancel, parallel};

/// A round stops once it has shrunk the residual by this factor, which is near the limit of `f32`.
const ROUND_GAIN: f64 = 2e-6;
/// A round that leaves more than this share of the residual has stalled.
const LEAST_ROUND_GAIN: f64 = 0.5;
const MOST_ROUNDS: usize = 8;
/// A round aims at this share of the allowed residual, since rounding will add to it.
const MARGIN: f64 = 0.8;
/// A round has diverged once its residual has grown by this factor.
const DIVERGED: f64 = 1e6;
/// Nodes per parallel task. Fixed, so that sums are rounded alike for any number of threads.
const CHUNK: usize = 1 << 16;

/// One node's value in each of `L` vectors, in single precision.
pub type LanesF32<const L: usize> = [f32; L];

/// A way to sweep over the edges.
pub trait Sweeper<const L: usize> {
    /// Improves `estimate`, whose residual is `stepped − estimate`, by one round. `Break` means that the sweeper gives
    /// up; the progress so far is still added.
    fn run_round(&mut self, lanes: &mut [Lane], estimate: &mut [Lanes<L>], stepped: &[Lanes<L>]) -> ControlFlow<()>;

    /// `next = (1 − β) Pᵀ values`
    fn step(&mut self, values: &[Lanes<L>], next: &mut [Lanes<L>]);
}

/// One vector's progress.
pub struct Lane<'a> {
    /// The restart vector, scaled to sum 1.
    pub restart: Vec<(u32, f64)>,
    /// The sum of the caller's restart weights.
    scale: f64,
    /// The multiple of `restart` that is being solved for; see [`Lane::rebalance`].
    supply: f64,
    /// The sum of `y`.
    pushed: f64,
    /// The residual's L1 norm in `f64`. A round counts in this unit, so that `f32` does not underflow.
    residual: f64,
    /// The residual that proves the wanted error, for each unit of `pushed`.
    allowed: f64,
    /// Whether this lane takes part in the next sweep.
    pub is_open: bool,
    is_stalled: bool,
    sweeps: usize,
    relaxation: Relaxation,
    percent_done: &'a AtomicU8,
}

impl<'a> Lane<'a> {
    fn new(restart: &Restart, relaxation: Relaxation, task: &Task<'a>) -> Self {
        let &Task { nodes, beta, target, percent_done, .. } = task;
        let mut restart: Vec<(u32, f64)> = match *restart {
            Restart::Node(node) => vec![(node, 1.0)],
            Restart::Weighted(seeds) => seeds.to_vec(),
            Restart::Dense(weights) => (0..).zip(weights.iter().copied()).collect(),
            Restart::Uniform => (0..nodes as u32).map(|node| (node, 1.0 / nodes as f64)).collect(),
        };
        restart.retain(|&(_, weight)| weight > 0.0);
        let scale: f64 = restart.iter().map(|&(_, weight)| weight).sum();
        restart.iter_mut().for_each(|(_, weight)| *weight /= scale);
        Self {
            residual: if restart.is_empty() { 0.0 } else { 1.0 },
            restart,
            scale,
            supply: 1.0,
            pushed: 0.0,
            // One more step leaves an error of `(1 − β) ‖r‖₁` in a mass of `β Σ y`.
            allowed: target * beta / (1.0 - beta),
            is_open: false,
            is_stalled: false,
            sweeps: 0,
            relaxation,
            percent_done,
        }
    }

    /// Records a sweep that added `pushed` to `y` and left a residual of this `norm`, both in the round's unit.
    pub fn record_sweep(&mut self, pushed: f64, norm: f64) {
        self.sweeps += 1;
        self.pushed += self.residual * pushed;
        let enough = MARGIN * self.allowed * self.pushed / self.residual;
        self.is_open = norm > enough.max(ROUND_GAIN) && norm < DIVERGED;
        self.relaxation.watch(self.residual * norm);
        let digits_done = (self.residual * norm).ln() / (self.allowed * self.pushed).ln();
        self.percent_done.store((100.0 * digits_done).clamp(0.0, 99.0) as u8, Ordering::Relaxed);
    }

    /// Where a walk mixes well, the slowest error is a wrong total mass, and the residual has one sign. Solving for a
    /// slightly smaller multiple of the restart vector cancels the residual's `sum`, and only scales the solution.
    ///
    /// Returns whether the caller must subtract `sum` times the restart vector from its residual.
    pub fn rebalance(&mut self, sum: f64, norm: f64) -> bool {
        const LARGEST_REBALANCED: f64 = 0.1;
        let pays = self.is_open && self.residual * norm < LARGEST_REBALANCED;
        if pays {
            self.supply -= self.residual * sum;
        }
        pays
    }

    /// The scores come from the last step, which gives nodes with the same in-edges the very same score.
    fn solution(&self, beta: f64, stepped: impl Iterator<Item = f64>) -> Solution {
        let factor = self.scale / self.supply;
        Solution {
            scores: stepped.map(|value| if value > 0.0 { beta * factor * value } else { 0.0 }).collect(),
            mass: beta * factor * self.pushed,
            error_bound: (1.0 - beta) * factor.abs() * self.residual,
            iterations: self.sweeps,
        }
    }
}

/// Each lane's unit for this round: its residual norm, or 0 if the lane takes no part.
pub fn units<const L: usize>(lanes: &[Lane]) -> Lanes<L> {
    each(|l| lanes.get(l).filter(|lane| lane.is_open).map_or(0.0, |lane| lane.residual))
}

/// Each lane's over-relaxation factor for the next sweep, or 0 if the lane takes no part.
pub fn relaxation_factors<const L: usize>(lanes: &[Lane]) -> LanesF32<L> {
    std::array::from_fn(|l| lanes.get(l).filter(|lane| lane.is_open).map_or(0.0, |lane| lane.relaxation.factor))
}

/// `residual = (stepped − estimate) / units`
pub fn load<const L: usize>(
    residual: &mut [LanesF32<L>],
    estimate: &[Lanes<L>],
    stepped: &[Lanes<L>],
    units: Lanes<L>,
) {
    let scale = units.map(|unit| if unit > 0.0 { 1.0 / unit } else { 0.0 });
    for ((residual, old), new) in residual.iter_mut().zip(estimate).zip(stepped) {
        *residual = std::array::from_fn(|l| (scale[l] * (new[l] - old[l])) as f32);
    }
}

/// `estimate += units · pushed`
pub fn store<const L: usize>(estimate: &mut [Lanes<L>], pushed: &[LanesF32<L>], units: Lanes<L>) {
    for (estimate, pushed) in estimate.iter_mut().zip(pushed) {
        *estimate = each(|l| estimate[l] + units[l] * f64::from(pushed[l]));
    }
}

#[inline(always)]
pub fn add<const L: usize>(sum: &mut LanesF32<L>, terms: LanesF32<L>) {
    for l in 0..L {
        sum[l] += terms[l];
    }
}

/// The limit on sweeps in a round, well above the steps that plain power iteration would need.
pub fn most_sweeps(beta: f64) -> usize {
    (100.0 + 4.0 * ROUND_GAIN.ln() / (1.0 - beta).ln()).min(1e6) as usize
}

pub struct Task<'a> {
    pub restarts: &'a [Restart<'a>],
    pub nodes: usize,
    pub beta: f64,
    /// The error allowed for each unit of mass.
    pub target: f64,
    /// How many nodes, from the first, get a score.
    pub kept: usize,
    /// The progress, for a terminal to show.
    pub percent_done: &'a AtomicU8,
}

/// A partial solution that the pusher hands over to the tiles.
pub struct HeadStart {
    estimate: Vec<f64>,
    sweeps: usize,
}

/// The state of one task's vectors from round to round.
pub struct Rounds<'a, const L: usize> {
    task: &'a Task<'a>,
    lanes: Vec<Lane<'a>>,
    estimate: Vec<Lanes<L>>,
    /// `s + (1 − β) Pᵀ estimate`
    stepped: Vec<Lanes<L>>,
}

impl<'a, const L: usize> Rounds<'a, L> {
    pub fn new(task: &'a Task<'a>, relaxation: Relaxation) -> Self {
        let lanes: Vec<Lane> = task.restarts.iter().map(|restart| Lane::new(restart, relaxation, task)).collect();
        let mut stepped = vec![[0.0; L]; task.nodes];
        add_restarts(&lanes, &mut stepped);
        Self { task, lanes, estimate: vec![[0.0; L]; task.nodes], stepped }
    }

    /// Starts lane `l` from `head_starts[l]`. A lane without a head start begins at zero.
    pub fn take_over(&mut self, head_starts: Vec<Option<HeadStart>>, sweeper: &mut impl Sweeper<L>) {
        let mut started = Vec::new();
        for (l, head_start) in head_starts.into_iter().enumerate() {
            let Some(HeadStart { estimate, sweeps }) = head_start else { continue };
            self.estimate.iter_mut().zip(estimate).for_each(|(row, value)| row[l] = value);
            self.lanes[l].sweeps = sweeps;
            started.push(l);
        }
        if !started.is_empty() {
            self.measure(&started, sweeper);
        }
    }

    /// Runs rounds until all vectors are proven or stalled, or the sweeper breaks off.
    pub fn run(&mut self, mut sweeper: impl Sweeper<L>) -> ControlFlow<()> {
        for _ in 0..MOST_ROUNDS {
            for lane in &mut self.lanes {
                lane.is_open = !lane.is_stalled && lane.residual > lane.allowed * lane.pushed;
            }
            let taking_part: Vec<usize> = (0..self.lanes.len()).filter(|&l| self.lanes[l].is_open).collect();
            if taking_part.is_empty() || cancel::is_requested() {
                break;
            }
            sweeper.run_round(&mut self.lanes, &mut self.estimate, &self.stepped)?;
            let before: Vec<f64> = self.lanes.iter().map(|lane| lane.residual).collect();
            self.measure(&taking_part, &mut sweeper);
            for l in taking_part {
                let lane = &mut self.lanes[l];
                lane.is_stalled = lane.residual.is_nan() || lane.residual > LEAST_ROUND_GAIN * before[l];
            }
        }
        ControlFlow::Continue(())
    }

    /// Computes the residuals of these lanes afresh.
    fn measure(&mut self, lanes: &[usize], sweeper: &mut impl Sweeper<L>) {
        sweeper.step(&self.estimate, &mut self.stepped);
        add_restarts(&self.lanes, &mut self.stepped);
        let Totals { residual, pushed } = Totals::of(&self.estimate, &self.stepped);
        for &l in lanes {
            self.lanes[l].residual = residual[l];
            self.lanes[l].pushed = pushed[l];
        }
    }

    /// The caller must check the bounds: single precision stalls on extreme weights or a hub of millions of edges.
    pub fn solutions(self) -> Vec<Solution> {
        let Self { task, lanes, estimate, stepped } = self;
        drop(estimate);
        let column = |l: usize| stepped[..task.kept].iter().map(move |row| row[l]);
        lanes.iter().enumerate().map(|(l, lane)| lane.solution(task.beta, column(l))).collect()
    }
}

impl Rounds<'_, 1> {
    pub fn head_start(self) -> HeadStart {
        let Lane { supply, sweeps, .. } = self.lanes[0];
        HeadStart { estimate: self.estimate.into_iter().map(|[value]| value / supply).collect(), sweeps }
    }
}

fn add_restarts<const L: usize>(lanes: &[Lane], values: &mut [Lanes<L>]) {
    for (l, lane) in lanes.iter().enumerate() {
        lane.restart.iter().for_each(|&(node, weight)| values[node as usize][l] += lane.supply * weight);
    }
}

struct Totals<const L: usize> {
    residual: Lanes<L>,
    pushed: Lanes<L>,
}

impl<const L: usize> Totals<L> {
    const ZERO: Self = Self { residual: [0.0; L], pushed: [0.0; L] };

    fn of(estimate: &[Lanes<L>], stepped: &[Lanes<L>]) -> Self {
        let of_node =
            |(old, new): (&Lanes<L>, &Lanes<L>)| Self { residual: each(|l| (new[l] - old[l]).abs()), pushed: *new };
        let of_chunk =
            |(old, new): (&[Lanes<L>], &[Lanes<L>])| old.iter().zip(new).map(of_node).fold(Self::ZERO, Self::plus);
        let parts: Vec<Self> = parallel::map(estimate.chunks(CHUNK).zip(stepped.chunks(CHUNK)), of_chunk);
        parts.into_iter().fold(Self::ZERO, Self::plus)
    }

    fn plus(self, other: Self) -> Self {
        Self {
            residual: each(|l| self.residual[l] + other.residual[l]),
            pushed: each(|l| self.pushed[l] + other.pushed[l]),
        }
    }
}
