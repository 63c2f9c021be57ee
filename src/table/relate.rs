//! Grouping and joining rows by their keys, through polars.

use polars::prelude::{
    Column, DataFrame, DataFrameJoinOps, GroupsIndicator, IdxSize, IntoColumn, JoinArgs, JoinType, NewChunkedArray,
    StringChunked,
};

use super::{Table, fork};
use crate::error::Result;

/// The names of a key frame's columns, by position.
fn key_names(count: usize) -> Vec<String> {
    (0..count).map(|position| position.to_string()).collect()
}

impl Table {
    /// Keys are compared as text, in which 10 and 10.0 are the same. Column `index` numbers the rows.
    fn key_frame(&self, rows: &[usize], columns: &[usize], index: &str) -> Result<DataFrame> {
        let as_text = |(&column, name): (&usize, String)| {
            let texts = rows.iter().map(|&row| self.get(row, column).to_string());
            StringChunked::from_iter_values(name.into(), texts).into_column()
        };
        let mut frame: Vec<Column> = columns.iter().zip(key_names(columns.len())).map(as_text).collect();
        frame.push(Column::new(index.into(), Vec::from_iter(rows.iter().map(|&row| row as IdxSize))));
        Ok(DataFrame::new(rows.len(), frame)?)
    }

    /// Splits `rows` by their values in `columns`, in order of first appearance.
    pub fn group(&self, rows: &[usize], columns: &[usize]) -> Result<Vec<Vec<usize>>> {
        if rows.is_empty() || columns.is_empty() {
            return Ok(Vec::from_iter((!rows.is_empty()).then(|| rows.to_vec())));
        }
        let members = |group: GroupsIndicator| match group {
            GroupsIndicator::Idx((_, positions)) => positions.iter().map(|&at| rows[at as usize]).collect(),
            GroupsIndicator::Slice([start, length]) => rows[start as usize..][..length as usize].to_vec(),
        };
        fork::guarded(|| {
            let frame = self.key_frame(rows, columns, "row")?;
            let grouped = frame.group_by_stable(key_names(columns.len()))?;
            Ok(grouped.get_groups().iter().map(members).collect())
        })
    }

    /// For each row, the last row of `other` whose `other_keys` equal its `keys`.
    pub fn join(&self, keys: &[usize], other: &Self, other_keys: &[usize]) -> Result<Vec<Option<usize>>> {
        let mut partners = vec![None; self.len()];
        let ours = self.key_frame(&Vec::from_iter(0..self.len()), keys, "ours")?;
        let theirs = other.key_frame(&Vec::from_iter(0..other.len()), other_keys, "theirs")?;
        let names = key_names(keys.len());
        let pairs = fork::guarded(|| Ok(ours.join(&theirs, &names, &names, JoinArgs::new(JoinType::Inner), None)?))?;
        let our_rows = pairs.column("ours")?.idx()?.into_no_null_iter();
        let their_rows = pairs.column("theirs")?.idx()?.into_no_null_iter();
        for (row, partner) in our_rows.zip(their_rows) {
            partners[row as usize] = partners[row as usize].max(Some(partner as usize));
        }
        Ok(partners)
    }
}
