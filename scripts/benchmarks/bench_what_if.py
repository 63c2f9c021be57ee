#!/usr/bin/env python3
"""Times UPPR for several seed sets under several scenarios: each pair from scratch, and with the work reused."""

import argparse
from collections.abc import Mapping
from functools import partial

import numpy as np
import pprlab

from common import markdown
from timing import milliseconds, publish, seconds_of

GRAPHS = ["facebook", "wiki-vote"]
SEED_SETS, SCENARIOS, EDGES, CANDIDATES, ROUNDS = 8, 8, 4, 3, 3
Scenario = Mapping[str, list[str | None]]


def from_scratch(graph: pprlab.Graph, seed_sets: list[list[str]], scenarios: list[Scenario]) -> object:
    return [[graph.fit("uppr", uncertain=edges).rank(seeds).scores for edges in scenarios] for seeds in seed_sets]


def once_a_scenario(graph: pprlab.Graph, seed_sets: list[list[str]], scenarios: list[Scenario]) -> object:
    return [graph.fit("uppr", uncertain=edges).rank_many(seed_sets) for edges in scenarios]


def row(name: str) -> list[str]:
    graph, rng = pprlab.datasets.graph(name, offline=True), np.random.default_rng(0)
    well_linked = np.array(graph.nodes, object)[graph.to_scipy().sum(axis=1) >= 10]

    def some(count: int) -> list[str]:
        return list(rng.choice(well_linked, count, replace=False))

    seed_sets = [some(EDGES) for _ in range(SEED_SETS)]
    scenarios: list[Scenario] = [
        {source: [*some(CANDIDATES), None] for source in some(EDGES)} for _ in range(SCENARIOS)
    ]
    np.testing.assert_allclose(
        graph.what_if(seed_sets, scenarios), np.array(from_scratch(graph, seed_sets, scenarios)), atol=1e-12
    )
    ways = [partial(way, graph, seed_sets, scenarios) for way in (from_scratch, once_a_scenario, pprlab.Graph.what_if)]
    rounds = [[seconds_of(way) for way in ways] for _ in range(ROUNDS)]
    scratch, *reused = np.min(rounds, axis=0) / (SEED_SETS * SCENARIOS)
    return [name, milliseconds(scratch), *(f"{milliseconds(time)} ({scratch / time:.1f}×)" for time in reused)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table into docs/performance.md")
    write = parser.parse_args().write
    header = ["graph", "from scratch", "reused across seeds", "reused across seeds and scenarios"]
    publish("what-if", markdown(header, map(row, GRAPHS)), write)


if __name__ == "__main__":
    main()
