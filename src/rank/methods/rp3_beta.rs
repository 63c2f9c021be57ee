//! `scoreⱼ = Σᵢ sᵢ (P²)ᵢⱼ / dⱼ^γ`, over the seeds `i` that have `j` among their nearest
//!
//! RP3β: a three-step walk from a user, whose first step is the seeds, divided by a power of each item's number of
//! in-edges. That power is `gamma` here, since `beta` is the restart probability. Paudel, Christoffel, Newell and
//! Bernstein, "Updatable, accurate, diverse, and scalable recommendations for interactive applications".

use crate::error::Result;
use crate::rank::neighbours::{NEIGHBOURS, scorer, two_hops};
use crate::rank::{Context, Family, Ink, Param, Params, Ranker, Scorer};

pub const RANKER: Ranker = Ranker::new("rp3-beta", "two steps from the seeds, divided by popularity^gamma", fit)
    .in_family(Family::ItemModel)
    .with_params(&[Param::new("gamma", 0.5, 0.0, 4.0).tuned(0.0, 0.9), NEIGHBOURS])
    .shown_as("RP3β")
    .drawn_in(Ink::Sand);

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (graph, reversed, gamma) = (context.graph(), context.graph().reversed(), params.get("gamma")?);
    let degrees: Vec<f64> = graph.nodes().map(|node| graph.out_weight(node)).collect();
    let penalties: Vec<f64> =
        graph.nodes().map(|node| (reversed.targets(node).len().max(1) as f64).powf(-gamma)).collect();
    Ok(scorer(context, params.count("neighbours")?, move |item| {
        let per_weight = |middle: u32| 1.0 / (degrees[item as usize] * degrees[middle as usize]);
        let chances = two_hops(graph, graph, item, context.candidates(), per_weight);
        chances.into_iter().zip(&penalties).map(|(chance, penalty)| chance * penalty).collect()
    }))
}
