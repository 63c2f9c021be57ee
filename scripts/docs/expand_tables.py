"""The tables of docs/expand.md."""

from common import markdown
from result_tables import Row, claims, estimate, pivot, read

SIX = "expand-unseen"
DEVELOPMENT = "expand"
LISTS = ["expand", "expand, cut seeds", "consensus", "ppr-degree", "ppr"]


def by_noise(rows: list[Row]) -> list[Row]:
    """Names each row's kind of seeds. Clean seeds are the same for both kinds of noise."""
    clean = [row | {"case": "clean"} for row in rows if (row["noise"], row["noise_percent"]) == ("random", "0")]
    return clean + [
        row | {"case": f"{row['noise_percent']}% {row['noise']}"} for row in rows if row["noise_percent"] != "0"
    ]


def cuts(run: str) -> str:
    rows = [row for name in LISTS for row in by_noise(read(run, "cuts", algorithm=name))]
    return pivot(rows, ["algorithm"], ["case"], estimate("value", 2, "ci_low", "ci_high"))


def percent(row: Row, column: str) -> str:
    return f"{float(row[column]):.0%}" if row[column] else "no flags"


def by_graph(run: str) -> str:
    def value(dataset: str, measure: str, algorithm: str) -> str:
        (row,) = read(run, dataset=dataset, measure=measure, algorithm=algorithm, noise="random", noise_percent="20")
        return f"{float(row['value']):.2f}"

    graphs = dict.fromkeys(row["dataset"] for row in read(run))
    columns = [("f1", "expand"), ("f1", "consensus"), ("best_f1", "expand"), ("coherent", "expand")]
    body = [[graph, *(value(graph, *column) for column in columns)] for graph in graphs]
    return markdown(
        ["graph", "F1 at our cut", "at the least conductance", "at the best cut", "share found related"], body
    )


def recall(run: str) -> str:
    def value(dataset: str, measure: str, strays: str = "20") -> str:
        (row,) = read(run, dataset=dataset, measure=measure, algorithm="expand", noise="random", noise_percent=strays)
        return f"{float(row['value']):.2f}"

    def line(graph: str) -> list[str]:
        held = " / ".join(value(graph, "held_for_80", strays) for strays in ("0", "20", "40"))
        return [graph, held, value(graph, "length_for_80"), value(graph, "held_as_stated"), value(graph, "held")]

    header = ["graph", "a list for 0.8 holds", "and takes of the graph", "the default list should hold", "and holds"]
    return markdown(header, map(line, dict.fromkeys(row["dataset"] for row in read(run))))


def flags(run: str) -> str:
    random, rival = (read(run, "flags", algorithm="expand", noise=noise) for noise in ("random", "rival"))
    rates = ["flags_right", "strays_caught"]
    body = [
        [
            one["dataset"],
            percent(one, "clean_sets_flagged"),
            *(percent(row, rate) for row in (one, other) for rate in rates),
        ]
        for one, other in zip(random, rival, strict=True)
    ]
    header = [
        "graph",
        "clean sets with a flag",
        "flags that are right",
        "strays caught",
        "right, with rival strays",
        "caught, with rival strays",
    ]
    return markdown(header, body)


def order(run: str, down: list[str]) -> str:
    rows = by_noise(read(run, "pairs", algorithm="expand", against="consensus"))
    return pivot(rows, down, ["case"], estimate("relative", 2))


def sizes() -> str:
    def share(row: Row) -> str:
        return (
            percent(row, "clean_sets_flagged")
            + " / "
            + percent(row, "flags_right")
            + " / "
            + percent(row, "strays_caught")
        )

    return pivot(read("expand-sizes", "flags", algorithm="expand"), ["dataset"], ["seeds"], share)


def page() -> dict[str, str]:
    tables = {
        "directed": order("expand-directed", ["dataset"]),
        "pools": order("expand-sizes", ["dataset", "seeds"]),
        "sizes": sizes(),
    }
    for run in (SIX, DEVELOPMENT):
        tables |= {f"{run} cuts": cuts(run), f"{run} graphs": by_graph(run), f"{run} flags": flags(run)}
        tables[f"{run} recall"] = recall(run)
    local = by_noise(read("expand-local", "pairs", algorithm="expand", against="expand with exact walks"))
    tables["local"] = pivot(local, ["dataset"], ["case"], estimate("relative", 3, "ci_low", "ci_high"))
    return tables | {"order": order(SIX, ["dataset"]), "claims": claims(SIX)}
