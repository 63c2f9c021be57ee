//! The known datasets, for a program that uses the library.

use std::path::PathBuf;

use itertools::Itertools;
use pprlab_data::splits::Log;
use pprlab_data::{GraphKind, MovieGraph};
use pprlab_engine::error::{Error, Result, bad_input, unknown};
use pprlab_engine::graph::{Graph, Labels};
use pprlab_engine::support::named::Named;
use pprlab_output::table::Column;
use pprlab_read::Notes;

use super::{Catalog, CommunitySource, Dataset, GraphSource, RatingsSource, datasets};
use crate::console::Console;
use crate::datasets::SplitSource;

/// The datasets of `pprlab datasets list`, fetched and verified as for a spec. Downloads report to standard error.
///
/// ```
/// let datasets = pprlab::Datasets::new(None, true);
/// let graph = datasets.graph("synthetic-blocks", None)?;
/// let (_name, members) = &datasets.groups("synthetic-blocks")?[0];
/// assert!(members.iter().all(|member| graph.node(member).is_ok()));
/// # Ok::<(), pprlab::Error>(())
/// ```
pub struct Datasets(Catalog);

impl Datasets {
    /// `data_dir` and `offline` mean the same as the fields of `Run` with those names.
    pub fn new(data_dir: Option<PathBuf>, offline: bool) -> Self {
        let folder = data_dir.or_else(Catalog::folder_from_environment);
        Self(Catalog::for_library(folder, offline, &Console::holding_warnings()))
    }

    /// Each dataset's name and kind: `graph`, `groups` (a graph with labelled groups), `ratings` or `split`.
    pub fn names() -> impl Iterator<Item = (&'static str, &'static str)> {
        datasets().iter().map(|dataset| (&*dataset.name, holds(dataset)))
    }

    /// Loads a graph, undirected if it has groups. For ratings, `kind` chooses it as `grid.graph` does (default `um`).
    pub fn graph(&self, name: &str, kind: Option<&str>) -> Result<Graph> {
        let (dataset, notes) = (find(name, &["graph", "groups", "ratings"], "no graph")?, &mut Notes::default());
        if dataset.graph.is_some() {
            return match kind {
                Some(_) => Err(bad_input!("`{name}` is one graph; only ratings have several kinds")),
                None => Ok(self.0.graph(&GraphSource::Named(dataset), notes)?.0),
            };
        }
        let kind = kind.map_or(Ok(GraphKind::UserMovie), GraphKind::from_name)?;
        let ratings = self.0.ratings(&RatingsSource::Named(dataset), kind == GraphKind::Metadata, notes)?;
        Ok(MovieGraph::build(&ratings, kind, &[])?.graph)
    }

    /// The dataset's columns `user`, `item` and `rating`. A split has no `rating` column, and needs `part` to choose
    /// its `train` or `test` file.
    pub fn ratings(&self, name: &str, part: Option<&str>) -> Result<Vec<(String, Column)>> {
        let (dataset, notes) = (find(name, &["ratings", "split"], "no ratings")?, &mut Notes::default());
        if dataset.split.is_some() {
            let files = SplitSource::Published(dataset).load(&self.0, None, notes)?;
            let Log { users, items, events, .. } = match (part, &files.test) {
                (Some("train"), _) => &files.train,
                (Some("test"), Some(test)) => test,
                _ => return Err(bad_input!("`{name}` is a split, so `part` must be \"train\" or \"test\"")),
            };
            return Ok(id_columns(users, items, events.iter().map(|event| (event.user, event.item))));
        }
        if part.is_some() {
            return Err(bad_input!("`{name}` is not split, so it has no `part`"));
        }
        let ratings = self.0.ratings(&RatingsSource::Named(dataset), false, notes)?;
        let mut columns = id_columns(&ratings.users, &ratings.items, ratings.matrix.iter().map(|entry| entry.1));
        columns.push(("rating".into(), Column::Real(ratings.matrix.data().to_vec())));
        Ok(columns)
    }

    /// Each group's name, with the labels of its members in [`Datasets::graph`].
    pub fn groups(&self, name: &str) -> Result<Vec<(String, Vec<String>)>> {
        let source = CommunitySource::Named(find(name, &["groups"], "no groups")?);
        let data = source.load(&self.0, &mut Notes::default())?;
        let labels = |members: &[u32]| members.iter().map(|&node| data.graph.labels().get(node).to_owned()).collect();
        Ok(data.communities.iter().map(|group| (group.name.clone(), labels(&group.members))).collect())
    }
}

fn holds(dataset: &Dataset) -> &'static str {
    if dataset.communities.is_some() { "groups" } else { dataset.kind() }
}

fn find(name: &str, kinds: &[&str], lack: &str) -> Result<&'static Dataset> {
    let fitting = Datasets::names().filter(|known| kinds.contains(&known.1)).map(|known| known.0).collect_vec();
    match Dataset::find(name) {
        Some(dataset) if kinds.contains(&holds(dataset)) => Ok(dataset),
        Some(_) => Err(bad_input!("`{name}` has {lack}; these do: {}", fitting.join(", "))),
        None => Err(Error::Input(unknown("dataset", name, &fitting))),
    }
}

fn id_columns(users: &Labels, items: &Labels, pairs: impl Iterator<Item = (u32, u32)>) -> Vec<(String, Column)> {
    let (user_ids, item_ids) =
        pairs.map(|(user, item)| (users.get(user).to_owned(), items.get(item).to_owned())).unzip();
    vec![("user".into(), Column::Text(user_ids)), ("item".into(), Column::Text(item_ids))]
}
