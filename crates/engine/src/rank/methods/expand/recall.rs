//! The estimated recall of a list of any length: the share of the group that it holds.
//!
//! A hidden true seed ranks as any member does, and a stray anywhere. So if `m` of the `k` seeds are strays, and the
//! `j`-th best hidden seed has rank `r` among `n` nodes, the first `r` nodes hold `(j − m r / n) / (k − m + 1)` of the
//! group on average. Between those ranks the share is linear in the logarithm of the length.

use itertools::Itertools;

use crate::rank::methods::consensus::Findings;

/// The default for the assumed share of strays among the seeds.
pub const USUAL_STRAYS: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
struct Point {
    length: f64,
    share: f64,
}

#[derive(Clone, Debug)]
pub struct RecallCurve {
    /// The curve's points, from an empty list to all nodes. Both of their fields ascend.
    points: Vec<Point>,
}

impl RecallCurve {
    /// `strays` is the assumed share of strays among the seeds, and must be below 1.
    pub fn new(findings: &Findings, strays: f64) -> Self {
        Self::of_ranks(
            findings.hidden_ranks.iter().map(|hidden_rank| hidden_rank.rank).collect(),
            findings.others,
            strays,
        )
    }

    fn of_ranks(ranks: Vec<f64>, others: usize, strays: f64) -> Self {
        let (seeds, others) = (ranks.len() as f64, others.max(1) as f64);
        let mut points = vec![Point { length: 0.5, share: 0.0 }];
        let mut share: f64 = 0.0;
        for (rank, found) in ranks.into_iter().sorted_by(f64::total_cmp).zip(1u32..) {
            let true_ones = f64::from(found) - strays * seeds * rank / others;
            share = share.max(true_ones / ((1.0 - strays) * seeds + 1.0)).min(1.0);
            points.push(Point { length: rank.min(others), share });
        }
        points.push(Point { length: others, share: 1.0 });
        Self { points }
    }

    pub fn share_at(&self, length: usize) -> f64 {
        let length = length as f64;
        let next = self.points.partition_point(|point| point.length <= length);
        match (next.checked_sub(1).map(|last| self.points[last]), self.points.get(next)) {
            (Some(from), Some(to)) => {
                from.share + (to.share - from.share) * (length / from.length).ln() / (to.length / from.length).ln()
            }
            (None, _) => 0.0,
            (_, None) => 1.0,
        }
    }

    /// The length of the shortest list that holds this `share` of the group, which must be in `(0, 1]`.
    pub fn length_for(&self, share: f64) -> usize {
        let next = self.points.partition_point(|point| point.share < share).clamp(1, self.points.len() - 1);
        let (from, to) = (self.points[next - 1], self.points[next]);
        let length = from.length * (to.length / from.length).powf((share - from.share) / (to.share - from.share));
        length.min(to.length).ceil() as usize
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::support::rng::stream;

    /// A member's rank is `n u⁴`, so the first `L` nodes truly hold `(L / n)^¼` of the group.
    #[test]
    fn a_list_holds_its_stated_share_on_average_if_the_strays_are_stated_rightly() {
        let (mut rng, others) = (stream(0, "test", &[]), 1e7);
        let mut held = |strays: usize, stated: f64, wanted: f64| {
            let trial = |_| {
                let rank = |seed: usize| 1.0 + others * rng.random::<f64>().powi(if seed < strays { 1 } else { 4 });
                let curve = RecallCurve::of_ranks((0..20).map(rank).collect(), others as usize, stated);
                let length = curve.length_for(wanted);
                assert!(curve.share_at(length) >= wanted - 1e-12 && curve.share_at(length - 1) < wanted);
                (length as f64 / others).powf(0.25)
            };
            (0..2000).map(trial).sum::<f64>() / 2000.0
        };
        for (strays, wanted) in [(0, 0.5), (0, 0.8), (4, 0.5), (4, 0.8)] {
            let found = held(strays, strays as f64 / 20.0, wanted);
            assert!((found - wanted).abs() < 0.015, "{strays} strays: {found} for {wanted}");
        }
        assert!(held(0, 0.4, 0.8) < 0.7);
    }
}
