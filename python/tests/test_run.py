import json

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

import pprlab

ONE_CELL = {"grid.noise": "random", "grid.noise_percent": 40}
SMALL = {"users": 8, "trials": 2, "grid.graph": "um", "grid.noise_percent": 20}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def scipy_ppr(graph, seeds, beta):
    links = graph.to_scipy()
    step = (sp.diags_array(1 / np.maximum(links.sum(axis=1), 1e-300)) @ links).T
    restart = np.zeros(len(graph))
    restart[[graph.index(seed) for seed in seeds]] = list(seeds.values())
    return spsolve(sp.csc_array(sp.eye_array(len(graph)) - (1 - beta) * step), restart)


def test_a_run_returns_what_it_writes():
    results = pprlab.run("experiments/smoke.toml", set={"grid.beta": 0.3}, out="mine")
    summary = results.tables["summary"]
    stored = pd.read_csv("mine/smoke/summary.csv")
    assert summary.columns == list(stored.columns)
    assert set(summary["beta"]) == {0.3}
    np.testing.assert_allclose(summary.to_pandas().ci_low, stored.ci_low)
    assert summary.to_polars().height == len(summary) == len(list(summary)) == len(stored)
    assert len(results.tables["trials"]) == len(pd.read_parquet(results.folder / "trials.parquet"))
    assert [found.verdict for found in results.verdicts] == list(pd.read_csv("mine/smoke/claims.csv").verdict)

    figure = results.figures["n_up"]
    assert figure._repr_svg_() == (results.folder / "n_up.svg").read_text(encoding="utf-8")
    figure.save("copy.pdf")
    assert (results.folder / "../../copy.pdf").read_bytes().startswith(b"%PDF")
    assert "image/svg+xml" in results._repr_html_()
    assert results.verdicts[0].statement in results._repr_html_()
    assert results.title in str(results)


@pytest.mark.filterwarnings("ignore::pprlab.PprlabWarning")
@pytest.mark.parametrize(
    ("spec", "changes", "measure"),
    [
        ("smoke", SMALL | {"grid.beta": [0.15, 0.5]}, "n_up"),
        ("expansion-smoke", ONE_CELL | {"communities": 3}, "average_precision"),
    ],
)
def test_a_python_ranker_gets_the_same_trials_intervals_and_figures(spec, changes, measure):
    results = pprlab.run(spec, set=changes, rankers=[scipy_ppr])
    for table, column in (("trials", measure), ("summary", "ci_high")):
        rows = results.tables[table].to_pandas()
        ours, theirs = (rows[column][rows.algorithm == name] for name in ("ppr", "scipy_ppr"))
        assert len(ours) > 0
        np.testing.assert_allclose(theirs, ours, rtol=1e-6)
    assert "scipy_ppr" in results.figures[measure].svg


def test_cells_are_never_reused_for_a_python_ranker():
    def precision(function):
        results = pprlab.run("expansion-smoke", set=ONE_CELL, rankers={"mine": function})
        assert json.loads((results.folder / "run.json").read_text(encoding="utf-8"))["cells_reused"] == 0
        trials = results.tables["trials"]
        return trials["average_precision"][trials["algorithm"] == "mine"].mean()

    sign = 1

    def signed(graph, seeds):
        return sign * graph.rank(seeds).scores

    good = precision(signed)
    sign = -1
    assert precision(signed) < good / 2


@pytest.mark.filterwarnings("ignore::pprlab.PprlabWarning")
def test_parameters_can_be_set_and_tuned_and_answers_take_three_forms():
    seen = set()

    def heat(graph, seeds, time=5.0, rounds=2):
        seen.add((time, rounds, type(rounds)))
        ranking = graph.rank(seeds, "heat-kernel", t=time)
        return [ranking, ranking.to_dict(), ranking.scores][rounds]

    entries = ["heat-kernel", *({"ranker": "heat", "rounds": rounds} for rounds in range(3))]
    trials = pprlab.run("expansion-smoke", set=ONE_CELL | {"algorithms": entries}, rankers=heat).tables["trials"]
    by_ranker = trials.to_pandas().query("algorithm != 'ppr'").groupby("algorithm").average_precision.mean()
    assert (len(by_ranker), by_ranker.nunique()) == (4, 1)
    assert seen == {(5.0, rounds, int) for rounds in range(3)}

    tuned = {"algorithms": [{"ranker": "heat", "time": [1, 9]}], "tuning_budget": 4}
    results = pprlab.run("expansion-smoke", set=ONE_CELL | tuned, rankers=heat)
    assert len({time for time, _, _ in seen}) > 2
    assert len(results.tables["tuning"]) > 0


def test_a_rankers_exception_comes_back_as_it_was_raised():
    def broken(graph, seeds):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        pprlab.run("smoke", set=SMALL, rankers=[broken])
    assert caught.traceback[-1].name == "broken"


@pytest.mark.parametrize(
    ("spec", "options", "error", "words"),
    [
        ("absent.toml", {}, ValueError, "cannot read absent.toml"),
        ("smoek", {}, ValueError, "did you mean `smoke`"),
        (3, {}, TypeError, "`spec`"),
        ({"kind": "seed-nois"}, {}, ValueError, "did you mean `seed-noise`"),
        ("smoke", {"set": {"grid.beta": 2}}, ValueError, r"smoke.toml, set: `grid.beta`"),
        ("smoke", {"set": {"users": None}}, TypeError, "a spec holds"),
        ("fig5", {"offline": True, "data_dir": "nowhere"}, ValueError, "offline"),
        ("textbook", {"rankers": [scipy_ppr]}, ValueError, "takes no rankers"),
        ("smoke", {"rankers": {"ppr": scipy_ppr}}, ValueError, "already registered"),
        ("smoke", {"rankers": [lambda graph, seeds: 0]}, TypeError, "dict from name"),
        ("smoke", {"rankers": {"own": lambda seeds: 0}}, TypeError, r"must take \(graph, seeds\)"),
        ("smoke", {"rankers": {"own": lambda graph, seeds: None}}, TypeError, "must return an array"),
        ("smoke", {"rankers": {"own": lambda graph, seeds: [1.0]}}, ValueError, r"shape \(1,\)"),
        ("smoke", {"rankers": {"own": lambda graph, seeds: {1: 1.0}}}, KeyError, "scored 1"),
        ("smoke", {"rankers": {"own": lambda graph, seeds: dict.fromkeys(seeds, np.nan)}}, ValueError, "finite"),
    ],
)
def test_bad_runs_name_their_fault(spec, options, error, words):
    with pytest.raises(error, match=words):
        pprlab.run(spec, **options)


def test_nodes_left_out_of_a_dict_rank_last_also_below_negative_scores():
    def plain(graph, seeds):
        return dict(graph.rank(seeds).top(100))

    def logarithms(graph, seeds):
        return {node: np.log(score) for node, score in plain(graph, seeds).items()}

    trials = pprlab.run("expansion-smoke", set=ONE_CELL, rankers=[plain, logarithms]).tables["trials"]
    ranks = [trials["avg_rank"][trials["algorithm"] == name] for name in ("plain", "logarithms")]
    np.testing.assert_allclose(*ranks)
