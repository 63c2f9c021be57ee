//! A breakdown's tables for reading, and its figure.

use super::{Breakdown, GROUP, Source};
use crate::report::observations::{ALGORITHM, Observations};
use crate::report::{Figure, Mark, Scale, View, names};

impl Breakdown<'_> {
    fn column_in_words(&self) -> String {
        let Observations { unit, .. } = self.observations;
        match self.request.by.to_lowercase().as_str() {
            "activity" if unit == "user" => "the user's number of items".into(),
            "activity" => format!("the size of the {unit}"),
            "seed_degree" => "the seeds' median degree".into(),
            "chosen_degree" => "the degree of the chosen seed".into(),
            "chosen_is_noise" => "whether the chosen seed is noise".into(),
            "chosen_seed" => "the chosen seed".into(),
            _ => self.request.by.clone(),
        }
    }

    fn explanation(&self) -> String {
        let (measure, column) = (names::quantity(&self.measure.name), self.column_in_words());
        let direction = self.measure.better.map_or(String::new(), |better| format!(" {} is better.", better.word()));
        let held = if self.held.is_empty() { String::new() } else { format!(" Settings: {}.", self.held) };
        format!(
            "By {column}: {measure} {}, with 95% intervals.{direction}{held}",
            self.observations.contrast_in_words()
        )
    }

    /// The table of group sizes. These differ between methods only if the groups depend on the chosen seed.
    fn sizes(&self, shown: &[&str]) -> View {
        let baseline = &self.observations.baseline;
        let title = "The share of the trials in each group";
        let view = match self.source {
            Source::Column(column) if self.raw.columns[column].starts_with("chosen_") => {
                View::new(title, &self.groups, shown).without_method(baseline).pivot(ALGORITHM, "share")
            }
            _ => View::new(title, &self.groups, &[shown, &["units", "trials", "share"]].concat())
                .only(ALGORITHM, [baseline]),
        };
        view.never_cut()
    }

    pub fn views(&self) -> Vec<View> {
        let Observations { contrast, baseline, unit, .. } = self.observations;
        let compared = contrast.columns()[0];
        let shown = [&self.varied[..], &[GROUP]].concat();
        let by_group = |title: &str| View::new(title, &self.groups, &shown).never_cut();
        let mut means = by_group(&format!("The mean of {} in each group", names::quantity(&self.measure.name)));
        if let Some(better) = self.measure.better {
            means = means.best_by("value", better);
        }
        let of_losers = [&self.varied[..], &[ALGORITHM, unit, GROUP, "value", "baseline", "loss"]].concat();
        let on_losers =
            format!("Who loses most against {}; losers.csv has ten for each method", names::method(baseline));
        vec![
            by_group(&self.explanation()).without_method(baseline).pivot(ALGORITHM, compared).starred(
                compared,
                contrast.neutral(),
                baseline,
            ),
            means.pivot(ALGORITHM, "value").only_in_files(),
            self.sizes(&shown),
            View::new(&on_losers, &self.losers, &of_losers).only("place", ["1", "2", "3"]).never_cut(),
        ]
    }

    /// The figure of the rows in the first of the `views`.
    pub fn figure(&self, views: &[View]) -> Figure {
        let Observations { contrast, baseline, .. } = self.observations;
        Figure::new("breakdown", &self.groups, Mark::Points, ALGORITHM)
            .of_rows_in(&views[0])
            .panels(&self.varied, &[])
            .x(&[GROUP], &self.column_in_words(), Scale::Categories)
            .y(contrast.columns()[0], &self.observations.contrast_in_words(), Scale::Linear)
            .reference(contrast.neutral(), baseline)
            .caption(self.explanation())
    }
}
