//! A kind's figures and printed tables, made to show the axes that the spec adds or asks for.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::Table;

use super::sweep::Sweep;
use crate::analysis::Pairs;
use crate::report::{Figure, View};
use crate::spec::{Section, parse};

#[derive(Clone)]
pub struct Presentation {
    pub figures: Vec<Figure>,
    pub views: Vec<View>,
}

/// An axis that the main table has a column for.
struct Shown {
    key: String,
    column: &'static str,
    values: Vec<toml::Value>,
}

fn shown_axes(sweep: &Sweep) -> Vec<Shown> {
    let of_kind = |&key: &&'static str| {
        let values = parse::items(sweep.resolved.table.get("grid")?.get(key)?).to_vec();
        sweep.schemas[0].all_keys().contains(&key).then(|| Shown { key: key.into(), column: key, values })
    };
    let swept = sweep.axes.iter().zip(&sweep.columns);
    let swept = swept.map(|(axis, &column)| Shown { key: axis.key.clone(), column, values: axis.values.clone() });
    sweep.kind.grid_keys.iter().filter_map(of_kind).chain(swept).collect()
}

impl Presentation {
    /// `x` is the spec's `plot.x`.
    pub fn new(sweep: &Sweep, spec: &Section, x: Option<&toml::Value>) -> Result<Self> {
        // A table that only some variants have is shown too.
        let views = sweep.variants.iter().map(|variant| variant.experiment.views()).rev().max_by_key(Vec::len);
        let mut presentation = Self {
            figures: sweep.first().figures().into_iter().map(|figure| figure.split_by(&sweep.columns)).collect(),
            views: views.into_iter().flatten().map(|view| view.split_by(&sweep.columns)).collect(),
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
        if let Some(x) = x {
            let keys = axes.iter().map(|axis| axis.key.as_str()).collect_vec();
            let bare = x.as_str().map_or(x.clone(), |key| key.trim_start_matches("grid.").into());
            let at = parse::one_of("key of the grid", &keys, &bare).map_err(|cause| spec.error("plot.x", cause))?;
            presentation.reveal(axes[at].column);
            presentation.draw_over(&axes[at], sweep);
        }
        Ok(presentation)
    }

    /// The figures and views for the finished `tables`. If the main one has printed values, they belong to its `printed_column`.
    pub fn of_tables(&self, tables: &[Table], printed_column: Option<&str>) -> Result<Self> {
        let mut presentation = self.clone();
        match printed_column {
            Some(column) => presentation.show_printed(&tables[0], column),
            None => presentation.views.retain(|view| !view.is_of_printed),
        }
        presentation.views.iter_mut().try_for_each(|view| view.settle(tables))?;
        Ok(presentation)
    }

    /// Marks the printed values in the figures, and follows the views with ones that have them, unless the kind has such a view.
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

    fn draw_over(&mut self, axis: &Shown, sweep: &Sweep) {
        let fits = |figure: &Figure| {
            let schema = sweep.all_schemas().into_iter().find(|schema| schema.name == figure.table());
            schema.is_some_and(|schema| schema.all_keys().contains(&axis.column))
                && figure.can_be_drawn_over(axis.column, sweep.kind.grid_keys)
        };
        if !self.figures.iter().any(fits) {
            let main = &sweep.schemas[0];
            let view = self.views.iter().find(|view| view.is_of(main));
            self.figures.splice(0..0, view.and_then(|view| Figure::of_view("sweep", view, main)));
        }
        let is_numeric = axis.values.iter().all(|value| parse::finite(value).is_ok());
        for figure in self.figures.iter_mut().filter(|figure| fits(figure)) {
            *figure = figure.clone().over(axis.column, is_numeric);
        }
    }
}
