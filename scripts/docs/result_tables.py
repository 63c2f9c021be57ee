"""Reading the committed results, and arranging them as Markdown tables."""

import csv
import json
from collections.abc import Callable, Sequence

from common import ROOT, markdown, named

Row = dict[str, str]


def read(run: str, table: str = "summary", **where: str | Sequence[str]) -> list[Row]:
    with (ROOT / "results" / run / f"{table}.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    allowed = {key: [values] if isinstance(values, str) else values for key, values in where.items()}
    return [row for row in rows if all(row[key] in values for key, values in allowed.items())]


def pivot(rows: list[Row], down: Sequence[str], across: Sequence[str], show: Callable[[Row], str]) -> str:
    def labels(row: Row, keys: Sequence[str]) -> tuple[str, ...]:
        return tuple(named(row[key], key) for key in keys)

    cells = {(labels(row, down), ", ".join(labels(row, across))): show(row) for row in rows}
    lines, columns = dict.fromkeys(line for line, _ in cells), dict.fromkeys(column for _, column in cells)
    body = [[*line, *(cells.get((line, column), "") for column in columns)] for line in lines]
    return markdown([*(named(key, "heading") for key in down), *columns], body)


def estimate(value: str, digits: int, *bounds: str) -> Callable[[Row], str]:
    def show(row: Row) -> str:
        if not row[value]:
            return "not run"
        interval = ", ".join(f"{float(row[bound]):.{digits}f}" for bound in bounds)
        return f"{float(row[value]):.{digits}f}" + (f" [{interval}]" if bounds else "")

    return show


def by_noise(rows: list[Row]) -> list[Row]:
    """Names each row's kind of seeds as its `case`. Clean seeds are the same for all kinds of noise."""
    clean = [row | {"case": "clean"} for row in rows if (row["noise"], row["noise_percent"]) == ("random", "0")]
    noisy = [row for row in rows if row["noise_percent"] != "0"]
    return clean + [row | {"case": f"{row['noise_percent']}% {row['noise']}"} for row in noisy]


def verdicts_on_paper(run: str) -> list[str]:
    entries = json.loads((ROOT / "results" / run / "run.json").read_text(encoding="utf-8"))["spec"]["claim"]
    return [row["verdict"] for row, entry in zip(read(run, "claims"), entries, strict=True) if not entry.get("ours")]
