//! `r ≈ q + α Q⁻¹U (I − α V Q⁻¹U)⁻¹ V q`, with `q = β Q⁻¹ s` and `T_X ≈ U V`
//!
//! B_LIN (Tong, Faloutsos and Pan, "Fast random walk with restart and its applications"). `U` spans the leading
//! singular vectors of `T_X`, found exactly or by a randomised range finder with one power step. If `rank` reaches the
//! rank of `T_X`, the result is exact.

use faer::{ColRef, Mat};
use itertools::Itertools;
use rand_distr::{Distribution, StandardNormal};

use super::block_inverse::{MANY_SOLVES, Split};
use super::cut;
use super::transitions::{Transitions, linear_scorer};
use crate::error::Result;
use crate::graph::{Edge, partition};
use crate::rank::{Context, Param, Params, Scorer};
use crate::solve::eigen::{self, Operator, PanelRow};
use crate::solve::factors::{Lu, orthonormal_basis};
use crate::solve::matrix::product;
use crate::solve::{PANEL, Settings};
use crate::support::parallel;
use crate::support::rng::stream;
use crate::support::simd::{add_scaled, simd};

pub const RANK: Param = Param::whole("rank", 200, 0, 100_000);

/// Partitions `whole` and answers by B_LIN.
pub fn scorer<'a>(context: &Context, params: &Params, whole: &Transitions) -> Result<Scorer<'a>> {
    let parts = partition(&whole.graph, cut(context, params)?)?;
    let split = Split::new(whole, &parts, context.settings(), MANY_SOLVES)?;
    split_scorer(context, params, split, whole.dead_chances())
}

pub fn split_scorer<'a>(context: &Context, params: &Params, split: Split, dead: Vec<f64>) -> Result<Scorer<'a>> {
    let b_lin = BLin::new(split, params.count("rank")?, Factoring::Randomised, context.settings(), &|| {
        context.check_deadline()
    })?;
    linear_scorer(*context.settings(), dead, move |restart| b_lin.solve(restart))
}

/// How `U` is found.
#[derive(Clone, Copy)]
pub enum Factoring {
    /// A randomised SVD, in four passes over the edges. It suits a high rank, and experiments that compare times.
    Randomised,
    /// The exact leading singular vectors. That matters at a low rank, where the range finder misses much.
    Exact,
}

/// `T_X T_Xᵀ`, scaled so that no eigenvalue is above 1. Its eigenvectors are the left singular vectors of `T_X`.
struct Gram<'a> {
    edges: &'a [Edge],
    sources: usize,
    targets: usize,
    scale: f64,
}

impl<'a> Gram<'a> {
    /// No source's chances add up to more than 1, so the largest sum into a target bounds the eigenvalues.
    fn new(edges: &'a [Edge], sources: usize, targets: usize) -> Self {
        let mut inflows = vec![0.0; targets];
        edges.iter().for_each(|&(_, target, chance)| inflows[target as usize] += chance);
        Self { edges, sources, targets, scale: inflows.into_iter().fold(0.0, f64::max).recip() }
    }
}

impl Operator for Gram<'_> {
    fn size(&self) -> usize {
        self.targets
    }

    fn apply(&self, vectors: &[PanelRow], products: &mut [PanelRow], at_sources: &mut Vec<PanelRow>) {
        at_sources.clear();
        at_sources.resize(self.sources, PanelRow::default());
        products.fill(PanelRow::default());
        simd(
            #[inline(always)]
            || {
                for &(source, target, chance) in self.edges {
                    at_sources[source as usize].add(chance, &vectors[target as usize]);
                }
                for &(source, target, chance) in self.edges {
                    products[target as usize].add(self.scale * chance, &at_sources[source as usize]);
                }
            },
        );
    }
}

pub struct BLin {
    split: Split,
    /// The nodes that crossing edges leave; `V` is zero elsewhere.
    sources: Vec<u32>,
    v_transposed: Mat<f64>,
    /// The columns of `Q⁻¹U`.
    spread: Vec<Vec<f64>>,
    /// The LU factors of `I − α V Q⁻¹U`, or `None` at rank 0.
    core: Option<Lu>,
}

/// `result[to, :] += chance · dense[from, :]` for each edge.
fn carry(edges: impl Iterator<Item = Edge> + Clone + Sync, dense: &Mat<f64>, rows: usize) -> Mat<f64> {
    let mut result = Mat::zeros(rows, dense.ncols());
    parallel::for_each(result.col_iter_mut().enumerate(), |(at, mut column)| {
        let input = dense.col_as_slice(at);
        edges.clone().for_each(|(from, to, chance)| column[to as usize] += chance * input[from as usize]);
    });
    result
}

impl BLin {
    /// `check_time` is called between the long steps, and aborts the work by returning an error.
    pub fn new(
        split: Split,
        rank: usize,
        factoring: Factoring,
        settings: &Settings,
        check_time: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        let ends = |end: fn(&Edge) -> u32| split.crossing.iter().map(end).sorted_unstable().dedup().collect_vec();
        let (sources, targets) = (ends(|edge| edge.0), ends(|edge| edge.1));
        let rank = rank.min(sources.len()).min(targets.len());
        let rows = (split.nodes + 2 * sources.len() + targets.len()).max(sources.len() + 3 * targets.len());
        settings.check_memory("B_LIN", 8.0 * rank as f64 * rows as f64)?;
        if rank == 0 {
            return Ok(Self { split, sources, v_transposed: Mat::new(), spread: Vec::new(), core: None });
        }

        let index = |nodes: &[u32], node: u32| nodes.partition_point(|&other| other < node) as u32;
        let edges =
            split.crossing.iter().map(|&(a, b, chance)| (index(&sources, a), index(&targets, b), chance)).collect_vec();
        let backwards =
            |basis: &Mat<f64>| carry(edges.iter().map(|&(a, b, chance)| (b, a, chance)), basis, sources.len());
        let range_of = |probe: Mat<f64>| {
            check_time()?;
            let image = carry(edges.iter().copied(), &probe, targets.len());
            drop(probe);
            Result::<_>::Ok(orthonormal_basis(image))
        };
        let u = match factoring {
            Factoring::Randomised => {
                let mut rng = stream(settings.rng_seed, "b_lin", &[]);
                let first =
                    backwards(&range_of(Mat::from_fn(sources.len(), rank, |_, _| StandardNormal.sample(&mut rng)))?);
                range_of(first)?
            }
            Factoring::Exact => {
                settings.check_memory("B_LIN", eigen::bytes(targets.len(), rank))?;
                eigen::leading(&Gram::new(&edges, sources.len(), targets.len()), rank)?.vectors
            }
        };
        let rank = u.ncols();
        let v_transposed = backwards(&u);

        let mut spread = Vec::new();
        // One lane of each panel is left for the shift that `Split::solve` adds to vectors with negative entries.
        for columns in &(0..rank).chunks(PANEL - 1) {
            check_time()?;
            let scatter = |column: usize| {
                let mut vector = vec![0.0; split.nodes];
                targets.iter().zip(u.col_as_slice(column)).for_each(|(&node, &value)| vector[node as usize] = value);
                vector
            };
            spread.extend(split.solve(&columns.map(scatter).collect_vec())?);
        }
        drop(u);
        let at_sources = Mat::from_fn(sources.len(), rank, |row, column| spread[column][sources[row] as usize]);
        let core = Mat::<f64>::identity(rank, rank)
            - (1.0 - split.beta) * product(v_transposed.transpose(), at_sources.as_ref());
        Ok(Self { split, sources, v_transposed, spread, core: Some(Lu::new(core)) })
    }

    pub fn solve(&self, restart: Vec<f64>) -> Result<Vec<f64>> {
        let beta = self.split.beta;
        let mut scores = self.split.solve_one(restart.into_iter().map(|weight| beta * weight).collect())?;
        if let Some(core) = &self.core {
            let leaving = self.sources.iter().map(|&node| scores[node as usize]).collect_vec();
            let weights = core.solve(product(self.v_transposed.transpose(), ColRef::from_slice(&leaving).as_mat()));
            let terms = weights
                .col_as_slice(0)
                .iter()
                .zip(&self.spread)
                .map(|(weight, column)| ((1.0 - beta) * weight, &column[..]));
            add_scaled(&mut scores, &terms.collect_vec());
        }
        Ok(scores)
    }
}
