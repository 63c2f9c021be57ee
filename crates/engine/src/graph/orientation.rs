//! Which way a walk follows the edges.

use strum::{IntoStaticStr, VariantArray};

use super::Graph;
use crate::error::Result;

/// Which way a walk follows the edges of a directed graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Orientation {
    /// From source to target.
    #[default]
    Forward,
    /// From target to source.
    Backward,
    /// Either way. A pair of opposite edges adds its weights, unless the graph was read with repeated edges counting once.
    Both,
}

crate::support::named::parse_by_name!(Orientation);

impl Graph {
    /// The graph that a walk with this `orientation` sees, on the same nodes. An undirected graph stays as it is.
    ///
    /// ```
    /// use pprlab::{Graph, Orientation};
    /// let graph = Graph::from_edges([("a", "b", 2.0)])?;
    /// assert_eq!(graph.oriented(Orientation::Backward)?.out_edges(1).collect::<Vec<_>>(), [(0, 2.0)]);
    /// assert!(graph.oriented(Orientation::Both)?.is_symmetric());
    /// # Ok::<(), pprlab::Error>(())
    /// ```
    pub fn oriented(&self, orientation: Orientation) -> Result<Self> {
        match orientation {
            Orientation::Forward => Ok(self.clone()),
            Orientation::Backward => Ok(self.reversed()),
            Orientation::Both if self.counts_repeats_once() => self.undirected_without_repeats(),
            Orientation::Both => self.undirected(),
        }
    }

    /// The same edges, each of weight 1.
    #[doc(hidden)]
    pub fn without_weights(&self) -> Self {
        self.map_rows(|node, row| row.extend(self.targets(node).iter().map(|&target| (target, 1.0))))
    }
}
