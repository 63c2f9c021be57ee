//! `grid.control`: the same trials on a randomly rewired graph with the same degrees. If a ranker does as well there,
//! the real graph says nothing about the groups, as when its ids were joined wrongly.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::graph::rewire::rewired;
use pprlab_engine::graph::{Blocks, Graph};
use pprlab_engine::support::named::Named;
use pprlab_engine::support::rng::stream;
use strum::{IntoStaticStr, VariantArray};

use crate::spec::{Section, parse};

#[derive(Clone, Copy, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Control {
    None,
    Rewired,
}

impl Control {
    pub const KEY: &str = "control";
    /// The column, and the value that results without it imply; see
    /// [`Schema::later_keys`](pprlab_output::table::Schema::later_keys).
    pub const LATER_KEY: (&str, &str) = (Self::KEY, "none");

    pub fn read(grid: &Section) -> Result<Vec<Self>> {
        grid.values(Self::KEY, "none", parse::choice)
    }

    /// The graph that the rankers are given. Seeds and noise are drawn on the real one, so that the trials pair up.
    pub fn apply(self, graph: &Graph, blocks: Option<&Blocks>, rng_seed: u64) -> Result<Graph> {
        match self {
            Self::None => Ok(graph.clone()),
            Self::Rewired => rewired(graph, blocks, &mut stream(rng_seed, "rewiring", &[])),
        }
    }

    /// The suffix of a cell's label.
    pub fn label(self) -> String {
        if self == Self::None { String::new() } else { format!(" {}={}", Self::KEY, self.name()) }
    }

    /// Whether a run has one ranker and only compares the real graph with its control. Ratios would then all be 1.
    pub fn is_the_point(rankers: usize, used: impl Iterator<Item = Self>) -> bool {
        rankers == 1 && used.unique().count() > 1
    }

    /// `columns` for a figure or a printed table, with the control's if any cell has one.
    pub fn beside<'a>(columns: &[&'a str], mut used: impl Iterator<Item = Self>) -> Vec<&'a str> {
        columns.iter().copied().chain(used.any(|control| control != Self::None).then_some(Self::KEY)).collect()
    }
}
