//! `pprlab compare`.

use clap::Args;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::Orientation;
use pprlab_engine::rank::{Model, Registry};
use pprlab_harness::console::Console;
use pprlab_harness::experiment::comparison::{CompareOptions, Comparison, USUAL_TRIALS, usual_rankers};
use pprlab_output::format::Format;

use super::flags::choices;
use super::input::{Input, InputArguments};
use super::seeds::{Missing, SeedArguments};
use super::walk::WalkArguments;

const EXAMPLES: &str = "\
Examples:
  pprlab compare --edges links.csv --undirected --seeds-file seeds.txt
  pprlab compare --edges links.csv --seeds a,b,c,d,e,f,g --algorithms ppr,ppr-degree:gamma=0.5,consensus";

#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct CompareArguments {
    /// Names from `pprlab algorithms`, each with any parameters after colons, as in heat-kernel:t=3 or ppr:beta=0.5
    #[arg(long, short, alias = "algorithm", value_name = "NAMES", value_delimiter = ',', default_values = usual_rankers())]
    algorithms: Vec<String>,
    /// Hide at most this many seeds in turn; if there are more, a sample is hidden
    #[arg(long, value_name = "N", default_value_t = USUAL_TRIALS, value_parser = clap::value_parser!(u32).range(2..))]
    trials: u32,
    /// The edge directions to try [default: forward, and also `both` on a directed graph]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = choices::<Orientation>())]
    direction: Vec<Orientation>,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    #[command(flatten)]
    seeds: SeedArguments,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    pub walk: WalkArguments,
}

pub fn run(arguments: &CompareArguments, registry: &Registry, console: &Console) -> Result<()> {
    let settings = arguments.walk.settings()?;
    let mut options = CompareOptions::default();
    options.algorithms = arguments.algorithms.clone();
    options.trials = arguments.trials as usize;
    options.directions = arguments.direction.clone();
    // A misspelt name should not have to wait for a large graph.
    options.settings(registry, settings.beta)?;
    let Input { graph, titles, blocks, mut notes, .. } = arguments.input.load(None, console)?;
    let seeds = arguments.seeds.resolve(&graph, titles.as_deref().unwrap_or_default(), Missing::Error, &mut notes);
    settings.check_provable(&graph, options.trials)?;
    notes.warnings.extend(settings.warning_of_delay(&graph, options.trials));
    console.tell(&notes);
    let seeds = seeds?.found;
    if seeds.weights().is_empty() {
        return Err(bad_input!("a comparison needs seeds; give --seeds"));
    }
    let mut model = Model::new(graph, settings).with(blocks);
    let movies = titles.map(|titles| titles.len()).filter(|&movies| seeds.are_among(movies));
    model.candidates = movies.unwrap_or(model.candidates);

    let found = Comparison::on(registry, &model, &seeds, &options)?;
    let (hidden, given) = (found.0.hidden, seeds.weights().len());
    if hidden < given {
        console.note(format!("only {hidden} of the {given} seeds were hidden; raise --trials for more"));
    }
    if arguments.format == Format::Table {
        return console.print(&found.text()?);
    }
    console.note(found.conclusion());
    console.print(&arguments.format.render(&found.0.table)?)
}
