//! Expanding seeds.

use std::collections::HashMap;

use numpy::PyReadonlyArray1;
use pprlab::{Ending, Error, ExpandOptions, Listing, Orientation, Seeds};
use pyo3::prelude::*;

use crate::graph::Graph;
use crate::ranking::{Query, Ranking, Request};
use crate::sources::{Route, routes};
use crate::work;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options<'py> {
    size: Option<usize>,
    cut: String,
    recall: Option<f64>,
    strays: Option<f64>,
    significance: bool,
    epsilon: Option<f64>,
    listed: Option<PyReadonlyArray1<'py, u32>>,
}

#[derive(IntoPyObject)]
struct Member {
    node: u32,
    supporters: Vec<u32>,
    p_value: Option<f64>,
    q_value: Option<f64>,
}

#[derive(IntoPyObject)]
pub struct Answer {
    ranking: Ranking,
    members: Vec<Member>,
    stray: Vec<(u32, f64)>,
    p_value: Option<f64>,
    can_tell_strays: bool,
    conductance: f64,
    recall: Option<f64>,
}

#[pyclass(module = "pprlab._native")]
pub struct Expansion(pprlab::Expansion);

#[pyclass(frozen, module = "pprlab._native")]
pub struct Expander {
    graph: pprlab::Graph,
    expander: pprlab::Expander,
}

#[pymethods]
impl Expander {
    #[new]
    fn new(py: Python, graph: &Graph, request: Request) -> PyResult<Self> {
        let prepare =
            || pprlab::Expander::new(&graph.0, &request.settings(graph)?, request.direction_or(Orientation::Both)?);
        Ok(Self { graph: graph.0.clone(), expander: work::run_shown(py, "preparing", prepare)? })
    }

    fn expand(&self, py: Python, query: Query, given: Options) -> PyResult<Expansion> {
        let Options { size, cut, recall, strays, significance, epsilon, listed } = given;
        let (seeds, listed) = (query.pairs(), listed.map(|nodes| nodes.as_array().to_vec()));
        work::run_shown(py, "expanding", || {
            let mut options = ExpandOptions::default();
            options.epsilon = epsilon;
            options.recall = recall;
            options.strays = strays;
            options.ending = match (size, cut.as_str()) {
                (Some(size), "balanced" | "seeds") => Ending::Size(size),
                (None, "balanced") => Ending::Balanced,
                (None, "seeds") => Ending::HiddenSeeds,
                (None, "conductance") => Ending::Conductance,
                (Some(_), "conductance") => return Err(Error::Input("give `size` or `cut`, not both".into())),
                _ => {
                    return Err(Error::Input(format!(
                        "`cut` must be \"balanced\", \"seeds\" or \"conductance\", not {cut:?}"
                    )));
                }
            };
            options.significance = significance;
            options.listing = listed.map(|nodes| Listing::of_all(&self.graph).only(nodes));
            self.expander.expand(&Seeds::from_indices(&self.graph, &seeds)?, &options).map(Expansion)
        })
    }
}

#[pymethods]
impl Expansion {
    fn answer(&self, py: Python) -> Answer {
        let member = |member: &pprlab::Member| Member {
            node: member.node,
            supporters: member.supporters.clone(),
            p_value: member.p_value,
            q_value: member.q_value,
        };
        Answer {
            ranking: Ranking::new(py, self.0.ranking.clone()),
            members: self.0.members.iter().map(member).collect(),
            stray: self.0.seeds.iter().map(|seed| (seed.node, seed.stray)).collect(),
            p_value: self.0.p_value,
            can_tell_strays: self.0.can_tell_strays,
            conductance: self.0.conductance,
            recall: self.0.recall,
        }
    }

    /// Sets the text that the output shows for nodes, missing seeds and origin. `names` covers the seeds and members.
    fn name(&mut self, names: HashMap<u32, String>, missing: Vec<String>, origin: Vec<(String, String)>) {
        self.0.rename(|node| names.get(&node).cloned().unwrap_or_default());
        self.0.missing = missing;
        self.0.origin = origin;
    }

    fn paths(&self, py: Python, nodes: Vec<u32>, count: usize) -> PyResult<Vec<Vec<Route>>> {
        work::run(py, || self.0.paths(&nodes, count)).map(routes)
    }

    fn findings(&self) -> Vec<String> {
        self.0.findings()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn text(&self, rows: usize) -> String {
        self.0.text(rows)
    }

    /// The callback `name` labels the nodes that lie on a path but are neither seeds nor members.
    fn html(&self, py: Python, columns: Vec<(String, HashMap<u32, String>)>, name: Py<PyAny>) -> PyResult<String> {
        let name = |node: u32| Python::attach(|py| name.bind(py).call1((node,))?.extract()).ok();
        work::run(py, || {
            let mut found = self.0.clone();
            columns.into_iter().for_each(|(heading, cells)| found.add_column(&heading, cells));
            Ok(found.html_naming(&name))
        })
    }

    fn graphml(&self, py: Python) -> PyResult<String> {
        work::run(py, || Ok(self.0.graphml()))
    }
}
