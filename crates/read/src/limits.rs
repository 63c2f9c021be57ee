//! Limits on input, set well above real use so that a wrong or hostile file is refused quickly.

use pprlab_engine::error::{Error, bad_input};

/// The longest line, and the longest value in JSON and XML, which need not have lines.
pub const LINE_BYTES: usize = 1 << 20;

/// The most bytes read from any one file, after unpacking.
pub const FILE_BYTES: u64 = 16 << 30;

/// The deepest nesting in XML, JSON and GML.
pub const NESTING: usize = 64;

/// The most rows, columns or vertices that a file may declare. Each costs memory even if it has no entry.
pub const MATRIX_ROWS: usize = 100_000_000;

/// The most pairs of items that the metadata graph may link.
pub const METADATA_PAIRS: usize = 200_000_000;

/// The most bytes that `packed` bytes may unpack to. Real tables shrink about tenfold at best.
pub fn unpacked_bytes(packed: u64) -> u64 {
    packed.saturating_mul(200).clamp(64 << 20, FILE_BYTES)
}

pub fn past_expansion(name: &str, limit: u64) -> Error {
    bad_input!("{name} expands to more than its limit of {} MiB", limit >> 20)
}

pub fn past_nesting(place: &str) -> Error {
    bad_input!("{place}: the nesting is deeper than the limit of {NESTING} levels")
}
