"""The best nodes for many seed sets, and rankings that stay sparse."""

import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import pprlab

WEB = nx.gnp_random_graph(60, 0.06, seed=2, directed=True)
nx.set_edge_attributes(WEB, {edge: 1 + sum(edge) ** 0.5 for edge in WEB.edges}, "weight")
SETS = [[0], [1, 2, 3], {4: 2, 5: 1}, 6]
FILTERS = [{}, {"only": range(0, 60, 2), "exclude": [2, 4]}, {"exclude_neighbours": True}]


@pytest.mark.parametrize("filters", FILTERS)
@pytest.mark.parametrize("algorithm", ["ppr", "push", "consensus", "expand", "rpr-2", "pixie", "heat-kernel", "ease"])
def test_each_row_is_the_top_of_its_own_ranking(algorithm, filters):
    graph = pprlab.Graph(WEB)
    for exclude_seeds in (False, True):
        top = graph.top_many(SETS, 8, algorithm, direction="both", exclude_seeds=exclude_seeds, **filters)
        assert top.indices.shape == top.scores.shape == (4, 8)
        for pairs, seeds in zip(top, SETS, strict=True):
            ranking = graph.rank(seeds, algorithm, direction="both", **filters)
            expected = ranking.top(8, exclude_seeds=exclude_seeds)
            assert [score for _, score in pairs] == pytest.approx([score for _, score in expected], abs=1e-9)
            assert all(ranking[node] == pytest.approx(score, abs=1e-9) for node, score in pairs)


def test_the_matrix_holds_the_best_of_networkx_walks():
    matrix = pprlab.Graph(WEB).top_many(WEB.nodes, 3).to_scipy()
    for node in WEB:
        walk = nx.pagerank(
            WEB, personalization={node: 1}, nstart={node: 1}, tol=1e-13, max_iter=1000, backend="networkx"
        )
        best = {other: walk[other] for other in sorted(walk, key=walk.get)[-3:] if walk[other] > 0}
        assert dict(zip(matrix[[node]].indices, matrix[[node]].data, strict=True)) == pytest.approx(best)


def test_short_rows_are_padded_and_unreached_nodes_come_last():
    graph = pprlab.Graph([("in", "a"), ("a", "b"), ("x", "y")])
    top = graph.top_many(["a", "x"], 4, "push", exclude_seeds=True, exclude_neighbours=True)
    assert top.indices.tolist() == [[3, 4, -1, -1], [0, 1, 2, -1]] and top.to_scipy().nnz == 0
    twin = pickle.loads(pickle.dumps(top))
    assert twin[0] == [("x", 0), ("y", 0)] and twin.to_pandas()["node"].tolist() == ["x", "y", "in", "a", "b"]
    assert graph.top_many([], 3).indices.shape == (0, 3) and graph.top_many(["a"], 0)[0] == []


@pytest.mark.parametrize("filters", FILTERS)
def test_a_sparse_ranking_reads_as_its_dense_twin(filters):
    graph = pprlab.Graph(WEB)
    sparse, dense = (graph.rank([1, 2], "push", epsilon=0.01, **filters) for _ in range(2))
    assert 2 < np.count_nonzero(dense.scores) < 50
    for count in (0, 2, 55, 100):
        assert sparse.top(count) == dense.top(count)
        assert sparse.top(count, exclude_seeds=True) == dense.top(count, exclude_seeds=True)
    assert dict(pickle.loads(pickle.dumps(sparse))) == dict(sparse) == dense.to_dict()


def test_a_push_takes_no_room_for_the_nodes_that_it_never_reaches():
    nodes = 1_000_000
    graph = pprlab.Graph(scipy.sparse.eye_array(nodes, k=1, format="csr"))
    tracemalloc.start()
    ranking, top = graph.rank([5], "push"), graph.top_many(range(50), 200, "push")
    assert ranking.top(200) == top[5] and ranking[nodes - 1] == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < nodes


def test_progress_is_counted_and_then_cleared(capsys, monkeypatch):
    monkeypatch.setattr("pprlab._progress._EVERY_SECONDS", 0)
    pprlab.Graph(WEB).top_many(SETS, algorithm="pixie", steps=2e7, progress=True)
    said = capsys.readouterr().err
    assert "of 4 seed sets" in said and said.endswith(" \r")
