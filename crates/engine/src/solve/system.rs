//! The linear system behind a walk, laid out for the solvers.
//!
//! With `D` the out-weights and `y = D⁻¹ x`, the walk's equation is `(D − (1 − β) Wᵀ) y = β s`. In this form an
//! undirected graph gives a symmetric positive definite matrix, and an unweighted graph needs no weights at all.

use std::ops::Range;

use super::lanes::{GROUP, Iterate, Lanes, each, gather, masked_sum};
use super::{Restart, Solution};
use crate::graph::{Graph, components, inverse_permutation};
use crate::support::parallel;
use crate::support::simd::simd;

/// Rows per parallel task. Fixed, so that sums are rounded alike for any number of threads.
pub const BLOCK_ROWS: usize = 1 << 15;

/// A hub's terms are added in runs of this many. In a single sum of a million, rounding would exceed the tolerance.
pub const LONGEST_SUM: usize = 1 << 12;

pub struct System {
    pub beta: f64,
    pub symmetric: bool,
    /// Each node's row. Directed graphs are ordered by strong component, upstream first.
    pub row_of: Vec<u32>,
    /// The rows of each strong component; empty for symmetric systems.
    pub components: Vec<Range<usize>>,
    /// The out-weight of each row's node, or 1 for a dead end.
    pub degree: Vec<f64>,
    /// The matrix's diagonal: the degree less `1 − β` times the weight of the self-loop.
    pub diagonal: Vec<f64>,
    /// The out-weight that reaches later rows (symmetric) or the node's own component (directed), loops aside.
    pub coupling: Vec<f64>,
    /// Whether any mass is ever dropped.
    pub leaks: bool,
    offsets: Vec<usize>,
    /// Where each row's in-edges pass the diagonal (symmetric) or start to come from the row's own block of its
    /// component (directed).
    splits: Vec<usize>,
    sources: Vec<u32>,
    weights: Option<Vec<f64>>,
}

impl System {
    pub fn new(graph: &Graph, leaks: &[(u32, f64)], beta: f64) -> Self {
        let mut system = if graph.is_symmetric() { Self::undirected(graph, beta) } else { Self::directed(graph, beta) };
        for &(node, weight) in leaks {
            system.degree[system.row_of[node as usize] as usize] += weight;
        }
        system.leaks = !leaks.is_empty();
        for node in graph.nodes() {
            let row = system.row_of[node as usize] as usize;
            let own = graph.loop_weight(node);
            let degree = system.degree[row] + graph.out_weight(node);
            system.leaks |= degree == 0.0;
            system.degree[row] = if degree == 0.0 { 1.0 } else { degree };
            system.diagonal[row] = system.degree[row] - (1.0 - beta) * own;
        }
        system
    }

    fn blank(graph: &Graph, beta: f64, row_of: Vec<u32>) -> Self {
        let rows = graph.node_count();
        let unweighted = graph.is_unweighted();
        Self {
            beta,
            symmetric: graph.is_symmetric(),
            row_of,
            components: Vec::new(),
            degree: vec![0.0; rows],
            diagonal: vec![0.0; rows],
            coupling: vec![0.0; rows],
            leaks: false,
            offsets: vec![0; rows + 1],
            splits: vec![0; rows],
            sources: Vec::with_capacity(graph.edge_count() + GROUP),
            weights: (!unweighted).then(|| Vec::with_capacity(graph.edge_count())),
        }
    }

    fn undirected(graph: &Graph, beta: f64) -> Self {
        let mut system = Self::blank(graph, beta, graph.nodes().collect());
        for (row, node) in graph.nodes().enumerate() {
            let targets = graph.targets(node);
            let earlier = 0..targets.partition_point(|&target| target < node);
            let later = targets.partition_point(|&target| target <= node)..targets.len();
            system.splits[row] = system.sources.len() + earlier.len();
            system.coupling[row] = match system.weights {
                Some(_) => graph.weights(node)[later.clone()].iter().sum(),
                None => later.len() as f64,
            };
            for part in [earlier, later] {
                system.sources.extend_from_slice(&targets[part.clone()]);
                if let Some(weights) = &mut system.weights {
                    weights.extend_from_slice(&graph.weights(node)[part]);
                }
            }
            system.offsets[row + 1] = system.sources.len();
        }
        // Padding, because `masked_sum` reads past the last row.
        system.sources.extend([0; GROUP]);
        system
    }

    fn directed(graph: &Graph, beta: f64) -> Self {
        let in_degrees = || {
            let mut counts = vec![0u32; graph.node_count()];
            for node in graph.nodes() {
                graph.targets(node).iter().for_each(|&target| counts[target as usize] += u32::from(target != node));
            }
            counts
        };
        // On a small graph, waking a second thread costs more than it saves.
        let (strong, in_degrees) = match graph.node_count() > BLOCK_ROWS {
            true => rayon::join(|| components::strong(graph), in_degrees),
            false => (components::strong(graph), in_degrees()),
        };
        let (mut components, mut end) = (Vec::with_capacity(strong.count), 0);
        for size in strong.sizes() {
            components.push(end..end + size);
            end += size;
        }
        let mut unfilled = components.clone();
        let row_of =
            strong.of.iter().filter_map(|&component| unfilled[component as usize].next()).map(|row| row as u32);
        let mut system = Self::blank(graph, beta, row_of.collect());
        for (row, node) in inverse_permutation(&system.row_of).into_iter().enumerate() {
            system.offsets[row + 1] = system.offsets[row] + in_degrees[node as usize] as usize;
        }
        let edges = system.offsets[graph.node_count()];
        system.sources = vec![0; edges];
        system.weights = system.weights.map(|_| vec![0.0; edges]);

        // A target's row and free range are stored together, so an edge costs one random read. Edges from other blocks
        // fill a row from the front, and edges from its own block fill it from the back.
        let slot = |&row: &u32| (row as usize, system.edges(row as usize));
        let mut slots: Vec<(usize, Range<usize>)> = system.row_of.iter().map(slot).collect();
        for node in graph.nodes() {
            let (row, component) =
                (system.row_of[node as usize] as usize, &components[strong.of[node as usize] as usize]);
            let start = row - (row - component.start) % BLOCK_ROWS;
            let (block, mut coupling) = (start..component.end.min(start + BLOCK_ROWS), 0.0);
            for (target, weight) in graph.out_edges(node).filter(|edge| edge.0 != node) {
                let (target_row, free) = &mut slots[target as usize];
                let is_own = usize::from(block.contains(target_row));
                let at = if is_own == 1 { free.end - 1 } else { free.start };
                *free = free.start + 1 - is_own..free.end - is_own;
                system.sources[at] = row as u32;
                system.weights.iter_mut().for_each(|weights| weights[at] = weight);
                coupling += if component.contains(target_row) { weight } else { 0.0 };
            }
            system.coupling[row] = coupling;
        }
        slots.into_iter().for_each(|(row, free)| system.splits[row] = free.start);
        Self { components, ..system }
    }

    pub fn len(&self) -> usize {
        self.degree.len()
    }

    pub fn follow(&self) -> f64 {
        1.0 - self.beta
    }

    /// A limit well above the steps that plain power iteration would need; both iterative solvers need fewer.
    pub fn iteration_limit(&self, target: f64) -> usize {
        (100.0 + 4.0 * (target * self.beta).ln() / self.follow().ln()).min(1e6) as usize
    }

    #[inline(always)]
    pub fn edges(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.offsets[row + 1]
    }

    #[inline(always)]
    pub fn edges_before_split(&self, row: usize) -> Range<usize> {
        self.offsets[row]..self.splits[row]
    }

    #[inline(always)]
    pub fn edges_after_split(&self, row: usize) -> Range<usize> {
        self.splits[row]..self.offsets[row + 1]
    }

    /// The in-edges of `row` whose source row is `first` or later. Only symmetric systems keep them sorted.
    pub fn edges_from(&self, row: usize, first: usize) -> Range<usize> {
        let edges = self.edges(row);
        edges.start + self.sources[edges.clone()].partition_point(|&source| (source as usize) < first)..edges.end
    }

    /// The source row and weight of each of these in-edges.
    #[inline(always)]
    pub fn entries(&self, edges: Range<usize>) -> impl Iterator<Item = (usize, f64)> {
        let weights = self.weights.as_ref().map(|weights| &weights[edges.clone()]);
        let sources = self.sources[edges].iter().enumerate();
        sources.map(move |(at, &source)| (source as usize, weights.map_or(1.0, |weights| weights[at])))
    }

    /// `(1 − β) Σ weight · values[source]` over these in-edges.
    #[inline(always)]
    pub fn inflow<const L: usize>(&self, edges: Range<usize>, values: &[Lanes<L>]) -> Lanes<L> {
        if L == 1 && self.symmetric && self.weights.is_none() && edges.len() <= LONGEST_SUM {
            return [self.follow() * masked_sum(&self.sources[edges.start..], edges.len(), values); L];
        }
        self.inflow_from(0, edges, values)
    }

    /// Like [`System::inflow`], where `values` starts at row `first`.
    #[inline(always)]
    pub fn inflow_from<const L: usize>(&self, first: usize, edges: Range<usize>, values: &[Lanes<L>]) -> Lanes<L> {
        let sum = if edges.len() <= LONGEST_SUM {
            self.sum(first, edges, values)
        } else {
            self.sum_in_runs(first, edges, values)
        };
        each(|l| self.follow() * sum[l])
    }

    #[inline(always)]
    fn sum<const L: usize>(&self, first: usize, edges: Range<usize>, values: &[Lanes<L>]) -> Lanes<L> {
        let weights = self.weights.as_ref().map(|weights| &weights[edges.clone()]);
        gather(&self.sources[edges], weights, first as u32, values)
    }

    #[inline(always)]
    fn sum_in_runs<const L: usize>(&self, first: usize, edges: Range<usize>, values: &[Lanes<L>]) -> Lanes<L> {
        let mut total = [0.0; L];
        for start in edges.clone().step_by(LONGEST_SUM) {
            let run = self.sum(first, start..edges.end.min(start + LONGEST_SUM), values);
            total = each(|l| total[l] + run[l]);
        }
        total
    }

    /// `β s`, one restart vector per lane. Spare lanes stay zero.
    pub fn right_side<const L: usize>(&self, restarts: &[Restart]) -> Vec<Lanes<L>> {
        let mut right = vec![[0.0; L]; self.len()];
        for (lane, restart) in restarts.iter().enumerate() {
            let mut add = |node: usize, weight: f64| right[self.row_of[node] as usize][lane] += self.beta * weight;
            match *restart {
                Restart::Node(node) => add(node as usize, 1.0),
                Restart::Weighted(seeds) => seeds.iter().for_each(|&(node, weight)| add(node as usize, weight)),
                Restart::Dense(weights) => weights.iter().enumerate().for_each(|(node, &weight)| add(node, weight)),
                Restart::Uniform => (0..self.len()).for_each(|node| add(node, 1.0 / self.len() as f64)),
            }
        }
        right
    }

    /// Takes one power step from `guess`. The step's L1 length is the residual, which bounds the error. The step also
    /// gives nodes with the same in-edges the very same score, which keeps ties intact. Rows marked in `has_inflow`
    /// already hold their inflow from `guess` in `right`.
    pub fn verify<const L: usize>(
        &self,
        mut right: Vec<Lanes<L>>,
        Iterate { values: guess, iterations }: &Iterate<L>,
        has_inflow: Option<&[bool]>,
        used: usize,
        kept: usize,
    ) -> Vec<Solution> {
        let sums: Vec<(Lanes<L>, Lanes<L>)> =
            parallel::map(right.chunks_mut(BLOCK_ROWS).enumerate(), |(task, scores)| {
                simd(
                    #[inline(always)]
                    || {
                        let (mut residual, mut mass) = ([0.0; L], [0.0; L]);
                        for (score, row) in scores.iter_mut().zip(task * BLOCK_ROWS..) {
                            let is_gathered = has_inflow.is_some_and(|marks| marks[row]);
                            let inflow = if is_gathered { [0.0; L] } else { self.inflow(self.edges(row), guess) };
                            let old = guess[row];
                            let (degree, own) = (self.degree[row], self.degree[row] - self.diagonal[row]);
                            let new: Lanes<L> = each(|l| score[l] + inflow[l] + own * old[l]);
                            residual = each(|l| residual[l] + (new[l] - degree * old[l]).abs());
                            *score = each(|l| if new[l] > 0.0 { new[l] } else { 0.0 });
                            mass = each(|l| mass[l] + score[l]);
                        }
                        (residual, mass)
                    },
                )
            });
        let mut solutions: Vec<Solution> = (0..used)
            .map(|lane| Solution {
                scores: vec![0.0; kept],
                mass: sums.iter().map(|sum| sum.1[lane]).sum(),
                error_bound: sums.iter().map(|sum| sum.0[lane]).sum::<f64>() * self.follow() / self.beta,
                iterations: iterations[lane],
            })
            .collect();
        // Copy in short runs, so that the panel's rows stay in cache while each lane is extracted.
        for (rows, start) in self.row_of[..kept].chunks(128).zip((0..).step_by(128)) {
            for (lane, solution) in solutions.iter_mut().enumerate() {
                solution.scores[start..]
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(score, &row)| *score = right[row as usize][lane]);
            }
        }
        solutions
    }
}
