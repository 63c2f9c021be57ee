//! Comparing rankers on a person's own seeds: the options, and the answer in words.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::Orientation;
use pprlab_engine::rank::{Model, Problem, Registry, Seeds, name_and_value};
use pprlab_engine::trials::Setting;
use pprlab_output::table::Column;
use pprlab_output::text::aligned;

use super::entries::{AllowedKeys, Entry};
use super::recovery::{self, ENOUGH_SEEDS, Recovery, SCHEMA};
use crate::report::View;

pub const USUAL_TRIALS: u32 = 50;

/// What to compare. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompareOptions {
    /// Names of rankers, each with any parameters after colons, as in `heat-kernel:t=3` or `ppr:beta=0.5`.
    pub algorithms: Vec<String>,
    /// The most seeds to hide in turn. If there are more, this many are sampled.
    pub trials: usize,
    /// The ways to follow the edges. If it is empty, a directed graph is tried forward and both ways.
    pub directions: Vec<Orientation>,
}

impl Default for CompareOptions {
    fn default() -> Self {
        let algorithms = usual_rankers().map(String::from).collect();
        Self { algorithms, trials: USUAL_TRIALS as usize, directions: Vec::new() }
    }
}

impl CompareOptions {
    #[doc(hidden)]
    pub fn settings(&self, registry: &Registry, usual_beta: f64) -> Result<Vec<Setting>> {
        let settings: Vec<Setting> =
            self.algorithms.iter().map(|text| setting(text, registry, usual_beta)).try_collect()?;
        if let Some(twin) = settings.iter().map(|setting| &setting.algorithm.label).duplicates().next() {
            return Err(bad_input!("the algorithms list {} twice", quoted(twin)));
        }
        if settings.is_empty() || self.trials < 2 {
            return Err(bad_input!("a comparison takes one algorithm or more, and two trials or more"));
        }
        Ok(settings)
    }
}

fn setting(text: &str, registry: &Registry, usual_beta: f64) -> Result<Setting> {
    let mut parts = text.split(':');
    let mut entry = Entry::new(registry.find(parts.next().unwrap_or(text))?);
    for pair in parts {
        let (name, value) = name_and_value(pair).map_err(|error| error.within(quoted(text)))?;
        let value = value.parse::<f64>().map_or_else(|_| value.into(), toml::Value::from);
        entry.set(name, &value, AllowedKeys::Tuning).map_err(|error| error.within(quoted(text)))?;
    }
    Ok(entry.untuned(usual_beta))
}

/// A leave-one-out comparison of rankers: each seed is hidden in turn, and ranked from the others.
///
/// ```
/// use pprlab::{CompareOptions, Comparison, Graph, Problem, Registry, Seeds, Settings};
/// let path = Graph::from_arrays(40, &Vec::from_iter(0..39), &Vec::from_iter(1..40), None, true)?;
/// let mut options = CompareOptions::default();
/// options.algorithms = vec!["random".into(), "ppr".into()];
/// let seeds = Seeds::new(&path, ["3", "4", "5", "6", "7", "8"])?;
/// let found = Comparison::of(&Registry::default(), &Problem::new(&path, &Settings::default()), &seeds, &options)?;
/// assert_eq!(found.best(), "ppr");
/// # Ok::<(), pprlab::Error>(())
/// ```
pub struct Comparison(#[doc(hidden)] pub Recovery);

impl Comparison {
    /// Runs every ranker once for each hidden seed and each direction.
    pub fn of(registry: &Registry, problem: &Problem, seeds: &Seeds, options: &CompareOptions) -> Result<Self> {
        Self::on(registry, &problem.model(), seeds, options)
    }

    #[doc(hidden)]
    pub fn on(registry: &Registry, model: &Model, seeds: &Seeds, options: &CompareOptions) -> Result<Self> {
        model.settings.validate()?;
        let settings = options.settings(registry, model.settings.beta)?;
        if seeds.weights().len() < 2 {
            return Err(bad_input!(
                "too few seeds to compare: hiding one takes at least 2, and telling rankers apart {ENOUGH_SEEDS} or more"
            ));
        }
        if !seeds.are_among(model.candidates) {
            return Err(bad_input!("a seed is not a node of this graph"));
        }
        if seeds.weights().len() == model.candidates {
            return Err(bad_input!("every node is a seed, so a hidden one has nothing to be ranked against"));
        }
        let directions = match &options.directions[..] {
            [] if model.graph.is_nearly_symmetric() => vec![Orientation::Forward],
            [] => vec![Orientation::Forward, Orientation::Both],
            given => given.iter().copied().unique().collect(),
        };
        recovery::hide_in_turn(model, &settings, &directions, seeds, options.trials).map(Self)
    }

    /// The label of the leading ranker. [`Comparison::conclusion`] says whether its lead is clear.
    pub fn best(&self) -> &str {
        &self.0.best
    }

    /// The conclusion of the comparison, in a sentence or two.
    pub fn conclusion(&self) -> String {
        let Recovery { hidden, best, level_with_best, behind, .. } = &self.0;
        match () {
            () if *hidden < ENOUGH_SEEDS => format!(
                "Too few seeds to tell: with {hidden}, this order may well be chance. It takes {ENOUGH_SEEDS} at least, and often 20."
            ),
            () if level_with_best.is_empty() && *behind == 0 => format!("Only {best} was run."),
            () if level_with_best.is_empty() => {
                format!("{best} finds these seeds best, clearly ahead of every other ranker.")
            }
            () if *behind == 0 => {
                format!("Too few seeds to tell these rankers apart: {best} leads, but its lead may be chance.")
            }
            () => format!(
                "{best} leads, clearly ahead of {behind} other(s). There are too few seeds to tell it from {}.",
                level_with_best.join(", ")
            ),
        }
    }

    /// The columns, each with its name. The best ranker is in the first row.
    pub fn table(&self) -> Vec<(String, Column)> {
        self.0.table.to_columns()
    }

    /// What `pprlab compare` prints.
    pub fn text(&self) -> Result<String> {
        let Recovery { table, hidden, list_length, .. } = &self.0;
        let shown = ["algorithm", "typical_rank", "times_best", "in_top_10", "in_top_100", "verdict"];
        let grid = View::new("", &SCHEMA, &shown).digits(2).grid(std::slice::from_ref(table))?;
        Ok(format!(
            "{hidden} seeds were hidden in turn, and each was ranked from the others among {list_length} nodes.\n\
             The typical rank is the geometric mean; lower is better. Brackets are 95% intervals.\n\n{}\n{}\n",
            aligned(&grid),
            self.conclusion()
        ))
    }
}

pub fn usual_rankers() -> impl Iterator<Item = &'static str> {
    pprlab_engine::rank::methods::built_in().filter(|ranker| ranker.is_usually_compared).map(|ranker| ranker.name)
}
