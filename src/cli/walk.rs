//! The flags that set up a walk, for `expand`, `rank`, `score` and `compare`.

use clap::Args;
use pprlab_engine::error::Result;
use pprlab_engine::graph::SelfLoop;
use pprlab_engine::solve::{DeadEnds, Method, Settings};

use super::flags::{Resources, choices};

#[derive(Args)]
#[command(next_help_heading = "Walk")]
pub struct WalkArguments {
    /// The restart probability
    #[arg(long, default_value_t = Settings::default().beta)]
    beta: f64,
    /// Where a walk goes from a node without out-edges
    #[arg(long, default_value = "restart", value_parser = choices::<DeadEnds>())]
    dead_ends: DeadEnds,
    /// The weight of the self-loops that rpr-1 and rpr-3 add
    #[arg(long, default_value = "mean", value_parser = choices::<SelfLoop>())]
    self_loop: SelfLoop,
    #[arg(long, default_value = "auto", value_parser = choices::<Method>())]
    solver: Method,
    /// The bound on the L1 error
    #[arg(long, default_value = "1e-10")]
    tolerance: f64,
    /// The seed of all random draws
    #[arg(long, default_value_t = 0)]
    rng_seed: u64,
    #[command(flatten)]
    pub resources: Resources,
}

impl WalkArguments {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        settings.beta = self.beta;
        settings.dead_ends = self.dead_ends;
        settings.self_loop = self.self_loop;
        settings.solver = self.solver;
        settings.tolerance = self.tolerance;
        settings.rng_seed = self.rng_seed;
        settings.memory = self.resources.memory;
        settings.validate()?;
        Ok(settings)
    }
}
