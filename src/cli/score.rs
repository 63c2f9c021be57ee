//! `pprlab score`.

use clap::Args;
use pprlab_engine::error::Result;
use pprlab_engine::graph::Orientation;
use pprlab_engine::rank::{Seeds, paths, score};
use pprlab_harness::console::Console;
use pprlab_harness::report::routes::{self, SHOWN_ROUTES};

use super::flags::choices;
use super::input::{Input, InputArguments};
use super::seeds::Finder;
use super::walk::WalkArguments;

const EXAMPLES: &str = "\
Examples:
  pprlab score --edges links.csv --from a --to b --explain
  pprlab rank --edges links.csv --to b      that score from every node";

#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct ScoreArguments {
    /// Where the walk starts and restarts
    #[arg(long, value_name = "NODE")]
    from: String,
    /// The node whose score is printed
    #[arg(long, value_name = "NODE")]
    to: String,
    /// Show the paths that contribute most to the score
    #[arg(long)]
    explain: bool,
    /// Which way the walk follows the edges [default: forward]
    #[arg(long, value_parser = choices::<Orientation>())]
    direction: Option<Orientation>,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    pub walk: WalkArguments,
}

pub fn run(arguments: &ScoreArguments, console: &Console) -> Result<()> {
    let settings = arguments.walk.settings()?;
    let Input { graph, titles, notes, .. } = arguments.input.load(None, console)?;
    console.tell(&notes);
    let graph = graph.oriented(arguments.direction.unwrap_or_default())?;
    settings.check_provable(&graph, 1)?;
    console.warn_all(settings.warning_of_delay(&graph, 1).as_slice());
    let finder = Finder::new(&graph, titles.as_deref().unwrap_or_default());
    let (source, target) = (finder.require("--from", &arguments.from)?, finder.require("--to", &arguments.to)?);
    console.print(&format!("{}\n", score(&graph, source, target, &settings)?))?;
    if arguments.explain {
        let found = paths(&graph, &Seeds::from_nodes([source])?, &[target], SHOWN_ROUTES, &settings)?;
        console.print(&format!("\n{}", routes::text(&found, |node| graph.label(node))))?;
    }
    Ok(())
}
