//! Entries such as `{ lists = "svd.csv" }`, whose lists were made outside pprlab and are measured as ours are.

use std::path::PathBuf;

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_data::evaluate::given_lists::MismatchCounts;
use pprlab_data::evaluate::lists_file::{COLUMN_KEYS, ListsFile, Selector};
use pprlab_data::splits::Layout;
use pprlab_engine::error::Result;
use pprlab_output::table::{Schema, Table, Value, find_table};
use pprlab_read::files::file_name;
use pprlab_read::text::Format;
use pprlab_read::{Notes, Source};

use crate::datasets::Catalog;
use crate::experiment::entries::LISTS;
use crate::experiment::files::{self, FORMAT_KEYS};
use crate::spec::{Section, parse};

/// Each count's column, with the text that follows the count in a warning.
const MISFITS: [(&str, &str); 8] = [
    ("missing_users", "tested user(s) have no list, and count as finding nothing"),
    ("unknown_users", "user(s) with a list are not in the dataset"),
    ("unknown_items", "listed item(s) are not in the dataset, and are ignored"),
    ("training_items", "listed item(s) are training items of their user, and are ignored"),
    ("other_items", "listed item(s) are neither negatives nor test items of their user, and are ignored"),
    ("short_lists", "list(s) are shorter than the largest cutoff, and their empty places are misses"),
    ("open_lists", "list(s) end in items without a score, which tie with all that are not listed"),
    ("contrary_scores", "list(s) give a better rank a lower score; the ranks decide"),
];
#[rustfmt::skip]
const COUNTS: [&str; 8] = [
    MISFITS[0].0, MISFITS[1].0, MISFITS[2].0, MISFITS[3].0, MISFITS[4].0, MISFITS[5].0, MISFITS[6].0, MISFITS[7].0,
];
pub const GIVEN_LISTS: Schema = Schema::new("given_lists", &["dataset", "noise_percent", "algorithm"], &COUNTS);

/// The keys that change the split. A sweep of one of them needs a set of lists for each value.
const CHANGE_THE_SPLIT: [&str; 5] = ["rng_seed", "split", "test_percent", "core", "min_rating"];

pub struct ExternalLists {
    path: PathBuf,
    format: Format,
    layout: Option<Layout>,
    /// The filters that select the method's rows, and the rows for the values of the swept keys.
    selectors: Vec<Selector>,
    place: String,
}

impl ExternalLists {
    /// `entry` is the table at this `index` of `algorithms`.
    pub fn read(spec: &Section, index: usize, entry: &Section, label: &str) -> Result<Self> {
        let own = [LISTS, "name", "algorithm", "layout", "printed", "printed_for"];
        entry.allow(&[&own[..], &COLUMN_KEYS, &FORMAT_KEYS].concat())?;
        let algorithm = entry.optional("algorithm", parse::text)?;
        let mut selectors = vec![Selector {
            column: "algorithm".into(),
            takes_only_value: algorithm.is_none(),
            need: algorithm.is_some().then(|| "the entry's `algorithm` selects rows by it".into()),
            value: algorithm.unwrap_or_else(|| label.into()),
        }];
        let of_setting = |key: &str| Selector {
            column: key.into(),
            value: spec.raw(key).map(parse::shown).unwrap_or_default(),
            takes_only_value: false,
            need: CHANGE_THE_SPLIT.contains(&key).then(|| "the spec sweeps that key, and lists fit one split".into()),
        };
        selectors.extend(spec.keys().filter(|key| spec.is_swept(key)).map(of_setting));
        selectors.extend(spec.swept_params().iter().map(|param| Selector {
            column: format!("{}.{}", param.target, param.name),
            value: parse::shown(&param.value),
            takes_only_value: false,
            need: None,
        }));
        Ok(Self {
            path: spec.locate(&format!("algorithms[{}]", index + 1), &entry.required(LISTS, parse::text)?),
            format: files::format(entry, &COLUMN_KEYS)?,
            layout: entry.optional("layout", parse::choice)?,
            selectors,
            place: entry.place(LISTS),
        })
    }

    pub fn open(&self, catalog: &Catalog) -> Result<(Source, Provenance)> {
        let source = catalog.open(&self.path).map_err(|error| error.within(&self.place))?;
        let mut provenance = Provenance { is_method: true, ..Provenance::named(file_name(&source.name)) };
        provenance.record(&source);
        Ok((source, provenance))
    }

    /// Reads the lists for one dataset and one level of noise. `datasets` is the number of datasets in the spec.
    pub fn select(
        &self,
        source: Source,
        dataset: &str,
        datasets: usize,
        noise_percent: f64,
        notes: &mut Notes,
    ) -> Result<ListsFile> {
        let of_cell = [
            Selector {
                column: "dataset".into(),
                value: dataset.into(),
                takes_only_value: datasets == 1,
                need: (datasets > 1).then(|| "the spec has several datasets".into()),
            },
            Selector {
                column: "noise_percent".into(),
                value: noise_percent.to_string(),
                takes_only_value: false,
                need: (noise_percent > 0.0).then(|| "noise changes the training data that lists are made from".into()),
            },
        ];
        let selectors = [&self.selectors[..], &of_cell].concat();
        ListsFile::read(source, &self.format, self.layout, &selectors, notes).map_err(|error| error.within(&self.place))
    }
}

/// One cell's row of [`GIVEN_LISTS`].
pub fn misfits_table(cell_key: &[Value], misfits: &MismatchCounts) -> Table {
    let counts = [
        misfits.missing_users,
        misfits.unknown_users,
        misfits.unknown_items,
        misfits.training_items,
        misfits.other_items,
        misfits.short_lists,
        misfits.open_lists,
        misfits.contrary_scores,
    ];
    let mut table = GIVEN_LISTS.empty();
    table.push(&[cell_key, &counts.map(Value::from)]);
    table
}

pub fn warnings(tables: &[Table]) -> Vec<String> {
    let Ok(table) = find_table(tables, GIVEN_LISTS.name) else { return Vec::new() };
    let warning = |(row, (column, words)): (usize, (&str, &str))| {
        let count = table.text(row, column).filter(|count| count != "0")?;
        Some(format!("{} on {}: {count} {words}", table.text(row, "algorithm")?, table.text(row, "dataset")?))
    };
    (0..table.len()).cartesian_product(MISFITS).filter_map(warning).collect()
}
