//! Ids that differ only in ways a reader would not notice. They stay apart, since ids are kept as written.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;
use pprlab_engine::error::quoted;
use pprlab_engine::graph::Labels;
use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;

use super::Notes;

fn folded(label: &str) -> String {
    let mut plain: String =
        if label.is_ascii() { label.to_ascii_lowercase() } else { label.nfkc().flat_map(char::to_lowercase).collect() };
    plain.truncate(plain.trim_end().trim_end_matches(".0").trim_end_matches('.').len());
    plain.drain(..plain.len() - plain.trim_start().len());
    plain
}

/// Warns of the first id that lists other ids, as `a;b;c` does.
pub fn warn_of_lists(labels: &Labels, file: &str, notes: &mut Notes) {
    const MARKS: [char; 3] = [';', '|', ','];
    if labels.are_numbers() || !MARKS.iter().any(|&mark| labels.find_containing(mark).is_some()) {
        return;
    }
    let lists_ids = |label: &&str| {
        let parts = label.split(MARKS).map(|part| part.trim_matches([' ', '[', ']', '\'', '"']));
        label.contains(MARKS) && parts.filter(|part| labels.find(part).is_some()).count() >= 2
    };
    if let Some(list) = labels.iter().find(lists_ids) {
        notes
            .warnings
            .push(format!("{file}: {} is read as one id, but lists others; give each of them a row", quoted(list)));
    }
}

/// Warns of the first pair that differs only in letter case, Unicode form, blanks around it, or a final `.` or `.0`.
pub fn warn_of_look_alikes(labels: &Labels, file: &str, notes: &mut Notes) {
    if labels.are_numbers() {
        return;
    }
    let hasher = DefaultHashBuilder::default();
    let hash = |node: u32| (hasher.hash_one(folded(labels.get(node))), node);
    let mut hashes: Vec<(u64, u32)> = (0..labels.len() as u32).into_par_iter().map(hash).collect();
    hashes.par_sort_unstable();
    let pairs = hashes.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1, pair[1].1]);
    let earliest =
        pairs.filter(|pair| folded(labels.get(pair[0])) == folded(labels.get(pair[1]))).min_by_key(|pair| pair[1]);
    if let Some(pair) = earliest {
        let mut pair = pair.map(|node| labels.get(node));
        pair.sort_by_cached_key(|label| folded(label) != *label);
        let [first, second] = pair;
        notes.warnings.push(format!(
            "{file}: {} and {} look alike, but are kept apart as written",
            quoted(first),
            quoted(second)
        ));
    }
}
