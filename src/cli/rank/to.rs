//! `pprlab rank --to`.

use pprlab_engine::error::Result;
use pprlab_engine::rank::{Seeds, scores_to};
use pprlab_harness::console::Console;
use pprlab_output::ranking;
use pprlab_read::Notes;

use super::{RankArguments, Setup};
use crate::cli::seeds::Finder;

pub fn run(target: &str, setup: &Setup, arguments: &RankArguments, console: &Console) -> Result<()> {
    let Setup { graph, titles, settings, .. } = setup;
    setup.check(arguments, console)?;
    let target = Finder::new(graph, titles.as_deref().unwrap_or_default()).require("--to", target)?;
    // The filters treat the target as the seed.
    let mut notes = Notes::default();
    let shown = arguments.filters.apply(&setup.choices(), &Seeds::from_nodes([target])?, &mut notes);
    console.tell(&notes);
    let (shown, scores) = (shown?, scores_to(graph, target, settings)?);
    let rows = ranking::best(&scores, &shown, graph, arguments.top);
    console.print(&ranking::render(&scores, &rows, &setup.names(), arguments.format)?)
}
