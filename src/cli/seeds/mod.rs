//! Seeds by id, from a file, or by movie title.

mod finder;
mod many;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
pub use finder::Finder;
use itertools::Itertools;
pub use many::Queries;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::Graph;
use pprlab_engine::rank::{Seeds, describe_missing, describe_weightless};
use pprlab_read::seeds::{SeedRows, read_seeds};
use pprlab_read::text::OptionSyntax;
use pprlab_read::{Notes, Source};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Missing {
    Error,
    Skip,
}

#[derive(Args)]
#[command(next_help_heading = "Seeds")]
pub struct SeedArguments {
    /// Ids, with or without weights: a,b or a=2,b=1. In rank, ppr without seeds is PageRank
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    seeds: Vec<String>,
    /// A list of ids or titles, or a table with a column of them
    #[arg(long, value_name = "FILE")]
    seeds_file: Option<PathBuf>,
    /// That table's columns, by name or by position from 1: seed[,weight] [default: the one whose values are nodes]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "seeds_file")]
    seed_columns: Vec<String>,
    /// A movie of the dataset, with or without its year; may be repeated
    #[arg(long = "title", value_name = "TITLE")]
    titles: Vec<String>,
    /// What to do about seeds that are not in the graph [default: error; skip in expand]
    #[arg(long, value_enum)]
    pub missing: Option<Missing>,
}

#[derive(Default)]
pub struct Resolved {
    pub found: Seeds,
    pub skipped: Vec<String>,
    /// The file of seeds, as it was read.
    pub table: Option<SeedRows>,
}

#[derive(Default)]
struct SeedLookup {
    found: Vec<(u32, f64)>,
    missing: Vec<String>,
    /// How each source of seeds was read.
    readings: Vec<String>,
}

impl SeedLookup {
    fn add(&mut self, name: &str, node: Option<u32>, weight: f64) {
        match node {
            Some(node) => self.found.push((node, weight)),
            None => self.missing.push(name.into()),
        }
    }
}

impl SeedArguments {
    pub fn files(&self) -> Vec<&Path> {
        self.seeds_file.as_deref().into_iter().collect()
    }

    pub fn resolve(&self, graph: &Graph, titles: &[String], usual: Missing, notes: &mut Notes) -> Result<Resolved> {
        let finder = Finder::new(graph, titles);
        let mut gathered = self.given_in_flags(&finder)?;
        let mut table = None;
        if let Some(path) = &self.seeds_file {
            let is_node = |text: &str| !matches!(finder.find(text), Ok(None));
            let rows = read_seeds(Source::open(path)?, &self.seed_columns, OptionSyntax::Flags, &is_node, notes)?;
            for (name, weight) in &rows.seeds {
                gathered.add(name, finder.find(name).map_err(|error| error.within(&rows.file))?, *weight);
            }
            gathered.readings.push(format!("in {}, {}", rows.file, rows.reading));
            table = Some(rows);
        }
        let SeedLookup { found, missing, readings } = gathered;
        notes.warnings.extend(describe_weightless(graph, &found));
        let (missing, reading) = (missing.into_iter().unique().collect_vec(), readings.join("; and "));
        if !missing.is_empty() {
            let described = describe_missing(&missing, |name| finder.hint(name));
            match self.missing.unwrap_or(usual) {
                _ if found.is_empty() => return Err(bad_input!("{described}\nNo seed is left of those {reading}")),
                Missing::Error => {
                    return Err(bad_input!("{described}\n--missing skip goes on with the other {}", found.len()));
                }
                Missing::Skip => notes.warnings.push(format!("skipped: {described}")),
            }
        }
        if found.is_empty() {
            return Ok(Resolved::default());
        }
        let repeats = found.len() - found.iter().map(|(node, _)| node).unique().count();
        let seeds = Seeds::from_weights(found)?;
        let mut summary = format!("{} seed(s) {reading}", seeds.weights().len());
        summary.extend((repeats > 0).then(|| format!("; {repeats} repeated, which adds their weights")));
        summary.extend((!missing.is_empty()).then(|| format!("; {} more skipped", missing.len())));
        notes.summaries.push(summary);
        Ok(Resolved { found: seeds, skipped: missing, table })
    }

    fn given_in_flags(&self, finder: &Finder) -> Result<SeedLookup> {
        let mut gathered = SeedLookup::default();
        for list in &self.seeds {
            // An id may itself hold a comma or an equals sign, so the longer reading is tried first.
            let is_one_seed = matches!(finder.find(list), Ok(Some(_)));
            let entries = if is_one_seed { vec![list.as_str()] } else { list.split(',').map(str::trim).collect() };
            for entry in entries {
                let split = entry.rsplit_once('=').filter(|_| finder.graph.find(entry).is_none());
                let (id, weight) = split.unwrap_or((entry, "1"));
                let weight = weight.trim().parse().ok().filter(|weight: &f64| weight.is_finite() && *weight >= 0.0);
                let refusal =
                    || bad_input!("seed {}: a weight must be a finite number that is not negative", quoted(entry));
                gathered.add(id.trim(), finder.find(id.trim())?, weight.ok_or_else(refusal)?);
            }
        }
        for title in &self.titles {
            gathered.add(title, finder.by_title(title)?, 1.0);
        }
        if !self.seeds.is_empty() || !self.titles.is_empty() {
            let are_equal = gathered.found.iter().map(|&(_, weight)| weight).all_equal();
            let weighing = if are_equal { "of equal weight" } else { "with their weights" };
            gathered.readings.push(format!("on the command line, {weighing}"));
        }
        Ok(gathered)
    }
}
