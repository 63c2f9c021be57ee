"""Edges as arrays, whatever they came from."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


class _Usual(str):
    """A default column name, which may be absent. It equals the plain string, so only `is` tells the two apart."""


USUAL_WEIGHT = _Usual("weight")
SIDES = ("left", "right")


@dataclass
class Options:
    directed: bool | None
    weight: Hashable
    columns: Sequence[Hashable] | None
    bipartite: bool
    matrix: bool
    repeats: str
    # For files only.
    header: bool | None
    delimiter: str | None
    comments: bool


@dataclass
class Edges:
    nodes: Sequence[Any]
    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    weights: NDArray[np.float64] | None = None
    # Whether the reverse of each edge must still be added.
    undirected: bool = False
    # For a bipartite graph, each node's side.
    sides: list[str] | None = None

    def as_listed(self, options: Options) -> "Edges":
        """Settles the direction and the sides of edges that came as rows."""
        self.undirected = options.directed is False or (options.bipartite and options.directed is None)
        if options.bipartite:
            self._split_sides()
        return self

    def _split_sides(self) -> None:
        """As in a file, ids stay as they are unless one is on both sides. Then all become `left:ID` and `right:ID`."""
        left, right = np.unique(self.sources), np.unique(self.targets)
        if np.intersect1d(left, right).size:
            self.nodes = sided([self.nodes[at] for at in left], [self.nodes[at] for at in right])
            self.sources = indices(np.searchsorted(left, self.sources))
            self.targets = indices(np.searchsorted(right, self.targets) + len(left))
        self.sides = [SIDES[0]] * len(self.nodes)
        for at in np.unique(self.targets).tolist():
            self.sides[at] = SIDES[1]

    def put_in_order(self, order: Iterable[Any]) -> None:
        if self.sides is not None:
            raise ValueError("`nodes` cannot be given for a bipartite graph, since it does not say their sides")
        nodes = list(order.tolist() if isinstance(order, np.ndarray) else order)
        places = {node: place for place, node in enumerate(nodes)}
        if len(places) < len(nodes):
            raise ValueError("`nodes` lists a node twice")
        for node in (node for node in self.nodes if node not in places):
            raise ValueError(f"`nodes` lacks {node!r}, which the graph has")
        new_place = indices(places[node] for node in self.nodes)
        self.nodes, self.sources, self.targets = nodes, new_place[self.sources], new_place[self.targets]

    def has_shuffled_numbers(self) -> bool:
        numbers = range(len(self.nodes))
        return list(self.nodes) != list(numbers) and set(self.nodes) == set(numbers)

    def drop_repeats(self) -> None:
        """Keeps one edge for each pair of nodes, with the largest of its weights."""
        self.check_weights()
        sources, targets = self.sources, self.targets
        if self.undirected:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        pairs = sources.astype(np.uint64) << np.uint64(32) | targets
        _, firsts, pair_of = np.unique(pairs, return_index=True, return_inverse=True)
        self.sources, self.targets = sources[firsts], targets[firsts]
        if self.weights is not None:
            largest = np.zeros(len(firsts))
            np.maximum.at(largest, pair_of, self.weights)
            self.weights = largest

    def count_repeats(self, built: _native.Graph) -> int:
        """Counts the repeated edges, whose weights were added to an earlier edge's."""
        is_edge = np.ones(len(self.sources), bool) if self.weights is None else self.weights > 0
        distinct = built.edge_count()
        if self.undirected:
            loops = np.unique(self.sources[is_edge & (self.sources == self.targets)]).size
            distinct = (distinct + loops) // 2
        return int(is_edge.sum()) - distinct

    def check_weights(self) -> None:
        if self.weights is None:
            return
        for at in np.flatnonzero(~(np.isfinite(self.weights) & (self.weights >= 0)))[:1]:
            ends = f"from {self.nodes[self.sources[at]]!r} to {self.nodes[self.targets[at]]!r}"
            raise ValueError(f"the edge {ends} has weight {self.weights[at]}; weights are finite and not negative")

    def build(self, repeats_once: bool = False) -> _native.Graph:
        self.check_weights()
        return _native.Graph(len(self.nodes), self.sources, self.targets, self.weights, self.undirected, repeats_once)


def sided(left: Iterable[Any], right: Iterable[Any]) -> list[str]:
    names = [f"{side}:{node}" for side, nodes in zip(SIDES, (left, right), strict=True) for node in nodes]
    if len(set(names)) < len(names):
        raise ValueError("two nodes on one side are spelled alike, as 1 and '1' are; give the ids one type")
    return names


def indices(values: Iterable[int] | NDArray[Any]) -> NDArray[np.uint32]:
    if isinstance(values, np.ndarray):
        return np.array(values, np.uint32, order="C")
    return np.fromiter(values, np.uint32)


def weights_from(values: Collection[Any], name: Hashable) -> NDArray[np.float64]:
    """A missing value becomes NaN, which `Edges.check_weights` reports with its edge."""
    try:
        array = np.asarray(values)
        if array.ndim != 1 or array.dtype.kind not in "biufO":
            raise TypeError(f"some are of type {array.dtype if array.ndim == 1 else 'sequence'}")
        return np.array(array, np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as cause:
        raise TypeError(f"the edge weights in {name!r} must be real numbers: {cause}") from None


def holds_exactly(ids: NDArray[np.floating[Any]]) -> NDArray[np.bool_]:
    """Whether each id is small enough for its float type to tell it from the next integer."""
    are_small: NDArray[np.bool_] = np.abs(ids) < 2.0 ** (np.finfo(ids.dtype).nmant + 1)
    return are_small


def _is_missing(node: Any) -> bool:
    # NaN and NaT differ from themselves, and comparing pandas' NA gives NA rather than a bool.
    differs = node != node
    return node is None or not isinstance(differs, (bool, np.bool_)) or bool(differs)


def between(sources: Sequence[Any], targets: Sequence[Any]) -> Edges:
    """Numbers the nodes in order of first appearance."""
    try:
        nodes = list(dict.fromkeys(chain.from_iterable(zip(sources, targets, strict=True))))
    except TypeError as cause:
        raise TypeError(f"the ends of an edge must be hashable: {cause}") from None
    if any(map(_is_missing, nodes)):
        raise ValueError("an edge has a missing end (None or NaN); drop or fill those rows")
    number = dict(zip(nodes, range(len(nodes)), strict=True)).__getitem__
    return Edges(nodes, indices(map(number, sources)), indices(map(number, targets)))
