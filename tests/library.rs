//! The library as a program outside the crate sees it, with or without the default features.

use std::time::{Duration, Instant};

use pprlab::{
    Error, Fitted, Graph, Method, Problem, Ranker, Registry, Scorer, Seeds, Semantics, Settings, UncertainEdge, Workers,
};

const NODES: u32 = 400;

/// Even nodes link to odd ones and odd to even, so that it has two blocks. Too large for the solver of tiny graphs.
fn graph(undirected: bool) -> Graph {
    let sources: Vec<u32> = (0..4 * NODES).map(|edge| edge % NODES).collect();
    let target = |(edge, source): (u32, &u32)| (source + 1 + 2 * (edge * edge % 97)) % NODES;
    let targets: Vec<u32> = (0..).zip(&sources).map(target).collect();
    Graph::from_arrays(NODES as usize, &sources, &targets, None, undirected).unwrap()
}

fn seeds(graph: &Graph, nodes: &[u32]) -> Seeds {
    Seeds::from_indices(graph, &nodes.iter().map(|&node| (node, 1.0)).collect::<Vec<_>>()).unwrap()
}

fn settings(solver: Method) -> Settings {
    let mut settings = Settings::default();
    settings.solver = solver;
    settings
}

/// With whichever extra input the ranker accepts. `None` for bt-rank on a directed graph.
fn fit(ranker: &Ranker, graph: &Graph, solver: Method) -> Option<Fitted> {
    let plain = Problem::new(graph, &settings(solver));
    let edges =
        [UncertainEdge::new(0, vec![7, 90], true).unwrap(), UncertainEdge::new(301, vec![4, 8], false).unwrap()];
    let uncertain = plain.clone().with_uncertain(&edges, Semantics::Exclusive).unwrap();
    let blocks = plain.clone().with_blocks((0..NODES).map(|node| ["even", "odd"][node as usize % 2])).unwrap();
    let has_parts = ranker.params().iter().any(|param| param.name() == "partitions");
    let params = if has_parts && cfg!(feature = "metis") { vec![("partitions", 4.0)] } else { vec![] };
    let fitted = [uncertain, blocks, plain]
        .iter()
        .find_map(|problem| Registry::default().fit(ranker.name(), &params, problem).ok());
    assert_eq!(fitted.is_none(), ranker.name() == "bt-rank" && !graph.is_symmetric(), "{}", ranker.name());
    fitted
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

#[test]
fn every_ranker_gives_the_same_bits_on_any_threads_and_agrees_across_solvers() {
    // From here on, any use of faer's process-wide threading panics.
    faer::disable_global_parallelism();
    for graph in [graph(false), graph(true)] {
        let queries = [seeds(&graph, &[0, 2, 5]), seeds(&graph, &[300])];
        for ranker in Registry::default().rankers() {
            let scores = |threads, solver| {
                let work = || fit(ranker, &graph, solver).map(|fitted| fitted.rank_many(&queries)).transpose();
                let rankings = Workers::new(threads).unwrap().run(work, || false).unwrap();
                rankings.into_iter().flatten().flat_map(|ranking| ranking.scores).collect::<Vec<f64>>()
            };
            let sparse = scores(1, Method::Auto);
            assert_eq!(sparse, scores(3, Method::Auto), "{}", ranker.name());
            let gap = distance(&sparse, &scores(2, Method::Dense));
            assert!(gap < 1e-7, "{}: {gap}", ranker.name());
        }
    }
}

#[test]
fn one_fit_serves_many_threads_and_equals_a_fresh_ranking() {
    let graph = graph(false);
    let registry = Registry::default();
    for name in ["ppr", "consensus", "rpr-3", "push", "item-knn", "uppr-hybrid"] {
        let fitted = registry.fit(name, &[], &Problem::new(&graph, &Settings::default())).unwrap();
        std::thread::scope(|scope| {
            for first in 0..4 {
                let (fitted, graph, registry) = (&fitted, &graph, &registry);
                scope.spawn(move || {
                    let seeds = seeds(graph, &[first, 10, 200]);
                    let fresh = registry.rank(name, &[], graph, &seeds, &Settings::default()).unwrap();
                    assert_eq!(fitted.rank(&seeds).unwrap().scores, fresh, "{name}");
                });
            }
        });
    }
}

#[test]
fn the_error_bound_holds_and_a_tighter_one_takes_more_iterations() {
    for (undirected, batch) in [(false, 1), (false, 16), (true, 1)] {
        let graph = graph(undirected);
        let rank = |name, solver, tolerance| {
            let mut settings = settings(solver);
            settings.tolerance = tolerance;
            let problem = Problem::new(&graph, &settings).expecting(batch);
            Registry::default().fit(name, &[], &problem).unwrap().rank(&seeds(&graph, &[0, 3])).unwrap()
        };
        for name in ["pagerank", "ppr", "rpr-1", "rpr-2", "rpr-3"] {
            let direct = rank(name, Method::Dense, 1e-12);
            let [loose, tight] = [1e-3, 1e-11].map(|tolerance| rank(name, Method::Sparse, tolerance));
            for found in [&loose, &tight] {
                assert!(distance(&found.scores, &direct.scores) <= found.error_bound.unwrap(), "{name}");
            }
            assert!(direct.iterations == Some(0) && loose.iterations > Some(0), "{name}");
            assert!(tight.iterations > loose.iterations && tight.error_bound < Some(2e-11), "{name}");
        }
    }
}

#[test]
fn consensus_names_the_stray_seed() {
    // Five cliques in a row. Among only two, a random node lies in the seeds' own too often for a flag to be sure.
    let cliques = (0..50u32).flat_map(|a| (0..a).filter(move |b| a / 10 == b / 10 || a - b == 1).map(move |b| (a, b)));
    let (sources, targets): (Vec<u32>, Vec<u32>) = cliques.unzip();
    let graph = Graph::from_arrays(50, &sources, &targets, None, true).unwrap();
    let fitted = Registry::default().fit("consensus", &[], &Problem::new(&graph, &Settings::default())).unwrap();
    let ranking = fitted.rank(&seeds(&graph, &[1, 2, 3, 4, 5, 6, 35])).unwrap();
    let least = ranking.support.iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert_eq!((least.0, &ranking.doubtful[..]), (35, &[35][..]));
    assert!(ranking.top(10).iter().all(|&(node, _)| node < 10));
}

#[test]
fn long_work_stops_when_asked_and_the_workers_go_on() {
    let ring: Vec<u32> = (0..50_000).collect();
    let next: Vec<u32> = ring.iter().map(|node| (node + 49_999) % 50_000).collect();
    let graph = Graph::from_arrays(50_000, &ring, &next, None, true).unwrap();
    let (seeds, registry) = (seeds(&graph, &[0]), Registry::default());
    let mut slow = Settings::default();
    slow.beta = 1e-9;
    let mut workers = Workers::new(2).unwrap();
    let endless = [("ppr", vec![]), ("push", vec![("epsilon", 1e-12)]), ("pixie", vec![("steps", 1e11)])];
    for (name, params) in endless {
        let start = Instant::now();
        let mut seen = None;
        let work = || Ok(seen.replace(registry.rank(name, &params, &graph, &seeds, &slow).map(drop)));
        let outcome = workers.run(work, || start.elapsed() > Duration::from_millis(30));
        assert!(matches!((outcome, seen), (Err(Error::Cancelled), Some(Err(Error::Cancelled)))), "{name}");
    }
    let quick = workers.run(|| registry.rank("ppr", &[], &graph, &seeds, &Settings::default()), || false);
    assert!(quick.unwrap()[0] > 0.15);
}

#[test]
fn a_closure_is_a_ranker_with_parameters() {
    let offset = 2.0;
    let registry = Registry::default().with_closure("flat", &[("level", 1.0)], move |context, params| {
        let level = params.get("level")? + offset;
        Ok(Scorer::new(move |_| Ok(vec![level; context.candidates()])))
    });
    let graph = graph(true);
    let scores = registry.unwrap().rank("flat", &[("level", 5.0)], &graph, &seeds(&graph, &[0]), &Settings::default());
    assert_eq!(scores.unwrap(), [7.0; NODES as usize]);
}

#[test]
fn errors_name_the_argument_and_no_flag() {
    let (registry, directed) = (Registry::default(), graph(false));
    let problem = Problem::new(&directed, &Settings::default());
    let blocks = problem.clone().with_blocks((0..NODES).map(|node| (node % 2).to_string())).unwrap();
    let mut cramped = Settings::default();
    cramped.memory = 1000;
    let stray = UncertainEdge::new(0, vec![NODES], true).unwrap();
    let errors = [
        ("`blocks`", registry.fit("bt-rank", &[], &problem).err()),
        ("`graph`", registry.fit("bt-rank", &[], &blocks).err()),
        ("`blocks`", registry.fit("ppr", &[], &blocks).err()),
        ("`memory`", registry.fit("ease", &[], &Problem::new(&directed, &cramped)).err()),
        ("`blocks`", problem.clone().with_blocks(["one"]).err()),
        ("`uncertain`", problem.with_uncertain(&[stray], Semantics::Multiple).err()),
        ("`targets`", Graph::from_arrays(2, &[0], &[2], None, false).err()),
        ("`weights`", Graph::from_arrays(2, &[0], &[1], Some(&[]), false).err()),
        ("`seeds`", Seeds::from_indices(&directed, &[(NODES, 1.0)]).err()),
    ];
    for (argument, error) in errors {
        let message = error.expect(argument).to_string();
        assert!(message.contains(argument) && !message.contains("--"), "{message}");
    }
}

#[cfg(not(feature = "metis"))]
#[test]
fn partitions_ask_for_their_feature() {
    let error = pprlab::Uppr::new(&graph(true), 4, &Settings::default()).err().unwrap();
    assert!(error.to_string().contains("`metis` feature"));
}

#[test]
fn a_programs_own_ranker_keeps_a_name_that_was_once_free() {
    let own = |name: &str| Registry::default().with_closure(name, &[], |_, _| Ok(Scorer::new(|_| Ok(Vec::new()))));
    assert!(own("expand").is_ok() && own("consensus").is_ok() && own("ppr").is_err());
}
