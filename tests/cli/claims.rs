//! Pairing, multiplicity, grades and wording of verdicts.

use crate::support::*;

/// Runs the smoke spec with these lines and claims in the place of its own, and returns the claims' rows.
fn judge(changes: &str, claims: &[&str]) -> (Lab, Vec<Row>) {
    let entries: String = claims.iter().map(|claim| format!("\n[[claim]]\nstatement = 'x'\n{claim}\n")).collect();
    let lab = Lab::with(&[("s.toml", &format!("extends = 'smoke'\n{changes}\n{entries}"))]);
    lab.ok("s.toml");
    let rows = lab.rows("results/s/claims.csv");
    (lab, rows)
}

const ONE_CELL: &str = "grid.graph = 'um'\ngrid.holdout = 'none'\ngrid.noise_percent = 20";

#[test]
fn rows_that_share_users_are_compared_in_pairs() {
    let claim = "where = { criterion = 'n_up', algorithm = 'rpr-2', beta = 0.15 }\nis = 'near'\nthan = { beta = 0.151 }\nwithin = 0.01";
    let (lab, claims) = judge(&format!("{ONE_CELL}\ngrid.beta = [0.15, 0.151]"), &[claim]);
    let summary = lab.rows("results/s/summary.csv");
    let row = summary.iter().find(|row| row["algorithm"] == "rpr-2" && row["criterion"] == "n_up").unwrap();
    // Either interval alone is too wide to decide this.
    assert!(number(row, "ci_high") - number(row, "ci_low") > 0.02);
    assert!(claims[0]["verdict"] == "reproduced" && claims[0]["evidence"].contains("paired difference"), "{claims:?}");
}

#[test]
fn a_paired_interval_over_few_users_is_students() {
    let claim = "where = { criterion = 'n_up', algorithm = 'rpr-2' }\nvalue = 'avg_rank'\nis = 'below'\nthan = { algorithm = 'ppr' }";
    let (lab, claims) = judge(&format!("{ONE_CELL}\nusers = 5\ntrials = 1"), &[claim]);
    let trials = lab.rows("results/s/trials.parquet");
    let ranks =
        |name: &'static str| trials.iter().filter(move |row| row["algorithm"] == name).map(|row| number(row, "n_up"));
    let gaps: Vec<f64> = ranks("rpr-2").zip(ranks("ppr")).map(|(own, ppr)| own - ppr).collect();
    let centre = gaps.iter().sum::<f64>() / 5.0;
    let error = (gaps.iter().map(|gap| (gap - centre).powi(2)).sum::<f64>() / 20.0).sqrt();
    let high: f64 = claims[0]["evidence"].rsplit(", ").next().unwrap().trim_end_matches(']').parse().unwrap();
    // 2.776445 is Student's 97.5% point at 4 degrees of freedom.
    assert!((high / (centre + 2.776445 * error) - 1.0).abs() < 1e-3, "{claims:?}");
}

#[test]
fn one_cell_of_many_must_clear_a_wider_interval() {
    let (lab, _) = judge(ONE_CELL, &[]);
    let summary = lab.rows("results/s/summary.csv");
    let best = summary
        .iter()
        .filter(|row| row["criterion"] == "n_up")
        .min_by(|a, b| number(a, "ci_high").total_cmp(&number(b, "ci_high")));
    let (name, bar) = (&best.unwrap()["algorithm"], number(best.unwrap(), "ci_high") + 1e-6);
    let claim =
        |condition: &str, test: &str| format!("where = {{ criterion = 'n_up'{condition} }}\nthan = {bar}\n{test}");
    let alone = format!(", algorithm = '{name}'");
    let (holds_anywhere, fails_nowhere) = ("is = 'below'\nin = 'any'", "is = 'above'");
    let claims = [
        claim(&alone, holds_anywhere),
        claim("", holds_anywhere),
        claim(&alone, fails_nowhere),
        claim("", fails_nowhere),
    ];
    let (_, rows) = judge(ONE_CELL, &claims.each_ref().map(String::as_str));
    assert_eq!([&rows[0]["hold"], &rows[1]["hold"], &rows[2]["fail"], &rows[3]["fail"]], ["1", "0", "1", "0"]);
}

#[test]
fn grades_and_findings_say_what_decided_them() {
    let pushed = |algorithms: &str, more: &str| {
        format!("where = {{ criterion = 's_down', algorithm = {algorithms} }}\nis = 'above'\nthan = 1\n{more}")
    };
    let claims = [
        pushed("['rpr-1', 'rpr-2', 'rpr-3', 'misspelt']", ""),
        pushed("['rpr-1', 'rpr-2']", "ours = true"),
        pushed("['ppr', 'rpr-2']", "ours = true"),
        pushed("'rpr-2'", ""),
    ];
    let (_, rows) = judge(ONE_CELL, &claims.each_ref().map(String::as_str));
    let verdicts: Vec<&str> = rows.iter().map(|row| &*row["verdict"]).collect();
    assert_eq!(verdicts, ["mostly reproduced", "supported", "not supported", "reproduced"]);
    assert!(rows[1]["finding"].starts_with("The mean rank of bad seeds relative to PPR is "), "{rows:?}");
    assert!(rows[1]["finding"].ends_with("over 2 settings. The claim that it is above 1 holds in all."), "{rows:?}");
    assert!(rows[2]["finding"].ends_with("above 1 holds in 1, fails in 1; the worst is 1 (PPR)."), "{rows:?}");
    assert!(
        rows[2]["evidence"].ends_with("at algorithm=ppr") && rows[3]["finding"].starts_with("For RPR-2, the mean"),
        "{rows:?}"
    );
}
