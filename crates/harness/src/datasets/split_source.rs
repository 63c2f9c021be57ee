//! Loading the interaction logs of a published train/test split, or of a user's files.

use std::path::{Path, PathBuf};

use pprlab_data::splits::{Layout, Log};
use pprlab_data::{Provenance, Ratings};
use pprlab_engine::error::{Result, bad_input};
use pprlab_read::Notes;
use pprlab_read::files::{self, Opened};

use super::split_files::{LogOptions, Part, Parts, Reader, SplitFiles};
use super::{Catalog, Dataset, RatingsSource};

#[derive(Clone, Debug)]
pub enum SplitSource {
    Published(&'static Dataset),
    Files {
        paths: Parts<PathBuf>,
        reading: LogOptions,
    },
    /// One set of ratings, which the spec's rule will split.
    Ratings(RatingsSource),
    Log {
        path: PathBuf,
        reading: LogOptions,
    },
}

impl SplitSource {
    /// Parses the name of a split or of ratings, or a path relative to `base`.
    pub fn parse(text: &str, base: &Path) -> Result<Self> {
        if let Some(dataset) = Dataset::find_unless_path(text, base).filter(|dataset| dataset.split.is_some()) {
            return Ok(Self::Published(dataset));
        }
        Ok(match RatingsSource::parse(text, base)? {
            RatingsSource::Path(path, _) => Self::Log { path, reading: LogOptions::default() },
            source => Self::Ratings(source),
        })
    }

    pub fn is_presplit(&self) -> bool {
        matches!(self, Self::Published(_) | Self::Files { .. })
    }

    pub fn has_negatives(&self) -> bool {
        match self {
            Self::Published(dataset) => dataset.split.as_ref().is_some_and(|names| names.negatives.is_some()),
            Self::Files { paths, .. } => paths.negatives.is_some(),
            Self::Ratings(_) | Self::Log { .. } => false,
        }
    }

    pub fn load(&self, catalog: &Catalog, lowest: Option<f64>, notes: &mut Notes) -> Result<SplitFiles> {
        let usual = LogOptions::default();
        let reading = match self {
            Self::Files { reading, .. } | Self::Log { reading, .. } => reading,
            Self::Published(_) | Self::Ratings(_) => &usual,
        };
        let mut reader = Reader { reading, lowest, provenance: Provenance::default(), notes };
        match self {
            Self::Published(dataset) => published(dataset, catalog, lowest),
            Self::Files { paths, .. } => reader.parts(Parts {
                train: catalog.open(&paths.train)?,
                valid: paths.valid.as_deref().map(|path| catalog.open(path)).transpose()?,
                test: catalog.open(&paths.test)?,
                negatives: paths.negatives.as_deref().map(|path| catalog.open(path)).transpose()?,
            }),
            Self::Ratings(source) => {
                let ratings = catalog.ratings(source, false, reader.notes)?;
                reader.notes.summaries.clear();
                reader.whole(&ratings)
            }
            Self::Log { path, reading } => {
                let in_memory = catalog.tables.get(path).cloned().map(Opened::File);
                let ratings = match in_memory.map_or_else(|| files::open(path), Ok)? {
                    Opened::File(source) => reader.read(source, Part::Train, Layout::Lists)?.0,
                    Opened::Folder(_) => Ratings::read(path, &reading.options(), reader.notes)?,
                };
                reader.whole(&ratings)
            }
        }
    }
}

/// Loads a published split. Its counts are checked against the manifest, so the reader's notes are dropped.
fn published(dataset: &Dataset, catalog: &Catalog, lowest: Option<f64>) -> Result<SplitFiles> {
    let names = dataset.split.as_ref().ok_or_else(|| bad_input!("{} is no split", dataset.name))?;
    let mut provenance = Provenance::default();
    dataset.credit(&mut provenance);
    let reading = LogOptions { layout: Some(Layout::Lists), ..LogOptions::default() };
    let reader = Reader { reading: &reading, lowest, provenance, notes: &mut Notes::default() };
    let mut open = catalog.opener(dataset)?;
    let found = reader.parts(Parts {
        train: open(&names.train)?,
        valid: None,
        test: open(&names.test)?,
        negatives: names.negatives.as_deref().map(open).transpose()?,
    })?;
    let size = |log: Option<&Log>| log.map_or(0, |log| log.events.len());
    let counts = [
        ("users", found.train.users.len()),
        ("train", size(Some(&found.train))),
        ("test", size(found.test.as_ref())),
        ("negatives", size(found.negatives.as_ref())),
    ];
    dataset.check_counts(catalog.folder(dataset).display(), &counts)?;
    Ok(found)
}
