//! What the values of a column say about it.

use itertools::Itertools;

use super::names::is_missing_marker;
use super::number::looks_numeric;

/// Unix times from 1985 to 2100, in seconds.
const UNIX_SECONDS: std::ops::Range<f64> = 5e8..4.1e9;

/// The sampled values of one column.
pub struct Values<'a>(pub Vec<&'a str>);

impl Values<'_> {
    fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().copied().filter(|value| !is_missing_marker(value))
    }

    /// Whether there are values, and nine in ten of them pass the test.
    pub fn nearly_all(&self, test: impl Fn(&str) -> bool) -> bool {
        let passed = self.filled().filter(|value| test(value)).count();
        passed > 0 && 10 * passed >= 9 * self.filled().count()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|value| value.is_empty())
    }

    pub fn has_numbers(&self) -> bool {
        self.filled().any(looks_numeric)
    }

    pub fn has_fractions(&self) -> bool {
        let is_fraction =
            |value: &str| value.replacen(',', ".", 1).parse::<f64>().is_ok_and(|number| number.fract() != 0.0);
        self.filled().any(is_fraction)
    }

    pub fn distinct(&self) -> usize {
        self.0.iter().unique().count()
    }

    pub fn has_repeats(&self) -> bool {
        self.distinct() < self.0.len()
    }

    /// Whether the values are consecutive whole numbers, ascending.
    pub fn is_consecutive(&self) -> bool {
        let follows = |(a, b): (&&str, &&str)| a.parse::<u64>().is_ok_and(|a| b.parse() == Ok(a.saturating_add(1)));
        self.0.len() > 1 && self.0.iter().tuple_windows().all(follows)
    }

    pub fn are_times(&self) -> bool {
        let in_unit = |unit: f64| {
            self.nearly_all(|value| value.parse().is_ok_and(|ticks: f64| UNIX_SECONDS.contains(&(ticks / unit))))
        };
        [1.0, 1e3, 1e6, 1e9].into_iter().any(in_unit) || self.nearly_all(is_date)
    }

    /// Whether the values are written as dates. A number such as `20240301` does not count, since it could be an id.
    pub fn are_dates(&self) -> bool {
        self.nearly_all(|value| is_date(value) && value.parse::<u32>().is_err())
    }

    /// Whether all values say yes or no, and at least one says no.
    pub fn are_yes_or_no(&self) -> bool {
        self.filled().all(|value| yes_or_no(value).is_some())
            && self.filled().any(|value| yes_or_no(value) == Some(false))
    }

    pub fn are_words_for_yes_or_no(&self) -> bool {
        !self.has_numbers() && self.nearly_all(|value| yes_or_no(value).is_some())
    }

    /// Whether the values look like `A (binds) B`, as Cytoscape names an edge.
    pub fn are_whole_edges(&self) -> bool {
        self.nearly_all(|value| value.split_once(" (").is_some_and(|(_, rest)| rest.contains(") ")))
    }

    fn numbers(&self) -> Option<Vec<f64>> {
        self.filled().map(|value| value.parse().ok()).collect::<Option<Vec<f64>>>().filter(|all| !all.is_empty())
    }

    pub fn largest(&self) -> Option<f64> {
        self.numbers()?.into_iter().reduce(f64::max)
    }

    /// Whether the values are whole numbers that never decrease, like time steps.
    pub fn are_steps(&self) -> bool {
        self.numbers().is_some_and(|all| all.is_sorted()) && !self.has_fractions()
    }

    /// Whether the values are small and span orders of magnitude, but do not add up to 1 as shares would.
    pub fn could_be_p_values(&self) -> bool {
        let Some(all) = self.numbers() else { return false };
        let (least, most) = all.iter().copied().minmax().into_option().unwrap_or_default();
        let are_shares = (all.iter().sum::<f64>() - 1.0).abs() < 1e-3;
        least >= 0.0 && most <= 0.1 && most > 100.0 * least && !are_shares
    }

    /// Whether the values are distinct whole numbers, half of which reach `size`. Round numbers are more likely chosen
    /// weights, and descending ones a list of the largest counts.
    pub fn could_be_ids(&self, size: f64) -> bool {
        let Some(all) = self.numbers() else { return false };
        let are_long = 2 * all.iter().filter(|&&number| number >= size).count() >= all.len();
        let are_round = all.iter().all(|number| number % 10.0 == 0.0);
        let fall = all.len() > 4 && all.is_sorted_by(|a, b| a >= b);
        are_long && !are_round && !fall && !self.has_fractions() && !self.has_repeats()
    }

    /// Whether the values are whole numbers of six digits or more that are not round, as PubMed's ids are.
    pub fn could_be_long_ids(&self) -> bool {
        self.nearly_all(|value| {
            value.parse().is_ok_and(|number: u64| number >= 100_000 && !number.is_multiple_of(1000))
        })
    }

    /// Whether the values lie from 1900 to 2099, as years do. They could as well be weights.
    pub fn could_be_years(&self) -> bool {
        self.nearly_all(|value| value.parse().is_ok_and(|year: u16| (1900..2100).contains(&year)))
    }
}

/// Parses a boolean. -1 is false, as in labels of ±1.
pub fn yes_or_no(value: &str) -> Option<bool> {
    match value.to_lowercase().as_str() {
        "1" | "1.0" | "true" | "t" | "yes" => Some(true),
        "0" | "0.0" | "-1" | "-1.0" | "false" | "f" | "no" => Some(false),
        _ => None,
    }
}

/// Matches `2024-03-01`, `1/3/24` or `12:30:00`, which a time or zone may follow, and `20240301`.
pub fn is_date(value: &str) -> bool {
    if let (8, Ok(digits)) = (value.len(), value.parse::<u32>()) {
        let (year, month, day) = (digits / 10_000, digits / 100 % 100, digits % 100);
        return (1900..2100).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day);
    }
    let start = value.split([' ', 'T', 'Z', '+']).next().unwrap_or("");
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()).then_some(part.len());
    ['-', '/', '.', ':'].into_iter().any(|mark| {
        match start.split(mark).map(digits).collect::<Option<Vec<usize>>>().unwrap_or_default()[..] {
            [4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 4] => true,
            [1 | 2, 1 | 2, 2] => mark == '/' || mark == ':',
            _ => false,
        }
    })
}
