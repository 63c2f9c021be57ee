//! The ranking methods, one to a file. Each file opens with its equation, and has a `RANKER`.

pub mod incremental_rpr;
pub mod uncertain;

use super::Ranker;

/// Declares the modules and lists their rankers. `cargo fmt` skips macros, so `scripts/lint.sh` names the files.
macro_rules! methods {
    ($($module:ident,)*) => {
        $(pub mod $module;)*
        const CERTAIN: &[Ranker] = &[$($module::RANKER),*];
    };
}

// A new ranker is one more line here. The first of each family is its plainest.
methods! {
    pagerank,
    ppr,
    push,
    ppr_g,
    rpr_1,
    rpr_2,
    rpr_3,
    consensus,
    expand,
    pixie,
    pixie_boost,
    popularity,
    random,
    ppr_degree,
    heat_kernel,
    diamond,
    poisson,
    zhou,
    item_knn,
    rp3_beta,
    ease,
    gf_cf,
    sharp_walk,
    bt_rank,
}

pub fn built_in() -> impl Iterator<Item = &'static Ranker> {
    CERTAIN.iter().chain(uncertain::RANKERS)
}
