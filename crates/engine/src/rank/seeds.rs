//! Weighted seed sets.

use std::sync::Arc;

use itertools::Itertools;

use crate::error::{Result, bad_input, did_you_mean, quoted};
use crate::graph::{Graph, sum_by_index};

/// The nodes where a walk restarts, with weights that sum to 1. The default is no seeds, for global rankers.
///
/// ```
/// use pprlab::{Graph, Seeds};
/// let graph = Graph::from_edges([("a", "b", 1.0)])?;
/// let seeds = Seeds::weighted(&graph, [("a", 3.0), ("b", 1.0)])?;
/// assert_eq!(seeds.weights(), [(0, 0.75), (1, 0.25)]);
/// assert!(Seeds::weighted(&graph, [("a", -1.0)]).is_err());
/// # Ok::<(), pprlab::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Seeds {
    weights: Vec<(u32, f64)>,
    user: Option<Arc<str>>,
}

impl Seeds {
    /// Seeds of equal weight, by label.
    pub fn new<S: AsRef<str>>(graph: &Graph, labels: impl IntoIterator<Item = S>) -> Result<Self> {
        Self::weighted(graph, labels.into_iter().map(|label| (label, 1.0)))
    }

    /// Seeds by label and weight. A repeated seed adds its weights, and a seed of weight 0 is no seed. The error names
    /// every label that is not in the graph.
    pub fn weighted<S: AsRef<str>>(graph: &Graph, seeds: impl IntoIterator<Item = (S, f64)>) -> Result<Self> {
        let (found, missing) = look_up(graph, seeds);
        match missing.is_empty() {
            true => Self::from_weights(found),
            false => Err(bad_input!("{}", describe_missing(&missing, |label| near_matches(graph, label)))),
        }
    }

    /// Like [`Seeds::weighted`], but skips and returns the labels that are not in the graph. Fails if no seed is left.
    pub fn skipping_missing<S: AsRef<str>>(
        graph: &Graph,
        seeds: impl IntoIterator<Item = (S, f64)>,
    ) -> Result<(Self, Vec<String>)> {
        let (found, missing) = look_up(graph, seeds);
        if found.is_empty() && !missing.is_empty() {
            return Err(bad_input!(
                "no seed is left: {}",
                describe_missing(&missing, |label| near_matches(graph, label))
            ));
        }
        Ok((Self::from_weights(found)?, missing))
    }

    /// Seeds from a restart vector, which has a weight for every node.
    pub fn from_vector(graph: &Graph, restart: &[f64]) -> Result<Self> {
        if restart.len() != graph.node_count() {
            return Err(bad_input!("`restart` has {} entries for {} nodes", restart.len(), graph.node_count()));
        }
        Self::from_weights((0..).zip(restart.iter().copied()).filter(|&(_, weight)| weight != 0.0).collect())
    }

    /// Seeds by node number and weight, as [`Seeds::weighted`] takes them by label.
    pub fn from_indices(graph: &Graph, seeds: &[(u32, f64)]) -> Result<Self> {
        match seeds.iter().find(|&&(node, _)| node as usize >= graph.node_count()) {
            Some((node, _)) => Err(bad_input!("`seeds` names node {node} in a graph of {} nodes", graph.node_count())),
            None => Self::from_weights(seeds.to_vec()),
        }
    }

    #[doc(hidden)]
    pub fn from_nodes(nodes: impl IntoIterator<Item = u32>) -> Result<Self> {
        Self::from_weights(nodes.into_iter().map(|node| (node, 1.0)).collect())
    }

    #[doc(hidden)]
    pub fn from_weights(mut weights: Vec<(u32, f64)>) -> Result<Self> {
        if let Some((_, weight)) = weights.iter().find(|seed| !(seed.1 >= 0.0 && seed.1.is_finite())) {
            return Err(bad_input!("a seed has weight {weight}; seed weights are finite and not negative"));
        }
        weights.retain(|seed| seed.1 > 0.0);
        sum_by_index(&mut weights);
        let total: f64 = weights.iter().map(|seed| seed.1).sum();
        if weights.is_empty() || !total.is_finite() {
            return Err(bad_input!("the seed weights must have a finite sum above 0"));
        }
        weights.iter_mut().for_each(|seed| seed.1 /= total);
        Ok(Self { weights, user: None })
    }

    /// `(node, weight)` pairs, by ascending node.
    pub fn weights(&self) -> &[(u32, f64)] {
        &self.weights
    }

    /// In an experiment on ratings, the id of the user whose seeds these are.
    pub fn user(&self) -> Option<&str> {
        self.user.as_deref()
    }

    #[doc(hidden)]
    pub fn of_user(self, id: &str) -> Self {
        Self { user: Some(id.into()), ..self }
    }

    /// The seeds at these positions.
    pub(crate) fn subset(&self, positions: &[usize]) -> Result<Self> {
        Self::from_weights(positions.iter().map(|&position| self.weights[position]).collect())
    }

    /// Whether there are seeds, and all are among the first `nodes`.
    #[doc(hidden)]
    pub fn are_among(&self, nodes: usize) -> bool {
        self.weights.last().is_some_and(|seed| (seed.0 as usize) < nodes)
    }

    #[doc(hidden)]
    pub fn contains(&self, node: u32) -> bool {
        self.weights.binary_search_by_key(&node, |seed| seed.0).is_ok()
    }

    #[doc(hidden)]
    pub fn dense(&self, nodes: usize) -> Vec<f64> {
        let mut dense = vec![0.0; nodes];
        self.weights.iter().for_each(|&(node, weight)| dense[node as usize] = weight);
        dense
    }

    #[doc(hidden)]
    pub fn nodes(&self) -> impl Iterator<Item = u32> + '_ {
        self.weights.iter().map(|seed| seed.0)
    }
}

/// Only this many missing seeds get a spelling hint, since each hint scans all labels.
const HINTED: usize = 5;
const MOST_NAMED: usize = 1000;

fn look_up<S: AsRef<str>>(graph: &Graph, seeds: impl IntoIterator<Item = (S, f64)>) -> (Vec<(u32, f64)>, Vec<String>) {
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for (label, weight) in seeds {
        match graph.find(label.as_ref()) {
            Some(node) => found.push((node, weight)),
            None => missing.push(label.as_ref().to_owned()),
        }
    }
    (found, missing.into_iter().unique().collect())
}

fn near_matches(graph: &Graph, label: &str) -> String {
    did_you_mean(label, graph.labels().iter())
}

/// A message that counts and names the seeds whose total weight is 0, if there are any.
pub fn describe_weightless(graph: &Graph, seeds: &[(u32, f64)]) -> Option<String> {
    const SHOWN: usize = 10;
    let weighing: hashbrown::HashSet<u32> = seeds.iter().filter(|seed| seed.1 > 0.0).map(|seed| seed.0).collect();
    let weightless = seeds.iter().map(|seed| seed.0).filter(|node| !weighing.contains(node)).unique().collect_vec();
    let named = weightless.iter().take(SHOWN).map(|&node| quoted(graph.label(node))).join(", ");
    let more = if weightless.len() > SHOWN { " and others" } else { "" };
    (!weightless.is_empty())
        .then(|| format!("{} seed(s) have the weight 0, and so are ignored: {named}{more}", weightless.len()))
}

/// A message that names the `missing` seeds, with a `hint` for the first few. A hint is empty or starts with `; `.
pub fn describe_missing(missing: &[String], hint: impl Fn(&str) -> String) -> String {
    if let [only] = missing {
        return format!("seed {} is not in the graph{}", quoted(only), hint(only));
    }
    let with_hint = |(at, label): (usize, &String)| {
        let hint = if at < HINTED { hint(label) } else { String::new() };
        hint.strip_prefix("; ").map_or_else(|| quoted(label), |hint| format!("{} ({hint})", quoted(label)))
    };
    let named = missing.iter().take(MOST_NAMED).enumerate().map(with_hint).join(", ");
    let more = missing.len().checked_sub(MOST_NAMED + 1).map(|rest| format!(" and {} more", rest + 1));
    format!("{} seeds are not in the graph: {named}{}", missing.len(), more.unwrap_or_default())
}
