//! A table arranged for reading: filtered, pivoted and rounded.

use std::collections::BTreeMap;

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::{Filter, Schema, Table, Value, find_table};
use pprlab_output::text::{Grid, significant};
use serde::{Deserialize, Serialize};

use super::names;
use super::observations::ALGORITHM;
use crate::printed::PRINTED;
use crate::report::Status;

#[derive(Clone, Serialize, Deserialize)]
pub struct View {
    pub(super) title: String,
    pub(super) table: String,
    pub(super) filter: Filter,
    /// The columns shown as they are.
    pub(super) shown: Vec<String>,
    /// The column whose values become columns, and the column that fills them.
    pub(super) pivot: Option<(String, String)>,
    pub(super) intervals: Vec<[String; 3]>,
    /// A column of p-values.
    star: Option<String>,
    /// What those p-values test.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tested: Option<Tested>,
    /// The measures, or else the columns, in which one value can be called better than another.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) better: BTreeMap<String, Better>,
    pub(super) keys: Vec<String>,
    digits: usize,
    /// The rows to show where there is no room for all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    gist: Filter,
    /// Whether `digits` counts decimals.
    #[serde(default, skip_serializing_if = "is_default")]
    has_fixed_decimals: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) on_terminal: OnTerminal,
    /// Whether it shows only the rows that have a printed value. In a pivot that value follows ours.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_of_printed: bool,
    /// The label of a method whose rows are left out, as the baseline's are where all values refer to it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) omitted_method: Option<String>,
    /// Whether [`View::settle`] takes out the key columns that have one value in all rows.
    #[serde(skip)]
    hides_constant_keys: bool,
}

/// Which values of a measure are the better ones.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Better {
    Lower,
    Higher,
}

impl Better {
    pub fn lower_if(lower_is_better: bool) -> Self {
        if lower_is_better { Self::Lower } else { Self::Higher }
    }

    /// The factor that makes the better of two values the larger.
    pub fn sign(self) -> f64 {
        if self == Self::Lower { -1.0 } else { 1.0 }
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Tested {
    /// The column whose cells get the stars.
    column: String,
    /// The value that a method has there if it equals the baseline: 1 for a ratio, and 0 for a difference.
    neutral: f64,
    baseline: String,
}

const DISAGREEMENT: &str = "† marks a value whose test and interval disagree, so it is open: only the test has that correction, \
    and an interval of a ratio comes from a bootstrap.";

/// How much of a view the terminal shows unless everything is asked for.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum OnTerminal {
    #[default]
    Gist,
    /// The gist, with room for more rows.
    Sweep,
    All,
    Nothing,
}

fn without_negative_zero(number: String) -> String {
    if number.bytes().all(|byte| b"-0.".contains(&byte)) { number.replace('-', "") } else { number }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The `rows` of the other methods, unless there is no other.
pub(super) fn without_method(table: &Table, rows: Vec<usize>, label: &str) -> Vec<usize> {
    let others = rows.iter().copied().filter(|&row| table.text(row, ALGORITHM).as_deref() != Some(label)).collect_vec();
    if others.is_empty() { rows } else { others }
}

pub(super) fn owned<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl View {
    pub fn new(title: &str, schema: &Schema, shown: &[&str]) -> Self {
        Self {
            title: title.into(),
            table: schema.name.into(),
            filter: Vec::new(),
            shown: owned(shown.iter().copied()),
            pivot: None,
            intervals: schema.intervals.iter().map(|interval| interval.map(String::from)).collect(),
            star: None,
            tested: None,
            better: BTreeMap::new(),
            keys: owned(schema.all_keys()),
            digits: 3,
            gist: Vec::new(),
            has_fixed_decimals: false,
            on_terminal: OnTerminal::Gist,
            is_of_printed: false,
            omitted_method: None,
            hides_constant_keys: false,
        }
    }

    pub fn only<S: Into<String>>(mut self, column: &str, values: impl IntoIterator<Item = S>) -> Self {
        self.filter.push((column.into(), owned(values)));
        self
    }

    pub fn gist(mut self, column: &str, value: impl ToString) -> Self {
        self.gist.push((column.into(), vec![value.to_string()]));
        self
    }

    pub fn without_method(self, label: &str) -> Self {
        Self { omitted_method: Some(label.into()), ..self }
    }

    /// Takes over the conditions that `other` has on these columns.
    pub fn choosing_rows_like(mut self, other: &Self, columns: &[String]) -> Self {
        let on_these =
            |filter: &Filter| filter.iter().filter(|(column, _)| columns.contains(column)).cloned().collect_vec();
        self.filter.extend(on_these(&other.filter));
        self.gist.extend(on_these(&other.gist));
        self
    }

    /// For a view that is described before it is known which of its keys vary.
    pub fn hiding_constant_keys(self) -> Self {
        Self { hides_constant_keys: true, ..self }
    }

    /// Makes the choices that had to wait for the rows.
    pub fn settle(&mut self, tables: &[Table]) -> Result<()> {
        if !self.hides_constant_keys {
            return Ok(());
        }
        let table = find_table(tables, &self.table)?;
        let rows = self.rows(table)?;
        let varies = |column: &String| !rows.iter().map(|&row| table.text(row, column)).all_equal();
        self.shown.retain(|column| !self.keys.contains(column) || column == ALGORITHM || varies(column));
        Ok(())
    }

    pub fn cut_to_gist(&self) -> Self {
        Self { filter: [self.filter.clone(), self.gist.clone()].concat(), ..self.clone() }
    }

    pub fn is_of(&self, schema: &Schema) -> bool {
        self.table == schema.name
    }

    pub fn is_of_claims(&self) -> bool {
        self.table == "claims"
    }

    pub fn pivot(self, across: &str, value: &str) -> Self {
        Self { pivot: Some((across.into(), value.into())), ..self }
    }

    /// Marks the cells of `column` whose method differs from the `baseline`, by the table's column `p_holm`.
    pub fn starred(self, column: &str, neutral: f64, baseline: &str) -> Self {
        let tested = Tested { column: column.into(), neutral, baseline: baseline.into() };
        Self { star: Some("p_holm".into()), tested: Some(tested), ..self }
    }

    /// Says which values of a measure or a column are better, so that a table for a paper can mark the best.
    pub fn best_by(mut self, measure: &str, better: Better) -> Self {
        self.better.insert(measure.into(), better);
        self
    }

    /// Releases up to c5ec447 starred only ratios to PPR, and explained the stars in the title.
    pub fn upgrade(&mut self) {
        if let (Some(_), None, Some((_, column))) = (&self.star, &self.tested, &self.pivot) {
            self.title = self.title.trim_end_matches(" * marks p < 0.05 after Holm's correction.").into();
            self.tested = Some(Tested { column: column.clone(), neutral: 1.0, baseline: "ppr".into() });
        }
    }

    pub fn digits(self, digits: usize) -> Self {
        Self { digits, ..self }
    }

    pub fn decimals(self, digits: usize) -> Self {
        Self { digits, has_fixed_decimals: true, ..self }
    }

    pub fn never_cut(self) -> Self {
        Self { on_terminal: OnTerminal::All, ..self }
    }

    pub fn only_in_files(self) -> Self {
        Self { on_terminal: OnTerminal::Nothing, ..self }
    }

    pub fn without_intervals(self) -> Self {
        Self { intervals: Vec::new(), ..self }
    }

    pub fn only_printed(self) -> Self {
        Self { is_of_printed: true, ..self }
    }

    /// The same rows with their printed values and without intervals, if it shows this column of this table.
    pub fn beside_printed(&self, table: &Table, column: &str) -> Option<Self> {
        if self.table != table.name || !self.measured().contains(&column) {
            return None;
        }
        let mut view = Self { star: None, ..self.clone() }.without_intervals().only_printed();
        let subject = self.title.trim_end_matches('.');
        match view.pivot {
            Some(_) => view.title = format!("{subject}. Ours, and in brackets the printed value."),
            None => {
                view.title = format!("{subject}. Ours beside the printed values.");
                view.shown.push(PRINTED.into());
            }
        }
        Some(view)
    }

    /// With more key columns, which it shows first.
    pub fn split_by(mut self, columns: &[&str]) -> Self {
        self.keys.extend(owned(columns.iter().copied()));
        self.shown.splice(0..0, owned(columns.iter().copied()));
        self
    }

    /// Shows every value of this column, even on the terminal.
    pub fn revealing(mut self, column: &str) -> Self {
        if !self.keys.iter().any(|key| key == column) {
            return self;
        }
        self.gist.retain(|condition| condition.0 != column);
        if !self.shown.iter().chain(self.pivot.as_ref().map(|pivot| &pivot.0)).any(|shown| shown == column) {
            self.shown.insert(0, column.into());
        }
        if self.on_terminal == OnTerminal::Gist {
            self.on_terminal = OnTerminal::Sweep;
        }
        self
    }

    /// The columns that hold what it is about.
    pub(super) fn measured(&self) -> Vec<&str> {
        match &self.pivot {
            Some((_, value)) => vec![value],
            None => self.shown.iter().filter(|column| !self.keys.contains(column)).map(String::as_str).collect(),
        }
    }

    /// For a table that holds only its rows, and without intervals or stars.
    pub(super) fn bare(&self) -> Self {
        Self { filter: Vec::new(), star: None, ..self.clone() }.without_intervals()
    }

    pub fn rows(&self, table: &Table) -> Result<Vec<usize>> {
        let mut rows = table.matching(&self.filter)?;
        if let Some(label) = &self.omitted_method {
            rows = without_method(table, rows, label);
        }
        if self.is_of_printed {
            let printed = table.column(PRINTED)?;
            rows.retain(|&row| table.get(row, printed) != Value::Null);
        }
        Ok(rows)
    }

    /// Which cell of the `table` stands in each place of the view, and the headings of the pivoted columns.
    pub(super) fn arrange(&self, table: &Table) -> Result<Arrangement> {
        let (rows, shown) = (self.rows(table)?, table.columns_named(&self.shown)?);
        let lead = |row: usize| shown.iter().map(move |&column| Some(Place { row, column }));
        let Some((across, value)) = &self.pivot else {
            return Ok(Arrangement {
                pivoted: Vec::new(),
                rows: rows.into_iter().map(|row| lead(row).collect()).collect(),
            });
        };
        let (across, column) = (table.column(across)?, table.column(value)?);
        let headings = table.group(&rows, &[across])?.iter().map(|group| table.get(group[0], across)).collect_vec();
        let line = |group: &Vec<usize>| {
            let under = |heading: &Value| group.iter().find(|&&row| table.get(row, across) == *heading);
            let pivoted = headings.iter().map(|heading| under(heading).map(|&row| Place { row, column }));
            lead(group[0]).chain(pivoted).collect()
        };
        Ok(Arrangement {
            pivoted: headings.iter().map(Value::to_string).collect(),
            rows: table.group(&rows, &shown)?.iter().map(line).collect(),
        })
    }

    pub fn grid(&self, tables: &[Table]) -> Result<Grid> {
        let table = find_table(tables, &self.table)?;
        let Arrangement { pivoted, rows } = self.arrange(table)?;
        let text = |(position, place): (usize, &Option<Place>)| match place {
            Some(place) if position < self.shown.len() => self.starred_cell(table, *place),
            Some(place) => self.pivoted_cell(table, *place),
            None => Ok(String::new()),
        };
        let line = |places: &Vec<Option<Place>>| places.iter().enumerate().map(text).collect::<Result<Vec<_>>>();
        let rows: Vec<Vec<String>> = rows.iter().map(line).try_collect()?;
        Ok(Grid { title: self.title_over(&rows, table), header: [self.shown.clone(), pivoted].concat(), rows })
    }

    /// The title, followed by what the marks in these `rows` mean.
    fn title_over(&self, rows: &[Vec<String>], table: &Table) -> String {
        let Some((Tested { baseline, .. }, _)) = self.test_in(table) else { return self.title.clone() };
        let stars = format!("* marks p < 0.05 against {} after Holm's correction.", names::method(baseline));
        let has_disagreement = rows.iter().flatten().any(|cell| cell.ends_with('†'));
        let title = format!("{}. {stars}", self.title.trim_end_matches('.'));
        if has_disagreement { format!("{title} {DISAGREEMENT}") } else { title }
    }

    /// As [`View::grid`], with the names that figures use in place of the keys that specs do.
    pub fn named_grid(&self, tables: &[Table]) -> Result<Grid> {
        self.in_words(tables, names::column, names::cell)
    }

    /// The same with shorter names, which fit a paper's columns.
    pub fn paper_grid(&self, tables: &[Table]) -> Result<Grid> {
        let value = |column: &str, text: &str| match column {
            "criterion" | "measure" => names::heading(text),
            _ => names::value(column, text),
        };
        self.in_words(tables, names::heading, value)
    }

    fn in_words(
        &self,
        tables: &[Table],
        name_column: fn(&str) -> String,
        name_value: fn(&str, &str) -> String,
    ) -> Result<Grid> {
        let mut grid = self.grid(tables)?;
        let (own, pivoted) = grid.header.split_at_mut(self.shown.len());
        own.iter_mut().for_each(|heading| *heading = name_column(heading));
        if let Some((across, _)) = &self.pivot {
            pivoted.iter_mut().for_each(|heading| *heading = name_value(across, heading));
        }
        for (cell, column) in grid.rows.iter_mut().flat_map(|row| row.iter_mut().zip(&self.shown)) {
            *cell = name_value(column, cell);
        }
        Ok(grid)
    }

    fn cell(&self, table: &Table, row: usize, column: usize) -> Result<String> {
        let (name, digits) = (&table.columns[column], self.digits.clamp(1, 17));
        // Ratios and shares keep the same decimals on both sides of 1.
        let smallest_fixed = if self.has_fixed_decimals { 0.0 } else { 0.1 };
        let show = |number: f64| match (smallest_fixed..10.0).contains(&number.abs()) {
            true => without_negative_zero(format!("{number:.digits$}")),
            false => significant(number, digits),
        };
        let number = match table.get(row, column) {
            Value::Float(number) if !self.keys.contains(name) => show(number),
            other => return Ok(other.to_string()),
        };
        let Some([_, low, high]) = self.intervals.iter().find(|interval| interval[0] == *name) else {
            return Ok(number);
        };
        Ok(match table.get(row, table.column(low)?).number().zip(table.get(row, table.column(high)?).number()) {
            Some((low, high)) => format!("{number} [{}, {}]", show(low), show(high)),
            None => number,
        })
    }

    /// What is tested, and the column of its p-values. A table of an earlier release may lack that.
    fn test_in(&self, table: &Table) -> Option<(&Tested, usize)> {
        self.tested.as_ref().zip(table.column(self.star.as_ref()?).ok())
    }

    /// A star says that the test is significant, and that any interval which is shown agrees.
    fn mark(&self, table: &Table, Place { row, column }: Place) -> Option<char> {
        let (tested, p_values) = self.test_in(table).filter(|(tested, _)| tested.column == table.columns[column])?;
        let is_significant = table.get(row, p_values).number()? < 0.05;
        let bound = |name: &String| table.get(row, table.column(name).ok()?).number();
        let bounds = self.intervals.iter().find(|interval| interval[0] == tested.column);
        let interval = bounds.and_then(|[_, low, high]| bound(low).zip(bound(high)));
        match interval.map(|(low, high)| !(low..=high).contains(&tested.neutral)) {
            Some(excludes_neutral) if excludes_neutral != is_significant => Some('†'),
            _ => is_significant.then_some('*'),
        }
    }

    fn starred_cell(&self, table: &Table, place: Place) -> Result<String> {
        let mut text = self.cell(table, place.row, place.column)?;
        text.extend(self.mark(table, place));
        Ok(text)
    }

    fn pivoted_cell(&self, table: &Table, place: Place) -> Result<String> {
        let not_run = Status::of_row(table, place.row) != Status::Ran;
        let ours = if not_run { "not run".into() } else { self.starred_cell(table, place)? };
        Ok(match self.is_of_printed {
            true => format!("{ours} ({})", self.cell(table, place.row, table.column(PRINTED)?)?),
            false => ours,
        })
    }
}

/// A cell of the table that a view is of.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub row: usize,
    pub column: usize,
}

pub(super) struct Arrangement {
    /// The headings that follow those of the shown columns.
    pub pivoted: Vec<String>,
    /// A place is empty where a pivot has no row for it.
    pub rows: Vec<Vec<Option<Place>>>,
}
