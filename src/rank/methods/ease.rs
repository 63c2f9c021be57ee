//! `scoreⱼ = sⱼ − (Q s)ⱼ / Qⱼⱼ`, with `Q = (XᵀX + λI)⁻¹` and column `i` of `X` the out-edges of node `i`
//!
//! Steck, "Embarrassingly shallow autoencoders for sparse data". Holding out a user with row `x` takes `x xᵀ` from
//! `XᵀX`, so the inverse becomes `Q + q qᵀ / (1 − xᵀq)` with `q = Q x`, and is not computed again.
//!
//! `λ` is `lambda` times the mean squared edge weight of the whole graph, so that one value suits any rating scale.

use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;

use crate::error::{Result, bad_input};
use crate::rank::neighbours::two_hops;
use crate::rank::{Context, Family, Ink, Model, Param, Params, Ranker, Scorer};
use crate::solve::matrix::invert;
use crate::support::simd::add_scaled;
use crate::support::{cancel, parallel};

pub const RANKER: Ranker = Ranker::new("ease", "a linear item-to-item model with a zero diagonal", fit)
    .in_family(Family::ItemModel)
    .with_params(&[Param::new("lambda", 500.0, 1e-6, 1e12).tuned(30.0, 3000.0)])
    .shown_as("EASE")
    .drawn_in(Ink::Wine);

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let model = &context.model;
    let inverse = gram_inverse(model.origin.as_ref().map_or(model, |origin| &origin.whole), params.get("lambda")?)?;
    let dot =
        |sparse: &[(u32, f64)], dense: &[f64]| sparse.iter().map(|&(item, w)| w * dense[item as usize]).sum::<f64>();
    let removed = model.origin.iter().flat_map(|origin| origin.whole.graph.out_edges(origin.node));
    let removed: Vec<(u32, f64)> = removed.filter(|&(item, _)| (item as usize) < model.candidates).collect();
    let update = multiply(&inverse, &removed);
    let gain = 1.0 / (1.0 - dot(&removed, &update));
    let diagonal: Vec<f64> = update.iter().enumerate().map(|(item, q)| inverse[(item, item)] + gain * q * q).collect();
    Ok(Scorer::new(move |seeds| {
        if seeds.nodes().any(|node| node as usize >= diagonal.len()) {
            return Err(bad_input!("ease takes only items as seeds"));
        }
        let mut scores = multiply(&inverse, seeds.weights());
        add_scaled(&mut scores, &[(gain * dot(seeds.weights(), &update), &update)]);
        scores.iter_mut().zip(&diagonal).for_each(|(score, diagonal)| *score = -*score / diagonal);
        seeds.weights().iter().for_each(|&(item, weight)| scores[item as usize] += weight);
        // An item that nobody rated scores 0, which the update only reaches to within rounding.
        let unrated = scores.iter_mut().zip(0..).filter(|(_, item)| context.graph().is_dead_end(*item));
        unrated.for_each(|(score, _)| *score = 0.0);
        Ok(scores)
    }))
}

fn multiply(matrix: &Mat<f64>, sparse: &[(u32, f64)]) -> Vec<f64> {
    let terms: Vec<_> = sparse.iter().map(|&(item, weight)| (weight, matrix.col_as_slice(item as usize))).collect();
    let mut product = vec![0.0; matrix.nrows()];
    add_scaled(&mut product, &terms);
    product
}

/// Kept with the whole graph's model, so that each held-out one can update it.
struct GramInverse {
    lambda: f64,
    inverse: Arc<Mat<f64>>,
}

fn gram_inverse(model: &Model, lambda: f64) -> Result<Arc<Mat<f64>>> {
    let cache = model.cache::<Mutex<Vec<GramInverse>>>();
    let stored = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = stored().iter().find(|known| known.lambda == lambda) {
        return Ok(known.inverse.clone());
    }
    let (items, reversed) = (model.candidates, model.graph.reversed());
    model.settings.check_memory("ease", 11.0 * (items as f64).powi(2))?;
    let squares: f64 = model.graph.edges().map(|edge| edge.2 * edge.2).sum();
    let ridge = if squares > 0.0 { lambda * squares / model.graph.edge_count() as f64 } else { lambda };
    let mut gram = Mat::zeros(items, items);
    parallel::try_for_each(gram.col_iter_mut().enumerate(), |(item, mut column)| {
        let products = two_hops(&model.graph, &reversed, item as u32, items, |_| 1.0);
        column.copy_from(faer::ColRef::from_slice(&products));
        column[item] += ridge;
        cancel::check()
    })?;
    invert(gram.as_mut(), true)?;
    let inverse = Arc::new(gram);
    let (mut stored, room) = (stored(), model.settings.memory as usize / 3 / (8 * items * items));
    let surplus = (stored.len() + 1).saturating_sub(room.max(1));
    stored.drain(..surplus);
    stored.push(GramInverse { lambda, inverse: inverse.clone() });
    Ok(inverse)
}
