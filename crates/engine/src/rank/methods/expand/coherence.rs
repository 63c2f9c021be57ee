//! Whether the seeds have more in common than random nodes of like degree.
//!
//! The seeds are taken in a random order, and each is ranked among its [`Peers`] by the product of the walks from those
//! before it. If they were drawn at random, those percentiles are uniform and independent, whatever the graph. So
//! `−Σ ln percentile` has a gamma distribution, as in Fisher's method, and no random set has to be walked from.
//! Ties count half, which makes the test cautious where most nodes are not reached at all.

use itertools::{Itertools, izip};
use statrs::function::gamma::gamma_ur;

use super::peers::Peers;
use crate::error::Result;
use crate::rank::methods::consensus::{Consensus, SeedWalks};
use crate::support::simd::{ln, simd};

/// Seeds ranked per pool. Each costs a pass over its peers, and about a thousand in all give the test enough power.
const MOST_RANKED_OF_A_POOL: usize = 32;
const TIED: f64 = 1e-9;

/// `shuffled` must list the seeds' positions in an order that is independent of the graph.
pub fn p_value(
    seed_walks: &SeedWalks,
    shuffled: &[usize],
    consensus: &Consensus,
    peers: &Peers,
) -> Result<Option<f64>> {
    let order = shuffled.iter().map(|&position| seed_walks.walk_of_seed[position]).unique().collect_vec();
    let background = &consensus.background;
    let mut evidence = vec![0.0; background.len()];
    let mut is_drawn = vec![false; background.len()];
    let mut surprises = Vec::new();
    seed_walks.each(&order, |turn, walk| {
        for (count, &position) in seed_walks.pools[order[turn]].iter().enumerate() {
            let seed = seed_walks.seeds[position];
            if turn > 0 && count < MOST_RANKED_OF_A_POOL {
                let class = peers.class_of(seed);
                let rivals = peers.classes[class].iter().filter(|&&peer| !is_drawn[peer as usize]);
                let rivals = rivals.map(|&peer| evidence[peer as usize]);
                surprises.push(-percentile(evidence[seed as usize], rivals, peers.unreached[class]).ln());
            }
            is_drawn[seed as usize] = true;
        }
        let floor = consensus.floor();
        simd(
            #[inline(always)]
            || {
                for (evidence, &mass, &share) in izip!(&mut evidence, walk, background) {
                    *evidence += ln(1.0 + mass / (share * floor));
                }
            },
        );
    })?;
    let tail = || gamma_ur(surprises.len() as f64, surprises.iter().sum()).max(f64::MIN_POSITIVE);
    Ok((!surprises.is_empty()).then(tail))
}

/// The share of peers ahead of `own`, with ties counting half. `reached` includes `own`, so it is never 0 or 1.
fn percentile(own: f64, reached: impl Iterator<Item = f64>, unreached: usize) -> f64 {
    let lead_of = |other: f64| if (other - own).abs() <= TIED { 0.5 } else { f64::from(other > own) };
    let (mut ahead, mut count) = (unreached as f64 * lead_of(0.0), unreached as f64);
    for other in reached {
        ahead += lead_of(other);
        count += 1.0;
    }
    ahead / count
}
