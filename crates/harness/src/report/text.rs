//! Tables for the terminal and in Markdown.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_output::table::find_table;
use pprlab_output::text::{Grid, aligned, padded, printable};

use super::view::OnTerminal;
use super::{Extent, Results, Verdict, View};

/// A longer table is cut short on the terminal, except with `--verbose`.
const BRIEF_ROWS: usize = 12;
/// The row limit for a sweep, which needs more rows to show all its values.
pub(super) const ROWS_OF_A_SWEEP: usize = 48;

/// Keeps text from becoming a link, a tag, code, emphasis or a column break.
fn escape_markdown(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('|', "\\|").replace('`', "\\`").replace("](", "]\\(");
    let characters = text.replace('&', "&amp;").replace('<', "&lt;").chars().collect_vec();
    let mut escaped = String::new();
    for (at, &character) in characters.iter().enumerate() {
        // Only what could open an emphasis is escaped, so that `n_up` and the stars of p-values stay easy to read.
        let leads_text = characters.get(at + 1).is_some_and(|next| !next.is_whitespace());
        let is_inside_word = at > 0 && characters[at - 1].is_alphanumeric();
        if leads_text && (matches!(character, '*' | '~') || (character == '_' && !is_inside_word)) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// Escapes text for a line of its own, where it could also become a heading, a list, a quotation or a rule.
fn paragraph(text: &str) -> String {
    let line = escape_markdown(&printable(text).split_whitespace().join(" "));
    let after_digits = line.trim_start_matches(|character: char| character.is_ascii_digit());
    let digits = &line[..line.len() - after_digits.len()];
    let is_marked = match digits {
        "" => line.starts_with(['#', '>', '-', '+', '*', '=', '[']),
        _ => after_digits.starts_with(". ") || after_digits.starts_with(") "),
    };
    if is_marked { format!("{digits}\\{after_digits}") } else { line }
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
    let record = &results.record;
    let mut text = format!(
        "# {}\n\n{}\n",
        paragraph(&record.title),
        paragraph(&format!("{} {}", results.data_line(), record.note))
    );
    for view in &record.views {
        let grid = view.named_grid(&results.tables)?;
        text += &format!("\n{}\n\n{}", paragraph(&grid.title), markdown(&grid));
    }
    Ok(text)
}

pub fn for_terminal(results: &Results, verbose: bool) -> Result<String> {
    let mut text = printable(format!("{}\n{}", results.record.title, results.data_line()).trim()) + "\n";
    for view in results.record.views.iter().filter(|view| verbose || view.on_terminal != OnTerminal::Nothing) {
        let grid = view.grid(&results.tables)?;
        text += &format!("\n{}\n", printable(&grid.title));
        if view.is_of_claims() {
            let claims = find_table(&results.tables, "claims")?;
            let scopes = (0..claims.len()).map(|row| claims.text(row, "scope").unwrap_or_default()).collect_vec();
            text += &printable(&claim_lines(&grid, &scopes, verbose));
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
    grid.rows.truncate(if view.on_terminal == OnTerminal::Sweep { ROWS_OF_A_SWEEP } else { BRIEF_ROWS });
    if grid.rows.len() == all_rows {
        return Ok(aligned(&grid));
    }
    Ok(format!("{}({} of {all_rows} rows; summary.md and --verbose have all)\n", aligned(&grid), grid.rows.len()))
}

/// One line in place of the claims, if none applies to this run because it has other settings or none of their cells.
fn out_of_scope_line(claims: &Grid, scopes: &[String]) -> Option<String> {
    let verdicts: Vec<&String> = claims.rows.iter().map(|row| row.get(2)).collect::<Option<_>>()?;
    let is_out_of_scope = |(words, scope): (&&String, &String)| {
        !scope.is_empty() && Verdict::ALL.iter().any(|verdict| verdict.words_for(Extent::Changed, false) == *words)
    };
    (verdicts.len() > 1 && verdicts.iter().zip(scopes).all(is_out_of_scope)).then(|| {
        let reason = scopes.iter().min_by_key(|scope| scope.len()).map_or("", String::as_str);
        format!(
            "None of the {} claims is about this run. {reason} --verbose has their verdicts; claim = [] drops them.\n",
            verdicts.len()
        )
    })
}

/// Lists the claims, which are too wide for a table. `scopes` says how this run differs from each claim's spec.
fn claim_lines(claims: &Grid, scopes: &[String], with_findings: bool) -> String {
    if let Some(line) = out_of_scope_line(claims, scopes).filter(|_| !with_findings) {
        return line;
    }
    let is_said_once = scopes.len() > 1 && scopes.iter().all_equal() && !with_findings;
    let line = |text: &str| if text.is_empty() { String::new() } else { format!("    {text}\n") };
    let mut text = if is_said_once { line(&scopes[0]).trim_start().to_owned() } else { String::new() };
    for (row, scope) in claims.rows.iter().zip(scopes) {
        let [number, statement, verdict, finding] = &row[..] else {
            text += &(row.join("  ") + "\n");
            continue;
        };
        text += &format!("{number:>2}. [{verdict}] {statement}\n");
        text += &match () {
            () if with_findings => line(finding),
            () if is_said_once => String::new(),
            () => line(scope),
        };
    }
    text
}
