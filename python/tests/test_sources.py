import pickle
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp

import pprlab

SEEDS = {0: 2, 3: 1}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("weight", ["weight", "cost", None])
def test_networkx_graphs_rank_as_in_networkx(web, agrees, kind, weight):
    graph = kind(web)
    graph.add_edges_from([(0, 7), (0, 7, {"weight": 4}), (3, 3)])
    agrees(pprlab.rank(graph, SEEDS, weight=weight).to_dict(), graph, SEEDS, weight=weight)


@pytest.mark.parametrize("relabel", [lambda node: 3 * (200 - node), lambda node: node - 5, lambda node: node << 70])
def test_whole_numbers_are_nodes_in_any_order_and_range(web, agrees, relabel):
    graph = nx.relabel_nodes(web, relabel)
    agrees(pprlab.rank(graph, [relabel(3)]).to_dict(), graph, {relabel(3): 1})


def test_views_rank_as_their_copies(web, agrees):
    for view in (web.subgraph(range(150)), web.reverse(copy=False), web.to_undirected(as_view=True)):
        agrees(pprlab.rank(view, SEEDS).to_dict(), view.copy(), SEEDS)


def test_any_hashable_is_a_node_and_comes_back_itself(agrees):
    nodes = [1, "1", (0, 1), frozenset({2}), 2.5, object(), 0]
    graph = nx.path_graph(nodes)
    ranking = pprlab.rank(graph, [(0, 1), "1"])
    assert all(ours is theirs for ours, theirs in zip(ranking.nodes, nodes, strict=True))
    agrees(ranking.to_dict(), graph, {(0, 1): 1, "1": 1})
    agrees(pprlab.rank(graph, (0, 1)).to_dict(), graph, {(0, 1): 1})


@pytest.mark.parametrize("directed", [True, False])
def test_igraph_ranks_as_in_igraph(web, directed):
    web.remove_edge(3, 3)
    graph = igraph.Graph.from_networkx(web if directed else web.to_undirected())
    expected = graph.personalized_pagerank(reset_vertices=5, weights="cost")
    assert pprlab.rank(graph, [5], weight="cost").scores == pytest.approx(expected, abs=1e-9)
    graph.vs["name"] = [f"n{node}" for node in web]
    assert pprlab.rank(graph, "n5", weight="cost")["n5"] == pytest.approx(expected[5])


@pytest.mark.parametrize("layout", [sp.csr_array, sp.csc_matrix, sp.coo_array, sp.lil_array, sp.dok_matrix])
def test_scipy_matrices_run_from_row_to_column(web, agrees, layout):
    matrix = layout(nx.to_scipy_sparse_array(web))
    agrees(pprlab.rank(matrix, SEEDS).to_dict(), web, SEEDS)
    agrees(pprlab.rank(matrix, SEEDS, weight=None).to_dict(), web, SEEDS, weight=None)
    assert (pprlab.Graph(matrix).to_scipy() != matrix).nnz == 0


def test_an_undirected_matrix_may_be_whole_or_a_triangle(web, agrees):
    graph = web.to_undirected()
    whole = nx.to_scipy_sparse_array(graph)
    for matrix in (whole, sp.triu(whole)):
        agrees(pprlab.rank(matrix, SEEDS, directed=False).to_dict(), graph, SEEDS)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_tables_find_their_columns_or_ask(web, agrees, frame):
    web.remove_nodes_from(list(nx.isolates(web)))
    source, target, weight = map(list, zip(*web.edges(data="weight"), strict=True))
    agrees(pprlab.rank(frame({"Weight": weight, "to": target, "from": source}), SEEDS).to_dict(), web, SEEDS)
    unfamiliar = frame({"n": weight, "fan": source, "idol": target})
    agrees(pprlab.rank(unfamiliar, SEEDS, weight="n").to_dict(), web, SEEDS)
    agrees(pprlab.rank(unfamiliar, SEEDS, columns=["fan", "idol", "n"]).to_dict(), web, SEEDS)
    unweighted = pprlab.rank(unfamiliar, SEEDS, columns=["fan", "idol", "n"], weight=None)
    agrees(unweighted.to_dict(), web, SEEDS, weight=None)
    for names in (["targetId", "source_id"], ["to", "frm"], ["dest", "origin"]):
        backwards = frame(dict(zip(names, [target, source], strict=True)))
        agrees(pprlab.rank(backwards, SEEDS).to_dict(), web, SEEDS, weight=None)
    with pytest.raises(ValueError, match="cannot tell which"):
        pprlab.Graph(unfamiliar)
    with pytest.warns(pprlab.PprlabWarning, match="weight='n'"):
        pprlab.Graph(frame({"source": source, "target": target, "n": weight}))
    with pytest.warns(pprlab.PprlabWarning, match="share ids"):
        pprlab.Graph(frame({"userId": [1, 2], "movieId": [2, 7]}))
    with pytest.raises(ValueError, match="'b' has 1 missing"):
        pprlab.Graph(frame({"a": ["x", "y"], "b": ["y", None]}))
    with pytest.raises(ValueError, match="from 'y' to 'x' has weight nan"):
        pprlab.Graph(frame({"a": ["x", "y"], "b": ["y", "x"], "weight": [1, None]}))


def test_files_keep_their_ids_as_text(web, agrees, tmp_path):
    nx.write_graphml(web, tmp_path / "web.graphml")
    graph = pprlab.Graph(tmp_path / "web.graphml", weight="cost")
    assert "201 nodes" in repr(graph)
    agrees(graph.rank(SEEDS).to_dict(), nx.relabel_nodes(web, str), {"0": 2, "3": 1}, weight="cost")


def test_a_files_doubts_name_python_arguments(tmp_path):
    path = tmp_path / "edges.txt"
    path.write_text("# Undirected graph\n007 7\n7 8\n", encoding="utf-8")
    with pytest.warns(pprlab.PprlabWarning) as caught:
        assert pprlab.Graph(path).nodes == ["007", "7", "8"]
    assert any("directed=False" in str(found.message) and found.filename == __file__ for found in caught)


def test_a_bipartite_files_sides_are_its_blocks_also_once_pickled(tmp_path):
    (tmp_path / "edges.txt").write_text("1 7\n2 7\n2 8\n3 8\n", encoding="utf-8")
    graph = pprlab.Graph(tmp_path / "edges.txt", bipartite=True)
    expected = graph.rank([1], blocks={node: int(node) < 7 for node in graph.nodes}).scores
    for copy in (graph, pickle.loads(pickle.dumps(graph))):
        assert np.array_equal(copy.rank([1], "bt-rank").scores, expected)


def test_a_graph_survives_pickling(web):
    graph = pprlab.Graph(web)
    assert np.array_equal(graph.rank(SEEDS).scores, pickle.loads(pickle.dumps(graph)).rank(SEEDS).scores)


@pytest.mark.parametrize(
    ("source", "options", "error", "words"),
    [
        (42, {}, TypeError, "cannot make a graph of a int"),
        (np.eye(2), {}, TypeError, "matrix or a list"),
        ([], {}, ValueError, "no nodes"),
        (nx.Graph(), {}, ValueError, "no nodes"),
        (["ab"], {}, TypeError, "an edge is"),
        ([([], 1)], {}, TypeError, "hashable"),
        ([("a", None)], {}, ValueError, "missing end"),
        ([("a", "b", -1)], {}, ValueError, "from 'a' to 'b' has weight -1"),
        ([("a", "b", "2")], {}, TypeError, "real numbers"),
        ([("a", "b")], {"header": True}, ValueError, "`header` is for files"),
        ([("a", "b")], {"directed": "no"}, TypeError, "`directed`"),
        (nx.path_graph(2), {"weight": "cost"}, KeyError, "no edge has the attribute 'cost'"),
        (igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}), {}, ValueError, "2 vertices have the name 'a'"),
        (sp.csr_array((2, 3)), {}, ValueError, "square"),
        (sp.csr_array([[1j]]), {}, TypeError, "real numbers"),
        (pd.DataFrame({"a": [1], "b": [2]}), {"columns": ["a", "c"]}, KeyError, "no column 'c'"),
        (nx.to_pandas_adjacency(nx.path_graph("ab")), {}, ValueError, "adjacency matrix"),
        (pd.DataFrame({"s": [1], "t": [2], "n": [3]}).set_index("s"), {}, ValueError, "reset_index"),
        (pd.DataFrame({"s": [1], "t": [2]}).itertuples(), {}, ValueError, "table's index"),
        ([[0, 1, 1], [1, 0, 1], [1, 1, 0]], {}, ValueError, "may be a matrix"),
        ([("a", pd.NA)], {}, ValueError, "missing end"),
        ("no-such-file.csv", {}, ValueError, "cannot read no-such-file.csv"),
    ],
)
def test_bad_sources_name_their_fault(source, options, error, words):
    with pytest.raises(error, match=words):
        pprlab.Graph(source, **options)


def test_only_numpy_is_imported():
    program = "import sys, pprlab; pprlab.rank([(1, 2)], [1]).top(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, encoding="utf-8", check=True
    ).stdout.split()
    assert "numpy" in loaded
    assert not {"networkx", "scipy", "pandas", "polars", "igraph"} & set(loaded)
