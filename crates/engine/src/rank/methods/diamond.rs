//! `p(j) = P(X ≥ links of j into the module)`, with `X` hypergeometric: the module's nodes among `dⱼ` drawn from all
//!
//! DIAMOnD grows a module from the seeds, each time by the node with the smallest `p`. Ghiassian, Menche and Barabási,
//! "A DIseAse MOdule Detection (DIAMOnD) algorithm derived from a systematic analysis of connectivity patterns of
//! disease proteins in the human interactome". With `alpha`, each seed counts as that many nodes.
//!
//! With `as_authors` it counts as the authors' program does. There a link to any member of the module weighs `alpha`, a
//! self-loop adds 2 to the degree, and the graph has `alpha · (alpha − 1)` more nodes for each seed. The module counts
//! as `alpha` times its nodes in the first round, and as its nodes after that. A node's links can then outnumber the
//! module, which makes its `p` 0. The program takes such nodes in no fixed order; here more links come first.
//!
//! The method ignores directions and weights, of edges and of seeds. It lists only the nodes it adds; to order the
//! others, this scores seeds 3, added nodes from 2 down to 1 in their order, the module's neighbours below 1 by their
//! last `p`, and the rest 0. Nodes tied for the smallest `p` join together, so that ids never decide.

use hashbrown::HashMap;
use itertools::Itertools;
use statrs::function::factorial::ln_factorial;

use crate::error::Result;
use crate::graph::Graph;
use crate::metrics::tied_with_best;
use crate::rank::{Context, Family, Param, Params, Ranker, Scorer, Seeds, SeriesColour};
use crate::support::cancel;

pub const RANKER: Ranker = Ranker::new("diamond", "DIAMOnD: grow a module by the most significantly linked node", fit)
    .in_family(Family::Spreading)
    .with_params(&[
        Param::whole("added", 200, 0, 1_000_000_000).tuned(10.0, 1000.0),
        Param::whole("alpha", 1, 1, 1000).tuned(1.0, 20.0),
        Param::whole("as_authors", 0, 0, 1),
    ])
    .shown_as("DIAMOnD")
    .drawn_in(SeriesColour::Sky)
    .usually_compared();

fn fit<'a>(context: &'a Context, params: &Params) -> Result<Scorer<'a>> {
    let (wanted, alpha) = (params.count("added")?, params.count("alpha")? as u64);
    let reading = if params.count("as_authors")? == 1 { Reading::Program } else { Reading::SeedsOnly };
    let graph = match context.graph() {
        // Only the neighbours are read, so a symmetric graph serves without a copy.
        graph if graph.is_symmetric() => graph.clone(),
        graph => graph.without_weights().undirected()?,
    };
    let factorials = LogFactorials((0..=graph.node_count() as u64).map(ln_factorial).collect());
    Ok(Scorer::new(move |seeds| {
        let mut module = Module::new(&graph, &factorials, seeds, alpha, reading);
        let mut scores = vec![0.0; graph.node_count()];
        seeds.nodes().for_each(|node| scores[node as usize] = 3.0);
        let mut added = 0;
        while added < wanted && !module.frontier.is_empty() {
            cancel::check()?;
            let best = module.most_significant();
            best.iter().for_each(|&node| scores[node as usize] = 2.0 - added as f64 / wanted as f64);
            added += best.len();
            module.grow(&best);
        }
        let mut known = HashMap::new();
        for &node in &module.frontier {
            let counts = module.counts[node as usize];
            let neg_log_p = *known.entry(counts).or_insert_with(|| module.neg_log_p(counts));
            scores[node as usize] = neg_log_p / (1.0 + neg_log_p);
        }
        Ok(scores)
    }))
}

/// A table of `ln k!` for small `k`. Computing these each time would take most of the running time.
struct LogFactorials(Vec<f64>);

impl LogFactorials {
    fn ln_binomial(&self, all: u64, chosen: u64) -> f64 {
        let of = |number: u64| self.0.get(number as usize).copied().unwrap_or_else(|| ln_factorial(number));
        if chosen > all { f64::NEG_INFINITY } else { of(all) - of(chosen) - of(all - chosen) }
    }
}

/// Which links weigh `alpha`: only those to seeds, or those to any member, as in the authors' program.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    SeedsOnly,
    Program,
}

/// The least `−ln p`. It is above 0, so that any neighbour of the module outranks the nodes with no link to it.
const UNSURPRISING: f64 = 1e-9;
/// Stands for the `−ln p` of a `p` of 0.
const IMPOSSIBLE: f64 = 1e6;

/// The link counts of a node outside the module. A link of weight `alpha` counts `alpha` times in both fields.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Counts {
    links: u64,
    degree: u64,
}

struct Module<'a> {
    graph: &'a Graph,
    factorials: &'a LogFactorials,
    reading: Reading,
    alpha: u64,
    members: u64,
    is_member: Vec<bool>,
    counts: Vec<Counts>,
    /// The nodes outside with a link into the module.
    frontier: Vec<u32>,
    /// The sizes of the module and of the graph in the hypergeometric test, after weighting by `alpha`.
    size: u64,
    population: u64,
}

impl<'a> Module<'a> {
    fn new(graph: &'a Graph, factorials: &'a LogFactorials, seeds: &Seeds, alpha: u64, reading: Reading) -> Self {
        let (nodes, seeds) = (graph.node_count(), seeds.nodes().collect_vec());
        let size = alpha * seeds.len() as u64;
        let copied = if reading == Reading::Program { size } else { seeds.len() as u64 };
        let mut module = Self {
            graph,
            factorials,
            reading,
            alpha,
            members: 0,
            is_member: vec![false; nodes],
            counts: vec![Counts::default(); nodes],
            frontier: Vec::new(),
            size,
            population: nodes as u64 + (alpha - 1) * copied,
        };
        module.add(&seeds, alpha);
        module
    }

    fn grow(&mut self, nodes: &[u32]) {
        match self.reading {
            Reading::SeedsOnly => {
                self.add(nodes, 1);
                self.size += nodes.len() as u64;
            }
            Reading::Program => {
                self.add(nodes, self.alpha);
                self.size = self.members;
            }
        }
    }

    fn add(&mut self, nodes: &[u32], copies: u64) {
        nodes.iter().for_each(|&node| self.is_member[node as usize] = true);
        self.frontier.retain(|&node| !self.is_member[node as usize]);
        self.members += nodes.len() as u64;
        let neighbours = nodes.iter().flat_map(|&node| self.graph.targets(node));
        for &neighbour in neighbours.filter(|&&node| !self.is_member[node as usize]) {
            let counts = &mut self.counts[neighbour as usize];
            if counts.links == 0 {
                let has_loop = self.graph.loop_weight(neighbour) > 0.0;
                let other_nodes = self.graph.targets(neighbour).len() as u64 - u64::from(has_loop);
                counts.degree = other_nodes + if has_loop && self.reading == Reading::Program { 2 } else { 0 };
                self.frontier.push(neighbour);
            }
            counts.links += copies;
            counts.degree += copies - 1;
        }
    }

    fn most_significant(&self) -> Vec<u32> {
        // Among nodes with equally many links, the one of least degree has the smallest p, so only it is tested.
        let most_links = self.frontier.iter().map(|&node| self.counts[node as usize].links).max().unwrap_or(0);
        let mut least_degree = vec![u64::MAX; most_links as usize + 1];
        for &node in &self.frontier {
            let Counts { links, degree } = self.counts[node as usize];
            least_degree[links as usize] = degree.min(least_degree[links as usize]);
        }
        let occurring = (0..).zip(least_degree).filter(|&(_, degree)| degree < u64::MAX);
        let contenders = occurring.map(|(links, degree)| Counts { links, degree }).collect_vec();
        let surprises = contenders.iter().map(|&counts| self.neg_log_p(counts)).collect_vec();
        let winners = tied_with_best(&surprises).into_iter().map(|at| contenders[at]).collect_vec();
        self.frontier.iter().copied().filter(|&node| winners.contains(&self.counts[node as usize])).collect()
    }

    /// `−ln p`, summed in logarithms because `p` soon falls below the smallest float.
    fn neg_log_p(&self, Counts { links, degree }: Counts) -> f64 {
        if links > self.size {
            return IMPOSSIBLE + (links - self.size) as f64;
        }
        let outside = self.population - self.size;
        // A weighted degree can leave too few nodes outside, and then this many links are certain.
        if degree - links >= outside {
            return UNSURPRISING;
        }
        let ln_binomial = |all: u64, chosen: u64| self.factorials.ln_binomial(all, chosen);
        let log_ways = |inside: u64| ln_binomial(self.size, inside) + ln_binomial(outside, degree - inside);
        let (mut largest, mut sum) = (log_ways(links), 1.0);
        for inside in links + 1..=degree.min(self.size) {
            let term = log_ways(inside);
            if term > largest {
                sum *= (largest - term).exp();
                largest = term;
            }
            sum += (term - largest).exp();
            // The terms rise and then fall, so the rest cannot matter.
            if term < largest - 40.0 {
                break;
            }
        }
        (ln_binomial(self.population, degree) - largest - sum.ln()).max(UNSURPRISING)
    }
}
