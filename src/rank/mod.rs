//! The ranking methods, one to a file, and the registry that names them.

mod algorithm;
mod batch;
mod bt_rank;
pub mod consensus;
mod context;
mod diamond;
mod ease;
pub mod expand;
mod fitted;
mod heat_kernel;
mod incremental;
mod item_knn;
mod listing;
mod model;
mod neighbours;
mod pagerank;
mod params;
mod pixie;
mod pixie_boost;
mod poisson;
mod popularity;
mod ppr;
mod ppr_degree;
mod ppr_g;
mod push;
mod random;
mod ranker;
mod ranking;
mod registry;
mod rp3_beta;
mod rpr_1;
mod rpr_2;
mod rpr_3;
mod scorer;
mod seeds;
mod singles;
mod stepper;
mod top;
mod uncertain;
mod walker;
mod zhou;

pub use algorithm::Algorithm;
pub use batch::Ppr;
pub use bt_rank::{BtRank, Chain, half_and_half};
pub use consensus::Findings;
pub use context::Context;
pub use fitted::{Fitted, Problem};
pub use incremental::{IncrementalRpr, SeedVectors};
pub use listing::Listing;
pub use model::{Loops, Model};
pub use params::{Param, Params, name_and_number};
pub use pixie::exact_distribution as pixie_distribution;
pub use push::{LocalPush, SparseScores};
pub use ranker::{Family, Ranker};
pub use ranking::{CompactRanking, Ranking};
pub use registry::Registry;
pub use scorer::{Scorer, Scores};
pub use seeds::{Seeds, describe_missing};
pub use top::{Best, TieOrder, Top, TopOptions};
pub use uncertain::Partitioning;
pub use uncertain::uppr::{Uppr, UpprSeeds};

const BUILT_IN: &[Ranker] = &[
    pagerank::RANKER,
    ppr::RANKER,
    push::RANKER,
    ppr_g::RANKER,
    rpr_1::RANKER,
    rpr_2::RANKER,
    rpr_3::RANKER,
    consensus::RANKER,
    expand::RANKER,
    pixie::RANKER,
    pixie_boost::RANKER,
    popularity::RANKER,
    random::RANKER,
    ppr_degree::RANKER,
    heat_kernel::RANKER,
    diamond::RANKER,
    poisson::RANKER,
    zhou::RANKER,
    item_knn::RANKER,
    rp3_beta::RANKER,
    ease::RANKER,
    bt_rank::RANKER,
    uncertain::exact::RANKER,
    uncertain::sampled::RANKER,
    uncertain::uppr::RANKER,
    uncertain::uppr::HYBRID,
    uncertain::exhaustive::RANKER,
    uncertain::exhaustive::APPROXIMATE,
    uncertain::collapsed::RANKER,
    uncertain::collapsed::APPROXIMATE,
    uncertain::collapsed::PARTITIONED_FIRST,
    uncertain::flat::RANKER,
    uncertain::flat::APPROXIMATE,
    uncertain::bear::RANKER,
    uncertain::monte_carlo::RANKER,
];

#[cfg(test)]
mod tests;
