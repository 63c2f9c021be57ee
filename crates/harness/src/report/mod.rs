//! Presenting a run's tables: as text, LaTeX, figures and HTML, and beside another run's.

pub mod changes;
mod compare;
mod figure;
mod html;
mod latex;
pub mod names;
pub mod observations;
mod overview;
mod prose;
mod record;
pub mod routes;
mod row_keys;
pub mod side_by_side;
mod status;
mod style;
mod text;
mod verdict;
mod view;
mod wrap;

pub use compare::{Comparison, Purpose, Tolerance, compare};
pub use figure::{Axis, Figure, Mark, PanelSweep, Scale};
pub use html::{document, page};
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, quoted};
use pprlab_engine::support::digest::sha256;
use pprlab_engine::support::parallel;
use pprlab_output::table::Table;
pub use record::{
    FORMAT_VERSION, Machine, Program, RECORD_FILE, Record, Results, Stamp, TableInfo, WORDING, table_file,
};
pub use status::{Basis, Status};
pub use style::Style;
pub use text::for_terminal;
pub use verdict::{Extent, Verdict};
pub use view::{Better, View};

/// A file's name and contents.
pub type Output = (String, Vec<u8>);

type Render = fn(&Results) -> Result<String>;

/// A file with all the tables for people to read.
pub struct Document {
    pub file: &'static str,
    render: Render,
    /// How earlier releases rendered the file, if their rows differed.
    render_as_before: Option<Render>,
}

pub const DOCUMENTS: [Document; 2] = [
    Document { file: "summary.md", render: text::document, render_as_before: None },
    Document { file: "summary.tex", render: latex::document, render_as_before: Some(latex::rows_of_earlier_releases) },
];

/// The names of the files that are rendered from a run's tables.
pub fn drawn_files(figures: &[Figure], views: &[View]) -> Vec<String> {
    let of_figures = figures.iter().cartesian_product(Figure::FORMATS).map(|(figure, format)| figure.file(format));
    of_figures.chain(DOCUMENTS.map(|document| document.file.into())).chain(latex::files(views)).collect()
}

/// The name and the text of each SVG figure and of each table's own LaTeX file.
pub fn figures_and_single_tables(results: &Results) -> Result<Vec<(String, String)>> {
    let figures = results.record.figures.iter().map(|figure| Ok((figure.file("svg"), figure.svg(results)?)));
    figures.chain(latex::single_tables(results)?.into_iter().map(Ok)).collect()
}

pub fn warnings_on_figures(results: &Results) -> Vec<String> {
    let is_shown = |key: &String| {
        let shows = |table: &Table| {
            let cells = table.all_rows().into_iter().cartesian_product(0..table.columns.len());
            let texts = cells.map(|(row, column)| table.get(row, column).to_string());
            table.columns.iter().cloned().chain(texts).any(|text| text.to_lowercase() == *key)
        };
        results.record.tables.iter().zip(&results.tables).any(|(info, table)| !info.raw && shows(table))
    };
    let idle_labels = results.record.style.labels.keys().filter(|key| !is_shown(key));
    let warning = |key| {
        format!("{}: `plot.labels` has {}, which names no method, value or column", results.record.name, quoted(key))
    };
    let empty = results.record.figures.iter().filter(|figure| figure.is_empty(results));
    let of_empty = |figure: &Figure| {
        format!(
            "{}: the figure {} is empty, since no row meets all of its conditions; see `plot.where`",
            results.record.name, figure.name
        )
    };
    idle_labels.map(|key| warning(key)).chain(empty.map(of_empty)).chain(font_warning(results)).collect()
}

/// A warning if the figures have text that the built-in font cannot draw.
fn font_warning(results: &Results) -> Option<String> {
    // Errors are ignored here, since rendering the figure reports them.
    let of_figure = |figure: &Figure| figure.missing_characters(results).unwrap_or_default();
    let missing: String = results.record.figures.iter().flat_map(of_figure).unique().collect();
    (!missing.is_empty()).then(|| {
        format!(
            "{}: the figures' font lacks {}, so PDF and PNG files show boxes there; SVG files keep the text",
            results.record.name,
            quoted(&missing)
        )
    })
}

type Task<'a> = Box<dyn Fn() -> Result<Output> + Send + Sync + 'a>;

/// Renders the figures, the Markdown and LaTeX tables, and the record. `with_data` adds the tables themselves.
pub fn render(results: &Results, with_data: bool) -> Result<Vec<Output>> {
    let record = &results.record;
    let mut tasks: Vec<Task> = Vec::new();
    for (info, table) in record.tables.iter().zip(&results.tables).filter(|_| with_data) {
        tasks.push(Box::new(move || Ok((info.file(), info.encode(table)?))));
    }
    for (figure, format) in record.figures.iter().cartesian_product(Figure::FORMATS) {
        tasks.push(Box::new(move || Ok((figure.file(format), figure.render(results, format)?))));
    }
    for Document { file, render, .. } in DOCUMENTS {
        tasks.push(Box::new(move || Ok((file.into(), render(results)?.into()))));
    }
    let mut outputs: Vec<Output> = parallel::try_map(&tasks, |task| task())?;
    outputs.extend(latex::single_tables(results)?.into_iter().map(|(file, text)| (file, text.into())));
    let files = record.tables.iter().map(TableInfo::file).chain(drawn_files(&record.figures, &record.views)).collect();
    let mut record = Record { files, ..record.clone() };
    // The tables come first among the outputs.
    for (info, (_, bytes)) in record.tables.iter_mut().zip(&outputs).filter(|_| with_data) {
        info.sha256 = (info.raw && !info.is_exported).then(|| sha256(bytes));
    }
    let json = serde_json::to_string_pretty(&record).map_err(|cause| Error::Run(cause.to_string()))?;
    outputs.push((RECORD_FILE.into(), (json + "\n").into()));
    Ok(outputs)
}

pub fn render_for_paper(results: &Results) -> Result<Vec<Output>> {
    let output = |figure: &Figure| Ok((figure.paper_file(), figure.for_paper(results)?));
    results.record.figures.iter().map(output).collect()
}
