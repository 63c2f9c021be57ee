//! Running a spec, for callers of the library.

use std::path::{Path, PathBuf};

use super::plan::Plan;
use super::{Computed, Mode, Runner, folder};
use crate::datasets::{Catalog, Web};
use crate::error::{Error, Result, bad_input, did_you_mean, unknown};
use crate::experiment::Environment;
use crate::rank::Registry;
use crate::read::Notes;
use crate::report::{self, Results};
use crate::solve::Settings;
use crate::spec::{BUNDLED_SPECS, SpecText};
use crate::support::console::Console;
use crate::table::{Column, find_table};

/// A spec and how to run it. The fields mean what the command line's flags do.
///
/// ```
/// let mut run = pprlab::Run::of_file("experiments/smoke.toml")?;
/// run.set.push("grid.beta=0.3".into());
/// run.out = std::env::temp_dir().join(format!("pprlab-example-{}", std::process::id()));
/// let outcome = run.start(&pprlab::Registry::default())?;
/// assert!(outcome.table("summary")?.iter().any(|(name, _)| name == "relative_rank"));
/// # std::fs::remove_dir_all(&run.out).unwrap();
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// `KEY=VALUE` pairs: a dotted key and a TOML value.
    pub set: Vec<String>,
    /// The results go into a folder in here, named as the spec is. Default `results`.
    pub out: PathBuf,
    /// Where datasets are kept. Default: `PPRLAB_DATA_DIR`, `datasets/` in a checkout, or the user's cache folder.
    pub data_dir: Option<PathBuf>,
    /// Never download.
    pub offline: bool,
    /// Recompute cells even if they are stored.
    pub fresh: bool,
    /// Bytes allowed for factorisations and cached vectors.
    pub memory: u64,
    spec: SpecText,
    warnings: Vec<String>,
}

impl Run {
    /// If there is no such file, `path` may name a bundled spec, as `experiments/fig5.toml` or `fig5`.
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let is_named = |name: &str| Path::new(name) == path || Path::new(name).file_stem() == Some(path.as_os_str());
        if let Some((name, text)) = BUNDLED_SPECS.iter().find(|(name, _)| is_named(name) && !path.is_file()) {
            return Ok(Self::of_text(name, text));
        }
        let mut notes = Notes::default();
        let stems = BUNDLED_SPECS.iter().filter_map(|(name, _)| Path::new(name).file_stem()?.to_str());
        let with_hint = |error: Error| match path.extension() {
            None => bad_input!("{error}{}", did_you_mean(&path.to_string_lossy(), stems)),
            Some(_) => error,
        };
        let text = SpecText::read(path, &[], &mut notes).map_err(with_hint)?.text;
        Ok(Self { warnings: notes.warnings, ..Self::of_text(path, &text) })
    }

    /// A spec that runs as if a file at `path` held `text`.
    pub fn of_text(path: impl AsRef<Path>, text: &str) -> Self {
        Self {
            set: Vec::new(),
            out: "results".into(),
            data_dir: std::env::var_os("PPRLAB_DATA_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from),
            offline: false,
            fresh: false,
            memory: Settings::default().memory,
            spec: SpecText {
                path: path.as_ref().into(),
                text: text.into(),
                overrides: Vec::new(),
                is_from_library: true,
            },
            warnings: Vec::new(),
        }
    }

    /// Runs the spec and writes its results folder. Rankers from [`Registry::with_closure`] join the spec's `algorithms`,
    /// unless it names them already. Progress and news of downloads go to standard error.
    pub fn start(&self, registry: &Registry) -> Result<Outcome> {
        let console = Console::holding_warnings();
        console.warn_all(&self.warnings);
        let web = Web { patience: Web::USUAL_PATIENCE, console: console.clone() };
        let mirror = std::env::var("PPRLAB_MIRROR").ok().filter(|url| !url.is_empty());
        let catalog = Catalog::new(self.data_dir.clone(), self.offline, mirror, web);
        let environment = Environment { catalog, console: console.clone(), memory: self.memory };
        let runner = Runner {
            registry,
            environment,
            out: self.out.clone(),
            mode: Mode::Write,
            fresh: self.fresh,
            verbose: false,
        };

        let publish = |Computed { plan, cells, stamp, .. }: Computed| {
            let (target, results) = (self.out.join(&plan.name), plan.results(&cells, stamp, &console)?);
            folder::publish(&target, &results)?;
            Ok(Outcome { folder: target, warnings: console.warnings(), results })
        };
        Ok(runner.compute(&[self.plan(registry)?], publish)?.swap_remove(0))
    }

    fn plan(&self, registry: &Registry) -> Result<Plan> {
        let mut spec = SpecText { overrides: self.set.clone(), ..self.spec.clone() };
        let plan = Plan::read(spec.clone(), registry)?;
        if !registry.has_closures() {
            return Ok(plan);
        }
        let listed = plan.resolved.get("algorithms");
        let listed = listed.ok_or_else(|| bad_input!("{}: this kind of spec takes no rankers", spec.path.display()))?;
        let mut entries = listed.as_array().cloned().unwrap_or_else(|| vec![listed.clone()]);
        for name in registry.closure_names() {
            let named = |entry: &toml::Value| Some(entry.get("ranker").unwrap_or(entry).as_str()?.trim().to_owned());
            if !entries.iter().filter_map(named).any(|other| other.eq_ignore_ascii_case(name)) {
                entries.push(name.into());
            }
        }
        spec.overrides.push(format!("algorithms={}", toml::Value::Array(entries)));
        Plan::read(spec, registry)
    }
}

/// The tables and figures of a finished [`Run`]. They stay as they are if the folder is written again.
pub struct Outcome {
    /// Where they were written.
    pub folder: PathBuf,
    /// Show these to the user.
    pub warnings: Vec<String>,
    results: Results,
}

impl Outcome {
    /// The spec's title.
    pub fn title(&self) -> &str {
        &self.results.record.title
    }

    /// What the command line would print: the default cell and the verdicts.
    pub fn text(&self) -> Result<String> {
        report::for_terminal(&self.results, false)
    }

    /// The main table comes first, and `claims` holds the verdicts if the spec has any.
    pub fn table_names(&self) -> impl Iterator<Item = &str> {
        self.results.tables.iter().map(|table| table.name.as_str())
    }

    /// A table's columns, each with its name.
    pub fn table(&self, name: &str) -> Result<Vec<(String, Column)>> {
        Ok(find_table(&self.results.tables, name)?.to_columns())
    }

    /// The stems of the figures' files.
    pub fn figure_names(&self) -> impl Iterator<Item = &str> {
        self.results.record.figures.iter().map(|figure| figure.name.as_str())
    }

    /// A figure in the `format` `svg`, `png` or `pdf`.
    pub fn figure(&self, name: &str, format: &str) -> Result<Vec<u8>> {
        let figure = self.results.record.figures.iter().find(|figure| figure.name == name);
        let figure =
            figure.ok_or_else(|| Error::Input(unknown("figure", name, &Vec::from_iter(self.figure_names()))))?;
        match format {
            "svg" => figure.svg(&self.results).map(String::into_bytes),
            "png" => figure.png(&self.results),
            "pdf" => figure.pdf(&self.results),
            _ => Err(Error::Input(unknown("format", format, &["svg", "png", "pdf"]))),
        }
    }
}
