//! The binary file format of saved graphs, which open much faster than text.
//!
//! | bytes | hold |
//! |---|---|
//! | 8 | [`MAGIC`] |
//! | 4 | the format's version |
//! | 4, 4 | the header's length, and its CRC-32 |
//! | that length | the [`Header`], as JSON |
//! | the rest | the sections that the header lists, in that order |
//!
//! Numbers are little-endian. A section is an array of one [`Kind`], and has a CRC-32 of its own.

mod library;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::borrow::Cow;

use bytemuck::Pod;
pub use library::SaveOptions;
pub use read::{open_if_saved, read_bytes};
use serde::{Deserialize, Serialize};
pub use write::{check_replaceable, write};

use crate::graph::{Blocks, Graph};

/// The file's signature. Its `\r\n` reveals a copy that converted line endings.
pub const MAGIC: &[u8] = b"\x89PPRG\r\n\x1a";
/// Version 2 adds `reading` to the header. A graph without one is written as version 1, for earlier releases.
const VERSIONS: std::ops::RangeInclusive<u32> = 1..=2;
const PREAMBLE_BYTES: usize = MAGIC.len() + 3 * size_of::<u32>();

/// A graph with the metadata that is saved beside it.
#[derive(Clone)]
pub struct SavedGraph {
    pub graph: Graph,
    pub sides: Option<Blocks>,
    /// For a graph built from ratings, the titles of its movies, which are its first nodes.
    pub titles: Option<Vec<String>>,
    /// The number of parts into which a paper partitions this graph, or 0 if there is none.
    pub partitions: usize,
    /// Whether the labels stand for whole numbers in the program that saved it.
    pub has_integer_ids: bool,
}

impl SavedGraph {
    pub fn bare(graph: Graph) -> Self {
        Self { graph, sides: None, titles: None, partitions: 0, has_integer_ids: false }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Header {
    is_undirected: bool,
    has_integer_ids: bool,
    side_names: Vec<String>,
    titles: Option<Vec<String>>,
    partitions: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reading: Option<super::Reading>,
    sections: Vec<Section>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Section {
    kind: Kind,
    bytes: u64,
    crc32: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    /// A `u32` for each node: how many out-edges it has.
    Degrees,
    /// A `u32` for each edge, row by row and ascending within each.
    Targets,
    /// An `f64` for each edge, unless all weigh 1.
    Weights,
    /// A `u32` for each node: its label, if all labels are plain numbers that fit.
    LabelNumbers,
    /// A `u32` for each node: the length of its label in bytes. Only present without `LabelNumbers`.
    LabelLengths,
    /// The labels in UTF-8, one after another. Only present without `LabelNumbers`.
    LabelText,
    /// A `u32` for each node of a graph with sides: the index of its side in the header's `side_names`.
    Sides,
}

fn little_endian<T: Pod>(values: &[T]) -> Cow<'_, [u8]> {
    let mut bytes = Cow::Borrowed(bytemuck::cast_slice(values));
    if cfg!(target_endian = "big") {
        bytes.to_mut().chunks_exact_mut(size_of::<T>()).for_each(<[u8]>::reverse);
    }
    bytes
}
