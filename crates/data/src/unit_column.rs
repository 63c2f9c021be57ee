//! Reading one column of a table that describes users or communities, such as their age.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::Labels;
use pprlab_read::text::{Format, Role, Shape, TextTable};
use pprlab_read::{Notes, Source};

const ROLES: [Role; 2] = [
    Role::new("id", &["user", "userid", "uid", "community", "communityid", "customerid", "id"]),
    Role::new("value to group by", &[]),
];
/// How pandas, R and spreadsheets write that a value is missing, in lower case.
const MISSING: [&str; 5] = ["na", "n/a", "#n/a", "nan", "null"];

/// Whether a value has a leading zero, as a postal code may, which a number would lose.
fn is_code(value: &str) -> bool {
    matches!(value.as_bytes(), [b'0', second, ..] if second.is_ascii_digit())
}

/// Each id with its value in the `column`, which is a name or a position from 1. A missing value is empty.
/// If all values are numbers, they get a decimal point and no other marks.
pub fn read(source: Source, column: &str, notes: &mut Notes) -> Result<Vec<(String, String)>> {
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
    let mut pairs: Vec<(String, String)> = Vec::new();
    // For each id, its value as a number, unless it is text. A missing value is `Some(None)`.
    let mut numbers: Vec<Option<Option<f64>>> = Vec::new();
    table.for_each_row(notes, |row| {
        let id = row.text(0)?;
        let value = row.get(1).filter(|value| !MISSING.contains(&value.to_lowercase().as_str())).unwrap_or_default();
        match pairs.get(ids.intern(id) as usize) {
            None => {
                pairs.push((id.into(), value.into()));
                numbers.push(if value.is_empty() {
                    Some(None)
                } else {
                    row.number(1).ok().filter(|_| !is_code(value))
                });
            }
            Some((_, earlier)) if earlier == value => {}
            Some((_, earlier)) => {
                return Err(bad_input!("{} has two values, {} and {}", quoted(id), quoted(earlier), quoted(value)));
            }
        }
        Ok(())
    })?;
    let texts = numbers.iter().positions(Option::is_none).collect_vec();
    match texts.first() {
        None => {
            let plain =
                numbers.into_iter().flatten().map(|number| number.map_or(String::new(), |number| number.to_string()));
            pairs.iter_mut().zip(plain).for_each(|((_, value), plain)| *value = plain);
        }
        Some(&first) if !is_code(&pairs[first].1) && 2 * texts.len() < numbers.iter().flatten().flatten().count() => {
            notes.warnings.push(format!(
                "{}: {} value(s) of {} are no numbers, such as {}, so all are taken as text",
                table.name,
                texts.len(),
                quoted(column),
                quoted(&pairs[first].1)
            ))
        }
        Some(_) => {}
    }
    Ok(pairs)
}
