//! One entry's search. The adaptive part is the tree-structured Parzen estimator of Bergstra, Bardenet, Bengio and
//! Kégl, "Algorithms for hyper-parameter optimization", from the `tpe` crate.

use itertools::Itertools;
use pprlab_engine::error::{Error, Result};
use pprlab_engine::support::rng::stream;
use pprlab_engine::trials::Setting;
use rand_chacha::ChaCha8Rng;
use tpe::{TpeOptimizer, TpeOptimizerBuilder};

use super::space::{Axis, Space};
use super::{Strategy, Tuning};

/// The share of the settings so far that count as good.
const GOOD_SHARE: f64 = 0.15;
/// After this many proposals that were all tried before, the space counts as exhausted.
const ATTEMPTS: usize = 50;

pub struct Choice {
    pub setting: Setting,
    /// The tuned values, in words.
    pub description: String,
    pub tried: usize,
    pub quality: Option<f64>,
    /// The parameters whose best value may lie outside their range, joined by `; `.
    pub at_edge: String,
}

pub struct Search {
    space: Space,
    tuning: Tuning,
    /// The number of significant digits that each axis's values are rounded to.
    digits: Vec<usize>,
    optimisers: Vec<TpeOptimizer>,
    rng: ChaCha8Rng,
    /// The values of every setting proposed, by axis.
    proposed: Vec<Vec<f64>>,
    /// The validation results so far, in the order of `proposed`.
    qualities: Vec<f64>,
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Run(format!("the search for parameters failed: {cause}"))
}

/// Coordinate `axis` of point `index` in a Hammersley set, which covers any number of ranges evenly.
fn spread(index: usize, count: usize, axis: usize) -> f64 {
    if axis == 0 {
        return (index as f64 + 0.5) / count as f64;
    }
    let base = [2, 3, 5, 7, 11, 13, 17, 19][(axis - 1) % 8];
    let digits = std::iter::successors(Some(index + 1), |rest| Some(rest / base).filter(|&rest| rest > 0));
    digits.zip(1..).map(|(rest, place)| (rest % base) as f64 / (base as f64).powi(place)).sum()
}

impl Search {
    pub fn new(space: Space, &tuning: &Tuning) -> Result<Self> {
        let unit = tpe::range(0.0, 1.0).map_err(failed)?;
        let optimiser =
            |_| TpeOptimizerBuilder::new().gamma(GOOD_SHARE).build(tpe::parzen_estimator(), unit).map_err(failed);
        let digits = |axis: &Axis| match tuning.strategy {
            Strategy::Even => axis.digits_for(tuning.budget, 2),
            Strategy::Adaptive => axis.digits_for(tuning.budget / 3, 3),
        };
        Ok(Self {
            digits: space.axes.iter().map(digits).collect(),
            optimisers: space.axes.iter().map(optimiser).try_collect()?,
            rng: stream(tuning.rng_seed, "tuning", &[]),
            proposed: Vec::new(),
            qualities: Vec::new(),
            space,
            tuning,
        })
    }

    /// The settings to validate next; none once the budget is spent. Each must be reported before the next call.
    pub fn propose(&mut self) -> Result<Vec<Setting>> {
        let known = self.proposed.len();
        match known {
            _ if known >= self.tuning.budget => {}
            0 => self.proposed = self.opening(),
            _ if self.tuning.strategy == Strategy::Adaptive => {
                let next = self.most_promising()?;
                self.proposed.extend(next);
            }
            _ => {}
        }
        self.proposed[known..].iter().map(|values| self.space.setting(values)).collect()
    }

    fn values_at(&self, point: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let axes = self.space.axes.iter().zip(&self.digits);
        axes.zip(point).map(|((axis, &digits), share)| axis.value_at(share, digits)).collect()
    }

    /// The first settings to try. An adaptive search includes the defaults, so that it cannot end below them.
    fn opening(&self) -> Vec<Vec<f64>> {
        let evenly =
            |count: usize| (0..count).map(move |index| self.values_at((0..).map(|axis| spread(index, count, axis))));
        let bits = |values: &Vec<f64>| values.iter().map(|value| value.to_bits()).collect_vec();
        if self.tuning.strategy == Strategy::Even && !self.space.axes.is_empty() {
            return evenly(self.tuning.budget).unique_by(bits).collect();
        }
        let defaults = self.values_at(self.space.untuned_point());
        [defaults].into_iter().chain(evenly(self.tuning.budget / 3)).unique_by(bits).collect()
    }

    fn most_promising(&mut self) -> Result<Option<Vec<f64>>> {
        for _ in 0..ATTEMPTS {
            let point: Vec<f64> =
                self.optimisers.iter_mut().map(|one| one.ask(&mut self.rng).map_err(failed)).try_collect()?;
            let values = self.values_at(point);
            if !self.proposed.contains(&values) {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    /// Records the validation result of the first proposal that has none yet.
    pub fn report(&mut self, quality: f64) -> Result<()> {
        let values = &self.proposed[self.qualities.len()];
        for ((optimiser, axis), &value) in self.optimisers.iter_mut().zip(&self.space.axes).zip(values) {
            // The optimiser minimises, over a range that leaves out its upper end.
            optimiser.tell(axis.share_of(value).min(1f64.next_down()), -quality).map_err(failed)?;
        }
        self.qualities.push(quality);
        Ok(())
    }

    /// The best setting. The earliest wins a tie.
    pub fn best(&self) -> Result<Choice> {
        let better =
            |best: usize, other: usize| if self.qualities[other] > self.qualities[best] { other } else { best };
        let best = (0..self.qualities.len()).reduce(better);
        let values = best.map_or(&[][..], |best| &self.proposed[best]);
        let description = self
            .space
            .axes
            .iter()
            .zip(values)
            .map(|(axis, &value)| format!("{}={}", axis.name(), axis.show(value)))
            .join(" ");
        let edge = |(position, (axis, &value)): (usize, (&Axis, &f64))| self.edge(position, axis, value);
        Ok(Choice {
            setting: self.space.setting(values)?,
            description: if description.is_empty() { "untuned".into() } else { description },
            tried: self.proposed.len().max(1),
            quality: best.map(|best| self.qualities[best]),
            at_edge: self.space.axes.iter().zip(values).enumerate().filter_map(edge).join("; "),
        })
    }

    /// A value is on the edge in the outer 5% of its range, or in the outer 10% if nothing beyond it was tried.
    fn edge(&self, position: usize, axis: &Axis, best: f64) -> Option<String> {
        let share = axis.share_of(best);
        let is_upper = share > 0.5;
        let is_beyond = |values: &Vec<f64>| if is_upper { values[position] > best } else { values[position] < best };
        let margin = if self.proposed.iter().any(is_beyond) { 0.05 } else { 0.1 };
        let end = axis.open_end(is_upper).filter(|_| share.min(1.0 - share) <= margin)?;
        Some(format!("{} near {end}", axis.name()))
    }
}
