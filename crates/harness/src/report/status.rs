//! Whether a row was measured, and whether a rerun would say the same.

use pprlab_engine::error::Budget;
use pprlab_engine::support::named::Named;
use pprlab_output::table::Table;
use strum::{IntoStaticStr, VariantArray};

const NOT_RUN: &str = "not run: ";

/// The `status` column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Ran,
    /// The method would have exceeded this budget. `None` means that a user's ranker gave a reason of its own.
    NotRun(Option<Budget>),
}

impl Status {
    /// A row's status. In a table without a `status` column, every row ran.
    pub fn of_row(table: &Table, row: usize) -> Self {
        let text = table.text(row, "status").unwrap_or_default();
        match text.strip_prefix(NOT_RUN) {
            Some(reason) => Self::NotRun(Budget::VARIANTS.iter().copied().find(|budget| budget.words() == reason)),
            None => Self::Ran,
        }
    }

    pub fn text(self) -> String {
        match self {
            Self::Ran => "ok".into(),
            Self::NotRun(budget) => format!("{NOT_RUN}{}", budget.map_or("over a limit of its own", Budget::words)),
        }
    }
}

/// What a verdict rests on: the `basis` column of the claims.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Basis {
    Repeatable,
    Timed,
}

pub fn depends_on_the_clock(table: &Table, row: usize) -> bool {
    let basis = table.text(row, "basis").and_then(|text| Basis::from_name(&text).ok());
    basis == Some(Basis::Timed) || ran_out_of_time(table, row)
}

pub fn ran_out_of_time(table: &Table, row: usize) -> bool {
    Status::of_row(table, row) == Status::NotRun(Some(Budget::Time))
}
