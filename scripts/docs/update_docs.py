#!/usr/bin/env python3
"""Writes the tables of the docs, and the specs' times, from results/. With --check, fails if they are stale."""

import argparse
import json

import expand_tables
import noisy_seed_tables
import recommend_tables
from common import ROOT, fill, markdown, write_or_check
from result_tables import Row, claims, estimate, pivot, read, verdicts_on_paper

RPR = ["ppr-g", "rpr-1", "rpr-2", "rpr-3"]
DEFAULT_CELL = {"beta": "0.15", "seeds": "10", "noise_percent": "10"}
ROBUST_RUNS = ["fig2", "fig3", "fig5", "fig6", "fig7", "fig8", "holdout", "holdout-all-users", "ml-latest-small"]
BT_RANK_RUNS = ["bt-rank-convergence", "bt-rank-top-n"]
UNCERTAIN_RUNS = ["uppr-fig5", "uppr-fig6", "uppr-fig6-crawl", "uppr-table3", "uppr-placement"]
RATINGS_CONTROLS = ["control-ml-100k", "control-latest-small", "control-filmtrust", "control-movietweetings"]
LECTURE_RUNS = ["textbook", "reach"]


def claims_of(runs: list[str]) -> dict[str, str]:
    return {f"{run} claims": claims(run) for run in runs}


def uncertain(rows: list[Row]) -> str:
    def cell(row: Row, column: str, form: str) -> str:
        return format(float(row[column]), form) if row[column] else ""

    columns = {"spearman_50": ".4f", "l1_error": ".1e", "setup_seconds": ".2g", "query_seconds": ".2g"}
    body = [[row["algorithm"], row["status"], *(cell(row, *column) for column in columns.items())] for row in rows]
    return markdown(["algorithm", "status", *columns], body)


def isolated_seeds() -> str:
    cell = {"graph": "um", "holdout": "user", "criterion": "n_up_without_seeds"}
    dropped, kept = (
        read(run, "summary", algorithm=["rpr-2", "rpr-3"], **cell)
        for run in ["holdout-all-users", "holdout-kept-seeds"]
    )
    for row, twin in zip(dropped, kept, strict=True):
        touched = f"{row['trials_with_drops']} of {10 * int(row['users'])}"
        row |= {"trials touched": touched, "such seeds": "dropped"}
        twin |= {"trials touched": touched, "such seeds": "kept"}
    ratio = estimate("relative_rank", 3, "ci_low", "ci_high")
    return pivot(dropped + kept, ["seeds", "trials touched"], ["algorithm", "such seeds"], ratio)


def default_cell(run: str, criterion: str, digits: int) -> str:
    rows = read(run, criterion=criterion, algorithm=RPR, **DEFAULT_CELL)
    return pivot(rows, ["graph"], ["algorithm"], estimate("relative_rank", digits, "ci_low", "ci_high"))


def consistency() -> str:
    """In how many of a graph's settings each scheme is clearly better than PPR, and clearly worse."""

    def counts(row: Row) -> str:
        cells = read("fig5", criterion="n_up", graph=row["graph"], algorithm=row["algorithm"])
        better = sum(float(cell["ci_high"]) < 1 for cell in cells)
        worse = sum(float(cell["ci_low"]) > 1 for cell in cells)
        return f"{better} / {worse}"

    return pivot(read("fig5", criterion="n_up", algorithm=RPR, **DEFAULT_CELL), ["graph"], ["algorithm"], counts)


def robust_ppr() -> dict[str, str]:
    ratio = estimate("relative_rank", 3, "ci_low", "ci_high")
    tables = claims_of(ROBUST_RUNS)
    for run, criterion, digits in [("fig5", "n_up", 3), ("fig6", "s_down", 1), ("fig7", "s_up", 1)]:
        tables[run] = default_cell(run, criterion, digits)
    tables["disliked"] = default_cell("fig5", "n_down", 3)
    tables["consistency"] = consistency()
    rows = read("fig2", measure="worst_seed_rank") + read("fig3", measure="noise_seeds_past_cutoff")
    tables["profile"] = pivot(rows, ["graph", "ranked"], ["algorithm"], estimate("mean", 1))
    rows = read("holdout", criterion="n_up", graph=["um", "ratings"], **DEFAULT_CELL)
    tables["holdout"] = pivot(
        [row for row in rows if row["algorithm"] != "ppr"], ["algorithm"], ["graph", "holdout"], ratio
    )
    rows = read("holdout-all-users", criterion=["n_up", "n_up_without_seeds"], algorithm=RPR)
    tables["all-users"] = pivot(rows, ["graph", "seeds", "holdout", "criterion"], ["algorithm"], ratio)
    rows = read("noise-kinds", criterion="n_up", algorithm=["rpr-2", "rpr-3"])
    tables["noise-kinds"] = pivot(
        rows, ["beta"], ["algorithm", "noise"], estimate("relative_rank", 2, "ci_low", "ci_high")
    )
    tables["noise-kinds claims"] = claims("noise-kinds")
    tables["isolated"] = isolated_seeds()
    rows = read("holdout", criterion="n_up_without_seeds", graph="um", holdout="user", seeds="10")
    tables["noise"] = pivot(rows, ["algorithm"], ["noise_percent"], estimate("avg_rank", 1))
    rows = read("fig8", graph="um", seeds="40", threads="1", overlap=["0%", "1 new"])
    tables["fig8"] = pivot(rows, ["inverse", "overlap"], ["algorithm"], estimate("median_ms", 1))
    return tables


def bt_rank() -> dict[str, str]:
    tables = claims_of(BT_RANK_RUNS)
    tables["convergence"] = pivot(
        read("bt-rank-convergence", graph="um"), ["method"], ["eta"], estimate("iterations", 0)
    )
    rows = read("bt-rank-top-n", n="10")
    tables["top-n"] = pivot(rows, ["algorithm"], ["metric", "protocol"], estimate("value", 3, "ci_low", "ci_high"))
    return tables


def uncertain_graphs() -> dict[str, str]:
    tables = claims_of(UNCERTAIN_RUNS)
    tables["uppr-fig5"] = uncertain(read("uppr-fig5", worlds="2097152"))
    shown = ["uppr", "coll-ppr", "flat-ppr", "flat-apx-ppr", "bear-approx", "certain edges only"]

    def accuracy_and_error(row: Row) -> str:
        return f"{float(row['spearman_50']):.3f} / {float(row['l1_error']):.1e}" if row["l1_error"] else "not run"

    rows = read("uppr-fig6", algorithm=shown)
    tables["uppr-fig6"] = pivot(rows, ["algorithm"], ["dataset", "semantics"], accuracy_and_error)
    tables["uppr-fig6-crawl"] = uncertain(read("uppr-fig6-crawl", dataset="cnr-2000"))
    rows = read("uppr-placement", algorithm=["uppr", "uppr-hybrid", "coll-ppr", "flat-ppr"])
    tables["placement"] = pivot(
        rows, ["dataset", "semantics", "placement"], ["algorithm"], lambda row: f"{float(row['l1_error']):.1e}"
    )
    rows = read("uppr-table3", algorithm=["uppr", "MC 150K×8", "MC 300K×30"])
    measures = ["spearman_100", "spearman_500", "spearman_all"]
    body = [[row["semantics"], row["algorithm"], *(estimate(measure, 3)(row) for measure in measures)] for row in rows]
    tables["uppr-table3"] = markdown(["semantics", "algorithm", *measures], body)
    return tables


def lectures() -> dict[str, str]:
    def shares(row: Row) -> str:
        few, many = float(row["few_share"]), float(row["many_share"])
        return f"{few:.0%} / {1 - few - many:z.0%} / {many:.0%}"

    return claims_of(LECTURE_RUNS) | {"reach": pivot(read("reach"), ["dataset"], ["direction"], shares)}


def controls() -> dict[str, str]:
    rows = [row | {"data": row["dataset"], "graph": ""} for row in read("control", measure="avg_rank")]
    for run in RATINGS_CONTROLS:
        of_ratings = read(run, criterion="n_up_without_seeds")
        rows += [row | {"data": row["dataset"], "value": row["avg_rank"]} for row in of_ratings]
    for row in rows:
        row["edges"] = "real" if row["control"] == "none" else "rewired"
    runs = ["control", *RATINGS_CONTROLS]
    verdicts = [[f"`{run}`", f"**{row['verdict']}**", row["finding"]] for run in runs for row in read(run, "claims")]
    return {
        "controls": pivot(rows, ["data", "graph"], ["edges"], estimate("value", 0)),
        "control claims": markdown(["spec", "verdict", "finding"], verdicts),
    }


def tally() -> dict[str, str]:
    """The papers' own claims; ours are left out."""
    verdicts = ["reproduced", "mostly reproduced", "inconclusive", "not reproduced", "not tested"]
    papers = {"Robust PPR": ROBUST_RUNS, "BT-Rank": BT_RANK_RUNS, "Uncertain graphs": UNCERTAIN_RUNS}
    body = []
    for paper, runs in (papers | {"The lectures": LECTURE_RUNS}).items():
        found = [verdict for run in runs for verdict in verdicts_on_paper(run)]
        if found:
            body.append([paper, *(found.count(verdict) for verdict in verdicts)])
    return {"tally": markdown(["paper", *verdicts], body)}


def readme() -> dict[str, str]:
    rows = read("holdout-all-users", criterion="n_up_without_seeds", graph="um", algorithm=RPR)
    for row in rows:
        row["the user"] = "in the graph" if row["holdout"] == "none" else "held out"
    ratio = estimate("relative_rank", 2, "ci_low", "ci_high")
    return {
        "headline": pivot(rows, ["seeds", "the user"], ["algorithm"], ratio),
        "default cell": default_cell("fig5", "n_up", 2),
        "gowalla": recommend_tables.gowalla(["rp3-beta", "gf-cf", "sharp-walk"]),
        "rankers": noisy_seed_tables.overall(
            noisy_seed_tables.UNSEEN,
            ["consensus", "diamond", "heat-kernel", "poisson", "zhou", "ppr-degree", "ppr", "rpr-2"],
            ["clean", "40% random", "40% rival"],
        ),
    }


def seconds() -> str:
    """What `pprlab list` shows as each spec's time."""
    records = sorted((ROOT / "results").glob("*/run.json"))
    times = {file.parent.name: json.loads(file.read_text(encoding="utf-8"))["seconds"] for file in records}
    return "spec,seconds\n" + "".join(f"{name},{max(round(time), 1)}\n" for name, time in times.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    check = parser.parse_args().check
    pages = {
        "README.md": readme(),
        "docs/noisy-seeds.md": noisy_seed_tables.page(),
        "docs/expand.md": expand_tables.page(),
        "docs/recommenders.md": recommend_tables.page(),
        "docs/reproduction.md": tally(),
        "docs/data-checks.md": controls(),
        "docs/papers/robust-ppr.md": robust_ppr(),
        "docs/papers/bt-rank.md": bt_rank(),
        "docs/papers/uncertain-graphs.md": uncertain_graphs(),
        "docs/papers/lectures.md": lectures(),
    }
    for name, tables in pages.items():
        page = ROOT / name
        filled = fill(page.read_text(encoding="utf-8"), tables)
        write_or_check(page, filled, check, f"the tables in {name} match results/")
    write_or_check(ROOT / "experiments" / "seconds.csv", seconds(), check, "the specs' times match results/")


if __name__ == "__main__":
    main()
