//! `scoreⱼ = hⱼ / dⱼ^γ`, with `h = e⁻ᵗ Σₖ tᵏ / k! (Pᵀ)ᵏ s` and `dⱼ` as in `ppr-degree`
//!
//! Where a walk ends whose length is Poisson with mean `t`, not geometric as in PPR. Kloster and Gleich, "Heat kernel
//! based community detection", order the nodes by `h / d`, so `γ` is 1 by default. They approximate `h` locally; this
//! sums the series until what is left is below the tolerance.

use super::ppr_degree::degree_factors;
use crate::error::Result;
use crate::rank::{Context, Family, Ink, Param, Params, Ranker, Scorer, Seeds};
use crate::solve::power_step;
use crate::support::cancel;
use crate::support::simd::add_scaled;

pub const RANKER: Ranker = Ranker::new("heat-kernel", "heat diffusion for time t, divided by degree^gamma", fit)
    .in_family(Family::Spreading)
    .with_params(&[
        Param::new("t", 5.0, 1e-6, 500.0).tuned(0.5, 20.0),
        Param::new("gamma", 1.0, -4.0, 4.0).tuned(0.0, 1.0),
    ])
    .shown_as("Heat kernel")
    .drawn_in(Ink::Olive)
    .usually_compared();

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (time, factors) = (params.get("t")?, degree_factors(context, params.get("gamma")?));
    Ok(Scorer::new(move |seeds| {
        Ok(diffuse(context, seeds, time)?.iter().zip(&factors).map(|(heat, factor)| heat * factor).collect())
    }))
}

fn diffuse(context: &Context, seeds: &Seeds, time: f64) -> Result<Vec<f64>> {
    let (graph, settings) = (context.graph(), context.settings());
    let start = seeds.dense(graph.node_count());
    let mut position = start.clone();
    let mut heat = vec![0.0; start.len()];
    let mut chance = (-time).exp();
    for steps in 1.. {
        add_scaled(&mut heat, &[(chance, &position)]);
        // Once the terms shrink, they do so faster than a geometric series with the present ratio.
        let ratio = time / f64::from(steps);
        if ratio < 1.0 && chance * ratio / (1.0 - ratio) <= settings.tolerance {
            break;
        }
        cancel::check()?;
        position = power_step(graph, &position, &start, 0.0, settings.dead_ends);
        chance *= ratio;
    }
    Ok(heat)
}
