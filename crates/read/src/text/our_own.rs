//! Reading back the CSV that our commands print.
//!
//! Our output puts an apostrophe before an id that a spreadsheet would run as a formula, and does not quote an id that
//! starts like a comment. Both are undone here, but only under our own headers: other files' ids stay as written.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::support::formulas::as_it_was;

use super::dialect::{Records, Separator};
use super::origin::Origin;

const HEADERS: [&str; 2] = ["rank,node,score", "query,rank,node,score"];

pub fn restored(text: String, name: &str) -> Result<String> {
    let is_ours =
        HEADERS.iter().any(|header| text.strip_prefix(header).is_some_and(|rest| rest.starts_with([',', '\n'])));
    if !is_ours || !text.contains(['\'', '#', '%']) {
        return Ok(text);
    }
    let origin = Origin { has_no_comments: true, ..Origin::named(name) };
    let mut records = Records::new(&origin, &text, Separator::Byte(b','));
    let (mut fields, mut restored) = (Vec::new(), String::new());
    while records.next(&mut fields)?.is_some() {
        restored += &fields.iter().map(|field| format!("\"{}\"", as_it_was(field).replace('"', "\"\""))).join(",");
        restored.push('\n');
    }
    Ok(restored)
}
