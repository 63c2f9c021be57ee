//! Checking where a command will write, before it works.

use std::path::Path;

use crate::error::{Result, bad_input};

/// `taken` has the other files that the command reads or writes.
pub fn check(flag: &str, path: &Path, taken: &[&Path]) -> Result<()> {
    let real = path.canonicalize().ok();
    let is_same = |other: &&Path| *other == path || (real.is_some() && other.canonicalize().ok() == real);
    if path.is_dir() || path.file_name().is_none() || path == Path::new("-") {
        return Err(bad_input!("{flag} takes the name of a file, and {} is none", path.display()));
    }
    if taken.iter().any(is_same) {
        return Err(bad_input!("{flag} would write over {}, which this command also uses", path.display()));
    }
    Ok(())
}
