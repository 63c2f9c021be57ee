//! A spec that has been read and found valid.

use std::sync::Arc;

use super::stamp::Stamp;
use crate::error::{Error, Result, bad_input};
use crate::experiment::claims::{self, Claim};
use crate::experiment::{self, Experiment};
use crate::rank::Registry;
use crate::report::{FORMAT_VERSION, Record, Results, TableInfo, View, font_warning};
use crate::spec::{Document, SpecText, parse};
use crate::support::console::Console;
use crate::support::digest::sha256;
use crate::table::{Schema, Table};

const SPEC_VERSION: usize = 1;

/// Keys that choose cells or present them, and so cannot change a cell's rows.
const OUTSIDE_CELLS: [&str; 7] = ["title", "paper", "note", "grid", "scenarios", "plot", "claim"];

pub struct Plan {
    pub name: String,
    pub spec: SpecText,
    pub resolved: toml::Table,
    pub experiment: Box<dyn Experiment>,
    title: String,
    note: String,
    claims: Vec<Claim>,
}

impl Plan {
    pub fn read(spec: SpecText, registry: &Registry) -> Result<Self> {
        let name = spec.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if name.is_empty() || name.starts_with('.') {
            return Err(bad_input!("{}: a spec's file name must not start with a dot", spec.path.display()));
        }
        let document = Document::parse(&spec)?;
        let root = document.root();
        if root.value("version", SPEC_VERSION as i64, parse::whole(1, 1000))? != SPEC_VERSION {
            return Err(root.error("version", format!("this pprlab reads specs of version {SPEC_VERSION}; upgrade it")));
        }
        let experiment = experiment::read(&root, registry)?;
        let claims = root
            .sections("claim")?
            .iter()
            .map(|entry| Claim::read(entry, experiment.schemas()))
            .collect::<Result<_>>()?;
        let title = root.value("title", name.as_str(), parse::text)?;
        // The report finds it in the resolved spec.
        root.optional("paper", parse::text)?;
        let note = root.optional("note", parse::text)?.unwrap_or_default();
        Ok(Self { name, title, note, claims, experiment, resolved: document.into_resolved(), spec })
    }

    /// For each cell, a hash of everything that its rows depend on.
    pub fn cell_keys(&self, stamp: &Stamp, memory: u64) -> Vec<String> {
        let mut settings: Vec<String> = (self.resolved.iter())
            .filter(|(key, _)| !OUTSIDE_CELLS.contains(&key.as_str()))
            .map(|(key, value)| format!("{key}={value}"))
            .collect();
        settings.sort();
        // The memory budget counts because it steers the choice of solver.
        let common = format!("{settings:?} {:?} {} {memory}", stamp.data, stamp.program.build);
        self.experiment.cells().iter().map(|cell| sha256(format!("{common} {cell}"))).collect()
    }

    /// Joins the rows of all cells, in the spec's order, and judges the claims.
    pub fn results(&self, cells: &[Arc<Vec<Table>>], stamp: Stamp, console: &Console) -> Result<Results> {
        let mut schemas = self.experiment.schemas().to_vec();
        let mut tables: Vec<Table> = schemas.iter().map(Schema::empty).collect();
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
        tables.iter_mut().zip(&schemas).filter(|(_, schema)| !schema.raw).for_each(|(table, _)| table.round());
        self.experiment.warnings(&tables)?.iter().for_each(|text| console.warn(format!("{}: {text}", self.name)));
        let mut views = self.experiment.views();
        let draws_behind = |table: &Table, row: usize, value: &str| self.experiment.draws_behind(table, row, value);
        let mut verdicts = claims::judge_all(&self.claims, &tables, &draws_behind)?;
        self.experiment.settled_claims(&tables)?.iter().for_each(|claim| claim.add_to(&mut verdicts));
        if verdicts.len() > 0 {
            tables.push(verdicts);
            schemas.push(claims::SCHEMA);
            views.push(View::new("Claims", &claims::SCHEMA, &["claim", "statement", "verdict", "finding"]));
        }
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let info = |(schema, table): (&Schema, &Table)| TableInfo {
            name: schema.name.into(),
            raw: schema.raw,
            across_cells: !cells.iter().flat_map(|cell| cell.iter()).any(|part| part.name == schema.name),
            keys: owned(&schema.all_keys()),
            implied: schema.later_keys.iter().map(|&(key, value)| (key.into(), value.into())).collect(),
            timed: owned(schema.timed),
            text: (0..table.columns.len())
                .filter(|&at| !schema.raw && table.is_text(at))
                .map(|at| table.columns[at].clone())
                .collect(),
        };
        let Stamp { data, program, machine, started, seconds, cells_computed, cells_reused, .. } = stamp;
        let record = Record {
            format_version: FORMAT_VERSION,
            name: self.name.clone(),
            title: self.title.clone(),
            note: self.note.clone(),
            spec: serde_json::to_value(&self.resolved).map_err(|cause| Error::Run(cause.to_string()))?,
            tables: schemas.iter().zip(&tables).map(info).collect(),
            figures: self.experiment.figures(),
            files: Vec::new(),
            data,
            program,
            machine,
            started,
            seconds,
            cells_computed,
            cells_reused,
            views,
        };
        let results = Results { record, tables };
        console.warn_all(font_warning(&results).as_slice());
        Ok(results)
    }
}
