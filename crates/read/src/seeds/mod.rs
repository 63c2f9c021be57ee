//! A file of seeds: a plain list, or a table of which one column names nodes.

mod columns;
mod file;
mod gmt;
pub mod sets;

pub use file::SeedFile;
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use serde_json::value::RawValue;

use super::node_files::NODE;
use super::suspect_ids::Suspicion;
use super::text::{
    Content, Format, Name, OptionSyntax, RaggedText, Role, Shape, TextTable, Values, is_comment, is_missing_marker,
    json, looks_numeric,
};
use super::{Notes, Source};

const WEIGHT: Role = Role::numeric("weight", &["weight", "rating", "score"]);
const SHAPE: Shape = Shape::new(&[NODE, WEIGHT], 1);

/// Headings of a list of seeds, in addition to the usual names of a column of nodes.
const LIST_HEADINGS: [&str; 11] =
    ["genes", "nodes", "ids", "names", "symbols", "proteins", "items", "v1", "entrez", "hgnc", "genesymbol"];

pub struct SeedRows {
    pub file: String,
    /// Each id as written, with its weight. Some may not be in the graph.
    pub seeds: Vec<(String, f64)>,
    /// The columns of the seeds and of their weights, in words for the summary.
    pub reading: String,
    /// The table's other columns.
    pub columns: Vec<TextColumn>,
}

pub struct TextColumn {
    pub heading: String,
    /// The column's cell for each id, as it is written.
    pub cells: Vec<String>,
}

/// `chosen` holds the columns that the user named: none, the seeds', or the seeds' and their weights'.
pub fn read_seeds(
    source: Source,
    chosen: &[String],
    advice: OptionSyntax,
    is_node: &dyn Fn(&str) -> bool,
    notes: &mut Notes,
) -> Result<SeedRows> {
    if chosen.len() > 2 {
        return Err(bad_input!("{} takes the seeds' column and the weights', and no more", advice.seed_columns("…")));
    }
    let content = Content::of(source, notes)?;
    let file = content.origin.name.clone();
    if let Some(ids) = json_list(&content.text).filter(|_| chosen.is_empty()) {
        return Ok(SeedRows {
            file,
            seeds: ids.into_iter().map(|id| (id, 1.0)).collect(),
            reading: "of equal weight".into(),
            columns: Vec::new(),
        });
    }
    match gmt::sets(&content, is_node).filter(|_| chosen.is_empty()).as_deref() {
        Some([set]) => {
            let reading = format!("from the set {}, of equal weight", quoted(&set.name));
            return Ok(SeedRows { file, seeds: set.seeds.clone(), reading, columns: Vec::new() });
        }
        Some(sets) => {
            return Err(bad_input!(
                "{file} holds {} sets of seeds; give a file with only one, or pass this one to `rank --each`",
                sets.len()
            ));
        }
        None => {}
    }
    let mut table = open(content.into_table()?, chosen, advice, is_node, notes)?;
    if chosen.is_empty() {
        let rows = table.rows(&mut Notes::default())?;
        table.columns = columns::SeedColumnChooser::new(&table, &rows, advice, is_node).make(notes)?.into();
    } else if chosen.len() == 1 {
        table.columns[1] = None;
    }
    let weights =
        table.columns[1].map(|at| (table.title(at), table.header.as_ref().map(|names| Name::new(&names[at]))));
    let rows = rows_of(table, notes)?;
    if let Some((title, name)) = weights {
        let numbers = rows.seeds.iter().map(|(_, weight)| weight.to_string()).collect_vec();
        let are_like_p_values = Values(numbers.iter().map(String::as_str).collect()).could_be_p_values();
        if are_like_p_values || name.is_some_and(|name| name.holds_p_values()) {
            notes.warnings.push(format!(
                "{file}: {title} weighs the seeds, but looks like p-values, so the strongest findings count least; leave \
                 the column out, or weigh by the negative logarithm"
            ));
        }
    }
    Ok(rows)
}

/// The ids in a JSON list of strings or numbers.
fn json_list(text: &str) -> Option<Vec<String>> {
    let items: Vec<&RawValue> = serde_json::from_str(text).ok()?;
    let id =
        |item: &RawValue| json::text_of(item).ok().filter(|_| !item.get().starts_with(['[', '{'])).map(String::from);
    items.into_iter().map(id).collect::<Option<Vec<String>>>().filter(|ids| !ids.is_empty())
}

/// All fields, if the file has several nodes on a line, unless it is a table whose later columns may be weights.
fn side_by_side(content: &Content, is_node: &dyn Fn(&str) -> bool, notes: &mut Notes) -> Option<Vec<String>> {
    let is_whole_node = content.text.lines().any(|line| is_node(line.trim()) && line.contains([' ', ',', ';', '|']));
    let text = RaggedText::of(content.clone(), None).ok().filter(|_| !is_whole_node)?;
    let rows = text.rows(&mut Notes::default()).ok()?;
    let later = rows.iter().flat_map(|row| &row.fields[1..]).filter(|field| !field.is_empty()).collect_vec();
    let are_nodes = 2 * later.iter().filter(|field| is_node(field)).count() >= later.len().max(1);
    let is_table = rows.len() > 1 && rows.iter().map(|row| row.fields.len()).all_equal();
    let has_header = is_table && !rows[0].fields.iter().any(|field| is_node(field));
    if !are_nodes || has_header || (is_table && later.iter().any(|field| looks_numeric(field))) {
        return None;
    }
    notes.summaries.push(format!("{}: every field is read as a node", text.name));
    Some(
        rows.iter()
            .flat_map(|row| &row.fields)
            .filter(|field| !field.is_empty())
            .map(|field| field.to_string())
            .collect(),
    )
}

/// The ids in a list, or in the column of a table whose values are nodes. Other columns are ignored.
pub fn read_nodes(source: Source, is_node: &dyn Fn(&str) -> bool, notes: &mut Notes) -> Result<Vec<String>> {
    let content = Content::of(source, notes)?;
    if content.text.trim().is_empty() {
        return Ok(Vec::new());
    }
    let members = |sets: Vec<sets::SeedSet>| sets.into_iter().flat_map(|set| set.seeds).map(|(id, _)| id).collect();
    let listed = json_list(&content.text).or_else(|| gmt::sets(&content, is_node).map(members));
    if let Some(ids) = listed.or_else(|| side_by_side(&content, is_node, notes)) {
        return Ok(ids);
    }
    Ok(table_of_nodes(content, is_node, notes)?.seeds.into_iter().map(|(id, _)| id).collect())
}

/// Reads a table with a column whose values are nodes. No column is taken for weights.
pub fn read_node_table(source: Source, is_node: &dyn Fn(&str) -> bool, notes: &mut Notes) -> Result<SeedRows> {
    table_of_nodes(Content::of(source, notes)?, is_node, notes)
}

fn table_of_nodes(content: Content, is_node: &dyn Fn(&str) -> bool, notes: &mut Notes) -> Result<SeedRows> {
    let mut table = open(content.into_table()?, &[], OptionSyntax::Flags, is_node, notes)?;
    let rows = table.rows(&mut Notes::default())?;
    table.columns =
        vec![Some(columns::SeedColumnChooser::new(&table, &rows, OptionSyntax::Flags, is_node).of_nodes(notes)?), None];
    if let Some(column) = table.columns[0].filter(|_| table.width > 1) {
        notes.summaries.push(format!("{}: the nodes are read from {}", table.name, table.title(column)));
    }
    rows_of(table, notes)
}

fn rows_of(table: TextTable, notes: &mut Notes) -> Result<SeedRows> {
    let (mut seeds, mut without_id) = (Vec::new(), 0);
    let others = (0..table.width).filter(|&at| table.columns[0] != Some(at)).collect_vec();
    let heading = |at: usize| {
        let named = table.header.as_ref().and_then(|names| names.get(at)).filter(|name| !name.is_empty());
        named.cloned().unwrap_or_else(|| format!("column {}", at + 1))
    };
    let mut columns = others.iter().map(|&at| TextColumn { heading: heading(at), cells: Vec::new() }).collect_vec();
    table.for_each_row(notes, |row| {
        match row.get(0).filter(|id| !id.is_empty()) {
            Some(id) => {
                seeds.push((id.to_owned(), row.weight(1)?));
                for (column, &at) in columns.iter_mut().zip(&others) {
                    column.cells.push(row.fields.get(at).map_or_else(String::new, ToString::to_string));
                }
            }
            None => without_id += 1,
        }
        Ok(())
    })?;
    if seeds.is_empty() {
        return Err(bad_input!("{}: the column of the nodes is empty", table.name));
    }
    if without_id > 0 {
        notes.warnings.push(format!("{}: {without_id} row(s) name no node, and were left out", table.name));
    }
    Ok(SeedRows { seeds, reading: describe(&table), file: table.name, columns })
}

fn open(
    content: Content,
    chosen: &[String],
    advice: OptionSyntax,
    is_node: &dyn Fn(&str) -> bool,
    notes: &mut Notes,
) -> Result<TextTable> {
    // A line that starts with `#` is a seed, and not a comment, if the graph has that hashtag.
    let opens_with_node = |line: &str| is_node(line) || line.split(['\t', ',', ';', ' ']).next().is_some_and(is_node);
    let no_comments = content.text.lines().any(|line| is_comment(line) && opens_with_node(line.trim()));
    // An id such as a film's title may hold commas or blanks, so a file whose whole lines are nodes is one column.
    let lines = content.text.lines().map(str::trim);
    let lines = lines.filter(|line| !line.is_empty() && (no_comments || !line.starts_with('#')));
    let last_lines = lines.rev().take(20).collect_vec();
    let is_one_column = last_lines.first().is_some_and(|line| is_node(line))
        || 2 * last_lines.iter().filter(|line| is_node(line)).count() > last_lines.len().max(2) - 1;
    let format = Format {
        delimiter: is_one_column.then(|| "tab".into()),
        columns: chosen.iter().map(|column| Some(column.trim().into())).collect(),
        no_comments,
        advice,
        ..Format::default()
    };
    let without_columns = Format { columns: Vec::new(), ..format.clone() };
    let first_look = TextTable::new(content.clone(), &without_columns, SHAPE, &mut Notes::default())?;
    let rows = first_look.rows(&mut Notes::default())?;
    let header = match &first_look.header {
        // A first row that names a node is data, even if it looks like a header, as `TP53,NA` does above numbers.
        Some(names) if is_node(&names[0]) && first_look.columns[0] == Some(0) && !is_heading(&names[0]) => Some(false),
        Some(names) => names.iter().any(|name| is_heading(name)).then_some(true),
        None => opens_with_header(&rows, is_node).then_some(true),
    };
    // `protein kinase` could head a list, or be its first entry and missing from the graph.
    if first_look.header.is_none() && header == Some(true) {
        let above_nodes = &rows[0][column_of_nodes(&rows, is_node)];
        if above_nodes.contains(' ') || !(above_nodes.is_empty() || is_heading(above_nodes)) {
            notes.warnings.push(format!("{}: {} is taken as the header", first_look.name, quoted(&rows[0].join(", "))));
        }
    }
    TextTable::new(content, &Format { header, ..format }, SHAPE, notes)
}

fn is_heading(field: &str) -> bool {
    let name = Name::new(field);
    let is_mangled = Suspicion::of(field).is_some();
    let is_like_an_id = field.contains(|c: char| c.is_ascii_digit()) && !name.is_one_of(&LIST_HEADINGS);
    !is_mangled
        && !is_like_an_id
        && (name.is_about_nodes() || name.is_one_of(&LIST_HEADINGS) || name.is_one_of(NODE.names))
}

/// Whether the first row is a header. A row without nodes may be a missing seed, so it must also read like a heading.
fn opens_with_header(rows: &[Vec<String>], is_node: &dyn Fn(&str) -> bool) -> bool {
    let [first, _, ..] = rows else { return false };
    let has_node = first.iter().any(|field| !is_missing_marker(field) && is_node(field));
    let above_nodes = &first[column_of_nodes(rows, is_node)];
    let is_like_a_seed = above_nodes.contains(|c: char| c.is_ascii_digit()) && !is_heading(above_nodes);
    let headings = first.iter().filter(|field| is_heading(field)).count();
    !has_node && headings > usize::from(is_like_a_seed)
}

fn column_of_nodes(rows: &[Vec<String>], is_node: &dyn Fn(&str) -> bool) -> usize {
    let nodes_in = |&column: &usize| rows.iter().filter(|row| is_node(&row[column])).count();
    (0..rows[0].len()).rev().max_by_key(nodes_in).unwrap_or(0)
}

fn describe(table: &TextTable) -> String {
    let from = table.columns[0].filter(|_| table.width > 1 || table.header.is_some());
    let from = from.map(|column| format!("from {}, ", table.title(column))).unwrap_or_default();
    match table.columns[1] {
        Some(column) => format!("{from}weighed by {}", table.title(column)),
        None => format!("{from}of equal weight"),
    }
}
