//! `pprlab rank`.

mod explain;
mod output;
mod support;

use std::path::PathBuf;

use clap::Args;

use super::filters::{Choices, FilterArguments};
use super::flags::{choices, parse_top};
use super::format::Format;
use super::input::{Input, InputArguments};
use super::progress::counting_walks;
use super::seeds::{Missing, SeedArguments};
use super::walk::WalkArguments;
use crate::data::Source;
use crate::data::read_blocks;
use crate::error::{Result, bad_input};
use crate::graph::{Orientation, Semantics, Uncertain};
use crate::rank::{Algorithm, Context, Family, Loops, Model, Partitioning, Ranker, Registry, Seeds, name_and_number};
use crate::support::console::Console;

const EXAMPLES: &str = "\
Examples:
  pprlab rank --edges links.csv --seeds a=2,b=1 --top 5
  pprlab rank --edges links.csv --seeds a,b,c,d --algorithm consensus --exclude-seeds --explain
  pprlab rank --edges ppi.tsv --undirected --seeds-file genes.csv --seed-columns symbol --missing skip
  pprlab rank --dataset ml-100k --title 'Toy Story' --title Aladdin --title Alien --algorithm rpr-3 --explain
  pprlab rank --dataset ml-100k --seeds user:1 --exclude-neighbours
  pprlab rank --edges net.txt --undirected --blocks blocks.txt --algorithm bt-rank
  pprlab rank --edges sure.txt --uncertain maybe.txt --semantics multiple --algorithm exact --seeds a";

#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct RankArguments {
    /// A name from `pprlab algorithms` [default: ppr; exact with --uncertain; bt-rank with --blocks]
    #[arg(long, short, value_name = "NAME")]
    algorithm: Option<String>,
    /// Set one of the algorithm's parameters, as in steps=1e7
    #[arg(long = "param", value_name = "NAME=VALUE")]
    params: Vec<String>,
    /// How many nodes to print
    #[arg(long, value_name = "N|all", default_value = "20", value_parser = parse_top)]
    top: usize,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Judge the seeds: with consensus by their support and their probability of being strays; otherwise as RPR-2 does
    #[arg(long)]
    explain: bool,
    /// Rows of `node block`, for bt-rank
    #[arg(long, value_name = "FILE")]
    blocks: Option<PathBuf>,
    /// Rows of a source and its candidate targets, with - for "no edge"
    #[arg(long, value_name = "FILE")]
    uncertain: Option<PathBuf>,
    /// Whether one candidate of an uncertain edge is real, or any number
    #[arg(long, default_value = "exclusive", value_parser = choices::<Semantics>(), requires = "uncertain")]
    semantics: Semantics,
    /// Which way the walk follows the edges [default: forward]
    #[arg(long, value_parser = choices::<Orientation>(), conflicts_with = "uncertain")]
    direction: Option<Orientation>,
    #[command(flatten)]
    seeds: SeedArguments,
    #[command(flatten)]
    filters: FilterArguments,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    pub walk: WalkArguments,
}

impl RankArguments {
    fn algorithm(&self, registry: &Registry) -> Result<Algorithm> {
        let implied = match (&self.uncertain, &self.blocks) {
            (Some(_), _) => Family::Uncertain,
            (None, Some(_)) => Family::Multipartite,
            (None, None) => Family::Walk,
        };
        let mut algorithm = registry.find(self.algorithm.as_deref().unwrap_or(registry.usual(implied)))?;
        for pair in &self.params {
            let (name, value) = name_and_number(pair)?;
            algorithm.params.set(name, value)?;
        }
        if self.uncertain.is_some() {
            registry.check_reads(&algorithm.ranker, Family::Uncertain, "--uncertain")?;
        }
        if self.blocks.is_some() {
            registry.check_reads(&algorithm.ranker, Family::Multipartite, "--blocks")?;
        }
        Ok(algorithm)
    }
}

pub fn run(arguments: &RankArguments, registry: &Registry, console: &Console) -> Result<()> {
    let settings = arguments.walk.settings()?;
    let mut algorithm = arguments.algorithm(registry)?;
    let Input { graph, titles, blocks, uncertain, partitions, mut notes } =
        arguments.input.for_walk(arguments.direction).load(arguments.uncertain.as_deref(), console)?;
    // What was skipped or guessed may be why a seed or block is not found, so it is said before any such error.
    notes.tell(console);
    let blocks = match &arguments.blocks {
        Some(path) => Some(read_blocks(Source::open(path)?, &graph, &mut notes)?),
        None => blocks,
    };
    notes.summaries.clear();
    let seeds = arguments.seeds.resolve(&graph, titles.as_deref().unwrap_or_default(), Missing::Error, &mut notes);
    notes.tell(console);
    let mut seeds = seeds?.found;
    let graph = graph.oriented(arguments.direction.unwrap_or_default())?;
    let uncertain = Uncertain::new(uncertain, arguments.semantics);
    let Ranker { name, family, without_seeds, .. } = algorithm.ranker;
    if !seeds.weights().is_empty() {
        if family == Family::Global {
            console.warn(format!("{name} does not use the seeds"));
        }
    } else if !uncertain.sources.is_empty() {
        console.note("no seeds were given, so the sources of the uncertain edges are the seeds");
        seeds = Seeds::from_nodes(uncertain.sources.iter().copied())?;
    } else if let Some(stand_in) = without_seeds {
        algorithm = registry.find(stand_in)?;
    } else if algorithm.ranker.needs_seeds() {
        return Err(bad_input!("{name} needs seeds; give --seeds"));
    }
    if family == Family::Multipartite && blocks.is_none() {
        return Err(bad_input!("{name} needs each node's block; give --blocks FILE"));
    }
    if family == Family::Multipartite && !graph.is_symmetric() {
        return Err(bad_input!("{name} is defined on undirected graphs; give --undirected"));
    }
    let is_direction_chosen = arguments.direction.is_some() || arguments.input.is_called_directed();
    if !is_direction_chosen && algorithm.ranker.is_hurt_by_direction_of(&graph) {
        console.warn(format!(
            "the graph is directed, so the seeds' walks may seldom meet, and {name} is often far more precise with \
             --direction both; --direction forward keeps it as it is"
        ));
    }
    if arguments.explain && seeds.weights().is_empty() {
        return Err(bad_input!("--explain needs seeds"));
    }
    let choices = Choices { graph: &graph, titles: titles.as_deref(), blocks: blocks.as_ref(), seeds: &seeds };
    notes.summaries.clear();
    let shown = arguments.filters.apply(&choices, &mut notes);
    notes.tell(console);
    let shown = shown?;
    let listed = choices.scored(&shown);
    let partitioning = Partitioning { parts: partitions, ..Partitioning::default() };
    let mut model = Model::new(graph.clone(), settings).with(blocks).with(Some(uncertain)).with(Some(partitioning));
    if seeds.nodes().all(|node| (node as usize) < listed) {
        model.candidates = listed;
    }

    // Ranking and explaining need the same single-seed vectors, so those are kept if they fit.
    let context =
        if arguments.explain { Context::for_pool(model, seeds.nodes()) } else { Context::for_one_query(model, &seeds) };
    let score = || algorithm.fit(&context)?.score(&seeds);
    let delay = algorithm.ranker.warning_of_delay(&graph, seeds.weights().len());
    delay.iter().for_each(|warning| console.warn(warning));
    let mut scores = counting_walks(&context.model, delay.map(|_| seeds.weights().len()), console, score)?;
    scores.values.truncate(listed);
    scores.remark.iter().for_each(|remark| console.note(remark));
    scores.warning.iter().for_each(|warning| console.warn(warning));
    if scores.values.iter().all(|&score| score == 0.0) {
        console.warn(format!("{} gives every node the score 0 for these seeds", algorithm.label));
    }
    let names = output::Names {
        graph: &graph,
        titles: titles.as_deref().filter(|all| all.iter().any(|title| !title.is_empty())),
    };
    let rows = output::best(&scores, &shown, &graph, arguments.top);
    // A ranker with a remark has stated its error there.
    if let (Some(bound), None) = (scores.error_bound, &scores.remark)
        && let Some(rank) = output::first_unproven_row(&scores, &rows, bound)
    {
        console.warn(format!(
            "from rank {rank} on, the error bound of {bound:.1e} no longer supports the whole order: some neighbours \
             differ by less, and may be tied or swapped; a smaller --tolerance tells more of them apart"
        ));
    }
    console.print(&output::render(&scores, &rows, &names, arguments.format)?)?;
    let chooses_seed_on = algorithm.ranker.chooses_seed_on;
    let explanation = match (&scores.support, &scores.findings) {
        (Some(support), Some(findings)) => support::explain(&seeds, support, findings, &names),
        _ if arguments.explain => {
            explain::seeds(&context, &seeds, chooses_seed_on.unwrap_or(Loops::Plain), &names, console)?
        }
        (Some(masses), None) if chooses_seed_on.is_some() => {
            explain::warn_of_capture(&graph, &seeds, masses, &name.to_uppercase(), console);
            String::new()
        }
        _ => String::new(),
    };
    match (arguments.explain, arguments.format) {
        (true, Format::Table) => console.print(&format!("\n{explanation}"))?,
        (true, _) => console.note(explanation.trim_end()),
        (false, _) => {}
    }
    Ok(())
}
