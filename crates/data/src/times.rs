//! A column of timestamps, as numbers that put its rows in order. One format must fit the whole column.

use itertools::Itertools;
use pprlab_engine::error::quoted;
use pprlab_engine::support::parallel;

use crate::dates::DateFormat;

/// An `f64` distinguishes all numbers of up to this many characters.
const EXACT_LENGTH: usize = 15;
/// Longer numbers are compared as whole multiples of 10⁻¹⁸, which leaves room for 20 digits before the point.
const DECIMALS: usize = 18;
const ROWS_IN_A_JOB: usize = 8192;
const GIVE_A_FORMAT: &str = "give `time_format` beside the file's `path`";

/// A sort key for each row, or the reason why the rows have no times.
pub type Times = Result<Vec<f64>, String>;

/// Collects the cells of a time column row by row.
#[derive(Default)]
pub struct TimeColumn {
    /// The leading cells, for as long as all are short numbers.
    numbers: Vec<f64>,
    /// The text of all later cells, concatenated.
    text: String,
    cells: Vec<Cell>,
    first_line: usize,
    format: Option<DateFormat>,
}

struct Cell {
    /// Where the cell ends in the column's `text`.
    end: usize,
    line: usize,
}

fn fixed_point(text: &str) -> Option<i128> {
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite())?;
    let plain = if text.contains(['e', 'E']) { &number.to_string() } else { text };
    let (whole, fraction) = plain.split_once('.').unwrap_or((plain, ""));
    format!("{whole}{fraction:0<DECIMALS$.DECIMALS$}").parse().ok()
}

/// The dense rank of each value: equal values share a rank.
fn ranks(values: &[i128]) -> Vec<f64> {
    let mut order: Vec<(i128, usize)> = values.iter().copied().zip(0..).collect();
    order.sort_unstable();
    let mut ranks = vec![0.0; values.len()];
    for (rank, equal) in order.chunk_by(|a, b| a.0 == b.0).enumerate() {
        equal.iter().for_each(|&(_, row)| ranks[row] = rank as f64);
    }
    ranks
}

impl TimeColumn {
    pub fn new(format: Option<DateFormat>) -> Self {
        Self { format, ..Self::default() }
    }

    pub fn push(&mut self, text: &str, line: usize) {
        if self.first_line == 0 {
            self.first_line = line;
        }
        let may_be_number = self.cells.is_empty() && self.format.is_none() && text.len() <= EXACT_LENGTH;
        match may_be_number.then(|| text.parse::<f64>()) {
            Some(Ok(number)) if number.is_finite() => self.numbers.push(number),
            _ => {
                self.text.push_str(text);
                self.cells.push(Cell { end: self.text.len(), line });
            }
        }
    }

    pub fn into_times(self) -> Times {
        if self.cells.is_empty() {
            return Ok(self.numbers);
        }
        if let Some(cell) = (0..self.cells.len()).find(|&cell| self.text_of(cell).is_empty()) {
            return Err(format!("line {} has no time", self.cells[cell].line));
        }
        if let Some(format) = &self.format {
            let does_not_fit =
                |cell| format!("{}, which does not fit the `time_format` {}", self.show(cell), quoted(&format.text));
            return self.read(&|text| format.read(text)).map(|values| ranks(&values)).map_err(does_not_fit);
        }
        match self.numbers.is_empty() && fixed_point(self.text_of(0)).is_none() {
            true => self.as_dates(),
            false => self.as_long_numbers(),
        }
    }

    fn text_of(&self, cell: usize) -> &str {
        let start = cell.checked_sub(1).map_or(0, |before| self.cells[before].end);
        &self.text[start..self.cells[cell].end]
    }

    fn show(&self, cell: usize) -> String {
        format!("line {} has {}", self.cells[cell].line, quoted(self.text_of(cell)))
    }

    /// Parses every cell with `value`, or returns the index of the first cell that fails.
    fn read(&self, value: &(dyn Fn(&str) -> Option<i128> + Sync)) -> Result<Vec<i128>, usize> {
        // Most formats fail on the first cell, so it is tried before the threads start.
        value(self.text_of(0)).ok_or(0_usize)?;
        let job = |first: usize| {
            let cells = first..self.cells.len().min(first + ROWS_IN_A_JOB);
            cells.map(|cell| value(self.text_of(cell)).ok_or(cell)).collect::<Result<Vec<_>, _>>()
        };
        parallel::map((0..self.cells.len()).step_by(ROWS_IN_A_JOB), job).into_iter().flatten_ok().collect()
    }

    fn as_long_numbers(&self) -> Times {
        let is_no_number = |cell| format!("{}, while line {} has a number", self.show(cell), self.first_line);
        let later = self.read(&fixed_point).map_err(is_no_number)?;
        let earlier: Option<Vec<i128>> = self.numbers.iter().map(|number| fixed_point(&number.to_string())).collect();
        let earlier = earlier.ok_or("a time has more than 20 digits")?;
        Ok(ranks(&[earlier, later].concat()))
    }

    /// Ranks the cells as dates. If two formats fit, such as day-first and month-first, they must give the same order.
    fn as_dates(&self) -> Times {
        let mut found: Option<(DateFormat, Vec<f64>)> = None;
        let mut furthest = 0;
        for format in DateFormat::usual() {
            match (self.read(&|text| format.read(text)), &found) {
                (Err(cell), _) => furthest = furthest.max(cell),
                (Ok(values), None) => found = Some((format, ranks(&values))),
                (Ok(values), Some((first, order))) if ranks(&values) != *order => {
                    return Err(self.doubt_between([first, &format]));
                }
                (Ok(_), Some(_)) => {}
            }
        }
        found.map(|(_, order)| order).ok_or_else(|| {
            let like = if furthest > 0 { "like those above it" } else { "that pprlab knows" };
            format!(
                "{}, which is no date {like}; correct it, or {GIVE_A_FORMAT}, as in \"%d.%m.%Y %H:%M\"",
                self.show(furthest)
            )
        })
    }

    fn doubt_between(&self, [one, other]: [&DateFormat; 2]) -> String {
        let differs = |&cell: &usize| one.read(self.text_of(cell)) != other.read(self.text_of(cell));
        let row = self.show((0..self.cells.len()).find(differs).unwrap_or(0));
        let (one, other) = (&one.text, &other.text);
        format!(
            "{row}, and no row settles which is the day and which the month; {GIVE_A_FORMAT}: \"{one}\" or \"{other}\""
        )
    }
}
