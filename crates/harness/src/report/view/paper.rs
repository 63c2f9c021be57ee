//! A view as a paper shows it: columns with one value go into the caption, and the best values are marked.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::{Table, find_table};
use pprlab_output::text::Grid;

use super::cells::{Cell, Cells};
use super::{Better, View};
use crate::experiment::claims::{REFERENCE, ROLE};
use crate::report::names::{self, MEASURE_COLUMNS};
use crate::report::observations::ALGORITHM;
use crate::report::{Results, Style};

pub struct PaperTable {
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// The number of leading columns that identify a row.
    pub key_columns: usize,
}

fn short_name(column: &str, text: &str) -> String {
    match column {
        "criterion" | "measure" => names::heading(text),
        _ => names::value(column, text),
    }
}

fn sentence(text: &str) -> String {
    format!("{}.", text.trim().trim_end_matches('.'))
}

impl View {
    /// The stem of the view's file name and label: its table, unless that is `summary`, and its measure, if only one.
    pub fn stem(&self) -> String {
        let measures = self.filter.iter().filter(|(column, _)| MEASURE_COLUMNS.contains(&column.as_str()));
        let only_measure = measures.flat_map(|(_, values)| values).exactly_one().ok();
        let pivoted = self
            .pivot
            .as_ref()
            .map(|(_, value)| value)
            .filter(|value| self.better.contains_key(*value) && *value != "value");
        let table = (self.table != "summary").then_some(self.table.as_str());
        let mut parts = table.into_iter().chain(only_measure.or(pivoted).map(String::as_str)).collect_vec();
        parts.extend(self.is_of_printed.then_some("printed"));
        if parts.is_empty() { self.table.clone() } else { parts.join("-") }
    }

    /// The view with all its columns, under their short names.
    pub fn short_grid(&self, tables: &[Table]) -> Result<Grid> {
        let cells = self.cells(find_table(tables, &self.table)?)?;
        Ok(self.in_words(cells, &names::heading, &short_name).into_grid())
    }

    pub fn for_paper(&self, results: &Results) -> Result<PaperTable> {
        let (table, style) = (find_table(&results.tables, &self.table)?, &results.record.style);
        let mut cells = self.cells(table)?;
        let remark_on_best = self.mark_the_best(&mut cells, table)?;
        let constant = self.constant_columns(&cells);
        let constants =
            constant.iter().filter_map(|&at| self.describe_constant(at, &cells.rows[0][at].text, style)).join(", ");

        let name_column = |column: &str| style.label(column, names::heading(column));
        let name_value = |column: &str, text: &str| style.label(text, short_name(column, text));
        let Cells { title, mut header, mut rows } = self.in_words(cells, &name_column, &name_value);
        for &at in constant.iter().rev() {
            header.remove(at);
            rows.iter_mut().for_each(|row| _ = row.remove(at));
        }
        let kept = self.shown.iter().enumerate().filter(|(at, _)| !constant.contains(at));
        let key_columns = kept.take_while(|(_, column)| self.pivot.is_some() || self.keys.contains(column)).count();
        let remark_on_constants = if constants.is_empty() { constants } else { format!("In all rows: {constants}.") };
        let parts = [sentence(&title), remark_on_best.into(), remark_on_constants, results.data_line()];
        Ok(PaperTable { caption: parts.iter().filter(|part| !part.is_empty()).join(" "), header, rows, key_columns })
    }

    /// The positions of the settings and counts that are the same in all rows. The method's column is never among them.
    fn constant_columns(&self, cells: &Cells) -> Vec<usize> {
        let may_go = |column: &String| match self.pivot {
            Some(_) => column != ALGORITHM,
            None => self.keys.contains(column) && column != ALGORITHM && !self.is_of_claims(),
        };
        let is_constant = |at: usize| cells.rows.iter().map(|row| &row[at].text).all_equal();
        let constant = (0..self.shown.len()).filter(|&at| may_go(&self.shown[at]) && is_constant(at)).collect_vec();
        if cells.rows.is_empty() || constant.len() == cells.header.len() { Vec::new() } else { constant }
    }

    /// The caption's words for a constant column. The dataset needs none, since the data line names it.
    fn describe_constant(&self, position: usize, text: &str, style: &Style) -> Option<String> {
        let column = &self.shown[position];
        match self.keys.contains(column) {
            _ if column == "dataset" || text.is_empty() => None,
            true => Some(style.setting(column, text)),
            false if text.parse::<u64>().is_ok() => Some(format!("{text} {}", names::heading(column))),
            false => Some(format!("{} {text}", names::heading(column))),
        }
    }

    fn better_in(&self, table: &Table, row: usize, column: usize) -> Option<Better> {
        let name = &table.columns[column];
        let is_main = self.measured().first() == Some(&name.as_str());
        let measure = MEASURE_COLUMNS.iter().find_map(|column| table.text(row, column)).filter(|_| is_main);
        measure.iter().chain([name]).find_map(|name| self.better.get(name)).copied()
    }

    /// Marks each value that, after rounding, is the best of all methods in its setting. Methods that the view omits
    /// compete too, but oracles do not. Returns a sentence for the caption.
    fn mark_the_best(&self, cells: &mut Cells, table: &Table) -> Result<&'static str> {
        if self.better.is_empty() {
            return Ok("");
        }
        let is_setting = |key: &&String| ![ALGORITHM, "method"].contains(&key.as_str());
        let settings = self.keys.iter().filter(is_setting).filter_map(|key| table.column(key).ok()).collect_vec();
        let mut contestants = table.all_rows();
        contestants.retain(|&row| table.text(row, ROLE).as_deref() != Some(REFERENCE));
        let contests = table.group(&contestants, &settings);
        let shown_rows = self.rows(table)?;

        let (mut is_any_marked, mut is_any_hidden) = (false, false);
        for cell in cells.rows.iter_mut().flatten() {
            let Some((row, column)) = cell.source else { continue };
            let Some(better) = self.better_in(table, row, column) else { continue };
            let Some(contest) = contests.iter().find(|rows| rows.len() > 1 && rows.contains(&row)) else { continue };
            let values = contest.iter().filter_map(|&row| Some((row, table.get(row, column).number()?)));
            let Some((best_row, best)) = values.max_by(|a, b| (better.sign() * a.1).total_cmp(&(better.sign() * b.1)))
            else {
                continue;
            };
            cell.is_best = cell.text == self.rounded(best);
            is_any_marked |= cell.is_best;
            is_any_hidden |= !shown_rows.contains(&best_row);
        }
        Ok(match (is_any_marked, is_any_hidden) {
            (_, true) => "The best method of each setting is in bold; nothing is bold where the best is not shown.",
            (true, false) => "The best method of each setting is in bold.",
            (false, false) => "",
        })
    }
}
