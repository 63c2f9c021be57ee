//! Opening a saved graph. Each part of the file is checked against its checksum and then validated before it is used.

use std::fs::File;
use std::path::Path;

use bytemuck::Pod;
use itertools::Itertools;

use super::{Header, Kind, MAGIC, PREAMBLE_BYTES, SavedGraph, Section, VERSIONS};
use crate::error::{Error, Result, bad_input};
use crate::graph::{Blocks, CsrArrays, Graph, Labels};
use crate::support::parallel;

/// Bytes per parallel task: few enough to be checksummed while they are still in the cache.
const CHUNK_BYTES: usize = 1 << 20;
/// Numeric labels get a direct lookup table if it needs at most this many entries per node.
const SPARSEST_NUMBERS: usize = 16;

/// Returns `None` unless `path` is a regular file that starts with [`MAGIC`].
pub fn open_if_saved(path: &Path) -> Result<Option<SavedGraph>> {
    // Do not open a pipe here: the caller could not open it a second time.
    let Some(file) = path.is_file().then(|| File::open(path).ok()).flatten() else { return Ok(None) };
    let length = file.metadata().map_err(|cause| Error::reading(path, cause))?.len();
    let input = Input { name: &path.display().to_string(), bytes: Bytes::OnDisk(file), length };
    let mut start = [0; MAGIC.len()];
    match input.bytes.read_at(0, &mut start) {
        Ok(()) if start == MAGIC => input.read().map(Some),
        _ => Ok(None),
    }
}

/// Opens a saved graph from `bytes` that start with [`MAGIC`].
pub fn read_bytes(name: &str, bytes: &[u8]) -> Result<SavedGraph> {
    Input { name, bytes: Bytes::InMemory(bytes), length: bytes.len() as u64 }.read()
}

enum Bytes<'a> {
    /// One handle serves all threads, so a save that replaces the file meanwhile changes nothing.
    OnDisk(File),
    InMemory(&'a [u8]),
}

impl Bytes<'_> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        match self {
            Self::OnDisk(file) => read_file_at(file, offset, buffer),
            Self::InMemory(bytes) => {
                std::io::Read::read_exact(&mut bytes.get(offset as usize..).unwrap_or_default(), buffer)
            }
        }
    }
}

#[cfg(unix)]
fn read_file_at(file: &File, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(not(unix))]
fn read_file_at(mut file: &File, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
    use std::io::{Read, Seek, SeekFrom};
    static POSITION: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = POSITION.lock();
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(buffer)
}

struct Input<'a> {
    name: &'a str,
    bytes: Bytes<'a>,
    length: u64,
}

struct Contents<'a> {
    input: &'a Input<'a>,
    header: Header,
    /// Where each section starts.
    starts: Vec<u64>,
}

impl Input<'_> {
    fn damaged(&self, how: impl std::fmt::Display) -> Error {
        bad_input!("{} is a saved graph, but damaged: {how}. Save it again from its source", self.name)
    }

    fn check_length(&self, needed: u64) -> Result<()> {
        match self.length < needed {
            true => Err(self.damaged(format!("it is cut short, at {} bytes of {needed} or more", self.length))),
            false => Ok(()),
        }
    }

    /// Reads `bytes` bytes at offset `start` as an array, and returns it with their checksum.
    fn array<T: Pod + Send>(&self, start: u64, bytes: u64) -> Result<(Vec<T>, u32)> {
        self.check_length(start.saturating_add(bytes))?;
        let unreadable = |cause: &dyn std::fmt::Display| bad_input!("cannot read {}: {cause}", self.name);
        let count = bytes as usize / size_of::<T>();
        // Try a fallible allocation first, since `vec!` aborts if memory runs out.
        Vec::<T>::new().try_reserve_exact(count).map_err(|cause| unreadable(&cause))?;
        let mut values = vec![T::zeroed(); count];
        let read_chunk = |(number, chunk): (usize, &mut [u8])| {
            self.bytes.read_at(start + (number * CHUNK_BYTES) as u64, chunk).map_err(|cause| unreadable(&cause))?;
            let mut sum = crc32fast::Hasher::new();
            sum.update(chunk);
            if cfg!(target_endian = "big") {
                chunk.chunks_exact_mut(size_of::<T>()).for_each(<[u8]>::reverse);
            }
            Ok(sum)
        };
        let chunks = bytemuck::cast_slice_mut::<T, u8>(&mut values).chunks_mut(CHUNK_BYTES);
        let sums: Vec<crc32fast::Hasher> = parallel::try_map(chunks.enumerate(), read_chunk)?;
        let mut whole = crc32fast::Hasher::new();
        sums.iter().for_each(|sum| whole.combine(sum));
        Ok((values, whole.finalize()))
    }

    fn contents(&self) -> Result<Contents<'_>> {
        let (preamble, _) = self.array::<u32>(MAGIC.len() as u64, (PREAMBLE_BYTES - MAGIC.len()) as u64)?;
        let (version, header_bytes, header_sum) = (preamble[0], u64::from(preamble[1]), preamble[2]);
        if !VERSIONS.contains(&version) {
            return Err(bad_input!(
                "{} is a saved graph of format version {version}, and this pprlab reads up to version {}; a later \
                 release wrote it, or it is damaged",
                self.name,
                VERSIONS.end()
            ));
        }
        let (text, sum) = self.array::<u8>(PREAMBLE_BYTES as u64, header_bytes)?;
        if sum != header_sum {
            return Err(self.damaged("its header fails its checksum"));
        }
        let header: Header = serde_json::from_slice(&text).map_err(|cause| self.damaged(cause))?;
        if header.reading.is_some() != (version > 1) {
            return Err(self.damaged("its header does not fit its version"));
        }
        if !header.sections.iter().map(|section| section.kind).all_unique() {
            return Err(self.damaged("it lists a section twice"));
        }
        let (mut starts, mut end) = (Vec::new(), PREAMBLE_BYTES as u64 + header_bytes);
        for section in &header.sections {
            starts.push(end);
            end = end.saturating_add(section.bytes);
        }
        self.check_length(end)?;
        if self.length > end {
            return Err(self.damaged(format!("{} bytes follow its end", self.length - end)));
        }
        Ok(Contents { input: self, header, starts })
    }

    fn read(&self) -> Result<SavedGraph> {
        let contents = self.contents()?;
        let (labels, parts) = rayon::join(|| contents.labels(), || contents.parts());
        let graph = Graph::from_parts(labels?, parts?).map_err(|fault| self.damaged(fault))?;
        let sides = contents.sides(&graph)?;
        let graph = graph.read_as(contents.header.reading.unwrap_or_default());
        let Header { titles, partitions, has_integer_ids, .. } = contents.header;
        if titles.as_ref().is_some_and(|titles| titles.len() > graph.node_count()) {
            return Err(self.damaged("it has more titles than nodes"));
        }
        Ok(SavedGraph { graph, sides, titles, partitions, has_integer_ids })
    }
}

impl Contents<'_> {
    fn optional<T: Pod + Send>(&self, kind: Kind) -> Result<Option<Vec<T>>> {
        let mut sections = self.header.sections.iter().zip(&self.starts);
        let Some((&Section { bytes, crc32, .. }, &start)) = sections.find(|(section, _)| section.kind == kind) else {
            return Ok(None);
        };
        let (values, sum) = self.input.array(start, bytes)?;
        match sum == crc32 {
            true => Ok(Some(values)),
            false => Err(self.input.damaged(format!("bytes {start} to {} fail their checksum", start + bytes))),
        }
    }

    fn required<T: Pod + Send>(&self, kind: Kind) -> Result<Vec<T>> {
        self.optional(kind)?.ok_or_else(|| self.input.damaged("a section is missing"))
    }

    fn parts(&self) -> Result<CsrArrays> {
        Ok(CsrArrays {
            degrees: self.required(Kind::Degrees)?,
            targets: self.required(Kind::Targets)?,
            weights: self.optional(Kind::Weights)?,
            is_symmetric: self.header.is_undirected,
        })
    }

    fn labels(&self) -> Result<Labels> {
        let labels = match self.optional(Kind::LabelNumbers)? {
            Some(numbers) => of_numbers(&numbers),
            None => of_text(&self.required(Kind::LabelLengths)?, &self.required(Kind::LabelText)?),
        };
        labels.ok_or_else(|| self.input.damaged("its ids repeat, or are not text"))
    }

    fn sides(&self, graph: &Graph) -> Result<Option<Blocks>> {
        let Some(of) = self.optional::<u32>(Kind::Sides)? else { return Ok(None) };
        let names: Labels = self.header.side_names.iter().collect();
        if of.len() != graph.node_count() || of.iter().any(|&side| side as usize >= names.len()) {
            return Err(self.input.damaged("a node has no side"));
        }
        let assigned = of.into_iter().map(Some).collect_vec();
        Blocks::new(graph, names, &assigned).map(Some).map_err(|error| self.input.damaged(error))
    }
}

/// Labels from numeric ids, or `None` if there are none or an id repeats.
fn of_numbers(numbers: &[u32]) -> Option<Labels> {
    let largest = *numbers.iter().max()? as usize;
    if largest / SPARSEST_NUMBERS > numbers.len() {
        let labels: Labels = numbers.iter().map(u32::to_string).collect();
        return (labels.len() == numbers.len()).then_some(labels);
    }
    let mut by_number = vec![0; largest + 1];
    numbers.iter().zip(1..).for_each(|(&number, after)| by_number[number as usize] = after);
    let distinct = by_number.iter().filter(|&&after| after != 0).count();
    (distinct == numbers.len()).then(|| Labels::of_numbers(numbers.iter().copied(), by_number))
}

fn of_text(lengths: &[u32], bytes: &[u8]) -> Option<Labels> {
    let mut rest = str::from_utf8(bytes).ok()?;
    let mut labels = Labels::with_capacity(lengths.len(), rest.len());
    for &length in lengths {
        let (label, after) = rest.split_at_checked(length as usize)?;
        labels.intern(label);
        rest = after;
    }
    (labels.len() == lengths.len() && rest.is_empty()).then_some(labels)
}
