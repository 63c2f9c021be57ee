#!/usr/bin/env python3
"""Checks numerics against outside implementations: NetworkX, igraph, SciPy and scikit-learn."""

import io
import json
import shutil
import tempfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats
from sklearn.metrics import label_ranking_average_precision_score, ndcg_score, top_k_accuracy_score

from check_formats import check_formats
from common import DATA, SNAP_FILES, pprlab, require, snap_path
from intervals import studentised


def check_snap(name: str) -> None:
    path, undirected = snap_path(name), SNAP_FILES[name][1]
    if path is None:
        print(f"SKIPPED: {name} is not here; `pprlab datasets fetch {name}` gets it")
        return
    graph = nx.read_edgelist(path, create_using=nx.Graph if undirected else nx.DiGraph)
    nodes, other = list(graph), igraph.Graph.from_networkx(graph)
    edges = ["--edges", path, *(["--undirected"] if undirected else [])]
    for seeds in ({}, {"30": 1.0}, {"3": 2.0, "30": 1.0, "1412": 0.5}):
        given = ["--seeds", ",".join(f"{node}={weight}" for node, weight in seeds.items())] if seeds else []
        for rule in ("restart", "uniform"):
            printed = pprlab("rank", *edges, *given, "--dead-ends", rule, "--top", "all", "--format", "csv")
            ours = pd.read_csv(io.StringIO(printed), dtype={"node": str}).set_index("node").score[nodes].to_numpy()
            spread = dict.fromkeys(nodes, 1) if rule == "uniform" else None
            found = nx.pagerank(graph, personalization=seeds or None, dangling=spread, tol=1e-17, max_iter=1000)
            peers = {"NetworkX": [found[node] for node in nodes]}
            if rule == "restart":
                reset = [seeds.get(node, 0.0) for node in nodes] if seeds else None
                peers["igraph"] = other.personalized_pagerank(reset=reset)
            for peer, scores in peers.items():
                distance = np.abs(ours - scores).sum()
                require(distance <= 1e-9, f"{name}, {len(seeds)} seeds, {rule}: L1 distance to {peer} {distance:.1e}")
    directed, seen = graph.to_directed(), json.loads(pprlab("inspect", *edges, "--format", "json"))
    parts = list(nx.strongly_connected_components(directed))
    core = max(parts, key=len)
    inward, outward = (len(reach(directed, min(core)) - core) for reach in (nx.ancestors, nx.descendants))
    counted = [seen["strong_components"]["count"], *(seen["bow_tie"][part] for part in ("core", "in", "out"))]
    require(counted == [len(parts), len(core), inward, outward], f"{name}: components and bow-tie as in NetworkX")


def check_layouts(out: Path) -> None:
    if not (DATA / "ml-100k" / "u.data").exists():
        print("SKIPPED: GroupLens's u.data is not beside the RecBole files")
        return
    (out / "grouplens").mkdir()
    for name in ("u.data", "u.item"):
        shutil.copy(DATA / "ml-100k" / name, out / "grouplens")
    spec = ["experiments/fig5.toml", "--set", "grid.graph=[um,ratings]", "--set", "grid.beta=0.15"]
    pprlab(*spec, "--out", out / "a")
    pprlab(*spec, "--out", out / "b", "--set", f"dataset={out / 'grouplens'}")
    first, second = ((out / run / "fig5" / "trials.parquet").read_bytes() for run in "ab")
    require(first == second, "the GroupLens and RecBole layouts give the same trials, byte for byte")


def check_statistics(out: Path) -> None:
    changes = ["grid.graph=metadata", "grid.beta=0.15", "grid.seeds=10", "grid.noise_percent=10"]
    changes.append("intervals=percentile")
    pprlab("experiments/fig5.toml", "--out", out, *(f"--set={change}" for change in changes))
    users = pd.read_parquet(out / "fig5" / "trials.parquet").pivot_table("n_up", "user", "algorithm")
    ours = pd.read_csv(out / "fig5" / "summary.csv").query("criterion == 'n_up' and algorithm != 'ppr'")
    p_values = np.array([stats.ttest_rel(users[name], users.ppr).pvalue for name in ours.algorithm])
    order = np.argsort(p_values)
    holm = np.minimum(1, np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)))[np.argsort(order)]
    agree = np.allclose(ours.p_value, p_values, 1e-6, 0) and np.allclose(ours.p_holm, holm, 1e-6, 0)
    require(agree, "paired t-tests and Holm's correction agree with SciPy")
    pairs = pd.read_csv(out / "fig5" / "pairs.csv").query("criterion == 'n_up'")
    for row in pd.concat([ours.assign(against="ppr"), pairs]).itertuples():
        low, high = stats.bootstrap(
            (users[row.algorithm], users[row.against]),
            lambda a, b, axis: a.mean(axis) / b.mean(axis),
            paired=True,
            method="percentile",
            rng=0,
        ).confidence_interval
        # 2,000 resamples place an end of the interval to about 2% of its width.
        gap = max(abs(row.ci_low - low), abs(row.ci_high - high)) / (high - low)
        require(gap < 0.08, f"{row.algorithm} against {row.against}: bootstrap interval within {gap:.1%} of SciPy's")


def check_studentised(out: Path) -> None:
    changes = ["grid.graph=um", "grid.beta=0.15", "grid.seeds=10", "grid.noise_percent=10"]
    pprlab("experiments/fig5.toml", "--out", out, *(f"--set={change}" for change in changes))
    users = pd.read_parquet(out / "fig5" / "trials.parquet").pivot_table("n_up", "user", "algorithm")
    ours = pd.read_csv(out / "fig5" / "summary.csv").query("criterion == 'n_up' and algorithm != 'ppr'")
    resamples = np.random.default_rng(0).integers(len(users), size=(50_000, len(users)))
    for row in ours.itertuples():
        low, high = studentised(users[row.algorithm].to_numpy(), users.ppr.to_numpy(), resamples)
        gap = max(abs(row.ci_low - low), abs(row.ci_high - high)) / (high - low)
        require(gap < 0.08, f"{row.algorithm}: studentised interval within {gap:.1%} of NumPy's")


def bt_rank_scores(train: NDArray[np.float64], genres: NDArray[np.float64], user: int) -> NDArray[np.float64]:
    """The slides' power iteration, in which a movie without edges cannot occur: each has a genre."""
    rated = (train > 0) * 1.0
    by_genre = (train[user] @ genres) / np.maximum(rated[user] @ genres, 1)
    landings = [np.eye(len(train))[user], train[user] / train[user].sum(), by_genre / by_genre.sum()]
    users, movies, kinds = landings[0] / 4, landings[1] / 2, landings[2] / 4
    degrees = rated.sum(1), rated.sum(0) + genres.sum(1), genres.sum(0)
    for _ in range(120):
        leaving = movies / degrees[1]
        arriving = [rated @ leaving, (users / degrees[0]) @ rated + genres @ (kinds / degrees[2]), leaving @ genres]
        parts = zip(arriving, (users, movies, kinds), landings, strict=True)
        users, movies, kinds = (0.85 * walk + 0.15 * old.sum() * landing for walk, old, landing in parts)
    return np.asarray(movies)


def check_top_n(out: Path) -> None:
    """Recomputes three methods' scores in NumPy from the recorded probe, and their metrics in scikit-learn."""
    changes = ["grid.split=1", "tuning_budget=0", "protocols=all", "algorithms=[popularity,ease,bt-rank]"]
    pprlab("experiments/bt-rank-top-n.toml", "--out", out, *(f"--set={change}" for change in changes))
    run = out / "bt-rank-top-n"
    rows = pd.read_csv(DATA / "ml-100k" / "ml-100k.inter", sep="\t").to_numpy(int)
    ratings = np.zeros((943, 1682))
    ratings[rows[:, 0] - 1, rows[:, 1] - 1] = rows[:, 2]
    genres = pd.read_csv(DATA / "ml-100k" / "ml-100k.item", sep="\t").iloc[:, 3].str.get_dummies(" ").to_numpy(float)
    probe = pd.read_parquet(run / "probe.parquet")[["user", "item"]].astype(int).to_numpy() - 1
    train = ratings.copy()
    train[probe[:, 0], probe[:, 1]] = 0
    rated = (train > 0) * 1.0
    inverse = np.linalg.inv(rated.T @ rated + 500 * np.eye(1682))
    ease = rated @ (np.eye(1682) - inverse / np.diag(inverse))
    tests = [(user, item) for user, item in probe if ratings[user, item] == 5]
    truth = np.eye(1682)[[item for _, item in tests]]
    by_bt_rank = {user: bt_rank_scores(train, genres, user) for user in {user for user, _ in tests}}
    ours = pd.read_csv(run / "summary.csv").fillna({"n": 0}).set_index(["algorithm", "metric", "n"]).value
    for name, by_user in {"popularity": np.tile(rated.sum(0), (943, 1)), "ease": ease, "bt-rank": by_bt_rank}.items():
        scores = np.array([by_user[user] for user, _ in tests])
        # Rated movies go to the bottom, where they are as good as absent.
        scores[(ratings[[user for user, _ in tests]] > 0) & (truth == 0)] = -1e9
        gaps = [abs(ours[name, "ndcg", n] - ndcg_score(truth, scores, k=n)) for n in (1, 10, 20)]
        # scikit-learn averages over ties only in NDCG, and popularity is full of them.
        if name != "popularity":
            hits = top_k_accuracy_score(truth.argmax(1), scores, k=10, labels=range(1682))
            gaps.append(abs(ours[name, "recall", 10] - hits))
            gaps.append(abs(ours[name, "mrr", 0] - label_ranking_average_precision_score(truth, scores)))
        require(max(gaps) < 1e-9, f"{name}: {len(gaps)} metrics over {len(tests)} tests agree with scikit-learn")


def main() -> None:
    for name in SNAP_FILES:
        check_snap(name)
    pprlab("datasets", "fetch", "ml-100k")
    for check in (check_formats, check_layouts, check_statistics, check_studentised, check_top_n):
        with tempfile.TemporaryDirectory() as out:
            check(Path(out))


if __name__ == "__main__":
    main()
