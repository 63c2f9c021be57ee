//! Excel's xlsx workbooks. A sheet's row numbers become line numbers.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::support::panics::catch_quietly;
use zip::ZipArchive;

use super::Source;
use crate::cells::TsvWriter;
use crate::limits;

pub struct Workbook {
    book: Xlsx<Cursor<Vec<u8>>>,
    pub filled_sheets: Vec<String>,
    max_bytes: u64,
}

struct Cell {
    row: u32,
    column: u32,
    text: String,
}

fn guarded<T>(name: &str, work: impl FnOnce() -> Result<T, XlsxError>) -> Result<T> {
    let outcome = catch_quietly(work).ok_or_else(|| bad_input!("{name} is a damaged xlsx workbook"))?;
    outcome.map_err(|cause| bad_input!("cannot read {name} as an xlsx workbook: {cause}"))
}

/// Unpacks the workbook once to measure it, since calamine has no limit and a zip may declare false sizes.
fn check_expansion(name: &str, archive: &mut ZipArchive<Cursor<Vec<u8>>>, max_bytes: u64) -> Result<()> {
    let failed = |cause: &dyn std::fmt::Display| Error::reading(name.as_ref(), cause);
    let mut left = max_bytes;
    for at in 0..archive.len() {
        let entry = archive.by_index(at).map_err(|cause| failed(&cause))?;
        let size = io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(|cause| failed(&cause))?;
        left = left.checked_sub(size).ok_or_else(|| limits::past_expansion(name, max_bytes))?;
    }
    Ok(())
}

impl Workbook {
    pub fn open(name: &str, mut archive: ZipArchive<Cursor<Vec<u8>>>, max_bytes: u64) -> Result<Self> {
        check_expansion(name, &mut archive, max_bytes)?;
        guarded(name, || {
            let mut book = Xlsx::new(archive.into_inner())?;
            let mut filled_sheets = Vec::new();
            for sheet in book.sheets_metadata().to_vec() {
                if sheet.typ == SheetType::WorkSheet && has_cells(&mut book, &sheet.name)? {
                    filled_sheets.push(sheet.name);
                }
            }
            Ok(Self { book, filled_sheets, max_bytes })
        })
    }

    pub fn read(&mut self, name: String, sheet: &str) -> Result<Source> {
        let too_large = || limits::past_expansion(&name, self.max_bytes);
        let mut cells =
            guarded(&name, || filled_cells(&mut self.book, sheet, self.max_bytes))?.ok_or_else(too_large)?;
        cells.sort_by_cached_key(|cell| (cell.row, cell.column));
        let first_column = cells.iter().map(|cell| cell.column).min().unwrap_or(0);
        let last_column = cells.iter().map(|cell| cell.column).max().unwrap_or(0);
        let rows = cells.last().map_or(0, |cell| u64::from(cell.row) + 1);
        if rows.saturating_mul(u64::from(last_column - first_column) + 1) > self.max_bytes {
            return Err(too_large());
        }
        let mut table = TsvWriter::default();
        let mut unwritten = cells.iter().peekable();
        for row in 0..rows {
            for column in first_column..=last_column {
                let cell = unwritten.next_if(|cell| (u64::from(cell.row), cell.column) == (row, column));
                table.push(cell.map_or("", |cell| &cell.text));
            }
            table.end_row();
        }
        if let Some(cell) = unwritten.next() {
            return Err(bad_input!("{name} is damaged: row {} has a cell twice", u64::from(cell.row) + 1));
        }
        Ok(Source { converted_from: Some("xlsx"), ..Source::new(name, table.text) })
    }
}

fn has_cells(book: &mut Xlsx<Cursor<Vec<u8>>>, sheet: &str) -> Result<bool, XlsxError> {
    let mut reader = book.worksheet_cells_reader(sheet)?;
    while let Some(cell) = reader.next_cell()? {
        if *cell.get_value() != DataRef::Empty {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The non-empty cells, or `None` if their text exceeds the allowance, as when many cells share one long string.
fn filled_cells(book: &mut Xlsx<Cursor<Vec<u8>>>, sheet: &str, max_bytes: u64) -> Result<Option<Vec<Cell>>, XlsxError> {
    let mut reader = book.worksheet_cells_reader(sheet)?;
    let mut cells = Vec::new();
    let mut bytes = 0;
    while let Some(cell) = reader.next_cell()? {
        let (row, column) = cell.get_position();
        let text = text_of(cell.get_value());
        bytes += text.len() as u64;
        if bytes > max_bytes {
            return Ok(None);
        }
        if !text.is_empty() {
            cells.push(Cell { row, column, text });
        }
    }
    Ok(Some(cells))
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(whole) => whole.to_string(),
        // Excel keeps every number as a float, and the id 7 must not become 7.0.
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.trim().into(),
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
    }
}
