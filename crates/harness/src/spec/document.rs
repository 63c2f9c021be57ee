//! A spec merged over the specs that it extends, with `--set` on top, and a record of which layer gave each key.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use pprlab_engine::error::{Result, bad_input};
use toml::{Table, Value};

use super::checksums::Checksums;
use super::keys::{self, Parsed, descend, enclosing, join};
use super::overrides::key_and_value;
use super::source::EXTENDS;
use super::{History, Section, SpecText, SweptParam, parse};

/// The key by which a derived spec makes its inherited claims apply to its own settings.
const OWN_CLAIMS: &str = "own_claims";

/// One source of keys: a spec file, or `--set`.
#[derive(Clone)]
struct Layer {
    /// What messages call the layer.
    name: String,
    /// The folder that the layer's paths are relative to.
    folder: PathBuf,
    /// Exceptions to `folder` by key, as in a spec from a `run.json`.
    folders: BTreeMap<String, PathBuf>,
}

#[derive(Clone, Copy)]
struct Origin {
    layer: usize,
    /// The key's precedence: 0 in a spec that extends no other, and higher in each later layer.
    level: usize,
    line: Option<usize>,
}

/// A spec after its experiment's kind has read it.
#[derive(Clone, Default)]
pub struct Resolved {
    /// The spec's keys, with every default that the kind used filled in.
    pub table: Table,
    /// The label of each entry of `algorithms`.
    pub labels: Vec<String>,
    /// The folder that each key's paths are relative to, as in [`History`].
    pub folders: BTreeMap<String, PathBuf>,
    /// The user's files, keyed by their paths as the spec writes them.
    pub files: BTreeMap<String, PathBuf>,
    /// The checksums of `files`. They are computed only when two specs are to be compared.
    pub checksums: Checksums,
    /// Keys that have their default value, and so mean the same as if they were absent.
    pub at_default: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Document {
    layers: Vec<Layer>,
    /// The index in `layers` of the spec's own file.
    own_layer: usize,
    /// Where each dotted key was set. A key without an entry has the origin of the nearest table around it.
    origins: HashMap<String, Origin>,
    pub(super) table: Table,
    pub history: History,
    /// The last layer of the spec that the claims are about.
    claims_layer: Option<usize>,
    /// The last layer of the spec that the printed values belong to.
    printed_layer: Option<usize>,
    /// The keys that the kind takes in its grid.
    pub(super) grid_keys: &'static [&'static str],
    /// The settings that are at the top level only because the grid sweeps them.
    pub(super) swept: Vec<String>,
    pub(super) params: Vec<SweptParam>,
    pub(super) resolved: RefCell<Resolved>,
}

/// Whether a derived spec adds to this table, and does not replace it.
fn is_merged(key: &str) -> bool {
    let holds_params = key.strip_prefix("grid.").is_some_and(|inner| inner != "dataset" && !inner.contains('.'));
    key == "grid" || key == "plot" || holds_params
}

/// Merges `from` into `into`, and adds to `replaced` the dotted key of each value that is inserted whole.
fn merge(into: &mut Table, path: &str, from: Table, replaced: &mut Vec<String>) {
    for (key, value) in from {
        let dotted = join(path, &key);
        // `"ppr-degree.gamma"` in quotes means what it does without them.
        let nested = key.rsplit_once('.').filter(|_| path == "grid" && !value.is_table());
        match (value, nested) {
            (value, Some((outer, inner))) => {
                let inner = Table::from_iter([(inner.to_owned(), value)]);
                merge(into, path, Table::from_iter([(outer.to_owned(), inner.into())]), replaced);
            }
            (Value::Table(inner), _) if is_merged(&dotted) && into.get(&key).is_none_or(Value::is_table) => {
                if let Value::Table(present) = into.entry(key).or_insert_with(|| Table::new().into()) {
                    merge(present, &dotted, inner, replaced);
                }
            }
            (value, _) => {
                into.insert(key, value);
                replaced.push(dotted);
            }
        }
    }
}

impl Document {
    pub fn parse(spec: &SpecText) -> Result<Self> {
        let mut document = Self::of_files(spec, usize::MAX)?;
        if !spec.overrides.is_empty() {
            document.add_overrides(spec)?;
        }
        Ok(document)
    }

    /// The spec up to the layer that made its claims, or `None` if no layer follows that one.
    pub fn where_claims_were_made(&self, spec: &SpecText) -> Result<Option<Self>> {
        self.up_to(self.claims_layer, spec)
    }

    /// The spec up to the layer that gave its printed values, or `None` if no layer follows that one.
    pub fn where_printed_values_were_given(&self, spec: &SpecText) -> Result<Option<Self>> {
        self.up_to(self.printed_layer, spec)
    }

    fn up_to(&self, last_layer: Option<usize>, spec: &SpecText) -> Result<Option<Self>> {
        let earlier = last_layer.filter(|&layer| layer + 1 < self.layers.len());
        earlier.map(|layer| Self::of_files(spec, layer + 1)).transpose()
    }

    /// Merges the first `count` files of the `extends` chain, starting from the one that extends no other.
    fn of_files(spec: &SpecText, count: usize) -> Result<Self> {
        let parents = spec.parents.iter().rev().map(|parent| (&parent.path, &parent.text));
        let mut document = Self::default();
        for (path, text) in parents.chain([(&spec.path, &spec.text)]).take(count) {
            document.add_file(path, keys::parse(path, text)?)?;
        }
        if let Some(rerun) = &spec.rerun {
            document.recall(&rerun.history);
        }
        Ok(document)
    }

    fn add_file(&mut self, path: &Path, Parsed { mut table, lines }: Parsed) -> Result<()> {
        let (name, layer) = (path.display().to_string(), self.layers.len());
        table.remove(EXTENDS);
        let owns_claims = table.remove(OWN_CLAIMS).map(|value| parse::flag(&value)).transpose();
        let owns_claims = owns_claims.map_err(|error| error.within(format_args!("{name}: `{OWN_CLAIMS}`")))?;
        self.layers.push(Layer { name, folder: path.with_file_name(""), folders: BTreeMap::new() });
        self.own_layer = layer;
        self.table.remove("question");

        let mut replaced = Vec::new();
        merge(&mut self.table, "", table, &mut replaced);
        self.note_replaced(&replaced, layer);
        for (key, line) in lines {
            self.origins.entry(key).or_insert(Origin { layer, level: layer, line: Some(line) });
        }
        if owns_claims == Some(true) {
            self.claims_layer = Some(layer);
        }
        Ok(())
    }

    /// Restores the levels and folders of a spec from a `run.json`. Its keys have no line numbers.
    fn recall(&mut self, history: &History) {
        let origin = |level: usize| Origin { layer: 0, level, line: None };
        // A `run.json` from an earlier release does not record what `--set` replaced.
        let unrecorded = ["algorithms", "measures"].map(|key| (key.to_owned(), origin(1)));
        let recorded = history.levels.iter().map(|(key, &level)| (key.clone(), origin(level)));
        self.origins = unrecorded.into_iter().chain(recorded).collect();
        self.layers[0].folder = PathBuf::new();
        self.layers[0].folders = history.folders.clone();
        self.layers[0].folders.retain(|_, folder| folder.is_dir());
        self.history = History { set: history.set.clone(), levels: history.levels.clone(), ..History::default() };
    }

    fn add_overrides(&mut self, spec: &SpecText) -> Result<()> {
        let (setter, layer) = (spec.setter(), self.layers.len());
        let name = format!("{}, {setter}", spec.path.display());
        self.layers.push(Layer { name, folder: PathBuf::new(), folders: BTreeMap::new() });
        let level = 1 + self.origins.values().map(|origin| origin.level).fold(layer - 1, usize::max);
        for pair in &spec.overrides {
            let (key, value) = key_and_value(pair, setter)?;
            if [EXTENDS, OWN_CLAIMS].contains(&key.as_str()) {
                return Err(bad_input!("{setter} cannot give `{key}`; write it in the spec"));
            }
            let (path, last) = key.rsplit_once('.').unwrap_or(("", &key));
            let parent =
                descend(&mut self.table, path).ok_or_else(|| bad_input!("{setter} {key}: `{path}` is not a table"))?;
            parent.insert(last.into(), value);
            self.note_replaced(std::slice::from_ref(&key), level);
            let origin = Origin { layer, level, line: None };
            enclosing(&key).for_each(|key| _ = self.origins.entry(key.into()).or_insert(origin));
            self.history.set.retain(|earlier| *earlier != key);
            self.history.set.push(key);
        }
        Ok(())
    }

    /// Records that the newest layer has replaced these keys, at this level.
    fn note_replaced(&mut self, keys: &[String], level: usize) {
        let replaced: HashSet<&str> = keys.iter().map(String::as_str).collect();
        let stays = |key: &str| !enclosing(key).any(|outer| replaced.contains(outer));
        self.origins.retain(|key, _| stays(key));
        self.history.levels.retain(|key, _| stays(key));
        self.history.levels.extend(keys.iter().filter(|_| level > 0).map(|key| (key.clone(), level)));
        // Without a `claim` key, the claims are the printed values in `algorithms`.
        if replaced.contains(if self.table.contains_key("claim") { "claim" } else { "algorithms" }) {
            self.claims_layer = Some(self.layers.len() - 1);
        }
        if replaced.contains(if self.table.contains_key("printed") { "printed" } else { "algorithms" }) {
            self.printed_layer = Some(self.layers.len() - 1);
        }
    }

    pub fn root(&self) -> Section<'_> {
        Section::new(self, String::new(), Some(&self.table))
    }

    /// Runs `reader` on the document, and returns its result with the resolved spec.
    pub fn resolve<T>(&self, reader: impl FnOnce(&Section) -> Result<T>) -> Result<(T, Resolved)> {
        self.resolved.replace(Resolved { table: self.table.clone(), ..Resolved::default() });
        Ok((reader(&self.root())?, self.resolved.take()))
    }

    /// The key as the user wrote it, which for a swept setting is under `grid`.
    pub(super) fn as_written(&self, key: &str) -> String {
        let is_swept = enclosing(key).any(|outer| self.swept.iter().any(|swept| swept == outer));
        if is_swept { join("grid", key) } else { key.into() }
    }

    fn origin(&self, key: &str) -> Origin {
        let found = enclosing(key).find_map(|key| self.origins.get(key)).copied();
        found.unwrap_or(Origin { layer: self.own_layer, level: 0, line: None })
    }

    pub(super) fn level(&self, key: &str) -> usize {
        self.origin(key).level
    }

    /// The file and line where `key` was set, or else those of the table that it belongs in.
    pub(super) fn place(&self, key: &str) -> String {
        let Origin { layer, line, .. } = self.origin(key);
        let name = &self.layers[layer].name;
        line.map_or_else(|| name.clone(), |line| format!("{name}, line {line}"))
    }

    pub(super) fn own_folder(&self) -> &Path {
        &self.layers[self.own_layer].folder
    }

    pub(super) fn folder(&self, key: &str) -> &Path {
        let layer = &self.layers[self.origin(key).layer];
        layer.folders.get(key).unwrap_or(&layer.folder)
    }
}
