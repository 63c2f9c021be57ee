//! Splitting text into records, and finding the separator.
//!
//! The crate `csv` misreads files that released versions read. It takes one byte as the separator, while MovieLens uses
//! `::` and many edge lists use runs of blanks; and it misses a quote that follows a blank, as in `a, "b, c"`.

use std::borrow::Cow;
use std::fmt;

use hashbrown::HashSet;
use pprlab_engine::error::{Result, bad_input, quoted};

use super::number::{has_decimal_comma, looks_numeric};
use super::origin::Origin;
use crate::files::line_too_long;
use crate::limits::LINE_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    DoubleColon,
    Blanks,
}

use Separator::{Blanks, Byte, DoubleColon};

/// Rarer separators come first and win ties, since they are unlikely to be on every line by chance.
const CANDIDATES: [Separator; 6] = [Byte(b'\t'), DoubleColon, Byte(b';'), Byte(b','), Byte(b'|'), Blanks];
const SAMPLE: usize = 200;

impl Separator {
    pub fn parse(text: &str) -> Result<Self> {
        match text {
            "tab" | "\\t" => Ok(Byte(b'\t')),
            "space" | " " => Ok(Blanks),
            "::" => Ok(DoubleColon),
            _ if text.len() == 1 && text != "\"" && text != "\n" => Ok(Byte(text.as_bytes()[0])),
            _ => Err(bad_input!("a delimiter is one ASCII character, `::`, `tab` or `space`, not {}", quoted(text))),
        }
    }

    /// The text that [`Separator::parse`] reads as this separator.
    pub fn spelling(self) -> String {
        match self {
            Byte(b'\t') => "tab".into(),
            Byte(byte) => char::from(byte).into(),
            DoubleColon => "::".into(),
            Blanks => "space".into(),
        }
    }

    /// The separator that the user gave, or else the one in Excel's `sep=` line, or else the one detected. A `sep=`
    /// line is removed from `text`.
    pub fn choose(
        text: &mut String,
        origin: &Origin,
        given: Option<&str>,
        fewest: usize,
        ragged: bool,
    ) -> Result<Self> {
        let first_line = text.lines().next().filter(|line| line.len() == 5);
        let named = first_line.and_then(|line| line.strip_prefix("sep=")).map(str::to_owned);
        if named.is_some() {
            text.drain(..5);
        }
        given.or(named.as_deref()).map_or_else(|| Ok(Self::detect(text, origin, fewest, ragged)), Self::parse)
    }

    /// The separator that cuts the most lines into the same number of fields, at least `fewest`.
    fn detect(text: &str, origin: &Origin, fewest: usize, ragged: bool) -> Self {
        let lines = text.lines().filter(|line| !origin.is_comment(line) && !line.trim().is_empty());
        let lines: Vec<&str> = lines.take(SAMPLE).collect();
        let agreement = |separator: Self| {
            let widths = lines.iter().map(|line| separator.split_line(line).len());
            let widths: Vec<usize> = widths.filter(|&width| width >= fewest.max(2)).collect();
            let alike = |width: &usize| widths.iter().filter(|&other| ragged || other == width).count();
            widths.iter().map(alike).max().unwrap_or(0)
        };
        let scores = CANDIDATES.map(agreement);
        // Blanks occur in names too, so they must do far better than a real separator to win.
        let weighted = |index: usize| scores[index] * if CANDIDATES[index] == Blanks { 2 } else { 3 };
        let best = (0..CANDIDATES.len()).rev().max_by_key(|&index| weighted(index)).unwrap_or(0);
        let weight_has_comma = |line: &&str| {
            let fields = Blanks.split_line(line);
            !line.contains(',')
                || (fields.len() >= 3 && has_decimal_comma(&fields[2]) && line.matches(',').count() == 1)
        };
        match CANDIDATES[best] {
            Byte(b',') if scores[5] >= scores[best] && lines.iter().all(weight_has_comma) => Blanks,
            Byte(byte) if scores[5] >= scores[best] && lines.iter().all(|line| is_only_in_quotes(byte, line)) => Blanks,
            // KONECT's files, which open with `%`, may have a tab after the source and blanks after that.
            Byte(b'\t') if text.starts_with('%') && lines.iter().all(|line| has_only_numbers(line)) => Blanks,
            Byte(b'\t') if fewest > 1 && !ragged && has_blank_between_ends(&lines) => Blanks,
            Blanks if scores[best] + 1 == lines.len() && has_row_names(&lines) => Blanks,
            // One column of names, which may hold blanks.
            Blanks if fewest == 1 && scores[best] < lines.len() => Byte(b'\t'),
            _ if scores[best] == 0 && fewest > 1 => Blanks,
            separator => separator,
        }
    }

    pub fn split_line(self, line: &str) -> Vec<Cow<'_, str>> {
        let mut fields = Vec::new();
        if self.split(line, &mut fields).is_none() {
            fields.clear();
        }
        fields
    }

    /// The length of the separator at the start of `bytes`, or 0.
    #[inline]
    fn length_at(self, bytes: &[u8]) -> usize {
        match self {
            Byte(byte) => usize::from(bytes[0] == byte),
            DoubleColon => 2 * usize::from(bytes.starts_with(b"::")),
            Blanks => usize::from(matches!(bytes[0], b' ' | b'\t')),
        }
    }

    /// Splits the first record of `text` into trimmed fields and returns the bytes it took. A field that is wholly
    /// in double quotes may hold separators, line ends and doubled quotes. `None` means a quote is never closed.
    fn split<'a>(self, text: &'a str, fields: &mut Vec<Cow<'a, str>>) -> Option<usize> {
        let bytes = text.as_bytes();
        let is_padding = |byte: u8| (byte == b' ' || byte == b'\t') && self != Byte(byte);
        let skip_padding = |at: usize| at + bytes[at..].iter().take_while(|&&byte| is_padding(byte)).count();
        let ends_field = |at: usize| at == bytes.len() || bytes[at] == b'\n' || self.length_at(&bytes[at..]) > 0;
        let mut at = 0;
        loop {
            at = skip_padding(at);
            let start = at;
            let mut in_quotes = None;
            if bytes.get(at) == Some(&b'"') {
                // MovieLens writes titles as they are, so in its `::` files a quote need not be closed.
                let close = match self {
                    DoubleColon => closing_quote(&bytes[..memchr::memchr(b'\n', bytes).unwrap_or(bytes.len())], at),
                    _ => Some(closing_quote(bytes, at)?),
                };
                if let Some(close) = close {
                    let end = if self == Blanks { close + 1 } else { skip_padding(close + 1) };
                    if ends_field(end) {
                        (in_quotes, at) = (Some(&text[start + 1..close]), end);
                    }
                }
            }
            while !ends_field(at) {
                at += 1;
            }
            match in_quotes {
                Some(inner) if inner.contains('"') => fields.push(inner.replace("\"\"", "\"").into()),
                Some(inner) => fields.push(inner.into()),
                None if self == Blanks && start == at => {}
                None => fields.push(text[start..at].trim().into()),
            }
            match bytes.get(at) {
                None => return Some(at),
                Some(b'\n') => return Some(at + 1),
                Some(_) => at += self.length_at(&bytes[at..]),
            }
        }
    }
}

/// Whether `separator` is only inside quotes, as in `a b "one, two"`. A quote opens only after a blank or at the start.
fn is_only_in_quotes(separator: u8, line: &str) -> bool {
    let mut in_quotes = false;
    let mut previous = b' ';
    for byte in line.bytes() {
        if byte == separator && !in_quotes {
            return false;
        }
        if byte == b'"' {
            in_quotes = !in_quotes && matches!(previous, b' ' | b'"');
        }
        previous = byte;
    }
    true
}

fn has_only_numbers(line: &str) -> bool {
    !line.contains("\t\t") && line.split_whitespace().all(|field| field.parse::<f64>().is_ok())
}

/// Whether the rows are like `1 2<tab>0.5`, and not `Ann Lee<tab>5`. Sources recur as targets, unlike first names.
fn has_blank_between_ends(lines: &[&str]) -> bool {
    let (mut sources, mut targets) = (HashSet::new(), HashSet::new());
    for line in lines {
        let Some((ends, weight)) = line.split_once('\t') else { return false };
        match ends.split_whitespace().collect::<Vec<_>>()[..] {
            [source, target] if looks_numeric(weight.trim()) => {
                sources.insert(source);
                targets.insert(target);
            }
            _ => return false,
        }
    }
    let are_numbers = sources.union(&targets).all(|id| id.parse::<u64>().is_ok());
    are_numbers || 2 * sources.intersection(&targets).count() >= sources.len().max(targets.len())
}

fn closing_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr::memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

impl fmt::Display for Separator {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Byte(b'\t') => out.write_str("tabs"),
            Byte(byte) => write!(out, "`{}`", char::from(byte)),
            DoubleColon => out.write_str("`::`"),
            Blanks => out.write_str("blanks"),
        }
    }
}

pub fn is_comment(text: &str) -> bool {
    text.trim_start_matches([' ', '\t']).starts_with(['#', '%'])
}

/// A cursor over the records of a text. Blank rows and comments are passed over and counted.
#[derive(Clone)]
pub struct Records<'a> {
    pub origin: &'a Origin,
    rest: &'a str,
    separator: Separator,
    next_line: usize,
    pub blank_lines: usize,
    pub comments: usize,
    /// The first comment that might have been meant as a row: one such as `#rust`, or one with fields amid the data.
    doubtful_comment: Option<usize>,
}

impl<'a> Records<'a> {
    pub fn new(origin: &'a Origin, text: &'a str, separator: Separator) -> Self {
        Self { origin, rest: text, separator, next_line: 1, blank_lines: 0, comments: 0, doubtful_comment: None }
    }

    /// Cancels the warning about a comment that turned out to be the header.
    pub fn forget_doubtful_comment(&mut self) {
        self.doubtful_comment = None;
    }

    /// A warning if a skipped comment may have been a row. `option` is the option that turns comments off, if any.
    pub fn comment_warning(&self, option: Option<&str>) -> Option<String> {
        let (place, comments) = (self.origin.at(self.doubtful_comment?), self.comments);
        let advice = "put an id that starts with # or % in double quotes";
        let or_else = option.map(|option| format!(", or give {option}")).unwrap_or_default();
        Some(format!("{place}: skipped as a comment ({comments} in all); {advice}{or_else}"))
    }

    /// Skips comment lines, and returns the remaining text.
    pub fn pass_comments(&mut self) -> &'a str {
        while self.origin.is_comment(self.rest) {
            let line = self.next_line;
            let (comment, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            let is_split = matches!(self.separator, Byte(byte) if comment.as_bytes().contains(&byte));
            let follows_data = line > 1 + self.comments + self.blank_lines;
            if comment.trim_start()[1..].starts_with(char::is_alphanumeric) || (is_split && follows_data) {
                self.doubtful_comment.get_or_insert(line);
            }
            self.rest = rest;
            self.comments += 1;
            self.next_line += 1;
        }
        self.rest
    }

    /// Fills `fields` with the next record and returns its line.
    pub fn next(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Result<Option<usize>> {
        while !self.pass_comments().is_empty() {
            let line = self.next_line;
            fields.clear();
            let length = self.separator.split(self.rest, fields);
            let length = length.ok_or_else(|| self.origin.error(line, "a quote is never closed"))?;
            if length > LINE_BYTES {
                return Err(line_too_long(&self.origin.at(line)));
            }
            let (record, rest) = self.rest.split_at(length);
            self.rest = rest;
            self.next_line += record.bytes().filter(|&byte| byte == b'\n').count();
            if fields.iter().any(|field| !field.is_empty()) {
                return Ok(Some(line));
            }
            self.blank_lines += 1;
        }
        Ok(None)
    }
}

/// Whether the lines have R's row names, which `write.table` gives no heading. They are quoted, or numbers follow them.
fn has_row_names(lines: &[&str]) -> bool {
    let [header, first, ..] = lines else { return false };
    let (names, row) = (Blanks.split_line(header), Blanks.split_line(first));
    let has_numbers = names.len() > 1 && row.iter().skip(1).all(|field| looks_numeric(field));
    names.len() + 1 == row.len() && (has_numbers || lines.iter().all(|line| line.starts_with('"')))
}
