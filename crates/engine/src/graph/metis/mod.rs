//! The call into METIS. We replace its random numbers ([`random`]) and its error handling (`errors.c`). Both keep their
//! state in thread-local variables, so calls may run concurrently.

mod random;

use super::components::Groups;
use super::{Graph, sum_entries};
use crate::error::{Error, Result};

pub fn split(graph: &Graph, count: usize, seed: u16) -> Result<Groups> {
    let nodes = graph.node_count();
    let links = graph.edges().filter(|edge| edge.0 != edge.1).flat_map(|(a, b, _)| [(a, b, 1.0), (b, a, 1.0)]);
    let links = sum_entries((nodes, nodes), links);
    let failed = |cause: &dyn std::fmt::Display| Error::Run(format!("METIS could not partition the graph: {cause}"));
    metis::Idx::try_from(links.nnz().max(nodes)).map_err(|cause| failed(&cause))?;
    let offsets: Vec<metis::Idx> = links.proper_indptr().iter().map(|&offset| offset as metis::Idx).collect();
    let neighbours: Vec<metis::Idx> = links.indices().iter().map(|&node| node as metis::Idx).collect();
    let mut part = vec![0; nodes];
    let problem = metis::Graph::new(1, count as metis::Idx, &offsets, &neighbours).map_err(|cause| failed(&cause))?;
    let problem = problem.set_option(metis::option::Seed(seed.into()));
    let outcome = if count <= 8 { problem.part_recursive(&mut part) } else { problem.part_kway(&mut part) };
    outcome.map_err(|cause| failed(&cause))?;
    Ok(Groups { of: part.into_iter().map(|part| part as u32).collect(), count })
}
