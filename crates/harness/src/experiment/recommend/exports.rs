//! The key `keep`: the split and the lists as plain CSV files, so that another toolkit can use the same data.

use pprlab_data::evaluate::evaluator::{Evaluation, Evaluator};
use pprlab_data::splits::{Lists, Split};
use pprlab_engine::error::Result;
use pprlab_engine::support::intern;
use pprlab_output::table::{Schema, Table, Value, values};
use strum::{IntoStaticStr, VariantArray};

use crate::spec::{Section, parse};

pub const KEY: &str = "keep";

const TRAIN: &str = "split/train";
const TEST: &str = "split/test";
const NEGATIVES: &str = "split/negatives";
/// The two parts of the training data on which settings are chosen.
const TUNING_TRAIN: &str = "split/tuning-train";
const TUNING_TEST: &str = "split/tuning-test";
const LISTS: &str = "lists";

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Part {
    Split,
    Lists,
}

/// The facts about a spec that decide which files and columns are exported.
pub struct Extent {
    pub has_several_datasets: bool,
    pub has_noise: bool,
    pub may_have_negatives: bool,
    pub is_tuned: bool,
}

pub struct Exports {
    pub schemas: Vec<Schema>,
    /// Which of a cell's keys, the dataset (0) and the noise level (1), get a column in the files.
    shown_keys: Vec<usize>,
}

impl Exports {
    pub fn read(spec: &Section, extent: Extent) -> Result<Self> {
        let parts: Vec<Part> = spec.optional(KEY, parse::list(parse::choice))?.unwrap_or_default();
        let varies = [extent.has_several_datasets, extent.has_noise];
        let shown_keys: Vec<usize> = (0..varies.len()).filter(|&at| varies[at]).collect();
        let key_columns = || shown_keys.iter().map(|&at| super::GRID_KEYS[at]);
        let schema = |name, keys: &'static [&'static str], values: &[&'static str]| {
            let values = intern::list(values.iter().copied().chain(key_columns()));
            Schema { raw: true, is_exported: true, ..Schema::new(name, keys, values) }
        };
        let mut schemas = Vec::new();
        if parts.contains(&Part::Split) {
            let files = [
                (TRAIN, true),
                (TEST, true),
                (NEGATIVES, extent.may_have_negatives),
                (TUNING_TRAIN, extent.is_tuned),
                (TUNING_TEST, extent.is_tuned),
            ];
            let wanted = files.into_iter().filter(|&(_, is_wanted)| is_wanted);
            schemas.extend(wanted.map(|(name, _)| schema(name, &["user", "item"], &[])));
        }
        if parts.contains(&Part::Lists) {
            schemas.push(schema(LISTS, &["algorithm", "user", "item"], &["rank", "score"]));
        }
        Ok(Self { schemas, shown_keys })
    }

    fn empty_table(&self, name: &str) -> Option<Table> {
        self.schemas.iter().find(|schema| schema.name == name).map(Schema::empty)
    }

    fn shown<'a>(&self, cell_key: &[Value<'a>]) -> Vec<Value<'a>> {
        self.shown_keys.iter().map(|&at| cell_key[at]).collect()
    }

    pub fn has_lists(&self) -> bool {
        self.empty_table(LISTS).is_some()
    }

    /// The `cell_key` holds the dataset and the level of noise.
    pub fn split(&self, cell_key: &[Value], split: &Split, validation: Option<&Split>) -> Vec<Table> {
        let shown = self.shown(cell_key);
        let table = |name: &str, split: &Split, lists: &Lists| {
            let mut table = self.empty_table(name)?;
            for (user, items) in split.users.iter().zip(lists) {
                items.iter().for_each(|&item| table.push(&[&values![user, split.items.get(item)], &shown]));
            }
            Some(table)
        };
        let tables = [
            table(TRAIN, split, &split.train),
            table(TEST, split, &split.test),
            split.negatives.as_ref().and_then(|negatives| table(NEGATIVES, split, negatives)),
            validation.and_then(|split| table(TUNING_TRAIN, split, &split.train)),
            validation.and_then(|split| table(TUNING_TEST, split, &split.test)),
        ];
        tables.into_iter().flatten().collect()
    }

    /// The `cell_key` holds the dataset, the level of noise and the algorithm.
    pub fn lists(&self, cell_key: &[Value], evaluator: &Evaluator, evaluation: &Evaluation) -> Option<Table> {
        let (mut table, shown, split) = (self.empty_table(LISTS)?, self.shown(cell_key), evaluator.split);
        for (&user, result) in evaluator.users.iter().zip(&evaluation.users) {
            for listed in &result.list {
                let row = values![
                    cell_key[2],
                    split.users.get(user),
                    split.items.get(listed.item),
                    listed.rank,
                    listed.score
                ];
                table.push(&[&row, &shown]);
            }
        }
        Some(table)
    }
}
