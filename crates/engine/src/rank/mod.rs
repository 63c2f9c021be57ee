//! The machinery that names, fits and queries rankers. The rankers themselves are in [`methods`].

mod algorithm;
mod batch;
mod context;
mod fitted;
mod items;
mod listing;
mod loader;
pub mod methods;
mod model;
mod params;
mod paths;
mod ranker;
mod ranking;
mod registry;
mod reverse;
mod scorer;
mod seeds;
mod singles;
mod stepper;
mod top;
mod type_map;
mod walker;

pub use algorithm::Algorithm;
pub use batch::Ppr;
pub use context::Context;
pub use fitted::{Fitted, Problem};
pub use items::ItemNodes;
pub use listing::Listing;
pub use loader::SpecFunction;
pub use methods::bt_rank::{Chain, half_and_half};
pub use methods::incremental_rpr::{IncrementalRpr, SeedVectors};
pub use methods::pixie::exact_distribution as pixie_distribution;
pub use methods::push::{LocalPush, SparseScores};
pub use methods::uncertain::ApproximateWalks;
pub use methods::uncertain::uppr::{Uppr, UpprSeeds};
pub use model::{Loops, Model, OwnSolver};
pub use params::{Param, Params, name_and_value};
pub use paths::{Route, paths};
pub use ranker::{Family, Input, OneWalk, Ranker, SeriesColour};
pub use ranking::{CompactRanking, Ranking};
pub use registry::Registry;
pub use reverse::scores_to;
pub use reverse::{rank_to, score};
pub use scorer::{Bound, Scorer, Scores};
pub use seeds::{Seeds, describe_missing, describe_weightless};
pub use top::{Best, TieOrder, Top, TopOptions};
pub use type_map::TypeMap;

#[cfg(test)]
mod tests;
