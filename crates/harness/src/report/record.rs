//! `run.json`: where a result came from, and how to read and draw its tables.

use pprlab_data::Provenance;
use pprlab_engine::error::Result;
use pprlab_output::table::{Schema, Table};
use serde::{Deserialize, Serialize};

use super::observations::Observations;
use super::{Figure, Style, View, names};
use crate::spec::History;

/// The version of a results folder's layout.
pub const FORMAT_VERSION: u32 = 1;
/// Raise it whenever the findings, the documents or a table's columns change. `--check` compares those word for word only with
/// results that have the same number.
pub const WORDING: u32 = 3;
pub const RECORD_FILE: &str = "run.json";

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub format_version: u32,
    #[serde(default)]
    pub wording: u32,
    pub name: String,
    pub title: String,
    pub note: String,
    /// With `--set` applied and defaults filled in.
    pub spec: serde_json::Value,
    #[serde(default, skip_serializing_if = "History::is_empty")]
    pub history: History,
    #[serde(flatten)]
    pub stamp: Stamp,
    pub tables: Vec<TableInfo>,
    /// Kinds that compare methods have it, except in results of releases up to c5ec447.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observations: Option<Observations>,
    #[serde(default, skip_serializing_if = "Style::is_default")]
    pub style: Style,
    pub figures: Vec<Figure>,
    pub views: Vec<View>,
    /// What the run wrote, so that the next one can clear what it no longer writes.
    pub files: Vec<String>,
}

/// Which program ran on which data, where, when and for how long.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stamp {
    pub data: Vec<Provenance>,
    pub program: Program,
    pub machine: Machine,
    /// The time of the start, in UTC.
    pub started: String,
    pub seconds: f64,
    pub cells_computed: usize,
    pub cells_reused: usize,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Program {
    pub version: String,
    pub revision: String,
    /// A hash of the source and the compiler.
    pub build: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Machine {
    pub cpu: String,
    pub threads: usize,
    pub system: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TableInfo {
    pub name: String,
    pub raw: bool,
    /// Whether it is raw, but written as CSV for other programs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_exported: bool,
    /// Whether its rows are computed from all cells together.
    pub across_cells: bool,
    pub keys: Vec<String>,
    /// The value of each key that a table from an earlier release lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub implied: Vec<(String, String)>,
    pub text: Vec<String>,
    pub timed: Vec<String>,
    /// The checksum of a Parquet file. Such files are not committed, so the one in the folder may be of another run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
}

pub fn table_file(name: &str, is_parquet: bool) -> String {
    format!("{name}.{}", if is_parquet { "parquet" } else { "csv" })
}

impl TableInfo {
    pub fn new(schema: &Schema, table: &Table, across_cells: bool) -> Self {
        let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
        let text_columns = (0..table.columns.len()).filter(|&at| !schema.raw && table.is_text(at));
        Self {
            name: schema.name.into(),
            raw: schema.raw,
            is_exported: schema.is_exported,
            across_cells,
            keys: owned(&schema.all_keys()),
            implied: schema.later_keys.iter().map(|&(key, value)| (key.into(), value.into())).collect(),
            text: text_columns.map(|at| table.columns[at].clone()).collect(),
            timed: owned(schema.timed),
            sha256: None,
        }
    }

    /// The value that this key has in a table that lacks its column, if such a table can exist.
    pub fn implied(&self, key: &str) -> Option<&str> {
        self.implied.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    pub fn file(&self) -> String {
        table_file(&self.name, self.raw && !self.is_exported)
    }

    /// The contents of its file.
    pub fn encode(&self, table: &Table) -> Result<Vec<u8>> {
        match (self.raw, self.is_exported) {
            (_, true) => table.to_plain_csv(),
            (true, false) => table.to_parquet(),
            (false, false) => table.to_csv(),
        }
    }
}

impl Record {
    pub fn is_worded_like(&self, other: &Self) -> bool {
        self.wording == other.wording || self.stamp.program.build == other.stamp.program.build
    }
}

pub struct Results {
    pub record: Record,
    /// The tables, in the order of `record.tables`. Raw tables are empty when read back.
    pub tables: Vec<Table>,
}

impl Results {
    /// Names the data, so that synthetic data is never mistaken for real.
    pub fn data_line(&self) -> String {
        let name = |data: &Provenance| {
            format!(
                "{}{}",
                names::dataset(data.name.trim_matches('`')),
                if data.synthetic { " (SYNTHETIC)" } else { "" }
            )
        };
        let names: Vec<String> = self.record.stamp.data.iter().filter(|data| !data.is_method).map(name).collect();
        if names.is_empty() { String::new() } else { format!("Data: {}.", names.join(", ")) }
    }
}
