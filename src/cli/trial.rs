//! `pprlab trial`: the lists behind one trial's numbers.

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, unknown};
use pprlab_engine::rank::Registry;
use pprlab_harness::analysis::selection::parse_conditions;
use pprlab_harness::console::Console;
use pprlab_harness::experiment::Environment;
use pprlab_harness::report::side_by_side;
use pprlab_harness::run::trial::{FoundTrial, TrialRequest, replay};
use pprlab_output::format::Format;

use super::flags::{DataArguments, Resources, parse_top};

#[derive(Args)]
pub struct TrialArguments {
    /// The folder of a run, such as results/fig5
    run: PathBuf,
    /// The id of a user, or the name of a community
    #[arg(long, value_name = "ID", visible_alias = "community")]
    user: String,
    /// The trial's number, which counts from 1 as in trials.parquet
    #[arg(long, value_name = "N", default_value_t = 1)]
    trial: usize,
    /// Choose the cell, as in graph=metadata [default: the first that the run shows on the terminal]
    #[arg(long = "where", value_name = "KEY=VALUE")]
    conditions: Vec<String>,
    /// Show only these of the run's rankers
    #[arg(long, short, value_name = "NAME", value_delimiter = ',')]
    algorithm: Vec<String>,
    /// How many ranks of each list to show, or `all`
    #[arg(long, value_name = "N", default_value = "20", value_parser = parse_top)]
    top: usize,
    /// What to print: the lists side by side, or a row for each list entry
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
    #[command(flatten)]
    pub resources: Resources,
    #[command(flatten)]
    data: DataArguments,
}

pub fn run(arguments: &TrialArguments, registry: &Registry, console: &Console) -> Result<()> {
    if arguments.trial == 0 {
        console.warn("trials count from 1, so this is trial 1");
    }
    let request = TrialRequest {
        unit: arguments.user.trim().into(),
        number: arguments.trial.max(1),
        conditions: parse_conditions(&arguments.conditions)?,
        top: arguments.top.min(u32::MAX as usize),
    };
    let catalog = arguments.data.catalog(false, console).into();
    let environment = Environment { catalog, console: console.clone(), memory: arguments.resources.memory };
    let FoundTrial { heading, mut replay } = replay(&arguments.run, &request, registry, &environment)?;

    let labels = replay.lists.iter().map(|list| list.label.as_str()).collect_vec();
    if let Some(name) = arguments.algorithm.iter().find(|name| !labels.contains(&name.as_str())) {
        return Err(Error::Input(unknown("algorithm", name, &labels)).within("--algorithm"));
    }
    replay.lists.retain(|list| arguments.algorithm.is_empty() || arguments.algorithm.contains(&list.label));
    console.print(&match arguments.format {
        Format::Table => side_by_side::text(&heading, &replay),
        format => format.render(&side_by_side::table(&replay))?,
    })
}
