//! Small files about a graph's nodes: blocks and uncertain edges.

use itertools::Itertools;

use super::look_alikes::warn_of_look_alikes;
use super::text::{Format, Kind, Role, Shape, TextTable};
use super::{Notes, Source};
use crate::error::{Result, bad_input, quoted};
use crate::graph::{Blocks, Graph, Labels, UncertainEdge};

pub const NODE: Role =
    Role::new("node", &["node", "nodeid", "seed", "seeds", "id", "movieid", "itemid", "title", "movie", "item"]);

/// Rows of a node and its block.
pub fn read_blocks(source: Source, graph: &Graph, notes: &mut Notes) -> Result<Blocks> {
    let roles = [NODE, Role::new("block", &["block", "type", "kind", "group", "part", "partition", "set", "class"])];
    let table = TextTable::open(source, &Format::default(), Shape::new(&roles, 2), notes)?;
    table.warn_of_unused_columns(notes);
    let (mut names, mut assigned, mut strangers) = (Labels::default(), vec![None; graph.node_count()], Vec::new());
    table.for_each_row(notes, |row| {
        let (label, block) = (row.text(0)?, row.text(1)?);
        let Some(node) = graph.labels().find(label) else {
            strangers.push(quoted(label));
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
    if let Some(first) = strangers.first() {
        notes.warnings.push(format!(
            "{}: {} node(s) are not in the graph and were left out, first {first}",
            table.name,
            strangers.len()
        ));
    }
    warn_of_look_alikes(&names, &table.name, notes);
    Blocks::new(graph, names, &assigned).map_err(|error| error.within(&table.name))
}

/// Rows of a source and then its candidate targets, with `-` for ε. Nodes that only this file has join `labels`.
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
        let is_epsilon = |field: &str| field == "-" || field == "ε";
        let (source, candidates) = (&row.fields[0], &row.fields[1..filled.max(1)]);
        let epsilons = candidates.iter().filter(|field| is_epsilon(field)).count();
        if is_epsilon(source)
            || epsilons > 1
            || row.fields[..filled].iter().any(|field| field.is_empty() || field == "#")
        {
            return Err(bad_input!(
                "a row is a source node and then its candidate targets, with `-` for ε at most once and no comment"
            ));
        }
        let source = labels.intern(source);
        let targets = candidates.iter().filter(|field| !is_epsilon(field)).map(|field| labels.intern(field)).collect();
        edges.push(UncertainEdge::new(source, targets, epsilons == 1)?);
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
