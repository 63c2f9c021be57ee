"""Saving a graph and opening it again."""

import pickle
from pathlib import Path

import networkx as nx
import pytest
import scipy.sparse

import pprlab

SOURCES = {
    "text": ([("007", "7", 2.0), ("7", "日本", 0.5)], {}),
    "integers": ([(-5, 2**70), (2**70, 3)], {"directed": False}),
    "a matrix": (scipy.sparse.csr_array([[0, 1.5], [0, 0]]), {}),
    "two sides": ([("ann", "tea"), ("bo", "tea")], {"bipartite": True}),
}


@pytest.mark.parametrize("name", SOURCES)
def test_nodes_and_scores_come_back_as_they_were(name, tmp_path):
    source, options = SOURCES[name]
    graph = pprlab.Graph(source, **options)
    graph.save(tmp_path / "first")
    pprlab.Graph(tmp_path / "first").save(tmp_path / "second")
    opened = pprlab.Graph(tmp_path / "second")
    side = {"side": "left"} if name == "two sides" else {}
    for twin in (opened, pickle.loads(pickle.dumps(opened))):
        assert twin.nodes == graph.nodes and twin.is_directed == graph.is_directed
        assert twin.rank([graph.nodes[0]], **side).top() == graph.rank([graph.nodes[0]], **side).top()


def test_nodes_that_would_come_back_changed_are_refused_and_the_old_file_stays(tmp_path):
    (tmp_path / "graph").write_text("old", encoding="utf-8")
    for source in (nx.grid_2d_graph(2, 2), [(1, "1")]):
        with pytest.raises(TypeError, match="pickle"):
            pprlab.Graph(source).save(tmp_path / "graph")
    assert (tmp_path / "graph").read_text(encoding="utf-8") == "old"


def test_a_cut_file_is_refused(tmp_path):
    pprlab.Graph(nx.karate_club_graph()).save(tmp_path / "graph")
    (tmp_path / "graph").write_bytes((tmp_path / "graph").read_bytes()[:-1])
    with pytest.raises(ValueError, match="cut short"):
        pprlab.Graph(tmp_path / "graph")


def test_format_version_1_opens():
    graph = pprlab.Graph(Path(__file__).parents[2] / "tests/fixtures/saved-1.pprg")
    assert graph.nodes == ["ann", "tea", "bo", "jam"] and graph.to_scipy().sum() == 13
