//! The partite sets of a multipartite graph.

use super::components::Groups;
use super::{Graph, Labels};
use crate::error::{Result, bad_input, quoted};

/// A named block for every node, with no edge inside a block.
#[derive(Clone, Debug)]
pub struct Blocks {
    pub names: Labels,
    pub groups: Groups,
}

impl Blocks {
    /// `assigned` holds, for each node, the number of its block in `names`.
    pub fn new(graph: &Graph, names: Labels, assigned: &[Option<u32>]) -> Result<Self> {
        let block_of = |node: u32| {
            assigned[node as usize].ok_or_else(|| bad_input!("node {} has no block", quoted(graph.label(node))))
        };
        let of: Vec<u32> = graph.nodes().map(block_of).collect::<Result<_>>()?;
        if let Some((a, b, _)) = graph.edges().find(|&(a, b, _)| of[a as usize] == of[b as usize]) {
            let block = quoted(names.get(of[a as usize]));
            let (a, b) = (quoted(graph.label(a)), quoted(graph.label(b)));
            return Err(bad_input!(
                "the edge between {a} and {b} lies inside block {block}; edges must join two blocks"
            ));
        }
        Ok(Self { groups: Groups { of, count: names.len() }, names })
    }

    /// Builds the blocks from the name of each node's block, in node order.
    pub fn by_name<S: AsRef<str>>(graph: &Graph, blocks: impl IntoIterator<Item = S>) -> Result<Self> {
        let mut names = Labels::default();
        let assigned: Vec<Option<u32>> = blocks.into_iter().map(|name| Some(names.intern(name.as_ref()))).collect();
        if assigned.len() != graph.node_count() {
            return Err(bad_input!("`blocks` has {} entries for {} nodes", assigned.len(), graph.node_count()));
        }
        Self::new(graph, names, &assigned)
    }

    /// The blocks of a graph made of these nodes, in this order.
    pub fn renumbered(self, nodes: impl Iterator<Item = u32>) -> Self {
        let of = nodes.map(|node| self.groups.of[node as usize]).collect();
        Self { groups: Groups { of, count: self.groups.count }, names: self.names }
    }

    /// Blocks that follow one another in the node numbering, given by name and size.
    pub fn consecutive(sizes: &[(&str, usize)]) -> Self {
        let sizes = sizes.iter().filter(|block| block.1 > 0);
        let of = sizes.clone().zip(0..).flat_map(|(&(_, size), block)| std::iter::repeat_n(block, size)).collect();
        let names: Labels = sizes.map(|block| block.0).collect();
        Self { groups: Groups { of, count: names.len() }, names }
    }
}
