"""Timing work and whole processes, and putting a benchmark's table into the docs."""

import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from common import ROOT, fill


@dataclass
class Usage:
    seconds: float
    mebibytes: float


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(command: Sequence[object]) -> Usage:
    """Wall time and peak memory of a whole process. GNU time reports the peak, since a direct child would
    inherit this script's."""
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        timed = ["time", "-f", "%M", "-o", report.name, *map(str, command)]
        done = subprocess.run(timed, capture_output=True, text=True, cwd=ROOT, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise SystemExit(f"{command} failed:\n{done.stderr}")
        return Usage(seconds, int(report.read()) / 1024)


def in_turns(commands: Sequence[Sequence[object]], repeats: int) -> list[Usage]:
    """The best time and the largest memory of each command, run in turns so that all meet the same machine."""
    rounds = [[measure(command) for command in commands] for _ in range(repeats)]
    return [
        Usage(min(run.seconds for run in runs), max(run.mebibytes for run in runs))
        for runs in zip(*rounds, strict=True)
    ]


def milliseconds(seconds: float) -> str:
    return f"{1e3 * seconds:.3g}" if seconds < 1 else f"{1e3 * seconds:,.0f}"


def publish(name: str, table: str, write: bool) -> None:
    """Prints a benchmark's table, and with `write` puts it into docs/performance.md."""
    print(f"\n{table}", flush=True)
    if write:
        page = ROOT / "docs" / "performance.md"
        page.write_text(fill(page.read_text(encoding="utf-8"), {name: table}), encoding="utf-8", newline="\n")
