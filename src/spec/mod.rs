//! Reading specs. Every error names the key and where it was set.

pub mod parse;
mod section;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

pub use section::Section;

use crate::error::{Error, Result, bad_input, quoted};
use crate::read::text::decode_noting;
use crate::read::{Notes, Source};

/// The path and text of each spec in `experiments/`.
pub const BUNDLED_SPECS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/specs.rs"));

const MAX_SPEC_BYTES: u64 = 4 << 20;

/// A spec as the user gave it: enough to read it again on another machine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpecText {
    pub path: PathBuf,
    pub text: String,
    /// `KEY=VALUE` pairs from `--set`.
    pub overrides: Vec<String>,
    /// Whether they came as the library's argument `set` instead.
    #[serde(skip)]
    pub is_from_library: bool,
}

impl SpecText {
    pub fn read(path: &Path, overrides: &[String], notes: &mut Notes) -> Result<Self> {
        let file = std::fs::File::open(path).map_err(|cause| Error::reading(path, cause))?;
        let text = decode_noting(Source::read(path.display().to_string(), file, MAX_SPEC_BYTES)?, notes)?;
        Ok(Self { path: path.into(), text, overrides: overrides.to_vec(), is_from_library: false })
    }

    /// What messages call the source of the overrides.
    fn setter(&self) -> &'static str {
        if self.is_from_library { "set" } else { "--set" }
    }
}

pub struct Document {
    path: PathBuf,
    table: Table,
    /// The line of each dotted key.
    lines: HashMap<String, usize>,
    overridden: Vec<String>,
    setter: &'static str,
    /// The spec with every default that has been asked for filled in.
    resolved: RefCell<Table>,
}

impl Document {
    pub fn parse(spec: &SpecText) -> Result<Self> {
        let (name, text) = (spec.path.display(), &spec.text);
        let line_ends: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        let line_at = |offset: usize| 1 + line_ends.partition_point(|&end| end < offset);
        let invalid = |error: toml::de::Error| {
            let line = line_at(error.span().map_or(0, |span| span.start));
            let shown = quoted(text.lines().nth(line - 1).unwrap_or("").trim());
            bad_input!("{name}, line {line}: {} in {shown}", error.message().trim())
        };
        let mut lines = HashMap::new();
        record_lines(&DeValue::Table(DeTable::parse(text).map_err(invalid)?.into_inner()), "", &line_at, &mut lines);
        let mut table: Table = text.parse().map_err(invalid)?;
        lower_case_keys(&mut table).map_err(|error| error.within(&name))?;
        let setter = spec.setter();
        let overridden =
            spec.overrides.iter().map(|pair| apply_override(&mut table, pair, setter)).collect::<Result<_>>()?;
        Ok(Self { path: spec.path.clone(), resolved: RefCell::new(table.clone()), table, lines, overridden, setter })
    }

    pub fn root(&self) -> Section<'_> {
        Section::new(self, String::new(), Some(&self.table))
    }

    pub fn into_resolved(self) -> Table {
        self.resolved.into_inner()
    }

    fn is_overridden(&self, key: &str) -> bool {
        let within = |outer: &str, inner: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
        };
        self.overridden.iter().any(|set| within(set, key) || (within(key, set) && !self.lines.contains_key(key)))
    }

    /// Where `key` was set, or else the table it belongs in.
    fn place(&self, key: &str) -> String {
        if self.is_overridden(key) {
            return format!("{}, {}", self.path.display(), self.setter);
        }
        let mut enclosing = std::iter::successors(Some(key), |key| key.rfind(['.', '[']).map(|at| &key[..at]));
        match enclosing.find_map(|key| self.lines.get(key)) {
            Some(line) => format!("{}, line {line}", self.path.display()),
            None => self.path.display().to_string(),
        }
    }
}

fn join(path: &str, key: &str) -> String {
    if path.is_empty() { key.into() } else { format!("{path}.{key}") }
}

fn record_lines(value: &DeValue, path: &str, line_at: &dyn Fn(usize) -> usize, lines: &mut HashMap<String, usize>) {
    let mut visit = |path: String, start: usize, value: &DeValue| {
        record_lines(value, &path, line_at, lines);
        lines.insert(path, line_at(start));
    };
    match value {
        DeValue::Table(table) => {
            for (key, value) in table.iter() {
                visit(join(path, &key.get_ref().trim().to_lowercase()), key.span().start, value.get_ref());
            }
        }
        DeValue::Array(items) => {
            for (item, number) in items.iter().zip(1..).filter(|(item, _)| item.get_ref().is_table()) {
                visit(format!("{path}[{number}]"), item.span().start, item.get_ref());
            }
        }
        _ => {}
    }
}

/// Such a table's keys are nodes, which keep their case.
fn has_ids_for_keys(key: &str) -> bool {
    ["seeds", "start"].iter().any(|name| key.trim().eq_ignore_ascii_case(name))
}

fn lower_case_keys(table: &mut Table) -> Result<()> {
    for (key, mut value) in std::mem::take(table) {
        match &mut value {
            Value::Table(_) if has_ids_for_keys(&key) => {}
            Value::Table(inner) => lower_case_keys(inner)?,
            Value::Array(items) => items.iter_mut().filter_map(Value::as_table_mut).try_for_each(lower_case_keys)?,
            _ => {}
        }
        if table.insert(key.trim().to_lowercase(), value).is_some() {
            return Err(bad_input!("the key {} is given twice, in different letter case", quoted(&key)));
        }
    }
    Ok(())
}

/// The table at a dotted path, made if it is missing.
fn descend<'a>(table: &'a mut Table, path: &str) -> Option<&'a mut Table> {
    let mut steps = path.split('.').filter(|step| !step.is_empty());
    steps.try_fold(table, |table, step| table.entry(step).or_insert_with(|| Table::new().into()).as_table_mut())
}

/// Returns the key. A value that is not TOML is text, since shells strip quotes.
fn apply_override(table: &mut Table, pair: &str, setter: &str) -> Result<String> {
    let (key, text) =
        pair.split_once('=').ok_or_else(|| bad_input!("{setter} takes KEY=VALUE, not {}", quoted(pair)))?;
    let key = match key.trim().rsplit_once('.') {
        Some((path, id)) if path.rsplit('.').next().is_some_and(has_ids_for_keys) => {
            format!("{}.{id}", path.to_lowercase())
        }
        _ => key.trim().to_lowercase(),
    };
    let text = text.trim();
    let word = |text: &str| text.trim().parse().unwrap_or_else(|_| Value::from(text.trim()));
    let value = text.parse().unwrap_or_else(|_| match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(list) => Value::Array(list.split(',').map(word).collect()),
        None => word(text),
    });
    let (path, last) = key.rsplit_once('.').unwrap_or(("", &key));
    let parent = descend(table, path).ok_or_else(|| bad_input!("{setter} {key}: `{path}` is not a table"))?;
    parent.insert(last.into(), value);
    Ok(key)
}
