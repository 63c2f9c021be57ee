//! The seeds, the members and the edges between them, for Cytoscape and Gephi.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use pprlab_output::text::printable;
use quick_xml::escape::escape;

use super::Expansion;

/// The name and type of each node attribute. Cytoscape shows `name`, and Gephi `label`.
const NODE_KEYS: [[&str; 2]; 8] = [
    ["name", "string"],
    ["label", "string"],
    ["role", "string"],
    ["score", "double"],
    ["rank", "int"],
    ["supporters", "string"],
    ["stray", "double"],
    ["doubtful", "boolean"],
];
const TEST_KEYS: [[&str; 2]; 2] = [["p_value", "double"], ["q_value", "double"]];

fn key(owner: &str, [name, kind]: [&str; 2]) -> String {
    format!("  <key id=\"{name}\" for=\"{owner}\" attr.name=\"{name}\" attr.type=\"{kind}\"/>\n")
}

fn data(key: &str, value: impl Display) -> String {
    format!("<data key=\"{key}\">{}</data>", escape(printable(&value.to_string())))
}

/// The `Debug` format writes a tiny value, such as a p-value, with an exponent.
fn number(key: &str, value: f64) -> String {
    data(key, format_args!("{value:?}"))
}

impl Expansion {
    /// The seeds and all members as GraphML, with their scores and the edges between them as they were walked.
    pub fn graphml(&self) -> String {
        let is_undirected = self.graph.is_symmetric();
        let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        text += "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
        let test_keys = TEST_KEYS.into_iter().filter(|_| self.has_significance());
        text.extend(NODE_KEYS.into_iter().chain(test_keys).map(|named| key("node", named)));
        text += &key("edge", ["weight", "double"]);
        text += &format!("  <graph edgedefault=\"{}\">\n", if is_undirected { "undirected" } else { "directed" });

        let ids = self.ids();
        let element = |node: u32, role: &str, own: String| {
            let names = data("name", self.name(node)) + &data("label", self.shown(node));
            let score = number("score", self.ranking.score(node));
            format!("    <node id=\"{}\">{names}{}{score}{own}</node>\n", ids[&node], data("role", role))
        };
        for seed in &self.seeds {
            text += &element(seed.node, "seed", number("stray", seed.stray) + &data("doubtful", seed.is_doubtful));
        }
        for (rank, member) in (1..).zip(&self.members) {
            let mut own = data("rank", rank) + &data("supporters", self.supporters_shown(member));
            own.extend(member.p_value.map(|value| number("p_value", value)));
            own.extend(member.q_value.map(|value| number("q_value", value)));
            text += &element(member.node, "member", own);
        }
        for source in self.nodes() {
            for (target, weight) in
                self.graph.out_edges(source).filter(|&(target, _)| !is_undirected || source <= target)
            {
                if let Some(target) = ids.get(&target) {
                    let weight = number("weight", weight);
                    text += &format!("    <edge source=\"{}\" target=\"{target}\">{weight}</edge>\n", ids[&source]);
                }
            }
        }
        text + "  </graph>\n</graphml>\n"
    }

    /// Each node's GraphML id: its escaped name, with `#` and its number added if that name is empty or taken.
    fn ids(&self) -> HashMap<u32, String> {
        let mut taken = HashSet::new();
        let id = |node: u32| {
            let mut id = escape(printable(self.name(node)).replace('\n', " ")).into_owned();
            while id.is_empty() || !taken.insert(id.clone()) {
                id += &format!("#{node}");
            }
            (node, id)
        };
        self.nodes().map(id).collect()
    }
}
