//! The settings that an entry may try, as the points of a unit cube.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::rank::Param;
use pprlab_engine::trials::Setting;

use crate::experiment::entries::{BETA, Entry, Range, Tune};

const BETA_RANGE: Range = Range { low: 0.05, high: 0.95 };

pub struct Axis {
    /// The ranker's parameter, or `None` for beta.
    param: Option<Param>,
    range: Range,
}

impl Axis {
    pub fn name(&self) -> &'static str {
        self.param.map_or(BETA, |param| param.name)
    }

    pub fn show(&self, value: f64) -> String {
        self.param.map_or_else(|| value.to_string(), |param| param.show(value))
    }

    /// Whether the axis is searched on a log scale, as it is when its range spans more than a factor of 20.
    fn is_geometric(&self) -> bool {
        self.range.low > 0.0 && self.range.high > 20.0 * self.range.low
    }

    /// The value at this `share` of the range, rounded to `digits` so that a choice can be typed in again.
    pub fn value_at(&self, share: f64, digits: usize) -> f64 {
        let Range { low, high } = self.range;
        let exact = if self.is_geometric() { low * (high / low).powf(share) } else { low + (high - low) * share };
        if let Some(param) = self.param.filter(|param| !param.choices().is_empty()) {
            return exact.round().clamp(param.min, param.max).abs();
        }
        let rounded = format!("{exact:.*e}", digits - 1).parse().unwrap_or(exact);
        if self.param.is_some_and(|param| param.whole) { rounded.round() } else { rounded }.clamp(low, high)
    }

    /// `fewest` digits, or as many more as it takes to keep `count` evenly spread values apart.
    pub fn digits_for(&self, count: usize, fewest: usize) -> usize {
        const MOST_DIGITS: usize = 15;
        let distinct = |digits: usize| {
            (0..count).map(|index| self.value_at((index as f64 + 0.5) / count as f64, digits)).dedup().count()
        };
        let possible = distinct(MOST_DIGITS);
        (fewest..MOST_DIGITS).find(|&digits| distinct(digits) == possible).unwrap_or(MOST_DIGITS)
    }

    pub fn share_of(&self, value: f64) -> f64 {
        let Range { low, high } = self.range;
        let value = value.clamp(low, high);
        if self.is_geometric() { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) }
    }

    /// The lower or upper end of the range, or `None` if it is the parameter's own limit.
    pub fn open_end(&self, is_upper: bool) -> Option<f64> {
        let end = if is_upper { self.range.high } else { self.range.low };
        Some(end).filter(|&end| self.param.is_none_or(|param| param.min < end && end < param.max))
    }
}

pub struct Space {
    pub untuned: Setting,
    /// The parameters to tune, if any. Values that the spec fixes are not tuned.
    pub axes: Vec<Axis>,
}

impl Space {
    pub fn of(entry: &Entry, usual_beta: f64) -> Self {
        let algorithm = &entry.algorithm;
        let given = |name: &str| entry.ranges.iter().find(|range| range.0 == name).map(|range| range.1);
        let mut axes = Vec::new();
        if algorithm.ranker.uses_beta() && entry.beta.is_none() {
            let is_taken = algorithm.ranker.params.iter().any(|param| param.name == BETA);
            axes.push(Axis { param: None, range: given(BETA).filter(|_| !is_taken).unwrap_or(BETA_RANGE) });
        }
        for &param in algorithm.ranker.params.iter().filter(|param| !algorithm.params.is_given(param.name)) {
            let usual = param.wide_tuning.filter(|_| entry.is_tuned_widely).or(param.tuning);
            let range = given(param.name).or(usual.map(|(low, high)| Range { low, high }));
            axes.extend(range.map(|range| Axis { param: Some(param), range }));
        }
        if entry.tune == Tune::Never {
            axes.clear();
        }
        Self { untuned: entry.untuned(usual_beta), axes }
    }

    /// The point nearest to the untuned setting. A parameter without a default takes the middle.
    pub fn untuned_point(&self) -> Vec<f64> {
        let share = |axis: &Axis| axis.share_of(axis.param.map_or(self.untuned.beta, |param| param.default));
        self.axes.iter().map(share).map(|share| if share.is_nan() { 0.5 } else { share }).collect()
    }

    pub fn setting(&self, values: &[f64]) -> Result<Setting> {
        let mut setting = self.untuned.clone();
        for (axis, &value) in self.axes.iter().zip(values) {
            match axis.param {
                Some(param) => setting.algorithm.params.set(param.name, value)?,
                None => setting.beta = value,
            }
        }
        Ok(setting)
    }
}
