//! Bytes to text with `\n` line ends.
//!
//! `encoding_rs` decodes, but the encoding is detected here, because each detection library misreads files that
//! released versions read. In short Western files chardetng takes `£` for `Ł`, compact-enc-det takes `Zoë` for Baltic,
//! and charset-normalizer takes `José` for Cyrillic; and only the second finds UTF-16 without a byte-order mark.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use pprlab_engine::error::{Result, bad_input};

use crate::{Notes, Source};

/// The text and the name of its encoding. A byte-order mark decides; without one, UTF-16 shows by its zero bytes,
/// and what is not UTF-8 is Windows-1252, which includes Latin-1.
fn decode(Source { name, mut bytes, .. }: Source) -> Result<(String, &'static str)> {
    let marked = Encoding::for_bom(&bytes);
    bytes.drain(..marked.map_or(0, |(_, length)| length));
    let declared = marked.map(|(encoding, _)| encoding).or_else(|| unmarked_utf_16(&bytes));
    let declared = declared.or_else(|| declared_in_xml(&bytes));
    let line_of = |bytes: &[u8]| 1 + memchr::memchr_iter(b'\n', bytes).count();
    let (mut text, encoding) = match declared.filter(|&encoding| encoding != UTF_8) {
        Some(encoding) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
            (text.ok_or_else(|| bad_input!("{name} is not valid {}", encoding.name()))?.into_owned(), encoding)
        }
        None => match String::from_utf8(bytes) {
            Ok(text) => (text, UTF_8),
            Err(error) => {
                let bytes = error.as_bytes();
                let (valid, invalid) = bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
                    let accented = chunk.valid().chars().filter(|c| !c.is_ascii()).count();
                    (valid + accented, invalid + usize::from(!chunk.invalid().is_empty()))
                });
                // Windows-1252 text can look like UTF-8 by chance, but only rarely.
                if declared.is_some() || 10 * valid >= invalid {
                    let line = line_of(&bytes[..error.utf8_error().valid_up_to()]);
                    let is_accented_utf_8 = |line: &[u8]| !line.is_ascii() && std::str::from_utf8(line).is_ok();
                    let fault = match declared.is_some() || bytes.split(|&byte| byte == b'\n').any(is_accented_utf_8) {
                        true => "this is not UTF-8, but other lines are",
                        false => "this is neither UTF-8 nor a Western code page",
                    };
                    return Err(bad_input!("{name}, line {line}: {fault}; save the whole file as UTF-8"));
                }
                (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), WINDOWS_1252)
            }
        },
    };
    // Most files have neither a zero byte nor a `\r`, and one pass shows that.
    let unusual = memchr::memchr2(0, b'\r', text.as_bytes());
    if let Some(at) = unusual.and_then(|_| memchr::memchr(0, text.as_bytes())) {
        return Err(bad_input!(
            "{name}, line {}: a zero byte; this is not a text file",
            line_of(&text.as_bytes()[..at])
        ));
    }
    if unusual.is_some() {
        text = with_plain_line_ends(&text);
    }
    // Concatenating files leaves byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
    if !text.is_ascii() {
        text = text.replace("\n\u{feff}", "\n").trim_start_matches('\u{feff}').to_owned();
    }
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok((text, encoding.name()))
}

/// Like [`decode`], but notes the encoding. Windows-1252 is a guess and gives a warning, unless it was declared.
pub fn decode_noting(source: Source, notes: &mut Notes) -> Result<String> {
    let name = source.name.clone();
    let is_declared = source.may_be_windows_1252 || declared_in_xml(&source.bytes).is_some();
    let (text, encoding) = decode(source)?;
    if encoding == WINDOWS_1252.name() && !is_declared {
        notes
            .warnings
            .push(format!("{name}: not UTF-8, so read as Windows-1252; if letters look wrong, save it as UTF-8"));
    } else {
        notes.facts.push(format!("{name}: {encoding} text"));
    }
    Ok(text)
}

/// Replaces `\r\n`, `\r`, and the `\r\r\n` of a file that was converted twice, with `\n`.
fn with_plain_line_ends(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut start = 0;
    for at in memchr::memchr_iter(b'\r', text.as_bytes()) {
        plain.push_str(&text[start..at]);
        start = at + 1;
        if !text[start..].starts_with('\n') && !text[start..].starts_with("\r\n") {
            plain.push('\n');
        }
    }
    plain + &text[start..]
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let at = memchr::memmem::find(declaration, b"encoding")?;
    let label = declaration[at..].split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?;
    // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label).filter(|encoding| encoding.is_ascii_compatible())
}

fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(4096)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(side, _)| 2 * zeros(side) > pairs.len()).map(|found| found.1)
}
