//! `approximation = "b-lin"`: its parts and rank on each graph, and the size of what it stores.

use pprlab_data::GraphKind;
use pprlab_engine::error::Result;
use pprlab_engine::graph::Graph;
use pprlab_engine::rank::ApproximateWalks;
use pprlab_engine::support::named::Named;
use pprlab_output::table::{Schema, Table, values};
use strum::{IntoStaticStr, VariantArray};

use super::Cell;
use super::summary::LATER_KEYS;
use crate::spec::{Section, parse};

pub const KEYS: [&str; 3] = ["approximation", "partitions", "low_rank"];

/// The sizes are those of dense matrices of doubles, as the paper counts them.
pub const STORAGE: Schema = Schema {
    later_keys: LATER_KEYS,
    ..Schema::new(
        "storage",
        &["graph", "beta", "seeds", "noise_percent", "holdout", "inverse"],
        &["mebibytes", "nodes", "parts", "rank"],
    )
};

/// The paper's parts and ranks are all a hundredth of its graphs' nodes.
const NODES_PER_PART: usize = 100;

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Kind {
    None,
    BLin,
}

/// One number for all graphs, or a table with one for each. A graph without a number gets the default.
struct ByGraph {
    numbers: Vec<(GraphKind, usize)>,
    place: String,
}

impl ByGraph {
    fn read(spec: &Section, key: &str, least: usize) -> Result<Self> {
        let parse = parse::whole(least, 1_000_000);
        let table = spec.raw(key).is_some_and(toml::Value::is_table).then(|| spec.section(key)).transpose()?;
        if let Some(table) = &table {
            table.allow(&GraphKind::ALL.iter().map(|graph| graph.name()).collect::<Vec<_>>())?;
        }
        let mut numbers = Vec::new();
        for &graph in GraphKind::ALL {
            let number = match &table {
                Some(table) => table.optional(graph.name(), &parse)?,
                None => spec.optional(key, &parse)?,
            };
            numbers.extend(number.map(|number| (graph, number)));
        }
        Ok(Self { numbers, place: spec.place(key) })
    }

    fn on(&self, kind: GraphKind, graph: &Graph) -> usize {
        let given = self.numbers.iter().find(|(other, _)| *other == kind).map(|&(_, number)| number);
        given.unwrap_or((graph.node_count() / NODES_PER_PART).max(1))
    }
}

pub struct Approximation {
    partitions: ByGraph,
    low_rank: ByGraph,
}

/// B_LIN on one graph.
#[derive(Clone, Copy)]
pub struct Approximated {
    pub walks: ApproximateWalks,
    nodes: usize,
    stored_numbers: usize,
}

impl Approximation {
    /// Returns `None` for exact walks. The other two keys are still read, so that `approximation` can be swept.
    pub fn read(spec: &Section) -> Result<Option<Self>> {
        let kind: Kind = spec.value("approximation", "none", parse::choice)?;
        let partitions = ByGraph::read(spec, "partitions", 1)?;
        let low_rank = ByGraph::read(spec, "low_rank", 0)?;
        Ok((kind == Kind::BLin).then_some(Self { partitions, low_rank }))
    }

    pub fn on(&self, kind: GraphKind, graph: &Graph) -> Result<Approximated> {
        let walks = ApproximateWalks { parts: self.partitions.on(kind, graph), rank: self.low_rank.on(kind, graph) };
        let place = |key: &ByGraph| format!("{}, graph `{}`", key.place, kind.name());
        walks.check_parts(graph).map_err(|error| error.within(place(&self.partitions)))?;
        walks.check_rank(graph).map_err(|error| error.within(place(&self.low_rank)))?;
        Ok(Approximated { walks, nodes: graph.node_count(), stored_numbers: walks.stored_numbers(graph)? })
    }
}

impl Approximated {
    pub fn storage(&self, cell: &Cell) -> Table {
        let mut table = STORAGE.empty();
        for (inverse, numbers) in [("exact", self.nodes * self.nodes), ("b-lin", self.stored_numbers)] {
            let mebibytes = (size_of::<f64>() * numbers) as f64 / f64::from(1 << 20);
            let row = values![inverse, mebibytes, self.nodes, self.walks.parts, self.walks.rank];
            table.push(&[&cell.key(), &row, &cell.later_key()]);
        }
        table
    }
}
