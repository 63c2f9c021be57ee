"""Edges from NetworkX and igraph. Neither is imported here."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from itertools import chain
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._edges import USUAL_WEIGHT, Edges, indices, weights_from

_values = methodcaller("values")


def _numbering(nodes: list[Any]) -> Callable[[Iterable[Any]], NDArray[np.uint32]]:
    """Nodes are mostly small whole numbers, and an array finds those faster than a dict."""
    if set(map(type, nodes)) == {int} and min(nodes) >= 0 and max(nodes) < 8 * len(nodes):
        by_id = np.zeros(max(nodes) + 1, np.uint32)
        by_id[nodes] = np.arange(len(nodes))
        return lambda some: by_id[np.fromiter(some, np.intp)]
    number = dict(zip(nodes, range(len(nodes)), strict=True)).__getitem__
    return lambda some: indices(map(number, some))


def _views_directed_graph(graph: Any) -> bool:
    viewed = getattr(graph, "_graph", None)
    return viewed is not None and (viewed.is_directed() or _views_directed_graph(viewed))


class NetworkxEdges:
    """An undirected graph lists each edge from both ends, and a self-loop once, as NetworkX's own PageRank sees it."""

    def __init__(self, graph: Any) -> None:
        self.nodes = list(graph)
        number_each = _numbering(self.nodes)
        # These loops run inside the interpreter's iterators, which is several times faster than `graph.edges`.
        adjacency = dict(graph.adjacency())
        self._neighbours = list(adjacency.values())
        self._is_multigraph = graph.is_multigraph()
        self.sources = np.repeat(number_each(adjacency), list(map(len, self._neighbours)))
        self.targets = number_each(chain.from_iterable(self._neighbours))
        if self._is_multigraph:
            parallel = list(map(len, chain.from_iterable(map(_values, self._neighbours))))
            self.sources = np.repeat(self.sources, parallel)
            self.targets = np.repeat(self.targets, parallel)
        # In an undirected view of a directed graph, an edge's data can differ by end. NetworkX uses the earlier node's.
        self.is_halved = not graph.is_directed() and _views_directed_graph(graph)
        self._kept = self.sources <= self.targets if self.is_halved else slice(None)
        self.sources, self.targets = self.sources[self._kept], self.targets[self._kept]

    def attributes(self) -> "chain[Any]":
        """Each edge's dict of attributes."""
        of_neighbours = chain.from_iterable(map(_values, self._neighbours))
        return chain.from_iterable(map(_values, of_neighbours)) if self._is_multigraph else of_neighbours

    def weights(self, name: Hashable) -> NDArray[np.float64] | None:
        """An edge without the attribute weighs 1."""
        if name is None or not any(self.attributes()):
            return None
        return weights_from(list(map(methodcaller("get", name, 1), self.attributes())), name)[self._kept]


def from_networkx(graph: Any, weight: Hashable, directed: bool | None) -> Edges:
    edges = NetworkxEdges(graph)
    if weight not in (None, USUAL_WEIGHT) and not any(weight in found for found in edges.attributes()):
        raise KeyError(f"`weight`: no edge has the attribute {weight!r}")
    mirrored = edges.is_halved or (directed is False and graph.is_directed())
    return Edges(edges.nodes, edges.sources, edges.targets, edges.weights(weight), mirrored)


def from_igraph(graph: Any, weight: Hashable, directed: bool | None) -> Edges:
    nodes = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    for name, count in Counter(nodes).most_common(1):
        if count > 1:
            raise ValueError(f"{count} vertices have the name {name!r}; rename them, or delete the attribute `name`")
    ends = indices(chain.from_iterable(graph.get_edgelist()))
    weights = None
    if weight in graph.es.attributes():
        weights = weights_from(graph.es[weight], weight)
    elif weight not in (None, USUAL_WEIGHT):
        raise KeyError(f"`weight`: the edges have no attribute {weight!r}, only {graph.es.attributes()}")
    mirrored = directed is False or not graph.is_directed()
    return Edges(nodes, indices(ends[0::2]), indices(ends[1::2]), weights, mirrored)
