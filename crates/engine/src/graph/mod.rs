//! Labelled sparse graphs, and their structure: components, partitions and blocks.

mod blocks;
pub mod components;
mod edges;
pub mod generator;
mod labels;
#[cfg(feature = "metis")]
mod metis;
mod orientation;
mod partition;
mod parts;
mod reading;
#[cfg(feature = "trials")]
pub mod rewire;
mod rows;
#[cfg(feature = "files")]
pub mod saved;
#[cfg(feature = "trials")]
pub mod structure;
mod transpose;
mod uncertain;

use std::sync::Arc;

pub use blocks::Blocks;
pub use edges::Edges;
pub use labels::{Labels, id_order};
pub use orientation::Orientation;
pub use partition::{PartitionOptions, partition};
pub use parts::CsrArrays;
pub use reading::{Reading, RowsRead};
use rows::Rows;
use sprs::{CsMatI, CsMatViewI, SpIndex};
use strum::{IntoStaticStr, VariantArray};
pub use uncertain::{Probabilities, Semantics, Uncertain, UncertainEdge, Worlds};

use crate::error::{Result, bad_input, quoted};

pub type Matrix = CsMatI<f64, u32, usize>;

/// Source, target and weight.
pub type Edge = (u32, u32, f64);

/// The weight of the self-loop that RPR-1 and RPR-3 give each node that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum SelfLoop {
    /// The mean weight of the node's out-edges, or 1 if it has none.
    Mean,
    /// The largest weight among the node's out-edges, or 1 if it has none.
    Max,
    /// 1.
    Unit,
    /// No loops are added.
    None,
}

crate::support::named::parse_by_name!(SelfLoop);

/// A directed graph with positive edge weights and a text label on each node. Cloning shares the storage.
///
/// Nodes are numbered from 0. Repeated edges add their weights, and weight 0 is no edge.
///
/// ```
/// let graph = pprlab::Graph::from_edges([("a", "b", 1.0), ("a", "b", 2.0), ("b", "c", 0.0)])?;
/// assert_eq!((graph.node_count(), graph.edge_count()), (3, 1));
/// assert_eq!(graph.out_edges(0).collect::<Vec<_>>(), [(1, 3.0)]);
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    labels: Arc<Labels>,
    rows: Arc<Rows>,
    symmetric: bool,
    has_loops: bool,
    reading: Reading,
}

impl Graph {
    /// Builds a graph from `(source, target, weight)` triples. Nodes are numbered in order of first appearance.
    pub fn from_edges<S: AsRef<str>>(edges: impl IntoIterator<Item = (S, S, f64)>) -> Result<Self> {
        let mut labels = Labels::default();
        let edges: Edges =
            edges.into_iter().map(|(a, b, w)| (labels.intern(a.as_ref()), labels.intern(b.as_ref()), w)).collect();
        Self::from_list(labels, &edges, false)
    }

    /// Builds a graph from a square matrix whose entry `(i, j)` weighs the edge from `i` to `j`. Each node's
    /// label is its number.
    ///
    /// ```
    /// let mut entries = pprlab::sprs::TriMat::new((2, 2));
    /// entries.add_triplet(0, 1, 1.0);
    /// let graph = pprlab::Graph::from_matrix(entries.to_csr::<usize>().view())?;
    /// assert_eq!(graph.node("1")?, 1);
    /// # Ok::<(), pprlab::Error>(())
    /// ```
    pub fn from_matrix<I: SpIndex, P: SpIndex>(matrix: CsMatViewI<'_, f64, I, P>) -> Result<Self> {
        let (rows, columns) = matrix.shape();
        if rows != columns || rows >= u32::MAX as usize {
            return Err(bad_input!("an adjacency matrix must be square with under 2^32 rows, not {rows}×{columns}"));
        }
        let edges: Edges = matrix.iter().map(|(&w, (a, b))| (a.index() as u32, b.index() as u32, w)).collect();
        Self::from_list(Labels::numbered(rows), &edges, false)
    }

    /// Builds a graph of `nodes` nodes, labelled by number, with an edge from each `sources[i]` to `targets[i]`.
    /// Weights default to 1. With `undirected`, each edge other than a self-loop also runs backwards.
    ///
    /// ```
    /// let graph = pprlab::Graph::from_arrays(4, &[0, 1], &[1, 2], Some(&[2.0, 0.5]), true)?;
    /// assert_eq!(graph.out_edges(1).collect::<Vec<_>>(), [(0, 2.0), (2, 0.5)]);
    /// assert!(graph.is_symmetric() && graph.node_count() == 4);
    /// # Ok::<(), pprlab::Error>(())
    /// ```
    pub fn from_arrays(
        nodes: usize,
        sources: &[u32],
        targets: &[u32],
        weights: Option<&[f64]>,
        undirected: bool,
    ) -> Result<Self> {
        if nodes >= u32::MAX as usize {
            return Err(bad_input!("`nodes` must be under 2^32, not {nodes}"));
        }
        for (name, length) in [("targets", targets.len()), ("weights", weights.map_or(sources.len(), <[f64]>::len))] {
            if length != sources.len() {
                return Err(bad_input!("`{name}` has {length} entries, and `sources` has {}", sources.len()));
            }
        }
        for (name, ends) in [("sources", sources), ("targets", targets)] {
            if let Some(node) = ends.iter().max().filter(|&&node| node as usize >= nodes) {
                return Err(bad_input!("`{name}` names node {node}, and `nodes` is {nodes}"));
            }
        }
        let edges = Edges {
            ends: sources.iter().zip(targets).map(|(&source, &target)| [source, target]).collect(),
            weights: weights.filter(|weights| weights.iter().any(|&weight| weight != 1.0)).map(<[f64]>::to_vec),
        };
        Self::from_list(Labels::numbered(nodes), &edges, undirected)
    }

    #[doc(hidden)]
    pub fn build(labels: impl Into<Arc<Labels>>, edges: &[Edge], undirected: bool) -> Result<Self> {
        Self::from_list(labels, &edges.iter().copied().collect(), undirected)
    }

    /// With `undirected`, each edge also runs backwards, except a self-loop, which counts once.
    #[doc(hidden)]
    pub fn from_list(labels: impl Into<Arc<Labels>>, edges: &Edges, undirected: bool) -> Result<Self> {
        let labels = labels.into();
        if labels.len() == 0 {
            return Err(bad_input!("the graph has no nodes"));
        }
        let mut weights = edges.weights.iter().flatten().zip(&edges.ends);
        if let Some((weight, ends)) = weights.find(|&(&weight, _)| !(weight >= 0.0 && weight.is_finite())) {
            let [a, b] = ends.map(|node| quoted(labels.get(node)));
            return Err(bad_input!(
                "the edge from {a} to {b} has weight {weight}; weights are finite and not negative"
            ));
        }
        let rows = Rows::from_edges(labels.len(), edges, undirected);
        Self::assemble(labels, rows, undirected).without_overflow()
    }

    fn without_overflow(self) -> Result<Self> {
        match self.nodes().find(|&node| !self.out_weight(node).is_finite()) {
            Some(node) => Err(bad_input!("the weights out of {} overflow when added", quoted(self.label(node)))),
            None => Ok(self),
        }
    }

    fn assemble(labels: Arc<Labels>, rows: Rows, known_symmetric: bool) -> Self {
        let has_loop = |node: u32| rows.targets[rows.range(node)].contains(&node);
        Self {
            symmetric: known_symmetric || rows.is_symmetric(),
            has_loops: (0..labels.len() as u32).any(has_loop),
            reading: Reading::default(),
            labels,
            rows: Arc::new(rows),
        }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.rows.offsets.len() - 1
    }

    /// The number of directed edges. An undirected edge is two.
    pub fn edge_count(&self) -> usize {
        self.rows.targets.len()
    }

    /// The label of a node. Panics if `node` is not below [`Graph::node_count`].
    pub fn label(&self, node: u32) -> &str {
        self.labels.get(node)
    }

    /// The node with this label, if there is one.
    pub fn find(&self, label: &str) -> Option<u32> {
        self.labels.find(label)
    }

    /// A "did you mean ...?" hint with up to three labels that are spelled most like `label`. It scans all labels.
    pub fn did_you_mean(&self, label: &str) -> Option<String> {
        crate::error::suggestion(label, self.labels.iter())
    }

    /// The node with this label. The error lists near matches.
    pub fn node(&self, label: &str) -> Result<u32> {
        self.labels.find(label).ok_or_else(|| {
            let hint = crate::error::did_you_mean(label, self.labels.iter());
            bad_input!("{} is not in the graph{hint}", quoted(label))
        })
    }

    /// The `(target, weight)` pairs of a node, by ascending target. Panics if there is no such node.
    pub fn out_edges(&self, node: u32) -> impl Iterator<Item = (u32, f64)> + Clone + '_ {
        self.targets(node).iter().copied().zip(self.weights(node).iter().copied())
    }

    #[doc(hidden)]
    pub fn labels(&self) -> &Arc<Labels> {
        &self.labels
    }

    #[doc(hidden)]
    pub fn nodes(&self) -> std::ops::Range<u32> {
        0..self.node_count() as u32
    }

    #[doc(hidden)]
    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        self.nodes().flat_map(|a| self.out_edges(a).map(move |(b, weight)| (a, b, weight)))
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn targets(&self, node: u32) -> &[u32] {
        &self.rows.targets[self.rows.range(node)]
    }

    /// The source and target of the edge with this index in the CSR arrays.
    pub(crate) fn ends_of(&self, edge: usize) -> [u32; 2] {
        let source = self.rows.offsets.partition_point(|&start| start <= edge) - 1;
        [source as u32, self.rows.targets[edge]]
    }

    /// The targets of these nodes, one row after another.
    pub(crate) fn targets_of_run(&self, nodes: std::ops::Range<u32>) -> &[u32] {
        &self.rows.targets[self.rows.offsets[nodes.start as usize]..self.rows.offsets[nodes.end as usize]]
    }

    #[inline(always)]
    pub(crate) fn weights(&self, node: u32) -> &[f64] {
        self.rows.weights(node)
    }

    #[inline]
    #[doc(hidden)]
    pub fn out_weight(&self, node: u32) -> f64 {
        let weights = self.weights(node);
        if self.rows.unweighted { weights.len() as f64 } else { weights.iter().fold(0.0, |sum, weight| sum + weight) }
    }

    #[inline]
    pub(crate) fn loop_weight(&self, node: u32) -> f64 {
        let at = if self.has_loops { self.targets(node).binary_search(&node).ok() } else { None };
        at.map_or(0.0, |at| self.weights(node)[at])
    }

    /// The share of a node's out-weight that its self-loop has.
    #[inline(always)]
    pub(crate) fn loop_chance(&self, node: u32) -> f64 {
        match self.loop_weight(node) {
            0.0 => 0.0,
            weight => weight / self.out_weight(node),
        }
    }

    pub(crate) fn has_loops(&self) -> bool {
        self.has_loops
    }

    /// The number of edges of a symmetric graph, with the two directions of an edge counted as one.
    #[doc(hidden)]
    pub fn undirected_edge_count(&self) -> usize {
        let loops = self.nodes().filter(|&node| self.loop_weight(node) > 0.0).count();
        (self.edge_count() + loops) / 2
    }

    #[doc(hidden)]
    pub fn is_dead_end(&self, node: u32) -> bool {
        self.targets(node).is_empty()
    }

    /// Whether every edge has its reverse, with the same weight.
    pub fn is_symmetric(&self) -> bool {
        self.symmetric
    }

    /// Whether every edge has a reverse whose weight is equal up to single-precision rounding.
    #[doc(hidden)]
    pub fn is_nearly_symmetric(&self) -> bool {
        const ROUNDING: f64 = 4.0 * f32::EPSILON as f64;
        let has_reverse = |(a, b, weight): Edge| {
            let at = self.targets(b).binary_search(&a);
            at.is_ok_and(|at| (self.weights(b)[at] - weight).abs() <= ROUNDING * weight)
        };
        self.symmetric || self.edges().all(has_reverse)
    }

    #[doc(hidden)]
    pub fn is_unweighted(&self) -> bool {
        self.rows.unweighted
    }

    /// A graph on the same nodes. `fill` appends each node's edges, by ascending target, with positive weights.
    pub(crate) fn map_rows(&self, mut fill: impl FnMut(u32, &mut (Vec<u32>, Vec<f64>))) -> Self {
        let capacity = self.edge_count() + self.node_count();
        let mut edges = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        let mut offsets = vec![0];
        for node in self.nodes() {
            fill(node, &mut edges);
            offsets.push(edges.0.len());
        }
        let (targets, weights) = edges;
        Self::assemble(self.labels.clone(), Rows::new(offsets, targets, Some(weights)), false)
    }

    #[doc(hidden)]
    pub fn filter_edges(&self, keep: impl Fn(u32, u32) -> bool) -> Self {
        self.map_rows(|a, row| row.extend(self.out_edges(a).filter(|&(b, _)| keep(a, b))))
    }

    /// `weigh` gets each edge's source, target and weight. An edge whose new weight is 0 is left out.
    pub(crate) fn reweighted(&self, weigh: impl Fn(u32, u32, f64) -> f64) -> Self {
        self.map_rows(|a, row| {
            row.extend(self.out_edges(a).map(|(b, w)| (b, weigh(a, b, w))).filter(|edge| edge.1 > 0.0))
        })
    }

    #[doc(hidden)]
    pub fn reversed(&self) -> Self {
        if self.symmetric {
            return self.clone();
        }
        Self { rows: Arc::new(self.rows.transposed()), ..self.clone() }
    }

    /// Makes every edge run both ways, adding the weights of opposite edges. A symmetric graph is returned unchanged.
    pub(crate) fn undirected(&self) -> Result<Self> {
        if self.symmetric {
            return Ok(self.clone());
        }
        Self { rows: Arc::new(self.rows.mirrored()), symmetric: true, ..self.clone() }.without_overflow()
    }

    #[doc(hidden)]
    pub fn with_self_loops(&self, rule: SelfLoop) -> Self {
        self.map_rows(|node, row| {
            let weights = self.weights(node);
            let (Err(at), false) = (self.targets(node).binary_search(&node), rule == SelfLoop::None) else {
                return row.extend(self.out_edges(node));
            };
            let weight = match rule {
                SelfLoop::Mean if !weights.is_empty() => self.out_weight(node) / weights.len() as f64,
                SelfLoop::Max if !weights.is_empty() => weights.iter().copied().fold(0.0, f64::max),
                _ => 1.0,
            };
            row.extend(self.out_edges(node).take(at));
            row.extend([(node, weight)]);
            row.extend(self.out_edges(node).skip(at));
        })
    }

    /// The subgraph on `nodes`, which ascend, renumbered in that order.
    #[doc(hidden)]
    pub fn induced(&self, nodes: &[u32]) -> Self {
        let entries = nodes.iter().zip(0..).flat_map(|(&node, a)| {
            self.out_edges(node).filter_map(move |(b, w)| nodes.binary_search(&b).ok().map(|b| (a, b as u32, w)))
        });
        let rows = Rows::from_edges(nodes.len(), &entries.collect(), false);
        let labels = nodes.iter().map(|&node| self.label(node)).collect();
        Self::assemble(Arc::new(labels), rows, self.symmetric)
    }
}

fn row_range(matrix: &Matrix, index: u32) -> std::ops::Range<usize> {
    matrix.indptr().outer_inds_sz(index as usize)
}

/// The `(column, value)` pairs of one row.
pub fn row(matrix: &Matrix, index: u32) -> impl Iterator<Item = (u32, f64)> + Clone + '_ {
    let range = row_range(matrix, index);
    matrix.indices()[range.clone()].iter().copied().zip(matrix.data()[range].iter().copied())
}

/// Sorts `(index, value)` pairs and adds up those with one index.
pub fn sum_by_index(entries: &mut Vec<(u32, f64)>) {
    // Sort by value too, so that the order of the input cannot change how a sum is rounded.
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    entries.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 += next.1;
        }
        next.0 == kept.0
    });
}

/// Builds a CSR matrix, adding up repeated entries. Counting sort avoids the copy that a triplet matrix would need.
pub fn sum_entries(shape: (usize, usize), entries: impl Iterator<Item = Edge> + Clone) -> Matrix {
    let mut offsets = vec![0; shape.0 + 1];
    entries.clone().for_each(|(a, _, _)| offsets[a as usize + 1] += 1);
    (0..shape.0).for_each(|a| offsets[a + 1] += offsets[a]);
    let (mut columns, mut values) = (vec![0; offsets[shape.0]], vec![0.0; offsets[shape.0]]);
    let mut ends = offsets.clone();
    entries.for_each(|(a, b, value)| {
        let at = &mut ends[a as usize];
        (columns[*at], values[*at]) = (b, value);
        *at += 1;
    });
    let (mut start, mut written, mut buffer) = (0, 0, Vec::new());
    for (offset, end) in offsets[1..].iter_mut().zip(ends) {
        buffer.clear();
        buffer.extend((start..end).map(|at| (columns[at], values[at])));
        sum_by_index(&mut buffer);
        for &(column, value) in &buffer {
            (columns[written], values[written]) = (column, value);
            written += 1;
        }
        (start, *offset) = (end, written);
    }
    columns.truncate(written);
    values.truncate(written);
    Matrix::new(shape, offsets, columns, values)
}

pub fn inverse_permutation(order: &[u32]) -> Vec<u32> {
    let mut position = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&node, at)| position[node as usize] = at);
    position
}
