//! The table of each seed's support, which `rank -a consensus --explain` prints.

use pprlab_engine::rank::Seeds;
use pprlab_engine::rank::methods::consensus::Findings;
use pprlab_engine::rank::methods::consensus::strays::{DOUBTFUL, FEWEST_JUDGED, shown};
use pprlab_output::ranking::Names;

use super::explain::seed_table;

/// Lists the seeds from most to least supported, and says how far the ranker's blend leaned towards PPR.
pub fn explain(seeds: &Seeds, support: &[f64], findings: &Findings, names: &Names) -> String {
    let strays = findings.strays();
    let cells = |at: usize| {
        let flag = if strays.is_doubtful(at) { "doubtful" } else { "" };
        [
            format!("{:.3}", support[at]),
            format!("{:.3}", findings.weights[at]),
            shown(strays.probabilities[at]),
            flag.into(),
        ]
    };
    let table = seed_table(seeds, support, names, ["support", "weight", "stray", "flag"], cells);
    let caveat = match support.len() {
        ..FEWEST_JUDGED => "It takes three seeds or more to tell a stray one.".into(),
        _ if !strays.can_tell => "The seeds agree too little for a stray to stand out, so none is flagged.".into(),
        _ => {
            format!("`stray` is the probability that a seed does not belong. At {DOUBTFUL} or more it is flagged.")
        }
    };
    format!(
        "How much each seed agrees with the others' walks: 0 is not at all, 0.69 is average, and more is better.\n\
         {table}{caveat}\nBlend: {:.2}, where 0 is the product of the walks and 1 is their sum, PPR.\n",
        findings.blend
    )
}
