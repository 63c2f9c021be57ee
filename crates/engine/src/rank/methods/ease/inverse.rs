//! `Q = (XᵀX + λI)⁻¹`, from an inverse over the items or over the users.
//!
//! By Woodbury's identity `Q = (I − Xᵀ K X) / λ` with `K = (XXᵀ + λI)⁻¹`, so the smaller side is enough.

use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};

use crate::error::Result;
use crate::rank::items::Interactions;
use crate::solve::Settings;
use crate::solve::matrix::invert;
use crate::support::parallel;
use crate::support::simd::add_scaled;

/// Up to this many items, invert over the items: it takes a fraction of a second, and answers queries faster.
const FEW_ITEMS: usize = 2500;
/// Peak memory per entry of the inverse, scratch space included.
const BYTES_WHILE_INVERTING: f64 = 11.0;
const ITEMS_IN_A_JOB: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Items,
    Users,
}

impl Side {
    /// The side over which to invert. It is an error if its inverse does not fit in memory.
    pub fn cheaper(interactions: &Interactions, settings: &Settings) -> Result<Self> {
        let (items, users) = (interactions.items().len(), interactions.users().len());
        let fits = |size: usize| settings.check_memory("ease", BYTES_WHILE_INVERTING * (size as f64).powi(2));
        match items <= users || (items <= FEW_ITEMS && fits(items).is_ok()) {
            true => fits(items).map(|()| Self::Items),
            false => fits(users).map(|()| Self::Users),
        }
    }

    fn nodes(self, interactions: &Interactions) -> Range<u32> {
        match self {
            Self::Items => interactions.items(),
            Self::Users => interactions.users(),
        }
    }

    pub fn inverse_bytes(self, interactions: &Interactions) -> usize {
        size_of::<f64>() * self.nodes(interactions).len().pow(2)
    }
}

pub struct Inverse {
    pub interactions: Arc<Interactions>,
    pub ridge: f64,
    /// The diagonal of `Q`.
    pub diagonal: Vec<f64>,
    side: Side,
    /// `Q` or `K`.
    matrix: Mat<f64>,
}

impl Inverse {
    pub fn new(interactions: Arc<Interactions>, side: Side, ridge: f64) -> Result<Self> {
        let mut matrix = interactions.gram(side.nodes(&interactions))?;
        (0..matrix.nrows()).for_each(|at| matrix[(at, at)] += ridge);
        invert(matrix.as_mut(), true)?;
        let first_user = interactions.users().start;
        let entry = |item: u32| match side {
            Side::Items => matrix[(item as usize, item as usize)],
            Side::Users => {
                let users =
                    interactions.graph.out_edges(item).map(|(user, weight)| ((user - first_user) as usize, weight));
                let with_others = |(user, weight): (usize, f64)| {
                    weight * users.clone().map(|(other, weight)| weight * matrix[(other, user)]).sum::<f64>()
                };
                (1.0 - users.clone().map(with_others).sum::<f64>()) / ridge
            }
        };
        let of_job = |first: u32| (first..interactions.items().end).take(ITEMS_IN_A_JOB).map(entry).collect::<Vec<_>>();
        let diagonal = parallel::map(interactions.items().step_by(ITEMS_IN_A_JOB), of_job).concat();
        Ok(Self { interactions, ridge, diagonal, side, matrix })
    }

    /// `Q` times each of these sparse vectors.
    pub fn times(&self, vectors: &[Vec<(u32, f64)>]) -> Vec<Vec<f64>> {
        match self.side {
            Side::Items => vectors.iter().map(|vector| self.sum_of_columns(vector)).collect(),
            Side::Users => self.through_users(vectors),
        }
    }

    fn sum_of_columns(&self, weights: &[(u32, f64)]) -> Vec<f64> {
        let terms: Vec<_> =
            weights.iter().map(|&(at, weight)| (weight, self.matrix.col_as_slice(at as usize))).collect();
        let mut sum = vec![0.0; self.matrix.nrows()];
        add_scaled(&mut sum, &terms);
        sum
    }

    fn through_users(&self, vectors: &[Vec<(u32, f64)>]) -> Vec<Vec<f64>> {
        let (graph, users) = (&self.interactions.graph, self.interactions.users());
        let mut overlaps = Mat::<f64>::zeros(users.len(), vectors.len());
        for (at, vector) in vectors.iter().enumerate() {
            for &(item, share) in vector {
                graph
                    .out_edges(item)
                    .for_each(|(user, weight)| overlaps[((user - users.start) as usize, at)] += share * weight);
            }
        }
        let mut solved = Mat::zeros(users.len(), vectors.len());
        matmul(solved.as_mut(), Accum::Replace, &self.matrix, &overlaps, 1.0, Par::Seq);
        let product = |(at, vector): (usize, &Vec<(u32, f64)>)| {
            let mut product = vec![0.0; self.diagonal.len()];
            for (user, value) in users.clone().zip(solved.col_as_slice(at)) {
                self.interactions.spread(user, -value / self.ridge, &mut product);
            }
            vector.iter().for_each(|&(item, share)| product[item as usize] += share / self.ridge);
            product
        };
        vectors.iter().enumerate().map(product).collect()
    }
}
