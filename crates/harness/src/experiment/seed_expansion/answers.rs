//! The tables on `expand`'s answers: its cuts over all graphs, its flag rates, and its calibration.
//!
//! The last two pool the levels of noise, and count every graph alike however many trials it has.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::stats::mean;
use pprlab_engine::rank::methods::consensus::strays::DOUBTFUL;
use pprlab_engine::trials::{F1_SHARE, Trial};
use pprlab_output::table::{Schema, Table, Value, values};

use super::overall::over_graphs;
use super::summary::{LATER_KEYS, TRIALS};
use super::{LATER_CELL_KEYS, SeedExpansion};
use crate::experiment::claims::ROLE;
use crate::report::{Better, Figure, Mark, Scale, View};

/// The columns of the trials that hold the stray probabilities of the true and the noise seeds, joined by spaces.
pub const STRAY_COLUMNS: [&str; 2] = ["true_strays", "noise_strays"];
/// The value of the column `dataset` in a row that pools all datasets.
const ALL: &str = "all graphs";
const BINS: usize = 10;

const CUTS: Schema = Schema {
    later_keys: LATER_KEYS,
    intervals: &[["value", "ci_low", "ci_high"]],
    ..Schema::new(
        "cuts",
        &["beta", "seeds", "noise", "noise_percent", "algorithm"],
        &["value", "ci_low", "ci_high", ROLE, "datasets"],
    )
};

const FLAGS: Schema = Schema {
    later_keys: LATER_KEYS,
    ..Schema::new(
        "flags",
        &["dataset", "beta", "seeds", "noise", "algorithm"],
        &["clean_sets_flagged", "flags_right", "strays_caught", "sets"],
    )
};

const CALIBRATION: Schema = Schema {
    later_keys: LATER_KEYS,
    ..Schema::new(
        "calibration",
        &["dataset", "beta", "seeds", "noise", "algorithm", "bin"],
        &["predicted", "observed", "judged"],
    )
};

/// The tables of this module, which come last among the kind's.
pub const SCHEMAS: [Schema; 3] = [CUTS, FLAGS, CALIBRATION];

/// The cells of [`STRAY_COLUMNS`], from the probabilities of the seeds that were offered.
pub fn stray_lists(trial: &Trial, is_oracle: bool, probabilities: &[f64]) -> [String; 2] {
    [&trial.true_seeds, &trial.noise_seeds].map(|wanted| {
        let judged = trial.offered(is_oracle).zip(probabilities);
        judged.filter(|(seed, _)| wanted.contains(seed)).map(|(_, probability)| format!("{probability:.6}")).join(" ")
    })
}

/// Sums over the seed sets of one graph, or over graphs.
#[derive(Clone, Default)]
struct Tally {
    sets: usize,
    clean_sets: f64,
    clean_sets_flagged: f64,
    strays: f64,
    right_flags: f64,
    wrong_flags: f64,
    bins: [Bin; BINS],
}

#[derive(Clone, Copy, Default)]
struct Bin {
    judged: usize,
    weight: f64,
    predicted: f64,
    strays: f64,
}

impl Tally {
    fn add(&mut self, of_true: &[f64], of_noise: &[f64], weight: f64) {
        let flags = |probabilities: &[f64]| probabilities.iter().filter(|&&stray| stray >= DOUBTFUL).count() as f64;
        self.sets += 1;
        if of_noise.is_empty() {
            self.clean_sets += weight;
            self.clean_sets_flagged += weight * flags(of_true).min(1.0);
        }
        self.strays += weight * of_noise.len() as f64;
        self.right_flags += weight * flags(of_noise);
        self.wrong_flags += weight * flags(of_true);
        for (probabilities, strayness) in [(of_true, 0.0), (of_noise, 1.0)] {
            for &probability in probabilities {
                let bin = &mut self.bins[((probability * BINS as f64) as usize).min(BINS - 1)];
                bin.judged += 1;
                bin.weight += weight;
                bin.predicted += weight * probability;
                bin.strays += weight * strayness;
            }
        }
    }

    fn write(&self, key: &[Value], later_key: &[Value], flags: &mut Table, calibration: &mut Table) {
        let share = |part: f64, whole: f64| (whole > 0.0).then(|| part / whole);
        let rates = values![
            share(self.clean_sets_flagged, self.clean_sets),
            share(self.right_flags, self.right_flags + self.wrong_flags),
            share(self.right_flags, self.strays),
            self.sets
        ];
        flags.push(&[key, &rates, later_key]);
        for (number, bin) in self.bins.iter().enumerate().filter(|(_, bin)| bin.judged > 0) {
            let shares = values![number + 1, bin.predicted / bin.weight, bin.strays / bin.weight, bin.judged];
            calibration.push(&[key, &shares, later_key]);
        }
    }
}

pub fn fill(spec: &SeedExpansion, tables: &mut [Table]) -> Result<()> {
    let [earlier @ .., cuts, flags, calibration] = tables else { return Ok(()) };
    fill_cuts(spec, cuts, &earlier[0])?;
    let trials = &earlier[TRIALS];
    let (dataset, lists) = (trials.column("dataset")?, trials.columns_named(&STRAY_COLUMNS)?);
    let (keys, later_keys) = (trials.columns_named(&FLAGS.keys[1..])?, trials.columns_named(&LATER_CELL_KEYS)?);
    let probabilities = |row: usize, column: usize| -> Vec<f64> {
        trials.get(row, column).to_string().split(' ').filter_map(|text| text.parse().ok()).collect()
    };
    let is_oracle =
        |row: usize| spec.contest.oracles().any(|label| trials.text(row, "algorithm").as_deref() == Some(label));
    let judged =
        (0..trials.len()).filter(|&row| !probabilities(row, lists[0]).is_empty() && !is_oracle(row)).collect_vec();
    for rows in trials.group(&judged, &[&keys[..], &later_keys].concat()) {
        let key = |name| [&[name], &trials.values(rows[0], &keys)[..]].concat();
        let (later_key, mut all) = (trials.values(rows[0], &later_keys), Tally::default());
        let by_graph = trials.group(&rows, &[dataset]);
        for own_rows in &by_graph {
            let mut own = Tally::default();
            for &row in own_rows {
                let (of_true, of_noise) = (probabilities(row, lists[0]), probabilities(row, lists[1]));
                own.add(&of_true, &of_noise, 1.0);
                all.add(&of_true, &of_noise, 1.0 / own_rows.len() as f64);
            }
            own.write(&key(trials.get(own_rows[0], dataset)), &later_key, flags, calibration);
        }
        if spec.datasets.len() > 1 {
            all.write(&key(Value::Text(ALL)), &later_key, flags, calibration);
        }
    }
    Ok(())
}

/// The geometric mean of `f1_share` over the graphs, with an interval over graphs.
fn fill_cuts(spec: &SeedExpansion, cuts: &mut Table, summary: &Table) -> Result<()> {
    let (keys, later_keys) = (summary.columns_named(CUTS.keys)?, summary.columns_named(&LATER_CELL_KEYS)?);
    let measured = summary.matching(&vec![("measure".into(), vec![F1_SHARE.into()])])?;
    for rows in summary.group(&measured, &summary.columns_named(&CUTS.all_keys())?) {
        let shares = summary.numbers(&rows, summary.column("value")?);
        let value = mean(shares.iter().map(|share| share.ln())).map(f64::exp);
        let has_interval = shares.len() > 1 && shares.iter().all(|&share| share > 0.0);
        let (low, high) = has_interval.then(|| over_graphs(spec, shares.iter().copied())).flatten().unzip();
        let rest = values![
            value,
            low,
            high.map(|high| high.min(1.0)),
            summary.get(rows[0], summary.column(ROLE)?),
            rows.len()
        ];
        cuts.push(&[&summary.values(rows[0], &keys), &rest, &summary.values(rows[0], &later_keys)]);
    }
    Ok(())
}

pub fn figure(spec: &SeedExpansion) -> Figure {
    let answering = spec.contest.entries.iter().filter(|entry| entry.algorithm.ranker.ends_its_list);
    Figure::new("calibration", &CALIBRATION, Mark::Lines, "dataset")
        .only("algorithm", answering.map(|entry| entry.label()))
        .panels(&["algorithm", "seeds", "beta"], &spec.with_later_keys(&["noise"]))
        .x(&["predicted"], "predicted probability of being a stray", Scale::Linear)
        .y("observed", "share that were strays", Scale::Linear)
        .yardsticks([ALL])
        .caption(
            "Seeds are put in ten bins by their probability, over all levels of noise. Calibrated probabilities lie on the \
             diagonal. Some bins hold few seeds; calibration.csv has the counts.",
        )
}

pub fn views(spec: &SeedExpansion) -> Vec<View> {
    let cuts = "F1 at the cut as a share of the best in hindsight, as a geometric mean over the datasets. A ranker without \
                a cut of its own is cut at the least conductance";
    let flags = "How accurately seeds are flagged as strays, over all levels of noise";
    let flag_keys = spec.with_later_keys(FLAGS.keys);
    let cuts = View::new(cuts, &CUTS, &spec.with_later_keys(&CUTS.keys[..4]))
        .pivot("algorithm", "value")
        .without_intervals()
        .best_by("value", Better::Higher);
    let has_cuts = spec.contest.measures.iter().any(|measure| measure.name == F1_SHARE);
    let flags = View::new(flags, &FLAGS, &[&flag_keys[..], FLAGS.values].concat());
    has_cuts.then_some(cuts).into_iter().chain([flags]).map(|view| view.digits(2)).collect()
}
