"""From doubtful seeds to an answer."""

import copy
import html
import pickle

import igraph
import networkx as nx
import numpy as np
import pytest

import pprlab

RING = nx.ring_of_cliques(20, 10)
SEEDS = [1, 2, 3, 4, 5, 155]
HOSTILE = ["</graph><a>", "a & 'b' \"c\"", "]]>", "日本", "two\nlines", "two lines", "bell\a", ("tuple", 1), ""]


def read_by_igraph(path):
    with path.open("rb") as file:
        return igraph.Graph.Read_GraphML(file)


def test_the_answer_is_in_the_callers_own_nodes():
    graph = pprlab.Graph(nx.relabel_nodes(RING, lambda node: ("n", node)))
    with pytest.warns(pprlab.PprlabWarning, match="skipped"):
        found = graph.expand([("n", seed) for seed in SEEDS] + ["absent"])
    assert sorted(found.members) == [("n", node) for node in (0, 6, 7, 8, 9)]
    assert (found.doubtful, found.missing, next(iter(found.stray))) == ([("n", 155)], ["absent"], ("n", 155))
    best_scores = [score for _, score in found.ranking.top(5, exclude_seeds=True)]
    assert [found.ranking[node] for node in found.members] == pytest.approx(best_scores, rel=1e-9)
    assert found.conductance == pytest.approx(nx.conductance(RING, range(10)))
    assert "('n', 155)" in str(found) and found.to_pandas()["node"].tolist() == found.members


def test_the_flags_are_those_of_consensus():
    assert pprlab.rank(RING, SEEDS, "consensus").doubtful == pprlab.expand(RING, SEEDS).doubtful == [155]


def test_direction_is_ignored_unless_told_and_consensus_warns_of_it():
    one_way = nx.DiGraph((max(edge), min(edge)) for edge in RING.edges)
    assert sorted(pprlab.expand(one_way, SEEDS).members) == [0, 6, 7, 8, 9]
    assert "forwards" in str(pprlab.expand(one_way, [9, 8, 7, 6, 5], directed=True))
    with pytest.warns(pprlab.PprlabWarning, match='direction="both"'):
        pprlab.rank(one_way, SEEDS[:5], "consensus")


def test_p_values_agree_with_plain_sampling_from_networkx_walks():
    graph = nx.random_regular_graph(4, 120, seed=1)
    seeds = [*graph[0], *graph[1]][:6]
    found = pprlab.expand(graph, seeds, size=12, significance=True)
    rng = np.random.default_rng(0)
    for member in found.members[2:]:
        walk = nx.pagerank(graph, personalization={member: 1}, tol=1e-13, max_iter=1000, backend="networkx")
        closeness = {node: np.log1p(10 * len(graph) * walk[node]) for node in graph if node != member}
        random_sums = rng.choice(list(closeness.values()), (200_000, len(seeds))).sum(axis=1)
        sampled = (random_sums >= sum(closeness[seed] for seed in seeds)).mean()
        assert found.p_values[member] == pytest.approx(sampled, rel=0.25, abs=5e-5)


def test_networkx_and_igraph_read_the_export_back(tmp_path):
    weighted = nx.Graph(RING)
    nx.set_edge_attributes(weighted, {edge: 1 + sum(edge) % 3 / 4 for edge in RING.edges}, "weight")
    found = pprlab.expand(weighted, SEEDS, size=25, significance=True)
    found.to_graphml(tmp_path / "found.graphml")
    expected = weighted.subgraph(SEEDS + found.members).copy()
    read = nx.read_graphml(tmp_path / "found.graphml", node_type=int)
    assert nx.to_dict_of_dicts(read) == nx.to_dict_of_dicts(expected)
    assert dict(read.nodes(data="score")) == {node: found.ranking[node] for node in expected}
    assert [node for node, is_doubtful in read.nodes(data="doubtful") if is_doubtful] == [155]
    assert {node: read.nodes[node]["q_value"] for node in found.members} == found.q_values
    other = read_by_igraph(tmp_path / "found.graphml")
    assert (other.vcount(), other.ecount(), other.is_directed()) == (31, expected.number_of_edges(), False)
    assert other.vs["score"] == pytest.approx([found.ranking[int(name)] for name in other.vs["name"]])


def test_hostile_names_stay_apart_in_the_export(tmp_path):
    names = dict(enumerate(HOSTILE))
    found = pprlab.expand(nx.relabel_nodes(RING, names), HOSTILE[1:5])
    found.to_graphml(tmp_path / "found.graphml")
    read = nx.read_graphml(tmp_path / "found.graphml")
    assert (len(read), read.number_of_edges()) == (10, 45) and set(HOSTILE[:4]) < set(read)
    assert read_by_igraph(tmp_path / "found.graphml").ecount() == 45


def test_a_notebook_shows_the_page_and_a_copy_keeps_it():
    found = pprlab.expand(RING, SEEDS)
    for twin in (pickle.loads(pickle.dumps(found)), copy.deepcopy(found)):
        assert (twin.members, twin.stray, twin.to_graphml()) == (found.members, found.stray, found.to_graphml())
        assert html.escape(found.to_html()) in twin._repr_html_()


def test_scattered_seeds_and_a_dense_vector_get_an_answer_with_a_warning():
    with pytest.warns(pprlab.PprlabWarning, match="no more in common"):
        assert not pprlab.expand(RING, range(5, 200, 30)).can_tell_strays
    with pytest.warns(pprlab.PprlabWarning) as said:
        found = pprlab.expand(RING, restart=np.where(np.arange(200) < 4, 1000.0, 1.0))
    assert found.members == [] and "no member" in str(said[-1].message)
    assert all(node < 10 for node, _ in found.ranking.top(10))


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"seeds": None}, ValueError, "needs seeds"),
        ({"seeds": ["x"]}, KeyError, "No seed is left"),
        ({"seeds": [1, "x"], "missing": "error"}, KeyError, "not in the graph"),
        ({"size": 0}, ValueError, "1 or more"),
        ({"cut": "median"}, ValueError, "`cut`"),
        ({"only": []}, ValueError, "no node to list"),
        ({"only": [1]}, ValueError, "but seeds"),
        ({"alpha": 0.85}, TypeError, "beta"),
        ({"floor": 1}, TypeError, "no option of `expand`"),
    ],
)
def test_bad_input_names_its_fault(options, error, words):
    with pytest.raises(error, match=words):
        pprlab.expand(RING, **{"seeds": SEEDS} | options)
