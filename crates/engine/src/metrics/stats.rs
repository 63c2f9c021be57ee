//! Means, intervals and paired tests.

use statrs::distribution::{Beta, ContinuousCDF, StudentsT};

/// A 95% interval.
pub type Interval = (f64, f64);

/// The mean, or `None` if there are no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The sample standard deviation. It needs two values.
pub fn standard_deviation(values: &[f64]) -> Option<f64> {
    student(values).map(|(_, error, _)| error * (values.len() as f64).sqrt())
}

/// Interpolates linearly between order statistics. `values` must not be empty, and is reordered.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let position = share * (values.len() - 1) as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let next = above.iter().copied().reduce(f64::min).unwrap_or(below);
    below + (next - below) * position.fract()
}

/// The geometric mean of independent, positive estimates. Its interval adds their log distances to each bound in
/// quadrature. So it covers the errors of these estimates, and not the variation among others that might be drawn.
pub fn geometric_mean(estimates: &[(f64, Option<Interval>)]) -> Option<(f64, Option<Interval>)> {
    let centre = mean(estimates.iter().map(|(value, _)| value.ln())).filter(|centre| centre.is_finite())?;
    let reach = |bound: fn(Interval) -> f64| {
        let squares = estimates.iter().map(|&(value, interval)| Some((bound(interval?) / value).ln().powi(2)));
        Some(squares.sum::<Option<f64>>()?.sqrt() / estimates.len() as f64)
    };
    let reaches = reach(|(low, _)| low).zip(reach(|(_, high)| high));
    Some((centre.exp(), reaches.map(|(down, up)| ((centre - down).exp(), (centre + up).exp()))))
}

/// The mean, its standard error, and the distribution of their ratio.
fn student(values: &[f64]) -> Option<(f64, f64, StudentsT)> {
    let (count, centre) = (values.len() as f64, mean(values.iter().copied())?);
    let distribution = StudentsT::new(0.0, 1.0, count - 1.0).ok()?;
    let variance = values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (count - 1.0);
    Some((centre, (variance / count).sqrt(), distribution))
}

/// Student's interval for the mean. It needs two values.
pub fn mean_interval(values: &[f64]) -> Option<Interval> {
    let (centre, error, distribution) = student(values)?;
    let reach = distribution.inverse_cdf(0.975) * error;
    Some((centre - reach, centre + reach))
}

/// The Clopper–Pearson interval for a binomial proportion.
pub fn share_interval(hits: usize, tries: usize) -> Option<Interval> {
    let (hits, misses) = (hits as f64, tries.checked_sub(hits)? as f64);
    let point = |a: f64, b: f64, share: f64| Beta::new(a, b).ok().map(|beta| beta.inverse_cdf(share));
    Some((point(hits, misses + 1.0, 0.025).unwrap_or(0.0), point(hits + 1.0, misses, 0.975).unwrap_or(1.0)))
}

/// The two-sided p-value of a t-test that paired differences have mean 0.
pub fn paired_p_value(differences: &[f64]) -> Option<f64> {
    let (centre, error, distribution) = student(differences)?;
    Some(if error > 0.0 { 2.0 * distribution.sf((centre / error).abs()) } else { f64::from(centre == 0.0) })
}

/// Holm's step-down correction. Absent values are not part of the family.
pub fn holm(p_values: &[Option<f64>]) -> Vec<Option<f64>> {
    let mut order: Vec<(usize, f64)> = p_values.iter().enumerate().filter_map(|(at, p)| Some((at, (*p)?))).collect();
    order.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (mut adjusted, mut running) = (vec![None; p_values.len()], 0.0f64);
    for (step, &(at, p)) in order.iter().enumerate() {
        running = running.max(p * (order.len() - step) as f64).min(1.0);
        adjusted[at] = Some(running);
    }
    adjusted
}
