//! One module for each `kind` of spec: its keys, its sampling, and its run to tables.
//!
//! An experiment is a list of independent *cells*. Each yields rows for the experiment's tables, so storing,
//! sharding, merging, checking and drawing are the same for every kind.

pub mod baseline;
pub mod claims;
mod common;
pub mod comparison;
mod convergence;
pub mod entries;
mod files;
mod reach;
mod recommend;
pub mod recovery;
pub mod replay;
mod seed_expansion;
mod seed_noise;
mod seed_profile;
mod seeded;
mod timing;
mod top_n;
pub mod tuning;
mod uncertain;
mod worked_examples;

use std::sync::Arc;

pub use common::MAX_CELLS;
use pprlab_data::Provenance;
use pprlab_engine::error::{Result, bad_input, unknown};
use pprlab_engine::rank::Registry;
use pprlab_engine::solve::Estimate;
use pprlab_output::table::{Schema, Table};
use replay::{Replay, WantedTrial};

use crate::console::Console;
use crate::datasets::Catalog;
use crate::printed::PrintedTable;
use crate::report::observations::Observations;
use crate::report::{Figure, View};
use crate::spec::{Section, parse};

type Read = fn(&Section, &Registry) -> Result<Box<dyn Experiment>>;

pub struct Kind {
    name: &'static str,
    pub read: Read,
    /// The grid keys that the kind sweeps itself. Any other key of the grid makes one experiment for each value.
    pub grid_keys: &'static [&'static str],
}

const fn kind(name: &'static str, read: Read, grid_keys: &'static [&'static str]) -> Kind {
    Kind { name, read, grid_keys }
}

const KINDS: &[Kind] = &[
    kind("seed-noise", seed_noise::read, seed_noise::GRID_KEYS),
    kind("seed-expansion", seed_expansion::read, seed_expansion::GRID_KEYS),
    kind("seed-profile", seed_profile::read, seed_profile::GRID_KEYS),
    kind("rpr-timing", timing::read, timing::GRID_KEYS),
    kind("worked-examples", worked_examples::read, &[]),
    kind("bt-convergence", convergence::read, convergence::GRID_KEYS),
    kind("top-n", top_n::read, top_n::GRID_KEYS),
    kind("recommend", recommend::read, recommend::GRID_KEYS),
    kind("uncertain", uncertain::read, uncertain::GRID_KEYS),
    kind("reach", reach::read, reach::GRID_KEYS),
];

impl Kind {
    pub fn of(spec: &Section) -> Result<&'static Self> {
        let names: Vec<&str> = KINDS.iter().map(|kind| kind.name).collect();
        let is_misspelt = |key: &&str| spec.raw("kind").is_none() && strsim::osa_distance(key, "kind") <= 1;
        if let Some(misspelt) = spec.keys().find(is_misspelt) {
            return Err(spec.error(misspelt, unknown("key", misspelt, &["kind"])));
        }
        Ok(&KINDS[spec.required("kind", |value| parse::one_of("kind", &names, value))?])
    }
}

/// What the machine and the command line supply.
pub struct Environment {
    pub catalog: Arc<Catalog>,
    pub console: Console,
    pub memory: u64,
}

/// A spec whose keys are valid. Only [`Experiment::prepare`] loads data.
pub trait Experiment: Sync {
    /// A label for each cell that spells out its coordinates. Stored cells are found by it.
    fn cells(&self) -> Vec<String>;

    /// The tables, the main one first.
    fn schemas(&self) -> &[Schema];

    /// Loads the data and refuses what cannot run on it, before any long work.
    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>>;

    /// Fills the tables that are computed across cells. `tables` follows [`Experiment::schemas`].
    fn summarise(&self, _tables: &mut [Table]) -> Result<()> {
        Ok(())
    }

    /// The raw rows behind column `value` of this row of `table`, so that claims can pair two rows.
    fn draws_behind(&self, _table: &Table, _row: usize, _value: &str) -> Option<claims::Draws> {
        None
    }

    /// A description of the raw table, if the kind compares methods on common units such as users.
    fn observations(&self) -> Option<Observations> {
        None
    }

    /// The published values that are written in the spec itself.
    fn printed_values(&self) -> Option<PrintedTable> {
        None
    }

    /// The keys that do not change what a row estimates, so that the printed values still apply after a tweak of them.
    fn keys_that_keep_printed(&self) -> &'static [&'static str] {
        &[]
    }

    /// The kind's own verdicts on the `printed` values, one value per row of `main`. They come after the spec's claims.
    fn judge_printed(&self, _main: &mut Table, _printed: &[Option<f64>]) -> Result<Vec<claims::ExactClaim>> {
        Ok(Vec::new())
    }

    /// Warnings about the finished tables. They are shown even if every cell came from the store.
    fn warnings(&self, tables: &[Table]) -> Result<Vec<String>> {
        tuning::edge_warnings(tables)
    }

    fn figures(&self) -> Vec<Figure>;

    fn views(&self) -> Vec<View>;

    /// Whether the tables hold times. Those are measured anew in every run, never taken from stored cells.
    fn is_timed(&self) -> bool {
        self.schemas().iter().any(|schema| !schema.timed.is_empty())
    }
}

/// Takes a finished cell's number and rows.
pub type Sink<'a> = &'a (dyn Fn(usize, Vec<Table>) + Sync);

/// An experiment with its data.
pub trait Job: Sync {
    fn provenance(&self) -> Vec<Provenance>;

    /// The cell's time and memory, for `--dry-run` to show. The order of magnitude is enough.
    fn estimate(&self, cell: usize) -> Result<Estimate>;

    /// Runs these cells, in any order. A cell's rows must not depend on which others run.
    fn run(&self, cells: &[usize], done: Sink) -> Result<()>;

    /// Runs one trial again, and keeps the lists.
    fn replay(&self, _wanted: &WantedTrial) -> Result<Replay> {
        Err(bad_input!("only the kinds seed-noise, seed-expansion and recommend have trials to show"))
    }
}

/// Runs cells one after another, for kinds that are timed or use all threads within a cell.
fn each_cell(cells: &[usize], done: Sink, run: impl Fn(usize) -> Result<Vec<Table>>) -> Result<()> {
    cells.iter().try_for_each(|&cell| run(cell).map(|tables| done(cell, tables)))
}
