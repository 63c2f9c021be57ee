//! Saving a graph.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use super::{Described, Header, Kind, MAGIC, Section, VERSION, little_endian};
use crate::error::{Error, Result, bad_input};
use crate::graph::Labels;
use crate::support::files::fill_atomically;

struct Array<'a> {
    kind: Kind,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Array<'a> {
    fn of<T: bytemuck::Pod>(kind: Kind, values: &'a [T]) -> Self {
        Self { kind, bytes: little_endian(values) }
    }

    fn collected(kind: Kind, values: impl Iterator<Item = u32>) -> Self {
        Self { kind, bytes: values.flat_map(u32::to_le_bytes).collect() }
    }

    fn section(&self) -> Section {
        Section { kind: self.kind, bytes: self.bytes.len() as u64, crc32: crc32fast::hash(&self.bytes) }
    }
}

/// `labels` has one for each node. Whatever was at `path` stays whole until the new file is.
pub fn write(path: &Path, described: &Described, labels: &Labels) -> Result<()> {
    if path.is_dir() || path.file_name().is_none() || path == Path::new("-") {
        return Err(bad_input!("a graph is saved to a file, and {} is none", path.display()));
    }
    let Described { graph, sides, titles, partitions, has_integer_ids } = described;
    let mut arrays = vec![
        Array::collected(Kind::Degrees, graph.nodes().map(|node| graph.targets(node).len() as u32)),
        Array::of(Kind::Targets, graph.targets_of_run(graph.nodes())),
    ];
    arrays.extend(graph.all_weights().map(|weights| Array::of(Kind::Weights, weights)));
    arrays.extend(label_arrays(labels));
    arrays.extend(sides.as_ref().map(|sides| Array::of(Kind::Sides, &sides.groups.of)));
    let header = Header {
        is_undirected: graph.is_symmetric(),
        has_integer_ids: *has_integer_ids,
        side_names: sides.iter().flat_map(|sides| sides.names.iter()).map(String::from).collect(),
        titles: titles.clone(),
        partitions: *partitions,
        sections: arrays.iter().map(Array::section).collect(),
    };
    let header = serde_json::to_vec(&header).map_err(|cause| Error::Run(cause.to_string()))?;
    let preamble = [VERSION, header.len() as u32, crc32fast::hash(&header)];
    fill_atomically(path, |file| {
        file.write_all(&[MAGIC, &little_endian(&preamble), &header].concat())?;
        arrays.iter().try_for_each(|array| file.write_all(&array.bytes))?;
        // Or a power cut soon after could leave the name on a file whose contents never arrived.
        file.sync_all()
    })
}

fn label_arrays(labels: &Labels) -> Vec<Array<'static>> {
    let as_number = |label: &str| {
        let is_plain = label == "0" || !label.starts_with(['0', '+']);
        label.parse::<u32>().ok().filter(|_| is_plain)
    };
    match labels.iter().map(as_number).collect::<Option<Vec<u32>>>() {
        Some(numbers) => vec![Array::collected(Kind::LabelNumbers, numbers.into_iter())],
        None => vec![
            Array::collected(Kind::LabelLengths, labels.iter().map(|label| label.len() as u32)),
            Array { kind: Kind::LabelText, bytes: labels.iter().flat_map(str::bytes).collect() },
        ],
    }
}
