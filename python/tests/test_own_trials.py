import numpy as np
import pandas as pd
import pytest

import pprlab

ONE_CELL = {"grid.noise": "random", "grid.noise_percent": 40, "algorithms": ["ppr-degree"]}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def anyone(graph, members, count, rng):
    return rng.choice(sorted(set(graph.nodes) - set(members)), count, replace=False)


def my_precision(ranking, wanted):
    places = np.flatnonzero([node in wanted for node in ranking]) + 1
    return np.sum(np.arange(1, len(places) + 1) / places) / len(wanted)


def test_a_measure_of_ones_own_equals_the_built_in_one_that_it_copies():
    trials = pprlab.run("expansion-smoke", set=ONE_CELL, measures=[my_precision]).tables["trials"]
    np.testing.assert_allclose(trials["my_precision"], trials["average_precision"], atol=1e-6)


def test_a_measure_gets_the_graph_and_may_be_better_when_lower():
    def first_hit(ranking, wanted, graph, lower_is_better=True):
        assert len(ranking) < len(graph)
        return 1 + next(place for place, node in enumerate(ranking) if node in wanted)

    results = pprlab.run("smoke", set={"users": 5, "grid.graph": "um"}, measures=first_hit)
    assert results.tables["trials"]["first_hit"].min() >= 1


def test_noise_of_ones_own_joins_the_grid_repeats_and_leaves_the_other_cells_alone():
    def summary(**more):
        return pprlab.run("expansion-smoke", set=ONE_CELL, **more).tables["summary"].to_pandas()

    first = summary(noise=[anyone])
    assert set(first["noise"]) == {"random", "anyone"}
    pd.testing.assert_frame_equal(first, summary(noise=[anyone]))
    pd.testing.assert_frame_equal(first[first["noise"] == "random"].reset_index(drop=True), summary())


@pytest.mark.parametrize(
    ("own", "error", "words"),
    [
        ({"noise": {"n": lambda graph, members, count, rng: members[:count]}}, ValueError, "member"),
        ({"noise": {"n": lambda graph, members, count, rng: []}}, ValueError, "`n`"),
        ({"noise": {"n": lambda graph, members, count, rng: range(count)}}, KeyError, "graph.nodes"),
        ({"noise": {"n": lambda graph: []}}, TypeError, "graph, members, count, rng"),
        ({"noise": {"random": anyone}}, ValueError, "taken"),
        ({"measures": {"m": lambda ranking, wanted: 1 / 0}}, ZeroDivisionError, "zero"),
        ({"measures": {"m": lambda ranking, wanted: "1"}}, TypeError, "a number or None"),
        ({"measures": {"m": lambda ranking, wanted: np.nan}}, ValueError, "return None"),
    ],
)
def test_mistakes_are_named(own, error, words):
    with pytest.raises(error, match=words):
        pprlab.run("expansion-smoke", set=ONE_CELL, **own)
