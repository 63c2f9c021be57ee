//! The cells of a `seed-noise` spec: one for each combination of graph, beta, seeds, noise and holdout.

use itertools::{Itertools, iproduct};
use pprlab_data::GraphKind;
use pprlab_engine::error::Result;
use pprlab_engine::support::named::Named;
use pprlab_engine::trials::{Noise, UserFunctions, noisy_seeds};
use pprlab_output::table::{Value, values};
use strum::{IntoStaticStr, VariantArray};

use crate::experiment::common::limit_grid;
use crate::experiment::seeded::{Control, parse_noise};
use crate::spec::{Section, parse};

/// The columns of [`Cell::key`]. `noise` and `control` are keys too, and come last in the tables.
pub const KEYS: [&str; 5] = ["graph", "beta", "seeds", "noise_percent", "holdout"];

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Holdout {
    /// The paper's protocol: the evaluated user's ratings stay in the graph.
    None,
    User,
}

#[derive(Clone, Copy)]
pub struct Cell {
    pub graph: GraphKind,
    pub beta: f64,
    pub seeds: usize,
    pub noise: Noise,
    pub noise_percent: f64,
    pub holdout: Holdout,
    pub control: Control,
    /// The range of noise levels at which a user must be eligible: only the cell's own, unless `same_users` is set.
    pub eligible_at: [f64; 2],
}

impl Cell {
    pub fn key(&self) -> [Value<'static>; 5] {
        values![self.graph.name(), self.beta, self.seeds, Value::setting(self.noise_percent), self.holdout.name()]
    }

    pub fn later_key(&self) -> [Value<'static>; 2] {
        values![self.noise.name(), self.control.name()]
    }

    /// The graph, control and beta. Cells that agree in these can share their walks.
    pub fn walk(&self) -> (GraphKind, Control, f64) {
        (self.graph, self.control, self.beta)
    }

    pub fn label(&self) -> String {
        let settings = KEYS.iter().zip(self.key()).map(|(name, value)| format!("{name}={value}")).join(" ");
        let [lowest, highest] = self.eligible_at;
        let same_users =
            if lowest < highest { format!(" users_eligible_at={lowest}..{highest}") } else { String::new() };
        format!("{settings} noise={}{same_users}{}", self.noise.name(), self.control.label())
    }

    pub fn noisy_seeds(&self) -> usize {
        noisy_seeds(self.seeds, self.noise_percent)
    }

    /// The number of liked seeds at the lowest noise level at which a user must be eligible.
    pub fn liked_needed(&self) -> usize {
        self.seeds - noisy_seeds(self.seeds, self.eligible_at[0])
    }

    pub fn noise_needed(&self) -> usize {
        noisy_seeds(self.seeds, self.eligible_at[1])
    }

    /// The metadata graph has no users to hold out.
    pub fn holds_out(&self) -> bool {
        self.holdout == Holdout::User && self.graph != GraphKind::Metadata
    }
}

/// Reads the cells. Those that share a graph, a control and a beta are adjacent.
pub fn read_grid(spec: &Section, functions: &UserFunctions) -> Result<Vec<Cell>> {
    let grid = spec.section("grid")?;
    let graphs = grid.values("graph", "um", parse::choice)?;
    let betas = grid.values("beta", 0.15, parse::probability)?;
    let sizes = grid.values("seeds", 10, parse::whole(1, 100_000))?;
    let noises = grid.values("noise", "disliked", |value| parse_noise(value, functions))?;
    let levels = grid.values("noise_percent", 10, parse::number(0.0, 100.0))?;
    let holdouts = grid.values("holdout", "none", parse::choice)?;
    let controls = Control::read(&grid)?;
    limit_grid(
        spec,
        &[graphs.len(), controls.len(), betas.len(), sizes.len(), noises.len(), levels.len(), holdouts.len()],
    )?;

    let all_levels = [levels.iter().copied().fold(100.0, f64::min), levels.iter().copied().fold(0.0, f64::max)];
    let same_users = spec.value("same_users", false, parse::flag)?;
    let cell = |(&graph, &control, &beta, &holdout, &seeds, &noise, &noise_percent)| {
        let eligible_at = if same_users { all_levels } else { [noise_percent; 2] };
        Cell { graph, beta, seeds, noise, noise_percent, holdout, control, eligible_at }
    };
    Ok(iproduct!(&graphs, &controls, &betas, &holdouts, &sizes, &noises, &levels).map(cell).collect())
}
