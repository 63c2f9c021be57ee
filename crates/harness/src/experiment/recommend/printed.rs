//! Published values: those that an entry must reproduce, and those that are only quoted.

use itertools::Itertools;
use pprlab_data::evaluate::measure::MeasureAtK;
use pprlab_engine::error::Result;
use pprlab_output::table::Table;

use super::data::DataKeys;
use super::summary::SUMMARY;
use crate::experiment::claims::ExactClaim;
use crate::experiment::entries::Entry;
use crate::printed::{PRINTED, PrintedRow, PrintedTable, comparable};
use crate::report::Verdict;
use crate::spec::{Section, parse};

/// Implementations of one method differ by about this much, through tie-breaking and rounding.
const USUAL_TOLERANCE: f64 = 0.003;

/// The published values of one method on one dataset.
pub struct Values {
    pub dataset: String,
    pub by_measure: Vec<(MeasureAtK, f64)>,
}

/// The printed values of a method that is not run here.
pub struct Quoted {
    pub method: String,
    pub source: String,
    pub values: Values,
    names_its_dataset: bool,
}

pub struct Printed {
    entries: Vec<Option<Values>>,
    pub tolerance: f64,
    pub quoted: Vec<Quoted>,
}

impl Values {
    /// Unless `measures` is `None`, each value must be of one of them.
    fn read(table: &Section, usual_dataset: &str, measures: Option<&[MeasureAtK]>) -> Result<Self> {
        let values = table.section("printed")?;
        let value = |key: &str| {
            let measure = MeasureAtK::parse(key).map_err(|cause| values.error(key, cause))?;
            if measures.is_some_and(|measures| !measures.contains(&measure)) {
                return Err(values.error(key, format!("{measure} is not among the `measures`; add it there")));
            }
            Ok((measure, values.required(key, parse::finite)?))
        };
        Ok(Self {
            dataset: table.optional("printed_for", parse::text)?.unwrap_or_else(|| usual_dataset.into()),
            by_measure: values.keys().map(value).try_collect()?,
        })
    }
}

impl Printed {
    pub const KEYS: [&str; 3] = ["printed_for", "printed_tolerance", "quoted"];

    pub fn read(spec: &Section, entries: &[Entry], measures: &[MeasureAtK], datasets: &[DataKeys]) -> Result<Self> {
        let usual_dataset = spec.optional("printed_for", parse::text)?.unwrap_or_else(|| datasets[0].name.clone());
        // `--set measures` may leave out a measure that has a printed value.
        let measures = Some(measures).filter(|_| !spec.is_overridden("measures"));
        let read_values = |table: &Section| {
            let mut values = Values::read(table, &usual_dataset, measures)?;
            match datasets.iter().find(|keys| keys.name.eq_ignore_ascii_case(&values.dataset)) {
                Some(keys) => values.dataset = keys.name.clone(),
                // Another dataset may be set in the place of the one that the values are for.
                None if spec.is_overridden("dataset") || spec.is_overridden("grid.dataset") => {}
                None => {
                    let holder = if table.raw("printed_for").is_some() { table } else { spec };
                    return Err(holder.error("printed_for", format!("no dataset is called `{}`", values.dataset)));
                }
            }
            Ok(values)
        };
        let of_entry = |index: usize| {
            let table = spec.raw("algorithms").and_then(|list| parse::items(list)[index].as_table());
            let table = table.filter(|table| table.contains_key("printed"));
            table.map(|table| read_values(&spec.entry("algorithms", index, table))).transpose()
        };
        let quoted = |table: &Section| {
            table.allow(&["method", "source", "printed", "printed_for"])?;
            table.required("printed", |_| Ok(()))?;
            Ok(Quoted {
                method: table.required("method", parse::text)?,
                source: table.required("source", parse::text)?,
                values: read_values(table)?,
                names_its_dataset: table.raw("printed_for").or(spec.raw("printed_for")).is_some(),
            })
        };
        let mut quoted: Vec<Quoted> = spec.sections("quoted")?.iter().map(quoted).collect::<Result<_>>()?;
        // A quoted value that names no dataset is for the spec's first, and not for one that was set in its place.
        let is_data_later = spec.level("dataset").max(spec.level("grid.dataset")) > spec.level("quoted");
        quoted.retain(|quoted| {
            let is_run = datasets.iter().any(|keys| keys.name == quoted.values.dataset);
            is_run && (quoted.names_its_dataset || !is_data_later)
        });
        Ok(Self {
            entries: (0..entries.len()).map(of_entry).try_collect()?,
            tolerance: spec.value("printed_tolerance", USUAL_TOLERANCE, parse::number(0.0, 1e12))?,
            quoted,
        })
    }

    pub fn has(&self, entry: usize) -> bool {
        self.entries[entry].is_some()
    }

    /// The printed values of all `entries`, as rows at 0% noise.
    pub fn table(&self, entries: &[Entry]) -> Option<PrintedTable> {
        let mut rows = Vec::new();
        for (entry, values) in entries.iter().zip(&self.entries) {
            let Some(Values { dataset, by_measure }) = values else { continue };
            for (measure, value) in by_measure {
                let key = [dataset, "0", entry.label(), &measure.to_string()].map(comparable).into();
                rows.push(PrintedRow { key, value: *value, line: 0 });
            }
        }
        let keys = SUMMARY.keys.iter().map(|&key| key.into()).collect();
        (!rows.is_empty()).then(|| PrintedTable { file: None, keys, value_column: SUMMARY.usual_value().into(), rows })
    }

    /// The split and the settings are fixed, so there is no sampling error and no verdict is inconclusive.
    fn verdict(&self, difference: Option<f64>) -> Verdict {
        match difference {
            None => Verdict::NotTested,
            Some(difference) if difference.abs() <= self.tolerance => Verdict::Holds,
            Some(_) => Verdict::Fails,
        }
    }

    /// Fills in the differences and their verdicts, and returns a claim for each entry that has printed values.
    pub fn judge(&self, summary: &mut Table, printed: &[Option<f64>]) -> Result<Vec<ExactClaim>> {
        let [ours, verdict] = [summary.column("value")?, summary.column("verdict")?];
        let difference = |(row, printed): (usize, &Option<f64>)| Some(summary.get(row, ours).number()? - (*printed)?);
        let differences = printed.iter().enumerate().map(difference).collect_vec();
        let rows = printed.iter().positions(Option::is_some).collect_vec();
        summary.set_numbers(PRINTED, printed);
        summary.set_numbers("difference", &differences);
        summary.round();
        for &row in &rows {
            summary.set_text(row, verdict, self.verdict(differences[row]).words(false));
        }

        let text = |row: usize, column: &str| summary.text(row, column).unwrap_or_default();
        let claim = |rows: &[usize]| {
            let comparison = |&row: &usize| match text(row, "value").parse::<f64>() {
                Ok(ours) => format!("{} is {ours:.4}, and {} was printed", text(row, "measure"), text(row, "printed")),
                Err(_) => format!("{} was {}", text(row, "measure"), text(row, "status")),
            };
            ExactClaim {
                statement: format!(
                    "{} gives its printed values on {}",
                    text(rows[0], "algorithm"),
                    text(rows[0], "dataset")
                ),
                test: format!("each value is within {} of the printed one", self.tolerance),
                verdicts: rows.iter().filter_map(|&row| Verdict::from_words(&text(row, "verdict"))).collect(),
                rows: rows.to_vec(),
                finding: rows.iter().map(comparison).join("; ") + ".",
            }
        };
        let entry = |row: usize| [text(row, "dataset"), text(row, "algorithm")];
        Ok(rows.chunk_by(|&a, &b| entry(a) == entry(b)).map(claim).collect())
    }
}
