//! Edge lists: a row for each edge.

use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::{Edges, Labels};

use super::directions::{Directions, warn_of_unread_direction};
use super::{DeclaredDirection, EdgeOptions, ParsedEdges, neo4j};
use crate::Notes;
use crate::text::{Content, Kind, Name, Role, Shape, TextTable, column_key};

#[rustfmt::skip]
pub const WEIGHT: Role = Role::numeric("weight", &[
    "weight", "weights", "w", "rating", "value", "count", "strength", "score", "edgeweight", "combinedscore",
]);

#[rustfmt::skip]
pub const ROLES: [Role; 3] = [
    Role::new("source", &[
        "source", "src", "from", "sourceid", "fromid", "fromnode", "fromnodeid", "sourcenode", "node1", "id1", "head",
        "headid", "origin", "follower", "citing", "userid", "user",
    ]),
    Role::new("target", &[
        "target", "dst", "dest", "destination", "to", "targetid", "toid", "tonode", "tonodeid", "targetnode", "node2",
        "id2", "tail", "tailid", "followee", "followed", "cited", "movieid", "itemid", "movie", "item",
    ]),
    WEIGHT,
];

const SHAPE: Shape = Shape { roles: &ROLES, required: 2, kind: Kind::Edges };

pub fn read(mut content: Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
    let konect = konect_kind(&content);
    let says_undirected = content.opening_comments().any(|comment| comment.to_lowercase().contains("undirected"));
    let export = neo4j::Export::find(&mut content, &options.format)?;
    let table =
        TextTable::new(content, export.as_ref().map_or(&options.format, |export| &export.format), SHAPE, notes)?;
    let node_column = export.map(|export| export.id_column);
    let mut directions = Directions::in_table(&table);
    let is_plain = directions.column.is_none() && node_column.is_none();
    let in_bulk = is_plain.then(|| table.read_in_bulk(notes)).flatten();
    let (labels, edges) = in_bulk.map_or_else(|| read_row_by_row(&table, node_column, &mut directions, notes), Ok)?;
    let direction_column = directions.column.filter(|_| !directions.both_ways.is_empty());
    let has_two_id_spaces = neo4j::has_two_id_spaces(&table);
    let stated = match konect {
        _ if direction_column.is_some() => DeclaredDirection::by_edge(directions.both_ways),
        Some(Konect::Symmetric | Konect::Bipartite) => DeclaredDirection::Undirected,
        Some(Konect::Asymmetric) => DeclaredDirection::Directed,
        None if has_two_id_spaces && !options.bipartite => DeclaredDirection::Directed,
        None => DeclaredDirection::Nothing,
    };
    if says_undirected
        && matches!(stated, DeclaredDirection::Nothing)
        && options.direction.is_none()
        && !options.bipartite
    {
        let option = options.format.advice.switch("undirected", true);
        notes.warnings.push(format!(
            "{}: a comment says \"undirected\", but each row is read one way; {option} reads it both ways",
            table.name
        ));
    }
    if direction_column.is_none() && options.direction.is_none() && !options.bipartite {
        warn_of_unread_direction(&table, options, notes);
    }
    warn_of_codes_as_weights(&table, &edges, options, notes);
    let is_bipartite = matches!(konect, Some(Konect::Bipartite)) || has_two_id_spaces;
    let columns = table.describe_columns(direction_column.as_slice());
    let draft = ParsedEdges { file: table.name.clone(), labels, edges, stated, is_bipartite, columns };
    if has_users_and_items(&table) && !is_bipartite && !options.bipartite {
        warn_of_shared_id(&draft, options, notes);
    }
    Ok(draft)
}

/// The roles of a table's columns, which count from 0, as [`GraphFile`](crate::graph_file::GraphFile) would find them.
///
/// ```
/// use pprlab::{ReadOptions, TableLayout};
/// let rows = [["b", "a", "0.01"], ["c", "a", "0.2"]].map(|row| row.map(String::from).to_vec());
/// let layout = TableLayout::of(&["cited", "citing", "pvalue"].map(String::from), &rows, &ReadOptions::default())?;
/// assert_eq!((layout.source, layout.target, layout.weight), (1, 0, None));
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TableLayout {
    /// The column of the edges' sources.
    pub source: usize,
    /// The column of the edges' targets.
    pub target: usize,
    /// The column of the weights, if there is one.
    pub weight: Option<usize>,
    /// Whether the source and target columns were found by name, and not by position.
    pub has_named_ends: bool,
    /// Whether a column marks some of the edges as undirected.
    pub undirected: bool,
    /// Whether the column names show that sources and targets are two sets of nodes.
    pub bipartite: bool,
    /// Warnings about guessed columns, and about unused ones that seem to matter. Show these to the user.
    pub warnings: Vec<String>,
}

pub fn layout_of(content: Content, options: &EdgeOptions) -> Result<TableLayout> {
    let mut notes = Notes::default();
    let table = TextTable::new(content, &options.format, SHAPE, &mut notes)?;
    let (Some(names), &[Some(source), Some(target), weight]) = (&table.header, &table.columns[..]) else {
        return Err(bad_input!("{} has no names for its columns", table.name));
    };
    let warnings = std::mem::take(&mut notes.warnings);
    let mut directions = Directions::in_table(&table);
    if directions.column.is_some() {
        // An unknown edge type only ends the scan, and the directions of the earlier rows still count.
        _ = table.for_each_row(&mut notes, |row| directions.add(row.fields));
    }
    let is_usual = |role: usize| ROLES[role].find(names, &[]) == table.columns[role];
    Ok(TableLayout {
        source,
        target,
        weight,
        has_named_ends: (is_usual(0) && is_usual(1))
            || Name::new(&names[source]).pairs_with(&Name::new(&names[target])),
        undirected: directions.both_ways.contains(&true),
        bipartite: neo4j::has_two_id_spaces(&table),
        warnings,
    })
}

/// With a `node_column`, a row without ends declares the node that is named there.
fn read_row_by_row(
    table: &TextTable,
    node_column: Option<usize>,
    directions: &mut Directions,
    notes: &mut Notes,
) -> Result<(Labels, Edges)> {
    let (mut labels, mut edges) = (Labels::default(), Edges::default());
    table.for_each_row(notes, |row| {
        let declared = node_column.map(|at| &row.fields[at]).filter(|id| !id.is_empty());
        if let (Some(id), Some(""), Some("")) = (declared, row.get(0), row.get(1)) {
            labels.intern(id);
            return Ok(());
        }
        edges.push((labels.intern(row.text(0)?), labels.intern(row.text(1)?), row.weight(2)?));
        directions.add(row.fields)
    })?;
    Ok((labels, edges))
}

#[derive(Clone, Copy)]
enum Konect {
    Symmetric,
    Asymmetric,
    Bipartite,
}

/// The kind of graph that KONECT's first line declares, as in `% sym unweighted`.
fn konect_kind(content: &Content) -> Option<Konect> {
    let first = content.opening_comments().next().filter(|_| content.text.trim_start().starts_with('%'))?;
    match first.split_whitespace().next()? {
        "sym" => Some(Konect::Symmetric),
        "asym" => Some(Konect::Asymmetric),
        "bip" => Some(Konect::Bipartite),
        _ => None,
    }
}

/// Warns if guessed weights are integers that include 0, as codes such as a knowledge graph's relations do.
fn warn_of_codes_as_weights(table: &TextTable, edges: &Edges, options: &EdgeOptions, notes: &mut Notes) {
    let (Some(weights), &[Some(source), Some(target), Some(column)]) = (&edges.weights, &table.columns[..]) else {
        return;
    };
    let is_named_so = table.header.as_ref().is_some_and(|names| WEIGHT.find(&names[column..=column], &[]).is_some());
    let zeros = weights.iter().filter(|&&weight| weight == 0.0).count();
    if zeros > 0
        && !is_named_so
        && options.format.chosen(2).is_none()
        && weights.iter().all(|weight| weight.fract() == 0.0)
    {
        notes.warnings.push(format!(
            "{}: {} is read as the weight, so {zeros} row(s) with a 0 there are no edge; if it holds relations or other codes, give {}",
            table.name,
            table.title(column),
            options.format.advice_on_columns(&[source, target])
        ));
    }
}

fn has_users_and_items(table: &TextTable) -> bool {
    let is_named = |role: usize, starts: &[&str]| {
        let name = table.header.as_ref().zip(table.columns[role]).map(|(names, at)| column_key(&names[at]));
        name.is_some_and(|name| starts.iter().any(|start| name.starts_with(start)))
    };
    is_named(0, &["user"]) && is_named(1, &["movie", "item"])
}

/// Warns if an id is both a user and an item. The two are numbered separately, so user 1 is not item 1.
fn warn_of_shared_id(draft: &ParsedEdges, options: &EdgeOptions, notes: &mut Notes) {
    let mut is_source = vec![false; draft.labels.len()];
    draft.edges.iter().for_each(|(source, _, _)| is_source[source as usize] = true);
    if let Some((_, item, _)) = draft.edges.iter().find(|&(_, target, _)| is_source[target as usize]) {
        notes.warnings.push(format!(
            "{}: {} is both a user and an item, and is one node here; {} keeps the two kinds apart",
            draft.file,
            quoted(draft.labels.get(item)),
            options.format.advice.switch("bipartite", true)
        ));
    }
}
