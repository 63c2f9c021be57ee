//! Choosing the columns: by what the user chose, then by their usual names, then by what they hold.

use pprlab_engine::error::{Error, Result, bad_input, unknown};

use super::header::Header;
use super::links::ColumnDetector;
use super::names::{Name, column_key};
use super::sample::Sample;
use super::shape::{Format, Shape, find_key};
use crate::Notes;

pub struct ColumnChooser<'a> {
    pub head: &'a Header,
    pub body: &'a Sample<'a>,
    pub width: usize,
    pub format: &'a Format,
    pub shape: Shape<'a>,
}

impl ColumnChooser<'_> {
    pub fn names(&self) -> &[String] {
        self.head.names.as_deref().unwrap_or_default()
    }

    pub fn make(&self, notes: &mut Notes) -> Result<Vec<Option<usize>>> {
        let mut columns = self.chosen(notes)?;
        // Positions list every column to read. If columns are chosen by name, the other roles still go by usual names.
        let is_complete = self.by_position() && (0..self.shape.required).all(|role| self.format.chosen(role).is_some());
        let is_open: Vec<bool> =
            (0..columns.len()).map(|role| !is_complete && self.format.chosen(role).is_none()).collect();
        for (at, role) in self.shape.roles.iter().enumerate().filter(|&(at, _)| is_open[at]) {
            columns[at] = role.find(self.names(), &columns);
        }
        if self.shape.has_ends() {
            ColumnDetector::new(self, &mut columns, &is_open).complete(notes)?;
        } else {
            self.fill_in_order(&mut columns);
        }
        match (0..self.shape.required).find(|&role| columns[role].is_none()) {
            Some(role) => Err(self.lacks(role)),
            None => Ok(columns),
        }
    }

    fn all_chosen(&self) -> impl Iterator<Item = &str> {
        self.format.columns.iter().flatten().map(String::as_str).filter(|&chosen| chosen != Format::NO_COLUMN)
    }

    fn is_name(&self, chosen: &str) -> bool {
        find_key(self.names(), &column_key(chosen), &[]).is_some()
    }

    /// Whether the header has every chosen number as a name. Otherwise the numbers are positions.
    fn numbers_are_names(&self) -> bool {
        self.all_chosen().filter(|chosen| chosen.parse::<usize>().is_ok()).all(|chosen| self.is_name(chosen))
    }

    fn by_position(&self) -> bool {
        !self.numbers_are_names()
    }

    fn chosen(&self, notes: &mut Notes) -> Result<Vec<Option<usize>>> {
        let mut columns = vec![None; self.shape.roles.len()];
        for role in 0..columns.len() {
            let Some(chosen) = self.format.chosen(role) else { continue };
            let column = match chosen.parse::<usize>() {
                Ok(position) if self.by_position() => self.at_position(position)?,
                _ if chosen == Format::NO_COLUMN && role >= self.shape.required && !self.is_name(chosen) => continue,
                _ => self.named(chosen, &columns)?,
            };
            if columns.contains(&Some(column)) {
                return Err(bad_input!("column {} is chosen twice", column + 1));
            }
            columns[role] = Some(column);
        }
        if self.numbers_are_names()
            && self.all_chosen().any(|chosen| chosen.parse().is_ok_and(|at: usize| at <= self.width))
        {
            let file = &self.body.content.origin.name;
            notes.warnings.push(format!(
                "{file}: the chosen numbers are names in its header, so they are not taken as positions"
            ));
        }
        Ok(columns)
    }

    fn at_position(&self, position: usize) -> Result<usize> {
        match position.checked_sub(1).filter(|&column| column < self.width) {
            Some(column) => Ok(column),
            None => Err(bad_input!("there is no column {position}; they count from 1 to {}", self.width)),
        }
    }

    fn named(&self, chosen: &str, taken: &[Option<usize>]) -> Result<usize> {
        if self.head.names.is_none() {
            let example = self.format.advice_on_columns(&[0, 1]);
            return Err(bad_input!("this file has no header to find names in; give positions, as in {example}"));
        }
        let key = column_key(chosen);
        let known: Vec<&str> = self.names().iter().map(String::as_str).collect();
        let found = find_key(self.names(), &key, taken).or_else(|| find_key(self.names(), &key, &[]));
        found.ok_or_else(|| Error::Input(unknown("column", chosen, &known)))
    }

    /// Gives the unfilled roles the free columns in order. Once any column is known, only required roles are filled.
    fn fill_in_order(&self, columns: &mut [Option<usize>]) {
        let none_named = columns.iter().all(Option::is_none);
        let is_row_number = |name: &String| Name::new(name).is_unnamed() || (!none_named && column_key(name) == "id");
        for role in 0..columns.len() {
            if columns[role].is_none() && (role < self.shape.required || none_named) {
                let is_free =
                    |at: &usize| !columns.contains(&Some(*at)) && !self.names().get(*at).is_some_and(is_row_number);
                columns[role] = (0..self.width).find(is_free);
            }
        }
    }

    fn lacks(&self, role: usize) -> Error {
        let wanted: Vec<&str> = self.shape.roles[..self.shape.required].iter().map(|role| role.what).collect();
        let advice = if self.head.names.is_none() { "; if it is a title, start it with #" } else { "" };
        let what = self.shape.roles[role].what;
        bad_input!("no {what} column: the table needs {}, and this row lacks one{advice}", wanted.join(", "))
    }
}
