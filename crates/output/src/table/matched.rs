//! The rows of a raw table, grouped by unit and trial, with one row for each method.

use itertools::Itertools;
use pprlab_engine::metrics::stats::mean;

use super::Table;

/// The positions of the columns that identify a row's method, unit and trial.
pub struct KeyColumns {
    pub method: usize,
    /// The columns that name an independent unit, such as a user.
    pub unit: Vec<usize>,
    /// The columns that tell the trials of one unit apart.
    pub trial: Vec<usize>,
}

/// Each method's row in one trial, if it has one.
pub type TrialRows = Vec<Option<usize>>;

pub struct Matched<'a> {
    table: &'a Table,
    /// The methods' labels, in order of first appearance.
    pub methods: Vec<String>,
    pub units: Vec<Vec<TrialRows>>,
}

/// Each method's mean over the trials of each unit.
pub struct UnitMeans {
    /// One representative row of each unit that has a value.
    pub rows: Vec<usize>,
    /// The means, indexed by method and then by unit. A method without the measure has an empty list.
    pub columns: Vec<Vec<f64>>,
    /// How many trials the means are over.
    pub trials: usize,
}

impl<'a> Matched<'a> {
    /// Groups the `rows`, which must all have the same settings.
    pub fn new(table: &'a Table, rows: &[usize], roles: &KeyColumns) -> Self {
        let method_of = |row: usize| table.get(row, roles.method);
        let methods = table.group(rows, &[roles.method]).iter().map(|rows| method_of(rows[0])).collect_vec();
        let by_method = |trial: Vec<usize>| -> TrialRows {
            methods.iter().map(|&method| trial.iter().copied().find(|&row| method_of(row) == method)).collect()
        };
        let trials = |unit: Vec<usize>| table.group(&unit, &roles.trial).into_iter().map(by_method).collect();
        let units = table.group(rows, &roles.unit).into_iter().map(trials).collect();
        Self { table, methods: methods.iter().map(ToString::to_string).collect(), units }
    }

    /// The means of the column `measure` over the trials that `keep` accepts. A trial counts only if it has a value for
    /// every method that reports the measure, so that all methods are compared on the same trials.
    pub fn unit_means(&self, measure: usize, keep: &dyn Fn(&TrialRows) -> bool) -> UnitMeans {
        let value = |trial: &TrialRows, method: usize| self.table.get(trial[method]?, measure).number();
        let has_measure = |&method: &usize| self.units.iter().flatten().any(|trial| value(trial, method).is_some());
        let measured = (0..self.methods.len()).filter(has_measure).collect_vec();
        let is_complete = |trial: &TrialRows| measured.iter().all(|&method| value(trial, method).is_some());

        let mut means = UnitMeans { rows: Vec::new(), columns: vec![Vec::new(); self.methods.len()], trials: 0 };
        for unit in &self.units {
            let trials = unit.iter().filter(|trial| keep(trial) && is_complete(trial)).collect_vec();
            means.rows.extend(trials.first().and_then(|trial| trial[*measured.first()?]));
            means.trials += trials.len();
            for &method in &measured {
                means.columns[method].extend(mean(trials.iter().filter_map(|trial| value(trial, method))));
            }
        }
        means
    }
}
