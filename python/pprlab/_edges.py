"""Edges as arrays, whatever they came from."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


class _Usual(str):
    """A name that is looked for but not required. It equals its text, and differs only in identity."""


USUAL_WEIGHT = _Usual("weight")


@dataclass
class Options:
    directed: bool | None
    weight: Hashable
    columns: Sequence[Hashable] | None
    # For files only.
    header: bool | None
    delimiter: str | None
    bipartite: bool
    matrix: bool


@dataclass
class Edges:
    nodes: Sequence[Any]
    sources: NDArray[np.uint32]
    targets: NDArray[np.uint32]
    weights: NDArray[np.float64] | None = None
    # Whether each is still to be mirrored.
    undirected: bool = False

    def check_weights(self) -> None:
        if self.weights is None:
            return
        for at in np.flatnonzero(~(np.isfinite(self.weights) & (self.weights >= 0)))[:1]:
            ends = f"from {self.nodes[self.sources[at]]!r} to {self.nodes[self.targets[at]]!r}"
            raise ValueError(f"the edge {ends} has weight {self.weights[at]}; weights are finite and not negative")

    def build(self) -> _native.Graph:
        self.check_weights()
        return _native.Graph(len(self.nodes), self.sources, self.targets, self.weights, self.undirected)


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


def _is_missing(node: Any) -> bool:
    # NaN and NaT differ from themselves, and pandas' NA is not even sure of that.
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
