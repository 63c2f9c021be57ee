//! The seed sets of `rank --each`.

use std::path::Path;

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::{Graph, id_order};
use pprlab_engine::rank::{Seeds, describe_missing, describe_weightless};
use pprlab_read::seeds::sets::{SeedSet, SeedSets, read_sets};
use pprlab_read::{Notes, Source};

use super::{Finder, Missing};
use crate::cli::filters::{NodeCatalog, nodes_on};

const ALL: &str = "all";
/// In a graph built from ratings, `--each all` means the nodes of this side.
const USERS: &str = "users";

#[derive(Default)]
pub struct Queries {
    pub names: Vec<String>,
    pub seeds: Vec<Seeds>,
}

impl Queries {
    /// `wanted` is `all`, a file, or a side of the graph.
    pub fn resolve(wanted: &Path, choices: &NodeCatalog, missing: Missing, notes: &mut Notes) -> Result<Self> {
        let is_side = |name: &str| choices.blocks.is_some_and(|blocks| blocks.names.find(name).is_some());
        let side = match wanted.to_str() {
            Some(ALL) if choices.titles.is_some() && is_side(USERS) => Some(USERS),
            Some(ALL) => None,
            Some(name) if is_side(name) && !wanted.exists() => Some(name),
            _ => return Self::in_file(wanted, choices, missing, notes),
        };
        let nodes = side.map_or_else(|| Ok(choices.graph.nodes().collect()), |side| nodes_on(side, choices.blocks))?;
        let which = side.map_or_else(|| "node".into(), |side| format!("node of the side `{side}`"));
        notes.summaries.push(format!("{} seed sets: each {which} alone", nodes.len()));
        Self::each_alone(choices.graph, nodes)
    }

    fn each_alone(graph: &Graph, mut nodes: Vec<u32>) -> Result<Self> {
        nodes.sort_unstable_by(|&a, &b| id_order(graph.label(a), graph.label(b)));
        let seeds = nodes.iter().map(|&node| Seeds::from_nodes([node])).try_collect()?;
        Ok(Self { names: nodes.iter().map(|&node| graph.label(node).into()).collect(), seeds })
    }

    fn in_file(path: &Path, choices: &NodeCatalog, policy: Missing, notes: &mut Notes) -> Result<Self> {
        let finder = Finder::new(choices.graph, choices.titles.unwrap_or_default());
        let is_node = |text: &str| !matches!(finder.find(text), Ok(None));
        let SeedSets { file, sets, reading } = read_sets(Source::open(path)?, &is_node, notes)?;
        let (mut queries, mut missing, mut emptied) = (Self::default(), Vec::new(), Vec::new());
        let mut with_weightless = Vec::new();
        for SeedSet { name, line, seeds } in sets {
            let place = || format!("{file}, line {line}");
            let mut found = Vec::new();
            for (id, weight) in seeds {
                match finder.find(&id).map_err(|error| error.within(place()))? {
                    Some(node) => found.push((node, weight)),
                    None => missing.push(id),
                }
            }
            if found.is_empty() {
                emptied.push(name);
                continue;
            }
            with_weightless.extend(
                describe_weightless(choices.graph, &found).map(|remark| format!("{}: {remark}", quoted(&name))),
            );
            queries.seeds.push(Seeds::from_weights(found).map_err(|error| error.within(place()))?);
            queries.names.push(name);
        }
        if !missing.is_empty() {
            let described = describe_missing(&missing.into_iter().unique().collect_vec(), |name| finder.hint(name));
            match policy {
                _ if queries.seeds.is_empty() => return Err(bad_input!("{file}: {described}\nNo seed is left")),
                Missing::Error => {
                    return Err(bad_input!(
                        "{file}: {described}\nThe sets were read {reading}; a table that names them needs the header \
                         `set,seed`. --missing skip goes on with the other seeds"
                    ));
                }
                Missing::Skip => notes.warnings.push(format!("skipped: {described}")),
            }
        }
        notes
            .warnings
            .extend(with_weightless.first().map(|first| format!("in {} set(s), first {first}", with_weightless.len())));
        let of_emptied = |first: &String| {
            format!("{} set(s) have no seed left and get no rows, first {}", emptied.len(), quoted(first))
        };
        notes.warnings.extend(emptied.first().map(of_emptied));
        let seeds: usize = queries.seeds.iter().map(|seeds| seeds.weights().len()).sum();
        notes.summaries.push(format!("{} seed sets with {seeds} seeds in {file}, {reading}", queries.seeds.len()));
        Ok(queries)
    }
}
