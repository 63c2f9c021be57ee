//! `rank` and `inspect`.

use std::process::Stdio;

use crate::support::*;

#[test]
fn the_three_dead_end_rules_and_weighted_seeds() {
    let lab = Lab::with(&[("g.txt", "a b"), ("seeds.csv", "node,weight\na,2\nb,1\n"), ("plain.txt", "a\nb\na\n")]);
    for (rule, a, b) in [("restart", 2.0 / 3.0, 1.0 / 3.0), ("uniform", 0.6, 0.4), ("drop", 0.5, 0.25)] {
        lab.assert_ranking(&format!("--edges g.txt --beta 0.5 --seeds a --dead-ends {rule}"), &[("a", a), ("b", b)]);
    }
    for seeds in ["--seeds a=2,b=1", "--seeds a=2 --seeds b", "--seeds-file seeds.csv", "--seeds-file plain.txt"] {
        lab.assert_ranking(&format!("--edges g.txt --beta 0.5 {seeds}"), &[("a", 0.5), ("b", 0.5)]);
    }
    lab.assert_ranking("--edges g.txt --beta 0.5", &[("b", 0.6), ("a", 0.4)]);
}

#[test]
fn every_registered_ranker_runs_on_an_edge_list_and_a_dataset() {
    let lab = Lab::with(&[("g.txt", "a x\nb x\nb y\nc y"), ("blocks.txt", "a L\nb L\nc L\nx R\ny R")]);
    let listing = lab.ok("algorithms").out;
    let names: Vec<&str> = listing.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    assert!(
        ["pagerank", "rpr-3", "pixie", "bt-rank", "uppr", "exact", "flat-ppr"].iter().all(|name| names.contains(name))
    );
    for name in names {
        let blocks = if name == "bt-rank" { "--blocks blocks.txt" } else { "" };
        assert_eq!(lab.rank(&format!("--edges g.txt --undirected --seeds a,b --algorithm {name} {blocks}")).len(), 5);
        assert_eq!(lab.rank(&format!("--dataset synthetic --seeds 1,2 --top all --algorithm {name}")).len(), 400);
    }
}

#[test]
fn bad_arguments_exit_2() {
    let lab = Lab::with(&[("g.txt", "a b")]);
    let refusals = [
        ("--beta 1", "beta"),
        ("--beta nan", "beta"),
        ("--beta -0.1", "beta"),
        ("--top 0", "--top"),
        ("--algorithm rpr2", "did you mean `rpr-2`"),
        ("--algorithm rpr-2", "needs seeds"),
        ("--algorithm pixie --seeds a --param step=5", "did you mean `steps`"),
        ("--algorithm pixie --seeds a --param hops=3", "from 1 to 2"),
        ("--algorithm bt-rank", "--blocks"),
        ("--memory lots", "--memory"),
    ];
    for (arguments, word) in refusals {
        assert_eq!(lab.run(&format!("rank --edges g.txt {arguments}")).exits(2, &[word]).out, "");
    }
    lab.run("rnak").exits(2, &["did you mean `rank`"]);
}

#[test]
fn movies_are_found_by_title() {
    let movies = "movieId,title,genres\n1,\"Boat, The (1981)\",War\n2,Heat (1972),Drama\n3,Heat (1995),Crime\n";
    let lab = Lab::with(&[
        ("d/movies.csv", movies),
        ("d/ratings.csv", "1,1,5\n1,2,4\n2,2,3\n2,3,1\n"),
        ("s.txt", "Boat, The (1981)\n"),
    ]);
    let by_id = lab
        .ok("rank --dataset d --seeds 1 --format csv")
        .prints(&["rank,node,score,title\n1,1,", "\"Boat, The (1981)\""])
        .out;
    for seeds in ["--title the~boat", "--title Boat,~The~(1981)", "--seeds Boat", "--seeds-file s.txt"] {
        assert_eq!(lab.ok(&format!("rank --dataset d {seeds} --format csv")).out, by_id, "{seeds}");
    }
    assert_eq!(lab.rank("--dataset d --title Heat~(1995)")[0].1, "3");
    lab.run("rank --dataset d --title heat").exits(2, &["(id 2)", "(id 3)"]);
    lab.run("rank --dataset d --title Baot").exits(2, &["did you mean `Boat, The (1981)`"]);
}

#[test]
fn explain_shows_the_outlier_and_a_captured_walk_is_flagged() {
    let ring: String = (0..20).map(|node| format!("n{node} n{0}\nn{0} n{node}\n", (node + 1) % 20)).collect();
    let lab = Lab::with(&[("g.txt", &format!("{ring}n5 sink\nx y\ny x\n"))]);
    let run = lab.ok("rank --edges g.txt --algorithm rpr-2 --seeds n0,n1,n2,n11 --explain");
    let seeds: Vec<&str> = run.out.lines().rev().take(4).collect();
    assert!(
        seeds[0].starts_with("n11") && seeds[3].starts_with("n1 ") && seeds[3].ends_with("restarts here"),
        "{run:?}"
    );
    assert!(!run.err.contains("warning"), "{run:?}");
    lab.run("rank --edges g.txt --algorithm rpr-2 --seeds n0,n1,sink").exits(0, &["`sink`", "dead end"]);
    lab.run("rank --edges g.txt --algorithm rpr-3 --seeds n0,n10,x").exits(0, &["`x`", "tiny component"]);
    let csv = lab.run("rank --edges g.txt --seeds n0,n1 --explain --format csv --top 1").exits(0, &["restarts here"]);
    assert_eq!(csv.out.lines().count(), 2);
}

#[test]
fn inspect_finds_traps_and_the_bow_tie() {
    let edges = "c1 c2\nc2 c3\nc3 c1\nin c1\nc2 out\nout t1\nt1 t2\nt2 t1\nin tube\ntube out\nin tendril\nfar away\n";
    let run = Lab::with(&[("g.txt", edges)]).ok("inspect --edges g.txt --format json");
    let found: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(
        found["bow_tie"],
        serde_json::json!({"core": 3, "in": 1, "out": 3, "tubes": 1, "tendrils": 1, "disconnected": 2})
    );
    assert_eq!(found["dead_ends"]["examples"], serde_json::json!(["away", "tendril"]));
    assert_eq!(found["spider_traps"]["examples"], serde_json::json!(["t1"]));
    assert_eq!(
        [&found["strong_components"]["count"], &found["weak_components"]["count"], &found["out_degree"]["max"]],
        [8, 2, 3]
    );
    run.prints(&["UTF-8", "separated by blanks", "12 rows"]);
}

#[test]
fn bt_rank_reads_blocks_and_names_what_is_wrong_with_them() {
    let lab = Lab::with(&[("g.txt", "u a\nv a\nv b\n")]);
    let arguments = "--edges g.txt --undirected --blocks b.txt --algorithm bt-rank --beta 0.5";
    lab.write("b.txt", "node block\nu users\nv users\na items\nb items\n");
    // By symmetry u = b and v = a; u = v/4 + 1/8 and u + v = 1/2.
    lab.assert_ranking(arguments, &[("a", 0.3), ("v", 0.3), ("b", 0.2), ("u", 0.2)]);
    lab.run("rank --edges g.txt --blocks b.txt").exits(2, &["--undirected"]);
    for (blocks, words) in [
        ("u U\nv U\na I\n", ["`b`", "no block"]),
        ("u U\nv U\na I\nb U\n", ["`v` and `b`", "inside block `U`"]),
        ("u U\nv U\na I\nb I\nu I\n", ["line 5", "already in block"]),
    ] {
        lab.write("b.txt", blocks);
        lab.run(&format!("rank {arguments}")).exits(2, &words);
    }
}

#[test]
fn uncertain_edges_are_read_and_averaged() {
    let lab = Lab::with(&[("g.txt", "a b"), ("u.txt", "a c d -\n")]);
    let arguments = "--edges g.txt --uncertain u.txt --seeds a --beta 0.5";
    // A third of the mass leaves a in every world, and is shared among that world's edges.
    let expected = |b: f64| [("a", 2.0 / 3.0), ("b", b / 3.0), ("c", (1.0 - b) / 6.0), ("d", (1.0 - b) / 6.0)];
    for algorithm in ["exact", "exh-ppr", "coll-ppr"] {
        lab.assert_ranking(&format!("{arguments} --algorithm {algorithm}"), &expected(2.0 / 3.0));
        lab.assert_ranking(&format!("{arguments} --algorithm {algorithm} --semantics multiple"), &expected(7.0 / 12.0));
    }
    lab.ok(&format!("rank {arguments} --algorithm sampled --format csv")).prints(&["rank,node,score,std_error\n"]);
    lab.run(&format!("rank {arguments} --algorithm ppr")).exits(2, &["cannot use --uncertain"]);
    for row in ["a", "a -", "a c", "a c c", "a c - -", "- c d"] {
        lab.write("u.txt", format!("b a -\n{row}\n"));
        lab.run(&format!("rank {arguments}")).exits(2, &["u.txt, line 2"]);
    }
    lab.write("u.txt", "a c -\n".repeat(70));
    lab.run(&format!("rank {arguments}")).exits(2, &["1180591620717411303424", "`sampled`", "`uppr`"]);
}

#[test]
fn labels_stay_text_in_a_spreadsheet_and_on_a_terminal() {
    let lab = Lab::with(&[("g.tsv", "=1+1\t@x\n@x\t-5\n-5\t\u{1b}[2Jz\n")]);
    lab.ok("rank --edges g.tsv --format csv").prints(&[",'=1+1,", ",'@x,", ",-5,"]);
    assert!(!lab.ok("rank --edges g.tsv").out.contains('\u{1b}'));
    assert_eq!(lab.rank("--edges g.tsv --seeds =1+1")[0].1, "=1+1");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let lab = Lab::with(&[("g.txt", &(0..30_000).map(|node| format!("{node} {}\n", node / 2)).collect::<String>())]);
    let mut child =
        lab.command("rank --edges g.txt --top all").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && !said.contains("error:") && !said.contains("panicked"), "{said}");
}

#[test]
fn help_has_examples_and_completions_name_the_flags() {
    let lab = Lab::new();
    lab.ok("--help").prints(&["Examples:", "experiments/fig5.toml"]);
    lab.ok("rank --help").prints(&["Examples:", "--dead-ends"]);
    lab.ok("completions bash").prints(&["--dead-ends", "restart uniform drop"]);
}

#[test]
fn excluded_seeds_leave_the_list_and_free_their_ranks() {
    let lab = Lab::with(&[("g.txt", "a b\nb c\n")]);
    let rows = lab.rank("--edges g.txt --seeds a --beta 0.5 --exclude-seeds --top 2");
    assert_eq!(rows.iter().map(|row| (row.0, &*row.1)).collect::<Vec<_>>(), [(1.0, "b"), (2.0, "c")]);
    lab.assert_ranking("--edges g.txt --seeds a --beta 0.5 --exclude-seeds", &[("b", 2.0 / 7.0), ("c", 1.0 / 7.0)]);
    assert_eq!(lab.ok("rank --edges g.txt --seeds a,b,c --exclude-seeds --format csv").out, "rank,node,score\n");
}

#[test]
fn consensus_lists_the_seeds_by_support_and_flags_the_stray_one() {
    let lab = Lab::with(&[("g.txt", &cliques(8, 6)), ("apart.txt", "a x\nb y\nc z\n")]);
    let command = "rank --edges g.txt --undirected --algorithm consensus --exclude-seeds --explain --top 3";
    let run = lab.ok(&format!("{command} --seeds e2,a1,a2,a3"));
    let seeds: Vec<&str> = run.out.lines().skip_while(|line| !line.starts_with("seed ")).skip(1).take(4).collect();
    assert_eq!(seeds.iter().map(|line| &line[..2]).collect::<Vec<_>>(), ["a1", "a2", "a3", "e2"]);
    assert!(seeds[3].ends_with("doubtful") && run.out.matches("doubtful").count() == 1);
    assert!(run.out.lines().skip(1).take(3).all(|line| line.contains(" a")), "{}", run.out);
    assert!(!lab.ok(&format!("{command} --seeds a1,a2,a3")).out.contains("doubtful"));
    lab.ok(&format!("{command} --seeds a1,e2")).prints(&["three seeds or more"]);
    lab.run(&format!("{command} --seeds e2,a1,a2,a3 --format csv"))
        .exits(0, &["doubtful"])
        .prints(&["rank,node,score"]);
    lab.ok("rank --edges apart.txt --algorithm consensus --seeds a,b,c --explain").prints(&["none is flagged"]);
}

#[test]
fn steep_weights_triple_with_each_of_five_stars_on_any_scale() {
    let lab = Lab::with(&[("five.csv", "1,1,5\n1,2,4\n1,3,1\n"), ("eight.csv", "1,1,8\n1,2,6\n1,3,0\n")]);
    for file in ["five.csv", "eight.csv"] {
        let rows = lab.rank(&format!("--dataset {file} --graph ratings-steep --seeds user:1"));
        assert!((rows[0].2 / rows[1].2 - 3.0).abs() < 1e-9 && (rows[0].2 / rows[2].2 - 81.0).abs() < 1e-7, "{rows:?}");
    }
}

#[test]
fn direction_gives_the_ranking_of_the_turned_or_undirected_file() {
    let lab = Lab::with(&[
        ("g.txt", "a b 2\nb c 1\nc a 1\nc d 3\nb a 1\n"),
        ("turned.txt", "b a 2\nc b 1\na c 1\nd c 3\na b 1\n"),
    ]);
    let ranking = |flags: &str| lab.ok(&format!("rank --seeds c,d -a consensus --edges {flags}"));
    assert_eq!(ranking("g.txt --direction backward").out, ranking("turned.txt").out);
    assert_eq!(ranking("g.txt --direction both").out, ranking("g.txt --undirected").out);
    let (unasked, forward) = (ranking("g.txt"), ranking("g.txt --direction forward"));
    assert!(unasked.out == forward.out && forward.out != ranking("turned.txt").out);
    assert!(unasked.err.contains("--direction both") && !forward.err.contains("--direction"));
}

#[test]
fn uncertain_edges_take_probabilities() {
    let lab = Lab::with(&[("g.txt", "a b\nb a\nc a\nd a\nx=1 a\n")]);
    let run = "--edges g.txt --seeds a --uncertain u.txt --top 9";
    let score = |ranking: Vec<(f64, String, f64)>, node: &str| ranking.iter().find(|row| row.1 == node).unwrap().2;
    // With the edge, c gets half of what leaves a, and a scores 1 / (1 + α).
    let if_real = 0.5 * 0.85 / 1.85;
    for (row, more, node, expected) in [
        ("a c=0.7 d=0.1 -=0.2", "", "c", 0.7 * if_real),
        ("a c=1", "", "c", if_real),
        ("a x=1 -", "", "x=1", 0.5 * if_real),
        ("a x=1=0.25 -=0.75", "", "x=1", 0.25 * if_real),
        ("a c=0.7 d=0.5", "--semantics multiple", "c", 0.7 * (0.5 + 0.5 * 2.0 / 3.0) * if_real),
    ] {
        lab.write("u.txt", row);
        assert!((score(lab.rank(&format!("{run} {more}")), node) - expected).abs() < 1e-9, "{row}");
    }
    for (row, words) in [
        ("a c=0.7 d=0.1", "add up to 0.8"),
        ("a c=0.7 d", "has no probability"),
        ("a c=70% -=30%", "no probability follows"),
        ("a c=1.5 -=-0.5", "between 0 and 1"),
        ("a c=nan", "between 0 and 1"),
    ] {
        lab.write("u.txt", row);
        lab.run(&format!("rank {run}")).exits(2, &[words]);
    }
}

#[test]
fn the_score_to_a_target_is_what_ppr_from_each_node_gives_it() {
    let lab = Lab::with(&[("g.txt", "a b\nb a\nc a\nb d\ne c\n")]);
    for rule in ["restart", "uniform", "drop"] {
        let graph = format!("--edges g.txt --dead-ends {rule}");
        for (_, source, found) in lab.rank(&format!("{graph} --to a")) {
            let forward =
                lab.rank(&format!("{graph} --seeds {source}")).into_iter().find(|row| row.1 == "a").unwrap().2;
            let alone: f64 = lab.ok(&format!("score {graph} --from {source} --to a")).out.trim().parse().unwrap();
            assert!((found - forward).abs() < 2e-10 && (alone - forward).abs() < 2e-10, "{rule}, from {source}");
        }
    }
    lab.run("rank --edges g.txt --to z").exits(2, &["--to", "`z` is not in the graph"]);
    lab.run("score --edges g.txt --from z --to a").exits(2, &["--from", "`z`"]);
    lab.run("rank --edges g.txt --to a --seeds b").exits(2, &["--seeds"]);
}
