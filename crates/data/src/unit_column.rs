//! Reading one column of a table that describes users or communities, such as their age.

use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::Labels;
use pprlab_read::text::{Format, Role, Shape, TextTable, is_missing_marker};
use pprlab_read::{Notes, Source};

const ROLES: [Role; 2] = [
    Role::new("id", &["user", "userid", "uid", "community", "communityid", "customerid", "id"]),
    Role::numeric("value to group by", &[]),
];

/// Whether a value has a leading zero, as a postal code may, which a number would lose.
fn is_code(value: &str) -> bool {
    matches!(value.as_bytes(), [b'0', second, ..] if second.is_ascii_digit())
}

pub struct Entry {
    pub id: String,
    /// The value as it is written, which is empty if the value is missing.
    pub text: String,
    /// The value as a number, if all the values of the column are numbers.
    pub number: Option<f64>,
}

/// Each id with its value in the `column`, which is a name or a position from 1.
pub fn read(source: Source, column: &str, notes: &mut Notes) -> Result<Vec<Entry>> {
    let format = Format { columns: vec![None, Some(column.into())], ..Format::default() };
    let shape = Shape::new(&ROLES, 2);
    let table = TextTable::open(source.clone(), &format, shape, notes).map_err(|error| {
        let as_it_is = TextTable::open(source, &Format::default(), shape, &mut Notes::default());
        match as_it_is.ok().filter(|table| table.header.is_none() && column.parse::<usize>().is_err()) {
            Some(table) => bad_input!(
                "{} has no header with {}; give the column's position from 1, as in --by 2",
                table.name,
                quoted(column)
            ),
            None => error,
        }
    })?;
    let mut ids = Labels::default();
    let mut entries: Vec<Entry> = Vec::new();
    table.for_each_row(notes, |row| {
        let id = row.text(0)?;
        let text = row.get(1).filter(|text| !is_missing_marker(text)).unwrap_or_default();
        let number = row.number(1).ok().flatten().filter(|_| !is_code(text));
        match entries.get(ids.intern(id) as usize) {
            None => entries.push(Entry { id: id.into(), text: text.into(), number }),
            Some(earlier) if earlier.text == text => {}
            Some(earlier) => {
                return Err(bad_input!(
                    "{} has two values, {} and {}",
                    quoted(id),
                    quoted(&earlier.text),
                    quoted(text)
                ));
            }
        }
        Ok(())
    })?;

    let present = entries.iter().filter(|entry| !entry.text.is_empty());
    let (numbers, words): (Vec<&Entry>, Vec<&Entry>) = present.partition(|entry| entry.number.is_some());
    let Some(first_word) = words.first() else { return Ok(entries) };
    if !is_code(&first_word.text) && 2 * words.len() < numbers.len() {
        let (count, column, example) = (words.len(), quoted(column), quoted(&first_word.text));
        let remark =
            format!("{count} value(s) of {column} are not numbers, such as {example}, so all are taken as text");
        notes.warnings.push(format!("{}: {remark}", table.name));
    }
    Ok(entries.into_iter().map(|entry| Entry { number: None, ..entry }).collect())
}
