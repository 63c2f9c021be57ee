//! The measures that a spec can name, such as `recall@20`.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use pprlab_engine::error::{Error, Result, bad_input, quoted, unknown};
use pprlab_engine::metrics::lists::Accuracy;
use pprlab_engine::metrics::stats::mean;
use pprlab_engine::metrics::top_k::{TopK, gini};
use pprlab_engine::support::named::Named;

const DEEPEST: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Accuracy(Accuracy),
    /// The share of all items that some list has.
    Coverage,
    Gini,
    /// How many users the listed items have in training, on average.
    Popularity,
}

impl Kind {
    fn all() -> impl Iterator<Item = Self> {
        Accuracy::ALL.iter().copied().map(Self::Accuracy).chain([Self::Coverage, Self::Gini, Self::Popularity])
    }

    fn name(self) -> &'static str {
        match self {
            Self::Accuracy(accuracy) => accuracy.name(),
            Self::Coverage => "coverage",
            Self::Gini => "gini",
            Self::Popularity => "popularity",
        }
    }
}

/// A measure of the first `k` places of each list.
#[derive(Clone, Copy, PartialEq)]
pub struct MeasureAtK {
    kind: Kind,
    pub k: usize,
}

impl fmt::Display for MeasureAtK {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}@{}", self.kind.name(), self.k)
    }
}

impl MeasureAtK {
    pub const USUAL_GOAL: Self = Self { kind: Kind::Accuracy(Accuracy::Ndcg), k: 20 };

    pub fn parse(text: &str) -> Result<Self> {
        let (name, cutoff) = text.split_once('@').unwrap_or((text, ""));
        let kind = match name.trim().to_lowercase().replace(['-', '_', ' '], "").as_str() {
            "hit" | "hitrate" | "hitratio" => Kind::Accuracy(Accuracy::HitRate),
            plain => Kind::all().find(|kind| kind.name() == plain).ok_or_else(|| {
                let known: Vec<&str> = Kind::all().map(Kind::name).collect();
                Error::Input(unknown("measure", name, &known) + "; each takes a cutoff, as in recall@20")
            })?,
        };
        let k = cutoff.trim().parse().ok().filter(|k| (1..=DEEPEST).contains(k)).ok_or_else(|| {
            bad_input!("the measure {} needs a cutoff from 1 to {DEEPEST}, as in {}@20", quoted(text), kind.name())
        })?;
        Ok(Self { kind, k })
    }

    /// Whether the measure counts test items, so that higher is better.
    pub fn is_accuracy(self) -> bool {
        matches!(self.kind, Kind::Accuracy(_))
    }

    pub fn is_per_user(self) -> bool {
        !matches!(self.kind, Kind::Coverage | Kind::Gini)
    }

    pub fn as_goal(self) -> Result<Self> {
        match self.is_accuracy() {
            true => Ok(self),
            false => Err(bad_input!("settings are chosen for accuracy, which {self} does not measure")),
        }
    }

    /// One user's value, given each item's number of users in `popularity`. It is `None` for coverage and Gini, which
    /// describe all lists together, and for the popularity of an empty list.
    fn of_user(self, head: &TopK, popularity: &[usize]) -> Option<f64> {
        match self.kind {
            Kind::Accuracy(accuracy) => head.measure(accuracy, self.k),
            Kind::Popularity => mean(head.items.iter().take(self.k).map(|&item| popularity[item as usize] as f64)),
            Kind::Coverage | Kind::Gini => None,
        }
    }
}

/// How many places of a list these measures look at.
pub fn depth(measures: &[MeasureAtK]) -> usize {
    measures.iter().map(|measure| measure.k).max().unwrap_or(1)
}

/// One measure's value for each user, and overall.
pub struct Measured {
    pub by_user: Vec<Option<f64>>,
    pub value: Option<f64>,
}

/// Measures each list as soon as it is made, since all lists together may not fit in memory.
pub(super) struct Tally<'a> {
    measures: &'a [MeasureAtK],
    popularity: &'a [usize],
    /// How often each item has been listed, for each coverage or Gini measure. Other measures have no counters.
    listings: Vec<Vec<AtomicUsize>>,
}

/// One user's value for each measure.
pub(super) type UserValues = Vec<Option<f64>>;

impl<'a> Tally<'a> {
    pub fn new(measures: &'a [MeasureAtK], popularity: &'a [usize]) -> Self {
        let counters = |measure: &MeasureAtK| {
            let items = if measure.is_per_user() { 0 } else { popularity.len() };
            (0..items).map(|_| AtomicUsize::new(0)).collect()
        };
        Self { measures, popularity, listings: measures.iter().map(counters).collect() }
    }

    pub fn depth(&self) -> usize {
        depth(self.measures)
    }

    pub fn add(&self, head: &TopK) -> UserValues {
        for (measure, counts) in self.measures.iter().zip(&self.listings).filter(|(_, counts)| !counts.is_empty()) {
            head.items
                .iter()
                .take(measure.k)
                .for_each(|&item| _ = counts[item as usize].fetch_add(1, Ordering::Relaxed));
        }
        self.measures.iter().map(|measure| measure.of_user(head, self.popularity)).collect()
    }

    /// The result of each measure, from the values of these `users`.
    pub fn finish(self, users: &[&UserValues]) -> Vec<Measured> {
        let measured = |(position, counts): (usize, Vec<AtomicUsize>)| {
            let by_user: Vec<Option<f64>> = users.iter().map(|values| values[position]).collect();
            let counts: Vec<usize> = counts.into_iter().map(AtomicUsize::into_inner).collect();
            let value = match self.measures[position].kind {
                Kind::Gini => gini(&counts),
                Kind::Coverage => mean(counts.iter().map(|&count| f64::from(count > 0))),
                _ => mean(by_user.iter().flatten().copied()),
            };
            Measured { by_user, value }
        };
        self.listings.into_iter().enumerate().map(measured).collect()
    }
}
