//! A user's files in a spec: a path alone, or a table with the path and how to read it.

use pprlab_engine::error::Result;
use pprlab_read::text::{Format, OptionSyntax};
use pprlab_read::{Direction, EdgeOptions};
use toml::Value;

use crate::datasets::{GraphSource, UserGraph};
use crate::spec::{Section, parse};

pub const FORMAT_KEYS: [&str; 4] = ["header", "delimiter", "columns", "comments"];

/// `roles` are the keys that each choose one column, in the order that `columns` lists them.
pub fn format(table: &Section, roles: &[&str]) -> Result<Format> {
    let listed = table.optional("columns", parse::list(parse::label))?.unwrap_or_default();
    if listed.len() > roles.len() {
        return Err(table.error("columns", format!("give at most {}: {}", roles.len(), roles.join(", "))));
    }
    let mut columns = Vec::new();
    for (at, role) in roles.iter().enumerate() {
        columns.push(table.optional(role, parse::label)?.or_else(|| listed.get(at).cloned()));
    }
    Ok(Format {
        header: table.optional("header", parse::flag)?,
        delimiter: table.optional("delimiter", parse::text)?,
        columns,
        no_comments: table.optional("comments", parse::flag)? == Some(false),
        advice: OptionSyntax::Keys,
        ..Format::default()
    })
}

/// Reads the table that describes a graph file. `undirected` is the default for its direction.
pub fn graph_file(table: &Section, undirected: bool) -> Result<UserGraph> {
    const ROLES: [&str; 3] = ["source", "target", "weight"];
    table.allow(
        &[&["path", "undirected", "directed", "bipartite", "matrix", "repeats"], &FORMAT_KEYS[..], &ROLES].concat(),
    )?;
    let is_set = |key: &str| Result::<_>::Ok(table.optional(key, parse::flag)?.unwrap_or(false));
    let direction = match (is_set("directed")?, table.optional("undirected", parse::flag)?) {
        (true, Some(true)) => return Err(table.error("directed", "give this or `undirected`, not both")),
        (true, _) => Some(Direction::Directed),
        (false, given) => given.unwrap_or(undirected).then_some(Direction::Undirected),
    };
    let options = EdgeOptions {
        format: format(table, &ROLES)?,
        direction,
        bipartite: is_set("bipartite")?,
        matrix: is_set("matrix")?,
        repeats: table.optional("repeats", parse::choice)?.unwrap_or_default(),
    };
    let path = table.path("path")?.ok_or_else(|| table.error("path", "this key is required"))?;
    Ok(UserGraph { path, options })
}

/// `grid.dataset` as names, paths or tables, each with what the result tables call it.
pub fn graphs(grid: &Section, undirected: bool) -> Result<Vec<(String, GraphSource)>> {
    const KEY: &str = "dataset";
    let listed = grid.required(KEY, parse::list(|value| Ok(value.clone())))?;
    let mut graphs: Vec<(String, GraphSource)> = Vec::new();
    for (index, value) in listed.iter().enumerate() {
        let (name, source) = match value {
            Value::Table(table) => {
                let table = grid.entry(KEY, index, table);
                (table.required("path", parse::text)?, GraphSource::Path(graph_file(&table, undirected)?))
            }
            _ => {
                let named = |name: String| Ok((name.clone(), GraphSource::parse(&name, grid.base(KEY), undirected)?));
                parse::text(value).and_then(named).map_err(|cause| grid.error(KEY, cause))?
            }
        };
        if graphs.iter().any(|(earlier, _)| *earlier == name) {
            return Err(grid.error(KEY, format!("`{name}` is listed twice")));
        }
        graphs.push((name, source));
    }
    Ok(graphs)
}
