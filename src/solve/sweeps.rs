//! The choice between the two ways to sweep: pushes that go where the walk goes, or tiles on all threads.

use std::sync::OnceLock;

use hashbrown::HashSet;

use super::pusher::Pusher;
use super::refine::Task;
use super::tiles::blocking::Blocking;
use super::tiles::{MOST_UNMAILED, Tiles};
use super::{Restart, Solution};
use crate::error::Result;
use crate::graph::Graph;
use crate::support::lazy::get_or_try;

/// From this many nodes on, a vector outgrows a core's first cache, and a sweep is long enough to share out.
pub const LARGE: usize = 1 << 15;
/// The same for its second cache, and for each wave of a sweep.
pub const HUGE: usize = 1 << 18;
const SAMPLED_EDGES: usize = 512;
const MOSTLY_MUTUAL: f64 = 0.75;
/// With fewer edges between waves, these have little to tell each other, and pushes find their targets in the cache.
const FAR_FLUNG: f64 = 0.5;
/// A walk that cannot reach one edge in so many is left to pushes.
const CONFINED: usize = 256;
/// Vectors pushed together on a small graph: half a cache line per node.
const PUSHED_LANES: usize = 8;
/// More would push each other out of the cache.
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
            false => nodes > HUGE && share_of_edges(graph, crosses_waves) > FAR_FLUNG,
        };
        Self { graph: graph.clone(), beta, is_mostly_mutual, is_tiled, pusher: OnceLock::new(), tiles: OnceLock::new() }
    }

    /// How many of `count` vectors should travel together. A vector has the same bits in any company.
    pub fn width(&self, count: usize) -> usize {
        match self.graph.node_count() {
            nodes if self.is_tiled && nodes > MOST_UNMAILED => 1,
            _ if self.is_tiled => TILED_LANES,
            // Walks on a large graph go to different places, and each lane would pay for all of them.
            LARGE.. => 1,
            _ => count.div_ceil(rayon::current_num_threads()).clamp(1, PUSHED_LANES),
        }
    }

    /// The caller checks the bounds.
    pub fn solve(&self, task: &Task) -> Result<Vec<Solution>> {
        let is_confined = |restart: &Restart| !self.is_tiled || self.is_confined(restart);
        let confined: Vec<bool> = task.restarts.iter().map(is_confined).collect();
        let part = |wanted: bool| {
            let restarts = task.restarts.iter().zip(&confined).filter(|&(_, &is_confined)| is_confined == wanted);
            restarts.map(|(restart, _)| *restart).collect::<Vec<_>>()
        };
        let mut pushed = self.push(&Task { restarts: &part(true), ..*task })?.into_iter();
        let mut tiled = self.sweep_tiles(&Task { restarts: &part(false), ..*task })?.into_iter();
        Ok(confined.iter().filter_map(|&is_confined| if is_confined { pushed.next() } else { tiled.next() }).collect())
    }

    fn push(&self, task: &Task) -> Result<Vec<Solution>> {
        let pusher = || get_or_try(&self.pusher, || Ok(Pusher::new(&self.graph, self.beta, self.is_mostly_mutual)));
        Ok(match task.restarts.len() {
            0 => Vec::new(),
            1 => pusher()?.solve::<1>(task),
            2..=4 => pusher()?.solve::<4>(task),
            _ => pusher()?.solve::<PUSHED_LANES>(task),
        })
    }

    /// Threads that ask at once would each lay the graph out, so a caller with many queries asks beforehand.
    pub fn tiles(&self) -> Result<&Tiles> {
        let is_mailed = self.graph.node_count() > MOST_UNMAILED;
        get_or_try(&self.tiles, || Ok(Tiles::new(&self.graph, self.beta, self.is_mostly_mutual, is_mailed)))
    }

    fn sweep_tiles(&self, task: &Task) -> Result<Vec<Solution>> {
        Ok(match task.restarts.len() {
            0 => Vec::new(),
            1 => self.tiles()?.solve::<1>(task),
            _ => self.tiles()?.solve::<TILED_LANES>(task),
        })
    }

    /// Whether the walk can reach only a sliver of the graph, as in a network of citations.
    fn is_confined(&self, restart: &Restart) -> bool {
        let mut waiting: Vec<u32> = match *restart {
            Restart::Node(node) => vec![node],
            Restart::Weighted(seeds) => seeds.iter().map(|&(node, _)| node).collect(),
            Restart::Dense(_) | Restart::Uniform => return false,
        };
        let (mut seen, mut followed) = (HashSet::new(), 0);
        while let Some(node) = waiting.pop() {
            let targets = self.graph.targets(node);
            followed += targets.len();
            if followed > self.graph.edge_count() / CONFINED {
                return false;
            }
            waiting.extend(targets.iter().filter(|&&target| seen.insert(target)));
        }
        true
    }
}

/// Estimated from evenly spaced edges other than self-loops.
fn share_of_edges(graph: &Graph, holds: impl Fn(u32, u32) -> bool) -> f64 {
    let edges = graph.edge_count();
    let sample = (0..edges).step_by(edges.div_ceil(SAMPLED_EDGES).max(1)).map(|number| graph.ends_of(number));
    let outcomes: Vec<bool> =
        sample.filter(|[source, target]| source != target).map(|[source, target]| holds(source, target)).collect();
    outcomes.iter().filter(|&&held| held).count() as f64 / outcomes.len().max(1) as f64
}
