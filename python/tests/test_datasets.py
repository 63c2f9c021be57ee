import pandas as pd
import pytest

import pprlab


def test_the_graph_of_ratings_has_an_edge_for_each_with_its_weight():
    ratings = pd.DataFrame(pprlab.datasets.ratings("synthetic"))
    graph = pprlab.datasets.graph("synthetic", "ratings")
    links = graph.to_scipy()
    assert links.nnz == 2 * len(ratings)
    for row in ratings.sample(20, random_state=1).itertuples():
        assert links[graph.index(f"user:{row.user}"), graph.index(row.item)] == row.rating


def test_a_groups_members_find_each_other():
    graph = pprlab.datasets.graph("synthetic-blocks")
    members = next(iter(pprlab.datasets.groups("synthetic-blocks").values()))
    best = [node for node, _ in graph.rank(members[:10], exclude=members[:10]).top(10)]
    assert len(set(best) & set(members)) >= 5


def test_names_say_what_each_holds_and_mistakes_say_what_would_do(tmp_path):
    assert {"ml-100k": "ratings", "cora": "groups", "gowalla": "split"}.items() <= pprlab.datasets.names().items()
    with pytest.raises(ValueError, match=r"no groups.*cora"):
        pprlab.datasets.groups("ml-100k")
    with pytest.raises(ValueError, match="cora"):
        pprlab.datasets.graph("coraa")
    with pytest.raises(ValueError, match="cora is not here"):
        pprlab.datasets.graph("cora", data_dir=tmp_path, offline=True)
