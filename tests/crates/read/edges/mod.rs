use itertools::Itertools;

use pprlab::Result;
use pprlab_read::edges::*;
use pprlab_read::text::OptionSyntax;
use pprlab_read::{Notes, Source};

mod graph_formats;
mod tables;

/// The same five nodes and eight edges that most of these files hold.
const EDGES: [(usize, usize, u32); 8] =
    [(1, 2, 2), (1, 3, 1), (2, 3, 4), (3, 1, 1), (4, 3, 3), (4, 5, 1), (5, 1, 2), (2, 5, 1)];
const NAMES: [&str; 6] = ["", "ann", "bo", "cy", "di", "ed"];

/// One line for each edge. `S` and `T` stand for its ends by name and `s` and `t` by number, after a `$`; `$w` is its
/// weight, `$i` its index from 0, `$n` that from 1, and `$u` a Unix time.
fn rows(pattern: &str) -> String {
    let row = |(index, &(source, target, weight)): (usize, &(usize, usize, u32))| {
        let numbers = [
            ("$s", source),
            ("$t", target),
            ("$w", weight as usize),
            ("$i", index),
            ("$n", index + 1),
            ("$u", 1_082_040_961 + 25_000_000 * index),
        ];
        let named = pattern.replace("$S", NAMES[source]).replace("$T", NAMES[target]);
        numbers.iter().fold(named, |text, (mark, number)| text.replace(mark, &number.to_string())) + "\n"
    };
    EDGES.iter().enumerate().map(row).collect()
}

fn options(flags: &str) -> EdgeOptions {
    let mut options = EdgeOptions::default();
    options.format.advice = OptionSyntax::Flags;
    for flag in flags.split_whitespace() {
        match flag.split_once('=').unwrap_or((flag, "")) {
            ("columns", list) => options.format.columns = list.split(',').map(|column| Some(column.into())).collect(),
            ("weight", name) => options.format.columns = vec![None, None, Some(name.into())],
            ("delimiter", delimiter) => options.format.delimiter = Some(delimiter.into()),
            ("header", _) => options.format.header = Some(true),
            ("no-header", _) => options.format.header = Some(false),
            ("no-comments", _) => options.format.no_comments = true,
            ("once", _) => options.repeats = Repeats::Once,
            ("directed", _) => options.direction = Some(Direction::Directed),
            ("undirected", _) => options.direction = Some(Direction::Undirected),
            ("bipartite", _) => options.bipartite = true,
            ("matrix", _) => options.matrix = true,
            _ => panic!("{flag}"),
        }
    }
    options
}

struct Read {
    /// `source>target:weight`, sorted, and then the nodes without an edge.
    graph: String,
    /// The warnings and the summary.
    said: String,
}

fn try_read(source: Source, flags: &str) -> Result<Read> {
    let mut notes = Notes::default();
    let graph = read_edges(source, &options(flags), &mut notes)?.into_graph(&mut notes)?;
    let edges = graph.edges().map(|(a, b, weight)| format!("{}>{}:{weight}", graph.label(a), graph.label(b))).sorted();
    let alone = graph.nodes().filter(|&node| graph.edges().all(|(a, b, _)| a != node && b != node));
    let listed = edges.chain(alone.map(|node| graph.label(node).to_owned())).join(" ");
    Ok(Read { graph: listed, said: [notes.warnings, notes.summaries].concat().join("\n") })
}

#[track_caller]
fn read(text: &str, flags: &str) -> Read {
    try_read(Source::new("g", text), flags).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// `wanted` is a pattern for [`rows`], such as `$S>$T:$w`.
#[track_caller]
fn assert_reads(text: &str, flags: &str, wanted: &str) {
    assert_eq!(read(text, flags).graph, rows(wanted).split_whitespace().sorted().join(" "), "{text}");
}

#[track_caller]
fn assert_refused(text: &str, flags: &str, words: &[&str]) {
    match try_read(Source::new("g", text), flags) {
        Ok(read) => panic!("{text} was read as {}", read.graph),
        Err(error) => assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}\n{text}"),
    }
}

#[track_caller]
fn assert_says(text: &str, flags: &str, words: &str) {
    let said = read(text, flags).said;
    assert!(said.contains(words), "{said}\n{text}");
}
