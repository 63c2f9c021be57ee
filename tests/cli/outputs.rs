//! An output replaces no input and no other output, and is whole or absent.

#![cfg(unix)]

use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use crate::support::*;

const EDGES: &str = "source,target\na,b\nb,c\nc,a\n";
const EXPAND: &str = "expand --edges g.txt --seeds a1,a2,a3";

#[test]
fn no_name_for_an_input_gets_it_replaced() {
    let lab = Lab::with(&[("e.csv", EDGES), ("folder/e.csv", EDGES)]);
    lab.write("d.zip", zip(&[("e.csv", EDGES.as_bytes())]));
    lab.write("b.xlsx", xlsx(&[("Links", &[&["source", "target"], &["a", "b"]])]));
    symlink("e.csv", lab.path("soft")).unwrap();
    std::fs::hard_link(lab.path("e.csv"), lab.path("hard")).unwrap();
    let before = (lab.files(""), lab.files("folder"));
    let clashes = [
        ("d.zip/e.csv", "d.zip"),
        ("b.xlsx/Links", "b.xlsx"),
        ("folder", "folder/e.csv"),
        ("e.csv", "new/../e.csv"),
        ("e.csv", "soft"),
        ("soft", "e.csv"),
        ("e.csv", "hard"),
    ];
    for (input, output) in clashes {
        lab.run(&format!("save --edges {input} --out {output} --force")).exits(2, &["would write over"]);
    }
    let mut piped = lab.command("save --edges - --out e.csv --force");
    Run::of(piped.stdin(std::fs::File::open(lab.path("e.csv")).unwrap())).exits(2, &["would write over"]);
    assert_eq!((lab.files(""), lab.files("folder")), before);
}

#[test]
fn save_replaces_only_a_saved_graph_unless_forced() {
    let lab = Lab::with(&[("e.csv", EDGES)]);
    lab.ok("save --edges e.csv --out g.pprg");
    lab.ok("save --edges e.csv --out g.pprg");
    lab.run("save --edges g.pprg --out e.csv").exits(2, &["no saved graph", "--force"]);
    assert_eq!(lab.read("e.csv"), EDGES);
    lab.ok("save --edges g.pprg --out e.csv --force");
    lab.ok("inspect --edges e.csv").prints(&["a saved graph"]);
}

#[test]
fn two_outputs_need_two_files_and_an_export_its_own_ending() {
    let lab = Lab::with(&[("g.txt", &cliques(3, 6))]);
    lab.run(&format!("{EXPAND} --html o --export ./o")).exits(2, &["would write over"]);
    for ending in ["sif", "cx", "csv"] {
        lab.run(&format!("{EXPAND} --html page.html --export x.{ending}")).exits(2, &["GraphML"]);
    }
    assert_eq!(lab.files("").len(), 1);
}

#[test]
fn a_write_follows_links_keeps_the_mode_and_fills_a_pipe() {
    let lab = Lab::with(&[("g.txt", &cliques(3, 6)), ("private.html", "old")]);
    std::fs::set_permissions(lab.path("private.html"), std::fs::Permissions::from_mode(0o600)).unwrap();
    symlink("private.html", lab.path("link.html")).unwrap();
    lab.ok(&format!("{EXPAND} --html link.html"));
    assert!(lab.path("link.html").is_symlink() && lab.read("private.html").contains("<svg"));
    assert_eq!(lab.path("private.html").metadata().unwrap().permissions().mode() & 0o777, 0o600);

    assert!(lab.program("mkfifo").arg("pipe").status().unwrap().success());
    let pipe = lab.path("pipe");
    let reader = std::thread::spawn(move || std::fs::read_to_string(pipe).unwrap());
    lab.ok(&format!("{EXPAND} --export pipe"));
    assert!(reader.join().unwrap().contains("<graphml") && lab.path("pipe").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_no_other() {
    let lab = Lab::with(&[("g.txt", &cliques(3, 6)), ("page.html", "old")]);
    let before = lab.files("");
    // The limit on a file's size ends the program with a signal, as an interrupt would.
    let script = format!("ulimit -f 2; exec {PROGRAM} {EXPAND} --html page.html");
    assert_ne!(Run::of(lab.program("sh").args(["-c", &script])).code, Some(0));
    assert_eq!(lab.read("page.html"), "old");
    assert!(!cfg!(target_os = "linux") || lab.files("") == before);
}
