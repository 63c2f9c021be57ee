"""Which nodes a ranking lists."""

import functools
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._nodes import Nodes
from ._seeds import Query

NodeSet: TypeAlias = Iterable[Any] | Hashable


class Selection:
    """A reusable set of one graph's nodes, for `only` or `exclude`. `Graph.select` makes one."""

    def __init__(self, given: NodeSet, nodes: Nodes) -> None:
        self._nodes = nodes
        self._mask: NDArray[np.bool_] = _mask("nodes", given, nodes)
        self._mask.flags.writeable = False

    def __iter__(self) -> Iterator[Any]:
        return map(self._nodes.at, np.flatnonzero(self._mask).tolist())

    def __len__(self) -> int:
        return int(np.count_nonzero(self._mask))

    def __repr__(self) -> str:
        return f"<Selection of {len(self)} of {len(self._nodes)} nodes>"


@dataclass(frozen=True)
class Filters:
    only: NodeSet | None
    exclude: NodeSet | None
    exclude_neighbours: bool
    side: str | None

    def apply(
        self, graph: _native.Graph, nodes: Nodes, sides: Sequence[str] | None, query: Query
    ) -> NDArray[np.bool_] | None:
        """Whether each node is listed, or None if no filter was given."""
        masks = []
        if self.only is not None:
            masks.append(_mask("only", self.only, nodes))
        if self.exclude is not None:
            masks.append(~_mask("exclude", self.exclude, nodes))
        if self.side is not None:
            masks.append(_on_side(self.side, sides))
        if _checks.flag("`exclude_neighbours`", self.exclude_neighbours):
            if not query:
                raise ValueError("`exclude_neighbours` needs seeds")
            masks.append(np.zeros(len(nodes), bool))
            masks[-1][graph.beyond_neighbours(query.numbers[query.weights > 0].tolist())] = True
        if not masks:
            return None
        is_listed: NDArray[np.bool_] = functools.reduce(np.logical_and, masks)
        if not is_listed.any():
            raise ValueError("the filters leave no node to list")
        return is_listed


def _on_side(side: str, sides: Sequence[str] | None) -> NDArray[np.bool_]:
    if sides is None:
        raise ValueError("`side` needs a graph that was made with bipartite=True")
    if side not in sides:
        raise ValueError(f"`side` must be one of {sorted(set(sides))}, not {side!r}")
    return np.array([own == side for own in sides])


def _is_mask(values: Sequence[Any], nodes: Nodes) -> bool:
    are_flags = bool(values) and all(isinstance(value, (bool, np.bool_)) for value in values)
    is_one_for_each = len(values) == len(nodes) > 2
    return are_flags or (is_one_for_each and all(isinstance(value, Real) and value in (0, 1) for value in values))


def _mask(argument: str, given: NodeSet, nodes: Nodes) -> NDArray[np.bool_]:
    if isinstance(given, Selection) and given._nodes is nodes:
        return given._mask
    is_one_tuple = isinstance(given, (tuple, frozenset)) and nodes.find(given) is not None
    is_several = isinstance(given, Iterable) and not isinstance(given, (str, bytes)) and not is_one_tuple
    if hasattr(given, "columns"):
        raise TypeError(f"`{argument}` is a table; give one of its columns")
    listed = list(given) if is_several else [given]  # type: ignore[arg-type]
    if _is_mask(listed, nodes):
        raise TypeError(f"`{argument}` takes nodes, not a mask; give itertools.compress(graph.nodes, mask)")
    numbers = [nodes.find(node) for node in listed]
    if strangers := [node for node, number in zip(listed, numbers, strict=True) if number is None]:
        remark = f"`{argument}` has {len(strangers)} of {len(listed)} unknown nodes: {nodes.why_missing(strangers[0])}"
        if len(strangers) == len(listed) and argument != "exclude":
            raise KeyError(remark)
        _checks.warn(remark)
    mask = np.zeros(len(nodes), bool)
    mask[[number for number in numbers if number is not None]] = True
    return mask
