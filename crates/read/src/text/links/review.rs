//! A last check of the chosen columns, however they were chosen, which warns if another reading is plausible.
//!
//! A role is certain if it comes from an option or a known name, or if no other reading is possible. Anything else is a
//! guess, and is reported with the first row as it was read. So is an unused column that seems to matter.

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::error::quoted;

use super::known::Known;
use super::{AMOUNT, Column, ColumnDetector, HIGHEST_USUAL_RATING};
use crate::Notes;
use crate::text::names::Name;
use crate::text::number::looks_numeric;
use crate::text::shape::Kind;

/// A table of up to this many columns is read without a warning that they were guessed.
const PLAIN_WIDTH: usize = 3;
const COMPARED_ROWS: usize = 200_000;

struct Doubt {
    grounds: String,
    /// The columns of the likeliest other reading.
    other: Option<Vec<usize>>,
}

impl ColumnDetector<'_> {
    /// `said` is how many warnings there were before the columns were chosen.
    pub(super) fn review(&self, ends: [usize; 2], known: Option<&Known>, said: usize, notes: &mut Notes) {
        let reading = self.roles.iter().take(AMOUNT + 1).flatten().copied().collect_vec();
        let is_flagged = self.is_open[..2] == [false; 2];
        if let Some(Doubt { grounds, other }) = self.doubt(ends, known, &reading) {
            let first_row = &self.choice.body.rows[0].fields;
            let value = |at: usize| quoted(first_row.get(at).map_or("", String::as_str));
            let roles = self.choice.shape.roles.iter().zip(&reading);
            let read_as = roles.map(|(role, &at)| format!("{} {}", role.what, value(at))).join(", ");
            let confirmation =
                self.choice.format.advice_on_columns(&self.roles.iter().map_while(|&role| role).collect_vec());
            let remark = format!("{grounds}; its first row is read as {read_as}; {confirmation} confirms that");
            match other {
                Some(other) => self.warn(remark, &other, notes),
                None => notes.warnings.push(format!("{}: {remark}", self.choice.body.content.origin.name)),
            }
        }
        if !is_flagged {
            let is_mentioned =
                |column: &Column| notes.warnings[said..].iter().any(|text| text.contains(&self.title(column.at)));
            let left_out = self.free().into_iter().filter(|column| !is_mentioned(column)).collect_vec();
            self.warn_of_left_out(&left_out, ends, notes);
        }
    }

    fn doubt(&self, ends: [usize; 2], known: Option<&Known>, reading: &[usize]) -> Option<Doubt> {
        let are_ends_sure = self.are_ends_sure(ends);
        let is_amount_sure = self.roles[AMOUNT].is_none_or(|at| self.is_sure(AMOUNT, at));
        let is_plain = self.columns.len() <= PLAIN_WIDTH;
        let doubt = |grounds: &str, other: Option<Vec<usize>>| Some(Doubt { grounds: grounds.into(), other });
        match known {
            Some(Known { is_sure: true, .. }) => None,
            Some(Known { what, .. }) => doubt(&format!("this looks like {what}"), None),
            None if self.are_tail_and_head(ends) => {
                let turned = [&[ends[1], ends[0]], &reading[2..]].concat();
                doubt("an arc runs from tail to head, but a knowledge graph's edge from head to tail", Some(turned))
            }
            None if is_plain && !are_ends_sure && self.has_relations_between(reading) => {
                doubt("the second column could hold a knowledge graph's relations", Some(vec![reading[0], reading[2]]))
            }
            None if is_plain || (are_ends_sure && is_amount_sure) => None,
            None if are_ends_sure => doubt(&format!("the {} was guessed", self.amount_word()), Some(ends.into())),
            None => doubt("the columns were guessed", (!is_amount_sure).then(|| ends.into())),
        }
    }

    fn is_sure(&self, role: usize, at: usize) -> bool {
        let has_usual_name =
            self.choice.shape.roles[role].find(self.choice.names().get(at..=at).unwrap_or_default(), &[]).is_some();
        let says_amount = role == AMOUNT && self.column(at).is_some_and(|column| column.is_named(Name::is_amount));
        !self.is_open[role] || has_usual_name || says_amount
    }

    pub(super) fn are_ends_sure(&self, [source, target]: [usize; 2]) -> bool {
        let are_paired = self.column(source).zip(self.column(target)).is_some_and(|(a, b)| a.pairs_with(b));
        are_paired || (self.is_sure(0, source) && self.is_sure(1, target))
    }

    /// Whether the ends are called `head` and `tail` with no column of relations. The direction is then ambiguous: an
    /// arc runs from its tail, but a knowledge graph's edge from its head.
    pub(super) fn are_tail_and_head(&self, ends: [usize; 2]) -> bool {
        let has_word =
            |at: usize, word: &str| self.column(at).is_some_and(|column| column.is_named(|name| name.has_any(&[word])));
        let has_relations = self.columns.iter().any(|column| column.is_named(Name::is_relation));
        let are_so_named =
            [["head", "tail"], ["tail", "head"]].iter().any(|[a, b]| has_word(ends[0], a) && has_word(ends[1], b));
        self.is_open[..2] == [true; 2] && are_so_named && !has_relations
    }

    /// Whether the columns look like `head relation tail`, all numbered from 0: the middle one has few values, and the
    /// last spreads over the range of the ids, whereas counts would crowd at its low end.
    fn has_relations_between(&self, reading: &[usize]) -> bool {
        let &[first, middle, last] = reading else { return false };
        let body = self.choice.body;
        let largest = |at: usize| body.column(at).largest().filter(|_| !body.column(at).has_fractions());
        let (Some(_), Some(relations), Some(tails)) = (largest(first), largest(middle), largest(last)) else {
            return false;
        };
        if self.choice.shape.kind != Kind::Edges
            || !self.is_open[AMOUNT]
            || tails <= HIGHEST_USUAL_RATING.max(2.0 * relations)
        {
            return false;
        }
        let mut columns: [Vec<u64>; 3] = Default::default();
        body.scan(|fields| {
            for (numbers, &at) in columns.iter_mut().zip(reading) {
                numbers.extend(fields.get(at).and_then(|field| field.parse::<u64>().ok()));
            }
            columns[0].len() < COMPARED_ROWS
        });
        let [heads, relations, tails] = columns.each_ref().map(|numbers| numbers.iter().collect::<HashSet<_>>());
        let highest = heads.union(&tails).max().map_or(0, |&&id| id);
        let are_spread = 2 * columns[2].iter().filter(|&&tail| tail >= highest / 20).count() >= columns[2].len();
        let are_numbered = relations.iter().all(|&&relation| relation <= 2 * relations.len() as u64);
        are_numbered && 2 * relations.len() <= tails.len().min(heads.len()) && are_spread
    }

    fn warn_of_left_out(&self, left_out: &[&Column], ends: [usize; 2], notes: &mut Notes) {
        let file = &self.choice.body.content.origin.name;
        let lacks_amount = self.is_open[AMOUNT] && self.roles[AMOUNT].is_none();
        let with = |column: &Column| [ends[0], ends[1], column.at];
        for column in left_out {
            let title = self.title(column.at);
            if self.is_list(column) {
                let example = quoted(column.values.0.iter().max_by_key(|value| value.len()).unwrap_or(&""));
                notes.warnings.push(format!(
                    "{file}: {title} holds lists such as {example}, which are not read; give each item a row"
                ));
            } else if column.is_named(Name::is_label) && column.values.are_yes_or_no() {
                let remark = format!(
                    "{title} is not read, so the {} row(s) that it marks as negative count too",
                    self.count_noes(column)
                );
                match lacks_amount && self.can_read(&with(column)) {
                    true => self.warn(remark, &with(column), notes),
                    false => notes.warnings.push(format!("{file}: {remark}; remove them if they should not")),
                }
            }
        }
        let could_weigh = left_out.iter().filter(|column| lacks_amount && column.could_weigh());
        let likeliest = could_weigh
            .sorted_by_cached_key(|column| !column.is_named(Name::is_amount))
            .find(|column| self.can_read(&with(column)));
        if let Some(column) = likeliest {
            let (what, name) = (self.amount_word(), &self.choice.names()[column.at]);
            let is_plain_word = name.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c));
            let option = match self.choice.shape.kind == Kind::Edges && is_plain_word {
                true => self.choice.format.advice.value("weight", name),
                false => self.choice.format.advice_on_columns(&with(column)),
            };
            let without = self.choice.format.advice_on_columns(&ends);
            notes.warnings.push(format!(
                "{file}: {} could be the {what}, and is not read; {option} reads it, and {without} silences this",
                quoted(name)
            ));
        }
    }

    /// Whether a column holds lists of ids: RecBole's `token_seq`, or one with a name such as `item_list` or `history`.
    pub(super) fn is_list(&self, column: &Column) -> bool {
        let is_typed_so = self.choice.names().get(column.at).is_some_and(|name| name.ends_with(":token_seq"));
        let has_several = column.values.0.iter().any(|value| value.contains([' ', ',', ';', '|']));
        let are_numbers = |value: &&str| {
            value.split([' ', ',', ';', '|', '[', ']']).all(|part| part.is_empty() || looks_numeric(part))
        };
        has_several
            && (is_typed_so
                || column.is_named(Name::is_list)
                || (column.is_named(Name::is_about_nodes) && column.values.0.iter().all(are_numbers)))
    }

    fn count_noes(&self, column: &Column) -> usize {
        let mut noes = 0;
        self.choice.body.scan(|fields| {
            noes +=
                usize::from(fields.get(column.at).is_some_and(|field| crate::text::yes_or_no(field) == Some(false)));
            true
        });
        noes
    }
}

impl Column<'_> {
    /// Whether the column holds numbers, under a name that does not rule them out as weights.
    fn could_weigh(&self) -> bool {
        let is_possible = |name: &Name| !name.is_code() && !name.is_about_nodes() && name.holds_no_weights().is_none();
        let is_named_so =
            self.is_named(Name::is_amount) || (self.is_named(is_possible) && !self.values.could_be_long_ids());
        is_named_so && self.values.has_numbers() && !self.is_time() && !self.values.is_consecutive()
    }
}
