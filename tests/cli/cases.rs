//! Inputs that have tripped other tools. The tied-metrics case is in `crates/engine/src/metrics`, the downloads in `downloads`.

use crate::support::*;

const HALF: &str = "--edges g.txt --beta 0.5";

#[track_caller]
fn assert_scores(edges: &str, seeds: &str, expected: &[(&str, f64)]) {
    for solver in ["dense", "sparse"] {
        Lab::with(&[("g.txt", edges)]).assert_ranking(&format!("{HALF} --seeds {seeds} --solver {solver}"), expected);
    }
}

#[test]
fn dead_end_mass_reaches_no_unreachable_node() {
    assert_scores("a b", "b", &[("b", 1.0), ("a", 0.0)]);
}

#[test]
fn the_tolerance_does_not_grow_with_the_graph() {
    // The others form one long path, which would also overflow a recursive search.
    let others: String = (0..2_000_000).map(|node| format!("n{node} n{}\n", node + 1)).collect();
    let lab = Lab::with(&[("g.txt", &format!("a b\nb c\n{others}"))]);
    lab.assert_ranking(&format!("{HALF} --seeds a --top 3"), &[("a", 4.0 / 7.0), ("b", 2.0 / 7.0), ("c", 1.0 / 7.0)]);
    lab.ok("inspect --edges g.txt").prints(&["2000004, the largest of 1 nodes"]);
}

#[test]
fn a_bad_weight_names_file_and_line() {
    for (weight, cause) in
        [("-1", "negative"), ("nan", "not a finite"), ("inf", "not a finite"), ("1x", "not a number")]
    {
        Lab::with(&[("g.txt", &format!("a b 1\na c {weight}"))])
            .run("rank --edges g.txt --seeds a")
            .exits(2, &["g.txt, line 2", cause]);
    }
    Lab::with(&[("g.txt", "a b 1e308\na c 1e308")]).run("rank --edges g.txt").exits(2, &["overflow"]);
}

#[test]
fn weight_zero_is_no_edge() {
    assert_scores("a b 1\na c 0", "a", &[("a", 2.0 / 3.0), ("b", 1.0 / 3.0), ("c", 0.0)]);
}

#[test]
fn repeated_edges_add_up() {
    assert_scores("a b\na b\na c", "a", &[("a", 2.0 / 3.0), ("b", 2.0 / 9.0), ("c", 1.0 / 9.0)]);
}

#[test]
fn a_self_loop_counts_once() {
    assert_scores("a a\na b\nb a", "a", &[("a", 0.8), ("b", 0.2)]);
    assert_scores("a a\na b", "a --undirected", &[("a", 0.8), ("b", 0.2)]);
}

#[test]
fn bad_seeds_are_errors() {
    let lab = Lab::with(&[("g.txt", "a b\nalice bob")]);
    lab.run("rank --edges g.txt --seeds a=1,b=-2").exits(2, &["b=-2", "negative"]);
    lab.run("rank --edges g.txt --seeds a=0,b=0").exits(2, &["sum above 0"]);
    lab.write("list.txt", "a,1,2");
    lab.run("rank --edges g.txt --seeds-file list.txt").exits(2, &["one seed on each line"]);
    lab.run("rank --edges g.txt --seeds alcie").exits(2, &["`alcie`", "did you mean `alice`"]);
}

#[test]
fn four_tied_nodes_share_their_mean_rank_and_are_listed_by_id() {
    let rows = Lab::with(&[("g.txt", "10 9\n9 b\nb a\na 10")]).rank("--edges g.txt");
    assert_eq!(
        rows.iter().map(|row| (row.0, &*row.1)).collect::<Vec<_>>(),
        [(2.5, "9"), (2.5, "10"), (2.5, "a"), (2.5, "b")]
    );
}

#[test]
fn titles_survive_their_encoding_and_punctuation() {
    let layouts: [(&str, &str, &str, &[u8], &str); 3] = [
        ("u.data", "5\t1\t4\t0", "u.item", b"1|Caf\xE9 (1990)", "Café (1990)"),
        ("ratings.dat", "5::7::4::0", "movies.dat", b"7::Moon: Part Two (1999)::Drama", "Moon: Part Two (1999)"),
        ("ratings.csv", "5,9,4,0", "movies.csv", b"9,\"Boat, The (1981)\",War", "Boat, The (1981)"),
    ];
    for (ratings, rating, items, item, title) in layouts {
        let lab = Lab::with(&[(&format!("d/{ratings}"), rating)]);
        lab.write(&format!("d/{items}"), item);
        lab.ok("rank --dataset d --format json").prints(&[&format!("\"title\":\"{title}\"")]);
        if items != "u.item" {
            // The third field is the one genre.
            lab.ok("inspect --dataset d --graph umg").prints(&["nodes              3\n"]);
        }
    }
}

#[test]
fn two_ratings_are_two_with_or_without_a_header() {
    for header in ["", "userId,movieId,rating\n", "who,what,stars given\n"] {
        Lab::with(&[("r.csv", &format!("{header}1,1,5\n2,7,3\n"))])
            .ok("inspect --dataset r.csv")
            .prints(&[": 2 rows", "edges              4 "]);
    }
}

#[test]
fn uppr_says_when_its_series_gives_no_probabilities() {
    let lab = Lab::with(&[("g.txt", "a b\nb a"), ("u.txt", "a c d")]);
    let rank =
        |algorithm: &str| lab.ok(&format!("rank --edges g.txt --uncertain u.txt --seeds a --algorithm {algorithm}"));
    rank("uppr").exits(0, &["the score -2.456", "`exact`"]);
    assert!(!rank("exact").prints(&["0.54"]).err.contains("far off"));
}

#[test]
fn mirror_nodes_tie_down_to_the_rank_that_a_warning_names() {
    let lab =
        Lab::with(&[("g.txt", &(0..301).map(|node| format!("{node} {}\n", (node + 1) % 301)).collect::<String>())]);
    let arguments = "--edges g.txt --undirected --seeds 0 --top all";
    let said = lab.ok(&format!("rank {arguments}")).err;
    let first_doubt: usize = said.split("from rank ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let rows = lab.rank(arguments);
    assert!(
        first_doubt > 3 && rows[1..first_doubt - 1].chunks_exact(2).all(|mirror| mirror[0].0 == mirror[1].0),
        "{said}"
    );
    assert!(!lab.ok("rank --edges g.txt --undirected --seeds 0 --top 3").err.contains("warning"));
}

#[test]
fn a_rating_is_not_guessed_among_several_columns() {
    let rows = "1,7,3,90,5,2010-01-02\n2,7,3,41,1,2010-02-03\n1,8,1,77,4,2011-03-04\n3,8,1,12,2,2012-04-05\n";
    let lab = Lab::with(&[("six.txt", rows), ("four.txt", "1,7,3,5\n2,7,3,1\n1,8,1,5\n3,8,1,2\n")]);
    lab.run("inspect --dataset six.txt").exits(2, &["3 columns could be the rating", "--columns 1,2,5"]);
    lab.ok("inspect --dataset six.txt --columns 1,2,5").prints(&["rating column 5"]);
    lab.run("inspect --dataset four.txt").exits(2, &["2 columns could be the rating"]);
}

#[test]
fn mangled_ids_in_sheets_and_ratings_get_a_warning() {
    let lab = Lab::with(&[("r.csv", "user,item,rating\n1,NULL,5\n2,NULL,3\n2,7,4\n")]);
    lab.run("rank --dataset r.csv").exits(0, &["2 row(s)", "no value", "`NULL`"]);
    lab.write(
        "g.xlsx",
        xlsx(&[("edges", &[&["from", "to"], &["a", "b"], &["#N/A", "b"], &["a", "2024-03-01T00:00:00"]])]),
    );
    lab.run("rank --edges g.xlsx").exits(0, &["spreadsheet's error: `#N/A`", "a date"]);
}

#[test]
fn doubtful_columns_are_named_with_the_flag_that_settles_them() {
    let lab = Lab::with(&[
        ("calls.csv", "start,end,caller,callee\n1,5,ann,bo\n2,9,bo,cy\n"),
        ("cited.tsv", "a\tb\t10022815\nb\tc\t9546424\n"),
        ("scored.csv", "source,target,Score\na,b,-\nb,c,2\n"),
    ]);
    lab.run("rank --edges calls.csv").exits(2, &["two pairs of columns", "--columns 3,4"]);
    lab.run("rank --edges cited.tsv").exits(0, &["could be ids", "--columns 1,2"]);
    lab.run("rank --edges scored.csv").exits(2, &["`Score`", "--weight none"]);
}

#[test]
fn an_edge_listed_both_ways_counts_once_however_direction_is_ignored() {
    let lab = Lab::with(&[("g.txt", "a b\nb a\nb c\n")]);
    let ranked = |flag: &str| lab.ok(&format!("rank --edges g.txt --seeds a --repeats once {flag}")).out;
    assert_eq!(ranked("--direction both"), ranked("--undirected"));

    let edge =
        |node: usize| [node + 1, node * 11, node * node].map(|other| format!("{node} {}\n", other % 30)).concat();
    lab.write("g.txt", (0..30).map(edge).collect::<String>());
    let compare = "compare --edges g.txt --seeds 1,2,5,9,14,20 -a ppr --repeats once --format json";
    let typical_rank = |flag: &str| {
        serde_json::from_str::<serde_json::Value>(&lab.ok(&format!("{compare} {flag}")).out).unwrap()[0]["typical_rank"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(typical_rank("--direction both"), typical_rank("--undirected"));
}
