//! The seeds whose walks contribute most to each member.

use hashbrown::HashMap;
use itertools::Itertools;

use crate::error::Result;
use crate::graph::Graph;
use crate::rank::Context;
use crate::rank::methods::expand::Expanded;
use crate::support::{cancel, parallel};

const NAMED: usize = 3;
/// Seeds whose contributions are equal to within this share keep their order.
const TIED: f64 = 1e-7;
/// A seed is not named if the strongest one contributes over this many times more.
const MAX_RATIO: f64 = 50.0;
/// A pool's walk cannot tell its seeds apart, so the `MOST_FOLLOWED` heaviest seeds each take up to `MOST_STEPS` steps
/// of their own. Together they follow about `EDGE_BUDGET` edges at most.
const MOST_FOLLOWED: usize = 1000;
const MOST_STEPS: usize = 5;
const EDGE_BUDGET: usize = 8_000_000;

struct Support {
    seed: u32,
    mass: f64,
}

#[derive(Default)]
struct Strongest(Vec<Support>);

impl Strongest {
    fn offer(&mut self, seed: u32, mass: f64) {
        let place = self.0.partition_point(|other| other.mass >= mass * (1.0 - TIED));
        if place < NAMED && mass > 0.0 {
            self.0.insert(place, Support { seed, mass });
            self.0.truncate(NAMED);
        }
    }

    fn seeds(&self) -> Vec<u32> {
        self.0.iter().filter(|support| MAX_RATIO * support.mass >= self.0[0].mass).map(|support| support.seed).collect()
    }
}

pub fn of(members: &[u32], context: &Context, expanded: &Expanded) -> Result<Vec<Vec<u32>>> {
    let Expanded { seed_walks, region, findings, .. } = expanded;
    let (graph, weights, onward) = (context.graph(), &findings.weights, 1.0 - context.settings().beta);
    let mut strongest = members.iter().map(|_| Strongest::default()).collect_vec();
    if seed_walks.are_pooled() {
        let place_of: HashMap<u32, usize> = members.iter().copied().zip(0..).collect();
        let heaviest = (0..weights.len()).sorted_by(|&a, &b| weights[b].total_cmp(&weights[a])).take(MOST_FOLLOWED);
        let budget = EDGE_BUDGET / weights.len().min(MOST_FOLLOWED);
        let offers_of = |position: usize| {
            let seed = region.node(seed_walks.seeds[position]);
            let offer = |(node, mass): (u32, f64)| {
                Some((*place_of.get(&node)?, Support { seed, mass: weights[position] * mass }))
            };
            cancel::check()
                .map(|()| first_steps(graph, seed, onward, budget).into_iter().filter_map(offer).collect_vec())
        };
        let offers = parallel::try_map(heaviest, offers_of)?;
        for (place, Support { seed, mass }) in offers.into_iter().flatten() {
            strongest[place].offer(seed, mass);
        }
    } else {
        seed_walks.all(|position, walk| {
            for (strongest, &member) in strongest.iter_mut().zip(members) {
                let mass = region.place(member).map_or(0.0, |place| walk[place as usize]);
                strongest.offer(region.node(seed_walks.seeds[position]), weights[position] * mass);
            }
        })?;
    }
    Ok(strongest.iter().map(Strongest::seeds).collect())
}

/// The visits of a short walk from `seed`. Each step expands the heaviest nodes first, until `budget` edges are used.
fn first_steps(graph: &Graph, seed: u32, onward: f64, budget: usize) -> HashMap<u32, f64> {
    let (mut visits, mut front) = (HashMap::new(), vec![(seed, 1.0)]);
    let mut followed = 0;
    for _ in 0..MOST_STEPS {
        let mut next: HashMap<u32, f64> = HashMap::new();
        for (node, mass) in front {
            if followed > budget {
                break;
            }
            followed += graph.targets(node).len();
            let whole = graph.out_weight(node);
            for (target, weight) in graph.out_edges(node) {
                *next.entry(target).or_default() += onward * mass * (weight / whole);
            }
        }
        front = next.into_iter().sorted_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0))).collect();
        front.iter().for_each(|&(node, mass)| *visits.entry(node).or_default() += mass);
    }
    visits
}
