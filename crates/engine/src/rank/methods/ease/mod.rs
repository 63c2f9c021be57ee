//! `scoreⱼ = sⱼ − (Q s)ⱼ / Qⱼⱼ`, with `Q = (XᵀX + λI)⁻¹` and column `i` of `X` the out-edges of item `i`
//!
//! Steck, "Embarrassingly shallow autoencoders for sparse data". Holding out a user with row `x` subtracts `x xᵀ` from
//! `XᵀX`, so the inverse becomes `Q + q qᵀ / (1 − xᵀq)` with `q = Q x`, and is not computed again.
//!
//! `λ` is `lambda` times the mean squared edge weight of the whole graph, so that one value suits any rating scale.

mod inverse;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use inverse::{Inverse, Side};

use crate::error::Result;
use crate::graph::components::two_colouring;
use crate::rank::items::{Interactions, Items};
use crate::rank::{Context, Model, Param, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::support::lazy::get_or_try;
use crate::support::simd::add_scaled;

pub const RANKER: Ranker = Ranker::new("ease", "a linear item-to-item model with a zero diagonal", fit)
    .item_model()
    .checking_memory(|model| plan(model).map(drop))
    .with_params(&[Param::new("lambda", 500.0, 1e-6, 1e12).tuned(30.0, 3000.0).tuned_widely(5.0, 20_000.0)])
    .shown_as("EASE")
    .drawn_in(SeriesColour::Wine);

/// With an inverse over the users, this many seed sets share a pass over it.
const BATCH: usize = 64;

/// Items that share no user with the others, and so have a model of their own.
struct Group {
    interactions: Arc<Interactions>,
    side: Side,
    /// The inverse for each `λ` so far, cached with the whole graph's model so that held-out models can update it.
    inverses: Mutex<Vec<Arc<Inverse>>>,
}

/// Splits the items into groups. If items link to items and the graph is bipartite, each side is the other's users.
fn plan(model: &Model) -> Result<Arc<OnceLock<Vec<Group>>>> {
    let cache = model.cache::<OnceLock<Vec<Group>>>();
    get_or_try(&cache, || {
        let items = Items::of(model)?;
        let (graph, in_use) = (&items.graph, items.in_use());
        let are_linked = in_use.iter().any(|&item| graph.targets(item).iter().any(|&other| items.contains(other)));
        let colours = (are_linked && graph.is_symmetric() && !graph.has_loops()).then(|| two_colouring(graph));
        let members = match colours.flatten() {
            Some(colours) => <[Vec<u32>; 2]>::from(in_use.iter().partition(|&&item| colours[item as usize])).into(),
            None => vec![in_use],
        };
        let group = |members: Vec<u32>| {
            let interactions = Arc::new(Interactions::new(graph, members)?);
            Ok(Group { side: Side::cheaper(&interactions, &model.settings)?, interactions, inverses: Mutex::default() })
        };
        members.into_iter().map(group).collect()
    })?;
    Ok(cache)
}

impl Group {
    fn inverse(&self, ridge: f64, memory: u64) -> Result<Arc<Inverse>> {
        let stored = || self.inverses.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = stored().iter().find(|known| known.ridge == ridge) {
            return Ok(known.clone());
        }
        let room = (memory as usize / 3 / self.side.inverse_bytes(&self.interactions).max(1)).max(1);
        let make_room = |stored: &mut Vec<Arc<Inverse>>| drop(stored.drain(..(stored.len() + 1).saturating_sub(room)));
        make_room(&mut stored());
        let inverse = Arc::new(Inverse::new(self.interactions.clone(), self.side, ridge)?);
        stored().push(inverse.clone());
        Ok(inverse)
    }
}

/// One group's `Q`, after any user has been held out.
struct Fit {
    inverse: Arc<Inverse>,
    update: Vec<f64>,
    gain: f64,
    diagonal: Vec<f64>,
    /// Items that only the held-out user had. They score 0, which the update only reaches to within rounding.
    abandoned: Vec<u32>,
}

fn dot(sparse: &[(u32, f64)], dense: &[f64]) -> f64 {
    sparse.iter().map(|&(item, weight)| weight * dense[item as usize]).sum()
}

impl Fit {
    fn new(inverse: Arc<Inverse>, held_out: &[(u32, f64)]) -> Self {
        let interactions = &inverse.interactions;
        let removed = interactions.renumbered(held_out);
        let update = inverse.times(std::slice::from_ref(&removed)).swap_remove(0);
        let gain = 1.0 / (1.0 - dot(&removed, &update));
        let diagonal = inverse.diagonal.iter().zip(&update).map(|(entry, q)| entry + gain * q * q).collect();
        let abandoned = removed.iter().map(|seed| seed.0).filter(|&item| interactions.graph.targets(item).len() == 1);
        Self { abandoned: abandoned.collect(), inverse, update, gain, diagonal }
    }

    /// Writes the scores of this group's items.
    fn score(&self, histories: &[Vec<(u32, f64)>], all_scores: &mut [Vec<f64>]) {
        for ((mut scores, history), all) in self.inverse.times(histories).into_iter().zip(histories).zip(all_scores) {
            add_scaled(&mut scores, &[(self.gain * dot(history, &self.update), &self.update)]);
            // Subtracting from 0 never gives −0.
            scores.iter_mut().zip(&self.diagonal).for_each(|(score, diagonal)| *score = 0.0 - *score / diagonal);
            history.iter().for_each(|&(item, weight)| scores[item as usize] += weight);
            self.abandoned.iter().for_each(|&item| scores[item as usize] = 0.0);
            scores
                .into_iter()
                .zip(&self.inverse.interactions.nodes)
                .for_each(|(score, &node)| all[node as usize] = score);
        }
    }
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let model = &context.model;
    let whole = model.origin.as_ref().map_or(model, |origin| &origin.whole);
    let (items, planned) = (Items::of(model)?, plan(whole)?);
    let squares: f64 = whole.graph.edges().map(|edge| edge.2 * edge.2).sum();
    let ridge = params.get("lambda")? * if squares > 0.0 { squares / whole.graph.edge_count() as f64 } else { 1.0 };
    let held_out: Vec<(u32, f64)> = model.origin.iter().flat_map(|origin| whole.graph.out_edges(origin.node)).collect();
    let fit_group = move |group: &Group| Ok(Fit::new(group.inverse(ridge, model.settings.memory)?, &held_out));

    let groups = || planned.get().into_iter().flatten();
    let batch = if groups().any(|group| group.side == Side::Users) { BATCH } else { 1 };
    let fits: Vec<OnceLock<Fit>> = groups().map(|_| OnceLock::new()).collect();
    // A single query usually needs only one of two groups, so the other is fitted lazily.
    let is_needed = |group: &Group| {
        context
            .only_seeds()
            .is_none_or(|seeds| fits.len() == 1 || seeds.iter().any(|&seed| group.interactions.has(seed)))
    };
    for (group, fit) in groups().zip(&fits).filter(|(group, _)| is_needed(group)) {
        get_or_try(fit, || fit_group(group))?;
    }
    Ok(Scorer::of_batches(batch, move |queries: &[Seeds]| {
        let mut scores = vec![vec![0.0; context.candidates()]; queries.len()];
        for (group, fit) in planned.get().into_iter().flatten().zip(&fits) {
            let histories: Vec<_> =
                queries.iter().map(|seeds| group.interactions.renumbered(&items.behind(seeds))).collect();
            if histories.iter().any(|history| !history.is_empty()) {
                get_or_try(fit, || fit_group(group))?.score(&histories, &mut scores);
            }
        }
        Ok(scores.into_iter().map(Scores::plain).collect())
    }))
}
