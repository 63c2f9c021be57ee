#!/usr/bin/env python3
"""Replays trials of the tuned held-out specs, at their committed settings, in the implementation that
check_expansion.py takes. The graphs are built here from the data files."""

import argparse
import runpy
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import NDArray
from sklearn.metrics import ndcg_score

from common import DATA, ROOT, datasets_here, pprlab, require

Floats = NDArray[np.float64]
Setting = dict[str, float]

SPECS = {
    "held-out-tuned": "ml-100k",
    "held-out-filmtrust": "filmtrust",
    "held-out-movietweetings": "movietweetings-100k",
}
LIKED_MIN = {"ml-100k": 5, "filmtrust": 4, "movietweetings-100k": 9}
# The tuned entries to replay, with their rankers and fixed parameters.
TUNED = {
    "ppr tuned": 'ranker="ppr"',
    "ppr-degree": 'ranker="ppr-degree"',
    "rpr-2": 'ranker="rpr-2"',
    "consensus": 'ranker="consensus", blend=0, smoothing=0',
}
USERS = 3


def load(dataset: str) -> pd.DataFrame:
    """Rows of a user, an item and a rating."""
    file, separator, header = {
        "ml-100k": ("ml-100k.inter", "\t", 0),
        "filmtrust": ("ratings.txt", " ", None),
        "movietweetings-100k": ("ratings.dat", "::", None),
    }[dataset]
    rows = pd.read_csv(DATA / dataset / file, sep=separator, header=header, dtype=str, engine="python").iloc[:, :3]
    rows.columns = ["user", "item", "rating"]
    rows = rows.astype({"rating": float}).drop_duplicates(["user", "item"], keep="last")
    return rows[rows.groupby("item").user.transform("size") >= 10] if dataset == "movietweetings-100k" else rows


class HeldOut:
    """The graph without one user. The items are its first nodes."""

    def __init__(self, reference: dict[str, Any], ratings: pd.DataFrame, graph: str, user: str) -> None:
        rows, self.items = pd.factorize(ratings["item"])
        stars = 4 * (ratings.rating - ratings.rating.max()) / (ratings.rating.max() - ratings.rating.min())
        weights = (ratings.user != user) * (3**stars if graph == "ratings-steep" else 1.0)
        rated = sp.csr_matrix((weights, (rows, pd.factorize(ratings.user)[0])))
        rated.eliminate_zeros()
        self.reference, self.graph = reference, sp.bmat([[None, rated], [rated.T, None]]).tocsr()
        self.degree = rated.sum(1).A1

    def scores(self, algorithm: str, setting: Setting, seeds: NDArray[np.int64]) -> Floats:
        seeds = seeds[self.degree[seeds] > 0]
        with np.errstate(divide="ignore"):
            rows: Floats = self.reference["walks"](self.graph, seeds, setting["beta"])[:, : len(self.items)]
        degree = np.maximum(self.degree, self.degree[self.degree > 0].min())
        if algorithm == "consensus":
            share = degree / self.graph.sum()
            weights = self.reference["support"](rows, seeds, share) ** setting["trust"]
            return np.asarray(
                self.reference["consensus"](rows, share, setting["floor"], setting["popularity"], weights)
            )
        if algorithm == "rpr-2":
            masses = rows[:, seeds].sum(1)
            rows = rows[masses >= masses.max() * (1 - 1e-9)]
        return np.asarray(rows.sum(0) / degree ** setting.get("gamma", 0))


def run_at_committed_settings(spec: str, graph: str) -> tuple[pd.DataFrame, dict[str, Setting]]:
    choices = pd.read_csv(ROOT / "results" / spec / "tuning.csv")
    chosen = choices[choices.graph == graph].set_index("algorithm").chosen
    entries = [f'{{name="{name}", {fixed}, {chosen[name].replace(" ", ", ")}}}' for name, fixed in TUNED.items()]
    changes = [
        f'algorithms=["oracle", {", ".join(entries)}]',
        "tuning_budget=0",
        f"users={USERS}",
        f"grid.graph={graph}",
    ]
    with tempfile.TemporaryDirectory() as out:
        pprlab(f"experiments/{spec}.toml", "--offline", "--out", out, *(f"--set={change}" for change in changes))
        trials = pd.read_parquet(Path(out) / spec / "trials.parquet")
    pairs = {name: (pair.split("=") for pair in chosen[name].split()) for name in TUNED}
    settings = {name: {key: float(value) for key, value in own} for name, own in pairs.items()}
    return trials, settings | {"ppr": {"beta": 0.15}, "oracle": {"beta": 0.15}}


def check(reference: dict[str, Any], spec: str, graph: str) -> None:
    ratings, rank_gap, ndcg_gap = load(SPECS[spec]), 0.0, 0.0
    trials, settings = run_at_committed_settings(spec, graph)
    for user, own_trials in trials[trials.trial <= 2].groupby("user"):
        held_out = HeldOut(reference, ratings, graph, str(user))
        liked = ratings[(ratings.user == user) & (ratings.rating >= LIKED_MIN[SPECS[spec]])]["item"]
        for trial in own_trials.itertuples():
            good, bad = (held_out.items.get_indexer(ids.split()) for ids in (trial.liked_seeds, trial.noise_seeds))
            seeds = np.union1d(good, bad)
            scores = held_out.scores(
                trial.algorithm, settings[trial.algorithm], good if trial.algorithm == "oracle" else seeds
            )
            targets = np.setdiff1d(held_out.items.get_indexer(liked), seeds)
            rank, _ = reference["measure"](scores, targets, seeds)
            is_target = np.isin(np.arange(len(scores)), targets)
            ndcg = ndcg_score([np.delete(is_target, seeds)], [np.delete(scores, seeds)], k=10)
            rank_gap = max(rank_gap, abs(rank - trial.n_up_without_seeds))
            ndcg_gap = max(ndcg_gap, abs(ndcg - trial.ndcg))
    require(
        len(trials) > 0 and max(rank_gap, ndcg_gap) <= 1e-9,
        f"{(trials.trial <= 2).sum()} rankings of {spec} on {graph} replay; largest differences: {rank_gap:.1e} in "
        f"AvgRank, {ndcg_gap:.1e} in NDCG",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    reference = runpy.run_path(str(parser.parse_args().reference))
    for spec, dataset in SPECS.items():
        if dataset not in datasets_here():
            print(f"SKIPPED: {spec}, since {dataset} is not here")
            continue
        for graph in ["um", "ratings-steep"]:
            check(reference, spec, graph)


if __name__ == "__main__":
    main()
