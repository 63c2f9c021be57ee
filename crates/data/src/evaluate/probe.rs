//! Hiding ratings, and turning the hidden five-star ones into tests.

use itertools::Itertools;
use pprlab_engine::graph::{Edge, Matrix, row, sum_entries};
use pprlab_engine::metrics::Place;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use strum::{IntoStaticStr, VariantArray};

/// Which unrated movies a test movie is ranked against.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Protocol {
    Sampled,
    All,
}

/// Which hidden ratings become tests, and how.
#[derive(Clone, Copy)]
pub struct TestRule {
    pub liked_min: f64,
    /// The size of each test's sample.
    pub negatives: usize,
}

pub struct Test {
    pub item: u32,
    /// The negatives: a sample of the user's unrated movies, or all of them if there are too few.
    sampled: Vec<u32>,
}

pub struct UserTests {
    pub user: u32,
    pub tests: Vec<Test>,
    /// Everything that the user rated, hidden or not; ascending.
    rated: Vec<u32>,
}

pub struct Probe {
    /// The ratings that a model may see.
    pub visible: Matrix,
    /// The hidden ratings, as user, item and rating.
    pub hidden: Vec<Edge>,
    pub users: Vec<UserTests>,
}

/// Splits `ratings` into `count` hidden ones and the visible rest. The choice never depends on their values.
pub fn hide(ratings: &Matrix, count: usize, rng: &mut ChaCha8Rng) -> (Vec<Edge>, Vec<Edge>) {
    let mut all = ratings.iter().map(|(&value, (user, item))| (user, item, value)).collect_vec();
    let (hidden, visible) = all.partial_shuffle(rng, count);
    hidden.sort_by_cached_key(|rating| (rating.0, rating.1));
    (hidden.to_vec(), visible.to_vec())
}

impl Probe {
    /// Hides `count` of the `ratings`. For validation, pass only a probe's `visible` ratings, so that nothing leaks.
    pub fn new(rule: TestRule, ratings: &Matrix, count: usize, rng: &mut ChaCha8Rng) -> Self {
        let (hidden, visible) = hide(ratings, count, rng);
        let liked = hidden.iter().filter(|rating| rating.2 >= rule.liked_min).collect_vec();
        let tests_of = |liked: &[&Edge]| {
            let user = liked[0].0;
            let rated = row(ratings, user).map(|rating| rating.0).collect_vec();
            let mut unrated =
                (0..ratings.cols() as u32).filter(|item| rated.binary_search(item).is_err()).collect_vec();
            let test = |rating: &&Edge| Test {
                item: rating.1,
                sampled: unrated.partial_shuffle(rng, rule.negatives).0.to_vec(),
            };
            UserTests { user, tests: liked.iter().map(test).collect(), rated }
        };
        let users = liked.chunk_by(|a, b| a.0 == b.0).map(tests_of).collect();
        Self { visible: sum_entries(ratings.shape(), visible.into_iter()), hidden, users }
    }

    pub fn tests(&self) -> impl Iterator<Item = (&UserTests, &Test)> {
        self.users.iter().flat_map(|user| user.tests.iter().map(move |test| (user, test)))
    }
}

impl UserTests {
    /// Each test's place under each [`Protocol`].
    pub fn places(&self, scores: &[f64]) -> Vec<[Place; 2]> {
        let places = |test: &Test| {
            let own = scores[test.item as usize];
            let among = |items: &[u32]| Place::of(own, items.iter().map(|&item| scores[item as usize]));
            let (sampled, rated, everything) =
                (among(&test.sampled), among(&self.rated), Place::of(own, scores.iter().copied()));
            [
                Place { tied: sampled.tied + 1, ..sampled },
                Place { above: everything.above - rated.above, tied: everything.tied - rated.tied + 1 },
            ]
        };
        self.tests.iter().map(places).collect()
    }

    pub fn list_length(&self, test: &Test, protocol: Protocol, items: usize) -> usize {
        1 + if protocol == Protocol::Sampled { test.sampled.len() } else { items - self.rated.len() }
    }
}
