//! Fitting a table to a page of two columns.
//!
//! A table takes one column if it can, or else both. If that is too narrow, it gets a smaller font, then its intervals
//! go below their values, and finally its columns are split over several tables. A tall table is continued in another.

use itertools::Itertools;

use super::text::{width, wrapped};
use crate::report::view::{Cell, PaperTable};

/// The page's sizes in points, from the class `article`, which has the smallest page of the usual formats.
const COLUMN_WIDTH: f64 = 229.0;
const PAGE_WIDTH: f64 = 469.0;
const PAGE_HEIGHT: f64 = 520.0;
/// The space on each side of a column, in points.
pub const PADDING: f64 = 3.0;
/// A text column wider than `WRAP_FROM` ems wraps, and is then at least `NARROWEST_WRAPPED` ems wide.
const WRAP_FROM: f64 = 24.0;
const NARROWEST_WRAPPED: f64 = 11.0;

#[derive(Clone, Copy)]
pub struct TableFormat {
    pub spans_the_page: bool,
    /// Whether the font is `\scriptsize` (7 points) instead of `\footnotesize` (8 points).
    pub is_small: bool,
    pub has_intervals_below: bool,
}

/// The forms in order of preference.
const FORMS: [TableFormat; 4] = [
    TableFormat { spans_the_page: false, is_small: false, has_intervals_below: false },
    TableFormat { spans_the_page: true, is_small: false, has_intervals_below: false },
    TableFormat { spans_the_page: true, is_small: true, has_intervals_below: false },
    TableFormat { spans_the_page: true, is_small: true, has_intervals_below: true },
];

impl TableFormat {
    fn font_size(self) -> f64 {
        if self.is_small { 7.0 } else { 8.0 }
    }

    pub fn width(self) -> f64 {
        if self.spans_the_page { PAGE_WIDTH } else { COLUMN_WIDTH }
    }
}

#[derive(Clone)]
pub struct Column {
    /// The column's position in the whole table.
    pub position: usize,
    pub heading: Vec<String>,
    pub is_numeric: bool,
    /// The width in points, without the padding.
    pub width: f64,
    pub wraps: bool,
}

/// The part of a table that goes into one float.
pub struct Part {
    pub form: TableFormat,
    pub columns: Vec<Column>,
    pub rows: std::ops::Range<usize>,
}

fn cell_width(cell: &Cell, form: TableFormat) -> f64 {
    let bold = if cell.is_best { 0.15 * width(&cell.text) } else { 0.0 };
    match &cell.interval {
        Some(interval) if form.has_intervals_below => width(interval).max(width(&cell.text) + bold + 1.2),
        _ => width(&cell.to_string()) + bold,
    }
}

fn longest_word(text: &str) -> f64 {
    text.split_whitespace().map(width).fold(0.0, f64::max)
}

/// Measures one column. A column that wraps gets its minimum width, which `widen_wrapped` increases later.
fn column(table: &PaperTable, position: usize, form: TableFormat) -> Column {
    let cells = || table.rows.iter().map(|row| &row[position]);
    let is_numeric =
        cells().all(|cell| cell.text.is_empty() || cell.text == "not run" || cell.text.parse::<f64>().is_ok());
    let widest = cells().map(|cell| cell_width(cell, form)).fold(0.0, f64::max);
    let wraps = !is_numeric && widest > WRAP_FROM;
    // Room for the mark that a tested value may have.
    let marks = if cells().any(|cell| cell.mark.is_some()) { 0.6 } else { 0.0 };
    let ems = match wraps {
        true => cells().map(|cell| longest_word(&cell.text)).fold(NARROWEST_WRAPPED, f64::max),
        false => widest + marks,
    };
    // A heading takes up to three lines before it widens its column.
    let heading = &table.header[position];
    let heading = wrapped(heading, ems.max(longest_word(heading)).max(width(heading) / 2.4).max(5.0));
    let ems = heading.iter().map(|line| width(line)).fold(ems, f64::max);
    Column { position, heading, is_numeric, width: ems * form.font_size(), wraps }
}

fn total_width(columns: &[Column]) -> f64 {
    columns.iter().map(|column| column.width + 2.0 * PADDING).sum::<f64>() - 2.0 * PADDING
}

/// Splits the columns over several tables. Each starts with the key columns, and has as many of the others as fit.
fn dealt_out(columns: Vec<Column>, key_columns: usize, form: TableFormat) -> Vec<Vec<Column>> {
    let (keys, values) = columns.split_at(key_columns);
    let mut sets = vec![keys.to_vec()];
    for column in values {
        let last = sets.len() - 1;
        let is_full = total_width(&sets[last]) + column.width + 2.0 * PADDING > form.width();
        match is_full && sets[last].len() > keys.len() {
            true => sets.push([keys, std::slice::from_ref(column)].concat()),
            false => sets[last].push(column.clone()),
        }
    }
    sets
}

/// Shares the room that is left among the columns that wrap, by the lengths of their texts.
fn widen_wrapped(columns: &mut [Column], table: &PaperTable, form: TableFormat) {
    let length = |column: &Column| table.rows.iter().map(|row| width(&row[column.position].text)).sum::<f64>();
    let total: f64 = columns.iter().filter(|column| column.wraps).map(length).sum();
    let room = (form.width() - total_width(columns)).max(0.0);
    for column in columns.iter_mut().filter(|column| column.wraps) {
        column.width += room * length(column) / total;
    }
}

fn row_ranges(columns: &[Column], table: &PaperTable, form: TableFormat) -> Vec<std::ops::Range<usize>> {
    let line_height = 1.2 * form.font_size();
    let lines_of = |cell: &Cell, column: &Column| match column.wraps {
        true => wrapped(&cell.text, column.width / form.font_size()).len(),
        false => 1 + usize::from(form.has_intervals_below && cell.interval.is_some()),
    };
    // A caption is set in 10 points, on lines of 12.
    let caption = 12.0 * (1 + wrapped(&table.caption, form.width() / 10.0).len()) as f64;
    let heading = line_height * (2 + columns.iter().map(|column| column.heading.len()).max().unwrap_or(1)) as f64;
    let room = PAGE_HEIGHT - caption - heading;
    let (mut starts, mut height) = (vec![0], 0.0);
    for (number, row) in table.rows.iter().enumerate() {
        let own = line_height
            * columns.iter().map(|column| lines_of(&row[column.position], column)).max().unwrap_or(1) as f64;
        if height > 0.0 && height + own > room {
            starts.push(number);
            height = 0.0;
        }
        height += own;
    }
    starts.into_iter().chain([table.rows.len()]).tuple_windows().map(|(start, end)| start..end).collect()
}

pub fn parts(table: &PaperTable) -> Vec<Part> {
    let columns_in =
        |form: TableFormat| (0..table.header.len()).map(|position| column(table, position, form)).collect_vec();
    let fits = |form: &TableFormat| {
        let columns = columns_in(*form);
        total_width(&columns) <= form.width() && (form.spans_the_page || columns.iter().all(|column| !column.wraps))
    };
    let form = FORMS.into_iter().find(fits).unwrap_or(FORMS[FORMS.len() - 1]);
    let mut parts = Vec::new();
    for mut columns in dealt_out(columns_in(form), table.key_columns, form) {
        widen_wrapped(&mut columns, table, form);
        parts.extend(row_ranges(&columns, table, form).into_iter().map(|rows| Part {
            form,
            columns: columns.clone(),
            rows,
        }));
    }
    parts
}
