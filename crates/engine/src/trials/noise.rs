//! Noise models, which draw the bad seeds. A bad seed is never a member of the group.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rand_distr::Exp1;

use super::{Group, UserFunctions, draw_from};
use crate::error::{Result, bad_input, quoted};
use crate::graph::Graph;
use crate::support::rng::stream;

#[derive(Clone, Copy, PartialEq)]
pub enum Noise {
    /// Movies that the user dislikes, as in the robust PPR paper.
    Disliked,
    Random,
    /// Nodes with an edge to or from a member. On a graph of users and movies, movies that share a neighbour with one.
    Nearby,
    /// Members of one other group.
    Rival,
    /// Nodes drawn in proportion to their degree.
    Popular,
    /// A user's function, by its name.
    Own(&'static str),
}

/// The number of bad seeds in a set of `seeds` at this level of noise.
pub fn noisy_seeds(seeds: usize, percent: f64) -> usize {
    (seeds as f64 * percent / 100.0).round() as usize
}

/// The validation groups or the test groups, with their graph. Rival noise comes from the same side, so nothing leaks.
pub struct Population {
    pub groups: Vec<Group>,
    pub graph: Graph,
    /// Only the first `candidates` nodes can be seeds.
    pub candidates: usize,
    reversed: Graph,
    functions: UserFunctions,
}

impl Population {
    /// The validation side, which gets the first `share` of the groups, and the test side.
    pub fn split(
        mut groups: Vec<Group>,
        share: f64,
        graph: &Graph,
        candidates: usize,
        functions: &UserFunctions,
    ) -> [Self; 2] {
        let test = groups.split_off((share * groups.len() as f64).round() as usize);
        let reversed = graph.reversed();
        [groups, test].map(|groups| Self {
            groups,
            graph: graph.clone(),
            candidates,
            reversed: reversed.clone(),
            functions: functions.clone(),
        })
    }

    fn neighbours(&self, node: u32) -> impl Iterator<Item = u32> {
        let incoming = if self.graph.is_symmetric() { &[] } else { self.reversed.targets(node) };
        self.graph.targets(node).iter().chain(incoming).copied()
    }

    fn outsiders(&self, group: &Group) -> impl Iterator<Item = u32> {
        (0..self.candidates as u32).filter(|&node| !group.has(node))
    }

    fn nearby(&self, group: &Group) -> Vec<u32> {
        let mut is_near = vec![false; self.graph.node_count()];
        group.members.iter().flat_map(|&member| self.neighbours(member)).for_each(|node| is_near[node as usize] = true);
        let go_betweens = self.graph.nodes().skip(self.candidates).filter(|&node| is_near[node as usize]).collect_vec();
        go_betweens.into_iter().flat_map(|node| self.neighbours(node)).for_each(|node| is_near[node as usize] = true);
        self.outsiders(group).filter(|&node| is_near[node as usize]).collect()
    }

    /// The non-members in a random other group that has `wanted` of them, or else in the group that has the most.
    fn rivals(&self, group: &Group, wanted: usize, rng: &mut ChaCha8Rng) -> Vec<u32> {
        let mut others = self.groups.iter().collect_vec();
        others.shuffle(rng);
        let mut most = Vec::new();
        for other in others {
            let outsiders = other.members.iter().copied().filter(|&node| !group.has(node)).collect_vec();
            if outsiders.len() >= wanted {
                return outsiders;
            }
            most = std::cmp::max_by_key(outsiders, most, Vec::len);
        }
        most
    }

    fn drawn_by(&self, name: &str, group: &Group, wanted: usize, rng_seed: u64) -> Result<Vec<u32>> {
        let mut nodes = (self.functions.noise(name)?.draw)(&self.graph, &group.members, wanted, rng_seed)?;
        nodes.truncate(wanted);
        let label = |node: u32| quoted(self.graph.label(node));
        let fault = if nodes.len() < wanted {
            format!("{} node(s) of the {wanted} that it was asked for", nodes.len())
        } else if let Some(node) = nodes.iter().find(|&&node| node as usize >= self.graph.node_count()) {
            format!("node {node}, which is not in the graph")
        } else if let Some(&node) = nodes.iter().find(|&&node| node as usize >= self.candidates) {
            format!("{}, which is not an item and so cannot be a seed", label(node))
        } else if let Some(&node) = nodes.iter().find(|&&node| group.has(node)) {
            format!("{}, which is a member and so not noise", label(node))
        } else if let Some(&node) = nodes.iter().duplicates().next() {
            format!("{} twice", label(node))
        } else {
            return Ok(nodes);
        };
        Err(bad_input!("for {}, the noise model `{name}` returned {fault}", quoted(&group.name)))
    }

    /// Each node waits a time that is exponential at the rate of its degree, and the earliest are drawn.
    fn by_degree(&self, group: &Group, wanted: usize, rng: &mut ChaCha8Rng) -> Vec<u32> {
        let waiting_time = |node: u32| (rng.sample::<f64, _>(Exp1) / self.neighbours(node).count() as f64, node);
        let times = self.outsiders(group).map(waiting_time).filter(|(time, _)| time.is_finite());
        times.k_smallest_by(wanted, |a, b| a.0.total_cmp(&b.0)).map(|(_, node)| node).collect()
    }
}

impl Noise {
    pub const BUILT_IN: [Self; 5] = [Self::Disliked, Self::Random, Self::Nearby, Self::Rival, Self::Popular];

    pub fn name(self) -> &'static str {
        match self {
            Self::Disliked => "disliked",
            Self::Random => "random",
            Self::Nearby => "nearby",
            Self::Rival => "rival",
            Self::Popular => "popular",
            Self::Own(name) => name,
        }
    }

    /// The kinds of noise that `grid.noise` may name.
    pub fn choices(functions: &UserFunctions) -> Vec<Self> {
        Self::BUILT_IN.into_iter().chain(functions.noise_names().into_iter().map(Self::Own)).collect()
    }

    /// Draws up to `wanted` distinct bad seeds. Any prefix of the result is itself a fair draw.
    pub fn draw(self, population: &Population, group: &Group, wanted: usize, rng: &mut ChaCha8Rng) -> Result<Vec<u32>> {
        let pool = match self {
            _ if wanted == 0 => Vec::new(),
            Self::Disliked => group.disliked.clone(),
            Self::Random => population.outsiders(group).collect(),
            Self::Nearby => population.nearby(group),
            Self::Rival => population.rivals(group, wanted, rng),
            Self::Popular => return Ok(population.by_degree(group, wanted, rng)),
            Self::Own(name) => return population.drawn_by(name, group, wanted, rng.random()),
        };
        Ok(draw_from(pool, wanted, rng))
    }

    pub fn can_supply(self, population: &Population, group: &Group, count: usize) -> bool {
        let has_enough = |nodes: &mut dyn Iterator<Item = u32>| nodes.take(count).count() == count;
        match self {
            // A trial draw of these kinds would scan the whole graph.
            Self::Random | Self::Own(_) => has_enough(&mut population.outsiders(group)),
            Self::Popular => has_enough(
                &mut population.outsiders(group).filter(|&node| population.neighbours(node).next().is_some()),
            ),
            _ => self
                .draw(population, group, count, &mut stream(0, "supply", &[]))
                .is_ok_and(|nodes| nodes.len() == count),
        }
    }

    /// What a group lacks if this noise cannot supply it.
    pub fn needs(self) -> &'static str {
        match self {
            Self::Disliked => "disliked movies",
            Self::Random | Self::Popular | Self::Own(_) => "non-members",
            Self::Nearby => "non-members next to a member",
            Self::Rival => "non-members in one other community",
        }
    }
}
