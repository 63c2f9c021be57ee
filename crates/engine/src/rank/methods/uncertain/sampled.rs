//! `r ≈ mean over randomly drawn worlds w of PPR(w)`
//!
//! Unbiased for any number of worlds. Each drawn world is solved exactly, and the spread between equal batches of
//! them gives every score a standard error.

use itertools::Itertools;

use super::low_rank::LowRank;
use super::mixture::Mixture;
use super::uncertainty;
use crate::error::Result;
use crate::graph::Uncertain;
use crate::rank::{Context, Family, Param, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::support::parallel;
use crate::support::simd::add_scaled;

const BATCHES: usize = 32;

pub const RANKER: Ranker = Ranker::new("sampled", "the mean over a seeded sample of worlds, with standard errors", fit)
    .in_family(Family::Uncertain)
    .with_params(&[Param::whole("samples", 4096, BATCHES as u64, 1 << 40)])
    .shown_as("Sampled worlds")
    .drawn_in(SeriesColour::Sky);

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (graph, uncertain, per_batch) =
        (context.graph(), uncertainty(context), params.count("samples")?.div_ceil(BATCHES));
    // With very many sources, eliminating them costs more than solving the world afresh.
    let worth_it = (uncertain.sources.len() as f64).powi(3) <= 100.0 * (graph.edge_count() + graph.node_count()) as f64;
    let systems = worth_it.then(|| LowRank::new(context, &uncertain)).transpose()?;
    Ok(Scorer::detailed(move |seeds| {
        let sample = Sample { context, uncertain: &uncertain, seeds, per_batch };
        let means = match &systems {
            Some(systems) => {
                let seed = systems.seed_trace(seeds)?;
                systems.scores(seeds, &sample.batch_means(systems.length(), || systems.world_adder(&seed))?)?
            }
            None => sample.batch_means(graph.node_count(), || {
                |picks: &[usize], sum: &mut [f64]| {
                    let world = Mixture::of_world(graph, &uncertain, picks).transitions(graph, &uncertain);
                    add_scaled(sum, &[(1.0, &world.scorer(context)?.score(seeds)?.values)]);
                    Ok(())
                }
            })?,
        };
        let mut values = vec![0.0; graph.node_count()];
        add_scaled(&mut values, &means.iter().map(|mean| (1.0 / BATCHES as f64, &mean[..])).collect_vec());
        let error = |(node, centre): (usize, &f64)| {
            (means.iter().map(|mean| (mean[node] - centre).powi(2)).sum::<f64>() / (BATCHES * (BATCHES - 1)) as f64)
                .sqrt()
        };
        Ok(Scores { standard_errors: Some(values.iter().enumerate().map(error).collect()), ..Scores::plain(values) })
    }))
}

struct Sample<'a> {
    context: &'a Context,
    uncertain: &'a Uncertain,
    seeds: &'a Seeds,
    per_batch: usize,
}

impl Sample<'_> {
    fn batch_means<V: FnMut(&[usize], &mut [f64]) -> Result<()>>(
        &self,
        length: usize,
        visitor: impl Fn() -> V + Sync,
    ) -> Result<Vec<Vec<f64>>> {
        let batch_mean = |batch: usize| {
            let (mut rng, mut visit) = (self.context.stream("sampled", self.seeds, batch), visitor());
            let (mut sum, mut picks) = (vec![0.0; length], Vec::new());
            for _ in 0..self.per_batch {
                self.context.check_deadline()?;
                picks.clear();
                (0..self.uncertain.edges.len()).for_each(|edge| self.uncertain.sample_edge(edge, &mut rng, &mut picks));
                visit(&picks, &mut sum)?;
            }
            Ok(sum.into_iter().map(|sum| sum / self.per_batch as f64).collect())
        };
        parallel::try_map(0..BATCHES, batch_mean)
    }
}
