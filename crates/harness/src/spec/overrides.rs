//! The `KEY=VALUE` pairs of `--set`. A shell strips quotes and expands brackets, so a value needs neither.

use std::path::Path;

use pprlab_engine::error::{Result, bad_input, quoted};
use toml::Value;

use super::keys::has_ids_for_keys;

/// The keys that take a list, matched by their last part. Every key of the grid takes a list too.
#[rustfmt::skip]
const TAKE_LISTS: [&str; 13] = [
    "algorithms", "measures", "protocols", "relations", "overlap_percent", "criterion", "measure", "omit", "core", "columns",
    "keep", "panel_rows", "panel_columns",
];
#[rustfmt::skip]
const TAKE_TEXT: [&str; 13] = [
    "title", "note", "paper", "question", "name", "path", "train", "valid", "test", "printed_for", "time_format",
    "x_label", "y_label",
];

pub fn key_and_value(pair: &str, setter: &str) -> Result<(String, Value)> {
    let (key, text) =
        pair.split_once('=').ok_or_else(|| bad_input!("{setter} takes KEY=VALUE, not {}", quoted(pair)))?;
    let key = match key.trim().rsplit_once('.') {
        Some((path, id)) if path.rsplit('.').next().is_some_and(has_ids_for_keys) => {
            format!("{}.{id}", path.to_lowercase())
        }
        _ => key.trim().to_lowercase().replace('"', ""),
    };
    let value = value_of(&key, text.trim());
    Ok((key, value))
}

fn value_of(key: &str, text: &str) -> Value {
    let last_part = key.rsplit('.').next().unwrap_or(key);
    if TAKE_TEXT.contains(&last_part) && !key.starts_with("grid.") {
        return text.parse().ok().filter(Value::is_str).unwrap_or_else(|| text.into());
    }
    let takes_list = key.starts_with("grid.") || TAKE_LISTS.contains(&last_part);
    // A file's name may have a comma.
    let is_one_value =
        text.parse::<Value>().is_ok() || Path::new(text).exists() || Path::new(text).ancestors().any(Path::is_file);
    match &items(text)[..] {
        items @ [_, _, ..] if takes_list && !is_one_value => list(items),
        _ => value(text),
    }
}

/// Parses a TOML value. Anything else becomes text, and so does a date, which no key takes.
fn value(text: &str) -> Value {
    match (text.parse::<Value>(), text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))) {
        (Ok(value), _) if !value.is_datetime() => value,
        (_, Some(inside)) => list(&items(inside)),
        (_, None) => text.into(),
    }
}

fn list(items: &[&str]) -> Value {
    Value::Array(items.iter().map(|item| value(item.trim())).collect())
}

/// Splits `text` at the commas outside brackets, braces and quotes.
fn items(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let mut open_quote = None;
    let separates = |character: char| {
        match (character, open_quote) {
            (_, Some(quote)) => open_quote = Some(quote).filter(|&quote| quote != character),
            ('"' | '\'', None) => open_quote = Some(character),
            ('[' | '{', None) => depth += 1,
            (']' | '}', None) => depth -= 1,
            _ => {}
        }
        character == ',' && depth == 0 && open_quote.is_none()
    };
    text.split(separates).collect()
}
