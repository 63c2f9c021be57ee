//! Input that is valid and hard ends well.

use rand::{RngExt, SeedableRng};

use crate::support::*;

fn random_graph(seed: u64, nodes: u32, edges: usize, heaviest: f64) -> String {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let mut edge = || {
        let weight = heaviest.powf(rng.random());
        format!("{} {} {weight}\n", rng.random_range(0..nodes), rng.random_range(0..nodes))
    };
    String::from_iter((0..edges).map(|_| edge()))
}

#[test]
fn the_automatic_solver_solves_what_the_dense_one_cannot_prove() {
    let mut dense_failures = 0;
    for seed in 0..12 {
        let lab = Lab::with(&[("g.txt", &random_graph(seed, 1000, 3000, 1e6))]);
        let run = |solver: &str| lab.run(&format!("rank --edges g.txt --each all --top 1 --solver {solver}"));
        dense_failures += usize::from(run("dense").code != Some(0));
        run("auto").exits(0, &[]);
    }
    assert!(dense_failures > 0, "these graphs no longer test the fallback");
}

#[test]
fn the_threads_change_no_digit() {
    for (nodes, edges) in [(129, 500), (1025, 4000), (2500, 9000)] {
        let lab = Lab::with(&[("g.txt", &random_graph(1, nodes, edges, 9.0))]);
        for solver in ["auto", "sparse"] {
            let lists = |threads: usize| {
                lab.ok(&format!(
                    "rank --edges g.txt --each all --top 2 --format csv --solver {solver} --threads {threads}"
                ))
                .out
            };
            assert!(lists(1) == lists(3), "{nodes} nodes, {solver}");
        }
    }
}

#[test]
fn endless_work_is_refused_or_announced() {
    let lab = Lab::with(&[("g.txt", &random_graph(2, 20_000, 200_000, 1.0))]);
    lab.run("rank --edges g.txt --seeds 1 --tolerance 1e-300").exits(2, &["rounding", "raise"]);
    let mut slow = lab.command("rank --edges g.txt --seeds 1 --beta 1e-9 --tolerance 1e-3");
    let mut slow = slow.stderr(std::process::Stdio::piped()).stdout(std::process::Stdio::null()).spawn().unwrap();
    let lines = std::io::BufRead::lines(std::io::BufReader::new(slow.stderr.take().unwrap()));
    let is_announced = lines.map_while(Result::ok).take(4).any(|line| line.contains("passes over the edges"));
    _ = slow.kill();
    slow.wait().unwrap();
    assert!(is_announced);
}

#[test]
fn small_things_are_said_rightly() {
    let lab = Lab::with(&[("g.txt", "a b\nb c\nc a\nc d\n"), ("s.toml", SMOKE)]);
    assert_eq!(lab.rank("--edges g.txt --top 1e3").len(), 4);
    let whole = lab.ok("expand --edges g.txt --seeds a,b --size 2");
    assert!(!format!("{}{}", whole.out, whole.err).contains("conductance is 1.00"), "{whole:?}");
    lab.ok("s.toml --set algorithms=[{ranker='rpr-2',name='my_run'}]");
    assert!(lab.read("results/s/summary.tex").contains(r"my\_run"));
}
