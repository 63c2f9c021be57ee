//! How a graph was read from the rows of its file. This is recorded so that reading the rows as undirected gives the
//! same graph from a saved copy as from the original file. Saved graphs hold these types' names of fields and variants.

use std::sync::Arc;

use super::{Edges, Graph};
use crate::error::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub struct Reading {
    pub rows: RowsRead,
    /// The user said that the edges run one way.
    pub is_called_directed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
pub enum RowsRead {
    /// The graph's edges are all that is needed to read the rows again as undirected.
    #[default]
    Plainly,
    /// Each row was read as a directed edge, but every row has its reverse, so the graph is symmetric.
    InPairs,
    /// A repeated edge counted once, with its largest weight.
    Once,
    /// Some rows were directed and some undirected, and the graph does not record which.
    Mixed,
}

impl Graph {
    #[doc(hidden)]
    pub fn reading(&self) -> Reading {
        self.reading
    }

    #[doc(hidden)]
    pub fn read_as(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }

    #[doc(hidden)]
    pub fn counts_repeats_once(&self) -> bool {
        self.reading.rows == RowsRead::Once
    }

    /// Marks a graph whose repeated edges the caller has already reduced to one each.
    #[doc(hidden)]
    pub fn with_repeats_counted_once(self) -> Self {
        self.read_as(Reading { rows: RowsRead::Once, is_called_directed: false })
    }

    /// The undirected graph in which a pair of opposite edges has the larger of its weights.
    pub(super) fn undirected_without_repeats(&self) -> Result<Self> {
        if self.symmetric {
            return Ok(self.clone());
        }
        let edges = self.edges().collect::<Edges>().without_repeats(true);
        Self::from_list(self.labels.clone(), &edges, true)
    }

    /// The graph that the file's rows give when read as undirected, or `None` for [`RowsRead::Mixed`].
    #[doc(hidden)]
    pub fn with_rows_both_ways(&self) -> Result<Option<Self>> {
        let (graph, rows) = match self.reading.rows {
            RowsRead::Mixed => return Ok(None),
            RowsRead::Plainly => (self.undirected()?, RowsRead::Plainly),
            RowsRead::InPairs => {
                (Self { rows: Arc::new(self.rows.mirrored()), ..self.clone() }.without_overflow()?, RowsRead::Plainly)
            }
            RowsRead::Once => (self.undirected_without_repeats()?, RowsRead::Once),
        };
        Ok(Some(graph.read_as(Reading { rows, is_called_directed: false })))
    }
}
