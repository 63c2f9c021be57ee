//! The bytes of one file, decompressed and within the limits.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::support::parallel;

use super::compression::Compression;
use crate::cells::TsvWriter;
use crate::{foreign, limits};

pub const PARQUET_MAGIC: &[u8] = b"PAR1";
const CHUNK: u64 = 1 << 22;

#[derive(Clone, Debug, Default)]
pub struct Source {
    /// The file's name in messages.
    pub name: String,
    pub bytes: Vec<u8>,
    /// For a table that is split over several files, those files; `bytes` is then empty.
    pub parts: Vec<Source>,
    /// The original format, such as xlsx, if the bytes are a table that we converted to tab-separated text.
    pub converted_from: Option<&'static str>,
    /// Whether the file is known to be published in Windows-1252, so that this encoding needs no warning.
    pub may_be_windows_1252: bool,
    /// The most bytes that the contents may expand to, set by the size of the outermost file.
    pub max_bytes: u64,
}

impl Source {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes = bytes.into();
        Self { name: name.into(), max_bytes: limits::unpacked_bytes(bytes.len() as u64), bytes, ..Self::default() }
    }

    /// A table that a program holds in memory. Its first row has the names of the columns.
    pub fn of_rows(name: &str, rows: impl Iterator<Item = Vec<String>>) -> Self {
        let mut cells = TsvWriter::default();
        rows.for_each(|row| cells.push_row(row));
        Self { converted_from: Some("a table in memory"), ..Self::new(name, cells.text) }
    }

    pub(super) fn from_file(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Self::read("standard input".into(), std::io::stdin().lock(), limits::FILE_BYTES);
        }
        let file = std::fs::File::open(path).map_err(|cause| Error::reading(path, cause))?;
        let name = path.display().to_string();
        match file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len()) {
            Some(size @ CHUNK..=limits::FILE_BYTES) => {
                let bytes = read_in_parallel(path, size as usize).map_err(|cause| Error::reading(path, cause))?;
                Self::decompress(name, bytes, limits::FILE_BYTES)
            }
            _ => Self::read(name, file, limits::FILE_BYTES),
        }
    }

    pub fn read(name: String, reader: impl Read, limit: u64) -> Result<Self> {
        let bytes = read_limited(&name, reader, limit)?;
        Self::decompress(name, bytes, limit)
    }

    fn decompress(name: String, mut bytes: Vec<u8>, limit: u64) -> Result<Self> {
        let max_bytes = limits::unpacked_bytes(bytes.len() as u64).min(limit);
        if let Some(compression) = Compression::of(&bytes) {
            let decoder = compression.decoder(&bytes).map_err(|cause| bad_input!("cannot read {name}: {cause}"))?;
            bytes = read_limited(&name, decoder, max_bytes)?;
        }
        if Compression::of(&bytes).is_some() {
            return Err(bad_input!("{name} is compressed twice, and the limit is once; unpack one layer"));
        }
        Ok(Self { name, bytes, max_bytes, ..Self::default() })
    }
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub(super) fn is_tar(bytes: &[u8]) -> bool {
    matches!(bytes.get(257..263), Some(b"ustar\0" | b"ustar ")) && bytes[..257].contains(&0)
}

/// Whether the line limit applies. Binary formats have no lines, and programs write JSON and XML on a single one.
fn has_lines(bytes: &[u8]) -> bool {
    let first = bytes.iter().take(64).find(|byte| byte.is_ascii_graphic());
    let is_packed = Compression::of(bytes).is_some() || is_zip(bytes) || is_tar(bytes);
    let is_binary = bytes.starts_with(PARQUET_MAGIC) || foreign::binary(bytes).is_some();
    !(is_packed || is_binary || matches!(first, Some(b'{' | b'[' | b'<')))
}

/// Reading a large file is mostly page faults on fresh memory, which threads can take in parallel.
fn read_in_parallel(path: &Path, size: usize) -> std::io::Result<Vec<u8>> {
    // Try the allocation first, since `vec!` aborts when memory runs out.
    Vec::<u8>::new().try_reserve_exact(size)?;
    let mut bytes = vec![0; size];
    let read_chunk = |(number, chunk): (usize, &mut [u8])| {
        let mut file = std::fs::File::open(path)?;
        file.seek(SeekFrom::Start(number as u64 * CHUNK))?;
        file.read_exact(chunk)
    };
    let outcomes = parallel::map(bytes.chunks_mut(CHUNK as usize).enumerate(), read_chunk);
    outcomes.into_iter().collect::<std::io::Result<()>>()?;
    Ok(bytes)
}

/// Checks the size and line limits while reading, so that endless input is refused before it fills the memory.
fn read_limited(name: &str, mut reader: impl Read, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let read = reader.by_ref().take(CHUNK).read_to_end(&mut bytes);
        if read.map_err(|cause| bad_input!("cannot read {name}: {cause}"))? == 0 {
            return Ok(bytes);
        }
        if bytes.len() as u64 > limit {
            return Err(limits::past_expansion(name, limit));
        }
        let line_start = memchr::memrchr2(b'\n', b'\r', &bytes).map_or(0, |at| at + 1);
        // Twice the limit, because this may be UTF-16. The exact check follows decoding.
        if bytes.len() - line_start > 2 * limits::LINE_BYTES && has_lines(&bytes) {
            let line = 1 + memchr::memchr_iter(b'\n', &bytes).count();
            return Err(line_too_long(&format!("{name}, line {line}")));
        }
    }
}

pub fn line_too_long(place: &str) -> Error {
    bad_input!("{place}: the line is longer than the limit of {} MiB", limits::LINE_BYTES >> 20)
}
