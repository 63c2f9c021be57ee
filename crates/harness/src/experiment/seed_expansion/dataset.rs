//! `grid.dataset`: names, a user's files, or block models.

use itertools::Itertools;
use pprlab_data::communities::{BlockModel, CommunityFormat};
use pprlab_engine::error::Result;
use pprlab_engine::graph::generator::MAX_SIZE;
use pprlab_read::EdgeOptions;
use toml::Value;

use crate::datasets::{CommunitySource, UserGraph};
use crate::experiment::files::graph_file;
use crate::spec::{Section, parse};

const KEY: &str = "dataset";
pub const MAX_TRIALS: usize = 100_000;

pub struct DatasetEntry {
    pub name: String,
    pub source: CommunitySource,
    /// The number of seed sets for each community.
    pub trials: usize,
}

impl DatasetEntry {
    /// The options for a cell's label. They are needed there because the grid is not part of a stored cell's key.
    pub fn details(&self) -> String {
        let source = match &self.source {
            CommunitySource::Named(_) => String::new(),
            CommunitySource::NamedAndDirected(_) => " directed".into(),
            CommunitySource::Synthetic(BlockModel { nodes, communities, degree, mixing }) => {
                format!(" nodes={nodes} communities={communities} degree={degree} mixing={mixing}")
            }
            CommunitySource::Files { edges, communities, format } => {
                let layout = format.layout.map(|layout| format!(" layout={layout:?}")).unwrap_or_default();
                let delimiter =
                    format.delimiter.as_ref().map(|text| format!(" delimiter={text:?}")).unwrap_or_default();
                format!(
                    " edges={:?} communities={communities:?}{}{layout}{delimiter}",
                    edges.path,
                    edges.options.details()
                )
            }
        };
        format!("trials={}{source}", self.trials)
    }

    fn named(value: &Value, trials: usize) -> Result<Self> {
        let name = parse::text(value)?;
        Ok(Self { source: CommunitySource::named(&name)?, name: name.trim().to_lowercase(), trials })
    }

    fn from_table(table: &Section, usual_trials: usize) -> Result<Self> {
        const FILES: [&str; 5] = ["edges", "communities", "undirected", "layout", "delimiter"];
        table.allow(&[&["name", "trials", "synthetic", "directed"], &FILES[..]].concat())?;
        let trials = table.optional("trials", parse::whole(1, MAX_TRIALS))?.unwrap_or(usual_trials);
        let (usual_name, source) = if table.raw("synthetic").is_some() {
            table.allow(&["name", "trials", "synthetic"])?;
            ("block model".into(), CommunitySource::Synthetic(block_model(&table.section("synthetic")?)?))
        } else if table.raw("name").is_some() && FILES.iter().all(|key| table.raw(key).is_none()) {
            let Self { name, source, .. } = table.required("name", |value| Self::named(value, trials))?;
            if table.optional("directed", parse::flag)? != Some(true) {
                return Ok(Self { name, source, trials });
            }
            let source = source.with_its_direction().map_err(|cause| table.error("directed", cause))?;
            return Ok(Self { name: format!("{name} directed"), source, trials });
        } else {
            table.allow(&[&["name", "trials"], &FILES[..]].concat())?;
            let name = match table.raw("edges").is_some_and(Value::is_table) {
                true => table.section("edges")?.required("path", parse::text)?,
                false => table.required("edges", parse::text)?,
            };
            (name, files(table)?)
        };
        let name = table.optional("name", parse::text)?.filter(|name| !name.is_empty());
        Ok(Self { name: name.unwrap_or(usual_name), source, trials })
    }
}

fn files(table: &Section) -> Result<CommunitySource> {
    let path = |key: &str| table.path(key)?.ok_or_else(|| table.error(key, "this key is required"));
    let format = CommunityFormat {
        layout: table.optional("layout", parse::choice)?,
        delimiter: table.optional("delimiter", parse::text)?,
    };
    let undirected = table.optional("undirected", parse::flag)?.unwrap_or(false);
    let edges = match table.raw("edges").is_some_and(Value::is_table) {
        true => graph_file(&table.section("edges")?, undirected)?,
        false => UserGraph { path: path("edges")?, options: EdgeOptions::undirected_if(undirected) },
    };
    Ok(CommunitySource::Files { edges, communities: path("communities")?, format })
}

fn block_model(table: &Section) -> Result<BlockModel> {
    table.allow(&["nodes", "communities", "degree", "mixing"])?;
    let usual = BlockModel::default();
    Ok(BlockModel {
        nodes: table.optional("nodes", parse::whole(2, MAX_SIZE))?.unwrap_or(usual.nodes),
        communities: table.optional("communities", parse::whole(1, MAX_SIZE))?.unwrap_or(usual.communities),
        degree: table.optional("degree", parse::number(1.0, 1e6))?.unwrap_or(usual.degree),
        mixing: table.optional("mixing", parse::number(0.0, 1.0))?.unwrap_or(usual.mixing),
    })
}

pub fn read_all(grid: &Section, usual_trials: usize) -> Result<Vec<DatasetEntry>> {
    let listed = grid.required(KEY, parse::list(|value| Ok(value.clone())))?;
    let entry = |(index, value): (usize, &Value)| match value.as_table() {
        Some(_) if grid.raw(KEY).is_some_and(Value::is_table) => {
            DatasetEntry::from_table(&grid.section(KEY)?, usual_trials)
        }
        Some(table) => DatasetEntry::from_table(&grid.entry(KEY, index, table), usual_trials),
        None => DatasetEntry::named(value, usual_trials).map_err(|cause| grid.error(KEY, cause)),
    };
    let entries: Vec<DatasetEntry> = listed.iter().enumerate().map(entry).try_collect()?;
    match entries.iter().duplicates_by(|entry| entry.name.to_lowercase()).next() {
        Some(twin) => Err(grid.error(KEY, format!("two entries are called `{}`; give each a `name`", twin.name))),
        None => Ok(entries),
    }
}
