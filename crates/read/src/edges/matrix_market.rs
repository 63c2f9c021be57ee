//! Matrix Market files. Entry `(i, j)` is the edge from `i` to `j`, or user `i`'s rating of item `j`, counted from 1.

use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::{Edge, Labels};

use super::{DeclaredDirection, ParsedEdges, SIDES};
use crate::text::{Content, Format, Numbers, Records, Separator};
use crate::{EdgeOptions, limits};

/// Whether the text starts with `%%MatrixMarket`, or with a single `%` as Network Repository writes it.
pub fn has_banner(text: &str) -> bool {
    let marked = text.trim_start().strip_prefix('%');
    let word = marked.and_then(|rest| rest.trim_start_matches(['%', ' ']).get(..12));
    word.is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket"))
}

pub struct MarketMatrix {
    pub file: String,
    pub rows: usize,
    pub columns: usize,
    /// The entries, with rows and columns counted from 0.
    pub entries: Vec<Edge>,
    pub symmetric: bool,
}

struct Banner {
    /// The `array` layout, which lists every value, column by column, without indices.
    dense: bool,
    weighted: bool,
    symmetric: bool,
}

fn read_banner(content: &Content) -> Result<Banner> {
    let banner = content.text.trim_start().lines().next().unwrap_or("").to_lowercase();
    match banner.trim_start_matches(['%', ' ']).split_whitespace().collect::<Vec<_>>()[..] {
        [
            _,
            "matrix",
            layout @ ("coordinate" | "array"),
            field @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
            form @ ("general" | "symmetric"),
        ] => Ok(Banner { dense: layout == "array", weighted: field != "pattern", symmetric: form == "symmetric" }),
        _ => {
            let known = "`matrix`, then coordinate or array, then real, integer or pattern, then general or symmetric";
            Err(content.origin.error(1, format!("{} is not supported; only {known}", quoted(&banner))))
        }
    }
}

fn whole(text: &str) -> Result<usize> {
    text.parse().map_err(|_| bad_input!("{} is not a whole number", quoted(text)))
}

pub fn read(content: Content) -> Result<MarketMatrix> {
    let (origin, banner) = (&content.origin, read_banner(&content)?);
    let mut records = Records::new(origin, &content.text, Separator::Blanks);
    let mut fields = Vec::new();
    let line =
        records.next(&mut fields)?.ok_or_else(|| bad_input!("{} is empty: it has only a banner", origin.name))?;
    let (mut matrix, declared) =
        read_size(&origin.name, &banner, &fields).map_err(|fault| origin.error(line, fault))?;
    let has_commas = banner.weighted && content.text.contains(',');
    let numbers = if has_commas { Numbers::survey(records.clone(), 0..3, false)? } else { Numbers::default() };
    let (rows, symmetric) = (matrix.rows as u32, banner.symmetric);
    let top = move |column: u32| if symmetric { column } else { 0 };
    let mut places = (0..matrix.columns as u32).flat_map(|column| (top(column)..rows).map(move |row| [row, column]));
    let mut found = 0;
    while let Some(line) = records.next(&mut fields)? {
        let mut read_entry = || {
            let expected = if banner.dense { 1 } else { 2 + usize::from(banner.weighted) };
            if fields.len() != expected {
                return Err(bad_input!("this entry has {} fields, but the banner calls for {expected}", fields.len()));
            }
            let [row, column] = match banner.dense {
                true => places.next().ok_or_else(|| bad_input!("the matrix has more entries than it declares"))?,
                false => [index(&fields[0], matrix.rows)?, index(&fields[1], matrix.columns)?],
            };
            let weight = if banner.weighted { numbers.weight(&fields[expected - 1]) } else { Ok(1.0) };
            Ok((row, column, weight.map_err(|fault| bad_input!("the weight {fault}"))?))
        };
        let entry = read_entry().map_err(|fault| origin.error(line, fault))?;
        matrix.entries.extend(Some(entry).filter(|&(_, _, weight)| weight > 0.0 || !banner.dense));
        found += 1;
    }
    if found != declared {
        return Err(bad_input!("{} declares {declared} entries but has {found}", origin.name));
    }
    Ok(matrix)
}

/// Parses the size line into an empty matrix and the declared number of entries.
fn read_size(file: &str, banner: &Banner, fields: &[impl AsRef<str>]) -> Result<(MarketMatrix, usize)> {
    let sizes: Vec<usize> = fields.iter().map(|field| whole(field.as_ref())).collect::<Result<_>>()?;
    let (rows, columns, entries) = match sizes[..] {
        [rows, columns, entries] if !banner.dense => (rows, columns, entries),
        [rows, columns] if banner.dense && banner.symmetric => {
            (rows, columns, rows.saturating_mul(rows.saturating_add(1)) / 2)
        }
        [rows, columns] if banner.dense => (rows, columns, rows.saturating_mul(columns)),
        _ => return Err(bad_input!("this should be the size of the matrix, but it has {} fields", sizes.len())),
    };
    if rows.max(columns) > limits::MATRIX_ROWS {
        return Err(bad_input!("the matrix is {rows}×{columns}, and the limit is {} rows", limits::MATRIX_ROWS));
    }
    if banner.symmetric && rows != columns {
        return Err(bad_input!("a symmetric matrix must be square, not {rows}×{columns}"));
    }
    Ok((MarketMatrix { file: file.into(), rows, columns, entries: Vec::new(), symmetric: banner.symmetric }, entries))
}

fn index(text: &str, size: usize) -> Result<u32> {
    match whole(text)? {
        index if (1..=size).contains(&index) => Ok(index as u32 - 1),
        index => Err(bad_input!("index {index} is outside the declared 1 to {size}")),
    }
}

impl MarketMatrix {
    /// Adds the mirrored entries of a symmetric matrix, whose file stores only one triangle.
    pub fn unfold(&mut self) {
        if std::mem::take(&mut self.symmetric) {
            let off_diagonal = self.entries.iter().filter(|(row, column, _)| row != column);
            let mirrored: Vec<Edge> = off_diagonal.map(|&(row, column, value)| (column, row, value)).collect();
            self.entries.extend(mirrored);
        }
    }

    pub fn into_draft(mut self, options: &EdgeOptions) -> Result<ParsedEdges> {
        let (rows, columns) = (self.rows, self.columns);
        if rows != columns && !options.bipartite {
            let option = options.format.advice.switch("bipartite", true);
            return Err(bad_input!(
                "{}: the matrix is {rows}×{columns}; it must be square, unless {option} makes rows and columns two sets of nodes",
                self.file
            ));
        }
        let labels: Labels = if options.bipartite {
            self.unfold();
            self.entries.iter_mut().for_each(|(_, column, _)| *column += rows as u32);
            let side = |(side, count): (&'static str, usize)| (1..=count).map(move |index| format!("{side}:{index}"));
            SIDES.into_iter().zip([rows, columns]).flat_map(side).collect()
        } else {
            (1..=rows).map(|index| index.to_string()).collect()
        };
        if options.format.chosen(2) == Some(Format::NO_COLUMN) {
            self.entries.iter_mut().for_each(|(_, _, weight)| *weight = 1.0);
        }
        let stated = if self.symmetric { DeclaredDirection::Undirected } else { DeclaredDirection::Nothing };
        let columns = "Matrix Market, from row to column".into();
        Ok(ParsedEdges {
            file: self.file,
            labels,
            edges: self.entries.into_iter().collect(),
            stated,
            is_bipartite: false,
            columns,
        })
    }
}
