//! Heat maps: a panel for each method, with a cell for each pair of two settings. White is the baseline's value.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::metrics::stats::quantile;
use pprlab_output::canvas::{Anchor, At, Canvas, Colour, text_width};
use pprlab_output::table::{Table, find_table};
use pprlab_output::text::significant;

use super::frame::{LINE, PanelLabels, TEXT, TITLE};
use super::heading::{self, MARGIN, wrapped};
use super::layout::FigureSize;
use super::{Figure, HeatAxis};
use crate::report::names::{self, MEASURE_COLUMNS};
use crate::report::{Better, Results};

const MOST_PANELS: usize = 36;
const MOST_STEPS: usize = 30;
const CELL_HEIGHT: f64 = 24.0;
const GAP: f64 = 14.0;
/// Blue and vermilion of Okabe and Ito's colours, made pale enough for dark text.
const BLUE: Colour = (95, 167, 212);
const RED: Colour = (230, 140, 75);

/// What the cells show, and how that becomes a colour.
struct ColourScale {
    /// The value to show for each row of the table.
    values: HashMap<usize, f64>,
    centre: f64,
    subject: String,
    better: Option<Better>,
}

impl ColourScale {
    /// Values are divided by the baseline's, unless the figure has a reference, to which they are already relative.
    fn new(
        figure: &Figure,
        results: &Results,
        table: &Table,
        rows: &mut Vec<usize>,
        settings: &[usize],
    ) -> Result<Self> {
        let (series, y) = (table.column(&figure.series)?, table.column(&figure.y.columns[0])?);
        let observations = results.record.observations.as_ref();
        let better_in = |&row: &usize| {
            let measure = MEASURE_COLUMNS.iter().find_map(|column| table.text(row, column));
            measure.iter().chain(&figure.y.columns).find_map(|name| observations?.better(name))
        };
        let better = rows.iter().map(better_in).all_equal_value().ok().flatten();
        let number = |row: usize| table.get(row, y).number();
        let plain =
            |rows: &[usize]| rows.iter().filter_map(|&row| Some((row, number(row)?))).collect::<HashMap<_, _>>();
        if let Some((centre, name)) = &figure.reference {
            let subject =
                format!("{}; white is {}", figure.y.label, results.record.style.label(name, names::method(name)));
            return Ok(Self { values: plain(rows), centre: *centre, subject, better });
        }

        let label = |row: usize| table.get(row, series).to_string();
        let baseline =
            observations.map(|observations| observations.baseline.clone()).or(rows.first().map(|&row| label(row)));
        let baseline = baseline.unwrap_or_default();
        if rows.iter().all(|&row| label(row) == baseline) {
            let mut all = table.numbers(rows, y);
            let centre = if all.is_empty() { 0.0 } else { quantile(&mut all, 0.5) };
            return Ok(Self {
                values: plain(rows),
                centre,
                subject: format!("{}; white is the median", figure.y.label),
                better,
            });
        }
        // The figure's filter on methods may exclude the baseline, so that condition is dropped.
        let filter = figure.filter.iter().filter(|(column, _)| *column != figure.series).cloned().collect();
        let of_baseline = table.matching(&filter)?.into_iter().filter(|&row| label(row) == baseline);
        let bases: HashMap<Vec<String>, f64> =
            of_baseline.filter_map(|row| Some((table.key(row, settings), number(row)?))).collect();
        rows.retain(|&row| label(row) != baseline);
        let ratio = |&row: &usize| Some((row, number(row)? / bases.get(&table.key(row, settings))?));
        let name = results.record.style.value(&figure.series, &baseline);
        Ok(Self {
            values: rows.iter().filter_map(ratio).filter(|(_, ratio)| ratio.is_finite()).collect(),
            centre: 1.0,
            subject: format!("{} relative to {name}; white is {name}", figure.y.label),
            better,
        })
    }

    /// Whether the values are ratios, which are coloured on a log scale so that half and double are equally strong.
    fn has_ratios(&self) -> bool {
        self.centre == 1.0 && self.values.values().all(|&value| value > 0.0)
    }

    fn offset(&self, value: f64) -> f64 {
        if self.has_ratios() { value.ln() } else { value - self.centre }
    }

    /// The largest offset, which gets the full colour on either side.
    fn reach(&self) -> f64 {
        let (least, most) = self.values.values().copied().minmax().into_option().unwrap_or((self.centre, self.centre));
        self.offset(least).abs().max(self.offset(most).abs()).max(1e-9)
    }

    /// The colour for a `share` from −1 to 1. Blue means better, or higher if neither direction is better.
    fn colour(&self, share: f64) -> Colour {
        let (red, green, blue) = if share * self.better.map_or(1.0, Better::sign) > 0.0 { BLUE } else { RED };
        let shade = |level: u8| (255.0 - share.abs() * f64::from(255 - level)).round() as u8;
        (shade(red), shade(green), shade(blue))
    }

    /// Draws the colour key. Returns the y coordinate below it.
    fn draw_key(&self, canvas: &mut Canvas, mut y: f64) -> f64 {
        const STEPS: u8 = 21;
        const STEP_WIDTH: f64 = 6.0;
        for line in wrapped(&self.subject, canvas.size.0 - 2.0 * MARGIN, TEXT) {
            y += LINE;
            canvas.text(&line, (MARGIN, y), TEXT, Anchor::Start);
        }
        y += LINE + 2.0;
        let end = |side: f64| {
            let value = if self.has_ratios() { (side * self.reach()).exp() } else { self.centre + side * self.reach() };
            let word = self.better.map_or("", |better| if better.sign() == side { ", better" } else { ", worse" });
            format!("{}{word}", significant(value, 3))
        };
        canvas.text(&end(-1.0), (MARGIN, y), TEXT, Anchor::Start);
        let left = MARGIN + text_width(&end(-1.0), TEXT) + 6.0;
        for step in (0..STEPS).map(f64::from) {
            let x = left + STEP_WIDTH * step;
            canvas.rectangle(
                (x, y - 5.0),
                (x + STEP_WIDTH, y + 5.0),
                self.colour(2.0 * step / f64::from(STEPS - 1) - 1.0),
            );
        }
        canvas.text(&end(1.0), (left + STEP_WIDTH * f64::from(STEPS) + 6.0, y), TEXT, Anchor::Start);
        y + 12.0
    }
}

/// The values of one axis: numbers ascend, and text keeps the order of the table.
struct AxisValues {
    column: usize,
    keys: Vec<String>,
    labels: Vec<String>,
}

impl AxisValues {
    fn new(results: &Results, table: &Table, rows: &[usize], column: usize) -> Self {
        let firsts = table.group(rows, &[column]).into_iter().map(|group| table.get(group[0], column));
        let ordered = firsts.sorted_by(|a, b| a.number().unwrap_or(0.0).total_cmp(&b.number().unwrap_or(0.0)));
        let keys = ordered.take(MOST_STEPS).map(|value| value.to_string()).collect_vec();
        let labels = keys.iter().map(|key| results.record.style.value(&table.columns[column], key)).collect();
        Self { column, keys, labels }
    }

    fn position(&self, table: &Table, row: usize) -> Option<f64> {
        let key = table.get(row, self.column).to_string();
        self.keys.iter().position(|other| *other == key).map(|position| position as f64)
    }

    fn widest_label(&self) -> f64 {
        self.labels.iter().map(|label| text_width(label, TEXT)).fold(0.0, f64::max)
    }
}

struct HeatMap<'a> {
    table: &'a Table,
    x: AxisValues,
    y: AxisValues,
    shades: ColourScale,
    cell_width: f64,
}

impl HeatMap<'_> {
    fn size(&self) -> At {
        (self.cell_width * self.x.keys.len() as f64, CELL_HEIGHT * self.y.keys.len() as f64)
    }

    fn draw_panel(&self, canvas: &mut Canvas, (left, top): At, rows: &[usize], words: &PanelLabels) {
        let (width, height) = self.size();
        let centre = |x: f64, y: f64| (left + (x + 0.5) * self.cell_width, top + height - (y + 0.5) * CELL_HEIGHT);
        let reach = self.shades.reach();
        for &row in rows {
            let place = self.x.position(self.table, row).zip(self.y.position(self.table, row));
            let Some(((x, y), &value)) = place.zip(self.shades.values.get(&row)) else { continue };
            let colour = self.shades.colour(self.shades.offset(value) / reach);
            canvas.rectangle(centre(x - 0.49, y + 0.47), centre(x + 0.49, y - 0.47), colour);
            canvas.text(&cell_text(value), centre(x, y), TEXT, Anchor::Middle);
        }
        for (step, label) in self.x.labels.iter().enumerate() {
            canvas.text(label, (centre(step as f64, 0.0).0, top + height + 10.0), TEXT, Anchor::Middle);
        }
        for (step, label) in self.y.labels.iter().enumerate().filter(|_| words.starts_its_line) {
            canvas.text(label, (left - 5.0, centre(0.0, step as f64).1), TEXT, Anchor::End);
        }
        words.draw_title(canvas, (left, top));
        words.draw_x_label(canvas, (left + width / 2.0, top + height + 10.0 + LINE));
        words.draw_y_label(canvas, (left - self.y.widest_label() - 16.0, top + height / 2.0));
    }
}

fn cell_text(value: f64) -> String {
    if (0.1..10.0).contains(&value.abs()) { format!("{value:.3}") } else { significant(value, 3) }
}

pub fn draw(figure: &Figure, axis: &HeatAxis, results: &Results, sheet: FigureSize) -> Result<Canvas> {
    let (table, style) = (find_table(&results.tables, &figure.table)?, &results.record.style);
    let (x, y, series) =
        (table.column(&figure.x.columns[0])?, table.column(&axis.column)?, table.column(&figure.series)?);
    let facets = table.columns_named(&[&figure.panel_rows[..], &figure.panel_columns].concat())?;
    let mut rows = figure.rows(table)?;
    let shades = ColourScale::new(figure, results, table, &mut rows, &[&facets[..], &[x, y]].concat())?;
    let (x, y) = (AxisValues::new(results, table, &rows, x), AxisValues::new(results, table, &rows, y));

    let (varying, constant): (Vec<usize>, Vec<usize>) = facets.iter().partition(|&&column| table.varies(&rows, column));
    let setting =
        |row: usize, column: usize| style.setting(&table.columns[column], &table.get(row, column).to_string());
    let mut panels = Vec::new();
    for alike in table.group(&rows, &varying) {
        panels.extend(table.group(&alike, &[series]));
    }
    let is_cut = panels.len() > MOST_PANELS
        || [&x, &y].iter().any(|steps| table.group(&rows, &[steps.column]).len() > MOST_STEPS);
    panels.truncate(MOST_PANELS);

    let label = |given: &str, column: usize| {
        if given.is_empty() { style.heading(&table.columns[column]) } else { given.into() }
    };
    let y_label = wrapped(&label(&axis.label, y.column), CELL_HEIGHT * y.keys.len() as f64 + 50.0, TEXT);
    let left = MARGIN + LINE * y_label.len() as f64 + y.widest_label() + 8.0;
    let widest_value = shades.values.values().map(|&value| text_width(&cell_text(value), TEXT)).fold(0.0, f64::max);
    let steps = x.keys.len().max(1) as f64;
    let needed = (steps * (widest_value.max(x.widest_label()) + 6.0)).max(110.0);
    let room = sheet.width - left - MARGIN + GAP;
    let methods = table.group(&rows, &[series]).len().max(1);
    let fitting = ((room / (needed + GAP)) as usize).clamp(1, panels.len().max(1));
    // A line holds whole sets of methods, or else one set is split evenly over several lines.
    let per_line = match sheet.is_fixed || fitting >= methods {
        true if fitting >= methods => fitting / methods * methods,
        true => methods.div_ceil(methods.div_ceil(fitting)),
        false => methods,
    };
    let width = (room / per_line as f64 - GAP).clamp(needed, needed.max(90.0 * steps));
    let grid = HeatMap { table, cell_width: width / steps, x, y, shades };

    let mut canvas = Canvas::new((left + per_line as f64 * (width + GAP) - GAP + MARGIN).max(sheet.width));
    let caption = figure.caption_for(results, table, &rows, &constant, is_cut);
    let below_heading =
        if sheet.has_heading { heading::draw(&mut canvas, &results.record.title, &caption) } else { 0.0 };
    let top = grid.shades.draw_key(&mut canvas, below_heading);

    let words = |(number, rows): (usize, &Vec<usize>)| {
        let method = style.value(&figure.series, &table.get(rows[0], series).to_string());
        let title = [method].into_iter().chain(varying.iter().map(|&column| setting(rows[0], column))).join(", ");
        PanelLabels {
            title: wrapped(&title, width + 4.0, TITLE),
            x_label: wrapped(&label(&figure.x.label, grid.x.column), width + 4.0, TEXT),
            y_label: y_label.clone(),
            starts_its_line: number % per_line == 0,
        }
    };
    let words = panels.iter().enumerate().map(words).collect_vec();
    let above = 9.0 + LINE * words.iter().map(|words| words.title.len()).max().unwrap_or(1) as f64;
    let pitch = above + grid.size().1 + LINE * (1 + words.first().map_or(1, |words| words.x_label.len())) as f64 + 8.0;
    for (number, (rows, words)) in panels.iter().zip(&words).enumerate() {
        let corner =
            (left + (number % per_line) as f64 * (width + GAP), top + (number / per_line) as f64 * pitch + above);
        grid.draw_panel(&mut canvas, corner, rows, words);
    }
    canvas.size.1 = top + panels.len().div_ceil(per_line) as f64 * pitch;
    Ok(canvas)
}
