//! From a plan's cells to its results: joined tables, verdicts and the record.

use pprlab_engine::error::{Error, Result};
use pprlab_output::table::{Schema, Table};

use super::Cell;
use super::plan::Plan;
use super::presentation::Presentation;
use super::printed::Printed;
use super::sweep::Variant;
use crate::analysis::Pooled;
use crate::console::Console;
use crate::experiment::claims::{self, Coverage, Draws, ExactClaim, Scope};
use crate::printed::PrintedRow;
use crate::report::Stamp;
use crate::report::{FORMAT_VERSION, Record, Results, TableInfo, View, WORDING, warnings_on_figures};
use crate::spec::{History, Resolved};

fn as_json(spec: &toml::Table) -> Result<serde_json::Value> {
    serde_json::to_value(spec).map_err(|cause| Error::Run(cause.to_string()))
}

impl Variant {
    /// Joins the rows of the variant's cells in the spec's order, and computes the tables that span cells.
    fn tables(&self, cells: &[Cell]) -> Result<Vec<Table>> {
        let schemas = self.experiment.schemas();
        let mut tables: Vec<Table> = schemas.iter().map(Schema::empty).collect();
        let cells = cells.get(self.cells.clone()).ok_or_else(|| Error::Run("some cells are missing".into()))?;
        for part in cells.iter().flat_map(|cell| cell.iter()) {
            let fits =
                |whole: &Table| whole.name == part.name && part.columns.iter().all(|name| whole.columns.contains(name));
            let Some(position) = tables.iter().position(fits) else {
                return Err(Error::Run(format!("a cell's table {} does not fit this spec", part.name)));
            };
            let whole = &mut tables[position];
            // A shard from an earlier release has fewer columns.
            match whole.columns == part.columns {
                true => whole.append(part),
                false => whole.append(&part.with_columns(&whole.columns, schemas[position].later_keys)),
            }
        }
        self.experiment.summarise(&mut tables)?;
        tables.iter_mut().zip(schemas).filter(|(_, schema)| !schema.raw).for_each(|(table, _)| table.round());
        Ok(tables)
    }
}

impl Plan {
    fn scope(&self, run: &Resolved) -> Scope {
        self.claims_about.as_ref().map_or_else(Scope::default, |claimed| Scope::between(claimed, run))
    }

    /// The kind's verdicts on a variant's printed values. The main table's `verdict` column is reworded to match.
    fn settled_claims(
        &self,
        variant: &Variant,
        main: &mut Table,
        found: &[Option<&PrintedRow>],
    ) -> Result<Vec<(ExactClaim, Coverage)>> {
        let Some(printed) = &self.printed else { return Ok(Vec::new()) };
        let (scope, settings) = (printed.scope(&variant.resolved), self.sweep.describe(variant));
        let values: Vec<Option<f64>> = found.iter().map(|row| row.map(|row| row.value)).collect();
        let mut settled = Vec::new();
        for mut claim in variant.experiment.judge_printed(main, &values)? {
            let reach = scope.of_printed_values();
            let column = main.column("verdict")?;
            for (&row, verdict) in claim.rows.iter().zip(&claim.verdicts) {
                main.set_text(row, column, verdict.words_for(reach.extent(), false));
            }
            if !settings.is_empty() {
                claim.statement += &format!(" at {settings}");
            }
            settled.push((claim, reach));
        }
        Ok(settled)
    }

    fn draws_behind(&self, table: &Table, row: usize, value: &str) -> Option<Draws> {
        // A pooled table's rows span several runs and its intervals allow for that, so they are not paired.
        let mut draws = self.sweep.first().draws_behind(table, row, value).filter(|_| table.name != Pooled::TABLE)?;
        let settings = Draws::matching(table, row, &self.sweep.columns)?;
        draws.divisor.iter_mut().chain([&mut draws.rows]).for_each(|filter| filter.extend(settings.clone()));
        Some(draws)
    }

    /// Adds the printed values to `main`, and returns them if any matches these results.
    fn join_printed(
        &self,
        found: &[Option<&PrintedRow>],
        main: &mut Table,
        console: &Console,
    ) -> Result<Option<&Printed>> {
        let Some(printed) = &self.printed else { return Ok(None) };
        let is_shown = printed.join(found, main, &self.sweep)?;
        if !is_shown {
            console
                .note(format!("{}: the printed values belong to other data or settings, so none is shown", self.name));
        }
        Ok(is_shown.then_some(printed))
    }

    /// The run's history, with the specs that the claims and the printed values refer to, if a rerun will need them.
    fn history_with(&self, are_claims_about_another: bool) -> Result<History> {
        let settings_of = |spec: &Resolved| {
            let mut table = spec.table.clone();
            table.retain(|key, _| !["claim", "plot", "closeness"].contains(&key));
            as_json(&table)
        };
        let claims_about = self.claims_about.as_ref().filter(|_| are_claims_about_another);
        // Without this record the printed values would be taken to belong to the spec of the claims.
        let is_needed = |printed: &&Printed| claims_about.is_some() || !printed.is_as_given(&self.sweep);
        let printed = self.printed.as_ref().filter(is_needed);
        let printed_for = printed.map(|printed| printed.given_in.as_ref().unwrap_or(&self.sweep.resolved));
        Ok(History {
            claims_about: claims_about.map(settings_of).transpose()?,
            printed_for: printed_for.map(settings_of).transpose()?,
            claims_data: claims_about.map(|spec| spec.checksums.clone()).unwrap_or_default(),
            printed_data: printed_for.map(|spec| spec.checksums.clone()).unwrap_or_default(),
            ..self.history.clone()
        })
    }

    pub fn results(&self, cells: &[Cell], stamp: Stamp, console: &Console) -> Result<Results> {
        let mut schemas = self.sweep.all_schemas();
        let mut by_variant = Vec::new();
        let mut settled = Vec::new();
        let mut printed_rows = Vec::new();
        for variant in &self.sweep.variants {
            let mut own = variant.tables(cells)?;
            let subject = format!("{} {}", self.name, self.sweep.describe(variant));
            for warning in variant.experiment.warnings(&own)? {
                console.warn(format!("{}: {warning}", subject.trim_end()));
            }
            let found = self.printed.as_ref().map(|printed| printed.rows_for(variant, &own[0])).unwrap_or_default();
            settled.extend(self.settled_claims(variant, &mut own[0], &found)?);
            printed_rows.extend(found);
            by_variant.push(own);
        }
        let mut tables = self.sweep.join_tables(by_variant);
        self.sweep.add_computed_tables(&mut tables)?;
        let shown = self.join_printed(&printed_rows, &mut tables[0], console)?;
        let printed_column = shown.map(|printed| printed.table.value_column.as_str());
        let Presentation { figures, mut views, style } = self.presentation.of_tables(&tables, printed_column)?;

        let scope = self.scope(&self.sweep.resolved);
        let draws_behind = |table: &Table, row: usize, value: &str| self.draws_behind(table, row, value);
        let mut verdicts = claims::judge_all(&self.claims, &scope, &tables, &draws_behind)?;
        settled.iter().for_each(|(claim, reach)| claim.add_to(&mut verdicts, reach));
        let history = self.history_with(verdicts.len() > 0 && !scope.is_whole())?;
        if verdicts.len() > 0 {
            tables.push(verdicts);
            schemas.push(claims::SCHEMA);
            views.push(View::new("Claims", &claims::SCHEMA, &["claim", "statement", "verdict", "finding"]));
        }
        if let Some(Printed { table, closeness: Some(closeness), .. }) = shown {
            tables.extend(closeness.tables(&tables[0], &table.value_column)?);
            schemas.extend(closeness.schemas());
            views.extend(closeness.views());
        }
        let is_in_cells = |name: &str| cells.iter().flat_map(|cell| cell.iter()).any(|part| part.name == name);
        let info = |(schema, table): (&Schema, &Table)| TableInfo::new(schema, table, !is_in_cells(schema.name));
        let record = Record {
            format_version: FORMAT_VERSION,
            wording: WORDING,
            name: self.name.clone(),
            title: self.title.clone(),
            note: self.note.clone(),
            spec: as_json(&self.resolved)?,
            history,
            tables: schemas.iter().zip(&tables).map(info).collect(),
            observations: self.sweep.observations(),
            style,
            figures,
            files: Vec::new(),
            stamp,
            views,
        };
        let results = Results { record, tables };
        console.warn_all(&warnings_on_figures(&results));
        Ok(results)
    }
}
