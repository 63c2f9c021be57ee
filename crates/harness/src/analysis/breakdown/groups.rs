//! Sorting the values of a column into groups: by quantile, or one group for each value.

use std::collections::HashMap;

use itertools::Itertools;
use pprlab_output::table::Value;
use pprlab_output::text::significant;

const USUAL_QUANTILES: usize = 4;
/// Numbers with no more than this many different values get a group each, unless quantiles are asked for.
const FEW_VALUES: usize = 8;
/// More groups than this could not be read in a figure, so the rarer values share one.
const MOST_VALUES: usize = 30;
const OTHER: &str = "(other)";
const MISSING: &str = "(missing)";

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Grouping {
    /// By quartile, unless the values are text or few.
    #[default]
    Usual,
    Quantiles(usize),
    EachValue,
}

enum Rule {
    /// The highest number in each group, ascending.
    UpTo(Vec<f64>),
    /// The group of each value that has one of its own.
    Listed(HashMap<String, usize>),
}

pub struct Groups {
    /// The groups' labels. The last two are for other values and for missing ones.
    pub labels: Vec<String>,
    rule: Rule,
}

/// A number as a label, with four digits unless it is whole.
fn shown(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        return number.to_string();
    }
    significant(number, 4).parse().unwrap_or(number).to_string()
}

impl Groups {
    pub fn of(values: &[Value], grouping: Grouping) -> Self {
        let present = values.iter().copied().filter(|&value| value != Value::Null).collect_vec();
        let numbers: Option<Vec<f64>> = present.iter().map(|value| value.number()).collect();
        let numbers = numbers.map(|numbers| numbers.into_iter().sorted_by(f64::total_cmp).collect_vec());
        let (labels, rule) = match (numbers, grouping) {
            (Some(numbers), Grouping::Quantiles(count)) => by_quantile(&numbers, count),
            (Some(numbers), Grouping::Usual) if numbers.iter().dedup().count() > FEW_VALUES => {
                by_quantile(&numbers, USUAL_QUANTILES)
            }
            _ => by_value(&present),
        };
        Self { labels: labels.into_iter().chain([OTHER.into(), MISSING.into()]).collect(), rule }
    }

    /// The position of a value's group among the labels.
    pub fn find(&self, value: Value) -> usize {
        let (other, missing) = (self.labels.len() - 2, self.labels.len() - 1);
        match (&self.rule, value.number()) {
            _ if value == Value::Null => missing,
            (Rule::UpTo(highest), Some(number)) => highest.partition_point(|&high| high < number),
            (Rule::UpTo(_), None) => other,
            (Rule::Listed(groups), _) => groups.get(&value.to_string()).copied().unwrap_or(other),
        }
    }
}

/// Cuts the sorted `numbers` into `count` groups. Equal numbers stay together, so there may be fewer groups.
fn by_quantile(numbers: &[f64], count: usize) -> (Vec<String>, Rule) {
    let last_of_part = |part: usize| (part * numbers.len()).div_ceil(count).checked_sub(1);
    let highest = (1..=count).filter_map(last_of_part).map(|at| numbers[at]).dedup().collect_vec();
    let mut rest = numbers;
    let mut labels = Vec::new();
    for &high in &highest {
        let low = rest[0];
        rest = &rest[rest.partition_point(|&number| number <= high)..];
        labels.push(if low == high { shown(low) } else { format!("{} to {}", shown(low), shown(high)) });
    }
    // Values that differ only after the fourth digit would give two groups one label.
    if !labels.iter().all_unique() {
        labels = highest.iter().map(|high| format!("up to {high}")).collect();
    }
    (labels, Rule::UpTo(highest))
}

fn by_value(values: &[Value]) -> (Vec<String>, Rule) {
    let counts = values.iter().map(ToString::to_string).counts();
    let most_frequent = counts.iter().sorted_by_cached_key(|&(text, &count)| (std::cmp::Reverse(count), text));
    let number = |text: &String| text.parse().unwrap_or(f64::INFINITY);
    let kept = most_frequent.take(MOST_VALUES).map(|(text, _)| text.clone());
    let labels = kept.sorted_by(|a, b| number(a).total_cmp(&number(b)).then(a.cmp(b))).collect_vec();
    let groups = labels.iter().cloned().zip(0..).collect();
    (labels, Rule::Listed(groups))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(numbers: &[usize], grouping: Grouping) -> Vec<String> {
        let values = numbers.iter().map(|&number| Value::from(number)).collect_vec();
        let groups = Groups::of(&values, grouping);
        values.iter().map(|&value| groups.labels[groups.find(value)].clone()).dedup().collect()
    }

    #[test]
    fn quartiles_have_equal_sizes_and_keep_equal_values_together() {
        let twelve = Vec::from_iter(1..=12);
        assert_eq!(labels(&twelve, Grouping::Usual), ["1 to 3", "4 to 6", "7 to 9", "10 to 12"]);
        assert_eq!(labels(&[1, 1, 1, 1, 1, 1, 2, 3], Grouping::Quantiles(4)), ["1", "2 to 3"]);
        assert_eq!(labels(&[5], Grouping::Quantiles(10)), ["5"]);
    }

    #[test]
    fn few_values_get_a_group_each_and_rare_ones_share_one() {
        assert_eq!(labels(&[2, 10, 1], Grouping::Usual), ["2", "10", "1"]);
        let many = (0..40).chain(0..30).sorted().collect_vec();
        let found = labels(&many, Grouping::EachValue);
        assert_eq!((found.len(), found[30].as_str()), (31, OTHER));
    }

    #[test]
    fn missing_values_have_their_own_group() {
        let groups = Groups::of(&[Value::Null], Grouping::Quantiles(4));
        assert_eq!(groups.labels[groups.find(Value::Null)], MISSING);
    }
}
