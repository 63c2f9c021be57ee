//! Stored cells, kills, failed writes, runs that race, and shards.

use std::process::Stdio;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};

use crate::support::*;

fn smoke() -> Lab {
    Lab::with(&[("s.toml", SMOKE)])
}

#[test]
fn only_missing_cells_run_and_the_bytes_are_those_of_a_clean_run() {
    let lab = smoke();
    lab.run("s.toml").exits(0, &["12 cells computed, 0 reused"]);
    let wider = "s.toml --set grid.beta=[0.3,0.15]";
    lab.run(wider).exits(0, &["12 cells computed, 12 reused"]);
    lab.ok(&format!("{wider} --out clean"));
    assert!(lab.outputs("results/s") == lab.outputs("clean/s"));

    for ((name, mut bytes), damage) in lab.files("results/.cells").into_iter().zip(0..3) {
        let middle = bytes.len() / 2;
        match damage {
            0 => bytes[middle] ^= 1,
            1 => bytes.truncate(middle),
            _ => bytes.clear(),
        }
        lab.write(&format!("results/.cells/{name}"), bytes);
    }
    lab.run(wider).exits(0, &["3 cells computed, 21 reused"]);
    assert!(lab.outputs("results/s") == lab.outputs("clean/s"));
    lab.run("s.toml --fresh").exits(0, &["12 cells computed"]);
    lab.run("s.toml --set trials=2").exits(0, &["12 cells computed"]);
    lab.run("s.toml --set title=other").exits(0, &["0 cells computed"]);
}

#[test]
fn changed_data_is_not_served_from_the_store() {
    let (lab, mut rows) =
        (Lab::with(&[("s.toml", "kind = 'seed-noise'\ndataset = 'r.csv'\ngrid.seeds = 2")]), sample_ratings());
    for (rating, outcome) in [(2, "1 cells computed"), (2, "0 cells computed"), (3, "1 cells computed")] {
        rows[0][2] = rating;
        lab.write("r.csv", lines(&rows, ","));
        lab.run("s.toml").exits(0, &[outcome]);
    }
}

#[test]
fn files_with_one_name_both_count_towards_the_stored_cell() {
    let spec = "kind = 'seed-noise'\ndataset = { path = 'a/d.csv', metadata = 'b/d.csv' }\ngrid.seeds = 2";
    let (lab, rows) = (Lab::with(&[("s.toml", spec), ("b/d.csv", "item,cast\n2,Bo\n")]), sample_ratings());
    for first in [0, 1] {
        lab.write("a/d.csv", lines(&rows[first..], ","));
        lab.run("s.toml").exits(0, &["1 cells computed"]);
    }
}

#[test]
fn specs_in_one_call_share_their_cells() {
    let lab =
        Lab::with(&[("a.toml", SMOKE), ("b.toml", &SMOKE.replace("criterion = \"n_up\"", "criterion = \"s_up\""))]);
    lab.run("a.toml b.toml --fresh").exits(0, &["a (12 cells computed", "b (0 cells computed, 12 reused"]);
}

#[test]
fn a_kill_at_any_moment_leaves_one_whole_run_and_resumes() {
    let (lab, mut rng) = (smoke(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let start = Instant::now();
    lab.ok("s.toml --set rng_seed=2 --out new");
    let length = start.elapsed();
    lab.ok("s.toml --out old");
    for round in 0..12 {
        let out = format!("round-{round}");
        lab.files("old/s").iter().for_each(|(name, bytes)| lab.write(&format!("{out}/s/{name}"), bytes));
        let arguments = format!("s.toml --set rng_seed=2 --out {out}");
        let mut child = lab.command(&arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_secs_f64(rng.random_range(0.0..length.as_secs_f64())));
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(
            ["old", "new"].iter().any(|whole| lab.run(&format!("diff {whole} {out}")).code == Some(0)),
            "round {round}"
        );
        lab.ok(&arguments);
        assert!(lab.outputs(&format!("{out}/s")) == lab.outputs("new/s"), "round {round}");
    }
}

#[test]
fn a_kill_while_files_move_into_place_is_finished_by_the_next_run() {
    let lab = smoke();
    lab.ok("s.toml");
    lab.ok("s.toml --set rng_seed=2 --out new");
    for (name, bytes) in lab.files("new/s") {
        lab.write(&format!("results/s/{}{name}", if name == "claims.csv" { "" } else { ".committed/" }), bytes);
    }
    lab.ok("diff results new");
    lab.ok("plot");
    assert!(lab.files("results/s") == lab.files("new/s") && !lab.path("results/s/.committed").exists());
}

/// A limit on file size makes writes fail as a full disk does; `scripts/checks/check_full_disk.sh` fills a real one.
#[cfg(unix)]
#[test]
fn a_failed_write_keeps_the_earlier_results() {
    let lab = smoke();
    lab.ok("s.toml");
    let before = lab.files("results/s");
    let limited = ["-c", "trap '' XFSZ; ulimit -f 8; exec \"$0\" s.toml --set rng_seed=2", PROGRAM];
    Run::of(lab.program("sh").args(limited)).exits(1, &["cannot store cells", "cannot write results/s"]);
    assert!(
        before == lab.files("results/s") && std::fs::read_dir(lab.path("results/s")).unwrap().count() == before.len()
    );
    assert_eq!(lab.files("results/.cells").len(), 12);
}

#[test]
fn runs_that_race_for_one_folder_leave_one_of_them_whole() {
    let lab = smoke();
    let start = |seed: u32, out: &str| {
        lab.command(&format!("s.toml --set rng_seed={seed} --out {out}"))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
    };
    let children = [(1, "one"), (2, "two"), (1, "both"), (2, "both"), (1, "both"), (2, "both")]
        .map(|(seed, out)| start(seed, out));
    assert!(children.into_iter().all(|child| child.unwrap().wait().unwrap().success()));
    assert!([lab.outputs("one/s"), lab.outputs("two/s")].contains(&lab.outputs("both/s")));
}

#[test]
fn merged_shards_are_the_bytes_of_one_run() {
    let top_n = "kind = 'top-n'\ndataset = 'synthetic'\ntuning_budget = 0\ngrid.split = [1, 2]";
    for (spec, count) in [(SMOKE, 5), (top_n, 3)] {
        let lab = Lab::with(&[("s.toml", spec)]);
        lab.ok("s.toml --out whole");
        let some_cells = if spec == SMOKE { "grid.graph=um" } else { "grid.split=2" };
        lab.ok(&format!("s.toml --out whole --check --set {some_cells}"));
        for index in (1..=count).rev() {
            lab.ok(&format!("s.toml --shard {index}/{count} --threads {index}"));
        }
        std::fs::remove_file(lab.path("s.toml")).unwrap();
        lab.ok("merge results/s");
        assert!(lab.outputs("results/s") == lab.outputs("whole/s"));
    }
}

#[test]
fn merge_names_missing_mismatched_and_damaged_shards() {
    let lab = smoke();
    lab.run("merge results/s").exits(2, &["no readable shards"]);
    for shard in ["0/3", "4/3", "x"] {
        lab.run(&format!("s.toml --shard {shard}")).exits(2, &["I/N"]);
    }
    lab.ok("s.toml --shard 1/4");
    lab.ok("s.toml --shard 4/4");
    lab.run("merge results/s").exits(2, &["missing: shard 2/4, 3/4"]);
    lab.ok("s.toml --shard 1/2");
    lab.ok("s.toml --shard 2/4 --set trials=2");
    lab.write("results/s/shards/3-of-4.shard", "cut");
    lab.run("merge results/s")
        .exits(2, &["mismatched: shard 1/4", "another spec", "mismatched: shard 1/2", "3-of-4.shard is damaged"]);
    assert!(!lab.path("results/s/summary.csv").exists());
}

#[test]
fn merge_takes_the_latest_run_though_an_earlier_one_has_more_shards() {
    let lab = smoke();
    lab.ok("s.toml --set trials=2 --out whole");
    for index in 1..=3 {
        lab.ok(&format!("s.toml --shard {index}/3"));
    }
    lab.ok("s.toml --set trials=2 --shard 1/2");
    lab.run("merge results/s").exits(2, &["missing: shard 2/2", "shard 1/3", "is older"]);
    lab.ok("s.toml --set trials=2 --shard 2/2");
    lab.run("merge results/s").exits(0, &["earlier runs were left out", "3-of-3.shard"]);
    assert!(lab.outputs("results/s") == lab.outputs("whole/s"));
}

#[cfg(target_os = "linux")]
#[test]
fn racing_runs_succeed_where_there_is_no_flock() {
    let lab = smoke();
    lab.write("no_flock.c", "#include <errno.h>\nint flock(int file, int how) { errno = ENOSYS; return -1; }\n");
    Run::of(lab.program("cc").args(["-shared", "-fPIC", "-o", "no_flock.so", "no_flock.c"])).exits(0, &[]);
    lab.ok("s.toml --set rng_seed=0 --out zero");
    lab.ok("s.toml --set rng_seed=1 --out one");
    let start = |racer: usize| {
        let mut command = lab.command(&format!("s.toml --set rng_seed={} --out both", racer % 2));
        command.env("LD_PRELOAD", lab.path("no_flock.so")).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    };
    let racers: Vec<_> = (0..12).map(start).collect();
    assert!(racers.into_iter().all(|mut racer| racer.wait().unwrap().success()));
    assert!([lab.outputs("zero/s"), lab.outputs("one/s")].contains(&lab.outputs("both/s")));
}

#[cfg(unix)]
#[test]
fn nothing_is_submitted_to_slurm_while_the_data_is_missing() {
    let lab = Lab::with(&[("here.toml", SMOKE), ("away.toml", &SMOKE.replace("\"synthetic\"", "\"ml-1m\""))]);
    lab.write_script("bin/sbatch", "echo submitted >>jobs; echo 7");
    let submit = |spec: &str| {
        let mut command = lab.program("bash");
        command.args([concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/slurm_submit.sh"), spec, "3", "out", "--offline"]);
        let path = format!("{}:{}", lab.path("bin").display(), std::env::var("PATH").unwrap());
        Run::of(command.env("PPRLAB", PROGRAM).env("PATH", path))
    };
    submit("away.toml").exits(2, &["ml-1m is not here"]);
    assert!(!lab.path("jobs").exists());
    submit("here.toml").exits(0, &[]);
    assert_eq!(lab.read("jobs").lines().count(), 2);
}
