//! Noise models and measures that a user's program supplies.
//!
//! The registry owns the functions. A [`Noise`] or [`Measure`](super::Measure) holds only the name, so it is `Copy`.

use std::sync::Arc;

use itertools::Itertools;

use super::{GENERAL, Noise, PAPER};
use crate::error::{Error, Result, bad_input};
use crate::graph::Graph;
use crate::rank::Registry;
use crate::support::intern;

type Draw = dyn Fn(&Graph, &[u32], usize, u64) -> Result<Vec<u32>> + Send + Sync;
type Judge = dyn Fn(&Graph, &[u32], &[u32]) -> Result<Option<f64>> + Send + Sync;

#[derive(Clone)]
pub struct UserNoise {
    pub name: &'static str,
    pub draw: Arc<Draw>,
}

#[derive(Clone)]
pub struct UserMeasure {
    pub name: &'static str,
    pub lower_is_better: bool,
    pub judge: Arc<Judge>,
}

#[derive(Clone, Default)]
pub struct UserFunctions {
    pub noises: Vec<UserNoise>,
    pub measures: Vec<UserMeasure>,
}

fn missing(name: &str) -> Error {
    Error::Run(format!("the function `{name}` is not in this run's registry"))
}

impl UserFunctions {
    pub fn of(registry: &Registry) -> Self {
        registry.user_functions.get().cloned().unwrap_or_default()
    }

    pub fn noise_names(&self) -> Vec<&'static str> {
        self.noises.iter().map(|noise| noise.name).collect()
    }

    pub fn measure_names(&self) -> Vec<&'static str> {
        self.measures.iter().map(|measure| measure.name).collect()
    }

    pub(super) fn noise(&self, name: &str) -> Result<&UserNoise> {
        self.noises.iter().find(|noise| noise.name == name).ok_or_else(|| missing(name))
    }

    pub(super) fn measure(&self, name: &str) -> Result<&UserMeasure> {
        self.measures.iter().find(|measure| measure.name == name).ok_or_else(|| missing(name))
    }
}

/// The columns beside the measures in the tables of trials.
#[rustfmt::skip]
const TRIAL_COLUMNS: [&str; 20] = [
    "graph", "dataset", "beta", "seeds", "noise", "noise_percent", "holdout", "control", "direction", "user", "community", "trial",
    "liked_seeds", "true_seeds", "noise_seeds", "withheld", "dropped_seeds", "algorithm", "strays", "changes",
];

/// A measure's name is also that of a column and of a figure's file.
fn check_name(what: &str, name: &str, taken: &[&str]) -> Result<()> {
    let is_plain =
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "_-@".contains(c));
    if !is_plain {
        return Err(bad_input!("the name of a {what} is a word of letters, digits, `_`, `-` and `@`, not `{name}`"));
    }
    match taken.iter().any(|other| other.eq_ignore_ascii_case(name)) {
        true => Err(bad_input!("a {what} cannot be called `{name}`, which is taken")),
        false => Ok(()),
    }
}

impl Registry {
    /// Adds a noise model for `grid.noise` in the kinds `seed-noise` and `seed-expansion`. `draw` gets the graph, a
    /// group's members, a count and an RNG seed. It must return at least that many distinct non-members, of which the
    /// first are used. Runs with it neither read nor write stored cells.
    pub fn with_noise(
        mut self,
        name: &str,
        draw: impl Fn(&Graph, &[u32], usize, u64) -> Result<Vec<u32>> + Send + Sync + 'static,
    ) -> Result<Self> {
        let mut functions = UserFunctions::of(&self);
        check_name(
            "noise model",
            name,
            &[Noise::BUILT_IN.map(Noise::name).to_vec(), functions.noise_names()].concat(),
        )?;
        functions.noises.push(UserNoise { name: intern::name(name), draw: Arc::new(draw) });
        self.user_functions.put(functions);
        Ok(self)
    }

    /// Adds a measure for the kinds `seed-noise` and `seed-expansion`. `judge` gets the graph, a ranker's list without
    /// the seeds, and the members to find. Tied nodes come in an order that is unrelated to their ids. `judge` returns
    /// `None` if the measure has no value.
    pub fn with_measure(
        mut self,
        name: &str,
        lower_is_better: bool,
        judge: impl Fn(&Graph, &[u32], &[u32]) -> Result<Option<f64>> + Send + Sync + 'static,
    ) -> Result<Self> {
        let mut functions = UserFunctions::of(&self);
        let built_in = PAPER.iter().chain(GENERAL).map(|measure| measure.name);
        check_name("measure", name, &built_in.chain(TRIAL_COLUMNS).chain(functions.measure_names()).collect_vec())?;
        functions.measures.push(UserMeasure { name: intern::name(name), lower_is_better, judge: Arc::new(judge) });
        self.user_functions.put(functions);
        Ok(self)
    }
}
