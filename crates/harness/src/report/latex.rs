//! Tables for a paper, with booktabs rules.

use pprlab_engine::error::Result;
use pprlab_output::text::{Grid, printable};

use super::Results;

/// Columns with longer text than this wrap.
const WRAP_FROM: usize = 45;

/// Text that pdfLaTeX prints as it is, with no package but booktabs.
fn escape(text: &str) -> String {
    let replace = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After a row break these would be read as its arguments.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '\n' => " ".into(),
        '↑' => "$\\uparrow$".into(),
        '↓' => "$\\downarrow$".into(),
        '†' => "$^\\dagger$".into(),
        '×' => "$\\times$".into(),
        '−' => "$-$".into(),
        '–' => "--".into(),
        '—' => "---".into(),
        '‘' | '’' => "'".into(),
        'α' => "$\\alpha$".into(),
        'β' => "$\\beta$".into(),
        'γ' => "$\\gamma$".into(),
        'ε' => "$\\varepsilon$".into(),
        'η' => "$\\eta$".into(),
        'λ' => "$\\lambda$".into(),
        'μ' => "$\\mu$".into(),
        ' '..='}' | 'À'..='ÿ' if !"ÐÞðþ".contains(c) => c.into(),
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    printable(text).chars().map(replace).collect()
}

fn table(grid: &Grid, data_line: &str) -> String {
    let wraps = |column: usize| grid.rows.iter().any(|row| row[column].chars().count() > WRAP_FROM);
    let wrapping = (0..grid.header.len()).filter(|&column| wraps(column)).count();
    let alignment = |column: usize| match (grid.is_numeric(column), wraps(column)) {
        (true, _) => "r".into(),
        (_, true) => format!("p{{{:.2}\\linewidth}}", 0.6 / wrapping as f64),
        _ => "l".to_owned(),
    };
    let row = |cells: &Vec<String>| cells.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n";
    format!(
        "\\begin{{table}}\n\\centering\\scriptsize\n\\caption{{{}}}\n\\begin{{tabular}}{{{}}}\n\\toprule\n{}\\midrule\n{}\
         \\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n",
        escape(format!("{} {data_line}", grid.title).trim()),
        (0..grid.header.len()).map(alignment).collect::<String>(),
        row(&grid.header),
        grid.rows.iter().map(row).collect::<String>(),
    )
}

pub fn document(results: &Results) -> Result<String> {
    let tables: Vec<String> = results
        .record
        .views
        .iter()
        .map(|view| Ok(table(&view.paper_grid(&results.tables)?, &results.data_line())))
        .collect::<Result<_>>()?;
    Ok(format!("% For \\input into a document with \\usepackage{{booktabs}}.\n{}", tables.join("\n")))
}
