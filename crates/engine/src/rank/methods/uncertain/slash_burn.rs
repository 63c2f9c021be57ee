//! Hub-and-spoke ordering (Kang and Faloutsos, "Beyond 'caveman communities': hubs and spokes for graph compression
//! and mining"). Take the best-connected nodes out of the largest component, set aside what falls off, and repeat.

use crate::error::Result;
use crate::graph::Graph;

pub struct HubsAndSpokes {
    /// The groups of nodes that fell off the largest component. No edge joins two groups.
    pub spokes: Vec<Vec<u32>>,
    pub hubs: Vec<u32>,
}

/// `proceed` gets the number of hubs after each round, and aborts the work by returning an error.
pub fn slash_burn(graph: &Graph, proceed: impl Fn(usize) -> Result<()>) -> Result<HubsAndSpokes> {
    let (reversed, per_round) = (graph.reversed(), graph.node_count().div_ceil(1000));
    let neighbours = |node: u32| graph.targets(node).iter().chain(reversed.targets(node)).copied();
    let mut degree: Vec<usize> = graph.nodes().map(|node| neighbours(node).count()).collect();
    let (mut giant, mut spokes, mut hubs) = (graph.nodes().collect::<Vec<_>>(), Vec::new(), Vec::new());
    let mut unvisited = vec![false; graph.node_count()];
    while giant.len() > per_round {
        giant.select_nth_unstable_by_key(per_round, |&node| (std::cmp::Reverse(degree[node as usize]), node));
        giant[..per_round].sort_unstable();
        for hub in giant.drain(..per_round) {
            neighbours(hub).for_each(|other| degree[other as usize] -= 1);
            hubs.push(hub);
        }
        proceed(hubs.len())?;
        giant.sort_unstable();
        giant.iter().for_each(|&node| unvisited[node as usize] = true);
        let mut pieces = Vec::new();
        for &root in &giant {
            let mut piece = Vec::from_iter(std::mem::take(&mut unvisited[root as usize]).then_some(root));
            let mut read = 0;
            while let Some(&node) = piece.get(read) {
                piece.extend(neighbours(node).filter(|&other| std::mem::take(&mut unvisited[other as usize])));
                read += 1;
            }
            pieces.extend((!piece.is_empty()).then_some(piece));
        }
        pieces.sort_by_cached_key(Vec::len);
        giant = pieces.pop().unwrap_or_default();
        spokes.append(&mut pieces);
    }
    spokes.push(giant);
    // Sparse rows first, which keeps the factors sparse.
    hubs.reverse();
    spokes.iter_mut().for_each(|spoke| spoke.sort_by_cached_key(|&node| (degree[node as usize], node)));
    Ok(HubsAndSpokes { spokes, hubs })
}
