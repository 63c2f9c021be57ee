"""Sources that were once misread in silence. The right scores are from a dense solve in NumPy."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import pprlab

EDGE_INDEX = np.array([[3, 0, 2, 1, 3], [1, 1, 0, 2, 0]])


def near(expected):
    return pytest.approx(expected, abs=6e-5)


def test_a_column_of_directions_gets_a_warning():
    table = pd.DataFrame({"source": list("mnpo"), "target": list("nonm"), "is_directed": [0, 1, 0, 1]})
    with pytest.warns(pprlab.PprlabWarning, match="calls edges undirected"):
        pprlab.Graph(table)


def test_a_crosstab_is_a_matrix_even_if_a_node_has_no_row():
    crosstab = pd.crosstab(pd.Series(list("ppqqrr"), name="from"), pd.Series(list("qrrrsp"), name="to"))
    with pytest.raises(ValueError, match="matrix=True"):
        pprlab.rank(crosstab)
    assert pprlab.rank(crosstab, matrix=True).to_dict() == near({"p": 0.2340, "q": 0.1867, "r": 0.3453, "s": 0.2340})


def test_nodes_fixes_the_order_and_a_vector_without_it_gets_a_warning():
    assert pprlab.Graph(EDGE_INDEX, nodes=range(4)).rank([3]).scores == near([0.2846, 0.3056, 0.2598, 0.15])
    with pytest.warns(pprlab.PprlabWarning, match="dead ends"):
        assert pprlab.Graph(EDGE_INDEX, nodes=range(6)).rank(restart=np.eye(6)[5]).scores == near(np.eye(6)[5])
    with pytest.warns(pprlab.PprlabWarning, match="nodes=range"):
        pprlab.Graph(EDGE_INDEX).rank(restart=[0, 0, 0, 1.0])
    for nodes, cause in [(range(3), "lacks 3"), ([0, 1, 2, 3, 3], "twice")]:
        with pytest.raises(ValueError, match=cause):
            pprlab.Graph(EDGE_INDEX, nodes=nodes)


@pytest.mark.parametrize("ids", [np.array([2**60, 2**60 + 1], float), np.array([2**24, 2**24 + 1], np.float32)])
def test_ids_that_floats_cannot_hold_are_refused(ids):
    with pytest.raises(ValueError, match="floats cannot hold"):
        pprlab.Graph(pd.DataFrame({"source": [1, 2], "target": ids}))


def test_true_twice_is_true():
    matrix = sp.coo_array(([True] * 5, ([0, 0, 0, 1, 2], [1, 1, 2, 0, 0])))
    assert pprlab.rank(matrix, [0]).scores[1:] == near([0.2297, 0.2297])


def test_masked_cells_are_no_edges_and_no_seeds():
    cells = np.array([[0, 0.9, 0.1, 0.8], [0.9, 0, 0.2, 0.1], [0.1, 0.2, 0, 0.7], [0.8, 0.1, 0.7, 0]])
    graph = pprlab.Graph(np.ma.masked_less(cells, 0.5))
    assert graph.rank([0]).scores[[0, 2]] == near([0.4361, 0.1044])
    assert graph.rank(restart=np.ma.masked_less([1, 0.2, 0.2, 0.2], 0.5)).scores == near(graph.rank([0]).scores)


@pytest.mark.skipif(not hasattr(getattr(np, "dtypes", None), "StringDType"), reason="NumPy 2 has it")
def test_numpys_own_strings_are_text():
    rows = np.array([["a", "b", "3"], ["a", "c", "1"], ["b", "a", "1"], ["c", "a", "1"]], np.dtypes.StringDType())
    assert pprlab.rank(rows, ["a"]).to_dict() == near({"a": 0.5405, "b": 0.3446, "c": 0.1149})


def test_a_view_of_nodes_is_a_set_of_seeds():
    path = nx.path_graph(5)
    assert pprlab.rank(path, path.subgraph([0, 1]).nodes)[1] == near(0.3586)


def test_the_backend_sees_a_change_behind_a_view():
    graph = nx.path_graph(5)
    view = graph.subgraph([0, 1, 2, 3])
    nx.pagerank(view, backend="pprlab")
    graph.add_edge(0, 2)
    assert nx.pagerank(view, backend="pprlab")[2] == near(0.3667)


def test_seeds_that_lead_nowhere_or_weigh_nothing_get_a_warning():
    graph = pprlab.Graph([("a", "b"), ("b", "c")])
    with pytest.warns(pprlab.PprlabWarning, match="dead ends"):
        graph.rank("c")
    with pytest.warns(pprlab.PprlabWarning, match="1 seed.*'a'"):
        graph.rank({"a": 0, "b": 1})


def test_a_huge_count_takes_no_memory():
    graph = pprlab.Graph(nx.cycle_graph(7))
    assert graph.top_many(graph.nodes, 10**8).indices.nbytes < 100_000


def test_a_selection_filters_as_its_nodes_do(web):
    graph = pprlab.Graph(web)
    even = list(range(0, 200, 2))
    for argument in ["only", "exclude"]:
        lists = [graph.rank(4, "push", **{argument: nodes}).top(150) for nodes in (even, graph.select(even))]
        assert lists[0] == lists[1] and len(lists[0]) >= 100
