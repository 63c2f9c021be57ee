//! The figures and the printed tables.

use itertools::Itertools;
use pprlab_engine::trials::{Kind, Measure};
use pprlab_output::table::Schema;

use super::overall::OVERALL;
use super::summary::{ENOUGH_COMMUNITIES, SUMMARY, TUNING, WALKS};
use super::{CELL_KEYS, DIRECTION, SeedExpansion};
use crate::experiment::seeded::Control;
use crate::report::{Better, Figure, Mark, Scale, View, names};

fn walks(spec: &SeedExpansion) -> &'static str {
    if spec.contest.labels().contains(WALKS[1]) { "the better of ppr and ppr-degree" } else { "ppr" }
}

/// The measure against the noise on each dataset and, if there are several, over all.
pub fn figures(spec: &SeedExpansion, measure: &Measure) -> Vec<Figure> {
    let contest = &spec.contest;
    let reading = contest.reading(measure);
    let scale = if measure.is_rank() { Scale::LogIfWide } else { Scale::Linear };
    if only_compares_graphs(spec) {
        let figure = Figure::new(measure.name, &SUMMARY, Mark::Points, Control::KEY)
            .only("measure", [measure.name])
            .panels(&["noise", "noise_percent", "seeds", "beta", DIRECTION], &[])
            .x(&["dataset"], "", Scale::Categories)
            .y("value", measure.label, scale);
        let figure = figure.caption(format!("PPR on each graph and on a rewired copy. {reading}."));
        return vec![figure.remark_on_marks("Each value has its 95% interval.")];
    }
    let tuned = contest.remark_on_tuning();
    let dashes =
        if contest.oracles().next().is_some() { "Dashed methods were given only the true seeds. " } else { "" };
    let drawn = contest.labels().filter(|label| contest.is_drawn(label)).collect_vec();
    let of_measure = |name: &str, schema: &Schema, mark: Mark| {
        Figure::new(name, schema, mark, "algorithm")
            .only("measure", [measure.name])
            .only("algorithm", drawn.iter().copied())
            .yardsticks(contest.oracles())
    };
    // The ranker under study is the first after the baseline.
    let banded = drawn.get(1).or(drawn.first()).copied().unwrap_or_default();
    let by_dataset = of_measure(measure.name, &SUMMARY, Mark::Lines)
        .x(&["noise_percent"], "bad seeds, %", Scale::Linear)
        .panels(&["dataset", "seeds", "beta"], &spec.with_later_keys(&["noise"]))
        .y("value", measure.label, scale)
        .intervals_of([banded])
        .caption(format!("{reading}.{tuned}"))
        .remark_on_marks(format!(
            "{dashes}The band is the 95% interval of {} over communities, or over trials where there are fewer than \
             {ENOUGH_COMMUNITIES} communities. Each row of panels has its own scale.",
            names::method(banded)
        ));
    let overall = of_measure(&format!("{}_overall", measure.name), &OVERALL, Mark::Points)
        .x(&["noise_percent"], "", Scale::Categories)
        .panels(&["seeds", "beta"], &spec.with_later_keys(&["noise"]))
        .y("over_walks", &format!("{}, relative", measure.label), Scale::Linear)
        .reference(1.0, "the better walk")
        .remark_on_marks(dashes)
        .caption(format!(
            "{reading}. Values are relative to {} on each graph, as a geometric mean with a 95% interval {}.",
            walks(spec),
            if spec.resamples_graphs { "over graphs" } else { "for these graphs" }
        ));
    [by_dataset].into_iter().chain(has_overall(spec, measure).then_some(overall)).collect()
}

fn has_overall(spec: &SeedExpansion, measure: &Measure) -> bool {
    spec.datasets.len() > 1 && measure.kind != Kind::Judgement && !only_compares_graphs(spec)
}

fn only_compares_graphs(spec: &SeedExpansion) -> bool {
    Control::is_the_point(spec.contest.entries.len(), spec.cells.iter().map(|cell| cell.control))
}

pub fn views(spec: &SeedExpansion) -> Vec<View> {
    let (mut views, cell) = (Vec::new(), spec.with_later_keys(&CELL_KEYS));
    for measure in &spec.plotted {
        let reading = spec.contest.reading(measure);
        let better = Better::lower_if(measure.lower_is_better);
        let title = format!("{reading}.{}", spec.contest.remark_on_tuning());
        let by_dataset = View::new(&title, &SUMMARY, &[&cell[..], &["communities", "resampled"]].concat());
        let by_dataset = by_dataset.only("measure", [measure.name]).pivot("algorithm", "value").without_intervals();
        views.push(by_dataset.starred("value", 0.0, spec.contest.baseline_label()).best_by(measure.name, better));
        if has_overall(spec, measure) {
            let title = format!("{reading}. Relative to {}, as a geometric mean over the datasets.", walks(spec));
            let overall = View::new(&title, &OVERALL, &cell[1..]).only("measure", [measure.name]);
            views.push(
                overall.pivot("algorithm", "over_walks").without_intervals().digits(2).best_by(measure.name, better),
            );
        }
    }
    if spec.contest.tuning.budget > 0 {
        views.push(View::new(
            "Chosen on validation communities",
            &TUNING,
            &[&cell[..], &["algorithm", "chosen", "tuned_for"]].concat(),
        ));
    }
    views
}
