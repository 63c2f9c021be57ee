//! Fits rankers to training data and scores its users. `recommend` and `top-n` differ only in their [`Training`].

use std::sync::Arc;

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::rank::{Context, Input, Model, Ranker, Scores, Seeds};
use pprlab_engine::support::parallel;
use pprlab_engine::trials::Setting;

/// Fewer users would make the parallel jobs too short to be worth handing out.
const FEWEST_IN_A_JOB: usize = 16;

/// The training data as the rankers see it: a graph, and each user's seeds.
pub trait Training: Sync {
    /// The user's seeds for a ranker with this `input`. They are empty if the training data has none.
    fn seeds(&self, input: Input, user: u32) -> Seeds;

    /// The model that `setting` runs on, planned for about `solves` solves. Calls are grouped by `beta`.
    fn model(&self, setting: &Setting, solves: usize) -> Arc<Model>;

    /// Whether to solve each seed's walk once, for all the users who have that seed.
    fn shares_walks(&self, ranker: &Ranker) -> bool;
}

/// One ranker's scores for one user.
pub struct Scored<'a> {
    pub ranker: &'a Ranker,
    /// The user's position among those who are scored.
    pub position: usize,
    pub seeds: &'a Seeds,
    pub scores: Scores,
}

/// Scores the users under each setting, and keeps only the result of `digest`, since all scores together may not fit in
/// memory. Settings with the same `beta` and seeds share factorisations and walks.
pub fn score_users<T: Send>(
    training: &dyn Training,
    settings: &[&Setting],
    users: &[u32],
    digest: &(dyn Fn(Scored) -> T + Sync),
) -> Result<Vec<Vec<T>>> {
    let mut results: Vec<Vec<T>> = settings.iter().map(|_| Vec::new()).collect();
    let needs = |at: usize| {
        let Setting { algorithm, beta, .. } = settings[at];
        (beta.to_bits(), algorithm.ranker.input, training.shares_walks(&algorithm.ranker))
    };
    for first in (0..settings.len()).unique_by(|&at| needs(at)).sorted_by_key(|&at| needs(at).0) {
        let (_, input, shares_walks) = needs(first);
        let queries = parallel::map(users, |&user| training.seeds(input, user));
        let solves = if shares_walks { queries.iter().flat_map(Seeds::nodes).unique().count() } else { users.len() };
        let model = training.model(settings[first], solves);
        let mut start = 0;
        while start < users.len() {
            let waiting = &queries[start..];
            let (context, count) = match shares_walks {
                true => context_for_first(&model, waiting),
                false => (Context::for_unknown_queries(model.clone()), waiting.len()),
            };
            for at in (0..settings.len()).filter(|&at| needs(at) == needs(first)) {
                results[at].extend(score_queries(&context, settings[at], &waiting[..count], start, digest)?);
            }
            start += count;
        }
    }
    Ok(results)
}

/// A context for the longest prefix of `queries` whose seeds' walks fit in memory, and that prefix's length.
fn context_for_first(model: &Arc<Model>, queries: &[Seeds]) -> (Context, usize) {
    let mut pool = HashSet::new();
    let fits = |seeds: &&Seeds| {
        pool.extend(seeds.nodes());
        pool.len() <= model.pool_limit()
    };
    let count = queries.iter().take_while(fits).count().max(1);
    (Context::for_pool(model.clone(), queries[..count].iter().flat_map(Seeds::nodes)), count)
}

/// `start` is the position, among all users, of the user of the first query.
fn score_queries<T: Send>(
    context: &Context,
    Setting { algorithm, .. }: &Setting,
    queries: &[Seeds],
    start: usize,
    digest: &(dyn Fn(Scored) -> T + Sync),
) -> Result<Vec<T>> {
    let (ranker, scorer) = (&algorithm.ranker, algorithm.fit_compact(context)?);
    let job_size = scorer.batch().max(FEWEST_IN_A_JOB);
    let run_job = |(number, queries): (usize, &[Seeds])| {
        let mut digested = Vec::with_capacity(queries.len());
        // Scores are digested while they are still in the CPU cache, unless the ranker is faster in batches.
        for batch in queries.chunks(scorer.batch()) {
            for (seeds, scores) in batch.iter().zip(scorer.score_or_tie(batch, ranker.needs_seeds())?) {
                let position = start + number * job_size + digested.len();
                digested.push(digest(Scored { ranker, position, seeds, scores }));
            }
        }
        Ok(digested)
    };
    Ok(parallel::try_map(queries.chunks(job_size).enumerate(), run_job)?.into_iter().flatten().collect())
}
