//! Items that are drawn for a user: false interactions, and negatives to rank the test items against.

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::support::parallel;
use pprlab_engine::support::rng::stream;
use rand::seq::SliceRandom;
use rand::{Rng, RngExt};
use strum::{IntoStaticStr, VariantArray};

use crate::splits::Split;

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Noise {
    /// Every item is as likely.
    Random,
    /// In proportion to an item's users, as stray clicks are.
    Popular,
}

/// Rejection sampling gives up after this many tries per item in the urn, since new items have become rare.
const MOST_TRIES_PER_ITEM: usize = 32;

/// A weighted sampler: each item is drawn in proportion to its number of tickets.
struct WeightedSampler {
    tickets: Vec<u32>,
    /// How many tickets each item has.
    counts: Vec<usize>,
    /// The number of items with at least one ticket.
    items: usize,
}

impl WeightedSampler {
    fn new(tickets: Vec<u32>, items: usize) -> Self {
        let mut counts = vec![0; items];
        tickets.iter().for_each(|&item| counts[item as usize] += 1);
        Self { items: counts.iter().filter(|&&count| count > 0).count(), tickets, counts }
    }

    fn has(&self, item: u32) -> bool {
        self.counts.get(item as usize).is_some_and(|&count| count > 0)
    }

    fn even(items: usize) -> Self {
        Self::new((0..items as u32).collect(), items)
    }

    /// Draws up to `count` distinct items outside the sorted lists `taken`. A larger `count` extends the same draw.
    fn draw(&self, taken: &[&[u32]], count: usize, rng: &mut impl Rng) -> Vec<u32> {
        // Without this limit, a user who has most items would try in vain for more.
        let taken_from_urn = taken.iter().copied().kmerge().dedup().filter(|&&item| self.has(item)).count();
        let count = count.min(self.items - taken_from_urn);
        let mut seen = HashSet::new();
        let mut is_new = |item: &u32| taken.iter().all(|list| list.binary_search(item).is_err()) && seen.insert(*item);
        let tries = self.tickets.len().min(MOST_TRIES_PER_ITEM * self.counts.len());
        let pulled = (0..tries).map(|_| self.tickets[rng.random_range(..self.tickets.len())]);
        let mut drawn: Vec<u32> = pulled.filter(&mut is_new).take(count).collect();
        if drawn.len() < count {
            let missing = count - drawn.len();
            drawn.extend(self.in_drawn_order(tries, rng).into_iter().filter(is_new).take(missing));
        }
        drawn
    }

    /// All items in weighted random order, at about the cost of `tries` draws. An item may appear more than once.
    fn in_drawn_order(&self, tries: usize, rng: &mut impl Rng) -> Vec<u32> {
        if self.tickets.len() <= tries {
            let mut tickets = self.tickets.clone();
            tickets.shuffle(rng);
            return tickets;
        }
        // Each item's first ticket comes after an exponential wait, whose rate is its number of tickets.
        let in_urn = self.counts.iter().zip(0..).filter(|&(&count, _)| count > 0);
        let wait = |(&count, item): (&usize, u32)| (rng.sample::<f64, _>(rand_distr::Exp1) / count as f64, item);
        let mut waits: Vec<(f64, u32)> = in_urn.map(wait).collect();
        waits.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        waits.into_iter().map(|(_, item)| item).collect()
    }
}

impl Noise {
    /// Adds `percent` false items for every hundred true ones to each user's history. None is among that user's test
    /// items or negatives, so the same items are ranked. A higher level of noise includes the items of a lower one.
    pub fn plant(self, split: &Split, percent: f64, rng_seed: u64, purpose: &str) -> Split {
        let urn = match self {
            Self::Random => WeightedSampler::even(split.known_items),
            Self::Popular => WeightedSampler::new(split.train.concat(), split.known_items),
        };
        let noisy = |(user, history): (usize, &Vec<u32>)| {
            let mut rng = stream(rng_seed, purpose, &[user as u64]);
            // The count is rounded at random, or short histories would get no noise.
            let count = (history.len() as f64 * percent / 100.0 + rng.random::<f64>()) as usize;
            let negatives = split.negatives.as_ref().map_or(&[][..], |all| &all[user]);
            let mut items = urn.draw(&[history, &split.test[user], negatives], count, &mut rng);
            items.extend(history);
            items.sort_unstable();
            items
        };
        Split { train: parallel::map(split.train.iter().enumerate(), noisy), ..split.clone() }
    }
}

/// Gives each tested user `count` items that they have in neither part.
pub fn sample_negatives(split: &mut Split, count: usize, rng_seed: u64, purpose: &str) {
    let urn = WeightedSampler::even(split.known_items);
    let negatives = |(user, test): (usize, &Vec<u32>)| {
        let count = if test.is_empty() { 0 } else { count };
        let mut items = urn.draw(&[&split.train[user], test], count, &mut stream(rng_seed, purpose, &[user as u64]));
        items.sort_unstable();
        items
    };
    split.negatives = Some(parallel::map(split.test.iter().enumerate(), negatives));
}
