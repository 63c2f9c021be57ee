//! Running one shard of a spec's cells, and merging the shards.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::SystemTime;

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::rank::Registry;
use pprlab_output::table::Table;
use serde::{Deserialize, Serialize};

use super::functions::{LoadMode, lower_is_better};
use super::plan::Plan;
use super::stamp::Build;
use super::{Cell, publish, sealed};
use crate::console::Console;
use crate::printed::{Lookup, PrintedTable};
use crate::report::Stamp;
use crate::spec::SpecText;

const FOLDER: &str = "shards";
const MAX_SHARDS: usize = 10_000;

/// Shard number `index` of `count`, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match parts {
            Some((index, count)) if 1 <= index && index <= count && count <= MAX_SHARDS => Ok(Self { index, count }),
            _ => Err(bad_input!("a shard is I/N with 1 ≤ I ≤ N ≤ {MAX_SHARDS}, such as 2/8")),
        }
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "shard {}/{}", self.index, self.count)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Header {
    shard: Shard,
    /// A hash of the spec, data, program build and memory budget.
    fingerprint: String,
    spec: SpecText,
    stamp: Stamp,
    /// The printed values from the file that the spec names, so that merging does not need that file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    printed: Option<PrintedTable>,
}

impl Shard {
    /// The shard's cells. They are consecutive, since neighbouring cells share a factorisation.
    pub fn cells(self, total: usize) -> Range<usize> {
        (self.index - 1) * total / self.count..self.index * total / self.count
    }

    pub(super) fn write(
        self,
        target: &Path,
        plan: &Plan,
        fingerprint: String,
        stamp: &Stamp,
        cells: &[Cell],
    ) -> Result<PathBuf> {
        let path = target.join(FOLDER).join(format!("{}-of-{}.shard", self.index, self.count));
        let printed = plan.printed.as_ref().map(|printed| printed.table.clone()).filter(|table| table.file.is_some());
        let header = Header { shard: self, fingerprint, spec: plan.spec.clone(), stamp: stamp.clone(), printed };
        sealed::write(&path, &header, cells.iter().map(|cell| &cell[..]))?;
        Ok(path)
    }
}

impl Header {
    /// How this shard's run differs from that of `usual`, if it does.
    fn mismatch(&self, usual: &Self) -> Option<String> {
        Some(match () {
            () if self.shard.count != usual.shard.count => {
                format!("is one of {} shards, not of {}", self.shard.count, usual.shard.count)
            }
            () if self.fingerprint == usual.fingerprint => return None,
            () if self.stamp.program.build != usual.stamp.program.build => "comes from another build of pprlab".into(),
            () if self.stamp.data != usual.stamp.data => {
                "was run on other data, or with another version of a function's file".into()
            }
            () => "was run with another spec, --set or --memory".into(),
        })
    }
}

struct ShardFile {
    path: PathBuf,
    header: Header,
    cells: Vec<Vec<Table>>,
    /// The file's modification time, which breaks ties between start times, since those are whole seconds.
    modified: Option<SystemTime>,
}

/// The shards of the latest run, in order. Earlier runs are never merged in its place, however complete they are.
fn latest_run(target: &Path, console: &Console) -> Result<Vec<ShardFile>> {
    let folder = target.join(FOLDER);
    let listing = std::fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let (mut shards, mut problems) = (Vec::new(), Vec::new());
    for path in listing.filter(|path| path.extension().is_some_and(|ending| ending == "shard")).sorted() {
        let modified = std::fs::metadata(&path).and_then(|metadata| metadata.modified()).ok();
        match sealed::read::<Header>(&path) {
            Some((header, cells)) => shards.push(ShardFile { path, header, cells, modified }),
            None => problems.push(format!("{} is damaged; run it again, or delete it", path.display())),
        }
    }
    let Some(newest) = shards.iter().max_by_key(|shard| (&shard.header.stamp.started, shard.modified)) else {
        return Err(bad_input!("{} holds no readable shards; run the spec with --shard I/N first", folder.display()));
    };
    let latest = newest.header.clone();
    let (mut current, earlier): (Vec<ShardFile>, Vec<ShardFile>) =
        shards.into_iter().partition(|shard| shard.header.mismatch(&latest).is_none());
    current.sort_by_cached_key(|shard| shard.header.shard.index);
    let twins = current.iter().duplicates_by(|shard| shard.header.shard.index);
    problems.extend(twins.map(|twin| format!("{} is there twice; delete {}", twin.header.shard, twin.path.display())));
    let is_present = |index: &usize| current.binary_search_by_key(index, |shard| shard.header.shard.index).is_ok();
    let count = latest.shard.count;
    let missing = (1..=count).filter(|index| !is_present(index)).map(|index| format!("{index}/{count}")).join(", ");
    problems.extend((!missing.is_empty()).then(|| format!("missing: shard {missing}")));
    let describe = |shard: &ShardFile| {
        let reason = shard.header.mismatch(&latest).unwrap_or_default();
        format!("mismatched: {} ({}) is older, and {reason}", shard.header.shard, shard.path.display())
    };
    if !problems.is_empty() {
        let lines = problems.into_iter().chain(earlier.iter().map(describe)).join("\n  ");
        let (shard, started) = (latest.shard, &latest.stamp.started);
        let target = target.display();
        return Err(bad_input!(
            "cannot merge {target}; the latest run is that of {shard}, started {started}:\n  {lines}"
        ));
    }
    if !earlier.is_empty() {
        let lines = earlier.iter().map(describe).join("\n  ");
        console.warn(format!("shards of earlier runs were left out, and may be deleted:\n  {lines}"));
    }
    Ok(current)
}

/// Writes the results that one run of the whole spec would have written. The data is not needed.
pub fn merge(target: &Path, build: &Build, registry: &Registry, console: &Console) -> Result<()> {
    let shards = latest_run(target, console)?;
    let Header { spec, printed, mut stamp, .. } = shards[0].header.clone();
    let code = LoadMode::Absent { lower_is_better: &lower_is_better(&stamp.data) };
    let plan = Plan::read(spec, registry, Lookup::Stored(printed), code)?;
    for other in shards[1..].iter().map(|shard| &shard.header.stamp) {
        stamp.seconds += other.seconds;
        stamp.cells_computed += other.cells_computed;
        stamp.cells_reused += other.cells_reused;
    }
    if stamp.program.build != Stamp::now(build, registry).program.build {
        console.warn(format!(
            "these shards come from another build of pprlab ({}): the numbers are that build's, but the defaults that \
             run.json lists are this one's, and columns that it lacked stay empty",
            stamp.program.revision
        ));
    }
    let cells: Vec<Cell> = shards.into_iter().flat_map(|shard| shard.cells).map(Arc::new).collect();
    publish(target, &plan, &plan.results(&cells, stamp, console)?, None, false, console)
}
