//! After `--set`: finding the results of the spec as it is written, and showing what has changed.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_engine::error::Result;
use pprlab_engine::support::digest::sha256;
use pprlab_engine::support::files::write_file;
use pprlab_engine::support::parallel;
use pprlab_output::text::printable;

use super::plan::{Plan, resolved_again};
use super::{Computed, Runner, folder};
use crate::console::Console;
use crate::experiment::Environment;
use crate::report::changes::{ChangedKey, Changes, Drawing, FIGURE, changed_keys};
use crate::report::{Figure, Record, Results};
use crate::spec::SpecText;

/// The subfolder that keeps results without `--set`, when a tweak replaced them or they were run only for comparison.
const KEPT: &str = ".untweaked";
/// If a bundled spec takes at most this long and has no stored results, it is also run without `--set`, to compare.
const QUICK_SECONDS: f64 = 10.0;

pub struct Tweak {
    pub text: String,
    pub drawing: Option<Drawing>,
}

pub fn figure_stem(results: &Path) -> String {
    format!("{}.{FIGURE}", results.display())
}

/// Draws the before-and-after figure, and returns whether it did. The figure depends on which results there were to
/// compare with, so it goes beside the results folder, whose bytes must depend on the spec alone.
pub fn draw_beside(results: &Path, drawing: Option<&Drawing>, console: &Console) -> Result<bool> {
    let path = |format: &str| PathBuf::from(format!("{}.{format}", figure_stem(results)));
    // A list of the checksums of the last tweak's figures distinguishes them from a user's own files.
    let list =
        results.with_file_name(KEPT).join(format!(".{}.drawn", results.file_name().unwrap_or_default().display()));
    let drawn = fs::read_to_string(&list).unwrap_or_default();
    let is_drawn = |path: &PathBuf| fs::read(path).is_ok_and(|bytes| drawn.contains(&sha256(bytes)));
    let present = Figure::FORMATS.map(path).into_iter().filter(|path| path.symlink_metadata().is_ok());
    let (own, foreign): (Vec<PathBuf>, Vec<PathBuf>) = present.partition(is_drawn);

    let Some(drawing) = drawing.filter(|_| foreign.is_empty()) else {
        if let Some(file) = foreign.first().filter(|_| drawing.is_some()) {
            console.warn(format!("the changes are not drawn, since {} would be lost; move it away", file.display()));
        }
        // The figures of an earlier tweak would show results that are gone, so they are removed.
        own.iter().chain([&list]).for_each(|file| _ = fs::remove_file(file));
        return Ok(false);
    };
    let files = parallel::try_map(Figure::FORMATS, |format| Result::<_>::Ok((path(format), drawing.render(format)?)))?;
    // The list is written first and keeps the old sums, so a killed run leaves no figure that looks like a user's file.
    let old_sums = own.iter().filter_map(|file| fs::read(file).ok()).map(sha256);
    write_file(&list, old_sums.chain(files.iter().map(|(_, bytes)| sha256(bytes))).join("\n").as_bytes())?;
    files.iter().try_for_each(|(path, bytes)| write_file(path, bytes))?;
    Ok(true)
}

impl Runner<'_> {
    /// Compares `new` with the results without `--set`. Call it before writing `new`, which may replace those results.
    pub(super) fn tweak(&self, plan: &Plan, new: &Results) -> Result<Option<Tweak>> {
        if plan.history.set.is_empty() {
            return Ok(None);
        }
        let Some((old, source)) = self.find_untweaked(plan).or_else(|| self.run_untweaked(plan)) else {
            return Ok(None);
        };
        let changes = Changes { old: &old, new };
        let differences = self.differences(plan, &old.record, &new.record);
        let keys = if differences.is_empty() { "no key".into() } else { differences.join(", ") };
        let text =
            printable(&format!("Compared with {source}, which differs in {keys}\n")) + &changes.text(self.verbose)?;
        Ok(Some(Tweak { text: text + "\n", drawing: changes.drawing()? }))
    }

    /// The keys and the files in which two runs differ.
    fn differences(&self, plan: &Plan, old: &Record, new: &Record) -> Vec<String> {
        // An earlier release recorded fewer defaults, so the current ones are filled into its spec.
        let completed = resolved_again(&old.spec, self.registry).map(|spec| serde_json::json!(spec.table));
        let with_defaults = changed_keys(completed.as_ref().unwrap_or(&old.spec), &new.spec);
        let is_set = |key: &str| plan.history.set.iter().any(|set| set.starts_with(key) || key.starts_with(set));
        let is_new_default = |changed: &ChangedKey| {
            changed.old.is_null() && !is_set(&changed.key) && with_defaults.iter().all(|other| other.key != changed.key)
        };
        let is_swept = |key: &str| !new.spec["grid"][key].is_null();
        let keys = changed_keys(&old.spec, &new.spec).into_iter();
        let keys =
            keys.filter(|changed| !is_swept(&changed.key) && !is_new_default(changed)).map(|changed| changed.key);
        let files = Provenance::changed_files(&old.stamp.data, &new.stamp.data);
        let is_data =
            |file: &String| new.stamp.data.iter().all(|data| !data.is_method || !data.sha256.contains_key(file));
        let what = if files.iter().all(is_data) { "the data" } else { "the files" };
        keys.chain((!files.is_empty()).then(|| format!("{what} ({})", files.join(", ")))).collect()
    }

    fn kept(&self, plan: &Plan) -> PathBuf {
        self.out.join(KEPT).join(&plan.name)
    }

    /// Finds the results without `--set`, and a name for them. Results committed beside the spec are preferred.
    fn find_untweaked(&self, plan: &Plan) -> Option<(Results, String)> {
        let target = self.out.join(&plan.name);
        let project = plan.spec.path.parent().map(|specs| specs.parent().map_or(specs.join(".."), Path::to_owned));
        let committed = project.into_iter().chain([PathBuf::new()]).map(|root| root.join("results").join(&plan.name));
        let is_untweaked = |old: &Results| {
            old.record.history.set.is_empty() && old.record.spec["kind"].as_str() == plan.resolved["kind"].as_str()
        };
        let load = |place: &Path| folder::load(place).ok().filter(is_untweaked);
        if let Some(replaced) = load(&target)
            && let Err(cause) = folder::keep(&self.kept(plan), &replaced)
        {
            self.environment.console.warn(format!("the next tweak will have nothing to compare with: {cause}"));
        }
        let stored = committed.chain([target.clone()]).find_map(|place| Some((load(&place)?, place)));
        match stored {
            Some((old, place)) if place != target => Some((old, place.display().to_string())),
            Some((old, _)) => Some((old, "the spec as written".into())),
            None => Some((load(&self.kept(plan))?, "the spec as written".into())),
        }
    }

    /// Runs a quick bundled spec without `--set`, unless that changed the data: the original might need a download.
    fn run_untweaked(&self, plan: &Plan) -> Option<(Results, String)> {
        let bundle = self.build.bundle;
        let is_quick = bundle.seconds(plan.spec.as_bundled(bundle)?)? <= QUICK_SECONDS;
        if !is_quick || plan.history.set.iter().any(|key| key.contains("dataset") || key == "grid") {
            return None;
        }
        let console = Console::holding_warnings();
        let environment = Environment { catalog: self.environment.catalog.clone(), console, ..self.environment };
        let runner = Runner { environment, out: self.out.clone(), ..*self };
        let written = runner.plan(SpecText { overrides: Vec::new(), ..plan.spec.clone() }).ok()?;
        let finish =
            |Computed { plan, cells, stamp, .. }: Computed| plan.results(&cells, stamp, &runner.environment.console);
        let old = runner.compute(&[written], finish).ok()?.pop()?;
        // A failure to store the results is harmless, since they can be computed again.
        _ = folder::keep(&self.kept(plan), &old);
        Some((old, "the spec as written".into()))
    }
}
