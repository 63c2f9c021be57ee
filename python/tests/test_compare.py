"""Comparing rankers on one's own seeds."""

import pickle
import subprocess
import sys

import networkx as nx
import pytest

import pprlab

SEEDS = [0, 3, 5, 8, 13, 21]


def test_it_says_what_the_command_does(web, tmp_path):
    nx.write_graphml(web, tmp_path / "web.graphml")
    flags = ["--edges", "web.graphml", "--seeds", "0,3,5,8,13,21,x", "--missing", "skip", "--beta", "0.3"]
    command = [sys.executable, "-m", "pprlab", "compare", *flags]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True).stdout
    with pytest.warns(pprlab.PprlabWarning, match="'x' is not in the graph"):
        found = pprlab.compare(web, [*SEEDS, "x"], missing="skip", beta=0.3)
    assert str(found) == str(pickle.loads(pickle.dumps(found))) == printed
    assert set(found.table["direction"]) == {"forward", "both"}
    assert found.best == found.table.to_pandas()["algorithm"][0]


@pytest.mark.parametrize(
    ("seeds", "options", "error", "words"),
    [
        ([0], {}, ValueError, "too few seeds"),
        (None, {}, ValueError, "needs seeds"),
        (SEEDS, {"algorithms": []}, ValueError, "one algorithm"),
        (SEEDS, {"algorithms": "prp"}, ValueError, "did you mean"),
        (SEEDS, {"direction": "up"}, ValueError, "`direction`"),
        (SEEDS, {"floor": 1}, TypeError, "consensus:floor"),
        (SEEDS, {"beta": 2}, ValueError, "beta must"),
    ],
)
def test_bad_comparisons_name_their_fault(web, seeds, options, error, words):
    with pytest.raises(error, match=words):
        pprlab.compare(web, seeds, **options)
