//! The groups that rankers should find, and the seed sets that they are given for each.

use std::borrow::Cow;

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::error::Result;
use crate::graph::Graph;
use crate::rank::Seeds;

pub struct Group {
    pub name: String,
    /// Whether the name is a user's id. Otherwise it is a community's.
    pub is_user: bool,
    /// How many ratings the user gave, or how many members the community has.
    pub activity: usize,
    /// The coordinate that identifies this group's random streams.
    pub key: u64,
    /// The nodes that a ranker should find. They ascend, as do the `disliked` nodes.
    pub members: Vec<u32>,
    pub disliked: Vec<u32>,
    /// If set, only these nodes and the seeds are ranked, such as the movies that a user has rated. They are in
    /// ascending order, and include the members and the disliked nodes.
    pub listed: Option<Vec<u32>>,
}

impl Group {
    pub fn has(&self, node: u32) -> bool {
        self.members.binary_search(&node).is_ok()
    }

    /// The ranked nodes for these seeds in ascending order, or `None` if all nodes are ranked.
    pub fn listed_with(&self, seeds: impl Iterator<Item = u32>) -> Option<Cow<'_, [u32]>> {
        let listed = self.listed.as_ref()?;
        let unlisted = seeds.filter(|seed| listed.binary_search(seed).is_err()).sorted_unstable().dedup().collect_vec();
        Some(match unlisted.is_empty() {
            true => listed.into(),
            false => listed.iter().copied().merge(unlisted).collect(),
        })
    }
}

/// One seed set of a group. Each of its lists ascends.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Trial {
    pub true_seeds: Vec<u32>,
    pub noise_seeds: Vec<u32>,
    /// Members that noise has replaced. They leave the list, so that every noise level has the same targets.
    pub withheld: Vec<u32>,
    /// Seeds that no ranker is given, though the measures count them as seeds.
    pub dropped: Vec<u32>,
}

impl Trial {
    pub fn seeds(&self) -> impl Iterator<Item = u32> + '_ {
        self.true_seeds.iter().merge(&self.noise_seeds).copied()
    }

    /// What a ranker is given; an oracle gets the true seeds only.
    pub fn offered(&self, to_oracle: bool) -> impl Iterator<Item = u32> + '_ {
        self.seeds()
            .filter(move |seed| !(self.dropped.contains(seed) || (to_oracle && self.noise_seeds.contains(seed))))
    }
}

/// Trials on one group. They share seeds, and so are run together.
pub struct Case<'a> {
    pub group: &'a Group,
    pub trials: Vec<Trial>,
    /// A node whose edges are removed before the trials run.
    pub held_out: Option<u32>,
}

impl Case<'_> {
    pub fn pool(&self) -> impl Iterator<Item = u32> + '_ {
        self.trials.iter().flat_map(|trial| trial.offered(false))
    }

    /// What a ranker is given in each trial, which may be nothing.
    pub(super) fn queries(&self, to_oracle: bool) -> Result<Vec<Seeds>> {
        let query = |trial: &Trial| match trial.offered(to_oracle).next() {
            None => Ok(Seeds::default()),
            Some(_) if self.group.is_user => Ok(Seeds::from_nodes(trial.offered(to_oracle))?.of_user(&self.group.name)),
            Some(_) => Seeds::from_nodes(trial.offered(to_oracle)),
        };
        self.trials.iter().map(query).collect()
    }
}

/// How many different seeds these cases give the rankers.
pub fn pool_size(cases: &[&Case]) -> usize {
    cases.iter().flat_map(|case| case.pool()).collect::<hashbrown::HashSet<u32>>().len()
}

/// Up to `count` of `nodes`, in random order.
pub fn draw_from(mut nodes: Vec<u32>, count: usize, rng: &mut ChaCha8Rng) -> Vec<u32> {
    nodes.partial_shuffle(rng, count).0.to_vec()
}

/// The labels, joined by spaces.
pub fn ids(graph: &Graph, nodes: &[u32]) -> String {
    nodes.iter().map(|&node| graph.label(node)).collect_vec().join(" ")
}
