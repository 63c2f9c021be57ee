#!/usr/bin/env python3
"""Times whole processes: fig5 and the holdout cell beside numpy_fig5.py, fig5 on one thread and on two,
and the BT-Rank specs. No run uses stored cells."""

import argparse
import sys
import tempfile
from pathlib import Path

from common import DATA, PROGRAM, markdown, pprlab
from timing import Usage, in_turns, measure, publish

# NumPy factorises the graph again for each.
HELD_OUT = 40


def row(name: str, ours: Usage, other: Usage | None = None, against: str = "") -> list[str]:
    beside = [f"{against}: {other.seconds:.1f} s", f"{other.seconds / ours.seconds:.2f}×"] if other else ["", ""]
    return [name, f"{ours.seconds:.2f}", f"{ours.mebibytes:.0f}", *beside]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    baseline = Path(__file__).resolve().with_name("numpy_fig5.py")
    parser.add_argument("--reference", type=Path, default=baseline, help="another script with the same arguments")
    parser.add_argument("--write", action="store_true", help="put the table into docs/performance.md")
    options = parser.parse_args()
    pprlab("datasets", "fetch", "ml-100k")
    with tempfile.TemporaryDirectory() as out:
        fresh = [PROGRAM, "--fresh", "--out", out]
        fig5 = [*fresh, "experiments/fig5.toml"]
        default_cell = ["grid.holdout=user", "grid.beta=0.15", "grid.seeds=10", "grid.noise_percent=10"]
        holdout = [*fig5, *(f"--set={change}" for change in default_cell), f"--set=users={HELD_OUT}"]
        two, one = in_turns([[*fig5, "--threads", 2], [*fig5, "--threads", 1]], 5)
        rows = [row("fig5 on two threads", two, one, "one thread")]
        script = [sys.executable, options.reference.resolve(), DATA / "ml-100k"]
        ours, theirs = in_turns([fig5, script], 3)
        rows.append(row("fig5", ours, theirs, "NumPy"))
        ours, theirs = in_turns([holdout, [*script, "--holdout", "user", "--default-only", "--users", HELD_OUT]], 1)
        rows.append(row(f"the default cell with {HELD_OUT} users held out in turn", ours, theirs, "NumPy"))
        both = [*fresh, "experiments/bt-rank-convergence.toml", "experiments/bt-rank-top-n.toml"]
        rows.append(row("both BT-Rank specs", measure(both)))
    publish("runs", markdown(["process", "time, s", "peak MiB", "compared with", "speed-up"], rows), options.write)


if __name__ == "__main__":
    main()
