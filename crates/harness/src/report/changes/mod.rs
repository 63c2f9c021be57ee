//! What a change of the spec has done: the main values and the verdicts of two runs side by side.

mod aligned;

pub use aligned::Aligned;
use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::text::{Grid, printable};

use super::overview::findings;
use super::text::ROWS_OF_A_SWEEP;
use super::{Figure, Results, View};

/// The stem of the figure's files.
pub const FIGURE: &str = "changes";
const ARROW: &str = " → ";

/// A key whose value differs between two resolved specs. A value is null where its spec lacks the key.
pub struct ChangedKey<'a> {
    pub key: String,
    pub old: &'a serde_json::Value,
    pub new: &'a serde_json::Value,
}

/// Equality of spec values, under which `10` equals `10.0`, and `x` equals `[x]`.
fn mean_the_same(old: &serde_json::Value, new: &serde_json::Value) -> bool {
    fn items(value: &serde_json::Value) -> &[serde_json::Value] {
        value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
    }
    let are_equal = |(old, new): (&serde_json::Value, &serde_json::Value)| {
        old == new || (old.is_f64() != new.is_f64() && old.as_f64() == new.as_f64())
    };
    items(old).len() == items(new).len() && items(old).iter().zip(items(new)).all(are_equal)
}

pub fn changed_keys<'a>(old: &'a serde_json::Value, new: &'a serde_json::Value) -> Vec<ChangedKey<'a>> {
    let Some((old_keys, new_keys)) = old.as_object().zip(new.as_object()) else {
        return Vec::from_iter((!mean_the_same(old, new)).then(|| ChangedKey { key: String::new(), old, new }));
    };
    let within = |outer: &String| {
        let dotted = |inner: &str| if inner.is_empty() { outer.clone() } else { format!("{outer}.{inner}") };
        let found = changed_keys(&old[outer], &new[outer]);
        found.into_iter().map(|changed| ChangedKey { key: dotted(&changed.key), ..changed }).collect_vec()
    };
    old_keys.keys().chain(new_keys.keys()).unique().flat_map(within).collect()
}

pub struct Changes<'a> {
    pub old: &'a Results,
    pub new: &'a Results,
}

impl Changes<'_> {
    /// The values and the verdicts that changed. Unless `verbose`, a long table is cut to its main rows.
    pub fn text(&self, verbose: bool) -> Result<String> {
        Ok(printable(&(self.values(verbose)? + &self.verdicts())))
    }

    fn values(&self, verbose: bool) -> Result<String> {
        let record = &self.new.record;
        let is_main = |view: &&View| record.tables.first().is_some_and(|main| main.name == view.table);
        let Some(view) = record.views.iter().find(is_main) else { return Ok(String::new()) };
        let Some(all) = self.changed_rows(view)? else { return Ok("The two runs have no table to compare.\n".into()) };
        if all.rows.is_empty() {
            return Ok("The values that both runs show are the same.\n".into());
        }
        let count = all.rows.len();
        let gist = self.changed_rows(&view.cut_to_gist())?.filter(|gist| !verbose && !gist.rows.is_empty());
        let mut shown = gist.unwrap_or(all);
        shown.rows.truncate(if verbose { count } else { ROWS_OF_A_SWEEP });
        let rest = match shown.rows.len() {
            rows if rows < count => format!("({rows} of {count} changed rows; --verbose has all)\n"),
            _ => String::new(),
        };
        let title = &view.title;
        Ok(format!("Before → after: {title}\n{}{rest}", pprlab_output::text::aligned(&shown)))
    }

    fn changed_rows(&self, view: &View) -> Result<Option<Grid>> {
        let aligned = Aligned::new([self.old, self.new], &view.table, &view.filter, &view.measured(), None)?;
        let Some(Aligned { before, after }) = aligned else { return Ok(None) };
        let (before, mut grid) = (view.bare().grid(&[before])?, view.bare().grid(&[after])?);
        for (earlier, later) in before.rows.iter().flatten().zip(grid.rows.iter_mut().flatten()) {
            if earlier != later {
                *later = format!("{}{ARROW}{later}", if earlier.is_empty() { "none" } else { earlier });
            }
        }
        let has_moved = |cells: &[String]| cells.iter().any(|cell| cell.contains(ARROW));
        grid.rows.retain(|row| has_moved(row) || has_moved(&grid.header));
        Ok(Some(grid))
    }

    fn verdicts(&self) -> String {
        let (old, new) = (findings(self.old), findings(self.new));
        // `reproduced` and `holds in the cells run` differ only in extent, so they count as the same outcome.
        let outcome = |words: &str| super::Verdict::of_any_extent(words);
        let (mut lines, mut same, mut untested) = (String::new(), 0, 0);
        for (later, number) in new.iter().zip(1..) {
            let Some(earlier) = old.iter().find(|earlier| earlier.statement == later.statement) else { continue };
            if outcome(&earlier.verdict) == outcome(&later.verdict) {
                same += 1;
            } else if outcome(&later.verdict) == Some(super::Verdict::NotTested) {
                untested += 1;
            } else {
                lines += &format!("{number:>2}. [{}{ARROW}{}] {}\n", earlier.verdict, later.verdict, later.statement);
                if !later.scope.is_empty() {
                    lines += &format!("    {}\n", later.scope);
                }
            }
        }
        let rest = [(same, "come out as before"), (untested, "are no longer tested")];
        let rest =
            rest.iter().filter(|(count, _)| *count > 0).map(|(count, fate)| format!("{count} {fate}")).join(", and ");
        match (lines.is_empty(), rest.is_empty()) {
            (true, true) => String::new(),
            (true, false) => format!("Of the claims, {rest}.\n"),
            (false, true) => format!("Verdicts that changed\n{lines}"),
            (false, false) => format!("Verdicts that changed\n{lines}Of the other claims, {rest}.\n"),
        }
    }

    /// The later run's first figure for which both runs have values, showing both.
    pub fn drawing(&self) -> Result<Option<Drawing>> {
        let beside = |figure: &Figure| figure.beside(FIGURE, self.old, self.new).transpose();
        Ok(self.new.record.figures.iter().find_map(beside).transpose()?.map(Drawing))
    }
}

/// Results that hold one figure.
pub struct Drawing(Results);

impl Drawing {
    pub fn render(&self, format: &str) -> Result<Vec<u8>> {
        self.0.record.figures[0].render(&self.0, format)
    }
}
