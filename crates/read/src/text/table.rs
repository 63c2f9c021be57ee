//! A table whose format, header and columns are known, and whose rows are checked as they are read.

use std::borrow::Cow;

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::{Edges, Labels};

use super::bulk::Body;
use super::columns::ColumnChooser;
use super::debris;
use super::dialect::{Records, Separator};
use super::format::Content;
use super::header::HeaderDetector;
use super::number::Numbers;
use super::sample::Sample;
use super::shape::{Format, Kind, OptionSyntax, Role, Shape};
use crate::{Notes, Source};

pub struct TextTable {
    pub name: String,
    pub header: Option<Vec<String>>,
    pub width: usize,
    /// The column of each role.
    pub columns: Vec<Option<usize>>,
    roles: Vec<Role>,
    ragged: bool,
    content: Content,
    separator: Separator,
    /// The number of records above the data.
    skipped: usize,
    header_in_comment: bool,
    /// The option that turns comments off, for messages.
    comment_option: Option<String>,
    /// The option that ignores the weights, for messages.
    unweighted_option: Option<String>,
    advice_if_ragged: String,
}

impl TextTable {
    pub fn open(source: Source, format: &Format, shape: Shape, notes: &mut Notes) -> Result<Self> {
        Self::new(Content::of(source, notes)?.into_table()?, format, shape, notes)
    }

    pub fn new(mut content: Content, format: &Format, shape: Shape, notes: &mut Notes) -> Result<Self> {
        content.origin.has_no_comments = format.no_comments;
        let name = content.origin.name.clone();
        let separator = content.choose_separator(format.delimiter.as_deref(), shape.required, shape.is_ragged())?;
        let sample = Sample::take(&content, separator)?;
        let head = HeaderDetector { sample: &sample, format, shape }.find(notes)?;
        let body = sample.below(head.skipped);
        let Some(first) = body.rows.first() else {
            let only = if head.skipped > 0 { ", only a header" } else { "" };
            return Err(bad_input!("{name} is empty: it has no data rows{only}"));
        };
        let width = head.names.as_ref().map_or(first.fields.len(), Vec::len);
        let place = content.origin.at(sample.rows[head.skipped.saturating_sub(1)].line);
        if shape.has_ends() && head.names.is_none() && format.chosen(0).is_none() {
            check_ids(&body, [0, 1], format, notes)?;
        }
        let choice = ColumnChooser { head: &head, body: &body, width, format, shape };
        let columns = choice.make(notes).map_err(|error| error.within(place))?;
        if let (true, [Some(source), Some(target), ..]) = (shape.has_ends(), &columns[..]) {
            check_ids(&body, [*source, *target], format, notes)?;
        }
        let kind = content.converted_from.map_or_else(|| format!("fields separated by {separator}"), String::from);
        let unweighted_option = match (shape.kind, &columns[..]) {
            (Kind::Edges, _) => Some(format.advice.value("weight", Format::NO_COLUMN)),
            // The advice names `rating`, since choosing only two columns would drop the time too.
            (Kind::Ratings, _) if matches!(format.advice, OptionSyntax::Keys) => {
                Some(format.advice.value("rating", Format::NO_COLUMN))
            }
            (Kind::Ratings, &[Some(user), Some(item), ..]) => Some(format.advice_on_columns(&[user, item])),
            _ => None,
        };
        let table = Self {
            name,
            header: head.names,
            width,
            columns,
            roles: shape.roles.to_vec(),
            ragged: shape.is_ragged(),
            content,
            separator,
            skipped: head.skipped,
            header_in_comment: head.in_comment,
            comment_option: shape.has_ends().then(|| format.advice.switch("comments", false)),
            unweighted_option,
            advice_if_ragged: format.advice_if_ragged.clone(),
        };
        notes.facts.push(format!("{}: {kind}; {}", table.name, table.describe_columns(&[])));
        Ok(table)
    }

    /// Calls `visit` on each data row, and adds the file and line to any error it returns.
    pub fn for_each_row(&self, notes: &mut Notes, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let origin = &self.content.origin;
        let numbers = self.survey_numbers()?;
        let mut records = self.data_records()?;
        let mut fields = Vec::new();
        let mut rows = 0usize;
        while let Some(line) = records.next(&mut fields)? {
            if rows == 0 && self.header_in_comment {
                records.forget_doubtful_comment();
            }
            while fields.len() > self.width && fields.last().is_some_and(|field| field.is_empty()) {
                fields.pop();
            }
            if self.is_header(&fields) {
                let remark = format!("{}: skipped because it repeats the header", origin.at(line));
                notes.warnings.extend(origin.parts.is_empty().then_some(remark));
                continue;
            }
            if fields.len() != self.width && !self.ragged {
                let found = format!("{} fields separated by {}", fields.len(), self.separator);
                let Self { width, advice_if_ragged, .. } = self;
                return Err(
                    origin.error(line, format!("this row has {found}, but the first has {width}{advice_if_ragged}"))
                );
            }
            visit(&Row { table: self, numbers, fields: &fields, line }).map_err(|error| origin.error(line, error))?;
            rows += 1;
        }
        self.note_rows(rows, &records, numbers, notes);
        Ok(())
    }

    /// Reads the same edges as [`TextTable::for_each_row`] many times faster. `None` unless every row is a plain edge.
    pub fn read_in_bulk(&self, notes: &mut Notes) -> Option<(Labels, Edges)> {
        let [Some(source), Some(target), weight] = self.columns[..] else { return None };
        if self.content.origin.has_no_comments {
            return None;
        }
        let numbers = self.survey_numbers().ok()?;
        let mut records = self.data_records().ok()?;
        let text = records.pass_comments();
        let source_name = self.header.as_ref().map(|names| names[source].as_str());
        // A header of numbers could be repeated unnoticed among ids that are numbers.
        if source_name.is_some_and(|name| name.parse::<u32>().is_ok()) {
            return None;
        }
        let body = Body {
            text,
            separator: self.separator,
            width: self.width,
            ends: [source, target],
            weight,
            numbers,
            source_name,
        };
        let (labels, edges) = body.read()?;
        if self.header_in_comment {
            records.forget_doubtful_comment();
        }
        self.note_rows(edges.len(), &records, numbers, notes);
        Some((labels, edges))
    }

    fn note_rows(&self, rows: usize, records: &Records, numbers: Numbers, notes: &mut Notes) {
        let Records { comments, blank_lines, .. } = records;
        let commas = if numbers.has_decimal_comma() { "; decimal commas" } else { "" };
        notes
            .facts
            .push(format!("{}: {rows} rows, {comments} comment lines, {blank_lines} blank lines{commas}", self.name));
        notes.warnings.extend(records.comment_warning(self.comment_option.as_deref()));
    }

    fn data_records(&self) -> Result<Records<'_>> {
        let mut records = Records::new(&self.content.origin, &self.content.text, self.separator);
        for _ in 0..self.skipped {
            records.next(&mut Vec::new())?;
        }
        Ok(records)
    }

    fn is_header(&self, fields: &[Cow<str>]) -> bool {
        self.skipped > 0 && self.header.as_ref().is_some_and(|header| fields.iter().eq(header))
    }

    /// Detects the decimal mark, in an extra pass if needed: only later rows may show whether `1,234` is a fraction.
    fn survey_numbers(&self) -> Result<Numbers> {
        let column = self.roles.iter().position(|role| role.is_numeric).and_then(|role| self.columns[role]);
        let telltale = if self.separator == Separator::Byte(b',') { b'"' } else { b',' };
        let has_semicolons = self.separator == Separator::Byte(b';');
        let could_differ = || has_semicolons || memchr::memchr(telltale, self.content.text.as_bytes()).is_some();
        match column.filter(|_| could_differ()) {
            Some(column) => Numbers::survey(self.data_records()?, column..column + 1, has_semicolons),
            None => Ok(Numbers::default()),
        }
    }

    /// All the rows, for a table that is small.
    pub fn rows(&self, notes: &mut Notes) -> Result<Vec<Vec<String>>> {
        let mut rows = Vec::new();
        self.for_each_row(notes, |row| {
            rows.push(row.fields.iter().map(|field| field.to_string()).collect());
            Ok(())
        })?;
        Ok(rows)
    }

    pub fn first_values(&self, column: usize) -> Result<Vec<String>> {
        let sample = Sample::take(&self.content, self.separator)?.below(self.skipped);
        Ok(sample.column(column).0.into_iter().map(String::from).collect())
    }

    pub fn title(&self, column: usize) -> String {
        match self.header.as_ref().map(|names| &names[column]) {
            Some(name) if !name.is_empty() => quoted(name),
            _ => format!("column {}", column + 1),
        }
    }

    /// The columns that have no role, with their names.
    pub fn unused_columns(&self) -> Vec<(usize, String)> {
        let name = |at: usize| self.header.as_ref().map_or_else(|| format!("column {}", at + 1), |all| all[at].clone());
        (0..self.width).filter(|&at| !self.columns.contains(&Some(at))).map(|at| (at, name(at))).collect()
    }

    /// Describes the role of each column, and lists the unused columns apart from those `also_used`.
    pub fn describe_columns(&self, also_used: &[usize]) -> String {
        let title = |at: usize| self.title(at);
        let mut uses = self
            .roles
            .iter()
            .zip(&self.columns)
            .filter_map(|(role, at)| Some(format!("{} {}", role.what, title((*at)?))));
        let unused = self.unused_columns().into_iter().map(|(at, _)| at).filter(|at| !also_used.contains(at));
        format!("{}{}", uses.join(", "), describe_unused(unused.map(title)))
    }

    pub fn warn_of_unused_columns(&self, notes: &mut Notes) {
        for (_, column) in self.unused_columns().iter().filter(|column| !column.1.is_empty()) {
            notes.warnings.push(format!("{}: {} is not used", self.name, quoted(column)));
        }
    }
}

pub fn describe_unused(titles: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    match &titles.collect_vec()[..] {
        [] => String::new(),
        titles if titles.len() <= SHOWN => format!("; not used: {}", titles.join(", ")),
        titles => format!("; not used: {} and {} more", titles[..SHOWN].join(", "), titles.len() - SHOWN),
    }
}

/// Rejects ids that look like fragments of another format. A user who gave the delimiter only gets a warning.
fn check_ids(body: &Sample, [source, target]: [usize; 2], format: &Format, notes: &mut Notes) -> Result<()> {
    let Some(id) = debris::find(&body.column(source), &body.column(target)) else { return Ok(()) };
    let place = body.content.origin.at(body.rows[0].line);
    let remark = format!("{place}: cut at {}, its rows give ids such as {}", body.separator, quoted(id));
    if format.delimiter.is_none() && body.content.converted_from.is_none() {
        let option = format.advice.value("delimiter", &body.separator.spelling());
        return Err(bad_input!(
            "{remark}, so this is no plain table; save it as CSV with one field for each id, or give {option} if these are the ids"
        ));
    }
    if !notes.warnings.contains(&remark) {
        notes.warnings.push(remark);
    }
    Ok(())
}

pub struct Row<'a> {
    table: &'a TextTable,
    numbers: Numbers,
    pub fields: &'a [Cow<'a, str>],
    pub line: usize,
}

impl Row<'_> {
    /// The field of a role, if the table has that column.
    pub fn get(&self, role: usize) -> Option<&str> {
        self.table.columns[role].and_then(|at| self.fields.get(at)).map(|field| field.as_ref())
    }

    /// The field of a role, which must not be empty.
    pub fn text(&self, role: usize) -> Result<&str> {
        self.get(role)
            .filter(|text| !text.is_empty())
            .ok_or_else(|| bad_input!("the {} is empty", self.table.roles[role].what))
    }

    /// The finite number in a role's field, unless the table has no such column or the field is empty.
    pub fn number(&self, role: usize) -> Result<Option<f64>> {
        let number =
            |text| self.numbers.finite(text).map_err(|error| bad_input!("the {} {error}", self.table.roles[role].what));
        self.get(role).filter(|text| !text.is_empty()).map(number).transpose()
    }

    /// A number that is not negative, or 1 if the table has no such column.
    pub fn weight(&self, role: usize) -> Result<f64> {
        let Some(column) = self.table.columns[role] else { return Ok(1.0) };
        let what = self.table.roles[role].what;
        let number = |text| self.numbers.weight(text).map_err(|error| bad_input!("the {what} {error}"));
        self.text(role).and_then(number).map_err(|error| match &self.table.unweighted_option {
            Some(option) => bad_input!("{error}; it is read from {}, which {option} ignores", self.table.title(column)),
            None => error,
        })
    }
}
