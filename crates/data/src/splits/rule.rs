//! The rules that split a log into kept and hidden events.

use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::support::named::Named;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use strum::{IntoStaticStr, VariantArray};

use super::Log;

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Rule {
    /// Hides the latest share of all events. Events with equal times stay together.
    Time,
    /// Hides a random share of each user's events.
    User,
    /// Hides the latest share of each user's events.
    UserTime,
    /// Hides each user's latest event.
    Last,
    /// Hides a random share of all events.
    Random,
}

pub struct Holdout {
    pub kept: Log,
    pub hidden: Log,
}

impl Rule {
    pub fn needs_times(self) -> bool {
        matches!(self, Self::Time | Self::UserTime | Self::Last)
    }

    /// Hides about this `share` of the events. The per-user rules hide at least one event and keep at least one, but a
    /// user with a single event keeps it.
    pub fn cut(self, log: &Log, share: f64, rng: &mut ChaCha8Rng) -> Result<Holdout> {
        if let Some(cause) = log.lack_of_times.as_ref().filter(|_| self.needs_times()) {
            return Err(bad_input!(
                "`split = \"{}\"` needs a time in every row, but {cause}. The splits \"user\" and \"random\" need none",
                self.name()
            ));
        }
        let mut is_hidden = vec![false; log.events.len()];
        let mut hide_last = |positions: std::ops::Range<usize>, count: usize| {
            let mut order: Vec<usize> = positions.collect();
            // The sort is stable, so events with equal times stay shuffled and ids break no ties.
            order.shuffle(rng);
            if self.needs_times() {
                order.sort_by(|&a, &b| log.events[a].time.total_cmp(&log.events[b].time));
            }
            let mut first = order.len() - count;
            if let (Self::Time, Some(&boundary)) = (self, order.get(first)) {
                first = order.partition_point(|&at| log.events[at].time < log.events[boundary].time);
            }
            order[first..].iter().for_each(|&at| is_hidden[at] = true);
        };
        let share_of = |count: usize| (share * count as f64).round() as usize;
        if matches!(self, Self::Time | Self::Random) {
            hide_last(0..log.events.len(), share_of(log.events.len()));
        } else {
            let mut start = 0;
            for count in log.by_user().map(<[_]>::len) {
                let wanted = if self == Self::Last { 1 } else { share_of(count).max(1) };
                hide_last(start..start + count, wanted.min(count - 1));
                start += count;
            }
        }
        Ok(Holdout { kept: log.part(|at| !is_hidden[at]), hidden: log.part(|at| is_hidden[at]) })
    }
}
