//! Judges a claim from the rows that it covers.

use pprlab_engine::error::{Error, Result};
use pprlab_output::table::pairing::{Draws, Pairing};
use pprlab_output::table::{Table, find_table};
use statrs::distribution::{ContinuousCDF, Normal};

use super::{Claim, Coverage, Quantifier, REFERENCE, ROLE, Reference, Relation};
use crate::report::{Extent, Verdict};

/// A claim on all cells mostly holds if it holds in this share of them and fails in none.
const MOSTLY: f64 = 0.75;

/// A function that finds the raw draws behind a row's column, if the kind keeps them.
pub type DrawsBehind<'a> = &'a dyn Fn(&Table, usize, &str) -> Option<Draws>;

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    Holds,
    Fails,
    Open,
}

/// A value with its bounds, which equal it if the column has no interval.
#[derive(Clone, Copy)]
pub struct Measured {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

impl Measured {
    fn exact(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    fn times(self, factor: f64) -> Self {
        Self { value: factor * self.value, low: factor * self.low, high: factor * self.high }
    }

    fn widened(self, factor: f64) -> Self {
        Self {
            low: self.value + factor * (self.low - self.value),
            high: self.value + factor * (self.high - self.value),
            ..self
        }
    }
}

/// One row that the claim covers.
pub struct Cell {
    pub row: usize,
    pub ours: Measured,
    pub theirs: Measured,
    /// `ours` minus `theirs`.
    pub gap: Measured,
    pub is_paired: bool,
    pub outcome: Outcome,
}

pub struct Judgement<'a> {
    pub claim: &'a Claim,
    pub table: &'a Table,
    pub cells: Vec<Cell>,
    /// The number of covered rows without a value. They count as open, so that no verdict rests on part of the rows.
    pub unmeasured: usize,
    /// The conditions that no row meets.
    pub absent: Vec<String>,
}

impl<'a> Judgement<'a> {
    pub fn new(
        claim: &'a Claim,
        reach: &Coverage,
        pairing: &mut Pairing<'a>,
        draws_behind: DrawsBehind,
    ) -> Result<Self> {
        let table = find_table(pairing.tables, claim.schema.name)?;
        let mut judgement = Self { claim, table, cells: Vec::new(), unmeasured: 0, absent: Vec::new() };
        // A run that covers only part of the claim says so in its verdict, and is judged on that part.
        if reach.extent() == Extent::Whole {
            judgement.absent = judgement.absent_values()?;
        }
        let mut rows = table.matching(&claim.filter)?;
        rows.retain(|&row| !judgement.is_oracle(row) && !reach.is_added_row(table, row));
        if matches!(&claim.reference, Reference::Numbers(numbers) if numbers.len() != 1 && numbers.len() != rows.len())
        {
            rows.clear();
        }
        for (position, row) in rows.into_iter().enumerate() {
            if !judgement.is_own_reference(row) {
                match judgement.compare(row, position, pairing, draws_behind)? {
                    Some(cell) => judgement.cells.push(cell),
                    None => judgement.unmeasured += 1,
                }
            }
        }
        judgement.decide_cells();
        Ok(judgement)
    }

    /// The row's value and interval. A missing interval, as with one user, becomes unbounded and so decides nothing.
    fn measure(&self, row: usize) -> Result<Option<Measured>> {
        let number = |name: &str| Ok::<_, Error>(self.table.get(row, self.table.column(name)?).number());
        let Some(value) = number(self.claim.value)? else { return Ok(None) };
        Ok(Some(match self.claim.schema.intervals.iter().find(|interval| interval[0] == self.claim.value) {
            Some([_, low, high]) => {
                Measured { value, low: number(low)?.unwrap_or(f64::MIN), high: number(high)?.unwrap_or(f64::MAX) }
            }
            None => Measured::exact(value),
        }))
    }

    /// The row that differs from `row` only by `changes`.
    fn other_row(&self, row: usize, changes: &[(String, String)]) -> Result<Option<usize>> {
        let condition = |key: &str| {
            let changed = changes.iter().find(|change| change.0 == key).map(|change| change.1.clone());
            (key.to_owned(), Vec::from_iter(changed.or(self.table.text(row, key))))
        };
        Ok(self.table.matching(&self.claim.schema.all_keys().into_iter().map(condition).collect())?.first().copied())
    }

    /// Compares `row`, the selected row at `position`, with its reference. [`Self::decide_cells`] sets the outcome.
    fn compare(
        &self,
        row: usize,
        position: usize,
        pairing: &mut Pairing,
        draws_behind: DrawsBehind,
    ) -> Result<Option<Cell>> {
        let claim = self.claim;
        let (theirs, other_row) = match &claim.reference {
            Reference::Numbers(numbers) => (Some(Measured::exact(numbers[position % numbers.len()])), None),
            Reference::Row(changes) => {
                let other = self.other_row(row, changes)?;
                (other.map(|other| self.measure(other)).transpose()?.flatten(), other)
            }
        };
        let Some((ours, theirs)) = self.measure(row)?.zip(theirs.map(|theirs| theirs.times(claim.times))) else {
            return Ok(None);
        };
        let draws = |row: usize| draws_behind(self.table, row, claim.value);
        let paired = match draws(row).zip(other_row.and_then(draws)) {
            Some((own, other)) => pairing.difference(&own, &other, claim.times)?,
            None => None,
        };
        let (low, high) = paired.unwrap_or((ours.low - theirs.high, ours.high - theirs.low));
        let gap = Measured { value: ours.value - theirs.value, low, high };
        Ok(Some(Cell { row, ours, theirs, gap, is_paired: paired.is_some(), outcome: Outcome::Open }))
    }

    /// Sets each cell's outcome. Where one cell can decide the claim, by holding for `any` or by failing for `all`, it
    /// must do so with its interval widened by Bonferroni's correction.
    fn decide_cells(&mut self) {
        let quantile = |tests: usize| Normal::standard().inverse_cdf(1.0 - 0.025 / tests.max(1) as f64);
        let (claim, widening) = (self.claim, quantile(self.cells.len()) / quantile(1));
        for cell in &mut self.cells {
            let gap_for =
                |quantifier| if claim.quantifier == quantifier { cell.gap.widened(widening) } else { cell.gap };
            let (to_hold, to_fail, within) = (gap_for(Quantifier::Any), gap_for(Quantifier::All), claim.within);
            let (holds, fails) = match claim.relation {
                Relation::Below => (to_hold.high < 0.0, to_fail.low >= 0.0),
                Relation::Above => (to_hold.low > 0.0, to_fail.high <= 0.0),
                Relation::Near => {
                    (to_hold.low >= -within && to_hold.high <= within, to_fail.low > within || to_fail.high < -within)
                }
            };
            cell.outcome = match (holds, fails) {
                (true, _) => Outcome::Holds,
                (_, true) => Outcome::Fails,
                _ => Outcome::Open,
            };
        }
    }

    fn is_own_reference(&self, row: usize) -> bool {
        let shows = |(key, value): &(String, String)| {
            self.table.text(row, key).is_some_and(|text| text.eq_ignore_ascii_case(value))
        };
        matches!(&self.claim.reference, Reference::Row(changes) if changes.iter().all(shows))
    }

    /// Whether to skip the row as an oracle's. A claim covers oracles only if it filters by algorithm or role.
    fn is_oracle(&self, row: usize) -> bool {
        let is_reference = self.table.text(row, ROLE).is_some_and(|role| role == REFERENCE);
        is_reference && self.claim.filter.iter().all(|(column, _)| column != "algorithm" && column != ROLE)
    }

    fn absent_values(&self) -> Result<Vec<String>> {
        let mut absent = Vec::new();
        for (key, values) in &self.claim.filter {
            for value in values {
                if self.table.matching(&vec![(key.clone(), vec![value.clone()])])?.is_empty() {
                    absent.push(format!("{key}={value}"));
                }
            }
        }
        Ok(absent)
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        let unseen = if outcome == Outcome::Open { self.unmeasured + self.absent.len() } else { 0 };
        unseen + self.cells.iter().filter(|cell| cell.outcome == outcome).count()
    }

    pub fn verdict(&self) -> Verdict {
        let [hold, fail, open] = [Outcome::Holds, Outcome::Fails, Outcome::Open].map(|outcome| self.count(outcome));
        let needed = match self.claim.quantifier {
            Quantifier::All => hold + fail + open,
            Quantifier::Most => (hold + fail + open) / 2 + 1,
            Quantifier::Any => 1,
        };
        match () {
            () if self.cells.is_empty() => Verdict::NotTested,
            () if hold >= needed => Verdict::Holds,
            () if hold + open < needed => Verdict::Fails,
            () if self.claim.quantifier == Quantifier::All && hold as f64 >= MOSTLY * needed as f64 => {
                Verdict::MostlyHolds
            }
            () => Verdict::Inconclusive,
        }
    }

    /// By how much a cell's point values favour the claim.
    fn margin(&self, cell: &Cell) -> f64 {
        match self.claim.relation {
            Relation::Below => -cell.gap.value,
            Relation::Above => cell.gap.value,
            Relation::Near => self.claim.within - cell.gap.value.abs(),
        }
    }

    /// The least favourable cell with this outcome, or the most favourable if one cell is enough for the claim.
    pub fn extreme(&self, outcome: Outcome) -> Option<&Cell> {
        let sign = if self.claim.quantifier == Quantifier::Any { -1.0 } else { 1.0 };
        let cells = self.cells.iter().filter(|cell| cell.outcome == outcome);
        cells.min_by(|a, b| (sign * self.margin(a)).total_cmp(&(sign * self.margin(b))))
    }

    /// One of the cells that decided the verdict, or `None` if only unmeasured cells keep it open.
    pub fn deciding_cell(&self) -> Option<&Cell> {
        match self.verdict() {
            Verdict::Holds => self.extreme(Outcome::Holds),
            Verdict::Fails => self.extreme(Outcome::Fails),
            _ => self.extreme(Outcome::Open),
        }
    }
}
