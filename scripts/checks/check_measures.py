#!/usr/bin/env python3
"""Checks the measures of `recommend` against ranx, and its intervals and paired tests against SciPy."""

import os
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pprlab
import scipy.sparse
import scipy.stats
from numpy.typing import NDArray

from common import require

USERS, ITEMS = 120, 90
CUTOFFS = (1, 5, 20)
RANX_NAMES = {
    "recall": "recall",
    "ndcg": "ndcg",
    "hr": "hit_rate",
    "precision": "precision",
    "map": "map",
    "mrr": "mrr",
}
Matrix = NDArray[np.float64]


def by_ranx(scores: Matrix, is_tested: NDArray[np.bool_]) -> dict[str, Matrix]:
    """Each user's values. A score that is not finite is off the list."""
    # Compiling its kernels would take far longer than running them as Python.
    os.environ["NUMBA_DISABLE_JIT"] = "1"
    import ranx

    def name(user: int | np.integer[Any]) -> str:
        return f"{user:04}"

    truth = ranx.Qrels({name(u): {name(i): 1 for i in np.flatnonzero(row)} for u, row in enumerate(is_tested)})
    lists = {name(u): {name(i): row[i] for i in np.flatnonzero(np.isfinite(row))} for u, row in enumerate(scores)}
    found = {}
    for ours, theirs in RANX_NAMES.items():
        for k in CUTOFFS:
            values = ranx.evaluate(truth, ranx.Run(lists), f"{theirs}@{k}", return_mean=False)
            # ranx divides average precision by all test items, and the papers by as many as k places can hold.
            sizes = is_tested.sum(axis=1)
            found[f"{ours}@{k}"] = values * sizes / np.minimum(sizes, k) if ours == "map" else values
    return found


def of_all_lists(scores: Matrix, counts: Matrix, k: int) -> dict[str, float]:
    lists = np.argsort(-scores, axis=1)[:, :k]
    listed = np.bincount(lists.ravel(), minlength=ITEMS)
    gini = np.abs(listed[:, None] - listed).mean() / (2 * listed.mean())
    return {f"coverage@{k}": (listed > 0).mean(), f"gini@{k}": gini, f"popularity@{k}": counts[lists].mean()}


def main() -> None:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(3)
    draws = rng.random((USERS, ITEMS))
    is_trained, is_tested = draws < 0.2, draws > 1 - rng.uniform(0.01, 0.3, (USERS, 1))
    is_tested[np.arange(USERS), draws.argmax(axis=1)] = True
    tables = {
        name: rng.normal(size=draws.shape) + skill * is_tested for name, skill in {"good": 1, "fair": 0.8}.items()
    }
    user_with = {frozenset(map(str, np.flatnonzero(row))): user for user, row in enumerate(is_trained)}

    def ranker(table: Matrix) -> Callable[..., dict[str, float]]:
        return lambda _, seeds: dict(zip(map(str, range(ITEMS)), table[user_with[frozenset(seeds)]], strict=True))

    masked = {name: np.where(is_trained, -np.inf, table) for name, table in tables.items()}
    per_user = {name: by_ranx(scores, is_tested) for name, scores in masked.items()}
    whole = of_all_lists(masked["good"], is_trained.sum(axis=0), 2)
    found = pprlab.evaluate(
        scipy.sparse.csr_array(is_trained),
        scipy.sparse.csr_array(is_tested),
        list(tables),
        measures=[*per_user["good"], *whole],
        rankers={name: ranker(table) for name, table in tables.items()},
    )

    users = found.tables["users"]
    gaps = [
        users[measure][users["algorithm"] == name] - values
        for name in tables
        for measure, values in per_user[name].items()
    ]
    require(np.abs(gaps).max() < 1e-12, f"{np.size(gaps)} values of users equal those of ranx")
    require(all(np.isclose(found["good", name], value) for name, value in whole.items()), f"{', '.join(whole)} match")
    rows = [row for row in found if row["measure"] in per_user["good"]]
    theirs = [
        scipy.stats.ttest_1samp(per_user[row["algorithm"]][row["measure"]], 0).confidence_interval() for row in rows
    ]
    require(
        np.allclose([(row["ci_low"], row["ci_high"]) for row in rows], theirs), f"{len(rows)} intervals equal SciPy's"
    )
    pairs = found.tables["pairs"]
    tests = [
        scipy.stats.ttest_rel(per_user["good"][measure], per_user["fair"][measure]) for measure in pairs["measure"]
    ]
    require(np.allclose(pairs["p_value"], [test.pvalue for test in tests]), f"{len(tests)} paired tests equal SciPy's")


if __name__ == "__main__":
    main()
