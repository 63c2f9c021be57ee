//! Checksums of the files that a spec names, so that two specs are compared by their data and not by file names.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use itertools::Itertools;
use pprlab_engine::support::digest::sha256;
use pprlab_engine::support::files::resolved;

use super::Resolved;

/// Each file's checksum, keyed by its path as the spec writes it.
pub type Checksums = BTreeMap<String, String>;

/// Records the checksums of each spec's files. A file that several of them name is read once.
pub fn fill_in<'a>(specs: impl Iterator<Item = &'a mut Resolved>) {
    let mut known = HashMap::new();
    for spec in specs {
        for (text, path) in &spec.files {
            let checksum = known.entry(resolved(path)).or_insert_with(|| checksum(path));
            spec.checksums.extend(checksum.clone().map(|checksum| (text.clone(), checksum)));
        }
    }
}

/// The checksum of a file, an archive entry or a folder's files. A pipe has none, since it can be read only once.
fn checksum(path: &Path) -> Option<String> {
    let of_file = |file: &Path| std::fs::read(file).ok().map(sha256);
    if path.is_dir() {
        let files = std::fs::read_dir(path).ok()?.flatten().map(|entry| entry.path()).filter(|file| file.is_file());
        return Some(sha256(files.filter_map(|file| of_file(&file)).sorted().collect::<String>()));
    }
    let file = path.ancestors().find(|outer| outer.is_file())?;
    Some(format!("{}{}", of_file(file)?, path.strip_prefix(file).ok()?.display()))
}
