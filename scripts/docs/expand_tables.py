"""The tables of docs/expand.md."""

from common import markdown
from result_tables import Row, by_noise, estimate, pivot, read

SIX = "expand-other-graphs"
ROWS = [row for run in (SIX, "expand") for row in read(run, noise="random")]
GRAPHS = list(dict.fromkeys(row["dataset"] for row in ROWS))


def value(graph: str, measure: str, algorithm: str = "expand", strays: str = "20") -> str:
    wanted = {"dataset": graph, "measure": measure, "algorithm": algorithm, "noise_percent": strays}
    (row,) = (row for row in ROWS if wanted.items() <= row.items())
    return f"{float(row['value']):.2f}"


def lists() -> str:
    def line(graph: str) -> list[str]:
        f1 = [value(graph, "f1"), value(graph, "f1", "consensus"), value(graph, "best_f1")]
        return [graph, *f1, value(graph, "coherent")]

    return markdown(["graph", "F1, our cut", "F1, usual sweep", "F1, best cut", "related"], map(line, GRAPHS))


def cuts() -> str:
    names = {"expand": "our cut", "expand, cut seeds": "`--cut seeds`", "consensus": "the usual sweep"}
    rows = [row | {"cut": name} for key, name in names.items() for row in by_noise(read(SIX, "cuts", algorithm=key))]
    rows = [row for row in rows if row["case"] in ("clean", "20% random", "40% rival")]
    return pivot(rows, ["cut"], ["case"], estimate("value", 2, "ci_low", "ci_high"))


def recall() -> str:
    def line(graph: str) -> list[str]:
        held = "/".join(value(graph, "held_for_80", strays=strays) for strays in ("0", "20", "40"))
        return [graph, held, *(value(graph, measure) for measure in ("length_for_80", "held_as_stated", "held"))]

    header = ["graph", "recall at target 0.8", "length / nodes", "default: estimated recall", "default: true recall"]
    return markdown(header, map(line, GRAPHS))


def flags() -> str:
    def line(row: Row) -> list[str]:
        rates = (row[column] for column in ("clean_sets_flagged", "flags_right", "strays_caught"))
        return [row["dataset"], *(f"{float(rate):.0%}" if rate else "no flags" for rate in rates)]

    header = ["graph", "clean sets with a flag", "flags that are right", "strays caught"]
    return markdown(header, map(line, read(SIX, "flags", algorithm="expand", noise="random")))


def page() -> dict[str, str]:
    return {"lists": lists(), "cuts": cuts(), "recall": recall(), "flags": flags()}
