//! `pprlab rank --each`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

fn rows(lab: &Lab, arguments: &str) -> Vec<Row> {
    lab.write("rows.csv", lab.ok(&format!("rank {arguments} --format csv")).out);
    lab.rows("rows.csv")
}

fn queries(lab: &Lab, arguments: &str) -> Vec<String> {
    rows(lab, &format!("{arguments} --top 1")).into_iter().map(|row| row["query"].clone()).collect()
}

#[test]
fn each_set_gets_the_rows_that_it_would_alone() {
    let sets = "set,seed,weight\nx,a1,1\ny,b2,2\nz,lone,1\ny,c3,1\n";
    let lab = Lab::with(&[("g.txt", &format!("{}lone other\n", cliques(3, 5))), ("sets.csv", sets), ("no", "a2\n")]);
    for ranker in ["ppr", "push", "consensus", "expand", "diamond", "rpr-3", "rp3-beta"] {
        for filters in ["", "--exclude-seeds --exclude no", "--exclude-neighbours"] {
            let common = format!("--edges g.txt --undirected -a {ranker} --top 7 {filters}");
            let together = rows(&lab, &format!("{common} --each sets.csv"));
            let alone = [("x", "a1"), ("y", "b2=2,c3"), ("z", "lone")].into_iter().flat_map(|(name, seeds)| {
                lab.rank(&format!("{common} --seeds {seeds}")).into_iter().map(move |row| (name, row))
            });
            for (row, (name, (rank, node, score))) in itertools::zip_eq(&together, alone) {
                assert_eq!([&row["query"], &row["rank"], &row["node"]], [name, &rank.to_string(), &node], "{common}");
                assert!((row["score"].parse::<f64>().unwrap() - score).abs() < 1e-9, "{common}");
            }
        }
    }
}

#[test]
fn all_is_every_node_or_every_user_and_a_side_may_be_named() {
    let lab = Lab::with(&[("r.csv", "user,item,rating\n10,1,5\n10,2,4\n9,2,3\n9,3,5\n")]);
    assert_eq!(queries(&lab, "--edges r.csv --each all"), ["1", "2", "3", "9", "10"]);
    assert_eq!(queries(&lab, "--edges r.csv --bipartite --each left"), ["9", "10"]);
    assert_eq!(queries(&lab, "--dataset r.csv --each movies"), ["1", "2", "3"]);
    let new_films = rows(&lab, "--dataset r.csv --each all --exclude-neighbours");
    assert_eq!(
        Vec::from_iter(new_films.iter().map(|row| [&row["query"], &row["node"]])),
        [["user:10", "3"], ["user:9", "1"]]
    );
}

#[test]
fn rows_of_seeds_are_read_as_people_write_them() {
    let lab = Lab::with(&[("g.csv", "source,target\nNew York,York\nNew,York\na=1,b\nb,c\n")]);
    let cases = [
        ("b,c\nNew,York\n", ["b,c", "New,York"]),
        ("note,weight,seed,set\nx,2,b,one\n,1,c,two\n", ["one", "two"]),
        ("\u{feff}b c=2\r\n\r\n# a remark\r\na=1\r\n", ["b,c=2", "a=1"]),
        ("seed\nNew York\nNew\n", ["New York", "New"]),
        ("Query\tNode\nq 1\tb\nq 2\tNew York\nq 1\tc\n", ["q 1", "q 2"]),
    ];
    for (text, names) in cases {
        lab.write("sets", text);
        assert_eq!(queries(&lab, "--edges g.csv --each sets"), names, "{text}");
    }
}

#[test]
fn bad_sets_are_named_before_any_row_is_printed() {
    let lab = Lab::with(&[("g.txt", "a b\nb c\n"), ("sets", "a\nb,x\ny\n"), ("empty", "\n"), ("light", "a\nb=-1\n")]);
    assert_eq!(lab.run("rank --edges g.txt --each sets").exits(2, &["`x`", "`y`", "--missing skip"]).out, "");
    lab.run("rank --edges g.txt --each sets --missing skip").exits(0, &["1 set(s) have no seed left", "2 seed sets"]);
    lab.run("rank --edges g.txt --each empty").exits(2, &["is empty"]);
    lab.run("rank --edges g.txt --each light").exits(2, &["light, line 2", "`-1`"]);
    lab.run("rank --edges g.txt --each all --seeds a").exits(2, &["cannot be used with"]);
}

#[test]
fn many_rows_are_one_table_and_a_reader_that_leaves_ends_the_work() {
    let ring = String::from_iter((0..2000).map(|node| format!("{node} {}\n", (node + 1) % 2000)));
    let lab = Lab::with(&[("g.txt", &ring)]);
    let command = "--edges g.txt --each all -a push --top 20";
    assert_eq!(rows(&lab, command).len(), 40_000);
    let json: Vec<serde_json::Value> =
        serde_json::from_str(&lab.ok(&format!("rank {command} --format json")).out).unwrap();
    assert_eq!((json.len(), &json[39_999]["query"]), (40_000, &"1999".into()));

    // It would print four million rows, and then say that push is approximate.
    let mut long = lab.command("rank --edges g.txt --each all -a push --top all --format csv");
    let mut child = long.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "query,rank,node,score");
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && !String::from_utf8_lossy(&ended.stderr).contains("approximate"));
}
