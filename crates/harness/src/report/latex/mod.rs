//! Tables for a paper. They need no package but booktabs.

mod layout;
mod text;

use itertools::Itertools;
use layout::{Column, PADDING, Part, TableFormat};
use pprlab_engine::error::Result;
use text::escape;

use super::view::{Cell, PaperTable};
use super::{Results, View};

const PREAMBLE: &str = "% For \\input into a document with \\usepackage{booktabs}.\n";

/// The name with hyphens for the characters that are unsafe in a file name or a LaTeX label.
fn plain(name: &str) -> String {
    name.replace(|character: char| !character.is_ascii_alphanumeric() && character != '_', "-")
}

/// A unique stem for each view's file name and label.
fn stems(views: &[View]) -> Vec<String> {
    let wanted = views.iter().map(|view| plain(&view.stem())).collect_vec();
    let numbered =
        |(position, stem): (usize, &String)| match wanted[..position].iter().filter(|other| *other == stem).count() {
            0 => stem.clone(),
            earlier => format!("{stem}-{}", earlier + 1),
        };
    wanted.iter().enumerate().map(numbered).collect()
}

pub fn files(views: &[View]) -> Vec<String> {
    stems(views).iter().map(|stem| format!("table-{stem}.tex")).collect()
}

/// `has_marks` says whether any cell of the column has a mark, for which the others then leave room.
fn cell(cell: &Cell, column: &Column, form: TableFormat, has_marks: bool) -> String {
    let number = match cell.text.strip_prefix('-').filter(|_| column.is_numeric) {
        Some(digits) => format!("$-${digits}"),
        None => escape(&cell.text),
    };
    let mut text = if cell.is_best { format!("\\textbf{{{number}}}") } else { number };
    if has_marks {
        text += &format!("\\makebox[0.6em][l]{{{}}}", escape(&String::from_iter(cell.mark)));
    }
    if let Some(interval) = cell.interval.as_ref().filter(|_| !form.has_intervals_below) {
        text += &format!(" {}", escape_interval(interval));
    }
    if let Some(printed) = &cell.printed {
        text += &format!(" ({})", escape(printed));
    }
    if column.wraps { format!("\\raggedright {text}") } else { text }
}

fn escape_interval(interval: &str) -> String {
    escape(&interval.replace("[-", "[−").replace(" -", " −"))
}

fn heading(column: &Column) -> String {
    match &column.heading[..] {
        [line] => escape(line),
        lines => format!(
            "\\shortstack[{}]{{{}}}",
            if column.is_numeric { 'r' } else { 'l' },
            lines.iter().map(|line| escape(line)).join("\\\\")
        ),
    }
}

fn float(table: &PaperTable, Part { form, columns, rows }: &Part, caption: &str, label: &str) -> String {
    let alignment = |column: &Column| match column.wraps {
        true => format!("p{{{:.3}\\linewidth}}", column.width / form.width() - 0.001),
        false => if column.is_numeric { "r" } else { "l" }.into(),
    };
    // After `\raggedright`, two backslashes would end only a line of the cell.
    let row_end = if columns.iter().any(|column| column.wraps) { "\\tabularnewline" } else { "\\\\" };
    let line = |cells: Vec<String>| format!("{} {row_end}\n", cells.join(" & "));
    let has_marks = |column: &Column| table.rows.iter().any(|row| row[column.position].mark.is_some());
    let mut body = String::new();
    for row in &table.rows[rows.clone()] {
        body +=
            &line(columns.iter().map(|column| cell(&row[column.position], column, *form, has_marks(column))).collect());
        let intervals = columns.iter().map(|column| row[column.position].interval.as_deref().unwrap_or_default());
        if form.has_intervals_below && intervals.clone().any(|interval| !interval.is_empty()) {
            body += &line(intervals.map(escape_interval).collect());
        }
    }
    let environment = if form.spans_the_page { "table*" } else { "table" };
    let font = if form.is_small { "\\scriptsize" } else { "\\footnotesize" };
    format!(
        "\\begin{{{environment}}}[tp]\n\\caption{{{}}}\n\\label{{{label}}}\n\\smallskip\\centering{font}\\setlength{{\\tabcolsep}}{{{PADDING}pt}}\n\
         \\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n{}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}\n\\end{{{environment}}}\n",
        escape(caption),
        columns.iter().map(alignment).join(""),
        line(columns.iter().map(heading).collect()),
    )
}

/// The floats of each view.
fn tables(results: &Results) -> Result<Vec<String>> {
    let record = &results.record;
    let of_view = |(view, stem): (&View, String)| {
        let (table, label) = (view.for_paper(results)?, format!("tab:{}-{stem}", plain(&record.name)));
        let of_part = |(part, number): (&Part, usize)| match number {
            1 => float(&table, part, &table.caption, &label),
            _ => float(&table, part, &format!("Continued: {}", table.caption), &format!("{label}-part-{number}")),
        };
        Ok(layout::parts(&table).iter().zip(1..).map(of_part).join("\n"))
    };
    record.views.iter().zip(stems(&record.views)).map(of_view).collect()
}

/// The name and the text of each view's own file.
pub fn single_tables(results: &Results) -> Result<Vec<(String, String)>> {
    let texts = tables(results)?.into_iter().map(|table| format!("{PREAMBLE}{table}"));
    Ok(files(&results.record.views).into_iter().zip(texts).collect())
}

pub fn document(results: &Results) -> Result<String> {
    Ok(format!("{PREAMBLE}{}", tables(results)?.join("\n")))
}

/// The rows as releases up to c5ec447 wrote them, with every column, so that `--check` can verify their files.
pub fn rows_of_earlier_releases(results: &Results) -> Result<String> {
    let mut text = String::new();
    for view in &results.record.views {
        let grid = view.short_grid(&results.tables)?;
        for row in [&grid.header].into_iter().chain(&grid.rows) {
            text += &(row.iter().map(|cell| escape(cell)).join(" & ") + " \\\\\n");
        }
    }
    Ok(text)
}
