//! `pprlab list`: the bundled specs.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_harness::console::Console;
use pprlab_harness::spec::bundled::Bundled;
use pprlab_harness::spec::{Document, SpecText, parse};
use pprlab_output::text::{Grid, aligned};

use crate::this_build::THIS_BUILD;

const WITHOUT_PAPER: &str = "Quick trials and scale";
/// A spec with more datasets than this shows only the first, and a count of the rest.
const MOST_NAMED: usize = 2;

struct Entry {
    paper: String,
    row: Vec<String>,
}

fn rough_time(seconds: Option<f64>) -> String {
    match seconds {
        None => "not run".into(),
        Some(seconds @ ..10.0) => format!("{} s", seconds.round().max(1.0)),
        Some(seconds @ ..55.0) => format!("{} s", 10.0 * (seconds / 10.0).round()),
        Some(seconds) => format!("{} min", (seconds / 60.0).round()),
    }
}

fn entry(spec: Bundled) -> Result<Entry> {
    let document = Document::parse(&SpecText::of_bundled(spec, THIS_BUILD.bundle)?)?;
    let root = document.root();
    let datasets = root.section("grid")?.raw("dataset").or(root.raw("dataset")).map_or(&[][..], parse::items);
    let name =
        |dataset: &toml::Value| dataset.get("synthetic").map_or_else(|| parse::shown(dataset), |_| "synthetic".into());
    let data = match datasets {
        [] => "none".into(),
        [first, rest @ ..] if datasets.len() > MOST_NAMED => format!("{} and {} more", name(first), rest.len()),
        _ => datasets.iter().map(name).join(", "),
    };
    Ok(Entry {
        paper: root.optional("paper", parse::text)?.unwrap_or_else(|| WITHOUT_PAPER.into()),
        row: vec![
            spec.name().into(),
            rough_time(THIS_BUILD.bundle.seconds(spec)),
            data,
            root.required("question", parse::text)?,
        ],
    })
}

pub fn run(console: &Console) -> Result<()> {
    let mut entries: Vec<Entry> = THIS_BUILD.bundle.specs().map(entry).try_collect()?;
    let sizes = entries.iter().map(|entry| entry.paper.clone()).counts();
    entries.sort_by_cached_key(|entry| {
        (
            entry.paper == WITHOUT_PAPER,
            std::cmp::Reverse(sizes[&entry.paper]),
            entry.paper.clone(),
            entry.row[0].clone(),
        )
    });
    let header = ["spec", "time", "data", "question"];
    let rows = entries.iter().map(|entry| entry.row.clone());
    let table = aligned(&Grid::new(header, rows));
    let mut lines = table.lines().map(|line| format!("  {line}\n"));
    let mut text = lines.next().unwrap_or_default();
    for of_paper in entries.chunk_by(|a, b| a.paper == b.paper) {
        text += &format!("\n{}\n", of_paper[0].paper);
        text.extend(lines.by_ref().take(of_paper.len()));
    }
    console.print(&(text + "\n`pprlab NAME` runs one. The times are for two cores.\n"))
}
