//! The keys that choose a dataset and say how it is split, and the splits that they give.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_data::dates::DateFormat;
use pprlab_data::evaluate::noise::sample_negatives;
use pprlab_data::splits::{Holdout, Log, Rule, Split, SplitWarnings, pairs};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::generator::MAX_SIZE;
use pprlab_engine::support::named::Named;
use pprlab_engine::support::rng::stream;
use pprlab_output::text::significant;
use pprlab_read::Notes;
use strum::{IntoStaticStr, VariantArray};
use toml::Value;

use crate::datasets::{LogOptions, Part, PartLayout, Parts, SplitFiles, SplitSource};
use crate::experiment::Environment;
use crate::experiment::files::{self, FORMAT_KEYS};
use crate::spec::{Section, parse};

const KEY: &str = "dataset";
const ROLES: [&str; 4] = ["user", "item", "rating", "timestamp"];
/// The keys that filter and split a log. They do not apply to data that is split already.
const CUT_KEYS: [&str; 3] = ["split", "test_percent", "core"];
const SHARED_KEYS: [&str; 3] = ["min_rating", "negatives", "unknown"];

/// What becomes of test pairs whose user or item is not in the training part.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Unknown {
    Keep,
    Drop,
}

#[derive(Clone, Copy, PartialEq)]
enum Negatives {
    /// The dataset's own, if it has any.
    Given,
    None,
    Sampled(usize),
}

/// The k-core filter: the fewest interactions that a user and an item must have.
#[derive(Clone, Copy)]
struct Core {
    per_user: usize,
    per_item: usize,
}

pub struct DataKeys {
    pub name: String,
    /// The dataset's table as text. It goes into cell labels, since the grid is not part of a stored cell's key.
    pub details: String,
    source: SplitSource,
    rule: Rule,
    test_share: f64,
    core: Option<Core>,
    min_rating: Option<f64>,
    negatives: Negatives,
    unknown: Unknown,
    place: String,
}

pub struct Data {
    pub split: Split,
    /// The validation split, either given or cut from the training part alone.
    pub validation: Option<Split>,
    /// A description of how the data was split.
    pub protocol: String,
    /// The title of each item that has one, by its id.
    pub titles: HashMap<String, String>,
    pub provenance: Provenance,
}

pub fn percent(value: &Value) -> Result<f64> {
    let inside = parse::finite(value).ok().filter(|&percent| percent > 0.0 && percent < 100.0);
    inside.ok_or_else(|| parse::expected("a number strictly between 0 and 100", value))
}

fn core(value: &Value) -> Result<Core> {
    match parse::items(value).iter().map(parse::whole(1, MAX_SIZE)).collect::<Result<Vec<_>>>()?[..] {
        [both] => Ok(Core { per_user: both, per_item: both }),
        [per_user, per_item] => Ok(Core { per_user, per_item }),
        _ => Err(parse::expected("one number, or two as [for users, for items]", value)),
    }
}

fn negatives(value: &Value) -> Result<Negatives> {
    match value {
        Value::Boolean(false) => Ok(Negatives::None),
        Value::Integer(_) => parse::whole(1, MAX_SIZE)(value).map(Negatives::Sampled),
        _ => Err(parse::expected("a number to sample, false, or a file beside `train` and `test`", value)),
    }
}

/// Reads how to parse a dataset's files. `layout` is one word for all of them, or a table with a word per part.
fn reading(table: &Section) -> Result<LogOptions> {
    let pattern = |value: &Value| Ok(DateFormat::new(&parse::text(value)?)?.text);
    let mut reading = LogOptions {
        format: files::format(table, &ROLES)?,
        time_format: table.optional("time_format", pattern)?,
        ..LogOptions::default()
    };
    if !table.raw("layout").is_some_and(Value::is_table) {
        reading.layout = table.optional("layout", parse::choice)?;
        return Ok(reading);
    }
    let layouts = table.section("layout")?;
    layouts.allow(&Part::ALL.iter().map(|part| part.name()).collect_vec())?;
    for &part in Part::ALL {
        let Some(layout) = layouts.optional(part.name(), parse::choice)? else { continue };
        if layout == PartLayout::ByLine && part != Part::Negatives {
            return Err(layouts.error(part.name(), "only negatives can be matched by line"));
        }
        reading.part_layouts.push((part, layout));
    }
    Ok(reading)
}

/// The name and the source of the dataset that a spec's table describes.
fn source_in(table: &Section) -> Result<(String, SplitSource)> {
    let own = ["name", "path", "train", "valid", "test", "layout", "time_format"];
    table.allow(&[&own[..], &CUT_KEYS, &SHARED_KEYS, &ROLES, &FORMAT_KEYS].concat())?;
    let reading = reading(table)?;
    let name = table.optional("name", parse::text)?.filter(|name| !name.is_empty());
    let has = |key: &str| table.raw(key).is_some();
    if has("train") || has("valid") || has("test") {
        if has("path") {
            return Err(table.error("path", "give this, or `train` and `test`, not both"));
        }
        let path = |key: &str| table.path(key)?.ok_or_else(|| table.error(key, "`train` and `test` go together"));
        let negatives = table.raw("negatives").filter(|value| value.is_str()).map(|_| path("negatives")).transpose()?;
        let paths = Parts { train: path("train")?, valid: table.path("valid")?, test: path("test")?, negatives };
        let source = SplitSource::Files { paths, reading };
        return Ok((name.map_or_else(|| table.required("train", parse::text), Ok)?, source));
    }
    let key = if has("name") && !has("path") { "name" } else { "path" };
    let text = table.required(key, parse::text)?;
    let source = match SplitSource::parse(&text, table.base(key)).map_err(|cause| table.error(key, cause))? {
        SplitSource::Log { path, .. } => SplitSource::Log { path, reading },
        named => match ROLES.iter().chain(&FORMAT_KEYS).chain(&["layout", "time_format"]).find(|key| has(key)) {
            Some(key) => return Err(table.error(key, format!("this is for your own files, and {text} is not one"))),
            None => named,
        },
    };
    Ok((name.unwrap_or(text), source))
}

impl DataKeys {
    /// The keys that, at the top of a spec, apply to every dataset that does not set its own.
    pub const KEYS: [&str; 7] = [KEY, "split", "test_percent", "core", "min_rating", "negatives", "unknown"];

    pub fn read_all(spec: &Section, grid: &Section) -> Result<Vec<Self>> {
        let holder = match (spec.raw(KEY), grid.raw(KEY)) {
            (Some(_), Some(_)) if spec.level(KEY) > grid.level(KEY) => spec,
            (Some(_), Some(_)) if spec.level(KEY) == grid.level(KEY) => {
                return Err(spec.error(KEY, "give this or `grid.dataset`, not both"));
            }
            (Some(_), None) => spec,
            _ => grid,
        };
        let listed = holder.required(KEY, parse::list(|value| Ok(value.clone())))?;
        let all: Vec<Self> =
            listed.iter().enumerate().map(|(index, value)| Self::read(spec, holder, index, value)).try_collect()?;
        if let Some(twin) = all.iter().map(|keys| &keys.name).duplicates().next() {
            return Err(holder.error(KEY, format!("two datasets are called `{twin}`; give each a `name`")));
        }
        if all.iter().all(|keys| keys.source.is_presplit()) {
            refuse_cut_keys(spec)?;
        }
        Ok(all)
    }

    fn read(spec: &Section, holder: &Section, index: usize, value: &Value) -> Result<Self> {
        let table = value.as_table().map(|table| holder.entry(KEY, index, table));
        let (name, source) = match &table {
            Some(table) => source_in(table)?,
            None => {
                let named = |name: String| Ok((name.clone(), SplitSource::parse(&name, holder.base(KEY))?));
                parse::text(value).and_then(named).map_err(|cause| holder.error(KEY, cause))?
            }
        };
        if let Some(table) = table.as_ref().filter(|_| source.is_presplit()) {
            refuse_cut_keys(table)?;
        }
        let from = |key: &str| table.as_ref().filter(|table| table.raw(key).is_some()).unwrap_or(spec);
        let has_own_negatives = matches!(source, SplitSource::Files { paths: Parts { negatives: Some(_), .. }, .. });
        let negatives = if has_own_negatives { None } else { from("negatives").optional("negatives", negatives)? };
        Ok(Self {
            name,
            details: if value.is_table() { format!(" {value}") } else { String::new() },
            rule: if source.is_presplit() {
                Rule::User
            } else {
                from("split").implied("split", "user", parse::choice)?
            },
            test_share: from("test_percent").implied("test_percent", 20, percent)? / 100.0,
            core: from("core").optional("core", core)?.filter(|_| !source.is_presplit()),
            min_rating: from("min_rating").optional("min_rating", parse::finite)?,
            negatives: negatives.unwrap_or(Negatives::Given),
            unknown: from("unknown").implied("unknown", "keep", parse::choice)?,
            place: holder.place(KEY),
            source,
        })
    }

    /// Whether the test items may be ranked against negatives, as far as is known before the files are read.
    pub fn may_have_negatives(&self) -> bool {
        self.negatives != Negatives::None && (self.negatives != Negatives::Given || self.source.has_negatives())
    }

    /// Loads and splits the data. With a `validation_share` there is also a validation split: the given one, or else
    /// that share of the training part, cut by the same rule. Either way the tested model is fitted to both parts.
    pub fn load(&self, environment: &Environment, rng_seed: u64, validation_share: Option<f64>) -> Result<Data> {
        let mut notes = Notes::default();
        let files = self.source.load(&environment.catalog, self.min_rating, &mut notes);
        if environment.console.holds_warnings {
            // A program that calls the library gets the warnings, and no other remarks.
            notes.summaries.clear();
        }
        environment.console.tell(&notes);
        let SplitFiles { train, valid, test, negatives, titles, provenance } = files?;
        let within = |error: pprlab_engine::Error| error.within(format_args!("{}, {}", self.place, self.name));
        let Holdout { kept: train, hidden: test } = match test {
            Some(test) => Holdout { kept: train, hidden: test },
            None => self.cut(train, rng_seed).map_err(within)?,
        };
        let negatives = negatives.filter(|_| self.negatives == Negatives::Given);
        let with_valid = valid.as_ref().map(|valid| train.joined(valid));
        let mut split = Split::new(with_valid.as_ref().unwrap_or(&train), &test, negatives.as_ref());
        let oddities = split.oddities();
        self.check(&split, &oddities).map_err(within)?;
        self.remarks(&oddities).for_each(|remark| environment.console.warn(format!("{}: {remark}", self.name)));
        let sampled = if let Negatives::Sampled(count) = self.negatives { Some(count) } else { None };
        self.finish(&mut split, sampled, rng_seed, "negatives");
        // Validation ranks against as many items as the test does, since the best settings depend on that.
        let sampled = sampled.or(negatives.map(|log| log.events.len().div_ceil(log.users.len())));
        let validation =
            validation_share.map(|share| self.validation(train, valid, share, sampled, rng_seed)).transpose();
        Ok(Data { protocol: self.protocol(&split), split, validation: validation.map_err(within)?, titles, provenance })
    }

    fn cut(&self, mut log: Log, rng_seed: u64) -> Result<Holdout> {
        if let Some(Core { per_user, per_item }) = self.core {
            log = log.core(per_user, per_item);
            if log.events.is_empty() {
                return Err(bad_input!(
                    "nothing is left once every user must have {per_user} items and every item {per_item} users; lower `core`"
                ));
            }
        }
        let cut = self.rule.cut(&log, self.test_share, &mut stream(rng_seed, "split", &[]))?;
        self.check_parts(cut, "test")
    }

    fn check_parts(&self, cut: Holdout, hidden_part: &str) -> Result<Holdout> {
        let (part, cause) = match self.rule {
            _ if !cut.kept.events.is_empty() && !cut.hidden.events.is_empty() => return Ok(cut),
            Rule::User | Rule::UserTime | Rule::Last => (hidden_part, "no user has two items".into()),
            Rule::Time if cut.kept.events.is_empty() => ("training", "too many events have the earliest time".into()),
            _ if cut.kept.events.is_empty() => ("training", format!("lower `{hidden_part}_percent`")),
            _ => (hidden_part, format!("raise `{hidden_part}_percent`")),
        };
        Err(bad_input!("the split by `{}` leaves the {part} part empty: {cause}", self.rule.name()))
    }

    fn validation(
        &self,
        train: Log,
        given: Option<Log>,
        share: f64,
        negatives: Option<usize>,
        rng_seed: u64,
    ) -> Result<Split> {
        let Holdout { kept, hidden } = match given {
            Some(valid) => Holdout { kept: train, hidden: valid },
            None => {
                let cut = self.rule.cut(&train, share, &mut stream(rng_seed, "validation", &[]))?;
                self.check_parts(cut, "validation")?
            }
        };
        let mut split = Split::new(&kept, &hidden, None);
        self.finish(&mut split, negatives, rng_seed, "validation negatives");
        match pairs(&split.test) {
            0 => Err(bad_input!("every validation pair has an unknown user or item, so nothing can be tuned")),
            _ => Ok(split),
        }
    }

    fn finish(&self, split: &mut Split, negatives: Option<usize>, rng_seed: u64, purpose: &str) {
        if self.unknown == Unknown::Drop {
            split.drop_unknown();
        }
        if let Some(count) = negatives {
            sample_negatives(split, count, rng_seed, purpose);
        }
    }

    /// Refuses what would give numbers that mean nothing.
    fn check(&self, split: &Split, found: &SplitWarnings) -> Result<()> {
        let is_usable = |(test, train): (&Vec<u32>, &Vec<u32>)| {
            let is_new = |item: &u32| (*item as usize) < split.known_items && train.binary_search(item).is_err();
            !train.is_empty() && test.iter().any(is_new)
        };
        if found.pairs_in_both == pairs(&split.test) {
            return Err(bad_input!("every test pair is in the training part too, and training items are never listed"));
        }
        if !split.test.iter().zip(&split.train).any(is_usable) {
            return Err(bad_input!(
                "no test pair has a user and an item that the training part knows; do both spell their ids alike, with the user first?"
            ));
        }
        // Such a user's test items would be ranked against nothing, and every method would find them.
        if found.users_without_negatives > 0 {
            return Err(bad_input!("{} tested user(s) have no negatives", found.users_without_negatives));
        }
        Ok(())
    }

    fn remarks(&self, found: &SplitWarnings) -> impl Iterator<Item = String> {
        let fate = |kept: &str| match self.unknown {
            Unknown::Keep => format!("{kept}; unknown = \"drop\" leaves them out"),
            Unknown::Drop => "they are left out".into(),
        };
        let counted = [
            (found.pairs_in_both, "pair(s) are in both the training and the test part; they count as missed".into()),
            (
                found.unknown_users,
                format!("test user(s) are unknown in training; {}", fate("their lists are made without seeds")),
            ),
            (
                found.unknown_items,
                format!("test pair(s) have an item that is unknown in training; {}", fate("they count")),
            ),
            (found.negatives_in_train, "negative(s) are training items of their user, and are not ranked".into()),
            (found.negatives_in_test, "negative(s) are test items of their user, and count as test items".into()),
        ];
        counted
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, words): (usize, String)| format!("{count} {words}"))
    }

    fn protocol(&self, split: &Split) -> String {
        let percent = significant(100.0 * self.test_share, 3);
        let percent = percent.trim_end_matches('0').trim_end_matches('.');
        let mut parts = Vec::from_iter(self.min_rating.map(|lowest| format!("ratings from {lowest}")));
        parts.extend(self.core.map(|Core { per_user, per_item }| match per_user == per_item {
            true => format!("{per_user}-core"),
            false => format!("{per_user}-core of users and {per_item}-core of items"),
        }));
        parts.push(match self.rule {
            _ if self.source.is_presplit() => "given split".into(),
            Rule::Time => format!("latest {percent}% tested"),
            Rule::User => format!("a random {percent}% of each user tested"),
            Rule::UserTime => format!("latest {percent}% of each user tested"),
            Rule::Last => "each user's last item tested".into(),
            Rule::Random => format!("a random {percent}% tested"),
        });
        let has_valid = matches!(self.source, SplitSource::Files { paths: Parts { valid: Some(_), .. }, .. });
        parts.extend(has_valid.then(|| "fitted to the training and validation parts".into()));
        parts.extend((self.unknown == Unknown::Drop).then(|| "unknown users and items dropped".into()));
        parts.push(match self.negatives {
            Negatives::Sampled(count) => format!("against {count} sampled items"),
            _ if split.negatives.is_some() => "against given negatives".into(),
            _ => "against all items".into(),
        });
        parts.join(", ")
    }
}

fn refuse_cut_keys(section: &Section) -> Result<()> {
    match CUT_KEYS.iter().find(|key| section.raw(key).is_some()) {
        Some(key) => {
            Err(section.error(key, "this is for a log that is still to be split, and the data is split already"))
        }
        None => Ok(()),
    }
}
