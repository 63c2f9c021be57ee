//! A file of many seed sets: one to a row, or a table whose rows name a set and one of its seeds.

use std::ops::ControlFlow;

use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::Labels;

use super::gmt;
use crate::look_alikes::warn_of_look_alikes;
use crate::text::{Content, Format, RaggedRow, RaggedText, Role, Shape, TextTable, column_key};
use crate::{Notes, Source};

const SET: Role = Role::new("set's name", &["set", "query", "group"]);
const SEED: Role = Role::new("seed", &["seed", "seeds", "node", "id"]);
const SHAPE: Shape = Shape::new(&[SET, SEED, Role::numeric("weight", &["weight"])], 2);
/// The most lines of title that may precede the header.
const MOST_TITLES: usize = 10;

pub struct SeedSet {
    pub name: String,
    /// The line on which the set starts.
    pub line: usize,
    pub seeds: Vec<(String, f64)>,
}

pub struct SeedSets {
    pub file: String,
    pub sets: Vec<SeedSet>,
    pub reading: &'static str,
}

pub fn read_sets(source: Source, is_node: &dyn Fn(&str) -> bool, notes: &mut Notes) -> Result<SeedSets> {
    let content = Content::of(source, notes)?;
    let file = content.origin.name.clone();
    if let Some(sets) = gmt::sets(&content, is_node) {
        return Ok(SeedSets { file, sets, reading: "as gene sets in GMT" });
    }
    let text = RaggedText::of(content.clone(), None)?;
    if has_header(&text, is_node)? {
        return by_name(TextTable::new(content.into_table()?, &Format::default(), SHAPE, notes)?, notes);
    }
    let rows = text.rows(notes)?;
    let is_heading = |field: &str| !is_node(field) && SEED.names.contains(&column_key(field).as_str());
    let (rows, reading) = match rows.split_first() {
        Some((first, rest)) if first.fields.len() == 1 && is_heading(&first.fields[0]) => {
            (rest, "one to a row, below its heading")
        }
        _ => (&rows[..], "one to a row"),
    };
    match by_row(rows, &text.gaps(), is_node).map_err(|error| bad_input!("{file}, {error}"))? {
        sets if sets.is_empty() => Err(bad_input!("{file} is empty: it has no seed sets")),
        sets => Ok(SeedSets { file, sets, reading }),
    }
}

/// Whether one of the first rows names a column of sets and one of seeds.
fn has_header(text: &RaggedText, is_node: &dyn Fn(&str) -> bool) -> Result<bool> {
    let (mut seen, mut is_found) = (0, false);
    _ = text.for_each_row(&mut Notes::default(), |_, fields| {
        let names: Vec<String> = fields.iter().map(|field| field.to_string()).collect();
        is_found =
            [SET, SEED].iter().all(|role| role.find(&names, &[]).is_some()) && !names.iter().all(|name| is_node(name));
        seen += 1;
        if is_found || seen > MOST_TITLES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(is_found)
}

fn weight(text: &str, line: usize) -> Result<f64> {
    let weight = text.trim().parse().ok().filter(|weight: &f64| weight.is_finite() && *weight >= 0.0);
    weight.ok_or_else(|| {
        bad_input!("line {line}: a weight must be a finite number that is not negative, not {}", quoted(text))
    })
}

fn by_row(rows: &[RaggedRow], gaps: &[String], is_node: &dyn Fn(&str) -> bool) -> Result<Vec<SeedSet>> {
    let set = |RaggedRow { line, fields }: &RaggedRow| {
        // An id may itself hold a blank, a comma or an equals sign, so the whole row is first tried as one id.
        if let Some(name) = gaps.iter().map(|gap| fields.join(gap)).find(|whole| is_node(whole)) {
            return Ok(SeedSet { seeds: vec![(name.clone(), 1.0)], name, line: *line });
        }
        let seed = |field: &str| match field.rsplit_once('=').filter(|_| !is_node(field)) {
            Some((id, number)) => Ok((id.trim().to_owned(), weight(number, *line)?)),
            None => Ok((field.to_owned(), 1.0)),
        };
        let seeds = fields.iter().filter(|field| !field.is_empty()).map(|field| seed(field)).collect::<Result<_>>()?;
        Ok(SeedSet { name: fields.join(","), line: *line, seeds })
    };
    rows.iter().map(set).collect()
}

fn by_name(table: TextTable, notes: &mut Notes) -> Result<SeedSets> {
    let unused: Vec<String> = table.unused_columns().iter().map(|(_, name)| quoted(name)).collect();
    notes.warnings.extend((!unused.is_empty()).then(|| format!("{}: not used: {}", table.name, unused.join(", "))));
    let (mut sets, mut names) = (Vec::new(), Labels::default());
    table.for_each_row(notes, |row| {
        let (name, seed) = (row.text(0)?, row.text(1)?);
        let place = names.intern(name) as usize;
        if place == sets.len() {
            sets.push(SeedSet { name: name.into(), line: row.line, seeds: Vec::new() });
        }
        sets[place].seeds.push((seed.into(), row.weight(2)?));
        Ok(())
    })?;
    warn_of_look_alikes(&names, &table.name, notes);
    let reading = if table.columns[2].is_some() { "by their names, weighed by `weight`" } else { "by their names" };
    Ok(SeedSets { file: table.name, sets, reading })
}
