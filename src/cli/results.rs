//! `pprlab report`, `plot` and `diff`: the commands that read stored results.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use clap::Args;

use crate::error::{Error, Result, bad_input};
use crate::report::{self, Tolerance};
use crate::run::{folder, show_comparison};
use crate::support::console::Console;
use crate::support::files::write_file;

#[derive(Args)]
pub struct DiffArguments {
    pub a: PathBuf,
    pub b: PathBuf,
    /// The relative difference to accept
    #[arg(long, default_value_t = Tolerance::CHECK.relative)]
    pub tolerance: f64,
}

/// `path` itself if it is a run, and otherwise the runs inside it.
fn runs_in(path: &Path) -> Result<Vec<PathBuf>> {
    if folder::holds_results(path) {
        return Ok(vec![path.into()]);
    }
    let listing = std::fs::read_dir(path).map_err(|cause| Error::reading(path, cause))?;
    let runs =
        listing.flatten().map(|entry| entry.path()).filter(|run| folder::holds_results(run)).sorted().collect_vec();
    if runs.is_empty() {
        return Err(bad_input!("{} holds no results; run a spec first", path.display()));
    }
    Ok(runs)
}

pub fn report(path: &Path, output: Option<PathBuf>, console: &Console) -> Result<()> {
    let folders = runs_in(path)?;
    let runs = folders.iter().map(|run| folder::load(run)).collect::<Result<Vec<_>>>()?;
    let output = output.unwrap_or_else(|| path.join("report.html"));
    let files_of = |(folder, run): (&PathBuf, &report::Results)| {
        run.record
            .files
            .iter()
            .map(String::as_str)
            .chain([report::RECORD_FILE])
            .map(|name| folder.join(name))
            .collect_vec()
    };
    let taken = folders.iter().zip(&runs).flat_map(files_of).collect_vec();
    super::outputs::check("--output", &output, &taken.iter().map(PathBuf::as_path).collect_vec())?;
    write_file(&output, report::page(&runs)?.as_bytes())?;
    console.note(format!("wrote {} ({} runs)", output.display(), runs.len()));
    Ok(())
}

pub fn plot(paths: &[PathBuf], for_paper: bool, console: &Console) -> Result<()> {
    for run in paths.iter().map(|path| runs_in(path)).flatten_ok() {
        let run = run?;
        console.warn_all(report::font_warning(&folder::load(&run)?).as_slice());
        if for_paper {
            folder::draw_for_paper(&run)?;
            console.note(format!("wrote {}", run.join("*.paper.pdf").display()));
            continue;
        }
        folder::redraw(&run)?;
        console.note(format!("redrew {}", run.display()));
    }
    Ok(())
}

pub fn diff(DiffArguments { a, b, tolerance }: &DiffArguments, console: &Console) -> Result<bool> {
    if !(0.0..f64::INFINITY).contains(tolerance) {
        return Err(bad_input!("--tolerance must be a finite number that is not negative, not {tolerance}"));
    }
    let tolerance = Tolerance { relative: *tolerance, ..Tolerance::CHECK };
    if folder::holds_results(a) || folder::holds_results(b) {
        return diff_runs(a, b, tolerance, console);
    }
    let mut same = true;
    for name in [runs_in(a)?, runs_in(b)?].iter().flatten().filter_map(|run| run.file_name()).sorted().dedup() {
        let (a, b) = (a.join(name), b.join(name));
        match [&a, &b].into_iter().find(|run| !folder::holds_results(run)) {
            Some(absent) => {
                console.print(&format!("{} is missing\n", absent.display()))?;
                same = false;
            }
            None => same &= diff_runs(&a, &b, tolerance, console)?,
        }
    }
    Ok(same)
}

fn diff_runs(a: &Path, b: &Path, tolerance: Tolerance, console: &Console) -> Result<bool> {
    let (old, new) = (folder::load(a)?, folder::load(b)?);
    let mut changes = Vec::new();
    spec_changes("spec", &old.record.spec, &new.record.spec, &mut changes);
    if old.record.data != new.record.data {
        changes.push(format!("the data differs. A: {} B: {}", old.data_line(), new.data_line()));
    }
    let (old_program, new_program) = (&old.record.program, &new.record.program);
    if old_program.revision != new_program.revision {
        changes.push(format!("other builds: revision {} in A, {} in B", old_program.revision, new_program.revision));
    } else if old_program.build != new_program.build && !is_committed(&old_program.revision) {
        changes.push(format!("the code may differ: both are of revision {}", old_program.revision));
    }
    let name = &new.record.name;
    console.print(&crate::support::console::printable(
        &changes.iter().map(|change| format!("{name}: note: {change}\n")).join(""),
    ))?;
    show_comparison(name, [&old, &new], ["A", "B"], tolerance, false, console)
}

/// Builds of one commit differ by their compiler, platform or added rankers, which is no news.
fn is_committed(revision: &str) -> bool {
    revision.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn spec_changes(key: &str, a: &serde_json::Value, b: &serde_json::Value, changes: &mut Vec<String>) {
    match a.as_object().zip(b.as_object()) {
        Some((left, right)) => {
            for inner in left.keys().chain(right.keys()).unique() {
                spec_changes(&format!("{key}.{inner}"), &a[inner], &b[inner], changes);
            }
        }
        None if a == b => {}
        None if key == "spec.claim" => changes.push("the claims differ".into()),
        None => changes.push(format!("{key} is {a} in A, {b} in B")),
    }
}
