//! Rows of any length, for readers that work out the meaning of the fields themselves.

use std::borrow::Cow;
use std::ops::ControlFlow;

use pprlab_engine::error::Result;

use super::dialect::{Records, Separator};
use super::format::Content;
use super::json::is_json;
use super::number::Numbers;
use crate::{Notes, Source, foreign};

pub struct RaggedText {
    pub name: String,
    content: Content,
    separator: Separator,
}

pub struct RaggedRow<'a> {
    pub line: usize,
    /// The row's fields. There is at least one, and the last is not empty.
    pub fields: Vec<Cow<'a, str>>,
}

impl RaggedText {
    pub fn open(source: Source, delimiter: Option<&str>, notes: &mut Notes) -> Result<Self> {
        Self::of(Content::of(source, notes)?, delimiter)
    }

    /// Opens lines that each have a user and then their items. They are accepted even if they look like a METIS graph.
    pub fn open_lists(source: Source, delimiter: Option<&str>, notes: &mut Notes) -> Result<Self> {
        let content = Content::of(source, notes)?;
        match foreign::text(&content.origin.name, &content.text) {
            Some(foreign::METIS) => Self::as_it_stands(content, delimiter),
            _ => Self::of(content, delimiter),
        }
    }

    pub fn of(mut content: Content, delimiter: Option<&str>) -> Result<Self> {
        // Only JSON records have field names, so other JSON is left for the caller to refuse.
        let start = content.text.trim_start();
        let is_lines_of_records = start.lines().take(2).filter(|line| line.starts_with('{')).count() == 2;
        let is_list_of_records = start.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'));
        if !is_json(start) || is_lines_of_records || is_list_of_records {
            content = content.into_table()?;
        }
        Self::as_it_stands(content, delimiter)
    }

    fn as_it_stands(mut content: Content, delimiter: Option<&str>) -> Result<Self> {
        let separator = content.choose_separator(delimiter, 2, true)?;
        Ok(Self { name: content.origin.name.clone(), content, separator })
    }

    /// The texts that may have separated two fields before they were trimmed.
    pub fn gaps(&self) -> Vec<String> {
        let mark = match self.separator {
            Separator::Byte(byte) => char::from(byte).to_string(),
            Separator::DoubleColon => "::".into(),
            Separator::Blanks => return vec![" ".into()],
        };
        vec![format!("{mark} "), mark]
    }

    /// How the numbers of a column are written.
    pub fn numbers_in(&self, column: usize) -> Result<Numbers> {
        let records = Records::new(&self.content.origin, &self.content.text, self.separator);
        Numbers::survey(records, column..column + 1, self.separator == Separator::Byte(b';'))
    }

    pub fn rows(&self, notes: &mut Notes) -> Result<Vec<RaggedRow<'_>>> {
        let mut rows = Vec::new();
        let keep = |line: usize, fields: &[_]| {
            rows.push(RaggedRow { line, fields: fields.to_vec() });
            ControlFlow::Continue(())
        };
        self.for_each_row(notes, keep).map(|_| rows)
    }

    /// Calls `visit` with each row's line number and fields, until it returns `Break`.
    pub fn for_each_row<'a>(
        &'a self,
        notes: &mut Notes,
        mut visit: impl FnMut(usize, &[Cow<'a, str>]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let mut records = Records::new(&self.content.origin, &self.content.text, self.separator);
        let mut fields = Vec::new();
        while let Some(line) = records.next(&mut fields)? {
            while fields.last().is_some_and(|field| field.is_empty()) {
                fields.pop();
            }
            if visit(line, &fields).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        notes.warnings.extend(records.comment_warning(None));
        Ok(ControlFlow::Continue(()))
    }
}
