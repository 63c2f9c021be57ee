"""Turning in-memory interactions into named columns, which the Rust log reader interprets as it does a file."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._checks import warn

_ROLES = ("user", "item", "rating", "timestamp")

Columns: TypeAlias = list[tuple[str, NDArray[Any] | list[str]]]


class Tables:
    """The tables of one run. Each gets a path, by which the spec names it."""

    def __init__(self) -> None:
        self.given: list[dict[str, object]] = []

    def add_log(self, data: Any, argument: str) -> str:
        if isinstance(data, (str, os.PathLike)):
            return os.path.expanduser(data)
        return self._add(argument, _columns(data, argument))

    def add_lists(self, data: Any) -> str:
        """A dict gives each user their items in order, or a dict from item to score."""
        if isinstance(data, np.ndarray):
            raise TypeError(
                "`lists` is an array; give dict(enumerate(array)) if each row has a user's items, best first, "
                "or scipy.sparse.csr_array(array) if it has their scores"
            )
        if not isinstance(data, Mapping) and not hasattr(data, "columns") and not hasattr(data, "tocoo"):
            raise TypeError("`lists` must be a path, a table with named columns, a sparse matrix of scores, or a dict")
        if not isinstance(data, Mapping):
            return self._add("lists", _columns(data, "lists"))
        if any(isinstance(items, (set, frozenset)) for items in data.values()):
            raise TypeError("`lists` gives a user a set, which has no order; give a list, or a dict from item to score")
        has_scores = [isinstance(items, Mapping) for items in data.values()]
        if any(has_scores) != all(has_scores) and has_scores:
            raise TypeError("`lists` must give all users a list, or all a dict from item to score")
        columns = _pairs(data, "lists")
        if any(has_scores):
            order = ("score", _texts(score for items in data.values() for score in items.values()))
        else:
            order = ("rank", _texts(rank for items in data.values() for rank in range(1, len(items) + 1)))
        return self._add("lists", [*columns, order])

    def _add(self, argument: str, columns: Columns) -> str:
        path = f"{argument}-{len(self.given) + 1}.table"
        self.given.append({"path": path, "name": f"`{argument}`", "columns": columns})
        return path


def _pairs(data: Mapping[Any, Any], argument: str) -> Columns:
    for user, items in data.items():
        if isinstance(items, str) or not isinstance(items, Iterable):
            raise TypeError(f"`{argument}` must give each user a list of items, and {user!r} has {items!r}")
    return _columns([(user, item) for user, items in data.items() for item in items], argument)


def _of_dict(data: Mapping[Any, Any], argument: str) -> Columns:
    """In a dict from user to a dict of items, the values are ratings if all of them could be."""
    columns = _pairs(data, argument)
    values = [value for items in data.values() if isinstance(items, Mapping) for value in items.values()]
    if len(values) == len(columns[0][1]) and all(isinstance(value, numbers.Real) and not value < 0 for value in values):
        return [*columns, ("rating", _texts(values))]
    if values:
        warn(f"the values in `{argument}` are not all ratings of 0 or more, so every item there counts alike")
    return columns


def _columns(data: Any, argument: str) -> Columns:
    if hasattr(data, "tocoo"):
        entries = data.tocoo(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        arrays = [entries.row.astype(np.int64), entries.col.astype(np.int64), entries.data.astype(np.float64)]
        return list(zip(_ROLES, arrays, strict=False))
    if hasattr(data, "columns"):
        return _of_frame(data, argument)
    if isinstance(data, np.ndarray):
        raise TypeError(
            f"`{argument}` is an array, whose rows may be users or pairs; give scipy.sparse.csr_array({argument}) "
            f"for users, or {argument}.tolist() for pairs"
        )
    if isinstance(data, Mapping):
        return _of_dict(data, argument)
    rows = list(data) if isinstance(data, Iterable) else [data]
    for row in rows:
        if not isinstance(row, (tuple, list)) or not 2 <= len(row) <= len(_ROLES) or len(row) != len(rows[0]):
            raise TypeError(
                f"`{argument}` must be a path, a table, a sparse matrix, a dict from user to items, or rows that are "
                f"all (user, item[, rating[, time]]), not {row!r:.80}"
            )
    return [(_ROLES[at], _texts(row[at] for row in rows)) for at in range(len(rows[0]) if rows else 2)]


def _of_frame(frame: Any, argument: str) -> Columns:
    # A pyarrow table's `columns` are the arrays themselves.
    is_arrow = hasattr(frame, "schema") and hasattr(frame, "to_pydict")
    names = list(frame.column_names if is_arrow else frame.columns)
    if any(name is not None for name in getattr(getattr(frame, "index", None), "names", ())):
        raise ValueError(f"the index of `{argument}` may hold its users or items; call reset_index()")
    if len(set(names)) < len(names):
        raise ValueError(f"the columns of `{argument}`, {names}, do not all have different names")
    is_unnamed = names == list(range(len(names)))
    if is_unnamed and len(names) > len(_ROLES):
        raise ValueError(f"`{argument}` has {len(names)} columns without names; give a matrix of users as a sparse one")
    columns = [_texts(frame[name].to_pylist() if is_arrow else frame[name].to_list()) for name in names]
    return list(zip(_ROLES if is_unnamed else map(str, names), columns, strict=False))


def _texts(values: Iterable[Any]) -> list[str]:
    return [str(_cell(value)) for value in values]


def _cell(value: Any) -> Any:
    """A missing value is empty, and 7.0 is 7: a column of ids turns to floats once it has held a gap."""
    if type(value) in (int, str):
        return value
    differs = value != value
    if value is None or not isinstance(differs, (bool, np.bool_)) or differs:
        return ""
    if isinstance(value, (numbers.Real, np.bool_)):
        return int(value) if float(value).is_integer() else float(value)  # type: ignore[arg-type]
    return value
