//! Drawing the seeds, and finding where they land.

use itertools::Itertools;
use pprlab_data::neighbours;
use pprlab_data::{MovieGraph, Provenance};
use pprlab_engine::error::Result;
use pprlab_engine::metrics::stats::{mean, mean_interval, quantile};
use pprlab_engine::metrics::{order_with_ties, places};
use pprlab_engine::rank::{Context, Scorer, Seeds};
use pprlab_engine::solve::{Estimate, plan};
use pprlab_engine::support::named::Named;
use pprlab_engine::support::rng::stream;
use pprlab_output::table::{Table, Value, values};
use rand::seq::SliceRandom;

use super::{Cell, DRAWS, PROFILE, Ranked, SUMMARY, SeedProfile};
use crate::experiment::common::MovieData;
use crate::experiment::{Job, Sink, each_cell};

const ROLES: [&str; 3] = ["other movies", "liked seeds", "disliked seeds"];
#[rustfmt::skip]
const MEASURES: [&str; 6] = [
    "worst_seed_rank", "liked_seed_rank", "noise_seed_rank", "noise_seeds_past_cutoff", "neighbour_rank", "neighbour_rank_clean",
];

pub struct SeedProfileJob<'a> {
    pub spec: &'a SeedProfile,
    pub data: MovieData,
    pub user: u32,
}

struct Draw {
    liked: Vec<u32>,
    disliked: Vec<u32>,
    /// The movies nearest to the disliked seeds, if the spec asks for them. None is a seed.
    neighbours: Vec<u32>,
}

impl Draw {
    fn seeds(&self) -> impl Iterator<Item = u32> {
        self.liked.iter().chain(&self.disliked).copied()
    }

    /// A position in [`ROLES`].
    fn role(&self, node: u32) -> usize {
        usize::from(self.liked.contains(&node)) + 2 * usize::from(self.disliked.contains(&node))
    }
}

fn ranks(scores: &[f64], nodes: &[u32]) -> Vec<f64> {
    places(scores, nodes).iter().map(|place| place.mean_rank()).collect()
}

impl SeedProfileJob<'_> {
    fn draw(&self, number: u64, graph: &MovieGraph, liked: &[u32], disliked: &[u32]) -> Draw {
        let mut rng = stream(self.spec.settings.rng_seed, "profile", &[self.user.into(), number]);
        let mut pick = |from: &[u32], count: usize| from.to_vec().partial_shuffle(&mut rng, count).0.to_vec();
        let [liked_count, noise_count] = self.spec.seed_counts;
        let mut draw =
            Draw { liked: pick(liked, liked_count), disliked: pick(disliked, noise_count), neighbours: Vec::new() };
        if let Some(count) = self.spec.neighbours {
            let seeds = draw.seeds().collect_vec();
            let nearest = |&seed: &u32| neighbours::nearest(graph, seed, count, &seeds);
            draw.neighbours = draw.disliked.iter().flat_map(nearest).unique().collect();
        }
        draw
    }

    /// One value for each of [`MEASURES`].
    fn measure(&self, draw: &Draw, scores: &[f64], scorer: &Scorer) -> Result<[Option<f64>; 6]> {
        let (of_liked, of_disliked) = (ranks(scores, &draw.liked), ranks(scores, &draw.disliked));
        let worst = of_liked.iter().chain(&of_disliked).copied().fold(0.0, f64::max);
        let past_cutoff = of_disliked.iter().filter(|&&rank| rank > self.spec.cutoff as f64).count();
        let mut without_disliked = None;
        if !draw.neighbours.is_empty() {
            let clean_scores =
                scorer.score(&Seeds::from_nodes(draw.liked.iter().copied())?.of_user(&self.spec.user))?.values;
            without_disliked = mean(ranks(&clean_scores, &draw.neighbours));
        }
        let of_neighbours = mean(ranks(scores, &draw.neighbours));
        Ok([Some(worst), mean(of_liked), mean(of_disliked), Some(past_cutoff as f64), of_neighbours, without_disliked])
    }

    fn cell(&self, cell: Cell) -> Result<Vec<Table>> {
        let (spec, graph) = (self.spec, self.data.graph(cell.graph)?);
        let (liked, disliked) = spec.thresholds.split(&self.data.ratings, graph, self.user);
        let mut model = graph.model(self.data.settings(spec.settings, cell.beta), liked.len() + disliked.len());
        if cell.ranked == Ranked::All {
            model.candidates = graph.graph.node_count();
        }
        let context = Context::for_pool(model, liked.iter().chain(&disliked).copied());
        let draws = (1..=spec.draws as u64).map(|number| self.draw(number, graph, &liked, &disliked)).collect_vec();

        let (mut summary, mut profile, mut all_draws) = (SUMMARY.empty(), PROFILE.empty(), DRAWS.empty());
        let later_key = values![cell.ranked.name()];
        for algorithm in &spec.algorithms {
            let (scorer, key) = (algorithm.fit(&context)?, values![cell.graph.name(), cell.beta, &algorithm.label]);
            let mut measured = Vec::new();
            for draw in &draws {
                let scores = scorer.score(&Seeds::from_nodes(draw.seeds())?.of_user(&spec.user))?.values;
                if measured.is_empty() {
                    curve(draw, &scores).for_each(|point| profile.push(&[&key, &point, &later_key]));
                }
                measured.push(self.measure(draw, &scores, &scorer)?);
            }
            for (position, measure) in MEASURES.into_iter().enumerate() {
                let mut found = Vec::new();
                for (of_draw, number) in measured.iter().zip(1usize..) {
                    let Some(value) = of_draw[position] else { continue };
                    all_draws.push(&[&key, &values![measure, number, value], &later_key]);
                    found.push(value);
                }
                let Some(centre) = mean(found.iter().copied()) else { continue };
                let (low, high) = mean_interval(&found).unzip();
                let spread = [0.5, 0.0, 1.0].map(|share| quantile(&mut found, share).into());
                summary.push(&[&key, &values![measure, centre, low, high], &spread, &later_key]);
            }
        }
        Ok(vec![summary, profile, all_draws])
    }
}

/// The role, position, rank and score of each node, by role. Nodes that are no seeds and tie share one point.
fn curve(draw: &Draw, scores: &[f64]) -> impl Iterator<Item = [Value<'static>; 4]> {
    struct Point {
        role: usize,
        position: usize,
        rank: f64,
        score: f64,
    }
    let listed = order_with_ties(scores, usize::MAX, |a, b| a.cmp(&b)).into_iter().zip(1usize..);
    let points = listed.map(|((node, rank), position)| Point {
        role: draw.role(node),
        position,
        rank,
        score: scores[node as usize],
    });
    let points = points.sorted_by_cached_key(|point| point.role).dedup_by(|a, b| b.role == 0 && a.rank == b.rank);
    points.map(|point| values![ROLES[point.role], point.position, point.rank, point.score])
}

impl Job for SeedProfileJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        vec![self.data.ratings.provenance.clone()]
    }

    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let Cell { graph, beta, .. } = self.spec.cells[cell];
        let solves = 2 * self.data.ratings.of_user(self.user).count();
        Ok(plan(&self.data.graph(graph)?.graph, &self.data.settings(self.spec.settings, beta), solves)?.estimate)
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        each_cell(cells, done, |cell| self.cell(self.spec.cells[cell]))
    }
}
