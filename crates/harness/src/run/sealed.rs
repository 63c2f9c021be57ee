//! The file format of stored cells and shards: a version line, a JSON header line, tables, and a SHA-256 sum of
//! all that.

use std::path::Path;

use pprlab_engine::error::{Error, Result};
use pprlab_engine::support::digest::sha256;
use pprlab_engine::support::files::write_file;
use pprlab_output::table::{Table, decode_tables, encode_tables};
use serde::Serialize;
use serde::de::DeserializeOwned;

const VERSION_LINE: &[u8] = b"pprlab cells 1\n";
const SUM_LENGTH: usize = 64;

pub fn write<'a>(path: &Path, header: &impl Serialize, cells: impl IntoIterator<Item = &'a [Table]>) -> Result<()> {
    let mut bytes = VERSION_LINE.to_vec();
    serde_json::to_writer(&mut bytes, header).map_err(|cause| Error::writing(path, cause))?;
    bytes.push(b'\n');
    let encoded = cells.into_iter().try_for_each(|tables| encode_tables(tables, &mut bytes));
    encoded.map_err(|cause| Error::writing(path, cause))?;
    bytes.extend(sha256(&bytes).bytes());
    write_file(path, &bytes)
}

/// Returns the header and the cells, or `None` if the file is missing, damaged or of another version.
pub fn read<H: DeserializeOwned>(path: &Path) -> Option<(H, Vec<Vec<Table>>)> {
    let bytes = std::fs::read(path).ok()?;
    let (body, sum) = bytes.split_last_chunk::<SUM_LENGTH>()?;
    let mut rest = body.strip_prefix(VERSION_LINE).filter(|_| sha256(body).as_bytes() == sum)?;
    let header = serde_json::from_slice(rest.split_off(..=memchr::memchr(b'\n', rest)?)?).ok()?;
    let mut cells = Vec::new();
    while !rest.is_empty() {
        cells.push(decode_tables(&mut rest).ok()?);
    }
    Some((header, cells))
}
