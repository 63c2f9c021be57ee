//! A view's cells: the values of its table, arranged and rounded, with their intervals and significance marks.

use std::fmt;

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::{Table, Value, find_table};
use pprlab_output::text::{Grid, significant};

use super::{Tested, View};
use crate::printed::PRINTED;
use crate::report::{Status, names};

const STAR: char = '*';
const DAGGER: char = '†';
const DISAGREEMENT: &str = "† marks a value whose test and interval disagree, so it is inconclusive: only the test \
    has that correction, and an interval of a ratio comes from a bootstrap.";

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// The interval, written as `[low, high]`.
    pub interval: Option<String>,
    pub mark: Option<char>,
    pub printed: Option<String>,
    /// Whether the value is the best of its setting. Only tables for a paper set this.
    pub is_best: bool,
    /// The cell's row and column in the source table, or `None` for a gap in a pivot.
    pub(super) source: Option<(usize, usize)>,
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.text)?;
        self.interval.iter().try_for_each(|interval| write!(out, " {interval}"))?;
        self.mark.iter().try_for_each(|mark| write!(out, "{mark}"))?;
        self.printed.iter().try_for_each(|printed| write!(out, " ({printed})"))
    }
}

pub(super) struct Cells {
    /// The view's title, followed by what the marks mean.
    pub title: String,
    /// The shown columns, and then the values of the pivoted one.
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Cells {
    pub fn into_grid(self) -> Grid {
        let rows = self.rows.iter().map(|row| row.iter().map(Cell::to_string).collect()).collect();
        Grid { title: self.title, header: self.header, rows }
    }
}

fn without_negative_zero(number: String) -> String {
    if number.bytes().all(|byte| b"-0.".contains(&byte)) { number.replace('-', "") } else { number }
}

impl View {
    /// The view as text, with columns and values named as in specs.
    pub fn grid(&self, tables: &[Table]) -> Result<Grid> {
        Ok(self.cells(find_table(tables, &self.table)?)?.into_grid())
    }

    /// The view as text, with columns and values named as in figures.
    pub fn named_grid(&self, tables: &[Table]) -> Result<Grid> {
        let cells = self.cells(find_table(tables, &self.table)?)?;
        Ok(self.in_words(cells, &names::column, &names::cell).into_grid())
    }

    pub(super) fn in_words(
        &self,
        mut cells: Cells,
        name_column: &dyn Fn(&str) -> String,
        name_value: &dyn Fn(&str, &str) -> String,
    ) -> Cells {
        let (own, pivoted) = cells.header.split_at_mut(self.shown.len());
        own.iter_mut().for_each(|heading| *heading = name_column(heading));
        if let Some((across, _)) = &self.pivot {
            pivoted.iter_mut().for_each(|heading| *heading = name_value(across, heading));
        }
        for (cell, column) in cells.rows.iter_mut().flat_map(|row| row.iter_mut().zip(&self.shown)) {
            cell.text = name_value(column, &cell.text);
        }
        cells
    }

    pub(super) fn cells(&self, table: &Table) -> Result<Cells> {
        let (rows, shown) = (self.rows(table)?, table.columns_named(&self.shown)?);
        let lead = |row: usize| shown.iter().map(|&column| self.cell(table, row, column)).collect::<Result<Vec<_>>>();
        let mut header = self.shown.clone();
        let mut lines = Vec::new();
        if let Some((across, value)) = &self.pivot {
            let (across, value) = (table.column(across)?, table.column(value)?);
            let headings = table.group(&rows, &[across]).iter().map(|group| table.get(group[0], across)).collect_vec();
            header.extend(headings.iter().map(Value::to_string));
            for group in table.group(&rows, &shown) {
                let mut line = lead(group[0])?;
                for heading in &headings {
                    let row = group.iter().find(|&&row| table.get(row, across) == *heading);
                    line.push(row.map(|&row| self.pivoted_cell(table, row, value)).transpose()?.unwrap_or_default());
                }
                lines.push(line);
            }
        } else {
            lines = rows.into_iter().map(lead).try_collect()?;
        }
        Ok(Cells { title: self.title_over(&lines), header, rows: lines })
    }

    /// The title, followed by what the marks in these `rows` mean.
    fn title_over(&self, rows: &[Vec<Cell>]) -> String {
        let marks = rows.iter().flatten().filter_map(|cell| cell.mark).collect_vec();
        let Some(Tested { baseline, .. }) = self.tested.as_ref().filter(|_| !marks.is_empty()) else {
            return self.title.clone();
        };
        let stars = format!("{STAR} marks p < 0.05 against {} after Holm's correction.", names::method(baseline));
        let title = format!("{}. {stars}", self.title.trim_end_matches('.'));
        if marks.contains(&DAGGER) { format!("{title} {DISAGREEMENT}") } else { title }
    }

    pub(super) fn rounded(&self, number: f64) -> String {
        let digits = self.digits.clamp(1, 17);
        // Ratios and shares keep the same decimals on both sides of 1.
        let smallest_fixed = if self.has_fixed_decimals { 0.0 } else { 0.1 };
        match (smallest_fixed..10.0).contains(&number.abs()) {
            true => without_negative_zero(format!("{number:.digits$}")),
            false => significant(number, digits),
        }
    }

    fn cell(&self, table: &Table, row: usize, column: usize) -> Result<Cell> {
        let name = &table.columns[column];
        let source = Some((row, column));
        let number = match table.get(row, column) {
            Value::Float(number) if !self.keys.contains(name) => number,
            other => return Ok(Cell { text: other.to_string(), source, ..Cell::default() }),
        };
        let bounds = match self.intervals.iter().find(|interval| interval[0] == *name) {
            Some([_, low, high]) => {
                table.get(row, table.column(low)?).number().zip(table.get(row, table.column(high)?).number())
            }
            None => None,
        };
        Ok(Cell {
            text: self.rounded(number),
            interval: bounds.map(|(low, high)| format!("[{}, {}]", self.rounded(low), self.rounded(high))),
            mark: self.mark(table, row, name, bounds),
            source,
            ..Cell::default()
        })
    }

    /// A star if the test is significant, or a dagger if the test and the interval disagree. A table from an earlier
    /// release may have no p-values, and then gets no marks.
    fn mark(&self, table: &Table, row: usize, column: &str, bounds: Option<(f64, f64)>) -> Option<char> {
        let tested = self.tested.as_ref().filter(|tested| tested.column == column)?;
        let is_significant = table.get(row, table.column(self.star.as_ref()?).ok()?).number()? < 0.05;
        match bounds.map(|(low, high)| !(low..=high).contains(&tested.neutral)) {
            Some(excludes_neutral) if excludes_neutral != is_significant => Some(DAGGER),
            _ => is_significant.then_some(STAR),
        }
    }

    fn pivoted_cell(&self, table: &Table, row: usize, column: usize) -> Result<Cell> {
        let mut cell = match Status::of_row(table, row) {
            Status::Ran => self.cell(table, row, column)?,
            Status::NotRun(_) => Cell { text: "not run".into(), ..Cell::default() },
        };
        if self.is_of_printed {
            cell.printed = Some(self.cell(table, row, table.column(PRINTED)?)?.text);
        }
        Ok(cell)
    }
}
