//! The one error type, and "did you mean" hints for its messages.

use std::fmt::Display;
use std::path::Path;

use strum::VariantArray;

/// What went wrong, in words meant for the person who ran the program.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument, spec or input file is wrong.
    #[error("{0}")]
    Input(String),
    /// A dataset is not on this machine and may not be fetched.
    #[error("{0}")]
    MissingData(String),
    /// The work would exceed a limit on time, memory or possible worlds.
    #[error("{0}")]
    OverBudget(String),
    /// The input was fine but the work failed: a download, a write, or a solver that missed its bound.
    #[error("{0}")]
    Run(String),
    /// The caller stopped the work; see [`Workers`](crate::Workers).
    #[error("the work was cancelled")]
    Cancelled,
}

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What an [`Error::OverBudget`] ran out of.
#[derive(Clone, Copy, Debug, PartialEq, VariantArray)]
pub enum Budget {
    Time,
    Memory,
    Worlds,
}

impl Budget {
    /// The words that name this budget in messages. Stored tables hold them, so they must not change.
    pub fn words(self) -> &'static str {
        match self {
            Self::Time => "over the time budget",
            Self::Memory => "over the memory budget",
            Self::Worlds => "too many worlds",
        }
    }

    pub fn exceeded(self, details: impl Display) -> Error {
        Error::OverBudget(format!("{}: {details}", self.words()))
    }
}

impl Error {
    /// The budget that was exceeded. The variant holds only text, so this parses what [`Budget::exceeded`] wrote.
    #[doc(hidden)]
    pub fn budget(&self) -> Option<Budget> {
        let Self::OverBudget(text) = self else { return None };
        Budget::VARIANTS.iter().copied().find(|budget| text.contains(budget.words()))
    }

    #[doc(hidden)]
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::Input(format!("cannot read {}: {cause}", path.display()))
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Run(format!("cannot write {}: {cause}", path.display()))
    }

    /// Says where the error arose, keeping its kind.
    #[doc(hidden)]
    pub fn within(mut self, place: impl Display) -> Self {
        if let Self::Input(text) | Self::MissingData(text) | Self::OverBudget(text) | Self::Run(text) = &mut self {
            *text = format!("{place}: {text}");
        }
        self
    }
}

/// Builds an [`Error::Input`] from a format string.
#[macro_export]
macro_rules! bad_input {
    ($($argument:tt)*) => { $crate::error::Error::Input(format!($($argument)*)) };
}
pub use bad_input;

/// User text made safe and short enough to quote in a message.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(80).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(80).is_some() { "…" } else { "" })
}

/// Up to three of the known names that are spelled most like the wanted one.
fn near_matches<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let wanted: String = wanted.to_lowercase().chars().take(100).collect();
    let allowed = 1 + wanted.len() / 4;
    let mut near: Vec<(usize, &str)> = known
        .into_iter()
        .filter_map(|name| {
            let lower = name.to_lowercase();
            let comparable = lower.len().abs_diff(wanted.len()) <= allowed;
            let distance = if comparable { strsim::osa_distance(&wanted, &lower) } else { usize::MAX };
            let overlaps = wanted.len().min(lower.len()) >= 3 && (lower.contains(&wanted) || wanted.contains(&lower));
            (distance <= allowed || overlaps).then_some((distance, name))
        })
        .collect();
    near.sort_by_cached_key(|&(distance, _)| distance);
    let best = near.first().map_or(0, |&(distance, _)| distance);
    near.into_iter().take(3).filter(|&(distance, _)| distance == best).map(|(_, name)| name).collect()
}

/// `did you mean ...?`, if there are near matches.
pub fn suggestion<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let names: Vec<String> = near_matches(wanted, known).into_iter().map(quoted).collect();
    (!names.is_empty()).then(|| format!("did you mean {}?", names.join(" or ")))
}

/// The [`suggestion`] as the end of a message, or nothing.
pub fn did_you_mean<'a>(wanted: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    suggestion(wanted, known).map(|question| format!("; {question}")).unwrap_or_default()
}

/// The message for a name outside a short, fixed list.
pub fn unknown(what: &str, name: &str, known: &[&str]) -> String {
    let hint = did_you_mean(name, known.iter().copied());
    format!("unknown {what} {}{hint} (known: {})", quoted(name), known.join(", "))
}
