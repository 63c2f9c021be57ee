//! The `algorithms` key. Each entry is a ranker's name, or a table with `ranker`, an optional `name` and parameters.

use pprlab_engine::error::{Result, bad_input, did_you_mean};
use pprlab_engine::rank::{Algorithm, Ranker, Registry};
use pprlab_engine::trials::Setting;
use pprlab_read::files::file_name;
use toml::Value;

use crate::spec::{FunctionName, Section, SweptParam, is_python_file, parse};

const KEY: &str = "algorithms";
pub const BETA: &str = "beta";
/// The key of an entry that has a file of lists in place of a ranker.
pub const LISTS: &str = "lists";
const ORACLE: &str = "oracle";

/// The keys that a kind allows in an entry, besides fixed parameters.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum AllowedKeys {
    None,
    /// `beta`, `tune`, and ranges in place of values.
    Tuning,
    /// The keys for tuning, and `oracle`.
    Oracle,
    /// The keys for tuning, and `printed`, `printed_for` and [`LISTS`], which the kind `recommend` reads itself.
    Recommend,
}

#[derive(Clone, PartialEq)]
pub enum Tune {
    /// Tuned whenever the spec has a tuning budget.
    ByDefault,
    Never,
    /// Tuned at the entry's own request, perhaps for the measure named here.
    OnRequest(Option<String>),
}

#[derive(Clone, Copy)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

#[derive(Clone)]
pub struct Entry {
    pub algorithm: Algorithm,
    /// A restart probability that takes the place of the cell's.
    pub beta: Option<f64>,
    /// Whether the ranker is given only the true seeds.
    pub is_oracle: bool,
    pub tune: Tune,
    /// The range to tune each of these parameters in.
    pub ranges: Vec<(String, Range)>,
    /// Whether the search uses the parameters' wide ranges, which cover every variant of the ranker.
    pub is_tuned_widely: bool,
}

impl Entry {
    pub fn new(algorithm: Algorithm) -> Self {
        Self {
            algorithm,
            beta: None,
            is_oracle: false,
            tune: Tune::ByDefault,
            ranges: Vec::new(),
            is_tuned_widely: false,
        }
    }

    pub fn label(&self) -> &str {
        &self.algorithm.label
    }

    pub fn untuned(&self, usual_beta: f64) -> Setting {
        Setting { algorithm: self.algorithm.clone(), beta: self.beta.unwrap_or(usual_beta), is_oracle: self.is_oracle }
    }

    fn named(value: &Value, registry: &Registry, extras: AllowedKeys) -> Result<Self> {
        let name = parse::text(value)?;
        match registry.find(&name) {
            Err(_) if extras == AllowedKeys::Oracle && name.trim().eq_ignore_ascii_case(ORACLE) => {
                let algorithm = Algorithm { label: ORACLE.into(), ..registry.find("ppr")? };
                Ok(Self { is_oracle: true, tune: Tune::Never, ..Self::new(algorithm) })
            }
            Err(_) if is_python_file(&name) => {
                Err(bad_input!("name a function of that file, as in `{}:rank`", name.trim()))
            }
            Ok(algorithm) => {
                Ok(Self::new(Algorithm { label: FunctionName::short(&algorithm.label).into(), ..algorithm }))
            }
            Err(error) => Err(error),
        }
    }

    /// An entry with a file of lists, labelled by its `name`, its `algorithm` or the file. Its ranker is a dummy.
    fn of_lists(table: &Section, extras: AllowedKeys) -> Result<Self> {
        if extras != AllowedKeys::Recommend {
            return Err(table.error(LISTS, "only the kind `recommend` measures lists that were made elsewhere"));
        }
        let file = table.required(LISTS, parse::text)?;
        let name = table.optional("name", parse::text)?.or(table.optional("algorithm", parse::text)?);
        let label = name
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| file_name(&file).split('.').next().unwrap_or(LISTS).into());
        let ranker = Ranker::new(LISTS, "", |_, _| Err(bad_input!("lists have no ranker to fit")));
        Ok(Self { tune: Tune::Never, ..Self::new(Algorithm { label, ..Algorithm::new(ranker) }) })
    }

    /// Reads an entry's table. The `swept` keys are skipped, since the grid sets them.
    fn from_table(table: &Section, registry: &Registry, extras: AllowedKeys, swept: &[&str]) -> Result<Self> {
        if table.raw(LISTS).is_some() && table.raw("ranker").is_none() {
            return Self::of_lists(table, extras);
        }
        let mut entry = table.required("ranker", |value| Self::named(value, registry, extras))?;
        let is_printed = |key: &str| extras == AllowedKeys::Recommend && ["printed", "printed_for"].contains(&key);
        for key in
            table.keys().filter(|key| !["ranker", "name"].contains(key) && !is_printed(key) && !swept.contains(key))
        {
            let value = table.required(key, |value| Ok(value.clone()))?;
            entry.set(key, &value, extras).map_err(|cause| table.error(key, cause))?;
        }
        match &entry.tune {
            Tune::Never if !entry.ranges.is_empty() => {
                return Err(table.error("tune", "must be true for a range to be searched"));
            }
            Tune::OnRequest(None) => entry.algorithm.label += " tuned",
            Tune::OnRequest(Some(measure)) => entry.algorithm.label += &format!(" tuned for {measure}"),
            _ => {}
        }
        if let Some(name) = table.optional("name", parse::text)?.filter(|name| !name.is_empty()) {
            entry.algorithm.label = name;
        }
        Ok(entry)
    }

    /// A ranker's own parameter wins over an extra of the same name.
    pub fn set(&mut self, key: &str, value: &Value, extras: AllowedKeys) -> Result<()> {
        let Algorithm { ranker, params, label, .. } = &mut self.algorithm;
        let is_extra = |name: &str| {
            key == name && extras >= AllowedKeys::Tuning && ranker.params.iter().all(|param| param.name != key)
        };
        if is_extra(ORACLE) && extras == AllowedKeys::Oracle {
            if parse::flag(value)? && !std::mem::replace(&mut self.is_oracle, true) {
                label.insert_str(0, "oracle ");
            }
            return Ok(());
        }
        if is_extra("tune") {
            self.tune = match value {
                Value::Boolean(false) => Tune::Never,
                Value::Boolean(true) => Tune::OnRequest(None),
                Value::String(measure) => Tune::OnRequest(Some(measure.trim().to_lowercase())),
                other => return Err(parse::expected("true, false or the name of a measure", other)),
            };
            return Ok(());
        }
        let is_beta = is_extra(BETA);
        if is_beta && !ranker.uses_beta() {
            return Err(bad_input!("{} has no restarts, so beta plays no part", ranker.name));
        }
        if FunctionName::parse(ranker.name).is_some() && !is_beta && !(is_range(value) && extras >= AllowedKeys::Tuning)
        {
            *label += &format!(" {key}={}", parse::label(value).unwrap_or_else(|_| value.to_string()));
            params.set_other(key, as_json(value)?);
            return Ok(());
        }
        if let Some(param) = params.declared(key).ok().filter(|param| !param.choices().is_empty()) {
            let word = value.as_str().map_or_else(|| value.to_string(), String::from);
            let position = params.parse(key, &word)?;
            *label += &format!(" {key}={}", param.show(position));
            return params.set(key, position);
        }
        let number = |value: &Value| if is_beta { parse::probability(value) } else { parse::finite(value) };
        if let Some(ends) = value.as_array().filter(|_| extras >= AllowedKeys::Tuning) {
            let ends = ends.iter().map(number).collect::<Result<Vec<f64>>>()?;
            let range = match ends[..] {
                [low, high] if low < high => Range { low, high },
                _ => return Err(parse::expected("one number, or a range to tune as [low, high]", value)),
            };
            ends.iter().filter(|_| !is_beta).try_for_each(|&end| params.clone().set(key, end))?;
            self.ranges.push((key.into(), range));
            return Ok(());
        }
        let number = number(value)?;
        match is_beta {
            true => self.beta = Some(number),
            false => params.set(key, number)?,
        }
        *label += &format!(" {key}={number}");
        Ok(())
    }
}

/// Two numbers in a list are a range to tune in.
pub fn is_range(value: &Value) -> bool {
    value.as_array().is_some_and(|ends| ends.len() == 2 && ends.iter().all(|end| parse::finite(end).is_ok()))
}

fn as_json(value: &Value) -> Result<String> {
    match value {
        Value::Float(number) if !number.is_finite() => Err(parse::expected("a finite number", value)),
        Value::Datetime(_) => Err(parse::expected("text in quotes", value)),
        _ => Ok(serde_json::json!(value).to_string()),
    }
}

/// The keys of an entry that some kind reads itself, and that are therefore no parameters of a function.
pub const OWN_KEYS: [&str; 7] = ["ranker", "name", BETA, "tune", ORACLE, "printed", "printed_for"];

/// Reads the entries without checking that their labels differ; see [`check_labels`].
pub fn read_unchecked(
    spec: &Section,
    registry: &Registry,
    default: &[&str],
    extras: AllowedKeys,
) -> Result<Vec<Entry>> {
    let by_name = |value: &Value| (!value.is_table()).then(|| Entry::named(value, registry, extras)).transpose();
    let named = spec.values(KEY, default.to_vec(), by_name)?;
    let mut applied = Vec::new();
    let entry = |(index, named): (usize, Option<Entry>)| {
        let no_keys = toml::Table::new();
        let keys = spec.raw(KEY).and_then(|list| parse::items(list)[index].as_table()).unwrap_or(&no_keys);
        let table = spec.entry(KEY, index, keys);
        let name = named.as_ref().map(Entry::label);
        let swept = swept_params(spec, &table, name)?;
        let left_to_grid: Vec<&str> = swept.iter().map(|param| param.name.as_str()).collect();
        let mut entry = named.map_or_else(|| Entry::from_table(&table, registry, extras, &left_to_grid), Ok)?;
        // The value has a column of its own, so it is no part of the label.
        let label = entry.label().to_owned();
        for param in swept {
            entry.set(&param.name, &param.value, extras).map_err(|cause| spec.error(&param.key(), cause))?;
            applied.push(param.key());
        }
        entry.algorithm.label = label;
        Ok(entry)
    };
    let entries: Vec<Entry> = named.into_iter().enumerate().map(entry).collect::<Result<_>>()?;
    if let Some(idle) = spec.swept_params().iter().find(|param| !applied.contains(&param.key())) {
        let hint = did_you_mean(&idle.target, entries.iter().map(Entry::label));
        return Err(spec.error(&idle.key(), format!("`{}` is not among the `algorithms`{hint}", idle.target)));
    }
    spec.note_labels(entries.iter().map(|entry| entry.label().into()).collect());
    Ok(entries)
}

/// The parameters that the grid gives to the entry with these `keys`, or to the one that is only a `name`.
fn swept_params<'a>(spec: &Section<'a>, keys: &Section, name: Option<&str>) -> Result<Vec<&'a SweptParam>> {
    let written = |key: &str| keys.raw(key).and_then(Value::as_str);
    let names = [name, written("ranker").map(FunctionName::short), written("name")];
    let mut given = Vec::new();
    for param in spec.swept_params() {
        if !names.iter().flatten().any(|name| name.trim().eq_ignore_ascii_case(&param.target)) {
            continue;
        }
        let (set, swept) = (spec.level(KEY), spec.level(&param.key()));
        match keys.raw(&param.name) {
            Some(_) if set == swept => {
                let cause = format!("it is both set here and swept as `{}`; remove one", param.key());
                return Err(keys.error(&param.name, cause));
            }
            Some(_) if set > swept => {}
            _ => given.push(param),
        }
    }
    Ok(given)
}

pub fn check_labels(spec: &Section, entries: &[Entry]) -> Result<()> {
    match itertools::Itertools::duplicates(entries.iter().map(Entry::label)).next() {
        Some(label) => Err(spec.error(KEY, format!("two entries are called `{label}`; give each a `name`"))),
        None => Ok(()),
    }
}

pub fn read(spec: &Section, registry: &Registry, default: &[&str], extras: AllowedKeys) -> Result<Vec<Entry>> {
    let entries = read_unchecked(spec, registry, default, extras)?;
    check_labels(spec, &entries).map(|()| entries)
}

/// Reads the entries for a kind that takes only fixed parameters.
pub fn algorithms(spec: &Section, registry: &Registry, default: &[&str]) -> Result<Vec<Algorithm>> {
    Ok(read(spec, registry, default, AllowedKeys::None)?.into_iter().map(|entry| entry.algorithm).collect())
}
