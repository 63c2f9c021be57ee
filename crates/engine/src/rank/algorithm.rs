//! A ranker with its parameters set, which checks the seeds that go in and the scores that come out.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::{Context, Family, Params, Ranker, Scorer, Scores, Seeds};
use crate::error::{Error, Result, bad_input};
use crate::support::cancel;

type FitClosure = dyn for<'a> Fn(&'a Context, &Params) -> Result<Scorer<'a>> + Send + Sync;

/// A fit function made at run time, which replaces the ranker's own.
pub struct Closure(pub AssertUnwindSafe<Box<FitClosure>>);

impl std::fmt::Debug for Closure {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("Closure")
    }
}

#[derive(Clone, Debug)]
pub struct Algorithm {
    /// The name shown in tables.
    pub label: String,
    pub ranker: Ranker,
    pub params: Params,
    pub closure: Option<Arc<Closure>>,
}

impl Algorithm {
    pub fn new(ranker: Ranker) -> Self {
        Self { label: ranker.name.into(), ranker, params: Params::defaults(ranker.params), closure: None }
    }

    /// Like [`Algorithm::fit_compact`], but the scorer returns a dense score for every candidate.
    pub fn fit<'a>(&self, context: &'a Context) -> Result<Scorer<'a>> {
        Ok(self.fit_compact(context)?.between(|_| Ok(()), |_, scores| Ok(scores.dense(context.candidates()))))
    }

    /// Fits the ranker, which may be a user's, and validates each query and answer. Sparse scores stay sparse.
    pub fn fit_compact<'a>(&self, context: &'a Context) -> Result<Scorer<'a>> {
        context.settings().validate()?;
        let scorer = match self.closure.as_deref() {
            Some(Closure(AssertUnwindSafe(fit))) => fit(context, &self.params)?,
            None => (self.ranker.fit)(context, &self.params)?,
        };
        let contract = Contract { ranker: self.ranker, context };
        Ok(scorer
            .between(move |seeds| contract.check_query(seeds), move |seeds, scores| contract.checked(seeds, scores)))
    }
}

#[derive(Clone, Copy)]
struct Contract<'a> {
    ranker: Ranker,
    context: &'a Context,
}

impl Contract<'_> {
    fn check_query(&self, seeds: &Seeds) -> Result<()> {
        cancel::check()?;
        if self.ranker.needs_seeds() && seeds.weights().is_empty() {
            return Err(bad_input!("{} needs seeds; `pagerank` ranks without them", self.ranker.name));
        }
        self.context.check_seeds(seeds)
    }

    fn checked(&self, seeds: &Seeds, mut scores: Scores) -> Result<Scores> {
        let name = self.ranker.name;
        let given = scores.values.len();
        let wanted = scores.nodes.as_ref().map_or(self.context.candidates(), Vec::len);
        if given != wanted && given != self.context.graph().node_count() {
            return Err(Error::Run(format!("{name} returned {given} scores for {wanted} nodes")));
        }
        scores.values.truncate(wanted);
        // `x − x` is 0 only for a finite `x`. This test has no branch, so it vectorises.
        #[expect(clippy::eq_op)]
        let are_finite = || scores.values.iter().fold(0, |bits, score| bits | (score - score).to_bits()) == 0;
        if !crate::support::simd::simd(are_finite) {
            return Err(Error::Run(format!("{name} returned a score that is not a finite number")));
        }
        scores.warning = scores.warning.take().or_else(|| self.warning_of_dead_ends(seeds, &scores));
        Ok(scores)
    }

    fn warning_of_dead_ends(&self, seeds: &Seeds, scores: &Scores) -> Option<String> {
        let (graph, count) = (self.context.graph(), seeds.weights().len());
        let cannot_leave = count > 0 && graph.edge_count() > 0 && seeds.nodes().all(|node| graph.is_dead_end(node));
        let has_not_left = || scores.values.iter().filter(|&&score| score > 0.0).count() <= count;
        (self.ranker.family == Family::Walk && cannot_leave && has_not_left()).then(|| {
            "the seeds are dead ends: no edge leaves them, so the walk reaches no other node; the direction `backward` or \
             `both` follows the edges that lead to them"
                .into()
        })
    }
}
