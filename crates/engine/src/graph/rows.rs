//! A graph's out-edges as compressed sparse rows (CSR) with ascending targets, built from an edge list.

use std::ops::Range;

use super::{Edges, sum_by_index};
use crate::support::parallel;

/// Each [`Band`] scans the whole edge list, so more bands than this gain little.
const MOST_BANDS: usize = 4;
/// With fewer edges than this, waking another thread costs more than it saves.
const FEWEST_SHARED_EDGES: usize = 1 << 17;

#[derive(Debug)]
pub struct Rows {
    pub offsets: Vec<usize>,
    pub targets: Vec<u32>,
    /// If `unweighted`, this holds only enough ones for the longest row, which saves two thirds of the memory.
    weights: Vec<f64>,
    pub unweighted: bool,
}

impl Rows {
    pub fn new(offsets: Vec<usize>, targets: Vec<u32>, weights: Option<Vec<f64>>) -> Self {
        let weights = weights.filter(|weights| weights.iter().any(|&weight| weight != 1.0));
        let longest = || offsets.windows(2).map(|row| row[1] - row[0]).max().unwrap_or(0);
        Self {
            unweighted: weights.is_none(),
            weights: weights.unwrap_or_else(|| vec![1.0; longest()]),
            offsets,
            targets,
        }
    }

    /// Repeats add their weights, and weight 0 is no edge. With `mirrored`, every edge but a loop also runs backwards.
    pub fn from_edges(nodes: usize, edges: &Edges, mirrored: bool) -> Self {
        let mut offsets = vec![0; nodes + 1];
        for_each_entry(edges, mirrored, |source, _, _| offsets[source as usize + 1] += 1);
        (0..nodes).for_each(|node| offsets[node + 1] += offsets[node]);
        let mut targets = vec![0; offsets[nodes]];
        let mut weights = edges.weights.as_ref().map(|_| vec![0.0; offsets[nodes]]);
        let bands = Band::split(&offsets, &mut targets, weights.as_deref_mut());
        let has_repeats = parallel::map(bands, |band| band.fill(edges, mirrored)).contains(&true);
        match has_repeats {
            true => merge_repeats(offsets, targets, weights),
            false => Self::new(offsets, targets, weights),
        }
    }

    #[inline(always)]
    pub fn range(&self, node: u32) -> Range<usize> {
        self.offsets[node as usize]..self.offsets[node as usize + 1]
    }

    #[inline(always)]
    pub fn weights(&self, node: u32) -> &[f64] {
        let range = self.range(node);
        if self.unweighted { &self.weights[..range.len()] } else { &self.weights[range] }
    }

    pub fn all_weights(&self) -> Option<&[f64]> {
        (!self.unweighted).then_some(&self.weights)
    }

    /// Rows are sorted, so in a symmetric matrix each entry's mirror is the next unread entry of its row.
    pub fn is_symmetric(&self) -> bool {
        let mut read = vec![0u32; self.offsets.len() - 1];
        (0..read.len() as u32).all(|source| {
            self.range(source).all(|edge| {
                let target = self.targets[edge];
                let mirror = self.range(target).nth(read[target as usize] as usize);
                read[target as usize] += 1;
                mirror.is_some_and(|at| {
                    self.targets[at] == source && (self.unweighted || self.weights[at] == self.weights[edge])
                })
            })
        })
    }
}

#[inline(always)]
fn for_each_entry(edges: &Edges, mirrored: bool, mut visit: impl FnMut(u32, u32, f64)) {
    for (source, target, weight) in edges.iter().filter(|&(_, _, weight)| weight > 0.0) {
        visit(source, target, weight);
        if mirrored && source != target {
            visit(target, source, weight);
        }
    }
}

/// Neighbouring rows that one thread fills. Each row ends up sorted, so the number of bands changes nothing.
struct Band<'a> {
    first_row: usize,
    /// Where each row starts, and where the last one ends.
    offsets: &'a [usize],
    targets: &'a mut [u32],
    weights: Option<&'a mut [f64]>,
}

impl<'a> Band<'a> {
    fn split(offsets: &'a [usize], mut targets: &'a mut [u32], mut weights: Option<&'a mut [f64]>) -> Vec<Self> {
        let (nodes, entries) = (offsets.len() - 1, targets.len());
        let count = if entries < FEWEST_SHARED_EDGES { 1 } else { rayon::current_num_threads().min(MOST_BANDS) };
        let mut first_row = 0;
        let band = |number: usize| {
            let end_row = if number == count {
                nodes
            } else {
                offsets.partition_point(|&offset| offset < entries / count * number)
            };
            let length = offsets[end_row] - offsets[first_row];
            let band = Self {
                first_row,
                offsets: &offsets[first_row..=end_row],
                targets: targets.split_off_mut(..length).unwrap_or_default(),
                weights: weights.as_mut().and_then(|weights| weights.split_off_mut(..length)),
            };
            first_row = end_row;
            band
        };
        (1..=count).map(band).collect()
    }

    /// Returns whether any row has a target twice.
    fn fill(mut self, edges: &Edges, mirrored: bool) -> bool {
        let base = self.offsets[0];
        let mut next_free: Vec<usize> =
            self.offsets[..self.offsets.len() - 1].iter().map(|offset| offset - base).collect();
        for_each_entry(edges, mirrored, |source, target, weight| {
            if let Some(free) = next_free.get_mut((source as usize).wrapping_sub(self.first_row)) {
                self.targets[*free] = target;
                self.weights.iter_mut().for_each(|weights| weights[*free] = weight);
                *free += 1;
            }
        });
        let mut has_repeats = false;
        let mut pairs = Vec::new();
        for row in self.offsets.windows(2).map(|row| row[0] - base..row[1] - base) {
            let targets = &mut self.targets[row.clone()];
            if targets.is_sorted_by(|a, b| a < b) {
                continue;
            }
            match &mut self.weights {
                None => targets.sort_unstable(),
                Some(weights) => {
                    pairs.clear();
                    pairs.extend(targets.iter().copied().zip(weights[row.clone()].iter().copied()));
                    pairs.sort_unstable_by_key(|&(target, _)| target);
                    for (at, &(target, weight)) in pairs.iter().enumerate() {
                        targets[at] = target;
                        weights[row.start + at] = weight;
                    }
                }
            }
            has_repeats |= !targets.is_sorted_by(|a, b| a < b);
        }
        has_repeats
    }
}

fn merge_repeats(mut offsets: Vec<usize>, mut targets: Vec<u32>, weights: Option<Vec<f64>>) -> Rows {
    let mut weights = weights.unwrap_or_else(|| vec![1.0; targets.len()]);
    let (mut start, mut written) = (0, 0);
    let mut row = Vec::new();
    for end in &mut offsets[1..] {
        row.clear();
        row.extend((start..*end).map(|at| (targets[at], weights[at])));
        sum_by_index(&mut row);
        for &(target, weight) in &row {
            targets[written] = target;
            weights[written] = weight;
            written += 1;
        }
        start = std::mem::replace(end, written);
    }
    targets.truncate(written);
    weights.truncate(written);
    Rows::new(offsets, targets, Some(weights))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::graph::sum_entries;
    use crate::testing::{on_threads, rng};

    #[test]
    fn rows_are_those_of_a_plain_counting_sort_on_any_threads() {
        for (case, nodes) in [(0, 50), (1, 50), (2, 400_000), (3, 400_000)] {
            let mut rng = rng(case);
            let mut edge = |_| {
                let weight = if case % 2 == 0 { 1.0 } else { f64::from(rng.random_range(0..4)) / 10.0 };
                (rng.random_range(0..nodes), rng.random_range(0..nodes), weight)
            };
            let edges: Edges = (0..200_000).map(&mut edge).collect();
            let present = edges.iter().filter(|edge| edge.2 > 0.0);
            let mirrors = present.clone().filter(|edge| edge.0 != edge.1).map(|(a, b, weight)| (b, a, weight));
            let matrix = sum_entries((nodes as usize, nodes as usize), present.chain(mirrors));
            let (offsets, targets, weights) = matrix.into_raw_storage();
            let expected = Rows::new(offsets, targets, Some(weights));
            for threads in [1, 3] {
                let found = on_threads(threads, || Rows::from_edges(nodes as usize, &edges, true));
                assert!(
                    found.offsets == expected.offsets
                        && found.targets == expected.targets
                        && found.weights == expected.weights
                );
                assert!(found.is_symmetric() && found.transposed().targets == found.targets);
            }
        }
    }
}
