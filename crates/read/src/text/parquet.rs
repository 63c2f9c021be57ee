//! Parquet files as text.
//!
//! Columns are read as Arrow arrays, which support every type. Data frames support only the types that polars was built
//! with, and enabling all of them would add minutes to the build.

use std::fmt::Write;
use std::io::Cursor;

use polars_arrow::array::{
    Array, BinaryArray, BinaryViewArray, FixedSizeBinaryArray, PrimitiveArray, Utf8ViewArray, get_value_display,
};
use polars_arrow::datatypes::{ArrowDataType, Field, TimeUnit};
use polars_arrow::temporal_conversions::{timestamp_ns_to_datetime_opt, timestamp_us_to_datetime_opt};
use polars_arrow::types::NativeType;
use polars_buffer::Buffer;
use polars_parquet::parquet::schema::types::PrimitiveLogicalType;
use polars_parquet::read::schema::parquet_to_arrow_schema;
use polars_parquet::read::{
    BasicDecompressor, FileMetadata, PageReader, RowGroupMetadata, column_iter_to_arrays, read_metadata,
};
use pprlab_engine::error::{Result, bad_input};

use crate::Source;
use crate::cells::TsvWriter;
use crate::files::PARQUET_MAGIC;

type Decoded<T> = Result<T, Box<dyn std::error::Error>>;

pub fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(PARQUET_MAGIC) && (bytes.ends_with(PARQUET_MAGIC) || bytes.contains(&0))
}

/// The table as tab-separated text, with the names of the columns on the first line.
pub fn to_text(Source { name, bytes, max_bytes, .. }: Source) -> Result<String> {
    // The reader panics on some damaged files.
    let outcome =
        pprlab_engine::support::panics::catch_quietly(|| convert(bytes.into(), max_bytes)).unwrap_or(Ok(None));
    match outcome {
        Ok(Some(text)) => Ok(text),
        Ok(None) => Err(bad_input!("{name} is a damaged Parquet file, or expands past the limit for its size")),
        Err(cause) => Err(bad_input!("cannot read {name} as Parquet: {cause}")),
    }
}

fn convert(bytes: Buffer<u8>, limit: u64) -> Decoded<Option<String>> {
    let metadata = read_metadata(&mut Cursor::new(&bytes[..]))?;
    let chunks = metadata.row_groups.iter().flat_map(|group| group.parquet_columns());
    let sizes = chunks.map(|chunk| (chunk.uncompressed_size() as u64).saturating_add(chunk.num_values() as u64));
    let rows = metadata.row_groups.iter().map(|group| group.num_rows() as u64);
    if sizes.chain(rows).fold(0, u64::saturating_add) > limit {
        return Ok(None);
    }
    let fields = fields_in_order(&metadata);
    let mut table = TsvWriter::default();
    table.push_row(fields.iter().map(|field| field.name.as_str()));
    for group in metadata.row_groups.iter().filter(|group| group.num_rows() > 0) {
        let columns: Vec<_> = fields.iter().map(|field| read_column(&bytes, group, field)).collect::<Decoded<_>>()?;
        let mut cells: Vec<_> = columns.iter().map(|arrays| arrays.iter().flat_map(|array| texts(&**array))).collect();
        for _ in 0..group.num_rows() {
            table.push_row(cells.iter_mut().map(|column| column.next().unwrap_or_default()));
            if table.text.len() as u64 > limit {
                return Ok(None);
            }
        }
    }
    Ok(Some(table.text))
}

/// The columns, with pandas' index moved from last to first as in a CSV file. A single unnamed index is dropped.
fn fields_in_order(metadata: &FileMetadata) -> Vec<Field> {
    let pandas = metadata.key_value_metadata().iter().flatten().find(|entry| entry.key == "pandas");
    let pandas = pandas.and_then(|entry| serde_json::from_str::<serde_json::Value>(entry.value.as_ref()?).ok());
    let index = pandas.as_ref().and_then(|pandas| pandas["index_columns"].as_array());
    let is_index = |field: &Field| index.is_some_and(|names| names.iter().any(|name| name == field.name.as_str()));
    let mut fields: Vec<Field> = parquet_to_arrow_schema(metadata.schema().fields()).into_iter_values().collect();
    fields.sort_by_cached_key(|field| !is_index(field));
    let unnamed = |field: &Field| field.name.starts_with("__index_level_");
    // Two unnamed levels may be the ends of the edges, as after `stack()`.
    if fields.iter().filter(|field| unnamed(field)).count() == 1 {
        fields.retain(|field| !unnamed(field));
    }
    fields
}

/// Returns no arrays for lists and structs, which can be neither ids nor weights, or for decimals too long to decode.
fn read_column(bytes: &Buffer<u8>, group: &RowGroupMetadata, field: &Field) -> Decoded<Vec<Box<dyn Array>>> {
    let is_too_long = matches!(field.dtype, ArrowDataType::Decimal(39.., _) | ArrowDataType::Decimal256(..));
    if field.dtype.is_nested() || field.dtype == ArrowDataType::Null || is_too_long {
        return Ok(Vec::new());
    }
    let damaged = || format!("column `{}` is damaged", field.name);
    let chunk = group.columns_under_root_iter(&field.name).and_then(|mut chunks| chunks.next()).ok_or_else(damaged)?;
    let span = chunk.byte_range();
    let stored = bytes.clone().sliced(span.start as usize..span.end as usize);
    let pages = BasicDecompressor::new(PageReader::new(Cursor::new(stored), chunk, Vec::new(), usize::MAX), Vec::new());
    let stored_type = &chunk.descriptor().descriptor.primitive_type;
    let mut field = field.clone();
    // The converted schema describes a 16-bit float as two raw bytes.
    if stored_type.logical_type == Some(PrimitiveLogicalType::Float16) {
        field.dtype = ArrowDataType::Float16;
    }
    let (arrays, _) = column_iter_to_arrays(vec![pages], vec![stored_type], field, None)?;
    let rows: usize = arrays.iter().map(|array| array.len()).sum();
    if rows == group.num_rows() { Ok(arrays) } else { Err(damaged().into()) }
}

type Formatter<'a> = Box<dyn Fn(usize) -> String + 'a>;

fn texts(array: &dyn Array) -> impl Iterator<Item = String> + '_ {
    let spell = spelling(array).unwrap_or_else(|| {
        let display = get_value_display::<String>(array, "");
        Box::new(move |row| {
            let mut text = String::new();
            _ = display(&mut text, row);
            text
        })
    });
    (0..array.len()).map(move |row| if array.is_null(row) { String::new() } else { spell(row) })
}

/// A formatter for the types that Arrow's own display gets wrong for our purpose.
fn spelling(array: &dyn Array) -> Option<Formatter<'_>> {
    fn each<'a, T: NativeType>(array: &'a dyn Array, spell: impl Fn(T) -> String + 'a) -> Option<Formatter<'a>> {
        let values = array.as_any().downcast_ref::<PrimitiveArray<T>>()?;
        Some(Box::new(move |row| spell(values.value(row))))
    }
    match *array.dtype() {
        ArrowDataType::Float32 => each(array, |number: f32| format!("{number:?}")),
        ArrowDataType::Float64 => each(array, |number: f64| format!("{number:?}")),
        ArrowDataType::Decimal(_, scale) => each(array, move |units: i128| decimal(units, scale)),
        ArrowDataType::Timestamp(unit, _) => each(array, move |ticks: i64| utc_time(ticks, unit)),
        _ => bytes_spelling(array),
    }
}

/// A formatter for strings and binary values. Text may be stored as binary, which Arrow displays as lists of numbers.
fn bytes_spelling(array: &dyn Array) -> Option<Formatter<'_>> {
    fn each<'a, A: 'static>(array: &'a dyn Array, value: fn(&A, usize) -> &[u8]) -> Option<Formatter<'a>> {
        let values = array.as_any().downcast_ref::<A>()?;
        Some(Box::new(move |row| text_or_hex(value(values, row))))
    }
    each(array, |texts: &Utf8ViewArray, row| texts.value(row).as_bytes())
        .or_else(|| each(array, BinaryViewArray::value))
        .or_else(|| each(array, BinaryArray::<i64>::value))
        .or_else(|| each(array, BinaryArray::<i32>::value))
        .or_else(|| each(array, FixedSizeBinaryArray::value))
}

/// Arrow's own display drops the zeros after the point, so that 1.05 becomes 1.5.
fn decimal(units: i128, scale: usize) -> String {
    let mut digits = format!("{units:0width$}", width = scale.min(100) + 1);
    if scale > 0 {
        digits.insert(digits.len().saturating_sub(scale), '.');
    }
    digits
}

fn utc_time(ticks: i64, unit: TimeUnit) -> String {
    let time = match unit {
        TimeUnit::Second => timestamp_us_to_datetime_opt(ticks.saturating_mul(1_000_000)),
        TimeUnit::Millisecond => timestamp_us_to_datetime_opt(ticks.saturating_mul(1000)),
        TimeUnit::Microsecond => timestamp_us_to_datetime_opt(ticks),
        TimeUnit::Nanosecond => timestamp_ns_to_datetime_opt(ticks),
    };
    time.map_or_else(String::new, |time| time.to_string())
}

fn text_or_hex(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => text.into(),
        _ => bytes.iter().fold(String::new(), |mut hex, byte| {
            _ = write!(hex, "{byte:02x}");
            hex
        }),
    }
}
