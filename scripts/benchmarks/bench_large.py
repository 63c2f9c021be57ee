#!/usr/bin/env python3
"""Times pprlab on synthetic graphs of 10 and 100 million edges. It needs the Python package, and 4 GB of disk."""

import argparse
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pprlab

from common import PROGRAM, markdown
from timing import measure, publish, seconds_of

EDGES_OF_A_NODE = 10
GROUP = 1000
INSIDE_SHARE = 0.8
TOLERANCE = 1e-9
SEED_SETS = 5


@dataclass
class Synthetic:
    text: Path
    # The ids of each group's members, one group to a row.
    groups: np.ndarray


def generate(nodes: int, folder: Path) -> Synthetic:
    """Four edges in five stay in a group, and the rest go to a skewed choice of any node. The ids are shuffled."""
    rng, edges = np.random.default_rng(nodes), EDGES_OF_A_NODE * nodes
    ids = rng.permutation(nodes).astype(np.uint32)
    group_starts = np.repeat(np.argsort(ids).astype(np.uint32) // GROUP * GROUP, EDGES_OF_A_NODE)
    near = group_starts + rng.integers(0, GROUP, edges, dtype=np.uint32)
    far = (rng.random(edges) ** 3 * nodes).astype(np.uint32)
    rows = ids[np.where(rng.random(edges, np.float32) < INSIDE_SHARE, near, far)].reshape(nodes, -1)
    rows.sort(axis=1)
    is_new = np.diff(rows, axis=1, prepend=nodes) != 0
    table = pl.DataFrame({"source": np.nonzero(is_new)[0].astype(np.uint32), "target": rows[is_new]})
    table.write_csv(folder / "edges.tsv", separator="\t", include_header=False)
    return Synthetic(folder / "edges.tsv", ids.reshape(-1, GROUP))


def solve_afresh(graph: pprlab.Graph, seed: int) -> float:
    return seconds_of(lambda: graph.fit(tolerance=TOLERANCE).rank([seed]))


def time_expand(graph: pprlab.Graph, groups: np.ndarray) -> dict[str, float]:
    """Eight seeds of one group and two strays. The first call also makes the graph undirected."""
    seed_sets = [
        [*groups[-number, :8].tolist(), *groups[[100 + number, 200 + number], 0].tolist()]
        for number in range(1, SEED_SETS + 2)
    ]
    first, *later = (seconds_of(partial(graph.expand, seeds)) for seeds in seed_sets)
    return {"`expand`, the first call, s": first, "`expand`, later calls, s": float(np.median(later))}


def time_size(nodes: int, other: Path | None) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        data, saved = generate(nodes, Path(folder)), Path(folder, "graph.pprg")
        seed = int(data.groups[-1, 0])
        rank = ["rank", "--seeds", seed, "--tolerance", TOLERANCE, "--edges"]
        whole = measure([PROGRAM, *rank, data.text])
        figures = {"text file to top 20, s": whole.seconds, "its peak memory, MiB": whole.mebibytes}
        if other:
            figures["the same in the other build, s"] = measure([other, *rank, data.text]).seconds
        measure([PROGRAM, "save", "--edges", data.text, "--out", saved])
        figures["opening the text file, s"] = seconds_of(lambda: pprlab.Graph(data.text))
        figures["opening the saved graph, s"] = min(seconds_of(lambda: pprlab.Graph(saved)) for _ in range(3))
        graph = pprlab.Graph(saved)
        figures["one vector with set-up, s"] = min(solve_afresh(graph, seed) for _ in range(2))
        return figures | time_expand(graph, data.groups)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--other", type=Path, help="another build's program, to compare with")
    parser.add_argument("--write", action="store_true", help="put the table into docs/performance.md")
    options = parser.parse_args()
    small, large = (time_size(nodes, options.other) for nodes in (10**6, 10**7))

    def shown(value: float) -> str:
        return f"{value:.3g}" if value < 1000 else f"{value:,.0f}"

    body = [[work, shown(small[work]), shown(large[work]), f"{large[work] / small[work]:.1f}×"] for work in small]
    header = ["work", "10 million edges", "100 million edges", "ratio"]
    if options.other:
        print(markdown(header, body))
    publish("large", markdown(header, (row for row in body if "other build" not in row[0])), options.write)


if __name__ == "__main__":
    main()
