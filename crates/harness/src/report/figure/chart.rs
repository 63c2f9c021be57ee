//! A figure's rows, sorted into panels, series and positions.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_output::table::{Table, find_table};

use super::look::SeriesStyle;
use super::{Figure, Scale};
use crate::printed::PRINTED;
use crate::report::{Results, Status, names};

/// More panels or categories than this would be unreadable, and would make a huge image.
const MAX_PANELS: usize = 36;
const MAX_CATEGORIES: usize = 60;

#[derive(Clone, Copy)]
pub struct Point {
    pub series: usize,
    /// On a categorical axis, this is the category's index.
    pub x: f64,
    pub y: f64,
    pub interval: Option<(f64, f64)>,
    pub printed: Option<f64>,
}

/// Where a point would be if its method had run.
#[derive(Clone, Copy)]
pub struct Gap {
    pub series: usize,
    pub x: f64,
}

pub struct Series {
    pub name: String,
    pub look: SeriesStyle,
}

pub struct Panel {
    pub row: usize,
    pub column: usize,
    pub title: String,
    /// The labels of each category in this row of panels, one for each line of labels.
    pub categories: Vec<Vec<String>>,
    pub x_label: String,
    pub points: Vec<Point>,
    pub not_run: Vec<Gap>,
}

impl Panel {
    /// A copy of the panel with only this range of categories.
    pub fn piece(&self, categories: std::ops::Range<usize>) -> Self {
        let start = categories.start as f64;
        let shifted = |x: f64| categories.contains(&(x as usize)).then_some(x - start);
        Self {
            title: self.title.clone(),
            x_label: self.x_label.clone(),
            categories: self.categories.iter().take(categories.end).skip(categories.start).cloned().collect(),
            points: self.points.iter().filter_map(|point| Some(Point { x: shifted(point.x)?, ..*point })).collect(),
            not_run: self.not_run.iter().filter_map(|gap| Some(Gap { x: shifted(gap.x)?, ..*gap })).collect(),
            ..*self
        }
    }
}

pub struct Chart {
    pub title: String,
    pub caption: String,
    /// All series: the `method_count` first, and then the reference series, which are dashed.
    pub series: Vec<Series>,
    pub method_count: usize,
    pub reference_name: Option<String>,
    /// The legend's entry for values of 0, which lists the series that have them.
    pub zero_name: String,
    /// The name of each line of category labels.
    pub category_names: Vec<String>,
    pub panels: Vec<Panel>,
}

/// Groups the rows by their values in `columns`. Returns each row's group number, and each group's first row.
fn number_rows(table: &Table, rows: &[usize], columns: &[usize]) -> (Vec<usize>, Vec<usize>) {
    let groups = table.group(rows, columns);
    let mut number = vec![0; table.len()];
    groups.iter().enumerate().for_each(|(index, group)| group.iter().for_each(|&row| number[row] = index));
    (number, groups.iter().map(|group| group[0]).collect())
}

impl Chart {
    pub fn new(figure: &Figure, results: &Results) -> Result<Self> {
        let mut charts = figure.sweeps.iter().map(|sweep| Self::of_one_axis(&figure.along(sweep), results));
        let Some(mut whole) = charts.next().transpose()? else { return Self::of_one_axis(figure, results) };
        for (chart, column) in charts.zip(1..) {
            whole.panels.extend(chart?.panels.into_iter().map(|panel| Panel { column, ..panel }));
        }
        // Each panel's own label says what its categories are.
        whole.category_names.fill(String::new());
        Ok(whole)
    }

    fn of_one_axis(figure: &Figure, results: &Results) -> Result<Self> {
        let table = find_table(&results.tables, &figure.table)?;
        let (rows, style) = (figure.rows(table)?, &results.record.style);
        let (x_columns, y_columns) = (table.columns_named(&figure.x.columns)?, table.columns_named(&figure.y.columns)?);
        let (Some(&x), Some(&y)) = (x_columns.first(), y_columns.first()) else {
            return Err(bad_input!("figure {} has no axes", figure.name));
        };
        let bounds = figure.intervals.iter().find(|interval| interval[0] == table.columns[y]);
        let bounds = bounds.map(|interval| table.columns_named(&interval[1..])).transpose()?;
        let (down, across) = (table.columns_named(&figure.panel_rows)?, table.columns_named(&figure.panel_columns)?);
        let series = table.column(&figure.series)?;
        let printed = figure.marks_printed.then(|| table.column(PRINTED)).transpose()?;

        // A column with only one value is stated once, in the caption.
        let is_categorical = figure.x.scale == Scale::Categories;
        let varies = |&column: &usize| table.varies(&rows, column);
        let (mut labelled, constant): (Vec<usize>, Vec<usize>) =
            x_columns.iter().copied().filter(|_| is_categorical).partition(varies);
        let mut constant = constant.into_iter();
        if labelled.is_empty() {
            labelled.extend(constant.next());
        }
        let text = |row: usize, column: usize| table.get(row, column).to_string();
        let setting = |row: usize, column: usize| style.setting(&table.columns[column], &text(row, column));

        let is_yardstick = |&row: &usize| figure.yardsticks.contains(&table.get(row, series).to_string());
        let (series_of, series_rows) =
            number_rows(table, &rows.iter().copied().sorted_by_cached_key(is_yardstick).collect_vec(), &[series]);
        // Within each outer level of categories, numbers ascend and text keeps the order of the table.
        let mut ordered = rows.clone();
        for &column in &labelled {
            let first_seen = number_rows(table, &rows, &[column]).0;
            let position = |row: usize| table.get(row, column).number().unwrap_or(first_seen[row] as f64);
            ordered.sort_by(|&a, &b| position(a).total_cmp(&position(b)));
        }
        let (row_of, first_rows) = number_rows(table, &rows, &down);
        let (column_of, _) = number_rows(table, &rows, &across);
        let categories_in = |panel_row: usize| {
            let own = ordered.iter().copied().filter(|&row| row_of[row] == panel_row).collect_vec();
            number_rows(table, &own, &labelled)
        };
        let (category_of, category_rows): (Vec<_>, Vec<_>) =
            (0..first_rows.len().min(MAX_PANELS)).map(categories_in).unzip();
        let x_of = |row: usize| match is_categorical {
            true => Some(category_of[row_of[row]][row]).filter(|&at| at < MAX_CATEGORIES).map(|at| at as f64),
            false => table.get(row, x).number(),
        };
        let point = |&row: &usize| {
            let number = |column: usize| table.get(row, column).number();
            let has_interval = figure.with_intervals.as_ref().is_none_or(|chosen| chosen.contains(&text(row, series)));
            let interval =
                bounds.as_ref().filter(|_| has_interval).and_then(|bounds| number(bounds[0]).zip(number(bounds[1])));
            Some(Point {
                series: series_of[row],
                x: x_of(row)?,
                y: number(y)?,
                interval,
                printed: printed.and_then(number),
            })
        };
        let gap = |&row: &usize| {
            (Status::of_row(table, row) != Status::Ran).then_some(())?;
            Some(Gap { series: series_of[row], x: x_of(row)? })
        };
        let facets = [down, across].concat();
        let titled = facets
            .iter()
            .copied()
            .enumerate()
            .filter(|(at, column)| *at == 0 || varies(column))
            .map(|facet| facet.1)
            .collect_vec();
        let panel = |group: &Vec<usize>| {
            let name = |&column: &usize| setting(group[0], column);
            let label = |row: usize, column: usize| style.value(&table.columns[column], &text(row, column));
            let (row, column) = (row_of[group[0]], column_of[group[0]]);
            Panel {
                row,
                column,
                title: titled.iter().map(name).join(", "),
                categories: category_rows[row]
                    .iter()
                    .take(MAX_CATEGORIES)
                    .map(|&row| labelled.iter().map(|&column| label(row, column)).collect())
                    .collect(),
                x_label: if is_categorical { figure.x.label.clone() } else { figure.x_label(style) },
                points: group.iter().filter_map(point).collect(),
                not_run: group.iter().filter_map(gap).collect(),
            }
        };
        let groups = table.group(&rows, &facets);
        let is_cut = groups.len() > MAX_PANELS || category_rows.iter().any(|rows| rows.len() > MAX_CATEGORIES);
        let panels = groups.iter().take(MAX_PANELS).map(panel).collect_vec();
        let labels = series_rows.iter().map(|&row| text(row, series)).collect_vec();
        let named = |(label, look): (&String, SeriesStyle)| Series { name: style.value(&figure.series, label), look };
        let series = labels.iter().zip(SeriesStyle::of_each(&labels)).map(named).collect_vec();
        Ok(Self {
            title: results.record.title.clone(),
            caption: figure.caption_for(results, table, &rows, constant.as_slice(), is_cut),
            method_count: series_rows.iter().filter(|row| !is_yardstick(row)).count(),
            reference_name: figure.reference.as_ref().map(|(_, name)| style.label(name, names::method(name))),
            zero_name: zero_name(&series, &panels),
            category_names: labelled.iter().map(|&column| style.heading(&table.columns[column])).collect(),
            series,
            panels,
        })
    }
}

fn zero_name(series: &[Series], panels: &[Panel]) -> String {
    let points = panels.iter().flat_map(|panel| &panel.points);
    let with_zero = points.filter(|point| point.y == 0.0).map(|point| point.series).unique();
    format!("exactly 0: {}", with_zero.map(|number| &series[number].name).join(", "))
}
