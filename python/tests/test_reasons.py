import pickle

import networkx as nx
import pandas as pd
import pytest

import pprlab

SEEDS = [1, 2, 3, 4, 5, 155]


@pytest.fixture
def ring():
    return pprlab.Graph(nx.relabel_nodes(nx.ring_of_cliques(20, 10), {0: "door", 11: "beyond"}))


def test_rank_to_is_what_networkx_gives_the_target_from_each_node(web):
    graph = pprlab.Graph(web)
    target = max(web, key=web.in_degree)
    found = graph.rank_to(target)
    for source in [0, 3, 50, 200, target]:
        expected = nx.pagerank(web, personalization={source: 1}, tol=1e-15, max_iter=1000, backend="networkx")[target]
        assert found[source] == pytest.approx(expected, abs=1e-10)
        assert graph.score(source, target) == pytest.approx(expected, abs=1e-10)
    with pytest.raises(KeyError, match="target"):
        graph.rank_to("nowhere")


def test_a_recall_sets_the_length(ring):
    short, long = (ring.expand(SEEDS, recall=recall, strays=0.2) for recall in (0.3, 0.85))
    assert len(short.members) < len(long.members) and short.recall >= 0.3 and long.recall >= 0.85
    with pytest.raises(ValueError, match="no size"):
        ring.expand(SEEDS, recall=0.8, size=5)


def test_paths_are_of_the_callers_own_nodes(ring):
    found = ring.expand(SEEDS, size=12)
    first = found.paths("beyond")[0]
    assert first.nodes[0] in SEEDS and first.nodes[-1] == "beyond" and 0 < first.share < 1
    with pytest.raises(ValueError, match="pickled"):
        pickle.loads(pickle.dumps(found)).paths("beyond")


def test_the_page_shows_the_call_and_the_callers_columns(ring):
    found = ring.expand(SEEDS, beta=0.2)
    page = found.to_html(columns=pd.DataFrame({"code": ["007", "<i>"]}, index=["door", 155]))
    assert all(text in page for text in (">007<", "&lt;i&gt;", "beta=0.2", "→ door"))
    with pytest.raises(ValueError, match="no node"):
        found.to_html(columns={"code": {"nobody": 1}})
