use itertools::Itertools;

use super::measure::TrialNodes;
use super::*;
use crate::graph::{Graph, Labels};
use crate::rank::methods::expand::Answer;
use crate::rank::methods::expand::cut::Cut;
use crate::rank::{Scores, Seeds};
use crate::testing::{assert_close, rng};

fn group(key: u64, members: &[u32]) -> Group {
    Group {
        name: key.to_string(),
        is_user: false,
        activity: members.len(),
        key,
        members: members.into(),
        disliked: vec![9],
        listed: None,
    }
}

/// Node 3 points into the first group, which points to 4. Node 5 is a hub.
fn population(candidates: usize, validation_share: f64) -> Population {
    let edges = [(0, 1), (1, 2), (3, 0), (2, 4), (5, 4), (5, 6), (5, 7), (5, 8), (9, 5), (10, 1), (10, 8)];
    let graph = Graph::build(Labels::numbered(11), &edges.map(|(a, b)| (a, b, 1.0)), false).unwrap();
    let groups = vec![group(0, &[7, 8]), group(1, &[0, 1, 2]), group(2, &[2, 3, 4]), group(3, &[5, 6])];
    let [_, test] = Population::split(groups, validation_share, &graph, candidates, &UserFunctions::default());
    test
}

/// Every set that the noise draws for the group of 0, 1 and 2.
fn draws(noise: Noise, population: &Population, wanted: usize) -> Vec<Vec<u32>> {
    let group = population.groups.iter().find(|group| group.key == 1).unwrap();
    let draw = |case| noise.draw(population, group, wanted, &mut rng(case)).unwrap().into_iter().sorted().collect_vec();
    (0..100).map(draw).sorted().dedup().collect()
}

#[test]
fn each_noise_draws_from_its_own_non_members() {
    let all = population(11, 0.0);
    assert_eq!(draws(Noise::Disliked, &all, 20), [[9]]);
    assert_eq!(draws(Noise::Random, &all, 20), [(3..11).collect_vec()]);
    assert_eq!(draws(Noise::Popular, &all, 20), [(3..11).collect_vec()]);
    assert_eq!(draws(Noise::Nearby, &all, 20), [[3, 4, 10]]);
    assert_eq!(draws(Noise::Rival, &all, 2), [[3, 4], [5, 6], [7, 8]]);
    // Node 10 cannot be a seed, and so leads on to 8.
    assert_eq!(draws(Noise::Nearby, &population(10, 0.0), 20), [[3, 4, 8]]);
    assert!(Noise::Rival.can_supply(&all, &all.groups[1], 2) && !Noise::Rival.can_supply(&all, &all.groups[1], 3));
}

#[test]
fn rivals_never_come_from_the_other_side_of_the_split() {
    assert_eq!(draws(Noise::Rival, &population(11, 0.25), 2), [[3, 4], [5, 6]]);
}

#[test]
fn the_first_popular_seed_is_drawn_in_proportion_to_degree() {
    let (all, mut rng) = (population(11, 0.0), rng(0));
    let firsts = (0..20_000).map(|_| Noise::Popular.draw(&all, &all.groups[1], 4, &mut rng).unwrap()[0]).counts();
    let shares = (3..11).map(|node| firsts[&node] as f64 / 20_000.0).collect_vec();
    assert_close(&shares, &[1.0, 2.0, 5.0, 1.0, 1.0, 2.0, 1.0, 2.0].map(|degree| degree / 15.0), 0.025, "shares");
}

#[test]
fn measures_match_a_list_worked_by_hand() {
    // In order of score: true seed, noise seed, target, withheld, two others, target, true seed, other, disliked.
    let graph = crate::Graph::from_arrays(10, &[0], &[1], None, true).unwrap();
    let mut scores =
        Scores { support: Some(vec![3.0, 2.0, 1.0]), ..Scores::plain((0..10).rev().map(f64::from).collect()) };
    scores.details.put(Answer { reached: 0, cut: Cut { size: 3, conductance: 0.0 }, p_value: Some(0.01) });
    let trial = Trial { true_seeds: vec![0, 7], noise_seeds: vec![1], withheld: vec![3], dropped: Vec::new() };
    let (group, seeds) = (group(0, &[0, 2, 3, 6, 7]), Seeds::from_nodes(trial.seeds()).unwrap());
    let measure = |measures: &[Measure]| {
        TrialNodes::new(&graph, &group, &trial)
            .measure(&seeds, &scores, measures, 3, &UserFunctions::default())
            .unwrap()
            .into_iter()
            .map(Option::unwrap)
            .collect_vec()
    };
    assert_close(&measure(&PAPER), &[5.0, 4.5, 2.0, 10.0, 2.5], 1e-15, "the paper's");
    let ndcg = 1.0 / (1.0 + 1.0 / 3f64.log2());
    let of_order = [("average_precision", 0.75), ("avg_rank", 2.5), ("recall_100", 1.0), ("recall_at_size", 1.0)];
    let others = [("seed_auc", 0.5), ("ndcg", ndcg), ("recall", 0.5), ("coherent", 1.0)];
    // The cut keeps one target, the withheld member and one other node. The best keeps the first target alone.
    let of_cut = [("f1", 0.5), ("best_f1", 2.0 / 3.0), ("f1_share", 0.75), ("held", 0.5)];
    let named = |name: &str| *GENERAL.iter().find(|measure| measure.name == name).unwrap();
    let worked = [of_order, others, of_cut].concat();
    let (measures, expected): (Vec<_>, Vec<_>) = worked.iter().map(|&(name, value)| (named(name), value)).unzip();
    assert_close(&measure(&measures), &expected, 1e-15, "general");
}

#[test]
fn the_usual_sweep_is_not_spoilt_by_a_stray_seed() {
    // Cliques of 5, 5 and 12 in a row. The stray is a hub of the last, and scores below the first clique.
    let clique = |node: u32| (node / 5).min(2);
    let pairs = (0..22u32).tuple_combinations().filter(|&(a, b)| clique(a) == clique(b) || b - a == 1);
    let (sources, targets): (Vec<u32>, Vec<u32>) = pairs.unzip();
    let graph = crate::Graph::from_arrays(22, &sources, &targets, None, true).unwrap();
    let scores = Scores::plain(
        [[9.0, 8.0, 7.0, 6.0, 5.0], [1.0; 5]].concat().into_iter().chain([4.0, 3.0]).chain([0.5; 10]).collect(),
    );
    let trial = Trial { true_seeds: vec![0], noise_seeds: vec![10], withheld: Vec::new(), dropped: Vec::new() };
    let (group, seeds) = (group(0, &[0, 1, 2, 3, 4]), Seeds::from_nodes(trial.seeds()).unwrap());
    let f1 = GENERAL.iter().filter(|measure| measure.name == "f1").copied().collect_vec();
    assert_eq!(
        TrialNodes::new(&graph, &group, &trial).measure(&seeds, &scores, &f1, 3, &UserFunctions::default()).unwrap(),
        [Some(1.0)]
    );
}

#[test]
fn an_oracle_gets_neither_noise_nor_dropped_seeds() {
    let trial = Trial { true_seeds: vec![1, 4], noise_seeds: vec![2, 3], withheld: vec![5], dropped: vec![3, 4] };
    assert_eq!([false, true].map(|to_oracle| trial.offered(to_oracle).collect_vec()), [vec![1, 2], vec![1]]);
}

#[test]
fn a_list_of_rated_nodes_holds_those_and_the_seeds() {
    // In order of score: true seed, unrated noise seed, target, two unrated nodes, a rated one, target, unrated, unrated, disliked.
    let graph = crate::Graph::from_arrays(10, &[0], &[1], None, true).unwrap();
    let group = Group { listed: Some(vec![0, 2, 5, 6, 9]), ..group(0, &[0, 2, 6]) };
    let trial = Trial { true_seeds: vec![0], noise_seeds: vec![1], ..Trial::default() };
    let seeds = Seeds::from_nodes(trial.seeds()).unwrap();
    let of_all = Scores::plain((0..10).rev().map(f64::from).collect());
    let some = vec![0, 1, 2, 4, 5, 6, 9];
    let of_some =
        Scores { nodes: Some(some.clone()), ..Scores::plain(some.iter().map(|&node| f64::from(9 - node)).collect()) };
    for scores in [of_all, of_some] {
        let measured = TrialNodes::new(&graph, &group, &trial)
            .measure(&seeds, &scores, &PAPER, 3, &UserFunctions::default())
            .unwrap();
        assert_eq!(measured, [4.0, 1.0, 2.0, 6.0, 2.0].map(Some));
    }
}
