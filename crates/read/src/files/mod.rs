//! From a path to bytes: compression, archives, workbooks and folders, each recognised by its content.

mod compression;
mod folder;
mod one_table;
mod source;
mod workbook;

use std::path::Path;

pub use folder::{Folder, file_name, without_compression_suffix};
use pprlab_engine::error::Result;
pub use source::{PARQUET_MAGIC, Source, line_too_long};

pub enum Opened {
    File(Source),
    Folder(Folder),
}

impl Opened {
    pub fn into_folder(self) -> Option<Folder> {
        match self {
            Self::File(_) => None,
            Self::Folder(folder) => Some(folder),
        }
    }
}

/// The path `-` is standard input, and a path may go on into an archive or workbook, as in `data.zip/edges.csv`.
pub fn open(path: &Path) -> Result<Opened> {
    if path.is_dir() {
        return Folder::on_disk(path).map(Opened::Folder);
    }
    let outer = path.ancestors().skip(1).find(|outer| outer.is_file());
    if let Some(outer) = outer
        && let Opened::Folder(mut archive) = open(outer)?
    {
        let inner = path.strip_prefix(outer).unwrap_or(path).to_string_lossy().replace('\\', "/");
        return archive.read_named(&inner).map(Opened::File);
    }
    let source = Source::from_file(path)?;
    match Folder::is_archive(&source) {
        true => Folder::in_archive(source).map(Opened::Folder),
        false => Ok(Opened::File(source)),
    }
}

impl Source {
    /// The file at `path`, or the one table that the archive or folder there holds.
    pub fn open(path: &Path) -> Result<Self> {
        match open(path)? {
            Opened::File(source) => Ok(source),
            Opened::Folder(mut folder) => folder.read_single_table(),
        }
    }
}

/// Whether a file's name has this lower-case `ending`, in any case and whether or not the file is compressed.
pub fn has_ending(name: &str, ending: &str) -> bool {
    without_compression_suffix(&name.to_lowercase()).ends_with(ending)
}
