"""The tables of docs/noisy-seeds.md."""

from collections.abc import Sequence

from common import markdown
from result_tables import Row, claims, estimate, pivot, read

UNSEEN = "expansion-unseen"
DEVELOPMENT = "expansion"
HELD_OUT = {
    "held-out-tuned": "MovieLens",
    "held-out-filmtrust": "FilmTrust",
    "held-out-movietweetings": "MovieTweetings",
}
FOR_NDCG = ["consensus tuned for ndcg", "ease tuned for ndcg"]


def side_by_side(left: list[Row], right: list[Row], digits: int) -> list[Row]:
    """Rows whose `both` shows the values of two matching rows. Values under 0.1 get a digit more."""

    def show(row: Row) -> str:
        value = float(row["value"])
        return f"{value:.{digits + (value < 0.1)}f}"

    return [one | {"both": f"{show(one)} / {show(other)}"} for one, other in zip(left, right, strict=True)]


def precision(run: str, algorithms: Sequence[str] = ()) -> str:
    clean, noisy = (
        read(run, measure="average_precision", noise="random", noise_percent=level) for level in ["0", "40"]
    )
    rows = side_by_side(clean, noisy, 2)
    if algorithms:
        rows = [row for name in algorithms for row in rows if row["algorithm"] == name]
    return pivot(rows, ["algorithm"], ["dataset"], lambda row: row["both"])


def clean_and_noisy(run: str, table: str, **where: str | Sequence[str]) -> list[Row]:
    """The precision with clean seeds, and with four bad ones of each kind."""
    rows = read(run, table, measure="average_precision", **where)
    clean = [row | {"seeds": "clean"} for row in rows if (row["noise"], row["noise_percent"]) == ("random", "0")]
    return clean + [row | {"seeds": f"40% {row['noise']}"} for row in rows if row["noise_percent"] == "40"]


def consensus(run: str) -> str:
    rows = clean_and_noisy(run, "summary", algorithm="consensus")
    to_ppr = estimate("relative", 2, "relative_low", "relative_high")
    to_walks = estimate("over_walks", 2, "over_low", "over_high")
    shown = [row | {"to": "PPR", "ratio": to_ppr(row)} for row in rows]
    shown += [row | {"to": "the better walk", "ratio": to_walks(row)} for row in rows]
    return pivot(shown, ["to", "dataset"], ["seeds"], lambda row: row["ratio"])


def auc() -> str:
    own, rpr = (
        [
            row
            for run in (UNSEEN, DEVELOPMENT)
            for row in read(run, measure="seed_auc", noise_percent="40", algorithm=name)
        ]
        for name in ["consensus", "rpr-2"]
    )
    return pivot(side_by_side(own, rpr, 2), ["dataset"], ["noise"], lambda row: row["both"])


def held_out_ranks() -> str:
    rows = [row | {"data": name} for run, name in HELD_OUT.items() for row in read(run, criterion="n_up_without_seeds")]
    rows = [row for row in rows if row["algorithm"] not in ["ppr", *FOR_NDCG]]
    return pivot(rows, ["algorithm"], ["data", "graph"], estimate("relative_rank", 2, "ci_low", "ci_high"))


def held_out_ndcg() -> str:
    body = []
    for run, name in HELD_OUT.items():
        for pair in read(run, "pairs", criterion="ndcg", against=FOR_NDCG[0], algorithm=FOR_NDCG[1]):
            rows = read(run, criterion="ndcg", graph=pair["graph"], algorithm=["ppr", *FOR_NDCG])
            ratio = estimate("relative_rank", 2, "ci_low", "ci_high")(pair)
            body.append([name, pair["graph"], rows[0]["users"], *map(estimate("mean", 3), rows), ratio])
    return markdown(["data", "graph", "users", "plain PPR", "consensus", "EASE", "EASE / consensus"], body)


def held_out_claims() -> str:
    rows = [row | {"data": name} for run, name in HELD_OUT.items() for row in read(run, "claims")]
    rows = [row | {"claim": row["statement"]} for row in rows]
    return pivot(rows, ["claim"], ["data"], lambda row: row["verdict"])


def overall(run: str, algorithms: Sequence[str] = (), columns: Sequence[str] = ()) -> str:
    rows = [row for row in clean_and_noisy(run, "overall") if not columns or row["seeds"] in columns]
    if algorithms:
        rows = [row for name in algorithms for row in rows if row["algorithm"] == name]
    return pivot(rows, ["algorithm"], ["seeds"], estimate("over_walks", 2, "over_low", "over_high"))


def of_expansion(run: str) -> dict[str, str]:
    tables = {"precision": precision(run), "overall": overall(run), "consensus": consensus(run), "claims": claims(run)}
    return {f"{run} {name}": table for name, table in tables.items()}


def page() -> dict[str, str]:
    return {
        **of_expansion(UNSEEN),
        **of_expansion(DEVELOPMENT),
        "auc": auc(),
        "held-out ranks": held_out_ranks(),
        "held-out ndcg": held_out_ndcg(),
        "held-out claims": held_out_claims(),
    }
