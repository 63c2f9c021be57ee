//! The files of `experiments/`, which are compiled into the program.

use std::ffi::OsStr;
use std::path::Path;

/// The table of each spec's running time, which `scripts/docs/update_docs.py` takes from the committed results.
const SECONDS: &str = "experiments/seconds.csv";

/// Spec names from earlier releases, each with the spec's current name.
const RENAMED: [(&str, &str); 2] = [
    ("experiments/expand-unseen.toml", "experiments/expand-other-graphs.toml"),
    ("experiments/expansion-unseen.toml", "experiments/expansion-other-graphs.toml"),
];

/// The current name of the spec that an earlier release called `name`.
pub fn renamed(name: &str) -> Option<&'static OsStr> {
    let (_, new) = RENAMED.into_iter().find(|(old, _)| Path::new(old).file_stem() == Some(name.as_ref()))?;
    Path::new(new).file_stem()
}

#[derive(Clone, Copy)]
pub struct Bundle {
    /// Each file's path in a checkout, and its text.
    pub files: &'static [(&'static str, &'static str)],
}

#[derive(Clone, Copy)]
pub struct Bundled {
    /// The file's path in a checkout.
    pub path: &'static Path,
    pub text: &'static str,
}

impl Bundle {
    fn all(self) -> impl Iterator<Item = Bundled> {
        self.files.iter().map(|&(path, text)| Bundled { path: Path::new(path), text })
    }

    pub fn specs(self) -> impl Iterator<Item = Bundled> {
        self.all().filter(|file| file.path.extension().is_some_and(|ending| ending == "toml"))
    }

    /// A spec may be called `fig5`, `fig5.toml` or `experiments/fig5.toml`.
    pub fn find(self, wanted: &Path) -> Option<Bundled> {
        let renamed = RENAMED.into_iter().filter_map(|(old, new)| {
            let spec = self.specs().find(|spec| spec.path == Path::new(new))?;
            Some(Bundled { path: Path::new(old), ..spec })
        });
        self.specs().chain(renamed).find(|spec| {
            wanted == Path::new(spec.name()) || (wanted.file_name().is_some() && spec.path.ends_with(wanted))
        })
    }

    /// The bundled file at this path relative to `experiments/`.
    pub fn file(self, path: &Path) -> Option<Bundled> {
        self.all().find(|file| file.path == Path::new("experiments").join(path))
    }

    /// The specs, and the tables of printed values that they name.
    pub fn for_users(self) -> impl Iterator<Item = Bundled> {
        self.all().filter(|file| file.path != Path::new(SECONDS))
    }

    /// How long a spec's committed run took, if it has one.
    pub fn seconds(self, spec: Bundled) -> Option<f64> {
        let table = self.all().find(|file| file.path == Path::new(SECONDS))?;
        let mut rows = table.text.lines().filter_map(|line| line.split_once(','));
        rows.find(|(name, _)| *name == spec.name())?.1.parse().ok()
    }
}

impl Bundled {
    pub fn name(&self) -> &'static str {
        self.path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
    }
}
