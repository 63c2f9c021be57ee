#!/usr/bin/env python3
"""Measures how cost grows, and the limits of this machine. Each part fills one table of docs/performance.md."""

import argparse
import re
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from common import PROGRAM, markdown, pprlab
from timing import measure, publish


def ratings(work: Path) -> str:
    rows = []
    shapes = [(6040, 3700, 1_000_000), (70_000, 10_700, 10_000_000), (200_000, 10_700, 32_000_000)]
    for users, items, count in shapes:
        shape = f"dataset.synthetic={{users={users}, items={items}, ratings={count}}}"
        spec = ["experiments/scale.toml", "--set", shape]
        seconds, mebibytes = re.findall(r"work (\S+) CPU.* memory (\S+) MiB for", pprlab(*spec, "--dry-run"))[0]
        used = measure([PROGRAM, *spec, "--fresh", "--out", work])
        cost = [f"{used.seconds:.1f}", f"{used.mebibytes:.0f}"]
        rows.append([f"{count:,}", f"{users:,} × {items:,}", *cost, f"{seconds} CPU seconds, {mebibytes} MiB"])
        print(rows[-1], flush=True)
    header = ["ratings", "users × movies", "time, s", "peak MiB", "`--dry-run` estimate"]
    return markdown(header, rows)


def exact(work: Path) -> str:
    """exhPPR solves each world alike, so its time beyond 65,536 worlds is extrapolated, and marked so."""
    spec = "kind = 'uncertain'\ndraws = 1\ntime_budget = 7200\ngrid = { dataset = 'facebook', dead_ends = 'uniform' }\n"
    rows, per_world = [], 0.0
    for semantics, edges, slow in [("exclusive", 8, ", 'exh-ppr'"), ("multiple", 7, "")]:
        scenario = f"scenarios = {{ semantics = '{semantics}', edges = {edges}, degree = 4 }}\n"
        (work / "exact.toml").write_text(f"{spec}algorithms = ['exact'{slow}]\n{scenario}")
        pprlab(work / "exact.toml", "--out", work, "--offline")
        found = pd.read_csv(work / "exact" / "summary.csv").set_index("algorithm")
        worlds, seconds = found.worlds["exact"], found.seconds["exact"]
        per_world = found.seconds["exh-ppr"] / worlds if slow else per_world
        mark, distance = ("", f"{found.l1_error['exh-ppr']:.0e}") if slow else (" (extrapolated)", "")
        exhaustive = per_world * worlds
        rows.append(
            [f"{worlds:,}", f"{seconds:.3f}", f"{exhaustive:,.0f}{mark}", f"{exhaustive / seconds:,.0f}×", distance]
        )
    return markdown(["worlds", "`exact`, seconds", "`exh-ppr`, seconds", "speed-up", "L1 distance"], rows)


def fastest(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def limits(_: Path) -> str:
    square, rows = np.random.default_rng(0).random((2500, 2500)), []
    sizes = {"256 KiB (L2 cache)": 1 << 15, "4 MiB (L3 cache)": 1 << 19, "1 GiB (memory)": 1 << 27}
    with threadpool_limits(1):
        rows.append(["dense product", f"{2 * 2500**3 / fastest(lambda: square @ square) / 1e9:.0f} GFLOP/s"])
        for name, size in sizes.items():
            vector, passes = np.ones(size), max(1, (1 << 26) // size)

            def read(vector: np.ndarray = vector, passes: int = passes) -> list[float]:
                return [float(vector @ vector) for _ in range(passes)]

            rows.append([f"reading {name}", f"{8 * size * passes / fastest(read) / 1e9:.0f} GB/s"])
    return markdown(["one core, through OpenBLAS", "rate"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (limits, ratings, exact)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    parser.add_argument("--write", action="store_true", help="put the tables into docs/performance.md")
    options = parser.parse_args()
    for name in options.parts:
        with tempfile.TemporaryDirectory() as work:
            publish(name, parts[name](Path(work)), options.write)


if __name__ == "__main__":
    main()
