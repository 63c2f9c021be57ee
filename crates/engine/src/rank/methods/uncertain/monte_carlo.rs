//! `r ≈ mean over walks of Σₜ β αᵗ [the node at step t]`, with the last step taking all later weight
//!
//! Walks of a fixed length from the seeds (Section 6.2 of the UPPR paper). Each walk draws its own world as it reaches
//! the uncertain sources, and every step counts, not only the last.

use rand::RngExt;

use super::uncertainty;
use crate::error::Result;
use crate::rank::stepper::{SeedSampler, Stepper};
use crate::rank::{Context, Family, Param, Params, Ranker, Scorer, SeriesColour};
use crate::support::parallel;
use crate::support::simd::add_scaled;

pub const RANKER: Ranker = Ranker::new("monte-carlo", "random walks, each in a random world", fit)
    .in_family(Family::Uncertain)
    .with_params(&[Param::whole("walks", 150_000, 1, 10_000_000_000), Param::whole("length", 30, 1, 100_000)])
    .always_iterating()
    .shown_as("Monte Carlo")
    .drawn_in(SeriesColour::Silver);

/// Fixed, so that the thread count changes nothing.
const TASKS: usize = 16;

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (walks, length, stepper) = (params.count("walks")?, params.count("length")?, Stepper::new(context)?);
    let (graph, uncertain, beta) = (context.graph(), uncertainty(context), context.settings().beta);
    let mut certain_weight = vec![None; graph.node_count()];
    uncertain.sources.iter().for_each(|&source| certain_weight[source as usize] = Some(graph.out_weight(source)));
    Ok(Scorer::new(move |seeds| {
        let sampler = SeedSampler::new(seeds)?;
        let task = |task: usize| {
            let (mut rng, mut visits) = (context.stream("monte-carlo", seeds, task), vec![0.0; graph.node_count()]);
            // The picks of this walk's world, and for each source met so far, its range in `picks`.
            let (mut picks, mut met) = (Vec::new(), Vec::<(u32, std::ops::Range<usize>)>::new());
            for walk in (task..walks).step_by(TASKS) {
                if (walk / TASKS).is_multiple_of(4096) {
                    context.check_deadline()?;
                }
                picks.clear();
                met.clear();
                let (mut at, mut weight) = (Some(sampler.draw(&mut rng)), 1.0);
                for _ in 0..length {
                    let Some(node) = at else { break };
                    visits[node as usize] += beta * weight;
                    weight *= 1.0 - beta;
                    let picked = certain_weight[node as usize].and_then(|certain| {
                        let own = met.iter().find(|source| source.0 == node).map(|source| source.1.clone());
                        let own = own.unwrap_or_else(|| {
                            let before = picks.len();
                            uncertain.edges_of(node).for_each(|edge| uncertain.sample_edge(edge, &mut rng, &mut picks));
                            met.push((node, before..picks.len()));
                            before..picks.len()
                        });
                        let draw = rng.random::<f64>() * (certain + own.len() as f64);
                        picks[own].get(draw as usize).map(|&pick| uncertain.candidates[pick].target)
                    });
                    at = picked.or_else(|| stepper.step(node, &sampler, &mut rng));
                }
                at.inspect(|&node| visits[node as usize] += weight);
            }
            Ok(visits)
        };
        let sums: Vec<Vec<f64>> = parallel::try_map(0..TASKS, task)?;
        let mut scores = vec![0.0; graph.node_count()];
        add_scaled(&mut scores, &sums.iter().map(|sum| (1.0 / walks as f64, &sum[..])).collect::<Vec<_>>());
        Ok(scores)
    }))
}
