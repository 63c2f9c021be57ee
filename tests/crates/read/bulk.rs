//! The reader of long edge lists, beside the one that goes row by row.

use pprlab_engine::graph::{Edges, Labels};
use pprlab_engine::testing::{on_threads, rng};
use rand::RngExt;
use rand::seq::IndexedRandom;

use pprlab_read::text::{Format, Kind, Role, Shape, TextTable};
use pprlab_read::{Notes, Source};

/// Returns whether the bulk reader took the text.
#[track_caller]
fn agrees_with_row_by_row(text: &str) -> bool {
    let roles = [Role::new("source", &[]), Role::new("target", &[]), Role::numeric("weight", &[])];
    let notes = &mut Notes::default();
    let shape = Shape { roles: &roles, required: 2, kind: Kind::Edges };
    let Ok(table) = TextTable::open(Source::new("g", text), &Format::default(), shape, notes) else { return false };
    let Some((found_labels, found)) = table.read_in_bulk(notes) else { return false };
    let (mut labels, mut edges) = (Labels::default(), Edges::default());
    let outcome = table.for_each_row(notes, |row| {
        edges.push((labels.intern(row.text(0)?), labels.intern(row.text(1)?), row.weight(2)?));
        Ok(())
    });
    assert!(outcome.is_ok() && found.iter().eq(edges.iter()) && found_labels.iter().eq(labels.iter()), "{text:.300}");
    assert!(labels.iter().all(|label| found_labels.find(label) == labels.find(label)));
    true
}

#[test]
fn long_files_are_read_alike_on_any_threads() {
    let mut rng = rng(0);
    for (prefix, tail) in [("", ""), ("", "\t0.5"), ("00", ""), ("987", ""), ("a long name ", "\t2")] {
        let mut row = |_| format!("{prefix}{}\t{}{tail}\n", rng.random_range(0..500_000), rng.random_range(0..9000));
        let text = format!("# comment\n{}", (0..100_000).map(&mut row).collect::<String>());
        assert!([1, 3].into_iter().all(|threads| on_threads(threads, || agrees_with_row_by_row(&text))));
    }
}

#[test]
fn an_odd_row_is_read_alike_or_left_to_the_careful_reader() {
    let odd = [
        "007",
        "7",
        "0",
        "+7",
        "7.0",
        "123456789",
        "999999999",
        "4294967296",
        "",
        " 7",
        "7 ",
        "\"7\"",
        "\"a\nb\"",
        "#7",
        "é",
        "\u{a0}7",
        "7\n",
        "-1",
        ",",
        "\t",
    ];
    let mut rng = rng(1);
    let is_taken = |_: &usize| {
        let (separator, width) = (*[" ", "\t", ","].choose(&mut rng).unwrap(), rng.random_range(2..5));
        let mut fields: Vec<String> = (0..6 * width).map(|_| rng.random_range(0..20).to_string()).collect();
        fields[rng.random_range(0..6 * width)] = odd.choose(&mut rng).unwrap().to_string();
        agrees_with_row_by_row(&fields.chunks(width).map(|row| row.join(separator) + "\n").collect::<String>())
    };
    let taken = (0..5000).filter(is_taken).count();
    assert!((1000..4500).contains(&taken), "{taken}");
}
