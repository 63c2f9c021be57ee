//! Finding the first places of a recommendation list without sorting all items.

use super::Place;
use super::lists::Accuracy;
use super::ranks::tie_band;
use crate::support::simd::simd;

/// The score of an item that may not be listed.
pub const LEFT_OUT: f64 = f64::NEG_INFINITY;

/// The first places of one user's list.
#[derive(Clone, Debug)]
pub struct TopK {
    /// The items, best first. Tied items are ordered by number.
    pub items: Vec<u32>,
    /// The places of the relevant items that are in `items`, or that tie with its last one.
    found: Vec<Place>,
    /// The number of the user's relevant items, listed or not.
    relevant: usize,
}

/// The scores and items, in item order, that reach `floor` and may be among the best `depth` or tie with them.
pub fn contenders(scores: &[f64], depth: usize, mut floor: f64) -> Vec<(f64, u32)> {
    const LANES: usize = 8;
    let larger = |a: f64, b: f64| if b > a { b } else { a };
    // The blocks' maxima are distinct items, so the `depth`-th largest of them is a lower bound on the last place.
    let block = (scores.len() / depth.saturating_mul(16)).clamp(2 * LANES, 16 * LANES) / LANES * LANES;
    let mut peaks = Vec::with_capacity(scores.len().div_ceil(block));
    simd(
        #[inline(always)]
        || {
            for scores in scores.chunks(block) {
                let (runs, rest) = scores.as_chunks::<LANES>();
                let mut lanes = [LEFT_OUT; LANES];
                runs.iter().for_each(|run| lanes = std::array::from_fn(|lane| larger(lanes[lane], run[lane])));
                peaks.push(lanes.iter().chain(rest).copied().fold(LEFT_OUT, larger));
            }
        },
    );
    let mut high: Vec<f64> = peaks.iter().copied().filter(|&peak| peak >= floor).collect();
    if let Some(below) = high.len().checked_sub(depth) {
        floor = tie_band(*high.select_nth_unstable_by(below, f64::total_cmp).1).0.max(floor);
    }
    let mut found = Vec::new();
    for (number, scores) in scores.chunks(block).enumerate().filter(|&(number, _)| peaks[number] >= floor) {
        found.extend(scores.iter().copied().zip((number * block) as u32..).filter(|&(score, _)| score >= floor));
    }
    found
}

/// A run of tied scores with their items, in item order.
pub type Tied = [(f64, u32)];

/// Calls `visit` on each run of tied items, the best first, until the runs cover `depth` places. `depth` is at least 1.
pub fn for_each_tier(mut scored: Vec<(f64, u32)>, depth: usize, visit: &mut dyn FnMut(&Tied)) {
    if scored.len() > 2 * depth {
        let floor = tie_band(scored.select_nth_unstable_by(depth - 1, |a, b| b.0.total_cmp(&a.0)).1.0).0;
        scored.retain(|entry| entry.0 >= floor);
    }
    scored.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut covered = 0;
    while covered < depth && covered < scored.len() {
        let rest = &mut scored[covered..];
        let floor = tie_band(rest[0].0).0;
        let size = 1 + rest[1..].iter().take_while(|entry| entry.0 >= floor).count();
        rest[..size].sort_unstable_by_key(|entry| entry.1);
        visit(&rest[..size]);
        covered += size;
    }
}

impl TopK {
    #[cfg(test)]
    fn of(scores: &[f64], relevant: &[u32], depth: usize) -> Self {
        Self::among(contenders(scores, depth, f64::MIN), relevant, depth)
    }

    /// The head of the list of these scored items. `relevant` ascends, and `depth` is at least 1.
    pub fn among(scored: Vec<(f64, u32)>, relevant: &[u32], depth: usize) -> Self {
        let mut head = Self { items: Vec::new(), found: Vec::new(), relevant: relevant.len() };
        for_each_tier(scored, depth, &mut |tier| {
            // The shorter list is looked up in the longer, so that a deep list of a heavy user is not quadratic.
            let hits = match tier.len() < relevant.len() {
                true => tier.iter().filter(|entry| relevant.binary_search(&entry.1).is_ok()).count(),
                false => {
                    relevant.iter().filter(|item| tier.binary_search_by_key(*item, |entry| entry.1).is_ok()).count()
                }
            };
            head.found.extend(std::iter::repeat_n(Place { above: head.items.len(), tied: tier.len() }, hits));
            head.items.extend(tier.iter().map(|entry| entry.1).take(depth - head.items.len()));
        });
        head
    }

    /// Like [`TopK::among`], but breaks ties: the item with the lower value in `order` comes first.
    pub fn with_ties_broken(mut scored: Vec<(f64, u32)>, relevant: &[u32], depth: usize, order: &[u32]) -> Self {
        let items_by_place: hashbrown::HashMap<u32, u32> =
            scored.iter().map(|&(_, item)| (order[item as usize], item)).collect();
        scored.iter_mut().for_each(|(_, item)| *item = order[*item as usize]);
        let items: Vec<u32> = Self::among(scored, &[], depth).items.iter().map(|place| items_by_place[place]).collect();
        let hits = (0..items.len()).filter(|&at| relevant.binary_search(&items[at]).is_ok());
        Self { found: hits.map(|above| Place { above, tied: 1 }).collect(), items, relevant: relevant.len() }
    }

    /// `cutoff` is at most the depth.
    pub fn measure(&self, measure: Accuracy, cutoff: usize) -> Option<f64> {
        measure.of(&self.found, self.relevant, cutoff)
    }
}

/// Gini's index of how often each item is listed: 0 if all equally often, and near 1 if a few take every place.
pub fn gini(counts: &[usize]) -> Option<f64> {
    let mut ascending = counts.to_vec();
    ascending.sort_unstable();
    let (items, total) = (counts.len() as f64, counts.iter().sum::<usize>() as f64);
    let weighted = ascending.iter().zip(1..).map(|(&count, rank)| (2.0 * f64::from(rank) - items - 1.0) * count as f64);
    (total > 0.0).then(|| weighted.sum::<f64>() / (items * total))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::RngExt;

    use super::*;
    use crate::testing::{assert_close, rng};

    fn all_measures(head: &TopK, k: usize) -> [f64; 6] {
        use Accuracy::*;
        [Recall, Precision, Ndcg, AveragePrecision, HitRate, ReciprocalRank]
            .map(|measure| head.measure(measure, k).unwrap())
    }

    #[test]
    fn a_list_without_ties_matches_a_hand_calculation() {
        // Hits at ranks 2 and 3, and one relevant item that may not be listed.
        let head = TopK::of(&[0.1, 0.9, 0.5, 0.7, LEFT_OUT], &[2, 3, 4], 4);
        let ndcg = (1.0 / 3f64.log2() + 0.5) / (1.0 + 1.0 / 3f64.log2() + 0.5);
        assert_eq!(head.items, [1, 3, 2, 0]);
        assert_close(&all_measures(&head, 4), &[2.0 / 3.0, 0.5, ndcg, (0.5 + 2.0 / 3.0) / 3.0, 1.0, 0.5], 1e-15, 4);
        assert_eq!(all_measures(&head, 1), [0.0; 6]);
    }

    #[test]
    fn ties_give_the_mean_over_all_their_orders() {
        for case in 0..60 {
            let mut rng = rng(case);
            let scores: Vec<f64> = (0..6).map(|_| rng.random_range(-1..2).into()).collect();
            let relevant = (0..6).filter(|&item| item == case as u32 % 6 || rng.random_bool(0.3)).collect_vec();
            let k = rng.random_range(1..8);
            let mut mean = [0.0; 6];
            for nudges in (0..6).permutations(6) {
                let apart =
                    scores.iter().zip(nudges).map(|(score, nudge)| score + 0.01 * f64::from(nudge)).collect_vec();
                let measured = all_measures(&TopK::of(&apart, &relevant, k), k);
                mean.iter_mut().zip(measured).for_each(|(mean, value)| *mean += value / 720.0);
            }
            assert_close(&all_measures(&TopK::of(&scores, &relevant, k), k), &mean, 1e-12, case);
        }
    }

    #[test]
    fn the_shortcut_to_the_best_finds_what_sorting_does() {
        for case in 0..40 {
            let mut rng = rng(case);
            let levels = [3, 50, 100_000][case as usize % 3];
            let score = |_| if rng.random_bool(0.3) { LEFT_OUT } else { rng.random_range(-levels..levels).into() };
            let scores: Vec<f64> = (0..1000 + case).map(score).collect();
            let listed = scores.iter().copied().zip(0..).filter(|entry| entry.0 != LEFT_OUT).collect_vec();
            let relevant = (0..1000).step_by(7).collect_vec();
            let (fast, slow) = (TopK::of(&scores, &relevant, 10), TopK::among(listed, &relevant, 10));
            assert_eq!((all_measures(&fast, 10), fast.items), (all_measures(&slow, 10), slow.items));
        }
    }

    #[test]
    fn gini_runs_from_even_to_lopsided() {
        assert_eq!([gini(&[3, 3, 3, 3]), gini(&[0, 8, 0, 0]), gini(&[0, 0])], [Some(0.0), Some(0.75), None]);
    }
}
