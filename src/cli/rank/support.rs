//! The table of each seed's support, which `rank -a consensus --explain` prints.

use itertools::Itertools;
use pprlab_engine::graph::id_order;
use pprlab_engine::metrics::order_with_ties;
use pprlab_engine::rank::Seeds;
use pprlab_engine::rank::methods::consensus::Findings;
use pprlab_engine::rank::methods::consensus::strays::{DOUBTFUL, FEWEST_JUDGED, shown};
use pprlab_output::ranking::Names;
use pprlab_output::text::{Grid, aligned};

/// Lists the seeds from most to least supported, and says how far the ranker's blend leaned towards PPR.
pub fn explain(seeds: &Seeds, support: &[f64], findings: &Findings, names: &Names) -> String {
    let (nodes, strays) = (seeds.nodes().collect_vec(), findings.strays());
    let label = |position: u32| names.graph.label(nodes[position as usize]);
    let row = |(position, _): (u32, f64)| {
        let at = position as usize;
        let flag = if strays.is_doubtful(at) { "doubtful" } else { "" };
        let cells = [
            label(position).into(),
            format!("{:.3}", support[at]),
            format!("{:.3}", findings.weights[at]),
            shown(strays.probabilities[at]),
            flag.into(),
        ];
        cells.into_iter().chain(names.title(nodes[at]).map(String::from)).collect()
    };
    let order = order_with_ties(support, usize::MAX, |a, b| id_order(label(a), label(b)));
    let header = ["seed", "support", "weight", "stray", "flag"].into_iter().chain(names.titles.map(|_| "title"));
    let grid = Grid {
        title: String::new(),
        header: header.map(String::from).collect(),
        rows: order.into_iter().map(row).collect(),
    };

    let caveat = match nodes.len() {
        ..FEWEST_JUDGED => "It takes three seeds or more to tell a stray one.".into(),
        _ if !strays.can_tell => "The seeds agree too little for a stray to stand out, so none is flagged.".into(),
        _ => {
            format!("`stray` is the probability that a seed does not belong. At {DOUBTFUL} or more it is flagged.")
        }
    };
    format!(
        "How much each seed agrees with the others' walks: 0 is not at all, 0.69 is average, and more is better.\n\
         {}{caveat}\nBlend: {:.2}, where 0 is the product of the walks and 1 is their sum, PPR.\n",
        aligned(&grid),
        findings.blend
    )
}
