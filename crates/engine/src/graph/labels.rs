//! Text ids and their node numbers.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// Ids exactly as written, numbered in order of first appearance. One buffer holds them all, because a
/// `String` each would triple the memory of a large graph's labels.
#[derive(Clone, Default, Debug)]
pub struct Labels {
    text: String,
    ends: Vec<usize>,
    index: HashTable<Entry>,
    hasher: DefaultHashBuilder,
    /// Replaces `index` when all ids are plain numbers: `by_number[id]` is the node plus 1, or 0 for an unused id.
    by_number: Vec<u32>,
}

/// An entry of the hash table. Most ids fit in `head`, so a lookup touches a single cache line.
#[derive(Clone, Copy, Debug)]
struct Entry {
    head: u64,
    node: u32,
}

const HEAD_BYTES: usize = 7;

/// Packs a label's first `HEAD_BYTES` bytes, and in the top byte its length, capped at `HEAD_BYTES + 1`.
fn head(label: &str) -> u64 {
    let bytes = &label.as_bytes()[..label.len().min(HEAD_BYTES)];
    let length = (label.len().min(HEAD_BYTES + 1) as u64) << (8 * HEAD_BYTES);
    // Two loads, which may overlap, avoid a loop whose exit the processor would mispredict.
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&low), Some(&high)) => {
            length | u64::from(u32::from_le_bytes(low)) | u64::from(u32::from_le_bytes(high)) << (8 * (bytes.len() - 4))
        }
        _ => bytes.iter().enumerate().fold(length, |head, (at, &byte)| head | u64::from(byte) << (8 * at)),
    }
}

fn hash<'a>(hasher: &DefaultHashBuilder, head: u64, label: impl FnOnce() -> &'a str) -> u64 {
    let whole = (head >> (8 * HEAD_BYTES)) as usize <= HEAD_BYTES;
    if whole { hasher.hash_one(head) } else { hasher.hash_one(label()) }
}

fn slice<'a>(text: &'a str, ends: &[usize], node: u32) -> &'a str {
    let start = if node == 0 { 0 } else { ends[node as usize - 1] };
    &text[start..ends[node as usize]]
}

impl Labels {
    pub fn with_capacity(count: usize, bytes: usize) -> Self {
        let (text, ends) = (String::with_capacity(bytes), Vec::with_capacity(count));
        Self { text, ends, index: HashTable::with_capacity(count), ..Self::default() }
    }

    /// The labels `0`, `1`, ... up to `count - 1`.
    pub fn numbered(count: usize) -> Self {
        Self::of_numbers(0..count as u32, (1..=count as u32).collect())
    }

    /// Labels node `i` with the `i`-th of `numbers`. `by_number[id]` must be the node plus 1, or 0 for an unused id.
    pub fn of_numbers(numbers: impl ExactSizeIterator<Item = u32>, by_number: Vec<u32>) -> Self {
        let mut labels = Self { ends: Vec::with_capacity(numbers.len()), by_number, ..Self::default() };
        let mut digits = itoa::Buffer::new();
        for number in numbers {
            labels.text.push_str(digits.format(number));
            labels.ends.push(labels.text.len());
        }
        labels
    }

    pub fn are_numbers(&self) -> bool {
        !self.by_number.is_empty()
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, node: u32) -> &str {
        slice(&self.text, &self.ends, node)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len() as u32).map(|node| self.get(node))
    }

    #[inline]
    pub fn find(&self, label: &str) -> Option<u32> {
        if self.are_numbers() {
            let node = self.by_number.get(label.parse::<usize>().ok()?)?.checked_sub(1);
            // `007` and `+7` parse as 7 too.
            return node.filter(|&node| self.get(node) == label);
        }
        let head = head(label);
        let same = |entry: &Entry| entry.head == head && (label.len() <= HEAD_BYTES || self.get(entry.node) == label);
        self.index.find(hash(&self.hasher, head, || label), same).map(|entry| entry.node)
    }

    /// The first label that holds this character.
    pub fn find_containing(&self, wanted: char) -> Option<&str> {
        let at = self.text.find(wanted)?;
        Some(self.get(self.ends.partition_point(|&end| end <= at) as u32))
    }

    /// Returns the label's node number, adding the label if it is new.
    pub fn intern(&mut self, label: &str) -> u32 {
        if let Some(node) = self.find(label) {
            return node;
        }
        if self.are_numbers() {
            *self = self.iter().collect();
        }
        let entry = Entry { head: head(label), node: self.len() as u32 };
        self.text.push_str(label);
        self.ends.push(self.text.len());
        let Self { text, ends, index, hasher, .. } = self;
        let rehash = |entry: &Entry| hash(hasher, entry.head, || slice(text, ends, entry.node));
        index.insert_unique(rehash(&entry), entry, rehash);
        entry.node
    }

    /// The labels sorted by [`id_order`], and the map from old node numbers to new ones.
    pub fn sorted(&self) -> (Self, Vec<u32>) {
        let mut order: Vec<u32> = (0..self.len() as u32).collect();
        order.sort_unstable_by(|&a, &b| id_order(self.get(a), self.get(b)));
        (order.iter().map(|&old| self.get(old)).collect(), super::inverse_permutation(&order))
    }
}

impl<S: AsRef<str>> FromIterator<S> for Labels {
    fn from_iter<I: IntoIterator<Item = S>>(labels: I) -> Self {
        let mut all = Self::default();
        for label in labels {
            all.intern(label.as_ref());
        }
        all
    }
}

/// Orders whole numbers first, by value, and then all other ids as text.
pub fn id_order(a: &str, b: &str) -> Ordering {
    let key = |id: &str| id.parse::<i128>().map_or((true, 0), |number| (false, number));
    key(a).cmp(&key(b)).then_with(|| a.cmp(b))
}
