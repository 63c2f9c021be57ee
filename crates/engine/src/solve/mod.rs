//! The linear solvers behind every walk. They take restart vectors, and give scores with a proven error bound.
//!
//! # Which solver runs when
//!
//! [`cost`] chooses from the graph and the number of vectors, by fixed estimates, so every machine chooses alike. The
//! first row that applies is taken. "Queries" are those of [`Solver::for_queries`], which every [`Walk`] uses;
//! [`Solver::new`] never takes the pusher or the tiles.
//!
//! | when | solver | why |
//! |---|---|---|
//! | up to 128 nodes, or enough vectors to repay an inverse that fits in memory | [`dense`] | each vector is then a few sums of stored columns |
//! | queries on a large graph (see below), once the walk has spread over it | [`tiles`] | all threads share one vector, and reads stay in the cache |
//! | the same before it spreads; other queries on a directed graph, if few or if it has over 2¹⁵ nodes | [`pusher`] | it needs no set-up, and works only where the walk goes |
//! | any other undirected graph | [`conjugate_gradient`] | the system is symmetric, so the steps grow with `1/√β` and not `1/β` |
//! | any other directed graph | [`gauss_seidel`] | a node on no cycle takes one pass |
//!
//! "Large" is over 2¹⁵ nodes if most edges go both ways (an undirected graph must also have a low mean degree, or over
//! 2¹⁹ nodes). Otherwise it is over 2¹⁹ nodes, with most edges between different waves. [`sweeps`] has the rules. The
//! pusher and the tiles work in the rounds of [`refine`]. If they or the inverse cannot prove a vector's error bound,
//! one of the last two rows solves it.
//!
//! [`walk`] adds the rules for dead ends. [`heat`], [`laplacian`], [`eigen`] and [`power`] solve other equations, for
//! the rankers that ask for them.
//!
//! # Words
//!
//! | word | meaning |
//! |---|---|
//! | lane, panel | a panel is several vectors stored side by side to share passes over the edges; each is a lane |
//! | push | to move a node's residual into the estimate, and `1 − β` of it on to its targets |
//! | sweep | one pass of pushes over the nodes |
//! | round | sweeps in single precision, and then a residual in double |
//! | block | a run of nodes whose sums fit in a core's first cache; one thread's job |
//! | wave | a set of every eighth block; the blocks of a wave are pushed at the same time |
//! | turn | a block's place when all are listed wave by wave |
//! | strip | the out-edges of eight blocks in a row |
//! | tile | the edges from one strip into one block |
//! | inflow | one block's in-edges, a row for each node |
//! | band | rows of an inflow that have one length and whose edges alternate in memory |
//! | mail | copies of the sources' values in the order that blocks read them, for values that outgrow the cache |
//!
//! # The equation
//!
//! With `P` the row-normalised weights and `β` the restart probability, every solver here returns
//!
//! ```text
//! x = β s + (1 − β) Pᵀ x
//! ```
//!
//! in which a dead end's mass is dropped. That vector is linear in `s`, and [`DeadEnds`] derives the other rules from
//! it. No column of `Pᵀ` sums to more than 1, so a residual `r` proves `‖x − x*‖₁ ≤ ‖r‖₁ / β`. Every vector is checked
//! that way, whichever method produced it, unless an experiment asks for an [`Approximation`].

mod conjugate_gradient;
mod cost;
mod dense;
pub mod eigen;
pub mod factors;
mod gauss_seidel;
mod heat;
mod lanes;
mod laplacian;
pub mod matrix;
mod outlook;
mod power;
mod pusher;
mod refine;
mod relaxation;
mod sweeps;
mod system;
mod tiles;
mod walk;

use std::panic::AssertUnwindSafe;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};

pub use cost::{DENSE_FLOPS, Estimate, plan};
use dense::Dense;
pub use heat::Heat;
use lanes::Iterate;
pub use lanes::WIDEST;
pub use laplacian::{Potential, solve_laplacian};
pub use power::{follow_edges, l1_distance, power_step};
use refine::Task;
use strum::{IntoStaticStr, VariantArray};
use sweeps::Sweeps;
use system::System;
pub use walk::{Basis, DeadEnds, Walk, Walked, normalise, position_among};

use crate::error::{Budget, Error, Result, bad_input};
use crate::graph::{Graph, SelfLoop};
use crate::support::{cancel, parallel};

/// How the linear systems are solved. Both methods meet the same error bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Whichever is estimated to be faster, within the memory budget.
    Auto,
    /// Invert a Schur complement once; each vector is then cheap.
    Dense,
    /// Iterate over the edges, by a method that suits the graph and the number of vectors.
    Sparse,
}

crate::support::named::parse_by_name!(Method);

/// The choices that all walks share. Start from [`Settings::default`] and change fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The restart probability, strictly between 0 and 1. Default 0.15.
    pub beta: f64,
    /// What a walk does at a node without out-edges. Default: restart.
    pub dead_ends: DeadEnds,
    /// The weight of the self-loops that RPR-1 and RPR-3 add. Default: the node's mean out-edge weight.
    pub self_loop: SelfLoop,
    /// The solver. Default: chosen by cost.
    pub solver: Method,
    /// The bound on each vector's L1 error. Default 1e-10.
    pub tolerance: f64,
    /// Bytes allowed for factorisations and cached vectors. Default 4 GiB.
    pub memory: u64,
    /// The seed of all random draws. Default 0.
    pub rng_seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            beta: 0.15,
            dead_ends: DeadEnds::Restart,
            self_loop: SelfLoop::Mean,
            solver: Method::Auto,
            tolerance: 1e-10,
            memory: 4 << 30,
            rng_seed: 0,
        }
    }
}

impl Settings {
    // Our other crates cannot write `Settings { beta, ..settings }`, since the type is non-exhaustive.
    #[doc(hidden)]
    pub fn with_beta(self, beta: f64) -> Self {
        Self { beta, ..self }
    }

    #[doc(hidden)]
    pub fn with_memory(self, memory: u64) -> Self {
        Self { memory, ..self }
    }

    pub(crate) fn check_memory(&self, method: &str, bytes: f64) -> Result<()> {
        if bytes <= self.memory as f64 {
            return Ok(());
        }
        let needed = (bytes / f64::from(1 << 20)).ceil();
        Err(Budget::Memory.exceeded(format!("{method} needs `memory` of {needed:.0}M or more on this graph")))
    }

    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        for (name, value) in [("beta", self.beta), ("tolerance", self.tolerance)] {
            if !(value > 0.0 && value < 1.0) {
                return Err(bad_input!("{name} must lie strictly between 0 and 1, not {value}"));
            }
        }
        Ok(())
    }
}

/// Where a walk restarts. Weights are not negative and need not sum to 1.
#[derive(Clone, Copy)]
pub enum Restart<'a> {
    Node(u32),
    Weighted(&'a [(u32, f64)]),
    Dense(&'a [f64]),
    Uniform,
}

impl Restart<'_> {
    /// The restart weights as a dense vector of length `nodes`.
    fn dense(self, nodes: usize) -> Vec<f64> {
        let mut weights = vec![0.0; nodes];
        match self {
            Self::Node(node) => weights[node as usize] = 1.0,
            Self::Weighted(seeds) => seeds.iter().for_each(|&(node, weight)| weights[node as usize] += weight),
            Self::Dense(given) => weights.copy_from_slice(given),
            Self::Uniform => weights.fill(1.0 / nodes as f64),
        }
        weights
    }
}

/// One vector with dead-end mass dropped.
#[derive(Clone, Debug)]
pub struct Solution {
    /// The scores of the first nodes, as many as were asked for.
    pub scores: Vec<f64>,
    /// The sum over all nodes.
    pub mass: f64,
    pub error_bound: f64,
    /// Sweeps or steps of conjugate gradients; 0 for the dense solver.
    pub iterations: usize,
}

/// The number of vectors that share one pass over the edges. They fill two cache lines per node.
pub const PANEL: usize = 16;

/// A replacement for the solver, which maps a dense restart vector to an approximate [`Solution`] over all nodes.
pub type Approximation = dyn Fn(Vec<f64>) -> Result<Solution> + Send + Sync;

/// One graph at one `beta`, ready for any number of restart vectors.
pub struct Solver {
    graph: Graph,
    beta: f64,
    tolerance: f64,
    /// Whether any mass is ever dropped.
    leaks: bool,
    /// If present, these solve the vectors, and `system` is built only when they stall.
    sweeps: Option<Sweeps>,
    system: OnceLock<System>,
    dense: Option<Dense>,
    /// If present, this replaces the methods above, and no error bound is proven.
    approximation: Option<AssertUnwindSafe<Box<Approximation>>>,
    /// Whether a vector that the dense solver cannot prove is iterated instead.
    may_fall_back: bool,
    solves: AtomicUsize,
    /// The progress of the vector being solved. Only `sweeps` report it.
    percent_done: AtomicU8,
}

impl Solver {
    /// `expected_solves` only steers the choice of method.
    pub fn new(graph: &Graph, settings: &Settings, expected_solves: usize) -> Result<Self> {
        Self::leaky(graph, &[], settings, expected_solves)
    }

    /// Like [`Solver::new`], but may skip the set-up, for callers that solve not much more than `expected_solves`.
    pub fn for_queries(graph: &Graph, settings: &Settings, expected_solves: usize) -> Result<Self> {
        settings.validate()?;
        if !cost::sweeping_pays(graph, settings, expected_solves)? {
            return Self::new(graph, settings, expected_solves);
        }
        let leaks = graph.nodes().any(|node| graph.is_dead_end(node));
        let sweeps = Sweeps::new(graph, settings.beta);
        if sweeps.is_tiled && expected_solves > 1 {
            sweeps.tiles()?;
        }
        Ok(Self { sweeps: Some(sweeps), ..Self::bare(graph, settings, leaks) })
    }

    /// Like [`Solver::new`], but each `(node, weight)` in `leaks` is an extra out-edge whose mass is dropped.
    pub fn leaky(graph: &Graph, leaks: &[(u32, f64)], settings: &Settings, expected_solves: usize) -> Result<Self> {
        settings.validate()?;
        let eliminated = plan(graph, settings, expected_solves)?.eliminated;
        let system = System::new(graph, leaks, settings.beta);
        let dense = eliminated.map(|eliminated| Dense::new(&system, &eliminated)).transpose()?;
        let bare = Self::bare(graph, settings, system.leaks);
        Ok(Self { system: system.into(), dense, ..bare })
    }

    pub fn approximate(graph: &Graph, settings: &Settings, approximation: Box<Approximation>) -> Self {
        let leaks = graph.nodes().any(|node| graph.is_dead_end(node));
        Self { approximation: Some(AssertUnwindSafe(approximation)), ..Self::bare(graph, settings, leaks) }
    }

    fn bare(graph: &Graph, settings: &Settings, leaks: bool) -> Self {
        Self {
            graph: graph.clone(),
            beta: settings.beta,
            tolerance: settings.tolerance,
            leaks,
            sweeps: None,
            system: OnceLock::new(),
            dense: None,
            approximation: None,
            may_fall_back: settings.solver == Method::Auto && !settings.is_past_rounding(),
            solves: AtomicUsize::new(0),
            percent_done: AtomicU8::new(0),
        }
    }

    pub fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    pub fn solves(&self) -> usize {
        self.solves.load(Ordering::Relaxed)
    }

    pub fn percent_done(&self) -> u8 {
        self.percent_done.load(Ordering::Relaxed)
    }

    pub fn solve(&self, restart: Restart) -> Result<Solution> {
        Ok(self.solve_each(&[restart], self.node_count(), |_, solution| solution)?.swap_remove(0))
    }

    /// Solves in parallel and hands each solution, cut to its first `kept` nodes, to `digest` with its index.
    pub fn solve_each<T: Send>(
        &self,
        restarts: &[Restart],
        kept: usize,
        digest: impl Fn(usize, Solution) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.solve_each_within(self.tolerance, restarts, kept, digest)
    }

    fn solve_each_within<T: Send>(
        &self,
        tolerance: f64,
        restarts: &[Restart],
        kept: usize,
        digest: impl Fn(usize, Solution) -> T + Sync,
    ) -> Result<Vec<T>> {
        // Normalising a vector can double its error relative to its mass, so half the tolerance is left for that.
        let goal = Goal { tolerance, target: if self.leaks { tolerance / 2.0 } else { tolerance }, kept };
        let is_lone = restarts.len() == 1;
        let width = self.sweeps.as_ref().map_or(PANEL, |sweeps| sweeps.width(restarts.len()));
        let solve_panel = |(panel, restarts): (usize, &[Restart])| {
            let solutions = match (&self.approximation, &self.sweeps) {
                (Some(approximation), _) => self.approximate_panel(approximation.as_ref(), restarts, kept)?,
                (None, Some(sweeps)) => self.sweep(sweeps, restarts, goal)?,
                (None, None) => self.solve_panel(restarts, goal, is_lone)?,
            };
            self.solves.fetch_add(restarts.len(), Ordering::Relaxed);
            self.percent_done.store(0, Ordering::Relaxed);
            Ok(solutions.into_iter().zip(panel * width..).map(|(solution, index)| digest(index, solution)).collect())
        };
        // Tiles keep all threads busy, so a second panel would only take memory.
        let panels: Result<Vec<Vec<T>>> = match self.sweeps.as_ref().is_some_and(|sweeps| sweeps.is_tiled) {
            true => restarts.chunks(width).enumerate().map(solve_panel).collect(),
            false => parallel::try_map(restarts.chunks(width).enumerate(), solve_panel),
        };
        Ok(panels?.into_iter().flatten().collect())
    }

    fn approximate_panel(
        &self,
        approximation: &Approximation,
        restarts: &[Restart],
        kept: usize,
    ) -> Result<Vec<Solution>> {
        cancel::check()?;
        let solve = |restart: &Restart| {
            let whole = approximation(restart.dense(self.node_count()))?;
            Ok(Solution { scores: whole.scores[..kept].to_vec(), ..whole })
        };
        restarts.iter().map(solve).collect()
    }

    fn sweep(&self, sweeps: &Sweeps, restarts: &[Restart], goal: Goal) -> Result<Vec<Solution>> {
        let Goal { target, kept, .. } = goal;
        let task = Task {
            restarts,
            nodes: self.node_count(),
            beta: self.beta,
            target,
            kept,
            percent_done: &self.percent_done,
        };
        let mut solutions = sweeps.solve(&task)?;
        cancel::check()?;
        for (solution, &restart) in solutions.iter_mut().zip(restarts) {
            if !goal.is_met_by(solution) {
                *solution = self.solve_panel(&[restart], goal, true)?.swap_remove(0);
            }
        }
        Ok(solutions)
    }

    /// `is_lone` selects the one-lane kernel. That rounds differently, so the last vector of a batch must not use it.
    fn solve_panel(&self, restarts: &[Restart], goal: Goal, is_lone: bool) -> Result<Vec<Solution>> {
        let system = crate::support::lazy::get_or_try(&self.system, || Ok(System::new(&self.graph, &[], self.beta)))?;
        let solve = |restarts: &[Restart], dense: Option<&Dense>| match restarts.len() {
            1 if is_lone => goal.solve_lanes::<1>(system, dense, restarts),
            1..=4 => goal.solve_lanes::<4>(system, dense, restarts),
            5..=8 => goal.solve_lanes::<8>(system, dense, restarts),
            _ => goal.solve_lanes::<PANEL>(system, dense, restarts),
        };
        let mut solutions = solve(restarts, self.dense.as_ref());
        // An explicit inverse loses digits on weights of very different sizes, and an iteration does not.
        let unproven: Vec<usize> = (0..solutions.len()).filter(|&at| !goal.is_met_by(&solutions[at])).collect();
        if !unproven.is_empty() && self.dense.is_some() && self.may_fall_back {
            let again = solve(&unproven.iter().map(|&at| restarts[at]).collect::<Vec<_>>(), None);
            unproven.into_iter().zip(again).for_each(|(at, solution)| solutions[at] = solution);
        }
        cancel::check()?;
        match solutions.iter().find(|solution| !goal.is_met_by(solution)) {
            None => Ok(solutions),
            Some(Solution { mass, error_bound, .. }) => Err(Error::Run(format!(
                "the solver could not prove an L1 error of {:e} (it reached {:.1e}); raise the tolerance or beta, or \
                 rescale extreme weights",
                goal.tolerance,
                2.0 * error_bound / mass
            ))),
        }
    }
}

#[derive(Clone, Copy)]
struct Goal {
    tolerance: f64,
    /// The error allowed for each unit of mass.
    target: f64,
    /// How many nodes, from the first, get a score.
    kept: usize,
}

impl Goal {
    fn solve_lanes<const L: usize>(
        self,
        system: &System,
        dense: Option<&Dense>,
        restarts: &[Restart],
    ) -> Vec<Solution> {
        let mut right = system.right_side::<L>(restarts);
        let guess = match dense {
            Some(dense) => Iterate { values: dense.solve(system, &mut right), iterations: [0; L] },
            None if system.symmetric => conjugate_gradient::solve(system, &right, self.target),
            None => gauss_seidel::solve(system, &right, self.target),
        };
        let has_inflow = dense.map(|dense| &dense.is_eliminated[..]);
        system.verify(right, &guess, has_inflow, restarts.len(), self.kept)
    }

    fn is_met_by(&self, solution: &Solution) -> bool {
        solution.error_bound <= self.target * solution.mass && solution.mass.is_finite()
    }
}

#[cfg(test)]
mod tests;
