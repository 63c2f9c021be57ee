//! A kind's figures and views, adapted to the axes that the spec sweeps and to its `[plot]` table.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_output::table::{Table, find_table};

use super::sweep::Sweep;
use crate::analysis::Pairs;
use crate::report::{Figure, Style, View};
use crate::spec::{Section, parse};

#[derive(Clone)]
pub struct Presentation {
    pub figures: Vec<Figure>,
    pub views: Vec<View>,
    pub style: Style,
}

/// An axis that the main table has a column for.
struct GridAxis {
    key: String,
    column: &'static str,
    values: Vec<toml::Value>,
}

fn shown_axes(sweep: &Sweep) -> Vec<GridAxis> {
    let of_kind = |&key: &&'static str| {
        let values = parse::items(sweep.resolved.table.get("grid")?.get(key)?).to_vec();
        sweep.schemas[0].all_keys().contains(&key).then(|| GridAxis { key: key.into(), column: key, values })
    };
    let swept = sweep.axes.iter().zip(&sweep.columns);
    let swept = swept.map(|(axis, &column)| GridAxis { key: axis.key.clone(), column, values: axis.values.clone() });
    sweep.kind.grid_keys.iter().filter_map(of_kind).chain(swept).collect()
}

impl Presentation {
    pub fn new(sweep: &Sweep, spec: &Section) -> Result<Self> {
        let plot = spec.section("plot")?;
        // A table that only some variants have is shown too.
        let views = sweep.variants.iter().map(|variant| variant.experiment.views()).rev().max_by_key(Vec::len);
        let mut presentation = Self {
            figures: sweep.first().figures().into_iter().map(|figure| figure.split_by(&sweep.columns)).collect(),
            views: views.into_iter().flatten().map(|view| view.split_by(&sweep.columns)).collect(),
            style: read_style(&plot)?,
        };
        presentation.views.extend(sweep.pairs.iter().map(Pairs::view));
        if let Some(pooled) = &sweep.pooled {
            let view = pooled.view(presentation.views.iter().find(|view| view.is_of(&sweep.schemas[0])));
            presentation.figures.push(pooled.figure(&view));
            presentation.views.push(view);
        }
        let axes = shown_axes(sweep);
        for axis in axes.iter().filter(|axis| axis.values.len() > 1) {
            if sweep.columns.contains(&axis.column) || spec.is_overridden(&format!("grid.{}", axis.key)) {
                presentation.reveal(axis.column);
            }
        }
        presentation.choose_rows(spec, sweep)?;
        let keys = axes.iter().map(|axis| axis.key.as_str()).collect_vec();
        let axis = |value: &toml::Value| {
            let bare = value.as_str().map_or(value.clone(), |key| key.trim_start_matches("grid.").into());
            Ok(&axes[parse::one_of("key of the grid", &keys, &bare)?])
        };
        match (plot.optional("x", axis)?, plot.optional("y", axis)?) {
            (None, None) => {}
            (Some(x), y) if y.is_none_or(|y| y.key != x.key) => presentation.draw_over(x, y, sweep),
            _ => return Err(plot.error("y", "a heat map needs `plot.x` too, with another key of the grid")),
        }
        presentation.restyle(&plot, sweep)?;
        Ok(presentation)
    }

    /// Changes the figures whose table has all these `columns`.
    fn change_figures(&mut self, sweep: &Sweep, columns: &[&str], change: impl Fn(Figure) -> Figure) {
        for figure in self.figures.iter_mut().filter(|figure| has_keys(sweep, figure, columns)) {
            *figure = change(figure.clone());
        }
    }

    /// Applies `plot.where`, which filters the figures' rows. A condition is ignored if the grid's key was overridden
    /// later, since the chosen values may no longer be in the grid.
    fn choose_rows(&mut self, spec: &Section, sweep: &Sweep) -> Result<()> {
        let (grid, chosen) = (spec.section("grid")?, spec.section("plot")?.section("where")?);
        for (key, values) in chosen.filter(&sweep.schemas[0].all_keys())? {
            if chosen.level(&key) >= grid.level(&key) {
                self.change_figures(sweep, &[&key], |figure| figure.only(&key, &values));
            }
        }
        Ok(())
    }

    /// Applies the keys of `[plot]` that move panels and label axes.
    fn restyle(&mut self, plot: &Section, sweep: &Sweep) -> Result<()> {
        let keys = sweep.schemas[0].all_keys();
        let column = |value: &toml::Value| Ok(keys[parse::one_of("key column", &keys, value)?]);
        let columns = |key: &str| Result::<_>::Ok(plot.optional(key, parse::list(column))?.unwrap_or_default());
        let (down, across) = (columns("panel_rows")?, columns("panel_columns")?);
        if let Some(twice) = down.iter().find(|column| across.contains(column)) {
            return Err(plot.error("panel_columns", format!("`{twice}` is among the `panel_rows` too")));
        }
        if !down.is_empty() || !across.is_empty() {
            self.change_figures(sweep, &[&down[..], &across].concat(), |figure| figure.with_panels_of(&down, &across));
        }
        let (x_label, y_label) = (plot.optional("x_label", parse::text)?, plot.optional("y_label", parse::text)?);
        self.change_figures(sweep, &[], |figure| figure.labelled(x_label.as_deref(), y_label.as_deref()));
        Ok(())
    }

    /// The figures and views for the finished `tables`. `printed_column` is the column that has printed values, if any.
    pub fn of_tables(&self, tables: &[Table], printed_column: Option<&str>) -> Result<Self> {
        let mut presentation = self.clone();
        match printed_column {
            Some(column) => presentation.show_printed(&tables[0], column),
            None => presentation.views.retain(|view| !view.is_of_printed),
        }
        presentation.views.iter_mut().try_for_each(|view| view.settle(tables))?;
        Ok(presentation)
    }

    /// Like [`Presentation::of_tables`], for stored results, which lack some tables if an earlier release wrote them.
    pub fn for_stored(mut self, tables: &[Table], printed_column: Option<&str>) -> Result<Self> {
        self.figures.retain(|figure| find_table(tables, figure.table()).is_ok());
        self.views.retain(|view| view.can_show(tables));
        self.of_tables(tables, printed_column)
    }

    /// Marks the printed values in the figures, and appends views that show them, unless the kind has its own.
    fn show_printed(&mut self, main: &Table, column: &str) {
        self.figures.iter_mut().for_each(|figure| figure.mark_printed(&main.name, column));
        if !self.views.iter().any(|view| view.is_of_printed) {
            let beside = self.views.iter().filter_map(|view| view.beside_printed(main, column));
            let filled = beside.filter(|view| view.rows(main).is_ok_and(|rows| !rows.is_empty())).collect_vec();
            self.views.extend(filled);
        }
    }

    fn reveal(&mut self, column: &str) {
        self.views = std::mem::take(&mut self.views).into_iter().map(|view| view.revealing(column)).collect();
    }

    /// Draws lines over `x`, or a heat map if there is a `y`.
    fn draw_over(&mut self, x: &GridAxis, y: Option<&GridAxis>, sweep: &Sweep) {
        let columns = [x].into_iter().chain(y).map(|axis| axis.column).collect_vec();
        columns.iter().for_each(|column| self.reveal(column));
        let fits = |figure: &Figure| {
            has_keys(sweep, figure, &columns)
                && columns.iter().all(|column| figure.can_be_drawn_over(column, sweep.kind.grid_keys))
        };
        if !self.figures.iter().any(fits) {
            let main = &sweep.schemas[0];
            let view = self.views.iter().find(|view| view.is_of(main));
            self.figures.splice(0..0, view.and_then(|view| Figure::of_view("sweep", view, main)));
        }
        let is_numeric = x.values.iter().all(|value| parse::finite(value).is_ok());
        for figure in self.figures.iter_mut().filter(|figure| fits(figure)) {
            *figure = match y {
                Some(y) => figure.clone().as_heat_map(x.column, y.column),
                None => figure.clone().over(x.column, is_numeric),
            };
        }
    }
}

fn has_keys(sweep: &Sweep, figure: &Figure, columns: &[&str]) -> bool {
    let schema = sweep.all_schemas().into_iter().find(|schema| schema.name == figure.table());
    schema.is_some_and(|schema| columns.iter().all(|column| schema.all_keys().contains(column)))
}

fn read_style(plot: &Section) -> Result<Style> {
    let labels = plot.section("labels")?;
    let label = |key: &str| Ok((key.to_owned(), labels.required(key, parse::label)?));
    let width = |value: &toml::Value| match value.as_str().map(str::to_lowercase).as_deref() {
        Some("column") => Ok(Figure::COLUMN_WIDTH),
        Some("page") => Ok(Figure::PAGE_WIDTH),
        _ => parse::number(200.0, 3000.0)(value)
            .map_err(|cause| bad_input!("{cause}; it may also be \"column\" or \"page\"")),
    };
    Ok(Style { labels: labels.keys().map(label).collect::<Result<_>>()?, width: plot.optional("width", width)? })
}
