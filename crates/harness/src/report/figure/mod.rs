//! Figures, described as data. An experiment says which columns go where, and the description is stored with the
//! results, so a figure can be drawn again from the tables alone.

mod axis;
mod chart;
mod frame;
mod heading;
mod heat;
mod layout;
mod look;
mod reshape;

pub use axis::Axis;
use chart::Chart;
use itertools::Itertools;
use layout::FigureSize;
use pprlab_engine::error::{Error, Result, unknown};
use pprlab_output::canvas::Canvas;
use pprlab_output::canvas::pdf;
use pprlab_output::table::{Filter, Schema, Table, find_table};
use serde::{Deserialize, Serialize};

use super::view::{owned, shown_rows};
use super::{Results, Style, View, names};

const ON_SCREEN: FigureSize =
    FigureSize { width: 900.0, is_fixed: false, lone_row_height: 270.0, row_height: 175.0, has_heading: true };
/// The height of the text on a page, in points.
const PAGE_HEIGHT: f64 = 660.0;
/// In a paper a figure is drawn this much larger than it is printed, which makes its text 7 points.
const PAPER_ZOOM: f64 = 1.5;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Mark {
    /// Bars that start at the reference value, or at 0.
    #[default]
    Bars,
    /// Points, side by side within a category.
    Points,
    /// Lines, with a band for the interval.
    Lines,
    /// The first series as a line, the others as points on it.
    Highlights,
    /// A panel for each series, with a coloured cell for each pair of settings.
    Heat,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scale {
    Categories,
    #[default]
    Linear,
    Log,
    /// Logarithmic if the values span more than a factor of 8.
    LogIfWide,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Dimension {
    columns: Vec<String>,
    label: String,
    scale: Scale,
}

/// The setting on the vertical axis of a heat map.
#[derive(Clone, Serialize, Deserialize)]
struct HeatAxis {
    column: String,
    /// The axis label. If it is empty, the column's name is shown.
    label: String,
}

/// A column of panels in which one setting varies while another stays at one value.
#[derive(Clone, Serialize, Deserialize)]
pub struct PanelSweep {
    pub varied: String,
    pub label: String,
    pub held: Filter,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Figure {
    /// The file stem.
    pub name: String,
    table: String,
    filter: Filter,
    mark: Mark,
    series: String,
    panel_rows: Vec<String>,
    panel_columns: Vec<String>,
    x: Dimension,
    y: Dimension,
    intervals: Vec<[String; 3]>,
    /// A horizontal line and its name.
    reference: Option<(f64, String)>,
    /// Reference series, which are drawn as dashed lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    yardsticks: Vec<String>,
    /// The series whose intervals are drawn, if not all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    with_intervals: Option<Vec<String>>,
    /// A vertical line and its name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cutoff: Option<(f64, String)>,
    /// Sweeps, if there are any, replace `x` and `panel_columns`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sweeps: Vec<PanelSweep>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    marks_printed: bool,
    /// The label of a method whose rows are left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    omitted_method: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    heat_axis: Option<HeatAxis>,
    caption: String,
    /// The sentences of the caption that explain intervals, dashes and scales, which a heat map does not have.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    remark_on_marks: String,
}

impl Figure {
    pub const FORMATS: [&str; 3] = ["png", "svg", "pdf"];
    /// The widths of one column and of two in the usual two-column formats, in points.
    pub const COLUMN_WIDTH: f64 = 241.0;
    pub const PAGE_WIDTH: f64 = 504.0;

    /// Each value of the `series` column gets a colour.
    pub fn new(name: &str, schema: &Schema, mark: Mark, series: &str) -> Self {
        Self {
            name: name.into(),
            table: schema.name.into(),
            mark,
            series: series.into(),
            intervals: schema.intervals.iter().map(|interval| interval.map(String::from)).collect(),
            ..Self::default()
        }
    }

    pub fn only<S: Into<String>>(mut self, column: &str, values: impl IntoIterator<Item = S>) -> Self {
        self.filter.push((column.into(), owned(values)));
        self
    }

    pub fn only_where(mut self, filter: &Filter) -> Self {
        self.filter.extend(filter.iter().cloned());
        self
    }

    /// Draws the rows that a view of the same table shows.
    pub fn of_rows_in(self, view: &View) -> Self {
        Self { omitted_method: view.omitted_method.clone(), ..self.only_where(&view.filter) }
    }

    /// The label of a numeric x axis. `plot.labels` can override it if it is just the column's usual name.
    fn x_label(&self, style: &Style) -> String {
        match &self.x.columns[..] {
            [column] if self.x.label == names::heading(column) => style.heading(column),
            _ => self.x.label.clone(),
        }
    }

    fn rows(&self, table: &Table) -> Result<Vec<usize>> {
        shown_rows(table, &self.filter, &self.omitted_method)
    }

    pub fn is_empty(&self, results: &Results) -> bool {
        find_table(&results.tables, &self.table).and_then(|table| self.rows(table)).is_ok_and(|rows| rows.is_empty())
    }

    /// Draws a grid of panels, whose rows and columns differ in these columns of the table.
    pub fn panels(self, rows: &[&str], columns: &[&str]) -> Self {
        Self { panel_rows: owned(rows.iter().copied()), panel_columns: owned(columns.iter().copied()), ..self }
    }

    /// Sets the x axis. Categories may combine several columns, the fastest-changing first.
    pub fn x(self, columns: &[&str], label: &str, scale: Scale) -> Self {
        Self { x: Dimension { columns: owned(columns.iter().copied()), label: label.into(), scale }, ..self }
    }

    pub fn y(self, column: &str, label: &str, scale: Scale) -> Self {
        Self { y: Dimension { columns: vec![column.into()], label: label.into(), scale }, ..self }
    }

    pub fn reference(self, value: f64, name: &str) -> Self {
        Self { reference: Some((value, name.into())), ..self }
    }

    pub fn yardsticks<S: Into<String>>(self, series: impl IntoIterator<Item = S>) -> Self {
        Self { yardsticks: owned(series), ..self }
    }

    /// Draws intervals for these series only, since many overlapping bands merge into one grey area.
    pub fn intervals_of<S: Into<String>>(self, series: impl IntoIterator<Item = S>) -> Self {
        Self { with_intervals: Some(owned(series)), ..self }
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    pub fn remark_on_marks(self, remark: impl Into<String>) -> Self {
        Self { remark_on_marks: remark.into(), ..self }
    }

    /// The whole caption. `constants` are the settings with one value in `rows`. `is_cut` means some rows did not fit.
    fn caption_for(
        &self,
        results: &Results,
        table: &Table,
        rows: &[usize],
        constants: &[usize],
        is_cut: bool,
    ) -> String {
        // The dataset is left out, since the data line names it.
        let named = constants.iter().map(|&column| &table.columns[column]).filter(|name| *name != "dataset");
        let setting = |name: &String| Some(results.record.style.setting(name, &table.text(*rows.first()?, name)?));
        let settings = named.filter_map(setting).join(", ");
        let sentences = [
            self.caption.as_str(),
            &self.remark_on_marks,
            &if settings.is_empty() { settings } else { format!("In all panels: {settings}.") },
            &results.data_line(),
            if is_cut { "Only the first cells fit; the table has them all." } else { "" },
            if rows.is_empty() { "No cell has a value to show." } else { "" },
        ];
        sentences.join(" ")
    }

    pub fn cutoff(self, value: f64, name: &str) -> Self {
        Self { cutoff: Some((value, name.into())), ..self }
    }

    pub fn sweeps(self, sweeps: Vec<PanelSweep>) -> Self {
        Self { sweeps, ..self }
    }

    /// Turns on the marks of printed values if the figure plots this column of this table.
    pub fn mark_printed(&mut self, table: &str, column: &str) {
        self.marks_printed = self.table == table && self.y.columns == [column];
    }

    pub fn column_with_printed_marks(&self) -> Option<&str> {
        self.y.columns.first().filter(|_| self.marks_printed).map(String::as_str)
    }

    /// The figure of one sweep alone.
    fn along(&self, sweep: &PanelSweep) -> Self {
        let filter = [self.filter.clone(), sweep.held.clone()].concat();
        Self { filter, panel_columns: Vec::new(), ..self.clone() }.x(&[&sweep.varied], &sweep.label, Scale::Categories)
    }

    fn draw(&self, results: &Results, sheet: FigureSize) -> Result<Canvas> {
        match &self.heat_axis {
            Some(axis) => heat::draw(self, axis, results, sheet),
            None => Ok(layout::draw(self, Chart::new(self, results)?, sheet)),
        }
    }

    fn on_screen(&self, results: &Results) -> Result<Canvas> {
        let width = results.record.style.width;
        self.draw(results, width.map_or(ON_SCREEN, |width| FigureSize { width, is_fixed: true, ..ON_SCREEN }))
    }

    pub fn render(&self, results: &Results, format: &str) -> Result<Vec<u8>> {
        match format {
            "svg" => self.svg(results).map(String::into_bytes),
            "png" => self.on_screen(results)?.png(),
            "pdf" => self.on_screen(results).and_then(|canvas| pdf::document(&canvas, canvas.size.0)),
            _ => Err(Error::Input(unknown("format", format, &Self::FORMATS))),
        }
    }

    pub fn svg(&self, results: &Results) -> Result<String> {
        self.on_screen(results)?.svg()
    }

    /// The characters in the figure's text that the built-in font lacks.
    pub fn missing_characters(&self, results: &Results) -> Result<Vec<char>> {
        pdf::missing_characters(&self.on_screen(results)?)
    }

    pub fn file(&self, format: &str) -> String {
        format!("{}.{format}", self.name)
    }

    pub fn paper_file(&self) -> String {
        format!("{}.paper.pdf", self.name)
    }

    /// Draws the figure for a paper, at the spec's width, or else one column wide if it fits and two if not. Panels
    /// that do not fit side by side are stacked, so that no text has to shrink.
    fn on_paper(&self, results: &Results) -> Result<Canvas> {
        // Bars become points, because in greyscale bars could be told apart only by their order.
        let figure = Self { mark: if self.mark == Mark::Bars { Mark::Points } else { self.mark }, ..self.clone() };
        let draw = |width: f64, is_fixed: bool| {
            let sheet = FigureSize {
                width: PAPER_ZOOM * width,
                is_fixed,
                lone_row_height: 180.0,
                row_height: 150.0,
                has_heading: false,
            };
            figure.draw(results, sheet)
        };
        let fits_a_column = draw(Self::COLUMN_WIDTH, false)?.size.0 <= PAPER_ZOOM * Self::COLUMN_WIDTH + 0.01;
        let usual = if fits_a_column { Self::COLUMN_WIDTH } else { Self::PAGE_WIDTH };
        draw(results.record.style.width.unwrap_or(usual), true)
    }

    pub fn for_paper(&self, results: &Results) -> Result<Vec<u8>> {
        let canvas = self.on_paper(results)?;
        pdf::document(&canvas, canvas.size.0 / PAPER_ZOOM)
    }

    /// A warning if the paper version of the figure is taller than a page.
    pub fn warning_of_height(&self, results: &Results) -> Result<Option<String>> {
        let height = self.on_paper(results)?.size.1 / PAPER_ZOOM;
        Ok((height > PAGE_HEIGHT).then(|| {
            format!(
                "{} is {height:.0} points tall, which is more than a page; `plot.where` chooses fewer panels",
                self.paper_file()
            )
        }))
    }
}

#[cfg(test)]
mod tests;
