//! Numbers with a decimal point or a decimal comma, and with or without marks between the thousands.

use std::ops::Range;

use pprlab_engine::error::{Result, bad_input, quoted};

use super::dialect::Records;

/// The characters that only ever group digits, and are never a decimal mark.
const GROUPING: [char; 6] = [' ', '\'', '\u{2019}', '_', '\u{a0}', '\u{202f}'];

pub fn has_decimal_comma(text: &str) -> bool {
    text.contains(',') && text.replacen(',', ".", 1).parse::<f64>().is_ok()
}

pub fn looks_numeric(text: &str) -> bool {
    text.parse::<f64>().is_ok()
        || (text.contains([',', '\'', ' ']) && ['.', ','].into_iter().any(|mark| read(text, mark).is_some()))
}

/// Parses a number with this decimal mark. Any other mark must stand between groups of three digits.
fn read(text: &str, decimal_mark: char) -> Option<f64> {
    let text = text.replace('\u{2212}', "-");
    let (whole, fraction) = text.split_once(decimal_mark).unwrap_or((&text, ""));
    let other_mark = if decimal_mark == '.' { ',' } else { '.' };
    let mut groups = whole.split(|c| c == other_mark || GROUPING.contains(&c));
    let mut digits = groups.next()?.to_owned();
    let lead = digits.trim_start_matches(['-', '+']);
    let may_be_grouped = (1..=3).contains(&lead.len()) && !lead.starts_with('0');
    for group in groups {
        if !may_be_grouped || group.len() != 3 || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        digits += group;
    }
    if fraction.is_empty() { digits.parse().ok() } else { format!("{digits}.{fraction}").parse().ok() }
}

/// The number format of one file, which must use a single decimal mark.
#[derive(Clone, Copy)]
pub struct Numbers {
    decimal_mark: char,
}

impl Default for Numbers {
    fn default() -> Self {
        Self { decimal_mark: '.' }
    }
}

impl Numbers {
    /// Finds the decimal mark of some columns from any unambiguous number. Failing that, `1.234` is a fraction, unless
    /// `comma_expected`: files with semicolons come from places where the comma is decimal.
    pub fn survey(mut records: Records, columns: Range<usize>, comma_expected: bool) -> Result<Self> {
        let expected = if comma_expected { ',' } else { '.' };
        let mut proven = None;
        let mut has_marks = false;
        let mut doubt = None;
        let mut fields = Vec::new();
        while let Some(line) = records.next(&mut fields)? {
            let marked = fields.iter().take(columns.end).skip(columns.start).filter(|field| field.contains(['.', ',']));
            for text in marked {
                has_marks = true;
                let mark = match (read(text, '.'), read(text, ',')) {
                    (Some(_), None) => '.',
                    (None, Some(_)) => ',',
                    (Some(_), Some(_)) if !text.contains(expected) => {
                        doubt.get_or_insert_with(|| (line, quoted(text)));
                        continue;
                    }
                    _ => continue,
                };
                if proven.replace(mark).is_some_and(|earlier| earlier != mark) {
                    let fault = format!("{} has another decimal mark than earlier rows; use one", quoted(text));
                    return Err(records.origin.error(line, fault));
                }
            }
        }
        match (proven, doubt) {
            (None, Some((line, text))) => {
                let fix = "write it without a thousands separator, or with another number of decimals";
                Err(records.origin.error(line, format!("{text} could be a fraction or thousands; {fix}")))
            }
            _ if !has_marks => Ok(Self::default()),
            _ => Ok(Self { decimal_mark: proven.unwrap_or(expected) }),
        }
    }

    pub fn finite(self, text: &str) -> Result<f64> {
        let plain = text.parse::<f64>().ok().filter(|_| self.decimal_mark == '.');
        match plain.or_else(|| read(text, self.decimal_mark)) {
            None => Err(bad_input!("{} is not a number", quoted(text))),
            Some(value) if !value.is_finite() => Err(bad_input!("{} is not a finite number", quoted(text))),
            Some(value) => Ok(value),
        }
    }

    pub fn weight(self, text: &str) -> Result<f64> {
        match self.finite(text)? {
            value if value < 0.0 => Err(bad_input!("{value} is negative")),
            value => Ok(value),
        }
    }

    pub fn has_decimal_comma(self) -> bool {
        self.decimal_mark == ','
    }
}
