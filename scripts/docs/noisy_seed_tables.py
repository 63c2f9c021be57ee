"""The tables of docs/noisy-seeds.md."""

from result_tables import by_noise, estimate, pivot, read

HELD_OUT = ["held-out-tuned", "held-out-filmtrust", "held-out-movietweetings"]
NOT_SHOWN = ["ppr", "consensus tuned for ndcg", "ease tuned for ndcg"]


def overall() -> str:
    rows = by_noise(read("expansion-other-graphs", "overall", measure="average_precision", noise_percent=["0", "40"]))
    rows = [row for row in rows if row["case"] in ("clean", "40% random", "40% nearby", "40% rival")]
    return pivot(rows, ["algorithm"], ["case"], estimate("over_walks", 2, "over_low", "over_high"))


def held_out_ranks() -> str:
    rows = [row for run in HELD_OUT for row in read(run, criterion="n_up_without_seeds", graph="um")]
    rows = [row for row in rows if row["algorithm"] not in NOT_SHOWN]
    return pivot(rows, ["algorithm"], ["dataset"], estimate("relative_rank", 2, "ci_low", "ci_high"))


def page() -> dict[str, str]:
    return {"overall": overall(), "held-out ranks": held_out_ranks()}
