import csv
import inspect
import io
import subprocess
import sysconfig
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pprlab

COMMAND = Path(sysconfig.get_path("scripts"), "pprlab")


@pytest.mark.filterwarnings("ignore:.* does not use the seeds")
@pytest.mark.parametrize("name", pprlab.rankers())
def test_every_ranker_equals_the_command_line(name, tmp_path):
    graph = nx.bipartite.gnmk_random_graph(20, 30, 200, seed=2)
    nx.write_edgelist(graph, tmp_path / "edges.txt", data=False)
    flags, options = [], {}
    if name == "bt-rank":
        options["blocks"] = {node: node < 20 for node in graph}
        (tmp_path / "blocks.txt").write_text("".join(f"{node} b{node < 20}\n" for node in graph), encoding="utf-8")
        flags = ["--blocks", "blocks.txt"]
    if {"max_worlds", "partitions"} & pprlab.rankers()[name].params.keys():
        options["uncertain"] = [(1, [25, 40, None])]
        (tmp_path / "maybe.txt").write_text("1 25 40 -\n", encoding="utf-8")
        flags = ["--uncertain", "maybe.txt"]
    if "partitions" in pprlab.rankers()[name].params:
        options["partitions"] = 3
        flags += ["--param", "partitions=3"]
    flags += f"--edges edges.txt --undirected --seeds 1=2,4=1,9=1 -a {name} --beta 0.3 --top all --format csv".split()
    printed = subprocess.run(
        [COMMAND, "rank", *flags], cwd=tmp_path, capture_output=True, encoding="utf-8", check=True
    ).stdout
    expected = {row["node"]: float(row["score"]) for row in csv.DictReader(io.StringIO(printed))}
    ranking = pprlab.rank(tmp_path / "edges.txt", {1: 2, 4: 1, 9: 1}, name, directed=False, beta=0.3, **options)
    assert ranking.to_dict() == pytest.approx(expected, abs=1e-12)


def test_the_command_passes_its_exit_code_on():
    done = subprocess.run(
        [COMMAND, "rank", "--edges", "no-such-file"], capture_output=True, encoding="utf-8", check=False
    )
    assert done.returncode == 2
    assert "cannot read no-such-file" in done.stderr


def test_exact_is_the_mean_over_worlds():
    certain = nx.cycle_graph(5, nx.DiGraph)
    worlds = [nx.DiGraph([*certain.edges, *extra]) for extra in ([], [(0, 2)], [(0, 3)], [(0, 2), (0, 3)])]
    scores = [list(nx.pagerank(world, personalization={0: 1}, tol=1e-14, max_iter=999).values()) for world in worlds]
    for semantics, count in (("exclusive", 3), ("multiple", 4)):
        ranking = pprlab.rank(certain, [0], uncertain={0: [2, 3, None]}, semantics=semantics)
        assert ranking.scores == pytest.approx(np.mean(scores[:count], axis=0), abs=1e-9)


def test_a_ranking_tells_its_order_bound_and_support(web):
    graph = pprlab.Graph(web)
    ranking = graph.rank([0, 3], tolerance=1e-6)
    by_score = sorted(ranking.to_dict().items(), key=lambda item: -item[1])
    assert ranking.top(7) == by_score[:7]
    assert ranking.top(999, exclude_seeds=True) == [item for item in by_score if item[0] not in (0, 3)]
    assert ranking.top(0) == []
    assert list(ranking.to_pandas().node) == [node for node, _ in by_score]
    assert 0 < np.abs(ranking.scores - graph.rank([0, 3], solver="dense").scores).sum() <= ranking.error_bound == 1e-6
    assert 0 < ranking.iterations < graph.rank([0, 3]).iterations
    assert ranking.support is None
    assert list(graph.rank([3, 0], "consensus").support) == [0, 3]


def test_seeds_come_in_any_container(web, agrees):
    graph = pprlab.Graph(web)
    for seeds in ([0, 3], {0, 3}, (0, 3), np.array([0, 3]), iter([0, 3]), {0: 5, 3: 5}):
        agrees(graph.rank(seeds).to_dict(), web, {0: 1, 3: 1})
    with pytest.warns(pprlab.PprlabWarning, match="weight 0"):
        agrees(graph.rank({0: 5, 3: 5, 9: 0}).to_dict(), web, {0: 1, 3: 1})
    agrees(graph.rank().to_dict(), web, None)


@pytest.mark.parametrize("algorithm", ["ppr", "consensus"])
@pytest.mark.parametrize("count", [0, 3, 150])
def test_many_seed_sets_equal_one_at_a_time(web, algorithm, count):
    graph = pprlab.Graph(web)
    seed_sets = [[node, node + 7] for node in range(count)]
    expected = np.array([graph.rank(seeds, algorithm).scores for seeds in seed_sets]).reshape(count, len(web))
    np.testing.assert_allclose(graph.rank_many(seed_sets, algorithm), expected, atol=1e-8)


def test_a_kept_fit_never_answers_for_other_options(web):
    graph = pprlab.Graph(web)
    for options in [{}, {"floor": 5}, {"beta": 0.5}, {"dead_ends": "drop"}, {}, {"floor": 5}]:
        fresh = pprlab.rank(web, [0, 3, 5], "consensus", **options)
        assert np.array_equal(graph.rank([0, 3, 5], "consensus", **options).scores, fresh.scores)
    assert graph.rank([0], "ease", lambda_=1).top(3) != graph.rank([0], "ease").top(3)


def test_a_rankers_warning_reaches_the_caller():
    with pytest.warns(pprlab.PprlabWarning, match="far off"):
        pprlab.rank([("a", "b"), ("b", "a"), ("c", "c", 0), ("d", "d", 0)], "a", "uppr", uncertain={"a": ["c", "d"]})


@pytest.mark.parametrize(
    ("seeds", "options", "error", "words"),
    [
        (["z"], {}, KeyError, "seed 'z' is not in the graph"),
        ("ab", {}, KeyError, "seed 'ab'"),
        ([], {}, ValueError, "`seeds` is empty"),
        ([["a"]], {}, TypeError, "not hashable"),
        ({"a": -1}, {}, ValueError, "seed 'a' has weight -1"),
        ({"a": 0}, {}, ValueError, "sum above 0"),
        ({"a": "2"}, {}, TypeError, "weight of seed 'a'"),
        (pd.Series({"a": 1.0}), {}, TypeError, "nodes or weights"),
        (np.array([True, False, False]), {}, TypeError, "mask"),
        ([True, False], {}, TypeError, "mask"),
        ([0.0, 1.0, 0.0], {}, TypeError, "mask"),
        (None, {"algorithm": "consensus"}, ValueError, "needs seeds"),
        ("a", {"algorithm": "concensus"}, ValueError, "did you mean `consensus`"),
        ("a", {"algorithm": "consensus", "flor": 1}, ValueError, "did you mean `floor`"),
        ("a", {"algorithm": "consensus", "floor": -1}, ValueError, "floor must be"),
        ("a", {"beta": 1}, ValueError, "beta must lie"),
        ("a", {"beta": "0.1"}, TypeError, "`beta`"),
        ("a", {"alpha": 0.85}, TypeError, "1 - `beta`"),
        ("a", {"rng_seed": -1}, ValueError, "`rng_seed`"),
        ("a", {"dead_ends": "stay"}, ValueError, "`dead_ends`"),
        ("a", {"algorithm": "ease", "memory": 1}, ValueError, "`memory`"),
        ("a", {"algorithm": "bt-rank"}, ValueError, "`blocks`"),
        ("a", {"blocks": {"a": 0}}, ValueError, "no block for node 'b'"),
        ("a", {"blocks": [0, 0, 1]}, ValueError, "between 'a' and 'b' lies inside block 0"),
        ("a", {"algorithm": "ppr", "uncertain": {"a": ["c", None]}}, ValueError, "cannot use `uncertain`"),
        ("a", {"uncertain": [("a", "c")]}, TypeError, "`uncertain` must hold"),
        ("a", {"uncertain": {"a": ["z", None]}}, KeyError, "'z' is not in the graph"),
    ],
)
def test_bad_queries_name_their_fault(seeds, options, error, words):
    with pytest.raises(error, match=words):
        pprlab.Graph([("a", "b"), ("b", "c")], directed=False).rank(seeds, **options)


def test_seeds_that_play_no_part_get_a_warning(web):
    with pytest.warns(pprlab.PprlabWarning, match="pagerank does not use the seeds"):
        pprlab.rank(web, [0], "pagerank")


def test_a_ranking_is_a_mapping_and_an_array_of_its_scores(web):
    graph = pprlab.Graph(web)
    ranking = graph.rank([0])
    assert dict(ranking) == pd.Series(ranking).to_dict() == ranking.to_dict()
    assert np.array_equal(np.asarray(ranking), ranking.scores)
    assert np.array_equal(graph.rank(ranking).scores, graph.rank(ranking.to_dict()).scores)
    for nodes in (graph.nodes, ranking.nodes):
        assert nodes == list(web)
        with pytest.raises(TypeError, match="cannot be changed"):
            nodes.sort()


def test_the_kept_fit_outlives_a_change_of_batch_size(web, monkeypatch):
    fits = []
    native_fit = pprlab._native.fit
    monkeypatch.setattr(pprlab._native, "fit", lambda *given: fits.append(given) or native_fit(*given))
    graph = pprlab.Graph(web)
    for size in (1, 7, 3, 100, 2):
        graph.rank_many([[0]] * size)
    graph.rank([0])
    assert len(fits) == 1


def test_direction_ranks_on_the_turned_or_undirected_graph(web, agrees):
    graph = pprlab.Graph(web)
    agrees(graph.rank([3], direction="backward").to_dict(), web.reverse(), {3: 1})
    both_ways = pprlab.rank(web, [3], directed=False)
    assert graph.rank([3], direction="both").scores == pytest.approx(both_ways.scores, abs=1e-9)
    with pytest.raises(ValueError, match="`direction`"):
        graph.rank([3], direction="up")


def test_help_names_the_shared_options_and_each_rankers_own():
    for function in (pprlab.rank, pprlab.Graph.rank, pprlab.Graph.rank_many, pprlab.Graph.top_many, pprlab.Graph.fit):
        assert {"beta", "direction", "tolerance", "blocks"} <= set(inspect.signature(function).parameters)
    assert "consensus: floor=0.1" in pprlab.Graph.rank.__doc__
