//! Spec keys that several kinds share.

use std::sync::Arc;

use pprlab_data::synthetic::RatingsShape;
use pprlab_data::{GraphKind, MovieGraph, Ratings, RatingsOptions};
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::graph::generator::MAX_SIZE;
use pprlab_engine::rank::{Algorithm, Family};
use pprlab_engine::solve::Settings;
use pprlab_engine::support::named::Named;
use pprlab_engine::support::parallel;
use pprlab_read::Notes;
use toml::Value;

use super::Environment;
use crate::datasets::RatingsSource;
use crate::spec::{Section, parse};

pub const MAX_CELLS: usize = 10_000;

const EVERY_KIND: [&str; 11] =
    ["plot", "version", "title", "question", "paper", "kind", "note", "rng_seed", "claim", "printed", "closeness"];
/// The keys of `[plot]` that the runner applies to the figures of any kind.
const PLOT_KEYS: [&str; 9] =
    ["x", "y", "where", "x_label", "y_label", "labels", "panel_rows", "panel_columns", "width"];
pub const WALK_KEYS: [&str; 4] = ["dead_ends", "self_loop", "solver", "tolerance"];

/// Refuses keys outside those of every kind and the given groups. A key of `[plot]` is given as `plot.KEY`.
pub fn allow_keys(spec: &Section, groups: &[&[&str]]) -> Result<()> {
    let mut known = [&EVERY_KIND[..], &groups.concat()].concat();
    known.retain(|key| !key.starts_with("plot."));
    if spec.raw("ranked").and_then(Value::as_str) == Some("rated") && !known.contains(&"ranked") {
        let cause = "this kind has no list of the movies that a user has rated; `rated` is for kind = \"seed-noise\"";
        return Err(spec.error("ranked", cause));
    }
    spec.allow(&known)?;
    let own_plot_keys = groups.iter().copied().flatten().filter_map(|key| key.strip_prefix("plot."));
    spec.section("plot")?.allow(&own_plot_keys.chain(PLOT_KEYS).collect::<Vec<_>>())
}

/// Refuses a grid with these axis lengths if it is too large, before it is expanded.
pub fn limit_grid(spec: &Section, axes: &[usize]) -> Result<usize> {
    match axes.iter().fold(1usize, |cells, &length| cells.saturating_mul(length)) {
        cells if cells > MAX_CELLS => {
            Err(spec.error("grid", format!("{cells} cells are over the limit of {MAX_CELLS}")))
        }
        cells => Ok(cells),
    }
}

pub fn rng_seed(spec: &Section) -> Result<u64> {
    Ok(spec.value("rng_seed", 0, parse::whole(0, i64::MAX as usize))? as u64)
}

/// Reads the RNG seed and the keys that choose the solver and its tolerance.
pub fn solver_settings(spec: &Section) -> Result<Settings> {
    let mut settings = Settings::default();
    settings.rng_seed = rng_seed(spec)?;
    settings.solver = spec.value("solver", settings.solver.name(), parse::choice)?;
    settings.tolerance = spec.value("tolerance", settings.tolerance, parse::probability)?;
    Ok(settings)
}

/// Reads the RNG seed and all of [`WALK_KEYS`].
pub fn walk_settings(spec: &Section) -> Result<Settings> {
    let mut settings = solver_settings(spec)?;
    settings.dead_ends = spec.value("dead_ends", settings.dead_ends.name(), parse::choice)?;
    settings.self_loop = spec.value("self_loop", settings.self_loop.name(), parse::choice)?;
    Ok(settings)
}

/// Refuses the rankers that need blocks, in a spec whose `graphs`, named in words, have none.
pub fn refuse_multipartite<'a>(
    spec: &Section,
    algorithms: impl IntoIterator<Item = &'a Algorithm>,
    graphs: &str,
) -> Result<()> {
    match algorithms.into_iter().find(|algorithm| algorithm.ranker.family == Family::Multipartite) {
        Some(Algorithm { label, .. }) => {
            Err(spec.error("algorithms", format!("{label} needs a multipartite graph, unlike {graphs}")))
        }
        None => Ok(()),
    }
}

/// Refuses the rankers that need blocks if the metadata graph, which has none, is among the `graphs`.
pub fn check_blocks<'a>(
    spec: &Section,
    algorithms: impl IntoIterator<Item = &'a Algorithm>,
    graphs: &[GraphKind],
) -> Result<()> {
    refuse_multipartite(spec, algorithms.into_iter().filter(|_| graphs.contains(&GraphKind::Metadata)), "`metadata`")
}

/// Parses the name of a graph that has blocks.
pub fn multipartite(value: &Value) -> Result<GraphKind> {
    match parse::choice(value)? {
        GraphKind::Metadata => Err(bad_input!("the metadata graph is not multipartite")),
        kind => Ok(kind),
    }
}

/// Which ratings mean "liked" and "disliked".
#[derive(Clone, Copy)]
pub struct RatingThresholds {
    pub liked_min: f64,
    pub disliked_max: f64,
}

impl RatingThresholds {
    pub const KEYS: [&str; 2] = ["liked_min", "disliked_max"];

    pub fn read(spec: &Section) -> Result<Self> {
        let liked_min = spec.value("liked_min", 5, parse::finite)?;
        let disliked_max = spec.value("disliked_max", 1, parse::finite)?;
        if disliked_max >= liked_min {
            return Err(spec.error("disliked_max", format!("must be below liked_min, which is {liked_min}")));
        }
        Ok(Self { liked_min, disliked_max })
    }

    /// The nodes of a user's liked and disliked movies. Movies outside the graph are ignored.
    pub fn split(&self, data: &Ratings, graph: &MovieGraph, user: u32) -> (Vec<u32>, Vec<u32>) {
        let liked = graph.rated_by(data, user, self.liked_min..=f64::INFINITY);
        let disliked = graph.rated_by(data, user, f64::NEG_INFINITY..=self.disliked_max);
        (liked, disliked)
    }
}

/// The keys that choose the data of the kinds that run on ratings.
pub struct RatingsKeys {
    source: RatingsSource,
    relations: Vec<String>,
    min_item_ratings: Option<usize>,
    place: String,
}

/// A dataset with the graphs that a spec uses.
pub struct MovieData {
    pub ratings: Arc<Ratings>,
    graphs: Vec<(GraphKind, MovieGraph)>,
    memory: u64,
}

impl RatingsKeys {
    pub const KEYS: [&str; 3] = ["dataset", "relations", "min_item_ratings"];

    pub fn read(spec: &Section) -> Result<Self> {
        let source = match spec.raw("dataset") {
            Some(Value::Table(_)) => Self::read_table(&spec.section("dataset")?)?,
            _ => spec.required("dataset", |value| RatingsSource::parse(&parse::text(value)?, spec.base("dataset")))?,
        };
        let relations = spec.optional("relations", parse::list(parse::text))?.unwrap_or_default();
        let min_item_ratings = spec.optional("min_item_ratings", parse::whole(1, MAX_SIZE))?;
        Ok(Self { source, relations, min_item_ratings, place: spec.place("dataset") })
    }

    fn read_table(table: &Section) -> Result<RatingsSource> {
        table.allow(&[
            "path",
            "user",
            "item",
            "rating",
            "timestamp",
            "header",
            "delimiter",
            "columns",
            "comments",
            "items",
            "metadata",
            "synthetic",
        ])?;
        if table.raw("synthetic").is_some() {
            table.allow(&["synthetic"])?;
            let shape = table.section("synthetic")?;
            shape.allow(&["users", "items", "ratings"])?;
            let size = |key: &str| shape.required(key, parse::whole(2, MAX_SIZE));
            let shape = RatingsShape { users: size("users")?, items: size("items")?, ratings: size("ratings")? };
            return Ok(RatingsSource::Synthetic(shape));
        }
        let options = RatingsOptions {
            format: super::files::format(table, &["user", "item", "rating", "timestamp"])?,
            items: table.path("items")?,
            metadata: table.path("metadata")?,
            ..RatingsOptions::default()
        };
        let path = table.path("path")?.ok_or_else(|| table.error("path", "this key is required"))?;
        Ok(RatingsSource::Path(path, Box::new(options)))
    }

    pub fn load(&self, kinds: &[GraphKind], environment: &Environment) -> Result<MovieData> {
        let mut notes = Notes::default();
        let mut ratings =
            environment.catalog.ratings(&self.source, kinds.contains(&GraphKind::Metadata), &mut notes)?;
        if !matches!(self.source, RatingsSource::Path(..)) {
            notes.summaries.clear();
        }
        environment.console.tell(&notes);
        if let Some(least) = self.min_item_ratings {
            let within = format!("{} with `min_item_ratings`", self.place);
            ratings = Arc::new(ratings.without_rare_items(least).map_err(|error| error.within(within))?);
        }
        let build = |&kind: &GraphKind| {
            let graph = MovieGraph::build(&ratings, kind, &self.relations);
            Ok((
                kind,
                graph.map_err(|error: Error| error.within(format_args!("{}, graph `{}`", self.place, kind.name())))?,
            ))
        };
        let graphs = parallel::try_map(kinds.iter(), build)?;
        Ok(MovieData { ratings, graphs, memory: environment.memory })
    }
}

impl MovieData {
    pub fn graph(&self, kind: GraphKind) -> Result<&MovieGraph> {
        let found = self.graphs.iter().find(|graph| graph.0 == kind);
        found.map(|graph| &graph.1).ok_or_else(|| bad_input!("the graph `{}` was not built", kind.name()))
    }

    /// `settings` at this beta and under the run's memory budget.
    pub fn settings(&self, settings: Settings, beta: f64) -> Settings {
        settings.with_beta(beta).with_memory(self.memory)
    }
}
