//! Tuning the entries of a contest on validation groups.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::metrics::stats::mean;
use pprlab_engine::rank::Model;
use pprlab_engine::trials::{Case, Measured, Setting, TrialRunner};
use pprlab_output::table::{Table, Value, values};

use super::Contest;
use crate::experiment::tuning::AT_EDGE;

/// The columns of the table of choices, after the cell's keys and `algorithm`.
pub const TUNING_VALUES: [&str; 6] =
    ["chosen", "settings_tried", "tuned_for", "validation_value", "validated_on", AT_EDGE];

/// Returns a setting for every entry, and adds a row to `table` for each that was tuned. The row starts with `key` and
/// ends with `later_key`.
pub fn tune(
    contest: &Contest,
    model_at: &(dyn Fn(f64) -> Model + Sync),
    beta: f64,
    cases: &[Case],
    [key, later_key]: [&[Value]; 2],
    table: &mut Table,
) -> Result<Vec<Setting>> {
    let searched = contest.entries.iter().positions(|entry| contest.tuning.searches(entry)).collect_vec();
    let entries = searched.iter().map(|&at| &contest.entries[at]).collect_vec();
    let aims = searched.iter().map(|&at| contest.tuned_for[at]).collect_vec();
    let signs = aims.iter().map(|aim| if aim.lower_is_better { -1.0 } else { 1.0 }).collect_vec();
    let measures = aims.iter().copied().unique_by(|aim| aim.name).collect_vec();
    let runner = TrialRunner { measures: &measures, ..contest.runner(model_at) };

    let choices = contest.tuning.choose(&entries, beta, |proposals| {
        let (positions, settings): (Vec<usize>, Vec<Setting>) = proposals.iter().cloned().unzip();
        let measured = runner.run(&settings, cases)?;
        let quality = |(proposal, &position): (usize, &usize)| {
            let aim = aims[position].name;
            let column = measures.iter().take_while(|measure| measure.name != aim).count();
            let of_case = |case: &Measured| mean(case[proposal].iter().filter_map(|trial| trial.values[column]));
            let quality = mean(measured.iter().filter_map(of_case)).map(|value| signs[position] * value);
            quality.ok_or_else(|| {
                bad_input!("`{}` cannot be tuned for {aim}, which has no value here", entries[position].label())
            })
        };
        positions.iter().enumerate().map(quality).collect()
    })?;

    let mut settings = contest.untuned(beta);
    let groups = cases.iter().unique_by(|case| case.group.key).count();
    for (position, choice) in choices.into_iter().enumerate() {
        let value = choice.quality.map(|quality| signs[position] * quality);
        let row = values![&choice.description, choice.tried, aims[position].name, value, groups, &choice.at_edge];
        table.push(&[key, &values![entries[position].label()], &row, later_key]);
        settings[searched[position]] = choice.setting;
    }
    Ok(settings)
}
