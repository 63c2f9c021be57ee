//! `pairs.csv` for the kinds that test nothing unless the spec names a `baseline`.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::support::intern;
use pprlab_output::table::{Schema, Table, Value, estimate_cells, find_table, test_cells, values};

use super::comparer::{CellResult, compare_cells};
use crate::report::observations::{ALGORITHM, Observations};
use crate::report::{View, names};

const VALUES: [&str; 5] = ["difference", "ci_low", "ci_high", "p_value", "p_holm"];

pub struct Pairs {
    pub schema: Schema,
    observations: Observations,
}

impl Pairs {
    pub fn new(observations: Observations, is_timed: bool) -> Self {
        let settings = observations.settings.iter().map(intern::name);
        let keys = intern::list(settings.chain(observations.measure_key()).chain([ALGORITHM, "against"]));
        let schema = Schema {
            intervals: &[["difference", "ci_low", "ci_high"]],
            timed: if is_timed { &VALUES } else { &[] },
            ..Schema::new("pairs", keys, &VALUES)
        };
        Self { schema, observations }
    }

    pub fn table(&self, tables: &[Table]) -> Result<Table> {
        let Observations { table, settings, baseline, .. } = &self.observations;
        let raw = find_table(tables, table)?;
        let (settings, algorithm) = (raw.columns_named(settings)?, raw.column(ALGORITHM)?);
        let mut pairs = self.schema.empty();
        for CellResult { rows, measure, compared } in compare_cells(&self.observations, raw)? {
            let method = raw.get(rows[0], algorithm);
            if method != Value::Text(baseline) {
                pairs.push(&[
                    &raw.values(rows[0], &settings),
                    self.observations.measure_key().map(|_| measure.into()).as_slice(),
                    &values![method, baseline],
                    &estimate_cells(compared.contrast),
                    &test_cells(compared.test),
                ]);
            }
        }
        pairs.round();
        Ok(pairs)
    }

    pub fn view(&self) -> View {
        let Observations { unit, baseline, measures, .. } = &self.observations;
        let title = format!("Each method's value minus that of {}, paired by {unit}", names::method(baseline));
        let shown = self.schema.keys.iter().copied().filter(|&key| key != "against").chain(["difference", "p_holm"]);
        let view = View::new(&title, &self.schema, &shown.collect_vec()).hiding_constant_keys();
        match self.observations.measure_key() {
            Some(key) => view.gist(key, &measures[0].name),
            None => view,
        }
    }
}
