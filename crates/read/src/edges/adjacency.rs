//! Adjacency matrices in tables. The cell in row `a` and column `b` is the weight of the edge from `a` to `b`.

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::{Edge, Labels};

use super::table::ROLES;
use super::{DeclaredDirection, Direction, EdgeOptions, ParsedEdges, SIDES};
use crate::text::{Content, Format, Numbers, Records, Sample, Separator, are_default_names, looks_numeric};

/// The layout of a table of numbers, which may have column names and row names.
pub struct MatrixLayout {
    column_names: Option<Vec<String>>,
    has_row_names: bool,
    /// The number of columns, not counting the row names.
    width: usize,
    separator: Separator,
}

impl MatrixLayout {
    /// The table's layout, if it is a matrix. A table that could also be an edge list is refused.
    pub fn find(content: &mut Content, options: &EdgeOptions) -> Result<Option<Self>> {
        let Format { delimiter, advice, .. } = &options.format;
        if options.format.chosen(0).is_some() && !options.matrix {
            return Ok(None);
        }
        let separator = content.choose_separator(delimiter.as_deref(), 2, false)?;
        let (file, sample) = (&content.origin.name, Sample::take(content, separator)?);
        let grid = Self::of(&sample, options.format.header);
        if options.matrix {
            return grid.map(Some).ok_or_else(|| bad_input!("{file} is no matrix: not all of its cells are numbers"));
        }
        let Some(grid) = grid else { return Ok(None) };
        let body = sample.below(usize::from(grid.column_names.is_some()));
        let first = usize::from(grid.has_row_names);
        let doubt = |matrix: String| {
            let columns = options.format.advice_on_columns(&(first..first + grid.width.min(3)).collect_vec());
            bad_input!("{file} could be a matrix or an edge list; say which:\n  {matrix}\n  {columns}")
        };
        let as_matrix = advice.switch("matrix", true);
        let names = grid.column_names.as_deref().unwrap_or_default();
        if grid.has_same_names(&body) {
            // pandas writes a list of two or three edges in the same way, if its columns have no names.
            let is_doubtful = grid.width <= 3 && names[0] == "0" && are_default_names(names);
            return if is_doubtful { Err(doubt(as_matrix)) } else { Ok(Some(grid)) };
        }
        if ROLES[..2].iter().any(|role| role.find(names, &[]).is_some()) {
            return Ok(None);
        }
        let has_empty_corner = sample.rows[0].fields[0].is_empty() || sample.rows[0].fields.len() == grid.width;
        if !names.is_empty() && grid.has_row_names && has_empty_corner && !body.column(0).has_numbers() {
            return Err(doubt(format!("{as_matrix} with {}", advice.switch("bipartite", true))));
        }
        if grid.looks_square(&body) { Err(doubt(as_matrix)) } else { Ok(None) }
    }

    fn of(sample: &Sample, header: Option<bool>) -> Option<Self> {
        let [first, second, ..] = &sample.rows[..] else { return None };
        let (top, is_text) = (&first.fields, |field: &String| !looks_numeric(field));
        let lacks_corner = second.fields.len() == top.len() + 1 && !top.first()?.is_empty();
        let has_names = lacks_corner
            || top[1..].iter().any(is_text)
            || top[0].is_empty()
            || (is_text(&top[0]) && !is_text(&second.fields[0]));
        let has_names = header.unwrap_or(has_names || sample.content.origin.has_records);
        let body = sample.below(usize::from(has_names));
        let labels = body.column(0);
        let repeats_top =
            has_names && is_text(&top[0]) && labels.0.iter().all(|label| top[1..].iter().any(|name| name == label));
        let has_row_names = repeats_top
            || (has_names && (lacks_corner || top[0].is_empty()))
            || labels.0.iter().any(|label| !looks_numeric(label));
        let skipped = usize::from(has_row_names);
        let mut cells = body.rows.iter().flat_map(|row| row.fields.iter().skip(skipped));
        let names = has_names.then(|| top[usize::from(has_row_names && !lacks_corner)..].to_vec());
        let width = names.as_ref().map_or(top.len() - skipped, Vec::len);
        let is_grid = width > 1 && !body.rows.is_empty() && cells.all(|cell| cell.is_empty() || looks_numeric(cell));
        is_grid.then_some(Self { column_names: names, has_row_names, width, separator: sample.separator })
    }

    fn is_square(&self, body: &Sample) -> bool {
        let mut rows = 0;
        body.scan(|_| {
            rows += 1;
            rows <= self.width
        });
        rows == self.width
    }

    fn has_same_names(&self, body: &Sample) -> bool {
        let Some(names) = self.column_names.as_ref().filter(|_| self.has_row_names) else { return false };
        let (names, labels) = (names.iter().map(String::as_str).collect::<HashSet<_>>(), body.column(0));
        !labels.has_repeats()
            && labels.0.iter().all(|label| names.contains(label))
            && (self.width > 3 || self.is_square(body))
    }

    /// A short edge list can be square too, so a small table counts only if it is sparse or has a zero diagonal.
    fn looks_square(&self, body: &Sample) -> bool {
        let first = usize::from(self.has_row_names);
        let is_zero = |cell: &String| cell.parse() == Ok(0.0);
        let zeros = body.rows.iter().flat_map(|row| row.fields.iter().skip(first)).filter(|cell| is_zero(cell)).count();
        let has_zero_diagonal = body.rows.iter().zip(first..).all(|(row, at)| row.fields.get(at).is_some_and(is_zero));
        let is_sparse = self.width > 3 && 3 * zeros > self.width * body.rows.len();
        self.width > 2 && (self.width > 5 || has_zero_diagonal || is_sparse) && self.is_square(body)
    }

    pub fn read(self, content: &Content, options: &EdgeOptions) -> Result<ParsedEdges> {
        let file = &content.origin.name;
        let (row_names, mut edges) = self.read_rows(content)?;
        let rows = row_names.len();
        let columns: Labels =
            self.column_names.as_ref().map_or_else(|| Labels::numbered(self.width), |names| names.iter().collect());
        if columns.len() < self.width {
            return Err(bad_input!("{file}: two columns of the matrix have the same name"));
        }
        let labels = if options.bipartite {
            edges.iter_mut().for_each(|(_, column, _)| *column += rows as u32);
            let is_shared = row_names.iter().any(|name| columns.find(name).is_some());
            let on_side = |side: &str, name: &str| if is_shared { format!("{side}:{name}") } else { name.into() };
            row_names
                .iter()
                .map(|name| on_side(SIDES[0], name))
                .chain(columns.iter().map(|name| on_side(SIDES[1], name)))
                .collect()
        } else {
            self.match_columns_to_rows(row_names, columns, &mut edges, options).map_err(|fault| fault.within(file))?
        };
        if options.format.chosen(2) == Some(Format::NO_COLUMN) {
            edges.iter_mut().for_each(|(_, _, weight)| *weight = 1.0);
        }
        // A symmetric matrix lists each undirected edge twice.
        let entries: HashSet<(u32, u32, u64)> =
            edges.iter().map(|&(row, column, weight)| (row, column, weight.to_bits())).collect();
        let is_symmetric = entries.iter().all(|&(row, column, weight)| entries.contains(&(column, row, weight)));
        let is_undirected = is_symmetric && options.direction != Some(Direction::Directed);
        edges.retain(|&(row, column, _)| !is_undirected || row <= column);
        let stated = if is_undirected { DeclaredDirection::Undirected } else { DeclaredDirection::Nothing };
        let columns = "an adjacency matrix, from row to column".into();
        Ok(ParsedEdges {
            file: file.clone(),
            labels,
            edges: edges.into_iter().collect(),
            stated,
            is_bipartite: false,
            columns,
        })
    }

    /// The names of the rows, or their numbers from 0, and the cells that are not 0.
    fn read_rows(&self, content: &Content) -> Result<(Labels, Vec<Edge>)> {
        let first = usize::from(self.has_row_names);
        let mut records = Records::new(&content.origin, &content.text, self.separator);
        let mut fields = Vec::new();
        if self.column_names.is_some() {
            records.next(&mut fields)?;
        }
        let numbers = Numbers::survey(records.clone(), first..usize::MAX, self.separator == Separator::Byte(b';'))?;
        let (mut names, mut edges) = (Labels::default(), Vec::new());
        while let Some(line) = records.next(&mut fields)? {
            let fault = |cause: String| content.origin.error(line, cause);
            let row = names.len() as u32;
            let name = if self.has_row_names { fields[0].to_string() } else { row.to_string() };
            if name.is_empty() || names.intern(&name) != row {
                return Err(fault(format!(
                    "each row of a matrix needs a name of its own, but {} is empty or repeated",
                    quoted(&name)
                )));
            }
            let cells = &fields[first..];
            if cells.len() < self.width || cells[self.width..].iter().any(|cell| !cell.is_empty()) {
                return Err(fault(format!(
                    "this row has {} cells, but the matrix has {} columns",
                    cells.len(),
                    self.width
                )));
            }
            for (cell, column) in cells.iter().zip(0..).filter(|(cell, _)| !cell.is_empty()) {
                let weight = numbers.weight(cell).map_err(|cause| fault(format!("the weight {cause}")))?;
                edges.extend((weight > 0.0).then_some((row, column, weight)));
            }
        }
        Ok((names, edges))
    }

    /// Returns the nodes of a square matrix, and renumbers the columns of `edges` if their order is not the rows'.
    fn match_columns_to_rows(
        &self,
        rows: Labels,
        columns: Labels,
        edges: &mut [Edge],
        options: &EdgeOptions,
    ) -> Result<Labels> {
        let option = options.format.advice.switch("bipartite", true);
        if rows.len() != self.width {
            return Err(bad_input!(
                "the matrix is {}×{}; it must be square, or else give {option}",
                rows.len(),
                self.width
            ));
        }
        let row_of_column: Option<Vec<u32>> = columns.iter().map(|name| rows.find(name)).collect();
        match (row_of_column, &self.column_names) {
            (_, Some(_)) if !self.has_row_names => Ok(columns),
            (_, None) => Ok(rows),
            (Some(row_of), _) => {
                edges.iter_mut().for_each(|(_, column, _)| *column = row_of[*column as usize]);
                Ok(rows)
            }
            (None, Some(names)) if are_default_names(names) => Ok(rows),
            (None, _) => Err(bad_input!(
                "the matrix's rows and columns have different names; {option} makes them two sets of nodes"
            )),
        }
    }
}
