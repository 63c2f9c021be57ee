#!/usr/bin/env python3
"""Times pprlab beside its peers on graphs of real size. docs/performance.md states the method."""

import argparse
import gc
import io
import math
import multiprocessing
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd

import peers
from bench_graphs import ALLOWED, NAMES, SEEDS, Case, Vector, cases, recall, solver_program
from common import markdown, pprlab
from timing import milliseconds, publish, seconds_of

T = TypeVar("T")
ROUNDS = 5
# A peer this many times slower than igraph cannot be the fastest, and gets one round.
HOPELESS = 1.5
PATIENCE = 120
PUSHED_SEEDS = 32


@dataclass
class Race:
    peer: str
    theirs: float = math.inf
    ours: float = math.nan
    remark: str = ""

    def ratio(self) -> float:
        return self.theirs / self.ours if math.isfinite(self.theirs) else math.inf


def apart(work: Callable[[], T]) -> T | None:
    """In a process of its own, since igraph's OpenMP threads sometimes hang. None if it takes too long."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(work()))
    process.start()
    sender.close()
    answer: T | None = receiver.recv() if receiver.poll(PATIENCE) else None
    process.kill()
    process.join()
    return answer


def race(name: str, theirs: Callable[[], float], ours: Callable[[], float], to_beat: float) -> Race:
    """Each side's best of a few rounds, taken in turns."""
    found = Race(name, theirs(), ours())
    for _ in range(ROUNDS - 1 if found.theirs < HOPELESS * to_beat else 0):
        found = Race(name, min(found.theirs, theirs()), min(found.ours, ours()))
    return found


def race_solver(case: Case, peer: peers.Peer, to_beat: float) -> Race:
    timer = peer.prepare(case)
    for tolerance in peer.tolerances:
        error = case.error(timer(1, tolerance)[1])
        if error <= ALLOWED:
            break
    else:
        return Race(peer.name, remark=f"L1 error {error:.0e}")
    count = case.sample
    return race(
        peer.name, lambda: timer(count, tolerance)[0] / count, lambda: case.ours("each", count) / count, to_beat
    )


def race_reader(case: Case, name: str, to_beat: float) -> Race:
    command = ["rank", "--edges", case.file, "--seeds", case.ids[case.seeds[0]], "--tolerance", ALLOWED]
    command += ["--undirected"] * case.undirected
    truth = peers.best_of(case.truth)
    our_error = np.abs(pd.read_csv(io.StringIO(pprlab(*command, "--format", "csv"))).score - truth).sum()
    if our_error > ALLOWED:
        raise SystemExit(f"our top scores on {case.name} are off by {our_error}")
    answers: list[Vector] = []

    def theirs() -> float:
        return seconds_of(lambda: answers.append(peers.READERS[name](case)))

    found = race(name, theirs, lambda: seconds_of(lambda: pprlab(*command)), to_beat)
    error = np.abs(answers[0] - truth).sum()
    # Some peers count an undirected self-loop twice, which is the same work.
    has_loops = case.undirected and case.matrix.diagonal().any()
    return found if error <= ALLOWED or has_loops else Race(name, remark=f"L1 error {error:.0e}")


def race_all(contenders: dict[str, Callable[[float], Race]]) -> list[Race]:
    races: list[Race] = []
    for name, contender in contenders.items():
        to_beat = min((found.theirs for found in races), default=math.inf)
        races.append(apart(partial(contender, to_beat)) or Race(name, remark=f"over {PATIENCE} s"))
        print(races[-1], flush=True)
    return races


@dataclass
class Tables:
    vector: list[list[str]] = field(default_factory=list)
    reading: list[list[str]] = field(default_factory=list)
    many: list[list[object]] = field(default_factory=list)
    push: list[list[str]] = field(default_factory=list)
    vector_ratios: list[float] = field(default_factory=list)
    reading_ratios: list[float] = field(default_factory=list)


def row_of(case: Case, races: list[Race], names: list[str]) -> list[str]:
    fastest = min(races, key=lambda found: found.theirs)
    cells = {found.peer: found.remark or milliseconds(found.theirs) for found in races}
    theirs = [cells.get(name, "not run") for name in names]
    return [case.name, *theirs, milliseconds(fastest.ours), f"{fastest.ratio():.1f}×"]


def measure_solvers(case: Case, tables: Tables) -> float:
    """Returns igraph's seconds for a vector."""
    case.ours("each", 1)
    if case.error(case.vectors()[0]) > ALLOWED:
        raise SystemExit(f"our error on {case.name} is {case.error(case.vectors()[0])}")
    able = [peer for peer in peers.SOLVERS if len(case.pairs) <= peer.most_edges]
    races = race_all({peer.name: partial(race_solver, case, peer) for peer in able})
    tables.vector.append(row_of(case, races, [peer.name for peer in peers.SOLVERS]))
    tables.vector_ratios.append(min(races, key=lambda found: found.theirs).ratio())

    readers = [peer.name for peer in able if peer.name in peers.READERS]
    read = race_all({name: partial(race_reader, case, name) for name in readers})
    tables.reading.append(row_of(case, read, list(peers.READERS)))
    tables.reading_ratios.append(min(read, key=lambda found: found.theirs).ratio())

    batch = SEEDS if case.sample > 4 else 32
    single, *others = (case.ours(ranker, 10, 3) for ranker in ("ppr", "rpr-2", "consensus"))
    one_by_one, together = (min(case.ours(work, batch) for _ in range(2)) for work in ("fitted", "batch"))
    ratios = [f"{seconds / single:.1f}×" for seconds in others]
    tables.many.append([case.name, milliseconds(single), *ratios, batch, f"{one_by_one / together:.1f}×"])
    return races[0].theirs


def measure_push(case: Case, tables: Tables, igraph_seconds: float, epsilon: float) -> None:
    case.ours("each", PUSHED_SEEDS)
    truths = list(case.vectors())
    seconds = case.ours(f"push={epsilon}", PUSHED_SEEDS, 5)
    found = {"pprlab": (seconds, [np.flatnonzero(vector).tolist() for vector in case.vectors()])}
    if case.undirected and (theirs := apart(partial(peers.networkit_push, case, case.seeds[:PUSHED_SEEDS], epsilon))):
        found["NetworKit"] = theirs
    for name, (seconds, tops) in found.items():
        each = seconds / PUSHED_SEEDS
        row = [case.name, name, milliseconds(each), f"{igraph_seconds / each:.0f}×", f"{recall(tops, truths, 100):.1f}"]
        tables.push.append(row)


def with_mean(rows: list[list[str]], ratios: list[float]) -> list[list[str]]:
    return [*rows, ["geometric mean", *[""] * (len(rows[0]) - 2), f"{statistics.geometric_mean(ratios):.1f}×"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=NAMES)
    parser.add_argument("--epsilon", type=float, default=1e-6, help="for the local pushes")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/performance.md")
    options = parser.parse_args()
    # Collections would keep walking the peers' millions of objects, on their time.
    gc.disable()
    solver_program()
    peers.webgraph_program()
    tables = Tables()
    for case in cases(options.graphs):
        igraph_seconds = measure_solvers(case, tables)
        if case.name in ("dblp", "cnr-2000"):
            measure_push(case, tables, igraph_seconds, options.epsilon)

    def show(name: str, header: list[str], rows: Sequence[Sequence[object]]) -> None:
        if rows:
            publish(name, markdown(["graph", *header], rows), options.write)

    ours = ["pprlab", "× the fastest"]
    show("vector", [*(peer.name for peer in peers.SOLVERS), *ours], with_mean(tables.vector, tables.vector_ratios))
    show("reading", [*peers.READERS, *ours], with_mean(tables.reading, tables.reading_ratios))
    show("many", ["`ppr`, ms", "`rpr-2`", "`consensus`", "vectors in a batch", "batch speed-up"], tables.many)
    show("push", ["library", "ms", "× igraph's vector", "true top 100 found"], tables.push)


if __name__ == "__main__":
    main()
