//! Running a spec, for callers of the library.

use std::path::PathBuf;

use pprlab_engine::error::{Error, Result, bad_input, unknown};
use pprlab_engine::trials::UserFunctions;
use pprlab_output::table::{Column, find_table};

use super::functions::name_in;
use super::plan::Plan;
use super::{Computed, Mode, Runner, write_folder};
use crate::console::Console;
use crate::report::changes::{self, Drawing};
use crate::report::{self, Results};
use crate::spec::{SpecText, parse};

impl Runner<'_> {
    /// Runs one spec and writes or checks its folder, printing no results. A check that finds a difference is an error.
    pub fn run_quietly(&self, spec: SpecText) -> Result<Outcome> {
        let console = &self.environment.console;
        let is_tweaked = !spec.overrides.is_empty();
        let mut plan = self.plan_with_closures(spec)?;
        let stored = (self.mode == Mode::Check).then(|| self.stored_run(&mut plan)).transpose()?;
        let finish = |Computed { plan, cells, stamp, .. }: Computed| {
            let (target, results) = (self.out.join(&plan.name), plan.results(&cells, stamp, console)?);
            let mut text = report::for_terminal(&results, false)?;
            let mut drawing = None;
            if let Some(stored) = &stored {
                let checked = self.check(plan, stored, &results)?;
                if !checked.is_same {
                    return Err(Error::Run(checked.text.trim_end().into()));
                }
                text += &checked.text;
            } else {
                let tweak = if is_tweaked { self.tweak(plan, &results)? } else { None };
                write_folder(&target, plan, &results, tweak.as_ref(), console)?;
                text += tweak.as_ref().map_or("", |tweak| &tweak.text);
                drawing = tweak.and_then(|tweak| tweak.drawing);
            }
            Ok(Outcome { drawing, ..Outcome::new(target, results, text, console) })
        };
        Ok(self.compute(&[plan], finish)?.swap_remove(0))
    }

    /// Plans the spec after adding to its lists the rankers, noise models and measures that were made at run time.
    fn plan_with_closures(&self, mut spec: SpecText) -> Result<Plan> {
        let registry = self.registry;
        let plan = self.plan(spec.clone())?;
        if !registry.has_closures() {
            return Ok(plan);
        }
        let (resolved, functions) = (&plan.resolved, UserFunctions::of(registry));
        let of_seeds = resolved.get("grid").and_then(|grid| grid.get("noise"));
        let no_measures = toml::Value::Array(Vec::new());
        let measures = of_seeds.map(|_| resolved.get("measures").unwrap_or(&no_measures));
        let lists = [
            ("algorithms", resolved.get("algorithms"), registry.closure_names().collect(), "rankers"),
            ("grid.noise", of_seeds, functions.noise_names(), "noise model of your own"),
            ("measures", measures, functions.measure_names(), "measure of your own"),
        ];
        for (key, listed, names, what) in lists.into_iter().filter(|list| !list.2.is_empty()) {
            let listed =
                listed.ok_or_else(|| bad_input!("{}: this kind of spec takes no {what}", spec.path.display()))?;
            spec.overrides.push(format!("{key}={}", joined(listed, &names)));
        }
        self.plan(spec)
    }
}

/// The list, extended by the `names` that it lacks.
fn joined(list: &toml::Value, names: &[&str]) -> toml::Value {
    let listed = parse::items(list);
    let is_listed = |name: &str| listed.iter().filter_map(name_in).any(|other| other.eq_ignore_ascii_case(name));
    let lacking = names.iter().filter(|name| !is_listed(name)).map(|&name| name.into());
    toml::Value::Array(listed.iter().cloned().chain(lacking).collect())
}

/// The tables and figures of a finished `Run`. They are held in memory, so rewriting the folder does not change them.
pub struct Outcome {
    /// The folder that holds the results.
    pub folder: PathBuf,
    /// The run's warnings, for the caller to show to the user.
    pub warnings: Vec<String>,
    results: Results,
    text: String,
    /// The figure of the values before and after `--set`.
    drawing: Option<Drawing>,
}

impl Outcome {
    pub(crate) fn new(folder: PathBuf, results: Results, text: String, console: &Console) -> Self {
        Self { folder, warnings: console.warnings(), results, text, drawing: None }
    }

    /// The spec's title.
    pub fn title(&self) -> &str {
        &self.results.record.title
    }

    /// What the command line would print: the default cell, the verdicts, and what `set` has changed.
    pub fn text(&self) -> Result<String> {
        Ok(self.text.clone())
    }

    /// The names of the tables. The main table comes first, and `claims` holds the verdicts if the spec has any.
    pub fn table_names(&self) -> impl Iterator<Item = &str> {
        self.results.tables.iter().map(|table| table.name.as_str())
    }

    /// A table's columns, each with its name.
    pub fn table(&self, name: &str) -> Result<Vec<(String, Column)>> {
        Ok(find_table(&self.results.tables, name)?.to_columns())
    }

    /// The stems of the figures' files. After `set` the last may be `changes`, which has the values before and after.
    pub fn figure_names(&self) -> impl Iterator<Item = &str> {
        let own = self.results.record.figures.iter().map(|figure| figure.name.as_str());
        own.chain(self.drawing.as_ref().map(|_| changes::FIGURE))
    }

    /// A figure in the `format` `svg`, `png` or `pdf`.
    pub fn figure(&self, name: &str, format: &str) -> Result<Vec<u8>> {
        match (self.results.record.figures.iter().find(|figure| figure.name == name), self.drawing.as_ref()) {
            (Some(figure), _) => figure.render(&self.results, format),
            (None, Some(drawing)) if name == changes::FIGURE => drawing.render(format),
            _ => Err(Error::Input(unknown("figure", name, &Vec::from_iter(self.figure_names())))),
        }
    }
}
