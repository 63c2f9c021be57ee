//! `πᵀ = πᵀ (η H + μ M)`, with `H` the walk, `M` a jump within the current node's block, and `μ = β = 1 − η`
//!
//! Block-teleportation rank. A jump lands on the seeds of that block, by their weights, or anywhere in a block that
//! has none. A node without edges always jumps.
//!
//! If `tᵦ` is the mass that jumps in block `b` and `vᵦ` where it lands, then `π = η Hᵀ π + Σᵦ tᵦ vᵦ`, so `π` is a mix
//! of the PPR vectors of the `vᵦ`. A PPR walk stays in its connected component, so each component is solved alone;
//! the mix is the stationary vector of the small chain that says in which block the next jump happens.

mod chain;

pub use chain::{Chain, half_and_half};
use faer::Mat;
use itertools::Itertools;

use crate::error::{Result, bad_input, quoted};
use crate::graph::components::{self, Groups};
use crate::graph::{Blocks, Graph, Labels};
use crate::rank::{Context, Family, Input, Model, Params, Ranker, Scorer, Scores, Seeds, SeriesColour};
use crate::solve::factors::Lu;
use crate::solve::{PANEL, Restart, Solver, normalise};
use crate::support::parallel;
use crate::support::simd::add_scaled;

pub const RANKER: Ranker =
    Ranker::new("bt-rank", "teleports within the blocks of a multipartite graph; seeds optional", fit)
        .in_family(Family::Multipartite)
        .taking(Input::Profile)
        .shown_as("BT-Rank")
        .drawn_in(SeriesColour::Black);

/// With more blocks than this, a solve for each costs more than iterating on the whole chain.
const MAX_MIXED_BLOCKS: usize = 32;

fn fit<'a>(context: &'a Context, _: &Params) -> Result<Scorer<'a>> {
    let ranker = BtRank::new(&context.model)?;
    Ok(Scorer::of_batches(PANEL, move |queries| {
        Ok(ranker.rank_batch(queries)?.into_iter().map(Scores::plain).collect())
    }))
}

struct BtRank<'a> {
    model: &'a Model,
    blocks: &'a Blocks,
    components: Groups,
    members: Vec<Vec<u32>>,
    /// Each node's number within its component.
    local: Vec<u32>,
    /// A solver for each component. Empty if the chain is iterated instead.
    solvers: Vec<Solver>,
}

impl<'a> BtRank<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let graph = &model.graph;
        let blocks =
            model.inputs.get::<Blocks>().ok_or_else(|| bad_input!("bt-rank needs `blocks`: each node's block"))?;
        if !graph.is_symmetric() {
            return Err(bad_input!("bt-rank is defined on undirected graphs, and `graph` is directed"));
        }
        let components = components::weak(graph);
        let (members, mut local) = (components.members(), vec![0; graph.node_count()]);
        members.iter().for_each(|nodes| nodes.iter().zip(0..).for_each(|(&node, at)| local[node as usize] = at));
        let solver = |nodes: &Vec<u32>| {
            let part = if nodes.len() == graph.node_count() { graph.clone() } else { graph.induced(nodes) };
            // A block's restart vector is dense, which leaves a cached inverse no advantage.
            Solver::new(&part, &model.settings, 1)
        };
        let solved_apart = if blocks.groups.count <= MAX_MIXED_BLOCKS { &members[..] } else { &[] };
        let solvers = parallel::try_map(solved_apart, solver)?;
        Ok(Self { model, blocks, components, members, local, solvers })
    }

    /// One stationary vector for each seed set. Their solves share passes over the edges.
    pub fn rank_batch(&self, queries: &[Seeds]) -> Result<Vec<Vec<f64>>> {
        let rank_chunk = |queries: &[Seeds]| -> Result<Vec<_>> {
            let (graph, settings) = (&self.model.graph, &self.model.settings);
            let chains =
                queries.iter().map(|seeds| Chain::new(graph, &self.blocks.groups, seeds, settings.beta)).collect_vec();
            chains.iter().try_for_each(|chain| self.check_unique(chain))?;
            if self.solvers.is_empty() {
                return chains.iter().map(|chain| chain.stationary(settings.tolerance)).collect();
            }
            self.block_vectors(&chains)?.chunks(self.blocks.groups.count).map(|vectors| self.mix(vectors)).collect()
        };
        Ok(parallel::try_map(queries.chunks(PANEL), rank_chunk)?.concat())
    }

    /// Checks that the stationary vector is unique. A surfer reaches all of a component, so a small graph is enough: a
    /// block leads to the components where its jumps land, and a component to the blocks that it holds.
    fn check_unique(&self, chain: &Chain) -> Result<()> {
        let Groups { of, count } = &self.blocks.groups;
        let mut links = Vec::new();
        for (node, (&block, &component)) in of.iter().zip(&self.components.of).enumerate() {
            let component = *count as u32 + component;
            links.extend([(component, block, 1.0), (block, component, chain.landing[node].ceil())]);
        }
        let outline = Graph::build(Labels::numbered(count + self.components.count), &links, false)?;
        let classes = components::strong(&outline);
        let closed = classes.members().into_iter().zip(classes.closed(&outline)).filter(|class| class.1);
        let closed = closed.map(|class| class.0).sorted().collect_vec();
        if closed.len() == 1 {
            return Ok(());
        }
        let names = |class: &Vec<u32>| {
            let blocks = class.iter().filter(|&&node| (node as usize) < *count).take(4);
            format!("{{{}}}", blocks.map(|&block| quoted(self.blocks.names.get(block))).join(", "))
        };
        Err(bad_input!(
            "the chain has no unique stationary vector: the blocks fall into {} groups, such as {}, that no edge or jump \
             leaves, so where the surfer ends up depends on where it starts; rank each group apart",
            closed.len(),
            closed.iter().take(2).map(names).join(" and ")
        ))
    }

    /// For each chain and block, the PPR of that block's landing vector.
    fn block_vectors(&self, chains: &[Chain]) -> Result<Vec<Vec<f64>>> {
        let Groups { of, count } = &self.blocks.groups;
        let solve_component = |(nodes, solver): (&Vec<u32>, &Solver)| {
            let mut landings = vec![Vec::new(); chains.len() * count];
            for (index, chain) in chains.iter().enumerate() {
                for node in nodes.iter().map(|&node| node as usize).filter(|&node| chain.landing[node] > 0.0) {
                    landings[index * count + of[node] as usize].push((self.local[node], chain.landing[node]));
                }
            }
            let used = landings.iter().positions(|landing| !landing.is_empty()).collect_vec();
            let restarts = used.iter().map(|&at| Restart::Weighted(&landings[at])).collect_vec();
            solver.solve_each(&restarts, nodes.len(), |index, solution| (used[index], solution.scores))
        };
        let solved = parallel::try_map(self.members.iter().zip(&self.solvers), solve_component)?;
        let mut vectors = vec![vec![0.0; of.len()]; chains.len() * count];
        for (nodes, solutions) in self.members.iter().zip(solved) {
            for (at, scores) in solutions {
                nodes.iter().zip(scores).for_each(|(&node, score)| vectors[at][node as usize] = score);
            }
        }
        Ok(vectors)
    }

    fn mix(&self, vectors: &[Vec<f64>]) -> Result<Vec<f64>> {
        let (graph, count) = (&self.model.graph, vectors.len());
        // Column b is the distribution of the next jump's block after a jump in block b, less the identity.
        let mut balance = -Mat::<f64>::identity(count, count);
        for (from, vector) in vectors.iter().enumerate() {
            for (node, (score, &block)) in graph.nodes().zip(vector.iter().zip(&self.blocks.groups.of)) {
                balance[(block as usize, from)] +=
                    if graph.is_dead_end(node) { score / self.model.settings.beta } else { *score };
            }
        }
        // One equation is implied by the others; "the shares sum to 1" takes its place.
        balance.row_mut(0).fill(1.0);
        let shares = Lu::new(balance).solve(Mat::<f64>::identity(count, 1));
        let terms =
            vectors.iter().enumerate().map(|(block, vector)| (shares[(block, 0)].max(0.0), &vector[..])).collect_vec();
        let mut scores = vec![0.0; graph.node_count()];
        add_scaled(&mut scores, &terms);
        normalise(&mut scores);
        Ok(scores)
    }
}

#[cfg(test)]
mod tests;
