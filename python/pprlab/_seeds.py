"""From the caller's seeds, or restart vector, to node numbers and weights."""

import math
import numbers
import os
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _checks, _native
from ._nodes import Nodes

Seeds: TypeAlias = Iterable[Any] | Mapping[Any, float] | Hashable
Missing: TypeAlias = Literal["error", "skip"]

# How many missing seeds get a hint. Each hint takes a pass over all nodes.
_HINTED = 5
_MOST_NAMED = 1000


@dataclass
class Query:
    """One seed set, as node numbers and weights. `Query()` has no seeds."""

    numbers: NDArray[np.uint32] = field(default_factory=lambda: np.empty(0, np.uint32))
    weights: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    missing: list[Any] = field(default_factory=list)
    # Its entry in `Top.names`, or None to use its position.
    name: Any = None

    @property
    def is_emptied(self) -> bool:
        """Whether it had seeds, and none is in the graph."""
        return bool(self.missing) and not self

    def __bool__(self) -> bool:
        return len(self.numbers) > 0

    @classmethod
    def of_vector(cls, weights: NDArray[np.float64]) -> "Query":
        seeds = np.flatnonzero(weights)
        return cls(seeds.astype(np.uint32), weights[seeds])


def one(nodes: Nodes, seeds: Seeds | None, restart: ArrayLike | None, missing: Missing) -> Query:
    _check_arguments(seeds, restart, missing)
    if restart is not None:
        return _from_vectors(nodes, restart, is_one=True)[0]
    query = _look_up(nodes, seeds)
    _settle_missing(nodes, [query], missing)
    _warn_of_weightless(nodes, [query])
    return query


def many(
    nodes: Nodes,
    seed_sets: Iterable[Seeds] | None,
    restart: ArrayLike | None,
    missing: Missing,
    *,
    may_skip_sets: bool = False,
) -> list[Query]:
    _check_arguments(seed_sets, restart, missing)
    if restart is not None:
        return _from_vectors(nodes, restart, is_one=False)
    # NetworkX's `nodes` is a set, and a mapping too.
    if isinstance(seed_sets, Mapping) and not isinstance(seed_sets, Set) and _holds_sets(seed_sets):
        queries = [replace(_look_up(nodes, seeds), name=name) for name, seeds in seed_sets.items()]
    elif isinstance(seed_sets, Set) or (isinstance(seed_sets, Iterable) and not isinstance(seed_sets, (str, Mapping))):
        queries = [_named_by_its_seed(nodes, _look_up(nodes, seeds)) for seeds in seed_sets]
    else:
        raise TypeError(f"`seed_sets` must be a list of seed sets, or a dict from name to list, not {seed_sets!r}")
    _settle_missing(nodes, queries, missing, may_skip_sets)
    _warn_of_weightless(nodes, queries)
    return queries


def _holds_sets(mapping: Mapping[Any, Any]) -> bool:
    """Whether the dict's values are seed sets, rather than the weights of one set."""
    return all(isinstance(seeds, Iterable) for seeds in mapping.values())


def _named_by_its_seed(nodes: Nodes, query: Query) -> Query:
    if len(query.numbers) + len(query.missing) == 1:
        query.name = query.missing[0] if query.missing else nodes.at(int(query.numbers[0]))
    return query


def read(nodes: Nodes, path: "str | os.PathLike[str]", columns: Sequence[Hashable] | str | None) -> dict[Any, float]:
    # Where a node is both 1 and "1", a file's text means the text.
    by_text = {str(node): node for node in sorted(nodes.objects, key=lambda node: isinstance(node, str))}
    chosen = [columns] if isinstance(columns, (str, int)) else columns or ()
    file = _native.read_seeds(os.path.expanduser(path), list(by_text), [str(column) for column in chosen])
    for warning in file["warnings"]:
        _checks.warn(warning)
    weights: dict[Any, float] = defaultdict(float)
    for text, weight in file["seeds"]:
        weights[by_text.get(text, text)] += weight
    return dict(weights)


def _check_arguments(seeds: object, restart: object, missing: object) -> None:
    if seeds is not None and restart is not None:
        raise TypeError("give seeds or `restart`, not both")
    if missing not in ("error", "skip"):
        raise ValueError(f'`missing` must be "error" or "skip", not {missing!r}')


def _from_vectors(nodes: Nodes, restart: Any, is_one: bool) -> list[Query]:
    if hasattr(restart, "iloc") and list(restart.axes[-1]) != list(nodes.objects):
        raise ValueError(
            "the labels of `restart` are not graph.nodes in order; give restart.reindex(graph.nodes, fill_value=0), "
            f"with axis={restart.ndim - 1}"
        )
    vectors = np.asarray(restart.toarray() if hasattr(restart, "toarray") else np.ma.filled(restart, 0))
    if vectors.dtype.kind not in "biuf":
        raise TypeError("`restart` must hold numbers, one for each of graph.nodes; give nodes, or a dict, as seeds")
    rows = vectors.reshape(1, -1) if is_one and sum(length > 1 for length in vectors.shape) <= 1 else vectors
    if rows.ndim != 2 or rows.shape[1] != len(nodes) or (is_one and len(rows) != 1):
        wanted = "one weight" if is_one else "a row for each query, with one weight"
        raise ValueError(f"`restart` has shape {vectors.shape}; it needs {wanted} for each of the {len(nodes)} nodes")
    for row, at in np.argwhere(~(np.isfinite(rows) & (rows >= 0)))[:1]:
        raise ValueError(f"`restart` gives {nodes.objects[at]!r} {rows[row, at]}; weights are finite and not negative")
    if not rows.any(axis=1).all():
        raise ValueError("`restart` needs a weight above 0 in every query")
    if nodes.are_shuffled_numbers and not hasattr(restart, "iloc"):
        _checks.warn(
            f"`restart` follows graph.nodes, which start {list(nodes.objects[:4])} and not with 0, 1, 2; for the order "
            f"of their numbers, make the graph with nodes=range({len(nodes)}), and to keep this one give "
            "nodes=graph.nodes"
        )
    return [Query.of_vector(row.astype(np.float64)) for row in rows]


def _look_up(nodes: Nodes, seeds: Seeds | None) -> Query:
    if seeds is None:
        return Query()
    found, weights, missing = [], [], []
    for node, value in _pairs(nodes, seeds):
        number, weight = nodes.find(node), _weight(node, value)
        if number is not None:
            found.append(number)
            weights.append(weight)
        elif _is_node_with_weight(nodes, node):
            raise TypeError(f"seed {node!r} is not a node; to give seeds with their weights, pass dict(seeds)")
        elif isinstance(node, Hashable):
            missing.append(node)
        else:
            raise TypeError(f"seed {node!r} cannot be a node, since it is not hashable")
    if not found and not missing:
        raise ValueError("`seeds` is empty; give at least one node, or None to rank without seeds")
    return Query(np.array(found, np.uint32), np.array(weights, np.float64), list(dict.fromkeys(missing)))


def _is_node_with_weight(nodes: Nodes, seed: object) -> bool:
    if not isinstance(seed, (tuple, list)) or len(seed) != 2:
        return False
    return isinstance(seed[1], (int, float, np.number)) and nodes.find(seed[0]) is not None


def _settle_missing(nodes: Nodes, queries: list[Query], policy: Missing, may_skip_sets: bool = False) -> None:
    missing = list(dict.fromkeys(node for query in queries for node in query.missing))
    if not missing:
        return
    described = _describe(nodes, missing)
    emptied = [position for position, query in enumerate(queries) if query.is_emptied]
    if emptied and not (may_skip_sets and len(emptied) < len(queries)):
        raise KeyError(f"{described} No seed is left" + (f" in set {emptied[0]}." if len(queries) > 1 else "."))
    if policy == "error":
        raise KeyError(f'{described} missing="skip" goes on with the others.')
    without_rows = f" {len(emptied)} set(s) have no seed left and get no rows." if emptied else ""
    _checks.warn(f"skipped: {described}{without_rows}")


def _warn_of_weightless(nodes: Nodes, queries: list[Query]) -> None:
    """Warns of seeds with weight 0, unless every node has an entry: the zeros of a full vector are intended."""
    partial = [
        query
        for query in queries
        if query.weights.any() and not query.weights.all() and len(query.numbers) < len(nodes)
    ]
    weightless = list(dict.fromkeys(at for query in partial for at in query.numbers[query.weights == 0].tolist()))
    if weightless:
        named = ", ".join(repr(nodes.at(at)) for at in weightless[:_HINTED]) + " and others" * (
            len(weightless) > _HINTED
        )
        _checks.warn(f"{len(weightless)} seed(s) have the weight 0, and so are ignored: {named}")


def _describe(nodes: Nodes, missing: list[Any]) -> str:
    if len(missing) == 1:
        reason = nodes.why_missing(missing[0])
        return f"seed {reason}" if reason.endswith("?") else f"seed {reason}."
    hints = [nodes.hint(node) for node in missing[:_HINTED]]
    named = [f"{node!r} ({hint})" if hint else repr(node) for node, hint in zip(missing, hints, strict=False)]
    named += map(repr, missing[_HINTED:_MOST_NAMED])
    more = f" and {len(missing) - _MOST_NAMED} more" if len(missing) > _MOST_NAMED else ""
    return f"{len(missing)} seeds are not in the graph: {', '.join(named)}{more}."


def _pairs(nodes: Nodes, seeds: Seeds) -> Iterable[tuple[Any, Any]]:
    # NetworkX's `nodes` is a set, and a mapping to their attributes too.
    if isinstance(seeds, Mapping) and not isinstance(seeds, Set):
        return seeds.items()
    is_one_tuple = isinstance(seeds, (tuple, frozenset)) and nodes.find(seeds) is not None
    if isinstance(seeds, (str, bytes)) or not isinstance(seeds, Iterable) or is_one_tuple:
        return [(seeds, 1.0)]
    if hasattr(seeds, "columns"):
        raise TypeError("`seeds` is a table; give one of its columns as a list, or a dict of weights")
    kind = getattr(getattr(seeds, "dtype", None), "kind", None)
    if hasattr(seeds, "iloc") and kind in ("b", "f", "i", "u"):
        raise TypeError(
            "`seeds` is a Series of numbers, which may be nodes or weights; give its .tolist() or its .to_dict()"
        )
    listed = list(seeds)
    if _could_be_a_vector(nodes, listed, is_array=kind is not None):
        raise TypeError(
            "`seeds` looks like a mask or a vector of weights; give that as `restart`, with one weight for each of "
            f"the {len(nodes)} nodes, or give a list of nodes or a dict of weights"
        )
    return [(node, 1.0) for node in listed]


def _could_be_a_vector(nodes: Nodes, values: list[Any], is_array: bool) -> bool:
    """Whether `values` look like a mask or weights, of any length, which could silently be read as nodes 0 and 1."""
    if not values or not all(isinstance(value, (numbers.Real, np.bool_)) for value in values):
        return False
    if isinstance(values[0], (bool, np.bool_)):
        found = nodes.find(values[0])
        return found is None or not isinstance(nodes.objects[found], (bool, np.bool_))
    if len(set(values)) == len(values):
        return False
    are_shares = len(values) > 2 and all(0 <= value <= 1 for value in values)
    has_floats = not all(isinstance(value, numbers.Integral) for value in values)
    return len(values) == len(nodes) or (are_shares and (has_floats or (is_array and 2 * len(values) > len(nodes))))


def _weight(node: object, value: object) -> float:
    weight = _checks.number(f"the weight of seed {node!r}", value)
    if not (math.isfinite(weight) and weight >= 0):
        raise ValueError(f"seed {node!r} has weight {weight}; weights are finite and not negative")
    return weight
