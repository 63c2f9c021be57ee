//! The keys and the tuning that the two kinds of experiment on noisy seeds share. Their trials run in
//! [`pprlab_engine::trials`].

mod contest;
mod control;
mod replay;
mod validation;

pub use contest::{Contest, Defaults, parse_noise};
pub use control::Control;
use itertools::Itertools;
use pprlab_engine::trials::noisy_seeds;
use pprlab_output::table::Table;
pub use validation::{TUNING_VALUES, tune};

/// A row takes about 500 bytes until the results are written.
pub const MAX_ROWS: usize = 10_000_000;

/// A warning if rounding to whole seeds moves some cell's share of bad seeds away from its `noise_percent`.
pub fn warning_of_rounded_noise(summary: &Table) -> Option<String> {
    const NOTICEABLE_POINTS: f64 = 1.0;
    let describe = |row: usize| {
        let seeds: usize = summary.text(row, "seeds")?.parse().ok()?;
        let asked: f64 = summary.text(row, "noise_percent")?.parse().ok()?;
        let bad = noisy_seeds(seeds, asked);
        let percent = 100.0 * bad as f64 / seeds as f64;
        ((percent - asked).abs() >= NOTICEABLE_POINTS)
            .then(|| format!("{asked}% of {seeds} seeds is {bad}, or {percent:.0}%"))
    };
    let rounded = (0..summary.len()).filter_map(describe).unique().join("; ");
    (!rounded.is_empty()).then(|| format!("the number of bad seeds is rounded: {rounded}"))
}
