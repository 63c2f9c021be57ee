//! The figures and the printed tables.

use pprlab_engine::trials::{Kind, Measure, Noise};

use super::approximation::STORAGE;
use super::summary::{SUMMARY, TUNING};
use super::{Cell, Ranked, SeedNoise};
use crate::experiment::seeded::Control;
use crate::report::{Better, Figure, Mark, Scale, View, names};

/// The methods to show. The baseline's ratio is 1 by definition, so it is shown only when it is alone.
fn rivals(spec: &SeedNoise) -> impl Iterator<Item = &str> {
    let contest = &spec.contest;
    contest.labels().filter(|&label| label != contest.baseline_label() || contest.entries.len() == 1)
}

/// The columns to show, with `noise` and `control` only if some cell differs from the paper's protocol in them.
fn with_noise<'a>(spec: &SeedNoise, before: &[&'a str], after: &[&'a str]) -> Vec<&'a str> {
    let is_shown = spec.cells.iter().any(|cell| cell.noise != Noise::Disliked);
    let columns = [before, if is_shown { &["noise"] } else { &[] }, after].concat();
    Control::beside(&columns, spec.cells.iter().map(|cell| cell.control))
}

fn only_compares_graphs(spec: &SeedNoise) -> bool {
    Control::is_the_point(spec.contest.entries.len(), spec.cells.iter().map(|cell| cell.control))
}

/// How to read a criterion, naming the ranked nodes and the approximation unless they are the default or are swept.
fn reading(spec: &SeedNoise, criterion: &Measure) -> String {
    let list = match spec.ranked {
        _ if spec.is_ranked_swept => "",
        Ranked::Movies => "",
        Ranked::Rated => ". Ranks are among the movies that the user has rated",
        Ranked::All => ". Ranks are among all nodes",
    };
    let walks = if spec.approximation.is_some() && !spec.is_approximation_swept { ". The walks use B_LIN" } else { "" };
    spec.contest.reading(criterion) + list + walks
}

pub fn figure(spec: &SeedNoise, criterion: &Measure) -> Figure {
    let reading = reading(spec, criterion);
    if only_compares_graphs(spec) {
        return Figure::new(criterion.name, &SUMMARY, Mark::Bars, Control::KEY)
            .only("criterion", [criterion.name])
            .x(&["graph", "noise_percent", "noise", "seeds", "holdout", "beta"], "", Scale::Categories)
            .y("mean", criterion.label, Scale::Linear)
            .caption(format!("PPR on each graph and on a rewired copy. {reading}."));
    }
    let (baseline, tuned) = (spec.contest.baseline_label(), spec.contest.remark_on_tuning());
    let figure = Figure::new(criterion.name, &SUMMARY, Mark::Bars, "algorithm")
        .only("criterion", [criterion.name])
        .only("algorithm", rivals(spec).filter(|label| spec.contest.is_drawn(label)))
        .panels(&["graph"], &[])
        .x(&with_noise(spec, &["noise_percent"], &["seeds", "holdout", "beta"]), "", Scale::Categories)
        .yardsticks(spec.contest.oracles())
        .caption(format!("{reading}.{tuned}"));
    match criterion.kind {
        Kind::Judgement => figure.y("mean", criterion.label, Scale::Linear).reference(0.5, "chance"),
        _ => figure
            .y(
                "relative_rank",
                &format!("{} relative to {}", criterion.label, names::method(baseline)),
                Scale::LogIfWide,
            )
            .reference(1.0, baseline)
            .remark_on_marks("Intervals are 95% bootstrap intervals over users. Each row of panels has its own scale."),
    }
}

pub fn views(spec: &SeedNoise) -> Vec<View> {
    let cell = with_noise(spec, &["graph", "beta", "seeds"], &["noise_percent", "holdout"]);
    // The cell that is nearest to the paper's default one.
    let likeness = |cell: &&Cell| (cell.beta == 0.15, cell.seeds == 10, cell.noise_percent == 10.0);
    let Some(usual) = spec.cells.iter().rev().max_by_key(likeness) else { return Vec::new() };
    let view = |criterion: &Measure| {
        let (label, reading) = (criterion.label, reading(spec, criterion));
        if only_compares_graphs(spec) {
            let shown = cell.iter().copied().filter(|&key| key != Control::KEY).chain(["users"]).collect::<Vec<_>>();
            let view = View::new(&format!("PPR on real and rewired graphs. {reading}."), &SUMMARY, &shown);
            return view.only("criterion", [criterion.name]).pivot(Control::KEY, "mean");
        }
        let (baseline, tuned) = (spec.contest.baseline_label(), spec.contest.remark_on_tuning());
        let (title, column) = match criterion.kind {
            Kind::Judgement => (format!("{reading}.{tuned}"), "mean"),
            _ => (format!("{label} relative to {}. {reading}.{tuned}", names::method(baseline)), "relative_rank"),
        };
        View::new(&title, &SUMMARY, &[&cell[..], &["users"]].concat())
            .only("criterion", [criterion.name])
            .only("algorithm", rivals(spec))
            .pivot("algorithm", column)
            .starred(column, 1.0, baseline)
            .best_by(criterion.name, Better::lower_if(criterion.lower_is_better))
            .gist("beta", usual.beta)
            .gist("seeds", usual.seeds)
            .gist("noise_percent", usual.noise_percent)
    };
    let choices = (spec.contest.tuning.budget > 0).then(|| {
        View::new("Chosen on validation users", &TUNING, &[&cell[..], &["algorithm", "chosen", "tuned_for"]].concat())
    });
    let storage = spec.approximation.as_ref().map(|_| {
        let shown = Control::beside(&["graph", "nodes", "parts", "rank"], spec.cells.iter().map(|cell| cell.control));
        View::new("Size of the stored inverse, in MiB", &STORAGE, &shown).pivot("inverse", "mebibytes")
    });
    spec.plotted.iter().map(view).chain(choices).chain(storage).collect()
}
