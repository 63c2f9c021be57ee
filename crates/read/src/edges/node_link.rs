//! Node-link JSON, as used by NetworkX, D3 and graphology.

use pprlab_engine::error::{Result, bad_input};
use serde_json::Value;
use serde_json::value::RawValue;

use super::network::Network;
use super::{EdgeOptions, ParsedEdges};
use crate::Notes;
use crate::text::Content;
use crate::text::json::{self, Object};

/// The keys of an edge's ends: the usual ones, and those of vis.js.
const ENDS: [[&str; 2]; 2] = [["source", "target"], ["from", "to"]];

pub struct NodeLink<'a> {
    nodes: Option<Vec<&'a RawValue>>,
    links: Vec<&'a RawValue>,
    directed: Option<bool>,
}

impl<'a> NodeLink<'a> {
    pub fn find(text: &'a str) -> Option<Self> {
        let object: Object = serde_json::from_str(Some(text).filter(|text| json::is_json(text))?).ok()?;
        let list = |key: &str| serde_json::from_str::<Vec<&RawValue>>(object.get(key)?.get()).ok();
        let by_type = || match inner(&object, "options")?.get("type")?.get() {
            "\"undirected\"" => Some(false),
            "\"directed\"" | "\"mixed\"" => Some(true),
            _ => None,
        };
        let directed = flag(&object, "directed").or_else(by_type);
        Some(Self { nodes: list("nodes"), links: list("links").or_else(|| list("edges"))?, directed })
    }

    pub fn read(self, content: &Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
        let file = &content.origin.name;
        json::check_nesting(file, &content.text)?;
        let mut network = Network::new(file, "node-link JSON");
        for (index, node) in self.nodes.iter().flatten().enumerate() {
            declare(&mut network, index, node)
                .map_err(|fault| fault.within(format_args!("{file}, node {}", index + 1)))?;
        }
        for (link, number) in self.links.iter().zip(1..) {
            self.add_link(&mut network, link).map_err(|fault| fault.within(format_args!("{file}, edge {number}")))?;
        }
        let says_direction = self.directed.is_some() || network.has_undirected_edge();
        network.into_draft(says_direction, options, notes)
    }

    fn add_link(&self, network: &mut Network, link: &RawValue) -> Result<()> {
        let link: Object = serde_json::from_str(link.get()).map_err(|_| bad_input!("this is not an object"))?;
        let ends_of = |keys: [&'static str; 2]| Some((keys, link.get(keys[0])?, link.get(keys[1])?));
        let (keys, source, target) =
            ENDS.into_iter().find_map(ends_of).ok_or_else(|| bad_input!("it needs a `source` and a `target`"))?;
        let (source, target) = (self.end(network, source)?, self.end(network, target)?);
        let own_direction = flag(&link, "directed").or(flag(&link, "undirected").map(|both_ways| !both_ways));
        network.link(source, target, own_direction.or(self.directed) == Some(false));
        let nested = inner(&link, "attributes");
        let is_attribute = |key: &str| !keys.contains(&key) && (key != "attributes" || nested.is_none());
        let own = link.0.iter().filter(|(key, _)| is_attribute(key));
        for (key, value) in own.chain(nested.iter().flat_map(|object| &object.0)) {
            if value.get() != "null" {
                network.set(key, &text(value)?);
            }
        }
        Ok(())
    }

    fn end(&self, network: &mut Network, end: &RawValue) -> Result<u32> {
        let id = text(end)?;
        if self.nodes.is_none() {
            return network.node(&id);
        }
        // D3 and early NetworkX refer to a node by its place in the list.
        let by_place = end.get().parse::<u32>().ok().filter(|&place| (place as usize) < network.ids.len());
        network.declared(&id).or_else(|fault| by_place.filter(|_| !has_numbers_for_ids(network)).ok_or(fault))
    }
}

fn flag(object: &Object, key: &str) -> Option<bool> {
    object.get(key)?.get().parse().ok()
}

fn inner<'a>(object: &Object<'a>, key: &str) -> Option<Object<'a>> {
    serde_json::from_str(object.get(key)?.get()).ok()
}

fn has_numbers_for_ids(network: &Network) -> bool {
    network.ids.get(0).parse::<i64>().is_ok()
}

/// A value as text. A list, such as a tuple id, is serialised again so that its whitespace does not matter.
fn text(value: &RawValue) -> Result<String> {
    let text = match value.get().starts_with('[') {
        true => serde_json::from_str::<Value>(value.get()).map(|list| list.to_string()),
        false => json::text_of(value).map(Into::into),
    };
    text.map_err(|cause| bad_input!("{cause}"))
}

fn declare(network: &mut Network, index: usize, node: &RawValue) -> Result<()> {
    let id = match serde_json::from_str::<Object>(node.get()) {
        Ok(object) => {
            ["id", "key", "name", "label"].iter().find_map(|key| object.get(key)).map_or(Ok(index.to_string()), text)?
        }
        Err(_) => text(node)?,
    };
    match network.node(&id)? as usize == index {
        true => Ok(()),
        false => Err(bad_input!("an earlier node has the id {} too", pprlab_engine::error::quoted(&id))),
    }
}
