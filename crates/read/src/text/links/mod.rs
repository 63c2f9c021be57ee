//! Finding the columns of a table of edges or ratings: the two ends (source and target, or user and item), and then the
//! [`amount`] (weight or rating), among row numbers, times and codes.
//!
//! A table with two plausible readings is refused, and the error gives the option for each. Every other reading gets a
//! [`review`].

mod amount;
mod known;
mod review;

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted};

use super::columns::ColumnChooser;
use super::names::{Name, are_default_names};
use super::shape::Kind;
use super::values::Values;
use crate::Notes;
use crate::files::has_ending;

/// How many columns are searched for a pair of names. Real tables name their ends early, and the search is quadratic.
const MAX_PAIRED: usize = 100;
const MOST_PROPOSED: usize = 12;
const AMOUNT: usize = 2;
const TIME: usize = 3;
/// The fewest consecutive numbers that suggest a row index. A shorter column is consecutive by chance too often.
const FEWEST_COUNTED: usize = 5;
const HIGHEST_USUAL_RATING: f64 = 10.0;
/// The kinds of interaction in Cytoscape's SIF files.
pub const SIF_KINDS: [&str; 9] = ["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts"];

struct Column<'a> {
    at: usize,
    /// `None` without a header, and for default names such as `V1, V2`.
    name: Option<Name>,
    values: Values<'a>,
}

impl Column<'_> {
    fn is_named(&self, test: impl Fn(&Name) -> bool) -> bool {
        self.name.as_ref().is_some_and(test)
    }

    fn is_time(&self) -> bool {
        !self.is_named(Name::is_amount) && (self.is_named(Name::is_time) || self.values.are_times())
    }

    fn pairs_with(&self, other: &Self) -> bool {
        let both = self.name.as_ref().zip(other.name.as_ref());
        both.is_some_and(|(a, b)| a.pairs_with(b) && !a.is_time() && !a.is_amount()) && !self.values.has_fractions()
    }
}

pub struct ColumnDetector<'a> {
    choice: &'a ColumnChooser<'a>,
    /// All columns except row indexes and empty ones.
    columns: Vec<Column<'a>>,
    roles: &'a mut [Option<usize>],
    /// For each role, whether the user left it to be detected.
    is_open: &'a [bool],
}

impl<'a> ColumnDetector<'a> {
    pub fn new(choice: &'a ColumnChooser<'a>, roles: &'a mut [Option<usize>], is_open: &'a [bool]) -> Self {
        let names = choice.names();
        let are_telling = !are_default_names(names);
        let column = |at: usize| {
            let name = names.get(at).map(|name| Name::new(name));
            let values = choice.body.column(at);
            // Unnamed columns with repeats are the levels of an index that holds the ends, as after pandas' `stack()`.
            let is_index = name.as_ref().is_some_and(Name::is_unnamed) && !values.has_repeats();
            let is_spare =
                is_index || (values.is_empty() && choice.width > 2 && !name.as_ref().is_some_and(Name::is_amount));
            let name = name.filter(|name| are_telling && !name.is_unnamed());
            (!is_spare).then_some(Column { at, name, values })
        };
        Self { choice, columns: (0..choice.width).filter_map(column).collect(), roles, is_open }
    }

    pub fn complete(mut self, notes: &mut Notes) -> Result<()> {
        let said = notes.warnings.len();
        let known = self.follow_known_layout();
        let any_named = self.roles.iter().any(Option::is_some);
        if known.is_none() {
            self.prefer_paired_names();
        }
        if self.roles[..2].contains(&None) {
            let ends = self.find_ends(notes)?;
            let open = self.roles[..2].iter_mut().filter(|role| role.is_none());
            open.zip(ends).for_each(|(role, column)| *role = Some(column));
        }
        let [Some(source), Some(target)] = self.roles[..2] else { return Ok(()) };
        // A header with `tail` before `head` follows graph theory, where an arc runs from its tail to its head.
        let ends = if target < source && self.are_tail_and_head([source, target]) {
            [target, source]
        } else {
            [source, target]
        };
        self.roles[..2].copy_from_slice(&ends.map(Some));
        self.warn_of_fractional_end(ends, notes);
        let is_ratings = self.choice.shape.kind == Kind::Ratings;
        // If the ends have usual names, the weight must have one too, so that a `distance` is not taken for it.
        let may_guess = known.is_none() && (!any_named || is_ratings || self.choice.head.in_comment);
        if self.is_open[AMOUNT] && self.roles[AMOUNT].is_none() && may_guess {
            self.roles[AMOUNT] = self.find_amount(ends, notes)?;
        }
        if is_ratings && self.is_open[TIME] && self.roles[TIME].is_none() {
            self.roles[TIME] = self.find_time(ends[1]);
        }
        self.review(ends, known, said, notes);
        Ok(())
    }

    /// The column of the times, by name or by values. Without names, it is by convention the one after the rating.
    fn find_time(&self, item: usize) -> Option<usize> {
        let free = self.free();
        let by_name = free.iter().find(|column| column.is_named(Name::is_time) && column.values.are_times());
        let later = || free.iter().filter(|column| column.at > item);
        let by_convention = || later().next().filter(|column| column.name.is_none() && column.values.has_numbers());
        by_name.or_else(|| later().find(|column| column.is_time())).or_else(by_convention).map(|column| column.at)
    }

    /// Whether every row can be read with these columns for the roles, so that they may be proposed.
    fn can_read(&self, columns: &[usize]) -> bool {
        self.choice.body.first_unreadable(self.choice.width, columns).is_none()
    }

    fn free(&self) -> Vec<&Column<'a>> {
        self.columns.iter().filter(|column| !self.roles.contains(&Some(column.at))).collect()
    }

    fn column(&self, at: usize) -> Option<&Column<'a>> {
        self.columns.iter().find(|column| column.at == at)
    }

    fn share_ids(&self, a: &Column, b: &Column) -> bool {
        self.choice.body.share_ids(a.at, b.at)
    }

    fn title(&self, at: usize) -> String {
        let name = self.choice.names().get(at).filter(|name| !name.is_empty());
        name.map_or_else(|| format!("column {}", at + 1), |name| quoted(name))
    }

    /// An error that lists the workable readings, each with its option and its columns' names.
    fn refusal(&self, doubt: &str, readings: impl IntoIterator<Item = Vec<usize>>) -> Error {
        let line = |columns: Vec<usize>| {
            let uses = self
                .choice
                .shape
                .roles
                .iter()
                .zip(&columns)
                .map(|(role, &at)| format!("{} {}", role.what, self.title(at)));
            format!("\n  {}  ({})", self.choice.format.advice_on_columns(&columns), uses.format(", "))
        };
        let working =
            readings.into_iter().unique().filter(|columns| self.can_read(columns)).take(MOST_PROPOSED).collect_vec();
        if working.is_empty() {
            let fault = self.choice.body.first_unreadable(self.choice.width, &[]);
            let fault =
                fault.map(|line| format!(", since line {line} has another number of fields")).unwrap_or_default();
            return bad_input!("{doubt}, and no choice of columns reads every row{fault}");
        }
        bad_input!("{doubt}; say which columns to read:{}", working.into_iter().map(line).join(""))
    }

    /// Adds a warning, which proposes the columns `otherwise` if every row can be read with them.
    fn warn(&self, remark: String, otherwise: &[usize], notes: &mut Notes) {
        let file = &self.choice.body.content.origin.name;
        let option = self.can_read(otherwise).then(|| self.choice.format.advice_on_columns(otherwise));
        let option = option.map(|option| format!("; {option} decides otherwise")).unwrap_or_default();
        notes.warnings.push(format!("{file}: {remark}{option}"));
    }

    /// The first two columns whose names form a pair, source first.
    fn first_pair(columns: &[&Column]) -> Option<[usize; 2]> {
        let (a, b) = columns.iter().take(MAX_PAIRED).tuple_combinations().find(|(a, b)| a.pairs_with(b))?;
        let is_reversed = b.name.as_ref().zip(a.name.as_ref()).is_some_and(|(b, a)| b.points_to(a));
        Some(if is_reversed { [b.at, a.at] } else { [a.at, b.at] })
    }

    /// Whether the ends have NetworkX's names `u` and `v`, which are too short to trust except as a pair.
    fn are_u_and_v(&self, [source, target]: [usize; 2]) -> bool {
        let is_called = |at: usize, letter: &str| self.choice.names()[at].eq_ignore_ascii_case(letter);
        is_called(source, "u") && is_called(target, "v")
    }

    /// Prefers a pair of names to a usual name: in `gene1,gene2,source` the last column is a row's origin, not an end.
    fn prefer_paired_names(&mut self) {
        let named = self.roles[..2].iter().flatten().filter_map(|&at| self.column(at)).collect_vec();
        let is_ours = self.choice.shape.kind == Kind::Edges && self.is_open[0] && self.is_open[1];
        let Some(pair) = Self::first_pair(&self.columns.iter().collect_vec()).filter(|_| is_ours) else { return };
        let is_better = match named[..] {
            [only] => pair.contains(&only.at) || pair.iter().all(|&at| at < only.at) || self.are_u_and_v(pair),
            [a, b] => !a.pairs_with(b) && (pair.contains(&a.at) != pair.contains(&b.at)),
            _ => false,
        };
        // The pair must not reverse the direction that a usual name has given.
        let keeps_sides = self.roles[0] != Some(pair[1]) && self.roles[1] != Some(pair[0]);
        if is_better && keeps_sides {
            self.roles[..2].copy_from_slice(&pair.map(Some));
        }
    }

    /// Columns for the ends that have none yet, in order.
    fn find_ends(&self, notes: &mut Notes) -> Result<Vec<usize>> {
        let mut free = self.free();
        if self.roles[..2].iter().any(Option::is_some) {
            return Ok(self.other_end(&free).into_iter().collect());
        }
        if let Some(pair) = Self::first_pair(&free) {
            let leads = |at: usize| free.iter().position(|column| column.at == at).unwrap_or(0);
            let ahead = pair.map(leads).into_iter().min().unwrap_or(0);
            let is_shared = |a: usize, b: usize| self.choice.body.share_ids(a, b);
            if let Some(other) = self.rival_of_span(pair, &free) {
                return Err(self.refusal("two pairs of columns could be the ends", [pair.into(), other.into()]));
            }
            match ahead {
                0 | 1 => return Ok(pair.into()),
                _ if self.are_u_and_v(pair) => return Ok(pair.into()),
                _ if is_shared(free[0].at, free[1].at) => {}
                _ if is_shared(pair[0], pair[1]) => return Ok(pair.into()),
                _ => {
                    return Err(self.refusal(
                        "two pairs of columns could be the ends",
                        [vec![free[0].at, free[1].at], pair.into()],
                    ));
                }
            }
        }
        if let Some(column) = free.iter().find(|column| free.len() > 2 && column.values.are_whole_edges()) {
            return Err(bad_input!(
                "no column holds an end: {} has whole edges such as {}, as Cytoscape's edge tables do; export the \
                 network as GraphML, or give {} if two columns are the ends",
                self.title(column.at),
                quoted(column.values.0[0]),
                self.choice.format.advice_on_columns(&[0, 1])
            ));
        }
        while free.len() > 2 && self.leads_the_ends(&free, notes)? {
            free.remove(0);
        }
        if let [first, second, third, ..] = free[..]
            && self.is_kind_of_link(first, second, third)
        {
            let doubt =
                format!("{} could be the kind of link between its neighbours, as in a SIF file", self.title(second.at));
            let rest = third.values.has_numbers().then_some(third.at);
            let as_written = [first.at, second.at].into_iter().chain(rest).collect();
            return Err(self.refusal(&doubt, [vec![first.at, third.at], as_written]));
        }
        if let [first, second, third, ..] = free[..]
            && self.could_be_amount_before_ends(first, second, third)
        {
            let readings = [vec![second.at, third.at, first.at], vec![first.at, second.at, third.at]];
            return Err(self.refusal("cannot tell which of the first three columns are the ends", readings));
        }
        let mut ends = free.iter().take(2).map(|column| column.at).collect_vec();
        if let [Column { name: Some(first), .. }, Column { name: Some(second), .. }, ..] = free[..]
            && first.belongs_after(second)
        {
            ends.reverse();
        }
        Ok(ends)
    }

    /// Another pair of ends, if `pair` is `start` and `end`, which bound a time span as often as they name nodes.
    fn rival_of_span(&self, pair: [usize; 2], free: &[&Column]) -> Option<[usize; 2]> {
        let is_span = self.column(pair[0])?.is_named(|name| name.is_one_of(&["start"]));
        let could_be_end = |column: &&Column| !pair.contains(&column.at) && column.is_named(Name::is_about_nodes);
        Self::first_pair(&free.iter().copied().filter(could_be_end).collect_vec()).filter(|_| is_span)
    }

    /// Whether three columns are numbers and then two columns of the same ids, as in `n,fan,idol`.
    fn could_be_amount_before_ends(&self, first: &Column, second: &Column, third: &Column) -> bool {
        let is_unfamiliar = |column: &Column| column.is_named(|name| !name.is_about_nodes());
        let ends_follow = || !self.share_ids(first, second) && self.share_ids(second, third);
        is_unfamiliar(first) && first.values.has_numbers() && !third.is_named(Name::is_amount) && ends_follow()
    }

    /// The first column that neither numbers the rows nor holds times.
    fn other_end(&self, free: &[&Column]) -> Option<usize> {
        let others_are_ids =
            |at: usize| free.iter().any(|other| other.at != at && other.is_named(Name::is_about_nodes));
        let numbers_rows = |column: &Column| {
            let is_bare_id = self.choice.names().get(column.at).is_some_and(|name| name.eq_ignore_ascii_case("id"));
            let leads = column.at == self.columns[0].at && !column.values.has_repeats();
            let is_own_id = column.is_named(Name::could_number_rows)
                && (!column.is_named(Name::is_id) || others_are_ids(column.at));
            (is_bare_id && !column.values.has_repeats()) || (leads && (is_own_id || column.values.is_consecutive()))
        };
        let is_time = |column: &Column| column.is_named(Name::is_time) || column.values.are_dates();
        let could_be_ids = |column: &Column| {
            !is_time(column) && !column.values.has_fractions() && !column.values.are_words_for_yes_or_no()
        };
        free.iter().find(|column| !numbers_rows(column) && could_be_ids(column)).or(free.last()).map(|column| column.at)
    }

    /// Whether the first of three or more columns numbers the rows or holds times, so that the ends come after it.
    fn leads_the_ends(&self, free: &[&Column], notes: &mut Notes) -> Result<bool> {
        let [first, second, third] = [free[0], free[1], free[2]];
        let is_named_so =
            first.is_named(Name::is_time) || (first.is_named(Name::could_number_rows) && !first.values.has_repeats());
        let is_timed = first.values.are_times() && !second.values.are_times();
        let counts = first.values.is_consecutive();
        if !(is_named_so || is_timed || counts)
            || third.values.has_fractions()
            || third.is_time()
            || third.is_named(Name::is_amount)
        {
            return Ok(false);
        }
        let (as_end, after) = (vec![first.at, second.at, third.at], vec![second.at, third.at]);
        let is_end_too = || self.share_ids(first, second);
        let ends_follow = self.share_ids(second, third);
        if !third.values.has_numbers() {
            return Ok(ends_follow || !is_end_too());
        }
        if [second, third].iter().all(|column| column.is_named(Name::is_about_nodes)) || (is_named_so && ends_follow) {
            return Ok(true);
        }
        let what = if first.is_time() { "times" } else { "row numbers" };
        let doubt = format!("{} could hold {what}", self.title(first.at));
        let after_with_amount =
            free[1..].iter().take(3).filter(|column| column.values.has_numbers() && !column.is_time());
        let after_with_amount =
            after.iter().copied().chain(after_with_amount.map(|column| column.at)).unique().collect_vec();
        let refusal = || self.refusal(&doubt, [after_with_amount.clone(), as_end.clone()]);
        if is_named_so {
            return if is_end_too() { Ok(false) } else { Err(refusal()) };
        }
        if is_timed && ends_follow && !is_end_too() {
            self.warn(format!("{} is taken for times", self.title(first.at)), &as_end, notes);
            return Ok(true);
        }
        // The sources of a path or a ring are consecutive too, but then no target repeats.
        let could_be_index = counts && first.values.0.len() >= FEWEST_COUNTED && second.values.has_repeats();
        let has_loops = second.values.0.iter().zip(&third.values.0).any(|(a, b)| a == b);
        let has_spare_amount = free.get(3).is_some_and(|fourth| fourth.values.has_numbers() && !fourth.is_time());
        if could_be_index && ((ends_follow && !has_loops) || has_spare_amount) {
            return Err(refusal());
        }
        if (could_be_index && second.values.has_numbers()) || is_timed {
            self.warn(format!("{doubt}, but is read as ids"), &after, notes);
        }
        Ok(false)
    }

    /// Whether the `middle` column has a few words between two columns of the same ids, as in `1 pp 2`.
    fn is_kind_of_link(&self, first: &Column, middle: &Column, last: &Column) -> bool {
        if middle.values.has_numbers() || last.is_named(Name::is_amount) || last.values.has_fractions() {
            return false;
        }
        let is_sif = has_ending(&self.choice.body.content.origin.name, ".sif");
        let has_sif_kinds =
            middle.values.0.iter().all(|kind| SIF_KINDS.contains(kind) || ["->", "--", "=>"].contains(kind));
        let has_few_kinds = 2 * middle.values.distinct() <= last.values.distinct() || !last.values.has_numbers();
        // If the middle column names items, the last may be small ratings that match user ids by chance.
        let are_verbs = middle.values.0.iter().all(|kind| kind.ends_with('s') || kind.contains(['_', '-']));
        let are_no_ratings = last.values.largest().is_some_and(|most| most > HIGHEST_USUAL_RATING);
        let could_be_kinds = has_few_kinds || (self.choice.shape.kind == Kind::Edges && (are_verbs || are_no_ratings));
        is_sif || has_sif_kinds || (could_be_kinds && self.share_ids(first, last) && !self.share_ids(first, middle))
    }

    fn warn_of_fractional_end(&self, ends: [usize; 2], notes: &mut Notes) {
        let has_fractions = |at: usize| self.choice.body.column(at).has_fractions();
        if let Ok(at) = ends.into_iter().filter(|&at| has_fractions(at)).exactly_one()
            && self.is_open[0]
        {
            let file = &self.choice.body.content.origin.name;
            notes
                .warnings
                .push(format!("{file}: {} is read as ids, but holds fractions as weights would", self.title(at)));
        }
    }
}
