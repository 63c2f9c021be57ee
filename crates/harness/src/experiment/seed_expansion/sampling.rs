//! Which communities are evaluated, and with which seed sets.

use itertools::Itertools;
use pprlab_data::communities::Community;
use pprlab_engine::error::Result;
use pprlab_engine::graph::Graph;
use pprlab_engine::support::digest::sha256;
use pprlab_engine::support::parallel;
use pprlab_engine::support::rng::stream;
use pprlab_engine::trials::{Case, Group, Population, Trial, draw_from};

use super::{Cell, SeedExpansion};

/// The validation and test sides of the communities that are large enough. They are shuffled by a hash of the seed and
/// their name, so that neither the order of a file nor the other communities change a community's draws.
pub fn split(spec: &SeedExpansion, communities: Vec<Community>, graph: &Graph) -> [Population; 2] {
    let group = |Community { name, members }: Community| {
        let hash = sha256(format!("{} {name}", spec.settings.rng_seed));
        Group {
            key: u64::from_str_radix(&hash[..16], 16).unwrap_or(0),
            name,
            is_user: false,
            activity: members.len(),
            members,
            disliked: Vec::new(),
            listed: None,
        }
    };
    let groups = communities.into_iter().filter(|community| community.members.len() >= spec.min_size).map(group);
    let groups = groups.sorted_by_cached_key(|group| group.key).collect();
    Population::split(groups, spec.contest.validation_share, graph, graph.node_count(), &spec.contest.functions)
}

/// The communities of one cell.
pub struct Selection<'a> {
    pub groups: Vec<&'a Group>,
    /// The number of communities skipped because the seeds would leave no member to find.
    pub too_small: usize,
    /// The number of communities chosen but then dropped, because the noise model has too few nodes for them.
    pub without_noise: usize,
}

impl<'a> Selection<'a> {
    /// A community with too few noise nodes is not replaced, so that every cell draws on the same communities.
    pub fn new(spec: &SeedExpansion, cell: &Cell, population: &'a Population) -> Self {
        let (mut chosen, mut too_small) = (Vec::new(), 0);
        for group in &population.groups {
            match group.members.len() {
                _ if chosen.len() == spec.communities => break,
                size if size > cell.seeds => chosen.push(group),
                _ => too_small += 1,
            }
        }
        let can_run = |group: &&Group| cell.noise.can_supply(population, group, cell.noisy_seeds());
        let groups = chosen.iter().copied().filter(can_run).collect_vec();
        Self { without_noise: chosen.len() - groups.len(), groups, too_small }
    }

    pub fn cases(&self, spec: &SeedExpansion, cell: &Cell, population: &Population) -> Result<Vec<Case<'a>>> {
        let numbers = 1..=spec.datasets[cell.dataset].trials as u64;
        let case = |&group: &&'a Group| {
            let trials =
                numbers.clone().map(|number| trial(spec, cell, population, group, number)).collect::<Result<_>>()?;
            Ok(Case { group, trials, held_out: None })
        };
        parallel::try_map(&self.groups, case)
    }
}

/// Draws one trial. The RNG stream does not depend on the noise, and every level draws a full set of bad seeds and uses
/// a prefix. So all cells have the same members and targets, and a higher level only replaces more seeds.
fn trial(spec: &SeedExpansion, cell: &Cell, population: &Population, group: &Group, number: u64) -> Result<Trial> {
    let mut rng = stream(spec.settings.rng_seed, "expansion trial", &[group.key, cell.seeds as u64, number]);
    let mut true_seeds = draw_from(group.members.clone(), cell.seeds, &mut rng);
    let mut withheld = true_seeds.split_off(cell.seeds - cell.noisy_seeds());
    let mut noise_seeds =
        cell.noise.draw(population, group, if withheld.is_empty() { 0 } else { cell.seeds }, &mut rng)?;
    noise_seeds.truncate(withheld.len());
    for nodes in [&mut true_seeds, &mut withheld, &mut noise_seeds] {
        nodes.sort_unstable();
    }
    Ok(Trial { true_seeds, noise_seeds, withheld, dropped: Vec::new() })
}
