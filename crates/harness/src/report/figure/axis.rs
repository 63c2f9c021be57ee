//! The range and ticks of one axis.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::Scale;

const MOST_TICKS: usize = 7;

pub struct Axis {
    low: f64,
    high: f64,
    log: bool,
}

impl Axis {
    /// Covers `values` with a margin. A logarithmic axis leaves out those it cannot show.
    pub fn covering(values: impl Iterator<Item = f64> + Clone, scale: Scale) -> Self {
        let extremes = |values: &mut dyn Iterator<Item = f64>| {
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (least, most) = extremes(&mut values.clone());
        let log = scale == Scale::Log || (scale == Scale::LogIfWide && least > 0.0 && most > 8.0 * least);
        let (low, high) =
            if log { extremes(&mut values.filter(|&value| value > 0.0).map(f64::log10)) } else { (least, most) };
        let (low, high) = if (high - low).is_finite() { (low, high) } else { (0.0, 1.0) };
        let margin = if high - low > 1e-9 * high.abs() { 0.05 * (high - low) } else { 0.05 * high.abs().max(1.0) };
        Self { low: low - margin, high: high + margin, log }
    }

    /// An axis from exactly `low` to `high`, which must be positive.
    pub fn logarithmic(low: f64, high: f64) -> Self {
        Self { low: low.log10(), high: high.log10(), log: true }
    }

    pub fn shares() -> Self {
        Self { low: 0.0, high: 1.0, log: false }
    }

    pub fn categories(count: usize) -> Self {
        Self { low: -0.5, high: count.max(1) as f64 - 0.5, log: false }
    }

    pub fn is_log(&self) -> bool {
        self.log
    }

    pub fn shows(&self, value: f64) -> bool {
        !self.log || value > 0.0
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    pub fn ticks(&self) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        if !self.log {
            return round_ticks(self.low, self.high);
        }
        if span < 0.8 {
            return round_ticks(10f64.powf(self.low), 10f64.powf(self.high));
        }
        // The logarithmic ticks of plotters are powers of ten or even steps between them, which crowd at one end.
        let multiples: &[u8] = if span < 2.5 { &[1, 2, 5] } else { &[1] };
        let powers =
            (self.low.floor() as i32..=self.high as i32).filter(|power| power % (span / 7.0).ceil() as i32 == 0);
        let tick = |power: i32, multiple: u8| {
            let short = format!("{multiple}e{power}");
            let value: f64 = short.parse().unwrap_or(1.0);
            (value, if self.low > -4.0 && self.high < 5.0 { value.to_string() } else { short })
        };
        let ticks = powers.flat_map(|power| multiples.iter().map(move |&multiple| tick(power, multiple)));
        ticks.filter(|tick| (self.low..=self.high).contains(&tick.0.log10())).collect()
    }
}

fn round_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    // Plotters compares with a fixed epsilon, so it is given a span near 1.
    let unit = 10f64.powf((high - low).log10().floor());
    let values = RangedCoordf64::from(low / unit..high / unit).key_points(MOST_TICKS);
    let step = unit * if let [first, second, ..] = values[..] { second - first } else { 1.0 };
    let decimals = (-step.log10() - 0.01).ceil().clamp(0.0, 12.0) as usize;
    let values = values.into_iter().map(|value| if value.abs() < 1e-6 { 0.0 } else { value * unit });
    values.map(|value| (value, format!("{value:.decimals$}"))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_few_distinct_and_on_the_axis_at_any_size() {
        for size in [1e-9, 1e-3, 0.7, 1.0, 13.0, 4e8] {
            for (low, high) in [(0.0, 1.0), (-0.3, 0.4), (0.85, 1.12), (-5.0, -4.9), (1000.0, 1003.0)] {
                let axis = Axis::covering([size * low, size * high].into_iter(), Scale::Linear);
                let ticks = axis.ticks();
                assert!((2..=MOST_TICKS).contains(&ticks.len()), "{ticks:?}");
                assert!(ticks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{ticks:?}");
                let margin = 1e-6 * size * (high - low);
                for (value, label) in ticks {
                    assert!((axis.low - margin..=axis.high + margin).contains(&value));
                    assert!((label.parse::<f64>().unwrap() - value).abs() < margin, "{label} for {value}");
                }
            }
        }
    }
}
