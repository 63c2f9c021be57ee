//! `scoreⱼ = rⱼ² / (rⱼ + sharpen · bⱼ)`, with `r = ⟦(1 − item_share) ⟦u⟧ + item_share ⟦s W⟧⟧` and `b = ⟦r̂ W D^−γ⟧`
//!
//! `X` has a row for each user, `D` holds the items' degrees and `E` the users'. `⟦·⟧` sets the seeds' entries to 0 and
//! scales the rest to length 1, so a seed scores 0. Powers with `∘` are taken entry by entry.
//!
//! - `u = (s D^−½ Xᵀ E^−0.4)^∘power X D^−γ` walks to the users who share the seeds, and on to their items. The power
//!   lets a few close users outweigh many distant ones.
//! - `W = (D^−¾ C)^∘item_power` walks from item to item. `C` is `Xᵀ E^−0.4 X` without its diagonal, cut to the
//!   `neighbours` largest entries of each row.
//! - `b` blurs `r̂`, the top `neighbours` entries of `r`, by one more step. An item with a high `b` is merely near good
//!   items, while one that stands out from `b` is near the seeds. So dividing by `b` sharpens, like an unsharp mask.
//!
//! With `low_pass` above 0, the mix in `r` also gets that weight of `⟦l⟧`, where `l` is the positive part of GF-CF's
//! low-pass filter of this `rank`. That needs a truncated SVD, and takes several times as long.

use std::sync::Arc;

use crate::error::Result;
use crate::rank::items::{Accumulators, Interactions, Items, LowPass, Neighbours, Row};
use crate::rank::{Context, Param, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::support::simd::{add_scaled, simd};

// The defaults are what a search of 30 settings chose on a validation part of the Gowalla training file.
pub const RANKER: Ranker =
    Ranker::new("sharp-walk", "walks through close users and items, sharpened against their blur", fit)
        .item_model()
        .with_params(&[
            Param::new("sharpen", 2.05, 0.0, 1e6).tuned(0.1, 10.0),
            Param::new("item_share", 0.483, 0.0, 1.0).tuned(0.0, 0.7),
            Param::new("gamma", 0.0792, -4.0, 4.0).tuned(-0.1, 0.6),
            Param::new("power", 1.4, 0.1, 10.0).tuned(0.8, 2.8),
            Param::whole("neighbours", 998, 1, 1_000_000_000).tuned(45.0, 1000.0),
            Param::new("item_power", 2.0, 0.1, 10.0),
            Param::new("low_pass", 0.0, 0.0, 1e6),
            Param::whole("rank", 256, 1, 1_000_000),
        ])
        .shown_as("Sharp walk")
        .drawn_in(SeriesColour::Vermilion);

const SEED_DAMPING: f64 = 0.5;
const USER_DAMPING: f64 = 0.4;
const ROW_DAMPING: f64 = 0.75;
/// Values of the filter below this are rounding error, as at full rank, and must not be scaled up to length 1.
const ROUNDING: f64 = 1e-12;

/// Items have their numbers in [`Interactions`].
struct SharpWalk<'a> {
    interactions: Arc<Interactions>,
    sharpen: f64,
    item_share: f64,
    low_pass_share: f64,
    power: f64,
    neighbours: usize,
    between_items: Neighbours<'a>,
    seed_scales: Vec<f64>,
    user_scales: Vec<f64>,
    rarities: Vec<f64>,
    accumulators: Accumulators,
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let items = Items::of(&context.model)?;
    let interactions = Interactions::of(&context.model, &items)?;
    let walk = SharpWalk {
        sharpen: params.get("sharpen")?,
        item_share: params.get("item_share")?,
        low_pass_share: params.get("low_pass")?,
        power: params.get("power")?,
        neighbours: params.count("neighbours")?,
        between_items: item_walk(context, &interactions, params.count("neighbours")?, params.get("item_power")?),
        seed_scales: interactions.degrees_to(-SEED_DAMPING),
        user_scales: interactions.degrees_to(-USER_DAMPING),
        rarities: interactions.degrees_to(-params.get("gamma")?),
        accumulators: Accumulators::new(interactions.graph.node_count()),
        interactions: interactions.clone(),
    };
    let filter = || LowPass::new(RANKER.name, &context.model, params.count("rank")?, &interactions);
    let low_pass = (walk.low_pass_share > 0.0).then(filter).transpose()?;
    let batch = if low_pass.is_some() { LowPass::BATCH } else { 1 };
    Ok(Scorer::of_batches(batch, move |queries: &[Seeds]| {
        let histories: Vec<_> = queries.iter().map(|seeds| interactions.renumbered(&items.behind(seeds))).collect();
        let mut smooth = vec![Vec::new(); queries.len()];
        if let Some(low_pass) = &low_pass {
            smooth.fill(vec![0.0; interactions.items().len()]);
            low_pass.add_to(&mut smooth, &histories, 1.0);
        }
        let finished = |(history, smooth): (&Vec<(u32, f64)>, Vec<f64>)| {
            let scores = interactions.in_original_order(walk.scores(history, smooth)?, context.candidates());
            Ok(Scores { warning: low_pass.as_ref().and_then(LowPass::warning), ..Scores::plain(scores) })
        };
        histories.iter().zip(smooth).map(finished).collect()
    }))
}

impl SharpWalk<'_> {
    /// `smooth` is the low-pass filter of the history, or empty.
    fn scores(&self, history: &[(u32, f64)], mut smooth: Vec<f64>) -> Result<Vec<f64>> {
        let size = self.interactions.items().len();
        let mut scores = self.through_users(history);
        let mut by_items = self.between_items.sum_of_rows(history, size)?;
        let user_factor = (1.0 - self.item_share) * to_unit_length(&mut scores, history);
        let item_factor = self.item_share * to_unit_length(&mut by_items, history);
        combine(&mut scores, &by_items, |by_users, by_items| user_factor * by_users + item_factor * by_items);
        if !smooth.is_empty() {
            smooth.iter_mut().for_each(|score| *score = f64::from(*score > ROUNDING) * score.abs());
            let factor = self.low_pass_share * to_unit_length(&mut smooth, history);
            add_scaled(&mut scores, &[(factor, &smooth)]);
        }
        let factor = to_unit_length(&mut scores, history);

        let best: Vec<(u32, f64)> = Row::best_of(&scores, self.neighbours).entries().collect();
        let mut blur = self.between_items.sum_of_rows(&best, size)?;
        combine(&mut blur, &self.rarities, |blur, rarity| blur * rarity);
        let blur_factor = self.sharpen * to_unit_length(&mut blur, history);
        combine(&mut scores, &blur, |score, blur| {
            let plain = factor * score;
            plain * plain / (plain + blur_factor * blur + f64::MIN_POSITIVE)
        });
        Ok(scores)
    }

    fn through_users(&self, history: &[(u32, f64)]) -> Vec<f64> {
        let users = self.accumulators.with(|sums| {
            for &(item, share) in history {
                sums.add_edges(&self.interactions.graph, item, share * self.seed_scales[item as usize]);
            }
            Row::drained(sums, u32::MAX, |user, overlap| overlap * self.user_scales[user as usize])
        });
        // Relative to the closest user, so that no power overflows.
        let closest = users.values.iter().copied().fold(0.0, f64::max);
        let mut scores = vec![0.0; self.interactions.items().len()];
        for (user, closeness) in users.entries() {
            self.interactions.spread(user, (closeness / closest).powf(self.power), &mut scores);
        }
        combine(&mut scores, &self.rarities, |score, rarity| score * rarity);
        scores
    }
}

/// The item-to-item matrix `W` of the equation at the top of this file.
fn item_walk<'a>(context: &Context, interactions: &Interactions, count: usize, power: f64) -> Neighbours<'a> {
    let graph = interactions.graph.clone();
    let (row_scales, user_scales) = (interactions.degrees_to(-ROW_DAMPING), interactions.degrees_to(-USER_DAMPING));
    let accumulators = Accumulators::new(interactions.items().len());
    Neighbours::by_rows(interactions.items().len(), context.settings(), move |item| {
        let whole = accumulators.with(|sums| {
            for (user, weight) in graph.out_edges(item) {
                sums.add_edges(&graph, user, weight * user_scales[user as usize]);
            }
            Row::drained(sums, item, |_, together| together)
        });
        let mut row = whole.nearest(count);
        row.values.iter_mut().for_each(|value| *value = (*value * row_scales[item as usize]).powf(power));
        row
    })
}

#[inline(always)]
fn combine(scores: &mut [f64], others: &[f64], new_score: impl Fn(f64, f64) -> f64) {
    simd(
        #[inline(always)]
        || scores.iter_mut().zip(others).for_each(|(score, &other)| *score = new_score(*score, other)),
    );
}

/// Zeroes the seeds' entries, and returns the factor that scales the rest to length 1, or 0 if they are all 0.
fn to_unit_length(scores: &mut [f64], seeds: &[(u32, f64)]) -> f64 {
    const LANES: usize = 16;
    seeds.iter().for_each(|&(item, _)| scores[item as usize] = 0.0);
    let (runs, rest) = scores.as_chunks::<LANES>();
    let add_squares =
        |sums: [f64; LANES], run: &[f64; LANES]| std::array::from_fn(|lane| sums[lane] + run[lane] * run[lane]);
    let squares = simd(
        #[inline(always)]
        || runs.iter().fold([0.0; LANES], add_squares),
    );
    let length = (squares.iter().sum::<f64>() + rest.iter().map(|score| score * score).sum::<f64>()).sqrt();
    if length > 0.0 { length.recip() } else { 0.0 }
}
