//! One experiment for each combination of the settings that a spec sweeps, run as if they were one.

use std::ops::Range;

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_engine::error::Result;
use pprlab_engine::rank::Registry;
use pprlab_engine::solve::{Estimate, Settings};
use pprlab_engine::support::intern;
use pprlab_output::table::{Schema, Table, Value, find_table};
use toml::Value as Toml;

use super::functions::{self, LoadMode};
use crate::analysis::{Pairs, Pooled};
use crate::experiment::replay::WantedTrial;
use crate::experiment::{Environment, Experiment, Job, Kind, MAX_CELLS, Sink, baseline};
use crate::report::observations::Observations;
use crate::spec::{Axis, Document, Resolved, parse};

/// Every variant's data is in memory from the start of a run, so their number is limited.
const MOST_VARIANTS: usize = 1000;

pub struct Variant {
    /// The variant's value of each axis.
    values: Vec<Toml>,
    pub experiment: Box<dyn Experiment>,
    /// The spec, resolved as if it had set those values directly.
    pub resolved: Resolved,
    /// The numbers of the variant's cells among all the cells of the spec.
    pub cells: Range<usize>,
}

pub struct Sweep {
    pub kind: &'static Kind,
    pub axes: Vec<Axis>,
    /// The name of each axis's column in the tables.
    pub columns: Vec<&'static str>,
    /// An experiment for each combination of values. A spec that sweeps nothing has one.
    pub variants: Vec<Variant>,
    /// The kind's tables, with a column for each axis.
    pub schemas: Vec<Schema>,
    /// The spec as a whole, with the axes in its grid.
    pub resolved: Resolved,
    /// The Python files that the spec names.
    pub code: Vec<Provenance>,
    /// The result over all RNG seeds, if several are swept.
    pub pooled: Option<Pooled>,
    pub pairs: Option<Pairs>,
}

/// The entries on which two specs agree.
fn common(mut one: toml::Table, other: &toml::Table) -> toml::Table {
    one.retain(|key, value| other.get(key) == Some(value));
    one
}

impl Sweep {
    pub fn read(document: &mut Document, registry: &Registry, code: LoadMode) -> Result<Self> {
        let kind = Kind::of(&document.root())?;
        let axes = document.take_axes(kind.grid_keys)?;
        let ((registry, code), with_code) =
            document.resolve(|spec| functions::register(spec, &axes, registry, code))?;
        let root = document.root();
        let count = axes.iter().fold(1usize, |count, axis| count.saturating_mul(axis.values.len()));
        if count > MOST_VARIANTS {
            let cause =
                format!("{count} combinations of settings and parameters are over the limit of {MOST_VARIANTS}");
            return Err(root.error("grid", cause));
        }
        let (mut variants, mut cells) = (Vec::new(), 0);
        for values in axes.iter().map(|axis| axis.values.clone()).multi_cartesian_product() {
            let (experiment, mut resolved) =
                document.at(&axes, &values).resolve(|spec| (kind.read)(spec, &registry))?;
            for (axis, value) in axes.iter().zip(&values).filter(|(axis, _)| axis.target.is_some()) {
                if resolved.labels.is_empty() {
                    return Err(root.error(&format!("grid.{}", axis.key), "this kind of spec has no rankers"));
                }
                resolved.table.insert(axis.key.clone(), value.clone());
            }
            let own = cells..cells + experiment.cells().len();
            cells = own.end;
            if cells > MAX_CELLS {
                return Err(root.error("grid", format!("its cells are over the limit of {MAX_CELLS}")));
            }
            variants.push(Variant { values, experiment, resolved, cells: own });
        }
        let own_schemas =
            variants.iter().flat_map(|variant| variant.experiment.schemas()).unique_by(|schema| schema.name);
        let own_schemas = own_schemas.copied().collect_vec();
        let column = |axis: &Axis| -> &'static str {
            // A table may already have a result column of that name, such as `users`.
            let is_taken = own_schemas.iter().any(|schema| schema.columns().contains(&axis.key.as_str()));
            intern::name(if is_taken { format!("grid.{}", axis.key) } else { axis.key.clone() })
        };
        let columns = axes.iter().map(column).collect_vec();
        let widened = |schema: Schema| {
            let later_keys = schema.later_keys.iter().copied().chain(columns.iter().map(|&column| (column, "")));
            Schema { later_keys: intern::list(later_keys), ..schema }
        };
        let schemas = own_schemas.iter().copied().map(widened).collect();
        let mut resolved = variants[0].resolved.clone();
        for other in &variants[1..] {
            resolved.table = common(resolved.table, &other.resolved.table);
            resolved.folders.extend(other.resolved.folders.clone());
            resolved.files.extend(other.resolved.files.clone());
        }
        resolved.folders.extend(with_code.folders);
        axes.iter().for_each(|axis| axis.restore(&mut resolved.table));
        let mut sweep = Self { kind, axes, columns, variants, schemas, resolved, code, pooled: None, pairs: None };
        if let Some(observations) = sweep.observations() {
            let is_timed =
                sweep.schemas.iter().any(|schema| schema.name == observations.table && !schema.timed.is_empty());
            let has_several_runs = sweep.axes.iter().any(|axis| axis.key == "rng_seed" && axis.values.len() > 1);
            let has_own_tests = sweep.schemas.iter().any(|schema| schema.values.contains(&"p_holm"));
            let needs_tests = sweep.resolved.table.contains_key(baseline::KEY) && !has_own_tests;
            sweep.pairs = needs_tests.then(|| Pairs::new(observations.clone(), is_timed));
            sweep.pooled = Pooled::of(observations, is_timed).filter(|_| has_several_runs);
        }
        Ok(sweep)
    }

    /// The schemas of the kind's tables, and then of the tables that are computed from its raw rows.
    pub fn all_schemas(&self) -> Vec<Schema> {
        let computed =
            [self.pairs.as_ref().map(|pairs| pairs.schema), self.pooled.as_ref().map(|pooled| pooled.schema)];
        self.schemas.iter().copied().chain(computed.into_iter().flatten()).collect()
    }

    /// Appends the computed tables to the kind's, in the order of [`Sweep::all_schemas`].
    pub fn add_computed_tables(&self, tables: &mut Vec<Table>) -> Result<()> {
        let pairs = self.pairs.as_ref().map(|pairs| pairs.table(tables)).transpose()?;
        let pooled = self.pooled.as_ref().map(|pooled| pooled.table(tables)).transpose()?;
        tables.extend(pairs.into_iter().chain(pooled));
        Ok(())
    }

    /// The first variant's experiment, used for what all variants have in common, such as their figures.
    pub fn first(&self) -> &dyn Experiment {
        &*self.variants[0].experiment
    }

    /// The kind's description of its raw table, with the swept keys among the settings.
    pub fn observations(&self) -> Option<Observations> {
        let mut observations = self.first().observations()?;
        observations.settings.extend(self.columns.iter().map(|&column| column.into()));
        Some(observations)
    }

    /// The variant's swept values, such as `self_loop=none`. The text is empty if nothing is swept.
    pub fn describe(&self, variant: &Variant) -> String {
        self.axes
            .iter()
            .zip(&variant.values)
            .map(|(axis, value)| format!("{}={}", axis.key, parse::shown(value)))
            .join(" ")
    }

    pub fn cells(&self) -> Vec<String> {
        let labels = |variant: &Variant| {
            let settings = self.describe(variant);
            variant.experiment.cells().into_iter().map(move |cell| format!("{settings} {cell}").trim_start().into())
        };
        self.variants.iter().flat_map(labels).collect()
    }

    /// Concatenates the variants' tables, in the order of `schemas`.
    pub fn join_tables(&self, mut by_variant: Vec<Vec<Table>>) -> Vec<Table> {
        if self.axes.is_empty() {
            return by_variant.swap_remove(0);
        }
        let joined = |schema: &Schema| {
            let own = by_variant.iter().map(|tables| find_table(tables, schema.name).ok());
            let parts =
                self.variants.iter().zip(own).filter_map(|(variant, part)| Some((variant, part?))).collect_vec();
            // A split that no swept key changes is written once, so that another program can read it as it is.
            if schema.is_exported && parts.iter().all(|(_, part)| part.has_rows_of(parts[0].1)) {
                return parts[0].1.clone();
            }
            let mut whole = schema.empty();
            parts.iter().for_each(|(variant, part)| whole.append(&variant.with_its_values(part, &self.columns)));
            whole
        };
        self.schemas.iter().map(joined).collect()
    }

    pub fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Jobs<'a>> {
        let prepare = |variant: &'a Variant| {
            environment.console.warn_all(variant.warning_of_delay().as_slice());
            let job = variant.experiment.prepare(environment);
            job.map_err(|error| if self.axes.is_empty() { error } else { error.within(self.describe(variant)) })
        };
        Ok(Jobs { variants: &self.variants, code: &self.code, each: self.variants.iter().map(prepare).try_collect()? })
    }
}

impl Variant {
    /// Calls `visit` with the variant's value of each axis, as tables hold it.
    fn with_values<T>(&self, visit: impl FnOnce(&[Value]) -> T) -> T {
        let texts = self.values.iter().map(parse::shown).collect_vec();
        let cell = |at: usize| match self.values[at] {
            Toml::Integer(whole) => Value::Int(whole),
            Toml::Float(number) => Value::Float(number),
            _ => Value::Text(&texts[at]),
        };
        visit(&(0..texts.len()).map(cell).collect_vec())
    }

    /// The table with these extra `columns`, which hold the variant's value of each axis.
    fn with_its_values(&self, table: &Table, columns: &[&str]) -> Table {
        self.with_values(|values| table.with_constants(columns, values))
    }

    /// Whether the trial belongs to this variant. `columns` names the axes' columns.
    pub fn has(&self, trial: &WantedTrial, columns: &[&str]) -> bool {
        self.with_values(|values| trial.is_in(columns, values))
    }

    fn warning_of_delay(&self) -> Option<String> {
        let spec = &self.resolved.table;
        let betas = spec.get("beta").or_else(|| spec.get("grid")?.get("beta"))?;
        let beta = parse::items(betas).iter().filter_map(Toml::as_float).reduce(f64::min)?;
        let mut settings = Settings::default().with_beta(beta);
        settings.tolerance = spec.get("tolerance")?.as_float()?;
        settings.warning_of_extremes()
    }
}

pub struct Jobs<'a> {
    variants: &'a [Variant],
    code: &'a [Provenance],
    pub each: Vec<Box<dyn Job + 'a>>,
}

impl Job for Jobs<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        let mut all = self.each[0].provenance();
        for data in self.each[1..].iter().flat_map(|job| job.provenance()) {
            if !all.contains(&data) {
                all.push(data);
            }
        }
        all.extend_from_slice(self.code);
        all
    }

    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let at = self.variants.partition_point(|variant| variant.cells.end <= cell);
        self.each[at].estimate(cell - self.variants[at].cells.start)
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        for (variant, job) in self.variants.iter().zip(&self.each) {
            let first = variant.cells.start;
            let own = cells.iter().filter(|cell| variant.cells.contains(cell)).map(|cell| cell - first).collect_vec();
            job.run(&own, &|cell, tables| done(first + cell, tables))?;
        }
        Ok(())
    }
}
