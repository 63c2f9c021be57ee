//! `pprlab rank`.

mod each;
mod explain;
mod one;
mod support;
mod to;

use std::path::PathBuf;

use clap::Args;
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::{Blocks, Graph, Orientation, PartitionOptions, Semantics, Uncertain};
use pprlab_engine::rank::{Algorithm, Family, ItemNodes, Model, Ranker, Registry, name_and_value};
use pprlab_engine::solve::Settings;
use pprlab_harness::console::Console;
use pprlab_harness::run::functions;
use pprlab_harness::spec::FunctionName;
use pprlab_output::format::Format;
use pprlab_output::ranking;
use pprlab_read::{SIDES, Source, read_blocks};

use super::filters::{FilterArguments, NodeCatalog};
use super::flags::{choices, parse_top};
use super::input::{Input, InputArguments};
use super::seeds::SeedArguments;
use super::walk::WalkArguments;

const EXAMPLES: &str = "\
Examples:
  pprlab rank --edges links.csv --seeds a=2,b=1 --top 5
  pprlab rank --edges links.csv --seeds a,b,c,d --algorithm consensus --exclude-seeds --explain
  pprlab rank --edges ppi.tsv --undirected --seeds-file genes.csv --seed-columns symbol --missing skip
  pprlab rank --dataset ml-100k --title 'Toy Story' --title Aladdin --title Alien --algorithm rpr-3 --explain
  pprlab rank --dataset ml-100k --seeds user:1 --exclude-neighbours
  pprlab rank --edges links.csv --each all --algorithm push --exclude-seeds --top 32 --format csv
  pprlab rank --edges links.csv --to a
  pprlab rank --edges net.txt --undirected --blocks blocks.txt --algorithm bt-rank
  pprlab rank --edges sure.txt --uncertain maybe.txt --semantics multiple --algorithm exact --seeds a";

#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct RankArguments {
    /// A name from `pprlab algorithms`, or FILE.py:FUNCTION [default: ppr; exact with --uncertain; bt-rank with --blocks]
    #[arg(long, short, value_name = "NAME")]
    algorithm: Option<String>,
    /// Set one of the algorithm's parameters, as in steps=1e7
    #[arg(long = "param", value_name = "NAME=VALUE")]
    params: Vec<String>,
    /// How many nodes to print
    #[arg(long, value_name = "N|all", default_value = "20", value_parser = parse_top)]
    top: usize,
    #[arg(long, value_enum, default_value_t = Format::Table)]
    format: Format,
    /// List the best nodes for many seed sets: a file with one set per row, `all` (each node alone, or each user of a
    /// dataset), or the name of a side (each of its nodes alone)
    #[arg(long, value_name = "FILE|all", conflicts_with_all = ["seeds", "seeds_file", "titles", "explain"])]
    each: Option<PathBuf>,
    /// Rank every node by the score that PPR from that node gives NODE. This differs from --direction backward
    #[arg(long, value_name = "NODE", conflicts_with_all = ["seeds", "seeds_file", "titles", "explain", "each", "algorithm", "params", "blocks", "uncertain"])]
    to: Option<String>,
    /// Show the paths that contribute most to each listed node, and judge the seeds: by their support and their
    /// probability of being strays under consensus, and otherwise by their mass, as RPR-2 does
    #[arg(long)]
    explain: bool,
    /// Rows of `node block`, for bt-rank
    #[arg(long, value_name = "FILE")]
    blocks: Option<PathBuf>,
    /// Rows of a source and its candidate targets, with - for "no edge"
    #[arg(long, value_name = "FILE")]
    uncertain: Option<PathBuf>,
    /// Whether just one candidate target of an uncertain edge is real, or any number of them
    #[arg(long, default_value = "exclusive", value_parser = choices::<Semantics>(), requires = "uncertain")]
    semantics: Semantics,
    /// Which way the walk follows the edges; for the nodes whose walks reach a given one, see --to [default: forward]
    #[arg(long, value_parser = choices::<Orientation>(), conflicts_with = "uncertain")]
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

impl RankArguments {
    fn algorithm(&self, registry: &Registry) -> Result<Algorithm> {
        let implied = match (&self.uncertain, &self.blocks) {
            (Some(_), _) => Family::Uncertain,
            (None, Some(_)) => Family::Multipartite,
            (None, None) => Family::Walk,
        };
        let name = self.algorithm.as_deref().unwrap_or(registry.usual(implied));
        let params: Vec<(&str, &str)> = self.params.iter().map(|pair| name_and_value(pair)).try_collect()?;
        let names = params.iter().map(|&(name, _)| name.into()).collect();
        let mut algorithm = functions::with_ranker(registry, name, names)?.find(name)?;
        for (param, value) in params {
            if FunctionName::parse(name).is_none() {
                algorithm.params.set(param, algorithm.params.parse(param, value)?)?;
                continue;
            }
            // A value that is not valid JSON is passed as a string.
            let value = value.parse().unwrap_or_else(|_| serde_json::Value::from(value));
            algorithm.params.set_other(param, value.to_string());
        }
        if self.uncertain.is_some() {
            registry.check_reads(&algorithm.ranker, Family::Uncertain, "--uncertain")?;
        }
        if self.blocks.is_some() {
            registry.check_reads(&algorithm.ranker, Family::Multipartite, "--blocks")?;
        }
        Ok(algorithm)
    }
}

/// The ranker, settings and graph: everything that is loaded before the seeds.
struct Setup {
    algorithm: Algorithm,
    settings: Settings,
    /// The graph, with its edges in the direction of the walk.
    graph: Graph,
    titles: Option<Vec<String>>,
    blocks: Option<Blocks>,
    uncertain: Uncertain,
    partitions: usize,
    is_called_directed: bool,
}

impl Setup {
    fn load(arguments: &RankArguments, registry: &Registry, console: &Console) -> Result<Self> {
        let settings = arguments.walk.settings()?;
        let algorithm = arguments.algorithm(registry)?;
        let Input { graph, titles, blocks, uncertain, partitions, is_called_directed, mut notes } =
            arguments.input.load(arguments.uncertain.as_deref(), console)?;
        // Notes on the graph are printed first, since a skipped row or a guess may explain a missing seed or block.
        console.tell(&notes);
        let blocks = match &arguments.blocks {
            Some(path) => Some(read_blocks(Source::open(path)?, &graph, &mut notes)?),
            None => blocks,
        };
        console.warn_all(&notes.warnings);
        let graph = graph.oriented(arguments.direction.unwrap_or_default())?;
        let uncertain = Uncertain::checked(&uncertain, arguments.semantics, graph.node_count())?;
        Ok(Self { algorithm, settings, graph, titles, blocks, uncertain, partitions, is_called_directed })
    }

    /// Refuses a graph that the ranker cannot use, and warns of slow settings or an unsuitable direction.
    fn check(&self, arguments: &RankArguments, console: &Console) -> Result<()> {
        let Ranker { name, family, .. } = self.algorithm.ranker;
        if family == Family::Multipartite && self.blocks.is_none() {
            return Err(bad_input!("{name} needs each node's block; give --blocks FILE"));
        }
        if family == Family::Multipartite && !self.graph.is_symmetric() {
            return Err(bad_input!("{name} is defined on undirected graphs; give --undirected"));
        }
        if self.algorithm.ranker.solves_walks() {
            self.settings.check_provable(&self.graph, 1)?;
            // A small graph normally gets the dense solver, but `--to` and some rankers always iterate.
            let always_iterates = arguments.to.is_some() || self.algorithm.ranker.always_iterates;
            let of_extremes = || self.settings.warning_of_extremes().filter(|_| always_iterates);
            console.warn_all(self.settings.warning_of_delay(&self.graph, 1).or_else(of_extremes).as_slice());
        }
        let is_direction_chosen = arguments.direction.is_some() || self.is_called_directed;
        if !is_direction_chosen && self.algorithm.ranker.is_hurt_by_direction_of(&self.graph) {
            console.warn(format!(
                "the graph is directed, so the seeds' walks may seldom meet, and {name} is often far more precise with \
                 --direction both; --direction forward keeps it as it is"
            ));
        }
        Ok(())
    }

    fn warn_if_seeds_are_ignored(&self, console: &Console) {
        if self.algorithm.ranker.family == Family::Global {
            console.warn(format!("{} does not use the seeds", self.algorithm.ranker.name));
        }
    }

    fn choices(&self) -> NodeCatalog<'_> {
        NodeCatalog { graph: &self.graph, titles: self.titles.as_deref(), blocks: self.blocks.as_ref() }
    }

    fn names(&self) -> ranking::Names<'_> {
        let titles = self.titles.as_deref().filter(|all| all.iter().any(|title| !title.is_empty()));
        ranking::Names { graph: &self.graph, titles }
    }

    /// The side that an item model treats as items: that of the `listed` nodes, or else the movies or the right side.
    fn item_nodes(&self, listed: &[u32]) -> Option<ItemNodes> {
        let blocks = self.blocks.as_ref().filter(|_| self.algorithm.ranker.reads_items())?;
        let usual = blocks.names.find(SIDES[1]).unwrap_or(0);
        let side = listed.iter().map(|&node| blocks.groups.of[node as usize]).all_equal_value().unwrap_or(usual);
        Some(ItemNodes(blocks.groups.of.iter().map(|&block| block == side).collect()))
    }

    /// Builds the model. If the `listed` nodes and the `seeds` are all movies, it scores only the movies.
    fn model(&self, listed: &[u32], mut seeds: impl Iterator<Item = u32>) -> Model {
        let partitioning = PartitionOptions::into_parts(self.partitions);
        let model = Model::new(self.graph.clone(), self.settings).with(self.blocks.clone());
        let mut model = model.with(Some(self.uncertain.clone())).with(Some(partitioning)).with(self.item_nodes(listed));
        let scored = self.choices().scored(listed);
        if seeds.all(|node| (node as usize) < scored) {
            model.candidates = scored;
        }
        model
    }
}

pub fn run(arguments: &RankArguments, registry: &Registry, console: &Console) -> Result<()> {
    let setup = Setup::load(arguments, registry, console)?;
    match (&arguments.each, &arguments.to) {
        (Some(wanted), _) => each::run(wanted, &setup, arguments, console),
        (_, Some(target)) => to::run(target, &setup, arguments, console),
        (None, None) => one::run(setup, arguments, registry, console),
    }
}
