//! Tables for the terminal and in Markdown.

use super::view::OnTerminal;
use super::{Grid, Results, View};
use crate::error::Result;
use crate::support::console::printable;

/// A longer table is cut short on the terminal, unless everything is asked for.
const BRIEF_ROWS: usize = 12;

/// The header and rows, each cell escaped and padded to its column's width.
fn padded(grid: &Grid, escape: fn(&str) -> String) -> Vec<Vec<String>> {
    let clean = |cell: &String| escape(&printable(cell).replace('\n', " "));
    let mut rows: Vec<Vec<String>> =
        [&grid.header].into_iter().chain(&grid.rows).map(|row| row.iter().map(clean).collect()).collect();
    for column in 0..grid.header.len() {
        let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60);
        let numeric = grid.is_numeric(column);
        let starred = numeric && grid.rows.iter().any(|row| row[column].ends_with('*'));
        for cell in rows.iter_mut().map(|row| &mut row[column]) {
            *cell = match numeric {
                true if starred && !cell.ends_with('*') => format!("{cell:>0$} ", width.saturating_sub(1)),
                true => format!("{cell:>width$}"),
                false => format!("{cell:<width$}"),
            };
        }
    }
    rows
}

pub fn aligned(grid: &Grid) -> String {
    padded(grid, str::to_owned).iter().map(|row| row.join("  ").trim_end().to_owned() + "\n").collect()
}

/// Keeps text from becoming a link, a tag, code or a column break.
fn escape_markdown(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('|', "\\|").replace('`', "\\`").replace("](", "]\\(");
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn markdown(grid: &Grid) -> String {
    let mut rows = padded(grid, escape_markdown);
    let rule = |(column, heading): (usize, &String)| {
        "-".repeat(heading.chars().count().max(3) - 1) + if grid.is_numeric(column) { ":" } else { "-" }
    };
    rows.insert(1, rows[0].iter().enumerate().map(rule).collect());
    rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect()
}

pub fn document(results: &Results) -> Result<String> {
    let line = |text: &str| escape_markdown(&printable(text.trim()));
    let record = &results.record;
    let mut text =
        format!("# {}\n\n{}\n", line(&record.title), line(&format!("{} {}", results.data_line(), record.note)));
    for view in &record.views {
        let grid = view.named_grid(&results.tables)?;
        text += &format!("\n{}\n\n{}", line(&grid.title), markdown(&grid));
    }
    Ok(text)
}

pub fn for_terminal(results: &Results, verbose: bool) -> Result<String> {
    let mut text = printable(format!("{}\n{}", results.record.title, results.data_line()).trim()) + "\n";
    for view in results.record.views.iter().filter(|view| verbose || view.on_terminal != OnTerminal::Nothing) {
        let grid = view.grid(&results.tables)?;
        text += &format!("\n{}\n", printable(&grid.title));
        if view.is_of_claims() {
            text.extend(grid.rows.iter().map(|row| printable(&claim_lines(row, verbose))));
        } else if verbose || view.on_terminal == OnTerminal::All || grid.rows.len() <= BRIEF_ROWS {
            text += &aligned(&grid);
        } else {
            text += &gist(view, results, grid.rows.len())?;
        }
    }
    Ok(text + "\n")
}

fn gist(view: &View, results: &Results, all_rows: usize) -> Result<String> {
    let mut grid = view.cut_to_gist().grid(&results.tables)?;
    grid.rows.truncate(BRIEF_ROWS);
    Ok(format!("{}({} of {all_rows} rows; summary.md and --verbose have all)\n", aligned(&grid), grid.rows.len()))
}

/// A claim is too wide for one line of a terminal.
fn claim_lines(row: &[String], with_finding: bool) -> String {
    match row {
        [number, statement, verdict, finding] => {
            let finding = if with_finding { format!("    {finding}\n") } else { String::new() };
            format!("{number:>2}. [{verdict}] {statement}\n{finding}")
        }
        _ => row.join("  ") + "\n",
    }
}
