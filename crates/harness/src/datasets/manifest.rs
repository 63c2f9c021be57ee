//! The built-in list of datasets.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;
use std::sync::LazyLock;

use pprlab_data::Provenance;
use pprlab_data::communities::Layout;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::generator::GraphShape;
use serde::Deserialize;

#[derive(Deserialize)]
struct Manifest {
    terms: BTreeMap<String, Terms>,
    dataset: Vec<Dataset>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terms {
    pub terms: String,
    pub citation: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dataset {
    pub name: String,
    pub about: String,
    terms: String,
    #[serde(default)]
    pub folder: String,
    pub unpacked: Option<String>,
    /// `None` for ratings and splits.
    pub graph: Option<GraphInfo>,
    pub communities: Option<CommunityFiles>,
    /// The file names, for interactions that come split into training and test files.
    pub split: Option<SplitNames>,
    /// Whether a file or folder with the dataset's name takes precedence over the dataset.
    #[serde(default)]
    path_first: bool,
    #[serde(default)]
    pub counts: BTreeMap<String, usize>,
    #[serde(default)]
    pub sources: Vec<Origin>,
    #[serde(default)]
    pub files: Vec<DataFile>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GraphInfo {
    pub undirected: bool,
    /// The number of METIS parts in the uncertain-PPR paper, or 0 for a graph that it did not use.
    #[serde(default)]
    pub partitions: usize,
    pub synthetic: Option<GraphShape>,
}

/// The files of a graph with communities. The names are empty for the synthetic block model.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CommunityFiles {
    pub edges: String,
    pub members: String,
    pub layout: Option<Layout>,
    /// Whether to drop duplicate communities, which would pass for independent evidence.
    pub drop_copies: bool,
    /// Whether the file's edges are directed. The graph is still read as undirected, unless a spec asks otherwise.
    pub has_direction: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SplitNames {
    pub train: String,
    pub test: String,
    pub negatives: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged)]
pub enum Origin {
    Wheel {
        pip: String,
        inside: String,
    },
    /// Files under `url`. `paths` maps a file's name to its path there, where the two differ.
    Web {
        url: String,
        #[serde(default)]
        paths: BTreeMap<String, String>,
    },
    Page {
        page: String,
        convert: Option<Conversion>,
    },
}

/// A `file` on the download page, and the `script` of this project that turns it into the dataset's files.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Conversion {
    pub file: String,
    pub script: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DataFile {
    pub name: String,
    pub sha256: Option<String>,
}

static MANIFEST: LazyLock<Manifest> =
    LazyLock::new(|| toml::from_str(include_str!("manifest.toml")).expect("the built-in manifest is valid"));

pub fn datasets() -> &'static [Dataset] {
    &MANIFEST.dataset
}

impl Dataset {
    pub fn find(name: &str) -> Option<&'static Self> {
        datasets().iter().find(|dataset| dataset.name.eq_ignore_ascii_case(name.trim()))
    }

    /// Like [`Dataset::find`], for text that may also be a path relative to `base`.
    pub fn find_unless_path(text: &str, base: &Path) -> Option<&'static Self> {
        let is_path =
            |dataset: &Self| if dataset.graph.is_some() { base.join(text).is_file() } else { base.join(text).exists() };
        Self::find(text).filter(|dataset| !(dataset.path_first && is_path(dataset)))
    }

    pub fn check_counts(&self, file: impl Display, found: &[(&str, usize)]) -> Result<()> {
        found.iter().try_for_each(|&(what, count)| match self.counts.get(what) {
            Some(&expected) if expected != count => {
                Err(bad_input!("{file} has {count} {what}, but {} has {expected}", self.name))
            }
            _ => Ok(()),
        })
    }

    pub fn terms(&self) -> &'static Terms {
        &MANIFEST.terms[&self.terms]
    }

    pub fn credit(&self, provenance: &mut Provenance) {
        provenance.name = self.name.clone();
        provenance.citation = self.terms().citation.clone();
        provenance.synthetic = self.is_synthetic();
    }

    pub fn kind(&self) -> &'static str {
        match () {
            () if self.graph.is_some() => "graph",
            () if self.split.is_some() => "split",
            () => "ratings",
        }
    }

    pub fn is_synthetic(&self) -> bool {
        self.files.is_empty()
    }
}
