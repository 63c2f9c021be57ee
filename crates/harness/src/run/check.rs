//! `--check`: comparing a stored run with a fresh one, and describing the differences.

use std::path::{Path, PathBuf};

use pprlab_data::Provenance;
use pprlab_data::link_ids::corrected_join;
use pprlab_engine::error::Result;
use pprlab_output::text::printable;

use super::plan::Plan;
use super::{Runner, breakdowns, folder};
use crate::report::{self, Comparison, DOCUMENTS, Purpose, Results, Tolerance};
use crate::spec::bundled;

pub const SHOWN_DIFFERENCES: usize = 40;

pub struct CheckReport {
    pub is_same: bool,
    pub text: String,
}

impl Runner<'_> {
    /// A renamed spec may be called by its old name, though its committed results are under the new one.
    fn stored_folder(&self, plan: &Plan) -> PathBuf {
        let own = self.out.join(&plan.name);
        let renamed = bundled::renamed(&plan.name).map(|name| self.out.join(name));
        renamed.filter(|renamed| renamed.exists() && !own.exists()).unwrap_or(own)
    }

    /// Loads the stored run to check against, and makes the plan judge its claims as that run did.
    pub(super) fn stored_run(&self, plan: &mut Plan) -> Result<Results> {
        let results = folder::load(&self.stored_folder(plan))?;
        plan.judge_as(&results.record.history, self.registry);
        Ok(results)
    }

    pub(super) fn check(&self, plan: &Plan, stored: &Results, new: &Results) -> Result<CheckReport> {
        // `--set` on the grid picks some cells to check, so the others do not count as missing.
        let mut pairs = plan.spec.overrides.iter().map(|pair| pair.trim().to_lowercase());
        let is_partial = pairs.any(|pair| pair.starts_with("grid") || pair.starts_with("scenarios"));
        let target = self.stored_folder(plan);
        let mut checked = check_folder(&target, &plan.name, stored, new, is_partial)?;
        for path in breakdowns::folders_in(&target).into_iter().filter(|_| !is_partial) {
            let subject = format!("{}/{}", plan.name, path.file_name().unwrap_or_default().display());
            let stored = folder::load(&path)?;
            let of_breakdown = match breakdowns::compute_again(&stored, new, &self.environment.console) {
                Ok(new) => check_folder(&path, &subject, &stored, &new, false)?,
                Err(cause) => {
                    CheckReport { is_same: false, text: format!("{subject}: it does not fit this run: {cause}\n") }
                }
            };
            checked.is_same &= of_breakdown.is_same;
            checked.text += &of_breakdown.text;
        }
        Ok(checked)
    }
}

/// Compares the `stored` tables with the `new` ones, and the other files in the folder with the stored tables.
fn check_folder(path: &Path, subject: &str, stored: &Results, new: &Results, is_partial: bool) -> Result<CheckReport> {
    let names = ["the stored run", "this run"];
    let mut found = report::compare(stored, new, names, Tolerance::CHECK, Purpose::Check { is_partial })?;
    for document in &DOCUMENTS {
        found.add_document(document, folder::read_text(path, document.file).as_deref(), stored);
    }
    found.add_drawn_files(stored, |file| folder::read_text(path, file));
    if !found.differences.is_empty() {
        found.notes.extend(change_of_data(&stored.record.stamp.data, &new.record.stamp.data));
    }
    Ok(describe_comparison(subject, [stored, new], names, &found, true))
}

/// A note that names the input files whose contents changed between two runs, if any did.
pub fn change_of_data(earlier: &[Provenance], later: &[Provenance]) -> Option<String> {
    let (methods, data): (Vec<Provenance>, Vec<Provenance>) = later.iter().cloned().partition(|files| files.is_method);
    let change = |(what, later): (&str, Vec<Provenance>)| {
        let changed = Provenance::changed_files(earlier, &later);
        (!changed.is_empty()).then(|| format!("the {what} differs: {}", changed.join(", ")))
    };
    let changes: Vec<String> = [("data", data), ("method", methods)].into_iter().filter_map(change).collect();
    (!changes.is_empty()).then(|| changes.join("; "))
}

/// Reports the number of differences and the first one, or up to [`SHOWN_DIFFERENCES`] of them if `lists` is set.
pub fn describe_comparison(
    subject: &str,
    [old, new]: [&Results; 2],
    names: [&str; 2],
    found: &Comparison,
    lists: bool,
) -> CheckReport {
    let listed = found.differences.iter().take(if lists { SHOWN_DIFFERENCES } else { 1 });
    let mut lines: Vec<String> = listed.map(|line| format!("{subject}: {line}")).collect();
    let cause = known_cause([old, new], names, &found.differences);
    lines.extend(found.notes.iter().chain(&cause).map(|note| format!("{subject}: note: {note}")));
    let outcome = match found.differences.len() {
        0 => "ok, no differences".into(),
        count if count > 1 && !lists => format!("{count} differences (the first is shown; --verbose has more)"),
        count if count > SHOWN_DIFFERENCES => format!("{count} differences (the first {SHOWN_DIFFERENCES} are shown)"),
        count => format!("{count} difference(s)"),
    };
    let skipped = if found.skipped > 0 {
        format!("; {} rows skipped as timed or not in this run", found.skipped)
    } else {
        String::new()
    };
    let Tolerance { relative, absolute } = found.tolerance;
    lines.push(format!(
        "{subject}: {outcome} in {} values, at tolerance {relative:e} relative + {absolute:e}{skipped}\n",
        found.compared
    ));
    CheckReport { is_same: found.differences.is_empty(), text: printable(&lines.join("\n")) }
}

/// Explains the differences if they come from a known bug in the release that made one of the runs.
fn known_cause([old, new]: [&Results; 2], names: [&str; 2], differences: &[String]) -> Option<String> {
    let uncorrected = match () {
        () if corrected_join(&old.record.stamp.data, &new.record.stamp.data) => names[0],
        () if corrected_join(&new.record.stamp.data, &old.record.stamp.data) => names[1],
        () => return None,
    };
    differences.iter().any(|line| line.contains("graph=metadata")).then(|| {
        format!(
            "the metadata rows of {uncorrected} are wrong: its release took the MovieLens 1M ids in ml-100k.link for \
             100K ids, and so gave each film another's cast. Run the spec again; the other graphs are not affected"
        )
    })
}
