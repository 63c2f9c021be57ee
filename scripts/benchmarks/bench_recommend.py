#!/usr/bin/env python3
"""Times a whole RP3β run beside similaripy's fit and lists. docs/performance.md states the method."""

import argparse
import gzip
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse
import similaripy
from numpy.typing import NDArray

from common import DATA, PROGRAM, markdown
from timing import measure, publish, seconds_of

THREADS = 2
NEIGHBOURS, ALPHA, GAMMA, LISTED = 777, 0.566, 0.001, 20
COPIES = 10
SPEC = f"""
kind = "recommend"
dataset = {{ train = "train.txt.gz", test = "test.txt.gz" }}
algorithms = [
  {{ ranker = "rp3-beta", neighbours = {NEIGHBOURS}, alpha = {ALPHA}, gamma = {GAMMA}, normalise = true, cut = "both" }}
]
"""
Lines = list[NDArray[np.int64]]


def read(name: str, part: str) -> Lines:
    path = DATA / name / f"{part}.txt"
    text = (
        path.read_text(encoding="utf-8") if path.exists() else gzip.decompress(path.with_suffix(".txt.gz").read_bytes())
    )
    return [np.array(line.split(), np.int64) for line in text.splitlines()]


def copied(lines: Lines, item_step: int) -> Lines:
    """Each copy has users of its own, and with an `item_step` items of its own."""
    user_step = 1 + max(line[0] for line in lines)
    return [np.r_[line[0] + copy * user_step, line[1:] + copy * item_step] for copy in range(COPIES) for line in lines]


def with_similaripy(lines: Lines) -> Callable[[], object]:
    users = np.concatenate([np.full(len(line) - 1, line[0]) for line in lines])
    items = np.concatenate([line[1:] for line in lines])
    x = scipy.sparse.csr_matrix((np.ones(len(users), np.float32), (users, items)))
    quiet = {"verbose": False, "num_threads": THREADS}

    def work() -> object:
        weights = similaripy.rp3beta(x.T, alpha=ALPHA, beta=GAMMA, k=NEIGHBOURS, format_output="csr", **quiet)
        return similaripy.dot_product(x, weights, k=LISTED, filter_cols=x, **quiet)

    return work


def row(name: str, train: Lines, test: Lines, rounds: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        for part, lines in {"train": train, "test": test}.items():
            text = "".join(" ".join(map(str, line.tolist())) + "\n" for line in lines)
            Path(folder, f"{part}.txt.gz").write_bytes(gzip.compress(text.encode(), 1))
        spec = Path(folder, "rp3.toml")
        spec.write_text(SPEC, encoding="utf-8")
        command = [PROGRAM, spec, "--fresh", "--out", folder, "--threads", THREADS, "--memory", "8G"]
        peer = with_similaripy(train)
        runs = [(measure(command), seconds_of(peer)) for _ in range(rounds)]
    ours, theirs = min(usage.seconds for usage, _ in runs), min(seconds for _, seconds in runs)
    pairs, mebibytes = sum(len(line) - 1 for line in train), max(usage.mebibytes for usage, _ in runs)
    return [name, f"{pairs:,}", f"{ours:.1f}", f"{mebibytes:,.0f}", f"{theirs:.1f}", f"{theirs / ours:.1f}×"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    write = parser.parse_args().write
    train, test = read("gowalla", "train"), read("gowalla", "test")
    items = 1 + max(line[1:].max(initial=0) for line in train + test)
    rows = [
        row("Gowalla", train, test, 5),
        row("CiteULike-a", read("citeulike-a", "train"), read("citeulike-a", "test"), 5),
        row("Gowalla with ten times the users", copied(train, 0), copied(test, 0), 1),
        row("Gowalla with ten times the users and items", copied(train, items), copied(test, items), 1),
    ]
    header = [
        "data",
        "training pairs",
        "our whole run, s",
        "our memory, MiB",
        "similaripy's fit and lists, s",
        "speed-up",
    ]
    publish("recommend", markdown(header, rows), write)


if __name__ == "__main__":
    main()
