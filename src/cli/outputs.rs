//! Checks of a command's output paths, made before it starts its work.

use std::path::Path;

use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::support::files::check_output;

/// Refuses an output path that is standard output, or one of the files in `taken` that the command reads or writes.
pub fn check(flag: &str, path: &Path, taken: &[&Path]) -> Result<()> {
    check_output(path, &[taken, &[Path::new("/dev/stdout")]].concat()).map_err(|error| error.within(flag))
}

/// Refuses a file name whose extension belongs to a format other than the `format` that will be written.
pub fn check_ending(flag: &str, path: &Path, format: &str) -> Result<()> {
    #[rustfmt::skip]
    const FORMATS: [&str; 25] = [
        "graphml", "html", "sif", "cx", "cx2", "cyjs", "csv", "tsv", "json", "gexf", "gml", "xgmml", "net", "dot", "mtx", "xlsx",
        "parquet", "pprg", "svg", "png", "pdf", "gz", "zip", "xz", "zst",
    ];
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match FORMATS.contains(&ending.as_str()) && !ending.eq_ignore_ascii_case(format) {
        true => {
            Err(bad_input!("{flag} writes {format}, not {ending}; give a name that ends in .{}", format.to_lowercase()))
        }
        false => Ok(()),
    }
}
