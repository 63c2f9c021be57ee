//! Cells of text, aligned in columns and safe to print.

/// The marks of significance tests. They follow a number, and hang outside its column so that the digits align.
const MARKS: [char; 2] = ['*', '†'];

/// Formatted cells, ready for any output format.
pub struct Grid {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Grid {
    /// A grid without a title.
    pub fn new(
        header: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self { title: String::new(), header: header.into_iter().map(Into::into).collect(), rows: Vec::from_iter(rows) }
    }

    /// Whether a column holds numbers, and so is aligned to the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        let starts_as_number =
            |cell: &str| cell.split([' ', '*', '†']).next().is_some_and(|word| word.parse::<f64>().is_ok());
        let mut cells = self.rows.iter().map(|row| row[column].as_str());
        cells.all(|cell| cell.is_empty() || cell == "not run" || (starts_as_number(cell) && cell.len() < 40))
    }
}

/// The header and rows, each cell escaped and padded to its column's width.
pub fn padded(grid: &Grid, escape: fn(&str) -> String) -> Vec<Vec<String>> {
    let clean = |cell: &String| escape(&printable(cell).replace('\n', " "));
    let mut rows: Vec<Vec<String>> =
        [&grid.header].into_iter().chain(&grid.rows).map(|row| row.iter().map(clean).collect()).collect();
    for column in 0..grid.header.len() {
        let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(60);
        let numeric = grid.is_numeric(column);
        let starred = numeric && grid.rows.iter().any(|row| row[column].ends_with(MARKS));
        for cell in rows.iter_mut().map(|row| &mut row[column]) {
            *cell = match numeric {
                true if starred && !cell.ends_with(MARKS) => format!("{cell:>0$} ", width.saturating_sub(1)),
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

/// A number with this many significant digits. Very large and very small ones get an exponent and at most three.
pub fn significant(number: f64, digits: usize) -> String {
    if number == 0.0 || !(1e-4..1e7).contains(&number.abs()) {
        return if number == 0.0 { "0".into() } else { format!("{number:.*e}", digits.min(3) - 1) };
    }
    let decimals = digits as f64 - 1.0 - number.abs().log10().floor();
    format!("{number:.*}", decimals.max(0.0) as usize)
}

/// Text without control characters other than line ends, so that data cannot drive a terminal or break XML.
pub fn printable(text: &str) -> String {
    let unfit = |c: char| (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('\t', " ").replace(unfit, "\u{fffd}")
}
