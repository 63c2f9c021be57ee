//! Variants of a kind's figures: split by a swept setting, plotted against one, or shown beside an earlier run.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::{Schema, Table, Value};

use super::look::EARLIER;
use super::{Figure, HeatAxis, Mark, Scale};
use crate::report::changes::Aligned;
use crate::report::view::owned;
use crate::report::{Record, Results, View, names};

impl Figure {
    pub fn table(&self) -> &str {
        &self.table
    }

    /// Splits the figure by more key columns, which become categories or rows of panels.
    pub fn split_by(mut self, columns: &[&str]) -> Self {
        let has_categories = self.x.scale == Scale::Categories && self.sweeps.is_empty();
        let holder = if has_categories { &mut self.x.columns } else { &mut self.panel_rows };
        holder.splice(0..0, owned(columns.iter().copied()));
        self
    }

    /// Whether `column` can be the x axis. The present axis must hold settings, which can move to the panels.
    pub fn can_be_drawn_over(&self, column: &str, grid_keys: &[&str]) -> bool {
        let holds_settings =
            self.x.scale == Scale::Categories || self.x.columns.iter().all(|own| grid_keys.contains(&own.as_str()));
        holds_settings && self.series != column
    }

    /// The figure as lines with bands, with `column` on the x axis.
    pub fn over(mut self, column: &str, is_numeric: bool) -> Self {
        let earlier_axis = std::mem::take(&mut self.x.columns);
        self.panel_columns = self.panel_columns.iter().cloned().chain(earlier_axis).unique().collect();
        self.panel_columns.retain(|panel| panel != column && *panel != self.series);
        self.panel_rows.retain(|panel| panel != column);
        self.filter.retain(|condition| condition.0 != column);
        let figure = Self { mark: Mark::Lines, sweeps: Vec::new(), ..self };
        match is_numeric {
            true => figure.x(&[column], &names::heading(column), Scale::LogIfWide),
            false => figure.x(&[column], "", Scale::Categories),
        }
    }

    /// A heat map over these two columns for each series. Any other varying column goes to the rows of panels.
    pub fn as_heat_map(self, x: &str, y: &str) -> Self {
        let mut figure = self.over(x, false);
        let others = figure.panel_rows.iter().chain(&figure.panel_columns).filter(|column| *column != y);
        figure.panel_rows = others.cloned().collect();
        figure.panel_columns.clear();
        figure.filter.retain(|condition| condition.0 != y);
        Self {
            mark: Mark::Heat,
            heat_axis: Some(HeatAxis { column: y.into(), label: String::new() }),
            remark_on_marks: if figure.intervals.is_empty() { "" } else { "The intervals are only in the tables." }
                .into(),
            ..figure
        }
    }

    /// Assigns these columns to the panels' rows and columns. A displaced column joins the categories, if any.
    pub fn with_panels_of(mut self, down: &[&str], across: &[&str]) -> Self {
        let has_categories = self.x.scale == Scale::Categories && self.mark != Mark::Heat && self.sweeps.is_empty();
        let is_axis = |column: &&str| {
            let is_x = !has_categories && self.x.columns.iter().any(|own| own == column);
            is_x || self.heat_axis.as_ref().is_some_and(|axis| axis.column == *column)
        };
        let [down, across] =
            [down, across].map(|columns| owned(columns.iter().copied().filter(|column| !is_axis(column))));
        let is_free = |column: &String| !down.contains(column) && !across.contains(column);
        for (panels, wanted) in [(&mut self.panel_rows, &down), (&mut self.panel_columns, &across)] {
            panels.retain(is_free);
            if has_categories && !wanted.is_empty() {
                self.x.columns.append(panels);
            }
            panels.splice(0..0, wanted.iter().cloned());
        }
        if has_categories {
            self.x.columns.retain(is_free);
            // The axis needs at least one column. The series column is safe, since it separates the marks anyway.
            self.x.columns.extend(self.x.columns.is_empty().then(|| self.series.clone()));
        }
        self
    }

    pub fn labelled(mut self, x: Option<&str>, y: Option<&str>) -> Self {
        let y_label = self.heat_axis.as_mut().map_or(&mut self.y.label, |axis| &mut axis.label);
        for (label, given) in [(&mut self.x.label, x), (y_label, y)] {
            given.into_iter().for_each(|text| *label = text.into());
        }
        self
    }

    /// A figure of a view's values, for a kind whose own figures are all curves.
    pub fn of_view(name: &str, view: &View, schema: &Schema) -> Option<Self> {
        let value = *view.measured().first()?;
        let is_key = |column: &&String| view.keys.contains(column);
        let series = view.pivot.as_ref().map(|pivot| &pivot.0).or(view.shown.iter().rfind(is_key))?;
        let keys = view.shown.iter().filter(is_key).map(String::as_str).collect_vec();
        let figure = Self::new(name, schema, Mark::Points, series).only_where(&view.filter).caption(&view.title);
        Some(figure.x(&keys, "", Scale::Categories).y(value, &names::column(value), Scale::Linear))
    }

    /// Results with only this figure, renamed to `name`, and the values of `old` drawn pale beside those of `new`.
    pub fn beside(&self, name: &str, old: &Results, new: &Results) -> Result<Option<Results>> {
        if self.mark == Mark::Heat {
            return Ok(None);
        }
        let bounds = self.intervals.iter().filter(|interval| self.y.columns.contains(&interval[0])).flatten();
        let measured = self.y.columns.iter().chain(bounds).map(String::as_str).collect_vec();
        let along = self.x.columns.first().filter(|_| self.x.scale != Scale::Categories).map(String::as_str);
        let Some(Aligned { before, after }) = Aligned::new([old, new], &self.table, &self.filter, &measured, along)?
        else {
            return Ok(None);
        };
        let (series, all) = (after.column(&self.series)?, Vec::from_iter(0..after.columns.len()));
        let y = after.columns_named(&self.y.columns)?;
        let mut both = Table::new(&self.table, &after.columns);
        for row in 0..after.len() {
            let own = after.get(row, series).to_string();
            let label = own.rsplit(" → ").next().unwrap_or_default();
            let has_earlier = y.iter().all(|&column| before.get(row, column) != Value::Null);
            let earlier = has_earlier.then(|| (&before, format!("{label}{EARLIER}")));
            for (table, label) in earlier.into_iter().chain([(&after, label.into())]) {
                let mut values = table.values(row, &all);
                values[series] = Value::Text(&label);
                both.push(&[&values]);
            }
        }
        let figure = Self {
            name: name.into(),
            filter: Vec::new(),
            marks_printed: false,
            yardsticks: self.yardsticks.iter().flat_map(|label| [format!("{label}{EARLIER}"), label.clone()]).collect(),
            caption: format!("Pale: before the change. {}", self.caption),
            ..self.clone()
        };
        Ok(Some(Results { record: Record { figures: vec![figure], ..new.record.clone() }, tables: vec![both] }))
    }
}
