//! GML: keys with values, where a value is a number, a string, or more keys in brackets.
//!
//! It is parsed here because the grammar is that small, and no GML crate is maintained.

use pprlab_engine::error::{Result, bad_input, quoted};

use super::network::{Network, NodeNames};
use super::xml::unescape;
use super::{EdgeOptions, ParsedEdges};
use crate::text::Content;
use crate::{Notes, limits};

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Text(&'a str),
}

#[derive(Clone)]
struct Tokens<'a> {
    rest: &'a str,
}

type Pair<'a> = (&'a str, &'a str);

impl<'a> Tokens<'a> {
    fn next(&mut self) -> Result<Option<Token<'a>>> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest.trim_start());
        }
        let (token, length) = match self.rest.as_bytes().first() {
            None => return Ok(None),
            Some(b'[') => (Token::Open, 1),
            Some(b']') => (Token::Close, 1),
            Some(b'"') => {
                let (text, _) = self.rest[1..].split_once('"').ok_or_else(|| bad_input!("a quote is never closed"))?;
                (Token::Text(text), text.len() + 2)
            }
            Some(_) => {
                let word = self.rest.split(|c: char| c.is_whitespace() || "[]\"".contains(c)).next().unwrap_or("");
                (Token::Word(word), word.len())
            }
        };
        self.rest = &self.rest[length..];
        Ok(Some(token))
    }

    /// The next key and the first token of its value, or nothing at the end of the list.
    fn entry(&mut self) -> Result<Option<(&'a str, Token<'a>)>> {
        let cut_short = || bad_input!("the file is cut short: a bracket is never closed");
        match self.next()?.ok_or_else(cut_short)? {
            Token::Close => Ok(None),
            Token::Word(key) => match self.next()?.ok_or_else(cut_short)? {
                Token::Close => Err(bad_input!("the key {} has no value", quoted(key))),
                value => Ok(Some((key, value))),
            },
            _ => Err(bad_input!("a GML key is expected here")),
        }
    }

    /// The number and string entries of the list that has just opened. Nested lists, such as `graphics`, are skipped.
    fn pairs(&mut self, depth: usize) -> Result<Vec<Pair<'a>>> {
        if depth > limits::NESTING {
            return Err(limits::past_nesting("this list"));
        }
        let mut pairs = Vec::new();
        while let Some((key, value)) = self.entry()? {
            match value {
                Token::Word(text) | Token::Text(text) => pairs.push((key, text)),
                _ => _ = self.pairs(depth + 1)?,
            }
        }
        Ok(pairs)
    }

    /// Moves past `graph [`, which a few plain entries such as `Creator` may precede.
    fn enter_graph(&mut self) -> Option<()> {
        for _ in 0..10 {
            match self.entry().ok()?? {
                (key, Token::Open) => return key.eq_ignore_ascii_case("graph").then_some(()),
                (key, _) if !key.starts_with(char::is_alphabetic) => return None,
                _ => {}
            }
        }
        None
    }
}

pub fn is_gml(text: &str) -> bool {
    let mut tokens = Tokens { rest: text };
    // `graph [a]` could be a row of an edge list, so a valid entry must follow the bracket.
    tokens.enter_graph().is_some() && tokens.entry().is_ok()
}

fn value<'a>(pairs: &[Pair<'a>], key: &str) -> Option<&'a str> {
    pairs.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|&(_, value)| value)
}

fn required<'a>(pairs: &[Pair<'a>], key: &str) -> Result<&'a str> {
    value(pairs, key).ok_or_else(|| bad_input!("the list that ends here has no `{key}`"))
}

fn is_set(flag: &str) -> bool {
    flag != "0" && !flag.eq_ignore_ascii_case("false")
}

struct Reader {
    network: Network,
    names: NodeNames,
    labels: NodeNames,
    directed: bool,
}

impl Reader {
    /// The first pass. Edges may come before their nodes and before `directed`, so they are left for a second pass.
    fn read_nodes(&mut self, tokens: &mut Tokens) -> Result<()> {
        while let Some((key, start)) = tokens.entry()? {
            let pairs = if start == Token::Open { tokens.pairs(2)? } else { Vec::new() };
            if let ("directed", Token::Word(flag) | Token::Text(flag)) = (key, start) {
                self.directed = is_set(flag);
            } else if key == "node" {
                let id = required(&pairs, "id")?;
                if self.network.ids.find(id).is_some() {
                    return Err(bad_input!("two nodes have the id {}", quoted(id)));
                }
                let node = self.network.node(id)?;
                value(&pairs, "name").into_iter().for_each(|name| self.names.set(node, &unescape(name)));
                value(&pairs, "label").into_iter().for_each(|label| self.labels.set(node, &unescape(label)));
            }
        }
        match tokens.enter_graph() {
            Some(()) => Err(bad_input!("a second graph begins here; save each in a file of its own")),
            None => Ok(()),
        }
    }

    fn read_edges(&mut self, tokens: &mut Tokens) -> Result<()> {
        while let Some((key, start)) = tokens.entry()? {
            let pairs = if start == Token::Open { tokens.pairs(2)? } else { Vec::new() };
            if key == "edge" {
                let source = self.network.declared(required(&pairs, "source")?)?;
                let target = self.network.declared(required(&pairs, "target")?)?;
                let is_directed = value(&pairs, "directed").map_or(self.directed, is_set);
                self.network.link(source, target, !is_directed);
                let attributes = pairs.iter().filter(|(name, _)| !matches!(*name, "source" | "target" | "directed"));
                attributes.for_each(|(name, text)| self.network.set(name, text));
            }
        }
        Ok(())
    }
}

pub fn read(content: &Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
    let mut start = Tokens { rest: &content.text };
    start.enter_graph();
    let network = Network::new(&content.origin.name, "GML");
    let mut reader = Reader { network, names: NodeNames::default(), labels: NodeNames::default(), directed: false };
    for pass in [Reader::read_nodes, Reader::read_edges] {
        let mut tokens = start.clone();
        pass(&mut reader, &mut tokens)
            .map_err(|fault| content.error_at_byte(content.text.len() - tokens.rest.len(), fault))?;
    }
    // NetworkX writes a node's name as `label`, and igraph as `name`. Either may use the other key as an attribute.
    let mut choices = [(&reader.labels, "`label`"), (&reader.names, "`name`")];
    if content.text.trim_start().starts_with("Creator \"igraph") {
        choices.reverse();
    }
    _ = choices.into_iter().any(|(names, attribute)| reader.network.rename(&names.0, attribute, notes));
    reader.network.into_draft(true, options, notes)
}
