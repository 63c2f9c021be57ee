//! Graphs in and out, as arrays.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pprlab::{GraphFile, Listing, ReadOptions, SaveOptions, SeedFile, Seeds, TableLayout};
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::work;

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// A graph. One that an experiment passes to a Python ranker also has its problem, which supplies default settings.
#[pyclass(frozen, module = "pprlab._native")]
pub struct Graph(pub pprlab::Graph, pub Option<pprlab::Problem>);

impl Graph {
    pub fn of(graph: pprlab::Graph) -> Self {
        Self(graph, None)
    }

    fn nodes(&self) -> std::ops::Range<u32> {
        0..self.0.node_count() as u32
    }
}

#[pymethods]
impl Graph {
    #[new]
    fn new(
        py: Python,
        nodes: usize,
        sources: PyReadonlyArray1<u32>,
        targets: PyReadonlyArray1<u32>,
        weights: Option<PyReadonlyArray1<f64>>,
        undirected: bool,
        repeats_once: bool,
    ) -> PyResult<Self> {
        let (sources, targets) = (sources.as_slice()?, targets.as_slice()?);
        let weights = weights.as_ref().map(|weights| weights.as_slice()).transpose()?;
        let graph = work::run(py, || pprlab::Graph::from_arrays(nodes, sources, targets, weights, undirected))?;
        Ok(Self::of(if repeats_once { graph.with_repeats_counted_once() } else { graph }))
    }

    fn counts_repeats_once(&self) -> bool {
        self.0.counts_repeats_once()
    }

    fn node_count(&self) -> usize {
        self.0.node_count()
    }

    fn edge_count(&self) -> usize {
        self.0.edge_count()
    }

    fn is_symmetric(&self) -> bool {
        self.0.is_symmetric()
    }

    fn labels(&self) -> Vec<&str> {
        self.nodes().map(|node| self.0.label(node)).collect()
    }

    fn label(&self, node: u32) -> Option<&str> {
        self.nodes().contains(&node).then(|| self.0.label(node))
    }

    fn save(
        &self,
        py: Python,
        path: PathBuf,
        labels: Option<Vec<String>>,
        sides: Option<Vec<String>>,
        has_integer_ids: bool,
        force: bool,
    ) -> PyResult<()> {
        let mut options = SaveOptions::default();
        options.labels = labels;
        options.sides = sides;
        options.has_integer_ids = has_integer_ids;
        options.force = force;
        work::run_shown(py, "saving", || self.0.save(path, &options))
    }

    /// Text that is not valid Unicode, such as a lone surrogate, names no node.
    fn find(&self, label: &Bound<PyString>) -> Option<u32> {
        self.0.find(&label.to_cow().ok()?)
    }

    /// Suggests near matches for an unknown label. This compares it with every label.
    fn hint(&self, py: Python, label: &Bound<PyString>) -> String {
        let label = label.to_string_lossy().into_owned();
        if self.0.find(&label).is_some() {
            return String::new();
        }
        py.detach(|| self.0.did_you_mean(&label)).unwrap_or_default()
    }

    /// The seeds, and the nodes that have no edge to or from one.
    fn beyond_neighbours<'py>(&self, py: Python<'py>, seeds: Vec<u32>) -> PyResult<Array<'py, u32>> {
        let nodes = work::run(py, || {
            let seeds = Seeds::from_indices(&self.0, &Vec::from_iter(seeds.into_iter().map(|seed| (seed, 1.0))))?;
            Listing::of_all(&self.0).without_neighbours(&self.0, &seeds).nodes()
        })?;
        Ok(nodes.into_pyarray(py))
    }

    /// The sources, targets and weights.
    fn edges<'py>(&self, py: Python<'py>) -> (Array<'py, u32>, Array<'py, u32>, Array<'py, f64>) {
        let edges_of = |source: u32| self.0.out_edges(source).map(move |(target, weight)| (source, target, weight));
        let (sources, targets, weights): (Vec<u32>, Vec<u32>, Vec<f64>) = self.nodes().flat_map(edges_of).collect();
        (sources.into_pyarray(py), targets.into_pyarray(py), weights.into_pyarray(py))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    directed: Option<bool>,
    bipartite: bool,
    matrix: bool,
    no_comments: bool,
    repeats_once: bool,
    header: Option<bool>,
    delimiter: Option<String>,
    columns: Vec<String>,
    weight: Option<String>,
}

#[derive(IntoPyObject)]
pub struct File {
    graph: Graph,
    sides: Option<Vec<String>>,
    has_integer_ids: bool,
    summary: String,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn read(py: Python, path: PathBuf, reading: Reading) -> PyResult<File> {
    let mut options = ReadOptions::default();
    options.is_for_python = true;
    options.directed = reading.directed;
    options.bipartite = reading.bipartite;
    options.matrix = reading.matrix;
    options.no_comments = reading.no_comments;
    options.repeats_once = reading.repeats_once;
    options.header = reading.header;
    options.delimiter = reading.delimiter;
    options.columns = reading.columns;
    options.weight = reading.weight;
    let GraphFile { graph, sides, has_integer_ids, summary, warnings, .. } =
        work::run_shown(py, "reading", || GraphFile::read(path, &options))?;
    Ok(File { graph: Graph::of(graph), sides, has_integer_ids, summary, warnings })
}

#[derive(IntoPyObject)]
pub struct Layout {
    source: usize,
    target: usize,
    weight: Option<usize>,
    has_named_ends: bool,
    undirected: bool,
    bipartite: bool,
    warnings: Vec<String>,
}

/// Without `find_weight`, no weight column is looked for, so an unclear one is not an error.
#[pyfunction]
pub fn table_layout(
    py: Python,
    names: Vec<Bound<PyAny>>,
    rows: Vec<Vec<String>>,
    find_weight: bool,
) -> PyResult<Layout> {
    let mut options = ReadOptions::default();
    options.is_for_python = true;
    options.spellings = names.iter().map(|name| format!("{name:?}")).collect();
    let names: Vec<String> = names.iter().map(ToString::to_string).collect();
    options.weight = (!find_weight).then(|| "none".into());
    let TableLayout { source, target, weight, has_named_ends, undirected, bipartite, warnings, .. } =
        work::run(py, || TableLayout::of(&names, &rows, &options))?;
    Ok(Layout { source, target, weight, has_named_ends, undirected, bipartite, warnings })
}

#[pyfunction]
pub fn check_output(py: Python, path: PathBuf, inputs: Vec<PathBuf>) -> PyResult<()> {
    work::run(py, || pprlab::check_output(&path, &Vec::from_iter(inputs.iter().map(PathBuf::as_path))))
}

#[pyfunction]
pub fn write_file(py: Python, path: PathBuf, contents: &[u8]) -> PyResult<()> {
    work::run(py, || pprlab::write_file(&path, contents))
}

#[pyfunction]
pub fn id_warnings(ids: Vec<(String, usize)>) -> Vec<String> {
    TableLayout::warnings_about(&ids)
}

#[derive(IntoPyObject)]
pub struct SeedRows {
    seeds: Vec<(String, f64)>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn read_seeds(py: Python, path: PathBuf, labels: Vec<String>, columns: Vec<String>) -> PyResult<SeedRows> {
    let file = work::run(py, || {
        // The caller's nodes may differ from the native graph's labels, so seeds are matched against a stand-in graph.
        let nodes = pprlab::Graph::from_edges(labels.iter().map(|label| (label, label, 1.0)))?;
        SeedFile::read(path, &nodes, &columns)
    })?;
    Ok(SeedRows { seeds: file.seeds, warnings: file.warnings })
}
