//! One panel: its axes and its marks.
//!
//! A plotters chart has only one line of labels per axis and no PDF output, so the frame is laid out here.

use itertools::Itertools;
use pprlab_output::canvas::{Anchor, At, Canvas, Colour, INK};

use super::axis::Axis;
use super::chart::{Chart, Panel, Point};
use super::look::SeriesStyle;
use super::{Figure, Mark, Scale};

/// The smallest font size, which becomes 7 points in a paper.
pub const TEXT: f64 = 10.5;
pub const TITLE: f64 = 11.5;
pub const LINE: f64 = 15.0;
/// The room left of a panel, for the labels of its ticks.
pub const GUTTER: f64 = 52.0;
const GRID: Colour = (227, 231, 234);

/// The sign at the foot of a panel for a value that was not measured.
pub const NOT_RUN: &str = "×";
/// The sign at the foot of a panel for a 0, which a logarithmic axis cannot show.
pub const ZERO: &str = "0";

/// Draws a dashed line. The higher the index `yardstick` of the reference series, the shorter the dashes.
pub fn dashed(canvas: &mut Canvas, path: &[At], yardstick: usize) {
    let dash = 6.0 / (1 + 2 * (yardstick % 3)) as f64;
    for (&(x, y), &(to_x, to_y)) in path.iter().tuple_windows() {
        let length = (to_x - x).hypot(to_y - y);
        let at = |distance: f64| (x + (to_x - x) * distance / length, y + (to_y - y) * distance / length);
        for start in (0..).map(|index| f64::from(index) * (dash + 3.0)).take_while(|&start| start < length) {
            canvas.line([at(start), at(length.min(start + dash))], INK, 1.3);
        }
    }
}

/// A hollow diamond, which shows on a bar of any colour and beside it.
pub fn printed_mark(canvas: &mut Canvas, (x, y): At) {
    let diamond = |reach: f64| vec![(x, y - reach), (x + reach, y), (x, y + reach), (x - reach, y)];
    canvas.area(diamond(4.4), INK, 1.0);
    canvas.area(diamond(2.8), (255, 255, 255), 1.0);
}

/// The lines of text around one panel.
pub struct PanelLabels {
    pub title: Vec<String>,
    pub x_label: Vec<String>,
    pub y_label: Vec<String>,
    /// Whether the panel is first in its line. Only such a panel shows the y label and the categories' names.
    pub starts_its_line: bool,
}

impl PanelLabels {
    pub fn draw_title(&self, canvas: &mut Canvas, (left, top): At) {
        for (number, line) in self.title.iter().rev().enumerate() {
            canvas.text(line, (left, top - 10.0 - LINE * number as f64), TITLE, Anchor::Start);
        }
    }

    /// Draws the y label with its last line centred on the given point.
    pub fn draw_y_label(&self, canvas: &mut Canvas, (x, y): At) {
        for (number, line) in self.y_label.iter().rev().enumerate().filter(|_| self.starts_its_line) {
            canvas.text(line, (x - LINE * number as f64, y), TEXT, Anchor::Upright);
        }
    }

    /// Draws the x label with its first line centred on the given point.
    pub fn draw_x_label(&self, canvas: &mut Canvas, (x, y): At) {
        for (number, line) in self.x_label.iter().enumerate() {
            canvas.text(line, (x, y + LINE * number as f64), TEXT, Anchor::Middle);
        }
    }
}

/// One panel's place and axes. Panels in a row share their ranges.
pub struct Frame {
    pub corner: At,
    pub size: At,
    pub x: Axis,
    pub y: Axis,
}

impl Frame {
    fn at(&self, x: f64, y: f64) -> At {
        (self.corner.0 + self.size.0 * self.x.share(x), self.corner.1 + self.size.1 * (1.0 - self.y.share(y)))
    }

    pub fn axes(&self, canvas: &mut Canvas, figure: &Figure, chart: &Chart, panel: &Panel, words: &PanelLabels) {
        let (left, top) = self.corner;
        let (right, bottom) = (left + self.size.0, top + self.size.1);
        words.draw_title(canvas, self.corner);
        for (value, label) in self.y.ticks() {
            let y = self.at(0.0, value).1;
            canvas.line([(left, y), (right, y)], GRID, 0.8);
            canvas.text(&label, (left - 5.0, y), TEXT, Anchor::End);
        }
        words.draw_y_label(canvas, (left - GUTTER - 4.0, top + self.size.1 / 2.0));
        let mut y = bottom + 12.0;
        if figure.x.scale != Scale::Categories {
            for (value, label) in self.x.ticks() {
                let x = self.at(value, 0.0).0;
                canvas.line([(x, bottom), (x, bottom + 3.0)], INK, 0.8);
                canvas.text(&label, (x, y), TEXT, Anchor::Middle);
            }
            y += LINE;
        }
        for (level, name) in chart.category_names.iter().enumerate() {
            if words.starts_its_line {
                canvas.text(name, (left - 5.0, y), TEXT, Anchor::End);
            }
            // Adjacent categories that agree on this level and all outer ones share a label.
            let mut start = -0.5;
            for run in panel.categories.chunk_by(|a, b| a[level..] == b[level..]) {
                let (from, to) = (self.at(start, 0.0).0, self.at(start + run.len() as f64, 0.0).0);
                canvas.text(&run[0][level], ((from + to) / 2.0, y), TEXT, Anchor::Middle);
                if level > 0 {
                    canvas.line([(from + 5.0, y - 7.5), (to - 5.0, y - 7.5)], (170, 177, 184), 0.5);
                }
                start += run.len() as f64;
            }
            y += LINE;
        }
        words.draw_x_label(canvas, ((left + right) / 2.0, y));
        canvas.line([(left, top), (left, bottom)], INK, 0.8);
        canvas.line([(left, bottom), (right, bottom)], INK, 0.8);
    }

    pub fn marks(&self, canvas: &mut Canvas, figure: &Figure, chart: &Chart, panel: &Panel, base: f64) {
        let slot = if figure.x.scale == Scale::Categories { 0.8 / chart.method_count.max(1) as f64 } else { 0.0 };
        let shift = |series: usize| slot * (series as f64 - (chart.method_count as f64 - 1.0) / 2.0);
        let mut order = (0..chart.series.len()).collect_vec();
        // Where curves overlap, the first is the method under study and must stay visible.
        if figure.mark == Mark::Lines {
            order[..chart.method_count].reverse();
        }
        for series in order {
            let shown = |point: &&Point| point.series == series && self.x.shows(point.x) && self.y.shows(point.y);
            let points = panel.points.iter().filter(shown).sorted_by(|a, b| a.x.total_cmp(&b.x)).collect_vec();
            if let Some(yardstick) = series.checked_sub(chart.method_count) {
                self.yardstick(canvas, &points, yardstick, figure.x.scale);
                continue;
            }
            let look = chart.series[series].look;
            if figure.mark == Mark::Lines || (figure.mark == Mark::Highlights && series == 0) {
                self.curve(canvas, &points, look, figure.mark == Mark::Lines);
                continue;
            }
            for point in points {
                let x = point.x + shift(series);
                if figure.mark == Mark::Bars {
                    canvas.rectangle(self.at(x - 0.45 * slot, base), self.at(x + 0.45 * slot, point.y), look.colour());
                    self.whiskers(canvas, x, point.interval, INK);
                } else {
                    self.whiskers(canvas, x, point.interval, look.colour());
                    look.marker(canvas, self.at(x, point.y), 3.0);
                }
            }
        }
        let foot = |series: usize, x: f64| (self.at(x + shift(series), 1.0).0, self.corner.1 + self.size.1 - 5.0);
        for gap in &panel.not_run {
            canvas.text(NOT_RUN, foot(gap.series, gap.x), TEXT, Anchor::Middle);
        }
        for point in panel.points.iter().filter(|point| point.y == 0.0 && !self.y.shows(0.0)) {
            canvas.text(ZERO, foot(point.series, point.x), TEXT, Anchor::Middle);
        }
        if let Some((value, _)) = figure.reference {
            let y = self.at(0.0, value).1;
            canvas.line([(self.corner.0, y), (self.corner.0 + self.size.0, y)], INK, 1.2);
        }
        if let Some((value, _)) = figure.cutoff {
            let x = self.at(value, 1.0).0;
            dashed(canvas, &[(x, self.corner.1), (x, self.corner.1 + self.size.1)], 0);
        }
        for point in panel.points.iter().filter(|point| self.x.shows(point.x)) {
            let Some(printed) = point.printed.filter(|&printed| self.y.shows(printed)) else { continue };
            let is_shifted = matches!(figure.mark, Mark::Bars | Mark::Points) && point.series < chart.method_count;
            let x = if is_shifted { point.x + shift(point.series) } else { point.x };
            printed_mark(canvas, self.at(x, printed));
        }
    }

    fn whiskers(&self, canvas: &mut Canvas, x: f64, interval: Option<(f64, f64)>, ink: Colour) {
        if let Some((low, high)) = interval.filter(|(low, high)| low < high) {
            let (low, high) = (self.at(x, low), self.at(x, high));
            canvas.line([low, high], ink, 0.8);
            [low, high].into_iter().for_each(|(x, y)| canvas.line([(x - 2.0, y), (x + 2.0, y)], ink, 0.8));
        }
    }

    /// Draws a reference series: a dashed line through the points, or a level one across each category or lone point.
    fn yardstick(&self, canvas: &mut Canvas, points: &[&Point], yardstick: usize, scale: Scale) {
        if scale != Scale::Categories && points.len() > 1 {
            return dashed(canvas, &points.iter().map(|point| self.at(point.x, point.y)).collect_vec(), yardstick);
        }
        for point in points {
            dashed(canvas, &[self.at(point.x - 0.42, point.y), self.at(point.x + 0.42, point.y)], yardstick);
        }
    }

    fn curve(&self, canvas: &mut Canvas, points: &[&Point], look: SeriesStyle, with_markers: bool) {
        let bounded = points.iter().filter_map(|point| Some((point.x, point.interval?)));
        let upper = bounded.clone().map(|(x, (_, high))| self.at(x, high));
        let band = upper.chain(bounded.rev().map(|(x, (low, _))| self.at(x, low))).collect_vec();
        if band.len() > 2 {
            canvas.area(band, look.colour(), 0.13);
        } else if let [only] = points {
            self.whiskers(canvas, only.x, only.interval, look.colour());
        }
        let path = points.iter().map(|point| self.at(point.x, point.y)).collect_vec();
        // Draw each segment alone, because the bitmap backend turns a thick line's sharp corners into long spikes.
        if with_markers && path.len() <= 30 {
            path.windows(2).for_each(|piece| canvas.line(piece, look.colour(), 1.4));
        } else {
            canvas.line(path.clone(), look.colour(), 1.4);
        }
        for &at in path.iter().step_by(path.len().div_ceil(20).max(1)).filter(|_| with_markers) {
            look.marker(canvas, at, 2.6);
        }
    }
}
