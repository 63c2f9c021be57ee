//! Loading a dataset by name or path, and fetching and verifying it where necessary.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use pprlab_data::communities::{BlockModel, CommunityFormat, CommunityGraph, combine, planted};
use pprlab_data::synthetic::{self, RatingsShape};
use pprlab_data::{Provenance, Ratings, RatingsOptions};
use pprlab_engine::error::{Error, Result, bad_input, unknown};
use pprlab_engine::graph::Graph;
use pprlab_read::files::{self, file_name};
use pprlab_read::{EdgeOptions, Notes, Source, read_edges};

use super::download::{by_hand, fetch, verify};
use super::manifest::{DataFile, Origin};
use super::{Dataset, Web, datasets};
use crate::console::Console;

#[derive(Clone, Debug)]
pub enum RatingsSource {
    Named(&'static Dataset),
    Path(PathBuf, Box<RatingsOptions>),
    Synthetic(RatingsShape),
}

/// A user's graph, and how to read it.
#[derive(Clone, Debug)]
pub struct UserGraph {
    pub path: PathBuf,
    pub options: EdgeOptions,
}

#[derive(Clone, Debug)]
pub enum GraphSource {
    Named(&'static Dataset),
    Path(UserGraph),
}

/// The dataset that `text` names, or `None` if it is a path. A bare word that is neither is a misspelt name.
fn named_or_path(text: &str, base: &Path, graph: bool) -> Result<Option<&'static Dataset>> {
    let names: Vec<&str> = datasets().iter().filter(|set| set.graph.is_some() == graph).map(|set| &*set.name).collect();
    match Dataset::find_unless_path(text, base) {
        Some(Dataset { split: Some(_), .. }) => {
            Err(bad_input!("`{text}` is a split into training and test data, for a spec with kind = \"recommend\""))
        }
        Some(dataset) if dataset.graph.is_some() == graph => Ok(Some(dataset)),
        Some(_) => Err(bad_input!(
            "`{text}` is not {} (those are: {})",
            if graph { "a graph" } else { "ratings" },
            names.join(", ")
        )),
        None if text.contains(['/', '\\', '.']) || (!text.is_empty() && base.join(text).exists()) => Ok(None),
        None => Err(Error::Input(unknown("dataset", text, &names))),
    }
}

impl RatingsSource {
    /// Parses a name from the manifest, or a path relative to `base`.
    pub fn parse(text: &str, base: &Path) -> Result<Self> {
        Ok(match named_or_path(text, base, false)? {
            Some(dataset) => Self::Named(dataset),
            None => Self::Path(base.join(text), Box::default()),
        })
    }
}

impl GraphSource {
    /// How a user's file is read, for a cell's label, so that a stored cell is not reused after that changes.
    pub fn details(&self) -> String {
        match self {
            Self::Named(_) => String::new(),
            Self::Path(file) => file.options.details(),
        }
    }

    pub fn parse(text: &str, base: &Path, undirected: bool) -> Result<Self> {
        let file = || Self::Path(UserGraph { path: base.join(text), options: EdgeOptions::undirected_if(undirected) });
        Ok(named_or_path(text, base, true)?.map_or_else(file, Self::Named))
    }
}

/// The folder of datasets, and a cache of the ratings already loaded.
pub struct Catalog {
    pub root: PathBuf,
    /// In-memory tables that a library caller supplied in place of the files at these paths.
    pub tables: HashMap<PathBuf, Source>,
    offline: bool,
    mirror: Option<String>,
    web: Web,
    loaded: Mutex<HashMap<String, Arc<Ratings>>>,
}

impl Catalog {
    pub fn open(&self, path: &Path) -> Result<Source> {
        self.tables.get(path).map_or_else(|| Source::open(path), |table| Ok(table.clone()))
    }

    /// Without a `root`, data lives in `datasets/` inside a checkout, and in the user's cache folder elsewhere.
    pub fn new(root: Option<PathBuf>, offline: bool, mirror: Option<String>, web: Web) -> Self {
        let here = std::env::current_dir().unwrap_or_default();
        let in_checkout = |folder: &Path| {
            let ours =
                std::fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.contains("name = \"pprlab\""));
            (ours && folder.join("datasets/manifest.toml").is_file()).then(|| folder.join("datasets"))
        };
        let cache = || dirs::cache_dir().map_or_else(|| "datasets".into(), |cache| cache.join("pprlab"));
        let root = root.or_else(|| here.ancestors().find_map(in_checkout)).unwrap_or_else(cache);
        Self { root, tables: HashMap::new(), offline, mirror, web, loaded: Mutex::default() }
    }

    pub fn folder_from_environment() -> Option<PathBuf> {
        std::env::var_os("PPRLAB_DATA_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from)
    }

    /// A catalog for library callers, with the default timeout and the mirror from `PPRLAB_MIRROR`.
    pub fn for_library(root: Option<PathBuf>, offline: bool, console: &Console) -> Self {
        let mirror = std::env::var("PPRLAB_MIRROR").ok().filter(|url| !url.is_empty());
        Self::new(root, offline, mirror, Web { timeout: Web::USUAL_PATIENCE, console: console.clone() })
    }

    pub fn folder(&self, dataset: &Dataset) -> PathBuf {
        self.root.join(&dataset.folder)
    }

    fn has_files(&self, dataset: &Dataset) -> bool {
        dataset.files.iter().all(|file| self.folder(dataset).join(&file.name).is_file())
    }

    fn unpacked(&self, dataset: &Dataset) -> Option<PathBuf> {
        dataset.unpacked.as_ref().map(|name| self.folder(dataset).join(name)).filter(|path| path.is_file())
    }

    /// The path of the file, or of the same name with `.gz` added or removed if only that exists.
    fn with_or_without_gz(&self, dataset: &Dataset, name: &str) -> PathBuf {
        let folder = self.folder(dataset);
        let namesake = name.strip_suffix(".gz").map_or_else(|| format!("{name}.gz"), String::from);
        let paths = [folder.join(name), folder.join(namesake)];
        paths.iter().find(|path| path.is_file()).unwrap_or(&paths[0]).clone()
    }

    pub fn is_present(&self, dataset: &Dataset) -> bool {
        let is_here = |file: &DataFile| self.with_or_without_gz(dataset, &file.name).is_file();
        let has_stand_ins =
            (dataset.communities.is_some() || dataset.split.is_some()) && dataset.files.iter().all(is_here);
        self.has_files(dataset) || has_stand_ins || self.unpacked(dataset).is_some()
    }

    /// Downloads the dataset's files if any is missing, and verifies their checksums.
    pub fn fetch(&self, dataset: &Dataset) -> Result<()> {
        let (name, folder) = (&dataset.name, self.folder(dataset));
        if !self.has_files(dataset) {
            let has_source =
                self.mirror.is_some() || dataset.sources.iter().any(|origin| !matches!(origin, Origin::Page { .. }));
            if self.offline || !has_source {
                let reason = if has_source { "was not fetched while offline" } else { "must be fetched by hand" };
                return Err(Error::MissingData(format!(
                    "{name} is not here, and {reason}.\n{}",
                    by_hand(dataset, &folder)
                )));
            }
            let terms = dataset.terms();
            self.web.console.note(format!(
                "fetching {name} into {}\n  {}\n  Cite: {}",
                folder.display(),
                terms.terms,
                terms.citation
            ));
            fetch(dataset, &folder, self.mirror.as_deref(), &self.web)?;
        }
        dataset.files.iter().try_for_each(|file| {
            let path = folder.join(&file.name);
            let bytes = std::fs::read(&path).map_err(|cause| Error::reading(&path, cause))?;
            verify(file, &bytes).map_err(|cause| bad_input!("{cause}; delete {} to fetch it again", path.display()))
        })
    }

    /// The path of the dataset's first file, fetched if need be, unless an unpacked copy is here and may replace it.
    fn locate(&self, dataset: &Dataset, unpacked_will_do: bool) -> Result<PathBuf> {
        match self.unpacked(dataset).filter(|_| unpacked_will_do && !self.has_files(dataset)) {
            Some(path) => Ok(path),
            None => self.fetch(dataset).map(|()| self.folder(dataset).join(&dataset.files[0].name)),
        }
    }

    /// A function that opens the dataset's files by name: with or without gzip, or as entries of its one archive.
    pub fn opener(&self, dataset: &Dataset) -> Result<impl FnMut(&str) -> Result<Source>> {
        if self.has_files(dataset) || !self.is_present(dataset) {
            self.fetch(dataset)?;
        }
        let first_file = self.folder(dataset).join(&dataset.files[0].name);
        let mut archive = match dataset.files.len() == 1 && first_file.is_file() {
            true => files::open(&first_file)?.into_folder(),
            false => None,
        };
        Ok(move |name: &str| match &mut archive {
            None => Source::open(&self.with_or_without_gz(dataset, name)),
            Some(archive) => {
                let entry =
                    archive.find(&[name])?.ok_or_else(|| bad_input!("{} holds no {name}", archive.path.display()))?;
                archive.read(&entry)
            }
        })
    }

    pub fn ratings(&self, source: &RatingsSource, needs_metadata: bool, notes: &mut Notes) -> Result<Arc<Ratings>> {
        let key = format!("{source:?} {needs_metadata}");
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(ratings) = loaded.get(&key) {
            return Ok(ratings.clone());
        }
        let ratings = Arc::new(match source {
            RatingsSource::Synthetic(shape) => synthetic::ratings(*shape)?,
            RatingsSource::Path(path, options) => {
                let ratings = Ratings::read(path, options, notes)?;
                notes.warnings.extend(ratings.warning_of_labels());
                ratings
            }
            RatingsSource::Named(dataset) if dataset.is_synthetic() => synthetic::ratings(RatingsShape::default())?,
            RatingsSource::Named(dataset) => {
                let ships_metadata = dataset.files.iter().any(|file| file.name.ends_with(".kg"));
                let path = self.locate(dataset, !(needs_metadata && ships_metadata))?;
                let path =
                    if path.extension().is_some_and(|ending| ending == "zip") { path } else { self.folder(dataset) };
                let options = RatingsOptions { is_known_dataset: true, ..RatingsOptions::default() };
                let mut ratings = Ratings::read(&path, &options, notes)?;
                dataset.check_counts(path.display(), &[("ratings", ratings.matrix.nnz())])?;
                dataset.credit(&mut ratings.provenance);
                ratings
            }
        });
        loaded.insert(key, ratings.clone());
        Ok(ratings)
    }

    pub fn graph(&self, source: &GraphSource, notes: &mut Notes) -> Result<(Graph, Provenance)> {
        let (dataset, path, options) = match source {
            GraphSource::Path(file) => (None, file.path.clone(), file.options.clone()),
            GraphSource::Named(dataset) if dataset.communities.is_some() => {
                let data = self.communities(dataset, true, notes)?;
                return Ok((data.graph, data.provenance));
            }
            GraphSource::Named(dataset) => {
                let info = dataset.graph.as_ref().ok_or_else(|| bad_input!("{} is not a graph", dataset.name))?;
                if let Some(shape) = info.synthetic {
                    let provenance = Provenance { synthetic: true, ..Provenance::named(&dataset.name) };
                    return Ok((pprlab_engine::graph::generator::clustered_graph(shape)?, provenance));
                }
                (Some(dataset), self.locate(dataset, true)?, EdgeOptions::undirected_if(info.undirected))
            }
        };
        let source = Source::open(&path)?;
        let mut provenance = Provenance::named(file_name(&source.name));
        provenance.record(&source);
        let list = read_edges(source, &options, notes)?;
        if let Some(dataset) = dataset {
            dataset.check_counts(path.display(), &[("nodes", list.labels.len()), ("edges", list.edges.len())])?;
            dataset.credit(&mut provenance);
        }
        let graph = list.into_graph(notes)?;
        if dataset.is_some() {
            // The counts matched the manifest, so the summary of how the file was read is only a routine fact.
            notes.facts.extend(notes.summaries.pop());
        }
        Ok((graph, provenance))
    }

    pub fn communities(&self, dataset: &Dataset, undirected: bool, notes: &mut Notes) -> Result<CommunityGraph> {
        let Some(files) = dataset.communities.as_ref().filter(|_| !dataset.is_synthetic()) else {
            let mut data = planted(BlockModel::default())?;
            data.provenance.name = dataset.name.clone();
            return Ok(data);
        };
        let mut open = self.opener(dataset)?;
        let (edges, communities) = (open(&files.edges)?, open(&files.members)?);
        let mut provenance = Provenance::default();
        dataset.credit(&mut provenance);
        provenance.record(&edges);
        // These files are known and their counts are checked, so the remarks on them are routine.
        let (mut routine, edge_file) = (Notes::default(), edges.name.clone());
        let list = read_edges(edges, &EdgeOptions::undirected_if(undirected), &mut routine)?;
        dataset.check_counts(&edge_file, &[("nodes", list.labels.len()), ("edges", list.edges.len())])?;
        let (format, member_file) =
            (CommunityFormat { layout: files.layout, delimiter: None }, communities.name.clone());
        let mut data = combine(list, communities, &format, provenance, &mut routine)?;
        let members = data.communities.iter().map(|community| community.members.len()).sum();
        dataset.check_counts(&member_file, &[("communities", data.communities.len()), ("members", members)])?;
        if files.drop_copies {
            data.communities = data.communities.into_iter().unique_by(|community| community.members.clone()).collect();
        }
        notes.facts.extend(routine.warnings.into_iter().chain(routine.facts));
        Ok(data)
    }
}
