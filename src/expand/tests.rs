use std::collections::HashSet;

use itertools::Itertools;
use pprlab_engine::graph::Labels;
use pprlab_engine::rank::methods::expand::{FittedExpand, Requirements};
use pprlab_engine::rank::{Context, Listing, Model, Seeds};
use pprlab_engine::solve::Settings;
use pprlab_engine::support::rng::stream;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::*;

/// Cliques in a ring, each joined to the next by one edge.
fn cliques(count: u32, size: u32) -> Graph {
    let inside = (0..size * count).flat_map(|a| (a + 1..a / size * size + size).map(move |b| (a, b, 1.0)));
    let between = (1..=count).map(|clique| (size * clique - 1, size * clique % (size * count), 1.0));
    Graph::build(Labels::numbered((size * count) as usize), &inside.chain(between).collect_vec(), true).unwrap()
}

/// Six groups of 100 nodes. The first nodes of each are hubs, and a fifth of the edges go anywhere.
fn groups() -> Graph {
    let mut rng = stream(0, "test", &[]);
    let edge = |number: u32| {
        let source = number % 600;
        let group = if rng.random_bool(0.8) { source / 100 } else { rng.random_range(0..6) };
        (source, 100 * group + (100.0 * rng.random::<f64>().powi(2)) as u32, 1.0)
    };
    Graph::build(Labels::numbered(600), &(0..3000).map(edge).collect_vec(), true).unwrap()
}

fn expand(graph: &Graph, seeds: impl IntoIterator<Item = u32>, change: impl Fn(&mut ExpandOptions)) -> Expansion {
    let mut options = ExpandOptions::default();
    change(&mut options);
    expander(graph, Orientation::Both).expand(&Seeds::from_nodes(seeds).unwrap(), &options).unwrap()
}

fn expander(graph: &Graph, direction: Orientation) -> Expander {
    Expander::new(graph, &Settings::default(), direction).unwrap()
}

fn doubtful(found: &Expansion) -> Vec<u32> {
    found.ranking.clone().into_dense().doubtful
}

fn members(found: &Expansion) -> Vec<u32> {
    found.members.iter().map(|member| member.node).sorted().collect()
}

/// Kolmogorov and Smirnov's test, at the level 0.001.
#[track_caller]
fn assert_uniform(values: Vec<f64>) {
    let count = values.len() as f64;
    let gap = |(below, value): (usize, f64)| (value - (below as f64 + 0.5) / count).abs();
    let widest = values.into_iter().sorted_by(f64::total_cmp).enumerate().map(gap).fold(0.0, f64::max);
    assert!(widest < 1.95 / count.sqrt(), "{widest}");
}

#[test]
fn the_members_are_the_rest_of_the_clique_and_its_conductance_is_counted_by_hand() {
    for ending in [Ending::HiddenSeeds, Ending::Size(5)] {
        let found = expand(&cliques(20, 10), [1, 2, 3, 4, 5, 104], |options| options.ending = ending);
        assert_eq!((members(&found), doubtful(&found)), (vec![0, 6, 7, 8, 9], vec![104]));
        assert!((found.conductance - 2.0 / 92.0).abs() < 1e-12);
        assert!(found.members.iter().all(|member| member.supporters.len() == 3 && !member.supporters.contains(&104)));
    }
}

#[test]
fn the_sweep_finds_the_least_conductance_of_any_prefix() {
    let graph = groups();
    let found = expand(&graph, 10..18, |options| options.ending = Ending::Conductance);
    let whole: f64 = graph.edges().map(|edge| edge.2).sum();
    let by_definition = |length: usize| {
        let set: HashSet<u32> = (10..18).chain(found.reached[..length].iter().copied()).collect();
        let own = graph.edges().filter(|edge| set.contains(&edge.0));
        let volume: f64 = own.clone().map(|edge| edge.2).sum();
        (volume <= whole / 2.0)
            .then(|| own.filter(|edge| !set.contains(&edge.1)).map(|edge| edge.2).sum::<f64>() / volume)
    };
    let least = (1..found.reached.len()).map_while(by_definition).fold(1.0, f64::min);
    assert!(doubtful(&found).is_empty() && (found.conductance - least).abs() < 1e-12, "{} {least}", found.conductance);
}

#[test]
fn many_seeds_cost_a_fixed_number_of_walks_and_still_find_their_group() {
    let expander = expander(&groups(), Orientation::Both);
    let seeds = Seeds::from_nodes((0..100).step_by(2).chain((110..600).step_by(50))).unwrap();
    let found = expander.expand(&seeds, &ExpandOptions::default()).unwrap();
    assert_eq!(expander.context.model.solves(), 2 * 32, "a second deal shows how far the answer moves");
    let right = found.members.iter().filter(|member| member.node < 100).count();
    assert!(right >= 40 && found.members.len() <= right + 10, "{right} of {}", found.members.len());
    assert!(found.seeds[..10].iter().filter(|seed| seed.node >= 100).count() >= 8);
    assert!(found.members.iter().all(|member| !member.supporters.is_empty()));
}

#[test]
fn random_seeds_get_uniform_p_values_even_if_they_are_hubs_or_pooled() {
    let graph = groups();
    let context = Context::for_pool(Model::new(graph.clone(), Settings::default()), graph.nodes());
    let (expander, mut rng) = (FittedExpand::new(&context).unwrap(), stream(1, "test", &[]));
    let (all, hubs) = (graph.nodes().collect_vec(), expander.peers.classes[..3].concat());
    for (nodes, count) in [(&all, 3), (&all, 10), (&hubs, 10), (&all, 50)] {
        let p_value = |_| {
            let seeds = Seeds::from_nodes(nodes.sample(&mut rng, count).copied()).unwrap();
            expander
                .expand(&context, &seeds, Requirements { epsilon: None, ..Requirements::default() })
                .unwrap()
                .answer
                .p_value
                .unwrap()
        };
        assert_uniform((0..500).map(p_value).collect());
    }
    assert!(expand(&graph, 20..30, |_| {}).p_value.unwrap() < 1e-3);
}

#[test]
fn under_random_seeds_a_node_has_a_uniform_p_value_and_under_real_ones_a_small_q_value() {
    let (graph, mut rng) = (groups(), stream(2, "test", &[]));
    let p_value = |trial: u32| {
        let others = graph.nodes().filter(|&node| node != trial).collect_vec();
        let found = expand(&graph, others.sample(&mut rng, 10).copied(), |options| {
            (options.significance, options.ending) = (true, Ending::Size(1));
            options.listing = Some(Listing::of_all(&graph).only([trial]));
        });
        found.members[0].p_value.unwrap()
    };
    assert_uniform((0..600).map(p_value).collect());
    let found = expand(&graph, 20..40, |options| options.significance = true);
    let discoveries = found.members.iter().filter(|member| member.q_value.unwrap() < 0.05).collect_vec();
    assert!(discoveries.len() > 30 && discoveries.iter().filter(|member| member.node >= 100).count() <= 5);
}

#[test]
fn direction_is_ignored_unless_it_is_asked_for() {
    let both_ways = cliques(20, 10);
    let one_way = both_ways.filter_edges(|source, target| source > target);
    let found = expand(&one_way, [1, 2, 3, 4], |_| {});
    assert_eq!(
        found.ranking.clone().into_dense().scores,
        expand(&both_ways, [1, 2, 3, 4], |_| {}).ranking.into_dense().scores
    );
    assert!(found.findings().concat().contains("direction of the edges was ignored"));
    let forwards =
        expander(&one_way, Orientation::Forward).expand(&Seeds::from_nodes(1..5).unwrap(), &ExpandOptions::default());
    assert_eq!(members(&forwards.unwrap()), [0]);
}

#[test]
fn what_cannot_be_judged_is_said() {
    let graph = cliques(20, 10);
    let said = |found: Expansion| [found.findings(), found.warnings()].concat().concat();
    let alone = expand(&graph, [1], |_| {});
    assert!(alone.p_value.is_none() && !alone.can_tell_strays && said(alone).contains("three seeds or more"));
    let scattered = said(expand(&graph, [5, 35, 65, 95, 125, 155], |_| {}));
    assert!(scattered.contains("no more in common") && scattered.contains("cannot tell"), "{scattered}");
    assert!(said(expand(&graph, graph.nodes(), |_| {})).contains("There is no member"));
}

#[test]
fn fine_local_walks_give_the_exact_answer_with_the_unreached_nodes_counted() {
    // The second half of this graph is out of the seeds' reach.
    let edges = groups().edges().flat_map(|(a, b, weight)| [(a, b, weight), (a + 600, b + 600, weight)]).collect_vec();
    let graph = Graph::build(Labels::numbered(1200), &edges, false).unwrap();
    for seeds in [vec![10, 11, 12, 13, 14, 15, 16, 450], (0..100).step_by(2).collect()] {
        let [exact, local] =
            [0.0, 1e-13].map(|epsilon| expand(&graph, seeds.clone(), |options| options.epsilon = Some(epsilon)));
        assert_eq!(members(&local), members(&exact));
        assert_eq!(local.method.approximation.unwrap().scored, 600);
        let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-5 * b;
        assert!(
            is_close(local.p_value.unwrap(), exact.p_value.unwrap()) && is_close(local.conductance, exact.conductance)
        );
        for seed in &exact.seeds {
            let twin = local.seeds.iter().find(|twin| twin.node == seed.node).unwrap();
            assert!(is_close(twin.stray, seed.stray) && is_close(twin.rank_when_hidden, seed.rank_when_hidden));
        }
        assert_eq!(local.members[0].supporters, exact.members[0].supporters);
    }
}

#[test]
fn coarse_local_walks_make_no_random_seeds_look_related() {
    let (graph, mut rng) = (groups(), stream(3, "test", &[]));
    let (expander, all) = (expander(&graph, Orientation::Both), graph.nodes().collect_vec());
    let options = ExpandOptions { epsilon: Some(1e-3), ..ExpandOptions::default() };
    let p_value =
        |_| expander.expand(&Seeds::from_nodes(all.sample(&mut rng, 10).copied()).unwrap(), &options).unwrap().p_value;
    let rejected = (0..1000).map(p_value).filter(|p_value| p_value.unwrap() <= 0.05).count();
    assert!((1..=70).contains(&rejected), "{rejected}");
}

#[test]
fn a_large_graph_is_walked_locally_unless_the_seeds_lie_too_far_apart() {
    let expander = expander(&cliques(7000, 10), Orientation::Both);
    let expand =
        |seeds: [u32; 6]| expander.expand(&Seeds::from_nodes(seeds).unwrap(), &ExpandOptions::default()).unwrap();
    let near = expand([1, 2, 3, 4, 5, 30_005]);
    assert_eq!((members(&near), doubtful(&near)), (vec![0, 6, 7, 8, 9], vec![30_005]));
    assert!(expander.context.model.solves() == 0 && near.findings().concat().contains("The walks were local"));
    let apart = expand([5, 10_005, 20_005, 30_005, 40_005, 50_005]);
    assert!(expander.context.model.solves() == 6 && apart.method.approximation.is_none());
}

#[test]
fn a_filter_that_reaches_past_the_local_walks_gets_exact_ones() {
    let graph = cliques(7000, 10);
    let found = expand(&graph, 1..6, |options| {
        (options.ending, options.listing) = (Ending::Size(2), Some(Listing::of_all(&graph).only([7, 45])));
    });
    assert!(members(&found) == [7, 45] && found.method.approximation.is_none());
}
