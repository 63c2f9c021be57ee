//! Axes over settings and rankers' parameters, and specs that extend others.

use crate::support::*;

const ONE_CELL: &str = "extends = 'smoke'\ngrid.graph = 'ratings'\ngrid.holdout = 'none'\ngrid.noise_percent = 20\n";

/// The rows that have this value in the column, without that column.
fn slice(lab: &Lab, folder: &str, column: &str, value: &str) -> Vec<Row> {
    let mut rows = lab.rows(&format!("{folder}/summary.csv"));
    rows.retain_mut(|row| row.remove(column).is_some_and(|found| found == value));
    assert!(!rows.is_empty(), "no {column}={value}");
    rows
}

#[test]
fn each_value_of_a_swept_setting_gives_what_setting_it_does() {
    let lab = Lab::with(&[("s.toml", &format!("{ONE_CELL}grid.self_loop = ['mean', 'none']"))]);
    lab.ok("s.toml --out swept").prints(&["self_loop", "mean", "none"]);
    for value in ["mean", "none"] {
        lab.ok(&format!("s.toml --set self_loop={value}"));
        assert_eq!(slice(&lab, "swept/s", "self_loop", value), lab.rows("results/s/summary.csv"));
    }
    assert_ne!(slice(&lab, "swept/s", "self_loop", "mean"), slice(&lab, "swept/s", "self_loop", "none"));
}

#[test]
fn a_rankers_parameter_is_an_axis_with_lines_over_it() {
    let base = format!("{ONE_CELL}algorithms = ['ppr-degree']\n");
    let swept = format!("{base}grid.ppr-degree.gamma = [0.25, 0.75]\nplot.x = 'ppr-degree.gamma'");
    let lab = Lab::with(&[
        ("s.toml", &swept),
        ("one.toml", &base.replace("'ppr-degree'", "{ ranker = 'ppr-degree', name = 'ppr-degree', gamma = 0.75 }")),
    ]);
    lab.ok("s.toml one.toml").prints(&["ppr-degree.gamma", "0.25"]);
    assert_eq!(slice(&lab, "results/s", "ppr-degree.gamma", "0.75"), lab.rows("results/one/summary.csv"));
    assert!(String::from_utf8_lossy(&lab.files("results/s")["n_up.svg"]).contains("gamma"));
}

#[test]
fn shards_of_a_sweep_merge_into_the_whole_run() {
    let lab = Lab::with(&[("s.toml", "extends = 'smoke'\ngrid.trials = [1, 2]")]);
    for arguments in ["s.toml --out whole", "s.toml --shard 1/2", "s.toml --shard 2/2", "merge results/s"] {
        lab.ok(arguments);
    }
    lab.ok("diff whole/s results/s").prints(&["no differences"]);
}

#[test]
fn mistakes_in_derived_specs_are_named() {
    let lab = Lab::with(&[("b.toml", "extends = 'a.toml'")]);
    for (spec, words) in [
        ("extends = 'b.toml'", ["a.toml", "b.toml"]),
        ("extends = 'smok'", ["smok", "smoke"]),
        ("extends = 'smoke'\ngrid.self_lop = ['max']", ["self_lop", "self_loop"]),
        ("extends = 'smoke'\nself_loop = 'max'\ngrid.self_loop = ['max', 'none']", ["self_loop", "swept"]),
        ("extends = 'smoke'\ngrid.ppr-degree.gamma = [1, 2]", ["ppr-degree", "algorithms"]),
        ("extends = 'smoke'\nalgorithms = ['ppr-degree']\ngrid.ppr-degree.gama = [1]", ["gama", "gamma"]),
        ("extends = 'smoke'\nplot.x = 'betta'", ["betta", "beta"]),
    ] {
        lab.write("a.toml", spec);
        lab.run("a.toml").exits(2, &words);
    }
}
