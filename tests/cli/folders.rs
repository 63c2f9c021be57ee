//! A run loses nothing, `--check` confirms all that a reader might quote, and a result knows its data.

use pprlab_harness::report::WORDING;

use crate::support::*;

const SPEC: &str = "kind = 'recommend'
algorithms = ['popularity', 'ease']
measures = ['recall@5']
dataset = 'log.csv'
[[claim]]
statement = 'All find something.'
is = 'above'
than = 0.01
";

fn log(rows: usize) -> String {
    format!("user,item,rating,time\n{}", lines(&sample_ratings()[..rows], ","))
}

fn lab() -> Lab {
    Lab::with(&[("s.toml", SPEC), ("log.csv", &log(200))])
}

#[test]
fn a_run_replaces_neither_an_input_nor_a_file_that_no_run_wrote() {
    let lab = lab();
    lab.write("shop/data.csv", log(200));
    lab.write("shop.toml", SPEC.replace("log.csv", "shop/data.csv"));
    lab.run("shop.toml --out .").exits(2, &["shop/data.csv", "--out"]);
    assert_eq!(lab.files("shop").into_iter().collect::<Vec<_>>(), [("data.csv".into(), log(200).into())]);

    for name in ["data.csv", "summary.md", "measures.svg", "run.json"] {
        lab.write(&format!("{name}-out/s/{name}"), "mine");
        lab.run(&format!("s.toml --out {name}-out")).exits(2, &[name]);
        assert_eq!(lab.read(&format!("{name}-out/s/{name}")), "mine");
    }

    // The record lists this name, but the file is an input by now.
    lab.ok("s.toml");
    lab.write("results/s/data.csv", log(200));
    lab.run("s.toml --set dataset=results/s/data.csv").exits(2, &["in use"]);
    assert_eq!(lab.read("results/s/data.csv"), log(200));
}

#[test]
fn only_a_tweaks_own_figure_is_replaced_or_removed() {
    let lab = lab();
    lab.ok("s.toml");
    lab.ok("s.toml --set rng_seed=1");
    lab.ok("s.toml --set rng_seed=2").exits(0, &["before and after"]);
    lab.write("results/s.changes.svg", "mine");
    lab.run("s.toml --set rng_seed=3").exits(0, &["s.changes.svg would be lost"]);
    lab.ok("s.toml");
    assert_eq!(lab.files("results").into_iter().collect::<Vec<_>>(), [("s.changes.svg".into(), "mine".into())]);
}

#[cfg(unix)]
#[test]
fn modes_and_links_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let lab = lab();
    lab.ok("s.toml");
    std::fs::set_permissions(lab.path("results/s/summary.csv"), std::fs::Permissions::from_mode(0o600)).unwrap();
    lab.write("paper/table.tex", "old");
    std::fs::remove_file(lab.path("results/s/summary.tex")).unwrap();
    symlink("../../paper/table.tex", lab.path("results/s/summary.tex")).unwrap();
    lab.ok("s.toml --set measures=ndcg@5");
    assert_eq!(lab.path("results/s/summary.csv").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert!(lab.path("results/s/summary.tex").is_symlink() && lab.read("paper/table.tex").contains("ndcg@5"));
}

#[test]
fn a_check_fails_on_any_edit_that_a_reader_might_quote() {
    let lab = lab();
    lab.ok("s.toml");
    let stored = lab.files("results/s");
    let value = lab.rows("results/s/summary.csv")[0]["value"].clone();
    let shown = format!("{:.4}", value.parse::<f64>().unwrap());
    let finding = lab.rows("results/s/claims.csv")[0]["finding"].clone();
    let keys_only =
        |text: &str| text.lines().map(|line| line.split(',').take(4).collect::<Vec<_>>().join(",") + "\n").collect();
    type Edit<'a> = &'a dyn Fn(&str) -> String;
    let edits: [(&str, Edit); 7] = [
        ("summary.md", &|text| text.replace(&shown, "0.9999")),
        ("summary.tex", &|text| text.replace(&shown, "0.9999")),
        ("claims.csv", &|text| text.replace(&finding, &finding.replacen("0.", "9.", 1))),
        ("summary.csv", &keys_only),
        ("pairs.csv", &|text| {
            text.lines().map(|line| line.split(',').take(5).collect::<Vec<_>>().join(",") + "\n").collect()
        }),
        ("summary.csv", &|text| text.replace(&value, "0.9").replace(",ok", ",not run: over the time budget")),
        ("claims.csv", &|text| text.replace("repeatable", "timed").replace(",reproduced", ",not reproduced")),
    ];
    let restore = |is_released: bool| {
        stored.iter().for_each(|(name, bytes)| lab.write(&format!("results/s/{name}"), bytes));
        if is_released {
            let record = lab.read("results/s/run.json").replace(&format!("\"wording\": {WORDING},"), "");
            lab.write("results/s/run.json", record.replace("\"build\": \"", "\"build\": \"other "));
        }
    };
    for is_released in [false, true] {
        for (file, edit) in edits {
            restore(is_released);
            let path = format!("results/s/{file}");
            lab.write(&path, edit(&lab.read(&path)));
            lab.run("s.toml --check").exits(1, &[]).prints(&[&format!("s: {file}: ")]);
        }
        restore(is_released);
        lab.write("results/s/summary.md", lab.read("results/s/summary.md").replace("Claims", "Verdicts"));
        let run = lab.run("s.toml --check").exits(if is_released { 0 } else { 1 }, &[]);
        assert_eq!(run.out.contains("compared by their numbers"), is_released);
    }
    restore(false);
    std::fs::remove_file(lab.path("results/s/summary.tex")).unwrap();
    lab.run("s.toml --check").exits(1, &[]).prints(&["summary.tex: it is missing"]);
}

#[test]
fn changed_data_is_named_by_a_check_a_rerun_and_a_tweak() {
    let lab = lab();
    lab.ok("s.toml");
    assert!(!lab.ok("results/s/run.json --out again").err.contains("differs"));
    lab.ok("s.toml --set beta=0.3").prints(&["differs in beta\n"]);
    lab.ok("s.toml");
    lab.write("log.csv", log(190));
    lab.run("s.toml --check").exits(1, &[]).prints(&["the data differs: log.csv"]);
    lab.run("results/s/run.json --out again").exits(0, &["the data differs: log.csv"]);
    lab.write("s.toml", format!("min_rating = 2\n{SPEC}"));
    lab.ok("s.toml --set beta=0.3").prints(&["differs in beta, min_rating, the data (log.csv)"]);
}

#[test]
fn a_claim_is_about_contents_and_values_and_not_about_names() {
    let lab = lab();
    lab.write("copy.csv", log(200));
    lab.write("sub/log.csv", log(190));
    lab.write("sub/e.toml", "extends = '../s.toml'\ndataset = 'log.csv'");
    let scope = |arguments: &str, name: &str| {
        lab.ok(arguments);
        lab.rows(&format!("results/{name}/claims.csv"))[0]["scope"].clone()
    };
    assert_eq!(scope("sub/e.toml", "e"), "This run changes dataset.");
    lab.ok("sub/e.toml --check");
    assert_eq!(scope("results/e/run.json", "e"), "This run changes dataset.");
    assert_eq!(scope("sub/e.toml --set dataset=log.csv", "e"), "");
    for same in ["dataset=./log.csv", "dataset=copy.csv", "dataset={path='log.csv'}", "split=user", "test_percent=20.0"]
    {
        assert_eq!(scope(&format!("s.toml --set {same}"), "s"), "", "{same}");
    }
    assert!(scope("s.toml --set test_percent=30", "s").contains("changes test_percent"));
}

#[test]
fn odd_names_stay_text_and_read_back() {
    let lab = lab();
    for name in ["EASE \"big\"", "=1+1", "__mine__"] {
        let entry = format!("algorithms = [{{ ranker = 'ease', name = '{name}' }}]\ngrid.'{name}'.lambda = [1, 2]");
        lab.write("s.toml", format!("kind = 'recommend'\ndataset = 'log.csv'\nnote = \"a\\n# x *y*\"\n{entry}"));
        for command in ["s.toml", "s.toml --check", "plot results/s", "report"] {
            lab.ok(command);
        }
        assert!(!lab.read("results/s/summary.csv").contains(",=1"));
    }
    let markdown = lab.read("results/s/summary.md");
    assert!(markdown.contains("a # x \\*y*") && markdown.contains("\\_\\_mine_"), "{markdown}");
}
