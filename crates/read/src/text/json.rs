//! JSON Lines, and JSON lists of records, as text.

use std::borrow::Cow;
use std::fmt;

use pprlab_engine::error::{Error, Result, bad_input, quoted};
use pprlab_engine::graph::Labels;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::cells::TsvWriter;
use crate::limits;

/// An object's members in their order. Values stay as written, so that a long id is never rounded as a number would be.
pub struct Object<'a>(pub Vec<(String, &'a RawValue)>);

impl<'a> Object<'a> {
    pub fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.0.iter().find(|(name, _)| name == key).map(|&(_, value)| value)
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Object<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Members;
        impl<'de> Visitor<'de> for Members {
            type Value = Object<'de>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Object)
            }
        }
        deserializer.deserialize_map(Members)
    }
}

/// A value as text: a string unquoted, null as empty, and anything else as written.
pub fn text_of(value: &RawValue) -> serde_json::Result<Cow<'_, str>> {
    Ok(match value.get() {
        "null" => "".into(),
        written if written.starts_with('"') => serde_json::from_str::<String>(written)?.into(),
        written => written.into(),
    })
}

/// A bracket is not enough to recognise JSON, since ids such as `[a]` and `{9f2c}` also start with one.
pub fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let after_bracket = text.get(1..).unwrap_or("").trim_start();
    let first_line = text.lines().next().unwrap_or("");
    match text.as_bytes().first() {
        Some(b'{') => after_bracket.starts_with('"'),
        Some(b'[') if after_bracket.starts_with(['{', '[']) => {
            after_bracket[1..].trim_start().starts_with(|c: char| c == '"' || c == '-' || c.is_ascii_digit())
        }
        Some(b'[') => serde_json::from_str::<Vec<&RawValue>>(first_line).is_ok(),
        _ => false,
    }
}

/// Quotes the `NaN` and `Infinity` that Python writes and JSON lacks. As strings they do no harm where they are unused,
/// and are refused as weights.
pub fn quote_non_finite(json: String) -> String {
    const WORDS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
    if !WORDS.iter().any(|word| json.contains(word)) {
        return json;
    }
    let (mut mended, mut copied) = (String::new(), 0);
    for (at, _) in outside_strings(&json).filter(|(_, byte)| b"NI-".contains(byte)) {
        if let Some(word) = WORDS.iter().find(|word| at >= copied && json[at..].starts_with(**word)) {
            mended.extend([&json[copied..at], "\"", word, "\""]);
            copied = at + word.len();
        }
    }
    mended + &json[copied..]
}

/// The bytes that are not inside a string, with their positions.
fn outside_strings(json: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut in_string, mut is_escaped) = (false, false);
    json.bytes().enumerate().filter(move |&(_, byte)| {
        in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        !in_string
    })
}

pub fn invalid(file: &str, cause: serde_json::Error) -> Error {
    bad_input!("{file} is not valid JSON: {cause}")
}

/// Enforces the nesting limit. serde_json skips unread values without recursing, but every format has the same limit.
pub fn check_nesting(file: &str, text: &str) -> Result<()> {
    let mut depth = 0usize;
    for (_, byte) in outside_strings(text) {
        match byte {
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(limits::past_nesting(file));
        }
    }
    Ok(())
}

pub struct Records {
    pub text: String,
    /// Whether the first line holds the keys. Rows that are lists have none.
    pub has_names: bool,
}

pub fn to_text(file: &str, json: &str) -> Result<Records> {
    check_nesting(file, json)?;
    let values = serde_json::Deserializer::from_str(json).into_iter::<&RawValue>();
    let mut rows: Vec<&RawValue> = values.collect::<Result<_, _>>().map_err(|cause| invalid(file, cause))?;
    let is_nested = |value: &RawValue| value.get().starts_with(['{', '[']);
    if let [whole] = rows[..] {
        match serde_json::from_str::<Vec<&RawValue>>(whole.get()) {
            Ok(items) if items.iter().all(|item| is_nested(item)) => rows = items,
            Ok(_) => {}
            Err(_) => refuse_other_json(file, whole)?,
        }
    }
    if let Some(first) = rows.first().and_then(|first| serde_json::from_str::<Object>(first.get()).ok())
        && ["numberVerification", "CXVersion", "metaData"].iter().any(|key| first.get(key).is_some())
    {
        return Err(bad_input!(
            "{file} is a network in Cytoscape's CX, which is not read here; open it in Cytoscape and export it as GraphML"
        ));
    }
    let has_names = rows.first().is_some_and(|row| row.get().starts_with('{'));
    let text =
        if has_names { objects(file, &rows, limits::unpacked_bytes(json.len() as u64))? } else { lists(file, &rows)? };
    Ok(Records { text, has_names })
}

/// Refuses a lone object with nested values, since only a flat one is a record.
fn refuse_other_json(file: &str, whole: &RawValue) -> Result<()> {
    let object: Object = serde_json::from_str(whole.get()).map_err(|cause| invalid(file, cause))?;
    let Some((key, _)) = object.0.iter().find(|(_, value)| value.get().starts_with(['{', '['])) else { return Ok(()) };
    let has = |key: &str| object.get(key).is_some();
    let (what, advice) = match () {
        () if has("elements") => ("Cytoscape JSON".into(), "export it as GraphML"),
        () if has("adjacency") => ("NetworkX's adjacency JSON".into(), "write it with node_link_data"),
        () => (
            format!("JSON with more JSON under {}", quoted(key)),
            "write one record on each line, as pandas does with orient=\"records\", or a graph as node-link JSON",
        ),
    };
    Err(bad_input!("{file} is {what}, which is not read as a table; {advice}"))
}

fn unfit(file: &str, index: usize, cause: serde_json::Error) -> Error {
    bad_input!("{file}, record {}: {cause}", index + 1)
}

fn objects(file: &str, rows: &[&RawValue], max_bytes: u64) -> Result<String> {
    let object =
        |index: usize| serde_json::from_str::<Object>(rows[index].get()).map_err(|cause| unfit(file, index, cause));
    let mut keys = Labels::default();
    for index in 0..rows.len() {
        for (key, _) in object(index)?.0 {
            keys.intern(&key);
        }
    }
    if (keys.len() as u64).saturating_mul(rows.len() as u64) > max_bytes {
        return Err(limits::past_expansion(file, max_bytes));
    }
    let mut table = TsvWriter::default();
    table.push_row(keys.iter());
    for index in 0..rows.len() {
        let mut cells = vec![Cow::Borrowed(""); keys.len()];
        for (key, value) in object(index)?.0 {
            cells[keys.intern(&key) as usize] = text_of(value).map_err(|cause| unfit(file, index, cause))?;
        }
        table.push_row(cells);
    }
    Ok(table.text)
}

fn lists(file: &str, rows: &[&RawValue]) -> Result<String> {
    let mut table = TsvWriter::default();
    for (index, row) in rows.iter().enumerate() {
        let items = serde_json::from_str::<Vec<&RawValue>>(row.get());
        let cells = items.and_then(|items| items.into_iter().map(text_of).collect::<serde_json::Result<Vec<_>>>());
        table.push_row(cells.map_err(|cause| unfit(file, index, cause))?);
    }
    Ok(table.text)
}
