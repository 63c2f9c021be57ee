//! A spec's choices for the appearance of its figures and LaTeX tables.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::names;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Style {
    /// Display names for methods, other values and columns, by lower-case key.
    pub labels: BTreeMap<String, String>,
    /// The figures' width in points.
    pub width: Option<f64>,
}

impl Style {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// The spec's label for `key`, or else the `usual` one.
    pub fn label(&self, key: &str, usual: String) -> String {
        self.labels.get(&key.to_lowercase()).cloned().unwrap_or(usual)
    }

    pub fn heading(&self, column: &str) -> String {
        self.label(column, names::heading(column))
    }

    pub fn value(&self, column: &str, text: &str) -> String {
        self.label(text, names::value(column, text))
    }

    /// A value worded so that it also identifies its column.
    pub fn setting(&self, column: &str, text: &str) -> String {
        match self.labels.get(&column.to_lowercase()) {
            Some(heading) => format!("{heading} {}", self.value(column, text)),
            None => self.label(text, names::setting(column, text)),
        }
    }
}
