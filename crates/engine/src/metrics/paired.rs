//! The paired comparison that every kind of experiment uses.
//!
//! Methods that are measured on the same units, such as users, communities or splits, are correlated. So every interval
//! and test is paired by unit. Tests are t-tests. Intervals are Student's, or come from a bootstrap over the units.

use itertools::Itertools;

use super::bootstrap::Bootstrap;
use super::stats::{Interval, holm, mean, mean_interval, paired_p_value};

/// A value with its 95% interval. Either may be missing.
#[derive(Clone, Copy, Default)]
pub struct ValueWithInterval {
    pub value: Option<f64>,
    pub interval: Option<Interval>,
}

impl ValueWithInterval {
    /// The value, its lower bound and its upper bound.
    pub fn with_bounds(self) -> [Option<f64>; 3] {
        let (low, high) = self.interval.unzip();
        [self.value, low, high]
    }
}

/// A two-sided test that two methods have the same mean.
#[derive(Clone, Copy, Default)]
pub struct Test {
    pub p_value: Option<f64>,
    /// The p-value after Holm's correction for the tests that were made with it.
    pub p_holm: Option<f64>,
}

/// Several methods' values on the same units. A method is named by its position.
pub struct Paired<'a> {
    /// Each method's value in each unit. A method without values has an empty column, and gives empty estimates.
    columns: Vec<Vec<f64>>,
    bootstrap: Option<&'a Bootstrap>,
}

impl<'a> Paired<'a> {
    /// A comparison with Student's intervals.
    pub fn new(columns: Vec<Vec<f64>>) -> Self {
        Self { columns, bootstrap: None }
    }

    /// A comparison with the intervals of a `bootstrap` that has as many units as the columns.
    pub fn resampled(columns: Vec<Vec<f64>>, bootstrap: &'a Bootstrap) -> Self {
        Self { columns, bootstrap: Some(bootstrap) }
    }

    /// The methods that have values.
    pub fn methods(&self) -> Vec<usize> {
        self.columns.iter().positions(|column| !column.is_empty()).collect()
    }

    pub fn units(&self) -> usize {
        self.columns.iter().map(Vec::len).max().unwrap_or(0)
    }

    pub fn value(&self, method: usize) -> Option<f64> {
        mean(self.columns[method].iter().copied())
    }

    /// The method's mean. A bootstrap interval is clamped to the values seen, and so to the measure's range.
    pub fn mean(&self, method: usize) -> ValueWithInterval {
        let column = &self.columns[method];
        if self.bootstrap.is_none() {
            return ValueWithInterval { value: self.value(method), interval: mean_interval(column) };
        }
        let range = column.iter().copied().minmax().into_option();
        let interval = self.bootstrap_interval(&[method], &|means| means[0]).zip(range);
        let interval = interval.map(|((low, high), (least, most))| (low.max(least), high.min(most)));
        ValueWithInterval { value: self.value(method), interval }
    }

    /// The mean of `method` minus that of `against`.
    pub fn difference(&self, method: usize, against: usize) -> ValueWithInterval {
        let differences = self.differences(method, against);
        let interval = match self.bootstrap {
            Some(_) => self.bootstrap_interval(&[method, against], &|means| means[0] - means[1]),
            None => mean_interval(&differences),
        };
        ValueWithInterval { value: mean(differences), interval }
    }

    /// The mean of `method` divided by that of `against`.
    pub fn ratio(&self, method: usize, against: usize) -> ValueWithInterval {
        if self.bootstrap.is_some() {
            return self.bootstrap_ratio(&[method, against], &|means| means[0] / means[1]);
        }
        let Some((own, base)) = self.value(method).zip(self.value(against)).filter(|&(_, base)| base > 0.0) else {
            return ValueWithInterval::default();
        };
        let ratio = own / base;
        // The delta method: each unit's part in the ratio, to first order.
        let units = self.columns[method].iter().zip(&self.columns[against]);
        let parts = units.map(|(own, other)| ratio + (own - ratio * other) / base).collect_vec();
        ValueWithInterval { value: Some(ratio), interval: mean_interval(&parts) }
    }

    /// The mean of `method` divided by the best mean among the `rivals`, which is chosen anew in each resample.
    pub fn ratio_to_best(&self, method: usize, rivals: &[usize], lower_is_better: bool) -> ValueWithInterval {
        let better = if lower_is_better { f64::min } else { f64::max };
        let best = |means: &[f64]| means.iter().copied().reduce(better).unwrap_or(0.0);
        self.bootstrap_ratio(&[&[method], rivals].concat(), &|means| means[0] / best(&means[1..]))
    }

    /// The bootstrap's interval for any smooth function of the means of these `methods`.
    pub fn bootstrap_interval(&self, methods: &[usize], statistic: &dyn Fn(&[f64]) -> f64) -> Option<Interval> {
        self.bootstrap?.interval(&self.columns_of(methods)?, statistic)
    }

    fn bootstrap_ratio(&self, methods: &[usize], ratio: &dyn Fn(&[f64]) -> f64) -> ValueWithInterval {
        let Some(columns) = self.columns_of(methods) else { return ValueWithInterval::default() };
        let means = methods.iter().filter_map(|&method| self.value(method)).collect_vec();
        let interval = self.bootstrap.and_then(|bootstrap| bootstrap.ratio_interval(&columns, ratio));
        ValueWithInterval { value: Some(ratio(&means)), interval }
    }

    /// One test for each pair of methods. Together they are the family of Holm's correction.
    pub fn tests(&self, pairs: &[(usize, usize)]) -> Vec<Test> {
        let p_value = |&(method, against): &(usize, usize)| paired_p_value(&self.differences(method, against));
        let p_values = pairs.iter().map(p_value).collect_vec();
        p_values.iter().zip(holm(&p_values)).map(|(&p_value, p_holm)| Test { p_value, p_holm }).collect()
    }

    /// Tests each method against the `baseline`. The baseline itself and the `untested` get an empty test.
    pub fn tests_against(&self, baseline: usize, untested: &[usize]) -> Vec<Test> {
        let tested = (0..self.columns.len()).filter(|method| *method != baseline && !untested.contains(method));
        let pairs = tested.map(|method| (method, baseline)).collect_vec();
        let mut tests = vec![Test::default(); self.columns.len()];
        for (&(method, _), test) in pairs.iter().zip(self.tests(&pairs)) {
            tests[method] = test;
        }
        tests
    }

    fn differences(&self, method: usize, against: usize) -> Vec<f64> {
        self.columns[method].iter().zip(&self.columns[against]).map(|(own, other)| own - other).collect()
    }

    fn columns_of(&self, methods: &[usize]) -> Option<Vec<&[f64]>> {
        methods.iter().map(|&method| Some(&self.columns[method][..]).filter(|column| !column.is_empty())).collect()
    }
}
