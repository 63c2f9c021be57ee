//! Neo4j's two kinds of CSV: the relationships of a bulk import, and APOC's export of a whole database.

use pprlab_engine::error::Result;

use super::table::WEIGHT;
use crate::text::{Content, Format, Sample, TextTable};

/// Whether sources and targets have separate id spaces, as under `:START_ID(Person),:END_ID(Film)`.
pub fn has_two_id_spaces(table: &TextTable) -> bool {
    let space = |end: &str| table.header.iter().flatten().find_map(|name| Some(name.split_once(end)?.1));
    space(":START_ID").zip(space(":END_ID")).is_some_and(|(start, end)| start != end)
}

/// APOC's export: a row for each node and then one for each edge. The columns before `_start` describe the nodes.
pub struct Export {
    pub format: Format,
    pub id_column: usize,
}

impl Export {
    pub fn find(content: &mut Content, given: &Format) -> Result<Option<Self>> {
        let separator = content.choose_separator(given.delimiter.as_deref(), 2, false)?;
        let sample = Sample::take(content, separator)?;
        let Some(names) = sample.rows.first().map(|row| &row.fields) else { return Ok(None) };
        let column = |wanted: &str| names.iter().position(|name| name == wanted);
        let [Some(id_column), Some(_), Some(end)] = ["_id", "_start", "_end"].map(column) else { return Ok(None) };
        if given.chosen(0).is_some() {
            return Ok(Some(Self { format: given.clone(), id_column }));
        }
        let usual_weight = WEIGHT.find(&names[end..], &[]).map(|after| (end + after + 1).to_string());
        let weight = given.chosen(2).or(usual_weight.as_deref()).unwrap_or(Format::NO_COLUMN);
        let columns = ["_start", "_end", weight].map(|name| Some(name.into())).into();
        Ok(Some(Self { format: Format { columns, ..given.clone() }, id_column }))
    }
}
