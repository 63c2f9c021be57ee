//! Cytoscape's SIF with lines of varying length: a node, a kind of link and any number of targets, or a node alone.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::{Edges, Labels};

use super::{DeclaredDirection, EdgeOptions, ParsedEdges};
use crate::Notes;
use crate::text::{Content, RaggedText, SIF_KINDS};

const SAMPLED_LINES: usize = 200;

/// Fields are separated by tabs if the file has any, and otherwise by blanks.
fn fields(line: &str, has_tabs: bool) -> Vec<&str> {
    line.split(if has_tabs { '\t' } else { ' ' }).map(str::trim).filter(|field| !field.is_empty()).collect()
}

/// Whether this is SIF with lines of varying length. SIF with three fields on every line is read as a table instead.
pub fn is_ragged_sif(content: &Content, options: &EdgeOptions) -> bool {
    let is_named_so = crate::files::has_ending(&content.origin.name, ".sif");
    let head = &content.text[..content.text.floor_char_boundary(1 << 16)];
    let has_tabs = head.contains('\t');
    let lines = head.lines().take(SAMPLED_LINES).map(|line| fields(line, has_tabs)).collect_vec();
    let has_sif_kinds = lines.iter().filter_map(|line| line.get(1)).all(|kind| SIF_KINDS.contains(kind));
    let asks_for_its_ends = [options.format.chosen(0), options.format.chosen(1)];
    let may_be_read = asks_for_its_ends == [None, None] || asks_for_its_ends == [Some("1"), Some("3")];
    let could_be = may_be_read && (is_named_so || has_sif_kinds) && lines.iter().any(|line| line.len() >= 3);
    could_be && content.text.lines().any(|line| ![0, 3].contains(&fields(line, has_tabs).len()))
}

pub fn read(content: Content, notes: &mut Notes) -> Result<ParsedEdges> {
    let delimiter = if content.text.contains('\t') { "tab" } else { "space" };
    let text = RaggedText::of(content, Some(delimiter))?;
    let (mut labels, mut edges) = (Labels::default(), Edges::default());
    for row in text.rows(notes)? {
        if row.fields.len() == 2 || row.fields.iter().any(|field| field.is_empty()) {
            let line = row.line;
            return Err(bad_input!(
                "{}, line {line}: a line of SIF must be a node alone, or a node, a kind of link and its targets",
                text.name
            ));
        }
        let source = labels.intern(&row.fields[0]);
        edges.extend(row.fields.iter().skip(2).map(|target| (source, labels.intern(target), 1.0)));
    }
    let columns = "SIF, from the first field to each after the kind of link".into();
    Ok(ParsedEdges { file: text.name, labels, edges, stated: DeclaredDirection::Nothing, is_bipartite: false, columns })
}
