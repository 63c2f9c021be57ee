//! `pprlab save`, and saved graphs wherever a graph is read.

use std::process::Stdio;

use crate::support::*;

const FOOD: &str = "source,target,weight\nann,tea,2\nbo,tea,4\nbo,jam,0.5\n";

#[test]
fn a_saved_graph_answers_as_its_source_does_in_every_command() {
    let lab = Lab::with(&[("g.txt", &cliques(4, 8))]);
    lab.run("save --edges g.txt --out g.pprg").exits(0, &["32 nodes", "the graph is in g.pprg"]);
    lab.write("g.gz", gzip(&std::fs::read(lab.path("g.pprg")).unwrap()));
    let seeds = "--seeds a1,a2,a3,a4,a5,a6";
    for command in ["rank --top all", "rank --undirected", "expand", "compare --algorithms ppr,consensus"] {
        let expected = lab.ok(&format!("{command} {seeds} --edges g.txt")).out;
        for file in ["g.pprg", "g.gz"] {
            assert_eq!(lab.ok(&format!("{command} {seeds} --edges {file}")).out, expected, "{command} on {file}");
        }
    }
    lab.run("inspect --edges g.pprg").prints(&["a saved graph"]);
}

/// Random rows with repeats and self-loops, one way or in pairs, under every way to read them and to follow them.
#[test]
fn a_saved_graph_answers_as_its_text_does_under_any_options() {
    use rand::{RngExt, SeedableRng};
    let readings = ["", "--repeats once", "--undirected", "--directed", "--weight none", "--undirected --repeats once"];
    let commands = [
        "rank --top all",
        "rank --top all --undirected",
        "rank --top all --direction both",
        "rank --top all --direction backward",
        "rank --top all --algorithm consensus",
        "expand",
        "expand --direction forward",
    ];
    for seed in 0..6 {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut text = String::from("0 0 2\n0 1 1\n1 0 1\n1 2 1\n2 1 1\n");
        for _ in 0..40 {
            let (a, b, weight) = (rng.random_range(0..12), rng.random_range(0..12), rng.random_range(1..4));
            text += &format!("{a} {b} {weight}\n");
            if seed % 2 == 0 && a != b {
                text += &format!("{b} {a} {weight}\n");
            }
        }
        let lab = Lab::with(&[("g.txt", &text)]);
        for reading in readings {
            lab.ok(&format!("save --edges g.txt {reading} --out g.pprg"));
            for command in commands {
                let is_said_twice = command.contains("--undirected") && reading.contains("directed");
                if !is_said_twice {
                    let answer =
                        |input: &str| lab.ok(&format!("{command} --seeds 0,1,2 --format csv --edges {input}")).out;
                    assert_eq!(answer("g.pprg"), answer(&format!("g.txt {reading}")), "{seed}: {reading}, {command}");
                }
            }
        }
    }
}

#[test]
fn a_spec_gives_the_same_table_on_a_saved_graph() {
    let members =
        (0..4u8).flat_map(|clique| (0..8).map(move |node| format!("{}{node},{clique}\n", (b'a' + clique) as char)));
    let lab =
        Lab::with(&[("g.txt", &cliques(4, 8)), ("labels.csv", &format!("node,label\n{}", String::from_iter(members)))]);
    lab.ok("save --edges g.txt --undirected --out g.pprg");
    for (name, file) in [("text", r#""g.txt", undirected = true"#), ("saved", r#""g.pprg""#)] {
        let grid = format!(r#"dataset = {{ edges = {file}, communities = "labels.csv", name = "g" }}"#);
        lab.write(
            &format!("{name}.toml"),
            format!("title = 't'\nkind = 'seed-expansion'\nmin_size = 5\n[grid]\nseeds = 5\n{grid}\n"),
        );
        lab.ok(&format!("{name}.toml"));
    }
    assert_eq!(lab.read("results/saved/summary.csv"), lab.read("results/text/summary.csv"));
}

#[test]
fn a_graph_of_ratings_keeps_its_titles_and_sides() {
    let lab = Lab::with(&[("r.csv", "user,item,rating\n1,1,5\n1,2,4\n2,2,3\n2,3,5\n")]);
    lab.ok("save --dataset r.csv --out r.pprg");
    for wish in ["--seeds user:1 --exclude-neighbours", "--seeds 3 --side users", "--each all"] {
        assert_eq!(
            lab.ok(&format!("rank --edges r.pprg {wish}")).out,
            lab.ok(&format!("rank --dataset r.csv {wish}")).out
        );
    }
}

#[test]
fn format_version_1_opens() {
    let lab = Lab::with(&[("food.csv", FOOD)]);
    lab.write("food.pprg", include_bytes!("../fixtures/saved-1.pprg"));
    let wish = "--seeds ann --side right";
    assert_eq!(
        lab.rank(&format!("--edges food.pprg {wish}")),
        lab.rank(&format!("--edges food.csv --bipartite {wish}"))
    );
    lab.run("rank --edges food.pprg --directed").exits(0, &["no direction to follow"]);
}

#[test]
fn what_cannot_work_is_refused_and_no_input_is_lost() {
    let lab = Lab::with(&[("food.csv", FOOD)]);
    lab.run("save --edges food.csv --out ./food.csv").exits(2, &["would write over"]);
    assert_eq!(lab.read("food.csv"), FOOD);
    lab.ok("save --edges food.csv --out food.pprg");
    for flag in ["--columns 2,1", "--weight count", "--weight none", "--repeats once", "--bipartite", "--no-header"] {
        lab.run(&format!("rank --edges food.pprg {flag}")).exits(2, &["too late"]);
    }
    lab.run("rank --edges food.csv --seeds-file food.pprg").exits(2, &["is a saved graph"]);
    let whole = std::fs::read(lab.path("food.pprg")).unwrap();
    for end in [1, 3, 6, 8, 30, whole.len() - 1] {
        lab.write("cut.pprg", &whole[..end]);
        lab.run("rank --edges cut.pprg").exits(2, &["cut.pprg"]);
    }
    lab.write("later.pprg", [&whole[..8], &[3], &whole[9..]].concat());
    lab.run("rank --edges later.pprg").exits(2, &["format version 3"]);
}

#[test]
fn a_killed_save_leaves_a_whole_graph() {
    let large = String::from_iter((0..400_000).map(|node| format!("{node} {}\n", node + 1)));
    let lab = Lab::with(&[("food.csv", FOOD), ("large.txt", &large)]);
    lab.ok("save --edges food.csv --out g.pprg");
    let mut saving = lab.command("save --edges large.txt --out g.pprg").stderr(Stdio::null()).spawn().unwrap();
    // On Linux the file has no name while it is written, and is found among those that are open.
    let folders = [lab.path(""), format!("/proc/{}/fd", saving.id()).into()];
    let is_writing = || {
        let files = folders.iter().filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
        let mut names = files.map(|file| file.path().read_link().unwrap_or(file.path()).display().to_string());
        names.any(|name| name.contains(".partial") || name.ends_with("(deleted)"))
    };
    while !is_writing() && saving.try_wait().unwrap().is_none() {}
    saving.kill().unwrap();
    saving.wait().unwrap();
    let said = lab.ok("rank --edges g.pprg").err;
    assert!(said.contains(": 4 nodes") || said.contains(": 400001 nodes"), "{said}");
}
