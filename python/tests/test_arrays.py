"""Bipartite sources, NumPy arrays and repeated edges."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp

import pprlab

RATINGS = np.array([[5, 0, 1, 0], [0, 2, 0, 0], [4, 0, 0, 3]])
USERS, ITEMS = np.nonzero(RATINGS)
ROWS = {"user": USERS, "item": ITEMS, "weight": RATINGS[USERS, ITEMS]}


def weights(graph):
    links = graph.to_scipy().tocoo()
    return {(graph.nodes[a], graph.nodes[b]): w for a, b, w in zip(links.row, links.col, links.data, strict=True)}


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (sp.csr_array(RATINGS), {}),
        (RATINGS, {}),
        (pd.DataFrame(RATINGS), {"matrix": True}),
        (pd.DataFrame(ROWS), {}),
        (pl.DataFrame(ROWS), {}),
        (pd.DataFrame(ROWS).pivot(index="user", columns="item", values="weight"), {}),
        (np.column_stack(list(ROWS.values())), {"columns": (0, 1, 2)}),
        (list(zip(*ROWS.values(), strict=True)), {}),
    ],
)
def test_every_bipartite_source_gives_the_graph_of_its_file(source, options, tmp_path):
    pd.DataFrame(ROWS).to_csv(tmp_path / "ratings.csv", index=False)
    expected = pprlab.Graph(tmp_path / "ratings.csv", bipartite=True)
    graph = pprlab.Graph(source, bipartite=True, **options)
    assert weights(graph) == weights(expected)
    assert weights(graph)["right:3", "left:2"] == 3
    assert graph.rank(["left:0"], "bt-rank").to_dict() == pytest.approx(expected.rank(["left:0"], "bt-rank").to_dict())


def test_sides_without_a_shared_id_keep_their_nodes():
    graph = pprlab.Graph(pd.DataFrame({"user": [1, 2], "item": ["tea", "tea"]}), bipartite=True, directed=True)
    assert weights(graph) == {(1, "tea"): 1, (2, "tea"): 1}


EDGES = [(7, 3, 2.5), (3, 9, 1), (9, 7, 4), (9, 3, 1)]


@pytest.mark.parametrize(
    ("array", "expected"),
    [
        (np.array(EDGES), EDGES),
        (np.array(EDGES)[:, :2].astype(int), [(a, b, 1) for a, b, _ in EDGES]),
        (np.array(EDGES)[:, :2].astype(int).T, [(a, b, 1) for a, b, _ in EDGES]),
        (np.array([("a", "b", 2), ("b", "c", 3)]), [("a", "b", 2), ("b", "c", 3)]),
        (np.eye(4, k=2) * 3, [(0, 2, 3), (1, 3, 3)]),
    ],
)
def test_numpy_arrays_are_read_by_their_shape(array, expected):
    assert weights(pprlab.Graph(array)) == {(a, b): weight for a, b, weight in expected}


@pytest.mark.parametrize(
    ("array", "options", "error", "words"),
    [
        (np.ones((3, 3)), {}, TypeError, "matrix=True, or columns"),
        (np.ones((5, 2)), {"bipartite": True}, TypeError, "matrix=True, or columns"),
        (np.ones((5, 4)), {}, ValueError, "bipartite=True"),
        (np.full((5, 2), 0.5), {}, ValueError, "whole numbers"),
        (np.ones(4), {}, TypeError, "neither"),
        (np.ones((5, 2)), {"columns": (0, 2)}, KeyError, "no column 2"),
    ],
)
def test_an_array_with_two_readings_or_none_is_refused(array, options, error, words):
    with pytest.raises(error, match=words):
        pprlab.Graph(array, **options)


@pytest.mark.parametrize("directed", [True, False])
def test_repeated_edges_are_counted_and_can_count_once(directed, tmp_path):
    rows = [("a", "b", 2), ("b", "a", 5), ("a", "b", 3), ("b", "b", 1)]
    (tmp_path / "edges.txt").write_text("".join(f"{a} {b} {weight}\n" for a, b, weight in rows), encoding="utf-8")
    for source in (rows, tmp_path / "edges.txt"):
        assert f"{1 if directed else 2} repeated" in repr(pprlab.Graph(source, directed=directed))
        once = pprlab.Graph(source, directed=directed, repeats="once")
        assert weights(once) == {("a", "b"): 3 if directed else 5, ("b", "a"): 5, ("b", "b"): 1}


def test_an_edge_listed_both_ways_counts_once_however_direction_is_ignored(tmp_path):
    rows = [("a", "b"), ("b", "a"), ("b", "c")]
    (tmp_path / "edges.txt").write_text("a b\nb a\nb c\n", encoding="utf-8")
    expected = pprlab.rank([("a", "b"), ("b", "c")], "a", directed=False).to_dict()
    for source in (rows, tmp_path / "edges.txt"):
        graph = pprlab.Graph(source, repeats="once")
        for copy in (graph, pickle.loads(pickle.dumps(graph))):
            assert copy.rank("a", direction="both").to_dict() == pytest.approx(expected)


def test_an_unpickled_graph_still_warns_that_its_nodes_are_not_in_the_order_of_their_numbers():
    graph = pprlab.Graph(np.array([[2, 0], [0, 1], [1, 3], [3, 2]]))
    for copy in (graph, pickle.loads(pickle.dumps(graph))):
        with pytest.warns(UserWarning, match="follows graph.nodes"):
            copy.rank(restart=[1, 0, 0, 0])


def test_comments_can_be_turned_off(tmp_path):
    (tmp_path / "tags.csv").write_text("source,target\n#ai,#ml\nbob,#ai\n", encoding="utf-8")
    assert pprlab.Graph(tmp_path / "tags.csv", comments=False).nodes == ["#ai", "#ml", "bob"]


IDS = np.arange(20, 50)
TIMED = np.column_stack([IDS, IDS[::-1], IDS % 5 + 1, 881_250_949 + 7 * IDS])


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (TIMED, {"bipartite": True}, "a row for each edge"),
        (TIMED, {}, "a row for each edge"),
        (TIMED[:, :2].T, {"bipartite": True}, "a column for each edge"),
        (TIMED[:, [0, 1, 3]], {}, "looks like times"),
        (pd.DataFrame(RATINGS, index=list("abc"), columns=list("wxyz")), {"bipartite": True}, "matrix=True"),
        (pl.DataFrame(ROWS), {"matrix": True}, "polars DataFrame"),
    ],
)
def test_what_has_two_readings_is_refused(source, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        pprlab.Graph(source, **options)


def test_three_edges_of_text_are_no_matrix():
    table = pd.DataFrame([("a", "b", 1), ("b", "c", 2), ("c", "a", 3)])
    assert weights(pprlab.Graph(table, weight=2)) == {("a", "b"): 1, ("b", "c"): 2, ("c", "a"): 3}


def test_the_functions_take_every_option_of_a_graph():
    assert pprlab.rank([("a", "b")], "a", nodes=["b", "c", "a"]).nodes == ["b", "c", "a"]
