//! `pprlab breakdown`: where a method gains, and where it loses.

use std::path::PathBuf;

use clap::Args;
use pprlab_engine::error::Result;
use pprlab_harness::analysis::breakdown::{Grouping, Request};
use pprlab_harness::analysis::selection::parse_conditions;
use pprlab_harness::console::Console;
use pprlab_harness::report;
use pprlab_harness::run::breakdowns;
use pprlab_output::format::Format;

#[derive(Args)]
pub struct BreakdownArguments {
    /// The folder of a run, such as results/fig5. The breakdown is written to RUN/by-COLUMN/
    run: PathBuf,
    /// What to group by: activity, seed_degree, chosen_degree, chosen_is_noise, chosen_seed, or a column of --users, by
    /// name or position
    #[arg(long, value_name = "COLUMN")]
    by: String,
    /// Your own table, with a row for each user or community
    #[arg(long, value_name = "FILE", visible_alias = "communities")]
    users: Option<PathBuf>,
    /// Choose cells, as in graph=metadata [default: those that the run shows on the terminal]
    #[arg(long = "where", value_name = "KEY=VALUE")]
    conditions: Vec<String>,
    /// The measure to break down [default: that of the run's first figure]
    #[arg(long, value_name = "NAME", alias = "criterion")]
    measure: Option<String>,
    /// Split into N groups of about equal size [default: 4, unless the values are text or few]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=30))]
    quantiles: Option<u8>,
    /// Make one group for each distinct value, as for numbers that are category codes
    #[arg(long, conflicts_with = "quantiles")]
    each_value: bool,
    /// What to print: the tables for reading, or the rows of groups.csv
    #[arg(long, value_enum, default_value = "table")]
    format: Format,
}

pub fn run(arguments: &BreakdownArguments, console: &Console) -> Result<()> {
    let grouping = match arguments.quantiles {
        Some(count) => Grouping::Quantiles(count.into()),
        None if arguments.each_value => Grouping::EachValue,
        None => Grouping::Usual,
    };
    let conditions = parse_conditions(&arguments.conditions)?;
    let request = Request { by: arguments.by.trim().into(), grouping, conditions, measure: arguments.measure.clone() };
    let (folder, results) = breakdowns::write(&arguments.run, &request, arguments.users.as_deref(), console)?;
    console.print(&match arguments.format {
        Format::Table => report::for_terminal(&results, false)?,
        format => format.render(&results.tables[0])?,
    })?;
    console.note(format!("wrote {}", folder.display()));
    console.note(format!("figure: {}.png, .svg and .pdf", folder.join(&results.record.figures[0].name).display()));
    Ok(())
}
