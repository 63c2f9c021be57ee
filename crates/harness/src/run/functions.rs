//! The rankers, noise models and measures that a spec names in Python files, added to its registry.
//!
//! Loading a function executes its file, so only a run does that. Other commands get stubs with the same names.

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::rank::{Registry, SpecFunction};
use pprlab_engine::support::digest::sha256;
use pprlab_engine::trials::{GENERAL, Noise, UserFunctions};
use pprlab_read::files::file_name;
use toml::Value;

use crate::experiment::entries::{OWN_KEYS, is_range};
use crate::spec::{Axis, FunctionName, Section, parse};

const RANKERS: &str = "algorithms";
const NOISES: &str = "grid.noise";
const MEASURES: &str = "measures";
/// The kinds add these rankers themselves.
const ADDED_BY_KINDS: [&str; 3] = ["oracle", "ppr-user", "ppr-profile"];

/// How far to load the Python code that a spec names.
#[derive(Clone, Copy)]
pub enum LoadMode<'a> {
    Run,
    /// The files are read and hashed, but not run.
    Read,
    /// The spec belongs to a finished run, so its files and its program's own functions may be missing. The field names
    /// the measures for which lower is better.
    Absent {
        lower_is_better: &'a [String],
    },
}

/// The names that a spec lists under one key.
struct SpecList<'a> {
    key: &'static str,
    /// Each entry is a name, or a table with the key `ranker`.
    entries: &'a [Value],
}

pub(super) fn name_in(entry: &Value) -> Option<&str> {
    entry.get("ranker").unwrap_or(entry).as_str().map(str::trim)
}

impl SpecList<'_> {
    /// The function that is written as `name`, with the parameters that its entries and the grid give it.
    fn function(&self, name: &str, axes: &[Axis]) -> SpecFunction {
        let mut function = SpecFunction::default();
        function.key = self.key;
        function.function = FunctionName::short(name).into();
        function.name = if self.key == RANKERS { name.into() } else { function.function.clone() };
        let mut params: Vec<(&str, &Value)> = Vec::new();
        for entry in self.entries.iter().filter(|entry| self.key == RANKERS && name_in(entry) == Some(name)) {
            params.extend(entry.as_table().into_iter().flatten().map(|(key, value)| (key.as_str(), value)));
            let names = [Some(function.function.as_str()), entry.get("name").and_then(Value::as_str)];
            let is_meant = |target: &str| names.iter().flatten().any(|name| name.trim().eq_ignore_ascii_case(target));
            let swept = axes.iter().filter(|axis| axis.target.as_deref().is_some_and(is_meant));
            params.extend(swept.flat_map(|axis| axis.values.iter().map(|value| (axis.last_part(), value))));
        }
        params.retain(|(key, _)| !OWN_KEYS.contains(key));
        let named = |is_tuned: bool| {
            params
                .iter()
                .filter(|param| is_range(param.1) == is_tuned)
                .map(|param| param.0)
                .unique()
                .map_into()
                .collect()
        };
        (function.fixed, function.tuned) = (named(false), named(true));
        function
    }

    fn is_known(&self, name: &str, registry: &Registry) -> bool {
        let own = UserFunctions::of(registry);
        let known = match self.key {
            RANKERS => registry.rankers().map(|ranker| ranker.name).chain(ADDED_BY_KINDS).collect(),
            NOISES => [Noise::BUILT_IN.map(Noise::name).to_vec(), own.noise_names()].concat(),
            _ => GENERAL.iter().map(|measure| measure.name).chain(own.measure_names()).collect(),
        };
        known.iter().any(|known| known.eq_ignore_ascii_case(name))
    }
}

fn with_stand_in(registry: Registry, function: &SpecFunction, lower_is_better: bool) -> Result<Registry> {
    let not_loaded = || Error::Run("a function that was not loaded cannot run".into());
    match function.key {
        RANKERS => {
            let params = function.tuned.iter().map(|name| (name.as_str(), f64::NAN)).collect_vec();
            registry.with_closure(&function.name, &params, move |_, _| Err(not_loaded()))
        }
        // Estimating the work draws the trials, so this stub must return bad seeds, but any will do.
        NOISES => registry.with_noise(&function.name, |graph, members, count, _| {
            Ok(graph.nodes().filter(|node| members.binary_search(node).is_err()).take(count).collect())
        }),
        _ => registry.with_measure(&function.name, lower_is_better, move |_, _, _| Err(not_loaded())),
    }
}

/// Adds the function to the record of its file.
fn record(function: &SpecFunction, files: &mut Vec<Provenance>) {
    let path = std::slice::from_ref(&function.path);
    let position = files.iter().position(|file| file.paths == path).unwrap_or_else(|| {
        let name = file_name(&function.path.to_string_lossy()).to_owned();
        let sha256 = [(name.clone(), sha256(&function.source))].into();
        files.push(Provenance { sha256, is_method: true, paths: path.into(), ..Provenance::named(&name) });
        files.len() - 1
    });
    let parsed = |(name, json): &(String, String)| Some((name.clone(), serde_json::from_str(json).ok()?));
    files[position].functions.insert(function.function.clone(), function.defaults.iter().filter_map(parsed).collect());
}

pub fn lower_is_better(files: &[Provenance]) -> Vec<String> {
    let functions = files.iter().flat_map(|file| &file.functions);
    functions
        .filter(|(_, defaults)| defaults.get("lower_is_better") == Some(&true.into()))
        .map(|(name, _)| name.clone())
        .collect()
}

/// The registry with the functions that the spec names, and a record of each file that was read for them.
pub fn register(
    spec: &Section,
    axes: &[Axis],
    registry: &Registry,
    code: LoadMode,
) -> Result<(Registry, Vec<Provenance>)> {
    let grid = spec.section("grid")?;
    let has_trials = spec
        .raw("kind")
        .and_then(Value::as_str)
        .is_some_and(|kind| ["seed-noise", "seed-expansion"].iter().any(|name| name.eq_ignore_ascii_case(kind.trim())));
    let mut registry = registry.clone();
    let mut files = Vec::new();
    for (key, values) in [(RANKERS, spec.raw(RANKERS)), (NOISES, grid.raw("noise")), (MEASURES, spec.raw(MEASURES))] {
        let listed = SpecList { key, entries: values.map_or(&[][..], parse::items) };
        let names = listed.entries.iter().enumerate().filter_map(|(index, entry)| Some((index, name_in(entry)?)));
        for (index, name) in names.unique_by(|&(_, name)| name) {
            let mut function = listed.function(name, axes);
            let file = FunctionName::parse(name).map(|name| name.file);
            let is_taken_by_kind = key == RANKERS || has_trials;
            let entry_key = format!("{key}[{}]", index + 1);
            function.path = file.map(|file| spec.locate(&entry_key, file)).unwrap_or_default();
            let added = match (code, file) {
                (_, Some(_)) if !is_taken_by_kind => Err(bad_input!(
                    "only the kinds seed-noise and seed-expansion take a noise model or a measure of your own"
                )),
                (LoadMode::Absent { lower_is_better }, _) if is_taken_by_kind && !listed.is_known(name, &registry) => {
                    with_stand_in(registry, &function, lower_is_better.contains(&function.name))
                }
                (LoadMode::Absent { .. }, _) | (_, None) => continue,
                (_, Some(_)) => add_from_file(registry, &mut function, code).inspect(|_| record(&function, &mut files)),
            };
            registry = added.map_err(|error| error.within(format_args!("{}: {name}", spec.place(key))))?;
        }
    }
    Ok((registry, files))
}

fn add_from_file(registry: Registry, function: &mut SpecFunction, code: LoadMode) -> Result<Registry> {
    function.source = std::fs::read(&function.path).map_err(|cause| Error::reading(&function.path, cause))?;
    match code {
        LoadMode::Run => registry.load(function),
        _ => with_stand_in(registry, function, false),
    }
}

/// Adds the ranker `name` to the registry if it is a function in a file. `params` names its given parameters.
pub fn with_ranker(registry: &Registry, name: &str, params: Vec<String>) -> Result<Registry> {
    let Some(FunctionName { file, .. }) = FunctionName::parse(name) else { return Ok(registry.clone()) };
    let mut function = SpecList { key: RANKERS, entries: &[] }.function(name.trim(), &[]);
    (function.path, function.fixed) = (file.into(), params);
    add_from_file(registry.clone(), &mut function, LoadMode::Run).map_err(|error| error.within(name))
}
