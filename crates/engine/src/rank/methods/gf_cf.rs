//! `score = R̃ᵀ R̃ s + weight · D^½ V Vᵀ D^−½ s`
//!
//! `R̃` is the user–item matrix with each entry divided by the square roots of its two degrees, `V` its first `rank`
//! right singular vectors, and `D` the items' degrees. So the score is two steps on the normalised graph, plus an ideal
//! low-pass filter. Shen and others, "How powerful is graph convolution for recommendation?".

use crate::error::Result;
use crate::rank::items::{Accumulators, Interactions, Items, LowPass};
use crate::rank::{Context, Param, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};

pub const RANKER: Ranker = Ranker::new("gf-cf", "two normalised steps from the seeds, plus a low-pass filter", fit)
    .item_model()
    .with_params(&[
        Param::whole("rank", 256, 1, 1_000_000).tuned(4.0, 512.0),
        Param::new("weight", 0.3, 0.0, 1e6).tuned(0.02, 3.0),
    ])
    .shown_as("GF-CF")
    .drawn_in(SeriesColour::Forest);

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let weight = params.get("weight")?;
    let items = Items::of(&context.model)?;
    let interactions = Interactions::of(&context.model, &items)?;
    let low_pass =
        (weight > 0.0).then(|| LowPass::new(RANKER.name, &context.model, params.count("rank")?, &interactions));
    let low_pass = low_pass.transpose()?;
    let scales = interactions.degrees_to(-0.5);
    let accumulators = Accumulators::new(scales.len());
    Ok(Scorer::of_batches(LowPass::BATCH, move |queries: &[Seeds]| {
        let two_steps = |history: &Vec<(u32, f64)>| {
            let mut scores = vec![0.0; interactions.items().len()];
            accumulators.with(|users| {
                history.iter().for_each(|&(item, share)| {
                    users.add_edges(&interactions.graph, item, share * scales[item as usize])
                });
                for user in users.touched() {
                    interactions.spread(user, users.take(user) * scales[user as usize].powi(2), &mut scores);
                }
            });
            scores.iter_mut().zip(&scales).for_each(|(score, scale)| *score *= scale);
            scores
        };
        let histories: Vec<_> = queries.iter().map(|seeds| interactions.renumbered(&items.behind(seeds))).collect();
        let mut scores: Vec<Vec<f64>> = histories.iter().map(two_steps).collect();
        if let Some(low_pass) = &low_pass {
            low_pass.add_to(&mut scores, &histories, weight);
            scores.iter_mut().for_each(|scores| clear_rounding(scores));
        }
        let finished = |scores: Vec<f64>| Scores {
            warning: low_pass.as_ref().and_then(LowPass::warning),
            ..Scores::plain(interactions.in_original_order(scores, context.candidates()))
        };
        Ok(scores.into_iter().map(finished).collect())
    }))
}

/// Zeroes the tiny values of either sign that the filter leaves in place of true zeros, so that they tie.
fn clear_rounding(scores: &mut [f64]) {
    const ROUNDING: f64 = 1e-12;
    let largest = scores.iter().fold(0.0, |most: f64, score| if score.abs() > most { score.abs() } else { most });
    scores.iter_mut().for_each(|score| *score = if score.abs() < ROUNDING * largest { 0.0 } else { *score });
}
