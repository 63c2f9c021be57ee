//! GraphML. Nested graphs are flattened.

use hashbrown::HashMap;
use pprlab_engine::error::{Result, bad_input};

use super::network::{Network, NodeNames, is_whole_number};
use super::xml::{self, Element, Step};
use super::{DeclaredDirection, EdgeOptions, ParsedEdges};
use crate::Notes;
use crate::text::Content;

/// An open element, which determines what a `<data>` or `<default>` inside it applies to.
enum Open {
    Graph { undirected: bool },
    Node(u32),
    Edge,
    Key { name: String, is_for_edges: bool },
    Data { key: String },
    Other,
}

#[derive(Default)]
struct Reader {
    network: Network,
    open: Vec<Open>,
    /// The name of each attribute, by the id of its `<key>`.
    keys: HashMap<String, String>,
    names: NodeNames,
    labels: NodeNames,
    graphs: usize,
}

pub fn read(content: &Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
    let mut reader = Reader { network: Network::new(&content.origin.name, "GraphML"), ..Reader::default() };
    xml::walk(content, |step| match step {
        Step::Open(element) => reader.start(&element).map(|open| reader.open.push(open)),
        Step::Close { name, text } => {
            reader.end(name, text);
            Ok(())
        }
    })?;
    let Reader { mut network, names, labels, keys, .. } = reader;
    let is_from_cytoscape = ["SUID", "shared name"].iter().all(|name| keys.values().any(|key| key == name));
    // NetworkX uses a node's name as its id. igraph, yEd, Gephi and Cytoscape generate ids and store the name as data.
    let is_made_up = |id: &str| id.split("::").all(|step| is_whole_number(step.strip_prefix('n').unwrap_or(step)));
    if network.ids.iter().all(is_made_up) && !network.rename(&names.0, "`name`", notes) {
        network.rename(&labels.0, "`label`", notes);
    }
    let draft = network.into_draft(true, options, notes)?;
    if is_from_cytoscape && matches!(draft.stated, DeclaredDirection::Directed) && options.direction.is_none() {
        notes.warnings.push(format!(
            "{}: Cytoscape calls every network directed, so {}",
            draft.file,
            options.one_way_remark("edge")
        ));
    }
    Ok(draft)
}

impl Reader {
    fn start(&mut self, element: &Element) -> Result<Open> {
        // Drawing programs nest their own elements inside `<data>`.
        if self.open.iter().any(|open| matches!(open, Open::Data { .. })) {
            return Ok(Open::Other);
        }
        Ok(match element.name {
            "key" => {
                let id = element.require("id")?;
                let name = element.get("attr.name")?.unwrap_or_else(|| id.clone());
                self.keys.insert(id, name.clone());
                Open::Key { name, is_for_edges: matches!(element.get("for")?.as_deref(), None | Some("edge" | "all")) }
            }
            "graph" => {
                self.graphs += usize::from(self.open.len() <= 1);
                if self.graphs > 1 {
                    return Err(bad_input!("a second graph begins here; save each in a file of its own"));
                }
                Open::Graph { undirected: element.get("edgedefault")?.as_deref() != Some("directed") }
            }
            "node" => Open::Node(self.network.node(&element.require("id")?)?),
            "edge" => {
                let source = self.network.node(&element.require("source")?)?;
                let target = self.network.node(&element.require("target")?)?;
                let by_default = matches!(self.open.last(), Some(Open::Graph { undirected: true }));
                let both_ways = element.get("directed")?.map_or(by_default, |flag| flag == "false" || flag == "0");
                self.network.link(source, target, both_ways);
                Open::Edge
            }
            "hyperedge" => {
                return Err(bad_input!("hyperedges are not read; make each a node with edges to its members"));
            }
            "data" => Open::Data { key: element.require("key")? },
            _ => Open::Other,
        })
    }

    fn end(&mut self, element: &str, text: &str) {
        let closed = self.open.pop();
        match (closed, self.open.last()) {
            (Some(Open::Data { key }), Some(Open::Edge)) if !text.trim().is_empty() => {
                self.network.set(self.keys.get(&key).unwrap_or(&key), text);
            }
            // Keys d0, d1 and so on come from NetworkX, for which `name` is an ordinary attribute.
            (Some(Open::Data { key }), Some(&Open::Node(node)))
                if !key.strip_prefix('d').is_some_and(is_whole_number) =>
            {
                match self.keys.get(&key).unwrap_or(&key).to_lowercase().as_str() {
                    "name" => self.names.set(node, text),
                    "label" => self.labels.set(node, text),
                    _ => {}
                }
            }
            (_, Some(Open::Key { name, is_for_edges: true })) if element == "default" => {
                self.network.set_default(name, text)
            }
            _ if element == "NodeLabel" => {
                let node = self
                    .open
                    .iter()
                    .rev()
                    .find_map(|open| if let Open::Node(node) = open { Some(*node) } else { None });
                node.into_iter().for_each(|node| self.labels.set(node, text.trim()));
            }
            _ => {}
        }
    }
}
