//! `pprlab breakdown`, against means that are taken here from the stored trials.

use crate::support::*;

fn lab() -> Lab {
    let lab = Lab::with(&[("s.toml", ONE_CELL)]);
    lab.ok("s.toml");
    lab
}

/// The mean over users of each user's mean `n_up`, in the trials of `algorithm` that `keep` accepts.
fn mean_rank(trials: &[Row], algorithm: &str, keep: impl Fn(&Row) -> bool) -> f64 {
    let mut rows = with_values(trials, &[("algorithm", algorithm)]);
    rows.retain(|row| keep(row));
    mean(means_by_user(&rows, "n_up").into_values())
}

#[test]
fn each_quartile_has_the_ratio_of_its_own_users() {
    let lab = lab();
    lab.ok("breakdown results/s --by activity").prints(&["the user's number of items", "Who loses most"]);
    let (trials, groups) = (lab.rows("results/s/trials.parquet"), lab.rows("results/s/by-activity/groups.csv"));
    let groups = with_values(&groups, &[("algorithm", "rpr-2")]);
    assert_eq!((groups.len(), groups.iter().map(|row| number(row, "units")).sum()), (4, 40.0));
    for group in groups {
        let (low, high) = group["group"].split_once(" to ").unwrap();
        let is_inside = |row: &Row| (low.parse().unwrap()..=high.parse().unwrap()).contains(&number(row, "activity"));
        let ratio = mean_rank(&trials, "rpr-2", is_inside) / mean_rank(&trials, "ppr", is_inside);
        assert_close(number(group, "relative"), ratio);
        assert!(number(group, "relative_low") < ratio && ratio < number(group, "relative_high"));
    }
    assert!(lab.read("results/s/by-activity/breakdown.svg").contains("RPR-2"));

    let mean_of = |algorithm| means_by_user(&with_values(&trials, &[("algorithm", algorithm)]), "n_up");
    let (own, baseline) = (mean_of("rpr-3"), mean_of("ppr"));
    let worst = own.keys().max_by(|a, b| (own[*a] - baseline[*a]).total_cmp(&(own[*b] - baseline[*b]))).unwrap();
    let losers = lab.rows("results/s/by-activity/losers.csv");
    assert_eq!(with_values(&losers, &[("algorithm", "rpr-3"), ("place", "1")])[0]["user"], *worst);
}

#[test]
fn each_ranker_is_grouped_by_its_own_chosen_seed_and_meets_the_baseline_on_those_trials() {
    let lab = lab();
    lab.ok("breakdown results/s --by chosen_is_noise");
    let (trials, groups) = (lab.rows("results/s/trials.parquet"), lab.rows("results/s/by-chosen_is_noise/groups.csv"));
    for algorithm in ["rpr-2", "rpr-3"] {
        let chose_noise = |row: &Row| {
            let own =
                with_values(&trials, &[("algorithm", algorithm), ("user", &row["user"]), ("trial", &row["trial"])]);
            own[0]["noise_seeds"].split(' ').any(|seed| seed == own[0]["chosen_seed"])
        };
        let group = with_values(&groups, &[("algorithm", algorithm), ("group", "1")])[0];
        let ratio = mean_rank(&trials, algorithm, chose_noise) / mean_rank(&trials, "ppr", chose_noise);
        assert_close(number(group, "relative"), ratio);
    }
    lab.ok("s.toml --set algorithms=rpr-1 --out plain");
    lab.run("breakdown plain/s --by chosen_degree").exits(2, &["no method has a value"]);
}

#[test]
fn a_column_of_ones_own_table_groups_the_users_and_is_kept_for_a_check() {
    let lab = lab();
    let trials = lab.rows("results/s/trials.parquet");
    let absent = &trials[0]["user"];
    let row = |user: u32| format!("{user};{};{}\n", ["even", "odd"][user as usize % 2], user % 20);
    let rows: String = (0..=300).filter(|user| user.to_string() != *absent).map(row).collect();
    lab.write("people.csv", format!("User ID;Side;code\n{rows}"));
    lab.run("breakdown results/s --users people.csv --by Side").exits(0, &["for 1 of 40", "(missing)"]);
    let groups = lab.rows("results/s/by-side/groups.csv");
    let is_odd = |row: &Row| number(row, "user") % 2.0 == 1.0 && row["user"] != *absent;
    let odd = with_values(&groups, &[("algorithm", "rpr-1"), ("group", "odd")])[0];
    assert_close(number(odd, "value"), mean_rank(&trials, "rpr-1", is_odd));

    assert!(lab.ok("breakdown results/s --users people.csv --by code --format csv").out.contains(" to "));
    assert!(!lab.ok("breakdown results/s --users people.csv --by code --each-value --format csv").out.contains(" to "));
    lab.run("breakdown results/s --users people.csv --by age").exits(2, &["age", "Side"]);
    let ages: String = (0..=300).map(|user| format!("{user};{user},5\n")).collect();
    lab.write("ages.csv", format!("user;age\n{ages}"));
    lab.ok("breakdown results/s --users ages.csv --by age").prints(&[".5 to "]);
    lab.write("ages.csv", format!("user;age\n{ages}301;old\n"));
    lab.run("breakdown results/s --users ages.csv --by age").exits(0, &["`old`", "taken as text"]);
    lab.write(
        "zips.csv",
        (0..=300).map(|user| format!("{user}|{}\n", ["01", "1", "002"][user % 3])).collect::<String>(),
    );
    lab.run("breakdown results/s --users zips.csv --by zip").exits(2, &["no header", "--by 2"]);
    lab.ok("breakdown results/s --users zips.csv --by 2 --format csv").prints(&[",01,", ",1,", ",002,"]);
    lab.write("twice.csv", "user,side\n1,a\n1,b\n");
    lab.run("breakdown results/s --users twice.csv --by side").exits(2, &["two values"]);
    lab.write("others.csv", "user,side\nu1,a\nu2,b\n");
    lab.run("breakdown results/s --users others.csv --by side").exits(2, &["for no user"]);

    std::fs::remove_file(lab.path("people.csv")).unwrap();
    lab.ok("s.toml --check").prints(&["s/by-side: ok", "s/by-code: ok"]);
}

#[test]
fn a_breakdown_follows_its_run() {
    let lab = lab();
    lab.ok("breakdown results/s --by seed_degree --quantiles 3 --measure s_down");
    let path = "results/s/by-seed_degree-s_down/groups.csv";
    let (stored, value) = (lab.read(path), lab.rows(path)[1]["relative"].clone());
    lab.write(path, stored.replace(&value, "0.5"));
    lab.run("s.toml --check").exits(1, &[]).prints(&["s: ok", "s/by-seed_degree-s_down: groups.csv"]);

    lab.ok("s.toml --set rng_seed=9");
    assert_ne!(lab.read(path), stored);
    lab.ok("s.toml");
    assert_eq!(lab.read(path), stored);
    lab.ok("plot results/s --set plot.labels.rpr-2=Best~seed");
    assert!(lab.read("results/s/by-seed_degree-s_down/breakdown.svg").contains("Best seed"));
}

#[test]
fn cells_are_chosen_by_their_settings_and_mistakes_are_named() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    lab.ok("s.toml");
    lab.ok("breakdown results/s --by activity --where graph=um --where holdout=user --where noise_percent=0");
    let groups = lab.rows("results/s/by-activity/groups.csv");
    assert_eq!(
        with_values(&groups, &[("graph", "um"), ("holdout", "user"), ("noise_percent", "0")]).len(),
        groups.len()
    );

    lab.ok("plot results/s --set plot.x=noise_percent");
    lab.ok("breakdown results/s --by activity");
    lab.ok("s.toml --check");

    for (arguments, words) in [
        ("--by activty", "activity"),
        ("--by activity --where graph=films", "metadata, um, ratings"),
        ("--by activity --where grap=um", "graph"),
        ("--by activity --where um", "KEY=VALUE"),
        ("--by activity --measure speed", "n_up"),
    ] {
        lab.run(&format!("breakdown results/s {arguments}")).exits(2, &[words]);
    }
    lab.ok("s.toml --set rng_seed=2 --out other");
    std::fs::copy(lab.path("other/s/trials.parquet"), lab.path("results/s/trials.parquet")).unwrap();
    lab.run("breakdown results/s --by activity").exits(2, &["not the one", "run the spec again"]);
    std::fs::remove_file(lab.path("results/s/trials.parquet")).unwrap();
    lab.run("breakdown results/s --by activity").exits(2, &["run the spec again"]);
}

#[test]
fn recommenders_and_communities_break_down_too() {
    let lab = Lab::with(&[("r.toml", TWO_RECOMMENDERS)]);
    lab.ok("r.toml");
    lab.ok("breakdown results/r --by activity");
    let (summary, groups) = (lab.rows("results/r/summary.csv"), lab.rows("results/r/by-activity/groups.csv"));
    let weighted = |row: &&Row| number(row, "value") * number(row, "share");
    let whole = with_values(&summary, &[("algorithm", "ease"), ("measure", "recall@10")])[0];
    assert_close(with_values(&groups, &[("algorithm", "ease")]).iter().map(weighted).sum(), number(whole, "value"));

    lab.ok("expansion-smoke");
    lab.ok("breakdown results/expansion-smoke --by activity").prints(&["the size of the community", "consensus"]);
}
