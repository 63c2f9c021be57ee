//! How a graph was read from the rows of its file. This is kept so that reading them both ways gives the same graph whether it
//! is asked for then, or after the graph was saved.

use std::sync::Arc;

use strum::{IntoStaticStr, VariantArray};

use super::{Edges, Graph};
use crate::error::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    pub rows: RowsRead,
    /// The user said that the edges run one way.
    pub is_called_directed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum RowsRead {
    /// The edges tell all.
    #[default]
    Plainly,
    /// One way each, though every row has its reverse.
    InPairs,
    /// A repeated edge counted once, with its largest weight.
    Once,
    /// Some ran one way and some both, and which did is not kept.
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

    /// The graph of the same rows, each read both ways. There is none for [`RowsRead::Mixed`].
    #[doc(hidden)]
    pub fn with_rows_both_ways(&self) -> Result<Option<Self>> {
        let (graph, rows) = match self.reading.rows {
            RowsRead::Mixed => return Ok(None),
            RowsRead::Plainly => (self.undirected()?, RowsRead::Plainly),
            RowsRead::InPairs => {
                (Self { rows: Arc::new(self.rows.mirrored()), ..self.clone() }.without_overflow()?, RowsRead::Plainly)
            }
            RowsRead::Once if self.symmetric => (self.clone(), RowsRead::Once),
            RowsRead::Once => {
                let edges = self.edges().collect::<Edges>().without_repeats(true);
                (Self::from_list(self.labels.clone(), &edges, true)?, RowsRead::Once)
            }
        };
        Ok(Some(graph.read_as(Reading { rows, is_called_directed: false })))
    }
}
