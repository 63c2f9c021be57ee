"""Rankers, noise models and measures that a spec names in a Python file."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import pprlab

CODE = """
import pathlib
pathlib.Path(__file__).with_name("ran").touch()

def same(graph, seeds, beta, method="rpr-1"):
    return graph.rank(seeds, method, beta=beta)

def mixed(graph, seeds, beta, share=0.5):
    first, second = (graph.rank(seeds, method, beta=beta).scores for method in ["ppr", "rpr-1"])
    return share * first + (1 - share) * second

def by_user(graph, seeds, user):
    return graph.rank("user:" + user)

def lowest(graph, members, count, rng):
    return [node for node in graph.nodes if node not in members][:count]

def misses(ranking, wanted, lower_is_better=True):
    return 10 - len(wanted.intersection(ranking[:10]))

def broken(graph, seeds):
    return 1 / 0
"""

SPEC = """
kind = "seed-noise"
dataset = { synthetic = { users = 60, items = 90, ratings = 2000 } }
algorithms = ["rpr-1", "mine.py:same"]
users = 8
trials = 2
[grid]
seeds = 4
noise_percent = [0, 25]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper/mine.py").write_text(CODE, encoding="utf-8")
    (tmp_path / "paper/s.toml").write_text(SPEC, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def shell(*arguments, code=0):
    done = subprocess.run(
        [sys.executable, "-m", "pprlab", *arguments], capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout + done.stderr


def ranks(out="results"):
    summary = pd.read_csv(f"{out}/s/summary.csv").query("criterion == 'n_up'")
    return summary.pivot(index="noise_percent", columns="algorithm", values="avg_rank")


@pytest.mark.parametrize("setting", ["self_loop=none", "self_loop=max", "grid.beta=0.5", "grid.holdout=user"])
def test_the_graph_carries_the_specs_settings(setting):
    shell("paper/s.toml", "--set", setting)
    assert ranks()["same"].tolist() == pytest.approx(ranks()["rpr-1"].tolist(), rel=1e-3)
    shell("paper/s.toml", "--set", "self_loop=none", "--out", "none")
    assert (ranks("none")["same"].tolist() == ranks()["same"].tolist()) == (setting == "self_loop=none")


def test_the_file_and_every_parameter_decide_whether_a_cell_is_reused(folder):
    assert "2 cells computed, 0 reused" in shell("paper/s.toml")
    assert "0 cells computed, 2 reused" in shell("paper/s.toml")
    (recorded,) = [
        data for data in json.loads((folder / "results/s/run.json").read_bytes())["data"] if data.get("is_method")
    ]
    assert recorded["functions"] == {"same": {"method": "rpr-1"}} and "mine.py" in recorded["sha256"]

    for method in ["rpr-2", "ppr"]:
        entries = f"algorithms=['{method}', {{ranker='mine.py:same', name='mine', method='{method}'}}]"
        assert "2 cells computed" in shell("paper/s.toml", "--set", entries)
        assert ranks()["mine"].tolist() == pytest.approx(ranks()[method].tolist(), rel=1e-3)

    shell("paper/s.toml")
    assert "ok, no differences" in shell("results/s/run.json", "--check")
    (folder / "paper/mine.py").write_text(CODE.replace('method="rpr-1"', 'method="ppr"'), encoding="utf-8")
    assert "the method differs: mine.py" in shell("paper/s.toml", "--check", code=1)
    with pytest.raises(RuntimeError, match="the method differs"):
        pprlab.run("paper/s.toml", check=True)
    assert "2 cells computed" in shell("paper/s.toml")
    assert "no differences" in str(pprlab.run("paper/s.toml", check=True))


def test_shards_merge_into_the_whole_run(folder):
    shell("paper/s.toml", "--out", "whole")
    for shard in ["1/2", "2/2"]:
        shell("paper/s.toml", "--shard", shard)
    shell("merge", "results/s")
    assert (folder / "results/s/summary.csv").read_bytes() == (folder / "whole/s/summary.csv").read_bytes()


def test_commands_that_only_read_run_no_code(folder):
    assert "not hashed" in shell("paper/s.toml")
    (folder / "paper/ran").unlink()
    shell("paper/s.toml", "--dry-run")
    shell("list")
    shell("plot", "results", "--set", "plot.labels.same=Mine", "--paper")
    shell("report")
    shell("diff", "results/s", "results/s")
    shell("breakdown", "results/s", "--by", "activity")
    assert not (folder / "paper/ran").exists()
    assert "Mine" in (folder / "results/s/n_up.svg").read_text(encoding="utf-8")


def test_a_parameter_is_tuned_and_a_trial_runs_with_the_chosen_value():
    shell("paper/s.toml", "--set", "algorithms=[{ranker='mine.py:mixed', share=[0, 1]}]", "--set", "tuning_budget=4")
    assert pd.read_csv("results/s/tuning.csv")["chosen"].str.contains("share=").all()
    stored = pd.read_parquet("results/s/trials.parquet").query("algorithm == 'mixed' and noise_percent == 25").iloc[0]
    shown = shell("trial", "results/s", "--user", stored["user"], "--where", "noise_percent=25", "-a", "mixed")
    assert f"{stored['n_up']:#.4g}" in shown


def test_a_parameter_named_user_gets_the_user():
    spec = {
        "kind": "recommend",
        "dataset": "synthetic",
        "algorithms": ["ppr-user", "paper/mine.py:by_user"],
        "users": 20,
    }
    summary = pprlab.run(spec).tables["summary"].to_pandas().pivot(index="measure", columns="algorithm", values="value")
    assert summary["by_user"].tolist() == pytest.approx(summary["ppr-user"].tolist())


def test_noise_and_measures_are_named_in_the_same_way():
    own = ["--set", "grid.noise=mine.py:lowest", "--set", "measures=mine.py:misses"]
    shell("paper/s.toml", *own)
    trials = pd.read_parquet("results/s/trials.parquet")
    assert set(trials["noise"]) == {"lowest"} and trials["misses"].between(0, 10).all()
    assert "ok, no differences" in shell("paper/s.toml", *own, "--check")
    shell("plot", "results/s", "--set", "title=Mine")


@pytest.mark.parametrize(
    ("entry", "code", "words"),
    [
        ("'mine.py:soft'", 2, "no function `soft`"),
        ("'other.py:same'", 2, "other.py"),
        ("'mine.py'", 2, "name a function"),
        ("{ranker='mine.py:same', metod='ppr'}", 2, "metod"),
        ("'mine.py:broken'", 1, "ZeroDivisionError"),
    ],
)
def test_a_mistake_is_named(entry, code, words):
    assert words in shell("paper/s.toml", "--set", f"algorithms=[{entry}]", code=code)
