//! The commands, and the flags of a run.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use pprlab_harness::run::Shard;

use super::breakdown::BreakdownArguments;
use super::compare::CompareArguments;
use super::datasets::DatasetsCommand;
use super::expand::ExpandArguments;
use super::flags::{DataArguments, Resources};
use super::inspect::InspectArguments;
use super::rank::RankArguments;
use super::results::{DiffArguments, PlotArguments};
use super::save::SaveArguments;
use super::score::ScoreArguments;
use super::trial::TrialArguments;

const EXAMPLES: &str = "\
Examples:
  pprlab list                                        the bundled specs, and what each asks
  pprlab fig5                                        reproduce Figure 5 of the robust PPR paper
  pprlab fig5 --set grid.beta=0.3 --out mine         tweak it, and see what changed
  pprlab experiments/fig5.toml --check               rerun and compare with the stored tables
  pprlab breakdown results/fig5 --by activity        for which users each method gains or loses
  pprlab expand --edges graph.csv --seeds-file s     who belongs with your seeds, and which seeds are doubtful
  pprlab rank --edges graph.csv --seeds a,b          rank the nodes of your own graph
  pprlab compare --edges graph.csv --seeds-file s    which ranker suits your graph and seeds
  pprlab report                                      one HTML page over ./results

Exit codes: 0 success; 1 a run failed or a comparison found a difference; 2 bad arguments, spec or input.";

/// Reproduces personalized PageRank research from TOML specs, and ranks your own graphs.
#[derive(Parser)]
#[command(name = "pprlab", version, after_help = EXAMPLES, max_term_width = 120)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub run: RunArguments,
}

impl Arguments {
    pub fn threads(&self) -> Option<u16> {
        match &self.command {
            Some(Command::Run(run)) => run.resources.threads,
            Some(Command::Rank(rank)) => rank.walk.resources.threads,
            Some(Command::Expand(expand)) => expand.walk.resources.threads,
            Some(Command::Score(score)) => score.walk.resources.threads,
            Some(Command::Compare(compare)) => compare.walk.resources.threads,
            Some(Command::Trial(trial)) => trial.resources.threads,
            _ => self.run.resources.threads,
        }
    }
}

#[derive(Args)]
pub struct RunArguments {
    /// Specs to run: files, names from `pprlab list`, or the run.json of an earlier run. Specs that are given together
    /// share their work
    #[arg(value_name = "SPEC", required = true)]
    pub specs: Vec<PathBuf>,
    /// Where results go: each spec writes DIR/<its file stem>/
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub out: PathBuf,
    /// Override a dotted key with a TOML value, as in grid.beta=0.3
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
    /// List the cells with estimates of work and memory; fetch and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// With --dry-run: fetch missing data as a run would, and fail if it cannot be had
    #[arg(long, requires = "dry_run")]
    pub need_data: bool,
    /// Rerun, write nothing, and exit 1 if the stored tables differ
    #[arg(long, conflicts_with = "dry_run")]
    pub check: bool,
    /// Recompute cells even if they are stored
    #[arg(long)]
    pub fresh: bool,
    /// Print every table whole, and the finding behind each verdict
    #[arg(long, short)]
    pub verbose: bool,
    /// Run only shard I of N, counting from 1; `pprlab merge` joins the shards
    #[arg(long, value_name = "I/N", conflicts_with = "check")]
    pub shard: Option<Shard>,
    #[command(flatten)]
    pub resources: Resources,
    #[command(flatten)]
    pub data: DataArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run specs; the word `run` may be left out
    Run(Box<RunArguments>),
    /// List the bundled specs by paper, each with its question, data and time
    List,
    /// Find the nodes that belong with your seeds, and the seeds that do not
    Expand(Box<ExpandArguments>),
    /// Rank the nodes of an edge list or of a dataset's graph
    Rank(Box<RankArguments>),
    /// Print the score that PPR from one node gives another
    Score(Box<ScoreArguments>),
    /// Hide your seeds in turn, and see which ranker finds them again
    Compare(Box<CompareArguments>),
    /// Describe a graph, and how its file was understood
    Inspect(Box<InspectArguments>),
    /// Save a graph in a format that opens fast
    Save(Box<SaveArguments>),
    /// List the rankers and their parameters
    Algorithms,
    /// List or fetch the known datasets
    #[command(subcommand)]
    Datasets(DatasetsCommand),
    /// Write the bundled specs to FOLDER/experiments, keeping any that you have changed
    Init {
        #[arg(default_value = ".")]
        folder: PathBuf,
    },
    /// Write one self-contained HTML page over a results folder
    Report {
        #[arg(default_value = "results")]
        folder: PathBuf,
        /// The page to write [default: FOLDER/report.html]
        #[arg(long, short, value_name = "FILE", alias = "out")]
        output: Option<PathBuf>,
    },
    /// Redraw figures and the Markdown and LaTeX tables from stored results, without a rerun
    Plot(PlotArguments),
    /// Show each method's result by the users' activity, the seeds' degree or a column of your own
    Breakdown(BreakdownArguments),
    /// Run one trial of a stored run again, and show the rankers' lists side by side
    Trial(Box<TrialArguments>),
    /// Compare two runs, or two folders of runs; exit 1 if they differ
    Diff(DiffArguments),
    /// Join the shards in a run's folder into the results of one whole run
    Merge {
        /// The run's folder, DIR/<name>, into which the shards were written
        folder: PathBuf,
    },
    /// Print a completion script for your shell
    Completions { shell: clap_complete::Shell },
}
