//! The layouts of well-known files. A new one is one more row of [`KNOWN`], and the first row that fits wins.

use super::super::names::column_key;
use super::super::shape::Kind;
use super::super::values::Values;
use super::{ColumnDetector, HIGHEST_USUAL_RATING};

#[derive(Clone, Copy)]
enum ValueKind {
    /// Anything without a fraction, and no date.
    Id,
    Word,
    Whole,
    Number,
    Fraction,
    Rating,
    /// A date written as one, and not as a number.
    Date,
    Time,
    /// An Amazon product id, which has ten characters.
    Product,
    /// An Amazon reviewer id, which is longer and starts with `A`.
    Reviewer,
}

use ValueKind::{Date, Fraction, Id, Number, Product, Rating, Reviewer, Time, Whole, Word};

#[derive(Clone, Copy)]
enum Signature {
    /// The header has these names, in the order of the roles. Other roles are found by their usual names.
    Names(&'static [&'static str]),
    /// There is no header, and the columns are exactly these. The array gives each role's column, counted from 0.
    Columns(&'static [ValueKind], [Option<usize>; 4]),
    /// Like `Columns`, but more columns may follow.
    Opening(&'static [ValueKind], [Option<usize>; 4]),
}

use Signature::{Columns, Names, Opening};

pub struct Known {
    pub what: &'static str,
    /// The kind of table that the layout applies to, or `None` for both edges and ratings.
    only: Option<Kind>,
    sign: Signature,
    /// Whether a match is certain. If not, it is reported as a guess.
    pub is_sure: bool,
}

const fn sure(what: &'static str, only: Option<Kind>, sign: Signature) -> Known {
    Known { what, only, sign, is_sure: true }
}

const fn likely(what: &'static str, only: Option<Kind>, sign: Signature) -> Known {
    Known { what, only, sign, is_sure: false }
}

const EDGES: Option<Kind> = Some(Kind::Edges);
const RATINGS: Option<Kind> = Some(Kind::Ratings);
const IN_ORDER: [Option<usize>; 4] = [Some(0), Some(1), Some(2), Some(3)];

#[rustfmt::skip]
const KNOWN: &[Known] = &[
    sure("Amazon's reviews up to 2018", None, Names(&["reviewerid", "asin", "overall", "unixreviewtime"])),
    likely("Amazon's reviews of 2023, by product and not by variant", None, Names(&["userid", "parentasin"])),
    sure("the lists of `rank --each`", EDGES, Names(&["query", "node", "score"])),
    likely("Amazon's ratings of 2018", RATINGS, Columns(&[Product, Reviewer, Rating, Time], [Some(1), Some(0), Some(2), Some(3)])),
    sure("MovieLens's ratings", RATINGS, Columns(&[Id, Id, Rating, Time], IN_ORDER)),
    sure("edges with weights and times, as KONECT and SNAP have them", EDGES, Columns(&[Id, Id, Number, Time], IN_ORDER)),
    likely("Taobao's log, with a category", None, Columns(&[Whole, Whole, Whole, Word, Time], [Some(0), Some(1), None, Some(4)])),
    likely("check-ins with their coordinates", None, Columns(&[Id, Date, Fraction, Fraction, Id], [Some(0), Some(4), None, Some(1)])),
    likely("a log with the time second", None, Opening(&[Id, Date, Id], [Some(0), Some(2), None, Some(1)])),
    likely("HIPPIE's table, with two ids for each protein", EDGES, Opening(&[Word, Whole, Word, Whole, Fraction], [Some(0), Some(2), Some(4), None])),
];

impl ValueKind {
    fn describes(self, values: &Values) -> bool {
        let are_capitals = |id: &str| id.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit());
        match self {
            Id => !values.has_fractions() && !values.are_dates(),
            Word => !values.has_numbers() && !values.are_dates(),
            Whole => values.largest().is_some() && !values.has_fractions(),
            Number => values.largest().is_some() && !values.are_times(),
            Fraction => values.largest().is_some() && values.has_fractions(),
            Rating => values.largest().is_some_and(|most| most <= HIGHEST_USUAL_RATING),
            Date => values.are_dates(),
            Time => values.are_times(),
            Product => values.nearly_all(|id| id.len() == 10 && are_capitals(id)),
            Reviewer => values.nearly_all(|id| id.len() > 10 && id.starts_with('A') && are_capitals(id)),
        }
    }
}

impl ColumnDetector<'_> {
    /// Fills the roles that the user left open from the first layout that fits, unless the user chose either end.
    pub(super) fn follow_known_layout(&mut self) -> Option<&'static Known> {
        let could_apply = |known: &&Known| known.only.is_none_or(|kind| kind == self.choice.shape.kind);
        let fitting = |known: &'static Known| Some((known, self.columns_in(known.sign)?));
        let (known, columns) =
            KNOWN.iter().filter(could_apply).find_map(fitting).filter(|_| self.is_open[..2] == [true; 2])?;
        for (role, column) in columns.into_iter().enumerate().take(self.roles.len()) {
            if self.is_open[role] {
                self.roles[role] = column;
            }
        }
        Some(known)
    }

    fn columns_in(&self, sign: Signature) -> Option<Vec<Option<usize>>> {
        let is_unnamed = self.columns.iter().all(|column| column.name.is_none());
        let (holds, positions) = match sign {
            Names(keys) => {
                let find = |key: &&str| self.choice.names().iter().position(|name| column_key(name) == *key);
                return keys.iter().map(|key| find(key).map(Some)).collect();
            }
            Columns(holds, positions) if is_unnamed && self.columns.len() == holds.len() => (holds, positions),
            Opening(holds, positions) if is_unnamed && self.columns.len() >= holds.len() => (holds, positions),
            Columns(..) | Opening(..) => return None,
        };
        let fits = holds.iter().zip(&self.columns).all(|(holds, column)| holds.describes(&column.values));
        // A first column of consecutive numbers may be a row index, which the general rules must decide.
        let could_be_index =
            self.columns[0].values.is_consecutive() && self.columns[0].values.0.len() >= super::FEWEST_COUNTED;
        let columns = positions.iter().map(|position| position.map(|position| self.columns[position].at));
        (fits && !could_be_index).then(|| columns.collect())
    }
}
