//! Running specs, refusing bad ones, and `--check`.

use crate::support::*;

fn smoke() -> Lab {
    Lab::with(&[("s.toml", SMOKE)])
}

#[test]
fn a_run_writes_tables_figures_and_a_record_that_say_synthetic() {
    let lab = smoke();
    lab.ok("s.toml --offline").prints(&["rpr-3", "SYNTHETIC", "[reproduced]"]);
    let summary = lab.read("results/s/summary.csv");
    let columns =
        "graph,beta,seeds,noise_percent,holdout,algorithm,criterion,avg_rank,relative_rank,ci_low,ci_high,users,";
    assert!(summary.starts_with(columns) && summary.lines().skip(1).all(|row| row.contains("synthetic")));
    // Without noise there are no disliked seeds, and so no value.
    assert!(summary.contains(",20,none,ppr,s_down,") && !summary.contains(",0,none,ppr,s_down,"));
    for file in ["n_up.svg", "summary.md", "summary.tex"] {
        assert!(lab.read(&format!("results/s/{file}")).contains("SYNTHETIC"), "{file}");
    }
    let files = lab.files("results/s");
    assert!(files["n_up.pdf"].starts_with(b"%PDF"));
    assert!(files["n_up.png"].starts_with(b"\x89PNG") && files["trials.parquet"].starts_with(b"PAR1"));
    let record: serde_json::Value = serde_json::from_slice(&files["run.json"]).unwrap();
    assert_eq!((&record["format_version"], &record["spec"]["self_loop"]), (&1.into(), &"mean".into()));
}

#[test]
fn pairs_compare_each_rival_with_those_listed_before_it() {
    let lab = smoke();
    lab.ok("s.toml --set grid.graph=um --set grid.holdout=none --set grid.noise_percent=20");
    let numbers = |table: &str, key: &str| -> Vec<f64> {
        let text = lab.read(&format!("results/s/{table}.csv"));
        let row = text.split_once(&format!(",none,{key},n_up,")).unwrap().1;
        row.split([',', '\n']).take(3).map(|number| number.parse().unwrap()).collect()
    };
    let pair = numbers("pairs", "rpr-3,rpr-2");
    assert!((pair[0] - numbers("summary", "rpr-3")[0] / numbers("summary", "rpr-2")[0]).abs() < 1e-10);
    assert!(pair[1] < pair[0] && pair[0] < pair[2]);
    assert_eq!(lab.read("results/s/pairs.csv").lines().count(), 1 + 6 * 5);
}

#[test]
fn results_depend_on_neither_threads_nor_other_cells_nor_the_solver() {
    let lab = smoke();
    lab.ok("s.toml --threads 1 --out one");
    lab.ok("s.toml --threads 5 --out five");
    assert!(lab.outputs("one/s") == lab.outputs("five/s"));
    lab.ok("s.toml --out part --set grid.graph=um --set grid.noise_percent=20 --set grid.beta=[0.3,0.15]");
    let (whole, part) = (lab.read("one/s/summary.csv"), lab.read("part/s/summary.csv"));
    let shared: Vec<&str> = part.lines().filter(|row| row.starts_with("um,0.15,")).collect();
    assert!(shared.len() == 50 && shared.iter().all(|row| whole.lines().any(|other| other == *row)));
    // The smallest budget also splits the users into batches.
    for choice in ["--set solver=dense", "--set solver=sparse", "--memory 1M"] {
        lab.ok(&format!("s.toml --out one --check {choice}"));
    }
    lab.run("s.toml --out one --check --set rng_seed=2").exits(1, &[]);
}

#[test]
fn bad_specs_name_the_key_and_line_before_any_work() {
    let mistakes = [
        ("trials = 3", "trails = 3", "`trails`", "did you mean `trials`"),
        ("kind = \"seed-noise\"", "kidn = \"seed-noise\"", "`kidn`", "did you mean `kind`"),
        ("beta = 0.15", "beta = [0.15, 1.0]", "`grid.beta`", "between 0 and 1"),
        ("beta = 0.15", "beta = nan", "`grid.beta`", "between 0 and 1"),
        ("beta = 0.15", "beta = []", "`grid.beta`", "list"),
        ("beta = 0.15", "beta = [0.1, 0.1]", "`grid.beta`", "twice"),
        ("beta = 0.15", "beta = 0,15", "beta", "0,15"),
        ("noise_percent = [0, 20]", "noise_percent = 101", "`grid.noise_percent`", "0 to 100"),
        ("seeds = 5", "seeds = 5000", "`grid.seeds`", "no user is eligible"),
        ("users = 20", "users = \"many\"", "`users`", "whole number"),
        ("\"ppr-g\", \"rpr-1\"", "\"ppr-g\", \"rpr1\"", "`algorithms`", "did you mean `rpr-1`"),
        ("\"ppr-g\", \"rpr-1\"", "{ ranker = \"ease\", lamda = 1 }", "lamda", "did you mean `lambda`"),
        ("\"ppr-g\", \"rpr-1\"", "\"bt-rank\"", "`algorithms`", "multipartite"),
        ("dataset = \"synthetic\"", "dataset = \"ml100k\"", "`dataset`", "did you mean `ml-100k`"),
        ("rng_seed = 1", "version = 2", "`version`", "upgrade"),
        ("is = \"above\"", "is = \"abov\"", "`claim[1].is`", "did you mean `above`"),
        ("where = { criterion", "where = { criterium", "`claim[1].where.criterium`", "did you mean `criterion`"),
    ];
    for (right, wrong, key, cause) in mistakes {
        let line = 1 + SMOKE.lines().position(|line| line.contains(right)).unwrap();
        let lab = Lab::with(&[("good.toml", SMOKE), ("bad.toml", &SMOKE.replacen(right, wrong, 1))]);
        lab.run("good.toml bad.toml").exits(2, &[&format!("bad.toml, line {line}:"), key, cause]);
        assert!(!lab.path("results").exists(), "{wrong}");
    }
    let lab = smoke();
    lab.run("s.toml --set grid.betta=0.3").exits(2, &["--set", "did you mean `beta`"]);
    let many = (1..=1000).map(|seeds| seeds.to_string()).collect::<Vec<_>>().join(",");
    lab.run(&format!("s.toml --set grid.seeds=[{many}]")).exits(2, &["12000 cells", "limit"]);
    lab.run("s.toml --out s.toml").exits(2, &["cannot write results"]);
    lab.run("s.toml ./s.toml").exits(2, &["same results folder"]);
}

#[test]
fn too_few_eligible_users_is_a_warning_and_shows_in_the_table() {
    let lab = smoke();
    let run =
        lab.run("s.toml --set users=1000 --set grid.graph=um --set grid.holdout=none").exits(0, &["of the 1000 users"]);
    let eligible = run.err.split_whitespace().nth(2).unwrap();
    assert!(run.out.contains(&format!(" {eligible} ")) && eligible.parse::<u32>().unwrap() < 300);
}

#[test]
fn a_dry_run_lists_cells_and_writes_nothing() {
    let lab = smoke();
    lab.ok("s.toml --dry-run").prints(&[
        "graph=ratings beta=0.15 seeds=5 noise_percent=20 holdout=user",
        "12 cells",
        "MiB",
    ]);
    lab.ok("s.toml --dry-run --set dataset=ml-100k").prints(&["12 cells", "no estimates"]);
    assert!(!lab.path("results").exists() && !lab.path("data").exists());
}

#[test]
fn synthetic_data_never_stands_in_for_missing_data() {
    smoke()
        .run("s.toml --offline --set dataset=ml-100k")
        .exits(2, &["ml-100k is not here", "ml-100k.inter", "by hand"]);
}

#[test]
fn check_writes_nothing_and_names_each_differing_cell() {
    let lab = smoke();
    lab.run("s.toml --check").exits(2, &["holds no results"]);
    lab.ok("s.toml");
    lab.ok("s.toml --check").prints(&["ok, no differences", "tolerance"]);
    let summary = lab.read("results/s/summary.csv");
    let row = summary.lines().find(|row| row.starts_with("um,0.15,5,20,user,rpr-2,n_up,")).unwrap();
    let value = row.split(',').nth(7).unwrap();
    for (factor, code) in [(1.0 + 1e-8, 0), (1.0 + 1e-5, 1)] {
        lab.write(
            "results/s/summary.csv",
            summary.replace(value, &(value.parse::<f64>().unwrap() * factor).to_string()),
        );
        let before = lab.files("results/s");
        let run = lab.run("s.toml --check").exits(code, &[]);
        assert_eq!(
            run.out.contains(
                "graph=um beta=0.15 seeds=5 noise_percent=20 holdout=user algorithm=rpr-2 criterion=n_up: avg_rank"
            ),
            code == 1
        );
        assert!(before == lab.files("results/s"));
    }
    lab.write("results/s/summary.csv", summary.replace('\n', ",1\n"));
    lab.run("s.toml --check").exits(1, &[]).prints(&["column 1 is only in the stored run"]);
    lab.write("results/s/summary.csv", summary.replace(&format!("{row}\n"), ""));
    lab.run("s.toml --check").exits(1, &[]).prints(&["only in this run"]);
    lab.write("results/s/summary.csv", format!("{summary}{}\n", row.replace("rpr-2", "gone")));
    lab.run("s.toml --check").exits(1, &[]).prints(&["algorithm=gone", "only in the stored run"]);
}

#[test]
fn claims_get_their_verdicts_from_the_intervals() {
    let lab = smoke();
    lab.ok("s.toml");
    let summary = lab.read("results/s/summary.csv");
    let row = summary.lines().find(|row| row.starts_with("um,0.15,5,20,none,rpr-2,n_up,")).unwrap();
    let [value, low, high] = [8, 9, 10].map(|at| row.split(',').nth(at).unwrap().parse::<f64>().unwrap());
    let cell = "graph = 'um', noise_percent = 20, holdout = 'none', criterion = 'n_up', algorithm";
    let claims = [
        ("'rpr-2'", format!("is = 'below'\nthan = {}", high + 0.001), "reproduced"),
        ("'rpr-2'", format!("is = 'below'\nthan = {}", value + 0.001), "inconclusive"),
        ("'rpr-2'", format!("is = 'below'\nthan = {}", low - 0.001), "not reproduced"),
        ("'rpr-2'", format!("is = 'near'\nthan = {value}\nwithin = 0.5"), "reproduced"),
        ("'rpr-2'", format!("is = 'near'\nthan = {value}\nwithin = 0.0001"), "inconclusive"),
        ("'rpr-2'", "is = 'above'\nthan = { algorithm = 'ppr' }".into(), "not reproduced"),
        ("'rpr-2'", "is = 'above'\nthan = { algorithm = 'ppr' }\ntimes = 0.5".into(), "reproduced"),
        ("['ppr', 'rpr-2']", "is = 'below'\nthan = 1".into(), "not reproduced"),
        ("['ppr', 'rpr-2']", "is = 'below'\nthan = 1\nin = 'any'".into(), "reproduced"),
        ("['ppr', 'rpr-1', 'rpr-2']", "is = 'below'\nthan = 1\nin = 'most'".into(), "reproduced"),
        ("['rpr-2', 'misspelt']", "is = 'below'\nthan = 1".into(), "inconclusive"),
        ("'absent'", "is = 'below'\nthan = 1".into(), "not tested"),
    ];
    let entries = claims.iter().map(|(algorithm, test, _)| {
        format!("\n[[claim]]\nstatement = 'x'\nwhere = {{ {cell} = {algorithm} }}\n{test}\n")
    });
    lab.write("s.toml", SMOKE.to_owned() + &entries.collect::<String>());
    lab.ok("s.toml");
    let verdicts: Vec<String> =
        lab.read("results/s/claims.csv").lines().skip(2).map(|row| row.split(',').nth(2).unwrap().into()).collect();
    assert_eq!(verdicts, claims.map(|claim| claim.2));
}

#[test]
fn every_bundled_spec_is_valid_and_init_keeps_edits() {
    let lab = Lab::with(&[("experiments/fig6.toml", "mine")]);
    lab.run("init").exits(0, &["fig6.toml differs"]);
    assert_eq!(lab.read("experiments/fig6.toml"), "mine");
    let specs = lab.files("experiments").into_keys().filter(|name| !["fig6.toml", "scale.toml"].contains(&&**name));
    let specs: Vec<String> = specs.map(|name| format!("experiments/{name}")).collect();
    assert!(specs.len() >= 15);
    lab.ok(&format!("{} --dry-run", specs.join(" "))).prints(&["fig5: 36 cells"]);
}

#[test]
fn every_kind_runs_on_synthetic_data_and_passes_its_own_check() {
    let lab = Lab::new();
    lab.ok("init");
    let small = "--set dataset={synthetic={users=60,items=90,ratings=2000}}";
    let runs = [
        ("textbook", "--set pixie.steps=[100,10000]".to_owned(), "[not reproduced] Iteration 2"),
        (
            "fig3",
            format!("{small} --set liked_seeds=2 --set noise_seeds=1 --set disliked_max=2 --set liked_min=4"),
            "worst_seed_rank",
        ),
        ("fig8", format!("{small} --set repeats=1 --verbose"), "[holds with other settings] With one new seed"),
        ("bt-rank-convergence", small.to_owned(), "bt-rank, half start"),
        ("bt-rank-top-n", format!("{small} --set grid.split=[1,2] --set probe_percent=5"), "ease"),
        (
            "uppr-fig5",
            "--set grid.dataset=synthetic-small --set draws=2 --set time_budget=600 --set scenarios={edges=2,degree=2}"
                .into(),
            "bear-approx",
        ),
    ];
    for (name, settings, word) in runs {
        lab.ok(&format!("experiments/{name}.toml {settings}")).prints(&[word]);
        lab.ok(&format!("experiments/{name}.toml {settings} --check --threads 1")).prints(&["ok, no differences"]);
    }
    lab.ok("report");
    assert_eq!(lab.read("results/report.html").matches("<section").count(), 6);
}

#[test]
fn timing_checks_counts_of_solves_and_never_times() {
    let spec = "kind = 'rpr-timing'\ndataset = 'synthetic'\nrepeats = 1\noverlap_percent = [0, 50, '1 new']\ngrid.inverse = 'cached'";
    let lab = Lab::with(&[("t.toml", spec)]);
    lab.ok("t.toml");
    lab.run("t.toml").exits(0, &["1 cells computed, 0 reused"]);
    let summary = lab.read("results/t/summary.csv");
    let solves: Vec<&str> = summary.lines().skip(1).filter_map(|row| row.rsplit(',').next()).collect();
    assert_eq!(solves.join(" "), "1 1 1 10 10 1 1 1 5 5 1 1 1 1 1");
    lab.ok("t.toml --check");
    lab.write("results/t/summary.csv", summary.replacen(",5,5\n", ",5,6\n", 1));
    lab.run("t.toml --check").exits(1, &[]).prints(&["solves is 6"]);
}

#[test]
fn a_method_over_its_budget_shows_as_not_run() {
    let spec = "kind = 'uncertain'\nalgorithms = ['exh-ppr', 'flat-ppr']\ndraws = 1\ngrid.dataset = 'synthetic-small'\nscenarios = { edges = 9, degree = 4 }";
    let lab = Lab::with(&[("u.toml", spec)]);
    lab.ok("u.toml --set time_budget=600").prints(&["not run"]);
    let summary = lab.read("results/u/summary.csv");
    assert!(
        summary.contains("exh-ppr,262144,not run: too many worlds,,,") && summary.contains("flat-ppr,262144,ok,"),
        "{summary}"
    );
    lab.run("u.toml --set time_budget=0 --check").exits(1, &[]).prints(&["nothing was compared"]);
    lab.ok("u.toml --set time_budget=0");
    assert_eq!(lab.read("results/u/summary.csv").matches("not run: over the time budget,,,").count(), 2);
    lab.run("u.toml --set scenarios.edges=30").exits(2, &["`scenarios`", "too many worlds"]);
}

#[test]
fn rare_items_are_left_out_as_if_the_file_lacked_them() {
    let common = lines(&sample_ratings(), ",");
    let spec =
        "kind = 'seed-noise'\ndataset = 'a/r.csv'\nliked_min = 4\ntrials = 2\ngrid = { seeds = 2, noise_percent = 0 }";
    let lab =
        Lab::with(&[("s.toml", spec), ("a/r.csv", &common), ("b/r.csv", &format!("{common}3,7,5,99\n6,7,5,99\n"))]);
    lab.ok("s.toml");
    lab.run("s.toml --check --set dataset=b/r.csv --set min_item_ratings=2").exits(1, &[]);
    lab.ok("s.toml --check --set dataset=b/r.csv --set min_item_ratings=3");
    lab.run("s.toml --set min_item_ratings=99").exits(2, &["no item has 99 ratings"]);
}

#[test]
fn uncertain_edges_matter_less_away_from_the_seeds() {
    let spec = "kind = 'uncertain'\nalgorithms = 'ppr'\ndraws = 3\ngrid.dataset = 'synthetic-small'\n\
                scenarios = { edges = 4, degree = 3 }";
    let lab = Lab::with(&[("u.toml", spec)]);
    let errors = |changes: &str| -> Vec<f64> {
        lab.ok(&format!("u.toml {changes}"));
        lab.rows("results/u/summary.csv").iter().map(|row| row["l1_error"].parse().unwrap()).collect()
    };
    let [at_seeds, away] = errors("--set grid.placement=[seeds,away]")[..] else { panic!("two cells") };
    assert_eq!(errors(""), [at_seeds]);
    assert!(0.0 < away && away < at_seeds / 2.0, "{away} away, {at_seeds} at the seeds");
}

#[test]
fn varied_partitions_change_only_the_methods_that_partition() {
    let spec = "kind = 'uncertain'\nalgorithms = ['flat-ppr', { ranker = 'uppr', partitions = 12 }]\ndraws = 3\n\
                grid.dataset = 'synthetic-small'\nscenarios = { edges = 2, degree = 3 }";
    let lab = Lab::with(&[("u.toml", spec)]);
    let [fixed, varied] = [false, true].map(|vary| {
        lab.ok(&format!("u.toml --set vary_partitions={vary}"));
        lab.rows("results/u/summary.csv")
    });
    assert_eq!([0, 1].map(|row| fixed[row]["l1_error"] == varied[row]["l1_error"]), [true, false]);
}

#[test]
fn node_ids_in_a_worked_example_keep_their_case() {
    let scores = |edges: &str, seeds: &str| {
        let spec = format!("kind = 'worked-examples'\n[[example]]\nname = 'x'\nedges = '{edges}'\nseeds = {seeds}");
        let lab = Lab::with(&[("s.toml", &spec)]);
        lab.ok("s.toml");
        let rounded = |row: &Row| format!("{}={:.2}", row["node"], row["score"].parse::<f64>().unwrap());
        lab.rows("results/s/summary.csv").iter().map(rounded).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(scores("a a, A A", "{ A = 1 }"), "a=0.00 A=1.00");
    assert_eq!(scores("a a, A A", "{ A = 1, a = 3 }"), "a=0.75 A=0.25");
    assert_eq!(scores("a a, A A", "['a', 'A']"), "a=0.50 A=0.50");
    assert_eq!(scores("a a, b b", "{ B = 1 }"), "a=0.00 b=1.00");
}

#[test]
fn a_key_of_the_grid_at_the_top_is_pointed_there() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    for (key, dotted) in [("beta", "grid.beta"), ("control", "grid.control"), ("criterion", "plot.criterion")] {
        lab.run(&format!("s.toml --set {key}=0.3")).exits(2, &[&format!("did you mean `{dotted}`")]);
    }
}

#[test]
fn a_renamed_spec_answers_to_its_released_name() {
    let lab = Lab::with(&[("mine.toml", "extends = 'expand-unseen'")]);
    let small = "--set grid.dataset=synthetic-blocks --set communities=2 --set trials=1 --set claim=[]";
    lab.ok(&format!("experiments/expand-unseen.toml mine.toml {small}"));
    assert_eq!(lab.read("results/expand-unseen/summary.csv"), lab.read("results/mine/summary.csv"));

    lab.ok(&format!("expansion-other-graphs {small}"));
    lab.ok(&format!("expansion-unseen --check {small}"));
}
