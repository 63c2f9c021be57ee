//! `--where`: choosing some cells of a stored run by their settings.

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted, unknown};
use pprlab_output::table::{Filter, Table};

use crate::report::Record;
use crate::report::observations::Observations;

/// Reads `KEY=VALUE` pairs. A key that comes twice may have either value.
pub fn parse_conditions(pairs: &[String]) -> Result<Filter> {
    let mut filter = Filter::new();
    for pair in pairs {
        let (key, value) =
            pair.split_once('=').ok_or_else(|| bad_input!("--where takes KEY=VALUE, not {}", quoted(pair)))?;
        let (key, value) = (key.trim().to_lowercase(), value.trim().trim_matches('"').to_owned());
        match filter.iter_mut().find(|(known, _)| *known == key) {
            Some((_, values)) => values.push(value),
            None => filter.push((key, vec![value])),
        }
    }
    Ok(filter)
}

pub fn observations_of(record: &Record) -> Result<&Observations> {
    record.observations.as_ref().ok_or_else(|| {
        bad_input!(
            "{} has no record of each method's value for each user: either its kind has none, or an earlier release wrote it \
             and it must run again",
            record.name
        )
    })
}

/// Translates the `conditions` to the columns of `table`, and refuses a value that does not occur there.
pub fn checked(record: &Record, table: &Table, conditions: &Filter) -> Result<Filter> {
    let settings = observations_of(record)?.settings.iter().map(String::as_str).collect_vec();
    let mut filter = Filter::new();
    let mut rows = table.all_rows();
    for (key, values) in conditions {
        let spellings = [key.clone(), format!("grid.{key}"), key.trim_start_matches("grid.").into()];
        let column = spellings.into_iter().find(|name| settings.contains(&name.as_str()));
        let column = column.ok_or_else(|| Error::Input(unknown("setting", key, &settings)).within("--where"))?;
        for value in values {
            let condition = (column.clone(), vec![value.clone()]);
            if table.matching(&[&filter[..], &[condition]].concat())?.is_empty() {
                let present = rows.iter().filter_map(|&row| table.text(row, &column)).unique().join(", ");
                return Err(bad_input!("--where: no such cell has {key} = {}; they have {present}", quoted(value)));
            }
        }
        filter.push((column, values.clone()));
        rows = table.matching(&filter)?;
    }
    Ok(filter)
}

/// Completes the `conditions`: each setting that they leave open gets the values that the run shows on the terminal.
pub fn with_usual_settings(record: &Record, table: &Table, conditions: &Filter) -> Result<Filter> {
    let settings = &observations_of(record)?.settings;
    let mut filter = checked(record, table, conditions)?;
    for (column, mut values) in record.views.first().map(|view| view.cut_to_gist().into_filter()).unwrap_or_default() {
        let is_open = settings.contains(&column) && filter.iter().all(|(given, _)| *given != column);
        let occurs = |value: &String| {
            let narrower = [&filter[..], &[(column.clone(), vec![value.clone()])]].concat();
            table.matching(&narrower).is_ok_and(|rows| !rows.is_empty())
        };
        values.retain(|value| is_open && occurs(value));
        if !values.is_empty() {
            filter.push((column, values));
        }
    }
    Ok(filter)
}
