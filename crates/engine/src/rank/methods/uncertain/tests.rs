use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use itertools::{Itertools, iproduct};
use rand::RngExt;

use super::mixture::Mixture;
use super::*;
use crate::graph::{Edge, Graph, Labels, PartitionOptions, UncertainEdge, partition};
use crate::rank::{Model, Seeds, Uppr};
use crate::solve::{DeadEnds, Settings};
use crate::support::named::Named;
use crate::testing::*;

const NODES: usize = 36;

fn edge(source: u32, targets: impl IntoIterator<Item = u32>, optional: bool) -> UncertainEdge {
    UncertainEdge::new(source, targets.into_iter().collect(), optional).unwrap()
}

/// Node 0 is the paper's vᵢ, and 1 to 6 are vₐ to v_f.
fn figure_2(semantics: Semantics) -> (Graph, Uncertain) {
    let graph = Graph::build(Labels::numbered(7), &[(0, 1, 1.0)], false).unwrap();
    (graph, Uncertain::new(vec![edge(0, 2..4, true), edge(0, 4..7, true)], semantics))
}

/// Two edges share a source, one source has no certain edge, and targets may repeat certain ones or be sources.
fn random_model(case: u64, semantics: Semantics, dead_ends: DeadEnds) -> (Model, Seeds) {
    let (graph, mut rng) = (random_graph(case, NODES as u32).filter_edges(|from, _| from != 2), rng(case + 77));
    let mut draw = |source: u32| {
        let first = rng.random_range(0..if source == 1 { 2 } else { 30 });
        edge(source, first..first + rng.random_range(2..4), source == 2 || rng.random())
    };
    let mut model = Model::new(graph, Settings { dead_ends, ..Settings::default() });
    model.inputs.put(Uncertain::new([0, 1, 0, 2].map(&mut draw).to_vec(), semantics));
    model.inputs.put(PartitionOptions::into_parts(if cfg!(feature = "metis") { 3 } else { 1 }));
    (model, Seeds::from_nodes([0, 2, 5]).unwrap())
}

fn cases(count: u64) -> impl Iterator<Item = (u64, Semantics, DeadEnds)> {
    iproduct!(0..count, Semantics::ALL.iter().copied(), DeadEnds::ALL.iter().copied())
}

fn rank(case: (u64, Semantics, DeadEnds), name: &str, params: &[(&str, f64)]) -> Vec<f64> {
    let (model, seeds) = random_model(case.0, case.1, case.2);
    try_rank(model, name, params, &seeds).unwrap().values
}

/// Every world's edges, straight from Definitions 3.3 to 3.5.
fn all_worlds(model: &Model) -> Vec<Vec<Edge>> {
    let uncertain = model.inputs.get::<Uncertain>().unwrap();
    let outcomes = uncertain.edges.iter().map(|edge| {
        let subsets = edge.targets.iter().map(|&target| (edge.source, target, 1.0)).powerset();
        let fits =
            |size: usize| (size > 0 || edge.optional) && (size < 2 || uncertain.semantics == Semantics::Multiple);
        subsets.filter(|subset| fits(subset.len())).collect_vec()
    });
    outcomes.multi_cartesian_product().map(|picks| model.graph.edges().chain(picks.concat()).collect()).collect()
}

/// Column-stochastic but for dead ends.
fn transition_matrix(edges: &[Edge]) -> Mat<f64> {
    let (mut matrix, mut out) = (Mat::zeros(NODES, NODES), [0.0; NODES]);
    edges.iter().for_each(|edge| out[edge.0 as usize] += edge.2);
    edges.iter().for_each(|&(from, to, w)| matrix[(to as usize, from as usize)] += w / out[from as usize]);
    matrix
}

fn mean_matrix(model: &Model) -> Mat<f64> {
    let worlds = all_worlds(model);
    worlds.iter().fold(Mat::zeros(NODES, NODES), |sum, world| sum + transition_matrix(world) / worlds.len() as f64)
}

fn truth(case: (u64, Semantics, DeadEnds)) -> Vec<f64> {
    let (model, seeds) = random_model(case.0, case.1, case.2);
    let vectors =
        all_worlds(&model).iter().map(|world| naive_ppr(NODES, world, &seeds.dense(NODES), 0.15, case.2)).collect_vec();
    (0..NODES).map(|node| vectors.iter().map(|vector| vector[node]).sum::<f64>() / vectors.len() as f64).collect()
}

#[test]
fn world_counts_are_those_of_figure_2_and_table_2() {
    use Semantics::{Exclusive, Multiple};
    assert_eq!([Exclusive, Multiple].map(|semantics| figure_2(semantics).1.worlds(99).unwrap().count), [12, 32]);
    let count = |semantics, edges: u32, degree: u32| {
        Uncertain::new((0..edges).map(|source| edge(source, 1..degree, true)).collect(), semantics)
            .world_count()
            .to_string()
    };
    assert_eq!([2, 4, 6, 8].map(|edges| count(Exclusive, edges, 4)), ["16", "256", "4096", "65536"]);
    assert_eq!([2, 4, 6, 7].map(|edges| count(Multiple, edges, 4)), ["64", "4096", "262144", "2097152"]);
    assert_eq!([2, 4, 6, 8, 10].map(|degree| count(Exclusive, 4, degree)), ["16", "256", "1296", "4096", "10000"]);
    assert_eq!([2, 4, 5, 6].map(|degree| count(Multiple, 4, degree)), ["16", "4096", "65536", "1048576"]);
    assert_eq!(count(Exclusive, 200, 10), format!("1{}", "0".repeat(200)));
}

#[test]
fn flattening_gives_the_weights_of_figure_4() {
    let (graph, uncertain) = figure_2(Semantics::Exclusive);
    let row = Mixture::flattened(&graph, &uncertain).unwrap().rows(&graph, &uncertain).remove(0);
    let expected = [1.0 / 3.0 + 7.0 / 36.0, 1.0 / 9.0, 1.0 / 9.0, 1.0 / 12.0, 1.0 / 12.0, 1.0 / 12.0];
    assert_close(&row.iter().map(|entry| entry.1).collect_vec(), &expected, 1e-15, "figure 4");
}

#[test]
fn sums_of_binomials_and_collapsing_both_give_the_mean_matrix() {
    for (case, &semantics) in iproduct!(0..12, Semantics::ALL) {
        let (model, seeds) = random_model(case, semantics, DeadEnds::Drop);
        let (expected, context) = (mean_matrix(&model), Context::for_one_query(model, &seeds));
        let (graph, uncertain) = (context.graph(), uncertainty(&context));
        let collapsed = Mixture::collapsed(&context, &uncertain, &uncertain.worlds(u64::MAX).unwrap()).unwrap();
        for mixture in [Mixture::averaged(graph, &uncertain), collapsed] {
            let mut difference = expected.clone();
            mixture
                .transitions(graph, &uncertain)
                .chances()
                .for_each(|(from, to, p)| difference[(to as usize, from as usize)] -= p);
            assert!(difference.norm_l1() < 1e-11, "case {case}, {semantics:?}: {}", difference.norm_l1());
        }
    }
}

#[test]
fn exact_and_exhaustive_equal_the_definition_under_every_rule() {
    for case in cases(6) {
        let expected = truth(case);
        assert_close(&rank(case, "exact", &[]), &expected, 1e-10, case);
        assert_close(&rank(case, "exh-ppr", &[]), &expected, 1e-10, case);
    }
}

#[test]
#[cfg_attr(not(feature = "metis"), ignore = "needs several parts")]
fn uppr_is_equation_5() {
    for (case, &semantics) in iproduct!(0..6, Semantics::ALL) {
        let (model, seeds) = random_model(case, semantics, DeadEnds::Drop);
        let (certain, part) = (
            transition_matrix(&model.graph.edges().collect_vec()),
            partition(&model.graph, PartitionOptions::into_parts(3)).unwrap().of,
        );
        let within = Mat::from_fn(NODES, NODES, |i, j| if part[i] == part[j] { certain[(i, j)] } else { 0.0 });
        let (x, p, identity) = (&certain - &within, mean_matrix(&model) - &certain, Mat::<f64>::identity(NODES, NODES));
        assert!(x.norm_l1() > 0.0);
        let q = (&identity - 0.85 * within).partial_piv_lu().inverse();
        let inner = &x + &p + 0.85 * (&x * &q * &x + &p * &q * &x + &x * &q * &p);
        let restart = Mat::from_fn(NODES, 1, |node, _| seeds.dense(NODES)[node]);
        let expected = 0.15 * (identity + 0.85 * &q * inner) * &q * restart;
        assert_close(&rank((case, semantics, DeadEnds::Drop), "uppr", &[]), expected.col_as_slice(0), 1e-10, case);

        // The cached parts serve a second set of edges, and then the first again.
        let uppr = Uppr::new(&model.graph, 3, &model.settings).unwrap();
        let (terms, edges) = (uppr.for_seeds(&seeds).unwrap(), &model.inputs.get::<Uncertain>().unwrap().edges);
        assert_ne!(terms.scores(&edges[..1], semantics).unwrap(), terms.scores(edges, semantics).unwrap());
        assert_close(&terms.scores(edges, semantics).unwrap(), expected.col_as_slice(0), 1e-10, case);
        assert!(terms.scores(&[edge(0, [1, 99], false)], semantics).is_err());
    }
}

#[test]
fn the_hybrid_runs_from_uppr_to_flattening() {
    for case in cases(3) {
        let (model, seeds) = random_model(case.0, case.1, case.2);
        let sources = Seeds::from_nodes(model.inputs.get::<Uncertain>().unwrap().sources.clone()).unwrap();
        let run = |name: &str, params: &[(&str, f64)], seeds: &Seeds| {
            try_rank(random_model(case.0, case.1, case.2).0, name, params, seeds).unwrap().values
        };
        assert_eq!(run("uppr-hybrid", &[("radius", 0.0)], &sources), run("uppr", &[], &sources));
        let elsewhere = Seeds::from_nodes(seeds.nodes().filter(|&node| node > 2)).unwrap();
        let all_flat = run("uppr-hybrid", &[("radius", 0.0), ("partitions", 1.0)], &elsewhere);
        assert_close(&all_flat, &run("flat-ppr", &[], &elsewhere), 1e-9, case);
    }
}

#[test]
#[cfg_attr(not(feature = "metis"), ignore = "needs several parts")]
fn approximations_become_exact_at_full_rank_and_no_drop() {
    for case in cases(4) {
        let (flat, collapsed) = (rank(case, "flat-ppr", &[]), rank(case, "coll-ppr", &[]));
        let pairs =
            [("flat-apx-ppr", &flat), ("bear", &flat), ("coll-apx-ppr", &collapsed), ("coll-apx2-ppr", &collapsed)];
        for (name, expected) in pairs {
            assert_close(&rank(case, name, &[]), expected, 1e-9, (name, case));
        }
        if case.1 == Semantics::Exclusive {
            assert_close(&rank(case, "exh-apx-ppr", &[]), &truth(case), 1e-9, case);
        }
    }
    let case = (1, Semantics::Exclusive, DeadEnds::Drop);
    let error = |name, param| crate::solve::l1_distance(&rank(case, name, &[param]), &rank(case, "flat-ppr", &[]));
    assert!(
        error("flat-apx-ppr", ("rank", 0.0)) > error("flat-apx-ppr", ("rank", 8.0))
            && error("flat-apx-ppr", ("rank", 8.0)) > 1e-6
    );
    assert!(
        error("bear", ("drop_tolerance", 0.1)) > error("bear", ("drop_tolerance", 0.01))
            && error("bear", ("drop_tolerance", 0.01)) > 1e-6
    );
}

#[test]
fn collapsing_is_ppr_on_the_mean_matrix() {
    for case in cases(4) {
        let (model, seeds) = random_model(case.0, case.1, case.2);
        let (mean, restart) = (mean_matrix(&model), seeds.dense(NODES));
        let filled = |(from, to): (usize, usize)| {
            let landing = [restart[to], 1.0 / NODES as f64, 0.0][case.2 as usize];
            mean[(to, from)] + (1.0 - mean.col(from).sum()) * landing
        };
        let system = Mat::from_fn(NODES, NODES, |to, from| f64::from(to == from) - 0.85 * filled((from, to)));
        let expected = system.partial_piv_lu().inverse() * Mat::from_fn(NODES, 1, |node, _| 0.15 * restart[node]);
        for whole in [0.0, 1.0] {
            assert_close(&rank(case, "coll-ppr", &[("whole_matrices", whole)]), expected.col_as_slice(0), 1e-10, case);
        }
    }
}

#[test]
fn sampling_converges_and_knows_its_error() {
    let (mut squares, mut count) = (0.0, 0.0);
    for case in cases(4) {
        let expected = truth(case);
        assert_close(&rank(case, "monte-carlo", &[("walks", 1e5), ("length", 50.0)]), &expected, 0.01, case);
        let (model, seeds) = random_model(case.0, case.1, case.2);
        let sampled = try_rank(model, "sampled", &[], &seeds).unwrap();
        assert_close(&sampled.values, &expected, 0.02, case);
        for ((found, wanted), error) in sampled.values.iter().zip(&expected).zip(sampled.standard_errors.unwrap()) {
            if error > 1e-9 {
                (squares, count) = (squares + ((found - wanted) / error).powi(2), count + 1.0);
            }
        }
    }
    assert!((0.5..2.0).contains(&(squares / count)), "squared errors average {} standard errors", squares / count);
}

#[test]
fn too_many_worlds_are_refused_but_can_be_sampled() {
    let model = || {
        let mut model = Model::new(random_graph(0, NODES as u32), Settings::default());
        model
            .inputs
            .put(Uncertain::new((0..30).map(|source| edge(source, 0..9, true)).collect(), Semantics::Exclusive));
        model
    };
    let seeds = Seeds::from_nodes([0]).unwrap();
    for name in ["exact", "exh-ppr", "exh-apx-ppr", "coll-ppr", "coll-apx-ppr", "coll-apx2-ppr"] {
        let message = try_rank(model(), name, &[], &seeds).err().unwrap().to_string();
        assert!(message.contains(&format!("1{}", "0".repeat(30))) && message.contains("`sampled`"), "{message}");
    }
    let [sampled, walked] = ["sampled", "monte-carlo"].map(|name| try_rank(model(), name, &[], &seeds).unwrap().values);
    assert_close(&sampled, &walked, 0.03, "two estimates of one mean");
}

/// `random_model` with probabilities on all edges but one, and each world's edges with its probability, by brute force.
fn weighted_model(case: (u64, Semantics, DeadEnds)) -> (Model, Seeds, Vec<(f64, Vec<Edge>)>) {
    let (mut model, seeds) = random_model(case.0, case.1, case.2);
    let (mut rng, mut edges, mut outcomes) = (rng(case.0 + 5), Vec::new(), Vec::new());
    for (index, even) in model.inputs.get::<Uncertain>().unwrap().edges.iter().enumerate() {
        let mut chances = (0..=even.targets.len()).map(|_| rng.random::<f64>()).collect_vec();
        chances[0] *= f64::from(index != 2);
        if case.1 == Semantics::Exclusive {
            chances[even.targets.len()] *= f64::from(even.optional);
            crate::solve::normalise(&mut chances);
        }
        let none = chances.pop().filter(|_| case.1 == Semantics::Exclusive && even.optional);
        let pairs = even.targets.iter().copied().zip(chances).collect_vec();
        let weigh = |real: &[&(u32, f64)]| match (case.1, real) {
            (Semantics::Exclusive, [_, _, ..]) => 0.0,
            (_, []) if index == 1 => f64::from(even.optional),
            _ if index == 1 => 1.0,
            (Semantics::Exclusive, []) => none.unwrap_or(0.0),
            (Semantics::Exclusive, [one]) => one.1,
            _ => pairs.iter().map(|pair| if real.contains(&pair) { pair.1 } else { 1.0 - pair.1 }).product(),
        };
        let total: f64 = pairs.iter().powerset().map(|real| weigh(&real)).sum();
        let outcome = |real: Vec<&(u32, f64)>| {
            (weigh(&real) / total, real.iter().map(|pair| (even.source, pair.0, 1.0)).collect_vec())
        };
        outcomes.push(pairs.iter().powerset().map(outcome).filter(|outcome| outcome.0 > 0.0).collect_vec());
        let weighted = UncertainEdge::with_probabilities(even.source, &pairs, none).unwrap();
        edges.push(if index == 1 { even.clone() } else { weighted });
    }
    let world = |parts: Vec<(f64, Vec<Edge>)>| {
        let edges = model.graph.edges().chain(parts.iter().flat_map(|part| part.1.clone())).collect();
        (parts.iter().map(|part| part.0).product(), edges)
    };
    let worlds = outcomes.into_iter().multi_cartesian_product().map(world).collect();
    model.inputs.put(Uncertain::checked(&edges, case.1, NODES).unwrap());
    (model, seeds, worlds)
}

#[test]
fn with_probabilities_the_exact_and_the_sampling_methods_follow_the_enumeration() {
    for case in cases(2) {
        let (_, seeds, worlds) = weighted_model(case);
        let mut expected = vec![0.0; NODES];
        for (chance, edges) in &worlds {
            add_scaled(&mut expected, &[(*chance, &naive_ppr(NODES, edges, &seeds.dense(NODES), 0.15, case.2))]);
        }
        let scores = |name, params| try_rank(weighted_model(case).0, name, params, &seeds).unwrap();
        assert_close(&scores("exact", &[]).values, &expected, 1e-10, case);
        assert_close(&scores("exh-ppr", &[]).values, &expected, 1e-10, case);
        assert_close(&scores("sampled", &[("samples", 40_000.0)]).values, &expected, 3e-3, case);
        let from_even: f64 = expected.iter().zip(truth(case)).map(|(a, b)| (a - b).abs()).sum();
        assert!(from_even > 0.01, "the probabilities must matter for this test to tell anything: {from_even}");
    }
}

#[test]
fn with_probabilities_both_means_of_the_matrices_follow_the_enumeration() {
    for (case, &semantics) in iproduct!(0..8, Semantics::ALL) {
        let (model, seeds, worlds) = weighted_model((case, semantics, DeadEnds::Drop));
        let expected =
            worlds.iter().fold(Mat::zeros(NODES, NODES), |sum, world| sum + transition_matrix(&world.1) * world.0);
        let context = Context::for_one_query(model, &seeds);
        let (graph, uncertain) = (context.graph(), uncertainty(&context));
        let collapsed = Mixture::collapsed(&context, &uncertain, &uncertain.worlds(u64::MAX).unwrap()).unwrap();
        for mixture in [Mixture::averaged(graph, &uncertain), collapsed] {
            let mut difference = expected.clone();
            for (from, to, chance) in mixture.transitions(graph, &uncertain).chances() {
                difference[(to as usize, from as usize)] -= chance;
            }
            assert!(difference.norm_l1() < 1e-11, "case {case}, {semantics:?}: {}", difference.norm_l1());
        }
    }
}

#[test]
fn flattening_shares_an_edge_out_by_its_probabilities_and_refuses_independent_ones() {
    let graph = figure_2(Semantics::Exclusive).0;
    let edge = |none| [UncertainEdge::with_probabilities(0, &[(2, 0.7), (3, 0.1)], none).unwrap()];
    let exclusive = Uncertain::checked(&edge(Some(0.2)), Semantics::Exclusive, 7).unwrap();
    let row = Mixture::flattened(&graph, &exclusive).unwrap().rows(&graph, &exclusive).remove(0);
    assert_close(&row.iter().map(|entry| entry.1).collect_vec(), &[0.6, 0.35, 0.05], 1e-15, "by hand");
    assert!(Mixture::flattened(&graph, &Uncertain::checked(&edge(None), Semantics::Multiple, 7).unwrap()).is_err());
    assert!(
        Uncertain::checked(&edge(None), Semantics::Exclusive, 7).unwrap_err().to_string().contains("add up to 0.8")
    );
    assert!(Uncertain::checked(&edge(Some(0.2)), Semantics::Multiple, 7).is_err());
}
