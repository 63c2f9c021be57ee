//! Tables as Parquet files.
//!
//! Polars lays out the file, but the pages are filled here, in Parquet's plain encoding. Polars' own `ParquetWriter`
//! makes the run of Figure 5 half as long again, and optimising that writer would add a minute to the build.

use std::ops::Range;

use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_core::error::PolarsResult;
use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::encoding::hybrid_rle;
use polars_parquet::parquet::page::{CompressedDataPage, DataPageHeader, DataPageHeaderV1};
use polars_parquet::write::{
    CompressedPage, CompressionOptions, Descriptor, DynIter, DynStreamingIterator, Encoding, FileWriter,
    StatisticsOptions, Version, WriteOptions, fallible_streaming_iterator,
};
use pprlab_engine::error::{Error, Result};
use pprlab_engine::support::parallel;

use super::frame::{ColumnType, failed};
use super::{Table, Value};

/// Rows per row group, in which each column is one page. The groups are encoded in parallel.
pub const ROW_GROUP: usize = 16_384;
const COMPRESSION: CompressionOptions = CompressionOptions::Snappy;

impl Table {
    pub fn to_parquet(&self) -> Result<Vec<u8>> {
        let kinds = self.kinds();
        let field = |(name, kind): (&String, &ColumnType)| Field::new(name.into(), arrow_type(*kind), true);
        let schema: ArrowSchema = self.columns.iter().zip(&kinds).map(field).collect();
        let options = WriteOptions {
            statistics: StatisticsOptions::empty(),
            compression: COMPRESSION,
            version: Version::V1,
            data_page_size: None,
        };
        let mut writer = FileWriter::try_new(Vec::new(), schema, options).map_err(failed)?;

        let columns = writer.parquet_schema().columns();
        let groups = (0..self.len()).step_by(ROW_GROUP).map(|start| start..self.len().min(start + ROW_GROUP));
        let encode = |rows: Range<usize>| {
            let page = |column: usize| self.page(rows.clone(), column, kinds[column], &columns[column].descriptor);
            (0..columns.len()).map(page).collect::<Result<Vec<_>>>()
        };
        let encoded = parallel::try_map(groups.clone(), encode)?;

        for (rows, pages) in groups.zip(&encoded) {
            let chunk = |page| {
                let pages = fallible_streaming_iterator::convert(std::iter::once(PolarsResult::Ok(page)));
                Ok(DynStreamingIterator::new(pages))
            };
            writer.write(rows.len() as u64, DynIter::new(pages.iter().map(chunk))).map_err(failed)?;
        }
        writer.end(None).map_err(failed)?;
        Ok(writer.into_inner())
    }

    /// Encodes one data page: the length-prefixed definition levels, which mark the non-null rows, and then the values.
    fn page(
        &self,
        rows: Range<usize>,
        column: usize,
        kind: ColumnType,
        descriptor: &Descriptor,
    ) -> Result<CompressedPage> {
        let values = || rows.clone().map(|row| self.get(row, column));
        let mut presence = Vec::new();
        hybrid_rle::encode(&mut presence, values().map(|value| value != Value::Null), 1).map_err(failed)?;
        let mut bytes = Vec::new();
        push_with_length(&mut bytes, &presence);
        for value in values() {
            match (value, kind) {
                (Value::Null, _) => {}
                (Value::Text(text), _) => push_with_length(&mut bytes, text.as_bytes()),
                (number, ColumnType::Text) => push_with_length(&mut bytes, number.to_string().as_bytes()),
                (Value::Int(whole), ColumnType::Int) => bytes.extend(whole.to_le_bytes()),
                (Value::Int(whole), _) => bytes.extend((whole as f64).to_le_bytes()),
                (Value::Float(number), _) => bytes.extend(number.to_le_bytes()),
            }
        }
        let header = DataPageHeader::V1(DataPageHeaderV1 {
            num_values: rows.len() as i32,
            encoding: Encoding::Plain.into(),
            definition_level_encoding: Encoding::Rle.into(),
            repetition_level_encoding: Encoding::Rle.into(),
            statistics: None,
        });
        let compressed =
            snap::raw::Encoder::new().compress_vec(&bytes).map_err(|cause| Error::Run(cause.to_string()))?;
        let buffer = CowBuffer::Owned(compressed);
        let page =
            CompressedDataPage::new(header, buffer, COMPRESSION.into(), bytes.len(), descriptor.clone(), rows.len());
        Ok(CompressedPage::Data(page))
    }
}

fn arrow_type(kind: ColumnType) -> ArrowDataType {
    match kind {
        // pyarrow can neither sort nor filter a column of string views.
        ColumnType::Text => ArrowDataType::LargeUtf8,
        ColumnType::Int => ArrowDataType::Int64,
        ColumnType::Float | ColumnType::Empty => ArrowDataType::Float64,
    }
}

fn push_with_length(bytes: &mut Vec<u8>, part: &[u8]) {
    bytes.extend((part.len() as u32).to_le_bytes());
    bytes.extend_from_slice(part);
}
