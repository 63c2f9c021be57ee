//! Running a spec, for callers of the library.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pprlab_engine::error::bad_input;
use pprlab_engine::{Registry, Result, Settings};
use pprlab_harness::console::Console;
use pprlab_harness::datasets::Catalog;
use pprlab_harness::experiment::Environment;
use pprlab_harness::run::{Mode, Outcome, Runner};
use pprlab_harness::spec::SpecText;
use pprlab_output::table::Column;
use pprlab_read::{Notes, Source};

use crate::this_build::THIS_BUILD;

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
    /// Overrides of the spec, each `KEY=VALUE` with a dotted key and a TOML value.
    pub set: Vec<String>,
    /// The folder in which the run writes a results folder named after the spec. Default `results`.
    pub out: PathBuf,
    /// Where datasets are kept. Default: `PPRLAB_DATA_DIR`, `datasets/` in a checkout, or the user's cache folder.
    pub data_dir: Option<PathBuf>,
    /// Never download.
    pub offline: bool,
    /// Recompute cells even if they are stored.
    pub fresh: bool,
    /// Write nothing, and compare with the stored results. Any difference is an [`Error::Run`](crate::Error::Run) that
    /// lists it.
    pub check: bool,
    /// Bytes allowed for factorisations and cached vectors.
    pub memory: u64,
    spec: SpecText,
    warnings: Vec<String>,
    tables: HashMap<PathBuf, Source>,
}

impl Run {
    /// Reads the spec at `path`, which may also be the `run.json` of an earlier run. If there is no such file, `path`
    /// may name a bundled spec, as `experiments/fig5.toml` or `fig5`.
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        let mut notes = Notes::default();
        let spec = SpecText::find(path.as_ref(), THIS_BUILD.bundle, &[], &mut notes)?;
        Ok(Self { spec, warnings: notes.warnings, ..Self::of_text(path, "") })
    }

    /// A spec that runs as if a file at `path` held `text`.
    pub fn of_text(path: impl AsRef<Path>, text: &str) -> Self {
        Self {
            set: Vec::new(),
            out: "results".into(),
            data_dir: Catalog::folder_from_environment(),
            offline: false,
            fresh: false,
            check: false,
            memory: Settings::default().memory,
            spec: SpecText::of_text(path.as_ref(), text),
            warnings: Vec::new(),
            tables: HashMap::new(),
        }
    }

    /// Lets a `recommend` spec read these `columns` as if a file at `path` held them. Messages call the table `name`.
    pub fn add_table(&mut self, path: impl Into<PathBuf>, name: &str, columns: Vec<(String, Column)>) -> Result<()> {
        let (header, columns): (Vec<String>, Vec<Column>) = columns.into_iter().unzip();
        let mut columns = columns.into_iter().map(|column| column.into_texts().into_iter()).collect_vec();
        let lengths = columns.iter().map(ExactSizeIterator::len).all_equal_value();
        let length = lengths.map_err(|_| bad_input!("{name} needs one or more columns of one length"))?;
        let rows = (0..length).map(|_| columns.iter_mut().filter_map(Iterator::next).collect());
        self.tables.insert(path.into(), Source::of_rows(name, std::iter::once(header).chain(rows)));
        Ok(())
    }

    /// Runs the spec and writes its results folder. Rankers from [`Registry::with_closure`] are added to the spec's
    /// `algorithms`, unless it names them already; a user-supplied noise model or measure is added to its list
    /// likewise. Progress and download messages go to standard error.
    pub fn start(&self, registry: &Registry) -> Result<Outcome> {
        let console = Console::holding_warnings();
        console.warn_all(&self.warnings);
        let mut notes = Notes::default();
        let given = SpecText { overrides: self.set.clone(), is_from_library: true, ..self.spec.clone() };
        let spec = given.with_parents(THIS_BUILD.bundle, &mut notes)?;
        console.warn_all(&notes.warnings);

        let mut catalog = Catalog::for_library(self.data_dir.clone(), self.offline, &console);
        catalog.tables = self.tables.clone();
        let environment = Environment { catalog: catalog.into(), console, memory: self.memory };
        let runner = Runner {
            build: &THIS_BUILD,
            registry,
            environment,
            out: self.out.clone(),
            mode: if self.check { Mode::Check } else { Mode::Write },
            fresh: self.fresh,
            verbose: false,
        };
        runner.run_quietly(spec)
    }
}
