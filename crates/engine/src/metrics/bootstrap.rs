//! Bootstrap intervals for any smooth function of a few means.
//!
//! The percentile interval is too narrow where a few subjects have extreme values, since most samples lack them. The
//! studentised one resamples the statistic's error in units of its own standard error, and so widens on the side of the
//! long tail. The jackknife gives each subject's influence on the statistic, and the influences are what is resampled.

use hashbrown::HashMap;
use itertools::Itertools;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use statrs::distribution::{ContinuousCDF, StudentsT};
use strum::{IntoStaticStr, VariantArray};

use super::stats::{Interval, quantile};
use crate::support::simd::simd;

const RESAMPLES: usize = 2000;
/// With fewer subjects the resampled errors are too erratic, and Student's distribution stands in for them.
const FEWEST_SUBJECTS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Intervals {
    Percentile,
    Studentised,
}

/// Resamples of a number of subjects, drawn once and used for every measure on them.
pub struct Bootstrap {
    method: Intervals,
    strata: Vec<usize>,
    /// For each subject, how often each resample holds it.
    counts: Vec<[u8; RESAMPLES]>,
}

/// Draws one bootstrap for each list of stratum sizes, and keeps it. Each starts from the same state of the RNG.
pub struct Bootstraps {
    method: Intervals,
    rng: ChaCha8Rng,
    drawn: HashMap<Vec<usize>, Bootstrap>,
}

impl Bootstraps {
    pub fn new(method: Intervals, rng: ChaCha8Rng) -> Self {
        Self { method, rng, drawn: HashMap::new() }
    }

    pub fn of(&mut self, strata: &[usize]) -> &Bootstrap {
        self.drawn.entry(strata.to_vec()).or_insert_with(|| Bootstrap::new(self.method, strata, &mut self.rng.clone()))
    }
}

/// The sum of some subjects' values in each resample, and of their squares.
struct Sums {
    plain: Vec<f64>,
    squares: Vec<f64>,
}

impl Sums {
    fn of(values: &[f64], counts: &[[u8; RESAMPLES]]) -> Self {
        let (mut plain, mut squares) = (vec![0.0; RESAMPLES], vec![0.0; RESAMPLES]);
        simd(
            #[inline(always)]
            || {
                // The sums of a few resamples stay in registers while all the subjects go by.
                const LANES: usize = 16;
                let (plain, squares) = (plain.as_chunks_mut::<LANES>().0, squares.as_chunks_mut::<LANES>().0);
                for (chunk, (plain, squares)) in plain.iter_mut().zip(squares).enumerate() {
                    let (mut sum, mut square) = ([0.0; LANES], [0.0; LANES]);
                    for (&value, counts) in values.iter().zip(counts) {
                        let counts = &counts.as_chunks::<LANES>().0[chunk];
                        for lane in 0..LANES {
                            let term = f64::from(counts[lane]) * value;
                            sum[lane] += term;
                            square[lane] += term * value;
                        }
                    }
                    (*plain, *squares) = (sum, square);
                }
            },
        );
        Self { plain, squares }
    }
}

impl Bootstrap {
    /// Draws a stratified bootstrap. The subjects come in consecutive `strata` of these sizes, each resampled alone.
    pub fn new(method: Intervals, strata: &[usize], rng: &mut ChaCha8Rng) -> Self {
        let mut counts = Vec::new();
        for &subjects in strata {
            let first = counts.len();
            counts.resize(first + subjects, [0u8; RESAMPLES]);
            for (resample, _) in itertools::iproduct!(0..RESAMPLES, 0..subjects) {
                // A count has mean 1, so it never comes near 255.
                counts[first + rng.random_range(0..subjects as u32) as usize][resample] += 1;
            }
        }
        Self { method, strata: strata.into(), counts }
    }

    /// The 95% interval for `statistic` of the means of `columns`, each of which has a value for every subject. It is
    /// `None` if no stratum has two subjects, or if the statistic is not finite on some resample.
    pub fn interval(&self, columns: &[&[f64]], statistic: impl Fn(&[f64]) -> f64) -> Option<Interval> {
        match self.method {
            _ if self.strata.iter().all(|&subjects| subjects < 2) => None,
            Intervals::Percentile => self.percentile(columns, statistic),
            Intervals::Studentised => self.studentised(columns, statistic),
        }
    }

    /// The interval of a non-negative statistic. The studentised one uses its logarithm, if any, which is more normal.
    pub fn ratio_interval(&self, columns: &[&[f64]], ratio: impl Fn(&[f64]) -> f64) -> Option<Interval> {
        let in_logarithms =
            (self.method == Intervals::Studentised).then(|| self.interval(columns, |means| ratio(means).ln()));
        let exponentiated = in_logarithms.flatten().map(|(low, high)| (low.exp(), high.exp()));
        exponentiated.or_else(|| self.interval(columns, ratio).map(|(low, high)| (low.max(0.0), high)))
    }

    fn percentile(&self, columns: &[&[f64]], statistic: impl Fn(&[f64]) -> f64) -> Option<Interval> {
        let sums = columns.iter().map(|column| Sums::of(column, &self.counts).plain).collect_vec();
        let mut means = vec![0.0; columns.len()];
        let of_resample = |resample: usize| {
            means.iter_mut().zip(&sums).for_each(|(mean, sums)| *mean = sums[resample] / self.counts.len() as f64);
            Some(statistic(&means)).filter(|value| value.is_finite())
        };
        let mut values: Vec<f64> = (0..RESAMPLES).map(of_resample).collect::<Option<_>>()?;
        Some((quantile(&mut values, 0.025), quantile(&mut values, 0.975)))
    }

    fn studentised(&self, columns: &[&[f64]], statistic: impl Fn(&[f64]) -> f64) -> Option<Interval> {
        let subjects = self.counts.len() as f64;
        let totals = columns.iter().map(|column| column.iter().sum::<f64>()).collect_vec();
        let estimate = statistic(&totals.iter().map(|total| total / subjects).collect_vec());
        let influence = |subject: usize| {
            let without =
                columns.iter().zip(&totals).map(|(column, total)| (total - column[subject]) / (subjects - 1.0));
            Some((estimate - statistic(&without.collect_vec())) * (subjects - 1.0) / subjects)
                .filter(|value| value.is_finite())
        };
        let mut influences: Vec<f64> = (0..self.counts.len()).map(influence).collect::<Option<_>>()?;

        let (mut variance, mut first) = (0.0, 0);
        let (mut errors, mut variances) = (vec![0.0; RESAMPLES], vec![0.0; RESAMPLES]);
        for &size in &self.strata {
            let (own, count) = (first..first + size, size as f64);
            first += size;
            let centre = influences[own.clone()].iter().sum::<f64>() / count;
            influences[own.clone()].iter_mut().for_each(|influence| *influence -= centre);
            let unbiased = count / (count - 1.0).max(1.0);
            variance += unbiased * influences[own.clone()].iter().map(|influence| influence * influence).sum::<f64>();
            let Sums { plain, squares } = Sums::of(&influences[own.clone()], &self.counts[own]);
            for resample in 0..RESAMPLES {
                errors[resample] += plain[resample];
                variances[resample] += unbiased * (squares[resample] - plain[resample].powi(2) / count);
            }
        }
        let (low, high) = self.error_quantiles(&errors, &variances, variance)?;
        Some((estimate - high * variance.sqrt(), estimate - low * variance.sqrt()))
    }

    /// The quantiles of the resamples' errors, in standard errors. Student's quantiles are used instead if there are
    /// too few subjects, or too many resamples without variance.
    fn error_quantiles(&self, errors: &[f64], variances: &[f64], variance: f64) -> Option<Interval> {
        let has_spread = |&(_, &own): &(&f64, &f64)| own > 1e-9 * variance;
        let mut ratios =
            errors.iter().zip(variances).filter(has_spread).map(|(error, own)| error / own.sqrt()).collect_vec();
        let subjects = self.counts.len();
        if subjects >= FEWEST_SUBJECTS && variance > 0.0 && 100 * ratios.len() >= 99 * RESAMPLES {
            return Some((quantile(&mut ratios, 0.025), quantile(&mut ratios, 0.975)));
        }
        let reach = StudentsT::new(0.0, 1.0, (subjects - self.strata.len()) as f64).ok()?.inverse_cdf(0.975);
        Some((-reach, reach))
    }
}
