//! What a ranker is: a name, parameters, and a function that fits it to a graph.

use super::{Context, Loops, Model, Param, Params, Scorer, Scores, Seeds};
use crate::error::Result;
use crate::graph::Graph;

/// Does the work that does not depend on the seeds, and returns the scorer that answers each seed set.
pub type Fit = for<'a> fn(&'a Context, &Params) -> Result<Scorer<'a>>;

/// A ranking method. The crate's front page shows how to add your own.
#[derive(Clone, Copy, Debug)]
pub struct Ranker {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub about: &'static str,
    /// The name shown in figures and prose.
    #[doc(hidden)]
    pub shown: &'static str,
    /// The ranker's colour. Without one, it takes a colour that is free in each figure.
    #[doc(hidden)]
    pub ink: Option<SeriesColour>,
    /// Whether `compare` includes this ranker by default.
    #[doc(hidden)]
    pub is_usually_compared: bool,
    #[doc(hidden)]
    pub params: &'static [Param],
    #[doc(hidden)]
    pub family: Family,
    #[doc(hidden)]
    pub input: Input,
    /// Fails at once, without fitting, if the ranker would exceed the memory budget on this model.
    #[doc(hidden)]
    pub check_memory: Option<fn(&Model) -> Result<()>>,
    /// The ranker to use instead when there are no seeds.
    #[doc(hidden)]
    pub without_seeds: Option<&'static str>,
    /// For a ranker that restarts from the best-supported seed, the graph on which it walks.
    #[doc(hidden)]
    pub chooses_seed_on: Option<Loops>,
    /// The walk behind the scores, if there is just one. Its paths can then explain them.
    #[doc(hidden)]
    pub walk: Option<OneWalk>,
    /// Whether the ranker never uses the dense solver, so that a tiny `beta` makes it slow even on a small graph.
    #[doc(hidden)]
    pub always_iterates: bool,
    /// Whether the ranker needs the seeds' walks to meet, which on a directed graph they seldom do.
    is_hurt_by_direction: bool,
    /// For a ranker that solves one walk per seed, the advice to give when there are many seeds.
    cheaper_for_many_seeds: Option<Advice>,
    /// Whether the ranker also chooses the length of its list, as `expand` does.
    #[doc(hidden)]
    pub ends_its_list: bool,
    /// Whether the ranker only sums stored walks and respects [`Scores::nodes`], so it can score a subset of nodes.
    pub(crate) scores_any_subset: bool,
    pub(super) fit: Fit,
}

#[derive(Clone, Copy, Debug)]
pub struct OneWalk {
    pub loops: Loops,
    /// Recovers the walk's weighted restart nodes from the seeds and the ranker's scores.
    pub restart: Restart,
}

type Restart = fn(&Seeds, &Scores) -> Vec<(u32, f64)>;

/// The restart of a ranker that takes the seeds as they are given.
pub(crate) fn as_given(seeds: &Seeds, _: &Scores) -> Vec<(u32, f64)> {
    seeds.weights().into()
}

/// Suggests cheaper rankers for this number of seeds, if there are any.
type Advice = fn(usize) -> Option<String>;

/// The time per edge or node for one walk of a batch, measured on two cores.
const SECONDS_PER_STEP: f64 = 3.5e-8;
const LONG_SECONDS: f64 = 10.0;

/// A colour in figures, with its own marker. Rankers that share one should seldom appear in the same figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeriesColour {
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
    /// The user's node.
    User,
    /// The items that the user likes.
    Liked,
    /// Every item that the user has, on a graph of only users and items.
    History,
    /// The user's node, their items weighted by rating, and any genres weighted by mean rating.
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

    pub(crate) const fn drawn_in(self, ink: SeriesColour) -> Self {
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

    /// Marks a ranker that compares items by their users, and takes a user's whole history.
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

    /// Whether the ranker's running time may depend on `beta` and the tolerance.
    pub fn solves_walks(&self) -> bool {
        !matches!(self.family, Family::Spreading | Family::ItemModel)
    }

    /// Whether the ranker needs each seed's own walk, so that seed sets with seeds in common can share work.
    #[doc(hidden)]
    pub fn solves_each_seed(&self) -> bool {
        self.cheaper_for_many_seeds.is_some() || self.chooses_seed_on.is_some()
    }

    /// The seeds from which the ranker restarted to give these `scores`. Empty unless it chooses among its seeds.
    #[doc(hidden)]
    pub fn chosen_seeds(&self, seeds: &Seeds, scores: &Scores) -> Vec<u32> {
        let walk = self.walk.filter(|_| self.chooses_seed_on.is_some());
        walk.map_or(Vec::new(), |walk| (walk.restart)(seeds, scores).into_iter().map(|(node, _)| node).collect())
    }

    /// The ranker's name in specs and in [`Registry::fit`](super::Registry::fit).
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// A one-line description of the ranker.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// The parameters that may be set.
    pub fn params(&self) -> &'static [Param] {
        self.params
    }

    /// Whether the ranker is likely to be more precise if the direction of this graph's edges is ignored.
    pub fn is_hurt_by_direction_of(&self, graph: &Graph) -> bool {
        self.is_hurt_by_direction && !graph.is_nearly_symmetric()
    }

    /// A warning to show beforehand if this number of `seeds` makes the ranker slow on `graph`.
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

    /// The name of the ranker to use instead when there are no seeds.
    pub fn without_seeds(&self) -> Option<&'static str> {
        self.without_seeds
    }

    /// Whether the ranker needs [`Problem::with_blocks`](super::Problem::with_blocks).
    pub fn reads_blocks(&self) -> bool {
        self.family == Family::Multipartite
    }

    /// Whether the ranker is an item model, and so reads [`Problem::with_items`](super::Problem::with_items).
    pub fn reads_items(&self) -> bool {
        self.family == Family::ItemModel
    }

    /// Whether the ranker reads [`Problem::with_uncertain`](super::Problem::with_uncertain).
    pub fn reads_uncertain_edges(&self) -> bool {
        self.family == Family::Uncertain
    }

    /// Whether a query without seeds is an error.
    pub fn needs_seeds(&self) -> bool {
        !matches!(self.family, Family::Global | Family::Multipartite)
    }
}
