//! Training and test data for recommenders: given as files, or cut from a log by a rule.

mod log;
mod rule;

use itertools::Itertools;
pub use log::Log;
use pprlab_engine::graph::Labels;
pub use rule::{Holdout, Rule};

pub use super::lists::Layout;

/// For each user, items in ascending order.
pub type Lists = Vec<Vec<u32>>;

/// Training and test lists. The training part's users and items are numbered first, in the order of their ids, so that
/// nothing fitted to it can depend on the other parts.
#[derive(Clone)]
pub struct Split {
    pub users: Labels,
    pub items: Labels,
    /// The number of items in the training part.
    pub known_items: usize,
    pub train: Lists,
    pub test: Lists,
    /// If given, a user's test items are ranked against these alone.
    pub negatives: Option<Lists>,
}

/// Counts of the pairs and users in a split that deserve a warning.
#[derive(Default)]
pub struct SplitWarnings {
    pub pairs_in_both: usize,
    pub unknown_users: usize,
    /// The number of test pairs whose item is not in the training part.
    pub unknown_items: usize,
    pub negatives_in_train: usize,
    pub negatives_in_test: usize,
    pub users_without_negatives: usize,
}

pub fn pairs(lists: &Lists) -> usize {
    lists.iter().map(Vec::len).sum()
}

fn shared(some: &[u32], others: &[u32]) -> usize {
    some.iter().filter(|item| others.binary_search(item).is_ok()).count()
}

impl Split {
    pub fn new(train: &Log, test: &Log, negatives: Option<&Log>) -> Self {
        let (mut users, mut items) = (train.users.clone(), train.items.clone());
        let mut lists_of = |log: &Log| {
            let user_numbers: Vec<u32> = log.users.iter().map(|id| users.intern(id)).collect();
            let item_numbers: Vec<u32> = log.items.iter().map(|id| items.intern(id)).collect();
            let mut lists = vec![Vec::new(); users.len()];
            for events in log.by_user() {
                let list = &mut lists[user_numbers[events[0].user as usize] as usize];
                list.extend(events.iter().map(|event| item_numbers[event.item as usize]));
                list.sort_unstable();
            }
            lists
        };
        let known_items = train.items.len();
        let (mut train, mut test, mut negatives) = (lists_of(train), lists_of(test), negatives.map(lists_of));
        for lists in [&mut train, &mut test].into_iter().chain(&mut negatives) {
            lists.resize(users.len(), Vec::new());
        }
        Self { users, items, known_items, train, test, negatives }
    }

    pub fn tested_users(&self) -> Vec<u32> {
        (0..self.users.len() as u32).filter(|&user| !self.test[user as usize].is_empty()).collect()
    }

    /// The items that may be listed for a user, ascending: the negatives and test items if there are negatives, and
    /// otherwise all items. The user's training items are left out.
    pub fn candidates(&self, user: u32) -> Vec<u32> {
        let is_new = |item: &u32| self.train[user as usize].binary_search(item).is_err();
        match &self.negatives {
            Some(all) => {
                all[user as usize].iter().merge(&self.test[user as usize]).dedup().copied().filter(is_new).collect()
            }
            None => (0..self.items.len() as u32).filter(is_new).collect(),
        }
    }

    pub fn candidate_count(&self, user: u32) -> usize {
        match self.negatives {
            Some(_) => self.candidates(user).len(),
            None => self.items.len() - self.train[user as usize].len(),
        }
    }

    pub fn oddities(&self) -> SplitWarnings {
        let mut found = SplitWarnings::default();
        for user in self.tested_users().into_iter().map(|user| user as usize) {
            let (train, test) = (&self.train[user], &self.test[user]);
            found.pairs_in_both += shared(test, train);
            found.unknown_users += usize::from(train.is_empty());
            found.unknown_items += test.iter().filter(|&&item| item as usize >= self.known_items).count();
            if let Some(negatives) = self.negatives.as_ref().map(|all| &all[user]) {
                found.negatives_in_train += shared(negatives, train);
                found.negatives_in_test += shared(negatives, test);
                found.users_without_negatives += usize::from(negatives.is_empty());
            }
        }
        found
    }

    /// Leaves out the test pairs whose user or item the training part lacks.
    pub fn drop_unknown(&mut self) {
        for (test, train) in self.test.iter_mut().zip(&self.train) {
            test.retain(|&item| !train.is_empty() && (item as usize) < self.known_items);
        }
    }
}
