"""How each peer is asked for personalized PageRank."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import rustworkx
import scipy.sparse as sp
from sknetwork.ranking import PageRank

from bench_graphs import FOLLOW, Case, Vector, build
from common import TARGET

# Takes a number of seeds and a tolerance. Returns the seconds for them all, and the first seed's vector.
Timer = Callable[[int, float], tuple[float, Vector]]
LADDER = (1e-9, 1e-10, 1e-11)
TOP = 20


@dataclass
class Peer:
    name: str
    prepare: Callable[[Case], Timer]
    # Loosest first. The first that is accurate enough is timed.
    tolerances: Sequence[float] = LADDER
    most_edges: float = float("inf")


def timer(case: Case, solve: Callable[[int, float], object], to_vector: Callable[..., Vector] = np.asarray) -> Timer:
    def run(count: int, tolerance: float) -> tuple[float, Vector]:
        start = time.perf_counter()
        answers = [solve(seed, tolerance) for seed in case.seeds[:count]]
        return time.perf_counter() - start, to_vector(answers[0])

    return run


def by_igraph(case: Case) -> Timer:
    # igraph counts an undirected self-loop twice, so those weigh a half.
    loops = case.pairs[:, 0] == case.pairs[:, 1]
    weights = np.where(loops, 0.5, 1).tolist() if case.undirected and loops.any() else None
    graph = igraph.Graph(case.nodes, case.pairs, directed=not case.undirected)
    return timer(case, lambda seed, _: graph.personalized_pagerank(reset_vertices=seed, weights=weights))


def webgraph_program() -> str:
    return build("--manifest-path", "benches/webgraph-peer/Cargo.toml", "--target-dir", TARGET / "peer")


def by_webgraph(case: Case) -> Timer:
    return lambda count, tolerance: (case.run(webgraph_program(), count, tolerance, 1), case.vectors()[0])


def by_rustworkx(case: Case) -> Timer:
    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(case.nodes))
    entries = case.matrix.tocoo()
    graph.add_edges_from_no_data(list(zip(entries.row.tolist(), entries.col.tolist(), strict=True)))

    def solve(seed: int, tolerance: float) -> object:
        return rustworkx.pagerank(graph, FOLLOW, personalization={seed: 1}, tol=tolerance / case.nodes, max_iter=1000)

    return timer(case, solve, lambda found: np.fromiter(found.values(), float))


def by_sknetwork(case: Case) -> Timer:
    def solve(seed: int, tolerance: float) -> object:
        return PageRank(FOLLOW, "piteration", n_iter=300, tol=tolerance).fit_predict(case.matrix, weights={seed: 1})

    return timer(case, solve)


def by_networkx(case: Case) -> Timer:
    graph = nx.from_scipy_sparse_array(case.matrix, create_using=nx.Graph if case.undirected else nx.DiGraph)

    def solve(seed: int, tolerance: float) -> object:
        return nx.pagerank(graph, FOLLOW, {seed: 1}, max_iter=1000, tol=tolerance / case.nodes, backend="networkx")

    return timer(case, solve, lambda found: np.fromiter(found.values(), float))


SOLVERS = [
    Peer("igraph", by_igraph, tolerances=[0]),
    Peer("webgraph-algo", by_webgraph),
    Peer("rustworkx", by_rustworkx, LADDER[1:], most_edges=5e6),
    Peer("scikit-network", by_sknetwork, LADDER[1:2], most_edges=5e6),
    Peer("NetworkX", by_networkx, LADDER[1:], most_edges=5e5),
]


def best_of(scores: Sequence[float] | Vector) -> Vector:
    return np.sort(np.partition(np.asarray(scores), -TOP)[-TOP:])[::-1]


def igraph_from_file(case: Case) -> Vector:
    """Its fastest reader makes a vertex of every number up to the largest id, so sparse ids go through pandas."""
    seed = case.ids[case.seeds[0]]
    if case.ids.max() < 2 * case.nodes:
        graph = igraph.Graph.Read_Edgelist(str(case.file), directed=not case.undirected)
    else:
        numbers, ids = pd.factorize(pd.read_csv(case.file, sep="\t", header=None).to_numpy().ravel())
        graph = igraph.Graph(len(ids), numbers.reshape(-1, 2), directed=not case.undirected)
        seed = np.flatnonzero(ids == seed)[0]
    return best_of(graph.personalized_pagerank(reset_vertices=int(seed)))


def rustworkx_from_file(case: Case) -> Vector:
    kind = rustworkx.PyGraph if case.undirected else rustworkx.PyDiGraph
    graph = kind.read_edge_list(str(case.file), labels=bool(case.ids.max() >= 2 * case.nodes))
    seed = int(case.ids[case.seeds[0]]) if case.ids.max() < 2 * case.nodes else case.seeds[0]
    directed = graph.to_directed() if isinstance(graph, rustworkx.PyGraph) else graph
    found = rustworkx.pagerank(directed, FOLLOW, personalization={seed: 1}, tol=1e-10 / len(directed), max_iter=1000)
    return best_of(list(found.values()))


def sknetwork_from_file(case: Case) -> Vector:
    numbers, ids = pd.factorize(pd.read_csv(case.file, sep="\t", header=None).to_numpy().ravel())
    matrix = sp.csr_matrix((np.ones(len(numbers) // 2), tuple(numbers.reshape(-1, 2).T)), shape=(len(ids), len(ids)))
    ranker = PageRank(FOLLOW, "piteration", n_iter=300, tol=1e-10)
    return best_of(ranker.fit_predict(matrix + matrix.T if case.undirected else matrix, weights={case.seeds[0]: 1}))


READERS = {"igraph": igraph_from_file, "rustworkx": rustworkx_from_file, "scikit-network": sknetwork_from_file}


def networkit_push(case: Case, seeds: Sequence[int], epsilon: float) -> tuple[float, list[list[int]]]:
    """NetworKit's only personalized walk: a local push on undirected graphs. It is lazy, so it restarts less often.

    Returns the seconds for the pushes alone, and the best hundred nodes of each.
    """
    ends = tuple(np.ascontiguousarray(end, np.uint64) for end in case.pairs.T)
    graph = networkit.GraphFromCoo(ends, case.nodes)
    alpha = (1 - FOLLOW) / (1 + FOLLOW)
    start = time.perf_counter()
    found = [networkit.scd.ApproximatePageRank(graph, alpha, epsilon).run(seed) for seed in seeds]
    seconds = time.perf_counter() - start
    return seconds, [[node for node, _ in sorted(pairs, key=lambda pair: -pair[1])[:100]] for pairs in found]
