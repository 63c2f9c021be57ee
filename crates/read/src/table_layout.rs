//! How a table of edges would be read from a file, for callers that hold it in memory.

use pprlab_engine::error::Result;

use super::cells::TsvWriter;
use super::edges::{TableLayout, layout_of};
use super::graph_file::ReadOptions;
use super::suspect_ids;
use super::text::Content;

impl TableLayout {
    /// Finds the roles of the columns `names` from the table's first `rows`, of which at most 200,000 are examined. A
    /// table with two plausible readings is an error.
    pub fn of(names: &[String], rows: &[Vec<String>], options: &ReadOptions) -> Result<Self> {
        let mut cells = TsvWriter::default();
        cells.push_row(names);
        rows.iter().for_each(|row| cells.push_row(row));
        layout_of(Content::of_records("the table", cells), &options.for_edges()?)
    }

    /// The warnings that a file gets for ids such as `NULL` and `2-Sep`. `ids` pairs each id with its count of rows.
    pub fn warnings_about(ids: &[(String, usize)]) -> Vec<String> {
        let count_rows = |positions: &[u32]| positions.iter().map(|&at| ids[at as usize].1).sum();
        suspect_ids::warnings(ids.iter().map(|(id, _)| id.as_str()), count_rows)
    }
}
