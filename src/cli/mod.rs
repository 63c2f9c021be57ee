//! The command line: arguments in, an exit code out.

mod arguments;
mod breakdown;
mod compare;
mod datasets;
mod expand;
mod filters;
mod flags;
mod input;
mod inspect;
mod list;
mod outputs;
mod progress;
mod rank;
mod results;
mod save;
mod score;
mod seeds;
mod trial;
mod walk;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, Command, RunArguments};
use clap::{CommandFactory, Parser};
use pprlab_engine::error::{Budget, Error, Result};
use pprlab_engine::rank::Registry;
use pprlab_engine::support::cancel::Workers;
use pprlab_engine::support::files::write_file;
use pprlab_harness::console::Console;
use pprlab_harness::experiment::Environment;
use pprlab_harness::run::{Mode, Runner, merge};
use pprlab_harness::spec::SpecText;
use pprlab_harness::spec::bundled::Bundled;
use pprlab_output::text::{Grid, aligned};
use pprlab_read::Notes;

use crate::this_build::THIS_BUILD;

/// Runs the `pprlab` command line with these rankers. `arguments` starts with the program's name.
///
/// The exit code is 0 on success, 1 if a run fails or a comparison finds a difference, and 2 for bad arguments,
/// specs or input. This is meant to be a program's whole `main`: it sets the panic hook and faer's threading.
pub fn run_cli(registry: &Registry, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let words: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let mut arguments = match Arguments::try_parse_from(&words) {
        Ok(arguments) => arguments,
        Err(message) => {
            _ = message.print();
            return ExitCode::from(if message.use_stderr() { 2 } else { 0 });
        }
    };
    if let Some(Command::Expand(expand)) = &mut arguments.command {
        expand.command = words[1..].iter().map(|word| word.to_string_lossy().into()).collect();
    }
    pprlab_engine::support::panics::silence_caught();
    // User-supplied rankers may use faer, whose threading would make their results depend on the thread count.
    faer::set_global_parallelism(faer::Par::Seq);
    let console = Console::default();
    let threads = arguments.threads().map_or(0, usize::from);
    let work = || dispatch(arguments, registry, &console);
    match Workers::new(threads).and_then(|mut workers| workers.run(work, || false)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            let flag = if error.budget() == Some(Budget::Memory) { "; set it with --memory" } else { "" };
            console.note(format!("error: {error}{flag}"));
            ExitCode::from(if matches!(error, Error::Run(_)) { 1 } else { 2 })
        }
    }
}

/// Runs the command. Returns false if `--check` or `diff` found a difference.
fn dispatch(arguments: Arguments, registry: &Registry, console: &Console) -> Result<bool> {
    match arguments.command {
        None => return run(arguments.run, registry, console),
        Some(Command::Run(arguments)) => return run(*arguments, registry, console),
        Some(Command::List) => list::run(console),
        Some(Command::Diff(arguments)) => return results::diff(&arguments, console),
        Some(Command::Rank(arguments)) => rank::run(&arguments, registry, console),
        Some(Command::Expand(arguments)) => expand::run(&arguments, console),
        Some(Command::Score(arguments)) => score::run(&arguments, console),
        Some(Command::Compare(arguments)) => compare::run(&arguments, registry, console),
        Some(Command::Inspect(arguments)) => inspect::run(&arguments, console),
        Some(Command::Save(arguments)) => save::run(&arguments, console),
        Some(Command::Datasets(command)) => datasets::run(command, console),
        Some(Command::Init { folder }) => init(&folder, console),
        Some(Command::Algorithms) => list_algorithms(registry, console),
        Some(Command::Report { folder, output }) => results::report(&folder, output, console),
        Some(Command::Plot(arguments)) => results::plot(&arguments, registry, console),
        Some(Command::Breakdown(arguments)) => breakdown::run(&arguments, console),
        Some(Command::Trial(arguments)) => trial::run(&arguments, registry, console),
        Some(Command::Merge { folder }) => merge(&folder, &THIS_BUILD, registry, console),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "pprlab", &mut script);
            console.print(&String::from_utf8_lossy(&script))
        }
    }
    .map(|()| true)
}

fn run(arguments: RunArguments, registry: &Registry, console: &Console) -> Result<bool> {
    let mut notes = Notes::default();
    let commands = Arguments::command();
    let commands: Vec<&str> = commands.get_subcommands().map(clap::Command::get_name).collect();
    let read = |path: &std::path::PathBuf| {
        Ok(SpecText {
            overrides: arguments.overrides.clone(),
            ..SpecText::find(path, THIS_BUILD.bundle, &commands, &mut notes)?
        })
    };
    let specs = arguments.specs.iter().map(read).collect::<Result<_>>()?;
    console.warn_all(&notes.warnings);
    let mode = match arguments.shard {
        _ if arguments.dry_run => Mode::DryRun { needs_data: arguments.need_data },
        _ if arguments.check => Mode::Check,
        Some(shard) => Mode::WriteShard(shard),
        None => Mode::Write,
    };
    let catalog = arguments.data.catalog(arguments.dry_run && !arguments.need_data, console).into();
    let environment = Environment { catalog, console: console.clone(), memory: arguments.resources.memory };
    Runner {
        build: &THIS_BUILD,
        registry,
        environment,
        out: arguments.out,
        mode,
        fresh: arguments.fresh,
        verbose: arguments.verbose,
    }
    .run(specs)
}

fn init(folder: &Path, console: &Console) -> Result<()> {
    for Bundled { path, text } in THIS_BUILD.bundle.for_users() {
        let path = folder.join(path);
        match std::fs::read(&path) {
            Ok(present) if present == text.as_bytes() => {}
            Ok(_) => console.warn(format!("{} differs from the bundled spec and was left as it is", path.display())),
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => write_file(&path, text.as_bytes())?,
            Err(cause) => return Err(Error::reading(&path, cause)),
        }
    }
    let specs = folder.join("experiments");
    console.note(format!(
        "the bundled specs are in {}; try: pprlab {}",
        specs.display(),
        specs.join("fig5.toml").display()
    ));
    Ok(())
}

fn list_algorithms(registry: &Registry, console: &Console) -> Result<()> {
    let row = |ranker: &pprlab_engine::Ranker| {
        let describe = |param: &pprlab_engine::Param| match param.default.is_nan() {
            true => format!("{}=(estimated)", param.name),
            false if param.choices().is_empty() => format!("{}={}", param.name, param.default),
            false => format!("{}={}", param.name, param.choices().join("|")),
        };
        let params: Vec<String> = ranker.params.iter().map(describe).collect();
        let range =
            |param: &pprlab_engine::Param| param.tuning.map(|(low, high)| format!("{}={low}..{high}", param.name));
        let ranges: Vec<String> = ranker.params.iter().filter_map(range).collect();
        vec![ranker.name.into(), ranker.about.into(), params.join(" "), ranges.join(" ")]
    };
    let header = ["name", "method", "parameters", "ranges that tuning searches"];
    console.print(&aligned(&Grid::new(header, registry.rankers().map(row))))
}
