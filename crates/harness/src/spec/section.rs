//! One table of a spec.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use pprlab_engine::error::{Error, Result, bad_input, unknown};
use pprlab_output::table::Filter;
use toml::{Table, Value};

use super::keys::{descend, join};
use super::{Document, SweptParam, parse};

/// Keys that usually belong in the grid. An unknown top-level key among these gets `grid.KEY` as a suggestion.
const USUAL_GRID_KEYS: [&str; 7] = ["beta", "seeds", "noise", "noise_percent", "graph", "holdout", "control"];

pub struct Section<'a> {
    document: &'a Document,
    path: String,
    /// `None` if the spec leaves the whole table out.
    table: Option<&'a Table>,
}

impl<'a> Section<'a> {
    pub(super) fn new(document: &'a Document, path: String, table: Option<&'a Table>) -> Self {
        Self { document, path, table }
    }

    pub fn error(&self, key: &str, cause: impl Display) -> Error {
        bad_input!("{}: {cause}", self.place(key))
    }

    /// The file, line and dotted key, for errors found after the spec is read.
    pub fn place(&self, key: &str) -> String {
        let key = self.dotted(key);
        format!("{}: `{key}`", self.document.place(&key))
    }

    /// The full dotted key, as the user wrote it.
    fn dotted(&self, key: &str) -> String {
        self.document.as_written(&join(&self.path, key))
    }

    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.table.into_iter().flat_map(|table| table.keys().map(String::as_str))
    }

    /// Refuses any key not in `known`. Call this first, so that a misspelt key is not reported as a missing one.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        let Some(key) = self.keys().find(|key| !known.contains(key)) else { return Ok(()) };
        if self.is_swept(key) {
            let settings = known.iter().filter(|key| !super::axes::UNSWEEPABLE_KEYS.contains(key));
            let axes: Vec<&str> = self.document.grid_keys.iter().chain(settings).copied().collect();
            return Err(self.error(key, unknown("key", key, &axes)));
        }
        let holds_key = |table: &&&str| {
            let is_given = self.raw(table).and_then(Value::as_table).is_some_and(|inner| inner.contains_key(key));
            is_given || (**table == "grid" && USUAL_GRID_KEYS.contains(&key))
        };
        Err(match known.iter().find(holds_key) {
            Some(table) => {
                let dotted = join(&join(&self.path, table), key);
                self.error(key, format!("unknown key `{key}` here; did you mean `{dotted}`?"))
            }
            None => self.error(key, unknown("key", key, known)),
        })
    }

    pub fn raw(&self, key: &str) -> Option<&'a Value> {
        self.table?.get(key)
    }

    pub fn optional<T>(&self, key: &str, parse: impl Fn(&Value) -> Result<T>) -> Result<Option<T>> {
        self.raw(key).map(|value| parse(value).map_err(|cause| self.error(key, cause))).transpose()
    }

    pub fn required<T>(&self, key: &str, parse: impl Fn(&Value) -> Result<T>) -> Result<T> {
        self.optional(key, parse)?.ok_or_else(|| self.error(key, "this key is required"))
    }

    pub fn value<T>(&self, key: &str, default: impl Into<Value>, parse: impl Fn(&Value) -> Result<T>) -> Result<T> {
        parse(&self.given_or(key, default.into())).map_err(|cause| self.error(key, cause))
    }

    /// Like [`Section::value`], but keeps the default out of the resolved spec, for a key that is not always allowed.
    pub fn implied<T>(&self, key: &str, default: impl Into<Value>, parse: impl Fn(&Value) -> Result<T>) -> Result<T> {
        let default = default.into();
        let value = self.raw(key).unwrap_or(&default);
        if parse::shown(value).eq_ignore_ascii_case(&parse::shown(&default)) {
            self.document.resolved.borrow_mut().at_default.push(join(&self.path, key));
        }
        parse(value).map_err(|cause| self.error(key, cause))
    }

    /// The key's value, or else `default`, which is then recorded in the resolved spec.
    fn given_or(&self, key: &str, default: Value) -> Value {
        if let Some(given) = self.raw(key) {
            return given.clone();
        }
        if !self.path.contains('[')
            && let Some(table) = descend(&mut self.document.resolved.borrow_mut().table, &self.path)
        {
            table.insert(key.into(), default.clone());
        }
        default
    }

    /// Reads a key that takes one value or a list of distinct values.
    pub fn values<T>(
        &self,
        key: &str,
        default: impl Into<Value>,
        each: impl Fn(&Value) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.value(key, default, parse::list(each))
    }

    /// Reads this table as conditions on rows: each key is one of the `columns`, with the values that it may have.
    pub fn filter(&self, columns: &[&str]) -> Result<Filter> {
        self.allow(columns)?;
        let condition = |key: &str| Ok((key.to_owned(), self.required(key, parse::list(parse::label))?));
        self.keys().map(condition).collect()
    }

    pub fn section(&self, key: &str) -> Result<Self> {
        match self.raw(key) {
            Some(value) if !value.is_table() => Err(self.error(key, parse::expected("a table", value))),
            value => Ok(Self::new(self.document, join(&self.path, key), value.and_then(Value::as_table))),
        }
    }

    /// The table at a 0-based position in the list under `key`.
    pub fn entry(&self, key: &str, index: usize, table: &'a Table) -> Self {
        Self::new(self.document, format!("{}[{}]", join(&self.path, key), index + 1), Some(table))
    }

    /// The `[[key]]` tables.
    pub fn sections(&self, key: &str) -> Result<Vec<Self>> {
        let entry = |(index, value): (usize, &'a Value)| match value.as_table() {
            Some(table) => Ok(self.entry(key, index, table)),
            None => Err(self.error(key, parse::expected("a list of tables", value))),
        };
        self.raw(key).map_or(&[][..], parse::items).iter().enumerate().map(entry).collect()
    }

    /// The key's precedence: 0 in a spec that extends no other, and higher in a derived spec or from `--set`.
    pub fn level(&self, key: &str) -> usize {
        self.document.level(&self.dotted(key))
    }

    /// Whether a derived spec or `--set` gave this key its value.
    pub fn is_overridden(&self, key: &str) -> bool {
        self.level(key) > 0
    }

    /// Whether this setting is at the top level only because the grid sweeps it.
    pub fn is_swept(&self, key: &str) -> bool {
        self.path.is_empty() && self.document.swept.iter().any(|swept| swept == key)
    }

    pub fn swept_params(&self) -> &'a [SweptParam] {
        &self.document.params
    }

    /// Records the labels that the result tables give the entries of `algorithms`.
    pub fn note_labels(&self, labels: Vec<String>) {
        self.document.resolved.borrow_mut().labels = labels;
    }

    /// Like [`Section::base`], but records nothing in the resolved spec.
    pub fn folder_of(&self, key: &str) -> &'a Path {
        self.document.folder(&self.dotted(key))
    }

    /// The base folder for paths under `key`: that of the spec that set it, or the working folder for `--set`.
    pub fn base(&self, key: &str) -> &'a Path {
        let dotted = self.dotted(key);
        let folder = self.document.folder(&dotted);
        // Only the path's first component is checked, since the rest may lie inside an archive.
        let is_there = |text: &&str| Path::new(text).components().next().is_some_and(|step| folder.join(step).exists());
        for text in self.raw(key).map_or(&[][..], parse::items).iter().filter_map(Value::as_str).filter(is_there) {
            let mut resolved = self.document.resolved.borrow_mut();
            resolved.folders.insert(dotted.clone(), pprlab_engine::support::files::resolved(folder));
            resolved.files.insert(text.into(), folder.join(text));
        }
        folder
    }

    /// The path of a method's `file` that is named under `key`. A file that `--set` names may also be beside the spec.
    pub fn locate(&self, key: &str, file: &str) -> PathBuf {
        let dotted = self.dotted(key);
        let folders = [self.document.folder(&dotted), self.document.own_folder()];
        let Some(folder) = folders.into_iter().find(|folder| folder.join(file).exists()) else {
            return self.base(key).join(file);
        };
        let mut resolved = self.document.resolved.borrow_mut();
        resolved.folders.insert(dotted, pprlab_engine::support::files::resolved(folder));
        resolved.files.insert(file.into(), folder.join(file));
        folder.join(file)
    }

    pub fn path(&self, key: &str) -> Result<Option<PathBuf>> {
        Ok(self.optional(key, parse::text)?.map(|path| self.base(key).join(path)))
    }
}
