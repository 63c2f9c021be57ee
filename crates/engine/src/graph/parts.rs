//! A graph as plain arrays, for storing it. Arrays from outside are checked before they become a graph.

use std::sync::Arc;

use rayon::prelude::*;

use super::rows::Rows;
use super::{Graph, Labels};

/// The out-edges, row by row.
pub struct CsrArrays {
    pub degrees: Vec<u32>,
    pub targets: Vec<u32>,
    pub weights: Option<Vec<f64>>,
    pub is_symmetric: bool,
}

/// The result of validating some rows.
#[derive(Clone, Copy, Default)]
struct RowChecks {
    has_bad_targets: bool,
    has_bad_weights: bool,
    has_loops: bool,
    /// The sum of the edges' hashes, negated where source < target. It is 0 if every edge has its reverse.
    imbalance: u64,
}

impl RowChecks {
    fn of_row(rows: &Rows, node: u32, is_symmetric: bool) -> Self {
        let (targets, weights) = (&rows.targets[rows.range(node)], rows.weights(node));
        let nodes = rows.offsets.len() - 1;
        let are_positive = || weights.iter().all(|&weight| weight > 0.0) && weights.iter().sum::<f64>().is_finite();
        let mirrored = if is_symmetric { targets } else { &[] };
        let signed_hashes = mirrored.iter().zip(weights).map(|(&target, &weight)| signed_hash(node, target, weight));
        Self {
            has_bad_targets: !targets.is_sorted_by(|a, b| a < b)
                || targets.last().is_some_and(|&last| last as usize >= nodes),
            has_bad_weights: !rows.unweighted && !are_positive(),
            has_loops: targets.contains(&node),
            imbalance: signed_hashes.fold(0, u64::wrapping_add),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            has_bad_targets: self.has_bad_targets | other.has_bad_targets,
            has_bad_weights: self.has_bad_weights | other.has_bad_weights,
            has_loops: self.has_loops | other.has_loops,
            imbalance: self.imbalance.wrapping_add(other.imbalance),
        }
    }
}

fn signed_hash(source: u32, target: u32, weight: f64) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |value: u64| (value ^ (value >> 32)).wrapping_mul(ODD);
    let pair = u64::from(source.min(target)) << 32 | u64::from(source.max(target));
    let hash = mix(mix(mix(pair)) ^ weight.to_bits());
    hash.wrapping_mul(source.cmp(&target) as i64 as u64)
}

impl Graph {
    /// Validates the arrays and builds a graph from them. The error says what is wrong with the arrays.
    pub(crate) fn from_parts(labels: Labels, parts: CsrArrays) -> Result<Self, &'static str> {
        let CsrArrays { degrees, targets, weights, is_symmetric } = parts;
        let mut offsets = Vec::with_capacity(degrees.len() + 1);
        offsets.push(0);
        offsets.extend(degrees.iter().scan(0, |end, &degree| {
            *end += degree as usize;
            Some(*end)
        }));
        let have_one_length =
            offsets[degrees.len()] == targets.len() && weights.as_ref().is_none_or(|all| all.len() == targets.len());
        if degrees.is_empty() || degrees.len() != labels.len() || degrees.len() >= u32::MAX as usize || !have_one_length
        {
            return Err("its counts of nodes and edges disagree");
        }
        let rows = Rows::new(offsets, targets, weights);
        let surveys =
            (0..degrees.len() as u32).into_par_iter().map(|node| RowChecks::of_row(&rows, node, is_symmetric));
        match surveys.reduce(RowChecks::default, RowChecks::plus) {
            RowChecks { has_bad_targets: true, .. } => Err("an edge is out of order, or leads to no node"),
            RowChecks { has_bad_weights: true, .. } => Err("a weight is not positive and finite"),
            RowChecks { imbalance: 1.., .. } => Err("it is marked undirected, but an edge has no reverse"),
            RowChecks { has_loops, .. } => Ok(Self {
                labels: Arc::new(labels),
                symmetric: is_symmetric || rows.is_symmetric(),
                rows: Arc::new(rows),
                has_loops,
                reading: Default::default(),
            }),
        }
    }

    /// The weight of each edge, row by row, or `None` if all are 1.
    pub(crate) fn all_weights(&self) -> Option<&[f64]> {
        self.rows.all_weights()
    }
}
