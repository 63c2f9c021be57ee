"""A ranker that is fitted to a graph."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _known, _native, _pickles, _seeds
from ._edges import SIDES
from ._filters import Filters, NodeSet
from ._nodes import Nodes
from ._progress import Progress
from ._ranking import Ranking
from ._seeds import Missing, Query, Seeds
from ._top import NO_NODE, Top

# The rows of `top_many` are `count` wide, but at most the larger of this and the number of nodes.
_MOST_PADDED = 1000
# An item model's score this small counts as 0: it is rounding error.
_ROUNDING = 1e-14


class Fitted:
    """A ranker fitted to a graph. Many threads may query it at once. `Graph.fit` makes one.

    A pickle holds the graph and the options, and is fitted again when it is loaded.
    """

    def __init__(
        self, graph: _native.Graph, nodes: Nodes, request: Mapping[str, Any], sides: list[str] | None = None
    ) -> None:
        self._graph = graph
        self._nodes = nodes
        self._request = request
        self._sides = sides
        self._reads_items = bool(_known.about(request["algorithm"], "reads_items"))
        self._is_right = np.array(sides) == SIDES[1] if sides is not None and self._reads_items else None
        is_tweaked = request.get("beta") is not None or request.get("tolerance") is not None
        if is_tweaked and (delay := _native.warning_of_slow_settings(graph, request)):
            _checks.warn(delay)
        self._fitted = self._fit(self._is_right)
        self._fitted_to_the_left: _native.Fitted | None = None

    def rank(
        self,
        seeds: Seeds | None = None,
        *,
        restart: ArrayLike | None = None,
        missing: Missing = "error",
        only: NodeSet | None = None,
        exclude: NodeSet | None = None,
        exclude_neighbours: bool = False,
        side: str | None = None,
    ) -> Ranking:
        """As `Graph.rank`."""
        query = _seeds.one(self._nodes, seeds, restart, missing)
        return self._rank(query, Filters(only, exclude, exclude_neighbours, side))

    def rank_many(
        self, seed_sets: Iterable[Seeds] | None = None, *, restart: ArrayLike | None = None, missing: Missing = "error"
    ) -> NDArray[np.float64]:
        """As `Graph.rank_many`."""
        return self._rank_many(_seeds.many(self._nodes, seed_sets, restart, missing))

    def top_many(
        self,
        seed_sets: Iterable[Seeds] | None = None,
        count: int = 10,
        *,
        restart: ArrayLike | None = None,
        missing: Missing = "error",
        only: NodeSet | None = None,
        exclude: NodeSet | None = None,
        exclude_seeds: bool = False,
        exclude_neighbours: bool = False,
        side: str | None = None,
        progress: bool | None = None,
    ) -> Top:
        """As `Graph.top_many`."""
        queries = _seeds.many(self._nodes, seed_sets, restart, missing, may_skip_sets=True)
        return self._top_many(queries, count, Filters(only, exclude, exclude_neighbours, side), exclude_seeds, progress)

    def __getstate__(self) -> dict[str, Any]:
        return _pickles.graph_state(self._graph, self._nodes) | {"request": self._request, "sides": self._sides}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        _pickles.check_version(state, "Fitted")
        Fitted.__init__(self, *_pickles.graph_from(state), state["request"], state["sides"])

    def _fit(self, is_item: NDArray[np.bool_] | None) -> _native.Fitted:
        return _native.fit(self._graph, self._request, None if is_item is None else np.flatnonzero(is_item).tolist())

    def _fitted_for(self, is_listed: NDArray[np.bool_] | None) -> _native.Fitted:
        """An item model's items are the right side, unless only nodes of the left are listed."""
        if self._is_right is None or is_listed is None or (is_listed & self._is_right).any():
            return self._fitted
        self._fitted_to_the_left = self._fitted_to_the_left or self._fit(~self._is_right)
        return self._fitted_to_the_left

    def _warn_of_zeros(self, count: int) -> None:
        if count and self._reads_items:
            advice = "; if the edges join users and items, make the graph with bipartite=True" * (self._sides is None)
            _checks.warn(f"for {count} seed set(s) every listed node scores 0, so their order means nothing{advice}")

    def _warn_beforehand(self, queries: list[Query]) -> None:
        name = self._request["algorithm"].strip().lower()
        if not _known.about(name, "needs_seeds", True) and self._request["blocks"] is None and any(queries):
            _checks.warn(f"{name} does not use the seeds; `ppr` does")
        if self._request.get("direction") is None and self._fitted.is_hurt_by_direction():
            _checks.warn(
                f"the graph is directed, so the seeds' walks may seldom meet, and {name} is often far more precise "
                'with direction="both"; direction="forward" keeps it as it is'
            )
        if warning := self._fitted.warning_of_delay(max((len(query.numbers) for query in queries), default=0)):
            _checks.warn(warning)

    def _rank(self, query: Query, filters: Filters) -> Ranking:
        is_listed = filters.apply(self._graph, self._nodes, self._sides, query)
        self._warn_beforehand([query])
        found = self._fitted_for(is_listed).rank(query)
        if self._reads_items:
            scored = slice(None) if found.numbers is None else found.numbers
            listed = found.scores[slice(None) if is_listed is None else is_listed[scored]]
            self._warn_of_zeros(int((np.abs(listed) <= _ROUNDING).all()))
        if found.warning:
            _checks.warn(found.warning)
        return Ranking(found, self._nodes, query, is_listed)

    def _rank_many(self, queries: list[Query]) -> NDArray[np.float64]:
        self._warn_beforehand(queries)
        scores = np.empty((len(queries), self._graph.node_count()))
        if warning := self._fitted.rank_many(queries, scores):
            _checks.warn(warning)
        return scores

    def _top_many(
        self, queries: list[Query], count: int, filters: Filters, exclude_seeds: bool, progress: bool | None
    ) -> Top:
        names = [position if query.name is None else query.name for position, query in enumerate(queries)]
        skipped = [position for position, query in enumerate(queries) if query.is_emptied]
        queries = [query for query in queries if not query.is_emptied]
        shape = (len(queries), min(_checks.whole("`count`", count), max(len(self._nodes), _MOST_PADDED)))
        is_listed = replace(filters, exclude_neighbours=False).apply(self._graph, self._nodes, self._sides, Query())
        self._warn_beforehand(queries)
        report = Progress(len(queries), "seed sets", None if progress is None else _checks.flag("`progress`", progress))
        arguments = {
            "listed": None if is_listed is None else np.flatnonzero(is_listed).astype(np.uint32),
            "exclude_seeds": _checks.flag("`exclude_seeds`", exclude_seeds),
            "exclude_neighbours": _checks.flag("`exclude_neighbours`", filters.exclude_neighbours),
            "report": report,
        }
        indices, scores = np.full(shape, NO_NODE, np.int64), np.zeros(shape)
        try:
            remarks = _native.top_many(self._fitted_for(is_listed), queries, arguments, indices, scores)
        finally:
            report.clear()
        if remarks["warning"]:
            _checks.warn(remarks["warning"])
        if self._reads_items:
            are_zeros = (np.abs(scores) <= _ROUNDING).all(axis=1)
            self._warn_of_zeros(int(np.count_nonzero((indices != NO_NODE).any(axis=1) & are_zeros)))
        if skipped:
            before = np.array(skipped) - np.arange(len(skipped))
            indices, scores = np.insert(indices, before, NO_NODE, axis=0), np.insert(scores, before, 0.0, axis=0)
        return Top(indices, scores, self._nodes, remarks["error_bound"], names)
