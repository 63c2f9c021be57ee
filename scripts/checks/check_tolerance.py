#!/usr/bin/env python3
"""Runs the expansion on LastFM Asia at two tolerances, and holds each trial's mean rank to what near-ties allow.

Between the runs, the gap between two scores moves by at most the sum of both L1 bounds. So a member can change
places only with the nodes that score within that sum of it, or within the band in which scores count as tied. Its rank
moves by at most their number, and the mean rank by the mean of those numbers. It needs the Python package.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pprlab

import common
from common import DATA, datasets_here, require

LOOSE, TIGHT = 1e-10, 1e-12
TIE = 1e-9
# These prove a bound on their scores. The others must not move at all.
BOUNDED = ["ppr", "rpr-1", "rpr-2", "rpr-3"]
OTHERS = ["consensus", "ppr-degree", "pixie-boost"]
TRIAL = ["noise_percent", "community", "trial", "algorithm"]


def trials(folder: Path, *changes: str) -> pd.DataFrame:
    settings = ["grid.dataset=lastfm-asia", "grid.noise=random", f"algorithms={BOUNDED + OTHERS}", *changes]
    common.pprlab(
        "experiments/expansion.toml", "--offline", "--out", folder, *(f"--set={change}" for change in settings)
    )
    return pd.read_parquet(folder / "expansion/trials.parquet")


def allowed_move(graph: pprlab.Graph, labels: pd.Series, trial: pd.Series) -> float:
    seeds = f"{trial.true_seeds} {trial.noise_seeds}".split()
    ranking = graph.rank(seeds, trial.algorithm, tolerance=TIGHT)
    off_list = {*seeds, *trial.withheld.split()}
    listed = np.sort([score for node, score in ranking.items() if node not in off_list])
    members = np.array([ranking[node] for node in labels.index[labels == trial.community] if node not in off_list])
    # These scores are a third solution, and so widen the gap by their own bound.
    reach = (ranking.error_bound or 0) / TIGHT * (LOOSE + 2 * TIGHT) + TIE * members
    near = listed.searchsorted(members + reach, "right") - listed.searchsorted(members - reach, "left") - 1
    return float(near.mean())


def main() -> None:
    if "lastfm-asia" not in datasets_here():
        print("SKIPPED: the mean ranks at a tighter tolerance, since lastfm-asia is not here")
        return
    with tempfile.TemporaryDirectory() as folder:
        loose = trials(Path(folder, "loose"), f"tolerance={LOOSE}")
        tight = trials(Path(folder, "tight"), f"tolerance={TIGHT}", "solver=sparse")
    both = loose.merge(tight[[*TRIAL, "avg_rank"]], on=TRIAL, suffixes=("", "_tight"), validate="one_to_one")
    both["move"] = (both.avg_rank - both.avg_rank_tight).abs()
    moved = both[both.move > 1e-9 * both.avg_rank].fillna({"noise_seeds": "", "withheld": ""})
    require(
        set(moved.algorithm) <= set(BOUNDED), f"of {len(both)} mean ranks, only {sorted(set(moved.algorithm))} move"
    )

    graph = pprlab.Graph(DATA / "lastfm-asia/edges.csv", directed=False)
    labels = pd.read_csv(DATA / "lastfm-asia/target.csv", dtype=str).set_index("id").target
    beyond = [trial for _, trial in moved.iterrows() if trial.move > allowed_move(graph, labels, trial) + 1e-9]
    require(
        not beyond, f"the {len(moved)} that move, by {moved.move.max():.3g} at most, stay within what near-ties allow"
    )


if __name__ == "__main__":
    main()
