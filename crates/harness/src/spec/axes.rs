//! Sweeps over the grid keys that the experiment's kind does not know: settings, and the parameters of rankers.
//!
//! The kind never sees these keys in the grid. It reads one document for each combination of their values.

use pprlab_engine::error::Result;
use toml::{Table, Value};

use super::keys::{descend, join};
use super::{Document, FunctionName, parse};

/// The keys that say what runs or how it is shown. They are not settings, and cannot be swept.
#[rustfmt::skip]
pub const UNSWEEPABLE_KEYS: [&str; 20] = [
    "kind", "version", "title", "paper", "note", "question", "claim", "plot", "grid", "extends", "own_claims", "algorithms",
    "measures", "scenarios", "example", "quoted", "printed", "closeness", "baseline", "keep",
];

pub struct Axis {
    /// The key below `grid`, such as `self_loop` or `ppr-degree.gamma`.
    pub key: String,
    /// For a parameter, the name of its ranker or of its entry in `algorithms`.
    pub target: Option<String>,
    pub values: Vec<Value>,
}

/// The value that a swept parameter has in one document.
#[derive(Clone)]
pub struct SweptParam {
    pub target: String,
    pub name: String,
    pub value: Value,
}

impl SweptParam {
    pub fn key(&self) -> String {
        format!("grid.{}.{}", self.target, self.name)
    }
}

impl Axis {
    pub fn last_part(&self) -> &str {
        &self.key[self.target.as_ref().map_or(0, |target| target.len() + 1)..]
    }

    /// Puts the axis back into the grid of a resolved spec.
    pub fn restore(&self, spec: &mut Table) {
        if self.target.is_none() {
            spec.remove(&self.key);
        }
        let grid = descend(spec, "grid");
        let holder = match &self.target {
            Some(target) => grid.and_then(|grid| grid.entry(target).or_insert(Table::new().into()).as_table_mut()),
            None => grid,
        };
        holder.map(|holder| holder.insert(self.last_part().into(), self.values.clone().into()));
    }
}

impl Document {
    /// Removes the keys other than `grid_keys` from the grid, and returns them as axes.
    pub fn take_axes(&mut self, grid_keys: &'static [&'static str]) -> Result<Vec<Axis>> {
        self.grid_keys = grid_keys;
        let grid = self.root().section("grid")?;
        let foreign: Vec<String> = grid.keys().filter(|key| !grid_keys.contains(key)).map(String::from).collect();
        let values = || parse::list(|value| Ok(value.clone()));
        let mut axes = Vec::new();
        for key in &foreign {
            if UNSWEEPABLE_KEYS.contains(&key.as_str()) {
                return Err(grid.error(key, format!("`{key}` cannot be swept; move it from [grid] to the top level")));
            }
            if key == "dataset" || !grid.raw(key).is_some_and(Value::is_table) {
                let axis = Axis { key: key.clone(), target: None, values: grid.required(key, values())? };
                axes.extend(self.wins_over_setting(key)?.then_some(axis));
                continue;
            }
            let params = grid.section(key)?;
            for name in params.keys().filter(|name| !self.is_overridden_by_algorithms(key, name)) {
                let values = params.required(name, values())?;
                axes.push(Axis { key: join(key, name), target: Some(key.clone()), values });
            }
        }
        foreign.iter().for_each(|key| _ = self.take("grid", key));
        Ok(axes)
    }

    /// Whether the sweep of `key` applies. If the key is also set at the top level, the later of the two wins.
    fn wins_over_setting(&self, key: &str) -> Result<bool> {
        let (set, swept) = (self.level(key), self.level(&join("grid", key)));
        match self.table.contains_key(key) {
            true if set == swept => {
                Err(self.root().error(key, format!("it is both set here and swept as `grid.{key}`; remove one")))
            }
            is_set => Ok(!is_set || swept > set),
        }
    }

    /// Whether to drop a parameter's sweep because a later `algorithms` list lacks its ranker or always sets the value.
    fn is_overridden_by_algorithms(&self, target: &str, name: &str) -> bool {
        let is_target = |text: &Value| {
            text.as_str().is_some_and(|text| FunctionName::short(text).trim().eq_ignore_ascii_case(target))
        };
        let is_open = |entry: &Value| {
            let names = [Some(entry), entry.get("ranker"), entry.get("name")];
            names.into_iter().flatten().any(is_target) && entry.get(name).is_none()
        };
        let is_later = self.level("algorithms") > self.level(&format!("grid.{target}.{name}"));
        is_later && self.table.get("algorithms").is_some_and(|list| !parse::items(list).iter().any(is_open))
    }

    /// Removes a key from a top-level table, and the table too if that leaves it empty.
    fn take(&mut self, table: &str, key: &str) -> Option<Value> {
        let holder = self.table.get_mut(table)?.as_table_mut()?;
        let value = holder.remove(key)?;
        if holder.is_empty() {
            self.table.remove(table);
        }
        Some(value)
    }

    /// The document in which each axis has one of its values.
    pub fn at(&self, axes: &[Axis], values: &[Value]) -> Self {
        let mut document = self.clone();
        for (axis, value) in axes.iter().zip(values.iter().cloned()) {
            let name = axis.last_part().to_owned();
            match axis.target.clone() {
                Some(target) => document.params.push(SweptParam { target, name, value }),
                None => {
                    document.swept.push(name.clone());
                    document.table.insert(name, value);
                }
            }
        }
        document
    }
}
