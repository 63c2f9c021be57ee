//! `kind = "seed-profile"`: where one user's liked and disliked seeds land among all movies.
//! Figures 2 and 3 of the robust PPR paper.

mod job;

use itertools::iproduct;
use pprlab_data::GraphKind;
use pprlab_engine::error::{Result, bad_input, did_you_mean, quoted};
use pprlab_engine::rank::{Algorithm, Registry};
use pprlab_engine::solve::Settings;
use pprlab_engine::support::named::Named;
use pprlab_output::table::{Schema, Table};
use strum::{IntoStaticStr, VariantArray};

use super::baseline;
use super::claims::Draws;
use super::common::{self, RatingThresholds, RatingsKeys, WALK_KEYS};
use super::{Environment, Experiment, Job, entries};
use crate::report::observations::{MeasureColumn, Observations};
use crate::report::{Figure, Mark, Scale, View};
use crate::spec::{Section, parse};

const LATER_KEYS: &[(&str, &str)] = &[("ranked", "movies")];

const SUMMARY: Schema = Schema {
    later_keys: LATER_KEYS,
    intervals: &[["mean", "ci_low", "ci_high"]],
    ..Schema::new(
        "summary",
        &["graph", "beta", "algorithm", "measure"],
        &["mean", "ci_low", "ci_high", "median", "min", "max"],
    )
};
/// The first draw. Movies that are not seeds and tie with one another share a row.
const PROFILE: Schema = Schema {
    later_keys: LATER_KEYS,
    ..Schema::new("profile", &["graph", "beta", "algorithm", "role", "position"], &["rank", "score"])
};
const DRAWS: Schema = Schema {
    raw: true,
    later_keys: LATER_KEYS,
    ..Schema::new("draws", &["graph", "beta", "algorithm", "measure", "draw"], &["value"])
};

/// Which nodes are in the list.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Ranked {
    Movies,
    /// Users and genres too.
    All,
}

#[derive(Clone, Copy)]
struct Cell {
    graph: GraphKind,
    beta: f64,
    ranked: Ranked,
}

struct SeedProfile {
    dataset: RatingsKeys,
    settings: Settings,
    thresholds: RatingThresholds,
    algorithms: Vec<Algorithm>,
    /// The position of the algorithm that the others are tested against, if the spec names one.
    baseline: Option<usize>,
    user: String,
    user_place: String,
    /// The numbers of liked and of disliked seeds.
    seed_counts: [usize; 2],
    draws: usize,
    cutoff: usize,
    /// How many of each disliked seed's nearest movies to follow.
    neighbours: Option<usize>,
    graphs: Vec<GraphKind>,
    cells: Vec<Cell>,
}

pub const GRID_KEYS: &[&str] = &["graph", "beta", "ranked"];

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    let own =
        ["algorithms", "user", "liked_seeds", "noise_seeds", "draws", "cutoff", "neighbours", "grid", baseline::KEY];
    common::allow_keys(spec, &[&own, &RatingsKeys::KEYS, &RatingThresholds::KEYS, &WALK_KEYS])?;
    let grid = spec.section("grid")?;
    let (graphs, betas) = (grid.values("graph", "um", parse::choice)?, grid.values("beta", 0.15, parse::probability)?);
    let lists: Vec<Ranked> = grid.values("ranked", "movies", parse::choice)?;
    common::limit_grid(spec, &[graphs.len(), betas.len(), lists.len()])?;
    // The metadata graph has only movies, so there both lists are the same.
    let is_repeat = |cell: &Cell| cell.graph == GraphKind::Metadata && cell.ranked == Ranked::All && lists.len() > 1;
    let cells = iproduct!(&graphs, &betas, &lists).map(|(&graph, &beta, &ranked)| Cell { graph, beta, ranked });
    let cells = cells.filter(|cell| !is_repeat(cell)).collect();
    let algorithms = entries::algorithms(spec, registry, &["ppr"])?;
    common::check_blocks(spec, &algorithms, &graphs)?;
    let count = |key: &str, default: i64| spec.value(key, default, parse::whole(1, 1_000_000));
    Ok(Box::new(SeedProfile {
        baseline: baseline::if_named(spec, &algorithms)?,
        dataset: RatingsKeys::read(spec)?,
        settings: common::walk_settings(spec)?,
        thresholds: RatingThresholds::read(spec)?,
        user: spec.value("user", 1, parse::label)?,
        user_place: spec.place("user"),
        seed_counts: [count("liked_seeds", 40)?, count("noise_seeds", 9)?],
        draws: count("draws", 20)?,
        cutoff: count("cutoff", 500)?,
        neighbours: spec.optional("neighbours", parse::whole(1, 1_000_000))?,
        cells,
        algorithms,
        graphs,
    }))
}

impl Experiment for SeedProfile {
    fn cells(&self) -> Vec<String> {
        let label = |Cell { graph, beta, ranked }: &Cell| {
            format!("graph={} beta={beta} ranked={}", graph.name(), ranked.name())
        };
        self.cells.iter().map(label).collect()
    }

    fn schemas(&self) -> &'static [Schema] {
        &[SUMMARY, PROFILE, DRAWS]
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        let data = self.dataset.load(&self.graphs, environment)?;
        let (place, name, users) = (&self.user_place, quoted(&self.user), &data.ratings.users);
        let unknown = || bad_input!("{place}: there is no user {name}{}", did_you_mean(&self.user, users.iter()));
        let user = users.find(&self.user).ok_or_else(unknown)?;
        for &kind in &self.graphs {
            let (liked, disliked) = self.thresholds.split(&data.ratings, data.graph(kind)?, user);
            if liked.len() < self.seed_counts[0] || disliked.len() < self.seed_counts[1] {
                let (liked, disliked, graph) = (liked.len(), disliked.len(), kind.name());
                return Err(bad_input!(
                    "{place}: user {name} has {liked} liked and {disliked} disliked movies on `{graph}`; lower \
                     liked_seeds or noise_seeds"
                ));
            }
        }
        Ok(Box::new(job::SeedProfileJob { spec: self, data, user }))
    }

    fn draws_behind(&self, table: &Table, row: usize, value: &str) -> Option<Draws> {
        let rows = Draws::matching(table, row, &SUMMARY.all_keys()).filter(|_| value == "mean")?;
        Some(Draws { table: DRAWS.name, unit: &["draw"], column: "value".into(), rows, divisor: None })
    }

    fn observations(&self) -> Option<Observations> {
        let (settings, baseline) =
            (["graph", "beta", "ranked", "measure"], &self.algorithms[self.baseline.unwrap_or(0)].label);
        Some(Observations::new(DRAWS.name, &settings, "draw", vec![MeasureColumn::new("value", None)], baseline))
    }

    fn figures(&self) -> Vec<Figure> {
        let figure = Figure::new("profile", &PROFILE, Mark::Highlights, "role")
            .only("ranked", self.cells.first().map(|cell| cell.ranked.name()))
            .panels(&["algorithm", "beta"], &["graph"])
            .x(&["rank"], "rank (log; 1 is best)", Scale::Log)
            .y("score", "score", Scale::Log)
            .cutoff(self.cutoff as f64, &format!("rank {}", self.cutoff));
        let [liked, disliked] = self.seed_counts;
        vec![figure.caption(format!(
            "User {}, one draw of {liked} liked and {disliked} disliked seeds. A robust ranker puts the disliked \
             seeds far to the right.",
            self.user
        ))]
    }

    fn views(&self) -> Vec<View> {
        let title =
            format!("Where the seeds rank, as the median of {} draws; the cutoff is rank {}", self.draws, self.cutoff);
        let ranks_more = self.cells.iter().any(|cell| cell.ranked == Ranked::All);
        let shown: &[&str] =
            if ranks_more { &["graph", "beta", "ranked", "algorithm"] } else { &["graph", "beta", "algorithm"] };
        vec![View::new(&title, &SUMMARY, shown).pivot("measure", "median").digits(1)]
    }
}
