//! What `seed-noise` offers beyond the paper's protocol.

use std::collections::BTreeSet;

use crate::support::*;

const ONE_CELL: &str = "s.toml --set grid.graph=um --set grid.holdout=none";

#[test]
fn a_seed_that_the_holdout_isolates_is_dropped_and_counted() {
    // User 1 likes 2, 4 and 6, and alone has rated, and dislikes, 7.
    let others = lines(&sample_ratings().iter().map(|&[user, item, _]| [user, item, 3]).collect::<Vec<_>>(), ",");
    let ratings = others + &lines(&[[1, 2, 5], [1, 4, 5], [1, 6, 5], [1, 7, 1]], ",");
    let spec = "kind = 'seed-noise'\ndataset = 'r.csv'\nalgorithms = ['rpr-2', 'oracle', { ranker = 'rpr-2', oracle = true }]\n\
                users = 1\ntrials = 4\ngrid = { seeds = 3, noise_percent = 33, holdout = 'user' }";
    let lab = Lab::with(&[("s.toml", spec), ("r.csv", &ratings)]);
    let row = |algorithm: &str, criterion: &str| {
        let mut rows = lab.rows("results/s/summary.csv").into_iter();
        rows.find(|row| row["algorithm"] == algorithm && row["criterion"] == criterion).unwrap()
    };
    lab.run("s.toml").exits(0, &["left 4 seed(s) in 4 trial(s)"]);
    assert_eq!(row("rpr-2", "n_up")["avg_rank"], row("oracle rpr-2", "n_up")["avg_rank"]);
    assert_eq!(["dropped_seeds", "trials_with_drops"].map(|column| row("ppr", "n_up")[column].clone()), ["4", "4"]);
    // It still counts as a seed, and comes last of the 31 movies.
    assert_eq!(row("ppr", "s_down")["avg_rank"], "31.0");
    assert_eq!(lab.rows("results/s/trials.parquet")[0]["dropped_seeds"], "7");

    // Kept, it wins the contest and ties the other 30.
    assert!(!lab.ok("s.toml --set isolated_seeds=keep").err.contains("without an edge"));
    assert_eq!([row("rpr-2", "s_down"), row("rpr-2", "n_up")].map(|row| row["avg_rank"].clone()), ["1.0", "16.5"]);

    // With no seed left, every movie ties.
    lab.ok("s.toml --set grid.seeds=1 --set grid.noise_percent=100");
    assert_eq!(row("ppr", "n_up")["avg_rank"], "16.0");
}

#[test]
fn further_noise_and_measures_leave_the_papers_rows_as_they_were() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    lab.ok(&format!("{ONE_CELL} --set grid.noise_percent=20 --out paper"));
    let more = "--set grid.noise=[disliked,random,nearby,rival,popular] --set measures=[ndcg,recall] --set cutoff=400";
    lab.ok(&format!("{ONE_CELL} --set grid.noise_percent=20 {more} --set plot.criterion=ndcg"))
        .prints(&["N is 400", "rival"]);
    let wider = lab.rows("results/s/summary.csv");
    assert!(lab.rows("paper/s/summary.csv").iter().all(|row| wider.contains(row)));
    let recalls: Vec<&Row> = wider.iter().filter(|row| row["criterion"] == "recall").collect();
    assert!(recalls.len() == 25 && recalls.iter().all(|row| row["mean"] == "1.0" && row["avg_rank"].is_empty()));
    let trials = lab.rows("results/s/trials.parquet");
    let draws: BTreeSet<_> = trials.iter().map(|row| (&row["user"], &row["trial"], &row["liked_seeds"])).collect();
    assert_eq!(draws.len(), draws.iter().map(|draw| (draw.0, draw.1)).collect::<BTreeSet<_>>().len());
}

#[test]
fn same_users_are_those_eligible_at_every_level() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    let users = |changes: &str| {
        lab.ok(&format!(
            "{ONE_CELL} --set users=300 --set trials=1 --set algorithms=ppr --set grid.noise_percent=[0,60] {changes}"
        ));
        let trials = lab.rows("results/s/trials.parquet");
        ["0", "60"].map(|level| {
            trials.iter().filter(|row| row["noise_percent"] == level).map(|row| row["user"].clone()).collect()
        })
    };
    let [clean, noisy]: [BTreeSet<String>; 2] = users("");
    assert_ne!(clean, noisy);
    assert_eq!(users("--set same_users=true"), [&clean & &noisy, &clean & &noisy]);
    // The stored clean cell has too few users for another highest level.
    lab.run(&format!("{ONE_CELL} --set users=300 --set trials=1 --set algorithms=ppr --set grid.noise_percent=[0,20] --set same_users=true"))
        .exits(0, &["0 reused"]);
}

#[test]
fn the_auc_is_shown_as_it_is_since_ppr_has_none() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    let run = lab.ok(&format!("{ONE_CELL} --set measures=seed_auc --set plot.criterion=seed_auc"));
    let row = lab.rows("results/s/summary.csv").into_iter().find(|row| row["criterion"] == "seed_auc").unwrap();
    run.prints(&[&format!("{:.3}", row["mean"].parse::<f64>().unwrap())]);
}

/// User 1 likes a and b, and dislikes x. Only user 3 has also rated x, together with y.
#[test]
fn a_profile_can_rank_users_too_and_follow_a_bad_seeds_neighbours() {
    let ratings = "user,item,rating\n1,a,5\n1,b,5\n1,x,1\n2,a,3\n2,b,3\n2,c,3\n4,a,3\n4,c,3\n4,d,3\n3,x,3\n3,y,3\n";
    let spec = "kind = 'seed-profile'\ndataset = 'r.csv'\nliked_seeds = 2\nnoise_seeds = 1\ndraws = 2\nneighbours = 1\n\
                grid.ranked = ['movies', 'all']";
    let lab = Lab::with(&[("s.toml", spec), ("r.csv", ratings)]);
    lab.ok("s.toml");
    let rows = lab.rows("results/s/summary.csv");
    let measured = |ranked: &str, measure: &str| -> f64 {
        rows.iter().find(|row| row["ranked"] == ranked && row["measure"] == measure).unwrap()["mean"].parse().unwrap()
    };
    let rank = |graph: &str, seeds: &str, node: &str| {
        lab.rank(&format!("{graph} --seeds {seeds}")).into_iter().find(|row| row.1 == node).unwrap().0
    };
    let (movies, all) = ("--dataset r.csv", "--edges r.csv --undirected --weight none");
    assert_eq!(measured("movies", "neighbour_rank"), rank(movies, "a,b,x", "y"));
    assert_eq!(measured("movies", "neighbour_rank_clean"), rank(movies, "a,b", "y"));
    assert!(measured("movies", "neighbour_rank") < measured("movies", "neighbour_rank_clean"));
    assert_eq!(measured("all", "neighbour_rank"), rank(all, "a,b,x", "y"));
    assert_eq!(measured("all", "noise_seed_rank"), rank(all, "a,b,x", "x"));
}

#[test]
fn a_figure_can_show_some_cells_while_the_table_has_all() {
    let lab = Lab::with(&[("s.toml", &SMOKE.replace("[plot]", "[plot]\nwhere.graph = 'um'"))]);
    let has_metadata = |file: &str| lab.read(&format!("results/s/{file}")).contains("metadata");
    lab.ok("s.toml");
    assert!(has_metadata("summary.csv") && !has_metadata("n_up.svg"));
    lab.ok("s.toml --set grid.graph=metadata");
    assert!(has_metadata("n_up.svg"));
    lab.run("s.toml --set plot.where.grph=um").exits(2, &["did you mean `graph`"]);
}
