//! A judgement in words: the test and its evidence in the spec's own keys, and the finding in one plain sentence.

use itertools::Itertools;
use pprlab_engine::support::named::Named;
use pprlab_output::text::significant;

use super::judge::{Cell, Judgement, Measured, Outcome};
use super::{Claim, Quantifier, Reference, Relation};
use crate::report::Verdict;
use crate::report::names::{self, MEASURE_COLUMNS};

/// The number in full if it takes at most six characters, and otherwise to four significant digits.
fn short(number: f64) -> String {
    Some(number.to_string()).filter(|text| text.len() <= 6).unwrap_or_else(|| significant(number, 4))
}

fn show(Measured { value, low, high }: Measured) -> String {
    let [value, from, to] = [value, low, high].map(short);
    if low == high || low <= f64::MIN / 2.0 { value } else { format!("{value} [{from}, {to}]") }
}

impl Claim {
    fn relation_in_words(&self) -> String {
        let times = if self.times == 1.0 { String::new() } else { format!(" {} ×", self.times) };
        match self.relation {
            Relation::Near => format!("within {} of{times}", short(self.within)),
            other => format!("{}{times}", other.name()),
        }
    }

    /// The column `test` of `claims.csv`. `--check` compares it to the letter, so its wording must not change.
    pub(super) fn describe(&self) -> String {
        let reference = match &self.reference {
            Reference::Numbers(numbers) => numbers.iter().map(|&number| short(number)).join(", "),
            Reference::Row(changes) => {
                format!("that at {}", changes.iter().map(|(key, value)| format!("{key}={value}")).join(", "))
            }
        };
        let conditions = self.filter.iter().map(|(key, values)| format!("{key}={}", values.join("/"))).join(", ");
        let scope = if conditions.is_empty() { conditions } else { format!(" with {conditions}") };
        let cells = if self.quantifier == Quantifier::Any { "cell" } else { "cells" };
        format!("{} {} {reference} in {} {cells}{scope}", self.value, self.relation_in_words(), self.quantifier.name())
    }
}

impl Judgement<'_> {
    /// The keys in which the cells differ.
    fn varying_keys(&self) -> Vec<&'static str> {
        let varies = |key: &&str| !self.cells.iter().map(|cell| self.table.text(cell.row, key)).all_equal();
        self.claim.schema.all_keys().into_iter().filter(varies).collect()
    }

    fn span(&self) -> String {
        let values = self.cells.iter().map(|cell| cell.ours.value);
        values.minmax().into_option().into_iter().flat_map(<[f64; 2]>::from).map(short).dedup().join(" to ")
    }

    fn gaps_in_words(&self) -> String {
        let unmeasured = (self.unmeasured > 0).then(|| format!("; {} not measured", self.unmeasured));
        unmeasured.into_iter().chain(self.absent.iter().map(|condition| format!("; no row has {condition}"))).collect()
    }

    pub fn evidence(&self) -> String {
        let detail = |cell: &Cell| {
            let paired =
                if cell.is_paired { format!(", a paired difference of {}", show(cell.gap)) } else { String::new() };
            format!("{} against {}{paired}", show(cell.ours), show(cell.theirs))
        };
        let main = match (&self.cells[..], self.deciding_cell()) {
            ([], _) => "nothing to compare".into(),
            ([only], _) => detail(only),
            (_, None) => format!("from {}", self.span()),
            (_, Some(cell)) => {
                let key = |key: &str| format!("{key}={}", self.table.text(cell.row, key).unwrap_or_default());
                format!(
                    "from {}; deciding: {} at {}",
                    self.span(),
                    detail(cell),
                    self.varying_keys().into_iter().map(key).join(" ")
                )
            }
        };
        main + &self.gaps_in_words()
    }

    /// The finding's subject: the quantity that the cells measure, and the method if all cells share one.
    fn subject(&self, row: usize) -> String {
        let varying = self.varying_keys();
        let constant = |key: &str| self.table.text(row, key).filter(|_| !varying.contains(&key));
        let measure = MEASURE_COLUMNS.into_iter().find_map(constant);
        let against = self
            .table
            .column("against")
            .map(|_| constant("against").map_or("its rival".into(), |name| names::method(&name)));
        let baseline = names::method(&self.claim.baseline);
        let relative = match self.claim.value {
            "relative_rank" | "relative" => format!(" relative to {}", against.unwrap_or(baseline)),
            "over_walks" => " relative to the better walk".into(),
            "gain" => format!(" minus that of {baseline}"),
            _ => String::new(),
        };
        // A table whose column is called just `value` says by its own name what that is.
        let column = if self.claim.value == "value" { self.claim.schema.name } else { self.claim.value };
        let quantity = names::quantity(measure.as_deref().unwrap_or(column));
        let subject = match constant("algorithm").or(constant("method")) {
            Some(label) => format!("for {}, {quantity}{relative}", names::method(&label)),
            None => format!("{quantity}{relative}"),
        };
        subject[..1].to_uppercase() + &subject[1..]
    }

    fn bar(&self) -> String {
        let reference = match &self.claim.reference {
            Reference::Numbers(numbers) if numbers.len() == 1 => short(numbers[0]),
            Reference::Numbers(_) => "the stated value".into(),
            Reference::Row(changes) => match &changes[..] {
                [(key, value)] if MEASURE_COLUMNS.contains(&key.as_str()) => names::quantity(value),
                _ => format!(
                    "its value for {}",
                    changes.iter().map(|(key, value)| names::setting(key, value)).join(", ")
                ),
            },
        };
        format!("{} {reference}", self.claim.relation_in_words())
    }

    /// A clause on the worst failing cell, or else the least clear one. For `in = "any"` it names the deciding cell.
    fn exception(&self) -> Option<String> {
        let (role, cell) = match (self.claim.quantifier, self.verdict()) {
            (Quantifier::Any, Verdict::Holds) => ("the clearest is", self.deciding_cell()?),
            (Quantifier::Any, _) => ("the nearest is", self.deciding_cell()?),
            _ => match self.extreme(Outcome::Fails) {
                Some(cell) => ("the worst is", cell),
                None => ("the least clear is", self.extreme(Outcome::Open)?),
            },
        };
        let setting = |key: &str| Some(names::setting(key, &self.table.text(cell.row, key)?));
        let is_plain_number = matches!(&self.claim.reference, Reference::Numbers(numbers) if numbers.len() == 1);
        let values = match is_plain_number {
            true => show(cell.ours),
            false => format!("{} against {}", short(cell.ours.value), short(cell.theirs.value)),
        };
        Some(format!("; {role} {values} ({})", self.varying_keys().into_iter().filter_map(setting).join(", ")))
    }

    pub fn finding(&self) -> String {
        let Some(first) = self.cells.first() else {
            return format!("Nothing could be compared{}.", self.gaps_in_words());
        };
        let (subject, bar, gaps) = (self.subject(first.row), self.bar(), self.gaps_in_words());
        if self.cells.len() == 1 {
            let is = match first.outcome {
                Outcome::Holds => "which is",
                Outcome::Fails => "which is not",
                Outcome::Open => "which may or may not be",
            };
            let other =
                matches!(self.claim.reference, Reference::Row(_)).then(|| format!(" ({})", short(first.theirs.value)));
            return format!("{subject} is {}, {is} {bar}{}{gaps}.", show(first.ours), other.unwrap_or_default());
        }
        let count_of =
            |(outcome, verb): (Outcome, &str)| match self.cells.iter().filter(|cell| cell.outcome == outcome).count() {
                0 => None,
                count if count == self.cells.len() => Some(format!("{verb} in all")),
                count => Some(format!("{verb} in {count}")),
            };
        let verbs = [(Outcome::Holds, "holds"), (Outcome::Fails, "fails"), (Outcome::Open, "is undecided")];
        let (settings, counts) = (self.cells.len(), verbs.into_iter().filter_map(count_of).join(", "));
        let exception = self.exception().unwrap_or_default();
        format!(
            "{subject} is {} over {settings} settings. The claim that it is {bar} {counts}{gaps}{exception}.",
            self.span()
        )
    }
}
