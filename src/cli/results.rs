//! `pprlab report`, `plot` and `diff`: the commands that read stored results.

use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::rank::Registry;
use pprlab_engine::support::files::write_file;
use pprlab_harness::console::Console;
use pprlab_harness::report::changes::{ChangedKey, Changes, changed_keys};
use pprlab_harness::report::{self, Tolerance};
use pprlab_harness::run::{Redrawing, SHOWN_DIFFERENCES, change_of_data, describe_comparison, folder};

#[derive(Args)]
pub struct PlotArguments {
    /// Runs, or folders of runs
    #[arg(default_value = "results")]
    folders: Vec<PathBuf>,
    /// Change the title, the note or a key of [plot], as in plot.x=beta or plot.width=column; the run keeps the change
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// Write <figure>.paper.pdf too: as wide as one column or two, without title or caption, and legible in grey
    #[arg(long)]
    paper: bool,
}

#[derive(Args)]
pub struct DiffArguments {
    pub a: PathBuf,
    pub b: PathBuf,
    /// The relative difference to accept
    #[arg(long, default_value_t = Tolerance::CHECK.relative)]
    pub tolerance: f64,
    /// Draw both runs into this SVG, PNG or PDF file
    #[arg(long, value_name = "FILE")]
    pub figure: Option<PathBuf>,
    /// Print every changed row, and list the individual differences even if the specs differ
    #[arg(long, short)]
    pub verbose: bool,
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

/// Refuses an `output` path that would overwrite a file of the runs in `folders`.
fn check_output(flag: &str, output: &Path, folders: &[PathBuf]) -> Result<()> {
    let mut taken = Vec::new();
    for run in folders {
        let names = folder::load(run)?.record.files.into_iter().chain([report::RECORD_FILE.into()]);
        taken.extend(names.map(|name| run.join(name)));
    }
    super::outputs::check(flag, output, &taken.iter().map(PathBuf::as_path).collect_vec())
}

pub fn report(path: &Path, output: Option<PathBuf>, console: &Console) -> Result<()> {
    let folders = runs_in(path)?;
    let runs = folders.iter().map(|run| folder::load(run)).collect::<Result<Vec<_>>>()?;
    let output = output.unwrap_or_else(|| path.join("report.html"));
    check_output("--output", &output, &folders)?;
    write_file(&output, report::page(&runs)?.as_bytes())?;
    console.note(format!("wrote {} ({} runs)", output.display(), runs.len()));
    Ok(())
}

pub fn plot(arguments: &PlotArguments, registry: &Registry, console: &Console) -> Result<()> {
    let redrawing = Redrawing { overrides: &arguments.overrides, for_paper: arguments.paper };
    for run in arguments.folders.iter().map(|path| runs_in(path)).flatten_ok() {
        let run = run?;
        redrawing.apply(&run, registry, console)?;
        console.note(match arguments.paper {
            true => format!("wrote {}", run.join("*.paper.pdf").display()),
            false => format!("redrew {}", run.display()),
        });
    }
    Ok(())
}

pub fn diff(arguments: &DiffArguments, console: &Console) -> Result<bool> {
    let DiffArguments { a, b, tolerance, figure, .. } = arguments;
    if !(0.0..f64::INFINITY).contains(tolerance) {
        return Err(bad_input!("--tolerance must be a finite number that is not negative, not {tolerance}"));
    }
    if folder::holds_results(a) || folder::holds_results(b) {
        return diff_runs(a, b, arguments, console);
    }
    if figure.is_some() {
        return Err(bad_input!("--figure draws two runs, and these are folders of runs; name one run in each"));
    }
    let mut same = true;
    for name in [runs_in(a)?, runs_in(b)?].iter().flatten().filter_map(|run| run.file_name()).sorted().dedup() {
        let (a, b) = (a.join(name), b.join(name));
        match [&a, &b].into_iter().find(|run| !folder::holds_results(run)) {
            Some(absent) => {
                console.print(&format!("{} is missing\n", absent.display()))?;
                same = false;
            }
            None => same &= diff_runs(&a, &b, arguments, console)?,
        }
    }
    Ok(same)
}

fn diff_runs(a: &Path, b: &Path, arguments: &DiffArguments, console: &Console) -> Result<bool> {
    let (old, new) = (folder::load(a)?, folder::load(b)?);
    let side_by_side = Changes { old: &old, new: &new };
    if let Some(path) = &arguments.figure {
        check_output("--figure", path, &[a.into(), b.into()])?;
        let drawing = side_by_side.drawing()?.ok_or_else(|| bad_input!("the two runs have no figure in common"))?;
        let format = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        write_file(path, &drawing.render(&format).map_err(|error| error.within("--figure"))?)?;
    }
    let describe = |ChangedKey { key, old, new }| match key.as_str() {
        "claim" => "the claims differ".into(),
        _ => format!("spec.{key} is {old} in A, {new} in B"),
    };
    let mut changes = changed_keys(&old.record.spec, &new.record.spec).into_iter().map(describe).collect_vec();
    let is_one_spec = changes.is_empty();
    let (old_data, new_data) = (&old.record.stamp.data, &new.record.stamp.data);
    if let Some(change) = change_of_data(old_data, new_data).or_else(|| change_of_data(new_data, old_data)) {
        changes.push(format!("{change}. A: {} B: {}", old.data_line(), new.data_line()));
    }
    let (old_program, new_program) = (&old.record.stamp.program, &new.record.stamp.program);
    if old_program.revision != new_program.revision {
        changes.push(format!("other builds: revision {} in A, {} in B", old_program.revision, new_program.revision));
    } else if old_program.build != new_program.build && !is_committed(&old_program.revision) {
        changes.push(format!("the code may differ: two different builds of revision {}", old_program.revision));
    }
    let name = &new.record.name;
    console.print(&pprlab_output::text::printable(
        &changes.iter().map(|change| format!("{name}: note: {change}\n")).join(""),
    ))?;
    let (names, tolerance) = (["A", "B"], Tolerance { relative: arguments.tolerance, ..Tolerance::CHECK });
    let found = report::compare(&old, &new, names, tolerance, report::Purpose::Diff)?;
    if !found.differences.is_empty() {
        console.print(&side_by_side.text(arguments.verbose)?)?;
    }
    // Between two specs nearly every value differs, and the table says more than a list would.
    let lists = is_one_spec || arguments.verbose || found.differences.len() <= SHOWN_DIFFERENCES;
    let checked = describe_comparison(name, [&old, &new], names, &found, lists);
    console.print(&checked.text)?;
    Ok(checked.is_same)
}

/// Whether the revision is a clean commit, whose builds differ only by compiler, platform or added rankers.
fn is_committed(revision: &str) -> bool {
    revision.bytes().all(|byte| byte.is_ascii_hexdigit())
}
