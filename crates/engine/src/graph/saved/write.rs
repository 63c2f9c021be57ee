//! Saving a graph.

use std::borrow::Cow;
use std::io::{Read, Write};
use std::path::Path;

use super::{Header, Kind, MAGIC, SavedGraph, Section, VERSIONS, little_endian};
use crate::error::{Error, Result, bad_input};
use crate::graph::{Labels, Reading};
use crate::support::files::{check_output, fill_file, is_stream, resolved};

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

/// Refuses to overwrite a file that is not a saved graph, since a slip in the arguments would destroy it. `force` names
/// the option that overrides this, for the error message.
pub fn check_replaceable(path: &Path, force: &str) -> Result<()> {
    let target = resolved(path);
    if is_stream(path) || !target.is_file() {
        return Ok(());
    }
    let mut start = Vec::new();
    let read = std::fs::File::open(target).and_then(|file| file.take(MAGIC.len() as u64).read_to_end(&mut start));
    match read.is_ok() && MAGIC.starts_with(&start) {
        true => Ok(()),
        false => Err(bad_input!(
            "{} exists and is no saved graph; choose another name, or give {force} to replace it",
            path.display()
        )),
    }
}

/// Saves the graph under `labels`, one per node. An existing file stays intact until the new one is complete.
pub fn write(path: &Path, described: &SavedGraph, labels: &Labels) -> Result<()> {
    check_output(path, &[])?;
    let SavedGraph { graph, sides, titles, partitions, has_integer_ids } = described;
    let mut arrays = vec![
        Array::collected(Kind::Degrees, graph.nodes().map(|node| graph.targets(node).len() as u32)),
        Array::of(Kind::Targets, graph.targets_of_run(graph.nodes())),
    ];
    arrays.extend(graph.all_weights().map(|weights| Array::of(Kind::Weights, weights)));
    arrays.extend(label_arrays(labels));
    arrays.extend(sides.as_ref().map(|sides| Array::of(Kind::Sides, &sides.groups.of)));
    let reading = graph.reading();
    let header = Header {
        is_undirected: graph.is_symmetric(),
        has_integer_ids: *has_integer_ids,
        side_names: sides.iter().flat_map(|sides| sides.names.iter()).map(String::from).collect(),
        titles: titles.clone(),
        partitions: *partitions,
        reading: (reading != Reading::default()).then_some(reading),
        sections: arrays.iter().map(Array::section).collect(),
    };
    let version = if header.reading.is_some() { *VERSIONS.end() } else { *VERSIONS.start() };
    let header = serde_json::to_vec(&header).map_err(|cause| Error::Run(cause.to_string()))?;
    let preamble = [version, header.len() as u32, crc32fast::hash(&header)];
    fill_file(path, |file| {
        file.write_all(&[MAGIC, &little_endian(&preamble), &header].concat())?;
        arrays.iter().try_for_each(|array| file.write_all(&array.bytes))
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
