//! What a claim is about: the cells and the settings of the spec in which it was made.
//!
//! A run may leave some of them out, change them, or add others. Added cells are ignored, and the verdict mentions what
//! was left out or changed.

use itertools::Itertools;
use pprlab_output::table::Table;
use toml::Value;

use super::{Claim, Reference};
use crate::report::Extent;
use crate::spec::checksums::Checksums;
use crate::spec::{FunctionName, Resolved, parse};

/// Keys that cannot change a result: they present it, or choose among solvers with the same error bound.
const WITHOUT_EFFECT: [&str; 13] = [
    "keep",
    "title",
    "paper",
    "note",
    "question",
    "version",
    "plot",
    "claim",
    "quoted",
    "printed",
    "closeness",
    "grid",
    "solver",
];
const ONLY_FOR_TUNING: [&str; 3] = ["tuning_measure", "tuning_search", "validation_users"];
/// Keys that change how a value is judged or how certain it is, but not what it measures, so printed values still hold.
const KEEP_PRINTED: [&str; 4] = [MEASURES, "intervals", "printed_for", "printed_tolerance"];
const ALGORITHMS: &str = "algorithms";
const MEASURES: &str = "measures";
/// The keys outside the grid whose values each get rows of their own, with the columns that can show them.
const LISTS: [(&str, &[&str]); 4] = [
    (ALGORITHMS, &["algorithm", "against"]),
    (MEASURES, &["measure", "criterion"]),
    ("protocols", &["protocol"]),
    ("overlap_percent", &["overlap"]),
];
/// Keys that affect only the table of the same name.
const FOR_ONE_TABLE: [&str; 1] = ["pixie"];
/// A change whose old and new values take more characters than this is reported by its key alone.
const LONGEST_SHOWN: usize = 60;

/// One value of a key.
#[derive(Clone)]
struct Item {
    /// A normalised form, which is equal for values that mean the same.
    identity: String,
    /// The value as the tables show it.
    label: String,
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl Item {
    fn is_called(&self, name: &str) -> bool {
        self.label.trim().eq_ignore_ascii_case(name.trim())
    }
}

/// Normalises a value for comparison. A file is identified by its checksum, if there is one.
fn identity(value: &Value, checksums: &Checksums) -> String {
    let of = |value: &Value| identity(value, checksums);
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(of).join(",")),
        Value::Table(table) if let (1, Some(path)) = (table.len(), table.get("path")) => of(path),
        Value::Table(table) => {
            format!("{{{}}}", table.iter().map(|(key, value)| format!("{key}={}", of(value))).sorted().join(","))
        }
        Value::String(text) if let Some(checksum) = checksums.get(text) => checksum.clone(),
        _ => parse::shown(value).trim().to_lowercase(),
    }
}

/// Each key that affects the results, with its values, from the grid or the top level. A missing file is assumed to
/// equal the file of that name in the `other` spec.
fn settings(spec: &Resolved, other: &Resolved) -> Vec<(String, Vec<Item>)> {
    let checksums: Checksums = other.checksums.clone().into_iter().chain(spec.checksums.clone()).collect();
    let item = |value: &Value| Item {
        identity: identity(value, &checksums),
        label: parse::shown(&FunctionName::shortened(value)),
    };
    let items = |value: &Value| parse::items(value).iter().map(item).collect_vec();
    let is_tuned = spec.table.get("tuning_budget").is_none_or(|budget| parse::shown(budget) != "0");
    let has_effect = |key: &str| !WITHOUT_EFFECT.contains(&key) && (is_tuned || !ONLY_FOR_TUNING.contains(&key));
    let mut settings = Vec::new();
    for (key, value) in spec.table.iter().filter(|(key, _)| has_effect(key) && !spec.at_default.contains(key)) {
        let is_list = key == "dataset" || LISTS.iter().any(|list| list.0 == key);
        let mut values = if is_list { items(value) } else { vec![item(value)] };
        if key == ALGORITHMS {
            values.iter_mut().zip(&spec.labels).for_each(|(item, label)| item.label = label.clone());
        }
        settings.push((key.clone(), values));
    }
    for (key, value) in spec.table.get("grid").and_then(Value::as_table).into_iter().flatten() {
        match value.as_table().filter(|_| key != "dataset") {
            Some(params) => settings.extend(params.iter().map(|(name, value)| (format!("{key}.{name}"), items(value)))),
            None => settings.push((key.clone(), items(value))),
        }
    }
    settings
}

struct Difference {
    key: String,
    claimed: Vec<Item>,
    run: Vec<Item>,
}

impl Difference {
    fn added(&self) -> impl Iterator<Item = &Item> {
        self.run.iter().filter(|item| !self.claimed.contains(item))
    }

    fn is_tighter_tolerance(&self) -> bool {
        let number = |item: &Item| item.label.parse::<f64>().ok();
        let is_tighter = |([claimed], [run]): (&[Item; 1], &[Item; 1])| number(run) < number(claimed);
        self.key == "tolerance" && self.claimed.as_array().zip(self.run.as_array()).is_some_and(is_tighter)
    }

    fn is_reordered(&self) -> bool {
        let kept = self.claimed.iter().filter(|item| self.run.contains(item));
        self.claimed.first() != self.run.first() || !kept.eq(self.run.iter().filter(|item| self.claimed.contains(item)))
    }

    fn in_words(&self) -> String {
        let listed = |items: &[Item]| match items {
            [] => "its default".into(),
            _ => items.iter().map(|item| &item.label).join("/"),
        };
        let (from, to) = (listed(&self.claimed), listed(&self.run));
        match from == to || from.len() + to.len() > LONGEST_SHOWN {
            true => self.key.clone(),
            false => format!("{} from {from} to {to}", self.key),
        }
    }

    /// The key columns of the claim's table that show this key's values.
    fn columns(&self, claim: &Claim) -> Vec<&'static str> {
        claim.schema.all_keys().into_iter().filter(|column| self.is_shown_by(column)).collect()
    }

    fn is_shown_by(&self, column: &str) -> bool {
        let aliases = LISTS.iter().find(|list| list.0 == self.key).map_or(&[][..], |list| list.1);
        column.trim_start_matches("grid.") == self.key || aliases.contains(&column)
    }
}

/// How a run differs from the spec in which the claims were made.
#[derive(Default)]
pub struct Scope {
    differences: Vec<Difference>,
    /// Whether `same_users` is set, so that the users at each level of noise depend on which other levels run.
    has_same_users: bool,
}

/// How much of one claim's scope the run covers.
#[derive(Default)]
pub struct Coverage {
    left_out: Vec<String>,
    changed: Vec<String>,
    /// The column and value that identify each group of rows that the run has added.
    added: Vec<(&'static str, String)>,
}

impl Scope {
    pub fn between(claimed: &Resolved, run: &Resolved) -> Self {
        let (claimed_settings, run_settings) = (settings(claimed, run), settings(run, claimed));
        let values = |settings: &[(String, Vec<Item>)], key: &String| {
            settings.iter().find(|setting| setting.0 == *key).map(|setting| setting.1.clone()).unwrap_or_default()
        };
        let difference = |key: &String| Difference {
            key: key.clone(),
            claimed: values(&claimed_settings, key),
            run: values(&run_settings, key),
        };
        let keys = claimed_settings.iter().chain(&run_settings).map(|setting| &setting.0).unique();
        let differences = keys.map(difference).filter(|key| key.claimed != key.run && !key.is_tighter_tolerance());
        Self { differences: differences.collect(), has_same_users: run.table.get("same_users") == Some(&true.into()) }
    }

    pub fn is_whole(&self) -> bool {
        self.differences.is_empty()
    }

    pub fn ignoring(mut self, keys: &[&str]) -> Self {
        self.differences.retain(|difference| !keys.contains(&difference.key.as_str()));
        self
    }

    /// Whether a printed value still applies to this row. The run must have a single value of each swept setting.
    /// `named` are the keys whose values the printed table states itself.
    pub fn keeps_printed(&self, table: &Table, row: usize, key_columns: &[&str], named: &[String]) -> bool {
        let algorithm = table.text(row, "algorithm").unwrap_or_default();
        let bears = |difference: &&Difference| {
            !KEEP_PRINTED.contains(&difference.key.as_str()) && !is_parameter_of_another(&difference.key, &algorithm)
        };
        self.differences.iter().filter(bears).all(|difference| {
            let column = key_columns.iter().find(|column| difference.is_shown_by(column));
            let is_named = named.iter().any(|key| difference.is_shown_by(key));
            let is_kept = |item: &Item| {
                let reuses_label = difference.claimed.iter().any(|old| old.is_called(&item.label));
                difference.claimed.contains(item) || (is_named && !reuses_label)
            };
            let shown = column.and_then(|column| table.text(row, column));
            match shown.and_then(|text| difference.run.iter().find(|item| item.is_called(&text))) {
                Some(item) => is_kept(item),
                // Plain PPR runs whether it is listed or not.
                None if difference.key == ALGORITHMS && column.is_some() => true,
                None => !difference.run.is_empty() && difference.run.iter().all(is_kept),
            }
        })
    }

    /// The coverage of verdicts on printed values. Only a new tolerance counts, since other changes hide the value.
    pub fn of_printed_values(&self) -> Coverage {
        let is_of_the_test =
            |difference: &&Difference| difference.key == "printed_tolerance" && difference.added().next().is_some();
        Coverage {
            changed: self.differences.iter().filter(is_of_the_test).map(Difference::in_words).collect(),
            ..Coverage::default()
        }
    }

    pub fn of(&self, claim: &Claim, table: &Table) -> Coverage {
        let mut reach = Coverage::default();
        let bears = |key: &str| !FOR_ONE_TABLE.contains(&key) || claim.schema.name == key;
        for difference in self.differences.iter().filter(|difference| bears(&difference.key)) {
            let columns = difference.columns(claim);
            let is_list = [ALGORITHMS, MEASURES].contains(&difference.key.as_str());
            let is_entangled = (self.has_same_users && difference.key == "noise_percent")
                || (is_list && claim.depends_on_order(&difference.key) && difference.is_reordered());
            match () {
                () if is_entangled => reach.changed.push(difference.in_words()),
                () if !claim.involves_ranker_of(&difference.key) || (is_list && columns.is_empty()) => {}
                () => reach.add(difference, claim, &columns, table),
            }
        }
        reach
    }
}

impl Claim {
    /// The values of these columns that the claim compares, or `None` if it does not restrict all of the columns.
    fn named(&self, columns: &[&str]) -> Option<Vec<&str>> {
        let mut names = Vec::new();
        for column in columns {
            names.extend(self.filter.iter().find(|condition| condition.0 == *column)?.1.iter().map(String::as_str));
            if let Reference::Row(changes) = &self.reference {
                names.extend(changes.iter().filter(|change| change.0 == *column).map(|change| change.1.as_str()));
            }
        }
        if self.value == "over_walks" && columns.contains(&"algorithm") {
            names.push("ppr-degree");
        }
        (!columns.is_empty()).then_some(names)
    }

    /// Whether the order of the list `key` matters. `pairs` compares each algorithm with the earlier ones on the first
    /// measure, and `gain` is measured against the first algorithm.
    fn depends_on_order(&self, key: &str) -> bool {
        let names_measure = LISTS[1].1.iter().any(|column| self.named(&[column]).is_some());
        (self.schema.name == "pairs" || self.value == "gain") && !(key == MEASURES && names_measure)
    }

    /// Whether `key` may affect an algorithm that the claim compares. A key that is no ranker's parameter always may.
    fn involves_ranker_of(&self, key: &str) -> bool {
        let columns = self.schema.all_keys().into_iter().filter(|column| LISTS[0].1.contains(column)).collect_vec();
        self.named(&columns)
            .is_none_or(|names| !key.contains('.') || !names.iter().all(|name| is_parameter_of_another(key, name)))
    }
}

/// Whether `key` is a swept parameter of a ranker other than the entry with this `label`. That is known only if the
/// label is a built-in ranker's name.
fn is_parameter_of_another(key: &str, label: &str) -> bool {
    let is_built_in = || pprlab_engine::rank::methods::built_in().any(|ranker| ranker.name == label);
    key.rsplit_once('.').is_some_and(|(target, _)| !label.eq_ignore_ascii_case(target) && is_built_in())
}

impl Coverage {
    fn add(&mut self, difference: &Difference, claim: &Claim, columns: &[&'static str], table: &Table) {
        let Difference { key, claimed, run } = difference;
        let is_known = |name: &&str| {
            claimed.iter().chain(run).any(|item| item.is_called(name)) || key == MEASURES || *name == "ppr"
        };
        // A name that is not a value of the key, such as `all graphs`, stands for rows that pool all its values.
        let named = claim.named(columns);
        let rests_on_all = columns.is_empty() || named.as_ref().is_some_and(|names| !names.iter().all(is_known));
        let named = named.filter(|_| !rests_on_all);
        let is_claimed =
            |item: &&Item| named.as_ref().is_none_or(|names| names.iter().any(|name| item.is_called(name)));
        // Plain PPR runs whether it is listed or not.
        let is_run = |item: &Item| run.contains(item) || (key == ALGORITHMS && item.identity == "ppr");
        let (kept, missing): (Vec<&Item>, Vec<&Item>) =
            claimed.iter().filter(is_claimed).partition(|item| is_run(item));
        let added = difference.added().filter(is_claimed).collect_vec();

        let is_shown = |item: &&Item| {
            let shows = |column: &&str| {
                (0..table.len()).any(|row| table.text(row, column).is_some_and(|text| item.is_called(&text)))
            };
            key == ALGORITHMS || key == MEASURES || columns.iter().any(shows)
        };
        let reuses_label = |new: &&Item| claimed.iter().any(|old| old.is_called(&new.label));
        let can_be_passed_over =
            !rests_on_all && !kept.is_empty() && added.iter().all(is_shown) && !added.iter().any(reuses_label);
        if run.is_empty() || (!added.is_empty() && !can_be_passed_over) {
            return self.changed.push(difference.in_words());
        }
        if !missing.is_empty() {
            self.left_out.push(format!("{key}={}", missing.iter().map(|item| &item.label).join("/")));
        }
        let rows = columns.iter().cartesian_product(added).map(|(&column, item)| (column, item.label.clone()));
        self.added.extend(rows);
    }

    pub fn extent(&self) -> Extent {
        match () {
            () if !self.changed.is_empty() => Extent::Changed,
            () if !self.left_out.is_empty() => Extent::Part,
            () => Extent::Whole,
        }
    }

    /// Whether the run added this row, so that the claim was never about it.
    pub fn is_added_row(&self, table: &Table, row: usize) -> bool {
        let shows = |(column, label): &(&str, String)| {
            table.text(row, column).is_some_and(|text| text.eq_ignore_ascii_case(label))
        };
        self.added.iter().any(shows)
    }

    /// Says what the run leaves out or changes. Empty if the run covers the whole claim.
    pub fn sentence(&self) -> String {
        let parts = [("leaves out", &self.left_out), ("changes", &self.changed)];
        let parts = parts.iter().filter(|(_, keys)| !keys.is_empty());
        let text = parts.map(|(verb, keys)| format!("{verb} {}", keys.join(", "))).join(", and ");
        if text.is_empty() { text } else { format!("This run {text}.") }
    }

    pub fn before(&self, finding: &str) -> String {
        format!("{} {finding}", self.sentence()).trim_start().into()
    }
}
