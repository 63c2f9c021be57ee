//! Which users are evaluated, and with which seed sets.

use itertools::Itertools;
use pprlab_data::{MovieGraph, Ratings};
use pprlab_engine::error::Result;
use pprlab_engine::graph::Graph;
use pprlab_engine::support::rng::stream;
use pprlab_engine::trials::{Case, Group, Population, Trial, draw_from};
use rand::seq::SliceRandom;

use super::{Cell, IsolatedSeeds, Ranked, SeedNoise};

/// The users of one graph, each with their liked movies as members and their number as key.
pub struct Users {
    pub validation: Population,
    pub test: Population,
}

impl Users {
    /// Shuffles the users once, so that every cell draws from the same order.
    pub fn shuffled(spec: &SeedNoise, data: &Ratings, graph: &MovieGraph) -> Self {
        let mut users: Vec<u32> = (0..data.users.len() as u32).collect();
        users.shuffle(&mut stream(spec.settings.rng_seed, "users", &[]));
        let group = |user: u32| {
            let (members, disliked) = spec.thresholds.split(data, graph, user);
            let listed =
                (spec.ranked == Ranked::Rated).then(|| graph.rated_by(data, user, f64::NEG_INFINITY..=f64::INFINITY));
            Group {
                name: data.users.get(user).into(),
                is_user: true,
                activity: data.of_user(user).count(),
                key: user.into(),
                members,
                disliked,
                listed,
            }
        };
        let groups = users.into_iter().map(group).collect();
        let [validation, test] = Population::split(
            groups,
            spec.contest.validation_share,
            &graph.graph,
            graph.items.len(),
            &spec.contest.functions,
        );
        Self { validation, test }
    }

    /// If the cell holds out, each user is ranked on `graph` without their own edges.
    pub fn test_cases(&self, spec: &SeedNoise, cell: &Cell, graph: &Graph) -> Result<Vec<Case<'_>>> {
        let case = |user| {
            let held_out = cell.holds_out().then(|| node_of(&self.test, user));
            let is_isolated = |movie: u32| graph.targets(movie).iter().all(|&rater| Some(rater) == held_out);
            Ok(Case { group: user, trials: trials(spec, cell, &self.test, user, is_isolated)?, held_out })
        };
        eligible(spec, cell, &self.test).map(case).collect()
    }

    /// The cases and their graph. If the cell holds out, all these users leave it together, so that trying a setting
    /// takes one factorisation and not one for each user.
    pub fn validation_cases(&self, spec: &SeedNoise, cell: &Cell, whole: &Graph) -> Result<(Vec<Case<'_>>, Graph)> {
        let users = eligible(spec, cell, &self.validation).collect_vec();
        let mut stays = vec![true; whole.node_count()];
        if cell.holds_out() {
            users.iter().for_each(|user| stays[node_of(&self.validation, user) as usize] = false);
        }
        let graph = whole.filter_edges(|a, b| stays[a as usize] && stays[b as usize]);
        let case = |user| {
            let trials = trials(spec, cell, &self.validation, user, |movie| graph.is_dead_end(movie))?;
            Ok(Case { group: user, trials, held_out: None })
        };
        Ok((users.into_iter().map(case).collect::<Result<_>>()?, graph))
    }
}

fn node_of(population: &Population, user: &Group) -> u32 {
    population.candidates as u32 + user.key as u32
}

/// The first users who have enough noise to draw, a liked movie left to find, and any reserve that the spec asks for.
pub fn eligible<'a>(
    spec: &SeedNoise,
    &cell: &Cell,
    population: &'a Population,
) -> impl Iterator<Item = &'a Group> + use<'a> {
    let reserve_percent = spec.reserve_percent;
    let has_reserve = move |user: &Group| {
        let has_enough = |percent: f64| {
            user.members.len() > cell.seeds && 100.0 * user.disliked.len() as f64 > percent * cell.seeds as f64
        };
        reserve_percent.is_none_or(has_enough)
    };
    let is_eligible = move |user: &&Group| {
        has_reserve(user)
            && user.members.len() > cell.liked_needed()
            && cell.noise.can_supply(population, user, cell.noise_needed())
    };
    population.groups.iter().filter(is_eligible).take(spec.users)
}

/// Draws a user's trials. The RNG stream does not depend on the graph, beta or holdout, so such cells are compared on
/// the same seed sets. The noise is drawn last, so all noise models have the same liked seeds.
fn trials(
    spec: &SeedNoise,
    cell: &Cell,
    population: &Population,
    user: &Group,
    is_isolated: impl Fn(u32) -> bool,
) -> Result<Vec<Trial>> {
    let trial = |number: u64| {
        let coordinates = [user.key, cell.seeds as u64, cell.noise_percent.abs().to_bits(), number];
        let mut rng = stream(spec.settings.rng_seed, "trial", &coordinates);
        let mut true_seeds = draw_from(user.members.clone(), cell.seeds - cell.noisy_seeds(), &mut rng);
        let mut noise_seeds = cell.noise.draw(population, user, cell.noisy_seeds(), &mut rng)?;
        true_seeds.sort_unstable();
        noise_seeds.sort_unstable();
        let mut trial = Trial { true_seeds, noise_seeds, ..Trial::default() };
        if cell.holds_out() && spec.isolated_seeds == IsolatedSeeds::Drop {
            trial.dropped = trial.seeds().filter(|&seed| is_isolated(seed)).collect();
        }
        Ok(trial)
    };
    (1..=spec.trials as u64).map(trial).collect()
}
