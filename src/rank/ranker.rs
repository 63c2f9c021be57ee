//! What a ranker is: a name, parameters, and a function that fits it to a graph.

use super::{Context, Loops, Param, Params, Scorer};
use crate::error::Result;

/// Fitting does the work that does not depend on the seed set, and returns what answers each one.
pub type Fit = for<'a> fn(&'a Context, &Params) -> Result<Scorer<'a>>;

/// A ranking method. See the crate's front page for one added from outside.
#[derive(Clone, Copy, Debug)]
pub struct Ranker {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) params: &'static [Param],
    pub(crate) family: Family,
    /// The ranker that it becomes when there are no seeds.
    pub(crate) without_seeds: Option<&'static str>,
    /// If it restarts from the one seed with the most support, the graph on which it walks.
    pub(crate) chooses_seed_on: Option<Loops>,
    /// Whether it needs the seeds' walks to meet, which on a directed graph they seldom do.
    pub(crate) is_hurt_by_direction: bool,
    pub(super) fit: Fit,
}

/// What a ranker reads, so that experiments can feed it and refuse early what cannot work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Needs no seeds.
    Global,
    /// Restarts at seeds with probability `beta`.
    Walk,
    /// Spreads from the seeds without restarts; `beta` plays no part.
    Spreading,
    /// Compares items by who rated them; `beta` plays no part.
    ItemModel,
    /// Needs blocks; seeds are optional.
    Multipartite,
    /// Reads the uncertain edges.
    Uncertain,
}

impl Ranker {
    /// A ranker that scores from seeds. `name` is what specs and `--algorithm` call it.
    pub const fn new(name: &'static str, about: &'static str, fit: Fit) -> Self {
        Self {
            name,
            about,
            params: &[],
            family: Family::Walk,
            without_seeds: None,
            chooses_seed_on: None,
            is_hurt_by_direction: false,
            fit,
        }
    }

    /// Declares the numbers that specs and `--param` may set.
    pub const fn with_params(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    pub(crate) const fn in_family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    pub(crate) const fn or_without_seeds(self, ranker: &Ranker) -> Self {
        Self { without_seeds: Some(ranker.name), ..self }
    }

    pub(crate) const fn choosing_a_seed_on(self, loops: Loops) -> Self {
        Self { chooses_seed_on: Some(loops), ..self }
    }

    pub(crate) const fn hurt_by_direction(self) -> Self {
        Self { is_hurt_by_direction: true, ..self }
    }

    pub(crate) const fn renamed(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub(crate) fn uses_beta(&self) -> bool {
        !matches!(self.family, Family::Global | Family::Spreading | Family::ItemModel)
    }

    /// What specs and [`Registry::fit`](super::Registry::fit) call it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it computes, in a line.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// The numbers that may be set.
    pub fn params(&self) -> &'static [Param] {
        self.params
    }

    /// Whether a query without seeds is an error.
    pub fn needs_seeds(&self) -> bool {
        !matches!(self.family, Family::Global | Family::Multipartite)
    }
}
