//! `pprlab expand`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::Orientation;
use pprlab_engine::support::files::write_file;
use pprlab_harness::console::Console;
use pprlab_output::format::Format;
use pprlab_read::Source;
use pprlab_read::seeds::{SeedRows, TextColumn, read_node_table};

use super::filters::{FilterArguments, NodeCatalog};
use super::flags::{choices, parse_top};
use super::input::{Input, InputArguments};
use super::progress::{counting_walks, while_waiting};
use super::seeds::{Finder, Missing, Resolved, SeedArguments};
use super::walk::WalkArguments;
use crate::expand::{Ending, ExpandOptions, Expander, Expansion};

const EXAMPLES: &str = "\
Examples:
  pprlab expand --edges links.csv --seeds a,b,c,d,e
  pprlab expand --edges links.csv --seeds-file seeds.txt --recall 0.8 --explain
  pprlab expand --edges ppi.tsv --seeds-file genes.csv --significance --html genes.html --export genes.graphml
  pprlab expand --edges links.csv --seeds-file seeds.txt --size 100 --format csv > members.csv";

/// How many rows of each table a terminal shows.
const USUAL_ROWS: usize = 20;

#[derive(Clone, Copy, ValueEnum)]
enum Cut {
    /// Where the list recovers many left-out seeds for its length, and few edges leave it
    Balanced,
    /// Where the list recovers the most left-out seeds for its length; often shorter
    Seeds,
    /// At the least conductance: the usual sweep
    Conductance,
}

#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct ExpandArguments {
    /// List this many members, instead of choosing a cut
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), conflicts_with = "cut")]
    size: Option<u32>,
    /// Where the list ends
    #[arg(long, value_enum, default_value_t = Cut::Balanced)]
    cut: Cut,
    /// Make the list long enough to hold this share of the group, as in 0.8
    #[arg(long, value_name = "SHARE", conflicts_with_all = ["size", "cut"])]
    recall: Option<f64>,
    /// The share of the seeds that the estimate of recall assumes to be random strays [default: 0.2]
    #[arg(long, value_name = "SHARE")]
    strays: Option<f64>,
    /// Show the paths from the seeds that contribute most to each printed member's score
    #[arg(long)]
    explain: bool,
    /// A table with a column of nodes, whose other columns the page shows beside them
    #[arg(long, value_name = "FILE", requires = "html")]
    node_table: Option<PathBuf>,
    /// The command line without the program's name, which the page quotes.
    #[arg(skip)]
    pub command: Vec<String>,
    /// Give each member a p-value and a q-value against random seeds of similar degree; costs one walk per member
    #[arg(long)]
    significance: bool,
    /// Use local push with this epsilon; 0 is exact [default: local on a large graph, if that reaches far enough]
    #[arg(long)]
    epsilon: Option<f64>,
    /// Write one self-contained page with the network, the score curve and the tables
    #[arg(long, value_name = "PAGE")]
    html: Option<PathBuf>,
    /// Write the seeds, the members and their edges as GraphML, for Cytoscape and Gephi
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    /// How many rows to print [default: 20 in a table, unless --size is given; otherwise all]
    #[arg(long, value_name = "N|all", value_parser = parse_top)]
    top: Option<usize>,
    /// csv has the members; json has the whole answer
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// Which way the walks follow the edges [default: both; forward with --directed]
    #[arg(long, value_parser = choices::<Orientation>())]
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

impl ExpandArguments {
    fn options(&self) -> ExpandOptions {
        let ending = match (self.size, self.cut) {
            (Some(size), _) => Ending::Size(size as usize),
            (None, Cut::Balanced) => Ending::Balanced,
            (None, Cut::Seeds) => Ending::HiddenSeeds,
            (None, Cut::Conductance) => Ending::Conductance,
        };
        let &Self { significance, epsilon, recall, strays, .. } = self;
        ExpandOptions { ending, significance, listing: None, epsilon, recall, strays }
    }

    fn files(&self) -> Vec<&Path> {
        [self.input.files(), self.seeds.files(), self.filters.files(), Vec::from_iter(self.node_table.as_deref())]
            .concat()
    }

    /// The page's entries on how it was made: the `summaries` of how the files were read, and the command.
    fn origin(&self, summaries: Vec<String>) -> Vec<(String, String)> {
        // `--threads` changes no result, so it is left out to keep the page the same.
        let is_about_threads = |at: usize| {
            self.command[at].starts_with("--threads")
                || at.checked_sub(1).is_some_and(|last| self.command[last] == "--threads")
        };
        let words = self.command.iter().enumerate().filter(|&(at, _)| !is_about_threads(at)).map(|(_, word)| word);
        let words = words.map(|word| shlex::try_quote(word).unwrap_or(word.into()));
        let command = format!("pprlab {}", words.format(" "));
        summaries.into_iter().map(|summary| ("input".into(), summary)).chain([("command".into(), command)]).collect()
    }

    /// Checks the output paths before the work, so that no work is wasted and no input is overwritten.
    fn check_outputs(&self) -> Result<()> {
        let mut taken = self.files();
        for (flag, path, format) in [("--html", &self.html, "HTML"), ("--export", &self.export, "GraphML")] {
            let Some(path) = path else { continue };
            super::outputs::check(flag, path, &taken)?;
            super::outputs::check_ending(flag, path, format)?;
            taken.push(path);
        }
        Ok(())
    }
}

pub fn run(arguments: &ExpandArguments, console: &Console) -> Result<()> {
    let (settings, mut options) = (arguments.walk.settings()?, arguments.options());
    arguments.check_outputs()?;
    let input = arguments.input.load(None, console)?;
    let usual = if input.is_called_directed { Orientation::Forward } else { Orientation::Both };
    let direction = arguments.direction.unwrap_or(usual);
    let Input { graph, titles, blocks, mut notes, .. } = input;
    settings.check_provable(&graph, 1)?;
    notes.warnings.extend(settings.warning_of_delay(&graph, 1));
    let seeds = arguments.seeds.resolve(&graph, titles.as_deref().unwrap_or_default(), Missing::Skip, &mut notes);
    console.tell(&notes);
    let Resolved { found: seeds, skipped, table } = seeds?;
    if seeds.weights().is_empty() {
        return Err(bad_input!("expand needs seeds; give --seeds or --seeds-file"));
    }
    let mut summaries = std::mem::take(&mut notes.summaries);
    let finder = Finder::new(&graph, titles.as_deref().unwrap_or_default());
    let is_node = |text: &str| !matches!(finder.find(text), Ok(None));
    let node_table =
        arguments.node_table.as_ref().map(|path| read_node_table(Source::open(path)?, &is_node, &mut notes));
    let tables = node_table.transpose()?.into_iter().chain(table).collect_vec();
    let choices = NodeCatalog { graph: &graph, titles: titles.as_deref(), blocks: blocks.as_ref() };
    let listing = arguments.filters.listing(&choices, &seeds, &mut notes);
    console.tell(&notes);
    summaries.append(&mut notes.summaries);
    let listing = listing?;
    let listed = listing.nodes()?;
    let candidates = choices.scored(&listed).max(choices.scored(&Vec::from_iter(seeds.nodes())));
    options.listing = (listed.len() < candidates).then_some(listing);

    let expander = while_waiting("preparing", console, || Expander::among(candidates, &graph, &settings, direction))?;
    let mut found = counting_walks(&expander.context.model, None, console, || expander.expand(&seeds, &options))?;
    found.missing = skipped;
    found.add_titles(titles.as_deref().unwrap_or_default());
    print(&found, arguments, console)?;
    if let Some(path) = &arguments.html {
        found.origin = arguments.origin(summaries);
        tables.into_iter().for_each(|table| add_columns(&mut found, table, &finder));
        write_file(path, found.html().as_bytes())?;
        console.note(format!("the page is in {}", path.display()));
    }
    if let Some(path) = &arguments.export {
        write_file(path, found.graphml().as_bytes())?;
        console.note(format!("the GraphML is in {}", path.display()));
    }
    Ok(())
}

/// Adds the table's columns to the page. The distinct cells of several rows about one node are joined.
fn add_columns(found: &mut Expansion, table: SeedRows, finder: &Finder) {
    let nodes = table.seeds.iter().map(|(id, _)| finder.find(id).ok().flatten()).collect_vec();
    for TextColumn { heading, cells } in table.columns {
        let by_node = nodes.iter().zip(cells).filter_map(|(node, cell)| Some(((*node)?, cell))).into_group_map();
        found.add_column(&heading, by_node.into_iter().map(|(node, cells)| (node, cells.iter().unique().join("; "))));
    }
}

fn print(found: &Expansion, arguments: &ExpandArguments, console: &Console) -> Result<()> {
    let usual = if arguments.format == Format::Table {
        USUAL_ROWS.max(arguments.size.unwrap_or(0) as usize)
    } else {
        usize::MAX
    };
    let rows = arguments.top.unwrap_or(usual);
    let routes = if arguments.explain { found.routes(rows)? } else { Vec::new() };
    match arguments.format {
        Format::Table => {
            console.print(&found.text(rows))?;
            if !routes.is_empty() {
                console.print(&format!("\n{}", found.routes_text(&routes)))?;
            }
            if arguments.top.is_none() && found.members.len().max(found.seeds.len()) > rows {
                console.note("--top all prints every row");
            }
        }
        Format::Csv => {
            found.findings().iter().for_each(|finding| console.note(finding));
            console.print(&Format::Csv.render(&found.table(rows))?)?;
            if !routes.is_empty() {
                console.note(found.routes_text(&routes).trim_end());
            }
        }
        Format::Json => console.print(&found.json(rows, &routes))?,
    }
    console.warn_all(&found.warnings());
    Ok(())
}
