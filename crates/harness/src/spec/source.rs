//! Finding a spec's text: in a file, among the bundled ones or in a `run.json`, with the specs that it extends.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_engine::error::{Error, Result, bad_input, did_you_mean, quoted};
use pprlab_engine::support::files::resolved;
use pprlab_read::text::decode_noting;
use pprlab_read::{Notes, Source};
use serde::{Deserialize, Serialize};

use super::bundled::{Bundle, Bundled};
use super::checksums::Checksums;
use super::keys;

const MAX_SPEC_BYTES: u64 = 4 << 20;
pub(super) const EXTENDS: &str = "extends";

/// A spec as the user gave it: enough to read it again on another machine.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SpecText {
    pub path: PathBuf,
    pub text: String,
    /// `KEY=VALUE` pairs from `--set`.
    pub overrides: Vec<String>,
    /// Whether the overrides came from the library's argument `set` instead.
    #[serde(skip)]
    pub is_from_library: bool,
    /// The specs that this one extends, the nearest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parents: Vec<Parent>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rerun: Option<Rerun>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parent {
    pub path: PathBuf,
    pub text: String,
}

/// What a `run.json` holds beside its spec.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rerun {
    name: String,
    #[serde(default)]
    pub history: History,
    /// The data that the earlier run read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub data: Vec<Provenance>,
}

/// How a resolved spec was put together, as far as a rerun needs to know.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// The keys that `--set` gave.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<String>,
    /// The precedence level of each key that a derived spec or `--set` gave.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub levels: BTreeMap<String, usize>,
    /// The folder that each key's paths are relative to, for the keys that name a user's files.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub folders: BTreeMap<String, PathBuf>,
    /// The resolved spec that the claims were made about, if it is not this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub claims_about: Option<serde_json::Value>,
    /// The resolved spec that the printed values belong to. Records of earlier releases have it in `claims_about`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub printed_for: Option<serde_json::Value>,
    /// Checksums of the user's files that `claims_about` names. `printed_data` has those for `printed_for`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub claims_data: Checksums,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub printed_data: Checksums,
}

impl History {
    pub fn spec_of_printed_values(&self) -> Option<&serde_json::Value> {
        self.printed_for.as_ref().or(self.claims_about.as_ref())
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

fn read_text(path: &Path, notes: &mut Notes) -> Result<String> {
    let file = std::fs::File::open(path).map_err(|cause| Error::reading(path, cause))?;
    decode_noting(Source::read(path.display().to_string(), file, MAX_SPEC_BYTES)?, notes)
}

/// Whether `path` could hold a spec. A pipe can, so `is_file` would be too strict.
fn is_there(path: &Path) -> bool {
    path.exists() && !path.is_dir()
}

impl SpecText {
    /// Reads the file at `path`, or else the bundled spec of that name. An error may also suggest `other_names`.
    pub fn find(path: &Path, bundle: Bundle, other_names: &[&str], notes: &mut Notes) -> Result<Self> {
        if let Some(spec) = bundle.find(path).filter(|_| !is_there(path)) {
            if std::fs::read(spec.path).is_ok_and(|own| own != spec.text.as_bytes()) {
                let own = spec.path.display();
                notes.warnings.push(format!("using the bundled {}; to run your edited copy, give {own}", spec.name()));
            }
            return Self::of_bundled(spec, bundle);
        }
        let with_hint = |error: Error| {
            let names = bundle.specs().map(|spec| spec.name()).chain(other_names.iter().copied());
            match path.extension().is_none() && !path.exists() {
                true => bad_input!("{error}{}", did_you_mean(&path.to_string_lossy(), names)),
                false => error,
            }
        };
        let text = read_text(path, notes).map_err(with_hint)?;
        // TOML cannot start with a brace, so this is a `run.json`.
        if text.trim_start().starts_with('{') {
            return Self::of_record(path, &text);
        }
        Self::of_text(path, &text).with_parents(bundle, notes)
    }

    /// Call [`SpecText::with_parents`] on the result to load the specs that it extends.
    pub fn of_text(path: &Path, text: &str) -> Self {
        Self { path: path.into(), text: text.into(), ..Self::default() }
    }

    pub fn of_bundled(spec: Bundled, bundle: Bundle) -> Result<Self> {
        Self::of_text(spec.path, spec.text).follow_extends(bundle, true, &mut Notes::default())
    }

    /// A resolved spec, as `run.json` holds it.
    pub fn of_resolved(path: &Path, spec: &serde_json::Value) -> Result<Self> {
        let text = toml::to_string(spec).map_err(|cause| bad_input!("{}: its spec: {cause}", path.display()))?;
        Ok(Self::of_text(path, &text))
    }

    /// The spec of the run in the folder `run`.
    pub fn of_stored_run(run: &Path, record: &crate::report::Record) -> Result<Self> {
        let rerun =
            Rerun { name: record.name.clone(), history: record.history.clone(), data: record.stamp.data.clone() };
        Ok(Self { rerun: Some(rerun), ..Self::of_resolved(&run.join(crate::report::RECORD_FILE), &record.spec)? })
    }

    fn of_record(path: &Path, text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Record {
            spec: serde_json::Value,
            #[serde(flatten)]
            rerun: Rerun,
        }
        let record: Record = serde_json::from_str(text)
            .map_err(|cause| bad_input!("{} is neither TOML nor the run.json of a run: {cause}", path.display()))?;
        Ok(Self { rerun: Some(record.rerun), ..Self::of_resolved(path, &record.spec)? })
    }

    /// Reads the specs that this one extends, unless they are loaded already.
    pub fn with_parents(self, bundle: Bundle, notes: &mut Notes) -> Result<Self> {
        if self.parents.is_empty() { self.follow_extends(bundle, false, notes) } else { Ok(self) }
    }

    /// A bundled spec extends only bundled ones, whatever files lie around.
    fn follow_extends(mut self, bundle: Bundle, mut is_bundled: bool, notes: &mut Notes) -> Result<Self> {
        let mut child = Parent { path: self.path.clone(), text: self.text.clone() };
        let mut seen = vec![resolved(&self.path)];
        while let Some(value) = keys::parse(&child.path, &child.text)?.table.remove(EXTENDS) {
            let place = format!("{}: `{EXTENDS}`", child.path.display());
            let name = super::parse::text(&value).map_err(|error| error.within(&place))?;
            let path = child.path.with_file_name("").join(&name);
            child = if !is_bundled && is_there(&path) {
                if seen.contains(&resolved(&path)) {
                    let chain = [&self.path].into_iter().chain(self.parents.iter().map(|parent| &parent.path));
                    let circle = chain.chain([&path]).map(|path| path.display()).join(" → ");
                    return Err(bad_input!("{place} makes a cycle: {circle}"));
                }
                seen.push(resolved(&path));
                Parent { text: read_text(&path, notes).map_err(|error| error.within(&place))?, path }
            } else if let Some(spec) = bundle.find(Path::new(&name)) {
                is_bundled = true;
                Parent { path: spec.path.into(), text: spec.text.into() }
            } else {
                let hint = did_you_mean(name.trim_end_matches(".toml"), bundle.specs().map(|spec| spec.name()));
                let path = path.display();
                return Err(bad_input!(
                    "{place}: there is no file {path}, and no bundled spec {}{hint}",
                    quoted(&name)
                ));
            };
            self.parents.push(child.clone());
        }
        Ok(self)
    }

    /// The name of the spec's results folder.
    pub fn name(&self) -> String {
        let stem = || self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.rerun.as_ref().map_or_else(stem, |rerun| rerun.name.clone())
    }

    /// The bundled spec that this one equals, apart from `--set`.
    pub fn as_bundled(&self, bundle: Bundle) -> Option<Bundled> {
        let is_bundled = |text: &str| bundle.specs().any(|spec| spec.text == text);
        let found = bundle.specs().find(|spec| spec.text == self.text && spec.name() == self.name());
        found.filter(|_| self.parents.iter().all(|parent| is_bundled(&parent.text)))
    }

    /// What messages call the source of the overrides.
    pub(super) fn setter(&self) -> &'static str {
        if self.is_from_library { "set" } else { "--set" }
    }
}
