#!/usr/bin/env python3
"""Times the installed Python package's backend beside NetworkX."""

import argparse
import warnings
from functools import partial

import networkx as nx

from bench_graphs import Case, cases
from common import markdown
from timing import publish, seconds_of


def backend(case: Case) -> list[list[str]]:
    graph = nx.Graph(case.ids[case.pairs].tolist())
    one_seed: dict[str, object] = {"personalization": {int(case.ids[case.seeds[0]]): 1}}
    calls: dict[str, dict[str, object]] = {
        "its defaults": {},
        "one seed": one_seed,
        "one seed, to an L1 error near 1e-9": one_seed | {"tol": 1e-10 / case.nodes, "max_iter": 1000},
    }

    def one_round(options: dict[str, object]) -> list[float]:
        graph.__networkx_cache__.clear()
        backends = ["networkx", "pprlab", "pprlab"]
        return [seconds_of(partial(nx.pagerank, graph, backend=name, **options)) for name in backends]

    rows = []
    for name, options in calls.items():
        theirs, first, later = map(min, zip(*(one_round(options) for _ in range(3)), strict=True))
        rows.append([name, f"{theirs:.2f}", f"{theirs / first:.1f}×", f"{theirs / later:.1f}×"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table into docs/performance.md")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "Note: conversions to backend graphs")
    header = ["`nx.pagerank` with", "NetworkX, seconds", "speed-up with conversion", "speed-up once converted"]
    for case in cases(["dblp"]):
        publish("backend", markdown(header, backend(case)), options.write)


if __name__ == "__main__":
    main()
