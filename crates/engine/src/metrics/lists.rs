//! The measures of a ranked list's accuracy, for every kind of experiment.
//!
//! Each measure needs only the places of the relevant items. It is the expectation over all orders of tied items, so
//! neither ids nor luck decide it.

use statrs::function::gamma::digamma;
use strum::{IntoStaticStr, VariantArray};

use super::Place;
use super::stats::mean;

/// The cutoff for a measure of the whole list.
pub const WHOLE_LIST: usize = usize::MAX;

/// A measure of accuracy. Specs use the variants' serialised names.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Accuracy {
    Recall,
    Ndcg,
    #[strum(serialize = "hr")]
    HitRate,
    Precision,
    /// Average precision, divided by the most hits that are possible within the cutoff.
    #[strum(serialize = "map")]
    AveragePrecision,
    #[strum(serialize = "mrr")]
    ReciprocalRank,
}

/// Some relevant items that are tied with each other, and perhaps with other items.
struct Tie {
    /// The number of items ahead of them.
    above: usize,
    /// The number of relevant items among those ahead.
    hits_above: usize,
    size: usize,
    hits: usize,
    /// How many of its places lie within the cutoff.
    within: usize,
}

impl Accuracy {
    /// The measure within the first `cutoff` places. `found` has the places of the relevant items that are in the list,
    /// and `relevant` counts all of them. The result is `None` if no item is relevant.
    pub fn of(self, found: &[Place], relevant: usize, cutoff: usize) -> Option<f64> {
        let possible_hits = relevant.min(cutoff);
        let mut found: Vec<Place> = found.iter().copied().filter(|place| place.above < cutoff).collect();
        found.sort_unstable_by_key(|place| (place.above, place.tied));
        let ties = ties(&found, cutoff);
        // An empty sum of floats is −0, which tables would show.
        let sum = |of: fn(&Tie) -> f64| ties.clone().fold(0.0, |sum, tie| sum + of(&tie));
        let at_first_hit = |gain| ties.clone().next().map_or(0.0, |tie| tie.at_first_hit(gain));
        (relevant > 0).then(|| match self {
            Self::Recall => sum(Tie::expected_hits) / relevant as f64,
            Self::Precision => sum(Tie::expected_hits) / cutoff as f64,
            Self::Ndcg => sum(Tie::discounted_gain) / (1..=possible_hits).map(discount).sum::<f64>(),
            Self::AveragePrecision => sum(Tie::sum_of_precisions) / possible_hits as f64,
            Self::HitRate => at_first_hit(|_| 1.0),
            Self::ReciprocalRank => at_first_hit(|rank| 1.0 / rank as f64),
        })
    }

    /// The measure of a list that holds all its relevant items, at the places `found`.
    pub fn of_all(self, found: &[Place], cutoff: usize) -> Option<f64> {
        self.of(found, found.len(), cutoff)
    }

    /// The mean over several lists, each of which has one relevant item, at these places.
    pub fn mean_of_single(self, places: &[Place], cutoff: usize) -> Option<f64> {
        mean(places.iter().filter_map(|&place| self.of_all(&[place], cutoff)))
    }
}

/// Groups the places `found`, which must be in list order, into ties.
fn ties(found: &[Place], cutoff: usize) -> impl Iterator<Item = Tie> + Clone {
    found.chunk_by(|a, b| a == b).scan(0, move |hits_above: &mut usize, alike: &[Place]| {
        let Place { above, tied } = alike[0];
        let tie =
            Tie { above, hits_above: *hits_above, size: tied, hits: alike.len(), within: tied.min(cutoff - above) };
        *hits_above += alike.len();
        Some(tie)
    })
}

fn discount(rank: usize) -> f64 {
    1.0 / (rank as f64 + 1.0).log2()
}

impl Tie {
    /// The chance that any one of its places holds a relevant item.
    fn density(&self) -> f64 {
        self.hits as f64 / self.size as f64
    }

    fn expected_hits(&self) -> f64 {
        (self.hits * self.within) as f64 / self.size as f64
    }

    fn discounted_gain(&self) -> f64 {
        self.density() * (self.above + 1..=self.above + self.within).map(discount).sum::<f64>()
    }

    /// A relevant item in a tie of `n` items, `r` of them relevant, is at each position `j` of the tie equally often.
    /// It then has `(j − 1)(r − 1) / (n − 1)` relevant ones ahead of it there, on average.
    fn sum_of_precisions(&self) -> f64 {
        // Being tied is not transitive, so an earlier item need not count as above this one.
        let above = self.above.max(self.hits_above);
        let others = if self.size > 1 { (self.hits as f64 - 1.0) / (self.size as f64 - 1.0) } else { 0.0 };
        let reciprocal_ranks = harmonic(above, self.within);
        let earlier_per_rank = self.within as f64 - (above as f64 + 1.0) * reciprocal_ranks;
        self.density() * ((self.hits_above as f64 + 1.0) * reciprocal_ranks + others * earlier_per_rank)
    }

    /// The expected `gain` of the rank of its first relevant item.
    fn at_first_hit(&self, gain: fn(usize) -> f64) -> f64 {
        let (mut none_yet, mut sum) = (1.0, 0.0);
        for passed in 0..self.within {
            let chance = (self.hits as f64 / (self.size - passed) as f64).min(1.0);
            sum += none_yet * chance * gain(self.above + passed + 1);
            none_yet *= 1.0 - chance;
        }
        sum
    }
}

pub fn average_rank(relevant: &[Place]) -> Option<f64> {
    // Twice a mean rank is a whole number, and whole numbers add up faster.
    let doubled: usize = relevant.iter().map(|place| 2 * place.above + place.tied + 1).sum();
    (!relevant.is_empty()).then(|| doubled as f64 / 2.0 / relevant.len() as f64)
}

/// `1 / (after + 1) + ... + 1 / (after + count)`
fn harmonic(after: usize, count: usize) -> f64 {
    match count {
        ..=64 => (after + 1..=after + count).map(|rank| 1.0 / rank as f64).sum(),
        _ => digamma((after + count + 1) as f64) - digamma((after + 1) as f64),
    }
}

/// The chance that a value of `high` exceeds one of `low`, with ties counting half.
pub fn auc(high: &[f64], low: &[f64]) -> Option<f64> {
    let share_ahead = |&value: &f64| Place::of(value, high.iter().copied()).expected_ahead() / high.len() as f64;
    mean(low.iter().map(share_ahead)).filter(|_| !high.is_empty())
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::metrics::places;
    use crate::testing::assert_close;

    fn three_measures(places: &[Place]) -> [Option<f64>; 3] {
        [(Accuracy::AveragePrecision, WHOLE_LIST), (Accuracy::Ndcg, 3), (Accuracy::Recall, 3)]
            .map(|(measure, cutoff)| measure.of_all(places, cutoff))
    }

    /// Average precision, NDCG@3 and Recall@3 of one order, from their definitions.
    fn by_definition(is_relevant: &[bool]) -> [f64; 3] {
        let ranks = is_relevant.iter().positions(|&relevant| relevant).map(|at| at as f64 + 1.0).collect_vec();
        let count = ranks.len() as f64;
        let gain = |rank: f64| if rank <= 3.0 { 1.0 / (rank + 1.0).log2() } else { 0.0 };
        let ideal: f64 = (1..=ranks.len()).map(|rank| gain(rank as f64)).sum();
        [
            ranks.iter().zip(1..).map(|(rank, found)| f64::from(found) / rank).sum::<f64>() / count,
            ranks.iter().map(|&rank| gain(rank)).sum::<f64>() / ideal,
            ranks.iter().filter(|&&rank| rank <= 3.0).count() as f64 / count,
        ]
    }

    #[test]
    fn each_measure_is_its_mean_over_all_tied_orders() {
        let scores = [3.0, 2.0, 2.0, 2.0, 1.0, 0.0, 0.0];
        let descends = |order: &Vec<u32>| order.is_sorted_by(|&a, &b| scores[a as usize] >= scores[b as usize]);
        let orders = (0..7).permutations(7).filter(descends).collect_vec();
        for relevant in (0..7).powerset().skip(1) {
            let of_order =
                |order: &Vec<u32>| by_definition(&order.iter().map(|item| relevant.contains(item)).collect_vec());
            let expected = [0, 1, 2].map(|measure| mean(orders.iter().map(|order| of_order(order)[measure])).unwrap());
            let places = places(&scores, &relevant);
            let found = three_measures(&places).map(Option::unwrap);
            assert_close(&found, &expected, 1e-12, &relevant);
        }
        assert_eq!((three_measures(&[]), average_rank(&[])), ([None; 3], None));
    }

    #[test]
    fn a_long_tie_sums_as_a_short_one() {
        let summed: f64 = (11..=5010).map(|rank| 1.0 / f64::from(rank)).sum();
        assert_close(&[harmonic(10, 5000)], &[summed], 1e-12, "harmonic");
        assert_close(
            &[three_measures(&[Place { above: 0, tied: 500 }; 500])[0].unwrap()],
            &[1.0],
            1e-12,
            "all relevant",
        );
    }

    #[test]
    fn auc_counts_pairs() {
        assert_eq!(auc(&[3.0, 2.0, 1.0], &[2.0, 0.0]), Some(4.5 / 6.0));
        assert_eq!([auc(&[], &[1.0]), auc(&[1.0], &[])], [None, None]);
    }
}
