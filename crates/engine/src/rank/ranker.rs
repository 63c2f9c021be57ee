//! What a ranker is: a name, parameters, and a function that fits it to a graph.

use super::{Context, Loops, Model, Param, Params, Scorer, Scores, Seeds};
use crate::error::Result;
use crate::graph::Graph;

/// Fitting does the work that does not depend on the seed set, and returns what answers each one.
pub type Fit = for<'a> fn(&'a Context, &Params) -> Result<Scorer<'a>>;

/// A ranking method. See the crate's front page for one added from outside.
#[derive(Clone, Copy, Debug)]
pub struct Ranker {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub about: &'static str,
    /// What figures and sentences call it.
    #[doc(hidden)]
    pub shown: &'static str,
    /// Without one, it takes a colour that is free in each figure.
    #[doc(hidden)]
    pub ink: Option<Ink>,
    /// Whether `compare` tries it unasked.
    #[doc(hidden)]
    pub is_usually_compared: bool,
    #[doc(hidden)]
    pub params: &'static [Param],
    #[doc(hidden)]
    pub family: Family,
    #[doc(hidden)]
    pub input: Input,
    /// Says at once, without fitting, whether it would exceed the memory budget on this model.
    #[doc(hidden)]
    pub check_memory: Option<fn(&Model) -> Result<()>>,
    /// The ranker that it becomes when there are no seeds.
    #[doc(hidden)]
    pub without_seeds: Option<&'static str>,
    /// If it restarts from the one seed with the most support, the graph on which it walks.
    #[doc(hidden)]
    pub chooses_seed_on: Option<Loops>,
    /// Given if its scores are those of one walk, so that the paths of that walk explain them.
    #[doc(hidden)]
    pub walk: Option<OneWalk>,
    /// Whether it always steps along the edges, so that a tiny `beta` makes it slow even on a graph that could be factored.
    #[doc(hidden)]
    pub always_iterates: bool,
    /// Whether it needs the seeds' walks to meet, which on a directed graph they seldom do.
    is_hurt_by_direction: bool,
    /// Given if its cost grows by a walk with every seed.
    cheaper_for_many_seeds: Option<Advice>,
    /// Whether it says where its list ends.
    #[doc(hidden)]
    pub ends_its_list: bool,
    /// Whether it only adds up stored walks and heeds the `nodes` of their scores, so that it can score some nodes alone.
    pub(crate) scores_any_subset: bool,
    pub(super) fit: Fit,
}

/// The walk behind a ranker's scores.
#[derive(Clone, Copy, Debug)]
pub struct OneWalk {
    pub loops: Loops,
    /// Finds the nodes that the walk restarts at, with their weights, from the seeds and the ranker's answer to them.
    pub restart: Restart,
}

type Restart = fn(&Seeds, &Scores) -> Vec<(u32, f64)>;

/// The restart of a ranker that takes the seeds as they are given.
pub(crate) fn as_given(seeds: &Seeds, _: &Scores) -> Vec<(u32, f64)> {
    seeds.weights().into()
}

/// What to use in a ranker's place for so many seeds, if anything.
type Advice = fn(usize) -> Option<String>;

/// Measured on two cores, for one edge or node in one walk of a batch.
const SECONDS_PER_STEP: f64 = 3.5e-8;
const LONG_SECONDS: f64 = 10.0;

/// A colour in figures, which comes with a marker of its own. Rankers that share one should seldom meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Blue,
    Orange,
    Green,
    Vermilion,
    Pink,
    Sky,
    Grey,
    Sand,
    Indigo,
    Wine,
    Olive,
    Forest,
    Silver,
    Black,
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

/// What a ranker is told about the user that it recommends to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    /// Their node.
    User,
    /// The items that they like.
    Liked,
    /// Every item that they have, on a graph of users and items alone.
    History,
    /// Their node, their items by rating, and any genres by their mean rating.
    Profile,
}

impl Ranker {
    /// A ranker that scores from seeds. `name` is what specs and `--algorithm` call it.
    pub const fn new(name: &'static str, about: &'static str, fit: Fit) -> Self {
        Self {
            name,
            about,
            shown: name,
            ink: None,
            is_usually_compared: false,
            params: &[],
            family: Family::Walk,
            input: Input::Liked,
            check_memory: None,
            without_seeds: None,
            chooses_seed_on: None,
            walk: None,
            always_iterates: false,
            is_hurt_by_direction: false,
            cheaper_for_many_seeds: None,
            ends_its_list: false,
            scores_any_subset: false,
            fit,
        }
    }

    /// Declares the numbers that specs and `--param` may set.
    pub const fn with_params(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    pub(crate) const fn shown_as(self, shown: &'static str) -> Self {
        Self { shown, ..self }
    }

    pub(crate) const fn drawn_in(self, ink: Ink) -> Self {
        Self { ink: Some(ink), ..self }
    }

    pub(crate) const fn usually_compared(self) -> Self {
        Self { is_usually_compared: true, ..self }
    }

    pub(crate) const fn in_family(self, family: Family) -> Self {
        Self { family, ..self }
    }

    pub(crate) const fn taking(self, input: Input) -> Self {
        Self { input, ..self }
    }

    /// It compares items by their users, and takes a user's whole history.
    pub(crate) const fn item_model(self) -> Self {
        self.in_family(Family::ItemModel).taking(Input::History)
    }

    pub(crate) const fn checking_memory(self, check: fn(&Model) -> Result<()>) -> Self {
        Self { check_memory: Some(check), ..self }
    }

    pub(crate) const fn or_without_seeds(self, ranker: &Ranker) -> Self {
        Self { without_seeds: Some(ranker.name), ..self }
    }

    pub(crate) const fn choosing_a_seed_on(self, loops: Loops) -> Self {
        Self { chooses_seed_on: Some(loops), ..self }
    }

    pub(crate) const fn walking(self, loops: Loops, restart: Restart) -> Self {
        Self { walk: Some(OneWalk { loops, restart }), ..self }
    }

    pub(crate) const fn always_iterating(self) -> Self {
        Self { always_iterates: true, ..self }
    }

    pub(crate) const fn hurt_by_direction(self) -> Self {
        Self { is_hurt_by_direction: true, ..self }
    }

    pub(crate) const fn walking_from_each_seed(self, cheaper: Advice) -> Self {
        Self { cheaper_for_many_seeds: Some(cheaper), ..self }
    }

    pub(crate) const fn for_any_subset(self) -> Self {
        Self { scores_any_subset: true, ..self }
    }

    pub(crate) const fn ending_its_list(self) -> Self {
        Self { ends_its_list: true, ..self }
    }

    pub(crate) const fn renamed(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    #[doc(hidden)]
    pub fn uses_beta(&self) -> bool {
        !matches!(self.family, Family::Global | Family::Spreading | Family::ItemModel)
    }

    /// Whether `beta` and the tolerance may set how long it takes.
    pub fn solves_walks(&self) -> bool {
        !matches!(self.family, Family::Spreading | Family::ItemModel)
    }

    /// Whether it needs the walk from each seed alone, so that seed sets with seeds in common can share work.
    #[doc(hidden)]
    pub fn solves_each_seed(&self) -> bool {
        self.cheaper_for_many_seeds.is_some() || self.chooses_seed_on.is_some()
    }

    /// The seeds that it chose to restart from in giving these `scores`. There are none unless it makes such a choice.
    #[doc(hidden)]
    pub fn chosen_seeds(&self, seeds: &Seeds, scores: &Scores) -> Vec<u32> {
        let walk = self.walk.filter(|_| self.chooses_seed_on.is_some());
        walk.map_or(Vec::new(), |walk| (walk.restart)(seeds, scores).into_iter().map(|(node, _)| node).collect())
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

    /// Whether it is likely to be more precise if the direction of this graph's edges is ignored.
    pub fn is_hurt_by_direction_of(&self, graph: &Graph) -> bool {
        self.is_hurt_by_direction && !graph.is_nearly_symmetric()
    }

    /// What to tell the user beforehand, if so many seeds make it slow on this graph.
    pub fn warning_of_delay(&self, graph: &Graph, seeds: usize) -> Option<String> {
        let advice = self.cheaper_for_many_seeds?(seeds)?;
        let seconds = SECONDS_PER_STEP * seeds as f64 * (graph.edge_count() + graph.node_count()) as f64;
        let span = match seconds {
            ..120.0 => format!("{:.0} seconds", 5.0 * (seconds / 5.0).round()),
            ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
            _ => format!("{:.0} hours", seconds / 3600.0),
        };
        let name = self.name;
        (seconds >= LONG_SECONDS).then(|| {
            format!(
                "{name} solves a walk for each of the {seeds} seeds, which takes roughly {span} on two cores; {advice}"
            )
        })
    }

    /// The name of the ranker to use in its place when there are no seeds.
    pub fn without_seeds(&self) -> Option<&'static str> {
        self.without_seeds
    }

    /// Whether it needs [`Problem::with_blocks`](super::Problem::with_blocks).
    pub fn reads_blocks(&self) -> bool {
        self.family == Family::Multipartite
    }

    /// Whether it compares items by their users, and so reads [`Problem::with_items`](super::Problem::with_items).
    pub fn reads_items(&self) -> bool {
        self.family == Family::ItemModel
    }

    /// Whether it can take [`Problem::with_uncertain`](super::Problem::with_uncertain).
    pub fn reads_uncertain_edges(&self) -> bool {
        self.family == Family::Uncertain
    }

    /// Whether a query without seeds is an error.
    pub fn needs_seeds(&self) -> bool {
        !matches!(self.family, Family::Global | Family::Multipartite)
    }
}
