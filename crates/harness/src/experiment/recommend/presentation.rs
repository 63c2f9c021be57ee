//! The figures and the tables for reading.

use super::summary::{DATA, NOISE, PAIRS, QUOTED, SUMMARY, TUNING, has_noise_table};
use super::{MeasureAtK, Recommend};
use crate::experiment::tuning;
use crate::report::{Better, Figure, Mark, Scale, View, names};

/// Papers on recommenders print four decimals.
const DECIMALS: usize = 4;
/// With more measures than this, their intervals get a table of their own.
const MOST_BESIDE_INTERVALS: usize = 3;
const MOST_DRAWN: usize = 4;

fn remark_on_tuning(spec: &Recommend) -> String {
    let tuned = spec.entries.iter().zip(&spec.goals).filter(|(entry, _)| spec.tuning.searches(entry));
    tuning::remark(tuned.map(|(entry, goal)| (entry.label(), names::quantity(&goal.to_string()))))
}

pub fn figures(spec: &Recommend) -> Vec<Figure> {
    let drawn = spec.measures.iter().take(MOST_DRAWN).map(MeasureAtK::to_string);
    let figure = |name: &str, mark: Mark| {
        Figure::new(name, &SUMMARY, mark, "algorithm")
            .only("measure", drawn.clone())
            .y("value", "value", Scale::Linear)
            .caption(format!("Means over users, with 95% intervals.{}", remark_on_tuning(spec)))
    };
    vec![match spec.noise_percents.len() {
        1 => figure("measures", Mark::Points).panels(&["measure"], &[]).x(&["dataset"], "", Scale::Categories),
        _ => figure("noise", Mark::Lines).panels(&["dataset"], &["measure"]).x(
            &["noise_percent"],
            "false interactions for every 100 true ones",
            Scale::Linear,
        ),
    }]
}

pub fn views(spec: &Recommend) -> Vec<View> {
    let has_noise = spec.noise_percents != [0.0];
    let varied = [(spec.datasets.len() > 1, "dataset"), (has_noise, "noise_percent")];
    let after_keys = |columns: &[&'static str]| -> Vec<&'static str> {
        varied.iter().filter(|key| key.0).map(|key| key.1).chain(columns.iter().copied()).collect()
    };

    let noise_columns = if has_noise { &["noise_percent", "false_pairs"][..] } else { &[] };
    let sizes =
        [&["dataset", "users", "items", "train_pairs"], noise_columns, &["test_pairs", "tested_users", "protocol"]];
    let mut views = vec![View::new("The size of the data, and how it was split", &DATA, &sizes.concat())];

    let means = |title: &str| {
        let view = View::new(&format!("{title}.{}", remark_on_tuning(spec)), &SUMMARY, &after_keys(&["algorithm"]));
        let accuracies = spec.measures.iter().filter(|measure| measure.is_accuracy());
        let view = accuracies.fold(view, |view, measure| view.best_by(&measure.to_string(), Better::Higher));
        view.pivot("measure", "value").decimals(DECIMALS)
    };
    if spec.measures.len() <= MOST_BESIDE_INTERVALS {
        views.push(means("Means over users, with 95% intervals").never_cut());
    } else {
        views.push(means("Means over users").without_intervals().never_cut());
        views.push(means("Means over users, with 95% intervals").only_in_files());
    }

    let first_accuracy = spec.measures.iter().find(|measure| measure.is_accuracy()).map(MeasureAtK::to_string);
    if let Some(measure) = first_accuracy.as_ref().filter(|_| spec.entries.len() > 1) {
        let columns = after_keys(&["algorithm", "against", "difference", "p_holm"]);
        let tests = |other: &str, family: &str| {
            let title =
                format!("Each method's {measure} minus {other}, paired by user; p has Holm's correction for {family}");
            View::new(&title, &PAIRS, &columns).only("measure", [measure])
        };
        views.push(match spec.baseline {
            Some(_) => tests("the baseline's", "these pairs"),
            None => tests("the best one's", "all pairs").only("against_best", ["yes"]),
        });
    }
    if let Some(measure) = first_accuracy.filter(|_| has_noise_table(&spec.noise_percents)) {
        let title =
            format!("The share of its {measure} that each method keeps, by false interactions for every 100 true ones");
        let view = View::new(&title, &NOISE, &["dataset", "algorithm"]).pivot("noise_percent", "kept");
        views.push(view.only("measure", [measure]).never_cut());
    }
    if spec.tuning.budget > 0 {
        let columns = after_keys(&["algorithm", "chosen", "settings_tried", "measure", "validation"]);
        views.push(View::new("Settings chosen on validation data", &TUNING, &columns).decimals(DECIMALS));
    }
    let title = format!("Our values beside the printed ones; within {} counts as reproduced", spec.printed.tolerance);
    let columns = ["dataset", "algorithm", "measure", "value", "printed", "difference", "verdict"];
    views.push(View::new(&title, &SUMMARY, &columns).only_printed().without_intervals().decimals(DECIMALS).never_cut());
    if !spec.printed.quoted.is_empty() {
        let view = View::new("Printed by others, and not run here", &QUOTED, &["dataset", "method", "source"]);
        views.push(view.pivot("measure", "printed").decimals(DECIMALS));
    }
    views
}
