//! A results folder, whose files change together or not at all.
//!
//! New files are written to a staging folder, which one rename turns into `.committed`; they then move into place. A
//! run killed before that rename leaves the old results. One killed after it leaves the new ones: readers look in
//! `.committed` first, and the next writer finishes the move. A lock keeps writers and readers apart.
//!
//! A run replaces only the files that the folder's record lists, and never one that it reads.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::support::digest::sha256;
use pprlab_engine::support::files::{check_output, check_replaceable, move_file};
use pprlab_engine::support::parallel;
use pprlab_output::table::Table;

use super::lock::{self, Lock};
use crate::report::{
    FORMAT_VERSION, Figure, Output, RECORD_FILE, Record, Results, TableInfo, View, render, render_for_paper,
};

const STAGING: &str = ".staging";
const COMMITTED: &str = ".committed";
/// The only subfolder that holds files of the run itself.
const SPLIT: &str = "split";

/// Fails before any work is done if these `names` cannot be written, or if writing them would destroy a user's file.
pub fn check_writable(folder: &Path, names: &[String], inputs: &[PathBuf]) -> Result<()> {
    // Another run may be half-way through moving its files.
    let lock = Lock::for_reading(folder);
    check_nothing_is_lost(folder, names, inputs)?;
    drop(lock);
    lock::open(folder).map(drop).map_err(|cause| bad_input!("cannot write results to {}: {cause}", folder.display()))
}

/// The files that earlier runs wrote here.
fn written_by_runs(folder: &Path) -> Vec<String> {
    let records = [folder.join(RECORD_FILE), folder.join(COMMITTED).join(RECORD_FILE)];
    records.iter().filter_map(|path| read_record(path).ok()).flat_map(|record| files_of(&record)).collect()
}

fn files_of(record: &Record) -> Vec<String> {
    let listed = record.tables.iter().map(TableInfo::file).chain(record.files.iter().cloned());
    listed.chain(record.figures.iter().map(Figure::paper_file)).chain([RECORD_FILE.into()]).collect()
}

fn check_nothing_is_lost(folder: &Path, names: &[String], inputs: &[PathBuf]) -> Result<()> {
    let refusal = |cause: &dyn Display| {
        bad_input!("cannot write results to {}: {cause}; move that file, or choose another --out", folder.display())
    };
    let own = written_by_runs(folder);
    let inputs: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
    // Old outputs that are not rewritten get removed, so they must not be inputs either.
    for name in names.iter().chain(&own).filter(|name| is_own_path(name)).unique() {
        let path = folder.join(name);
        if path.symlink_metadata().is_err() {
            continue;
        }
        check_output(&path, &inputs).map_err(|cause| refusal(&cause))?;
        if !own.contains(name) {
            return Err(refusal(&format!(
                "it would write over {}, which no {RECORD_FILE} there lists",
                path.display()
            )));
        }
        if names.contains(name) {
            check_replaceable(&path).map_err(|cause| refusal(&format!("{}: {cause}", path.display())))?;
        }
    }
    Ok(())
}

/// Whether a name stays inside the folder and is not hidden. Names come from stored records, so they are checked.
pub fn is_plain_name(name: &str) -> bool {
    !name.is_empty() && !name.starts_with('.') && !name.contains(['/', '\\', ':'])
}

fn is_own_path(name: &str) -> bool {
    is_plain_name(name.strip_prefix(SPLIT).and_then(|rest| rest.strip_prefix('/')).unwrap_or(name))
}

/// Calls `make` under the write lock, and replaces the files that it returns. If they include a record, files that only
/// the old record lists are removed; other files in the folder are left alone.
fn replace_with(folder: &Path, inputs: &[PathBuf], make: impl FnOnce() -> Result<Vec<Output>>) -> Result<()> {
    let failed = |cause: io::Error| Error::writing(folder, cause);
    let _lock = Lock::for_writing(folder).map_err(failed)?;
    let entries = fs::read_dir(folder).map_err(failed)?.flatten();
    let abandoned = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(STAGING));
    abandoned.for_each(|entry| _ = fs::remove_dir_all(entry.path()));
    finish_commit(folder)?;
    let outputs = make()?;
    let names: Vec<String> = outputs.iter().map(|(name, _)| name.clone()).collect();
    if let Some(name) = names.iter().find(|name| !is_own_path(name)) {
        return Err(bad_input!("`{name}` is not a plain file name"));
    }
    check_nothing_is_lost(folder, &names, inputs)?;
    let staging = tempfile::Builder::new().prefix(STAGING).tempdir_in(folder).map_err(failed)?;
    let stage = |(name, bytes): &Output| {
        let path = staging.path().join(name);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = File::create(path)?;
        file.write_all(bytes)?;
        file.sync_all()
    };
    // The files are written in parallel, since each waits for the disk.
    parallel::map(&outputs, stage).into_iter().collect::<io::Result<()>>().map_err(failed)?;
    fs::rename(&staging, folder.join(COMMITTED)).map_err(failed)?;
    finish_commit(folder)
}

/// Renders a run's files. Figures for a paper are written on request, or if they exist and would go stale.
fn render_all(folder: &Path, results: &Results, with_data: bool, for_paper: bool) -> Result<Vec<Output>> {
    let mut outputs = render(results, with_data)?;
    if for_paper || results.record.figures.iter().any(|figure| folder.join(figure.paper_file()).exists()) {
        outputs.extend(render_for_paper(results)?);
    }
    Ok(outputs)
}

pub fn publish(folder: &Path, results: &Results, inputs: &[PathBuf]) -> Result<()> {
    replace_with(folder, inputs, || render_all(folder, results, true, false))
}

/// Writes only what [`load`] reads.
pub fn keep(folder: &Path, results: &Results) -> Result<()> {
    let tables = results.record.tables.iter().zip(&results.tables).filter(|(info, _)| !info.raw);
    let mut outputs = tables.map(|(info, table)| Ok((info.file(), table.to_csv()?))).collect::<Result<Vec<_>>>()?;
    let record = serde_json::to_vec(&results.record).map_err(|cause| Error::writing(folder, cause))?;
    outputs.push((RECORD_FILE.into(), record));
    replace_with(folder, &[], || Ok(outputs))
}

/// Redraws the figures, Markdown and LaTeX from the stored tables, after `restyle` has changed the record.
pub fn redraw(folder: &Path, for_paper: bool, restyle: impl FnOnce(&mut Results) -> Result<()>) -> Result<Results> {
    let mut results = load(folder)?;
    replace_with(folder, &[], || {
        // Another run may have written here before the lock was taken.
        results = read_results(folder)?;
        restyle(&mut results)?;
        render_all(folder, &results, false, for_paper)
    })?;
    Ok(results)
}

fn finish_commit(folder: &Path) -> Result<()> {
    let committed = folder.join(COMMITTED);
    if !committed.is_dir() {
        return Ok(());
    }
    let files = |folder: &Path| read_record(&folder.join(RECORD_FILE)).map(|record| files_of(&record));
    if let (Ok(old), Ok(new)) = (files(folder), files(&committed)) {
        let is_stale = |name: &&String| is_own_path(name) && !new.contains(name);
        let stale = old.iter().filter(is_stale).collect_vec();
        stale.iter().for_each(|name| _ = fs::remove_file(folder.join(name)));
        if stale.iter().any(|name| !is_plain_name(name)) {
            // This removes the folder only if it is empty.
            _ = fs::remove_dir(folder.join(SPLIT));
        }
    }
    move_all(&committed, folder)
}

/// Moves the files of the folder `from` into `to`, and removes `from`.
fn move_all(from: &Path, to: &Path) -> Result<()> {
    let failed = |cause: io::Error| Error::writing(to, cause);
    fs::create_dir_all(to).map_err(failed)?;
    for entry in fs::read_dir(from).and_then(Iterator::collect::<io::Result<Vec<_>>>).map_err(failed)? {
        let (source, target) = (entry.path(), to.join(entry.file_name()));
        if source.is_dir() { move_all(&source, &target) } else { move_file(&source, &target) }?;
    }
    fs::remove_dir(from).map_err(failed)
}

fn read_record(path: &Path) -> Result<Record> {
    let bytes = fs::read(path).map_err(|cause| Error::reading(path, cause))?;
    let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(|cause| Error::reading(path, cause))?;
    if json["format_version"] != FORMAT_VERSION {
        let found = &json["format_version"];
        return Err(bad_input!(
            "{} has format version {found}, and this pprlab reads {FORMAT_VERSION}",
            path.display()
        ));
    }
    let mut record: Record = serde_json::from_value(json).map_err(|cause| Error::reading(path, cause))?;
    record.views.iter_mut().for_each(View::upgrade);
    Ok(record)
}

fn current(folder: &Path, name: &str) -> PathBuf {
    Some(folder.join(COMMITTED).join(name)).filter(|path| path.exists()).unwrap_or_else(|| folder.join(name))
}

pub fn holds_results(folder: &Path) -> bool {
    current(folder, RECORD_FILE).is_file()
}

pub fn read_text(folder: &Path, name: &str) -> Option<String> {
    fs::read(current(folder, name)).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
}

/// Reads a results folder, apart from its raw tables. It leaves no file behind, not even a lock file.
pub fn load(folder: &Path) -> Result<Results> {
    if !holds_results(folder) {
        return Err(bad_input!("{} holds no results: it has no {RECORD_FILE}", folder.display()));
    }
    let _lock = Lock::for_reading(folder);
    read_results(folder)
}

/// Reads these `columns` of a raw table, which [`load`] leaves empty.
pub fn load_raw(folder: &Path, record: &Record, name: &str, columns: &[String]) -> Result<Table> {
    let info = record.tables.iter().find(|info| info.name == name && is_own_path(&info.file()));
    let info = info.ok_or_else(|| bad_input!("{} has no table {name}", folder.display()))?;
    let _lock = Lock::for_reading(folder);
    let path = current(folder, &info.file());
    let advice = "it is not kept in version control, so run the spec again";
    let bytes = fs::read(&path).map_err(|cause| Error::reading(&path, format!("{cause}; {advice}")))?;
    if info.sha256.as_ref().is_some_and(|sum| *sum != sha256(&bytes)) {
        return Err(bad_input!("{} is not the one that {RECORD_FILE} describes; {advice}", path.display()));
    }
    Table::from_parquet(name, bytes, columns).map_err(|cause| Error::reading(&path, cause))
}

fn read_results(folder: &Path) -> Result<Results> {
    let record = read_record(&current(folder, RECORD_FILE))?;
    let mut tables = Vec::new();
    for info in &record.tables {
        if info.raw || !is_own_path(&info.file()) {
            tables.push(Table::new(&info.name, &info.keys));
            continue;
        }
        let path = current(folder, &info.file());
        let bytes = fs::read(&path).map_err(|cause| Error::reading(&path, cause))?;
        tables.push(Table::from_csv(&info.name, bytes, &info.text).map_err(|cause| Error::reading(&path, cause))?);
    }
    Ok(Results { record, tables })
}
