//! Fitting a method to the training part of a split, and listing items for its users. Validation and test go alike.

use std::sync::Arc;

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::{Blocks, Edges, Graph};
use pprlab_engine::metrics::top_k::{Head, LEFT_OUT, contenders, for_each_tier};
use pprlab_engine::rank::{Algorithm, Context, Input, Model, Scores, Seeds};
use pprlab_engine::solve::Settings;
use pprlab_engine::support::parallel;
use pprlab_engine::trials::Setting;
use strum::{IntoStaticStr, VariantArray};

use super::given_lists::{GivenList, GivenLists};
use super::measure::{MeasureAtK, Measured, Tally, UserValues};
use crate::splits::Split;

/// Fewer would make the jobs too short to be worth handing out.
const FEWEST_IN_A_JOB: usize = 16;

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Ties {
    /// Each measure is its mean over all orders of the tied items.
    Mean,
    /// The lower id comes first.
    Id,
}

/// What became of one user.
pub struct UserResult {
    values: UserValues,
    /// The seeds that the ranker chose to restart from, if it chooses.
    pub chosen: Vec<u32>,
    /// It is empty unless [`Evaluator::kept_places`] asks for it.
    pub list: Vec<Listed>,
}

/// One place of a user's list.
pub struct Listed {
    pub item: u32,
    /// Tied items share the rank of the first of them.
    pub rank: usize,
    /// It is missing for an item that only fills the list, being tied with all those that are not listed.
    pub score: Option<f64>,
}

pub struct Evaluation {
    /// One for each measure.
    pub measured: Vec<Measured>,
    /// One for each user who is tested.
    pub users: Vec<UserResult>,
}

impl Evaluation {
    fn of(tally: Tally, users: Vec<UserResult>) -> Self {
        Self { measured: tally.finish(&users.iter().map(|user| &user.values).collect_vec()), users }
    }
}

pub struct Evaluator<'a> {
    pub split: &'a Split,
    /// Those who are tested, ascending.
    pub users: Vec<u32>,
    /// For each item, how many users have it in training.
    popularity: Vec<usize>,
    /// For `Ties::Id`, each item's place among all ids. Its number will not do, since items of the training part come first.
    id_order: Option<Vec<u32>>,
    /// The items, and then the users who have any. Rankers without restarts share it, and what they compute on it.
    pub model: Arc<Model>,
    /// How many places of each list to keep. A tie that reaches beyond them is kept whole.
    pub kept_places: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(split: &'a Split, users: Vec<u32>, settings: Settings, ties: Ties) -> Result<Self> {
        let items = split.items.len();
        let mut labels = split.items.clone();
        let mut edges = Edges::default();
        for (history, id) in split.train.iter().zip(split.users.iter()).take_while(|(history, _)| !history.is_empty()) {
            let user = labels.intern(&format!("user:{id}"));
            if (user as usize) < items {
                return Err(bad_input!("the item `user:{id}` has the label that its graph gives to the user `{id}`"));
            }
            edges.ends.extend(history.iter().map(|&item| [item, user]));
        }
        let blocks = Blocks::consecutive(&[("items", items), ("users", labels.len() - items)]);
        let mut model = Model::new(Graph::from_list(labels, &edges, true)?, settings).with(Some(blocks));
        model.candidates = items;
        let popularity = (0..items as u32).map(|item| model.graph.targets(item).len()).collect();
        let id_order = (ties == Ties::Id).then(|| split.items.sorted().1);
        Ok(Self { split, users, popularity, id_order, model: Arc::new(model), kept_places: 0 })
    }

    /// A user whom the training part lacks has no seeds.
    fn seeds(&self, input: Input, user: u32) -> Seeds {
        let history = self.split.train[user as usize].iter().copied();
        let own = (history.len() > 0).then_some(self.split.items.len() as u32 + user);
        let nodes = match input {
            Input::Liked | Input::History => Seeds::from_nodes(history),
            Input::User => Seeds::from_nodes(own),
            Input::Profile => Seeds::from_nodes(history.chain(own)),
        };
        nodes.unwrap_or_default().of_user(self.split.users.get(user))
    }

    /// Lists items for each user, and measures the lists.
    pub fn evaluate(&self, setting: &Setting, measures: &[MeasureAtK]) -> Result<Evaluation> {
        let tally = Tally::new(measures, &self.popularity);
        let users = self.measure_users(setting, &tally)?;
        Ok(Evaluation::of(tally, users))
    }

    /// Measures lists that were made elsewhere. The places that a list does not fill are misses.
    pub fn evaluate_given(&self, lists: &GivenLists, measures: &[MeasureAtK]) -> Evaluation {
        let tally = Tally::new(measures, &self.popularity);
        let result = |&user: &u32| {
            let GivenList { scored, ties_with_the_rest } = &lists.by_user[user as usize];
            let mut scored = scored.clone();
            if *ties_with_the_rest {
                let listed: HashSet<u32> = scored.iter().map(|&(_, item)| item).collect();
                let lowest = scored.iter().map(|&(score, _)| score).fold(0.0, f64::min) - 1.0;
                scored.extend(
                    self.split
                        .candidates(user)
                        .into_iter()
                        .filter(|item| !listed.contains(item))
                        .map(|item| (lowest, item)),
                );
            }
            self.result(user, scored, &tally)
        };
        let users = parallel::map(&self.users, result);
        Evaluation::of(tally, users)
    }

    fn measure_users(&self, setting: &Setting, tally: &Tally) -> Result<Vec<UserResult>> {
        let Algorithm { ranker, .. } = &setting.algorithm;
        let seeds_of = |user: u32| self.seeds(ranker.input, user).nodes().collect_vec();
        if !ranker.solves_each_seed() {
            let context = Context::for_unknown_queries(self.model_for(setting, self.users.len()));
            return self.measure_in(&context, &setting.algorithm, &self.users, tally);
        }
        // Users have many items in common, so each item's walk is solved once for as many users as memory allows.
        let distinct = self.users.iter().flat_map(|&user| seeds_of(user)).unique().count();
        let model = self.model_for(setting, distinct);
        let mut done = Vec::new();
        while done.len() < self.users.len() {
            let waiting = &self.users[done.len()..];
            let mut pool = HashSet::new();
            let fits = |user: &&u32| {
                pool.extend(seeds_of(**user));
                pool.len() <= model.pool_limit()
            };
            let users = &waiting[..waiting.iter().take_while(fits).count().max(1)];
            let context = Context::for_pool(model.clone(), users.iter().flat_map(|&user| seeds_of(user)));
            done.extend(self.measure_in(&context, &setting.algorithm, users, tally)?);
        }
        Ok(done)
    }

    fn model_for(&self, setting: &Setting, solves: usize) -> Arc<Model> {
        if !setting.algorithm.ranker.uses_beta() {
            return self.model.clone();
        }
        let mut model = Model::new(self.model.graph.clone(), self.model.settings.with_beta(setting.beta));
        model.candidates = self.model.candidates;
        model.inputs = self.model.inputs.clone();
        model.expected_solves = solves;
        Arc::new(model)
    }

    fn measure_in(
        &self,
        context: &Context,
        algorithm: &Algorithm,
        users: &[u32],
        tally: &Tally,
    ) -> Result<Vec<UserResult>> {
        let scorer = algorithm.fit_compact(context)?;
        let of_batch = |users: &[u32]| -> Result<Vec<UserResult>> {
            let queries = users.iter().map(|&user| self.seeds(algorithm.ranker.input, user)).collect_vec();
            let answers = scorer.score_or_tie(&queries, algorithm.ranker.needs_seeds())?;
            let result = |((&user, seeds), scores): ((&u32, &Seeds), Scores)| UserResult {
                chosen: algorithm.ranker.chosen_seeds(seeds, &scores),
                ..self.result(user, self.contenders(user, scores, tally.depth().max(self.kept_places)), tally)
            };
            Ok(users.iter().zip(&queries).zip(answers).map(result).collect())
        };
        // Scores are read while they are still in the cache, unless the ranker gains more from making many at once.
        let of_job =
            |users: &[u32]| users.chunks(scorer.batch()).map(of_batch).flatten_ok().collect::<Result<Vec<_>>>();
        let jobs = users.chunks(scorer.batch().max(FEWEST_IN_A_JOB));
        Ok(parallel::try_map(jobs, of_job)?.into_iter().flatten().collect())
    }

    /// The scores and items that may take one of the first `depth` places of the user's list.
    fn contenders(&self, user: u32, scores: Scores, depth: usize) -> Vec<(f64, u32)> {
        let (history, items) = (&self.split.train[user as usize], self.split.items.len());
        if self.split.negatives.is_some() {
            let scores = scores.dense(items).values;
            return self.split.candidates(user).into_iter().map(|item| (scores[item as usize], item)).collect();
        }
        best_of_sparse(&scores, history, depth).unwrap_or_else(|| {
            let mut scores = scores.dense(items).values;
            history.iter().for_each(|&item| scores[item as usize] = LEFT_OUT);
            contenders(&scores, depth, f64::MIN)
        })
    }

    fn result(&self, user: u32, scored: Vec<(f64, u32)>, tally: &Tally) -> UserResult {
        let list = if self.kept_places > 0 { self.list(user, scored.clone()) } else { Vec::new() };
        let test = &self.split.test[user as usize];
        let head = match &self.id_order {
            None => Head::among(scored, test, tally.depth()),
            Some(order) => Head::with_ties_broken(scored, test, tally.depth(), order),
        };
        UserResult { values: tally.add(&head), chosen: Vec::new(), list }
    }

    /// All that is needed to measure the list again, and so every item of the last tie, unless that tie is of all that are left.
    fn list(&self, user: u32, scored: Vec<(f64, u32)>) -> Vec<Listed> {
        let (places, candidates) = (self.kept_places, self.split.candidate_count(user));
        let mut list = Vec::new();
        for_each_tier(scored, places, &mut |tier| {
            let (rank, open) = (list.len() + 1, places - list.len());
            if let Some(order) = &self.id_order {
                let by_id = tier.iter().sorted_unstable_by_key(|&&(_, item)| order[item as usize]).take(open);
                list.extend(by_id.zip(rank..).map(|(&(score, item), rank)| Listed { item, rank, score: Some(score) }));
            } else if tier.len() > open && list.len() + tier.len() == candidates {
                list.extend(tier[..open].iter().map(|&(_, item)| Listed { item, rank, score: None }));
            } else {
                list.extend(tier.iter().map(|&(score, item)| Listed { item, rank, score: Some(score) }));
            }
        });
        list
    }
}

/// The contenders outside `history`, if the scores are sparse and enough of them are above 0 to fill the list.
fn best_of_sparse(scores: &Scores, history: &[u32], depth: usize) -> Option<Vec<(f64, u32)>> {
    let nodes = scores.nodes.as_ref()?;
    let high = contenders(&scores.values, depth + history.len(), f64::MIN_POSITIVE).into_iter();
    let scored = high.map(|(score, at)| (score, nodes[at as usize]));
    let best = scored.filter(|(_, item)| history.binary_search(item).is_err()).collect_vec();
    (best.len() >= depth).then_some(best)
}
