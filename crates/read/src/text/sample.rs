//! The first rows of a table, from which its header and columns are detected.

use hashbrown::HashSet;
use pprlab_engine::error::Result;

use super::dialect::{Records, Separator};
use super::format::Content;
use super::number::looks_numeric;
use super::values::Values;

const SAMPLE_ROWS: usize = 200;
/// A file sorted by source shows little of its ids in the first rows, so comparing columns reads much further.
const COMPARED_ROWS: usize = 200_000;

#[derive(Clone)]
pub struct SampleRow {
    pub line: usize,
    /// The row's fields, without empty ones at its end.
    pub fields: Vec<String>,
    /// The number of fields, including empty ones at the end.
    pub written: usize,
}

impl SampleRow {
    /// A row that leaves its last cells empty is still as wide as its header.
    pub fn is_as_wide_as(&self, above: &Self) -> bool {
        [self.fields.len(), self.written].contains(&above.fields.len())
    }
}

pub struct Sample<'a> {
    pub content: &'a Content,
    pub separator: Separator,
    pub rows: Vec<SampleRow>,
    /// The number of records above `rows`.
    skipped: usize,
}

impl<'a> Sample<'a> {
    pub fn take(content: &'a Content, separator: Separator) -> Result<Self> {
        let mut records = Records::new(&content.origin, &content.text, separator);
        let (mut rows, mut fields) = (Vec::new(), Vec::new());
        while rows.len() < SAMPLE_ROWS
            && let Some(line) = records.next(&mut fields)?
        {
            let filled = fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
            let kept = fields[..filled].iter().map(|field| field.to_string()).collect();
            rows.push(SampleRow { line, fields: kept, written: fields.len() });
        }
        Ok(Self { content, separator, rows, skipped: 0 })
    }

    /// The rows after the first `count`, without repeats of the last skipped row, since part files repeat the header.
    pub fn below(&self, count: usize) -> Self {
        let header = count.checked_sub(1).and_then(|last| self.rows.get(last));
        let rows = self.rows.iter().skip(count).filter(|row| header.is_none_or(|header| header.fields != row.fields));
        let rows = rows.cloned().collect();
        Self { rows, skipped: self.skipped + count, ..*self }
    }

    pub fn column(&self, at: usize) -> Values<'_> {
        Values(self.rows.iter().map(|row| row.fields.get(at).map_or("", String::as_str)).collect())
    }

    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.fields.len()).max().unwrap_or(0)
    }

    /// Visits all rows from the sample's first while `visit` returns true. Parse errors end it, and are reported later.
    pub fn scan(&self, mut visit: impl FnMut(&[std::borrow::Cow<'a, str>]) -> bool) {
        let mut records = Records::new(&self.content.origin, &self.content.text, self.separator);
        let mut fields = Vec::new();
        let mut seen = 0;
        while let Ok(Some(_)) = records.next(&mut fields) {
            seen += 1;
            if seen > self.skipped && !visit(&fields) {
                return;
            }
        }
    }

    /// The line of the first row that is not `width` fields wide, lacks an id in the first two `columns`, or has no
    /// weight in a third.
    pub fn first_unreadable(&self, width: usize, columns: &[usize]) -> Option<usize> {
        let mut records = Records::new(&self.content.origin, &self.content.text, self.separator);
        let mut fields = Vec::new();
        let mut header = Vec::new();
        for _ in 0..self.skipped {
            records.next(&mut header).ok()?;
        }
        while let Some(line) = records.next(&mut fields).ok()? {
            let is_as_wide = fields.len() >= width && fields[width..].iter().all(|field| field.is_empty());
            let has_role = |(role, &at): (usize, &usize)| match role {
                0 | 1 => !fields[at].is_empty(),
                _ => looks_numeric(&fields[at]) && !fields[at].starts_with('-'),
            };
            if fields != header && !(is_as_wide && columns.iter().enumerate().take(3).all(has_role)) {
                return Some(line);
            }
        }
        None
    }

    /// Whether two columns draw on one set of ids, as the ends of a graph's edges mostly do.
    pub fn share_ids(&self, first: usize, second: usize) -> bool {
        let (mut left, mut right) = (HashSet::new(), HashSet::new());
        let mut rows = 0;
        self.scan(|fields| {
            left.extend(fields.get(first).cloned());
            right.extend(fields.get(second).cloned());
            rows += 1;
            rows < COMPARED_ROWS
        });
        let shared = left.intersection(&right).count();
        // The second test keeps ratings from 1 to 5 from passing for ids that happen to include 1 to 5.
        shared > 0 && 2 * shared >= left.len().min(right.len()) && 10 * shared >= left.len().max(right.len())
    }

    /// Whether either of the first two fields of `row` is a field of any of these rows or those that follow.
    pub fn mentions(&self, row: &[String]) -> bool {
        let ids = &row[..row.len().min(2)];
        let mut found = false;
        self.scan(|fields| {
            found = fields.iter().any(|field| ids.iter().any(|id| id == field)) && !fields.iter().eq(row);
            !found
        });
        found
    }

    pub fn text_of_line(&self, line: usize) -> &'a str {
        self.content.text.lines().nth(line - 1).unwrap_or("")
    }
}
