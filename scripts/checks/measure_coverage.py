#!/usr/bin/env python3
"""Measures how often the 95% intervals of a ratio hold the truth. With --write, puts the table into the docs.

Samples are drawn with replacement from all eligible MovieLens users, so the truth is the ratio over all of them. The
intervals are those of intervals.py, which check_peers.py compares with the program's."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from common import ROOT, fill, markdown, pprlab
from intervals import Values, percentile, studentised

SAMPLES, RESAMPLES, USERS = 2000, 2000, 100
CELL = ["grid.graph=um", "grid.seeds=10", "grid.holdout=none"]


def coverage(own: Values, ppr: Values) -> list[str]:
    rng = np.random.default_rng(0)
    truth, hits = own.mean() / ppr.mean(), np.zeros(2)
    for _ in range(SAMPLES):
        sample, resamples = rng.integers(len(own), size=USERS), rng.integers(USERS, size=(RESAMPLES, USERS))
        bounds = [method(own[sample], ppr[sample], resamples) for method in (percentile, studentised)]
        hits += [low <= truth <= high for low, high in bounds]
    return [f"{share:.1%}" for share in hits / SAMPLES]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    write = parser.parse_args().write
    with tempfile.TemporaryDirectory() as out:
        pprlab("experiments/holdout-all-users.toml", "--out", out, *(f"--set={change}" for change in CELL))
        trials = pd.read_parquet(Path(out) / "holdout-all-users" / "trials.parquet")
    users = trials.pivot_table("n_up", "user", "algorithm")
    rows = [[name, *coverage(users[name].to_numpy(), users.ppr.to_numpy())] for name in users if name != "ppr"]
    table = markdown(["algorithm", "percentile", "studentised"], rows)
    print(table)
    if write:
        page = ROOT / "docs" / "claims.md"
        page.write_text(fill(page.read_text(encoding="utf-8"), {"coverage": table}), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
