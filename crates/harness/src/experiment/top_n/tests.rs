use itertools::Itertools;
use pprlab_data::evaluate::scoring::{Scored, score_users};
use pprlab_data::synthetic::{RatingsShape, ratings};
use pprlab_data::{MovieGraph, Ratings};
use pprlab_engine::graph::{row, sum_entries};

use super::job::{probe_split, run_split};
use super::*;
use crate::spec::{Document, SpecText};

fn spec() -> TopN {
    let text = r#"
        kind = "top-n"
        dataset = "synthetic"
        graph = "umg-ratings"
        algorithms = [
            "bt-rank", "popularity", "ppr-user", "ppr-profile", "rpr-1", "rpr-2", "rpr-3", "item-knn", "rp3-beta", "ease",
        ]
        probe_percent = 8
        validation_percent = 8
        negatives = 40
        tuning_budget = 4
        tuning_search = "adaptive"
    "#;
    let document =
        Document::parse(&SpecText { path: "test.toml".into(), text: text.into(), ..SpecText::default() }).unwrap();
    TopN::read(&document.root(), &Registry::default()).unwrap()
}

fn data() -> Ratings {
    ratings(RatingsShape { users: 50, items: 80, ratings: 1500 }).unwrap()
}

/// Turns the chosen ratings upside down.
fn flipped(flip: impl Fn(u32, u32) -> bool) -> Ratings {
    let mut data = data();
    let entries = data
        .matrix
        .iter()
        .map(|(&value, (user, item))| (user, item, if flip(user, item) { 6.0 - value } else { value }));
    data.matrix = sum_entries(data.matrix.shape(), entries.collect_vec().into_iter());
    data
}

fn movie_scores(scored: Scored) -> Vec<f64> {
    scored.scores.dense(80).values
}

/// Every score of every model, and every tuning decision.
fn all_that_models_produce(data: &Ratings) -> (Vec<Vec<Vec<f64>>>, Vec<u8>) {
    let (spec, users) = (spec(), (0..50).collect_vec());
    let settings = spec.entries.iter().map(|entry| entry.untuned(0.5)).collect_vec();
    let split = probe_split(&spec, data, 1);
    let training = spec.training(data, &split.visible, spec.settings).unwrap();
    let scores = score_users(&training, &settings.iter().collect_vec(), &users, &movie_scores).unwrap();
    (scores, run_split(&spec, data, 1, spec.settings).unwrap()[0].to_csv().unwrap())
}

#[test]
fn no_probe_rating_reaches_any_model() {
    let (spec, data) = (spec(), data());
    let split = probe_split(&spec, &data, 1);
    assert_eq!((split.hidden.len(), split.visible.nnz()), (120, 1380));
    let graph = MovieGraph::from_matrix(&data, &split.visible, spec.graph).unwrap().graph;
    assert!(split.hidden.iter().all(|&(user, item, _)| !graph.targets(item).contains(&(80 + user))));

    let in_probe = |user: u32, item: u32| split.hidden.iter().any(|rating| (rating.0, rating.1) == (user, item));
    let original = all_that_models_produce(&data);
    assert!(original == all_that_models_produce(&flipped(in_probe)));
    // The control: the same change to visible ratings does show, in every model that reads their values.
    let control = all_that_models_produce(&flipped(|user, item| !in_probe(user, item)));
    let changed = original.0.iter().zip(&control.0).map(|(before, after)| before != after).collect_vec();
    assert_eq!(changed, [true, false, true, true, true, true, true, true, true, true]);
    assert_ne!(original.1, control.1);
}

#[test]
fn tests_are_hidden_five_star_ratings_ranked_against_unrated_movies() {
    let (spec, data) = (spec(), data());
    let split = probe_split(&spec, &data, 2);
    assert_eq!(split.tests().count(), split.hidden.iter().filter(|rating| rating.2 == 5.0).count());
    for user in &split.users {
        // Rated movies score highest, and must not count against a test.
        let mut scores = vec![1.0; 80];
        row(&data.matrix, user.user).for_each(|(item, _)| scores[item as usize] = 2.0);
        let unrated = 80 - row(&data.matrix, user.user).count();
        user.tests.iter().for_each(|test| scores[test.item as usize] = 0.0);
        for [sampled, all] in user.places(&scores) {
            assert_eq!([sampled.above, sampled.tied, all.above, all.tied], [unrated.min(40), 1, unrated, 1]);
        }
    }
}

#[test]
fn on_an_unweighted_graph_only_the_profile_shows_ppr_the_rating_values() {
    let spec = TopN { graph: GraphKind::from_name("umg").unwrap(), ..spec() };
    let settings = [2, 3].map(|entry| spec.entries[entry].untuned(0.5));
    let [before, after] = [data(), flipped(|_, _| true)].map(|data| {
        let training = spec.training(&data, &data.matrix, spec.settings).unwrap();
        score_users(&training, &settings.each_ref(), &[0, 1], &movie_scores).unwrap()
    });
    assert_eq!([before[0] == after[0], before[1] == after[1]], [true, false]);
}
