//! NetworkX's edge lists, whose rows end in a Python dict: `a b {'weight': 2}`.
//!
//! Values are only cut apart, not parsed: any object's `repr` may be among them.

use pprlab_engine::error::{Result, bad_input, quoted};

use super::network::Network;
use super::{EdgeOptions, ParsedEdges};
use crate::files::line_too_long;
use crate::text::Content;
use crate::{Notes, limits};

/// The lines that are not blank, with their numbers.
fn lines(content: &Content) -> impl Iterator<Item = (&str, usize)> {
    content.text.lines().map(str::trim).zip(1..).filter(|(row, _)| !row.is_empty())
}

/// Splits a row into the text of its two ids, the separator before the dict, and the text inside the dict's braces.
fn cut(row: &str) -> Option<(&str, char, &str)> {
    let row = row.strip_suffix('}')?;
    let open = row.match_indices('{').map(|(at, _)| at).find(|&at| at + 1 == row.len() || row[at..].contains(':'))?;
    let separator = row[..open].chars().next_back().filter(|c| " \t,;|".contains(*c))?;
    Some((&row[..open - 1], separator, &row[open + 1..]))
}

pub fn has_dicts(content: &Content) -> bool {
    lines(content)
        .find(|(row, _)| !content.origin.is_comment(row))
        .and_then(|(row, _)| cut(row))
        .is_some_and(|(ends, separator, _)| split_outside(ends, separator, false).len() > 1)
}

pub fn read(content: &Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
    let mut network = Network::new(&content.origin.name, "NetworkX edge list");
    let mut comments = lines(content).filter(|(row, _)| content.origin.is_comment(row));
    if let Some((_, line)) = comments.find(|(row, _)| cut(row).is_some()) {
        let (place, option) = (content.origin.at(line), options.format.advice.switch("comments", false));
        notes
            .warnings
            .push(format!("{place}: skipped as a comment, though it looks like an edge; {option} reads such lines"));
    }
    for (row, line) in lines(content).filter(|(row, _)| !content.origin.is_comment(row)) {
        if row.len() > limits::LINE_BYTES {
            return Err(line_too_long(&content.origin.at(line)));
        }
        add_row(&mut network, row).map_err(|fault| content.origin.error(line, fault))?;
    }
    network.into_draft(false, options, notes)
}

fn add_row(network: &mut Network, row: &str) -> Result<()> {
    let (ends, separator, dict) =
        cut(row).ok_or_else(|| bad_input!("this row does not end in a dict, as the first does"))?;
    let [source, target] = split_outside(ends, separator, false)[..] else {
        return Err(bad_input!(
            "{} is not two ids; where ids hold blanks, write the list with delimiter=\"\\t\"",
            quoted(ends)
        ));
    };
    let (source, target) = (network.node(source)?, network.node(target)?);
    network.link(source, target, false);
    for entry in split_outside(dict, ',', true) {
        let [key, value] = split_outside(entry, ':', true)[..] else {
            return Err(bad_input!("{} is not a key and its value", quoted(entry)));
        };
        if value != "None" {
            network.set(unquoted(key), unquoted(unwrapped(value)));
        }
    }
    Ok(())
}

/// Splits at separators outside brackets, so that the node `(0, 1)` stays whole, and drops empty pieces. Quotes count
/// only with `has_strings`, since ids are not quoted and may hold an apostrophe.
fn split_outside(text: &str, separator: char, has_strings: bool) -> Vec<&str> {
    let mut depth = 0usize;
    let mut quote = None;
    let mut is_escaped = false;
    let is_separator = |character: char| {
        let was_escaped = std::mem::take(&mut is_escaped);
        match (quote, character) {
            (Some(_), '\\') => is_escaped = !was_escaped,
            (Some(open), _) => quote = quote.filter(|_| character != open || was_escaped),
            (None, '\'' | '"') if has_strings => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => return character == separator && depth == 0,
        }
        false
    };
    text.split(is_separator).map(str::trim).filter(|piece| !piece.is_empty()).collect()
}

/// The number in `np.float64(2.5)` or `Decimal('2.5')`.
fn unwrapped(value: &str) -> &str {
    let is_number_type =
        |name: &str| name == "Decimal" || ["np.float", "np.int", "np.uint"].iter().any(|start| name.starts_with(start));
    let call = value.strip_suffix(')').and_then(|call| call.split_once('('));
    call.filter(|(name, _)| is_number_type(name)).map_or(value, |(_, argument)| argument)
}

fn unquoted(text: &str) -> &str {
    ['\'', '"'].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}
