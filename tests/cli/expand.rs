//! `pprlab expand`.

use serde_json::Value;

use crate::support::*;

const EXPAND: &str = "expand --edges g.txt --seeds a1,a2,a3,a4,a5,k4";

fn lab() -> Lab {
    Lab::with(&[("g.txt", &cliques(20, 10))])
}

fn answer(lab: &Lab, command: &str) -> Value {
    serde_json::from_str(&lab.ok(&format!("{command} --format json")).out).unwrap()
}

fn members(answer: &Value) -> Vec<&str> {
    let mut nodes: Vec<&str> =
        answer["members"].as_array().unwrap().iter().map(|row| row["node"].as_str().unwrap()).collect();
    nodes.sort_unstable();
    nodes
}

#[test]
fn with_a_graph_and_seeds_alone_it_answers_and_says_what_it_did() {
    let said = ["Found 5 members from 6 seeds", "more in common", "counts for little: k4", "lacks: zz", "was ignored"];
    lab().ok(&format!("{EXPAND},zz")).prints(&said);
    let found = answer(&lab(), &format!("{EXPAND},zz"));
    assert_eq!(members(&found), ["a0", "a6", "a7", "a8", "a9"]);
    assert_eq!((&found["seeds"][0]["node"], &found["seeds"][0]["doubtful"]), (&"k4".into(), &true.into()));
    assert_eq!((&found["missing"][0], &found["warnings"]), (&"zz".into(), &Value::Array(vec![])));
}

#[test]
fn csv_has_the_members_with_the_scores_of_the_ranker() {
    let lab = lab();
    lab.write("m.csv", lab.ok(&format!("{EXPAND} --size 30 --significance --format csv")).out);
    let rows = lab.rows("m.csv");
    let ranked = lab.rank("--edges g.txt --seeds a1,a2,a3,a4,a5,k4 -a expand --exclude-seeds --top 30");
    assert_eq!(rows.len(), 30);
    for (row, (_, _, score)) in rows.iter().zip(ranked) {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        assert!((number("score") / score - 1.0).abs() < 1e-6 && number("p_value") <= number("q_value"), "{row:?}");
    }
    assert!(rows[0]["q_value"].parse::<f64>().unwrap() < 0.01);
}

#[test]
fn the_answer_depends_on_neither_threads_nor_the_order_of_the_rows() {
    let lab = lab();
    lab.write("back.txt", cliques(20, 10).lines().rev().map(|line| format!("{line}\n")).collect::<String>());
    let written = |threads: u8| {
        let run =
            lab.ok(&format!("{EXPAND} --significance --format json --html p.html --export e.xml --threads {threads}"));
        [run.out, lab.read("p.html"), lab.read("e.xml")]
    };
    assert_eq!(written(1), written(3));
    let (forth, back) = (answer(&lab, EXPAND), answer(&lab, &EXPAND.replace("g.txt", "back.txt")));
    assert_eq!(members(&forth), members(&back));
    assert!((forth["p_value"].as_f64().unwrap() / back["p_value"].as_f64().unwrap() - 1.0).abs() < 1e-9);
}

#[test]
fn filters_thin_the_members_and_a_size_counts_what_they_leave() {
    let lab = lab();
    lab.write("few", "a6\nb0\nq5\n");
    assert_eq!(members(&answer(&lab, &format!("{EXPAND} --exclude few"))), ["a0", "a7", "a8", "a9"]);
    assert_eq!(members(&answer(&lab, &format!("{EXPAND} --only few --size 2"))), ["a6", "b0"]);
    lab.run(&format!("{EXPAND} --exclude-neighbours")).exits(0, &["the filters leave out all 5"]);
}

#[test]
fn the_export_reads_back_as_the_subgraph() {
    let lab = lab();
    lab.ok(&format!("{EXPAND} --export out/e.graphml"));
    lab.run("rank --edges out/e.graphml").exits(0, &["11 nodes, 45 edges, undirected"]);
}

#[test]
fn bad_input_is_refused_or_the_answer_says_what_is_missing() {
    let lab = lab();
    lab.write("none", "");
    lab.run("expand --edges g.txt").exits(2, &["needs seeds"]);
    lab.run("expand --edges g.txt --seeds x,y").exits(2, &["No seed is left"]);
    lab.run(&format!("{EXPAND},zz --missing error")).exits(2, &["`zz`"]);
    lab.run(&format!("{EXPAND} --only none")).exits(2, &["none is empty"]);
    lab.run(&format!("{EXPAND} --size 0")).exits(2, &["--size"]);
    lab.run(&format!("{EXPAND} --html ./g.txt")).exits(2, &["would write over"]);
    lab.run(&format!("{EXPAND} --html p --export p")).exits(2, &["would write over"]);
    lab.run(&format!("{EXPAND} --export .")).exits(2, &["name of a file"]);
    assert_eq!(lab.read("g.txt"), cliques(20, 10));
    lab.ok("expand --edges g.txt --seeds a1 --html p.html")
        .prints(&["One seed cannot be tested", "three seeds or more"]);
    lab.run("expand --edges g.txt --seeds a1,d1,g1,j1,m1,p1").exits(0, &["warning: The seeds have no more in common"]);
    lab.write("pair.txt", "a b\nc d\n");
    lab.run("expand --edges pair.txt --seeds a,b --html p.html --export e.xml --significance")
        .exits(0, &["There is no member"]);
}

#[test]
fn a_spec_with_expand_measures_its_cut_and_counts_its_flags() {
    let lab = Lab::with(&[("e.toml", crate::expansion::SPEC)]);
    lab.ok("e.toml --offline --set algorithms=[\"expand\",\"oracle\"] --set grid.noise=random");
    let summary = lab.rows("results/e/summary.csv");
    let value = |algorithm: &str, measure: &str| -> f64 {
        let is_wanted =
            |row: &&Row| [&row["algorithm"], &row["measure"], &row["noise_percent"]] == [algorithm, measure, "20"];
        summary.iter().find(is_wanted).unwrap()["value"].parse().unwrap()
    };
    assert!(value("ppr", "f1") < value("expand", "f1") && value("expand", "f1") <= value("expand", "best_f1"));
    // Twelve communities, two trials and three levels of noise, with ten seeds in each set and a fifth of them strays.
    let (flags, bins) = (lab.rows("results/e/flags.csv"), lab.rows("results/e/calibration.csv"));
    let number = |row: &Row, column: &str| row[column].parse::<f64>().unwrap();
    assert_eq!((flags.len(), &flags[0]["sets"][..]), (1, "72"));
    assert_eq!(bins.iter().map(|bin| number(bin, "judged")).sum::<f64>(), 720.0);
    assert!((bins.iter().map(|bin| number(bin, "judged") * number(bin, "observed")).sum::<f64>() - 144.0).abs() < 1e-6);
    assert!(lab.files("results/e").contains_key("calibration.svg"));
}

/// 20 groups of 30 in a ring, each node linked to a fixed third of its group.
fn planted() -> Lab {
    let pairs = (0..600).flat_map(|a| (0..a).map(move |b| (a, b)));
    let linked = pairs.filter(|&(a, b)| a - b == 1 || (a / 30 == b / 30 && (a * a + 7 * b * b + a * b) % 11 < 4));
    Lab::with(&[("g.txt", &linked.map(|(a, b)| format!("n{a} n{b}\n")).collect::<String>())])
}

const PLANTED: &str = "--edges g.txt --undirected --seeds n1,n4,n7,n10,n13,n16,n19,n22,n200,n400";

fn json_of(lab: &Lab, arguments: &str) -> serde_json::Value {
    serde_json::from_str(&lab.ok(&format!("expand {arguments} --format json")).out).unwrap()
}

#[test]
fn a_higher_recall_takes_a_longer_list_and_a_very_long_one_is_called_so() {
    let lab = planted();
    let answers = [0.3, 0.8, 0.95].map(|recall| (recall, json_of(&lab, &format!("{PLANTED} --recall {recall}"))));
    assert!(answers.iter().map(|answer| answer.1["size"].as_u64()).is_sorted_by(|a, b| a < b));
    assert!(answers.iter().all(|(recall, answer)| answer["recall"].as_f64().unwrap() >= *recall));
    assert_eq!(
        answers.each_ref().map(|answer| answer.1["warnings"].to_string().contains("of the graph")),
        [false, false, true]
    );
    let size_with = |strays: f64| json_of(&lab, &format!("{PLANTED} --recall 0.8 --strays {strays}"))["size"].as_u64();
    assert!(size_with(0.0) > size_with(0.2));
    lab.ok(&format!("expand {PLANTED} --strays 0.3")).prints(&["should hold about", "30% of the seeds"]);
}

#[test]
fn a_recall_that_cannot_be_had_is_refused() {
    let lab = planted();
    for (flags, words) in [
        ("--recall 80", "as in 0.8"),
        ("--recall 0", "above 0"),
        ("--recall nan", "above 0"),
        ("--recall 0.8 --size 5", "--size"),
        ("--strays 1", "below 1"),
    ] {
        lab.run(&format!("expand {PLANTED} {flags}")).exits(2, &[words]);
    }
    lab.run("expand --edges g.txt --seeds n1,n2 --recall 0.8").exits(2, &["3 seeds or more"]);
}

#[test]
fn an_answer_that_depends_on_the_rng_seed_says_how_far() {
    let lab = planted();
    let with = |count: usize, rng_seed: u32| {
        let seeds = (0..count).map(|seed| format!("n{}", seed * 3 / 2)).collect::<Vec<_>>().join(",");
        json_of(&lab, &format!("--edges g.txt --seeds {seeds} --rng-seed {rng_seed}"))
    };
    assert_eq!(with(30, 0)["members"], with(30, 1)["members"]);
    let moved = format!("The next RNG seed gives {} members", with(90, 1)["size"]);
    assert!(with(90, 0)["findings"].to_string().contains(&moved));
}

#[test]
fn explain_gives_paths_from_a_seed_to_each_member() {
    let lab = planted();
    for member in json_of(&lab, &format!("{PLANTED} --explain"))["members"].as_array().unwrap() {
        let paths = member["paths"].as_array().unwrap();
        let total: f64 = paths.iter().map(|path| path["share"].as_f64().unwrap()).sum();
        let nodes = paths[0]["nodes"].as_array().unwrap();
        assert!(PLANTED.contains(nodes[0].as_str().unwrap()) && nodes.last() == Some(&member["node"]), "{member}");
        assert!(total > 0.0 && total < 1.0, "{member}");
    }
    lab.ok(&format!("rank {PLANTED} --explain")).prints(&["share  path", " → "]);
}

#[test]
fn the_page_says_how_it_was_made_and_keeps_the_users_columns_as_text() {
    let lab = planted();
    lab.write("s.csv", "gene,code\nn1,007\nn4,1e3\nn7,<b>\nn10,1.50\n");
    lab.write("n.csv", "note,id\n0042,n2\n");
    let command = "expand --edges g.txt --seeds-file s.csv --node-table n.csv --beta 0.2 --size 26 --html p.html";
    lab.ok(command);
    let page = lab.read("p.html");
    let wanted =
        [">007<", ">1e3<", "&lt;b&gt;", ">1.50<", ">0042<", "beta 0.2", env!("CARGO_PKG_VERSION"), "id=\"recall\""];
    assert!(wanted.iter().all(|text| page.contains(text)) && page.contains(&format!("pprlab {command}")), "{page}");
}
