//! `scoreⱼ = Σᵢ sᵢ ⟨xᵢ, xⱼ⟩ / (‖xᵢ‖ ‖xⱼ‖ + shrink)`, over the seeds `i` that have `j` among their nearest
//!
//! `xᵢ` is node `i`'s out-edges: for an item, its users. Deshpande and Karypis, "Item-based top-N recommendation
//! algorithms". With `similarity = "dot"` there is no divisor.
//!
//! The published results come from the program of Ferrari Dacrema and others. There each `j` counts exactly its own
//! `neighbours` nearest, which is `neighbours_of = "target"`. `weighting` treats an item as a document and its users as
//! the words, with the IDF `ln(N / (1 + the user's items))`. `N` is `idf_items`, or by default the number of items that
//! have a user; that program takes the highest item id plus one.

use strum::{IntoStaticStr, VariantArray, VariantNames};

use crate::error::Result;
use crate::graph::Graph;
use crate::rank::items::{Accumulators, Items, NEIGHBOURS, Neighbours, Row};
use crate::rank::{Context, Param, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("item-knn", "cosine similarity to the seeds", fit)
    .item_model()
    .with_params(&[
        NEIGHBOURS,
        Param::new("shrink", 10.0, 0.0, 1e9).tuned(1.0, 300.0).tuned_widely(1.0, 3000.0),
        Param::choice::<Similarity>("similarity"),
        Param::choice::<Weighting>("weighting").tuned_over_all_words(),
        Param::choice::<NeighboursOf>("neighbours_of").tuned_over_all_words(),
        Param::whole("idf_items", 0, 0, u32::MAX as u64),
    ])
    .shown_as("ItemKNN")
    .drawn_in(SeriesColour::Sky);

/// BM25's usual `k₁` and `b`.
const SATURATION: f64 = 1.2;
const LENGTH_SHARE: f64 = 0.75;

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum Similarity {
    Cosine,
    Dot,
}

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum Weighting {
    None,
    TfIdf,
    Bm25,
}

/// Whether a target must be among the seed's nearest items, or the seed among the target's.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum NeighboursOf {
    Seed,
    Target,
}

/// The items' vectors, and what a seed's weight is multiplied by.
struct Weighted {
    vectors: Graph,
    seed_scales: Vec<f64>,
}

fn weighted(items: &Items, weighting: Weighting, idf_items: usize) -> Weighted {
    let graph = &items.graph;
    if weighting == Weighting::None {
        return Weighted { vectors: graph.clone(), seed_scales: vec![1.0; graph.node_count()] };
    }
    let in_use = items.in_use();
    let mut counts = vec![0.0; graph.node_count()];
    in_use.iter().flat_map(|&item| graph.targets(item)).for_each(|&user| counts[user as usize] += 1.0);
    let documents = if idf_items == 0 { in_use.len() } else { idf_items };
    // The IDF is negative only for a user who has every item, and its sign cancels in each product.
    let rarities: Vec<f64> = counts.iter().map(|count| (documents as f64 / (1.0 + count)).ln().abs()).collect();
    let lengths: Vec<f64> = graph.nodes().map(|node| graph.out_weight(node)).collect();
    let usual_length = in_use.iter().map(|&item| lengths[item as usize]).sum::<f64>() / in_use.len() as f64;
    let frequency = |item: u32, weight: f64| match weighting {
        Weighting::Bm25 => {
            let length = 1.0 - LENGTH_SHARE + LENGTH_SHARE * lengths[item as usize] / usual_length;
            weight * (SATURATION + 1.0) / (SATURATION * length + weight)
        }
        _ => weight.sqrt(),
    };
    let entry = |item: u32, user: u32, weight: f64| match items.contains(item) {
        true => frequency(item, weight) * rarities[user as usize],
        false => 0.0,
    };
    let seed_scale = |item: u32| if graph.is_dead_end(item) { 0.0 } else { frequency(item, 1.0) };
    Weighted { vectors: graph.reweighted(entry), seed_scales: graph.nodes().map(seed_scale).collect() }
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (count, shrink) = (params.count("neighbours")?, params.get("shrink")?);
    let is_cosine = params.choice::<Similarity>("similarity")? == Similarity::Cosine;
    let items = Items::of(&context.model)?;
    let Weighted { vectors, seed_scales } = weighted(&items, params.choice("weighting")?, params.count("idf_items")?);
    let (by_user, nodes) = (vectors.reversed(), vectors.node_count());
    let norm = |node: u32| vectors.weights(node).iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    let norms: Vec<f64> = vectors.nodes().map(norm).collect();
    let (accumulators, compared) = (Accumulators::new(nodes), items.clone());
    let whole_row = move |item: u32| {
        if !compared.contains(item) {
            return Row::default();
        }
        let similarity = |other: u32, product: f64| match compared.contains(other) {
            true if is_cosine => product / (norms[item as usize] * norms[other as usize] + shrink),
            true => product,
            false => 0.0,
        };
        accumulators.with(|sums| {
            vectors.out_edges(item).for_each(|(user, weight)| sums.add_edges(&by_user, user, weight));
            Row::drained(sums, item, similarity)
        })
    };
    let neighbours = match params.choice("neighbours_of")? {
        NeighboursOf::Seed => {
            Neighbours::by_rows(nodes, context.settings(), move |item| whole_row(item).nearest(count))
        }
        NeighboursOf::Target => Neighbours::by_columns(nodes, context.settings(), count, whole_row)?,
    };
    Ok(Scorer::detailed(move |seeds| {
        let seeds = items.behind(seeds);
        let scaled = seeds.iter().map(|&(item, weight)| (item, weight * seed_scales[item as usize]));
        neighbours.scores(&scaled.collect::<Vec<_>>(), context.candidates())
    }))
}
