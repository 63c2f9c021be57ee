//! `rank --explain`: which seeds look like noise, whether the best seed's walk is trapped, and the paths to each node.

use itertools::{Itertools, chain};
use pprlab_engine::error::{Result, quoted};
use pprlab_engine::graph::components::count_reachable;
use pprlab_engine::graph::{Graph, id_order};
use pprlab_engine::metrics::{order_with_ties, tied_with_best};
use pprlab_engine::rank::methods::consensus::Findings;
use pprlab_engine::rank::{Context, Loops, OneWalk, Ranker, Scores, Seeds, paths};
use pprlab_harness::console::Console;
use pprlab_harness::report::routes::{self, SHOWN_ROUTES};
use pprlab_output::ranking::{Names, Ranked};
use pprlab_output::text::{Grid, aligned, significant};

use super::Setup;

/// Warns if the seed that `method` restarts from has the largest of the `masses` only because its walk is trapped.
pub fn warn_of_capture(graph: &Graph, seeds: &Seeds, masses: &[f64], method: &str, console: &Console) {
    let (nodes, best) = (seeds.nodes().collect_vec(), tied_with_best(masses));
    for node in best.iter().map(|&at| nodes[at]).filter(|_| best.len() < nodes.len()).take(10) {
        let reach = count_reachable(graph, node);
        let is_tiny = 2 * reach <= graph.node_count() && (reach <= 10 || 100 * reach <= graph.node_count());
        let trap = match graph.is_dead_end(node) {
            true => "is a dead end".into(),
            false if is_tiny => {
                format!("lies in a tiny component, reaching only {reach} of {} nodes", graph.node_count())
            }
            false => continue,
        };
        console.warn(format!(
            "{method} restarts from seed {}, which {trap}: its mass is high because the walk is captured there, not \
             because it is central to the seeds",
            quoted(graph.label(node))
        ));
    }
}

/// A row for each seed, from the highest of the `values` down. `cells` fills the `columns` for the seed at a position.
pub fn seed_table<const N: usize>(
    seeds: &Seeds,
    values: &[f64],
    names: &Names,
    columns: [&str; N],
    cells: impl Fn(usize) -> [String; N],
) -> String {
    let nodes = seeds.nodes().collect_vec();
    let label = |at: u32| names.graph.label(nodes[at as usize]);
    let row = |(at, _): (u32, f64)| {
        let title = names.title(nodes[at as usize]).map(String::from);
        chain!([label(at).into()], cells(at as usize), title).collect()
    };
    let order = order_with_ties(values, usize::MAX, |a, b| id_order(label(a), label(b)));
    aligned(&Grid::new(chain!(["seed"], columns, names.titles.map(|_| "title")), order.into_iter().map(row)))
}

/// Returns the table of seed masses on the graph with these `loops`, and warns if the best seed's walk is trapped.
pub fn seeds(context: &Context, seeds: &Seeds, loops: Loops, names: &Names, console: &Console) -> Result<String> {
    let method = if loops == Loops::Looped { "RPR-3" } else { "RPR-2" };
    let masses = context.walker(loops)?.seed_masses(seeds)?;
    warn_of_capture(context.graph(), seeds, &masses, method, console);
    let best = tied_with_best(&masses);
    let cells = |at: usize| {
        let restarts = if best.contains(&at) { "restarts here" } else { "" };
        [significant(masses[at], 6), significant(masses[at] - context.settings().beta, 4), restarts.into()]
    };
    let table = seed_table(seeds, &masses, names, ["mass", "less beta", method], cells);
    Ok(format!(
        "The mass that each seed's own walk puts on the seed set; those at the bottom look like noise.\n{table}"
    ))
}

/// The walk whose paths are shown.
struct Explained {
    seeds: Seeds,
    loops: Loops,
    heading: String,
}

impl Explained {
    /// The ranker's own walk if its scores come from a single walk, and otherwise plain PPR, as the heading then says.
    fn of(ranker: &Ranker, seeds: &Seeds, scores: &Scores) -> Result<Self> {
        let name = ranker.shown;
        if let Some(OneWalk { loops, restart }) = ranker.walk {
            let restart = Seeds::from_weights(restart(seeds, scores))?;
            let start = match ranker.chooses_seed_on {
                Some(_) => {
                    format!("It restarts from {} of the {} seeds. ", restart.weights().len(), seeds.weights().len())
                }
                None => String::new(),
            };
            let heading =
                format!("The strongest paths to each node under {name}. {start}Shares are of the node's score.");
            return Ok(Self { seeds: restart, loops, heading });
        }
        let (seeds, weighting) = match scores.details.get::<Findings>() {
            Some(findings) => {
                let weights = seeds.nodes().zip(findings.weights.clone()).collect();
                (Seeds::from_weights(weights)?, format!(", with the weights that {name} gave them"))
            }
            None => (seeds.clone(), String::new()),
        };
        let heading = format!(
            "The scores of {name} are not those of one walk, so no path accounts for them. These are the strongest paths of plain \
             PPR from the seeds{weighting}, and shares are of the node's PPR score."
        );
        Ok(Self { seeds, loops: Loops::Plain, heading })
    }
}

/// The table of the strongest paths to each node in `rows` that is not a seed.
pub fn routes(rows: &[Ranked], scores: &Scores, seeds: &Seeds, setup: &Setup) -> Result<String> {
    let (graph, names) = (&setup.graph, setup.names());
    let nodes = rows.iter().map(|row| row.node).filter(|&node| !seeds.contains(node)).collect_vec();
    let Explained { seeds, loops, heading } = Explained::of(&setup.algorithm.ranker, seeds, scores)?;
    let walked = match loops {
        Loops::Plain => graph.clone(),
        Loops::Looped => graph.with_self_loops(setup.settings.self_loop),
    };
    let found = paths(&walked, &seeds, &nodes, SHOWN_ROUTES, &setup.settings)?;
    let name = |node: u32| names.title(node).filter(|title| !title.is_empty()).unwrap_or(graph.label(node));
    Ok(if found.iter().all(Vec::is_empty) {
        String::new()
    } else {
        format!("{heading}\n{}\n", routes::table(&found, name))
    })
}
