//! Where a line of text came from, for messages.

use std::fmt::Display;

use pprlab_engine::error::{Error, bad_input};

use super::dialect::is_comment;

#[derive(Clone, Default)]
pub struct Origin {
    pub name: String,
    /// The files that the text was joined from, if there are several.
    pub parts: Vec<Part>,
    /// Whether the text was converted from records, so that line 1 is the header and messages count records.
    pub has_records: bool,
    /// Whether the user said that lines which start with `#` or `%` are data.
    pub has_no_comments: bool,
}

#[derive(Clone)]
pub struct Part {
    pub name: String,
    pub lines_before: usize,
    /// The part's first line that is neither blank nor a comment.
    pub opening: String,
}

impl Origin {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn is_comment(&self, line: &str) -> bool {
        !self.has_no_comments && is_comment(line)
    }

    pub fn at(&self, line: usize) -> String {
        let part = self.parts.iter().rfind(|part| part.lines_before < line);
        let (name, line) = part.map_or((&self.name, line), |part| (&part.name, line - part.lines_before));
        match (self.has_records, line) {
            (true, 1) => name.clone(),
            (true, _) => format!("{name}, record {}", line - 1),
            (false, _) => format!("{name}, line {line}"),
        }
    }

    pub fn error(&self, line: usize, cause: impl Display) -> Error {
        bad_input!("{}: {cause}", self.at(line))
    }
}
