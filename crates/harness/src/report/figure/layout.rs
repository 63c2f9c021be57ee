//! Where the title, legend and panels go.

use itertools::Itertools;
use pprlab_output::canvas::{Anchor, Canvas, Colour, INK, text_width};

use super::axis::Axis;
use super::chart::{Chart, Panel, Point};
use super::frame::{Frame, GUTTER, LINE, NOT_RUN, PanelLabels, TEXT, TITLE, ZERO, dashed, printed_mark};
use super::heading::{self, MARGIN, wrapped};
use super::look::SeriesStyle;
use super::{Figure, Mark, Scale};

/// The minimum width of a panel, in a figure that may grow wider and in one of fixed width.
const NARROWEST: f64 = 170.0;
const NARROWEST_IF_FIXED: f64 = 130.0;

/// The room that a figure is given, in the canvas's points.
#[derive(Clone, Copy)]
pub struct FigureSize {
    pub width: f64,
    /// Whether panels that do not fit side by side go below each other. Otherwise the figure gets wider.
    pub is_fixed: bool,
    pub lone_row_height: f64,
    pub row_height: f64,
    /// Whether the title and caption are drawn inside the figure.
    pub has_heading: bool,
}

/// The symbol before a name in the legend.
enum LegendSymbol {
    Line(Colour),
    Dashes(usize),
    Bar(SeriesStyle),
    Marker(SeriesStyle),
    Sign(&'static str),
    Printed,
}

fn legend_entries<'a>(figure: &'a Figure, chart: &'a Chart) -> Vec<(LegendSymbol, &'a str)> {
    let points = || chart.panels.iter().flat_map(|panel| &panel.points);
    let mut entries = Vec::new();
    entries.extend(chart.reference_name.iter().map(|name| (LegendSymbol::Line(INK), name.as_str())));
    for (number, series) in chart.series.iter().enumerate() {
        let key = match (number.checked_sub(chart.method_count), figure.mark) {
            (Some(yardstick), _) => LegendSymbol::Dashes(yardstick),
            (None, Mark::Bars) => LegendSymbol::Bar(series.look),
            (None, Mark::Highlights) if number == 0 => LegendSymbol::Line(series.look.colour()),
            (None, _) => LegendSymbol::Marker(series.look),
        };
        if points().any(|point| point.series == number && (point.y != 0.0 || figure.y.scale != Scale::Log)) {
            entries.push((key, &series.name));
        }
    }
    if points().any(|point| point.printed.is_some()) {
        entries.push((LegendSymbol::Printed, "printed value"));
    }
    entries.extend(figure.cutoff.iter().map(|(_, name)| (LegendSymbol::Dashes(0), name.as_str())));
    if chart.panels.iter().any(|panel| !panel.not_run.is_empty()) {
        entries.push((LegendSymbol::Sign(NOT_RUN), "not run"));
    }
    if figure.y.scale == Scale::Log && points().any(|point| point.y == 0.0) {
        entries.push((LegendSymbol::Sign(ZERO), &chart.zero_name));
    }
    entries
}

fn legend(canvas: &mut Canvas, figure: &Figure, chart: &Chart, top: f64) -> f64 {
    let (mut x, mut y) = (MARGIN, top + 12.0);
    for (key, name) in legend_entries(figure, chart) {
        let width = text_width(name, TEXT) + 36.0;
        if x + width > canvas.size.0 && x > MARGIN {
            (x, y) = (MARGIN, y + LINE + 2.0);
        }
        match key {
            LegendSymbol::Line(colour) => canvas.line([(x, y), (x + 14.0, y)], colour, 1.4),
            LegendSymbol::Dashes(yardstick) => dashed(canvas, &[(x, y), (x + 15.0, y)], yardstick),
            LegendSymbol::Bar(look) => canvas.rectangle((x + 2.0, y - 5.0), (x + 13.0, y + 5.0), look.colour()),
            LegendSymbol::Marker(look) => look.marker(canvas, (x + 8.0, y), 4.0),
            LegendSymbol::Printed => printed_mark(canvas, (x + 8.0, y)),
            LegendSymbol::Sign(sign) => canvas.text(sign, (x + 8.0, y), TEXT, Anchor::Middle),
        }
        for (number, line) in wrapped(name, canvas.size.0 - MARGIN - 22.0, TEXT).iter().enumerate() {
            y += if number > 0 { LINE } else { 0.0 };
            canvas.text(line, (x + 19.0, y), TEXT, Anchor::Start);
        }
        x += width;
    }
    y + 14.0
}

/// The y values to cover. Bands are clipped half the curves' span beyond each end, so that none flattens the curves.
fn heights_to_show(points: &[&Point], figure: &Figure) -> Vec<f64> {
    let values = points.iter().map(|point| point.y).chain(points.iter().filter_map(|point| point.printed));
    let may_cut = figure.mark == Mark::Lines && figure.y.scale == Scale::Linear;
    let span = values.clone().minmax().into_option().filter(|(least, most)| may_cut && least < most);
    let cut = |bound: f64| {
        span.map_or(bound, |(least, most)| {
            let room = (most - least) / 2.0;
            bound.max(least - room).min(most + room)
        })
    };
    let bounds = points.iter().filter_map(|point| point.interval).flat_map(<[f64; 2]>::from);
    bounds.map(cut).chain(values).collect()
}

/// The width that one category needs for its marks, and for the labels on all its lines.
fn category_width(chart: &Chart) -> f64 {
    let mut width = 6.0 * chart.series.len() as f64 + 8.0;
    for (panel, level) in chart.panels.iter().cartesian_product(0..chart.category_names.len()) {
        for run in panel.categories.chunk_by(|a, b| a[level..] == b[level..]) {
            width = width.max((text_width(&run[0][level], TEXT) + 8.0) / run.len() as f64);
        }
    }
    width
}

/// Splits each panel into consecutive panels of at most `most` categories.
fn cut_panels(chart: &mut Chart, most: usize) {
    let mut pieces = Vec::new();
    for panel in std::mem::take(&mut chart.panels) {
        // Categories that share their outer labels stay together if they can.
        let run = panel.categories.iter().take_while(|labels| labels[1..] == panel.categories[0][1..]).count().max(1);
        let size = if run <= most { most / run * run } else { most };
        pieces.extend((0..panel.categories.len().max(1)).step_by(size).map(|start| panel.piece(start..start + size)));
    }
    chart.panels = pieces;
}

/// Each panel's line and its place in that line. A row of more than `per_line` panels takes several lines.
fn places(chart: &Chart, per_line: usize) -> Vec<(usize, usize)> {
    let mut places = vec![(0, 0); chart.panels.len()];
    let mut first_line = 0;
    for row in chart.panels.iter().map(|panel| panel.row).sorted().dedup() {
        let in_row =
            chart.panels.iter().positions(|panel| panel.row == row).sorted_by_key(|&at| chart.panels[at].column);
        let mut next = 0;
        for at in in_row {
            // A panel keeps its column, so that gaps in the grid are preserved.
            let slot = next.max(chart.panels[at].column);
            places[at] = (first_line + slot / per_line, slot % per_line);
            next = slot + 1;
        }
        first_line += next.div_ceil(per_line);
    }
    places
}

/// Returns the number of panels per line and their width. `room` is the sheet's width minus margins and y labels.
fn fit_panels(chart: &mut Chart, room: f64, is_fixed: bool) -> (usize, f64) {
    let per_category = category_width(chart);
    let needed = |chart: &Chart| {
        chart.panels.iter().map(|panel| panel.categories.len()).max().unwrap_or(0) as f64 * per_category
    };
    let longest_row = |chart: &Chart| places(chart, usize::MAX / 2).iter().map(|place| place.1 + 1).max().unwrap_or(1);
    let shared_by = |panels: usize| (room + GUTTER) / panels as f64 - GUTTER;
    if !is_fixed {
        let panels = longest_row(chart);
        return (panels, shared_by(panels).max(needed(chart).min(3000.0 / panels as f64)).max(NARROWEST));
    }
    if needed(chart) > room && !chart.category_names.is_empty() {
        cut_panels(chart, (room / per_category).max(1.0) as usize);
    }
    let fitting = ((room + GUTTER) / (needed(chart).max(NARROWEST_IF_FIXED) + GUTTER)).max(1.0) as usize;
    let panels = longest_row(chart).div_ceil(longest_row(chart).div_ceil(fitting));
    (panels, shared_by(panels).max(needed(chart)).max(NARROWEST_IF_FIXED / 2.0))
}

pub fn draw(figure: &Figure, mut chart: Chart, sheet: FigureSize) -> Canvas {
    let is_one_row = chart.panels.iter().map(|panel| panel.row).all_equal();
    let height = if is_one_row { sheet.lone_row_height } else { sheet.row_height };
    let y_label = |is_log: bool| {
        wrapped(&format!("{}{}", figure.y.label, if is_log { " (log)" } else { "" }), height + 30.0, TEXT)
    };
    let y_label_lines = y_label(figure.y.scale != Scale::Linear).len().max(1);
    let names_width = chart.category_names.iter().map(|name| text_width(name, TEXT) + 10.0).fold(0.0, f64::max);
    let left = MARGIN + names_width.max(LINE * y_label_lines as f64 + GUTTER);
    let (per_line, width) = fit_panels(&mut chart, sheet.width - left - MARGIN, sheet.is_fixed);

    let mut canvas = Canvas::new(left + per_line as f64 * (width + GUTTER) - GUTTER + MARGIN);
    let below_heading = if sheet.has_heading { heading::draw(&mut canvas, &chart.title, &chart.caption) } else { 0.0 };
    let top = legend(&mut canvas, figure, &chart, below_heading);
    let title = |panel: &Panel| wrapped(&panel.title, width + 10.0, TITLE);
    let x_label = |panel: &Panel| wrapped(&panel.x_label, width + 20.0, TEXT);
    let most_lines =
        |lines: &dyn Fn(&Panel) -> Vec<String>| chart.panels.iter().map(|panel| lines(panel).len()).max().unwrap_or(0);
    let above = 7.0 + LINE * most_lines(&title).max(1) as f64;
    let pitch = above + height + LINE * (chart.category_names.len().max(1) + most_lines(&x_label)) as f64 + 12.0;

    let places = places(&chart, per_line);
    for (panel, &(line, slot)) in chart.panels.iter().zip(&places) {
        let in_row = chart.panels.iter().filter(|other| other.row == panel.row).flat_map(|other| &other.points);
        let heights = heights_to_show(&in_row.clone().collect_vec(), figure);
        let base = figure.reference.as_ref().map(|line| line.0).or((figure.mark == Mark::Bars).then_some(0.0));
        let frame = Frame {
            corner: (left + slot as f64 * (width + GUTTER), top + line as f64 * pitch + above),
            size: (width, height),
            x: match figure.x.scale {
                Scale::Categories => Axis::categories(panel.categories.len()),
                scale => {
                    Axis::covering(in_row.map(|point| point.x).chain(figure.cutoff.iter().map(|line| line.0)), scale)
                }
            },
            y: Axis::covering(heights.into_iter().chain(base), figure.y.scale),
        };
        let words = PanelLabels {
            title: title(panel),
            x_label: x_label(panel),
            y_label: y_label(frame.y.is_log()),
            starts_its_line: slot == 0,
        };
        frame.axes(&mut canvas, figure, &chart, panel, &words);
        frame.marks(&mut canvas, figure, &chart, panel, base.unwrap_or(0.0));
    }
    canvas.size.1 = top + places.iter().map(|place| place.0 + 1).max().unwrap_or(1) as f64 * pitch;
    canvas
}
