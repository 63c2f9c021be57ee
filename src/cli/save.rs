//! `pprlab save`.

use std::path::PathBuf;

use clap::Args;
use pprlab_engine::error::Result;
use pprlab_engine::graph::saved;
use pprlab_harness::console::Console;
use pprlab_read::Notes;

use super::input::InputArguments;
use super::progress::while_waiting;

const EXAMPLES: &str = "\
Examples:
  pprlab save --edges links.csv.gz --undirected --out links.pprg
  pprlab rank --edges links.pprg --seeds a";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct SaveArguments {
    /// The file to write; by convention its name ends in .pprg
    #[arg(long, short, value_name = "FILE", alias = "output")]
    out: PathBuf,
    /// Overwrite an existing file even if it is not a saved graph
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    input: InputArguments,
}

pub fn run(SaveArguments { out, force, input }: &SaveArguments, console: &Console) -> Result<()> {
    super::outputs::check("--out", out, &input.files())?;
    if !force {
        saved::check_replaceable(out, "--force")?;
    }
    let mut notes = Notes::default();
    let described = input.read(&mut notes, console)?;
    console.tell(&notes);
    let write = || saved::write(out, &described, described.graph.labels());
    while_waiting(&format!("writing {}", out.display()), console, write)?;
    console.note(format!("the graph is in {}; give that to --edges", out.display()));
    Ok(())
}
