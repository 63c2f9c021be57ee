"""Choosing what a ranking lists."""

import pickle

import numpy as np
import pytest

import pprlab

RATED = [("ann", "tea"), ("ann", "jam"), ("bo", "jam"), ("bo", "figs"), ("cy", "figs"), ("cy", "rye")]


def test_filters_change_the_list_and_no_score(web):
    graph = pprlab.Graph(web)
    whole, filtered = graph.rank([3]), graph.rank([3], only=range(0, 200, 2), exclude=range(0, 200, 3))
    expected = [pair for pair in whole.top(len(web)) if pair[0] in range(0, 200, 2) and pair[0] % 3]
    assert filtered.top(10) == pickle.loads(pickle.dumps(filtered)).top(10) == expected[:10]
    assert filtered.to_pandas()["node"].tolist() == [node for node, _ in expected]
    assert np.array_equal(filtered.scores, whole.scores)


def test_neighbours_are_those_with_an_edge_either_way(web):
    listed = pprlab.rank(web, [3], exclude_neighbours=True).to_pandas()["node"]
    assert set(listed) == set(web) - set(web.pred[3]) - set(web.succ[3]) | {3}


def test_a_user_is_recommended_what_they_have_not_rated():
    fitted = pprlab.Graph(RATED, bipartite=True).fit()
    for ranker in (fitted, pickle.loads(pickle.dumps(fitted))):
        assert [node for node, _ in ranker.rank("ann", side="right", exclude_neighbours=True).top()] == ["figs", "rye"]


def test_unknown_nodes_in_a_filter_get_a_warning():
    with pytest.warns(pprlab.PprlabWarning, match="1 of 2 unknown nodes: 'fig'.*did you mean 'figs'"):
        assert pprlab.rank(RATED, "ann", only=["tea", "fig"]).top()[0][0] == "tea"


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"only": []}, ValueError, "no node to list"),
        ({"only": "tea", "exclude": "tea"}, ValueError, "no node to list"),
        ({"only": [1, 0, 0, 1, 0, 0, 1]}, TypeError, "not a mask"),
        ({"exclude_neighbors": True}, TypeError, "exclude_neighbours"),
        ({"only": [1, 2]}, KeyError, "2 of 2 unknown"),
        ({"only": np.ones(7, bool)}, TypeError, "not a mask"),
        ({"side": "right"}, ValueError, "bipartite=True"),
        ({"exclude_neighbours": True}, ValueError, "needs seeds"),
    ],
)
def test_bad_filters_name_their_fault(options, error, words):
    with pytest.raises(error, match=words):
        pprlab.rank(RATED, **options)


def test_excluding_only_unknown_nodes_is_no_error():
    with pytest.warns(pprlab.PprlabWarning, match="2 of 2 unknown"):
        assert len(pprlab.rank(RATED, exclude=[1, 2]).top()) == 7


def test_an_array_of_scores_takes_no_filter():
    with pytest.raises(TypeError, match="`only` chooses what a ranking lists"):
        pprlab.Graph(RATED).rank_many([["ann"]], only=["tea"])
