//! `baseline`, and one result over several RNG seeds.

use crate::support::*;

#[test]
fn a_pooled_result_counts_each_user_once() {
    let lab = Lab::with(&[("s.toml", ONE_CELL)]);
    lab.ok("s.toml --set grid.rng_seed=[1,2,3]").prints(&["Pooled over the RNG seeds", "spread"]);
    let (trials, pooled) = (lab.rows("results/s/trials.parquet"), lab.rows("results/s/pooled.csv"));
    let by_user = |algorithm| means_by_user(&with_values(&trials, &[("algorithm", algorithm)]), "n_up");
    let row = with_values(&pooled, &[("algorithm", "rpr-2"), ("measure", "n_up")])[0];
    assert!(number(row, "units") == by_user("ppr").len() as f64 && by_user("ppr").len() < 120);
    assert_close(number(row, "relative"), mean(by_user("rpr-2").into_values()) / mean(by_user("ppr").into_values()));

    let summary = lab.rows("results/s/summary.csv");
    let runs = with_values(&summary, &[("algorithm", "rpr-2"), ("criterion", "n_up")]);
    let ratios: Vec<f64> = runs.iter().map(|row| number(row, "relative_rank")).collect();
    let squares: f64 = ratios.iter().map(|ratio| (ratio - mean(ratios.clone())).powi(2)).sum();
    assert_close(number(row, "spread"), (squares / 2.0).sqrt());
    lab.ok("s.toml --set grid.rng_seed=[1,2,3] --check");
}

#[test]
fn runs_that_repeat_each_other_narrow_no_interval() {
    // With a given split and no tuning, the RNG seed changes nothing.
    let lab = Lab::with(&[("r.toml", &format!("{TWO_RECOMMENDERS}keep = 'split'"))]);
    lab.ok("r.toml");
    let given = "--set dataset={train='results/r/split/train.csv',test='results/r/split/test.csv'}";
    lab.ok(&format!("r.toml {given} --set grid.rng_seed=[1,2,3,4] --out many"));
    let wanted = [("algorithm", "ease"), ("measure", "ndcg@10")];
    let (summary, pooled) = (lab.rows("many/r/summary.csv"), lab.rows("many/r/pooled.csv"));
    for column in ["value", "ci_low", "ci_high"] {
        assert_close(
            number(with_values(&pooled, &wanted)[0], column),
            number(with_values(&summary, &wanted)[0], column),
        );
    }
}

#[test]
fn the_others_are_tested_against_the_baseline_that_the_spec_names() {
    let lab = Lab::with(&[("s.toml", ONE_CELL)]);
    lab.ok("s.toml --out usual");
    lab.ok("s.toml --set baseline=rpr-2").prints(&["relative to RPR-2"]);
    let (usual, chosen) = (lab.rows("usual/s/summary.csv"), lab.rows("results/s/summary.csv"));
    let row = |rows, algorithm| with_values(rows, &[("algorithm", algorithm), ("criterion", "s_down")])[0];
    assert_close(number(row(&chosen, "ppr"), "relative_rank"), 1.0 / number(row(&usual, "rpr-2"), "relative_rank"));
    assert_close(number(row(&chosen, "ppr"), "p_value"), number(row(&usual, "rpr-2"), "p_value"));
    assert_eq!(row(&chosen, "rpr-2")["p_value"], "");
    lab.run("s.toml --set baseline=rpr-4").exits(2, &["baseline", "rpr-4"]);
}

#[test]
fn every_kind_that_compares_methods_gives_p_values_against_a_baseline() {
    let small = "--set dataset={synthetic={users=60,items=90,ratings=2000}}";
    let uncertain = "--set grid.dataset=synthetic-small --set draws=6 --set scenarios={edges=2,degree=2}";
    let lab = Lab::with(&[("r.toml", TWO_RECOMMENDERS)]);
    for (arguments, table) in [
        ("r.toml --set baseline=ease".to_owned(), "r/pairs"),
        ("expansion-smoke --set baseline=consensus".into(), "expansion-smoke/summary"),
        (
            format!("bt-rank-top-n {small} --set grid.split=[1,2,3] --set probe_percent=5 --set baseline=ease"),
            "bt-rank-top-n/summary",
        ),
        (format!("uppr-fig5 {uncertain} --set time_budget=600 --set baseline=uppr"), "uppr-fig5/pairs"),
        (format!("fig8 {small} --set repeats=3 --set baseline=ppr"), "fig8/pairs"),
    ] {
        lab.ok(&arguments);
        let rows = lab.rows(&format!("results/{table}.csv"));
        let tested = rows.iter().filter(|row| !row["p_holm"].is_empty());
        assert!(tested.clone().count() > 0, "{table}");
        assert!(tested.into_iter().all(|row| number(row, "p_value") <= number(row, "p_holm")), "{table}");
    }
}

#[test]
fn a_tuned_table_says_what_was_tuned_for() {
    let lab = Lab::with(&[("r.toml", TWO_RECOMMENDERS)]);
    lab.ok("r.toml --set tuning_budget=2").prints(&["tuned on validation data for"]);
}
