"""The NetworkX backend `pprlab`.

>>> import networkx
>>> scores = networkx.pagerank(networkx.path_graph(3), backend="pprlab")
>>> round(scores[1], 4)
0.4865

NetworkX stops once a step moves the scores by less than `len(G) * tol`, and fails if that takes more than `max_iter`
steps. Where it is certain to stop in time, we solve to an L1 error of `tol` instead, which is stricter. Elsewhere only
its own iteration can tell whether to fail, so that is what runs.
"""

import weakref
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx
import numpy as np
from numpy.typing import NDArray

from . import _checks, _native, _request
from ._edges import Edges
from ._libraries import NetworkxEdges
from ._nodes import Nodes
from ._seeds import Query

Vector = NDArray[np.float64]

_LOOSEST_TOLERANCE = 1e-6
# Below this, rounding can keep the solver from proving its bound.
_TIGHTEST_TOLERANCE = 1e-12
_MOST_ALPHA = 0.9999
_WIDEST_USUAL_WEIGHTS = 1e12
_SMALLEST_SURE_RESIDUAL = 1e-13


class Converted:
    """The converted graph that NetworkX caches. Its weight may be any attribute it was converted with, or None."""

    __networkx_backend__ = "pprlab"

    def __init__(self, graph: Any, attributes: Sequence[Hashable]) -> None:
        # NetworkX does not clear a view's cache when the graph behind it changes.
        self._view = weakref.ref(graph) if hasattr(graph, "_graph") else None
        found = NetworkxEdges(graph)
        unweighted = Edges(found.nodes, found.sources, found.targets, undirected=found.is_halved)
        self._is_used = False
        self.nodes = found.nodes
        self.edges: dict[Hashable, Edges] = {None: unweighted}
        self._directed = bool(graph.is_directed())
        self._multigraph = bool(graph.is_multigraph())
        self._built: dict[Hashable, _native.Graph] = {}
        for name in attributes:
            try:
                self.edges[name] = replace(unweighted, weights=found.weights(name))
                self.edges[name].check_weights()
            except (TypeError, ValueError) as cause:
                raise NotImplementedError(f"pprlab cannot take this graph: {cause}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        """NetworkX pickles and copies its cache with the graph. None is a cache miss, and loads without pprlab."""
        return type(None), ()

    def current(self) -> "Converted":
        """Returns self, or a fresh conversion if this is a view that has been used before."""
        view = self._view() if self._view is not None and self._is_used else None
        self._is_used = True
        return self if view is None else Converted(view, [name for name in self.edges if name is not None])

    def is_directed(self) -> bool:
        return self._directed

    def is_multigraph(self) -> bool:
        return self._multigraph

    def native(self, weight: Hashable) -> _native.Graph:
        if weight not in self._built:
            self._built[weight] = self.edges[weight].build()
        return self._built[weight]

    def shares(self, by_node: Mapping[Any, float] | None) -> Vector:
        """`by_node` as a vector that sums to 1. Absent nodes get 0, and keys that are not nodes are ignored."""
        if by_node is None:
            return np.full(len(self.nodes), 1 / len(self.nodes))
        values = np.array([by_node.get(node, 0) for node in self.nodes], dtype=float)
        if values.sum() == 0:
            raise ZeroDivisionError("the values for the graph's nodes sum to 0")
        shares: Vector = values / values.sum()
        return shares


@dataclass
class _Walk:
    alpha: float
    start: Vector
    restart: Vector
    from_dead_ends: Vector

    def is_sure_to_converge(self, steps: int, change: float) -> bool:
        """Two distributions are at most 2 apart, and each step shrinks the change by `alpha`."""
        are_distributions = all((shares >= 0).all() for shares in (self.start, self.restart, self.from_dead_ends))
        is_contraction = are_distributions and 1e-9 < self.alpha <= _MOST_ALPHA
        return is_contraction and steps > 0 and 2 * self.alpha ** (steps - 1) < change

    def solve(self, graph: _native.Graph, tolerance: float) -> Vector:
        def walk(shares: Vector, dead_ends: str, tolerance: float) -> Vector:
            options = {"beta": 1 - self.alpha, "dead_ends": dead_ends, "tolerance": tolerance}
            is_uniform = (shares == shares[0]).all()
            seeds = Query() if is_uniform else Query.of_vector(shares)
            request = _request.make(graph, Nodes(range(len(shares))), "ppr" if seeds else "pagerank", options, 1)
            return _native.fit(graph, request).rank(seeds).scores

        if self.from_dead_ends is self.restart:
            return walk(self.restart, "restart", tolerance)
        # The mass that the first walk loses at dead ends feeds a second walk, which restarts at `from_dead_ends`.
        kept = walk(self.restart, "drop", tolerance / 4)
        rest: Vector = max(1 - kept.sum(), 0) * walk(self.from_dead_ends, "restart", tolerance / 4)
        return kept + rest

    def iterate(self, graph: _native.Graph, steps: int, change: float) -> Vector:
        sources, targets, weights = graph.edges()
        size = len(self.start)
        out_weights = np.bincount(sources, weights, size)
        chances = weights / out_weights[sources]
        scores = self.start
        for _ in range(steps):
            followed = np.bincount(targets, scores[sources] * chances, size)
            stuck = scores[out_weights == 0].sum()
            stepped: Vector = self.alpha * (followed + stuck * self.from_dead_ends) + (1 - self.alpha) * self.restart
            if np.abs(stepped - scores).sum() < change:
                return stepped
            scores = stepped
        raise networkx.PowerIterationFailedConvergence(steps)


def _is_near_rounding(edges: Edges, alpha: float, tolerance: float) -> bool:
    """Whether rounding could keep a sound solver from proving its bound. Any other failure is a bug."""
    weights = np.ones(1) if edges.weights is None else edges.weights[edges.weights > 0]
    are_extreme = weights.size > 0 and weights.max() / _WIDEST_USUAL_WEIGHTS > weights.min()
    return bool(are_extreme) or tolerance * (1 - alpha) < _SMALLEST_SURE_RESIDUAL


def pagerank(
    G: Converted,
    alpha: float = 0.85,
    personalization: Mapping[Any, float] | None = None,
    max_iter: int = 100,
    tol: float = 1e-06,
    nstart: Mapping[Any, float] | None = None,
    weight: Hashable = "weight",
    dangling: Mapping[Any, float] | None = None,
) -> dict[Any, float]:
    """`networkx.pagerank`, with its meaning for every argument."""
    if not isinstance(G, Converted):
        raise TypeError(f"`G` must be a NetworkX graph, not a {type(G).__name__}")
    G = G.current()
    if not G.nodes:
        return {}
    restart = G.shares(personalization)
    walk = _Walk(alpha, G.shares(nstart), restart, restart if dangling is None else G.shares(dangling))
    change = len(G.nodes) * tol
    if change >= _TIGHTEST_TOLERANCE and walk.is_sure_to_converge(max_iter, change):
        tolerance = min(max(tol, _TIGHTEST_TOLERANCE), _LOOSEST_TOLERANCE)
        try:
            scores = walk.solve(G.native(weight), tolerance)
        except RuntimeError as cause:
            if isinstance(cause, _native.Bug) or not _is_near_rounding(G.edges[weight], alpha, tolerance):
                raise
            _checks.warn(f"NetworkX's own iteration ran in place of the solver, which gave up: {cause}")
            scores = walk.iterate(G.native(weight), max_iter, change)
    else:
        scores = walk.iterate(G.native(weight), max_iter, change)
    return dict(zip(G.nodes, scores.tolist(), strict=True))


def convert_from_nx(
    graph: Any, edge_attrs: Mapping[Hashable, Any] | None = None, preserve_edge_attrs: bool = False, **_: Any
) -> Converted:
    """NetworkX asks for every attribute when the weight is a function."""
    if preserve_edge_attrs:
        raise NotImplementedError("pprlab takes the name of an attribute as the weight, not a function")
    return Converted(graph, list(edge_attrs or ()))


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    """No function here returns a graph."""
    if isinstance(result, Converted):
        raise NotImplementedError("pprlab keeps too little of a graph to give it back")
    return result


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool:
    return name == "pagerank"
