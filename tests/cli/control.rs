//! `grid.control` in both seed kinds.

use crate::support::*;

const EXPANSION: &str = "kind = 'seed-expansion'\nalgorithms = 'ppr'\ntrials = 3\nmin_size = 10\n\
    [grid]\ndataset = { edges = 'g.txt', communities = 'c.csv', undirected = true }\nseeds = 4\nnoise = 'nearby'\n\
    noise_percent = 25\ncontrol = ['none', 'rewired']\n\
    [[claim]]\nstatement = 'signal'\nours = true\nwhere = { measure = 'avg_rank', control = 'none' }\nis = 'below'\n\
    than = { control = 'rewired' }\ntimes = 0.98";

/// Twelve cliques of twelve. `label` gives a node's community by its clique and its place in it.
fn labelled(label: impl Fn(u8, u8) -> u8) -> Lab {
    let nodes = (0..12u8).flat_map(|clique| (0..12).map(move |place| (clique, place)));
    let row = |(clique, place)| format!("{}{place},group{}\n", char::from(b'a' + clique), label(clique, place));
    Lab::with(&[("s.toml", EXPANSION), ("g.txt", &cliques(12, 12)), ("c.csv", &nodes.map(row).collect::<String>())])
}

#[test]
fn true_labels_pass_the_control_and_wrongly_joined_ones_do_not() {
    let verdict = |lab: Lab| {
        lab.ok("s.toml").prints(&["rewired"]);
        lab.rows("results/s/claims.csv")[0]["verdict"].clone()
    };
    assert_eq!(verdict(labelled(|clique, _| clique)), "supported");
    assert_eq!(verdict(labelled(|clique, place| (clique + place) % 12)), "not supported");
}

#[test]
fn the_control_has_the_same_trials_and_changes_no_real_row() {
    let noise = "--set grid.graph=[metadata,ratings] --set grid.noise=nearby --set grid.noise_percent=20 --set tuning_budget=2 \
                 --set algorithms=ppr-degree";
    for (spec, changes) in [(EXPANSION, ""), (SMOKE, noise)] {
        let lab = labelled(|clique, _| clique);
        lab.write("s.toml", spec);
        lab.ok(&format!("s.toml {changes} --set grid.control=none --out real"));
        lab.ok(&format!("s.toml {changes} --set grid.control=[rewired,none]"));
        let halves = |table: &str| -> (Vec<Row>, Vec<Row>) {
            lab.rows(&format!("results/s/{table}")).into_iter().partition(|row| row["control"] == "none")
        };
        let (real, rewired) = halves("summary.csv");
        assert_eq!(real, lab.rows("real/s/summary.csv"));
        let mean_rank = |row: &Row| row.get("avg_rank").or(row.get("value")).cloned();
        assert_ne!(mean_rank(&real[0]), mean_rank(&rewired[0]));
        let seeds = |rows: &[Row]| rows.iter().map(|row| row["noise_seeds"].clone()).collect::<Vec<_>>();
        let (real, rewired) = halves("trials.parquet");
        assert_eq!(seeds(&real), seeds(&rewired));
    }
}

#[test]
fn with_ppr_alone_the_two_graphs_are_what_is_shown() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    let printed = lab.ok("s.toml --set algorithms=ppr --set grid.control=[none,rewired]").prints(&["rewired"]).out;
    assert!(!printed.contains("1.000 [") && lab.read("results/s/n_up.svg").contains("rewired copy"), "{printed}");
}
