//! The one place where tables are read, so that every input forgives and refuses the same things.
//!
//! It takes three steps: [`format`] finds the format, [`header`] the header, and [`columns`] the columns. Each acts on
//! evidence, says what it decided, and refuses when two readings are plausible.

mod bulk;
mod columns;
mod counts;
mod debris;
mod decode;
mod dialect;
mod format;
mod header;
pub mod json;
mod links;
mod names;
mod number;
mod origin;
mod our_own;
mod parquet;
mod ragged;
mod sample;
mod shape;
mod table;
mod values;

pub use decode::decode_noting;
pub use dialect::{Records, Separator, is_comment};
pub use format::Content;
pub use links::SIF_KINDS;
pub use names::{Name, are_default_names, column_key, is_missing_marker};
pub use number::{Numbers, looks_numeric};
pub use ragged::{RaggedRow, RaggedText};
pub use sample::Sample;
pub use shape::{Format, Kind, OptionSyntax, Role, Shape};
pub use table::{Row, TextTable, describe_unused};
pub use values::{Values, is_date, yes_or_no};
