"""What the checks and benchmarks share: running the program, finding data, and writing tables into the docs."""

import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from names import named

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
PROGRAM = Path(os.environ.get("PPRLAB", TARGET / "release" / "pprlab"))
DATA = Path(os.environ.get("PPRLAB_DATA_DIR", ROOT / "datasets"))
SNAP_FILES = {"facebook": ("facebook_combined.txt", True), "wiki-vote": ("wiki-Vote.txt", False)}


def pprlab(*arguments: object) -> str:
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, cwd=ROOT, check=False)
    if done.returncode != 0:
        raise SystemExit(f"pprlab {' '.join(map(str, arguments))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def datasets_here() -> list[str]:
    rows = (line.split() for line in pprlab("datasets", "list").splitlines())
    return [row[0] for row in rows if row[2:3] == ["here"]]


def snap_path(name: str) -> Path | None:
    plain = DATA / "snap" / SNAP_FILES[name][0]
    return next((path for path in (plain, plain.with_suffix(".txt.gz")) if path.exists()), None)


def require(holds: object, message: str) -> None:
    """Prints the outcome of a check, and stops if it failed."""
    print(f"{'ok' if holds else 'FAILED'}: {message}", flush=True)
    if not holds:
        raise SystemExit(1)


def write_or_check(path: Path, text: str, check: bool, claim: str) -> None:
    """Writes a generated file. With `check` it writes nothing, and requires that the file already holds the text."""
    if check:
        require(text == path.read_text(encoding="utf-8"), claim)
    else:
        path.write_text(text, encoding="utf-8", newline="\n")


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


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(named(cell).replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def fill(text: str, tables: Mapping[str, str]) -> str:
    """Replaces what stands between `<!-- table NAME -->` and `<!-- end -->`."""
    for name, table in tables.items():
        marked = re.search(rf"<!-- table {re.escape(name)} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if marked is None:
            raise SystemExit(f"the page has no place for the table {name}")
        text = text[: marked.start(1)] + table + text[marked.end(1) :]
    return text


def publish(name: str, table: str, write: bool) -> None:
    """Prints a benchmark's table, and with `write` puts it into docs/performance.md."""
    print(f"\n{table}", flush=True)
    if write:
        page = ROOT / "docs" / "performance.md"
        page.write_text(fill(page.read_text(encoding="utf-8"), {name: table}), encoding="utf-8", newline="\n")
