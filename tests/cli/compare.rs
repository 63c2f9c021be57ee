//! `pprlab compare`.

use serde_json::Value;

use crate::support::*;

const GRAPH: &str = "--edges g.txt --undirected";
const SEEDS: &str = "a0,a1,a2,a3,a4,a5,a6,a7,c4";

fn lab() -> Lab {
    Lab::with(&[("g.txt", &cliques(6, 12))])
}

fn rows(lab: &Lab, arguments: &str) -> Vec<Value> {
    serde_json::from_str(&lab.ok(&format!("compare {GRAPH} {arguments} --format json")).out).unwrap()
}

#[test]
fn each_seed_is_ranked_as_rank_would_without_it() {
    let (lab, seeds) = (lab(), SEEDS.split(',').collect::<Vec<_>>());
    for (name, flags) in [("ppr:beta=0.6", "ppr --beta 0.6"), ("consensus:floor=2", "consensus --param floor=2")] {
        let log_rank = |hidden: &&str| {
            let others = seeds.iter().filter(|seed| *seed != hidden).copied().collect::<Vec<_>>().join(",");
            let list = lab.rank(&format!("{GRAPH} --algorithm {flags} --seeds {others} --exclude-seeds --top all"));
            list.iter().find(|row| row.1 == *hidden).unwrap().0.ln()
        };
        let logs: Vec<f64> = seeds.iter().map(log_rank).collect();
        let centre = logs.iter().sum::<f64>() / 9.0;
        // The rounds count for half their number.
        let error = (2.0 * logs.iter().map(|log| (log - centre).powi(2)).sum::<f64>() / 8.0 / 9.0).sqrt();
        let row = &rows(&lab, &format!("--seeds {SEEDS} --algorithms {name}"))[0];
        // 2.306004 is Student's 97.5% point at 8 degrees of freedom.
        for (column, expected) in [("typical_rank", centre), ("ci_high", centre + 2.306004 * error)] {
            assert!((row[column].as_f64().unwrap().ln() - expected).abs() < 1e-6, "{name} {column}: {row}");
        }
    }
}

#[test]
fn a_clear_loser_is_named_and_a_tie_is_not_called() {
    let lab = lab();
    let found = rows(&lab, &format!("--seeds {SEEDS} --algorithms random,ppr,ppr-degree:gamma=0"));
    let verdicts: Vec<_> =
        found.iter().map(|row| [&row["algorithm"], &row["verdict"]].map(|v| v.as_str().unwrap())).collect();
    assert_eq!(verdicts, [["ppr", "leads"], ["ppr-degree gamma=0", "cannot tell"], ["random", "clearly behind"]]);
    lab.ok(&format!("compare {GRAPH} --seeds {SEEDS}")).prints(&["9 seeds were hidden", "among 64 nodes", "consensus"]);
    assert_eq!(rows(&lab, &format!("--seeds {SEEDS} --trials 7"))[0]["hidden"], 7);
}

#[test]
fn too_few_seeds_are_said_to_be_so() {
    let lab = lab();
    let run = lab.ok(&format!("compare {GRAPH} --seeds a1,a2,a3")).prints(&["Too few seeds to tell"]);
    assert!(!run.out.contains("clearly"));
    lab.run(&format!("compare {GRAPH} --seeds a1,a2 --format csv")).exits(0, &["Too few seeds to tell"]);
    lab.run(&format!("compare {GRAPH} --seeds a1")).exits(2, &["too few seeds"]);
    lab.run(&format!("compare {GRAPH} --seeds {SEEDS} --trials 3")).exits(0, &["raise --trials"]);
    lab.write("pair.txt", "a b\n");
    lab.run("compare --edges pair.txt --seeds a,b").exits(2, &["every node is a seed"]);
    lab.run(&format!("compare {GRAPH}")).exits(2, &["--seeds"]);
    lab.run(&format!("compare {GRAPH} --seeds a1,a2 --algorithms ppr,PPR")).exits(2, &["twice"]);
    lab.run(&format!("compare {GRAPH} --seeds a1,a2 --algorithms heat-kernel:t")).exits(2, &["NAME=NUMBER"]);
}

#[test]
fn a_directed_graph_is_tried_both_ways_too() {
    let lab = lab();
    let rows = |flags: &str| -> Vec<Value> {
        let command = format!("compare --edges g.txt --seeds {SEEDS} -a ppr,diamond {flags} --format json");
        serde_json::from_str(&lab.ok(&command).out).unwrap()
    };
    let rank_of = |rows: &[Value], label: &str| {
        rows.iter().find(|row| row["algorithm"] == label).unwrap()["typical_rank"].clone()
    };
    let unasked = rows("");
    assert_eq!(unasked.len(), 3, "DIAMOnD ignores direction, and is listed once");
    assert_eq!(rank_of(&unasked, "ppr (both ways)"), rank_of(&rows("--undirected"), "ppr"));
    assert_eq!(rank_of(&unasked, "ppr"), rank_of(&rows("--direction forward"), "ppr"));
    assert_ne!(rank_of(&unasked, "ppr"), rank_of(&rows("--direction backward"), "ppr (backward)"));
}
