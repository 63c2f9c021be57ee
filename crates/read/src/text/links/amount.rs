//! Choosing the column of the weight or rating (the "amount") when none has a usual name. Being numeric is not enough.

use itertools::Itertools;
use pprlab_engine::error::{Result, quoted};

use super::{AMOUNT, Column, ColumnDetector, FEWEST_COUNTED, HIGHEST_USUAL_RATING};
use crate::Notes;
use crate::text::names::Name;
use crate::text::shape::Kind;

/// A run of this many consecutive numbers is taken for row numbers, and not for weights.
const SURELY_COUNTED: usize = 20;

impl Column<'_> {
    /// What the column holds, if its name or values rule it out as weights.
    fn holds_no_weights(&self) -> Option<&'static str> {
        let numbers_rows = self.values.is_consecutive() && self.values.0.len() >= SURELY_COUNTED;
        let by_values = (numbers_rows && !self.is_named(Name::is_amount)).then_some("the numbers of the rows");
        self.name.as_ref().and_then(Name::holds_no_weights).or(by_values)
    }

    fn could_be_ratings(&self) -> bool {
        let is_on_scale = self.values.largest().is_some_and(|most| most <= HIGHEST_USUAL_RATING);
        is_on_scale && self.values.has_repeats() && self.values.distinct() > 1
    }
}

impl ColumnDetector<'_> {
    pub(super) fn amount_word(&self) -> &'static str {
        self.choice.shape.roles[AMOUNT].what
    }

    pub(super) fn find_amount(&self, ends: [usize; 2], notes: &mut Notes) -> Result<Option<usize>> {
        let (what, first_end) = (self.amount_word(), ends[0].min(ends[1]));
        let with = |column: &Column| [ends[0], ends[1], column.at];
        let numbers_rows = |column: &Column| {
            let could_by_name = column.name.is_none() || column.is_named(Name::could_number_rows);
            column.at < first_end && !column.values.has_repeats() && (could_by_name || column.values.is_consecutive())
        };
        // What an item costs says nothing of how well it is liked.
        let is_price = |column: &Column| {
            self.choice.shape.kind == Kind::Ratings && column.is_named(|name| name.has_any(&["price", "cost"]))
        };
        let is_ruled_out = |column: &Column| {
            numbers_rows(column) || column.is_named(Name::is_code) || self.is_list(column) || is_price(column)
        };
        let free = self.free().into_iter().filter(|column| !is_ruled_out(column));
        let (times, others): (Vec<&Column>, Vec<&Column>) = free.partition(|column| column.is_time());
        // A named column with empty cells applies to only some kinds of row, so it is not the amount.
        let is_filled = |column: &Column| column.name.is_none() || !column.values.0.contains(&"");
        let is_candidate =
            |column: &&Column| (column.values.has_numbers() && is_filled(column)) || column.is_named(Name::is_amount);
        let candidates = others.iter().copied().filter(is_candidate).collect_vec();

        if let Some(text) = others.first().filter(|column| candidates.is_empty() && column.name.is_none()) {
            let example = quoted(text.values.0.iter().find(|value| !value.is_empty()).unwrap_or(&""));
            let doubt = format!("{} is where the {what} would be, but {example} is not a number", self.title(text.at));
            return Err(self.refusal(&doubt, [ends.into(), vec![ends[0], text.at], vec![ends[1], text.at]]));
        }
        let chosen = self.choose(&candidates, ends, notes)?;
        let by_values =
            |column: &&&Column| !column.is_named(Name::is_time) && column.values.has_numbers() && column.at > first_end;
        let is_passed_over = |time: &&&Column| chosen.is_none_or(|chosen| time.at < chosen.at);
        if let Some(time) = times.iter().find(by_values).filter(is_passed_over) {
            let remark = format!("{} looks like timestamps, so it is not the {what}", self.title(time.at));
            self.warn(remark, &with(time), notes);
        }
        if let Some(column) = chosen.filter(|column| !column.is_named(Name::is_amount)) {
            self.warn_of_doubt(column, ends, notes);
        }
        Ok(chosen.map(|column| column.at))
    }

    fn choose<'c, 'v>(
        &self,
        candidates: &[&'c Column<'v>],
        ends: [usize; 2],
        notes: &mut Notes,
    ) -> Result<Option<&'c Column<'v>>> {
        let with = |column: &Column| vec![ends[0], ends[1], column.at];
        let possible = candidates.iter().copied().filter(|column| column.holds_no_weights().is_none()).collect_vec();
        let by_name = possible.iter().copied().filter(|column| column.is_named(Name::is_amount)).collect_vec();
        if let [only] = by_name[..] {
            return Ok(Some(only));
        }
        match *candidates {
            [] => Ok(None),
            [first, ..] if possible.is_empty() => {
                let (title, held) = (self.title(first.at), first.holds_no_weights().unwrap_or_default());
                self.warn(
                    format!("{title} holds {held}, so it is not the {}", self.amount_word()),
                    &with(first),
                    notes,
                );
                Ok(None)
            }
            [only] => Ok(Some(only)),
            [first, next] if first.at == possible[0].at && self.follows_convention(next) => Ok(Some(first)),
            // If user and item have usual names, numbers under unknown names are mostly prices and the like.
            _ if by_name.is_empty() && self.choice.shape.kind == Kind::Ratings && self.are_ends_sure(ends) => Ok(None),
            _ => {
                let readings = std::iter::once(ends.into()).chain(candidates.iter().map(|column| with(column)));
                let doubt = format!("{} columns could be the {}", candidates.len(), self.amount_word());
                Err(self.refusal(&doubt, readings))
            }
        }
    }

    /// Whether an unnamed column is the time that follows the amount in KONECT and MovieLens. It need not be Unix time.
    fn follows_convention(&self, after_amount: &Column) -> bool {
        let is_time = match self.choice.shape.kind {
            Kind::Ratings => !after_amount.could_be_ratings(),
            _ => self.choice.body.content.text.starts_with('%') || after_amount.values.are_steps(),
        };
        after_amount.name.is_none() && is_time
    }

    fn warn_of_doubt(&self, column: &Column, ends: [usize; 2], notes: &mut Notes) {
        let doubt = match &column.values {
            values if values.could_be_years() => "could be years",
            values if values.is_consecutive() && values.0.len() >= FEWEST_COUNTED => "could number the rows",
            values if values.could_be_p_values() => "could be p-values",
            values if values.could_be_long_ids() => "could be ids",
            _ => return,
        };
        self.warn(
            format!("{} is read as the {}, but {doubt}", self.title(column.at), self.amount_word()),
            &ends,
            notes,
        );
    }
}
