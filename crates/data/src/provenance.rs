//! Which data a result came from.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pprlab_engine::support::digest::sha256;
use pprlab_read::Source;
use pprlab_read::files::file_name;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    pub name: String,
    pub synthetic: bool,
    /// The SHA-256 sum of each file read, after unpacking.
    pub sha256: BTreeMap<String, String>,
    pub citation: String,
    /// Whether the file is a user's method, as code or as lists, and not data that the methods run on.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_method: bool,
    /// For a file of code, the functions that ran, each with the defaults of its parameters.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub functions: BTreeMap<String, serde_json::Map<String, serde_json::Value>>,
    /// The local paths of the files read, so that no output overwrites one.
    #[serde(skip)]
    pub paths: Vec<PathBuf>,
}

impl Provenance {
    pub fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn record(&mut self, source: &Source) {
        if !source.parts.is_empty() {
            return source.parts.iter().for_each(|part| self.record(part));
        }
        // Files in different folders may share a name.
        let mut name = file_name(&source.name).to_owned();
        while self.sha256.contains_key(&name) {
            name += " (another)";
        }
        self.sha256.insert(name, sha256(&source.bytes));
        self.paths.push(source.name.as_str().into());
    }

    /// The names of the files that `later` read and whose contents `earlier` did not.
    pub fn changed_files(earlier: &[Self], later: &[Self]) -> Vec<String> {
        let was_read = |sum: &String| earlier.iter().any(|data| data.sha256.values().any(|other| other == sum));
        let mut changed = Vec::new();
        for data in later {
            let namesake = earlier.iter().find(|other| other.name == data.name);
            // A known dataset, which has a citation, may come in two layouts, so only files of one name are compared.
            let known = namesake.filter(|_| !data.citation.is_empty());
            let is_comparable = |file: &String| known.is_none_or(|known| known.sha256.contains_key(file));
            let differing = data.sha256.iter().filter(|(file, sum)| !was_read(sum) && is_comparable(file));
            changed.extend(differing.map(|(file, _)| file.clone()));
            changed.extend((data.sha256.is_empty() && namesake.is_none()).then(|| data.name.clone()));
        }
        changed
    }
}
