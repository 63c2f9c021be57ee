//! A spec that has been read and found valid.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use pprlab_data::Provenance;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::rank::Registry;
use pprlab_engine::support::digest::sha256;
use pprlab_read::Notes;

use super::folder::is_plain_name;
use super::functions::LoadMode;
use super::presentation::Presentation;
use super::printed::Printed;
use super::sweep::{Jobs, Sweep};
use crate::console::Console;
use crate::experiment::claims::{self, Claim};
use crate::printed::Lookup;
use crate::report::Stamp;
use crate::report::{RECORD_FILE, drawn_files, table_file};
use crate::spec::checksums::{self, Checksums};
use crate::spec::{Document, History, Resolved, SpecText, parse};

const SPEC_VERSION: usize = 1;

/// Keys that choose cells or present them, and so cannot change a cell's rows.
const OUTSIDE_CELLS: [&str; 11] =
    ["version", "title", "question", "paper", "note", "grid", "scenarios", "plot", "claim", "printed", "closeness"];

pub struct Plan {
    pub name: String,
    pub spec: SpecText,
    /// The spec with `--set` applied and defaults filled in.
    pub resolved: toml::Table,
    pub history: History,
    pub sweep: Sweep,
    pub(super) presentation: Presentation,
    pub(super) title: String,
    pub(super) note: String,
    pub(super) claims: Vec<Claim>,
    /// The spec that the claims were written for, if it differs from the current one.
    pub(super) claims_about: Option<Resolved>,
    pub(super) printed: Option<Printed>,
    /// The warnings from reading the printed values.
    pub(super) warnings: Vec<String>,
}

/// Resolves an earlier version of a spec. Returns `None` if it cannot run by itself, since no claim can be about it.
fn resolved_alone(mut document: Document, registry: &Registry) -> Option<Resolved> {
    Some(Sweep::read(&mut document, registry, LoadMode::Absent { lower_is_better: &[] }).ok()?.resolved)
}

pub(super) fn resolved_again(spec: &serde_json::Value, registry: &Registry) -> Option<Resolved> {
    resolved_alone(Document::parse(&SpecText::of_resolved(Path::new(""), spec).ok()?).ok()?, registry)
}

/// A spec that a run recorded, with the checksums that its files had then.
fn recalled(spec: &serde_json::Value, checksums: &Checksums, registry: &Registry) -> Option<Resolved> {
    let resolved = resolved_again(spec, registry)?;
    Some(Resolved { files: BTreeMap::new(), checksums: checksums.clone(), ..resolved })
}

fn claims_spec_in(history: &History, registry: &Registry) -> Option<Resolved> {
    recalled(history.claims_about.as_ref()?, &history.claims_data, registry)
}

fn printed_spec_in(history: &History, registry: &Registry) -> Option<Resolved> {
    recalled(history.spec_of_printed_values()?, &history.printed_data, registry)
}

/// Hashes the input files of the run and of the `earlier` specs, if any, so that they can be compared by content.
fn take_checksums(sweep: &mut Sweep, earlier: [Option<&mut Resolved>; 2]) {
    if earlier.iter().all(Option::is_none) {
        return;
    }
    let own = sweep.variants.iter_mut().map(|variant| &mut variant.resolved).chain([&mut sweep.resolved]);
    checksums::fill_in(own.chain(earlier.into_iter().flatten()));
}

impl Plan {
    pub fn read(spec: SpecText, registry: &Registry, lookup: Lookup, code: LoadMode) -> Result<Self> {
        let name = spec.name();
        if name.is_empty() || name.starts_with('.') {
            return Err(bad_input!("{}: a spec's file name must not start with a dot", spec.path.display()));
        }
        if spec.rerun.is_some() && !is_plain_name(&name) {
            return Err(bad_input!("{}: its `name` must be that of a folder, without a path", spec.path.display()));
        }
        let mut document = Document::parse(&spec)?;
        let root = document.root();
        if root.optional("version", parse::whole(1, 1000))?.is_some_and(|version| version != SPEC_VERSION) {
            return Err(root.error("version", format!("this pprlab reads specs of version {SPEC_VERSION}; upgrade it")));
        }
        let mut sweep = Sweep::read(&mut document, registry, code)?;
        let root = document.root();
        let claims = root.sections("claim")?;
        let baseline = sweep.observations().map(|observations| observations.baseline).unwrap_or_default();
        let claims =
            claims.iter().map(|entry| Claim::read(entry, &sweep.all_schemas(), &baseline)).collect::<Result<_>>()?;
        let title = root.optional("title", parse::text)?.unwrap_or_else(|| name.clone());
        let note = root.optional("note", parse::text)?.unwrap_or_default();
        // The report and the list of specs find these in the resolved spec.
        root.optional("paper", parse::text)?;
        root.optional("question", parse::text)?;
        let presentation = Presentation::new(&sweep, &root)?;

        let mut resolved = sweep.resolved.table.clone();
        resolved.insert("version".into(), (SPEC_VERSION as i64).into());
        resolved.insert("title".into(), title.clone().into());
        let recorded = spec.rerun.as_ref().map(|rerun| rerun.history.clone()).unwrap_or_default();
        let alone = |earlier: Document| resolved_alone(earlier, registry);
        let mut claims_about = match recorded.claims_about {
            Some(_) => claims_spec_in(&recorded, registry),
            None => document.where_claims_were_made(&spec)?.and_then(alone),
        };
        let mut given_in = match recorded.spec_of_printed_values() {
            Some(_) => printed_spec_in(&recorded, registry),
            None => document.where_printed_values_were_given(&spec)?.and_then(alone),
        };
        take_checksums(&mut sweep, [claims_about.as_mut(), given_in.as_mut()]);
        let mut notes = Notes::default();
        let (printed, with_printed) =
            document.resolve(|root| Printed::read(root, &sweep, lookup, given_in, &mut notes))?;
        let folders = sweep.resolved.folders.clone().into_iter().chain(with_printed.folders).collect();
        let history = History { folders, ..document.history };
        let warnings = notes.warnings;
        Ok(Self {
            name,
            spec,
            resolved,
            history,
            sweep,
            presentation,
            title,
            note,
            claims,
            claims_about,
            printed,
            warnings,
        })
    }

    /// Judges the claims as the run with this history did, so that a check compares like with like.
    pub fn judge_as(&mut self, history: &History, registry: &Registry) {
        self.claims_about = claims_spec_in(history, registry);
        if let Some(printed) = self.printed.as_mut().filter(|_| history.spec_of_printed_values().is_some()) {
            printed.given_in = printed_spec_in(history, registry);
        }
        let given_in = self.printed.as_mut().and_then(|printed| printed.given_in.as_mut());
        take_checksums(&mut self.sweep, [self.claims_about.as_mut(), given_in]);
    }

    pub fn tell_of_code(&self, console: &Console) {
        let files: Vec<&str> = self.sweep.code.iter().map(|file| file.name.as_str()).collect();
        if !files.is_empty() {
            let (name, files) = (&self.name, files.join(" and "));
            console.note(format!(
                "{name}: this spec runs the code in {files}. What that imports is not hashed, so give --fresh after changing it"
            ));
        }
    }

    /// Every file that the run reads. A `run.json` is left out, since running it again is meant to replace it.
    pub fn inputs(&self, data: &[Provenance]) -> Vec<PathBuf> {
        let own = Some(self.spec.path.clone()).filter(|_| self.spec.rerun.is_none());
        let parents = self.spec.parents.iter().map(|parent| parent.path.clone());
        let printed = self.printed.as_ref().and_then(|printed| printed.table.file.as_ref()).map(PathBuf::from);
        let of_data = data.iter().flat_map(|data| data.paths.clone());
        own.into_iter().chain(parents).chain(printed).chain(of_data).collect()
    }

    /// The names of the files that the run will write, as far as they are known beforehand.
    pub fn outputs(&self) -> Vec<String> {
        let has_claims = !self.claims.is_empty();
        let schemas = self.sweep.all_schemas().into_iter().chain(has_claims.then_some(claims::SCHEMA));
        let tables = schemas.map(|schema| table_file(schema.name, schema.raw && !schema.is_exported));
        let Presentation { figures, views, .. } = &self.presentation;
        tables.chain(drawn_files(figures, views)).chain([RECORD_FILE.into()]).collect()
    }

    /// For each cell, a hash of everything that its rows depend on.
    pub fn cell_keys(&self, jobs: &Jobs, stamp: &Stamp, memory: u64) -> Vec<String> {
        let mut keys = Vec::new();
        for (variant, job) in self.sweep.variants.iter().zip(&jobs.each) {
            let mut settings: Vec<String> = (variant.resolved.table.iter())
                .filter(|(key, _)| !OUTSIDE_CELLS.contains(&key.as_str()))
                .map(|(key, value)| format!("{key}={value}"))
                .collect();
            settings.sort_by(Ord::cmp);
            let data = serde_json::json!([&job.provenance(), &self.sweep.code]);
            // The columns of exported tables depend on the grid, and the memory budget steers the choice of solver.
            let exported = variant.experiment.schemas().iter().filter(|schema| schema.is_exported);
            let columns: Vec<_> = exported.map(|schema| schema.values).collect();
            let common = format!("{settings:?} {data} {columns:?} {} {memory}", stamp.program.build);
            keys.extend(variant.experiment.cells().iter().map(|cell| sha256(format!("{common} {cell}"))));
        }
        keys
    }
}
