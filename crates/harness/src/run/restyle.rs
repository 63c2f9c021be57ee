//! `pprlab plot`: redrawing stored results, perhaps with other keys in `[plot]`. It runs none of a spec's Python code.

use std::path::Path;

use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::rank::Registry;
use pprlab_output::table::Value;

use super::functions::LoadMode;
use super::plan::Plan;
use super::presentation::Presentation;
use super::{breakdowns, folder};
use crate::console::Console;
use crate::printed::{Lookup, PRINTED};
use crate::report::{self, Better, Results};
use crate::spec::SpecText;

/// What `pprlab plot` does to one run.
pub struct Redrawing<'a> {
    /// `KEY=VALUE` pairs, which are saved in the run's record.
    pub overrides: &'a [String],
    /// Whether to draw the figures for a paper too.
    pub for_paper: bool,
}

impl Redrawing<'_> {
    pub fn apply(&self, run: &Path, registry: &Registry, console: &Console) -> Result<()> {
        let is_of_looks = |pair: &&String| {
            let key = pair.split('=').next().unwrap_or_default().trim().to_lowercase();
            ["plot", "title", "note"].contains(&key.split('.').next().unwrap_or_default())
        };
        if let Some(pair) = self.overrides.iter().find(|pair| !is_of_looks(pair)) {
            return Err(bad_input!(
                "{} needs a rerun; without one, only `title`, `note` and the keys of `plot` can be set",
                quoted(pair)
            ));
        }
        let results = folder::redraw(run, self.for_paper, |results| self.restyle(run, results, registry))?;
        for path in breakdowns::folders_in(run) {
            folder::redraw(&path, self.for_paper, |Results { record, .. }| {
                (record.title, record.style) = (results.record.title.clone(), results.record.style.clone());
                Ok(())
            })?;
        }
        console.warn_all(&report::warnings_on_figures(&results));
        for figure in results.record.figures.iter().filter(|_| self.for_paper) {
            console.warn_all(
                figure.warning_of_height(&results)?.map(|text| format!("{}: {text}", results.record.name)).as_slice(),
            );
        }
        Ok(())
    }

    fn restyle(&self, run: &Path, results: &mut Results, registry: &Registry) -> Result<()> {
        if self.overrides.is_empty() {
            return Ok(());
        }
        let Results { record, tables } = results;
        if breakdowns::is_breakdown(record) {
            return Err(bad_input!(
                "{} takes its title, labels and width from its run, so set them there",
                run.display()
            ));
        }
        let measures = record.observations.iter().flat_map(|observations| &observations.measures);
        let lower =
            measures.filter(|measure| measure.better == Some(Better::Lower)).map(|measure| measure.name.clone());
        let spec = SpecText { overrides: self.overrides.into(), ..SpecText::of_stored_run(run, record)? };
        let plan = Plan::read(
            spec,
            registry,
            Lookup::Stored(None),
            LoadMode::Absent { lower_is_better: &Vec::from_iter(lower) },
        )?;

        let main = &tables[0];
        let has_printed =
            main.column(PRINTED).is_ok_and(|at| main.all_rows().iter().any(|&row| main.get(row, at) != Value::Null));
        let marked = record.figures.iter().find_map(|figure| figure.column_with_printed_marks());
        let printed_column = has_printed.then(|| marked.unwrap_or(plan.sweep.schemas[0].usual_value()));
        let Presentation { figures, mut views, style } =
            plan.presentation.clone().for_stored(tables, printed_column)?;
        // The claims and the closeness to printed values do not depend on the keys of `plot`.
        let schemas = plan.sweep.all_schemas();
        views.extend(record.views.iter().filter(|view| !schemas.iter().any(|schema| view.is_of(schema))).cloned());

        (record.figures, record.views, record.style) = (figures, views, style);
        (record.title, record.note) = (plan.title, plan.note);
        for key in ["plot", "title", "note"].into_iter().filter(|key| plan.resolved.contains_key(*key)) {
            record.spec[key] = serde_json::json!(plan.resolved[key]);
        }
        record.history.levels = plan.history.levels;
        Ok(())
    }
}
