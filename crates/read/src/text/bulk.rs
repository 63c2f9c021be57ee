//! Reading a long, regular edge list on all threads.
//!
//! This fast path reports no errors. At the first irregular row it gives up, and the table is read row by row instead.
//! Nodes are numbered by first appearance either way, so the result does not depend on the threads.

use std::borrow::Cow;

use hashbrown::HashMap;
use pprlab_engine::graph::{Edges, Labels};
use pprlab_engine::support::parallel;

use super::dialect::{Separator, is_comment};
use super::number::Numbers;
use crate::limits::LINE_BYTES;

/// Each piece has its own table of text ids, so more pieces cost memory, and time to merge.
const MOST_PIECES: usize = 8;
const SMALLEST_PIECE_BYTES: usize = 1 << 18;
/// How many rows' ids are looked up together. With no parsing between the lookups, their cache misses overlap.
const BATCH_ROWS: usize = 64;

/// The data rows of a table, and their layout.
pub struct Body<'a> {
    pub text: &'a str,
    pub separator: Separator,
    pub width: usize,
    /// The columns of the source and the target.
    pub ends: [usize; 2],
    pub weight: Option<usize>,
    pub numbers: Numbers,
    /// The source column's name, by which a repeated header is noticed.
    pub source_name: Option<&'a str>,
}

/// One thread's share: whole lines of text, and the output slices for their edges.
struct Piece<'a> {
    text: &'a str,
    ends: &'a mut [[u32; 2]],
    /// Empty if the table has no weights.
    weights: &'a mut [f64],
}

impl Body<'_> {
    pub fn read(&self) -> Option<(Labels, Edges)> {
        let texts = self.cut();
        let rows: Vec<usize> = parallel::map(&texts, |text| 1 + memchr::memchr_iter(b'\n', text.as_bytes()).count());
        let total = rows.iter().sum();
        let mut edges = Edges { ends: vec![[0; 2]; total], weights: self.weight.map(|_| vec![0.0; total]) };
        let parsed = parallel::map(pieces(&texts, &rows, &mut edges), |piece| self.parse_numbers(piece));
        let largest_ids: Option<Vec<u32>> = parsed.into_iter().collect();
        let labels = match largest_ids.and_then(|ids| ids.into_iter().max()) {
            // An array indexed by id beats a hash map only while the largest id is not far above the edge count.
            Some(largest) if largest as usize <= 8 * total + 1000 => number_nodes(&mut edges.ends, largest),
            Some(_) => number_sparse_nodes(&mut edges.ends),
            None => {
                let parsed = parallel::map(pieces(&texts, &rows, &mut edges), |piece| self.parse_texts(piece));
                join_labels(parsed.into_iter().collect::<Option<_>>()?, &rows, &mut edges.ends)
            }
        };
        Some((labels, edges))
    }

    /// Cuts the text at line ends into pieces of about equal size, dropping those line ends.
    fn cut(&self) -> Vec<&str> {
        let mut rest = self.text.trim_end_matches('\n');
        let size = (rest.len() / rayon::current_num_threads().min(MOST_PIECES)).max(SMALLEST_PIECE_BYTES);
        let mut texts = Vec::new();
        while let Some(line_end) = rest.as_bytes().get(size..).and_then(|tail| memchr::memchr(b'\n', tail)) {
            texts.push(&rest[..size + line_end]);
            rest = &rest[size + line_end + 1..];
        }
        texts.push(rest);
        texts
    }

    /// The two bytes that may separate fields. They differ only for blanks, which are spaces or tabs.
    fn marks(&self) -> Option<[u8; 2]> {
        match self.separator {
            Separator::Byte(byte) => Some([byte; 2]),
            Separator::Blanks => Some([b' ', b'\t']),
            Separator::DoubleColon => None,
        }
    }

    /// Parses a piece whose ids are plain numbers, with one separator between fields. Returns the largest id.
    fn parse_numbers(&self, Piece { text, ends, weights }: Piece) -> Option<u32> {
        let (bytes, marks) = (text.as_bytes(), self.marks()?);
        let is_mark = |byte: u8| byte == marks[0] || byte == marks[1];
        let (mut at, mut largest) = (0, 0);
        let has_only_ends = self.width == 2 && self.ends == [0, 1] && self.weight.is_none();
        for (row, ends) in ends.iter_mut().enumerate() {
            if has_only_ends && let Some((pair, length)) = plain_pair(bytes.get(at..)?, marks) {
                *ends = pair;
                largest = largest.max(pair[0].max(pair[1]));
                at += length;
                continue;
            }
            for column in 0..self.width {
                if let Some(end) = self.ends.iter().position(|&end| end == column) {
                    let (id, digits) = plain_number(bytes.get(at..)?)?;
                    ends[end] = id;
                    largest = largest.max(id);
                    at += digits;
                } else {
                    let length = bytes.get(at..)?.iter().take_while(|&&byte| !is_mark(byte) && byte != b'\n').count();
                    let field = text.get(at..at + length)?;
                    if length == 0 || length > 1000 || field.contains('"') || (column == 0 && is_comment(field)) {
                        return None;
                    }
                    if self.weight == Some(column) {
                        weights[row] = self.numbers.weight(field).ok()?;
                    }
                    at += length;
                }
                let is_last = column + 1 == self.width;
                // KONECT and others leave a separator at the end of each line.
                at += usize::from(is_last && bytes.get(at).is_some_and(|&byte| is_mark(byte)));
                let next = bytes.get(at).copied().unwrap_or(b'\n');
                if !(if is_last { next == b'\n' } else { is_mark(next) }) {
                    return None;
                }
                at += 1;
            }
        }
        Some(largest)
    }

    /// Parses a piece whose ids are any text. Its nodes get local numbers, whose labels are returned.
    fn parse_texts(&self, Piece { text, ends, weights }: Piece) -> Option<Labels> {
        let mut labels = Labels::default();
        let mut start = 0;
        let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
        let mut lines = line_ends.map(|end| &text[std::mem::replace(&mut start, end + 1)..end]).enumerate();
        let mut fields = Vec::new();
        // Most files list a source's edges together, so remembering the last source saves a lookup.
        let (mut last_id, mut last_source) = ("", 0);
        for batch in ends.chunks_mut(BATCH_ROWS) {
            let mut ids = [[""; 2]; BATCH_ROWS];
            for (ids, (row, line)) in ids[..batch.len()].iter_mut().zip(&mut lines) {
                self.split(line, &mut fields)?;
                *ids = self.ends.map(|column| fields[column]);
                if ids.contains(&"") || Some(ids[0]) == self.source_name {
                    return None;
                }
                if let Some(column) = self.weight {
                    weights[row] = self.numbers.weight(fields[column]).ok()?;
                }
            }
            for (ends, [source, target]) in batch.iter_mut().zip(ids) {
                if source != last_id {
                    (last_id, last_source) = (source, labels.intern(source));
                }
                *ends = [last_source, labels.intern(target)];
            }
        }
        Some(labels)
    }

    /// Splits a line, and fails unless it has exactly `width` fields.
    fn split<'a>(&self, line: &'a str, fields: &mut Vec<&'a str>) -> Option<()> {
        fields.clear();
        if line.len() >= LINE_BYTES || is_comment(line) {
            return None;
        }
        let [mark, other_mark] = self.marks()?;
        let mut start = 0;
        for at in memchr::memchr3_iter(mark, other_mark, b'"', line.as_bytes()).chain([line.len()]) {
            if line.as_bytes().get(at) == Some(&b'"') {
                return self.split_quoted(line, fields);
            }
            if start < at || self.separator != Separator::Blanks {
                fields.push(line[start..at].trim());
            }
            start = at + 1;
        }
        (fields.len() == self.width).then_some(())
    }

    fn split_quoted<'a>(&self, line: &'a str, fields: &mut Vec<&'a str>) -> Option<()> {
        fields.clear();
        for field in self.separator.split_line(line) {
            let Cow::Borrowed(field) = field else { return None };
            fields.push(field);
        }
        (fields.len() == self.width).then_some(())
    }
}

fn pieces<'a>(texts: &[&'a str], rows: &[usize], edges: &'a mut Edges) -> Vec<Piece<'a>> {
    let mut ends = &mut edges.ends[..];
    let mut weights = edges.weights.as_deref_mut().unwrap_or_default();
    let piece = |(&text, &rows): (&&'a str, &usize)| Piece {
        text,
        ends: ends.split_off_mut(..rows).unwrap_or_default(),
        weights: weights.split_off_mut(..rows).unwrap_or_default(),
    };
    texts.iter().zip(rows).map(piece).collect()
}

/// The ids and length of a line of two numbers and one separator. It fails if fewer than 20 bytes remain.
#[inline(always)]
fn plain_pair(bytes: &[u8], marks: [u8; 2]) -> Option<([u32; 2], usize)> {
    const LONGEST_LINE: usize = 20;
    let line: &[u8; LONGEST_LINE] = bytes.first_chunk()?;
    let (source, mark_at) = plain_number(line)?;
    let (target, digits) = plain_number(&line[mark_at + 1..])?;
    let end = mark_at + 1 + digits;
    (marks.contains(&line[mark_at]) && line[end] == b'\n').then_some(([source, target], end + 1))
}

/// The value and length of a leading number of up to nine digits. Leading zeros fail, since the id `007` is not `7`.
///
/// The first eight bytes are handled at once (Lemire, "Number parsing at a gigabyte per second").
#[inline(always)]
fn plain_number(bytes: &[u8]) -> Option<(u32, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let word =
        bytes.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
    let values = u64::from_le_bytes(word) ^ (EACH * u64::from(b'0'));
    let above_nine = (values | values.wrapping_add(EACH * 0x76)) & (EACH * 0x80);
    let digits = above_nine.trailing_zeros() as usize / 8;
    if digits == 0 || (digits > 1 && word[0] == b'0') {
        return None;
    }
    let ones = values << (8 * (8 - digits));
    let pairs = (ones.wrapping_mul(10) + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let value = (quads.wrapping_mul(10_000) + (quads >> 32)) as u32;
    match bytes.get(8) {
        Some(ninth @ b'0'..=b'9') if digits == 8 => Some((10 * value + u32::from(ninth - b'0'), 9)),
        _ => Some((value, digits)),
    }
}

/// Replaces each id by its node's number, in order of first appearance.
fn number_nodes(ends: &mut [[u32; 2]], largest_id: u32) -> Labels {
    let mut by_number = vec![0u32; largest_id as usize + 1];
    let mut ids = Vec::new();
    for end in ends.as_flattened_mut() {
        let known = &mut by_number[*end as usize];
        if *known == 0 {
            ids.push(*end);
            *known = ids.len() as u32;
        }
        *end = *known - 1;
    }
    Labels::of_numbers(ids.into_iter(), by_number)
}

fn number_sparse_nodes(ends: &mut [[u32; 2]]) -> Labels {
    let mut labels = Labels::default();
    let mut nodes = HashMap::new();
    let mut digits = itoa::Buffer::new();
    for end in ends.as_flattened_mut() {
        *end = *nodes.entry(*end).or_insert_with(|| labels.intern(digits.format(*end)));
    }
    labels
}

/// Merges the pieces' labels, and converts each piece's local node numbers to global ones.
fn join_labels(own: Vec<Labels>, rows: &[usize], mut ends: &mut [[u32; 2]]) -> Labels {
    const ENDS_IN_A_JOB: usize = 1 << 16;
    let mut labels = Labels::default();
    for (own, &rows) in own.into_iter().zip(rows) {
        let ends = ends.split_off_mut(..rows).unwrap_or_default();
        if labels.len() == 0 {
            labels = own;
            continue;
        }
        let nodes: Vec<u32> = own.iter().map(|label| labels.intern(label)).collect();
        let renumber = |run: &mut [u32]| run.iter_mut().for_each(|end| *end = nodes[*end as usize]);
        parallel::for_each(ends.as_flattened_mut().chunks_mut(ENDS_IN_A_JOB), renumber);
    }
    labels
}
