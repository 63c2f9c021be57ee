//! Stamps the build with its git revision and a hash of what it was built from, lists the bundled specs, and
//! compiles the one C file.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

fn output(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(listing) = std::fs::read_dir(path) else { return vec![path.into()] };
    let mut found: Vec<PathBuf> = listing.flatten().flat_map(|entry| files(&entry.path())).collect();
    found.sort();
    found
}

fn revision(inputs: &[&str]) -> Option<String> {
    // A packaged crate records its revision, and may be unpacked inside some other repository.
    if let Ok(info) = std::fs::read_to_string(".cargo_vcs_info.json") {
        return info.split('"').find(|word| word.len() == 40).map(|sha| sha[..12].to_owned());
    }
    Path::new(".git").exists().then_some(())?;
    if Path::new(".git/logs/HEAD").exists() {
        println!("cargo::rerun-if-changed=.git/logs/HEAD");
    }
    let changed = !output("git", &[&["status", "--porcelain", "--"], inputs].concat())?.is_empty();
    Some(output("git", &["rev-parse", "--short=12", "HEAD"])? + if changed { "-modified" } else { "" })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Whole, so that it is linked before METIS asks for what it defines.
    #[cfg(feature = "metis")]
    cc::Build::new()
        .file("src/graph/metis/errors.c")
        .link_lib_modifier("+whole-archive")
        .try_compile("metis_errors")?;

    let mut inputs =
        vec!["src", "build.rs", "Cargo.toml", "Cargo.lock", "datasets/manifest.toml", "datasets/ml-100k-ids.csv"];
    inputs.retain(|input| Path::new(input).exists());
    let mut hash = DefaultHasher::new();
    for input in &inputs {
        println!("cargo::rerun-if-changed={input}");
        for file in files(Path::new(input)) {
            (&file, std::fs::read(&file)?).hash(&mut hash);
        }
    }
    (output(&std::env::var("RUSTC")?, &["--version"]), std::env::var("TARGET")?).hash(&mut hash);
    println!("cargo::rustc-env=PPRLAB_BUILD={:016x}", hash.finish());
    println!("cargo::rustc-env=PPRLAB_REVISION={}", revision(&inputs).as_deref().unwrap_or("unknown"));

    println!("cargo::rerun-if-changed=experiments");
    let mut specs = String::new();
    for file in files(Path::new("experiments")).iter().filter(|file| file.extension().is_some_and(|end| end == "toml"))
    {
        specs += &format!("({:?}, {:?}),", file.to_string_lossy(), std::fs::read_to_string(file)?);
    }
    Ok(std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("specs.rs"), format!("&[{specs}]"))?)
}
