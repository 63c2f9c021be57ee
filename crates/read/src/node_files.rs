//! Small files about a graph's nodes: blocks and uncertain edges.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::{Blocks, Graph, Labels, UncertainEdge};

use super::look_alikes::warn_of_look_alikes;
use super::text::{Format, Kind, Role, Shape, TextTable};
use super::{Notes, Source};

pub const NODE: Role =
    Role::new("node", &["node", "nodeid", "seed", "seeds", "id", "movieid", "itemid", "title", "movie", "item"]);

/// Reads a table with a node and its block on each row.
pub fn read_blocks(source: Source, graph: &Graph, notes: &mut Notes) -> Result<Blocks> {
    let roles = [NODE, Role::new("block", &["block", "type", "kind", "group", "part", "partition", "set", "class"])];
    let table = TextTable::open(source, &Format::default(), Shape::new(&roles, 2), notes)?;
    table.warn_of_unused_columns(notes);
    let (mut names, mut assigned, mut unknown_nodes) = (Labels::default(), vec![None; graph.node_count()], Vec::new());
    table.for_each_row(notes, |row| {
        let (label, block) = (row.text(0)?, row.text(1)?);
        let Some(node) = graph.labels().find(label) else {
            unknown_nodes.push(quoted(label));
            return Ok(());
        };
        let block = names.intern(block);
        match assigned[node as usize].replace(block) {
            Some(earlier) if earlier != block => {
                Err(bad_input!("{} is already in block {}", quoted(label), quoted(names.get(earlier))))
            }
            _ => Ok(()),
        }
    })?;
    if let Some(first) = unknown_nodes.first() {
        notes.warnings.push(format!(
            "{}: {} node(s) are not in the graph and were left out, first {first}",
            table.name,
            unknown_nodes.len()
        ));
    }
    warn_of_look_alikes(&names, &table.name, notes);
    Blocks::new(graph, names, &assigned).map_err(|error| error.within(&table.name))
}

fn is_epsilon(name: &str) -> bool {
    name == "-" || name == "ε"
}

struct Candidate<'a> {
    name: &'a str,
    chance: Option<f64>,
}

impl<'a> Candidate<'a> {
    /// Ids such as URLs may hold `=` themselves, so a field that is one of the first `known` labels is never split.
    fn parse(field: &'a str, labels: &Labels, known: usize) -> Result<Self> {
        let is_known = |name: &str| labels.find(name).is_some_and(|node| (node as usize) < known);
        let whole = Self { name: field, chance: None };
        let Some((name, number)) = field.rsplit_once('=').filter(|_| !is_known(field)) else { return Ok(whole) };
        let name = name.trim_end();
        match number.trim().parse() {
            Ok(chance) => Ok(Self { name, chance: Some(chance) }),
            Err(_) if is_known(name) || is_epsilon(name) || name.is_empty() => {
                Err(bad_input!("in {} no probability follows `=`; write one as in `14=0.7`", quoted(field)))
            }
            Err(_) => Ok(whole),
        }
    }
}

/// Reads rows of a source and then its candidate targets, with `-` for ε (no edge). In a row, all targets or none end
/// in `=PROBABILITY`. Nodes that only this file has are added to `labels`.
pub fn read_uncertain(source: Source, labels: &mut Labels, notes: &mut Notes) -> Result<Vec<UncertainEdge>> {
    let roles = [
        Role::new("source", &["source", "from", "src"]),
        Role::new(
            "target",
            &["target", "targets", "target1", "t1", "to", "candidates", "candidate1", "candidatetargets"],
        ),
    ];
    let table =
        TextTable::open(source, &Format::default(), Shape { kind: Kind::Ragged, ..Shape::new(&roles, 2) }, notes)?;
    let (known, mut edges) = (labels.len(), Vec::new());
    table.for_each_row(notes, |row| {
        let filled = row.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1);
        let (source, fields) = (&row.fields[0], &row.fields[1..filled.max(1)]);
        let candidates =
            fields.iter().map(|field| Candidate::parse(field, labels, known)).collect::<Result<Vec<_>>>()?;
        let (epsilons, targets): (Vec<_>, Vec<_>) = candidates.iter().partition(|candidate| is_epsilon(candidate.name));
        let is_odd = |name: &str| name.is_empty() || name == "#";
        if is_epsilon(source)
            || epsilons.len() > 1
            || is_odd(source)
            || targets.iter().any(|target| is_odd(target.name))
        {
            return Err(bad_input!(
                "a row is a source node and then its candidate targets, with `-` for ε at most once and no comment"
            ));
        }
        let source = labels.intern(source);
        let nodes: Vec<u32> = targets.iter().map(|target| labels.intern(target.name)).collect();
        let chances: Vec<f64> = targets.iter().filter_map(|target| target.chance).collect();
        edges.push(if candidates.iter().all(|candidate| candidate.chance.is_none()) {
            UncertainEdge::new(source, nodes, !epsilons.is_empty())?
        } else if let Some(bare) = targets.iter().find(|target| target.chance.is_none()) {
            return Err(bad_input!("{} has no probability, though other candidates in its row do", quoted(bare.name)));
        } else {
            let none = epsilons.first().and_then(|epsilon| epsilon.chance);
            UncertainEdge::with_probabilities(source, &nodes.into_iter().zip(chances).collect_vec(), none)?
        });
        Ok(())
    })?;
    if labels.len() > known {
        let (count, shown) = (labels.len() - known, labels.iter().skip(known).take(5).map(quoted).join(", "));
        notes
            .warnings
            .push(format!("{}: {count} node(s) have no certain edge and join the graph, such as {shown}", table.name));
    }
    Ok(edges)
}
