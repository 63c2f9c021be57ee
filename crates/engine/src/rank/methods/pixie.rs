//! `scoreⱼ = the share of visits to j`, which tends to `v ∝ Σₖ (1 − β)ᵏ (Pᵀ)^(h (k + 1)) s`
//!
//! The Pixie walk: take `h` hops, count a visit, and return to a seed with probability `β`. With the default of two
//! hops (pin, board, pin), a walk on a bipartite graph only visits the side of its seeds.

use rand::RngExt;
use rayon::prelude::*;

use crate::error::Result;
use crate::rank::stepper::{SeedSampler, Stepper};
use crate::rank::{Context, Param, Params, Ranker, Scorer, Seeds, SeriesColour};
use crate::solve::{normalise, power_step};
use crate::support::cancel;
use crate::support::simd::add_scaled;

pub const RANKER: Ranker = Ranker::new("pixie", "visit counts of a simulated walk with restarts", fit)
    .with_params(&[Param::whole("steps", 1_000_000, 1, 100_000_000_000), Param::whole("hops", 2, 1, 2)])
    .always_iterating()
    .shown_as("Pixie")
    .drawn_in(SeriesColour::Forest);

/// Steps per task. Each task has its own stream, so the thread count changes nothing.
const TASK_STEPS: usize = 1 << 16;

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (steps, hops, stepper) = (params.count("steps")?, params.count("hops")?, Stepper::new(context)?);
    let (beta, nodes) = (context.settings().beta, context.graph().node_count());
    Ok(Scorer::new(move |seeds| {
        let sampler = SeedSampler::new(seeds)?;
        let walk = |mut visits: Vec<u64>, task: usize| {
            let (mut rng, quota) = (context.stream("pixie", seeds, task), TASK_STEPS.min(steps - task * TASK_STEPS));
            let mut at = None;
            // A task runs on to its next restart. Cutting walks short would favour the nodes near the seeds.
            for step in 0..quota + 16 * TASK_STEPS {
                if at.is_none() && step >= quota {
                    break;
                }
                let start = at.unwrap_or_else(|| sampler.draw(&mut rng));
                at = (0..hops).try_fold(start, |node, _| stepper.step(node, &sampler, &mut rng));
                at.inspect(|&node| visits[node as usize] += 1);
                at = at.filter(|_| !rng.random_bool(beta));
            }
            cancel::check().map(|()| visits)
        };
        let add = |a: Vec<u64>, b: Vec<u64>| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect());
        let tasks = (0..steps.div_ceil(TASK_STEPS)).into_par_iter();
        let visits = tasks.try_fold(|| vec![0; nodes], walk).try_reduce_with(add).transpose()?;
        let mut shares: Vec<f64> = visits.into_iter().flatten().map(|count| count as f64).collect();
        normalise(&mut shares);
        Ok(shares)
    }))
}

/// The distribution that the walk converges to, by summing the series at the top of this file.
pub fn exact_distribution(context: &Context, seeds: &Seeds, hops: usize) -> Vec<f64> {
    let (graph, settings) = (context.graph(), context.settings());
    let restart = seeds.dense(graph.node_count());
    let (mut at, mut sum, mut weight) = (restart.clone(), vec![0.0; restart.len()], 1.0);
    while weight > settings.tolerance * settings.beta {
        (0..hops).for_each(|_| at = power_step(graph, &at, &restart, 0.0, settings.dead_ends));
        add_scaled(&mut sum, &[(weight, &at)]);
        weight *= 1.0 - settings.beta;
    }
    normalise(&mut sum);
    sum
}
