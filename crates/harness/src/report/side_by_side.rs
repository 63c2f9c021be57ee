//! The lists of one trial, side by side for the terminal or as one table.

use itertools::Itertools;
use pprlab_engine::support::named::Named;
use pprlab_output::table::{Table, values};
use pprlab_output::text::{Grid, aligned, printable, significant};

use crate::experiment::replay::{Node, RankerList, Replay, Role};

/// The number of lists that fit into 120 columns with titles of [`TITLE_WIDTH`].
const LISTS_ABREAST: usize = 3;
const TITLE_WIDTH: usize = 34;
/// The seeds shown are limited, since a user's history may have hundreds of items.
const SEEDS_SHOWN: usize = 40;

fn mark(role: Role) -> char {
    match role {
        Role::Seed => 'S',
        Role::BadSeed => 'X',
        Role::Wanted => '+',
        Role::Disliked => '-',
        Role::Other => ' ',
    }
}

fn marked(node: &Node) -> String {
    let name = if node.title.is_empty() { &node.id } else { &node.title };
    let shown: String = match name.chars().count() > TITLE_WIDTH {
        true => name.chars().take(TITLE_WIDTH - 1).chain(['…']).collect(),
        false => name.clone(),
    };
    format!("{} {shown}", mark(node.role))
}

fn seeds(replay: &Replay) -> String {
    let (bad, good): (Vec<&Node>, Vec<&Node>) = replay.seeds.iter().partition(|node| node.role == Role::BadSeed);
    let shown = bad.iter().chain(&good).take(SEEDS_SHOWN).map(|node| marked(node)).collect_vec();
    let padded = |row: &[String]| row.iter().map(|cell| format!("{cell:0$}", TITLE_WIDTH + 2)).join("  ");
    let lines = shown.chunks(LISTS_ABREAST).map(|row| format!("{}\n", padded(row).trim_end())).join("");
    let rest =
        if replay.seeds.len() > SEEDS_SHOWN { format!("; the first {SEEDS_SHOWN} are shown") } else { String::new() };
    format!("Seeds: {}, of which {} bad{rest}\n{lines}", replay.seeds.len(), bad.len())
}

fn measures(replay: &Replay) -> String {
    let row = |list: &RankerList| {
        let values = list.values.iter().map(|value| value.map_or(String::new(), |number| significant(number, 4)));
        let chosen = match &list.chosen[..] {
            [_, _, _, ..] => format!("{} tied seeds", list.chosen.len()),
            few => few.iter().map(marked).join("; "),
        };
        [list.label.clone()].into_iter().chain(values).chain([chosen]).collect()
    };
    let chooses = replay.lists.iter().any(|list| !list.chosen.is_empty());
    let last = if chooses { "chosen seed" } else { "" };
    let header = ["algorithm"].into_iter().chain(replay.measures.iter().map(String::as_str)).chain([last]);
    aligned(&Grid::new(header, replay.lists.iter().map(row)))
}

fn abreast(lists: &[RankerList]) -> String {
    let length = lists.iter().map(|list| list.places.len()).max().unwrap_or(0);
    let row = |at: usize| {
        let cell = |list: &RankerList| {
            let is_tied = |rank: usize| list.places.iter().filter(|other| other.rank == rank).count() > 1;
            let place = list.places.get(at)?;
            Some(format!("{}{}", marked(&place.node), if is_tied(place.rank) { " =" } else { "" }))
        };
        [(at + 1).to_string()].into_iter().chain(lists.iter().map(|list| cell(list).unwrap_or_default())).collect()
    };
    let header = [String::new()].into_iter().chain(lists.iter().map(|list| list.label.clone()));
    aligned(&Grid::new(header, (0..length).map(row)))
}

pub fn text(heading: &str, replay: &Replay) -> String {
    let places = || replay.lists.iter().flat_map(|list| &list.places);
    let disliked = if places().any(|place| place.node.role == Role::Disliked) { ", - disliked" } else { "" };
    let legend = format!("S seed, X bad seed, + {}{disliked}, = tied\n", replay.wanted);
    let lists = replay.lists.chunks(LISTS_ABREAST).map(abreast);
    printable(&[format!("{heading}\n{legend}"), seeds(replay), measures(replay)].into_iter().chain(lists).join("\n"))
}

pub fn table(replay: &Replay) -> Table {
    let mut table = Table::new("lists", ["algorithm", "rank", "node", "title", "role", "score"]);
    for list in &replay.lists {
        for place in &list.places {
            let Node { id, title, role } = &place.node;
            table.push(&[&values![&list.label, place.rank, id, title, role.name(), place.score]]);
        }
    }
    table
}
