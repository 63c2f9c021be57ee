//! Lossless binary encoding of tables, for stored cells and shards. The format is Borsh, with 64-bit lengths.

use std::io::{ErrorKind, Result};

use borsh::{BorshDeserialize, BorshSerialize};

use super::{Stored, Table};

#[derive(BorshSerialize, BorshDeserialize)]
struct Counts {
    columns: usize,
    words: usize,
    cells: usize,
}

pub fn encode_tables(tables: &[Table], bytes: &mut Vec<u8>) -> Result<()> {
    tables.len().serialize(bytes)?;
    for table in tables {
        put_text(&table.name, bytes)?;
        Counts { columns: table.columns.len(), words: table.words.len(), cells: table.cells.len() }.serialize(bytes)?;
        let mut texts = table.columns.iter().map(String::as_str).chain(table.words.iter());
        texts.try_for_each(|text| put_text(text, bytes))?;
        table.cells.iter().try_for_each(|cell| cell.serialize(bytes))?;
    }
    Ok(())
}

/// Reads what [`encode_tables`] wrote from the front of `bytes`.
pub fn decode_tables(bytes: &mut &[u8]) -> Result<Vec<Table>> {
    (0..usize::deserialize(bytes)?).map(|_| decode_table(bytes)).collect()
}

fn decode_table(bytes: &mut &[u8]) -> Result<Table> {
    let name = take_text(bytes)?;
    let Counts { columns, words, cells } = Counts::deserialize(bytes)?;
    let mut table = Table::new(name, (0..columns).map(|_| take_text(bytes)).collect::<Result<Vec<_>>>()?);
    table.words = (0..words).map(|_| take_text(bytes)).collect::<Result<_>>()?;
    table.cells = (0..cells).map(|_| Stored::deserialize(bytes)).collect::<Result<_>>()?;
    let is_lost = |cell: &Stored| matches!(*cell, Stored::Word(word) if word as usize >= table.words.len());
    if table.cells.iter().any(is_lost) { Err(ErrorKind::InvalidData.into()) } else { Ok(table) }
}

fn put_text(text: &str, bytes: &mut Vec<u8>) -> Result<()> {
    text.len().serialize(bytes)?;
    bytes.extend(text.as_bytes());
    Ok(())
}

fn take_text<'a>(bytes: &mut &'a [u8]) -> Result<&'a str> {
    let length = usize::deserialize(bytes)?;
    let text = bytes.split_off(..length).and_then(|text| std::str::from_utf8(text).ok());
    Ok(text.ok_or(ErrorKind::InvalidData)?)
}
