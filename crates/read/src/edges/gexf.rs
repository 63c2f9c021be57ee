//! GEXF, Gephi's format. The time spans of dynamic graphs are ignored, so every node and edge is read.

use hashbrown::HashMap;
use pprlab_engine::error::{Result, bad_input, quoted};

use super::network::{Network, NodeNames, is_whole_number};
use super::xml::{self, Element, Step};
use super::{EdgeOptions, ParsedEdges};
use crate::Notes;
use crate::text::Content;

#[derive(Default)]
struct Reader {
    network: Network,
    labels: NodeNames,
    /// The title of each edge attribute, by its id.
    titles: HashMap<String, String>,
    declares_edge_attributes: bool,
    last_title: String,
    in_edge: bool,
    undirected: Option<bool>,
    from_networkx: bool,
}

pub fn read(content: &Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
    let mut reader = Reader { network: Network::new(&content.origin.name, "GEXF"), ..Reader::default() };
    let mut has_weights = false;
    xml::walk(content, |step| match step {
        Step::Open(element) => {
            has_weights |= element.name == "edge" && element.get("weight")?.is_some();
            reader.start(&element)
        }
        Step::Close { name, text } => {
            reader.end(name, text);
            Ok(())
        }
    })?;
    let Reader { mut network, labels, from_networkx, .. } = reader;
    // GEXF's default weight is 1, and Gephi omits weights that equal it.
    if has_weights {
        network.set_default("weight", "1");
    }
    // NetworkX uses a node's name as its id, whereas Gephi and R number the nodes and put the name in `label`.
    if !from_networkx && network.ids.iter().all(is_whole_number) {
        network.rename(&labels.0, "`label`", notes);
    }
    network.into_draft(true, options, notes)
}

fn runs_both_ways(kind: &str) -> Result<bool> {
    match kind {
        "directed" => Ok(false),
        "undirected" | "mutual" => Ok(true),
        _ => Err(bad_input!("the edge type {} is not directed, undirected or mutual", quoted(kind))),
    }
}

impl Reader {
    fn start(&mut self, element: &Element) -> Result<()> {
        match element.name {
            "graph" if self.undirected.is_some() => {
                return Err(bad_input!("a second graph begins here; save each in a file of its own"));
            }
            "graph" => {
                self.undirected = Some(element.get("defaultedgetype")?.map_or(Ok(true), |kind| runs_both_ways(&kind))?)
            }
            "attributes" => self.declares_edge_attributes = element.get("class")?.as_deref() == Some("edge"),
            "attribute" if self.declares_edge_attributes => {
                let id = element.require("id")?;
                self.last_title = element.get("title")?.unwrap_or_else(|| id.clone());
                self.titles.insert(id, self.last_title.clone());
            }
            "node" => {
                let node = self.network.node(&element.require("id")?)?;
                element.get("label")?.into_iter().for_each(|label| self.labels.set(node, &label));
            }
            "edge" => {
                let source = self.network.node(&element.require("source")?)?;
                let target = self.network.node(&element.require("target")?)?;
                let by_default = Ok(self.undirected.unwrap_or(true));
                self.network.link(
                    source,
                    target,
                    element.get("type")?.map_or(by_default, |kind| runs_both_ways(&kind))?,
                );
                element.get("weight")?.into_iter().for_each(|weight| self.network.set("weight", &weight));
                self.in_edge = true;
            }
            "attvalue" if self.in_edge => {
                let id = element.get("id")?.map_or_else(|| element.require("for"), Ok)?;
                self.network.set(self.titles.get(&id).unwrap_or(&id), &element.require("value")?);
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, element: &str, text: &str) {
        match element {
            "edge" => self.in_edge = false,
            "creator" => self.from_networkx = text.trim_start().starts_with("NetworkX"),
            "default" if self.declares_edge_attributes => self.network.set_default(&self.last_title, text),
            _ => {}
        }
    }
}
