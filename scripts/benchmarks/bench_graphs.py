"""The graphs of the benchmarks as users bring them: an edge list, with nodes numbered as they first appear."""

import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import NDArray

from common import DATA, ROOT

Vector = NDArray[np.float64]
FOLLOW = 0.85
# The L1 error up to which a vector counts.
ALLOWED = 1e-9
SEEDS = 256


@dataclass
class Source:
    path: Path
    undirected: bool
    has_header: bool = False


FILES = {
    "wiki-vote": Source(DATA / "snap/wiki-Vote.txt", False),
    "disease-pathways": Source(DATA / "disease-pathways/bio-pathways-network.csv", True, has_header=True),
    "blogcatalog": Source(DATA / "blogcatalog/edges.csv", True),
    "slashdot": Source(DATA / "slashdot/soc-Slashdot0902.txt", False),
    "dblp": Source(DATA / "snap/com-dblp.ungraph.txt", True),
    "cnr-2000": Source(DATA / "cnr-2000/cnr-2000.edges.txt", False),
}
NAMES = list(FILES)


def read_pairs(name: str) -> NDArray[np.int64] | None:
    plain = FILES[name].path
    path = next((path for path in (plain, Path(f"{plain}.gz")) if path.exists()), None)
    if path is None:
        return None
    separator = "," if ".csv" in path.suffixes else r"\s+"
    table = pd.read_csv(path, sep=separator, comment="#", header=0 if FILES[name].has_header else None)
    return np.asarray(table.to_numpy(np.int64))


@cache
def build(*arguments: object) -> str:
    command = ["cargo", "build", "--release", "--locked", "--message-format=json", *map(str, arguments)]
    lines = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    artifacts = [message for message in map(json.loads, lines) if message.get("executable")]
    return str(next(message["executable"] for message in artifacts if message["target"]["name"] != "pprlab"))


class Case:
    """One graph, with the files that the programs read."""

    def __init__(self, name: str, pairs: NDArray[np.int64], folder: Path, seed_of_seeds: int) -> None:
        self.name = name
        self.folder = folder
        self.undirected = FILES[name].undirected
        self.file = folder / "edges.tsv"
        pd.DataFrame(pairs).to_csv(self.file, sep="\t", header=False, index=False)

        numbers, self.ids = pd.factorize(pairs.ravel())
        self.pairs = numbers.reshape(-1, 2)
        self.nodes = len(self.ids)
        self.matrix = sp.csr_matrix((np.ones(len(pairs)), tuple(self.pairs.T)), shape=(self.nodes, self.nodes))
        if self.undirected:
            self.matrix = sp.csr_matrix(self.matrix + self.matrix.T - sp.diags(self.matrix.diagonal()))
        entries = self.matrix.tocoo()
        np.append(self.nodes, np.stack([entries.row, entries.col, entries.data], 1)).tofile(folder / "edges.bin")

        degrees = np.asarray(self.matrix.sum(1)).ravel()
        self.step = (sp.diags(1 / np.where(degrees > 0, degrees, 1)) @ self.matrix).T.tocsr()
        # Well-connected seeds, whose walks reach far.
        candidates = np.flatnonzero(degrees >= np.median(degrees[degrees > 0]))
        self.seeds: list[int] = np.random.default_rng(seed_of_seeds).choice(candidates, SEEDS, replace=False).tolist()
        (folder / "seeds.txt").write_text("\n".join(map(str, self.seeds)))
        self.truth = self.power_iteration(self.seeds[0])
        # How many seeds a measurement goes through; their costs differ.
        self.sample = 16 if len(pairs) < 500_000 else 4

    def power_iteration(self, seed: int) -> Vector:
        restart = scores = np.eye(1, self.nodes, seed).ravel()
        change = 1.0
        while change > ALLOWED / 1000:
            previous, scores = scores, FOLLOW * (self.step @ scores)
            scores += (1 - scores.sum()) * restart
            change = np.abs(scores - previous).sum()
        return scores

    def error(self, first_vector: Vector) -> float:
        return float(np.abs(first_vector - self.truth).sum())

    def run(self, program: str, *arguments: object) -> float:
        """The seconds that a program like `benches/solver.rs` reports."""
        command = [program, str(self.folder), *map(str, arguments)]
        return float(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout)

    def ours(self, work: str, count: int, repeats: int = 1) -> float:
        return self.run(solver_program(), work, count, repeats)

    def vectors(self) -> NDArray[np.float64]:
        """Those of the last program that ran."""
        return np.fromfile(self.folder / "scores.bin").reshape(-1, self.nodes)


def recall(tops: Sequence[Sequence[int]], truths: Sequence[Vector], count: int) -> float:
    """The percentage found of the true best `count`, or of all that a walk reaches. A tie with the last counts."""
    shares = []
    for top, truth in zip(tops, truths, strict=True):
        wanted = min(count, int(np.count_nonzero(truth)))
        floor = np.partition(truth, -wanted)[-wanted] * (1 - 1e-6)
        shares.append(int(np.count_nonzero(truth[list(top[:count])] >= floor)) / wanted)
    return 100 * statistics.mean(shares)


def solver_program() -> str:
    return os.environ.get("PPRLAB_SOLVER_BENCH") or build("--bench", "solver")


def cases(names: Sequence[str], seed_of_seeds: int = 0) -> Iterator[Case]:
    for name in names:
        pairs = read_pairs(name)
        if pairs is None:
            print(f"SKIPPED: {name} is not here")
            continue
        with tempfile.TemporaryDirectory() as folder:
            yield Case(name, pairs, Path(folder), seed_of_seeds)
