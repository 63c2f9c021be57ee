//! `scoreⱼ = Σᵢ sᵢ Wᵢⱼ`, with `Wᵢⱼ = Σᵤ (Pᵢᵤ Pᵤⱼ)^α / dⱼ^γ` for the items `j` that are nearest to `i`
//!
//! RP3β: a three-step walk from a user, whose first step is the seeds, divided by a power of each item's number of
//! in-edges. That power is `gamma` here, since `beta` is the restart probability, and at 0 this is P3α. Paudel,
//! Christoffel, Newell and Bernstein, "Updatable, accurate, diverse, and scalable recommendations for interactive
//! applications".
//!
//! The published results come from the program of Ferrari Dacrema and others. It keeps exactly `neighbours` entries of
//! each row, may `normalise` the rows to sum 1, and then keeps as many of each column: that is `cut = "both"`.

use strum::{IntoStaticStr, VariantArray, VariantNames};

use crate::error::Result;
use crate::rank::items::{Accumulators, Items, NEIGHBOURS, Neighbours, Row};
use crate::rank::{Context, Param, Params, Ranker, Scorer, SeriesColour};

pub const RANKER: Ranker = Ranker::new("rp3-beta", "two steps from the seeds, divided by popularity^gamma", fit)
    .item_model()
    .with_params(&[
        Param::new("gamma", 0.5, 0.0, 4.0).tuned(0.0, 0.9),
        NEIGHBOURS,
        Param::new("alpha", 1.0, 0.0, 4.0).tuned_widely(0.0, 1.5),
        Param::flag("normalise").tuned_over_all_words(),
        Param::choice::<Cut>("cut").tuned_over_all_words(),
    ])
    .shown_as("RP3β")
    .drawn_in(SeriesColour::Sand);

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray, VariantNames)]
#[strum(serialize_all = "kebab-case")]
enum Cut {
    Rows,
    Both,
}

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (alpha, gamma, count) = (params.get("alpha")?, params.get("gamma")?, params.count("neighbours")?);
    let (is_normalised, cut) = (params.flag("normalise")?, params.choice::<Cut>("cut")?);
    let items = Items::of(&context.model)?;
    let (graph, reversed, nodes) = (&items.graph, items.graph.reversed(), items.graph.node_count());
    let penalty = |node: u32| match items.contains(node) {
        true => (reversed.targets(node).len().max(1) as f64).powf(-gamma),
        false => 0.0,
    };
    let penalties: Vec<f64> = graph.nodes().map(penalty).collect();
    // A step's chance to the power `alpha` is its edge's weight in `steps` times its source's entry in `scales`.
    let (steps, scales): (_, Vec<f64>) = match graph.is_unweighted() || alpha == 1.0 {
        true => (graph.clone(), graph.nodes().map(|node| graph.out_weight(node).powf(-alpha)).collect()),
        false => {
            let totals: Vec<f64> = graph.nodes().map(|node| graph.out_weight(node)).collect();
            (graph.reweighted(|from, _, weight| (weight / totals[from as usize]).powf(alpha)), vec![1.0; nodes])
        }
    };
    let (accumulators, sources) = (Accumulators::new(nodes), items.clone());
    let make = move |item: u32| {
        if !sources.contains(item) {
            return Row::default();
        }
        let row = accumulators.with(|sums| {
            for (user, step) in steps.out_edges(item) {
                sums.add_edges(&steps, user, scales[item as usize] * step * scales[user as usize]);
            }
            Row::drained(sums, item, |other, chance| chance * penalties[other as usize])
        });
        let mut row = if cut == Cut::Both { row.exactly_nearest(item, count) } else { row.nearest(count) };
        if is_normalised {
            crate::solve::normalise(&mut row.values);
        }
        row
    };
    let neighbours = match cut {
        Cut::Rows => Neighbours::by_rows(nodes, context.settings(), make),
        Cut::Both => Neighbours::by_rows_and_columns(RANKER.name, nodes, context.settings(), count, make)?,
    };
    Ok(Scorer::detailed(move |seeds| neighbours.scores(&items.behind(seeds), context.candidates())))
}
