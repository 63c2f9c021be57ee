//! The folders `by-COLUMN` inside a run's folder. Each is a small results folder that is kept in step with its run: a
//! rerun recomputes it, `plot` redraws it, and `--check` checks it.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use pprlab_data::unit_column;
use pprlab_engine::error::{Result, bad_input};
use pprlab_output::table::{Table, Value, find_table, values};
use pprlab_read::{Notes, Source};

use super::folder;
use crate::analysis::breakdown::{Breakdown, OWN_COLUMN, Request};
use crate::analysis::selection::{observations_of, with_usual_settings};
use crate::console::Console;
use crate::report::{Record, Results, TableInfo, WORDING};

const PREFIX: &str = "by-";
/// The key under which a breakdown's record holds its request, in place of a spec.
const REQUEST: &str = "breakdown";

pub fn is_breakdown(record: &Record) -> bool {
    record.spec.get(REQUEST).is_some()
}

pub fn folders_in(run: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(run).into_iter().flatten().flatten();
    let named = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX));
    named.map(|entry| entry.path()).filter(|path| folder::holds_results(path)).sorted().collect()
}

fn folder_name(request: &Request) -> String {
    let is_unfit = |character: char| !character.is_alphanumeric() && !"_-@".contains(character);
    let name = request.measure.as_ref().map_or(request.by.clone(), |measure| format!("{}-{measure}", request.by));
    format!("{PREFIX}{}", name.to_lowercase().replace(is_unfit, "_"))
}

fn compute(
    request: &Request,
    run: &Record,
    raw: &Table,
    own_column: Option<&Table>,
    console: &Console,
) -> Result<Results> {
    let breakdown = Breakdown::new(request, run, raw, own_column)?;
    console.warn_all(breakdown.check_values()?.as_slice());
    let tables: Vec<Table> = breakdown.tables()?.into_iter().chain(own_column.cloned()).collect();
    let schemas = [breakdown.groups, breakdown.losers, OWN_COLUMN];
    let views = breakdown.views();
    let record = Record {
        wording: WORDING,
        name: format!("{}-{}", run.name, folder_name(request)),
        note: String::new(),
        spec: serde_json::json!({ REQUEST: request }),
        history: Default::default(),
        tables: schemas.iter().zip(&tables).map(|(schema, table)| TableInfo::new(schema, table, true)).collect(),
        observations: None,
        figures: vec![breakdown.figure(&views)],
        views,
        ..run.clone()
    };
    Ok(Results { record, tables })
}

fn read_own_column(path: &Path, column: &str, console: &Console) -> Result<Table> {
    let mut notes = Notes::default();
    let entries = unit_column::read(Source::open(path)?, column, &mut notes);
    console.warn_all(&notes.warnings);
    let mut table = OWN_COLUMN.empty();
    for unit_column::Entry { id, text, number } in &entries? {
        table.push(&[&values![id, number.map_or(text.into(), Value::setting)]]);
    }
    Ok(table)
}

/// Breaks a stored run down by a column of its trials or of the file `users`. Returns the new folder and its results.
pub fn write(run: &Path, request: &Request, users: Option<&Path>, console: &Console) -> Result<(PathBuf, Results)> {
    let Results { record, .. } = folder::load(run)?;
    let observations = observations_of(&record)?;
    let own_column = users.map(|path| read_own_column(path, &request.by, console)).transpose()?;
    let raw = folder::load_raw(run, &record, &observations.table, &request.columns(observations))?;
    let request = &Request { conditions: with_usual_settings(&record, &raw, &request.conditions)?, ..request.clone() };
    let results = compute(request, &record, &raw, own_column.as_ref(), console)?;
    let target = run.join(folder_name(request));
    folder::publish(&target, &results, &Vec::from_iter(users.map(Path::to_owned)))?;
    Ok((target, results))
}

/// Recomputes a `stored` breakdown from the trials of a fresh `run`.
pub fn compute_again(stored: &Results, run: &Results, console: &Console) -> Result<Results> {
    let request = serde_json::from_value(stored.record.spec[REQUEST].clone());
    let request = request.map_err(|cause| bad_input!("it is not a breakdown: {cause}"))?;
    let raw = find_table(&run.tables, &observations_of(&run.record)?.table)?;
    compute(&request, &run.record, raw, find_table(&stored.tables, OWN_COLUMN.name).ok(), console)
}

/// Recomputes the breakdowns in a run's folder. One that no longer fits gives a warning, and does not fail the run.
pub fn refresh(target: &Path, run: &Results, console: &Console) {
    for path in folders_in(target) {
        let refresh = || folder::publish(&path, &compute_again(&folder::load(&path)?, run, console)?, &[]);
        if let Err(cause) = refresh() {
            console.warn(format!(
                "{} still describes an earlier run, so remove it or make it again: {cause}",
                path.display()
            ));
        }
    }
}
