//! A table as aligned text, CSV or JSON.

use clap::ValueEnum;
use pprlab_engine::error::Result;
use serde_json::json;

use crate::table::{Table, Value};
use crate::text::{Grid, aligned, significant};

const JSON_END: &str = "\n]\n";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

impl Format {
    pub fn render(self, table: &Table) -> Result<String> {
        let columns: Vec<usize> = (0..table.columns.len()).collect();
        let rows = (0..table.len()).map(|row| table.values(row, &columns));
        Ok(match self {
            Self::Csv => String::from_utf8_lossy(&table.to_csv()?).into_owned(),
            Self::Table => {
                let show =
                    |value: Value| value.number().map_or_else(|| value.to_string(), |number| significant(number, 6));
                let rows = rows.map(|row| row.into_iter().map(show).collect());
                aligned(&Grid::new(&table.columns, rows))
            }
            Self::Json => {
                let to_json = |value: Value| match value {
                    Value::Int(whole) => json!(whole),
                    Value::Text(text) => json!(text),
                    other => json!(other.number()),
                };
                let object = |row: Vec<Value>| {
                    serde_json::Value::from_iter(table.columns.iter().zip(row.into_iter().map(to_json)))
                };
                format!("[\n{}{JSON_END}", rows.map(|row| format!("  {}", object(row))).collect::<Vec<_>>().join(",\n"))
            }
        })
    }
}

/// One table whose rows come in pieces. As text, each piece is aligned under a header of its own.
pub struct Stream {
    format: Format,
    has_started: bool,
}

impl Stream {
    pub fn new(format: Format) -> Self {
        Self { format, has_started: false }
    }

    pub fn next(&mut self, piece: &Table) -> Result<String> {
        if piece.len() == 0 && (self.has_started || self.format == Format::Json) {
            return Ok(String::new());
        }
        let whole = self.format.render(piece)?;
        let is_first = !std::mem::replace(&mut self.has_started, true);
        Ok(match self.format {
            Format::Json => {
                let rows = whole.trim_start_matches('[').trim_end_matches(JSON_END);
                format!("{}{rows}", if is_first { '[' } else { ',' })
            }
            _ if is_first => whole,
            Format::Csv => whole.split_once('\n').map_or("", |(_, rows)| rows).into(),
            Format::Table => format!("\n{whole}"),
        })
    }

    pub fn end(&self) -> &'static str {
        match self.format {
            Format::Json if self.has_started => JSON_END,
            Format::Json => "[]\n",
            _ => "",
        }
    }
}
