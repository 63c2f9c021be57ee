//! The keys that `seed-noise` and `seed-expansion` share: the rankers to compare, their measures and their tuning.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::metrics::bootstrap::{Bootstraps, Intervals};
use pprlab_engine::rank::{Family, Model, Registry};
use pprlab_engine::solve::Estimate;
use pprlab_engine::support::intern;
use pprlab_engine::support::named::Named;
use pprlab_engine::support::rng::stream;
use pprlab_engine::trials::{
    Case, FACTS, GENERAL, Kind, Measure, Noise, OF_CUTS, Setting, TrialRunner, UserFunctions, estimate,
};
use toml::Value;

use crate::experiment::baseline;
use crate::experiment::claims::REFERENCE;
use crate::experiment::common::rng_seed;
use crate::experiment::entries::{self, AllowedKeys, Entry, Tune};
use crate::experiment::tuning::{self, Strategy, Tuning};
use crate::report::observations::{Contrast, MeasureColumn, Observations};
use crate::report::{Better, names};
use crate::spec::{FunctionName, Section, parse};

/// Plain PPR runs whether it is listed or not.
const PPR: &str = "ppr";

pub struct Defaults<'a> {
    pub algorithms: &'a [&'a str],
    /// Measures that the kind always takes.
    pub always: &'a [Measure],
    /// The measures of [`GENERAL`] that the kind takes unless `measures` is given.
    pub measures: &'a [&'a str],
    pub tuning_measure: &'a str,
    pub intervals: Intervals,
}

pub struct Contest {
    /// Plain PPR comes first.
    pub entries: Vec<Entry>,
    /// The position of the entry that the others are tested against.
    pub baseline: usize,
    pub measures: Vec<Measure>,
    /// The N of the measures at N.
    pub cutoff: usize,
    pub functions: UserFunctions,
    pub intervals: Intervals,
    pub tuning: Tuning,
    /// The measure that each entry is tuned for.
    pub(super) tuned_for: Vec<Measure>,
    /// The share of the groups that is set aside for validation.
    pub validation_share: f64,
    /// Algorithms that are in the tables but not in the figures.
    omitted: Vec<String>,
}

fn measure_among(known: &[Measure], value: &Value) -> Result<Measure> {
    let names = known.iter().map(|measure| measure.name).collect_vec();
    Ok(known[parse::one_of("measure", &names, &FunctionName::shortened(value))?])
}

pub fn parse_noise(value: &Value, functions: &UserFunctions) -> Result<Noise> {
    let known = Noise::choices(functions);
    let names = known.iter().map(|noise| noise.name()).collect_vec();
    Ok(known[parse::one_of("value", &names, &FunctionName::shortened(value))?])
}

fn has_cuts(entries: &[Entry]) -> bool {
    entries.iter().any(|entry| entry.algorithm.ranker.ends_its_list)
}

impl Contest {
    pub const KEYS: [&str; 9] = [
        "algorithms",
        baseline::KEY,
        "measures",
        "cutoff",
        "intervals",
        "validation_percent",
        "tuning_measure",
        Tuning::KEYS[0],
        Tuning::KEYS[1],
    ];

    pub fn read(spec: &Section, registry: &Registry, defaults: Defaults) -> Result<Self> {
        let entries = with_plain_ppr(
            spec,
            registry,
            entries::read_unchecked(spec, registry, defaults.algorithms, AllowedKeys::Oracle)?,
        )?;
        let functions = UserFunctions::of(registry);
        let choices = Measure::choices(&functions);
        let general = |value: &Value| measure_among(&choices, value);
        let chosen = match defaults.measures {
            [] => spec.optional("measures", parse::list(general))?.unwrap_or_default(),
            usual if has_cuts(&entries) => spec.values("measures", [usual, &OF_CUTS].concat(), general)?,
            usual => spec.values("measures", usual.to_vec(), general)?,
        };

        let untuned = Tuning { budget: 0, strategy: Strategy::Adaptive, rng_seed: rng_seed(spec)? };
        let tuning = Tuning::read(spec, untuned, &entries)?;
        if tuning.budget > 0 && !entries.iter().any(|entry| tuning.searches(entry)) {
            return Err(spec.error("tuning_budget", "no algorithm has anything to tune; `ppr` is the untuned baseline, so add { ranker = \"ppr\", tune = true }"));
        }
        let tunable = [defaults.always, &choices].concat();
        let usual_aim =
            spec.value("tuning_measure", defaults.tuning_measure, |value| measure_among(&tunable, value))?;
        let aim = |entry: &Entry| match &entry.tune {
            Tune::OnRequest(Some(name)) => {
                measure_among(&tunable, &name.as_str().into()).map_err(|cause| spec.error("algorithms", cause))
            }
            _ => Ok(usual_aim),
        };
        let usual_percent = if tuning.budget > 0 { 33 } else { 0 };
        let validation_percent = spec.value("validation_percent", usual_percent, parse::number(0.0, 90.0))?;
        if tuning.budget > 0 && validation_percent == 0.0 {
            return Err(spec.error("validation_percent", "must be above 0 for tuning, which never sees the test"));
        }

        let labels = entries.iter().map(Entry::label).collect_vec();
        let label = |value: &Value| Ok(labels[parse::one_of("algorithm", &labels, value)?].to_owned());
        let plot = spec.section("plot")?;
        // If a later layer of the spec replaced `algorithms`, `omit` may name entries that are gone.
        let omitted = match spec.level("algorithms") > plot.level("omit") {
            true => plot.optional("omit", parse::list(parse::text))?,
            false => plot.optional("omit", parse::list(label))?,
        };
        Ok(Self {
            baseline: baseline::or_first(spec, entries.iter().map(|entry| &entry.algorithm))?,
            measures: [defaults.always, &chosen].concat(),
            cutoff: spec.value("cutoff", 10, parse::whole(1, 1_000_000))?,
            intervals: spec.value("intervals", defaults.intervals.name(), parse::choice)?,
            tuned_for: entries.iter().map(aim).collect::<Result<_>>()?,
            validation_share: validation_percent / 100.0,
            omitted: omitted.unwrap_or_default(),
            entries,
            tuning,
            functions,
        })
    }

    /// The measures to plot: those that `plot.KEY` names, and all user-supplied ones.
    pub fn plotted(&self, plot: &Section, key: &str) -> Result<Vec<Measure>> {
        let named = plot.values(key, self.measures[0].name, |value| {
            measure_among(&self.measures, value).map_err(|error| match measure_among(GENERAL, value) {
                Ok(absent) => bad_input!("`{}` is not measured; add it to `measures`", absent.name),
                Err(_) => error,
            })
        })?;
        let own = self.measures.iter().filter(|measure| measure.kind == Kind::Own).copied();
        Ok(named.into_iter().chain(own).unique_by(|measure| measure.name).collect())
    }

    /// The value columns of a table of trials: one for each measure, the [`FACTS`], and then `last`.
    pub fn columns_before(&self, last: &[&'static str]) -> &'static [&'static str] {
        let measures = self.measures.iter().map(|measure| measure.name).collect_vec();
        // If a user's measure has the name of a fact, the fact's column is renamed.
        let fact = |name| if measures.contains(&name) { intern::name(format!("trial_{name}")) } else { name };
        intern::list([&measures[..], &FACTS.map(fact), last].concat())
    }

    /// How to read a measure, for a caption.
    pub fn reading(&self, measure: &Measure) -> String {
        match measure.kind {
            Kind::ShareAtN => format!("{}; N is {}", measure.reading, self.cutoff),
            _ => measure.reading.into(),
        }
    }

    /// A sentence for a caption that says which measure each entry was tuned for. It is empty if none is tuned.
    pub fn remark_on_tuning(&self) -> String {
        let tuned = self.entries.iter().zip(&self.tuned_for).filter(|(entry, _)| self.tuning.searches(entry));
        let tunes_beta = tuned.clone().any(|(entry, _)| entry.algorithm.ranker.uses_beta() && entry.beta.is_none());
        let on_beta = if tunes_beta { " The β shown is that of the untuned methods." } else { "" };
        tuning::remark(tuned.map(|(entry, aim)| (entry.label(), names::quantity(aim.name)))) + on_beta
    }

    /// Describes the table of trials. The `plotted` measures come first.
    pub fn observations(&self, settings: &[&str], unit: &str, plotted: &[Measure]) -> Observations {
        let measures = plotted.iter().chain(&self.measures).unique_by(|measure| measure.name);
        let column =
            |measure: &Measure| MeasureColumn::new(measure.name, Some(Better::lower_if(measure.lower_is_better)));
        Observations {
            units_recur: true,
            contrast: Contrast::Ratio,
            untested: self.oracles().map(String::from).collect(),
            ..Observations::new("trials", settings, unit, measures.map(column).collect(), self.baseline_label())
        }
    }

    pub fn baseline_label(&self) -> &str {
        self.entries[self.baseline].label()
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(Entry::label)
    }

    /// Whether some ranker cuts its own list and judges its seeds, as `expand` does.
    pub fn has_answers(&self) -> bool {
        has_cuts(&self.entries)
    }

    pub fn is_drawn(&self, label: &str) -> bool {
        !self.omitted.iter().any(|omitted| omitted.eq_ignore_ascii_case(label))
    }

    pub fn oracles(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(|entry| entry.is_oracle).map(Entry::label)
    }

    pub fn bootstraps(&self, rng_seed: u64) -> Bootstraps {
        Bootstraps::new(self.intervals, stream(rng_seed, "bootstrap", &[]))
    }

    pub fn oracle_positions(&self) -> Vec<usize> {
        self.entries.iter().positions(|entry| entry.is_oracle).collect()
    }

    pub fn role(&self, algorithm: usize) -> &'static str {
        if self.entries[algorithm].is_oracle { REFERENCE } else { "contestant" }
    }

    /// All pairs of entries other than the baseline and the oracles, with the later entry first.
    pub fn pairs(&self) -> Vec<(usize, usize)> {
        let rivals = (0..self.entries.len()).filter(|&at| at != self.baseline && !self.entries[at].is_oracle);
        rivals.tuple_combinations().map(|(earlier, later)| (later, earlier)).sorted().collect()
    }

    pub fn untuned(&self, beta: f64) -> Vec<Setting> {
        self.entries.iter().map(|entry| entry.untuned(beta)).collect()
    }

    /// The rough cost of a cell. If nothing is tuned, `sharing` cells use the same solves.
    pub fn estimate<'a>(
        &self,
        model: &Model,
        test: &[Case],
        validation: impl Fn() -> Result<Vec<Case<'a>>>,
        sharing: usize,
    ) -> Result<Estimate> {
        let searches = self.entries.iter().filter(|entry| self.tuning.searches(entry)).count();
        if searches == 0 {
            return estimate(model, test, self.entries.len(), sharing);
        }
        // A tuned ranker has its own beta and so its own solves, on one of the two graphs that `estimate` counts.
        let (tested, validated) = (estimate(model, test, 1, 1)?, estimate(model, &validation()?, 1, 1)?);
        let each = tested.cpu_seconds + self.tuning.budget as f64 * validated.cpu_seconds;
        // A search's first settings are fitted together, and an item model may hold a square matrix for each.
        let item_models =
            self.entries.iter().filter(|entry| entry.algorithm.ranker.family == Family::ItemModel).count();
        let squares = 8.0 * (model.candidates as f64).powi(2) * (item_models * (1 + self.tuning.budget / 3)) as f64;
        Ok(Estimate {
            cpu_seconds: tested.cpu_seconds + searches as f64 * each / 2.0,
            bytes: tested.bytes.max(validated.bytes + squares.min(model.settings.memory as f64 / 3.0)),
        })
    }

    pub fn runner<'a>(&'a self, model_at: &'a (dyn Fn(f64) -> Model + Sync)) -> TrialRunner<'a> {
        TrialRunner {
            model_at,
            measures: &self.measures,
            cutoff: self.cutoff,
            functions: &self.functions,
            keeps_strays: false,
            keeps_scores: false,
        }
    }
}

/// Puts plain PPR first. It is never tuned, so a `ppr` with ranges is another entry.
fn with_plain_ppr(spec: &Section, registry: &Registry, mut entries: Vec<Entry>) -> Result<Vec<Entry>> {
    for entry in entries.iter_mut().filter(|entry| entry.label() == PPR && !entry.ranges.is_empty()) {
        entry.algorithm.label += " tuned";
    }
    entries::check_labels(spec, &entries)?;
    let is_plain = |entry: &Entry| {
        entry.algorithm.ranker.name == PPR
            && entry.beta.is_none()
            && !entry.is_oracle
            && !matches!(entry.tune, Tune::OnRequest(_))
    };
    if entries.iter().any(|entry| entry.label() == PPR && !is_plain(entry)) {
        return Err(spec.error("algorithms", "the name `ppr` is kept for the baseline"));
    }
    entries.retain(|entry| entry.label() != PPR);
    entries.insert(0, Entry { tune: Tune::Never, ..Entry::new(registry.find(PPR)?) });
    Ok(entries)
}
