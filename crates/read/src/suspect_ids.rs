//! Ids that look like missing or mangled values. They stay nodes, since `NA` is also Namibia, but each kind gets a
//! warning: a missing-value marker links all the rows that lack an id, and easily becomes the graph's largest hub.

use itertools::Itertools;
use pprlab_engine::error::quoted;

use super::text::{is_date, is_missing_marker};

const SHOWN: usize = 3;
const OTHER_MARKERS: [&str; 9] = ["None", "Null", "NAN", "<NA>", "NaT", "undefined", "(null)", "?", "-"];
const SPREADSHEET_ERRORS: [&str; 9] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"];
const MONTHS: [&str; 13] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "sept", "oct", "nov", "dec"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Suspicion {
    NoValue,
    SpreadsheetError,
    Date,
    Exponent,
}

impl Suspicion {
    pub fn of(id: &str) -> Option<Self> {
        match () {
            () if SPREADSHEET_ERRORS.contains(&id) => Some(Self::SpreadsheetError),
            () if is_missing_marker(id) || OTHER_MARKERS.contains(&id) => Some(Self::NoValue),
            () if is_day_and_month(id) || is_full_date(id) => Some(Self::Date),
            () if has_exponent(id) => Some(Self::Exponent),
            () => None,
        }
    }

    pub fn explanation(self) -> &'static str {
        match self {
            Self::NoValue => "a marker of no value",
            Self::SpreadsheetError => "a spreadsheet's error",
            Self::Date => "a date, which a spreadsheet makes of names such as SEPT2",
            Self::Exponent => "a number with an exponent, which R and spreadsheets make of long ids",
        }
    }
}

/// Matches `2-Sep` or `Sep-02`. The month must end in lower case, since `OCT-4` is a gene.
fn is_day_and_month(id: &str) -> bool {
    let is_day = |part: &str| (1..=2).contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_month =
        |part: &str| MONTHS.iter().any(|month| month.eq_ignore_ascii_case(part)) && part.ends_with(char::is_lowercase);
    match id.split_once('-') {
        Some((day, rest)) if is_day(day) => is_month(rest.split('-').next().unwrap_or(rest)),
        Some((month, day)) => is_day(day) && is_month(month),
        None => false,
    }
}

/// Matches a date with separators. Digits alone, such as `20240301`, are an id.
fn is_full_date(id: &str) -> bool {
    id.starts_with(|first: char| first.is_ascii_digit()) && id.contains(['-', '/', '.']) && is_date(id)
}

/// Matches `1e+05` or `2.31E+13`. Without the plus sign the id could be a hash or a clone's name.
fn has_exponent(id: &str) -> bool {
    id.contains('+') && id.contains(['e', 'E']) && id.parse::<f64>().is_ok()
}

/// One warning for each kind of suspect id. `count_rows` counts the rows that use the ids at the given positions.
pub fn warnings<'a>(ids: impl Iterator<Item = &'a str>, count_rows: impl Fn(&[u32]) -> usize) -> Vec<String> {
    struct Suspect<'a> {
        suspicion: Suspicion,
        position: u32,
        id: &'a str,
    }
    let suspects =
        ids.zip(0..).filter_map(|(id, position)| Some(Suspect { suspicion: Suspicion::of(id)?, position, id }));
    let suspects = suspects.sorted_by_cached_key(|suspect| suspect.suspicion).collect_vec();
    let describe = |alike: &[Suspect]| {
        let rows = count_rows(&alike.iter().map(|suspect| suspect.position).collect_vec());
        let shown = alike.iter().take(SHOWN).map(|suspect| quoted(suspect.id)).join(", ");
        let more = if alike.len() > SHOWN { format!(" and {} more", alike.len() - SHOWN) } else { String::new() };
        format!(
            "{rows} row(s) have an id that looks like {}: {shown}{more}. It is kept as a node; correct or drop \
             those rows unless it is a real id",
            alike[0].suspicion.explanation()
        )
    };
    suspects.chunk_by(|a, b| a.suspicion == b.suspicion).map(describe).collect()
}
