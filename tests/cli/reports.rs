//! `report`, `plot` and `diff`, and results that earlier releases stored.

use crate::support::*;

#[test]
fn plot_redraws_the_same_files_from_stored_tables() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    lab.ok("s.toml");
    let before = lab.files("results/s");
    for file in ["s.toml", "results/s/n_up.svg", "results/s/n_up.png", "results/s/summary.md", "results/s/summary.tex"]
    {
        std::fs::remove_file(lab.path(file)).unwrap();
    }
    lab.ok("plot results");
    assert!(before == lab.files("results/s"));
}

#[test]
fn figures_for_a_paper_come_on_request_and_follow_later_runs() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    lab.ok("s.toml");
    assert!(!lab.files("results/s").contains_key("n_up.paper.pdf"));
    lab.ok("plot results --paper");
    let first = lab.files("results/s")["n_up.paper.pdf"].clone();
    lab.ok("s.toml --set rng_seed=5");
    assert!(first.starts_with(b"%PDF") && first != lab.files("results/s")["n_up.paper.pdf"]);
}

#[test]
fn the_report_groups_runs_by_paper_with_findings_first() {
    let lab = Lab::with(&[("a.toml", SMOKE), ("b.toml", &format!("paper = 'On Walks'\n{SMOKE}"))]);
    lab.ok("a.toml b.toml");
    lab.ok("report results");
    let page = lab.read("results/report.html");
    let landmarks = [
        "1 reproduced",
        ">On Walks</h2>",
        "<svg",
        "<details>",
        "class=\"finding\"",
        ">Other runs</h2>",
        "id=\"run-1\"",
        "id=\"run-0\"",
    ];
    assert!(landmarks.map(|landmark| page.find(landmark).expect(landmark)).is_sorted());
}

#[test]
fn long_tables_are_printed_whole_only_on_request() {
    let grid = "beta = [0.3, 0.15]\nnoise_percent = [0, 10, 20]\nholdout = 'none'\ngraph = ['um', 'umg', 'ratings']";
    let (lab, run) = (
        Lab::with(&[("s.toml", &format!("{}[grid]\nseeds = 5\n{grid}", SMOKE.split("[grid]").next().unwrap()))]),
        "s.toml",
    );
    let brief = lab.ok(run).prints(&["(3 of 18 rows"]).out;
    let whole = lab.ok(&format!("{run} --verbose")).out;
    assert!(!brief.contains(" 0.3 ") && whole.contains(" 0.3 ") && !whole.contains("of 18 rows"), "{brief}");
}

#[test]
fn diff_tells_equal_runs_from_different_ones() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    for arguments in ["--out a", "--out b", "--out c --set self_loop=max"] {
        lab.ok(&format!("s.toml {arguments}"));
    }
    lab.ok("diff a b").prints(&["no differences"]);
    let run = lab
        .run("diff a/s c/s")
        .exits(1, &[])
        .prints(&["spec.self_loop is \"mean\" in A, \"max\" in B", "graph=ratings"]);
    assert!(!run.out.contains("graph=um"), "unit weights have the same mean and maximum");
    lab.run("diff a c --tolerance 1").exits(1, &[]).prints(&["2 difference(s)", "holds with other settings in B"]);
    for run in ["a", "c"] {
        lab.write(&format!("{run}/s/claims.csv"), lab.read("b/s/claims.csv"));
    }
    lab.ok("diff a c --tolerance 1");
    lab.run("diff a nowhere").exits(2, &["nowhere"]);
}

#[test]
fn text_from_specs_stays_text_in_every_format() {
    let nasty = r"=<img src=x onerror=alert(1)></svg> & \input{x} 5% a_b | $";
    let spec = SMOKE.replace("\"Smoke test on synthetic ratings\"", &format!("'{nasty}'"));
    let spec = spec.replace("\"ppr-g\",", &format!("{{ ranker = 'ppr-g', name = '{nasty}' }},"));
    let lab = Lab::with(&[("s.toml", &spec.replace("\"RPR pushes disliked seeds down.\"", &format!("'{nasty}'")))]);
    lab.ok("s.toml");
    lab.write("results/s/n_up.svg", "<svg><script>planted</script></svg>");
    lab.ok("report");
    lab.ok("plot");
    for file in ["report.html", "s/n_up.svg", "s/summary.md"] {
        let text = lab.read(&format!("results/{file}"));
        assert!(text.contains("&lt;img") && !text.contains("<img") && !text.contains("planted"), "{file}");
    }
    let page = lab.read("results/report.html");
    assert!(
        page.matches("</svg>").count() == page.matches("<figure>").count()
            && !page.contains("<link")
            && !page.contains("src=\"")
    );
    assert!(lab.read("results/s/summary.tex").contains(r"\& \textbackslash{}input\{x\} 5\% a\_b $|$ \$"));
    assert!(lab.read("results/s/summary.csv").contains(",'=<img"));
    lab.ok("s.toml --check");
}

#[test]
fn a_record_cannot_name_files_outside_its_folder() {
    let lab = Lab::with(&[("s.toml", SMOKE), ("results/keep.txt", "mine"), ("results/s/notes.txt", "mine")]);
    lab.ok("s.toml");
    let record = lab.read("results/s/run.json");
    lab.write(
        "results/s/run.json",
        record.replace("\"name\": \"n_up\"", "\"name\": \"../out\"").replace("\"n_up.png\"", "\"../keep.txt\""),
    );
    lab.run("plot").exits(2, &["not a plain file name"]);
    lab.ok("s.toml --set plot.criterion=s_up");
    let files = lab.files("results/s");
    assert!(files.contains_key("s_up.svg") && files.contains_key("notes.txt") && !files.contains_key("n_up.svg"));
    let beside = lab.files("results").into_keys().filter(|name| !name.starts_with("s.changes."));
    assert_eq!(beside.collect::<Vec<_>>(), ["keep.txt"]);
}

#[test]
fn results_of_format_1_open_and_later_formats_are_refused() {
    let lab = Lab::with(&[
        ("old/s/run.json", include_str!("../fixtures/format-1/run.json")),
        ("old/s/summary.csv", include_str!("../fixtures/format-1/summary.csv")),
        ("old/s/pairs.csv", include_str!("../fixtures/format-1/pairs.csv")),
        ("old/s/claims.csv", include_str!("../fixtures/format-1/claims.csv")),
        ("s.toml", include_str!("../fixtures/format-1/spec.toml")),
    ]);
    lab.ok("s.toml --check --out old");
    lab.ok("plot old");
    lab.ok("report old");
    assert!(lab.read("old/report.html").contains("rpr-3") && lab.read("old/s/n_up.svg").contains("RPR-3"));
    lab.write("old/s/run.json", lab.read("old/s/run.json").replace("\"format_version\": 1", "\"format_version\": 99"));
    lab.run("report old").exits(2, &["format version 99"]);
}

#[test]
fn a_shard_of_format_1_merges_into_the_tables_of_its_release() {
    let lab = Lab::with(&[
        ("old/s/run.json", include_str!("../fixtures/format-1/run.json")),
        ("old/s/summary.csv", include_str!("../fixtures/format-1/summary.csv")),
        ("old/s/pairs.csv", include_str!("../fixtures/format-1/pairs.csv")),
        ("old/s/claims.csv", include_str!("../fixtures/format-1/claims.csv")),
    ]);
    lab.write("new/s/shards/1-of-1.shard", include_bytes!("../fixtures/format-1/1-of-1.shard"));
    lab.run("merge new/s").exits(0, &["another build"]).prints(&["[reproduced]"]);
    lab.ok("diff old/s new/s").prints(&["no differences"]);
}

#[test]
fn text_that_the_font_lacks_gets_a_warning() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    assert!(!lab.ok("s.toml --set title=Größe~β").err.contains("font"));
    lab.run("s.toml --set title=東京~test").exits(0, &["font lacks `東京`"]);
    lab.run("plot results/s --paper").exits(0, &["font lacks `東京`"]);
}

#[test]
fn diff_speaks_of_other_builds_only_for_other_revisions() {
    let lab = Lab::with(&[("s.toml", SMOKE)]);
    let run_as = |out: &str, revision: &str| {
        lab.ok(&format!("s.toml --out {out}"));
        let mut record: serde_json::Value = serde_json::from_str(&lab.read(&format!("{out}/s/run.json"))).unwrap();
        (record["program"]["revision"], record["program"]["build"]) = (revision.into(), out.into());
        lab.write(&format!("{out}/s/run.json"), record.to_string());
    };
    [("a", "0123abcd"), ("b", "0123abcd"), ("c", "4567abcd")]
        .into_iter()
        .for_each(|(out, revision)| run_as(out, revision));
    assert!(!lab.ok("diff a b").out.contains("note"));
    lab.ok("diff a c").prints(&["other builds: revision 0123abcd in A, 4567abcd in B"]);
}
