//! `kind = "top-n"`: how high does each method put a five-star movie that was hidden from it?
//! This is the protocol of the BT-Rank slides. A cell is one random split.
//!
//! Rankers are fitted, scored, tuned and measured by the same code as in the kind `recommend`. Only the split differs:
//! it keeps the ratings' values, and each hidden liked rating is a test with its own sample of unrated movies.

mod job;

use itertools::Itertools;
use pprlab_data::evaluate::probe::{Protocol, TestRule};
use pprlab_data::evaluate::probe_training::ProbeTraining;
use pprlab_data::{GraphKind, Ratings};
use pprlab_engine::error::Result;
use pprlab_engine::graph::Matrix;
use pprlab_engine::rank::Registry;
use pprlab_engine::solve::Settings;
use pprlab_engine::support::named::Named;
use pprlab_output::table::{Schema, Table, estimate_cells, test_cells, values};

use super::claims::Draws;
use super::common::{self, RatingsKeys, WALK_KEYS};
use super::entries::{self, AllowedKeys, Entry, Tune};
use super::tuning::{self, Strategy, Tuning};
use super::{Environment, Experiment, Job, baseline};
use crate::analysis::comparer::{CellResult, compare_cells};
use crate::report::observations::{MeasureColumn, Observations};
use crate::report::{Better, Figure, Mark, Scale, View, names};
use crate::spec::{Section, parse};

const SUMMARY: Schema = Schema {
    intervals: &[["value", "ci_low", "ci_high"], ["gain", "gain_low", "gain_high"]],
    ..Schema::new(
        "summary",
        &["protocol", "algorithm", "metric", "n"],
        &["value", "ci_low", "ci_high", "gain", "gain_low", "gain_high", "splits", "tests", "p_value", "p_holm"],
    )
};
const TUNING: Schema = Schema::new(
    tuning::TABLE,
    &["split", "protocol", "algorithm"],
    &["chosen", "settings_tried", "validation_ndcg", tuning::AT_EDGE],
);
const SPLITS: Schema = Schema {
    raw: true,
    ..Schema::new("splits", &["protocol", "algorithm", "metric", "n", "split"], &["value", "tests"])
};
const TESTS: Schema = Schema {
    raw: true,
    ..Schema::new("tests", &["split", "protocol", "algorithm", "user", "item"], &["above", "tied", "list_length"])
};
const PROBE: Schema = Schema { raw: true, ..Schema::new("probe", &["split", "user", "item"], &["rating"]) };

/// Settings are chosen by NDCG at this N on the validation split.
const CUTOFF: usize = 10;

struct TopN {
    dataset: RatingsKeys,
    settings: Settings,
    entries: Vec<Entry>,
    /// The position of the entry that gains and tests refer to.
    baseline: usize,
    graph: GraphKind,
    protocols: Vec<Protocol>,
    splits: Vec<usize>,
    liked_min: f64,
    probe_share: f64,
    validation_share: f64,
    negatives: usize,
    max_n: usize,
    tuning: Tuning,
    probe_place: String,
}

pub const GRID_KEYS: &[&str] = &["split"];

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    Ok(Box::new(TopN::read(spec, registry)?))
}

impl TopN {
    fn read(spec: &Section, registry: &Registry) -> Result<Self> {
        #[rustfmt::skip]
        let own = [
            "dataset", "min_item_ratings", "algorithms", "graph", "protocols", "liked_min", "probe_percent", "validation_percent", "negatives",
            "max_n", "beta", "grid", baseline::KEY,
        ];
        common::allow_keys(spec, &[&own, &Tuning::KEYS, &WALK_KEYS])?;
        let grid = spec.section("grid")?;
        let registry = registry.clone().with_ppr_from_users()?;
        let share = |key: &str| Result::<_>::Ok(spec.value(key, 1.4, parse::number(0.0, 45.0))? / 100.0);
        let entries = entries::read(spec, &registry, &["bt-rank", "popularity", "ppr-user"], AllowedKeys::Tuning)?;
        if entries.iter().any(|entry| matches!(&entry.tune, Tune::OnRequest(Some(measure)) if measure != "ndcg")) {
            return Err(spec.error("algorithms", "this kind tunes for `ndcg` only"));
        }
        // The even spread is the default here so that specs from the first release keep their numbers.
        let usual_tuning = Tuning { budget: 6, strategy: Strategy::Even, rng_seed: common::rng_seed(spec)? };
        Ok(Self {
            dataset: RatingsKeys::read(spec)?,
            settings: common::walk_settings(spec)?.with_beta(spec.value("beta", 0.15, parse::probability)?),
            graph: spec.value("graph", "umg", common::multipartite)?,
            protocols: spec.values("protocols", vec!["sampled", "all"], parse::choice)?,
            splits: grid.values("split", (1..=10).collect::<Vec<i64>>(), parse::whole(1, 1_000_000))?,
            liked_min: spec.value("liked_min", 5, parse::finite)?,
            probe_share: share("probe_percent")?,
            validation_share: share("validation_percent")?,
            negatives: spec.value("negatives", 1000, parse::whole(1, 100_000_000))?,
            max_n: spec.value("max_n", 20, parse::whole(1, 1000))?,
            tuning: Tuning::read(spec, usual_tuning, &entries)?,
            baseline: baseline::or_first(spec, entries.iter().map(|entry| &entry.algorithm))?,
            entries,
            probe_place: spec.place("probe_percent"),
        })
    }

    fn training<'a>(&self, data: &'a Ratings, visible: &'a Matrix, settings: Settings) -> Result<ProbeTraining<'a>> {
        ProbeTraining::new(data, visible, self.graph, self.liked_min, settings)
    }

    fn remark_on_tuning(&self) -> String {
        let tuned = self.entries.iter().filter(|entry| self.tuning.searches(entry));
        tuning::remark(tuned.map(|entry| (entry.label(), format!("NDCG@{CUTOFF}"))))
    }

    fn test_rule(&self) -> TestRule {
        TestRule { liked_min: self.liked_min, negatives: self.negatives }
    }
}

impl Experiment for TopN {
    fn cells(&self) -> Vec<String> {
        self.splits.iter().map(|split| format!("split={split}")).collect()
    }

    fn schemas(&self) -> &'static [Schema] {
        &[SUMMARY, TUNING, SPLITS, TESTS, PROBE]
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        Ok(Box::new(job::TopNJob::new(self, environment)?))
    }

    fn summarise(&self, tables: &mut [Table]) -> Result<()> {
        let ([summary, _, splits, ..], Some(observations)) = (tables, self.observations()) else { return Ok(()) };
        let (keys, tests) = (splits.columns_named(SUMMARY.keys)?, splits.column("tests")?);
        let results = compare_cells(&observations, splits)?;
        for CellResult { rows, compared, .. } in results.iter().sorted_by_key(|result| result.rows[0]) {
            summary.push(&[
                &splits.values(rows[0], &keys),
                &estimate_cells(compared.mean),
                &estimate_cells(compared.contrast),
                &values![rows.len(), splits.numbers(rows, tests).iter().sum::<f64>() as usize],
                &test_cells(compared.test),
            ]);
        }
        Ok(())
    }

    fn draws_behind(&self, table: &Table, row: usize, value: &str) -> Option<Draws> {
        let rows = Draws::matching(table, row, SUMMARY.keys).filter(|_| value == "value")?;
        Some(Draws { table: SPLITS.name, unit: &["split"], column: value.into(), rows, divisor: None })
    }

    fn observations(&self) -> Option<Observations> {
        let (measures, baseline) =
            (vec![MeasureColumn::new("value", Some(Better::Higher))], self.entries[self.baseline].label());
        Some(Observations::new(SPLITS.name, &["protocol", "metric", "n"], "split", measures, baseline))
    }

    fn figures(&self) -> Vec<Figure> {
        let protocols = format!("sampled: against {} unrated movies; all: against every one", self.negatives);
        let caption =
            format!("Higher is better. Means over splits with 95% intervals ({protocols}).{}", self.remark_on_tuning());
        let curves = Figure::new("curves", &SUMMARY, Mark::Lines, "algorithm")
            .only("metric", ["recall", "ndcg"])
            .panels(&["metric"], &["protocol"])
            .x(&["n"], "N", Scale::Linear)
            .y("value", "value at N", Scale::Linear);
        let mrr = Figure::new("mrr", &SUMMARY, Mark::Bars, "algorithm")
            .only("metric", ["mrr"])
            .x(&["protocol"], "", Scale::Categories)
            .y("value", "mean reciprocal rank", Scale::Linear);
        vec![curves.caption(&caption), mrr.caption(caption)]
    }

    fn views(&self) -> Vec<View> {
        let n = CUTOFF.min(self.max_n);
        let view = |protocol: &Protocol| {
            let rivals = if *protocol == Protocol::All { "all".into() } else { format!("{} sampled", self.negatives) };
            let title = format!(
                "Recall@{n}, NDCG@{n} and MRR against {rivals} unrated movies; higher is better.{}",
                self.remark_on_tuning()
            );
            let view =
                View::new(&title, &SUMMARY, &["algorithm"]).pivot("metric", "value").best_by("value", Better::Higher);
            view.only("protocol", [protocol.name()]).only("n", [n.to_string(), String::new()])
        };
        let title = format!(
            "Each method's NDCG@{n} minus that of {}, paired by split",
            names::method(self.entries[self.baseline].label())
        );
        let rivals =
            self.entries.iter().enumerate().filter(|&(at, _)| at != self.baseline).map(|(_, entry)| entry.label());
        let gains = View::new(&title, &SUMMARY, &["protocol", "algorithm", "gain", "p_holm"]).only("algorithm", rivals);
        let gains = gains.only("metric", ["ndcg"]).only("n", [n.to_string()]);
        self.protocols.iter().map(view).chain((self.entries.len() > 1).then_some(gains)).collect()
    }
}

#[cfg(test)]
mod tests;
