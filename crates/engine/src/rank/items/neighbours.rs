//! A sparse item-to-item matrix: each item's row holds its nearest others.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, Ordering};

use super::Accumulators;
use super::row::{ENTRY_BYTES, Row, lowest_kept, precedence};
use crate::error::Result;
use crate::rank::{Param, Scores};
use crate::solve::Settings;
use crate::support::{cancel, parallel};

pub const NEIGHBOURS: Param =
    Param::whole("neighbours", 100, 1, 1_000_000_000).tuned(20.0, 1000.0).tuned_widely(10.0, 2000.0);

const ROWS_IN_A_JOB: usize = 64;

type MakeRow<'a> = Box<dyn Fn(u32) -> Row + Send + Sync + 'a>;

/// A row is computed when it is first needed, and kept while there is memory for it.
pub struct Neighbours<'a> {
    make: MakeRow<'a>,
    rows: Vec<OnceLock<Row>>,
    free_bytes: AtomicI64,
    accumulators: Accumulators,
}

fn for_each_node<T: Send>(nodes: usize, work: impl Fn(u32) -> Result<T> + Sync) -> Result<Vec<T>> {
    let job = |first: usize| {
        cancel::check()?;
        (first..nodes.min(first + ROWS_IN_A_JOB)).map(|node| work(node as u32)).collect::<Result<Vec<T>>>()
    };
    Ok(parallel::try_map((0..nodes).step_by(ROWS_IN_A_JOB), job)?.into_iter().flatten().collect())
}

impl<'a> Neighbours<'a> {
    pub fn by_rows(nodes: usize, settings: &Settings, make: impl Fn(u32) -> Row + Send + Sync + 'a) -> Self {
        let free_bytes = AtomicI64::new((settings.memory / 2) as i64);
        Self {
            make: Box::new(make),
            rows: (0..nodes).map(|_| OnceLock::new()).collect(),
            free_bytes,
            accumulators: Accumulators::new(nodes),
        }
    }

    /// Keeps the `count` largest entries of each column of a symmetric matrix, whose rows `whole_row` computes.
    pub fn by_columns(
        nodes: usize,
        settings: &Settings,
        count: usize,
        whole_row: impl Fn(u32) -> Row + Send + Sync + 'a,
    ) -> Result<Self> {
        let floors = for_each_node(nodes, |column| Ok(whole_row(column).floor(column, count)))?;
        Ok(Self::by_rows(nodes, settings, move |item| {
            let mut row = whole_row(item);
            row.retain(|column, value| precedence(value, column, item) >= floors[column as usize]);
            row.packed()
        }))
    }

    /// Computes all rows at once, and keeps the `count` largest entries of each column. Errors name `method`.
    pub fn by_rows_and_columns(
        method: &str,
        nodes: usize,
        settings: &Settings,
        count: usize,
        make: impl Fn(u32) -> Row + Sync,
    ) -> Result<Self> {
        // Besides the rows, cutting the columns needs a `u64` for each entry of a column that is too long.
        const WITH_THE_CUT: f64 = 1.0 + size_of::<u64>() as f64 / ENTRY_BYTES as f64;
        let bytes = AtomicI64::new(0);
        let mut rows = for_each_node(nodes, |item| {
            let row = make(item);
            let so_far = bytes.fetch_add(row.bytes(), Ordering::Relaxed) as f64 * WITH_THE_CUT;
            settings.check_memory(method, so_far).map(|()| row)
        })?;
        let floors = column_floors(&rows, count)?;
        parallel::for_each(rows.chunks_mut(ROWS_IN_A_JOB).enumerate(), |(job, rows)| {
            for (row, item) in rows.iter_mut().zip((job * ROWS_IN_A_JOB) as u32..) {
                row.retain(|column, value| precedence(value, column, item) >= floors[column as usize]);
            }
        });
        let rows = rows.into_iter().map(OnceLock::from).collect();
        Ok(Self {
            make: Box::new(|_| Row::default()),
            rows,
            free_bytes: AtomicI64::new(0),
            accumulators: Accumulators::new(nodes),
        })
    }

    /// The weighted sum of these items' rows, as a vector of length `count`, which every row must fit in.
    pub fn sum_of_rows(&self, weights: &[(u32, f64)], count: usize) -> Result<Vec<f64>> {
        let mut scores = vec![0.0; count];
        self.visit_rows(weights, |row, weight| row.add_to(&mut scores, weight))?;
        Ok(scores)
    }

    /// Like `sum_of_rows`, but sparse if the rows are short, so that a query's cost does not grow with the catalogue.
    pub fn scores(&self, weights: &[(u32, f64)], count: usize) -> Result<Scores> {
        const USUAL_ROW: usize = 500;
        /// One entry in an accumulator costs about as much extra as this many nodes in a dense vector.
        const NODES_FOR_AN_ENTRY: usize = 6;
        let length = |&(item, _): &(u32, f64)| self.rows[item as usize].get().map_or(USUAL_ROW, |row| row.items.len());
        if NODES_FOR_AN_ENTRY * weights.iter().map(length).sum::<usize>().max(USUAL_ROW) > count {
            return self.sum_of_rows(weights, count).map(Scores::plain);
        }
        self.accumulators.with(|sums| {
            let visited = self.visit_rows(weights, |row, weight| sums.add(row.entries(), weight));
            let nodes = sums.touched();
            let values = nodes.iter().map(|&node| sums.take(node)).collect();
            visited.map(|()| Scores { nodes: Some(nodes), ..Scores::plain(values) })
        })
    }

    fn visit_rows(&self, weights: &[(u32, f64)], mut visit: impl FnMut(&Row, f64)) -> Result<()> {
        // Prefetch: reading the start of every row first lets the cache misses overlap.
        let starts = weights.iter().filter_map(|&(item, _)| self.rows[item as usize].get()?.entries().next());
        std::hint::black_box(starts.fold(0, |bits, (item, value)| bits ^ u64::from(item) ^ value.to_bits()));
        for &(item, weight) in weights {
            let kept = &self.rows[item as usize];
            if let Some(row) = kept.get() {
                visit(row, weight);
                continue;
            }
            cancel::check()?;
            let row = (self.make)(item);
            visit(&row, weight);
            if self.free_bytes.fetch_sub(row.bytes(), Ordering::Relaxed) >= row.bytes() {
                // Another thread may already have stored the same row.
                _ = kept.set(row);
            }
        }
        Ok(())
    }
}

/// The precedences of some rows' entries, column by column.
struct Columns {
    starts: Vec<usize>,
    precedences: Vec<u64>,
}

impl Columns {
    /// `sizes` counts each column's entries in these rows, and is 0 for a column that is not wanted.
    fn gather(rows: &[Row], first_item: usize, sizes: &[usize]) -> Self {
        let mut starts = vec![0];
        sizes.iter().for_each(|size| starts.push(starts[starts.len() - 1] + size));
        // Unwanted entries all go to one spare slot, which saves an unpredictable branch.
        let spare = starts[sizes.len()];
        let mut next: Vec<usize> =
            starts.iter().zip(sizes).map(|(&start, &size)| if size > 0 { start } else { spare }).collect();
        let mut precedences = vec![0; spare + 1];
        for (row, item) in rows.iter().zip(first_item as u32..) {
            for (column, value) in row.entries() {
                let place = &mut next[column as usize];
                precedences[*place] = precedence(value, column, item);
                *place += usize::from(*place != spare);
            }
        }
        Self { starts, precedences }
    }

    fn of(&self, column: usize) -> &[u64] {
        &self.precedences[self.starts[column]..self.starts[column + 1]]
    }
}

/// For each column, the lowest precedence that it keeps.
fn column_floors(rows: &[Row], count: usize) -> Result<Vec<u64>> {
    const BANDS: usize = 8;
    let height = rows.len().div_ceil(BANDS).max(1);
    let sizes = parallel::map(rows.chunks(height), |band| {
        let mut sizes = vec![0; rows.len()];
        band.iter().for_each(|row| row.items.iter().for_each(|&column| sizes[column as usize] += 1));
        sizes
    });
    let is_crowded = |column: usize| sizes.iter().map(|sizes| sizes[column]).sum::<usize>() > count;
    let are_crowded: Vec<bool> = (0..rows.len()).map(is_crowded).collect();
    let bands = parallel::map(rows.chunks(height).zip(sizes).enumerate(), |(number, (band, mut sizes))| {
        sizes.iter_mut().zip(&are_crowded).for_each(|(size, &is_crowded)| *size *= usize::from(is_crowded));
        Columns::gather(band, number * height, &sizes)
    });
    for_each_node(rows.len(), |column| {
        let parts: Vec<&[u64]> = bands.iter().map(|band| band.of(column as usize)).collect();
        Ok(lowest_kept(&mut parts.concat(), count))
    })
}
