//! Fits a method to the training part of a validation or test split, and lists items for its users.

use std::sync::Arc;

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::{Blocks, Edges, Graph};
use pprlab_engine::metrics::top_k::{LEFT_OUT, TopK, contenders, for_each_tier};
use pprlab_engine::rank::{Input, Model, Ranker, Scores, Seeds};
use pprlab_engine::solve::Settings;
use pprlab_engine::support::parallel;
use pprlab_engine::trials::Setting;
use strum::{IntoStaticStr, VariantArray};

use super::given_lists::{GivenList, GivenLists};
use super::measure::{MeasureAtK, Measured, Tally, UserValues};
use super::scoring::{Scored, Training, score_users};
use crate::splits::Split;

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Ties {
    /// Each measure is its mean over all orders of the tied items.
    Mean,
    /// The lower id comes first.
    Id,
}

/// One user's measures and list.
pub struct UserResult {
    values: UserValues,
    /// The seeds that the ranker chose to restart from, if it chooses.
    pub chosen: Vec<u32>,
    /// The top of the user's list, which is empty unless [`Evaluator::kept_places`] is above 0.
    pub list: Vec<Listed>,
}

/// One place of a user's list.
pub struct Listed {
    pub item: u32,
    /// Tied items share the rank of the first of them.
    pub rank: usize,
    /// `None` for an item that only pads the list, because it ties with all the unlisted items.
    pub score: Option<f64>,
}

pub struct Evaluation {
    pub measured: Vec<Measured>,
    pub users: Vec<UserResult>,
}

impl Evaluation {
    fn of(tally: Tally, users: Vec<UserResult>) -> Self {
        Self { measured: tally.finish(&users.iter().map(|user| &user.values).collect_vec()), users }
    }
}

pub struct Evaluator<'a> {
    pub split: &'a Split,
    /// The users who are tested, ascending.
    pub users: Vec<u32>,
    /// Each item's number of users in the training part.
    popularity: Vec<usize>,
    /// Each item's position in id order, for `Ties::Id`. Item numbers differ from it: training items come first.
    id_order: Option<Vec<u32>>,
    /// The graph of items, then users with a history. Rankers without restarts share it and its cached results.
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

    /// Lists items for each user, and measures the lists.
    pub fn evaluate(&self, setting: &Setting, measures: &[MeasureAtK]) -> Result<Evaluation> {
        let tally = Tally::new(measures, &self.popularity);
        let result = |Scored { ranker, position, seeds, scores }: Scored| {
            let (user, chosen) = (self.users[position], ranker.chosen_seeds(seeds, &scores));
            let contenders = self.contenders(user, scores, tally.depth().max(self.kept_places));
            UserResult { chosen, ..self.result(user, contenders, &tally) }
        };
        let users = score_users(self, &[setting], &self.users, &result)?.swap_remove(0);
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
            None => TopK::among(scored, test, tally.depth()),
            Some(order) => TopK::with_ties_broken(scored, test, tally.depth(), order),
        };
        UserResult { values: tally.add(&head), chosen: Vec::new(), list }
    }

    /// The top of the user's list. A final tie is kept whole, for measuring again, unless it holds all remaining items.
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

impl Training for Evaluator<'_> {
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

    fn model(&self, setting: &Setting, solves: usize) -> Arc<Model> {
        if !setting.algorithm.ranker.uses_beta() {
            return self.model.clone();
        }
        let mut model = Model::new(self.model.graph.clone(), self.model.settings.with_beta(setting.beta));
        model.candidates = self.model.candidates;
        model.inputs = self.model.inputs.clone();
        model.expected_solves = solves;
        Arc::new(model)
    }

    fn shares_walks(&self, ranker: &Ranker) -> bool {
        ranker.solves_each_seed()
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
