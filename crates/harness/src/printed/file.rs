//! Finding and reading a file of printed values.

use std::collections::HashMap;
use std::path::Path;

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted, unknown};
use pprlab_output::table::Schema;
use pprlab_read::text::{RaggedRow, RaggedText, column_key};
use pprlab_read::{Notes, Source};

use super::{PRINTED, PrintedRow, PrintedTable, comparable};
use crate::spec::bundled::Bundle;
use crate::spec::{Section, parse};

/// Columns that say where a value was printed. They are for the reader, and are not matched with the results.
const REMARKS: [&str; 4] = ["source", "figure", "table", "note"];

/// Where the table that a spec names is to be found.
pub enum Lookup {
    /// Beside the spec, or else among the bundled files.
    Files(Bundle),
    /// The copy stored in a shard, so that merging needs no other file.
    Stored(Option<PrintedTable>),
}

impl Lookup {
    /// Loads the table, if any. `main` is the kind's main table, and `settings` are the spec's keys outside it.
    pub fn table(
        self,
        spec: &Section,
        main: &Schema,
        settings: &[&str],
        notes: &mut Notes,
    ) -> Result<Option<PrintedTable>> {
        let bundle = match self {
            Self::Files(bundle) => bundle,
            Self::Stored(table) => return Ok(table),
        };
        let Some(name) = spec.optional(PRINTED, parse::or_word("none", parse::text))?.flatten() else {
            return Ok(None);
        };
        // An unchanged copy counts as the bundled table, so that `run.json` needs no folder of this machine.
        let path = spec.folder_of(PRINTED).join(&name);
        let is_changed = |text: &str| path.exists() && std::fs::read(&path).ok().as_deref() != Some(text.as_bytes());
        let source = match bundle.file(Path::new(&name)).filter(|bundled| !is_changed(bundled.text)) {
            Some(bundled) => Ok(Source::new(bundled.path.display().to_string(), bundled.text)),
            None => Source::open(&spec.base(PRINTED).join(&name)),
        };
        let table = source.and_then(|source| read(source, main, settings, notes));
        table.map(Some).map_err(|error| error.within(spec.place(PRINTED)))
    }
}

/// The position and name of the file's key columns and of its value column.
struct Columns<'a> {
    keys: Vec<(usize, &'a str)>,
    value: (usize, &'a str),
}

impl<'a> Columns<'a> {
    fn of(header: &RaggedRow, main: &Schema, settings: &[&'a str]) -> Result<Self> {
        let known_keys = main.all_keys().into_iter().chain(settings.iter().copied()).unique().collect_vec();
        let usual_value = main.usual_value();
        let mut keys = Vec::new();
        let mut values = Vec::new();
        for (position, heading) in header.fields.iter().enumerate() {
            let is_meant = |name: &&&str| column_key(name) == column_key(heading);
            if let Some(&key) = known_keys.iter().find(is_meant) {
                keys.push((position, key));
            } else if is_meant(&&PRINTED) {
                values.push((position, usual_value));
            } else if let Some(&value) = main.values.iter().find(is_meant) {
                values.push((position, value));
            } else if !heading.is_empty() && !REMARKS.iter().any(|remark| is_meant(&remark)) {
                let known = [&known_keys[..], &[usual_value, PRINTED], &REMARKS].concat();
                return Err(bad_input!("{}", unknown("column", heading, &known)));
            }
        }
        if let Some(twin) = keys.iter().map(|&(_, key)| key).duplicates().next() {
            return Err(bad_input!("the column `{twin}` is there twice"));
        }
        match values[..] {
            [value] => Ok(Self { keys, value }),
            [] => Err(bad_input!("no column holds the values; call it `{usual_value}` or `{PRINTED}`")),
            _ => {
                let headings = values.iter().map(|&(position, _)| quoted(&header.fields[position])).join(" and ");
                Err(bad_input!("{headings} all hold values; keep one of these columns"))
            }
        }
    }
}

fn read(source: Source, main: &Schema, settings: &[&str], notes: &mut Notes) -> Result<PrintedTable> {
    let text = RaggedText::open(source, None, notes)?;
    let (file, all_rows) = (&text.name, text.rows(notes)?);
    let place = |row: &RaggedRow| format!("{file}, line {}", row.line);
    // Skip any title rows above the header, which have only one cell.
    let mut below_title = all_rows.iter().skip_while(|row| row.fields.len() < 2);
    let header = below_title
        .next()
        .ok_or_else(|| bad_input!("{file} needs a header that names its key columns and its value"))?;
    let columns = Columns::of(header, main, settings).map_err(|error| error.within(place(header)))?;
    let numbers = text.numbers_in(columns.value.0)?;

    let mut rows = Vec::new();
    let mut lines_by_key = HashMap::new();
    for row in below_title.filter(|row| row.fields != header.fields) {
        if row.fields.len() > header.fields.len() {
            return Err(bad_input!(
                "{}: this row has {} fields, but the header has {}",
                place(row),
                row.fields.len(),
                header.fields.len()
            ));
        }
        let cell = |(position, name): (usize, &str)| {
            let filled = row.fields.get(position).filter(|field| !field.is_empty());
            filled.ok_or_else(|| bad_input!("{}: `{name}` is empty", place(row)))
        };
        let key: Vec<String> = columns.keys.iter().map(|&key| cell(key).map(|cell| comparable(cell))).try_collect()?;
        let value = numbers.finite(cell(columns.value)?).map_err(|error| error.within(place(row)))?;
        if let Some(earlier) = lines_by_key.insert(key.clone(), row.line) {
            return Err(bad_input!("{}: its keys repeat those of line {earlier}", place(row)));
        }
        rows.push(PrintedRow { key, value, line: row.line });
    }
    if rows.is_empty() {
        return Err(bad_input!("{file} has a header and no values"));
    }
    let keys = columns.keys.iter().map(|&(_, key)| key.into()).collect();
    Ok(PrintedTable { file: Some(file.clone()), keys, value_column: columns.value.1.into(), rows })
}
