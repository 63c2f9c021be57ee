//! A walk over the elements of an XML file. Only XML's own five entities and character references are resolved, so
//! nothing is ever fetched or expanded.

use pprlab_engine::error::{Error, Result, bad_input, quoted};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::limits;
use crate::text::Content;

pub enum Step<'a> {
    Open(Element<'a>),
    /// An end tag, with the text since the previous tag.
    Close {
        name: &'a str,
        text: &'a str,
    },
}

pub struct Element<'a> {
    /// The element's name, without its namespace.
    pub name: &'a str,
    tag: &'a BytesStart<'a>,
}

fn invalid(cause: impl std::fmt::Display) -> Error {
    bad_input!("this is not valid XML: {cause}")
}

impl Element<'_> {
    pub fn get(&self, key: &str) -> Result<Option<String>> {
        let Some(attribute) = self.tag.try_get_attribute(key).map_err(invalid)? else { return Ok(None) };
        Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(invalid)?.into_owned()))
    }

    pub fn require(&self, key: &str) -> Result<String> {
        self.get(key)?.ok_or_else(|| bad_input!("this <{}> has no `{key}`", self.name))
    }
}

/// The name of the first element, if the text is XML.
pub fn root(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(Some(text.trim_start()).filter(|text| text.starts_with('<'))?);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.local_name().as_ref().to_lowercase()),
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Calls `visit` on each start and end tag, and adds the file and line to any error.
pub fn walk(content: &Content, mut visit: impl FnMut(Step) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(&content.text);
    reader.config_mut().expand_empty_elements = true;
    let mut depth = 0;
    let mut text = String::new();
    let mut take_step = |reader: &mut Reader<&[u8]>| {
        match reader.read_event().map_err(invalid)? {
            Event::Start(_) if depth == limits::NESTING => return Err(limits::past_nesting("this element")),
            Event::Start(tag) => {
                depth += 1;
                text.clear();
                visit(Step::Open(Element { name: tag.local_name().as_ref(), tag: &tag }))?;
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                visit(Step::Close { name: tag.local_name().as_ref(), text: &text })?;
                text.clear();
            }
            Event::Text(characters) => text.push_str(&characters),
            Event::CData(characters) => text.push_str(&characters.into_inner()),
            Event::GeneralRef(reference) => push_reference(&reference, &mut text)?,
            Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                return Err(bad_input!(
                    "the file declares XML entities, which are never expanded; write their text out"
                ));
            }
            Event::Eof if depth > 0 => return Err(bad_input!("the file is cut short: it ends inside an element")),
            Event::Eof => return Ok(false),
            _ => {}
        }
        Ok(true)
    };
    loop {
        match take_step(&mut reader) {
            Ok(true) => {}
            Ok(false) => return Ok(()),
            Err(fault) => return Err(content.error_at_byte(reader.buffer_position() as usize, fault)),
        }
    }
}

fn push_reference(reference: &BytesRef, text: &mut String) -> Result<()> {
    match (reference.resolve_char_ref().map_err(invalid)?, resolve_predefined_entity(reference)) {
        (Some(character), _) => text.push(character),
        (None, Some(replacement)) => text.push_str(replacement),
        (None, None) => return Err(bad_input!("the entity {} is not one of XML's own", quoted(reference))),
    }
    Ok(())
}

/// Decodes the HTML entities with which GML and Pajek writers escape names. A bare `&` stays as it is.
pub fn unescape(name: &str) -> String {
    html_escape::decode_html_entities(name).into()
}
