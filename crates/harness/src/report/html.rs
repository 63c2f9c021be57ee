//! One self-contained page over many runs.
//!
//! Figures are drawn anew from the tables, never pasted from stored files, and maud escapes all other text, so
//! nothing in a results folder can become markup.

use maud::{DOCTYPE, Markup, PreEscaped, html};
use pprlab_engine::error::Result;
use pprlab_output::table::{Table, Value};
use pprlab_output::text::{Grid, printable, significant};

use super::overview::{Paper, by_paper, findings};
use super::{Results, Verdict};

/// Larger tables are left to their CSV files.
const MAX_ROWS: usize = 1500;

fn verdict_class(words: &str) -> Option<String> {
    Verdict::from_words(words).map(|verdict| format!("verdict {}", verdict.words(false).replace(' ', "-")))
}

fn table(grid: &Grid) -> Markup {
    let class_of = |column: usize| grid.is_numeric(column).then(|| "number".to_owned());
    let classes: Vec<Option<String>> = (0..grid.header.len()).map(class_of).collect();
    html! {
        p.caption { (grid.title) }
        div.scroll { table {
            thead { tr {
                @for (heading, class) in grid.header.iter().zip(&classes) { th class=[class] { button { (heading) } } }
            } }
            tbody {
                @for row in &grid.rows { tr {
                    @for (cell, class) in row.iter().zip(&classes) {
                        td class=[verdict_class(cell).or_else(|| class.clone())] { (cell) }
                    }
                } }
            }
        } }
    }
}

fn whole_table(table: &Table) -> Grid {
    let cell = |value: Value| match value {
        Value::Float(number) if number.to_string().len() > 6 => significant(number, 5),
        other => other.to_string(),
    };
    let rows =
        (0..table.len()).map(|row| (0..table.columns.len()).map(|column| cell(table.get(row, column))).collect());
    Grid::new(&table.columns, rows)
}

fn provenance(results: &Results) -> Markup {
    let record = &results.record;
    let (program, machine) = (&record.stamp.program, &record.stamp.machine);
    html! {
        details {
            summary { "Provenance and spec" }
            dl {
                dt { "Program" } dd { "pprlab " (program.version) ", revision " (program.revision) }
                dt { "Machine" } dd { (machine.cpu) ", " (machine.system) ", " (machine.threads) " thread(s)" }
                dt { "Run" } dd { (record.stamp.started) ", " (significant(record.stamp.seconds, 3)) " s" }
                @for data in &record.stamp.data {
                    dt { @if data.is_method { "Method" } @else { "Data" } }
                    dd { (data.name) ". " @if data.synthetic { "Synthetic." } @else { (data.citation) } }
                    @for (file, sum) in &data.sha256 { dt { "SHA-256" } dd { (sum) "  " (file) } }
                }
            }
            pre { (serde_json::to_string_pretty(&record.spec).unwrap_or_default()) }
        }
    }
}

fn section(number: usize, results: &Results) -> Result<Markup> {
    let record = &results.record;
    Ok(html! {
        section id={ "run-" (number) } {
            h3 { (record.title) " " code { (record.name) } }
            p { (results.data_line()) " " (record.note) }
            @for figure in &record.figures { figure { (PreEscaped(figure.svg(results)?)) } }
            @for view in &record.views {
                @if !view.is_of_claims() { (table(&view.named_grid(&results.tables)?)) }
            }
            @for (info, stored) in record.tables.iter().zip(&results.tables) {
                @if !info.raw && stored.len() <= MAX_ROWS {
                    details {
                        summary { (info.file()) ": all " (stored.len()) " rows" }
                        (table(&whole_table(stored)))
                    }
                }
            }
            (provenance(results))
        }
    })
}

fn run_link(number: usize, results: &Results) -> Markup {
    html! { a href={ "#run-" (number) } { (results.record.name) } }
}

fn navigation(papers: &[Paper]) -> Markup {
    html! {
        nav aria-label="Contents" { ul {
            @for (number, paper) in papers.iter().enumerate() { li {
                a href={ "#paper-" (number) } { b { (paper.name) } }
                p { (paper.tally()) }
                p { @for &(number, results) in &paper.runs { (run_link(number, results)) " " } }
            } }
        } }
    }
}

fn findings_table(paper: &Paper) -> Markup {
    let rows = html! {
        @for &(number, results) in &paper.runs {
            @for found in findings(results) { tr {
                td class=[verdict_class(&found.verdict)] { (found.verdict) }
                td { (found.statement) p.finding { (found.finding) } }
                td { (run_link(number, results)) }
            } }
        }
    };
    html! {
        @if !rows.0.is_empty() { details {
            summary { "Every claim and its verdict" }
            table {
                thead { tr { @for heading in ["verdict", "claim and finding", "run"] { th { button { (heading) } } } } }
                tbody { (rows) }
            }
        } }
    }
}

/// The opening of a paper's section: the tally of verdicts, the leading findings and the main run's first figure.
fn opening(paper: &Paper) -> Result<Markup> {
    let (tally, main_run) = (paper.tally(), paper.main_run());
    let figure = main_run.and_then(|(_, results)| Some(results.record.figures.first()?.svg(results))).transpose()?;
    Ok(html! {
        @if !tally.is_empty() { p { "The verdicts on its claims: " (tally) "." } }
        @for found in paper.leading_findings() {
            p { b class=[verdict_class(&found.verdict)] { (found.verdict) ": " } (found.statement) " " (found.finding) }
        }
        @if let (Some(svg), Some((number, results))) = (figure, main_run) {
            figure { (PreEscaped(svg)) figcaption { "From " (run_link(number, results)) "." } }
        }
    })
}

/// A whole HTML page, which the browser will not let load anything from elsewhere.
pub fn document(title: &str, style: &str, script: &str, body: Markup) -> String {
    const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) }
                style { (PreEscaped(style)) }
            }
            body { (body) script { (PreEscaped(script)) } }
        }
    };
    page.into_string()
}

pub fn page(runs: &[Results]) -> Result<String> {
    let papers = by_paper(runs);
    let body = html! {
        header {
            h1 { "pprlab report" }
            p { "Each paper's main findings come first, and then the runs behind them. Click a column heading to sort." }
        }
        (navigation(&papers))
        main {
            @for (number, paper) in papers.iter().enumerate() {
                h2 id={ "paper-" (number) } { (paper.name) }
                (opening(paper)?)
                (findings_table(paper))
            }
            @for paper in &papers {
                h2 { "The runs: " (paper.name) }
                @for &(number, results) in &paper.runs { (section(number, results)?) }
            }
        }
    };
    Ok(printable(&document("pprlab report", include_str!("page.css"), include_str!("page.js"), body)))
}
