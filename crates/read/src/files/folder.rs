//! A folder, zip or tar archive of data files, or a workbook of sheets. Entries are read into memory and never written
//! out, so no entry's name can reach outside a folder.

use std::fmt::Display;
use std::io::Cursor;
use std::ops::Range;
use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use pprlab_engine::error::{Error, Result, bad_input, unknown};
use zip::ZipArchive;

use super::source::{Source, is_tar, is_zip};
use super::workbook::Workbook;
use crate::{foreign, limits};

enum Store {
    Disk,
    Zip(ZipArchive<Cursor<Vec<u8>>>),
    Tar { bytes: Vec<u8>, spans: HashMap<String, Range<usize>> },
    Sheets(Box<Workbook>),
}

pub struct Folder {
    pub path: PathBuf,
    store: Store,
    /// Relative paths of the files, sorted.
    pub(super) entries: Vec<String>,
    /// The most bytes that any one entry, or all parts of one table, may expand to.
    pub(super) max_bytes: u64,
}

impl Folder {
    fn new(path: PathBuf, store: Store, mut entries: Vec<String>, max_bytes: u64) -> Self {
        // macOS adds a hidden `._` file for every file that it archives.
        entries.retain(|entry| !file_name(entry).starts_with('.') && !entry.ends_with('/'));
        entries.sort_by(Ord::cmp);
        Self { path, store, entries, max_bytes }
    }

    pub(super) fn on_disk(path: &Path) -> Result<Self> {
        let listing = std::fs::read_dir(path).map_err(|cause| Error::reading(path, cause))?.flatten();
        let entries = listing.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        Ok(Self::new(path.into(), Store::Disk, entries, limits::FILE_BYTES))
    }

    /// The oldest tar format has no magic number, so it is recognised by the file's name.
    pub(super) fn is_archive(source: &Source) -> bool {
        let name = source.name.to_lowercase();
        let is_called_tar = name.ends_with(".tgz") || without_compression_suffix(&name).ends_with(".tar");
        is_zip(&source.bytes) || is_tar(&source.bytes) || is_called_tar
    }

    pub(super) fn in_archive(Source { name, bytes, max_bytes, .. }: Source) -> Result<Self> {
        let path = PathBuf::from(&name);
        let failed = |cause: &dyn Display| Error::reading(&path, cause);
        if !is_zip(&bytes) {
            let spans = tar_spans(&bytes).map_err(|cause| failed(&cause))?;
            let entries = spans.keys().cloned().collect();
            return Ok(Self::new(path, Store::Tar { bytes, spans }, entries, max_bytes));
        }
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| failed(&cause))?;
        let entry_name = |at: usize| Some(archive.by_index_raw(at).ok()?.name().ok()?.to_string());
        let entries: Vec<String> = (0..usize::MAX).map_while(entry_name).collect();
        if entries.len() < archive.len() {
            return Err(failed(&"an entry of the archive is damaged"));
        }
        if let Some(format) = foreign::zipped(&entries) {
            return Err(format.refusal(&name));
        }
        if entries.iter().any(|entry| entry == "xl/workbook.xml") {
            let workbook = Workbook::open(&name, archive, max_bytes)?;
            let entries = workbook.filled_sheets.clone();
            return Ok(Self { path, store: Store::Sheets(Box::new(workbook)), entries, max_bytes });
        }
        Ok(Self::new(path, Store::Zip(archive), entries, max_bytes))
    }

    pub(super) fn is_workbook(&self) -> bool {
        matches!(self.store, Store::Sheets(_))
    }

    /// The entry whose file name matches the earliest pattern. `*.inter` matches any name with that ending.
    pub fn find(&self, patterns: &[&str]) -> Result<Option<String>> {
        for pattern in patterns {
            let matches = |entry: &&String| {
                let name = file_name(entry).to_lowercase();
                let name = without_compression_suffix(&name);
                pattern.strip_prefix('*').map_or(name == *pattern, |ending| name.ends_with(ending))
            };
            match self.entries.iter().filter(matches).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(Some(only.clone())),
                [a, b, ..] => return Err(bad_input!("{} holds both {a} and {b}; name one file", self.path.display())),
            }
        }
        Ok(None)
    }

    /// Reads the entry that the user named after the archive's path, as in `data.zip/edges.csv`.
    pub(super) fn read_named(&mut self, wanted: &str) -> Result<Source> {
        let found = self.entries.iter().find(|entry| entry.trim_start_matches("./") == wanted).cloned();
        let known: Vec<&str> = self.entries.iter().map(String::as_str).take(20).collect();
        let missing = || Error::Input(unknown("entry", wanted, &known)).within(self.path.display());
        self.read(&found.ok_or_else(missing)?)
    }

    pub fn read(&mut self, entry: &str) -> Result<Source> {
        let path = self.path.join(entry.trim_start_matches('/'));
        let name = path.display().to_string();
        let source = match &mut self.store {
            Store::Sheets(workbook) => return workbook.read(name, entry),
            Store::Disk => Source::from_file(&path)?,
            Store::Zip(archive) => {
                let file = archive.by_name(entry).map_err(|cause| Error::reading(&path, cause))?;
                Source::read(name, file, self.max_bytes)?
            }
            Store::Tar { bytes, spans } => {
                let span = spans.get(entry).and_then(|span| bytes.get(span.clone()));
                Source::read(name, span.ok_or_else(|| Error::reading(&path, "it is cut short"))?, self.max_bytes)?
            }
        };
        // pandas gives the table in `x.tar.xz` that same name, so only content can show a nested archive.
        if !is_zip(&source.bytes) && !is_tar(&source.bytes) {
            return Ok(source);
        }
        let mut inner = Self::in_archive(source)?;
        if inner.is_workbook() || matches!(self.store, Store::Disk) {
            return inner.read_single_table();
        }
        Err(bad_input!("{} is an archive inside an archive, which is past the limit; unpack it", path.display()))
    }
}

/// The byte range of each regular file in a tar archive.
fn tar_spans(bytes: &[u8]) -> std::io::Result<HashMap<String, Range<usize>>> {
    let mut spans = HashMap::new();
    for entry in tar::Archive::new(bytes).entries()? {
        let entry = entry?;
        if entry.header().entry_type().is_file() {
            let start = entry.raw_file_position() as usize;
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            spans.insert(name, start..start.saturating_add(entry.size() as usize));
        }
    }
    Ok(spans)
}

pub fn file_name(entry: &str) -> &str {
    entry.rsplit(['/', '\\']).next().unwrap_or(entry)
}

pub fn without_compression_suffix(name: &str) -> &str {
    [".gz", ".bz2", ".xz", ".zst"].iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name)
}
