//! The parameters that a ranker declares, and their values.

use std::ops::RangeInclusive;

use strum::VariantNames;

use crate::error::{Error, Result, bad_input, quoted, unknown};
use crate::support::named::Named;

/// A parameter of a ranker: a number, or one of a few [words](Param::choices).
#[derive(Clone, Copy, Debug)]
pub struct Param {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub default: f64,
    #[doc(hidden)]
    pub whole: bool,
    /// The range that tuning searches.
    #[doc(hidden)]
    pub tuning: Option<(f64, f64)>,
    /// A range that replaces `tuning` where baselines are tuned in full, as in `recommend`. Other kinds keep `tuning`.
    #[doc(hidden)]
    pub wide_tuning: Option<(f64, f64)>,
    choices: &'static [&'static str],
    #[doc(hidden)]
    pub min: f64,
    #[doc(hidden)]
    pub max: f64,
}

impl PartialEq for Param {
    /// Defaults are compared bit for bit, since a missing one is NaN.
    fn eq(&self, other: &Self) -> bool {
        let parts = |param: &Self| (param.name, param.default.to_bits(), param.range(), param.whole, param.choices);
        parts(self) == parts(other) && (self.tuning, self.wide_tuning) == (other.tuning, other.wide_tuning)
    }
}

impl Param {
    /// A real number from `min` to `max`, both included.
    pub const fn new(name: &'static str, default: f64, min: f64, max: f64) -> Self {
        Self { name, default, min, max, whole: false, tuning: None, wide_tuning: None, choices: &[] }
    }

    /// The parameter's name in specs and in [`Params::get`].
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The default value, or `None` if the ranker estimates the value from the seeds.
    pub fn default_value(&self) -> Option<f64> {
        Some(self.default).filter(|value| !value.is_nan())
    }

    /// The values allowed.
    pub fn range(&self) -> RangeInclusive<f64> {
        self.min..=self.max
    }

    /// Whether only whole numbers are allowed.
    pub fn is_whole(&self) -> bool {
        self.whole
    }

    /// The words that a choice accepts, or none for a number. A choice's value is the index of its word here.
    pub fn choices(&self) -> &'static [&'static str] {
        self.choices
    }

    /// A value as a spec would give it.
    #[doc(hidden)]
    pub fn show(&self, value: f64) -> String {
        self.choices.get(value as usize).map_or_else(|| value.to_string(), |&word| word.into())
    }

    /// A choice among the variants of `T`. The first is the default.
    pub(crate) const fn choice<T: VariantNames>(name: &'static str) -> Self {
        Self::of_words(name, T::VARIANTS)
    }

    /// A choice of `false` or `true`, off by default.
    pub(crate) const fn flag(name: &'static str) -> Self {
        Self::of_words(name, &["false", "true"])
    }

    const fn of_words(name: &'static str, choices: &'static [&'static str]) -> Self {
        Self { choices, ..Self::whole(name, 0, 0, choices.len() as u64 - 1) }
    }

    pub(crate) const fn whole(name: &'static str, default: u64, min: u64, max: u64) -> Self {
        Self { whole: true, ..Self::new(name, default as f64, min as f64, max as f64) }
    }

    /// A parameter without a default, which the ranker estimates unless it is given.
    pub(crate) const fn estimated(name: &'static str, min: f64, max: f64) -> Self {
        Self::new(name, f64::NAN, min, max)
    }

    pub(crate) const fn tuned(self, low: f64, high: f64) -> Self {
        Self { tuning: Some((low, high)), ..self }
    }

    pub(crate) const fn tuned_widely(self, low: f64, high: f64) -> Self {
        Self { wide_tuning: Some((low, high)), ..self }
    }

    /// Tunes over all choices. Values are rounded to the nearest index, so this range gives each an equal share.
    pub(crate) const fn tuned_over_all_words(self) -> Self {
        self.tuned_widely(-0.499, self.max + 0.499)
    }
}

/// The values of a ranker's parameters.
#[derive(Clone, Debug)]
pub struct Params {
    declared: &'static [Param],
    given: Vec<Option<f64>>,
    others: Vec<(String, String)>,
}

impl Params {
    pub(super) fn defaults(declared: &'static [Param]) -> Self {
        Self { declared, given: vec![None; declared.len()], others: Vec::new() }
    }

    /// The value of a declared parameter: the one given, or its default.
    pub fn get(&self, name: &str) -> Result<f64> {
        let index = self.index(name)?;
        Ok(self.given[index].unwrap_or(self.declared[index].default))
    }

    /// The `(name, JSON value)` pairs that the spec fixes for a [`SpecFunction`](super::SpecFunction). They override
    /// any declared parameter of the same name.
    pub fn others(&self) -> &[(String, String)] {
        &self.others
    }

    #[doc(hidden)]
    pub fn set_other(&mut self, name: &str, json: String) {
        self.others.push((name.into(), json));
    }

    pub(crate) fn count(&self, name: &str) -> Result<usize> {
        Ok(self.get(name)? as usize)
    }

    pub(crate) fn choice<T: Named>(&self, name: &str) -> Result<T> {
        Ok(T::ALL[self.count(name)?])
    }

    pub(crate) fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.get(name)? == 1.0)
    }

    #[doc(hidden)]
    pub fn has_given(&self) -> bool {
        self.given.iter().any(Option::is_some) || !self.others.is_empty()
    }

    #[doc(hidden)]
    pub fn declared(&self, name: &str) -> Result<&'static Param> {
        Ok(&self.declared[self.index(name)?])
    }

    /// The value that a number or a word stands for.
    #[doc(hidden)]
    pub fn parse(&self, name: &str, text: &str) -> Result<f64> {
        let words = self.declared(name)?.choices;
        match words.iter().position(|word| word.eq_ignore_ascii_case(text.trim().replace('_', "-").as_str())) {
            Some(position) => Ok(position as f64),
            None if words.is_empty() => text.trim().parse().map_err(|_| not_a_number(&format!("{name}={text}"))),
            None => Err(Error::Input(unknown(&format!("value of {name}"), text, words))),
        }
    }

    pub(crate) fn given(&self, name: &str) -> Option<f64> {
        self.given[self.index(name).ok()?]
    }

    #[doc(hidden)]
    pub fn is_given(&self, name: &str) -> bool {
        self.given(name).is_some() || self.others.iter().any(|(other, _)| other == name)
    }

    #[doc(hidden)]
    pub fn set(&mut self, name: &str, value: f64) -> Result<()> {
        let index = self.index(name)?;
        let Param { min, max, whole, .. } = self.declared[index];
        if !(min..=max).contains(&value) || (whole && value.fract() != 0.0) {
            let kind = if whole { "a whole number" } else { "a number" };
            return Err(bad_input!("{name} must be {kind} from {min} to {max}, not {value}"));
        }
        self.given[index] = Some(value);
        Ok(())
    }

    fn index(&self, name: &str) -> Result<usize> {
        let names: Vec<&str> = self.declared.iter().map(|param| param.name).collect();
        names.iter().position(|known| *known == name).ok_or_else(|| match names.is_empty() {
            true => bad_input!("this ranker has no parameters, so `{name}` cannot be set"),
            false => Error::Input(unknown("parameter", name, &names)),
        })
    }
}

/// Splits a command-line argument of the form `NAME=VALUE`.
pub fn name_and_value(pair: &str) -> Result<(&str, &str)> {
    pair.split_once('=').map(|(name, value)| (name.trim(), value.trim())).ok_or_else(|| not_a_number(pair))
}

fn not_a_number(pair: &str) -> Error {
    bad_input!("a parameter is set as NAME=NUMBER, or as NAME=WORD if it has choices, not {}", quoted(pair))
}
