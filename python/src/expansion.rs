//! Expanding seeds.

use std::collections::HashMap;

use numpy::PyReadonlyArray1;
use pprlab::{Ending, Error, ExpandOptions, Listing, Seeds};
use pyo3::prelude::*;

use crate::graph::Graph;
use crate::ranking::{Query, Ranking, Request};
use crate::work;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Wishes<'py> {
    size: Option<usize>,
    cut: String,
    significance: bool,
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
}

#[pyclass(module = "pprlab._native")]
pub struct Expansion(pprlab::Expansion);

#[pyfunction]
pub fn expand(py: Python, graph: &Graph, request: Request, query: Query, wishes: Wishes) -> PyResult<Expansion> {
    let Wishes { size, cut, significance, listed } = wishes;
    let (seeds, listed) = (query.pairs(), listed.map(|nodes| nodes.as_array().to_vec()));
    work::run(py, || {
        let mut options = ExpandOptions::default();
        options.settings = request.settings()?;
        options.direction = request.direction_or(options.direction)?;
        options.ending = match (size, cut.as_str()) {
            (Some(size), "seeds") => Ending::Size(size),
            (None, "seeds") => Ending::HiddenSeeds,
            (None, "conductance") => Ending::Conductance,
            (Some(_), "conductance") => return Err(Error::Input("give `size` or `cut`, not both".into())),
            _ => return Err(Error::Input(format!("`cut` must be \"seeds\" or \"conductance\", not {cut:?}"))),
        };
        options.significance = significance;
        options.listing = listed.map(|nodes| Listing::of_all(&graph.0).only(nodes));
        pprlab::Expansion::of(&graph.0, &Seeds::from_indices(&graph.0, &seeds)?, &options).map(Expansion)
    })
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
        }
    }

    /// `names` has the seeds and the members.
    fn name(&mut self, names: HashMap<u32, String>, missing: Vec<String>) {
        self.0.rename(|node| names.get(&node).cloned().unwrap_or_default());
        self.0.missing = missing;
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

    fn html(&self, py: Python) -> PyResult<String> {
        work::run(py, || Ok(self.0.html()))
    }

    fn graphml(&self, py: Python) -> PyResult<String> {
        work::run(py, || Ok(self.0.graphml()))
    }
}
