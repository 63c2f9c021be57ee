#!/usr/bin/env python3
"""Times one vector beside PowerPush, which is not ours to ship.

PROGRAM wraps `IteratedMethods::forward_iteration` of its authors' repository, wuhao-wu-jiang/Personalized-PageRank. It
takes a folder, a number of seeds and an L1 error, and reads, writes and prints as benches/solver.rs does.
"""

import argparse
import os

from bench_graphs import ALLOWED, NAMES, Case, cases
from common import markdown
from timing import milliseconds, publish

ROUNDS = 5


def loosest_tolerance(case: Case, program: str) -> float:
    for tolerance in (4 * ALLOWED, 2 * ALLOWED, ALLOWED, ALLOWED / 2):
        case.run(program, 1, tolerance)
        if case.error(case.vectors()[0]) <= ALLOWED:
            return tolerance
    raise SystemExit(f"PowerPush does not reach the reference on {case.name}")


def row(case: Case, program: str) -> list[str]:
    def ours(threads: int) -> float:
        os.environ["RAYON_NUM_THREADS"] = str(threads)
        return case.ours("each", case.sample)

    tolerance = loosest_tolerance(case, program)
    rounds = [(case.run(program, case.sample, tolerance), ours(1), ours(2)) for _ in range(ROUNDS)]
    theirs, on_one, on_two = (min(side) / case.sample for side in zip(*rounds, strict=True))
    return [case.name, milliseconds(theirs), f"{theirs / on_one:.1f}×", f"{theirs / on_two:.1f}×"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", metavar="PROGRAM")
    parser.add_argument("--write", action="store_true", help="put the table into docs/performance.md")
    options = parser.parse_args()
    rows = [row(case, options.program) for case in cases(NAMES)]
    header = ["graph", "PowerPush, ms", "our speed-up on one thread", "on two"]
    publish("powerpush", markdown(header, rows), options.write)


if __name__ == "__main__":
    main()
