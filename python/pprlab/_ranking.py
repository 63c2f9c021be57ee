"""A ranker's answer."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native, _pickles
from ._nodes import Nodes
from ._seeds import Query

if TYPE_CHECKING:
    import pandas

_SHOWN = 10


def _highest(scores: NDArray[np.float64], is_shown: NDArray[np.bool_], count: int) -> NDArray[np.intp]:
    """The positions of the best `count` that are shown. Equal scores keep their order."""
    shown = scores if is_shown.all() else scores[is_shown]
    if 0 < count < len(shown):
        is_shown = is_shown & (scores >= np.partition(shown, -count)[-count])
    positions = np.flatnonzero(is_shown)
    return positions[np.argsort(-scores[positions], kind="stable")][:count]


class Ranking(Mapping[Any, float]):
    """A score for every node; higher is better. It reads as a dict from node to score.

    >>> import pprlab
    >>> ranking = pprlab.rank([("a", "b"), ("b", "a")], ["a"], beta=0.5)
    >>> ranking.nodes, ranking.scores.round(3)
    (['a', 'b'], array([0.667, 0.333]))
    >>> round(ranking["b"], 3), ranking.error_bound
    (0.333, 1e-10)

    Attributes:
        support: For each seed, how much the ranker trusts it; None unless the ranker judges its seeds.
        doubtful: The seeds that `consensus` or `expand` takes for strays, with a probability of 0.75 or more.
        missing: The seeds that were skipped, since they are not in the graph.
        error_bound: A proven bound on the L1 error of the scores, or None.
        iterations: The most solver iterations that any walk needed; 0 for a direct solve, None without a solver.
        standard_errors: Each score's standard error, or None if the ranker does not estimate it.
    """

    support: dict[Any, float] | None
    doubtful: list[Any]
    missing: list[Any]
    error_bound: float | None
    iterations: int | None
    standard_errors: NDArray[np.float64] | None

    def __init__(self, found: _native.Ranking, nodes: Nodes, query: Query, is_listed: NDArray[np.bool_] | None) -> None:
        self._is_listed = is_listed
        self._nodes = nodes
        self._seeds = query.numbers[query.weights > 0]
        self.missing = query.missing
        # The nodes that a local ranker scored, ascending. The ranking stays sparse until `scores` is read.
        self._reached = found.numbers
        self._values = found.scores
        self.support = None if found.support is None else {nodes.at(at): value for at, value in found.support}
        self.doubtful = [nodes.at(at) for at in found.doubtful]
        self.error_bound = found.error_bound
        self.iterations = found.iterations
        self.standard_errors = found.standard_errors

    @property
    def nodes(self) -> list[Any]:
        """The caller's own node objects, in the order of `scores`."""
        return self._nodes.listed

    @cached_property
    def scores(self) -> NDArray[np.float64]:
        """The scores, in the order of `nodes`."""
        if self._reached is None:
            return self._values
        scores = np.zeros(len(self))
        scores[self._reached] = self._values
        return scores

    def _sparse_nodes(self) -> NDArray[np.uint32] | None:
        """The scored nodes of a sparse ranking. None once `scores` exists, since the caller may have changed it."""
        return None if "scores" in vars(self) else self._reached

    def _scores_at(self, numbers: NDArray[np.intp]) -> list[float]:
        reached = self._sparse_nodes()
        if reached is None or len(reached) == 0:
            return list(self.scores[numbers].tolist())
        places = np.minimum(reached.searchsorted(numbers.astype(np.uint32)), len(reached) - 1)
        return list(np.where(reached[places] == numbers, self._values[places], 0.0).tolist())

    def _is_shown(self, numbers: NDArray[Any], exclude_seeds: bool) -> NDArray[np.bool_]:
        is_shown = np.ones(len(numbers), bool) if self._is_listed is None else self._is_listed[numbers]
        return is_shown & ~np.isin(numbers, self._seeds) if exclude_seeds else is_shown

    def _best(self, count: int, exclude_seeds: bool) -> NDArray[np.intp]:
        reached = self._sparse_nodes()
        if reached is None:
            is_shown = np.ones(len(self), bool) if self._is_listed is None else self._is_listed.copy()
            is_shown[self._seeds] &= not exclude_seeds
            return _highest(self.scores, is_shown, count)
        is_shown = self._is_shown(reached, exclude_seeds) & (self._values > 0)
        best = reached[_highest(self._values, is_shown, count)].astype(np.intp)
        if len(best) == count:
            return best
        # The rest score 0, and so come in the order of `nodes`.
        enough = min(len(self), count + len(self._seeds))
        first = np.arange(enough) if self._is_listed is None else np.flatnonzero(self._is_listed)[:enough]
        others = np.setdiff1d(first, best, assume_unique=True)
        return np.concatenate([best, others[self._is_shown(others, exclude_seeds)]])[:count]

    def top(self, count: int = 10, *, exclude_seeds: bool = False) -> list[tuple[Any, float]]:
        """The best `count` (node, score) pairs that the filters leave. Equal scores keep the order of `nodes`.

        >>> import pprlab
        >>> ranking = pprlab.rank([("a", "b"), ("b", "c")], ["a"])
        >>> [node for node, score in ranking.top(5, exclude_seeds=True)]
        ['b', 'c']
        """
        best = self._best(_checks.whole("`count`", count), exclude_seeds)
        return list(zip(map(self._nodes.at, best.tolist()), self._scores_at(best), strict=True))

    def to_dict(self) -> dict[Any, float]:
        """Each node's score, as `networkx.pagerank` returns them."""
        return dict(zip(self._nodes.objects, self.scores.tolist(), strict=True))

    def to_pandas(self) -> "pandas.DataFrame":
        """The columns `node`, `score` and `seed` of the nodes that the filters leave, best first.

        >>> import pprlab
        >>> pprlab.rank([("a", "b")], ["a"], beta=0.5).to_pandas().round(2)
          node  score   seed
        0    a   0.67   True
        1    b   0.33  False
        """
        import pandas

        order = self._best(len(self), exclude_seeds=False)
        nodes = [self._nodes.objects[at] for at in order]
        return pandas.DataFrame({"node": nodes, "score": self.scores[order], "seed": np.isin(order, self._seeds)})

    def __len__(self) -> int:
        return len(self._nodes)

    def __getitem__(self, node: object) -> float:
        number = self._nodes.number(node, "node")
        return float(self.scores[number]) if self._sparse_nodes() is None else self._scores_at(np.array([number]))[0]

    def __contains__(self, node: object) -> bool:
        return self._nodes.find(node) is not None

    def __iter__(self) -> Iterator[Any]:
        return iter(self._nodes.objects)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"version": _pickles.VERSION}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        _pickles.check_version(state, "Ranking")
        vars(self).update(
            {"missing": [], "_is_listed": None, "_reached": None},
            **{name: value for name, value in state.items() if name != "version"},
        )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.scores, dtype)

    def __repr__(self) -> str:
        best = ", ".join(f"{node!r}: {score:.4g}" for node, score in self.top(3))
        return f"<Ranking of {len(self)} nodes; best {best}>"

    def _repr_html_(self) -> str:
        rows = (f"<tr><td>{escape(str(node))}</td><td>{score:.4g}</td></tr>" for node, score in self.top(_SHOWN))
        caption = f"<caption>The best of {len(self)} nodes</caption>"
        return f"<table>{caption}<tr><th>node</th><th>score</th></tr>{''.join(rows)}</table>"
