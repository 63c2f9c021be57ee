//! `scoreⱼ = Σᵢ sᵢ ⟨xᵢ, xⱼ⟩ / (‖xᵢ‖ ‖xⱼ‖ + shrink)`, over the seeds `i` that have `j` among their nearest
//!
//! `xᵢ` is node `i`'s out-edges: for a movie, the users who rated it. Deshpande and Karypis, "Item-based top-N
//! recommendation algorithms".

use crate::error::Result;
use crate::rank::neighbours::{NEIGHBOURS, scorer, two_hops};
use crate::rank::{Context, Family, Ink, Param, Params, Ranker, Scorer};

pub const RANKER: Ranker = Ranker::new("item-knn", "cosine similarity to the seeds", fit)
    .in_family(Family::ItemModel)
    .with_params(&[NEIGHBOURS, Param::new("shrink", 10.0, 0.0, 1e9).tuned(1.0, 300.0)])
    .shown_as("ItemKNN")
    .drawn_in(Ink::Sky);

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (graph, reversed, shrink) = (context.graph(), context.graph().reversed(), params.get("shrink")?);
    let norms: Vec<f64> =
        graph.nodes().map(|node| graph.weights(node).iter().map(|w| w * w).sum::<f64>().sqrt()).collect();
    Ok(scorer(context, params.count("neighbours")?, move |item| {
        let products = two_hops(graph, &reversed, item, context.candidates(), |_| 1.0);
        let cosine = |(product, norm): (f64, &f64)| {
            if product > 0.0 { product / (norms[item as usize] * norm + shrink) } else { 0.0 }
        };
        products.into_iter().zip(&norms).map(cosine).collect()
    }))
}
