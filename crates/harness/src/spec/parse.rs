//! Parsers that check and convert TOML values. The caller adds the key and line to each error.

use pprlab_engine::error::{Error, Result, bad_input, quoted, unknown};
use pprlab_engine::support::named::Named;
use toml::Value;

const MAX_LIST: usize = 10_000;

pub fn expected(what: &str, found: &Value) -> Error {
    bad_input!("must be {what}, not {}", quoted(&found.to_string()))
}

pub fn text(value: &Value) -> Result<String> {
    value.as_str().map(str::to_owned).ok_or_else(|| expected("text in quotes", value))
}

/// An id or a table cell, which may be written as a number.
pub fn label(value: &Value) -> Result<String> {
    match value {
        Value::Integer(whole) => Ok(whole.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        _ => text(value),
    }
}

pub fn flag(value: &Value) -> Result<bool> {
    value.as_bool().ok_or_else(|| expected("true or false", value))
}

fn as_number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

pub fn finite(value: &Value) -> Result<f64> {
    as_number(value).filter(|number| number.is_finite()).ok_or_else(|| expected("a finite number", value))
}

/// A number, or text such as `"7/33"`.
pub fn fraction(value: &Value) -> Result<f64> {
    let parts = value.as_str().and_then(|text| text.split_once('/'));
    let parts = parts.and_then(|(above, below)| above.trim().parse::<f64>().ok().zip(below.trim().parse::<f64>().ok()));
    parts.map(|(above, below)| above / below).filter(|number| number.is_finite()).map_or_else(|| finite(value), Ok)
}

pub fn number(min: f64, max: f64) -> impl Fn(&Value) -> Result<f64> {
    move |value| {
        let number = as_number(value).filter(|number| (min..=max).contains(number));
        number.ok_or_else(|| expected(&format!("a number from {min} to {max}"), value))
    }
}

pub fn probability(value: &Value) -> Result<f64> {
    let number = as_number(value).filter(|&number| number > 0.0 && number < 1.0);
    number.ok_or_else(|| expected("a number strictly between 0 and 1", value))
}

pub fn whole(min: usize, max: usize) -> impl Fn(&Value) -> Result<usize> {
    move |value| {
        let from_float = value.as_float().filter(|number| number.fract() == 0.0).map(|number| number as i64);
        let whole = value.as_integer().or(from_float).and_then(|whole| usize::try_from(whole).ok());
        let what = || format!("a whole number from {min} to {max}");
        whole.filter(|whole| (min..=max).contains(whole)).ok_or_else(|| expected(&what(), value))
    }
}

/// Extends the parser `other` to accept a `word`, such as `all`, for which it returns `None`.
pub fn or_word<T>(word: &'static str, other: impl Fn(&Value) -> Result<T>) -> impl Fn(&Value) -> Result<Option<T>> {
    move |value| match value.as_str() {
        Some(text) if text.trim().eq_ignore_ascii_case(word) => Ok(None),
        _ => other(value).map(Some).map_err(|cause| bad_input!("{cause}; it may also be \"{word}\"")),
    }
}

pub fn choice<T: Named>(value: &Value) -> Result<T> {
    T::from_name(&text(value)?)
}

/// The position of a name among `known`.
pub fn one_of(what: &str, known: &[&str], value: &Value) -> Result<usize> {
    let name = text(value)?;
    known
        .iter()
        .position(|known| known.eq_ignore_ascii_case(name.trim()))
        .ok_or_else(|| Error::Input(unknown(what, &name, known)))
}

/// A list's items, or the value alone.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

pub fn list<T>(each: impl Fn(&Value) -> Result<T>) -> impl Fn(&Value) -> Result<Vec<T>> {
    move |value| {
        let items = items(value);
        if items.is_empty() || items.len() > MAX_LIST {
            return Err(bad_input!("a list takes from 1 value up to the limit of {MAX_LIST}, not {}", items.len()));
        }
        let mut seen = hashbrown::HashSet::new();
        let spelling = |item: &Value| label(item).unwrap_or_else(|_| item.to_string()).trim().to_lowercase();
        if let Some(repeat) = items.iter().find(|item| !seen.insert(spelling(item))) {
            return Err(bad_input!("{repeat} is listed twice"));
        }
        items.iter().map(&each).collect()
    }
}

/// One or more distinct node ids. Unlike names, ids are case-sensitive.
pub fn ids(value: &Value) -> Result<Vec<String>> {
    let ids: Vec<String> = items(value).iter().map(label).collect::<Result<_>>()?;
    match itertools::Itertools::duplicates(ids.iter()).next() {
        Some(repeat) => Err(bad_input!("{} is listed twice", quoted(repeat))),
        None if ids.is_empty() => Err(bad_input!("the list is empty")),
        None => Ok(ids),
    }
}

/// The label of a grid value in the result tables. A TOML table is labelled by its name or its file.
pub fn shown(value: &Value) -> String {
    let named = ["name", "path", "edges", "train"].into_iter().find_map(|key| value.get(key)?.as_str());
    named.map_or_else(|| label(value).unwrap_or_else(|_| value.to_string()), String::from)
}
