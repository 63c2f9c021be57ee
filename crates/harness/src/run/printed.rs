//! A plan's printed values: finding them, joining them to its results, and showing them.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_output::table::Table;
use pprlab_read::Notes;

use super::sweep::{Sweep, Variant};
use crate::experiment::claims::Scope;
use crate::printed::{Closeness, Lookup, PRINTED, PrintedRow, PrintedTable, comparable};
use crate::spec::{Resolved, Section, UNSWEEPABLE_KEYS, parse};

pub struct Printed {
    pub table: PrintedTable,
    /// The spec that the values were given for, if it differs from the current one.
    pub given_in: Option<Resolved>,
    /// How close the run comes to a file of printed values. `None` if they are in the spec, where the kind judges them.
    pub closeness: Option<Closeness>,
}

impl Printed {
    pub fn read(
        spec: &Section,
        sweep: &Sweep,
        lookup: Lookup,
        given_in: Option<Resolved>,
        notes: &mut Notes,
    ) -> Result<Option<Self>> {
        let first = &sweep.variants[0];
        let is_setting = |key: &&str| !UNSWEEPABLE_KEYS.contains(key);
        let settings = first.resolved.table.keys().map(String::as_str).filter(is_setting).collect_vec();
        let from_file = lookup.table(spec, &first.experiment.schemas()[0], &settings, notes)?;
        let printed = match (from_file, first.experiment.printed_values()) {
            (None, None) => return Ok(None),
            (Some(_), Some(_)) => {
                return Err(
                    spec.error(PRINTED, "the entries of `algorithms` have printed values too; give them in one place")
                );
            }
            (None, Some(table)) => Self { table, given_in, closeness: None },
            (Some(table), None) => {
                let closeness = Closeness::read(spec, &sweep.schemas[0], &sweep.columns, &table.value_column)?;
                Self { table, given_in, closeness: Some(closeness) }
            }
        };
        if printed.is_as_given(sweep) {
            let fits =
                |key: &str, cell: &str| sweep.variants.iter().any(|variant| may_have(&variant.resolved, key, cell));
            printed.table.check_some_row_fits(fits).map_err(|error| error.within(spec.place(PRINTED)))?;
        }
        Ok(Some(printed))
    }

    pub fn scope(&self, run: &Resolved) -> Scope {
        self.given_in.as_ref().map_or_else(Scope::default, |given| Scope::between(given, run))
    }

    pub fn is_as_given(&self, sweep: &Sweep) -> bool {
        self.scope(&sweep.resolved).is_whole()
    }

    /// The printed row that matches each row of a variant's `main` table.
    pub fn rows_for(&self, variant: &Variant, main: &Table) -> Vec<Option<&PrintedRow>> {
        let scope = self.scope(&variant.resolved).ignoring(variant.experiment.keys_that_keep_printed());
        let key_columns = variant.experiment.schemas()[0].all_keys();
        self.table.rows_for(main, &key_columns, &variant.resolved, &scope)
    }

    /// Writes the printed value `found` for each row into the joined `main` table. Returns whether there is any.
    pub fn join(&self, found: &[Option<&PrintedRow>], main: &mut Table, sweep: &Sweep) -> Result<bool> {
        self.table.check_unambiguous(found, main, &sweep.schemas[0].all_keys())?;
        main.set_numbers(PRINTED, &found.iter().map(|row| row.map(|row| row.value)).collect_vec());
        let is_any_found = found.iter().any(Option::is_some);
        if let Some(file) = self.table.file.as_ref().filter(|_| !is_any_found && self.is_as_given(sweep)) {
            let shows = |key: &str, cell: &str| {
                let is_key = sweep.schemas[0].all_keys().contains(&key);
                !is_key || (0..main.len()).any(|row| main.text(row, key).is_some_and(|text| comparable(&text) == cell))
            };
            self.table.check_some_row_fits(shows)?;
            return Err(bad_input!("{file}: no row matches a result of this spec"));
        }
        Ok(is_any_found)
    }
}

/// Whether the spec could produce a row in which `key` has the value `cell`, as far as is known before the run. Tables
/// may rename the spec's entries and the grid's datasets, so those always pass.
fn may_have(spec: &Resolved, key: &str, cell: &str) -> bool {
    let in_grid = spec.table.get("grid").and_then(|grid| grid.get(key)).map(parse::items);
    let values = in_grid.or(spec.table.get(key).map(std::slice::from_ref));
    let is_named_by_its_kind = key == "dataset" && in_grid.is_some();
    is_named_by_its_kind
        || values.is_none_or(|values| values.iter().any(|value| comparable(&parse::shown(value)) == cell))
}
