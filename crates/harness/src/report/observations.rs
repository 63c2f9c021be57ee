//! How a run's raw table holds each method's value for each user, community, split or draw.
//!
//! Pooling, breakdowns and the tests against a baseline work from this description alone, and so serve every kind.

use serde::{Deserialize, Serialize};

use super::{Better, names};

/// The column of a raw table that names the method.
pub const ALGORITHM: &str = "algorithm";
/// The column that numbers the trials of one unit, in the tables that have several.
pub const TRIAL: &str = "trial";

#[derive(Clone, Serialize, Deserialize)]
pub struct Observations {
    pub table: String,
    /// The columns that hold settings. Methods are compared among the rows that agree in these.
    pub settings: Vec<String>,
    /// The column that names the independent unit, such as `user`.
    pub unit: String,
    /// Whether runs with different RNG seeds have the same units (such as users) or new ones (such as random splits).
    pub units_recur: bool,
    /// The columns of measures, with the main measure first.
    pub measures: Vec<MeasureColumn>,
    /// The label of the method that the others are compared with.
    pub baseline: String,
    pub contrast: Contrast,
    /// The labels of methods that are shown but not tested, such as oracles.
    pub untested: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct MeasureColumn {
    pub name: String,
    /// The better direction, or `None` if there is none or it differs from row to row.
    pub better: Option<Better>,
}

/// How a method's mean is compared with the baseline's.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Contrast {
    Ratio,
    Difference,
}

impl Contrast {
    /// The column names of the contrast and of its lower and upper bound.
    pub fn columns(self) -> [&'static str; 3] {
        match self {
            Self::Ratio => ["relative", "relative_low", "relative_high"],
            Self::Difference => ["gain", "gain_low", "gain_high"],
        }
    }

    /// The contrast of a method that equals the baseline.
    pub fn neutral(self) -> f64 {
        if self == Self::Ratio { 1.0 } else { 0.0 }
    }

    pub fn between(self, own: f64, baseline: f64) -> f64 {
        if self == Self::Ratio { own / baseline } else { own - baseline }
    }

    /// The words that stand between a measure and the baseline's name.
    fn words(self) -> &'static str {
        if self == Self::Ratio { "relative to" } else { "minus that of" }
    }
}

impl MeasureColumn {
    pub fn new(name: impl Into<String>, better: Option<Better>) -> Self {
        Self { name: name.into(), better }
    }
}

impl Observations {
    /// Describes a table whose units are drawn anew in each run, and whose methods are compared by their differences.
    pub fn new(table: &str, settings: &[&str], unit: &str, measures: Vec<MeasureColumn>, baseline: &str) -> Self {
        Self {
            table: table.into(),
            settings: settings.iter().map(|&column| column.into()).collect(),
            unit: unit.into(),
            units_recur: false,
            measures,
            baseline: baseline.into(),
            contrast: Contrast::Difference,
            untested: Vec::new(),
        }
    }

    /// Whether the table is in long format: one `value` column, with the measure named among the settings.
    pub fn is_long(&self) -> bool {
        self.measures.iter().all(|measure| measure.name == "value")
    }

    /// The extra key column that names the measure in a derived table. A table in long format needs none.
    pub fn measure_key(&self) -> Option<&'static str> {
        (!self.is_long()).then_some("measure")
    }

    /// The words that follow a measure's name, as in `relative to PPR`.
    pub fn contrast_in_words(&self) -> String {
        format!("{} {}", self.contrast.words(), names::method(&self.baseline))
    }

    pub fn better(&self, measure: &str) -> Option<Better> {
        self.measures.iter().find(|column| column.name == measure)?.better
    }
}
