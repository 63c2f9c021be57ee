//! Choosing the top nodes of a ranking, and rendering them as a table.

use pprlab_engine::error::Result;
use pprlab_engine::graph::{Graph, id_order};
use pprlab_engine::metrics::order_with_ties;
use pprlab_engine::rank::Scores;

use crate::format::Format;
use crate::table::{Table, Value, values};

pub struct Names<'a> {
    pub graph: &'a Graph,
    pub titles: Option<&'a [String]>,
}

impl Names<'_> {
    pub fn title(&self, node: u32) -> Option<&str> {
        self.titles.map(|titles| titles.get(node as usize).map_or("", String::as_str))
    }
}

pub struct Ranked {
    pub node: u32,
    rank: f64,
}

/// The best `top` of the `listed` nodes. Tied nodes share their mean rank and are listed by id.
pub fn best(scores: &Scores, listed: &[u32], graph: &Graph, top: usize) -> Vec<Ranked> {
    let listed_scores: Vec<f64> = listed.iter().map(|&node| scores.values[node as usize]).collect();
    let label = |position: u32| graph.label(listed[position as usize]);
    let order = order_with_ties(&listed_scores, top, |a, b| id_order(label(a), label(b)));
    order.into_iter().map(|(position, rank)| Ranked { node: listed[position as usize], rank }).collect()
}

/// The first row, counted from 1, whose lead over the next is within the scores' error bound. Ties do not count.
pub fn first_unproven_row(scores: &Scores, rows: &[Ranked], error_bound: f64) -> Option<usize> {
    let score = |row: &Ranked| scores.values[row.node as usize];
    let is_unproven =
        |pair: &[Ranked]| pair[0].rank != pair[1].rank && score(&pair[0]) - score(&pair[1]) <= error_bound;
    rows.windows(2).position(is_unproven).map(|index| index + 1)
}

/// A rank as a table's cell. It is text except in JSON, or one tied rank such as 2.5 would turn every 1 into 1.0.
pub fn rank_cell(rank: f64, text: &str, format: Format) -> Value<'_> {
    if format == Format::Json { Value::setting(rank) } else { Value::Text(text) }
}

pub fn render(scores: &Scores, rows: &[Ranked], names: &Names, format: Format) -> Result<String> {
    let extras = [scores.standard_errors.as_ref().map(|_| "std_error"), names.titles.map(|_| "title")];
    let mut table = Table::new("ranking", ["rank", "node", "score"].into_iter().chain(extras.into_iter().flatten()));
    for &Ranked { node, rank } in rows {
        let error = scores.standard_errors.as_ref().map(|errors| Value::from(errors[node as usize]));
        let rank_text = rank.to_string();
        let row = values![rank_cell(rank, &rank_text, format), names.graph.label(node), scores.values[node as usize]];
        table.push(&[&row, error.as_slice(), names.title(node).map(Value::from).as_slice()]);
    }
    format.render(&table)
}
