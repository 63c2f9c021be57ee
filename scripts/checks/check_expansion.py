#!/usr/bin/env python3
"""Replays recorded seed-expansion trials in a second implementation, and compares their measures.

The implementation is a Python file with `undirected(pairs)`, `walks(graph, seeds, beta)`, `degree_share(graph)`,
`support(rows, seeds, background)`, `consensus(rows, background, floor, popularity, weights)` and
`measure(scores, targets, hidden)`. What it lacks of our rankers is written out here, and the data is read here too.
"""

import argparse
import gzip
import runpy
import tarfile
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import expm_multiply
from sklearn.metrics import average_precision_score, roc_auc_score

from common import DATA, datasets_here, pprlab, require

Floats = NDArray[np.float64]
Nodes = NDArray[np.int64]
Communities = dict[str, list[int]]

BETA = 0.15
TIE = 1e-9
FORMULA = '{ranker="consensus", name="formula", floor=0.3, trust=1, smoothing=0, blend=0}'
RANKERS = ["ppr", "oracle", "ppr-degree", "rpr-2", "heat-kernel", "pixie-boost", "consensus"]
# How many communities to replay, one trial each. A walk on DBLP takes SciPy about a second.
COMMUNITIES = {"email-eu-core": 12, "cora": 5, "lastfm-asia": 6, "disease-pathways": 2, "dblp": 1}
# The edge and label files of the two small graphs of expansion-other-graphs.toml, on which rivals are solved densely.
OTHER_GRAPHS = {
    "wiki": ("Wiki_edgelist.txt", "Wiki_category.txt"),
    "airports-usa": ("usa-airports.edgelist", "labels-usa-airports.txt"),
}
COMMUNITIES |= dict.fromkeys(OTHER_GRAPHS, 4)


def by_label(rows: Iterable[list[str]]) -> Communities:
    communities: Communities = {}
    for row in rows:
        communities.setdefault(row[-1], []).append(int(row[0]))
    return communities


def snap_rows(name: str) -> list[list[str]]:
    plain = DATA / "snap" / name
    text = plain.read_text() if plain.exists() else gzip.decompress(plain.with_suffix(".txt.gz").read_bytes()).decode()
    return [line.split() for line in text.splitlines() if not line.startswith("#")]


def cora_rows(name: str) -> list[list[str]]:
    with tarfile.open(DATA / "cora" / "cora.tgz") as archive:
        return [line.decode().split() for line in archive.extractfile(f"cora/{name}") or []]


def load(dataset: str) -> tuple[Nodes, Communities]:
    """The edges as pairs of ids, and each community's ids."""
    if dataset in OTHER_GRAPHS:
        edges, labels = (
            [line.split() for line in (DATA / dataset / name).read_text(encoding="utf-8").splitlines()]
            for name in OTHER_GRAPHS[dataset]
        )
        return np.array(edges, int), by_label(row for row in labels if row[0].isdigit())
    if dataset == "email-eu-core":
        labels = snap_rows("email-Eu-core-department-labels.txt")
        return np.array(snap_rows("email-Eu-core.txt"), int), by_label(labels)
    if dataset == "cora":
        return np.array(cora_rows("cora.cites"), int), by_label(cora_rows("cora.content"))
    if dataset == "dblp":
        lines = enumerate(snap_rows("com-dblp.top5000.cmty.txt"), 1)
        return np.array(snap_rows("com-dblp.ungraph.txt"), int), {str(n): list(map(int, row)) for n, row in lines}
    if dataset == "lastfm-asia":
        labels = pd.read_csv(DATA / dataset / "target.csv", dtype=str).to_numpy().tolist()
        return pd.read_csv(DATA / dataset / "edges.csv").to_numpy(), by_label(labels)
    diseases = pd.read_csv(DATA / dataset / "bio-pathways-associations.csv").to_numpy()
    members = {name: list(map(int, genes.split(","))) for name, _, genes in diseases}
    return pd.read_csv(DATA / dataset / "bio-pathways-network.csv").to_numpy(), members


def adapted_consensus(reference: dict[str, Any], rows: Floats, seeds: Nodes, share: Floats) -> Floats:
    """Our defaults, as docs/consensus.md states them, on top of the reference's product."""
    # The reference's support is a sum plus 1e-9, and ours a mean plus 1e-10. That shows for a seed which none reaches.
    weights = np.sqrt((reference["support"](rows, seeds, share) - 1e-9) / (len(seeds) - 1) + 1e-10)
    weights /= weights.sum()
    smoothed = share + 0.05 * np.prod(share[seeds] ** weights)

    def log_scores(kept: Floats, blends: Floats) -> Floats:
        product = np.log(reference["consensus"](rows, smoothed, 0.1, 0, kept))
        return np.outer(1 - blends, product) + np.outer(blends, np.log(kept @ rows + 1e-12))

    blends = np.linspace(0, 1, 9)
    loss = 3 * blends
    for position, seed in enumerate(seeds):
        scores = log_scores(np.where(np.arange(len(seeds)) == position, 0, weights), blends)
        leads = np.delete(scores, seeds, axis=1) - scores[:, [seed]]
        loss += 8 * len(seeds) * weights[position] * np.log(51 + np.clip(0.5 + 100 * leads, 0, 1).sum(1))
    blend = np.average(blends, weights=np.exp(loss.min() - loss))
    return np.asarray(np.exp(log_scores(weights, np.array([blend]))[0]))


class DenseRivals:
    """Zhou's diffusion and Poisson learning, straight from their equations."""

    def __init__(self, graph: sp.csr_matrix) -> None:
        links = graph.toarray()
        self.degree = links.sum(1)
        normalised = links / np.sqrt(np.outer(self.degree, self.degree))
        self.diffusion = np.linalg.inv(np.eye(len(links)) - (1 - BETA) * normalised)
        component = connected_components(graph)[1]
        self.together = np.equal.outer(component, component)
        # The added term fixes each component's mean potential at 0.
        self.potential = np.linalg.inv(
            np.diag(self.degree) - links + self.together * np.outer(self.degree, self.degree)
        )

    def scores(self, seeds: Nodes) -> dict[str, Floats]:
        supply = self.together[:, seeds].sum(1)
        sink = supply * self.degree / (self.together @ self.degree)
        potential = self.potential[:, seeds].sum(1) - self.potential @ sink
        # A component with more seeds comes wholly before one with fewer. The reference measures only scores that are
        # not negative, and shifting them would widen its relative ties, so it gets their places.
        order = np.lexsort((potential, supply))
        is_higher = (np.diff(supply[order]) > 0) | (np.diff(potential[order]) > TIE * np.abs(potential[order][1:]))
        poisson = np.zeros(len(order))
        poisson[order[1:]] = np.cumsum(is_higher)
        poisson = np.where(supply > 0, poisson + 1, 0)
        return {"zhou": self.diffusion[:, seeds].sum(1), "poisson": poisson}


class Replay:
    def __init__(self, reference: dict[str, Any], dataset: str) -> None:
        pairs, self.communities = load(dataset)
        self.reference = reference
        self.graph, self.ids = reference["undirected"](pairs)
        self.share = reference["degree_share"](self.graph)
        self.degree = self.graph.sum(1).A1
        self.rivals = DenseRivals(self.graph) if dataset in OTHER_GRAPHS else None
        self.walks: dict[int, Floats] = {}

    def nodes(self, ids: Iterable[int | str]) -> Nodes:
        return np.flatnonzero(np.isin(self.ids, [int(one) for one in ids]))

    def rows(self, seeds: Nodes) -> Floats:
        if new := [seed for seed in seeds.tolist() if seed not in self.walks]:
            self.walks.update(zip(new, self.reference["walks"](self.graph, new, BETA), strict=True))
        return np.array([self.walks[seed] for seed in seeds.tolist()])

    def scores(self, seeds: Nodes, true_seeds: Nodes) -> dict[str, Floats]:
        rows, degree = self.rows(seeds), self.degree
        masses = rows[:, seeds].sum(1)
        starts = np.zeros_like(rows)
        starts[np.arange(len(seeds)), seeds] = 1
        laplacian = sp.identity(len(degree)) - self.graph @ sp.diags(1 / degree)
        steps = degree[seeds] * (degree.max() - np.log(degree[seeds]))
        support = self.reference["support"](rows, seeds, self.share)
        return {
            "ppr": rows.sum(0),
            "oracle": self.rows(true_seeds).sum(0),
            "ppr-degree": rows.sum(0) / degree,
            "rpr-2": rows[masses >= masses.max() * (1 - TIE)].sum(0),
            "heat-kernel": np.maximum(expm_multiply(-5 * laplacian, starts.sum(0)), 0) / degree,
            "pixie-boost": (np.sqrt(steps) @ np.sqrt(np.maximum(rows - BETA * starts, 0))) ** 2,
            "formula": self.reference["consensus"](rows, self.share, 0.3, 0, support),
            "consensus": adapted_consensus(self.reference, rows, seeds, self.share),
        } | (self.rivals.scores(seeds) if self.rivals else {})

    def gaps(self, trial: pd.DataFrame) -> Iterable[dict[str, object]]:
        """For each ranker, how far our values lie from the replayed ones."""
        first = trial.iloc[0]
        true_seeds, noise, withheld = (
            self.nodes(first[key].split()) for key in ["true_seeds", "noise_seeds", "withheld"]
        )
        seeds, members = np.union1d(true_seeds, noise), self.nodes(self.communities[first.community])
        hidden = np.union1d(seeds, withheld)
        targets = np.setdiff1d(members, hidden)
        if len(hidden) != 10 + len(noise) or not np.array_equal(np.setdiff1d(hidden, members), noise):
            require(False, f"the seeds of {first.community} are members, and its noise is not")
        for name, scores in self.scores(seeds, true_seeds).items():
            ours = trial.set_index("algorithm").loc[name]
            rank, _ = self.reference["measure"](scores, targets, hidden)
            worst, best = precision_bounds(scores, targets, hidden)
            gap = {"rank": abs(ours.avg_rank / rank - 1), "is_tied": best > worst}
            gap["precision"] = max(worst - ours.average_precision, ours.average_precision - best, 0)
            if name == "consensus" and len(noise):
                support = self.reference["support"](self.rows(seeds), seeds, self.share)
                gap["auc"] = abs(roc_auc_score(np.isin(seeds, true_seeds), support) - ours.seed_auc)
            yield gap


def precision_bounds(scores: Floats, targets: Nodes, hidden: Nodes) -> tuple[float, float]:
    """Average precision when the targets lose every tie, and when they win it. Ours is the mean over all orders."""
    is_target = np.delete(np.isin(np.arange(len(scores)), targets), hidden)
    listed = np.delete(scores, hidden)

    def precision(favour: int) -> float:
        order = np.lexsort((favour * is_target, listed * (1 + favour * TIE * is_target)))
        return float(average_precision_score(is_target[order], np.arange(len(order))))

    return precision(-1), precision(1)


def check(reference: dict[str, Any], dataset: str, out: str) -> None:
    names = ", ".join(f'"{name}"' for name in RANKERS + (["zhou", "poisson"] if dataset in OTHER_GRAPHS else []))
    changes = [
        f"grid.dataset={dataset}",
        f"communities={COMMUNITIES[dataset]}",
        "trials=1",
        "grid.noise_percent=[0,40]",
    ]
    changes += [f"algorithms=[{names}, {FORMULA}]", *(["grid.noise=rival"] if dataset == "dblp" else [])]
    # At the usual tolerance the sparse solver may swap two nodes far from a lone seed, whose scores are below it.
    changes.append("tolerance=1e-13")
    spec = "expansion-other-graphs" if dataset in OTHER_GRAPHS else "expansion"
    pprlab(f"experiments/{spec}.toml", "--offline", "--out", out, *(f"--set={change}" for change in changes))
    trials = pd.read_parquet(Path(out) / spec / "trials.parquet")
    replay = Replay(reference, dataset)
    distinct = trials.drop_duplicates(["community", "true_seeds", "noise_seeds", "algorithm"])
    by_trial = distinct.groupby(["community", "true_seeds", "noise_seeds"])
    gaps = pd.DataFrame(gap for _, trial in by_trial for gap in replay.gaps(trial))
    rank, precision, auc = (gaps[column].max() for column in ["rank", "precision", "auc"])
    require(
        max(rank, precision, auc) <= 1e-9,
        f"{len(gaps)} rankings on {dataset} replay, {(~gaps.is_tied).sum()} of them free of ties; largest differences: "
        f"{rank:.1e} in AvgRank (relative), {precision:.1e} in average precision, {auc:.1e} in AUC",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    reference = runpy.run_path(str(parser.parse_args().reference))
    with tempfile.TemporaryDirectory() as out:
        for dataset in COMMUNITIES:
            if dataset in datasets_here():
                check(reference, dataset, out)
            else:
                print(f"SKIPPED: {dataset} is not here")


if __name__ == "__main__":
    main()
