//! The nodes that get a score: all, or those that local walks have reached.

use hashbrown::HashMap;

/// A node's *place* is its index among the region's nodes, which ascend.
pub enum Region {
    /// All nodes below this number.
    Whole(usize),
    Local {
        nodes: Vec<u32>,
        places: HashMap<u32, u32>,
    },
}

impl Region {
    pub fn of(nodes: impl Iterator<Item = u32>) -> Self {
        let mut nodes: Vec<u32> = nodes.collect();
        nodes.sort_unstable();
        nodes.dedup();
        Self::Local { places: nodes.iter().copied().zip(0..).collect(), nodes }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Whole(count) => *count,
            Self::Local { nodes, .. } => nodes.len(),
        }
    }

    /// The nodes of a local region, ascending. The whole graph has no such list.
    pub fn local_nodes(&self) -> Option<&[u32]> {
        match self {
            Self::Whole(_) => None,
            Self::Local { nodes, .. } => Some(nodes),
        }
    }

    #[inline]
    pub fn node(&self, place: u32) -> u32 {
        self.local_nodes().map_or(place, |nodes| nodes[place as usize])
    }

    #[inline]
    pub fn place(&self, node: u32) -> Option<u32> {
        match self {
            Self::Whole(count) => ((node as usize) < *count).then_some(node),
            Self::Local { places, .. } => places.get(&node).copied(),
        }
    }
}
