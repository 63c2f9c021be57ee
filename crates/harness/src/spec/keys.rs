//! Parsing TOML into a table with lower-case keys and the line of each, and helpers for dotted keys.

use std::collections::HashMap;
use std::path::Path;

use pprlab_engine::error::{Result, bad_input, quoted};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

pub struct Parsed {
    pub table: Table,
    /// The line of each dotted key.
    pub lines: HashMap<String, usize>,
}

pub fn parse(path: &Path, text: &str) -> Result<Parsed> {
    let name = path.display();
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
    Ok(Parsed { table, lines })
}

/// The key itself, and then each table or list that it lies in.
pub fn enclosing(key: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(key), |key| key.rfind(['.', '[']).map(|at| &key[..at]))
}

pub fn join(path: &str, key: &str) -> String {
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

/// Whether the table under `key` has node ids as its keys, which must keep their case.
pub fn has_ids_for_keys(key: &str) -> bool {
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
pub fn descend<'a>(table: &'a mut Table, path: &str) -> Option<&'a mut Table> {
    let mut steps = path.split('.').filter(|step| !step.is_empty());
    steps.try_fold(table, |table, step| table.entry(step).or_insert_with(|| Table::new().into()).as_table_mut())
}
