//! `pprlab datasets list|fetch`.

use clap::Subcommand;
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, unknown};
use pprlab_harness::console::Console;
use pprlab_harness::datasets::{Catalog, Dataset, datasets};
use pprlab_output::text::{Grid, aligned};

use super::flags::DataArguments;

#[derive(Subcommand)]
pub enum DatasetsCommand {
    /// Show each dataset, whether it is here, its terms and its citation
    List {
        #[command(flatten)]
        data: DataArguments,
    },
    /// Download datasets and verify their checksums
    Fetch {
        #[arg(default_value = "ml-100k")]
        names: Vec<String>,
        #[command(flatten)]
        data: DataArguments,
    },
}

pub fn run(command: DatasetsCommand, console: &Console) -> Result<()> {
    match command {
        DatasetsCommand::List { data } => console.print(&list(&data.catalog(true, console))),
        DatasetsCommand::Fetch { names, data } => {
            let known = datasets().iter().map(|dataset| dataset.name.as_str()).collect_vec();
            let find =
                |name: &String| Dataset::find(name).ok_or_else(|| Error::Input(unknown("dataset", name, &known)));
            let catalog = data.catalog(false, console);
            for dataset in names.iter().map(find).collect::<Result<Vec<_>>>()? {
                catalog.fetch(dataset)?;
                console.print(&match dataset.is_synthetic() {
                    true => format!("{}: generated when needed\n", dataset.name),
                    false => format!("{}: verified in {}\n", dataset.name, catalog.folder(dataset).display()),
                })?;
            }
            Ok(())
        }
    }
}

fn list(catalog: &Catalog) -> String {
    let row = |dataset: &Dataset| {
        let status = match () {
            () if dataset.is_synthetic() => "generated",
            () if catalog.is_present(dataset) => "here",
            () => "not fetched",
        };
        [&dataset.name, dataset.kind(), status, &dataset.about].map(String::from).to_vec()
    };
    let header = ["name", "kind", "status", "about"];
    let mut text = aligned(&Grid::new(header, datasets().iter().map(row)));
    for group in datasets().chunk_by(|a, b| a.terms().terms == b.terms().terms) {
        let (names, terms) = (group.iter().map(|dataset| &dataset.name).join(", "), group[0].terms());
        let citation = if terms.citation.is_empty() { String::new() } else { format!("  Cite: {}\n", terms.citation) };
        text += &format!("\n{names}\n  {}\n{citation}", terms.terms);
    }
    text + &format!("\nDatasets are kept in {}\n", catalog.root.display())
}
