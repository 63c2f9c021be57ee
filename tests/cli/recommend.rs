//! `kind = "recommend"`, and item models from the command line.

use crate::support::*;

/// Sixty users in three groups, each with about half of their group's twenty items. `keep` chooses among a user's.
fn log(keep: impl Fn(usize, usize) -> bool) -> String {
    let mut text = String::from("user,item,time\n");
    for user in 0..60usize {
        let items = (0..20).filter(|item| (user * 31 + item * item * 7 + user * item) % 11 < 6);
        for (place, item) in items.enumerate().filter(|&(place, _)| keep(user, place)) {
            text += &format!("u{user},i{},{}\n", user % 3 * 20 + item, 100 * place + user);
        }
    }
    text
}

fn is_tested(user: usize, place: usize) -> bool {
    (user / 3 + place).is_multiple_of(4)
}

fn lab(keys: &str) -> Lab {
    let spec = format!("kind = 'recommend'\n{keys}\n[grid]\ndataset = {{ train = 'train.csv', test = 'test.csv' }}\n");
    Lab::with(&[
        ("r.toml", &spec),
        ("train.csv", &log(|user, place| !is_tested(user, place))),
        ("test.csv", &log(is_tested)),
    ])
}

fn value(lab: &Lab, algorithm: &str, measure: &str) -> f64 {
    let rows = lab.rows("results/r/summary.csv");
    let row = rows.iter().find(|row| row["algorithm"] == algorithm && row["measure"] == measure);
    row.unwrap()["value"].parse().unwrap()
}

/// By popularity the items go a, b, c, d. User 4 lists b, c, d, and user 3 lists c, d.
const TRAIN: &str = "1 a b c d\n2 a b c\n3 a b\n4 a\n";
const TEST: &str = "3 d\n4 b d\n";

fn tiny(keys: &str, files: &[(&str, &str)]) -> Lab {
    let spec = format!("kind = 'recommend'\ndataset = {{ train = 'train.txt', test = 'test.txt' }}\n{keys}\n");
    Lab::with(&[&[("r.toml", spec.as_str()), ("train.txt", TRAIN), ("test.txt", TEST)], files].concat())
}

#[test]
fn every_measure_matches_a_hand_calculation() {
    let second = 1.0 / 3f64.log2();
    let expected = [
        ("recall@2", 0.75),
        ("precision@2", 0.5),
        ("hr@1", 0.5),
        ("mrr@2", 0.75),
        ("map@3", (0.5 + (1.0 + 2.0 / 3.0) / 2.0) / 2.0),
        ("ndcg@2", (second + 1.0 / (1.0 + second)) / 2.0),
        ("coverage@1", 0.5),
        ("gini@1", 0.5),
        ("popularity@2", 2.0),
    ];
    let lab = tiny(&format!("algorithms = 'popularity'\nmeasures = {:?}", expected.map(|pair| pair.0)), &[]);
    let run = lab.ok("r.toml");
    for (measure, wanted) in expected {
        assert!((value(&lab, "popularity", measure) - wanted).abs() < 1e-11, "{measure}");
    }
    let written = run.out + &run.err + &lab.read("results/r/summary.md") + &lab.read("results/r/summary.tex");
    assert!(written.contains("NDCG@2") && !written.contains("movie"), "{written}");
}

#[test]
fn given_negatives_are_all_that_a_test_item_is_ranked_against() {
    let lab =
        tiny("algorithms = 'popularity'\nmeasures = 'mrr@9'", &[("n.txt", "3 a c\n4 a z\n"), ("t.txt", "3 d\n4 d\n")]);
    let with = |file: &str| format!("r.toml --set dataset.test=t.txt --set dataset.negatives={file}");
    lab.run(&with("n.txt")).exits(0, &["2 negative(s) are training items"]);
    assert_eq!(value(&lab, "popularity", "mrr@9"), 0.75);
    lab.write("short.txt", "3 a c\n");
    lab.run(&with("short.txt")).exits(2, &["1 tested user(s) have no negatives"]);
}

#[test]
fn printed_values_get_a_verdict_that_is_never_open() {
    let entry = |name: &str, printed: f64| {
        format!("{{ ranker = 'popularity', name = '{name}', printed = {{ 'recall@2' = {printed} }} }}")
    };
    let lab = tiny(
        &format!("measures = 'recall@2'\nalgorithms = [{}, {}]", entry("near", 0.7529), entry("far", 0.7531)),
        &[],
    );
    lab.ok("r.toml").prints(&["0.7500   0.7529", "[reproduced] near", "[not reproduced] far"]);
    let verdicts = |table: &str| lab.rows(table).iter().map(|row| row["verdict"].clone()).collect::<Vec<_>>();
    assert_eq!(verdicts("results/r/summary.csv"), ["reproduced", "not reproduced"]);
    lab.ok("r.toml --set printed_tolerance=0.01");
    assert_eq!(verdicts("results/r/claims.csv"), ["holds with other settings"; 2]);
}

#[test]
fn the_test_file_changes_no_chosen_setting() {
    let lab = lab(
        "algorithms = ['item-knn', 'rp3-beta', 'ease', 'gf-cf', 'sharp-walk', 'ppr']\ntuning_budget = 7\nmeasures = 'ndcg@5'",
    );
    let run = || {
        lab.ok("r.toml --set grid.noise_percent=[0,30]");
        [lab.read("results/r/tuning.csv"), lab.read("results/r/summary.csv")]
    };
    let [choices, summary] = run();
    assert!(lab.rows("results/r/tuning.csv").iter().all(|row| row["settings_tried"] == "7"));
    lab.write("test.csv", log(|user, place| is_tested(user, place) && user > 20) + "a,i3,0\nu1,aaa,0\nu2,i0,0\n");
    let [same_choices, other_summary] = run();
    assert!(choices == same_choices && summary != other_summary);
    lab.write("train.csv", log(|user, place| !is_tested(user, place) && place != 2));
    assert_ne!(run()[0], choices);
}

#[test]
fn every_ranker_runs_and_those_with_seeds_find_the_groups() {
    let lab = lab("measures = 'recall@10'");
    let listing = lab.ok("algorithms").out;
    let mut names: Vec<&str> = listing.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    names.extend(["ppr-user", "ppr-profile"]);
    lab.ok(&format!("r.toml --set algorithms=[{}]", names.join(",")));
    for name in names {
        let is_blind = ["pagerank", "popularity", "random"].contains(&name);
        assert_eq!(value(&lab, name, "recall@10") < 0.45, is_blind, "{name}");
    }
}

#[test]
fn shards_threads_and_stored_cells_change_nothing() {
    let lab = lab("algorithms = ['gf-cf', 'rp3-beta', 'consensus']\ntuning_budget = 3\nusers = 40");
    let spec = "r.toml --set grid.noise_percent=[0,20]";
    lab.ok(&format!("{spec} --threads 1"));
    let whole = lab.outputs("results/r");
    lab.run(spec).exits(0, &["0 cells computed"]);
    lab.ok(&format!("{spec} --check --threads 3")).prints(&["no differences"]);
    (1..=4).for_each(|shard| _ = lab.ok(&format!("{spec} --out parts --shard {shard}/4")));
    lab.ok("merge parts/r");
    assert!(whole == lab.outputs("parts/r") && whole.contains_key("noise.svg"));
}

#[test]
fn noise_adds_its_share_and_hurts() {
    let lab = lab("algorithms = ['rp3-beta', 'random']\nmeasures = 'ndcg@10'");
    lab.ok("r.toml --set grid.noise_percent=[0,300]");
    let data = lab.rows("results/r/data.csv");
    assert_eq!(data[1]["false_pairs"].parse(), Ok(3 * data[0]["train_pairs"].parse::<usize>().unwrap()));
    assert!(lab.rows("results/r/noise.csv")[0]["ci_high"].parse::<f64>().unwrap() < 0.9);
    let clean = &lab.rows("results/r/pairs.csv")[0];
    assert!(clean["against"] == "rp3-beta" && clean["p_holm"].parse::<f64>().unwrap() < 1e-6);
}

#[test]
fn a_log_is_split_by_any_rule() {
    let lab = Lab::with(&[
        ("r.toml", "kind = 'recommend'\nalgorithms = 'ease'\ndataset = 'log.csv'\n"),
        ("log.csv", &log(|_, _| true)),
    ]);
    for (rule, tested) in
        [("last", 60..61), ("time", 117..118), ("user", 105..130), ("user-time", 105..130), ("random", 117..118)]
    {
        lab.ok(&format!("r.toml --set split={rule} --set core=3 --set negatives=20"));
        let data = &lab.rows("results/r/data.csv")[0];
        assert!(tested.contains(&data["test_pairs"].parse().unwrap()), "{rule}: {data:?}");
        assert!(data["protocol"].starts_with("3-core") && data["protocol"].ends_with("against 20 sampled items"));
    }
}

#[test]
fn a_model_that_cannot_fit_says_so_first_and_the_others_run() {
    let ring = |steps: &[usize]| -> String {
        (0..400).flat_map(|user| steps.iter().map(move |step| format!("u{user},i{}\n", (user + step) % 400))).collect()
    };
    let lab = tiny("algorithms = ['rp3-beta', 'ease']", &[("train.txt", &ring(&[0, 1, 2])), ("test.txt", &ring(&[3]))]);
    lab.run("r.toml --memory 1M")
        .exits(0, &["ease will not run, but the others will", "`memory`"])
        .prints(&["not run"]);
    assert_eq!(value(&lab, "rp3-beta", "recall@20"), 1.0);
}

#[test]
fn odd_data_is_counted_and_bad_input_is_named() {
    let files = [
        ("odd.txt", "3 a d\n4 z\n9 a b c\n"),
        ("other.txt", "u3 d\nu4 b d\n"),
        ("empty.txt", ""),
        ("one.csv", "user,item\na,1\nb,2\n"),
    ];
    let lab = tiny("", &files);
    let counted =
        ["1 pair(s) are in both", "1 test user(s) are unknown", "1 test pair(s) have an item that is unknown"];
    lab.run("r.toml --set dataset.test=odd.txt").exits(0, &counted);
    for (setting, words) in [
        ("dataset.test=train.txt", "every test pair is in the training part"),
        ("dataset.test=other.txt", "spell their ids alike"),
        ("dataset.test=empty.txt", "empty.txt is empty"),
        ("dataset=one.csv", "leaves the test part empty"),
        ("dataset=train.txt --set split=time", "needs a time in every row"),
        ("dataset=train.txt --set core=9", "lower `core`"),
        ("split=last", "split already"),
        ("measures=recal@5", "did you mean `recall`"),
        ("measures=ndcg", "needs a cutoff"),
        ("measures=ndcg@0", "needs a cutoff"),
        ("tuning_measure=gini@5", "chosen for accuracy"),
        ("algorithms={ranker='rp3-beta',cut='columns'}", "unknown value of cut"),
        ("algorithms={ranker='ease',printed={'map@3'=0.1}}", "not among the `measures`"),
    ] {
        lab.run(&format!("r.toml --set {setting}")).exits(2, &[words]);
    }
}

#[test]
fn a_user_stands_for_their_items_in_every_command() {
    let lab = Lab::with(&[("likes.csv", &log(|_, _| true).replace(",time", ",visit"))]);
    let own: Vec<String> =
        log(|user, _| user == 1).lines().skip(1).map(|row| row.split(',').nth(1).unwrap().into()).collect();
    for ranker in ["ease", "item-knn", "rp3-beta --param cut=both --param normalise=true", "gf-cf", "sharp-walk"] {
        let dataset = format!("--dataset likes.csv --columns user,item -a {ranker} --top 3");
        let edges = format!("--edges likes.csv --columns user,item --weight none -a {ranker} --top 3");
        let expected = lab.rank(&format!("{dataset} --seeds {} --exclude-seeds", own.join(",")));
        assert!(expected[2].2 > 0.0, "{ranker}");
        for found in [
            lab.rank(&format!("{dataset} --seeds user:u1 --exclude-neighbours")),
            lab.rank(&format!("{edges} --bipartite --seeds u1 --exclude-neighbours")),
            lab.rank(&format!("{dataset} --each all --exclude-neighbours"))[3..6].to_vec(),
            lab.rank(&format!("{edges} --bipartite --each left --side right --exclude-neighbours"))[3..6].to_vec(),
        ] {
            let is_close = |(a, b): (&(f64, String, f64), &(f64, String, f64))| (a.2 - b.2).abs() < 1e-9 * b.2;
            assert!(found.len() == 3 && found.iter().zip(&expected).all(is_close), "{ranker}: {found:?} {expected:?}");
        }
    }
    lab.write("items.txt", own.join("\n"));
    lab.write("users.txt", "u1\nu2\n");
    lab.run("rank --edges likes.csv --columns user,item --undirected -a ease --each users.txt --only items.txt")
        .exits(0, &["for 2 seed set(s) ease gives every listed node the score 0", "--bipartite"]);
}

#[test]
fn strangers_who_fill_the_catalogue_change_no_list() {
    let lab = lab("algorithms = ['rp3-beta', 'item-knn']\nmeasures = ['ndcg@3', 'map@5']");
    let values = || {
        lab.ok("r.toml");
        [value(&lab, "rp3-beta", "ndcg@3"), value(&lab, "item-knn", "map@5")]
    };
    let before = values();
    // With so many items the scores are sparse.
    let strangers: String = (0..40_000).map(|number| format!("s{number},z{number},0\n")).collect();
    lab.write("train.csv", lab.read("train.csv") + &strangers);
    assert_eq!(values(), before);
}
