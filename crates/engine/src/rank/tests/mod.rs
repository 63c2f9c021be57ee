mod consensus;
mod diamond;
mod heat_kernel;
mod item_models;
mod pixie_boost;
mod poisson;
mod push;
mod zhou;

use std::sync::Arc;

use faer::Mat;
use faer::linalg::solvers::Solve;
use itertools::{Itertools, iproduct};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rand::RngExt;

use super::*;
use crate::error::Result;
use crate::graph::{Blocks, Graph, Labels, PartitionOptions, SelfLoop, Semantics, Uncertain, UncertainEdge};
use crate::solve::{DeadEnds, Method, Settings};
use crate::support::named::Named;
use crate::testing::*;

const ITEMS: usize = 16;
const NODES: usize = 48;
/// The case that takes the sparse solver, METIS and six worlds.
const DEMANDING: u64 = 2;

/// Bipartite, with the items first, so that every ranker can run on it.
fn bipartite(case: u64, settings: Settings) -> Model {
    let mut model = Model::new(random_graph(2 + 3 * case, NODES as u32), settings);
    model.inputs.put(Blocks::consecutive(&[("items", ITEMS), ("users", NODES - ITEMS)]));
    if case == DEMANDING {
        model.settings.solver = Method::Sparse;
        let edges = [(0, vec![20, 30], true), (25, vec![3, 9], false)];
        let edges = edges.map(|(source, targets, optional)| UncertainEdge::new(source, targets, optional).unwrap());
        model.inputs.put(Uncertain::new(edges.to_vec(), Semantics::Exclusive));
        model.inputs.put(PartitionOptions::into_parts(if cfg!(feature = "metis") { 3 } else { 1 }));
    }
    model
}

fn rank(graph: &Graph, name: &str, params: &[(&str, f64)], seeds: &Seeds, settings: &Settings) -> Vec<f64> {
    Registry::default().rank(name, params, graph, seeds, settings).unwrap()
}

fn unit(nodes: usize, node: u32) -> Vec<f64> {
    Seeds::from_nodes([node]).unwrap().dense(nodes)
}

mod contract {
    use super::*;

    const SAMPLING: [&str; 3] = ["random", "pixie", "monte-carlo"];

    fn for_every_ranker(check: impl Fn(Algorithm, u64, Seeds)) {
        for (&ranker, case) in iproduct!(methods::built_in(), 0..=DEMANDING) {
            check(Algorithm::new(ranker), case, random_seeds(case, ITEMS as u32, 4));
        }
    }

    fn score(algorithm: &Algorithm, context: Context, seeds: &Seeds) -> Result<Vec<f64>> {
        Ok(algorithm.fit(&context)?.score(seeds)?.values)
    }

    fn once(algorithm: &Algorithm, model: Model, seeds: &Seeds) -> Result<Vec<f64>> {
        score(algorithm, Context::for_one_query(model, seeds), seeds)
    }

    #[test]
    fn one_finite_score_per_node_whatever_the_threads() {
        for_every_ranker(|algorithm, case, seeds| {
            let run = |threads| {
                on_threads(threads, || once(&algorithm, bipartite(case, Settings::default()), &seeds).unwrap())
            };
            let scores = run(1);
            assert!(scores.len() == NODES && scores.iter().all(|score| score.is_finite()), "{}", algorithm.label);
            assert!(!scores.iter().all_equal(), "{}", algorithm.label);
            assert_eq!(scores, run(3), "{}", algorithm.label);
        });
    }

    #[test]
    fn a_pool_of_seeds_changes_no_answer() {
        for_every_ranker(|algorithm, case, seeds| {
            let alone = once(&algorithm, bipartite(case, Settings::default()), &seeds).unwrap();
            // A pool that holds the seeds, and one that misses them.
            for pool in [0..ITEMS as u32, 40..41] {
                let pooled = score(&algorithm, Context::for_pool(bipartite(case, Settings::default()), pool), &seeds);
                assert_close(&pooled.unwrap(), &alone, 1e-9, &algorithm.label);
            }
        });
    }

    #[test]
    fn renumbering_the_nodes_only_moves_the_scores() {
        for_every_ranker(|algorithm, case, seeds| {
            // METIS cuts the mirror image elsewhere.
            if SAMPLING.contains(&algorithm.ranker.name)
                || (case == DEMANDING && algorithm.ranker.family == Family::Uncertain)
            {
                return;
            }
            let (model, flip) = (bipartite(case, Settings::default()), |node: u32| NODES as u32 - 1 - node);
            let edges = model.graph.edges().map(|(a, b, weight)| (flip(a), flip(b), weight)).collect_vec();
            let mut mirror = Model::new(Graph::build(Labels::numbered(NODES), &edges, false).unwrap(), model.settings);
            mirror.inputs.put(Blocks::consecutive(&[("users", NODES - ITEMS), ("items", ITEMS)]));
            let mirrored =
                Seeds::from_weights(seeds.weights().iter().map(|&(node, w)| (flip(node), w)).collect()).unwrap();
            let expected = once(&algorithm, mirror, &mirrored).unwrap().into_iter().rev().collect_vec();
            assert_close(&once(&algorithm, model, &seeds).unwrap(), &expected, 1e-9, &algorithm.label);
        });
    }

    #[test]
    fn seeds_matter_exactly_to_the_rankers_that_say_so() {
        for_every_ranker(|algorithm, case, seeds| {
            let with = |seeds: &Seeds| once(&algorithm, bipartite(case, Settings::default()), seeds);
            assert_eq!(with(&Seeds::default()).is_err(), algorithm.ranker.needs_seeds(), "{}", algorithm.label);
            let is_constant = with(&seeds).unwrap() == with(&Seeds::from_nodes([NODES as u32 - 1]).unwrap()).unwrap();
            assert_eq!(is_constant, ["pagerank", "popularity"].contains(&algorithm.ranker.name), "{}", algorithm.label);
        });
    }

    #[test]
    fn bad_settings_and_foreign_seeds_are_errors() {
        for_every_ranker(|algorithm, case, seeds| {
            for beta in [0.0, 1.0, f64::NAN] {
                assert!(once(&algorithm, bipartite(case, Settings { beta, ..Settings::default() }), &seeds).is_err());
            }
            let (graph, foreign) = (random_graph(2, 9), Seeds::from_nodes([9]).unwrap());
            assert!(Registry::default().rank(&algorithm.label, &[], &graph, &foreign, &Settings::default()).is_err());
        });
    }

    #[test]
    fn uncertain_edges_and_parts_reach_the_rankers_that_read_them() {
        for_every_ranker(|algorithm, _, seeds| {
            let whole = once(&algorithm, bipartite(DEMANDING, Settings::default()), &seeds).unwrap();
            let differs = |model: Model| once(&algorithm, model, &seeds).unwrap() != whole;
            let no_edges = Uncertain::new(Vec::new(), Semantics::Exclusive);
            let reads_edges = differs(bipartite(DEMANDING, Settings::default()).with(Some(no_edges)));
            assert_eq!(reads_edges, algorithm.ranker.family == Family::Uncertain, "{}", algorithm.label);
            let reads_parts =
                differs(bipartite(DEMANDING, Settings::default()).with(Some(PartitionOptions::into_parts(0))));
            let has_parts = algorithm.ranker.params.iter().any(|param| param.name == "partitions");
            assert_eq!(reads_parts, has_parts && cfg!(feature = "metis"), "{}", algorithm.label);
        });
    }

    #[test]
    fn a_graph_without_edges_is_ranked() {
        for_every_ranker(|algorithm, _, _| {
            let mut model = Model::new(Graph::build(Labels::numbered(1), &[], false).unwrap(), Settings::default());
            model.inputs.put(Blocks::consecutive(&[("all", 1)]));
            assert_eq!(
                once(&algorithm, model, &Seeds::from_nodes([0]).unwrap()).unwrap().len(),
                1,
                "{}",
                algorithm.label
            );
        });
    }
}

#[test]
fn the_papers_rankers_follow_their_equations() {
    for (case, &dead_ends) in iproduct!(0..12, DeadEnds::ALL) {
        let (graph, settings) = (random_graph(case, 30), Settings { dead_ends, ..Settings::default() });
        let seeds = Seeds::from_nodes(random_seeds(case, 30, 5).nodes().unique()).unwrap();
        let mut edges = graph.edges().collect_vec();
        for node in graph.nodes().filter(|node| !graph.targets(*node).contains(node)) {
            let weights = graph.weights(node);
            edges.push((
                node,
                node,
                if weights.is_empty() { 1.0 } else { weights.iter().sum::<f64>() / weights.len() as f64 },
            ));
        }
        let plain = |restart: &[f64]| naive_on(&graph, restart, &settings);
        let discounted = |restart: &[f64]| {
            naive_ppr(30, &edges, restart, 0.15, dead_ends)
                .iter()
                .zip(restart)
                .map(|(x, s)| (x - 0.15 * s) / 0.85)
                .collect_vec()
        };
        let maximal = |single: &dyn Fn(&[f64]) -> Vec<f64>| {
            let mass = |vector: &Vec<f64>| seeds.nodes().map(|node| vector[node as usize]).sum::<f64>();
            let mut vectors = seeds.nodes().map(|node| single(&unit(30, node))).collect_vec();
            let best = vectors.iter().map(mass).fold(0.0, f64::max);
            vectors.retain(|vector| mass(vector) >= best * (1.0 - 1e-9));
            (0..30)
                .map(|node| vectors.iter().map(|vector| vector[node]).sum::<f64>() / vectors.len() as f64)
                .collect_vec()
        };
        let pagerank = plain(&[1.0 / 30.0; 30]);
        let by_pagerank =
            Seeds::from_weights(seeds.nodes().map(|node| (node, pagerank[node as usize])).collect()).unwrap();
        let expectations = [
            ("ppr-g", plain(&by_pagerank.dense(30))),
            ("rpr-1", discounted(&seeds.dense(30))),
            ("rpr-2", maximal(&plain)),
            ("rpr-3", maximal(&discounted)),
            ("pagerank", pagerank),
        ];
        for (name, expected) in expectations {
            assert_close(&rank(&graph, name, &[], &seeds, &settings), &expected, 1e-10, (name, case, dead_ends));
        }
    }
}

#[test]
fn self_loops_follow_their_rule_and_keep_existing_ones() {
    let graph = Graph::from_edges([("a", "b", 1.0), ("a", "c", 5.0), ("b", "b", 7.0), ("b", "a", 1.0)]).unwrap();
    let loops =
        |rule| graph.with_self_loops(rule).edges().filter(|edge| edge.0 == edge.1).map(|edge| edge.2).collect_vec();
    assert_eq!(
        [SelfLoop::Mean, SelfLoop::Max, SelfLoop::Unit].map(loops),
        [[3.0, 7.0, 1.0], [5.0, 7.0, 1.0], [1.0, 7.0, 1.0]]
    );
    assert_eq!(loops(SelfLoop::None), [7.0]);
}

#[test]
fn rpr_2_reaches_the_optimum_of_the_papers_linear_program() {
    for case in 0..18 {
        // The program assumes that every node has an out-edge.
        let graph = random_graph(case, 24).with_self_loops(SelfLoop::Unit);
        let seeds = random_seeds(case, 24, 6);
        let is_seed = |node: u32| f64::from(seeds.nodes().contains(&node));
        let mut program = Problem::new(OptimizationDirection::Maximize);
        let scores = graph.nodes().map(|node| program.add_var(is_seed(node), (0.0, 1.0))).collect_vec();
        // Section III-C1 lets the walk restart anywhere.
        let restarts = graph.nodes().map(|_| program.add_var(0.0, (0.0, 1.0))).collect_vec();
        program.add_constraint(restarts.iter().map(|&share| (share, 1.0)), ComparisonOp::Eq, 1.0);
        for node in graph.nodes() {
            let mut row = unit(24, node);
            graph
                .edges()
                .filter(|edge| edge.1 == node)
                .for_each(|(from, _, w)| row[from as usize] -= 0.85 * w / graph.out_weight(from));
            let terms = scores.iter().copied().zip(row).chain([(restarts[node as usize], -0.15)]);
            program.add_constraint(terms, ComparisonOp::Eq, 0.0);
        }
        let found = rank(&graph, "rpr-2", &[], &seeds, &Settings::default());
        let mass: f64 = seeds.nodes().map(|node| found[node as usize]).sum();
        assert_close(&[mass], &[program.solve().unwrap().into_solution().unwrap().objective()], 1e-9, case);
    }
}

#[test]
fn any_sequence_of_seed_changes_equals_a_fresh_computation() {
    for (case, &dead_ends, name) in iproduct!(0..6, DeadEnds::ALL, ["rpr-2", "rpr-3"]) {
        let (graph, settings, mut rng) =
            (random_graph(case, 40), Settings { dead_ends, ..Settings::default() }, rng(case));
        let make = if name == "rpr-2" { IncrementalRpr::rpr_2 } else { IncrementalRpr::rpr_3 };
        let (mut rpr, mut current, mut added) = (make(&graph, &settings).unwrap(), Vec::<u32>::new(), 0);
        let at_start = rpr.solves();
        for step in 0..40 {
            let nodes = (0..3).map(|_| rng.random_range(0..12)).unique().collect_vec();
            let (dropped, new): (Vec<u32>, Vec<u32>) = nodes.iter().partition(|node| current.contains(node));
            rpr.add(nodes).unwrap();
            rpr.remove(dropped.iter().copied()).unwrap();
            added += new.len();
            current.retain(|node| !dropped.contains(node));
            current.extend(new);
            assert_eq!(rpr.solves() - at_start, added, "only new seeds are solved");
            match Seeds::from_nodes(current.iter().copied()) {
                Ok(seeds) => assert_close(
                    &rpr.scores().unwrap(),
                    &rank(&graph, name, &[], &seeds, &settings),
                    1e-10,
                    (case, step),
                ),
                Err(_) => assert!(rpr.scores().is_err()),
            }
        }
        let before = rpr.masses();
        assert!(rpr.add([0, 40]).is_err() && rpr.remove(current.iter().copied().chain([39])).is_err());
        assert_eq!(rpr.masses(), before);
    }
}

#[test]
fn pixie_converges_to_its_exact_distribution() {
    for (case, &dead_ends, hops) in iproduct!(0..6, DeadEnds::ALL, [1, 2]) {
        let (graph, seeds) = (random_graph(case, 12), random_seeds(case, 12, 3));
        let settings = Settings { dead_ends, beta: 0.3, ..Settings::default() };
        let exact =
            pixie_distribution(&Context::for_one_query(Model::new(graph.clone(), settings), &seeds), &seeds, hops);
        if hops == 1 {
            // One hop is PPR without the visits that restarts make.
            let restart = seeds.dense(12);
            let mut expected =
                naive_on(&graph, &restart, &settings).iter().zip(restart).map(|(x, s)| x - 0.3 * s).collect_vec();
            crate::solve::normalise(&mut expected);
            assert_close(&exact, &expected, 1e-9, (case, dead_ends));
        }
        let walked = rank(&graph, "pixie", &[("steps", 1e6), ("hops", hops as f64)], &seeds, &settings);
        assert_close(&walked, &exact, 0.01, (case, dead_ends, hops));
    }
}

#[test]
fn item_models_and_references_match_hand_calculations() {
    // Items a, b, c; u rated a and b, v rated all three.
    let pairs = [("a", "u"), ("b", "u"), ("a", "v"), ("b", "v"), ("c", "v")];
    let graph =
        Graph::from_edges(pairs.into_iter().flat_map(|(item, user)| [(item, user, 1.0), (user, item, 1.0)])).unwrap();
    let (seeds, settings) = (Seeds::new(&graph, ["a"]).unwrap(), Settings::default());
    let on_b_and_c = |name: &str, params: &[(&str, f64)]| {
        let scores = rank(&graph, name, params, &seeds, &settings);
        ["b", "c"].map(|item| scores[graph.node(item).unwrap() as usize])
    };
    assert_eq!(on_b_and_c("popularity", &[]), [2.0, 1.0]);
    assert_close(&on_b_and_c("item-knn", &[("shrink", 1.0)]), &[2.0 / 3.0, 1.0 / (2f64.sqrt() + 1.0)], 1e-15, "knn");
    assert_close(&on_b_and_c("item-knn", &[("shrink", 0.0), ("neighbours", 1.0)]), &[1.0, 0.0], 1e-15, "nearest");
    assert_close(&on_b_and_c("rp3-beta", &[("gamma", 1.0)]), &[5.0 / 24.0, 1.0 / 6.0], 1e-15, "rp3");
    let [b, c] = on_b_and_c("ppr", &[]);
    assert_close(&on_b_and_c("ppr-degree", &[("gamma", 0.5)]), &[b / 2f64.sqrt(), c], 1e-15, "degree");
}

#[test]
fn ease_is_a_ridge_regression_per_item_also_with_a_user_held_out() {
    let mut whole = bipartite(1, Settings::default());
    whole.candidates = ITEMS;
    let (whole, seeds) = (Arc::new(whole), random_seeds(0, ITEMS as u32, 4));
    let ridge = 3.0 * whole.graph.edges().map(|edge| edge.2.powi(2)).sum::<f64>() / whole.graph.edge_count() as f64;
    for user in ITEMS as u32..NODES as u32 {
        let model = whole.without_node(user, 1);
        let mut rated = Mat::<f64>::zeros(NODES, ITEMS);
        model
            .graph
            .edges()
            .filter(|edge| edge.0 < ITEMS as u32)
            .for_each(|(item, by, w)| rated[(by as usize, item as usize)] = w);
        let regress = |item: usize| {
            let mut others = rated.clone();
            others.col_mut(item).fill(0.0);
            let normal = others.transpose() * &others + ridge * Mat::<f64>::identity(ITEMS, ITEMS);
            let weights = normal.partial_piv_lu().solve(others.transpose() * rated.subcols(item, 1));
            seeds.weights().iter().map(|&(seed, share)| share * weights[(seed as usize, 0)]).sum::<f64>()
        };
        let found = try_rank(model, "ease", &[("lambda", 3.0)], &seeds).unwrap().values;
        assert_close(&found, &(0..ITEMS).map(regress).collect_vec(), 1e-11, user);
    }
}

#[test]
fn a_ranker_that_breaks_its_contract_is_an_error() {
    let registry = Registry::default().with(Ranker::new("short", "", |_, _| Ok(Scorer::new(|_| Ok(vec![1.0])))));
    let registry =
        registry.unwrap().with(Ranker::new("nan", "", |_, _| Ok(Scorer::new(|_| Ok(vec![f64::NAN; 9]))))).unwrap();
    let run = |name| registry.rank(name, &[], &random_graph(0, 9), &random_seeds(0, 9, 1), &Settings::default());
    assert!(run("short").unwrap_err().to_string().contains("1 scores for 9 nodes"));
    assert!(run("nan").unwrap_err().to_string().contains("not a finite number"));
    assert!(registry.with(methods::ppr::RANKER).is_err());
}

#[test]
fn a_programs_own_ranker_keeps_a_name_that_became_built_in() {
    let own = Ranker::new("heat-kernel", "mine", |_, _| Ok(Scorer::new(|_| Ok(vec![7.0; 9]))));
    let registry = Registry::default().with(own).unwrap();
    let scores = registry.rank("heat-kernel", &[], &random_graph(0, 9), &random_seeds(0, 9, 1), &Settings::default());
    assert!(scores.unwrap() == [7.0; 9] && registry.is_extended());
    assert!(registry.clone().with(own).is_err() && registry.with(own.renamed("ppr")).is_err());
}
