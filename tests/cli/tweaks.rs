//! What `--set` and `extends` do to verdicts, what a tweak shows, and finding and repeating specs.

use crate::support::*;

const CLAIMS: &str = "extends = 'smoke'
[[claim]]
statement = 'everywhere'
where = { criterion = 's_down', algorithm = 'rpr-2' }
is = 'above'
than = 0
[[claim]]
statement = 'on um'
where = { criterion = 's_down', algorithm = 'rpr-2', graph = 'um' }
is = 'above'
than = 0
";

fn verdicts(lab: &Lab, folder: &str) -> Vec<String> {
    lab.rows(&format!("{folder}/claims.csv")).iter().map(|row| row["verdict"].clone()).collect()
}

#[test]
fn a_verdict_says_what_the_run_left_out_or_changed() {
    let lab = Lab::with(&[("s.toml", CLAIMS), ("less.toml", "extends = 's.toml'\ngrid.graph = 'um'")]);
    for (settings, expected) in [
        ("", ["reproduced", "reproduced"]),
        ("--set title=other --set solver=sparse", ["reproduced", "reproduced"]),
        ("--set grid.beta=[0.15,0.3]", ["reproduced", "reproduced"]),
        ("--set grid.graph=ratings", ["holds in the cells run", "not tested"]),
        ("--set self_loop=max", ["holds with other settings"; 2]),
        ("--set grid.graph=um", ["holds in the cells run", "reproduced"]),
    ] {
        lab.ok(&format!("s.toml {settings}"));
        assert_eq!(verdicts(&lab, "results/s"), expected, "{settings}");
    }
    let summary = String::from_utf8(lab.files("results/s")["summary.md"].clone()).unwrap();
    assert!(summary.contains("leaves out graph=metadata/ratings"), "{summary}");
    lab.ok("less.toml").prints(&["[holds in the cells run] everywhere", "leaves out graph=metadata/ratings"]);
    lab.write("less.toml", "extends = 's.toml'\nown_claims = true\ngrid.graph = 'um'");
    lab.ok("less.toml").prints(&["[reproduced] everywhere"]);
}

#[test]
fn a_tweak_shows_its_values_beside_the_untweaked_ones_even_after_it_replaced_them() {
    let lab = Lab::with(&[("s.toml", CLAIMS)]);
    let value = |folder: &str| {
        let is_wanted = |row: &&Row| row["algorithm"] == "rpr-3" && row["criterion"] == "n_up" && row["graph"] == "um";
        let rows = lab.rows(&format!("{folder}/summary.csv"));
        rows.iter().find(is_wanted).unwrap()["relative_rank"].parse::<f64>().unwrap()
    };
    lab.ok("s.toml");
    let before = value("results/s");
    for beta in [0.3, 0.5] {
        let run = lab.ok(&format!("s.toml --set grid.beta={beta} --verbose"));
        let pair = format!("{before:.3} → {:.3}", value("results/s"));
        run.prints(&["differs in grid.beta", &format!("0.15 → {beta}"), &pair]);
        assert!(lab.path("results/s.changes.png").is_file());
    }
    lab.ok("s.toml");
    assert!(!lab.path("results/s.changes.png").exists());

    lab.ok("s.toml --set grid.beta=0.5 --out other");
    let shown = lab.run("diff results/s other/s --figure both.svg").exits(1, &[]).prints(&["0.15 → 0.5"]).out;
    assert!(shown.lines().count() < 40 && lab.path("both.svg").is_file(), "{shown}");
}

#[test]
fn a_run_json_runs_again_without_its_spec() {
    let lab = Lab::with(&[("s.toml", CLAIMS)]);
    lab.ok("s.toml --set grid.graph=um --set grid.self_loop=['max','none'] --out mine");
    std::fs::remove_file(lab.path("s.toml")).unwrap();
    lab.ok("mine/s/run.json --out again");
    assert!(lab.outputs("mine/s") == lab.outputs("again/s"));
}

#[test]
fn bundled_specs_are_listed_and_run_by_name_unless_a_file_has_it() {
    let lab = Lab::new();
    let listing = lab.ok("list").out;
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/experiments")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".toml") else { continue };
        let line = listing.lines().find(|line| line.split_whitespace().next() == Some(name));
        assert!(line.is_some_and(|line| line.contains('?')), "{name} has no line with a question");
    }
    lab.ok("smoke").prints(&["Smoke test"]);
    lab.write("smoke", "extends = 'expansion-smoke'\ntitle = 'Mine'");
    lab.ok("run smoke").prints(&["Mine"]);
    lab.run("fig55").exits(2, &["fig5"]);
}
