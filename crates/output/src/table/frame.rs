//! Tables through polars, which writes and reads CSV, and reads Parquet.

use std::borrow::Cow;
use std::io::Cursor;

use polars_core::prelude::{
    DataFrame, Float64Chunked, Int64Chunked, IntoColumn, NewChunkedArray, PolarsError, StringChunked,
};
use polars_io::prelude::{CsvReadOptions, CsvWriter, ParquetReader, SerReader, SerWriter};
use pprlab_engine::error::{Error, Result, bad_input, quoted};
use pprlab_engine::support::formulas::{as_it_was, spreadsheet_safe};
use pprlab_engine::support::panics::catch_quietly;

use super::{Stored, Table, Value, fork};

pub(super) fn failed(cause: impl Into<PolarsError>) -> Error {
    Error::Run(cause.into().to_string())
}

/// A column's type, which is the widest type among its values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ColumnType {
    Empty,
    Int,
    Float,
    Text,
}

/// One column of a result table.
#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    /// Whole numbers, none missing.
    Whole(Vec<i64>),
    /// Real numbers. A missing value is NaN.
    Real(Vec<f64>),
    /// Strings. A missing value is empty.
    Text(Vec<String>),
}

impl Column {
    /// The values as text, with an empty string for a missing one.
    #[doc(hidden)]
    pub fn into_texts(self) -> Vec<String> {
        match self {
            Self::Whole(numbers) => numbers.iter().map(i64::to_string).collect(),
            Self::Real(numbers) => {
                numbers.iter().map(|number| if number.is_nan() { String::new() } else { number.to_string() }).collect()
            }
            Self::Text(texts) => texts,
        }
    }
}

impl Table {
    pub fn to_columns(&self) -> Vec<(String, Column)> {
        let column = |(column, kind): (usize, ColumnType)| {
            let values = || (0..self.len()).map(move |row| self.get(row, column));
            let whole = |value| if let Value::Int(whole) = value { Some(whole) } else { None };
            match (kind, values().map(whole).collect()) {
                (ColumnType::Text, _) => Column::Text(values().map(|value| value.to_string()).collect()),
                (ColumnType::Int, Some(all)) => Column::Whole(all),
                _ => Column::Real(values().map(|value| value.number().unwrap_or(f64::NAN)).collect()),
            }
        };
        self.columns.iter().cloned().zip(self.kinds().into_iter().enumerate().map(column)).collect()
    }

    pub(super) fn kinds(&self) -> Vec<ColumnType> {
        let mut kinds = vec![ColumnType::Empty; self.columns.len()];
        for row in self.cells.chunks(kinds.len().max(1)) {
            for (kind, cell) in kinds.iter_mut().zip(row) {
                *kind = (*kind).max(match cell {
                    Stored::Null => ColumnType::Empty,
                    Stored::Int(_) => ColumnType::Int,
                    Stored::Float(_) => ColumnType::Float,
                    Stored::Word(_) => ColumnType::Text,
                });
            }
        }
        kinds
    }

    pub fn frame(&self, escape: fn(&str) -> Cow<str>) -> Result<DataFrame> {
        let (kinds, rows) = (self.kinds(), 0..self.len());
        let series = |(column, kind): (usize, &ColumnType)| {
            let (name, values) =
                (escape(&self.columns[column]).as_ref().into(), rows.clone().map(|row| self.get(row, column)));
            let text = |value| match value {
                Value::Null => None,
                Value::Text(text) => Some(escape(text)),
                number => Some(number.to_string().into()),
            };
            let whole = |value| if let Value::Int(whole) = value { Some(whole) } else { None };
            match kind {
                ColumnType::Text => StringChunked::from_iter_options(name, values.map(text)).into_column(),
                ColumnType::Int => Int64Chunked::from_iter_options(name, values.map(whole)).into_column(),
                ColumnType::Float | ColumnType::Empty => {
                    Float64Chunked::from_iter_options(name, values.map(Value::number)).into_column()
                }
            }
        };
        DataFrame::new(rows.len(), kinds.iter().enumerate().map(series).collect()).map_err(failed)
    }

    /// The table as CSV. Text that a spreadsheet would run as a formula gets an apostrophe before it.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        self.csv_with(spreadsheet_safe)
    }

    /// The table as CSV without those apostrophes, for programs that need every id unchanged.
    pub fn to_plain_csv(&self) -> Result<Vec<u8>> {
        self.csv_with(|text| text.into())
    }

    fn csv_with(&self, escape: fn(&str) -> Cow<str>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut frame = self.frame(escape)?;
        fork::guarded(|| CsvWriter::new(&mut bytes).n_threads(1).finish(&mut frame).map_err(failed))?;
        Ok(bytes)
    }

    /// Reads those of the `wanted` columns that a file from [`Table::to_parquet`] has.
    pub fn from_parquet(name: &str, bytes: Vec<u8>, wanted: &[String]) -> Result<Self> {
        let read = || {
            let mut reader = ParquetReader::new(Cursor::new(bytes));
            let schema = reader.schema()?;
            let present = wanted.iter().filter(|column| schema.contains(column)).cloned().collect();
            reader.with_columns(Some(present)).set_rechunk(true).finish()
        };
        // The reader panics on some damaged files.
        let frame = fork::guarded(|| Ok(catch_quietly(read)))?.ok_or_else(|| bad_input!("it is damaged"))?;
        let frame = frame.map_err(|cause| bad_input!("{cause}"))?;
        let mut columns: Vec<Box<dyn Iterator<Item = Value>>> = Vec::new();
        for column in frame.columns() {
            columns.push(match (column.str(), column.i64()) {
                (Ok(texts), _) => Box::new(texts.iter().map(Value::from)),
                (_, Ok(wholes)) => Box::new(wholes.iter().map(|whole| whole.map_or(Value::Null, Value::Int))),
                _ => Box::new(column.f64().map_err(|cause| bad_input!("{cause}"))?.iter().map(Value::from)),
            });
        }
        let mut table = Self::new(name, frame.columns().iter().map(|column| column.name().as_str()));
        for _ in 0..frame.height() {
            table.push(&[&columns.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>()]);
        }
        Ok(table)
    }

    /// Reads what [`Table::to_csv`] wrote. Columns outside `text_columns` hold numbers.
    pub fn from_csv(name: &str, bytes: Vec<u8>, text_columns: &[String]) -> Result<Self> {
        let frame = fork::guarded(|| {
            // The header is read as a row, since polars does not undo the doubled quotes in a name.
            let options = CsvReadOptions::default().with_has_header(false).with_infer_schema_length(Some(0));
            options.into_reader_with_file_handle(Cursor::new(bytes)).finish().map_err(|cause| bad_input!("{cause}"))
        })?;
        let mut fields = frame
            .columns()
            .iter()
            .map(|column| Ok(column.str().map_err(failed)?.iter()))
            .collect::<Result<Vec<_>>>()?;
        let header = fields.iter_mut().map(|column| as_it_was(column.next().flatten().unwrap_or_default()));
        let mut table = Self::new(name, header);
        let is_text: Vec<bool> = table.columns.iter().map(|column| text_columns.contains(column)).collect();
        for row in 1..frame.height() {
            let parse = |(column, &is_text): (&mut _, &bool)| match Iterator::next(column).flatten() {
                None | Some("") => Ok(Value::Null),
                Some(text) if is_text => Ok(Value::Text(as_it_was(text))),
                Some(text) => (text.parse().map(Value::Int).or_else(|_| text.parse::<f64>().map(Value::from)))
                    .map_err(|_| bad_input!("line {}: {} is not a number", row + 1, quoted(text))),
            };
            table.push(&[&fields.iter_mut().zip(&is_text).map(parse).collect::<Result<Vec<_>>>()?]);
        }
        Ok(table)
    }
}
