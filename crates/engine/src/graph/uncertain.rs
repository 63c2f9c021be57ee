//! Edges whose target is one of several, and the possible worlds they span.
//!
//! A world is described by its *picks*: the candidate targets that are real in it. Candidates are numbered across
//! all uncertain edges. Every pick weighs 1, beside the weights of the certain edges.

use std::ops::Range;

use num_bigint::BigUint;
use rand::{Rng, RngExt};
use strum::{IntoStaticStr, VariantArray};

use crate::error::{Budget, Result, bad_input};

/// With more targets than this, the probability of a single outcome underflows.
pub const MAX_TARGETS: usize = 1000;

/// How many candidates of an uncertain edge are real in a world. By default all worlds are equally likely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Semantics {
    /// Exactly one candidate of each edge is real, where ε stands for none.
    Exclusive,
    /// Any subset of the candidates is real; the empty one only if ε is among them.
    Multiple,
}

crate::support::named::parse_by_name!(Semantics);

/// An edge of weight 1 with a known source and several candidate targets.
#[derive(Clone, Debug)]
pub struct UncertainEdge {
    pub(crate) source: u32,
    pub(crate) targets: Vec<u32>,
    /// Whether ε is a candidate too.
    pub(crate) optional: bool,
    pub(crate) chances: Option<Probabilities>,
}

/// The probabilities that an edge was given.
#[derive(Clone, Debug)]
pub struct Probabilities {
    pub of_targets: Vec<f64>,
    pub of_none: Option<f64>,
}

/// How far from 1 a sum of probabilities may be. This allows for thirds written with six digits.
const SLACK: f64 = 1e-5;

impl UncertainEdge {
    /// `optional` adds the candidate ε, which stands for no edge. There must be two different candidates or more.
    pub fn new(source: u32, targets: Vec<u32>, optional: bool) -> Result<Self> {
        let edge = Self { source, targets, optional, chances: None };
        if edge.degree() < 2 || edge.targets.len() > MAX_TARGETS {
            return Err(bad_input!("an uncertain edge needs from 2 to {MAX_TARGETS} candidates, counting \"no edge\""));
        }
        if (1..edge.targets.len()).any(|at| edge.targets[..at].contains(&edge.targets[at])) {
            return Err(bad_input!("an uncertain edge lists one candidate twice"));
        }
        Ok(edge)
    }

    /// An edge with a probability for each target. Under [`Semantics::Exclusive`] they and `none`, the probability of
    /// no edge, sum to 1. Under [`Semantics::Multiple`] the targets are independent, and `none` must be `None`.
    pub fn with_probabilities(source: u32, targets: &[(u32, f64)], none: Option<f64>) -> Result<Self> {
        let (targets, of_targets): (Vec<u32>, Vec<f64>) = targets.iter().copied().unzip();
        if let Some(chance) = of_targets.iter().chain(&none).find(|chance| !(0.0..=1.0).contains(*chance)) {
            return Err(bad_input!("a probability lies between 0 and 1, and {chance} does not"));
        }
        Ok(Self { chances: Some(Probabilities { of_targets, of_none: none }), ..Self::new(source, targets, true)? })
    }

    /// Checks that the edge's probabilities are valid under `semantics`.
    pub(crate) fn check(&self, semantics: Semantics) -> Result<()> {
        let Some(Probabilities { of_targets, of_none }) = &self.chances else { return Ok(()) };
        let sum: f64 = of_targets.iter().chain(of_none).sum();
        match semantics {
            Semantics::Exclusive if (sum - 1.0).abs() > SLACK => Err(bad_input!(
                "the probabilities of an uncertain edge add up to {}, not to 1; under the semantics `exclusive` just one \
                 candidate is real, so list \"no edge\" with the rest, or choose `multiple` for independent chances",
                (sum * 1e6).round() / 1e6
            )),
            Semantics::Multiple if of_none.is_some() => Err(bad_input!(
                "under the semantics `multiple` each target is real by its own chance, so \"no edge\" takes no probability"
            )),
            _ => Ok(()),
        }
    }

    /// The probability of outcome number `digit` (as [`Worlds`] numbers them) times the number of outcomes.
    fn odds(&self, digit: u64, semantics: Semantics) -> f64 {
        let Some(chances) = &self.chances else { return 1.0 };
        match semantics {
            Semantics::Exclusive => {
                chances.of_targets.get(digit as usize).copied().or(chances.of_none).unwrap_or(0.0)
                    * self.degree() as f64
            }
            Semantics::Multiple => {
                let factor =
                    |(bit, chance): (usize, &f64)| 2.0 * if digit >> bit & 1 == 1 { *chance } else { 1.0 - chance };
                chances.of_targets.iter().enumerate().map(factor).product()
            }
        }
    }

    /// Under exclusive semantics, normalises the probabilities to sum 1, and drops ε if its probability is 0.
    fn settle(&mut self, semantics: Semantics) {
        if let (Some(Probabilities { of_targets, of_none }), Semantics::Exclusive) = (&mut self.chances, semantics) {
            let sum: f64 = of_targets.iter().chain(&*of_none).sum();
            of_targets.iter_mut().chain(&mut *of_none).for_each(|chance| *chance /= sum);
            self.optional = of_none.is_some_and(|chance| chance > 0.0);
        }
    }

    /// The degree of uncertainty: the number of candidates, ε included.
    pub(crate) fn degree(&self) -> usize {
        self.targets.len() + usize::from(self.optional)
    }

    fn outcomes(&self, semantics: Semantics) -> BigUint {
        match semantics {
            Semantics::Exclusive => self.degree().into(),
            Semantics::Multiple => (BigUint::from(1u8) << self.targets.len()) - u8::from(!self.optional),
        }
    }
}

/// One candidate target of one edge.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// An index into [`Uncertain::sources`].
    pub source_index: usize,
    pub target: u32,
}

#[derive(Clone, Debug)]
pub struct Uncertain {
    pub semantics: Semantics,
    /// Sorted by source.
    pub edges: Vec<UncertainEdge>,
    /// The distinct sources, ascending.
    pub sources: Vec<u32>,
    pub candidates: Vec<Candidate>,
    /// The index in `candidates` of each edge's first candidate.
    firsts: Vec<usize>,
}

impl Uncertain {
    /// Like [`Uncertain::new`], but first validates the nodes and probabilities, for edges that come from a user.
    pub fn checked(edges: &[UncertainEdge], semantics: Semantics, nodes: usize) -> Result<Self> {
        let mut named = edges.iter().flat_map(|edge| edge.targets.iter().chain([&edge.source]));
        if let Some(node) = named.find(|&&node| node as usize >= nodes) {
            return Err(bad_input!("`uncertain` names node {node}, which is not in the graph"));
        }
        for (edge, number) in edges.iter().zip(1..) {
            edge.check(semantics).map_err(|error| error.within(format!("uncertain edge number {number}")))?;
        }
        Ok(Self::new(edges.to_vec(), semantics))
    }

    pub fn new(mut edges: Vec<UncertainEdge>, semantics: Semantics) -> Self {
        edges.iter_mut().for_each(|edge| edge.settle(semantics));
        edges.sort_by_cached_key(|edge| edge.source);
        let (mut sources, mut candidates, mut firsts) = (Vec::new(), Vec::new(), Vec::new());
        for edge in &edges {
            if sources.last() != Some(&edge.source) {
                sources.push(edge.source);
            }
            firsts.push(candidates.len());
            candidates.extend(edge.targets.iter().map(|&target| Candidate { source_index: sources.len() - 1, target }));
        }
        Self { semantics, edges, sources, candidates, firsts }
    }

    /// The edges of each source, in the order of [`Uncertain::sources`].
    pub fn by_source(&self) -> impl Iterator<Item = &[UncertainEdge]> {
        self.edges.chunk_by(|a, b| a.source == b.source)
    }

    pub fn has_probabilities(&self) -> bool {
        self.edges.iter().any(|edge| edge.chances.is_some())
    }

    pub fn world_count(&self) -> BigUint {
        self.edges.iter().map(|edge| edge.outcomes(self.semantics)).product()
    }

    /// The worlds, if there are at most `limit`.
    pub fn worlds(&self, limit: u64) -> Result<Worlds<'_>> {
        let total = self.world_count();
        let count = u64::try_from(&total).ok().filter(|&count| count <= limit).ok_or_else(|| {
            let digits = total.to_string();
            let shown = if digits.len() > 40 { format!("about {}e{}", &digits[..1], digits.len() - 1) } else { digits };
            Budget::Worlds.exceeded(format!(
                "there are {shown}, and max_worlds is {limit}; `sampled` draws worlds \
                 and gives a standard error, `uppr` and `flat-ppr` approximate, and `exact` enumerates fastest"
            ))
        })?;
        let radices = self.edges.iter().filter_map(|edge| u64::try_from(edge.outcomes(self.semantics)).ok()).collect();
        Ok(Worlds { uncertain: self, radices, count })
    }

    /// Appends the picks of edge number `index` in a random world.
    pub fn sample_edge(&self, index: usize, rng: &mut impl Rng, picks: &mut Vec<usize>) {
        let (edge, first, before) = (&self.edges[index], self.firsts[index], picks.len());
        match (self.semantics, &edge.chances) {
            (Semantics::Exclusive, Some(chances)) => {
                let mut left = rng.random::<f64>();
                let is_reached = |chance: &f64| {
                    left -= chance;
                    left < 0.0
                };
                picks.extend(chances.of_targets.iter().position(is_reached).map(|choice| first + choice));
            }
            (Semantics::Multiple, Some(chances)) => {
                let real = (first..).zip(&chances.of_targets).filter(|(_, chance)| rng.random::<f64>() < **chance);
                picks.extend(real.map(|(pick, _)| pick));
            }
            (Semantics::Exclusive, None) => {
                let choice = rng.random_range(0..edge.degree() as u32) as usize;
                picks.extend((choice < edge.targets.len()).then_some(first + choice));
            }
            (Semantics::Multiple, None) => loop {
                picks.extend((first..first + edge.targets.len()).filter(|_| rng.random::<bool>()));
                if edge.optional || picks.len() > before {
                    break;
                }
            },
        }
    }

    /// The numbers of the edges that leave `node`.
    pub fn edges_of(&self, node: u32) -> Range<usize> {
        self.edges.partition_point(|edge| edge.source < node)..self.edges.partition_point(|edge| edge.source <= node)
    }
}

/// The possible worlds, numbered and produced one at a time.
pub struct Worlds<'a> {
    uncertain: &'a Uncertain,
    radices: Vec<u64>,
    pub count: u64,
}

impl Worlds<'_> {
    /// Calls `visit` with the picks of each world in `range`, and with its probability times the number of worlds.
    pub fn for_each(&self, range: Range<u64>, mut visit: impl FnMut(&[usize], f64) -> Result<()>) -> Result<()> {
        let mut rest = range.start;
        let mut digits: Vec<u64> = Vec::new();
        for radix in &self.radices {
            digits.push(rest % radix);
            rest /= radix;
        }
        let Uncertain { edges, firsts, semantics, .. } = self.uncertain;
        let (mut picks, is_even) = (Vec::new(), !self.uncertain.has_probabilities());
        for _ in range {
            picks.clear();
            for ((edge, &first), &digit) in edges.iter().zip(firsts).zip(&digits) {
                let mut subset = match semantics {
                    Semantics::Exclusive => {
                        picks.extend(((digit as usize) < edge.targets.len()).then_some(first + digit as usize));
                        continue;
                    }
                    Semantics::Multiple => digit + u64::from(!edge.optional),
                };
                while subset != 0 {
                    picks.push(first + subset.trailing_zeros() as usize);
                    subset &= subset - 1;
                }
            }
            let odds = edges.iter().zip(&digits).map(|(edge, &digit)| edge.odds(digit, *semantics));
            visit(&picks, if is_even { 1.0 } else { odds.product() })?;
            for (digit, radix) in digits.iter_mut().zip(&self.radices) {
                *digit += 1;
                if *digit < *radix {
                    break;
                }
                *digit = 0;
            }
        }
        Ok(())
    }

    /// At most `most` consecutive ranges that cover all worlds.
    pub fn ranges(&self, most: u64) -> Vec<Range<u64>> {
        let length = self.count.div_ceil(most);
        (0..self.count.div_ceil(length)).map(|part| part * length..self.count.min((part + 1) * length)).collect()
    }
}
