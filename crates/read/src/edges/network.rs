//! What the graph formats have in common: declared nodes with names, and edges with attributes.

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted, unknown};
use pprlab_engine::graph::{Edge, Labels};

use super::table::WEIGHT;
use super::{DeclaredDirection, EdgeOptions, ParsedEdges};
use crate::text::{Format, column_key, describe_unused};
use crate::{Notes, limits};

/// An edge attribute, kept as a candidate for the weight.
#[derive(Default)]
struct Attribute {
    /// The index and value of each edge that has the attribute.
    values: Vec<(usize, f64)>,
    default: Option<f64>,
    /// The first edge whose value is not a valid weight, and the reason.
    fault: Option<(usize, String)>,
    has_text: bool,
}

#[derive(Default)]
pub struct Network {
    pub file: String,
    format: &'static str,
    pub ids: Labels,
    edges: Vec<Edge>,
    both_ways: Vec<bool>,
    attribute_names: Labels,
    attributes: Vec<Attribute>,
    /// The attribute that gave the nodes their names, if their ids did not.
    named_by: Option<&'static str>,
}

impl Network {
    pub fn new(file: &str, format: &'static str) -> Self {
        Self { file: file.into(), format, ..Self::default() }
    }

    /// The node with this id, which is added if it is new.
    pub fn node(&mut self, id: &str) -> Result<u32> {
        match id.len() {
            0 => Err(bad_input!("a node's id is empty")),
            1..=limits::LINE_BYTES => Ok(self.ids.intern(id)),
            _ => Err(bad_input!("the id {} is longer than the limit of {} MiB", quoted(id), limits::LINE_BYTES >> 20)),
        }
    }

    pub fn declared(&self, id: &str) -> Result<u32> {
        self.ids.find(id).ok_or_else(|| bad_input!("an edge ends at {}, which is not among the nodes", quoted(id)))
    }

    pub fn link(&mut self, source: u32, target: u32, both_ways: bool) {
        self.edges.push((source, target, 1.0));
        self.both_ways.push(both_ways);
    }

    pub fn has_undirected_edge(&self) -> bool {
        self.both_ways.contains(&true)
    }

    fn attribute(&mut self, name: &str) -> &mut Attribute {
        let at = self.attribute_names.intern(name) as usize;
        self.attributes.resize_with(self.attribute_names.len(), Attribute::default);
        &mut self.attributes[at]
    }

    /// Sets an attribute of the edge that was added last.
    pub fn set(&mut self, name: &str, text: &str) {
        let edge = self.edges.len().saturating_sub(1);
        let attribute = self.attribute(name);
        let is_repeated = attribute.values.last().is_some_and(|&(last, _)| last == edge);
        let fault = match text.trim().parse::<f64>() {
            _ if attribute.fault.is_some() => return,
            _ if is_repeated => "is one of several values",
            Ok(value) if value.is_finite() && value >= 0.0 => return attribute.values.push((edge, value)),
            Ok(value) if value < 0.0 => "is negative",
            Ok(_) => "is not a finite number",
            Err(_) => {
                attribute.has_text = true;
                "is not a number"
            }
        };
        attribute.fault = Some((edge, format!("{} {fault}", quoted(text))));
    }

    pub fn set_default(&mut self, name: &str, text: &str) {
        self.attribute(name).default = text.trim().parse().ok();
    }

    /// Replaces the ids by `names` if every node has a distinct name. Returns whether the nodes are now named.
    pub fn rename(&mut self, names: &[Option<String>], attribute: &'static str, notes: &mut Notes) -> bool {
        let given = names.iter().flatten().filter(|name| !name.is_empty());
        let labels: Labels = given.clone().collect();
        if labels.len() == self.ids.len() {
            self.ids = labels;
            self.named_by = Some(attribute);
        } else if labels.len() > 0 {
            let fault =
                given.duplicates().next().map_or("some have none".into(), |twin| format!("two are {}", quoted(twin)));
            notes.warnings.push(format!("{}: nodes are not named by their {attribute}, because {fault}", self.file));
        }
        self.named_by.is_some()
    }

    fn choose_weight(&self, format: &Format) -> Result<Option<usize>> {
        let names = self.attribute_names.iter().collect_vec();
        let with_key = |key: &str| names.iter().position(|name| column_key(name) == key);
        let ends = [format.chosen(0), format.chosen(1)];
        match (ends, format.chosen(2)) {
            ([Some("1"), Some("2")], None) | (_, Some(Format::NO_COLUMN)) => Ok(None),
            ([None, None] | [Some("source" | "1"), Some("target" | "2")], Some(chosen)) => {
                let found = names.iter().position(|&name| name == chosen).or_else(|| with_key(&column_key(chosen)));
                found.map(Some).ok_or_else(|| Error::Input(unknown("edge attribute", chosen, &names)))
            }
            ([None, None] | [Some("source"), Some("target")], None) => {
                // An attribute such as `value` is skipped if it holds text, but text in `weight` is an error.
                let is_usable = |&at: &usize| !self.attributes[at].has_text || column_key(names[at]) == "weight";
                Ok(WEIGHT.names.iter().filter_map(|key| with_key(key)).find(is_usable))
            }
            _ => Err(bad_input!(
                "{} has no columns to choose; to choose the weight, give {}",
                self.format,
                format.advice.value("weight", "NAME")
            )),
        }
    }

    /// The attribute's name and a near-duplicate of it, as when GEXF has a fixed `weight` and a time-varying `Weight`.
    fn near_duplicate_of(&self, attribute: usize) -> Option<(&str, &str)> {
        let name = self.attribute_names.get(attribute as u32);
        let twin = self.attribute_names.iter().find(|&other| other != name && column_key(other) == column_key(name))?;
        Some((name, twin))
    }

    fn weigh(&mut self, attribute: usize, format: &Format, notes: &mut Notes) -> Result<()> {
        let Attribute { values, default, fault, .. } = &self.attributes[attribute];
        let name = quoted(self.attribute_names.get(attribute as u32));
        if let Some((edge, fault)) = fault {
            let (source, target, _) = self.edges[*edge];
            let [source, target] = [source, target].map(|node| quoted(self.ids.get(node)));
            let option = format.advice.value("weight", Format::NO_COLUMN);
            return Err(bad_input!(
                "on the edge from {source} to {target}, the {name} {fault}; {option} ignores the weights"
            ));
        }
        self.edges.iter_mut().for_each(|(_, _, weight)| *weight = default.unwrap_or(1.0));
        values.iter().for_each(|&(edge, value)| self.edges[edge].2 = value);
        if values.len() < self.edges.len() && default.is_none() {
            let missing = self.edges.len() - values.len();
            notes.warnings.push(format!("{}: {missing} edge(s) have no {name}, and weigh 1", self.file));
        }
        Ok(())
    }

    /// `says_direction` is whether the file stated the direction of its edges, if only by its format's default.
    pub fn into_draft(mut self, says_direction: bool, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
        let file = self.file.clone();
        if options.bipartite && says_direction {
            let option = options.format.advice.switch("bipartite", true);
            return Err(bad_input!("{file}: {} gives each node an id of its own, so leave out {option}", self.format));
        }
        if self.ids.len() == 0 {
            return Err(bad_input!("{file} is empty: it has no nodes"));
        }
        let weight = self.choose_weight(&options.format).map_err(|error| error.within(&file))?;
        if let Some(attribute) = weight {
            self.weigh(attribute, &options.format, notes).map_err(|error| error.within(&file))?;
        }
        let title = |at: usize| quoted(self.attribute_names.get(at as u32));
        if let Some((chosen, twin)) =
            weight.filter(|_| options.format.chosen(2).is_none()).and_then(|at| self.near_duplicate_of(at))
        {
            let option = options.format.advice.value("weight", twin);
            notes.warnings.push(format!(
                "{file}: edges have both {} and {}; the first is the weight unless you give {option}",
                quoted(chosen),
                quoted(twin)
            ));
        }
        let naming = self.named_by.map(|attribute| format!(", nodes by {attribute}")).unwrap_or_default();
        let weighing = weight.map_or("no weights".into(), |at| format!("weight {}", title(at)));
        let unused = describe_unused((0..self.attributes.len()).filter(|&at| Some(at) != weight).map(title));
        Ok(ParsedEdges {
            file,
            columns: format!("{}{naming}, {weighing}{unused}", self.format),
            labels: self.ids,
            edges: self.edges.into_iter().collect(),
            stated: if says_direction {
                DeclaredDirection::by_edge(self.both_ways)
            } else {
                DeclaredDirection::Nothing
            },
            is_bipartite: false,
        })
    }
}

#[derive(Default)]
pub struct NodeNames(pub Vec<Option<String>>);

impl NodeNames {
    pub fn set(&mut self, node: u32, name: &str) {
        let node = node as usize;
        self.0.resize(self.0.len().max(node + 1), None);
        self.0[node] = Some(name.into());
    }
}

pub fn is_whole_number(id: &str) -> bool {
    id.strip_suffix(".0").unwrap_or(id).parse::<i64>().is_ok()
}
