//! Detecting a source's format, and converting its contents to text with `\n` line ends.

use pprlab_engine::error::{Error, Result, bad_input};

use super::dialect::{Separator, is_comment};
use super::origin::{Origin, Part};
use super::{decode_noting, json, our_own, parquet};
use crate::cells::TsvWriter;
use crate::files::line_too_long;
use crate::limits::LINE_BYTES;
use crate::{Notes, Source, foreign};

#[derive(Clone)]
pub struct Content {
    pub origin: Origin,
    pub text: String,
    /// The original format, such as Parquet, if the text is a table that we converted to tab-separated text.
    pub converted_from: Option<&'static str>,
    /// The separator, cached once chosen, because choosing it removes any line that declares it from the text.
    separator: Option<Separator>,
}

impl Content {
    fn new(origin: Origin, text: String, converted_from: Option<&'static str>) -> Self {
        Self { origin, text, converted_from, separator: None }
    }

    /// A table in memory, whose first row holds the names of the columns.
    pub fn of_records(name: &str, cells: TsvWriter) -> Self {
        Self::new(Origin { has_records: true, ..Origin::named(name) }, cells.text, Some("a table in memory"))
    }

    pub fn of(source: Source, notes: &mut Notes) -> Result<Self> {
        if !source.parts.is_empty() {
            return Self::joined(source, notes);
        }
        let origin = Origin::named(&source.name);
        if parquet::is_parquet(&source.bytes) {
            let origin = Origin { has_records: true, ..origin };
            return Ok(Self::new(origin, parquet::to_text(source)?, Some("Parquet")));
        }
        if let Some(format) = foreign::binary(&source.bytes) {
            return Err(format.refusal(&source.name));
        }
        let converted_from = source.converted_from;
        let mut text = decode_noting(source, notes)?;
        if converted_from.is_none() && json::is_json(&text) {
            text = json::quote_non_finite(text);
        }
        let text = our_own::restored(text, &origin.name)?;
        Ok(Self::new(origin, text, converted_from))
    }

    fn joined(source: Source, notes: &mut Notes) -> Result<Self> {
        let mut whole = Self::new(Origin::named(&source.name), String::new(), None);
        let mut lines_before = 0;
        for part in source.parts {
            let Self { origin, text, converted_from, .. } = Self::of(part, notes)?;
            let Some(opening) = text.lines().find(|line| !is_comment(line) && !line.trim().is_empty()) else {
                continue;
            };
            if !whole.origin.parts.is_empty() && converted_from != whole.converted_from {
                return Err(bad_input!("{} has another format than the parts before it", origin.name));
            }
            whole.converted_from = converted_from;
            whole.origin.has_records = origin.has_records;
            whole.origin.parts.push(Part { name: origin.name, lines_before, opening: opening.into() });
            let lines = text.strip_suffix('\n').unwrap_or(&text);
            whole.text.extend([lines, "\n"]);
            lines_before += 1 + memchr::memchr_iter(b'\n', lines.as_bytes()).count();
        }
        Ok(whole)
    }

    /// Makes sure that this is a table of delimited text. JSON records become one, and other formats are refused.
    pub fn into_table(self) -> Result<Self> {
        if self.converted_from.is_some() {
            return Ok(self);
        }
        let name = &self.origin.name;
        if json::is_json(&self.text) {
            let json::Records { text, has_names } = json::to_text(name, &self.text)?;
            let origin = Origin { has_records: has_names, ..Origin::named(name) };
            return Ok(Self::new(origin, text, Some("JSON")));
        }
        match foreign::text(name, &self.text) {
            Some(format) => Err(format.refusal(name)),
            None => Ok(self),
        }
    }

    /// `fewest` is how many fields a row must have.
    pub fn choose_separator(&mut self, given: Option<&str>, fewest: usize, ragged: bool) -> Result<Separator> {
        self.check_line_lengths()?;
        let separator = match (self.separator, self.converted_from) {
            (Some(separator), _) => separator,
            (None, Some(_)) => Separator::Byte(b'\t'),
            (None, None) => Separator::choose(&mut self.text, &self.origin, given, fewest, ragged)?,
        };
        Ok(*self.separator.insert(separator))
    }

    /// Call this before splitting lines, since a line's fields take many times its size in memory.
    pub fn check_line_lengths(&self) -> Result<()> {
        let (bytes, mut start) = (self.text.as_bytes(), 0);
        while let Some(stretch) = bytes.get(start..=start + LINE_BYTES) {
            match memchr::memrchr(b'\n', stretch) {
                Some(end) => start += end + 1,
                None => {
                    return Err(line_too_long(
                        &self.origin.at(1 + memchr::memchr_iter(b'\n', &bytes[..start]).count()),
                    ));
                }
            }
        }
        Ok(())
    }

    pub fn error_at_byte(&self, offset: usize, cause: Error) -> Error {
        let before = &self.text.as_bytes()[..offset.min(self.text.len())];
        self.origin.error(1 + memchr::memchr_iter(b'\n', before).count(), cause)
    }

    /// The comment lines above the first row, without their `#` or `%`.
    pub fn opening_comments(&self) -> impl Iterator<Item = &str> {
        let lines = self.text.lines().filter(|line| !line.trim().is_empty());
        lines
            .take_while(|line| self.origin.is_comment(line))
            .map(|line| line.trim_start_matches([' ', '\t', '#', '%']).trim_end())
    }
}
