//! Tables and figures that go into a paper as they are. `scripts/checks/check_report.py` sets them in LaTeX.

use crate::support::*;

const GRID: &str = "s.toml --set grid.beta=[0.1,0.3,0.6] --set grid.seeds=[3,5]";

#[test]
fn a_table_has_its_constants_in_the_caption_a_label_a_file_and_its_best_value_marked() {
    let lab = Lab::with(&[("r.toml", TWO_RECOMMENDERS), ("s.toml", ONE_CELL)]);
    lab.ok("r.toml s.toml");
    let best = with_values(&lab.rows("results/r/summary.csv"), &[("measure", "ndcg@10")])
        .iter()
        .map(|row| number(row, "value"))
        .fold(0.0, f64::max);
    assert!(lab.read("results/r/summary.tex").contains(&format!("\\textbf{{{best:.4}")));

    let tables: Vec<String> = lab.files("results/s").into_keys().filter(|name| name.starts_with("table-")).collect();
    let text = lab.read(&format!("results/s/{}", tables[0]));
    let (caption, body) = text.split_once("\\toprule").unwrap();
    assert!(caption.contains("\\label{") && caption.contains("5 seeds") && !body.contains("seeds"), "{text}");
    assert_eq!(caption.to_lowercase().matches("data").count(), 1, "{caption}");
    assert_eq!(lab.read("results/s/summary.tex").matches("\\label{").count(), tables.len());
}

#[test]
fn two_swept_axes_give_a_heat_map_with_each_cells_value() {
    let lab = Lab::with(&[("s.toml", ONE_CELL)]);
    lab.ok(&format!("{GRID} --set plot.x=beta --set plot.y=seeds"));
    let (figure, summary) = (lab.read("results/s/n_up.svg"), lab.rows("results/s/summary.csv"));
    for row in with_values(&summary, &[("algorithm", "rpr-2"), ("criterion", "n_up")]) {
        assert!(figure.contains(&format!("{:.2}", number(row, "relative_rank"))), "{row:?}");
    }
    lab.run(&format!("{GRID} --set plot.y=seeds")).exits(2, &["plot.x"]);
}

#[test]
fn a_narrow_figure_keeps_many_series_on_a_numeric_axis() {
    let lab = Lab::with(&[("s.toml", ONE_CELL)]);
    let entries: Vec<String> = (1..=20).map(|t| format!("{{ranker='heat-kernel',t={t},name='heat{t}'}}")).collect();
    let keys = "--set grid.beta=[0.1,0.3] --set plot.x=beta --set plot.width=200";
    lab.ok(&format!("s.toml --set algorithms=[{}] {keys}", entries.join(",")));
    assert!(lab.read("results/s/n_up.svg").contains("heat20"));
}

#[test]
fn plot_set_gives_the_figures_of_a_rerun_with_those_keys() {
    let lab = Lab::with(&[("s.toml", ONE_CELL)]);
    let keys =
        "--set plot.x=beta --set plot.y=seeds --set plot.labels.rpr-2=Ours --set plot.width=page --set title=Mine";
    lab.ok(GRID);
    lab.ok(&format!("plot results/s {keys}"));
    lab.ok(&format!("{GRID} {keys} --out rerun"));
    for file in ["n_up.svg", "summary.md", "summary.tex"] {
        assert_eq!(lab.read(&format!("results/s/{file}")), lab.read(&format!("rerun/s/{file}")));
    }
    assert!(lab.read("results/s/n_up.svg").contains("Ours"));
    lab.ok(&format!("{GRID} --check"));
    lab.ok("results/s/run.json --check");
    lab.run("plot results/s --set plot.where.noise_percent=7").exits(0, &["n_up is empty"]);
    lab.run("plot results/s --set users=5").exits(2, &["needs a rerun"]);
    lab.run("plot results/s --set plot.labels.rpr-9=Ours").exits(0, &["rpr-9"]);
}

#[test]
fn a_derived_spec_drops_the_claims_that_it_inherits_or_gives_them_one_line() {
    let claim = "[[claim]]\nstatement = 'Ranks are positive.'\nis = 'above'\nthan = 0\n";
    let lab = Lab::with(&[
        ("s.toml", &format!("{ONE_CELL}{claim}{claim}")),
        ("mine.toml", "extends = 's.toml'\nliked_min = 3\n"),
    ]);
    lab.ok("mine.toml").prints(&["None of the 2 claims is about this run", "liked_min"]);
    lab.ok("mine.toml --set claim=[]");
    assert!(!lab.path("results/mine/claims.csv").exists());
    lab.write("mine.toml", "extends = 's.toml'\nclaim = []\n");
    assert!(!lab.ok("mine.toml").out.contains("Claims"));
}

#[test]
fn a_program_without_python_says_how_to_run_a_spec_that_names_a_function() {
    let lab = Lab::with(&[
        ("s.toml", &ONE_CELL.replace("rpr-3", "soft.py:soft")),
        ("soft.py", "def soft(graph, seeds): ..."),
    ]);
    lab.run("s.toml").exits(2, &["soft.py:soft", "pip install"]);
    lab.ok("s.toml --dry-run");
}
