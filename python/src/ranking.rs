//! Fitting and querying rankers.

use std::str::FromStr;

use numpy::{IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pprlab::{CompactRanking, Error, Orientation, Problem, Registry, Seeds, Settings, UncertainEdge};
use pyo3::prelude::*;

use crate::graph::Graph;
use crate::work;

/// How many rankings are held at once before they are copied into the result array.
const BATCH: usize = 128;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MaybeEdge {
    source: u32,
    targets: Vec<u32>,
    optional: bool,
    /// The probability of each target. Pickles of earlier releases have neither this nor `none`.
    #[pyo3(default)]
    chances: Option<Vec<f64>>,
    #[pyo3(default)]
    none: Option<f64>,
}

pub fn uncertain_edges(edges: &[MaybeEdge]) -> pprlab::Result<Vec<UncertainEdge>> {
    let convert = |edge: &MaybeEdge| match &edge.chances {
        None => UncertainEdge::new(edge.source, edge.targets.clone(), edge.optional),
        Some(chances) => {
            let targets: Vec<_> = edge.targets.iter().copied().zip(chances.iter().copied()).collect();
            UncertainEdge::with_probabilities(edge.source, &targets, edge.none)
        }
    };
    edges.iter().map(convert).collect()
}

/// Whatever is `None` keeps the graph's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    algorithm: String,
    params: Vec<(String, f64)>,
    beta: Option<f64>,
    dead_ends: Option<String>,
    self_loop: Option<String>,
    solver: Option<String>,
    direction: Option<String>,
    tolerance: Option<f64>,
    memory: Option<u64>,
    rng_seed: Option<u64>,
    blocks: Option<Vec<String>>,
    uncertain: Option<Vec<MaybeEdge>>,
    pub semantics: String,
    queries: usize,
}

pub fn choice<T: FromStr<Err = Error>>(argument: &str, name: &str) -> pprlab::Result<T> {
    name.parse().map_err(|cause| Error::Input(format!("`{argument}`: {cause}")))
}

fn choice_or<T: FromStr<Err = Error>>(argument: &str, name: &Option<String>, usual: T) -> pprlab::Result<T> {
    name.as_deref().map_or(Ok(usual), |name| choice(argument, name))
}

impl Request {
    pub fn settings(&self, graph: &Graph) -> pprlab::Result<Settings> {
        let mut settings = graph.1.as_ref().map_or_else(Settings::default, |problem| *problem.settings());
        settings.beta = self.beta.unwrap_or(settings.beta);
        settings.dead_ends = choice_or("dead_ends", &self.dead_ends, settings.dead_ends)?;
        settings.self_loop = choice_or("self_loop", &self.self_loop, settings.self_loop)?;
        settings.solver = choice_or("solver", &self.solver, settings.solver)?;
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        settings.memory = self.memory.unwrap_or(settings.memory);
        settings.rng_seed = self.rng_seed.unwrap_or(settings.rng_seed);
        Ok(settings)
    }

    pub fn direction_or(&self, usual: Orientation) -> pprlab::Result<Orientation> {
        choice_or("direction", &self.direction, usual)
    }

    pub fn problem(&self, graph: &Graph) -> pprlab::Result<Problem> {
        let settings = self.settings(graph)?;
        let problem = match (&graph.1, self.direction_or(Orientation::Forward)?) {
            (Some(of_experiment), Orientation::Forward) => of_experiment.clone().with_settings(&settings),
            (_, direction) => Problem::new(&graph.0.oriented(direction)?, &settings),
        };
        let mut problem = problem.expecting(self.queries);
        if let Some(blocks) = &self.blocks {
            problem = problem.with_blocks(blocks)?;
        }
        if let Some(edges) = &self.uncertain {
            problem = problem.with_uncertain(&uncertain_edges(edges)?, choice("semantics", &self.semantics)?)?;
        }
        Ok(problem)
    }
}

#[pyfunction]
#[pyo3(signature = (graph, request, items=None))]
pub fn fit(py: Python, graph: &Graph, request: Request, items: Option<Vec<u32>>) -> PyResult<Fitted> {
    let params: Vec<(&str, f64)> = request.params.iter().map(|(name, value)| (name.as_str(), *value)).collect();
    let fitted = work::run_shown(py, "preparing", || {
        let problem = items.into_iter().try_fold(request.problem(graph)?, Problem::with_items)?;
        Registry::default().fit(&request.algorithm, &params, &problem)
    })?;
    let name = request.algorithm.trim();
    let ranker = Registry::default().rankers().find(|ranker| ranker.name().eq_ignore_ascii_case(name)).copied();
    Ok(Fitted { graph: graph.0.clone(), fitted, ranker })
}

#[pyfunction]
pub fn warning_of_slow_settings(py: Python, graph: &Graph, request: Request) -> PyResult<Option<String>> {
    let is_named = |ranker: &&pprlab::Ranker| ranker.name().eq_ignore_ascii_case(request.algorithm.trim());
    let walks = Registry::default().rankers().find(is_named).is_some_and(pprlab::Ranker::solves_walks);
    work::run(py, || Ok(request.settings(graph)?.warning_of_delay(&graph.0, request.queries).filter(|_| walks)))
}

#[pyclass(frozen, module = "pprlab._native")]
pub struct Fitted {
    pub graph: pprlab::Graph,
    pub fitted: pprlab::Fitted,
    ranker: Option<pprlab::Ranker>,
}

#[pyclass(frozen, get_all, module = "pprlab._native")]
pub struct Ranking {
    /// If given, only these nodes have a score.
    numbers: Option<Py<PyArray1<u32>>>,
    scores: Py<PyArray1<f64>>,
    support: Option<Vec<(u32, f64)>>,
    doubtful: Vec<u32>,
    error_bound: Option<f64>,
    iterations: Option<usize>,
    standard_errors: Option<Py<PyArray1<f64>>>,
    warning: Option<String>,
}

impl Ranking {
    pub fn new(py: Python, found: CompactRanking) -> Self {
        let (numbers, found) = found.into_parts();
        Self::of_parts(py, numbers, found)
    }

    pub fn of_parts(py: Python, numbers: Option<Vec<u32>>, found: pprlab::Ranking) -> Self {
        Self {
            numbers: numbers.map(|numbers| numbers.into_pyarray(py).unbind()),
            scores: found.scores.into_pyarray(py).unbind(),
            support: found.support,
            doubtful: found.doubtful,
            error_bound: found.error_bound,
            iterations: found.iterations,
            standard_errors: found.standard_errors.map(|errors| errors.into_pyarray(py).unbind()),
            warning: found.warning,
        }
    }
}

/// The seeds' numbers and weights.
#[derive(FromPyObject)]
pub struct Query<'py> {
    numbers: PyReadonlyArray1<'py, u32>,
    weights: PyReadonlyArray1<'py, f64>,
}

impl Query<'_> {
    pub fn pairs(&self) -> Vec<(u32, f64)> {
        self.numbers.as_array().iter().copied().zip(self.weights.as_array().iter().copied()).collect()
    }
}

impl Fitted {
    /// False if all `seeds` are dead ends and there are several `queries`: a query for every node will include such.
    pub fn is_worth_a_warning(&self, seeds: &Seeds, queries: &[Seeds]) -> bool {
        let are_dead_ends = seeds.weights().iter().all(|&(node, _)| self.graph.is_dead_end(node));
        queries.len() == 1 || seeds.weights().is_empty() || !are_dead_ends
    }

    pub fn seeds(&self, weights: &[(u32, f64)]) -> pprlab::Result<Seeds> {
        if weights.is_empty() { Ok(Seeds::default()) } else { Seeds::from_indices(&self.graph, weights) }
    }
}

#[pymethods]
impl Fitted {
    fn rank(&self, py: Python, query: Query) -> PyResult<Ranking> {
        let seeds = query.pairs();
        Ok(Ranking::new(py, work::run_shown(py, "ranking", || self.fitted.rank_compact(&self.seeds(&seeds)?))?))
    }

    fn is_hurt_by_direction(&self) -> bool {
        self.ranker.is_some_and(|ranker| ranker.is_hurt_by_direction_of(&self.graph))
    }

    fn warning_of_delay(&self, seeds: usize) -> Option<String> {
        self.ranker?.warning_of_delay(&self.graph, seeds)
    }

    /// Fills a row of `scores` for each query, and returns the first warning. NumPy allocates the array, since it can
    /// refuse one that is too large without ending the process.
    fn rank_many(&self, queries: Vec<Query>, scores: &Bound<PyArray2<f64>>) -> PyResult<Option<String>> {
        let queries: Vec<_> = queries.iter().map(Query::pairs).collect();
        let mut writable = scores.try_readwrite()?;
        let mut rows = writable.as_slice_mut()?.chunks_exact_mut(self.graph.node_count());
        work::run_shown(scores.py(), "ranking", || {
            let queries = queries.iter().map(|weights| self.seeds(weights)).collect::<pprlab::Result<Vec<_>>>()?;
            let mut warning = None;
            for batch in queries.chunks(BATCH) {
                for ((ranking, seeds), row) in self.fitted.rank_many(batch)?.into_iter().zip(batch).zip(&mut rows) {
                    row.copy_from_slice(&ranking.scores);
                    warning = warning.or(ranking.warning.filter(|_| self.is_worth_a_warning(seeds, &queries)));
                }
            }
            Ok(warning)
        })
    }
}

#[derive(IntoPyObject)]
struct ParamInfo {
    name: &'static str,
    default: Option<f64>,
    low: f64,
    high: f64,
    whole: bool,
    choices: &'static [&'static str],
}

#[derive(IntoPyObject)]
pub struct RankerInfo {
    name: &'static str,
    about: &'static str,
    needs_seeds: bool,
    without_seeds: Option<&'static str>,
    reads_blocks: bool,
    reads_items: bool,
    reads_uncertain_edges: bool,
    params: Vec<ParamInfo>,
}

#[pyfunction]
pub fn rankers() -> Vec<RankerInfo> {
    let param_info = |param: &pprlab::Param| {
        let (low, high) = param.range().into_inner();
        ParamInfo {
            name: param.name(),
            default: param.default_value(),
            low,
            high,
            whole: param.is_whole(),
            choices: param.choices(),
        }
    };
    let info = |ranker: &pprlab::Ranker| RankerInfo {
        name: ranker.name(),
        about: ranker.about(),
        needs_seeds: ranker.needs_seeds(),
        without_seeds: ranker.without_seeds(),
        reads_blocks: ranker.reads_blocks(),
        reads_items: ranker.reads_items(),
        reads_uncertain_edges: ranker.reads_uncertain_edges(),
        params: ranker.params().iter().map(param_info).collect(),
    };
    Registry::default().rankers().map(info).collect()
}
