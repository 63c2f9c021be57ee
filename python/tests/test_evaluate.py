"""Recommenders: `evaluate`, and users as the seeds of item models."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

import pprlab

RNG = np.random.default_rng(5)
LIKES = RNG.random((50, 30)) < np.where(np.arange(50)[:, None] % 2 == np.arange(30) % 2, 0.6, 0.05)
HIDDEN = LIKES & (RNG.random(LIKES.shape) < 0.25)
TRAIN, TEST = scipy.sparse.csr_array(LIKES & ~HIDDEN), scipy.sparse.csr_array(HIDDEN)
ITEM_MODELS = ["ease", "item-knn", "rp3-beta", "gf-cf", "sharp-walk"]


def pairs(matrix):
    return list(zip(*(side.tolist() for side in matrix.nonzero()), strict=True))


def test_ease_matches_a_direct_calculation():
    x = TRAIN.toarray().astype(float)
    inverse = np.linalg.inv(x.T @ x + 8 * np.eye(30))
    scores = np.where(x > 0, -np.inf, -x @ inverse / np.diag(inverse))
    hits = np.take_along_axis(HIDDEN, np.argsort(-scores)[:, :5], axis=1).sum(axis=1)
    tested = HIDDEN.any(axis=1)
    found = pprlab.evaluate(TRAIN, TEST, {"ranker": "ease", "lambda_": 8, "name": "mine"}, measures=["recall@5"])
    assert found["mine", "recall@5"] == pytest.approx((hits[tested] / HIDDEN.sum(axis=1)[tested]).mean())
    assert found.to_pandas()["users"].tolist() == [tested.sum()] and r"\toprule" in found.latex
    assert pickle.loads(pickle.dumps(found))["mine", "recall@5"] == found["mine", "recall@5"]


def test_every_form_of_the_data_gives_the_same(tmp_path):
    def as_file(matrix):
        path = tmp_path / f"{matrix.nnz}.txt"
        lines = (" ".join(map(str, [user, *np.flatnonzero(row)])) for user, row in enumerate(matrix.toarray()))
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    forms = [
        pairs,
        as_file,
        lambda matrix: pd.DataFrame(pairs(matrix), columns=["user_id", "item_id"])[["item_id", "user_id"]],
        lambda matrix: pd.DataFrame(pairs(matrix), dtype=float),
        lambda matrix: pl.DataFrame(pairs(matrix), schema=["user", "item"], orient="row"),
        lambda matrix: {user: np.flatnonzero(row) for user, row in enumerate(matrix.toarray())},
    ]
    expected = pprlab.evaluate(TRAIN, TEST, ["ease", "sharp-walk"]).summary["value"].tolist()
    for form in forms:
        for test in (form(TEST), TEST):
            assert pprlab.evaluate(form(TRAIN), test, ["ease", "sharp-walk"]).summary["value"].tolist() == expected


def test_a_log_is_split_by_its_dates_and_an_own_ranker_is_tuned(tmp_path):
    log = pd.DataFrame(pairs(scipy.sparse.csr_array(LIKES)), columns=["user", "item"])
    log["time"] = pd.Timestamp("2024-01-01", tz="Europe/Oslo") + pd.to_timedelta(RNG.permutation(len(log)), unit="D")

    def two_steps(graph, seeds, sign=-1.0):
        links = graph.to_scipy()
        return sign * (links[[graph.index(seed) for seed in seeds]].sum(axis=0) @ links)

    entry = {"ranker": "two_steps", "sign": [-1, 1], "beta": 0.5, "name": "tuned"}
    keys = {"split": "last", "tuning_budget": 4, "out": tmp_path, "measures": "hr@8"}
    found = pprlab.evaluate(log, algorithms=[entry, two_steps], **keys)
    assert found["tuned", "hr@8"] > 0.6 and found["two_steps", "hr@8"] < 0.3
    assert found.tables["data"]["test_pairs"].tolist() == [50] and (tmp_path / "evaluation/summary.csv").exists()


def test_bad_input_is_named():
    with pytest.warns(pprlab.PprlabWarning, match="1 test user"):
        pprlab.evaluate(TRAIN, [*pairs(TEST), (99, 0)], "popularity")
    with pytest.warns(pprlab.PprlabWarning, match="1 row.* no user"):
        pprlab.evaluate([*pairs(TRAIN), (None, 0)], TEST, "popularity")
    for arguments, keys, error, words in [
        ((TRAIN, TEST), {"measures": ["rmse@3"]}, ValueError, "unknown measure"),
        ((TRAIN, TEST), {"tuning_budgte": 3}, ValueError, "tuning_budget"),
        ((TRAIN, []), {}, ValueError, "^`test` is empty"),
        ((TRAIN,), {"split": "time"}, ValueError, "needs a time"),
        ((pd.DataFrame({"user": [1, 1], "item": [1, None]}), TEST), {}, ValueError, "item is empty"),
        ((TRAIN, ["ease"]), {}, TypeError, "algorithms="),
        ((LIKES, TEST), {}, TypeError, "csr_array"),
    ]:
        with pytest.raises(error, match=words):
            pprlab.evaluate(*arguments, **keys)


@pytest.mark.parametrize("algorithm", ITEM_MODELS)
def test_a_user_stands_for_their_items(algorithm):
    edges = [(f"u{user}", f"i{item}") for user, item in pairs(TRAIN)]
    graph = pprlab.Graph(edges, bipartite=True)
    own = [item for user, item in edges if user == "u3"]
    expected = dict(graph.rank(own, algorithm, side="right").top(30, exclude_seeds=True))
    assert dict(graph.top_many(["u3"], 30, algorithm, side="right", exclude_neighbours=True)[0]) == pytest.approx(
        expected
    )
    assert max(expected.values()) > 0

    turned = pprlab.Graph([edge[::-1] for edge in edges], bipartite=True).fit(algorithm)
    assert dict(turned.rank("u3", side="left", exclude_neighbours=True).top(30)) == pytest.approx(expected)
    with pytest.warns(pprlab.PprlabWarning, match="bipartite=True"):
        pprlab.Graph(edges, directed=False).top_many(["u3"], 3, algorithm, only=own)


def test_words_choose_the_published_forms():
    graph = pprlab.Graph(TRAIN, bipartite=True)
    plain = graph.rank("left:3", "rp3-beta", neighbours=5).scores
    assert not np.allclose(graph.rank("left:3", "rp3-beta", neighbours=5, cut="both").scores, plain)
    assert graph.rank("left:3", "rp3-beta", normalise=True).scores.sum() == pytest.approx(1)
    assert pprlab.rankers()["item-knn"].params["weighting"].choices == ("none", "tf-idf", "bm25")
    with pytest.raises(ValueError, match="rows"):
        graph.rank("left:3", "rp3-beta", cut="columns")


def test_a_set_of_unknown_users_is_skipped_and_the_others_keep_their_names():
    graph = pprlab.Graph([("ann", "tea"), ("bo", "tea"), ("bo", "jam")], bipartite=True)
    with pytest.warns(pprlab.PprlabWarning, match=r"2 set\(s\) have no seed left"):
        top = graph.top_many(["cy", "ann", ["x", "y"], ["ann", "bo"]], 1, missing="skip", side="right")
    table = top.to_pandas()
    assert [len(pairs) for pairs in top] == [0, 1, 0, 1]
    assert table["name"].tolist() == ["ann", 3] and table["query"].tolist() == [1, 3]
    assert graph.top_many({"both": ["ann", "bo"]}, 1).to_pandas()["name"].tolist() == ["both"]
    with pytest.raises(KeyError, match='missing="skip"'):
        graph.top_many(["cy", "ann"])


def test_tables_counts_and_grids_as_people_pass_them():
    import pyarrow

    def value(train, **keys):
        return [row["value"] for row in pprlab.evaluate(train, pairs(TEST), "ppr", measures="ndcg@5", **keys)]

    train = pairs(TRAIN)
    arrow = pyarrow.table({"user": [user for user, _ in train], "item": [item for _, item in train]})
    assert value(arrow) == value(train)
    assert value(train, negatives=np.int64(10)) == value(train, negatives=10)
    assert value(train, grid={"beta": [0.1, 0.5]}) == value(train, beta=0.1) + value(train, beta=0.5)
    assert value(train[:-5], valid=train[-5:]) == value(train)
    with pytest.raises(ValueError, match="`train`, line 2: the rating"):
        value([(1, 2, -3.0), (2, 2, 1.0)])
    with pytest.raises(TypeError, match=r"dict\(seeds\)"):
        pprlab.rank([("a", "b")], [("a", 2.0), ("b", 1.0)])


def test_pyarrow_filters_and_sorts_our_parquet_files(tmp_path):
    import pyarrow.parquet

    file = pprlab.evaluate(TRAIN, TEST, ["ease", "popularity"], out=tmp_path).folder / "users.parquet"
    assert set(pd.read_parquet(file, filters=[("algorithm", "==", "ease")]).algorithm) == {"ease"}
    assert (
        pyarrow.parquet.read_table(file).sort_by([("algorithm", "descending")])["algorithm"][0].as_py() == "popularity"
    )


def test_parquet_keeps_half_floats_and_nanoseconds(tmp_path):
    times = pd.to_datetime([1710000000000000000 + step for step in (2, 1, 1, 2)])
    frame = pd.DataFrame(
        {"user": [1, 1, 2, 2], "item": list("abab"), "rating": np.float16([4.5, 4, 5, 4]), "time": times}
    )
    frame.to_parquet(tmp_path / "log.parquet")
    found = pprlab.evaluate(
        tmp_path / "log.parquet", algorithms="popularity", measures="hr@1", split="last", min_rating=4
    )
    assert found["popularity", "hr@1"] == 1
    assert pprlab.Graph(tmp_path / "log.parquet", columns=["user", "item", "rating"]).to_scipy().sum() == 17.5


def test_a_dict_of_scores_is_ordered_by_them_and_what_has_no_order_is_refused():
    train = {"a": ["x"], "b": ["y", "z"]}

    def recall(lists, test=None, **keys):
        entry = {"lists": lists, "name": "mine"}
        return pprlab.evaluate(train, test or {"a": ["z"]}, [entry], measures="recall@1", **keys)["mine", "recall@1"]

    assert [recall({"a": {"y": 0.1, "z": 0.9}}), recall({"a": ["y", "z"]})] == [1, 0]
    judged = {"a": {"y": 0, "z": 1}}
    with pytest.warns(pprlab.PprlabWarning, match="the rating 0"):
        assert recall({"a": ["y", "z"]}, judged) == 0.5
    assert recall({"a": ["y", "z"]}, judged, min_rating=1) == 0
    for lists, words in [({"a": {"y", "z"}}, "no order"), (np.array([[1, 2]]), "enumerate")]:
        with pytest.raises(TypeError, match=words):
            recall(lists)
