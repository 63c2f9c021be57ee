//! Tables in; text, LaTeX, figures and HTML out.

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
mod status;
mod text;
mod verdict;
mod view;

pub use compare::{Comparison, Purpose, Tolerance, compare};
pub use figure::{Axis, Figure, Mark, Scale, Sweep};
pub use html::page;
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, quoted};
use pprlab_engine::support::parallel;
pub use record::{FORMAT_VERSION, Machine, Program, RECORD_FILE, Record, Results, TableInfo, WORDING, table_file};
pub use status::{Basis, Status};
pub use text::for_terminal;
pub use verdict::{Extent, Verdict};
pub use view::{Better, View};

/// A file's name and contents.
pub type Output = (String, Vec<u8>);

/// A file with the tables for people to read.
pub struct Document {
    pub file: &'static str,
    render: fn(&Results) -> Result<String>,
}

pub const DOCUMENTS: [Document; 2] = [
    Document { file: "summary.md", render: text::document },
    Document { file: "summary.tex", render: latex::document },
];

/// If the figures have text that the built-in font cannot draw.
pub fn font_warning(results: &Results) -> Option<String> {
    // A figure that cannot be drawn fails when it is rendered.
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

/// Renders the figures and the Markdown and LaTeX tables. `with_data` adds the tables themselves and the record.
pub fn render(results: &Results, with_data: bool) -> Result<Vec<Output>> {
    let record = &results.record;
    let mut tasks: Vec<Task> = Vec::new();
    for (info, table) in record.tables.iter().zip(&results.tables).filter(|_| with_data) {
        tasks.push(Box::new(move || Ok((info.file(), info.encode(table)?))));
    }
    for (figure, format) in record.figures.iter().cartesian_product(Figure::FORMATS) {
        tasks.push(Box::new(move || Ok((format!("{}.{format}", figure.name), figure.render(results, format)?))));
    }
    for Document { file, render } in DOCUMENTS {
        tasks.push(Box::new(move || Ok((file.into(), render(results)?.into()))));
    }
    let mut outputs: Vec<Output> = parallel::try_map(&tasks, |task| task())?;
    if with_data {
        let record = Record { files: outputs.iter().map(|output| output.0.clone()).collect(), ..record.clone() };
        let json = serde_json::to_string_pretty(&record).map_err(|cause| Error::Run(cause.to_string()))?;
        outputs.push((RECORD_FILE.into(), (json + "\n").into()));
    }
    Ok(outputs)
}

/// Each figure in the style for a paper.
pub fn render_for_paper(results: &Results) -> Result<Vec<Output>> {
    let output = |figure: &Figure| Ok((figure.paper_file(), figure.for_paper(results)?));
    results.record.figures.iter().map(output).collect()
}
