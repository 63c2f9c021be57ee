//! A table arranged for reading: filtered, pivoted and rounded.

mod cells;
mod paper;

use std::collections::BTreeMap;

pub use cells::Cell;
use itertools::Itertools;
pub use paper::PaperTable;
use pprlab_engine::error::Result;
use pprlab_output::table::{Filter, Schema, Table, Value, find_table};
use serde::{Deserialize, Serialize};

use super::observations::ALGORITHM;
use crate::printed::PRINTED;

#[derive(Clone, Default, Serialize, Deserialize)]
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
    /// The better direction of each measure or column that has one.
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
    /// Whether the view shows only the rows that have a printed value. In a pivot that value follows ours.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_of_printed: bool,
    /// The label of a method whose rows are left out, such as the baseline when all values are relative to it.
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

    pub fn word(self) -> &'static str {
        if self == Self::Lower { "Lower" } else { "Higher" }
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
    /// The column's value for a method that equals the baseline: 1 for a ratio, and 0 for a difference.
    neutral: f64,
    baseline: String,
}

/// How much of a view the terminal shows without `--verbose`.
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

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The rows that match `filter`, without those of the `omitted` method unless that would leave none.
pub(super) fn shown_rows(table: &Table, filter: &Filter, omitted: &Option<String>) -> Result<Vec<usize>> {
    let rows = table.matching(filter)?;
    let is_kept = |row: &usize| omitted.is_none() || table.text(*row, ALGORITHM) != *omitted;
    let kept = rows.iter().copied().filter(is_kept).collect_vec();
    Ok(if kept.is_empty() { rows } else { kept })
}

pub(super) fn owned<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl View {
    pub fn new(title: &str, schema: &Schema, shown: &[&str]) -> Self {
        Self {
            title: title.into(),
            table: schema.name.into(),
            shown: owned(shown.iter().copied()),
            intervals: schema.intervals.iter().map(|interval| interval.map(String::from)).collect(),
            keys: owned(schema.all_keys()),
            digits: 3,
            ..Self::default()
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

    /// Copies the conditions that `other` has on these columns.
    pub fn choosing_rows_like(mut self, other: &Self, columns: &[String]) -> Self {
        let on_these =
            |filter: &Filter| filter.iter().filter(|(column, _)| columns.contains(column)).cloned().collect_vec();
        self.filter.extend(on_these(&other.filter));
        self.gist.extend(on_these(&other.gist));
        self
    }

    /// Makes [`View::settle`] hide the keys that have only one value, which is not known before the run.
    pub fn hiding_constant_keys(self) -> Self {
        Self { hides_constant_keys: true, ..self }
    }

    /// Hides the constant key columns, if that was asked for, now that the rows are known.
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

    pub fn into_filter(self) -> Filter {
        self.filter
    }

    pub fn is_of(&self, schema: &Schema) -> bool {
        self.table == schema.name
    }

    pub fn can_show(&self, tables: &[Table]) -> bool {
        find_table(tables, &self.table).is_ok_and(|table| table.columns_named(&self.shown).is_ok())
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

    /// A view of our values beside the printed ones, without intervals, if this view shows `table`'s `column`.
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

    /// Adds key columns, which are shown first.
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

    pub(super) fn measured(&self) -> Vec<&str> {
        match &self.pivot {
            Some((_, value)) => vec![value],
            None => self.shown.iter().filter(|column| !self.keys.contains(column)).map(String::as_str).collect(),
        }
    }

    /// The view without its filter, intervals and stars, for a table that is already filtered.
    pub(super) fn bare(&self) -> Self {
        Self { filter: Vec::new(), star: None, ..self.clone() }.without_intervals()
    }

    pub fn rows(&self, table: &Table) -> Result<Vec<usize>> {
        let mut rows = shown_rows(table, &self.filter, &self.omitted_method)?;
        if self.is_of_printed {
            let printed = table.column(PRINTED)?;
            rows.retain(|&row| table.get(row, printed) != Value::Null);
        }
        Ok(rows)
    }
}
