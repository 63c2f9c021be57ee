//! `pprlab trial`: finding one trial of a stored run, and running it again.

use std::collections::HashMap;
use std::path::Path;

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::rank::Registry;
use pprlab_output::table::{Filter, Table, find_table};

use super::functions::LoadMode;
use super::plan::Plan;
use super::{change_of_data, folder};
use crate::analysis::selection::{observations_of, with_usual_settings};
use crate::experiment::replay::{Replay, WantedTrial};
use crate::experiment::{Environment, tuning};
use crate::printed::Lookup;
use crate::report::Results;
use crate::report::observations::ALGORITHM;
use crate::spec::SpecText;

pub struct TrialRequest {
    /// The id of a user, or the name of a community.
    pub unit: String,
    /// The trial's number, from 1.
    pub number: usize,
    pub conditions: Filter,
    /// How many of the top nodes of each list to keep.
    pub top: usize,
}

pub struct FoundTrial {
    pub heading: String,
    pub replay: Replay,
}

/// The parameter values that tuning chose for each method in the cell with these `settings`.
fn chosen_values(tables: &[Table], settings: &HashMap<String, String>) -> Result<HashMap<String, String>> {
    let Ok(table) = find_table(tables, tuning::TABLE) else { return Ok(HashMap::new()) };
    let present = settings.iter().filter(|(column, _)| table.column(column).is_ok());
    let rows = table.matching(&present.map(|(column, value)| (column.clone(), vec![value.clone()])).collect())?;
    Ok(rows.into_iter().filter_map(|row| table.text(row, ALGORITHM).zip(table.text(row, "chosen"))).collect())
}

/// Reruns one trial of a stored run. If several cells meet the conditions, the first is used.
pub fn replay(
    run: &Path,
    request: &TrialRequest,
    registry: &Registry,
    environment: &Environment,
) -> Result<FoundTrial> {
    let Results { record, tables } = folder::load(run)?;
    let (observations, summary) = (observations_of(&record)?, &tables[0]);
    let columns = summary.columns_named(&observations.settings)?;
    let cells =
        summary.group(&summary.matching(&with_usual_settings(&record, summary, &request.conditions)?)?, &columns);
    let row = cells.first().ok_or_else(|| bad_input!("{} has no results", record.name))?[0];
    let varying_in =
        |rows: &[usize]| columns.iter().copied().filter(|&column| summary.varies(rows, column)).collect_vec();
    if cells.len() > 1 {
        let (count, taken) = (cells.len(), summary.describe(row, &varying_in(&cells.concat())));
        environment.console.note(format!("of the {count} cells that fit, this is {taken}; --where chooses another"));
    }
    let settings: HashMap<_, _> = observations.settings.iter().cloned().zip(summary.key(row, &columns)).collect();
    let wanted = WantedTrial {
        chosen: chosen_values(&tables, &settings)?,
        settings,
        unit: request.unit.clone(),
        number: request.number,
        top: request.top,
    };

    let plan = Plan::read(SpecText::of_stored_run(run, &record)?, registry, Lookup::Stored(None), LoadMode::Run)?;
    environment.console.warn_all(&plan.warnings);
    plan.tell_of_code(&environment.console);
    let variant = plan.sweep.variants.iter().find(|variant| variant.has(&wanted, &plan.sweep.columns));
    let job = variant.ok_or_else(|| wanted.no_such_cell())?.experiment.prepare(environment)?;
    if let Some(change) = change_of_data(&record.stamp.data, &[job.provenance(), plan.sweep.code.clone()].concat()) {
        environment.console.warn(format!("since that run, {change}, so this may not be the trial that it measured"));
    }
    let cell = summary.describe(row, &varying_in(&summary.all_rows()));
    let parts =
        [format!("{}: {} {}", record.name, observations.unit, wanted.unit), format!("trial {}", wanted.number), cell];
    Ok(FoundTrial { heading: parts.iter().filter(|part| !part.is_empty()).join(", "), replay: job.replay(&wanted)? })
}
