//! The [`Scorer`] that fitting a ranker returns, and the [`Scores`] that it gives for a seed set.

use std::sync::Arc;

use super::{Seeds, TypeMap};
use crate::error::Result;
use crate::solve::{Walk, Walked};
use crate::support::{cancel, parallel};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    /// The tolerance that a solver was given. Scores closer than this may be in the wrong order.
    Tolerance(f64),
    /// The mass that an approximation has left out. No score is too high.
    Shortfall(f64),
}

impl Bound {
    pub fn size(self) -> f64 {
        let (Self::Tolerance(size) | Self::Shortfall(size)) = self;
        size
    }
}

#[derive(Clone, Default)]
pub struct Scores {
    pub values: Vec<f64>,
    /// For sparse scores, the node of each value. A local ranker gives them in any order, and all other nodes score 0.
    /// A [restricted](super::Context::restricted) context gives them ascending, and the other scores are unknown.
    pub nodes: Option<Vec<u32>>,
    pub standard_errors: Option<Vec<f64>>,
    /// Each seed's support, in seed order, from a ranker that judges its seeds; higher is more trusted.
    pub support: Option<Vec<f64>>,
    /// Computes which seeds are strays. It is a function so that experiments, which never ask, skip the work.
    pub flags: Option<fn(&Self) -> Vec<bool>>,
    /// Whatever else the ranker found, in types of its own.
    pub details: TypeMap,
    /// A proven bound on the L1 error, if there is one.
    pub error_bound: Option<Bound>,
    /// The largest number of iterations that any walk needed.
    pub iterations: Option<usize>,
    /// A note on these scores, to show to the user.
    pub remark: Option<String>,
    /// Why these scores should not be trusted.
    pub warning: Option<String>,
}

impl Scores {
    pub fn plain(values: Vec<f64>) -> Self {
        Self { values, ..Self::default() }
    }

    /// Expands sparse scores to one value for each of the first `count` nodes.
    pub fn dense(self, count: usize) -> Self {
        match &self.nodes {
            Some(nodes) => Self { values: spread_out(nodes, &self.values, count), nodes: None, ..self },
            None => self,
        }
    }

    pub fn of_walk(Walked { scores, iterations }: Walked, walk: &Walk) -> Self {
        Self {
            error_bound: Some(Bound::Tolerance(walk.tolerance())),
            iterations: Some(iterations),
            ..Self::plain(scores)
        }
    }
}

pub fn spread_out(nodes: &[u32], values: &[f64], count: usize) -> Vec<f64> {
    let mut all = vec![0.0; count];
    nodes.iter().zip(values).for_each(|(&node, &value)| all[node as usize] = value);
    all
}

type One<'a> = dyn Fn(&Seeds) -> Result<Scores> + Send + Sync + 'a;
type Many<'a> = dyn Fn(&[Seeds]) -> Result<Vec<Scores>> + Send + Sync + 'a;

/// A fitted ranker.
pub struct Scorer<'a> {
    one: Box<One<'a>>,
    many: Option<Box<Many<'a>>>,
    batch: usize,
}

impl<'a> Scorer<'a> {
    /// `score` must give each of [`Context::candidates`](super::Context::candidates) a finite number; higher is better.
    pub fn new(score: impl Fn(&Seeds) -> Result<Vec<f64>> + Send + Sync + 'a) -> Self {
        Self::detailed(move |seeds| score(seeds).map(Scores::plain))
    }

    pub(crate) fn detailed(score: impl Fn(&Seeds) -> Result<Scores> + Send + Sync + 'a) -> Self {
        Self { one: Box::new(score), many: None, batch: 1 }
    }

    /// Adds a function that answers many seed sets faster than one by one. `batch` seed sets get the full speed-up.
    pub(crate) fn with_batches(
        self,
        batch: usize,
        many: impl Fn(&[Seeds]) -> Result<Vec<Scores>> + Send + Sync + 'a,
    ) -> Self {
        Self { many: Some(Box::new(many)), batch, ..self }
    }

    /// A scorer from a function that answers up to `batch` seed sets at once. Batches run in parallel.
    pub(crate) fn of_batches(
        batch: usize,
        answer: impl Fn(&[Seeds]) -> Result<Vec<Scores>> + Send + Sync + 'a,
    ) -> Self {
        let for_one = Arc::new(answer);
        let for_many = for_one.clone();
        let many = move |queries: &[Seeds]| {
            if (1..=batch).contains(&queries.len()) {
                return for_many(queries);
            }
            let answers =
                parallel::try_map(queries.chunks(batch), |queries| cancel::check().and_then(|()| for_many(queries)))?;
            Ok(answers.into_iter().flatten().collect())
        };
        Self::detailed(move |seeds| Ok(for_one(std::slice::from_ref(seeds))?.swap_remove(0))).with_batches(batch, many)
    }

    #[doc(hidden)]
    pub fn batch(&self) -> usize {
        self.batch
    }

    /// Runs `before` on each query, and `after` on each answer.
    pub(crate) fn between(
        self,
        before: impl Fn(&Seeds) -> Result<()> + Copy + Send + Sync + 'a,
        after: impl Fn(&Seeds, Scores) -> Result<Scores> + Copy + Send + Sync + 'a,
    ) -> Self {
        let batch = self.batch;
        let for_one = Arc::new(self);
        let for_many = for_one.clone();
        let one = move |seeds: &Seeds| {
            before(seeds)?;
            after(seeds, for_one.score(seeds)?)
        };
        let many = move |queries: &[Seeds]| {
            queries.iter().try_for_each(before)?;
            queries.iter().zip(for_many.score_each(queries)?).map(|(seeds, scores)| after(seeds, scores)).collect()
        };
        Self::detailed(one).with_batches(batch, many)
    }

    #[doc(hidden)]
    pub fn score(&self, seeds: &Seeds) -> Result<Scores> {
        (self.one)(seeds)
    }

    /// Scores each query. If the ranker `needs_seeds`, a query without any gets empty sparse scores, so all nodes tie.
    #[doc(hidden)]
    pub fn score_or_tie(&self, queries: &[Seeds], needs_seeds: bool) -> Result<Vec<Scores>> {
        let is_blind = |seeds: &Seeds| needs_seeds && seeds.weights().is_empty();
        let asked: Vec<Seeds> = queries.iter().filter(|seeds| !is_blind(seeds)).cloned().collect();
        let mut answers = self.score_each(&asked)?.into_iter();
        let all_tied = || Scores { nodes: Some(Vec::new()), ..Scores::default() };
        let answer = |seeds: &Seeds| if is_blind(seeds) { None } else { answers.next() };
        Ok(queries.iter().map(answer).map(|scores| scores.unwrap_or_else(all_tied)).collect())
    }

    pub(crate) fn score_each(&self, queries: &[Seeds]) -> Result<Vec<Scores>> {
        match &self.many {
            Some(many) => many(queries),
            None if queries.len() == 1 => Ok(vec![self.score(&queries[0])?]),
            None => parallel::try_map(queries, |seeds| cancel::check().and_then(|()| self.score(seeds))),
        }
    }
}
