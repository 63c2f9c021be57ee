//! `pprlab trial` shows the lists that gave the stored numbers.

use serde_json::Value;

use crate::support::*;

/// The places of one ranker's whole list.
fn list(lab: &Lab, arguments: &str, algorithm: &str) -> Vec<Value> {
    let out = lab.ok(&format!("trial {arguments} --top all --format json -a {}", algorithm.replace(' ', "~"))).out;
    serde_json::from_str(&out).unwrap()
}

/// Tied nodes get the mean of their places.
fn mean_rank(list: &[Value], role: &str) -> f64 {
    let rank = |place: &Value| {
        let tied = list.iter().filter(|other| other["rank"] == place["rank"]).count();
        place["rank"].as_f64().unwrap() + (tied - 1) as f64 / 2.0
    };
    mean(list.iter().filter(|place| place["role"] == role).map(rank))
}

#[test]
fn the_lists_give_the_stored_values_also_where_settings_were_tuned_or_swept() {
    let spec = ONE_CELL.replace("'rpr-3']", "{ ranker = 'ppr-degree', tune = true }]\ntuning_budget = 5");
    let lab = Lab::with(&[("s.toml", &format!("{spec}holdout = ['none', 'user']\nrng_seed = [1, 2]"))]);
    lab.ok("s.toml");
    let trials = lab.rows("results/s/trials.parquet");
    let stored = with_values(&trials, &[("holdout", "user"), ("rng_seed", "2"), ("trial", "3")]);
    let user = &stored[0]["user"];
    let arguments = format!("results/s --user {user} --trial 3 --where holdout=user --where rng_seed=2");
    for row in stored.iter().filter(|row| row["user"] == *user) {
        let list = list(&lab, &arguments, &row["algorithm"]);
        assert_close(mean_rank(&list, "wanted"), number(row, "n_up"));
        assert_close(mean_rank(&list, "bad-seed"), number(row, "s_down"));
        assert_close(mean_rank(&list, "disliked"), number(row, "n_down"));
    }
    lab.ok(&format!("trial {arguments}")).prints(&["X Synthetic movie", "S Synthetic movie", "+ liked", "chosen seed"]);

    lab.run("trial results/s --user nobody").exits(2, &["`nobody` is not among the 40"]);
    lab.run(&format!("trial {}", arguments.replace("trial 3", "trial 4"))).exits(2, &["trials 1 to 3"]);
    lab.run(&format!("trial {}", arguments.replace("trial 3", "trial 0"))).exits(0, &["count from 1"]);
    lab.run(&format!("trial {arguments} -a rpr-9")).exits(2, &["rpr-9"]);
}

#[test]
fn a_recommenders_list_has_its_stored_recall_and_a_community_shows_its_members() {
    let lab = Lab::with(&[("r.toml", TWO_RECOMMENDERS)]);
    lab.ok("r.toml --set tuning_budget=3");
    let users = lab.rows("results/r/users.parquet");
    let row =
        with_values(&users, &[("algorithm", "ease")]).into_iter().find(|row| number(row, "recall@10") > 0.0).unwrap();
    let arguments = format!("results/r --user {}", row["user"]);
    let list = list(&lab, &arguments, "ease");
    let hits = |places: &[Value]| places.iter().filter(|place| place["role"] == "wanted").count() as f64;
    assert_close(hits(&list[..10]) / hits(&list), number(row, "recall@10"));
    lab.ok(&format!("trial {arguments}")).prints(&["+ test item", "+ Synthetic movie", "popularity"]);

    lab.ok("expansion-smoke");
    let community = &lab.rows("results/expansion-smoke/trials.parquet")[0]["community"];
    let arguments = format!("results/expansion-smoke --community {community} --where noise_percent=40");
    lab.ok(&format!("trial {arguments}")).prints(&["+ member", "X ", "consensus"]);
}

#[test]
fn nodes_that_differ_only_by_rounding_share_a_rank() {
    let in_clique = |node: usize| (node + 1..node / 8 * 8 + 8).map(move |other| format!("{node} {other}\n"));
    let ring = (0..6).map(|clique| format!("{} {}\n", 8 * clique, (8 * clique + 9) % 48));
    let edges: String = (0..48).flat_map(in_clique).chain(ring).collect();
    let labels: String = (0..48).map(|node| format!("{node} c{}\n", node / 8)).collect();
    let spec = "kind = 'seed-expansion'\nalgorithms = ['ppr']\nmin_size = 8\ntrials = 1\n[grid]\nseeds = 2\nnoise_percent = 0\n\
                noise = 'random'\ndataset = { edges = 'g.txt', communities = 'c.txt', undirected = true }";
    let lab = Lab::with(&[("g.txt", &edges), ("c.txt", &labels), ("s.toml", spec)]);
    lab.ok("s.toml");
    let list = list(&lab, "results/s --community c0", "ppr");
    // The six inner nodes of a clique without a seed are alike.
    let rank_of =
        |node: usize| &list.iter().find(|place| place["node"].as_str() == Some(&node.to_string())).unwrap()["rank"];
    for first in [10, 18, 26, 34, 42] {
        assert!((first..first + 6).all(|node| rank_of(node) == rank_of(first)), "{list:?}");
    }
}
