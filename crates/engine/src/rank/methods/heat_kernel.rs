//! `scoreⱼ = hⱼ / dⱼ^γ`, with `h = e⁻ᵗ Σₖ tᵏ / k! (Pᵀ)ᵏ s` and `dⱼ` as in `ppr-degree`
//!
//! The end point of a walk whose length is Poisson with mean `t`, not geometric as in PPR. Kloster and Gleich, "Heat
//! kernel based community detection", order the nodes by `h / d`, so `γ` is 1 by default. They approximate `h` locally;
//! this sums the series until its tail is below the tolerance.

use super::ppr_degree::degree_factors;
use crate::error::Result;
use crate::rank::{Context, Family, Param, Params, Ranker, Scorer, Scores, SeriesColour};
use crate::solve::{Heat, WIDEST};

pub const RANKER: Ranker = Ranker::new("heat-kernel", "heat diffusion for time t, divided by degree^gamma", fit)
    .in_family(Family::Spreading)
    .with_params(&[
        Param::new("t", 5.0, 1e-6, 500.0).tuned(0.5, 20.0),
        Param::new("gamma", 1.0, -4.0, 4.0).tuned(0.0, 1.0),
    ])
    .shown_as("Heat kernel")
    .drawn_in(SeriesColour::Olive)
    .usually_compared();

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (graph, factors) = (context.graph(), degree_factors(context, params.get("gamma")?));
    let heat = Heat::new(graph, params.get("t")?, context.settings());
    Ok(Scorer::of_batches(WIDEST, move |queries| {
        let starts: Vec<_> = queries.iter().map(|seeds| seeds.dense(graph.node_count())).collect();
        let scores =
            |heat: &Vec<f64>| Scores::plain(heat.iter().zip(&factors).map(|(heat, factor)| heat * factor).collect());
        Ok(heat.diffuse(&starts)?.iter().map(scores).collect())
    }))
}
