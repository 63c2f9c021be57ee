#!/usr/bin/env python3
"""Times the local methods on DBLP, from Python. docs/performance.md states the method."""

import argparse
import gzip
import statistics
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pprlab

import peers
from bench_graphs import Case, cases, recall
from common import DATA, markdown
from timing import measure, milliseconds, publish, seconds_of

COUNT = 32
WANTED_RECALL = 95
# Coarsest first. Each side takes the first that finds enough of the true best.
EPSILONS = (3e-4, 2e-4, 1.5e-4, 1e-4, 7e-5, 5e-5, 3e-5, 2e-5, 1.5e-5, 1e-5, 7e-6, 5e-6, 3e-6, 2e-6, 1e-6)
JUDGED_SEEDS = 128
TIMED_SEEDS = 4000
COMMUNITIES = 20
ROUNDS = 3
EVERY_NODE = """
import sys, pprlab
graph = pprlab.Graph(sys.argv[1], directed=False)
graph.top_many(graph.nodes, int(sys.argv[2]), "push", epsilon=float(sys.argv[3]))
"""


def in_turns(*works: Callable[[], object]) -> list[float]:
    """The best seconds of each."""
    rounds = [[seconds_of(work) for work in works] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


def coarsest(find: Callable[[float], float]) -> tuple[float, float]:
    """An epsilon, and its recall."""
    return next((epsilon, found) for epsilon in EPSILONS if (found := find(epsilon)) >= WANTED_RECALL)


def time_top_many(case: Case, graph: pprlab.Graph) -> list[list[str]]:
    rng = np.random.default_rng(1)
    judged, timed = (rng.choice(case.nodes, count, replace=False).tolist() for count in (JUDGED_SEEDS, TIMED_SEEDS))
    truths = list(graph.rank_many(judged))

    def our_recall(epsilon: float) -> float:
        return recall(graph.top_many(judged, COUNT, "push", epsilon=epsilon).indices.tolist(), truths, COUNT)

    ours, our_found = coarsest(our_recall)
    theirs, their_found = coarsest(
        lambda epsilon: recall(peers.networkit_push(case, judged, epsilon)[1], truths, COUNT)
    )
    push = graph.fit("push", epsilon=ours)
    bare, lone, together = in_turns(
        lambda: [push.rank(seed).error_bound for seed in timed],
        lambda: [push.rank(seed).top(COUNT) for seed in timed],
        lambda: push.top_many(timed, COUNT),
    )
    networkit = min(peers.networkit_push(case, timed[:500], theirs)[0] for _ in range(ROUNDS)) / 500
    whole = measure([sys.executable, "-c", EVERY_NODE, case.file, COUNT, ours])

    def row(work: str, epsilon: float, found: float, seconds: float) -> list[str]:
        return [work, f"{epsilon:g}", f"{found:.1f}%", milliseconds(seconds), f"{networkit / seconds:.1f}×"]

    return [
        row("NetworKit's push", theirs, their_found, networkit),
        row("`rank`", ours, our_found, bare / len(timed)),
        row("`rank` and `top`", ours, our_found, lone / len(timed)),
        row("`top_many`", ours, our_found, together / len(timed)),
        row(f"all nodes as one process, peak {whole.mebibytes:.0f} MiB", ours, our_found, whole.seconds / case.nodes),
    ]


def seed_sets(case: Case) -> list[list[int]]:
    """Eight members of a community of twenty or more, and two random nodes."""
    with gzip.open(DATA / "snap/com-dblp.top5000.cmty.txt.gz", "rt", encoding="utf-8") as file:
        communities = [members for line in file if len(members := line.split()) >= 20]
    rng, number_of = np.random.default_rng(2), {str(name): number for number, name in enumerate(case.ids)}

    def seeds_of(members: Sequence[str]) -> list[int]:
        return [
            *(number_of[name] for name in rng.choice(members, 8, replace=False)),
            *rng.choice(case.nodes, 2).tolist(),
        ]

    return [seeds_of(communities[at]) for at in rng.choice(len(communities), COMMUNITIES, replace=False)]


def time_expand(case: Case, graph: pprlab.Graph) -> list[list[str]]:
    sets, by_igraph = seed_sets(case), peers.by_igraph(case)
    first = seconds_of(partial(graph.expand, sets[0]))
    usual = [seconds_of(partial(graph.expand, seeds)) for seeds in sets]
    vector = min(by_igraph(case.sample, 0)[0] for _ in range(ROUNDS)) / case.sample
    exact = [seconds_of(partial(graph.expand, seeds, epsilon=0)) for seeds in sets[:4]]
    times = {
        "one vector in igraph": vector,
        "`expand`, the first call": first,
        "`expand`, the median": statistics.median(usual),
        "`expand`, the mean": statistics.mean(usual),
        "`expand` with exact walks": statistics.median(exact),
        "`expand` with 200 random seeds": seconds_of(partial(graph.expand, case.seeds[:200])),
    }
    return [[work, milliseconds(seconds), f"{vector / seconds:.1f}×"] for work, seconds in times.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the tables into docs/performance.md")
    write = parser.parse_args().write
    # Random seeds have nothing in common, and expand says so.
    warnings.simplefilter("ignore", pprlab.PprlabWarning)
    for case in cases(["dblp"]):
        graph = pprlab.Graph(case.matrix)
        publish("expand", markdown(["work", "ms", "× igraph"], time_expand(case, graph)), write)
        header = ["work", "`epsilon`", f"true top {COUNT} found", "ms a query", "× NetworKit"]
        publish("top", markdown(header, time_top_many(case, graph)), write)


if __name__ == "__main__":
    main()
