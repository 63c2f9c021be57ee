//! What methods, graphs, measures and settings are called in figures, sentences, and tables in Markdown and HTML. The
//! terminal and the CSV files keep the keys that specs use.

use std::sync::LazyLock;

use itertools::Itertools;
use pprlab_engine::rank::methods::built_in;

/// The columns that say what a row measures, where its value's own column does not.
pub const MEASURE_COLUMNS: [&str; 3] = ["criterion", "measure", "metric"];

/// A row of `names.csv`, which the scripts that write the docs' tables read too.
struct Name {
    /// `method` for a word of a label that is no ranker's name, `quantity` for a measure in a sentence, `at cutoff` for one
    /// like `ndcg@20`, `heading` for a column, or else the column that the key is a value of.
    kind: &'static str,
    key: &'static str,
    shown: &'static str,
}

static NAMES: LazyLock<Vec<Name>> = LazyLock::new(|| {
    let rows = include_str!("names.csv").lines().skip(1).filter_map(|line| line.splitn(3, ',').collect_tuple());
    rows.map(|(kind, key, shown)| Name { kind, key, shown }).collect()
});

fn look_up(kind: &str, key: &str) -> Option<&'static str> {
    NAMES.iter().find(|name| name.kind == kind && name.key.eq_ignore_ascii_case(key)).map(|name| name.shown)
}

fn list_measure(key: &str) -> Option<String> {
    let (name, cutoff) = key.split_once('@')?;
    Some(format!("{}@{cutoff}", look_up("at cutoff", name)?))
}

/// An algorithm's label, word by word: `ppr-degree gamma=0.5` is `PPR/degree γ=0.5`.
pub fn method(label: &str) -> String {
    let word = |word: &str| {
        let bare = word.trim_end_matches(',');
        let ranker = built_in().find(|ranker| ranker.name.eq_ignore_ascii_case(bare));
        match ranker.map(|ranker| ranker.shown).or_else(|| look_up("method", bare)) {
            Some(name) => format!("{name}{}", &word[bare.len()..]),
            None => word.replace("gamma=", "γ=").replace("beta=", "β=").replace("lambda=", "λ="),
        }
    };
    label.split(' ').map(word).join(" ")
}

/// A path goes by its last part.
pub fn dataset(name: &str) -> &str {
    look_up("dataset", name).unwrap_or_else(|| name.rsplit('/').next().unwrap_or(name))
}

/// A column, criterion or measure, to stand in a sentence.
pub fn quantity(name: &str) -> String {
    let known = look_up("quantity", name).map(String::from).or_else(|| list_measure(name));
    known.unwrap_or_else(|| format!("the {}", name.replace('_', " ")))
}

pub fn heading(column: &str) -> String {
    let known = look_up("heading", column).map(String::from).or_else(|| list_measure(column));
    known.unwrap_or_else(|| column.replace("_percent", " %").replace('_', " "))
}

/// A table's heading.
pub fn column(name: &str) -> String {
    look_up("quantity", name).map_or_else(|| heading(name), |words| words.trim_start_matches("the ").into())
}

/// A value in a table.
pub fn cell(name: &str, text: &str) -> String {
    match name {
        "criterion" | "measure" => column(text),
        // Two paths may end alike.
        "dataset" => look_up("dataset", text).unwrap_or(text).into(),
        _ => value(name, text),
    }
}

/// A value under its column's [`heading`].
pub fn value(column: &str, text: &str) -> String {
    match column {
        "algorithm" | "against" | "method" => method(text),
        "measure" if let Some(name) = list_measure(text) => name,
        "dataset" => dataset(text).into(),
        _ => look_up(column, text).unwrap_or(text).into(),
    }
}

/// A value that says by itself which column it is of.
pub fn setting(column: &str, text: &str) -> String {
    let shown = value(column, text);
    match column {
        "graph" if text == "metadata" => "reconstructed metadata graph".into(),
        "graph" => format!("{shown} graph"),
        "control" => format!("{shown} edges"),
        "seeds" | "threads" | "steps" if text == "1" => format!("1 {}", column.trim_end_matches('s')),
        "seeds" | "threads" | "steps" => format!("{shown} {column}"),
        "edges" => format!("{shown} uncertain edges"),
        "noise_percent" => format!("{shown}% noise"),
        "noise" | "inverse" | "overlap" => format!("{shown} {column}"),
        "against" | "protocol" => format!("against {shown}"),
        "beta" | "eta" => format!("{} = {shown}", heading(column)),
        "dead_ends" => format!("{shown} at dead ends"),
        "criterion" | "measure" => quantity(text),
        "holdout" => format!("the user's ratings {shown}"),
        "node" | "iteration" | "solver" | "intervals" | "ties" | "split" => {
            format!("{} {shown}", heading(column))
        }
        _ if text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(" → ") => {
            format!("{} {shown}", heading(column))
        }
        _ if text.parse::<f64>().is_ok() || column.contains(['.', '_']) => format!("{} {shown}", heading(column)),
        _ => shown,
    }
}
