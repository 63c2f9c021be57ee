//! Reading specs. Every error names the key and where it was set.
//!
//! A [`SpecText`] is what the user gave. A [`Document`] merges it over the specs that it extends, and applies `--set`.
//! Each combination of [`Axis`] values makes one document, which the experiment's kind reads through [`Section`]s.

mod axes;
pub mod bundled;
pub mod checksums;
mod document;
mod function_name;
mod keys;
mod overrides;
pub mod parse;
mod section;
mod source;

pub use axes::{Axis, SweptParam, UNSWEEPABLE_KEYS};
pub use document::{Document, Resolved};
pub use function_name::{FunctionName, is_python_file};
pub use section::Section;
pub use source::{History, SpecText};
