//! `kind = "seed-expansion"`.

use std::collections::BTreeSet;

use crate::support::*;

pub const SPEC: &str = include_str!("../../experiments/expansion-smoke.toml");
const OWN: &str = "kind = 'seed-expansion'\nmin_size = 5\ntrials = 3\n\
                   [grid]\ndataset = { edges = 'g.txt', communities = 'c.csv', undirected = true }\nseeds = 4\nnoise_percent = [0, 25]\n";

/// Cliques of 12 as communities, with `labelled` of them in the file.
fn own_files(count: u8, labelled: u8) -> Lab {
    let members =
        (b'a'..b'a' + labelled).map(char::from).flat_map(|name| (0..12).map(move |at| format!("{name}{at},{name}\n")));
    Lab::with(&[("o.toml", OWN), ("g.txt", &cliques(count, 12)), ("c.csv", &members.collect::<String>())])
}

fn set(ids: &str) -> BTreeSet<&str> {
    ids.split_whitespace().collect()
}

#[test]
fn a_run_without_data_writes_tables_figures_and_verdicts() {
    let lab = Lab::with(&[("e.toml", SPEC)]);
    lab.ok("e.toml --offline").prints(&["SYNTHETIC", "consensus", "oracle", "[supported]"]);
    let files = lab.files("results/e");
    assert!(
        files.contains_key("average_precision.png") && lab.read("results/e/average_precision.svg").contains("Oracle")
    );
    let summary = lab.rows("results/e/summary.csv");
    let judges: BTreeSet<&str> =
        summary.iter().filter(|row| row["measure"] == "seed_auc").map(|row| &*row["algorithm"]).collect();
    assert_eq!(judges, set("consensus rpr-2"));
    assert!(summary.iter().all(|row| (row["role"] == "reference") == (row["algorithm"] == "oracle")));
    assert!(!lab.read("results/e/pairs.csv").contains("oracle"));
    lab.ok("e.toml --dry-run").prints(&["noise=rival noise_percent=40", "12 cells", "MiB"]);
}

#[test]
fn results_depend_on_neither_threads_nor_other_cells_nor_memory_nor_shards() {
    let lab = Lab::with(&[("e.toml", SPEC)]);
    lab.ok("e.toml --threads 1 --out one");
    lab.ok("e.toml --threads 5 --out five");
    assert!(lab.outputs("one/e") == lab.outputs("five/e"));
    (1..=5).for_each(|shard| _ = lab.ok(&format!("e.toml --out parts --shard {shard}/5")));
    lab.ok("merge parts/e");
    assert!(lab.outputs("one/e") == lab.outputs("parts/e"));
    lab.run("e.toml --out one").exits(0, &["0 cells computed, 12 reused"]);
    for choice in ["--set grid.noise=rival --set grid.noise_percent=20", "--memory 1M", "--set solver=sparse"] {
        lab.ok(&format!("e.toml --out one --check {choice}"));
    }
    lab.run("e.toml --out one --check --set rng_seed=2").exits(1, &[]);
}

#[test]
fn noise_levels_share_their_members_and_nest_their_seeds() {
    let lab = Lab::with(&[("e.toml", SPEC)]);
    lab.ok("e.toml");
    let trials = lab.rows("results/e/trials.parquet");
    let of = |algorithm: &str, percent: &str| -> Vec<_> {
        trials.iter().filter(|row| row["algorithm"] == algorithm && row["noise_percent"] == percent).collect()
    };
    let (clean, some, more) = (of("ppr", "0"), of("ppr", "20"), of("ppr", "40"));
    assert_eq!([clean.len(), some.len(), more.len()], [4 * 12 * 2; 3]);
    for ((clean, some), more) in clean.iter().zip(some).zip(more) {
        let block = |id: &str| format!("block-{}", id.parse::<u32>().unwrap() % 24 + 1);
        let [drawn, bad] = [&clean["true_seeds"], &more["noise_seeds"]].map(|ids| set(ids));
        assert_eq!([drawn.len(), set(&some["noise_seeds"]).len(), bad.len()], [10, 2, 4]);
        assert!(
            drawn.iter().all(|id| block(id) == clean["community"])
                && bad.iter().all(|id| block(id) != clean["community"])
        );
        assert_eq!(&set(&more["true_seeds"]) | &set(&more["withheld"]), drawn);
        assert!(set(&some["withheld"]).is_subset(&set(&more["withheld"])) && set(&some["noise_seeds"]).is_subset(&bad));
        assert!(more["noise"] != "rival" || bad.iter().map(|id| block(id)).collect::<BTreeSet<_>>().len() == 1);
    }
    let precisions = |rows: Vec<&Row>| rows.iter().map(|row| row["average_precision"].clone()).collect::<Vec<_>>();
    assert_eq!(precisions(of("oracle", "0")), precisions(clean));
    let total =
        |algorithm: &str| precisions(of(algorithm, "40")).iter().map(|text| text.parse::<f64>().unwrap()).sum::<f64>();
    assert!(total("oracle") > 1.2 * total("ppr"));
}

#[test]
fn own_files_are_described_and_few_communities_resample_trials() {
    let lab = own_files(12, 12);
    let resampled = || lab.rows("results/o/summary.csv")[0]["resampled"].clone();
    lab.run("o.toml").exits(0, &["144 nodes, undirected", "a node and its label on each row: 12 communities"]);
    let summary = lab.rows("results/o/summary.csv");
    assert!(
        summary[0]["measure"] == "average_precision" && summary[0]["value"] == "1.0" && resampled() == "communities"
    );
    lab.ok("o.toml --set communities=9").prints(&["trials"]);
    assert_eq!(resampled(), "trials");
    lab.run("o.toml --set communities=9 --set grid.dataset.undirected=false").exits(0, &[", directed", "0 reused"]);
    lab.write("c.csv", lab.read("c.csv").replace("a3,a\n", ""));
    lab.run("o.toml").exits(0, &["0 reused"]);
}

#[test]
fn communities_that_cannot_run_are_counted_or_refused() {
    let lab = own_files(4, 3);
    lab.write("c.csv", lab.read("c.csv") + "d1,five\nd2,five\nd3,five\nd4,five\nd5,five\nzz,empty\nd7,one\n");
    let warnings = [
        "1 empty communities, first `empty`",
        "2 of 6 communities as below min_size",
        "for 5 seeds is skipped, 1 in all",
    ];
    lab.run("o.toml --set grid.seeds=5").exits(0, &warnings);
    let row = &lab.rows("results/o/summary.csv")[0];
    assert_eq!(["communities", "skipped", "below_min_size"].map(|column| &*row[column]), ["3", "1", "2"]);
    // Each clique has two neighbours, and the five have seven.
    lab.run("o.toml --set grid.noise=nearby --set grid.noise_percent=75")
        .exits(0, &["without the 3 non-members", "3 in all"]);

    let lab = own_files(4, 1);
    let mistakes = [
        ("grid.noise=rival", "in one other community"),
        ("grid.seeds=12", "the largest has 12 members"),
        ("min_size=13", "the largest has 12"),
        ("grid.noise=disliked", "needs ratings"),
        ("grid.noise_percent=90", "no true seed"),
        ("grid.dataset=corra", "did you mean `cora`"),
        ("grid.dataset=facebook", "dataset with communities"),
        ("grid.dataset={edges='g.txt'}", "`grid.dataset.communities`"),
        ("grid.dataset.communities=none.csv", "cannot read none.csv"),
        ("grid.dataset=[{synthetic={}},{synthetic={nodes=99}}]", "give each a `name`"),
        ("algorithms=bt-rank", "multipartite"),
        ("plot.measure=ndcg", "add it to `measures`"),
        ("tuning_budget=5", "no validation community"),
    ];
    for (change, cause) in mistakes {
        lab.run(&format!("o.toml --offline --set {change}")).exits(2, &[cause]);
    }
    assert!(!lab.path("results").exists());
}

#[test]
fn the_overall_table_holds_geometric_means() {
    let lab = Lab::with(&[("e.toml", SPEC)]);
    lab.ok("e.toml --set grid.dataset=['synthetic-blocks',{synthetic={mixing=0.6},trials=1}] --set grid.noise=random --set grid.noise_percent=40");
    let is_wanted = |row: &&Row| row["measure"] == "average_precision";
    let summary = lab.rows("results/e/summary.csv");
    let values = |name: &str| -> Vec<f64> {
        summary
            .iter()
            .filter(is_wanted)
            .filter(|row| row["algorithm"] == name)
            .map(|row| row["value"].parse().unwrap())
            .collect()
    };
    let (own, ppr, by_degree) = (values("consensus"), values("ppr"), values("ppr-degree"));
    let expected = (own[0] / ppr[0].max(by_degree[0]) * own[1] / ppr[1].max(by_degree[1])).sqrt();
    let overall = lab.rows("results/e/overall.csv");
    let row = overall.iter().filter(is_wanted).find(|row| row["algorithm"] == "consensus").unwrap();
    let [low, found, high] = ["over_low", "over_walks", "over_high"].map(|column| row[column].parse::<f64>().unwrap());
    assert!((found - expected).abs() < 1e-9 && low < found && found < high, "{row:?}");
}

#[test]
fn an_oracle_wins_no_claim_that_does_not_name_it() {
    let claim = |algorithm: &str| {
        format!(
            "\n[[claim]]\nstatement = 'x'\nwhere = {{ measure = 'average_precision', noise_percent = 40{algorithm} }}\nvalue = 'relative'\nis = 'above'\nthan = 1.01\nin = 'any'\n"
        )
    };
    let lab = Lab::with(&[("e.toml", &(SPEC.to_owned() + &claim("") + &claim(", algorithm = 'oracle'")))]);
    lab.ok("e.toml --set algorithms=['oracle']");
    let claims = lab.rows("results/e/claims.csv");
    assert_eq!([2, 1].map(|back| &*claims[claims.len() - back]["verdict"]), ["fails in the cells run", "reproduced"]);
}

#[test]
fn an_interval_over_graphs_follows_the_spread_between_them() {
    let model = |mixing: f64| {
        format!("{{ name = 'm{mixing}', synthetic = {{ nodes = 300, communities = 10, mixing = {mixing} }} }}")
    };
    let datasets = [0.1, 0.3, 0.5].map(model).join(", ");
    let spec = format!(
        "kind = 'seed-expansion'\nalgorithms = 'consensus'\nmeasures = 'average_precision'\ntrials = 2\nresample_graphs = true\n\
         grid = {{ dataset = [{datasets}], noise_percent = 40 }}"
    );
    let lab = Lab::with(&[("s.toml", &spec)]);
    lab.ok("s.toml");
    let of_consensus = |table: &str, column: &str| -> Vec<f64> {
        let rows =
            lab.rows(&format!("results/s/{table}.csv")).into_iter().filter(|row| row["algorithm"] == "consensus");
        rows.map(|row| row[column].parse::<f64>().unwrap().ln()).collect()
    };
    let ratios = of_consensus("summary", "relative");
    let mean = ratios.iter().sum::<f64>() / 3.0;
    let error = (ratios.iter().map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / 6.0).sqrt();
    // The 97.5% point of Student's distribution with two degrees of freedom.
    let reach = 4.302_652_73 * error;
    assert!((of_consensus("overall", "relative_low")[0] - (mean - reach)).abs() < 1e-7);
    assert!((of_consensus("overall", "relative_high")[0] - (mean + reach)).abs() < 1e-7);
    assert_eq!(lab.rows("results/s/overall.csv")[0]["resampled"], "graphs");
}

#[test]
fn each_direction_gives_the_rows_of_the_file_that_is_written_that_way() {
    let spec = "kind = 'seed-expansion'\nalgorithms = ['ppr', 'consensus']\ntrials = 2\nmin_size = 10\n[grid]\nseeds = 4\n\
                noise_percent = 25\ndataset = { edges = 'g.txt', communities = 'c.csv', name = 'g' }";
    let edges = cliques(4, 12) + "a5 a1\n";
    let turned: String =
        edges.lines().filter_map(|line| line.split_once(' ')).map(|(a, b)| format!("{b} {a}\n")).collect();
    let labels: String =
        "abcd".chars().flat_map(|group| (0..12).map(move |at| format!("{group}{at},{group}\n"))).collect();
    let lab = Lab::with(&[("s.toml", spec), ("g.txt", &edges), ("turned.txt", &turned), ("c.csv", &labels)]);
    let values = |changes: &str, direction: &str| -> Vec<String> {
        lab.ok(&format!("s.toml {changes}"));
        let rows = lab.rows("results/s/summary.csv");
        rows.iter().filter(|row| row["direction"] == direction).map(|row| row["value"].clone()).collect()
    };
    let all = "--set grid.direction=[forward,backward,both]";
    for (direction, changes) in [
        ("forward", ""),
        ("backward", "--set grid.dataset.edges=turned.txt"),
        ("both", "--set grid.dataset.undirected=true"),
    ] {
        assert_eq!(values(all, direction), values(changes, "forward"), "{direction}");
    }
    assert_ne!(values(all, "forward"), values(all, "both"));
    lab.run("s.toml --set grid.dataset={name='dblp',directed=true}").exits(2, &["no direction", "cora"]);
}
