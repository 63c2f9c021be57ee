"""Interactions in memory as named columns, so that the one reader of logs decides what they mean."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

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

    def add_lists(self, data: Any, argument: str) -> str:
        """A dict's items are in the order of their ranks."""
        columns = _columns(data, argument)
        if isinstance(data, Mapping):
            columns.append(("rank", _texts(rank for items in data.values() for rank in range(1, len(items) + 1))))
        elif not hasattr(data, "columns") and not hasattr(data, "tocoo"):
            raise TypeError("`lists` must be a path, a table with named columns, a sparse matrix of scores, or a dict")
        return self._add(argument, columns)

    def _add(self, argument: str, columns: Columns) -> str:
        path = f"{argument}.table"
        self.given.append({"path": path, "name": f"`{argument}`", "columns": columns})
        return path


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
            f"for the one, or {argument}.tolist() for the other"
        )
    if isinstance(data, Mapping):
        for user, items in data.items():
            if isinstance(items, str) or not isinstance(items, Iterable):
                raise TypeError(f"`{argument}` must give each user a list of items, and {user!r} has {items!r}")
        data = [(user, item) for user, items in data.items() for item in items]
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
