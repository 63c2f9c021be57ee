//! Choosing each ranker's parameters, `beta` among them, with one search and one budget for all.
//!
//! Nothing here sees data: a kind supplies the function that scores settings on its validation set.

mod search;
mod space;

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::support::named::Named;
use pprlab_engine::trials::Setting;
use pprlab_output::table::{Table, Value, find_table};
pub use search::Choice;
use search::Search;
use space::Space;
use strum::{IntoStaticStr, VariantArray};

use super::entries::{Entry, Tune};
use crate::report::names;
use crate::spec::{Section, parse};

/// The name of the table of choices in every kind. It has the columns `algorithm` and [`AT_EDGE`].
pub const TABLE: &str = "tuning";
pub const AT_EDGE: &str = "at_edge";

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Strategy {
    /// A third of the budget spread evenly, and the rest where the results so far look best.
    Adaptive,
    Even,
}

#[derive(Clone, Copy)]
pub struct Tuning {
    /// How many settings each ranker may try; 0 tunes nothing.
    pub budget: usize,
    pub strategy: Strategy,
    pub rng_seed: u64,
}

impl Tuning {
    pub const KEYS: [&str; 2] = ["tuning_budget", "tuning_search"];

    pub fn read(spec: &Section, default: Self, entries: &[Entry]) -> Result<Self> {
        let budget = spec.value("tuning_budget", default.budget as i64, parse::whole(0, 1000))?;
        let strategy = spec.value("tuning_search", default.strategy.name(), parse::choice)?;
        let is_forgotten = spec.raw("tuning_budget").is_none();
        for entry in entries {
            let (label, is_asked_for) = (entry.label(), matches!(entry.tune, Tune::OnRequest(_)));
            if budget == 0 && (is_asked_for || (is_forgotten && !entry.ranges.is_empty())) {
                return Err(spec.error(
                    "tuning_budget",
                    format!("`{label}` is to be tuned, so this must be above 0; 30 is usual"),
                ));
            }
            if is_asked_for && Space::of(entry, 0.5).axes.is_empty() {
                return Err(spec.error(
                    "algorithms",
                    format!("`{label}` has nothing to tune; give a range such as NAME = [1, 10]"),
                ));
            }
        }
        Ok(Self { budget, strategy, ..default })
    }

    /// Whether more than one setting of this entry is tried.
    pub fn searches(&self, entry: &Entry) -> bool {
        self.budget > 0 && !Space::of(entry, 0.5).axes.is_empty()
    }

    /// The best setting for each of `entries`. `validate` gets settings, each with the position of its entry, and
    /// returns their qualities, of which higher is better. All searches advance together so that it can share work.
    pub fn choose(
        &self,
        entries: &[&Entry],
        usual_beta: f64,
        mut validate: impl FnMut(&[(usize, Setting)]) -> Result<Vec<f64>>,
    ) -> Result<Vec<Choice>> {
        let mut searches: Vec<Search> =
            entries.iter().map(|entry| Search::new(Space::of(entry, usual_beta), self)).try_collect()?;
        loop {
            let mut proposals = Vec::new();
            for (position, search) in searches.iter_mut().enumerate() {
                proposals.extend(search.propose()?.into_iter().map(|setting| (position, setting)));
            }
            if proposals.is_empty() {
                return searches.iter().map(Search::best).collect();
            }
            for (&(position, _), quality) in proposals.iter().zip(validate(&proposals)?) {
                searches[position].report(quality)?;
            }
        }
    }
}

/// A sentence for a caption that says what the `tuned` entries, given as label and measure, were tuned for.
pub fn remark<'a>(tuned: impl Iterator<Item = (&'a str, String)>) -> String {
    let tuned = tuned.collect_vec();
    let of_measure = |measure: &String| {
        let mut labels = tuned.iter().filter(|(_, own)| own == measure).map(|(label, _)| names::method(label));
        format!("{measure} ({})", labels.join(", "))
    };
    match &tuned.iter().map(|(_, measure)| measure).unique().collect_vec()[..] {
        [] => String::new(),
        [only] => format!(" Settings were tuned on validation data for {only}."),
        several => format!(
            " Settings were tuned on validation data for {}.",
            several.iter().copied().map(of_measure).join(" and ")
        ),
    }
}

/// One line for each ranker and parameter whose best value lay on the edge of its range.
pub fn edge_warnings(tables: &[Table]) -> Result<Vec<String>> {
    let Ok(table) = find_table(tables, TABLE) else { return Ok(Vec::new()) };
    let algorithm = table.column("algorithm")?;
    let at_edge = table.column(AT_EDGE)?;
    let mut warnings = Vec::new();
    for rows in table.group(&table.all_rows(), &[algorithm]) {
        let texts = rows
            .iter()
            .filter_map(|&row| if let Value::Text(text) = table.get(row, at_edge) { Some(text) } else { None });
        let edges = texts.flat_map(|text| text.split("; ")).sorted().dedup_with_count();
        let (label, searches) = (table.get(rows[0], algorithm), rows.len());
        warnings.extend(edges.map(|(count, edge)| {
            format!("{label}: in {count} of {searches} searches the best value is on the edge of its range ({edge}); a wider range may do better")
        }));
    }
    Ok(warnings)
}

#[cfg(test)]
mod tests;
