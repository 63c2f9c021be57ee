//! The choice between the two ways to sweep: local forward pushes, or tiles on all threads.

use std::sync::OnceLock;

use itertools::Itertools;

use super::pusher::Pusher;
use super::refine::Task;
use super::tiles::blocking::Blocking;
use super::tiles::{MOST_UNMAILED, Tiles};
use super::{Restart, Solution};
use crate::error::Result;
use crate::graph::Graph;
use crate::support::lazy::get_or_try;
use crate::support::parallel;

/// From this many nodes on, a vector outgrows a core's L1 cache, and a sweep is long enough to run in parallel.
pub const LARGE: usize = 1 << 15;
/// From this many nodes on, a vector outgrows the L2 cache, and even one wave is long enough to run in parallel.
pub const HUGE: usize = 1 << 19;
const SAMPLED_EDGES: usize = 512;
const MOSTLY_MUTUAL: f64 = 0.75;
/// Tiles need more than this share of the edges to cross waves. With fewer, the waves exchange little, and forward
/// pushes find their targets in the cache.
const MIN_CROSS_WAVE_SHARE: f64 = 0.5;
/// Tiles take over from the pusher once one of its sweeps follows this share of the edges. `SPREAD_IF_MAILED` is for
/// graphs so large that every push misses the cache.
const SPREAD: f64 = 0.4;
const SPREAD_IF_MAILED: f64 = 0.1;
/// Vectors pushed together on a small graph: half a cache line per node.
const PUSHED_LANES: usize = 8;
/// Vectors that the tiles sweep together. More would evict each other from the cache.
const TILED_LANES: usize = 4;

pub struct Sweeps {
    graph: Graph,
    beta: f64,
    is_mostly_mutual: bool,
    /// Whether tiles pay for a walk that spreads.
    pub is_tiled: bool,
    pusher: OnceLock<Pusher>,
    tiles: OnceLock<Tiles>,
}

impl Sweeps {
    pub fn new(graph: &Graph, beta: f64) -> Self {
        let nodes = graph.node_count();
        let has_reverse = |source: u32, target: u32| graph.targets(target).binary_search(&source).is_ok();
        let is_mostly_mutual =
            graph.is_symmetric() || (nodes > LARGE && share_of_edges(graph, has_reverse) > MOSTLY_MUTUAL);
        let blocking = Blocking::of(nodes);
        let crosses_waves = |source: u32, target: u32| blocking.wave_of(source) != blocking.wave_of(target);
        let is_tiled = match is_mostly_mutual {
            true => nodes > LARGE,
            false => nodes > HUGE && share_of_edges(graph, crosses_waves) > MIN_CROSS_WAVE_SHARE,
        };
        Self { graph: graph.clone(), beta, is_mostly_mutual, is_tiled, pusher: OnceLock::new(), tiles: OnceLock::new() }
    }

    /// How many of `count` vectors to solve together. The grouping does not change any vector's bits.
    pub fn width(&self, count: usize) -> usize {
        match self.graph.node_count() {
            _ if self.is_tiled && self.is_mailed() => 1,
            _ if self.is_tiled => TILED_LANES * rayon::current_num_threads(),
            // Walks on a large graph go to different places, and each lane would pay for all of them.
            LARGE.. => 1,
            _ => count.div_ceil(rayon::current_num_threads()).clamp(1, PUSHED_LANES),
        }
    }

    /// The caller must check the solutions' error bounds.
    pub fn solve(&self, task: &Task) -> Result<Vec<Solution>> {
        let pusher = get_or_try(&self.pusher, || Ok(Pusher::new(&self.graph, self.beta, self.is_mostly_mutual)))?;
        if self.is_tiled {
            // From outside the pool, each of the many short parallel steps would wake a thread and then sleep.
            return rayon::scope(|_| self.push_or_tile(pusher, task));
        }
        Ok(match task.restarts.len() {
            1 => pusher.solve::<1>(task),
            2..=4 => pusher.solve::<4>(task),
            _ => pusher.solve::<PUSHED_LANES>(task),
        })
    }

    /// Starts with the pusher, and gives the tiles only the walks that spread. Most on web or citation graphs do not.
    fn push_or_tile(&self, pusher: &Pusher, task: &Task) -> Result<Vec<Solution>> {
        let spread = if self.is_mailed() { SPREAD_IF_MAILED } else { SPREAD };
        // `Err` leaves the walk to the tiles, with any head start from the pusher.
        let push = |restart: &Restart| match restart {
            Restart::Uniform | Restart::Dense(_) => Err(None),
            _ => pusher.solve_until_it_spreads(spread, &Task { restarts: &[*restart], ..*task }).map_err(Some),
        };
        let mut solutions = Vec::new();
        let mut spreading = Vec::new();
        for (place, outcome) in parallel::map(task.restarts, push).into_iter().enumerate() {
            match outcome {
                Ok(solution) => solutions.push(Some(solution)),
                Err(head_start) => {
                    solutions.push(None);
                    spreading.push((place, head_start));
                }
            }
        }
        for panel in &spreading.into_iter().chunks(TILED_LANES) {
            let (places, head_starts): (Vec<usize>, Vec<_>) = panel.unzip();
            let restarts = places.iter().map(|&place| task.restarts[place]).collect_vec();
            let task = Task { restarts: &restarts, ..*task };
            let tiled = match places.len() {
                1 => self.tiles()?.solve::<1>(&task, head_starts),
                _ => self.tiles()?.solve::<TILED_LANES>(&task, head_starts),
            };
            places.into_iter().zip(tiled).for_each(|(place, solution)| solutions[place] = Some(solution));
        }
        Ok(solutions.into_iter().flatten().collect())
    }

    fn is_mailed(&self) -> bool {
        self.graph.node_count() > MOST_UNMAILED
    }

    /// Builds the tiles on first use. Concurrent first calls would each build them, so call this before many queries.
    pub fn tiles(&self) -> Result<&Tiles> {
        get_or_try(&self.tiles, || Ok(Tiles::new(&self.graph, self.beta, self.is_mostly_mutual, self.is_mailed())))
    }
}

/// The share of edges for which `holds` is true, estimated from evenly spaced edges other than self-loops.
fn share_of_edges(graph: &Graph, holds: impl Fn(u32, u32) -> bool) -> f64 {
    let edges = graph.edge_count();
    let sample = (0..edges).step_by(edges.div_ceil(SAMPLED_EDGES).max(1)).map(|number| graph.ends_of(number));
    let outcomes: Vec<bool> =
        sample.filter(|[source, target]| source != target).map(|[source, target]| holds(source, target)).collect();
    outcomes.iter().filter(|&&held| held).count() as f64 / outcomes.len().max(1) as f64
}
