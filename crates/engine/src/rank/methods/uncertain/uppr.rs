//! `r ≈ a + b + c + α Q⁻¹ T_X b + α Q⁻¹ P b + α Q⁻¹ T_X c`, with `a = β Q⁻¹ s`, `b = α Q⁻¹ T_X a`, `c = α Q⁻¹ P a`
//!
//! Equation 5 of the UPPR paper: Kim, Li, Candan and Sapino, "Personalized PageRank in uncertain graphs with mutually
//! exclusive edges". `α` is `1 − β`. The graph is cut into `partitions` parts, where 0 means the experiment's
//! setting, or else one per 1,500 nodes. `Q⁻¹` walks within the parts, and `T_X` steps across them.
//! Here `P` is the mean transition matrix minus the certain one, and the only factor that depends on the uncertain
//! edges. Terms with over two factors of `T_X` or `P`, or two of `P`, are dropped, so scores need not sum to 1.

use super::block_inverse::{MANY_SOLVES, Split, flow};
use super::mixture::Mixture;
use super::transitions::{Transitions, apply_rule, uniform_restart};
use super::{PARTITIONS, cut, uncertainty};
use crate::error::{Result, bad_input};
use crate::graph::{Edge, Graph, PartitionOptions, Semantics, Uncertain, UncertainEdge, components, partition};
use crate::rank::{Context, Family, Param, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::solve::Settings;
use crate::support::simd::add_scaled;

pub const RANKER: Ranker = Ranker::new("uppr", "uncertain PPR by a series over METIS parts", fit)
    .in_family(Family::Uncertain)
    .with_params(&[PARTITIONS])
    .shown_as("UPPR")
    .drawn_in(SeriesColour::Blue);

pub const HYBRID: Ranker =
    Ranker::new("uppr-hybrid", "UPPR within `radius` edges of the seeds, flattening beyond", fit_hybrid)
        .in_family(Family::Uncertain)
        .with_params(&[PARTITIONS, Param::whole("radius", 1, 0, 1_000_000)])
        .shown_as("UPPR hybrid");

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let uppr = Uppr::over(Transitions::certain(context.graph()), cut(context, params)?, context.settings())?;
    let uncertain = uncertainty(context);
    Ok(Scorer::detailed(move |seeds| uppr.for_seeds(seeds)?.under(&uncertain).map(with_warning)))
}

/// Warns of scores outside `[0, 1]`, which show that the series fails because uncertain edges carry much of the walk.
fn with_warning(values: Vec<f64>) -> Scores {
    let is_impossible = |score: &f64| !(-1e-9..=1.0 + 1e-9).contains(score);
    let warning = values.iter().copied().filter(is_impossible).min_by(f64::total_cmp).map(|score| {
        format!("UPPR's series is far off here: the score {score:.3} lies outside [0, 1]; `exact` has no such error")
    });
    Scores { warning, ..Scores::plain(values) }
}

/// The hybrid of Section 5.5. Which edges are near depends on the seeds, so set-up waits until they are known.
fn fit_hybrid<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    if let Some(seeds) = context.only_seeds() {
        return fit_around(seeds, context, params);
    }
    let params = params.clone();
    Ok(Scorer::detailed(move |seeds| fit_around(&Vec::from_iter(seeds.nodes()), context, &params)?.score(seeds)))
}

fn fit_around<'a>(seeds: &[u32], context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (graph, all) = (context.graph(), uncertainty(context));
    let possible = Mixture::flattened(graph, &all)?.transitions(graph, &all).graph;
    let is_near = components::reachable(&possible, seeds.iter().copied(), params.count("radius")?);
    let (near, far) = all.edges.iter().cloned().partition(|edge| is_near[edge.source as usize]);
    let (near, far) = (Uncertain::new(near, all.semantics), Uncertain::new(far, all.semantics));
    let base = Mixture::flattened(graph, &far)?.transitions(graph, &far);
    let uppr = Uppr::over(base, cut(context, params)?, context.settings())?;
    Ok(Scorer::detailed(move |seeds| uppr.for_seeds(seeds)?.under(&near).map(with_warning)))
}

/// The parts of UPPR that depend only on the certain edges, for any number of seed sets and what-if edge sets.
///
/// ```
/// use pprlab::{Graph, Seeds, Semantics, Settings, UncertainEdge, Uppr};
/// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "a", 1.0), ("c", "a", 1.0)])?;
/// let uppr = Uppr::new(&graph, 1, &Settings::default())?;
/// let from_a = uppr.for_seeds(&Seeds::new(&graph, ["a"])?)?;
/// let perhaps_c = UncertainEdge::new(graph.node("a")?, vec![graph.node("c")?], true)?;
/// assert_eq!(from_a.scores(&[], Semantics::Exclusive)?[2], 0.0);
/// assert!(from_a.scores(&[perhaps_c], Semantics::Exclusive)?[2] > 0.0);
/// # Ok::<(), pprlab::Error>(())
/// ```
pub struct Uppr {
    graph: Graph,
    split: Split,
    dead: Vec<f64>,
    uniform: Option<CertainTerms>,
    settings: Settings,
}

/// [`Uppr`] with the terms that depend on one seed set but on no uncertain edge.
pub struct UpprSeeds<'a> {
    uppr: &'a Uppr,
    terms: CertainTerms,
}

/// Terms 1, 2 and 4 of Equation 5, which no uncertain edge changes.
struct CertainTerms([Vec<f64>; 3]);

impl CertainTerms {
    fn new(split: &Split, mut restart: Vec<f64>) -> Result<Self> {
        restart.iter_mut().for_each(|weight| *weight *= split.beta);
        let cross = |mass: &[f64]| split.solve_one(flow(&split.crossing, mass, 1.0 - split.beta));
        let first = split.solve_one(restart)?;
        let second = cross(&first)?;
        let fourth = cross(&second)?;
        Ok(Self([first, second, fourth]))
    }

    /// The sum of all six terms. `change` is `P`, which terms 3, 5 and 6 need.
    fn complete(&self, split: &Split, change: &[Edge]) -> Result<Vec<f64>> {
        let ([first, second, fourth], alpha) = (&self.0, 1.0 - split.beta);
        let changed = split.solve(&[flow(change, first, alpha), flow(change, second, alpha)])?;
        let (third, fifth) = (&changed[0], &changed[1]);
        let mut sum = split.solve_one(flow(&split.crossing, third, alpha))?;
        add_scaled(&mut sum, &[first, second, third, fourth, fifth].map(|term| (1.0, &term[..])));
        Ok(sum)
    }
}

impl Uppr {
    /// Cuts the graph of certain edges into at most `partitions` parts and factors each.
    pub fn new(graph: &Graph, partitions: usize, settings: &Settings) -> Result<Self> {
        Self::over(Transitions::certain(graph), PartitionOptions::into_parts(partitions), settings)
    }

    fn over(base: Transitions, cut: PartitionOptions, settings: &Settings) -> Result<Self> {
        let split = Split::new(&base, &partition(&base.graph, cut)?, settings, MANY_SOLVES)?;
        let uniform =
            uniform_restart(split.nodes, settings).map(|restart| CertainTerms::new(&split, restart)).transpose()?;
        Ok(Self { dead: base.dead_chances(), graph: base.graph, split, uniform, settings: *settings })
    }

    /// Solves the three terms that no uncertain edge changes.
    pub fn for_seeds(&self, seeds: &Seeds) -> Result<UpprSeeds<'_>> {
        if !seeds.are_among(self.split.nodes) {
            return Err(bad_input!("UPPR needs seeds, and all must be nodes of its graph"));
        }
        Ok(UpprSeeds { uppr: self, terms: CertainTerms::new(&self.split, seeds.dense(self.split.nodes))? })
    }
}

impl UpprSeeds<'_> {
    /// The score of every node if the graph also had these uncertain edges. Where those carry much of the walk, the
    /// series is far off, and scores can be negative.
    pub fn scores(&self, edges: &[UncertainEdge], semantics: Semantics) -> Result<Vec<f64>> {
        self.under(&Uncertain::checked(edges, semantics, self.uppr.split.nodes)?)
    }

    fn under(&self, uncertain: &Uncertain) -> Result<Vec<f64>> {
        let Uppr { graph, split, dead, uniform, settings } = self.uppr;
        let mean = Mixture::averaged(graph, uncertain);
        let (mut change, mut dead) = (Vec::new(), dead.clone());
        for ((&source, row), &chance) in uncertain.sources.iter().zip(mean.rows(graph, uncertain)).zip(&mean.dead) {
            let total = graph.out_weight(source);
            change.extend(row.into_iter().map(|(target, chance)| (source, target, chance)));
            change.extend(graph.out_edges(source).map(|(target, weight)| (source, target, -weight / total)));
            dead[source as usize] = chance;
        }
        let uniform = uniform.as_ref().map(|terms| terms.complete(split, &change)).transpose()?;
        Ok(apply_rule(self.terms.complete(split, &change)?, uniform.as_deref(), &dead, settings))
    }
}
