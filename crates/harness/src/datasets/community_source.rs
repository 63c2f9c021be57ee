//! Loading a graph with communities, by a dataset's name or from a user's two files.

use std::path::PathBuf;

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_data::communities::{BlockModel, CommunityFormat, CommunityGraph, combine, planted};
use pprlab_engine::error::{Error, Result, bad_input, unknown};
use pprlab_read::files::file_name;
use pprlab_read::{Notes, Source, read_edges};

use super::{Catalog, Dataset, UserGraph, datasets};

#[derive(Clone, Debug)]
pub enum CommunitySource {
    Named(&'static Dataset),
    /// A known dataset whose edges keep the direction that its file gives.
    NamedAndDirected(&'static Dataset),
    Files {
        edges: UserGraph,
        communities: PathBuf,
        format: CommunityFormat,
    },
    Synthetic(BlockModel),
}

impl CommunitySource {
    pub fn named(name: &str) -> Result<Self> {
        let known = datasets().iter().filter(|dataset| dataset.communities.is_some());
        let names: Vec<&str> = known.map(|dataset| dataset.name.as_str()).collect();
        let found = Dataset::find(name).filter(|dataset| dataset.communities.is_some());
        found.map(Self::Named).ok_or_else(|| {
            let advice = "for your own files write { edges = \"...\", communities = \"...\" }";
            Error::Input(format!("{}; {advice}", unknown("dataset with communities", name, &names)))
        })
    }

    pub fn with_its_direction(self) -> Result<Self> {
        let has_direction = |dataset: &Dataset| dataset.communities.as_ref().is_some_and(|files| files.has_direction);
        match self {
            Self::Named(dataset) if has_direction(dataset) => Ok(Self::NamedAndDirected(dataset)),
            _ => {
                let names = datasets().iter().filter(|dataset| has_direction(dataset)).map(|dataset| &dataset.name);
                Err(bad_input!("its edges have no direction; those of {} do", names.format(", ")))
            }
        }
    }

    pub fn load(&self, catalog: &Catalog, notes: &mut Notes) -> Result<CommunityGraph> {
        match self {
            Self::Synthetic(model) => planted(*model),
            Self::Named(dataset) => catalog.communities(dataset, true, notes),
            Self::NamedAndDirected(dataset) => catalog.communities(dataset, false, notes),
            Self::Files { edges: file, communities, format } => {
                let (edges, communities) = (Source::open(&file.path)?, Source::open(communities)?);
                let mut provenance = Provenance::named(file_name(&edges.name));
                provenance.record(&edges);
                let list = read_edges(edges, &file.options, notes)?;
                notes.summaries.push(list.summary());
                combine(list, communities, format, provenance, notes)
            }
        }
    }
}
