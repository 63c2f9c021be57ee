//! From a dataset's name, or a user's two files, to a graph with communities.

use std::path::PathBuf;

use itertools::Itertools;

use super::{BlockModel, CommunityFormat, CommunityGraph, planted, read_communities, simple_graph};
use crate::data::files::file_name;
use crate::data::{
    Catalog, Dataset, EdgeList, EdgeOptions, GraphFile, Notes, Provenance, Source, datasets, read_edges,
};
use crate::error::{Error, Result, bad_input, unknown};

#[derive(Clone, Debug)]
pub enum CommunitySource {
    Named(&'static Dataset),
    /// With the direction that its file gives.
    NamedAndDirected(&'static Dataset),
    Files {
        edges: GraphFile,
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
            Self::Named(dataset) => load_named(dataset, true, catalog, notes),
            Self::NamedAndDirected(dataset) => load_named(dataset, false, catalog, notes),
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

fn load_named(dataset: &Dataset, undirected: bool, catalog: &Catalog, notes: &mut Notes) -> Result<CommunityGraph> {
    let Some(files) = dataset.communities.as_ref().filter(|_| !dataset.is_synthetic()) else {
        let mut data = planted(BlockModel::default())?;
        data.provenance.name = dataset.name.clone();
        return Ok(data);
    };
    let [edges, communities] = catalog.open_files(dataset, [&files.edges, &files.members])?;
    let mut provenance = Provenance::default();
    provenance.credit(dataset);
    provenance.record(&edges);
    // These files are known and their counts are checked, so the remarks on them are routine.
    let (mut routine, edge_file) = (Notes::default(), edges.name.clone());
    let list = read_edges(edges, &EdgeOptions::undirected_if(undirected), &mut routine)?;
    dataset.check_counts(&edge_file, &[("nodes", list.labels.len()), ("edges", list.edges.len())])?;
    let (format, member_file) = (CommunityFormat { layout: files.layout, delimiter: None }, communities.name.clone());
    let mut data = combine(list, communities, &format, provenance, &mut routine)?;
    let members = data.communities.iter().map(|community| community.members.len()).sum();
    dataset.check_counts(&member_file, &[("communities", data.communities.len()), ("members", members)])?;
    if files.drop_copies {
        data.communities = data.communities.into_iter().unique_by(|community| community.members.clone()).collect();
    }
    notes.facts.extend(routine.warnings.into_iter().chain(routine.facts));
    Ok(data)
}

fn combine(
    list: EdgeList,
    communities: Source,
    format: &CommunityFormat,
    mut provenance: Provenance,
    notes: &mut Notes,
) -> Result<CommunityGraph> {
    let sides = list.sides.clone().map(|sides| (sides, list.labels.clone()));
    let graph = simple_graph(list).map_err(|error| error.within(&provenance.name))?;
    let sides = sides.map(|(sides, labels)| sides.renumbered(graph.labels().iter().filter_map(|id| labels.find(id))));
    provenance.record(&communities);
    let communities = read_communities(communities, graph.labels(), format, notes)?;
    Ok(CommunityGraph { graph, sides, communities, provenance })
}
