//! A file of many seed sets: one to a row, or a table whose rows name a set and one of its seeds.

use std::collections::HashMap;

use itertools::Itertools;

use crate::error::{Result, bad_input, quoted};
use crate::read::text::{RaggedRow, RaggedText, column_key};
use crate::read::{Notes, Source};

const SET_HEADINGS: [&str; 3] = ["set", "query", "group"];
const SEED_HEADINGS: [&str; 4] = ["seed", "seeds", "node", "id"];
const WEIGHT_HEADING: &str = "weight";

pub struct SeedSet {
    pub name: String,
    /// Where it starts.
    pub line: usize,
    pub seeds: Vec<(String, f64)>,
}

pub struct SeedSets {
    pub file: String,
    pub sets: Vec<SeedSet>,
    /// How the file was understood.
    pub reading: &'static str,
}

pub fn read_sets(source: Source, is_node: &dyn Fn(&str) -> bool, notes: &mut Notes) -> Result<SeedSets> {
    let text = RaggedText::open(source, None, notes)?;
    let (file, rows) = (text.name.clone(), text.rows(notes)?);
    let header = rows.first().filter(|first| !first.fields.iter().all(|field| is_node(field)));
    let headings: Vec<String> = header.iter().flat_map(|first| &first.fields).map(|field| column_key(field)).collect();
    let find = |known: &[&str]| headings.iter().position(|heading| known.contains(&heading.as_str()));
    let (sets, reading) = match (find(&SET_HEADINGS), find(&SEED_HEADINGS), find(&[WEIGHT_HEADING])) {
        (Some(set), Some(seed), weight) => {
            let unused = (0..headings.len()).filter(|&at| ![Some(set), Some(seed), weight].contains(&Some(at)));
            let unused = unused.map(|at| quoted(&rows[0].fields[at])).collect_vec();
            notes.warnings.extend((!unused.is_empty()).then(|| format!("{file}: not used: {}", unused.join(", "))));
            let reading = if weight.is_some() { "by their names, weighed by `weight`" } else { "by their names" };
            (by_name(&rows[1..], Columns { set, seed, weight, count: headings.len() }), reading)
        }
        (None, Some(_), _) if headings.len() == 1 => {
            (by_row(&rows[1..], &text.gaps(), is_node), "one to a row, below its heading")
        }
        _ => (by_row(&rows, &text.gaps(), is_node), "one to a row"),
    };
    match sets.map_err(|error| bad_input!("{file}, {error}"))? {
        sets if sets.is_empty() => Err(bad_input!("{file} is empty: it has no seed sets")),
        sets => Ok(SeedSets { file, sets, reading }),
    }
}

fn weight(text: &str, line: usize) -> Result<f64> {
    let weight = text.trim().parse().ok().filter(|weight: &f64| weight.is_finite() && *weight >= 0.0);
    weight.ok_or_else(|| {
        bad_input!("line {line}: a weight must be a finite number that is not negative, not {}", quoted(text))
    })
}

fn by_row(rows: &[RaggedRow], gaps: &[String], is_node: &dyn Fn(&str) -> bool) -> Result<Vec<SeedSet>> {
    let set = |RaggedRow { line, fields }: &RaggedRow| {
        // An id may itself hold a blank, a comma or an equals sign, so the longer reading is tried first.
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

struct Columns {
    set: usize,
    seed: usize,
    weight: Option<usize>,
    count: usize,
}

fn by_name(rows: &[RaggedRow], columns: Columns) -> Result<Vec<SeedSet>> {
    let (mut sets, mut places) = (Vec::new(), HashMap::new());
    for RaggedRow { line, fields } in rows {
        if fields.len() > columns.count {
            return Err(bad_input!("line {line}: it has {} fields, and the header {}", fields.len(), columns.count));
        }
        let field = |column: usize, what: &str| {
            fields
                .get(column)
                .filter(|field| !field.is_empty())
                .ok_or_else(|| bad_input!("line {line}: the {what} is missing"))
        };
        let (name, seed) = (field(columns.set, "set's name")?, field(columns.seed, "seed")?);
        let weight = columns.weight.map_or(Ok(1.0), |column| weight(field(column, "weight")?, *line))?;
        let place = *places.entry(name).or_insert_with(|| {
            sets.push(SeedSet { name: name.to_string(), line: *line, seeds: Vec::new() });
            sets.len() - 1
        });
        sets[place].seeds.push((seed.to_string(), weight));
    }
    Ok(sets)
}
