"""Restart vectors, missing seeds and tables of seeds."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import pprlab

GENES = [("BRCA1", "BARD1"), ("ATM", "BRCA1"), ("CHEK2", "ATM"), ("BRCA1", "CHEK2")]


@pytest.fixture(params=["list", "file"])
def genes(request, tmp_path):
    (tmp_path / "genes.txt").write_text("".join(f"{a} {b}\n" for a, b in GENES), encoding="utf-8")
    return pprlab.Graph(GENES if request.param == "list" else tmp_path / "genes.txt", header=False)


def test_a_restart_vector_ranks_as_networkx_personalization(web, agrees):
    graph, restart = pprlab.Graph(web), np.random.default_rng(0).random(len(web)) ** 8
    for form in (restart, restart.tolist(), sp.csr_array([restart]), pd.Series(restart, graph.nodes)):
        agrees(graph.rank(restart=form).to_dict(), web, dict(zip(graph.nodes, restart, strict=True)))
    rows = graph.rank_many(restart=[restart, restart > 0.5])
    assert rows[1] == pytest.approx(graph.fit().rank(np.flatnonzero(restart > 0.5)).scores, abs=1e-9)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"restart": [1, 0, 0]}, ValueError, "each of the 4 nodes"),
        ({"restart": np.ones((2, 2))}, ValueError, "shape"),
        ({"restart": [0, 0, 0, 0]}, ValueError, "above 0"),
        ({"restart": [1, np.nan, 0, 0]}, ValueError, "gives 1 nan"),
        ({"restart": {0: 1}}, TypeError, "as seeds"),
        ({"restart": pd.Series(1.0, [3, 2, 1, 0])}, ValueError, "reindex"),
        ({"restart": [1, 0, 0, 0], "seeds": [0]}, TypeError, "not both"),
        ({"seeds": np.array([0, 0, 1.0, 0, 0])}, TypeError, "give that as `restart`"),
        ({"seeds": np.array([0, 0, 1, 0, 0])}, TypeError, "give that as `restart`"),
        ({"seeds": [0], "damping": 0.85}, TypeError, "1 - `beta`"),
        ({"seeds": [0], "missing": "drop"}, ValueError, "`missing`"),
    ],
)
def test_bad_vectors_name_their_fault(options, error, words):
    with pytest.raises(error, match=words):
        pprlab.Graph([(0, 1), (1, 2), (2, 3)]).rank(**options)


def test_a_suggested_label_from_a_file_is_cut_short(tmp_path):
    label = "gene" * 30
    (tmp_path / "edges.tsv").write_text(f"{label}\tATM\nATM\t{label}\n", encoding="utf-8")
    with pytest.raises(KeyError, match=f"did you mean `{label[:80]}…`"):
        pprlab.Graph(tmp_path / "edges.tsv").rank([label[:-1]])


def test_all_missing_seeds_are_named_at_once_and_can_be_skipped(genes):
    seeds, named = ["BRAC1", "ATM", "FOO1"], "2 seeds are not in the graph.*BRAC1.*did you mean.*BRCA1.*FOO1"
    with pytest.raises(KeyError, match=f"{named}.*skip"):
        genes.rank(seeds)
    with pytest.warns(pprlab.PprlabWarning, match=named):
        ranking = genes.rank(seeds, missing="skip")
    assert ranking.missing == ["BRAC1", "FOO1"]
    assert ranking.to_dict() == genes.rank(["ATM"]).to_dict()
    with pytest.warns(pprlab.PprlabWarning, match=named):
        assert genes.rank_many([seeds[:2], seeds[1:]], missing="skip") == pytest.approx(np.array([ranking.scores] * 2))
    with pytest.raises(KeyError, match="No seed is left in set 1"):
        genes.rank_many([seeds, ["FOO1"]], missing="skip")


def test_a_table_of_seeds_is_read_as_in_the_shell(genes, tmp_path):
    (tmp_path / "hits.csv").write_text("rank,symbol,z\n1,ATM,3\n2,FOO1,2\n", encoding="utf-8")
    with pytest.warns(pprlab.PprlabWarning, match="all seeds weigh the same"):
        assert genes.read_seeds(tmp_path / "hits.csv") == {"ATM": 1, "FOO1": 1}
    assert genes.read_seeds(tmp_path / "hits.csv", ["symbol", "z"]) == {"ATM": 3, "FOO1": 2}
    assert pprlab.Graph([(1, 2)]).read_seeds(tmp_path / "hits.csv", "rank") == {1: 1, 2: 1}


def test_asking_whether_a_node_is_there_looks_for_no_near_match(genes, monkeypatch):
    monkeypatch.delattr(type(genes._nodes), "hint")
    assert "ATM" in genes
    assert "BRAC1" not in genes
    assert "\ud800" not in genes
