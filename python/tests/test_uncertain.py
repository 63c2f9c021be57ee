import networkx as nx
import numpy as np
import pytest

import pprlab


def test_probabilities_weigh_the_worlds():
    club = nx.DiGraph(nx.karate_club_graph().to_directed().edges)
    graph = pprlab.Graph(club)
    chances = {14: 0.7, 26: 0.1, None: 0.2}
    expected = np.zeros(len(graph))
    for target, chance in chances.items():
        world = nx.DiGraph([*club.edges, *([] if target is None else [(0, target)])])
        scores = nx.pagerank(world, personalization={0: 1}, tol=1e-15, max_iter=1000, backend="networkx")
        expected += chance * np.array([scores[node] for node in graph.nodes])
    np.testing.assert_allclose(graph.rank([0], uncertain={0: chances}).scores, expected, atol=1e-10)
    with pytest.raises(ValueError, match=r"add up to 0\.8"):
        graph.rank([0], uncertain={0: {14: 0.7, 26: 0.1}})


def test_what_if_gives_what_uppr_gives_for_each_pair():
    graph = pprlab.Graph(nx.karate_club_graph())
    seed_sets = [[0], [33, 5]]
    scenarios = [{0: [14, 26]}, [(3, {20: 0.3, 25: 0.9}), (3, [9, None])], {}]
    options = {"semantics": "multiple", "partitions": 3, "beta": 0.3}
    found = graph.what_if(seed_sets, scenarios, **options)
    expected = [
        [graph.rank(seeds, "uppr", uncertain=edges, **options).scores for edges in scenarios] for seeds in seed_sets
    ]
    np.testing.assert_allclose(found, expected, atol=1e-12)
    with pytest.raises(TypeError, match="must be a list"):
        graph.what_if(seed_sets, scenarios[0])
