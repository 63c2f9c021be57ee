import networkx as nx
import pytest

import pprlab
from pprlab import networkx_backend

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs:UserWarning")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"alpha": 0.5, "weight": "cost"},
        {"weight": None},
        {"weight": "absent"},
        {"personalization": {0: 3, 200: 1, "stranger": 9}},
        {"dangling": {7: 1, 200: 2}},
        {"personalization": {5: 1}, "dangling": {7: 1}, "nstart": {9: 1}},
    ],
)
def test_the_solver_keeps_the_meaning_of_each_argument(web, kind, options, monkeypatch):
    monkeypatch.delattr(networkx_backend._Walk, "iterate")
    graph = kind(web)
    graph.add_edges_from([(0, 7), (0, 7, {"weight": 0})])
    expected = nx.pagerank(graph, tol=1e-15, max_iter=1000, backend="networkx", **options)
    found = nx.pagerank(graph, tol=1e-9, max_iter=200, backend="pprlab", **options)
    assert list(found) == list(expected)
    assert sum(abs(found[node] - expected[node]) for node in graph) <= 1e-9


@pytest.mark.parametrize("options", [{}, {"alpha": 1}, {"alpha": 0}, {"personalization": {0: 2, 5: -1}}])
def test_max_iter_fails_exactly_where_networkx_does(web, options):
    def outcome(backend, max_iter):
        try:
            return nx.pagerank(web, max_iter=max_iter, backend=backend, **options)
        except nx.PowerIterationFailedConvergence:
            return None

    expected = [outcome("networkx", steps) for steps in range(50)]
    assert expected[0] is None
    for steps, scores in enumerate(expected):
        assert outcome("pprlab", steps) == (scores and pytest.approx(scores, abs=1e-12))


def test_a_cached_conversion_serves_other_weights_and_not_a_changed_graph(web, agrees):
    def scores(weight):
        return nx.pagerank(web, weight=weight, tol=1e-10, max_iter=200, backend="pprlab")

    for weight in ("weight", None, "cost", "weight"):
        agrees(scores(weight), web, None, weight=weight)
    web.add_edge(200, 0)
    agrees(scores("weight"), web, None)


def test_what_it_cannot_do_is_declined(web):
    web.add_edge(0, 1, weight=-0.1)
    with pytest.raises(NotImplementedError):
        nx.pagerank(web, backend="pprlab")
    with pytest.raises(NotImplementedError):
        nx.hits(web, backend="pprlab")
    with nx.config.backend_priority(algos=["pprlab"]):
        assert nx.pagerank(web) == nx.pagerank(web, backend="networkx")


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_an_undirected_view_of_edges_that_differ_by_direction_ranks_as_in_networkx(kind, agrees):
    view = kind([(0, 1, {"weight": 3}), (1, 0, {"weight": 1}), (1, 2), (2, 2)]).to_undirected(as_view=True)
    for graph in (view, view.subgraph([0, 1, 2])):
        agrees(nx.pagerank(graph, tol=1e-10, max_iter=200, backend="pprlab"), graph, None)
        agrees(pprlab.rank(graph).to_dict(), graph, None)


def test_a_failing_solver_shows_unless_rounding_explains_it(web, monkeypatch):
    def fail_with(kind):
        def fit(*_):
            raise kind("the solver failed")

        monkeypatch.setattr(pprlab._native, "fit", fit)

    fail_with(RuntimeError)
    with pytest.raises(RuntimeError, match="the solver failed"):
        nx.pagerank(web, backend="pprlab")
    web.add_edge(0, 1, weight=1e200)
    with pytest.warns(pprlab.PprlabWarning, match="in place of the solver"):
        assert nx.pagerank(web, backend="pprlab") == pytest.approx(nx.pagerank(web, backend="networkx"))
    fail_with(pprlab._native.Bug)
    with pytest.raises(RuntimeError, match="the solver failed"):
        nx.pagerank(web, backend="pprlab")
