//! Running one trial again, to see the lists behind its numbers.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted};
use pprlab_engine::trials::Setting;
use pprlab_output::table::Value;
use strum::{IntoStaticStr, VariantArray};

use super::entries::{AllowedKeys, Entry};

pub struct WantedTrial {
    /// The value of each setting of its cell.
    pub settings: HashMap<String, String>,
    /// The id of its user, or the name of its community.
    pub unit: String,
    /// The trial's number, from 1.
    pub number: usize,
    /// How many places of each list to keep.
    pub top: usize,
    /// For each label of a tuned entry, the values that the run chose, as `tuning.csv` has them.
    pub chosen: HashMap<String, String>,
}

/// A node's role in the trial.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Role {
    Seed,
    BadSeed,
    /// A liked movie, a member or a test item, which a ranker should find.
    Wanted,
    Disliked,
    Other,
}

#[derive(Clone)]
pub struct Node {
    pub id: String,
    /// The title, or an empty string if it is unknown.
    pub title: String,
    pub role: Role,
}

pub struct Place {
    /// Tied nodes share the rank of the first of them.
    pub rank: usize,
    pub node: Node,
    pub score: Option<f64>,
}

pub struct RankerList {
    pub label: String,
    /// One for each of [`Replay::measures`].
    pub values: Vec<Option<f64>>,
    /// The seeds that the ranker chose to restart from, if it chooses.
    pub chosen: Vec<Node>,
    pub places: Vec<Place>,
}

pub struct Replay {
    pub seeds: Vec<Node>,
    /// What the nodes with [`Role::Wanted`] are called in this kind.
    pub wanted: &'static str,
    pub measures: Vec<String>,
    pub lists: Vec<RankerList>,
}

impl WantedTrial {
    /// Whether a cell with these `values` in these `columns` is the trial's.
    pub fn is_in(&self, columns: &[&str], values: &[Value]) -> bool {
        columns.iter().zip(values).all(|(&column, value)| self.settings.get(column) == Some(&value.to_string()))
    }

    pub fn no_such_cell(&self) -> Error {
        bad_input!("the spec no longer has this cell; run it again")
    }

    /// The error for a unit that is not among the `evaluated` ones.
    pub fn not_evaluated<'a>(&self, evaluated: impl Iterator<Item = &'a str>) -> Error {
        const SHOWN: usize = 10;
        let evaluated = evaluated.collect_vec();
        let first = evaluated.iter().sorted_by_cached_key(|id| (id.len(), **id)).take(SHOWN).join(", ");
        bad_input!(
            "{} is not among the {} that this cell evaluates; it has {first}",
            quoted(&self.unit),
            evaluated.len()
        )
    }

    /// The entry's setting in the stored run, with the values that tuning chose.
    pub fn setting_of(&self, entry: &Entry, usual_beta: f64) -> Result<Setting> {
        let chosen = self.chosen.get(entry.label()).map_or("", String::as_str);
        let mut tuned = entry.clone();
        for (key, text) in chosen.split(' ').filter_map(|pair| pair.split_once('=')) {
            let value = text.parse().map_or_else(|_| text.into(), toml::Value::Float);
            match tuned.algorithm.params.declared(key) {
                Ok(_) => tuned.algorithm.params.set(key, tuned.algorithm.params.parse(key, text)?)?,
                Err(_) => tuned.set(key, &value, AllowedKeys::Tuning)?,
            }
        }
        Ok(tuned.untuned(usual_beta))
    }
}
