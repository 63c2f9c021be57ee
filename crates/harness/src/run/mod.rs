//! From specs to results folders: computing cells, reusing stored ones, sharding, checking and publishing.

pub mod breakdowns;
mod check;
mod dry_run;
pub mod folder;
pub mod functions;
mod library;
mod lock;
mod plan;
mod presentation;
mod printed;
mod restyle;
mod results;
mod sealed;
mod shard;
mod stamp;
mod sweep;
pub mod trial;
mod tweak;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

pub use check::{SHOWN_DIFFERENCES, change_of_data, describe_comparison};
use functions::LoadMode;
pub use library::Outcome;
use plan::Plan;
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::rank::Registry;
use pprlab_engine::support::digest::sha256;
use pprlab_output::table::Table;
pub use restyle::Redrawing;
pub use shard::{Shard, merge};
pub use stamp::Build;
use tweak::Tweak;

use crate::console::Console;
use crate::experiment::{Environment, Job};
use crate::printed::Lookup;
use crate::report::Stamp;
use crate::report::{self, Results};
use crate::spec::SpecText;

/// The cache folder of finished cells, shared by all specs that write to one output folder.
const STORE: &str = ".cells";

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Write,
    WriteShard(Shard),
    Check,
    DryRun { needs_data: bool },
}

pub struct Runner<'a> {
    pub build: &'a Build,
    pub registry: &'a Registry,
    pub environment: Environment,
    pub out: PathBuf,
    pub mode: Mode,
    /// Whether to ignore stored cells.
    pub fresh: bool,
    /// Whether to print every table whole.
    pub verbose: bool,
}

type Cell = Arc<Vec<Table>>;

struct Computed<'a> {
    /// The plan's index among the plans of this call.
    number: usize,
    plan: &'a Plan,
    keys: Vec<String>,
    cells: Vec<Cell>,
    stamp: Stamp,
}

impl Runner<'_> {
    /// Reads and prepares all the specs, and then runs them. Returns whether all checks passed.
    pub fn run(&self, specs: Vec<SpecText>) -> Result<bool> {
        let mut plans = specs.into_iter().map(|spec| self.plan(spec)).collect::<Result<Vec<_>>>()?;
        if let Some(twin) = itertools::Itertools::duplicates(plans.iter().map(|plan| &plan.name)).next() {
            return Err(bad_input!("two specs are named {twin}, and would write the same results folder"));
        }
        plans.iter().for_each(|plan| plan.tell_of_code(&self.environment.console));
        if let Mode::DryRun { needs_data } = self.mode {
            return plans.iter().try_for_each(|plan| dry_run::list(plan, &self.environment, needs_data)).map(|()| true);
        }
        let checked = plans.iter_mut().filter(|_| self.mode == Mode::Check);
        let stored = checked.map(|plan| self.stored_run(plan)).collect::<Result<Vec<_>>>()?;
        let mut passed = true;
        self.compute(&plans, |Computed { number, plan, keys, cells, stamp }| {
            let (target, console) = (self.out.join(&plan.name), &self.environment.console);
            match self.mode {
                Mode::WriteShard(shard) => {
                    let fingerprint = sha256(format!("{}{}", keys.concat(), plan.resolved));
                    let path = shard.write(&target, plan, fingerprint, &stamp, &cells)?;
                    console.note(format!("wrote {} ({} cells)", path.display(), cells.len()));
                }
                Mode::Check => {
                    let checked = self.check(plan, &stored[number], &plan.results(&cells, stamp, console)?)?;
                    console.print(&checked.text)?;
                    passed &= checked.is_same;
                }
                _ => {
                    let results = plan.results(&cells, stamp, console)?;
                    publish(&target, plan, &results, self.tweak(plan, &results)?.as_ref(), self.verbose, console)?;
                }
            }
            Ok(())
        })?;
        Ok(passed)
    }

    fn plan(&self, spec: SpecText) -> Result<Plan> {
        let code = if matches!(self.mode, Mode::DryRun { .. }) { LoadMode::Read } else { LoadMode::Run };
        let plan = Plan::read(spec, self.registry, Lookup::Files(self.build.bundle), code)?;
        self.environment.console.warn_all(&plan.warnings);
        Ok(plan)
    }

    /// Prepares all the plans, and then passes each plan's cells to `finish` as soon as they are computed.
    fn compute<T>(&self, plans: &[Plan], mut finish: impl FnMut(Computed) -> Result<T>) -> Result<Vec<T>> {
        let (mut stamp, mut clock) = (Stamp::now(self.build, self.registry), Instant::now());
        let jobs = plans.iter().map(|plan| plan.sweep.prepare(&self.environment)).collect::<Result<Vec<_>>>()?;
        for (plan, job) in plans.iter().zip(&jobs).filter(|_| self.mode != Mode::Check) {
            let data = job.provenance();
            folder::check_writable(&self.out.join(&plan.name), &plan.outputs(), &plan.inputs(&data))?;
            if let Some(change) = plan.spec.rerun.as_ref().and_then(|rerun| change_of_data(&rerun.data, &data)) {
                self.environment.console.warn(format!("{}: since that run, {change}", plan.spec.path.display()));
            }
        }
        let (mut shared, mut finished) = (HashMap::new(), Vec::new());
        for (number, (plan, job)) in plans.iter().zip(jobs).enumerate() {
            stamp.data = job.provenance();
            let keys = plan.cell_keys(&job, &stamp, self.environment.memory);
            let wanted = if let Mode::WriteShard(shard) = self.mode { shard.cells(keys.len()) } else { 0..keys.len() };
            let cells = self.gather(plan, &job, &keys, wanted, &mut shared, &mut stamp)?;
            stamp.seconds = clock.elapsed().as_millis() as f64 / 1000.0;
            finished.push(finish(Computed { number, plan, keys, cells, stamp })?);
            (stamp, clock) = (Stamp::now(self.build, self.registry), Instant::now());
        }
        Ok(finished)
    }

    /// Takes each cell from an earlier spec of this call, from the store, or from a run, in that order.
    fn gather(
        &self,
        plan: &Plan,
        job: &dyn Job,
        keys: &[String],
        wanted: std::ops::Range<usize>,
        shared: &mut HashMap<String, Cell>,
        stamp: &mut Stamp,
    ) -> Result<Vec<Cell>> {
        let console = &self.environment.console;
        let timed = plan.sweep.first().is_timed();
        let stores = !timed && self.mode != Mode::Check && !self.registry.has_closures();
        let path = |cell: usize| self.out.join(STORE).join(&keys[cell]);
        let known = |cell: usize| {
            let stored =
                || sealed::read::<String>(&path(cell)).filter(|found| found.0 == keys[cell])?.1.pop().map(Arc::new);
            let earlier = shared.get(&keys[cell]).filter(|_| !timed).cloned();
            earlier.or_else(|| (stores && !self.fresh).then(stored)?)
        };
        let cells: HashMap<usize, Cell> = wanted.clone().filter_map(|cell| Some((cell, known(cell)?))).collect();
        let missing: Vec<usize> = wanted.clone().filter(|cell| !cells.contains_key(cell)).collect();
        (stamp.cells_computed, stamp.cells_reused) = (missing.len(), cells.len());

        let (cells, bar) = (Mutex::new(cells), console.progress(&plan.name, missing.len()));
        job.run(&missing, &|cell, tables| {
            // A cell that cannot be cached only costs time later, so this is a warning and not an error.
            if stores && sealed::write(&path(cell), &keys[cell], [&tables[..]]).is_err() {
                console.warn(format!(
                    "cannot store cells in {}; they will run again next time",
                    self.out.join(STORE).display()
                ));
            }
            cells.lock().unwrap_or_else(PoisonError::into_inner).insert(cell, Arc::new(tables));
            bar.inc(1);
        })?;
        let cells = cells.into_inner().unwrap_or_else(PoisonError::into_inner);
        shared.extend(cells.iter().map(|(&cell, tables)| (keys[cell].clone(), tables.clone())));
        wanted
            .map(|cell| cells.get(&cell).cloned().ok_or_else(|| Error::Run(format!("cell {cell} gave no result"))))
            .collect()
    }
}

/// Writes the results folder and its breakdowns. Returns whether the before-and-after figure was drawn too.
fn write_folder(
    target: &Path,
    plan: &Plan,
    results: &Results,
    tweak: Option<&Tweak>,
    console: &Console,
) -> Result<bool> {
    folder::publish(target, results, &plan.inputs(&results.record.stamp.data))?;
    breakdowns::refresh(target, results, console);
    tweak::draw_beside(target, tweak.and_then(|tweak| tweak.drawing.as_ref()), console)
}

fn publish(
    target: &Path,
    plan: &Plan,
    results: &Results,
    tweak: Option<&Tweak>,
    verbose: bool,
    console: &Console,
) -> Result<()> {
    let has_drawn_tweak = write_folder(target, plan, results, tweak, console)?;
    console.print(&report::for_terminal(results, verbose)?)?;
    console.print(tweak.map_or("", |tweak| &tweak.text))?;
    let record = &results.record;
    let (computed, reused) = (record.stamp.cells_computed, record.stamp.cells_reused);
    console.note(format!(
        "wrote {} ({computed} cells computed, {reused} reused, {:.1} s)",
        target.display(),
        record.stamp.seconds
    ));
    if let Some(figure) = record.figures.first() {
        console.note(format!("figure: {}.png, .svg and .pdf", target.join(&figure.name).display()));
    }
    if has_drawn_tweak {
        console.note(format!("before and after: {}.png, .svg and .pdf", tweak::figure_stem(target)));
    }
    Ok(())
}
