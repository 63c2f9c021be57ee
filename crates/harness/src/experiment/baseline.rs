//! The key `baseline`: the entry of `algorithms` that the others are tested against.

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, unknown};
use pprlab_engine::rank::Algorithm;
use toml::Value;

use crate::spec::{Section, parse};

pub const KEY: &str = "baseline";

/// Finds an entry by its label, or by its ranker's name if only one entry has that ranker.
fn position(algorithms: &[&Algorithm], value: &Value) -> Result<usize> {
    let wanted = parse::text(value)?;
    let is_wanted = |name: &str| name.eq_ignore_ascii_case(wanted.trim());
    let by_label = algorithms.iter().position(|algorithm| is_wanted(&algorithm.label));
    let by_ranker = algorithms.iter().positions(|algorithm| is_wanted(algorithm.ranker.name)).exactly_one().ok();
    by_label.or(by_ranker).ok_or_else(|| {
        let labels = algorithms.iter().map(|algorithm| algorithm.label.as_str()).collect_vec();
        Error::Input(unknown("entry of `algorithms`", &wanted, &labels))
    })
}

/// The baseline's position, for the kinds that have none unless the spec names one.
pub fn if_named<'a>(spec: &Section, algorithms: impl IntoIterator<Item = &'a Algorithm>) -> Result<Option<usize>> {
    let algorithms = Vec::from_iter(algorithms);
    spec.optional(KEY, |value| position(&algorithms, value))
}

/// The baseline's position, which by default is the first.
pub fn or_first<'a>(spec: &Section, algorithms: impl IntoIterator<Item = &'a Algorithm>) -> Result<usize> {
    let algorithms = Vec::from_iter(algorithms);
    spec.implied(KEY, algorithms[0].label.as_str(), |value| position(&algorithms, value))
}
