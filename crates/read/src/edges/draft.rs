//! Applying the user's options to the parsed edges: their direction, and the two sides of a bipartite graph.

use pprlab_engine::error::{Result, quoted};
use pprlab_engine::graph::components::Groups;
use pprlab_engine::graph::{Blocks, Edge, Edges, Labels, Reading, RowsRead};

use super::{Direction, EdgeList, EdgeOptions, Repeats};
use crate::look_alikes::{warn_of_lists, warn_of_look_alikes};
use crate::{Notes, suspect_ids};

pub const SIDES: [&str; 2] = ["left", "right"];

pub enum DeclaredDirection {
    Nothing,
    Directed,
    Undirected,
    /// Whether each edge runs both ways.
    ByEdge(Vec<bool>),
}

impl DeclaredDirection {
    pub fn by_edge(both_ways: Vec<bool>) -> Self {
        match (both_ways.contains(&true), both_ways.contains(&false)) {
            (true, true) => Self::ByEdge(both_ways),
            (true, false) => Self::Undirected,
            (false, _) => Self::Directed,
        }
    }
}

/// The edges as parsed, before the user's options are applied.
pub struct ParsedEdges {
    pub file: String,
    pub labels: Labels,
    pub edges: Edges,
    pub stated: DeclaredDirection,
    pub is_bipartite: bool,
    /// Which columns or attributes gave the ends and the weights, in words for the summary.
    pub columns: String,
}

impl ParsedEdges {
    pub fn finish(mut self, options: &EdgeOptions, notes: &mut Notes) -> Result<EdgeList> {
        warn_of_look_alikes(&self.labels, &self.file, notes);
        warn_of_lists(&self.labels, &self.file, notes);
        self.warn_of_suspect_ids(notes);
        if let Some(id) = self.labels.find_containing('\n') {
            notes.warnings.push(format!(
                "{}: the id {} holds a line end; a stray quote may have joined rows",
                self.file,
                quoted(id)
            ));
        }
        let is_bipartite = self.is_bipartite || options.bipartite;
        let sides = is_bipartite.then(|| self.split_sides());
        let (undirected, direction) = match (options.direction, &self.stated) {
            (Some(Direction::Undirected), _) => (true, "undirected"),
            (Some(Direction::Directed), _) => (false, "directed"),
            (None, DeclaredDirection::Undirected) => (true, "undirected as the file says"),
            (None, DeclaredDirection::Directed) => (false, "directed as the file says"),
            (None, DeclaredDirection::Nothing) if is_bipartite => (true, "undirected"),
            (None, DeclaredDirection::Nothing) => (false, "directed"),
            (None, DeclaredDirection::ByEdge(both_ways)) => {
                let two_way =
                    self.edges.iter().zip(both_ways).filter(|(edge, both_ways)| **both_ways && edge.0 != edge.1);
                let mirrored: Vec<Edge> =
                    two_way.map(|((source, target, weight), _)| (target, source, weight)).collect();
                self.edges.extend(mirrored);
                (false, "directed, with two for each that the file calls undirected")
            }
        };
        let remembered = Reading {
            rows: match options.repeats {
                Repeats::Once => RowsRead::Once,
                Repeats::Add if options.direction.is_none() && matches!(self.stated, DeclaredDirection::ByEdge(_)) => {
                    RowsRead::Mixed
                }
                Repeats::Add => RowsRead::Plainly,
            },
            is_called_directed: options.direction == Some(Direction::Directed),
        };
        let kind = if is_bipartite { "bipartite, " } else { "" };
        let reading = format!("{kind}{direction}; {}", self.columns);
        let rows = self.edges.len();
        let edges = match options.repeats {
            Repeats::Add => self.edges,
            Repeats::Once => self.edges.without_repeats(undirected),
        };
        let (dropped_repeats, advice) = (rows - edges.len(), options.format.advice);
        Ok(EdgeList {
            labels: self.labels,
            edges,
            undirected,
            sides,
            file: self.file,
            reading,
            dropped_repeats,
            advice,
            remembered,
        })
    }

    fn warn_of_suspect_ids(&self, notes: &mut Notes) {
        if self.labels.are_numbers() {
            return;
        }
        let count_rows = |nodes: &[u32]| {
            let touches = |ends: &&[u32; 2]| ends.iter().any(|end| nodes.binary_search(end).is_ok());
            self.edges.ends.iter().filter(touches).count()
        };
        let found = suspect_ids::warnings(self.labels.iter(), count_rows);
        notes.warnings.extend(found.iter().map(|warning| format!("{}: {warning}", self.file)));
    }

    /// Assigns each node its side. If any id is on both sides, all ids become `left:ID` and `right:ID`.
    fn split_sides(&mut self) -> Blocks {
        let mut is_source = vec![false; self.labels.len()];
        self.edges.iter().for_each(|(source, _, _)| is_source[source as usize] = true);
        if self.edges.iter().any(|(_, target, _)| is_source[target as usize]) {
            let mut labels = Labels::default();
            let mut on_side =
                |side: usize, node: u32| labels.intern(&format!("{}:{}", SIDES[side], self.labels.get(node)));
            for [source, target] in &mut self.edges.ends {
                *source = on_side(0, *source);
                *target = on_side(1, *target);
            }
            self.labels = labels;
            return self.split_sides();
        }
        // An empty row of a matrix is the source of no edge, so only its label gives its side.
        let is_left = |(label, is_source): (&str, bool)| is_source || label.starts_with("left:");
        let mut of: Vec<u32> = self.labels.iter().zip(is_source).map(|node| u32::from(!is_left(node))).collect();
        self.edges.iter().for_each(|(_, target, _)| of[target as usize] = 1);
        Blocks { names: SIDES.into_iter().collect(), groups: Groups { of, count: SIDES.len() } }
    }
}
